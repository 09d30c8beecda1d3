"""The weights that a tree might have had, had other experts like these sat on its panel."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from scoring.methods.arrays import Floats, normalise
from scoring.methods.case import Judgement, Node, System, Weighting
from scoring.methods.experts import ExpertWeights, weigh_bounds
from scoring.methods.pairs import fill_gaps, from_upper, upper_of
from scoring.methods.panel import cluster_experts
from scoring.methods.weights import TreeWeights

SEED = 2016
# Clustering all draws at once costs the cube of the panel's size. A larger panel is drawn fewer times.
MOST_CLUSTERED_AT_ONCE = 12
_LARGE_PANEL_SEATS, _FEWEST_PANELS = 4000, 100
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class WeightDraws:
    # By branch code: (children, draws), or (children,) where the weights were typed.
    children: Mapping[str, Floats]
    # The codes of the branches whose experts were drawn, whose one matrix was stepped, and whose weights were typed.
    resampled: tuple[str, ...]
    stepped: tuple[str, ...]
    typed: tuple[str, ...]
    # How many panels were drawn. Where that is fewer than the draws, each serves several.
    panels: int


def seats(system: System) -> dict[str, list[int]]:
    """By judged branch, the place of each judgement's expert in the whole panel. One name is one expert."""
    places: dict[tuple[str, int], int] = {}
    found: dict[str, list[int]] = {}
    for branch in system.branches:
        namesakes: Counter[str] = Counter()
        for each in branch.judgements:
            namesakes[each.expert] += 1
            place = places.setdefault((each.expert, namesakes[each.expert]), len(places))
            found.setdefault(branch.code, []).append(place)
    return found


def bootstrap(rng: np.random.Generator, size: int, draws: int) -> Floats:
    """(draws, size): how often each of `size` people is picked when as many are drawn with replacement."""
    picks = rng.integers(size, size=(draws, size)) + size * np.arange(draws)[:, None]
    return np.bincount(picks.ravel(), minlength=draws * size).reshape(draws, size).astype(float)


