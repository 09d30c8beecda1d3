"""The ways in which one indicator's answer can move, in the units that a reader sees."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

import numpy as np

from scoring.methods import grey
from scoring.methods.arrays import Flags, Floats, normalise
from scoring.methods.case import Answer, Evaluation, Node, System
from scoring.methods.evaluate import position, score_of, state_at
from scoring.methods.grading import score_digits

from .firmness import headcount

# The decimals that a value is shown with, so that the figure printed is the figure tested.
_DECIMALS = {"percent": 4, "times": 2, "years": 2, "": 4}
_GRID = 129
_MOST_BALLOTS = 12_000
_GREY_STEPS = np.array(grey.SCORE_STEPS)

# Takes a leaf's states as (levels, options), and says which of them do what is wanted.
Test = Callable[[Floats], Flags]


@dataclass(frozen=True, eq=False)
class Move:
    leaf: Node
    answer: Answer
    # What the leaf then passes up, as (levels, 1).
    state: Floats
    # As a share of the indicator's whole range, so that moves in different units can be ranked.
    size: float


class Dial:
    """A measured value, or the mean of scores under the weighted method."""

    def __init__(self, leaf: Node, now: float | None, system: System, *, measured: bool, upward: bool) -> None:
        self.leaf, self.evaluation, self.measured, self.upward = leaf, system.evaluation, measured, upward
        self.ticks_per_unit = 10.0 ** (_DECIMALS.get(leaf.unit, 0) if measured else score_digits(system))
        corners = np.array(leaf.levels if measured else (self.evaluation.best, self.evaluation.worst))
        # A leaf that counts as worst starts from its worst level.
        self.now = float(corners[score_of(self._states(corners), self.evaluation).argmin()]) if now is None else now
        self.span = float(np.ptp(corners))
        marks = np.concatenate([corners, np.linspace(corners.min(), corners.max(), _GRID)])
        if corners.min() < self.now < corners.max():
            marks = np.append(marks, self.now)
        marks = (marks * self.ticks_per_unit).round(6)
        values = np.unique([np.floor(marks), np.ceil(marks)]) / self.ticks_per_unit
        self.values = values if measured else values[(values >= corners.min()) & (values <= corners.max())]
        self.states = self._states(self.values)

    def least(self, test: Test) -> Move | None:
        passing = self.values[test(self.states)]
        sides = [passing[passing >= self.now][:1], passing[passing < self.now][-1:]]
        moves = [self._move(self._refine(float(side[0]), test)) for side in sides if len(side)]
        return min(moves, key=lambda move: move.size, default=None)

    def furthest(self) -> Move:
        return self._move(self.values[_furthest(self.states, np.abs(self.values - self.now), self)])

    def _refine(self, found: float, test: Test) -> float:
        """Narrow the gap between a value that passes and its neighbour on the grid that does not."""
        between = self.values[(self.values - found) * (self.values - self.now) < 0]
        if not len(between):
            return found
        failing = between[np.abs(between - found).argmin()]
        for _ in range(8):
            if abs(found - failing) * self.ticks_per_unit < 1.5:
                break
            values = (np.linspace(failing, found, _GRID) * self.ticks_per_unit).round() / self.ticks_per_unit
            first = int(test(self._states(values)).argmax())
            if first == 0:
                break
            failing, found = values[first - 1], float(values[first])
        return found

    def _states(self, values: Floats) -> Floats:
        return state_at(position(values, self.leaf), self.evaluation) if self.measured else values[None, :]

    def _move(self, value: float) -> Move:
        values = np.array([value])
        answer = Answer(value=values) if self.measured else Answer(scores=values[None, :])
        return Move(self.leaf, answer, self._states(values), abs(value - self.now) / self.span)


class Ballot:
    """Votes by level, or grey scores, which come in halves. A step is one person moving by one level or half."""

    def __init__(self, leaf: Node, counts: Floats, evaluation: Evaluation, *, upward: bool) -> None:
        self.leaf, self.evaluation, self.upward = leaf, evaluation, upward
        self.counts = _raised(counts) if upward else _raised(counts[::-1])[:, ::-1]
        steps = np.abs(self.counts.cumsum(axis=1) - counts.cumsum()).sum(axis=1)
        self.sizes = steps / (counts.sum() * (len(counts) - 1))
        is_grey = evaluation.method == "grey"
        heights = grey.whiten(_GREY_STEPS, evaluation.whitening) @ self.counts.T if is_grey else self.counts.T
        self.states = normalise(heights, axis=0)

    def least(self, test: Test) -> Move | None:
        passing = np.flatnonzero(test(self.states))
        return self._move(int(passing[self.sizes[passing].argmin()])) if len(passing) else None

    def furthest(self) -> Move:
        return self._move(_furthest(self.states, self.sizes, self))

    def _move(self, option: int) -> Move:
        counts = self.counts[option]
        if self.evaluation.method == "grey":
            answer = Answer(scores=np.repeat(_GREY_STEPS, counts.astype(np.intp))[None, :])
        else:
            answer = Answer(votes=counts[None, :])
        return Move(self.leaf, answer, self.states[:, [option]], float(self.sizes[option]))


Lever = Dial | Ballot


def lever_for(leaf: Node, answer: Answer, system: System, *, upward: bool) -> Lever:
    """For a rated leaf. One without an answer is rated only because it counts as worst."""
    evaluation = system.evaluation
    if answer.worst is not None:
        answer = Answer()
    if leaf.measured and answer.scores is None and answer.votes is None:
        now = None if answer.value is None else float(answer.value[0])
        return Dial(leaf, now, system, measured=True, upward=upward)
    if evaluation.method == "weighted":
        now = None if answer.scores is None else float(answer.scores.mean())
        return Dial(leaf, now, system, measured=False, upward=upward)
    if evaluation.method == "grey":
        scores = np.array([grey.LOWEST_SCORE]) if answer.scores is None else answer.scores[0]
        counts = (scores[:, None] == _GREY_STEPS).sum(axis=0).astype(float)
    else:
        counts = np.eye(len(evaluation.values))[-1] if answer.votes is None else answer.votes[0]
    return Ballot(leaf, counts, evaluation, upward=upward)


def _furthest(states: Floats, sizes: Floats, lever: Lever) -> int:
    """The nearest of the options that score highest, or lowest for a lever that goes down."""
    gains = score_of(states, lever.evaluation) * (1 if lever.upward else -1)
    return int(np.where(gains >= gains.max() - 1e-12, sizes, np.inf).argmin())


def _raised(counts: Floats) -> Floats:
    """(options, levels): the ballots that people reach by moving towards the first level only."""
    people, total = headcount(counts), counts.sum()
    above = counts.cumsum()[:-1]
    if people and comb(people + len(above), len(above)) <= _MOST_BALLOTS:
        # Every ballot, as the number of people at or above each level.
        options = np.zeros((1, 1))
        for least in above:
            choices = np.arange(least, people + 1)
            rows, picks = np.nonzero(choices >= options[:, -1:])
            options = np.column_stack([options[rows], choices[picks]])
        options = options[:, 1:]
    else:
        # Too many to try, so the lowest move first.
        room = total - above
        spent_before = room[::-1].cumsum()[::-1] - room
        budgets = np.linspace(0, room.sum(), 2001)
        budgets = np.unique(budgets.round() if people else budgets)
        options = above + np.clip(budgets[:, None] - spent_before, 0, room)
        if not people:
            options = np.clip(options.round(4), above, total)
    return np.maximum(np.diff(options, axis=1, prepend=0.0, append=total), 0.0).round(10)
