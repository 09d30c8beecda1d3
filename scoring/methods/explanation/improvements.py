"""The smallest changes that would move a rating to the next grade, up or down."""

from dataclasses import dataclass

import numpy as np

from scoring.methods import fuzzy
from scoring.methods.arrays import Flags, Floats, normalise
from scoring.methods.case import Answer, Cap, Grade
from scoring.methods.evaluate import score_of
from scoring.methods.grading import TOLERANCE
from scoring.methods.rating import Result

from .levers import Lever, Move, Test, lever_for

MOST_WAYS = 5


@dataclass(frozen=True, eq=False)
class Way:
    """Changes that together cross the grade's edge, and the score that they give."""

    moves: list[Move]
    score: float


@dataclass(frozen=True, eq=False)
class Crossing:
    # The neighbouring grade, and the score at which it meets the present one.
    grade: Grade
    edge: float
    # Single changes, smallest first; failing those, one combination; failing that, none.
    ways: list[Way]
    # The caps that bar the grade, whatever the score.
    barred_by: list[Cap]


def improvement(result: Result) -> Crossing | None:
    """How to reach the grade above the model's. None at the best grade."""
    system = result.case.system
    place = system.grades.index(result.grade)
    if place == 0:
        return None
    above = system.grades[place - 1]
    barring = [cap for cap in result.caps if system.grade_named(cap.grade).start < above.start]
    return Crossing(above, above.start, [] if barring else _ways(result, above.start, upward=True), barring)


def slip(result: Result) -> Crossing | None:
    """How the grade would fall below the model's. None at the lowest grade."""
    grades = result.case.system.grades
    below = grades[grades.index(result.grade) + 1 :]
    if not below:
        return None
    return Crossing(below[0], result.grade.start, _ways(result, result.grade.start, upward=False), [])


class _Tree:
    """A rated tree in which changing a leaf recomputes only the nodes above it."""

    def __init__(self, result: Result) -> None:
        system = result.case.system
        self.evaluation, self.root = system.evaluation, system.tree.code
        self.operator = self.evaluation.operator if self.evaluation.method == "fuzzy" else "product-sum"
        self.states = {
            code: np.array(each.membership or [each.score])[:, None]
            for code, each in result.nodes.items()
            if each.score is not None
        }
        self.parents = {child.code: branch.code for branch in system.branches for child in branch.children}
        self.weights: dict[str, dict[str, Floats]] = {}
        for branch in system.branches:
            if branch.code in self.states:
                rated = [child.code for child in branch.children if child.code in self.states]
                shares = normalise(np.array([[result.weights.local[code]] for code in rated]), axis=0)
                self.weights[branch.code] = dict(zip(rated, shares, strict=True))

    def scores_with(self, code: str, states: Floats) -> Floats:
        return score_of(self._upward(code, states)[self.root], self.evaluation)

    def change(self, code: str, state: Floats) -> float:
        self.states.update(self._upward(code, state))
        return float(score_of(self.states[self.root], self.evaluation)[0])

    def _upward(self, code: str, states: Floats) -> dict[str, Floats]:
        changed = {code: states}
        while code != self.root:
            child, code = code, self.parents[code]
            weights = self.weights[code]
            # The first child sets the result's shape, and the others' single columns are broadcast to it.
            others = [other for other in weights if other != child]
            state = fuzzy.compose(
                [weights[each] for each in (child, *others)],
                [changed[child], *(self.states[other] for other in others)],
                self.operator,
            )
            changed[code] = state if self.operator == "product-sum" else normalise(state, axis=0)
        return changed


def _ways(result: Result, edge: float, *, upward: bool) -> list[Way]:
    case, tree = result.case, _Tree(result)
    levers = [
        lever_for(leaf, case.answers.get(leaf.code, Answer()), case.system, upward=upward)
        for leaf in case.system.leaves
        if result.nodes[leaf.code].share > 0
    ]

    def crosses(scores: Floats) -> Flags:
        return (scores + TOLERANCE >= edge) == upward

    def test_of(lever: Lever) -> Test:
        return lambda states: crosses(tree.scores_with(lever.leaf.code, states))

    def score_after(move: Move) -> float:
        return float(tree.scores_with(move.leaf.code, move.state)[0])

    singles = [move for lever in levers if (move := lever.least(test_of(lever)))]
    if singles:
        return [Way([move], score_after(move)) for move in sorted(singles, key=lambda move: move.size)[:MOST_WAYS]]

    # Take the indicators with most to give all the way until the edge is crossed, then ease each back.
    before = dict(tree.states)
    ends = [(lever, lever.furthest()) for lever in levers]
    taken = []
    for lever, end in sorted(ends, key=lambda pair: score_after(pair[1]), reverse=upward):
        taken.append((lever, end))
        if crosses(np.array(score := tree.change(lever.leaf.code, end.state))):
            break
    else:
        return []
    moves: list[Move] = []
    for lever, end in reversed(taken):
        code, test = lever.leaf.code, test_of(lever)
        if test(before[code])[0]:
            score = tree.change(code, before[code])
        else:
            moves.insert(0, lever.least(test) or end)
            score = tree.change(code, moves[0].state)
    return [Way(moves, score)]