@lru_cache(maxsize=8)
def draw_weights(system: System, weights: TreeWeights, draws: int) -> WeightDraws:
    """Seeded, and cached, since it is the same for every rating of a version."""
    rng = np.random.default_rng(SEED)
    weighed = [branch for branch in system.branches if len(branch.children) > 1]
    stepped = [branch for branch in weighed if len(branch.judgements) == 1]
    resampled = [branch for branch in weighed if len(branch.judgements) > 1]
    children = dict(weights.children)
    for branch in stepped:
        children[branch.code] = _step(rng, branch, weights.children[branch.code], system.weighting, draws).T.copy()

    panels = draws
    if resampled:
        largest = max(len(branch.judgements) for branch in resampled)
        if system.weighting.group == "cluster" and largest > MOST_CLUSTERED_AT_ONCE:
            panels = min(draws, max(_LARGE_PANEL_SEATS // largest, _FEWEST_PANELS))
        places = seats(system)
        picked = bootstrap(rng, 1 + max(max(each) for each in places.values()), panels)
        for branch in resampled:
            counts = picked[:, places[branch.code]]
            # Where experts share out the tree, a draw can miss all who judged this branch.
            missed = counts.sum(axis=1) == 0
            counts[missed] = bootstrap(rng, counts.shape[1], int(missed.sum()))
            drawn = combine_drawn(weights.panels[branch.code].experts, counts, system.weighting)
            children[branch.code] = drawn[np.arange(draws) % panels].T.copy()
    return WeightDraws(
        children=children,
        resampled=tuple(branch.code for branch in resampled),
        stepped=tuple(branch.code for branch in stepped),
        typed=tuple(branch.code for branch in weighed if not branch.judgements),
        panels=panels,
    )


def combine_drawn(experts: Sequence[ExpertWeights], counts: Floats, weighting: Weighting) -> Floats:
    """What `panel.combine` gives for each row of `counts`, which says how many times each expert sits."""
    if weighting.group == "geometric":
        lower, upper = (
            np.exp(np.tensordot(normalise(counts), np.log(bounds), axes=1))
            for bounds in ([each.lower for each in experts], [each.upper for each in experts])
        )
        return weigh_bounds(lower, upper, weighting)[0]
    profiles = np.array([each.profile for each in experts])
    if weighting.group == "cluster":
        size_clusters = _cluster_at_once if len(experts) <= MOST_CLUSTERED_AT_ONCE else _cluster_in_turn
        counts = counts * size_clusters(profiles, counts, weighting.group_threshold)
    elif weighting.group == "filter":
        gaps = profiles[:, None, :] - profiles[None, :, :]
        likeness = counts @ (1 - np.sqrt((gaps**2).mean(axis=-1)))
        highest = np.where(counts > 0, likeness, 0.0).max(axis=1, keepdims=True)
        counts = counts * ((highest - likeness) / highest <= weighting.group_threshold + _ROUNDING)
    return normalise(counts) @ np.array([each.weights for each in experts])


def _cluster_at_once(profiles: Floats, counts: Floats, threshold: float) -> Floats:
    """The size of each expert's cluster in each draw: average linkage, one merge of every draw at a time."""
    draws, size = counts.shape
    directions = profiles / np.linalg.norm(profiles, axis=1, keepdims=True)
    present = counts > 0
    linked = present[:, :, None] & present[:, None, :] & ~np.eye(size, dtype=bool)
    likeness = np.where(linked, directions @ directions.T, -np.inf)
    sizes, labels = counts.copy(), np.tile(np.arange(size), (draws, 1))
    rows = np.arange(draws)
    while len(rows):
        kept, gone = np.divmod(likeness.reshape(draws, -1).argmax(axis=1)[rows], size)
        merging = likeness[rows, kept, gone] >= threshold - _ROUNDING
        rows, kept, gone = rows[merging], kept[merging], gone[merging]
        first, second = sizes[rows, kept][:, None], sizes[rows, gone][:, None]
        merged = (first * likeness[rows, kept] + second * likeness[rows, gone]) / (first + second)
        likeness[rows, kept] = likeness[rows, :, kept] = merged
        likeness[rows, gone] = likeness[rows, :, gone] = -np.inf
        sizes[rows, kept] += second[:, 0]
        labels[rows] = np.where(labels[rows] == gone[:, None], kept[:, None], labels[rows])
    return np.take_along_axis(sizes, labels, axis=1)


def _cluster_in_turn(profiles: Floats, counts: Floats, threshold: float) -> Floats:
    sizes = np.zeros_like(counts)
    for row, times in zip(sizes, counts.astype(np.intp), strict=True):
        seated = np.repeat(np.arange(len(profiles)), times)
        labels = cluster_experts(profiles[seated], threshold).labels
        row[seated] = np.bincount(labels)[labels]
    return sizes


def _step(rng: np.random.Generator, branch: Node, adopted: Floats, weighting: Weighting, draws: int) -> Floats:
    """(draws, children): the weights after each answer moves a step down, stays, or moves a step up."""
    judgement, size = branch.judgements[0], len(branch.children)
    pairs = len(judgement.low)
    if 3**pairs < draws:
        # A small matrix has fewer variants than there are draws, so each is weighed once.
        steps = np.indices((3,) * pairs).reshape(pairs, -1).T - 1.0
        chosen = rng.integers(len(steps), size=draws)
    else:
        steps, chosen = rng.integers(-1, 2, size=(draws, pairs)).astype(float), np.arange(draws)
    weights = _weigh_stepped(judgement, size, np.vstack([np.zeros(pairs), steps]), weighting)
    # AGA-CAHP's own weights are not those of its matrix, so they move in proportion. Otherwise this factor is 1.
    return normalise(weights[1:] * adopted / weights[0])[chosen]


def _weigh_stepped(judgement: Judgement, size: int, steps: Floats, weighting: Weighting) -> Floats:
    bounds = (judgement.repair.upper,) * 2 if judgement.repair else (judgement.low, judgement.high)
    low, high = (_moved(cells, steps, weighting.scale) for cells in bounds)
    skipped = np.isnan(bounds[0])
    if skipped.any():
        # Filling is linear in the answers' logarithms, so one fill for each answered pair serves every draw.
        units = np.where(skipped, np.nan, np.exp(np.eye(len(skipped))[~skipped]))
        effects = np.log([upper_of(fill_gaps(matrix)) for matrix in from_upper(units, size)])
        filled = np.exp(np.log(low * high)[:, ~skipped] / 2 @ effects)
        low, high = np.where(skipped, filled, low), np.where(skipped, filled, high)
    return weigh_bounds(from_upper(low, size, high), from_upper(high, size, low), weighting)[0]


def _moved(cells: Floats, steps: Floats, scale: int) -> Floats:
    """Along …, 1/3, 1/2, 1, 2, 3, …, and no further out than the scale's end or the answer itself."""
    places = np.where(cells >= 1, cells - 1, 1 - 1 / cells)
    reach = np.maximum(np.abs(places), scale - 1)
    moved = np.clip(places + steps, -reach, reach)
    return np.where(moved >= 0, 1 + np.abs(moved), 1 / (1 + np.abs(moved)))
