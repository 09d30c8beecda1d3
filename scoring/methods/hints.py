"""Help for an expert: which pairs to ask, where the answers contradict each other, and the least that mends them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .arrays import Flags, Floats, Integers
from .case import Judgement
from .consistency import CR_LIMIT, DEFAULT_RI, ratio_from_eigenvalue
from .pairs import connected_groups, from_upper, upper_of
from .priority import eigen

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Change:
    """The new answer for `first` against `second`, which is cell `pair` of the upper triangle."""

    pair: int
    first: int
    second: int
    low: float
    high: float
    # Positive in favour of `first`.
    steps: int


@dataclass(frozen=True)
class Hint:
    changes: tuple[Change, ...]
    steps: int
    cr_after: float


@dataclass(frozen=True)
class Contradiction:
    """A loop of items. `ratios` holds each one's answer against the next, and the last one's against the first."""

    items: tuple[int, ...]
    ratios: tuple[float, ...]

    @property
    def circle(self) -> bool:
        """A over B, B over C, yet C over A. Otherwise only the strengths do not add up."""
        return min(self.ratios) > 1 + _TOLERANCE

    @property
    def implied(self) -> float:
        """The first item against the last, going by the answers in between. It always exceeds `stated`."""
        return float(np.prod(self.ratios[:-1]))

    @property
    def stated(self) -> float:
        return 1 / self.ratios[-1]


def fewest_steps(judgement: Judgement, size: int, *, scale: int = 9, ri: str = DEFAULT_RI) -> Hint | None:
    """The shortest fix found along the scale. None if the answers pass, do not yet link all items, or have no fix."""
    answered = ~np.isnan(judgement.low)
    if size < 3 or len(connected_groups(~np.isnan(from_upper(judgement.low, size)))) > 1:
        return None
    lows, highs = _ladders(judgement.low[answered], scale), _ladders(judgement.high[answered], scale)
    found = _search(np.log(lows * highs) / 2, _filling(answered, size), answered, size, ri)
    if found is None:
        return None
    rungs, cr_after = found
    pairs, start = list(combinations(range(size), 2)), lows.shape[1] // 2
    changes = tuple(
        Change(pair, *pairs[pair], float(lows[row, rung]), float(highs[row, rung]), rung - start)
        for row, (pair, rung) in enumerate(zip(np.flatnonzero(answered).tolist(), rungs.tolist(), strict=True))
        if rung != start
    )
    return Hint(changes, sum(abs(change.steps) for change in changes), cr_after) if changes else None


def _ladders(values: Floats, scale: int) -> Floats:
    """A row for each value: itself in the middle, the scale's steps to either side, and NaN past the scale's ends."""
    steps = np.concatenate([1 / np.arange(scale, 1, -1), np.arange(1, scale + 1), [np.nan]])
    away = np.arange(len(steps))
    below = np.searchsorted(steps, values * (1 - _TOLERANCE))[:, None] - 1 - away[::-1]
    above = np.searchsorted(steps, values * (1 + _TOLERANCE))[:, None] + away
    return np.column_stack([steps[np.maximum(below, -1)], values, steps[np.minimum(above, len(steps) - 1)]])


def _filling(answered: Flags, size: int) -> Floats:
    """`fill_gaps` as a linear map, from the answers' logarithms to those of the whole upper triangle."""
    rows, columns = np.triu_indices(size, 1)
    differences = np.eye(size)[rows] - np.eye(size)[columns]
    known = differences[answered]
    filling = known @ np.linalg.solve(known.T @ known + 1.0, differences.T)
    filling[:, answered] = np.eye(len(known))
    return filling


def _search(logs: Floats, filling: Floats, answered: Flags, size: int, ri: str) -> tuple[Integers, float] | None:
    """A beam search, one step a round: each answer's rung on its ladder, and the CR there.

    Moves are ranked by their effect on λmax with the eigenvectors held still; only the best are worked out in full.
    """
    rows, columns = np.triu_indices(size, 1)
    count, start = len(logs), logs.shape[1] // 2
    each, moves = np.arange(count), np.array([-1, 1])[:, None, None]
    above, below = rows[answered], columns[answered]
    gaps = filling * ~answered
    # One product turns the answers into the logarithms of a whole matrix.
    spread = np.log(from_upper(np.exp(filling), size)).reshape(count, -1)
    beam = np.full((1, count), start)
    for step in range(logs.size):
        now = logs[each, beam]
        matrices = np.exp(now @ spread).reshape(-1, size, size)
        vectors = eigen(np.concatenate([matrices, matrices.transpose(0, 2, 1)]))
        right, left = vectors[: len(beam)], vectors[len(beam) :]
        shares = matrices * right[:, None, :] * (left / (left * right).sum(axis=1, keepdims=True))[:, :, None]
        eigenvalues = shares.sum(axis=(1, 2))
        ratios = ratio_from_eigenvalue(eigenvalues, size, ri)
        if ratios.min() < CR_LIMIT:
            return beam[ratios.argmin()], float(ratios.min())

        shift = logs[each, beam + moves] - now
        effect = shares[:, above, below] * np.expm1(shift) + shares[:, below, above] * np.expm1(-shift)
        if count < len(answered):
            effect += shift * (upper_of(shares - shares.transpose(0, 2, 1)) @ gaps.T)
        estimates = np.where(effect < 0, eigenvalues[:, None] + effect, np.inf)
        beam = _best_moves(beam, estimates, _beam_width(size, step))
        if not len(beam):
            break
    return None


