"""What moved between two ratings, split into changed inputs and a changed model."""

from dataclasses import dataclass

import numpy as np

from scoring.methods.case import Answer, Case, Node
from scoring.methods.evaluate import evaluate, leaf_state
from scoring.methods.rating import Result

# With less of today's weight on indicators that both models have, a split would say little.
LEAST_SHARED_WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class Shift:
    leaf: Node
    before: Answer
    after: Answer
    points: float


@dataclass(frozen=True, eq=False)
class Movement:
    # Why there is no split: "scale" or "tree". Empty if there is one.
    obstacle: str = ""
    from_inputs: float = 0.0
    from_model: float = 0.0
    # The changed inputs, largest effect first. Their points add up to `from_inputs`.
    shifts: tuple[Shift, ...] = ()


def movement(earlier: Result, later: Result) -> Movement:
    """Today's model is run on the earlier answers; then they are replaced by today's, one at a time in tree order."""
    old, new = earlier.case.system, later.case.system
    if (old.evaluation.method, old.evaluation.values) != (new.evaluation.method, new.evaluation.values):
        return Movement("scale")
    shared = [leaf for leaf in new.leaves if _same_indicator(old.nodes.get(leaf.code), leaf)]
    if sum(later.weights.overall[leaf.code] for leaf in shared) < LEAST_SHARED_WEIGHT:
        return Movement("tree")

    after = {leaf.code: later.case.answers.get(leaf.code, Answer()) for leaf in new.leaves}
    # An indicator that is new keeps today's answer throughout, so its effect counts as the model's.
    before = after | {leaf.code: earlier.case.answers.get(leaf.code, Answer()) for leaf in shared}
    changed = [leaf for leaf in shared if not _same_answer(before[leaf.code], after[leaf.code])]
    turns = {leaf.code: turn for turn, leaf in enumerate(changed, 1)}
    stages = np.arange(len(changed) + 1)
    answers = {}
    for leaf in new.leaves:
        (was, was_rated), (now, now_rated) = (
            leaf_state(leaf, each[leaf.code], new.evaluation, 1) for each in (before, after)
        )
        replaced = stages >= turns.get(leaf.code, 0)
        states = np.where(replaced, now, was).T
        if new.evaluation.method == "weighted":
            answers[leaf.code] = Answer(
                scores=np.where(np.where(replaced, now_rated, was_rated)[:, None], states, np.nan)
            )
        else:
            answers[leaf.code] = Answer(votes=states)
    scores = evaluate(Case(new, answers, size=len(stages)), later.weights.children).scores[new.tree.code]
    if np.isnan(scores).any():
        return Movement("tree")
    shifts = [
        Shift(leaf, before[leaf.code], after[leaf.code], points)
        for leaf, points in zip(changed, np.diff(scores).tolist(), strict=True)
    ]
    return Movement(
        from_inputs=later.score - float(scores[0]),
        from_model=float(scores[0]) - earlier.score,
        shifts=tuple(sorted(shifts, key=lambda shift: -abs(shift.points))),
    )


def _same_indicator(old: Node | None, new: Node) -> bool:
    """Codes alone do not tell, since unrelated systems use the same ones."""
    if old is None or old.children or (old.source, old.unit) != (new.source, new.unit):
        return False
    computed = new.source.kind not in ("expert", "typed")
    return computed or old.name.zh == new.name.zh or bool(new.name.en and old.name.en == new.name.en)


def _same_answer(first: Answer, second: Answer) -> bool:
    return all(np.array_equal(part, vars(second)[name]) for name, part in vars(first).items())