def _beam_width(size: int, step: int) -> int:
    """How many partial fixes are followed at once. It narrows to one, since the hint runs on every saved answer."""
    width, steps = (64, 16) if size <= 6 else (24, 10)
    return width if step < steps else 1


def _best_moves(beam: Integers, estimates: Floats, width: int) -> Integers:
    """The distinct states after the most promising moves. `estimates` is by direction, state and answer."""
    states: dict[bytes, Integers] = {}
    flat = estimates.ravel()
    for move in np.argsort(flat, kind="stable") if width > 1 else [flat.argmin()]:
        if len(states) == width or flat[move] == np.inf:
            break
        rising, place = divmod(int(move), beam.size)
        parent, answer = divmod(place, beam.shape[1])
        state = beam[parent].copy()
        state[answer] += 1 if rising else -1
        states[state.tobytes()] = state
    return np.array(list(states.values()))


def worst_contradiction(judgement: Judgement, size: int) -> Contradiction | None:
    """The loop of answers that disagrees most for its length, true circles first; None if all loops agree.

    It is a triple, unless skipped pairs leave a longer loop. A range counts as its geometric middle.
    """
    matrix = from_upper(np.sqrt(judgement.low * judgement.high), size)
    logs, answered = np.log(matrix).tolist(), ~np.isnan(matrix)
    worst, worst_rank = None, (False, _TOLERANCE)
    for loop in combinations(range(size), 3) if answered.all() else _short_loops(answered):
        links = [logs[first][second] for first, second in _links(loop)]
        rank = (min(links) > _TOLERANCE or max(links) < -_TOLERANCE, abs(sum(links)) / len(links))
        if rank > worst_rank:
            worst, worst_rank = loop if sum(links) > 0 else loop[::-1], rank
    if worst is None:
        return None
    # The weakest link goes last: it is the answer that the others speak against.
    turn = int(np.argmin([matrix[link] for link in _links(worst)])) + 1
    items = worst[turn:] + worst[:turn]
    return Contradiction(items, tuple(float(matrix[link]) for link in _links(items)))


def _links(loop: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    return zip(loop, loop[1:] + loop[:1], strict=True)


def _short_loops(answered: Flags) -> Iterator[tuple[int, ...]]:
    """Each answered pair closed by shortest paths from each item. If all these loops agree, every loop does."""
    neighbours = [np.flatnonzero(row).tolist() for row in answered]
    pairs = np.argwhere(np.triu(answered, 1)).tolist()
    for root in range(len(answered)):
        paths: dict[int, tuple[int, ...]] = {root: ()}
        queue = [root]
        for item in queue:
            for other in neighbours[item]:
                if other not in paths:
                    paths[other] = (*paths[item], other)
                    queue.append(other)
        for first, second in pairs:
            if paths.get(first) and paths.get(second) and paths[first][0] != paths[second][0]:
                yield (root, *paths[first], *paths[second][::-1])


def short_pairs(size: int) -> list[tuple[int, int]]:
    """At most 2n pairs, in the upper triangle's order. From five items on, each item is in exactly four.

    The items stand in a ring, and each meets its neighbours and those a fixed stride away. The stride that gives the
    most spanning trees is taken, since it leaves the least uncertainty in the weights.
    """
    pairs = list(combinations(range(size), 2))
    if size <= 5:
        return pairs
    angles = 2 * np.pi * np.arange(1, size) / size
    stride = max(
        range(2, (size + 1) // 2), key=lambda k: round(np.prod(4 - 2 * np.cos(angles) - 2 * np.cos(k * angles)))
    )
    return [(first, second) for first, second in pairs if second - first in (1, stride, size - stride, size - 1)]
