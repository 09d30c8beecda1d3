"""Many ratings' stored answers as one case. They were checked when they were stored, so they are not checked again."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scoring.methods import grey
from scoring.methods.arrays import Floats
from scoring.methods.case import Answer, Case, Node, System

_NOTHING: Mapping[str, Any] = {}


def carried_over(old: System, new: System) -> frozenset[str]:
    """The codes of the leaves whose answers under `old` mean the same under `new`."""
    same_scale = (old.evaluation.method, old.evaluation.values) == (new.evaluation.method, new.evaluation.values)
    return frozenset(
        leaf.code
        for leaf in new.leaves
        if (was := old.nodes.get(leaf.code)) and not was.children and was.measured == leaf.measured
        if (_measure(was) == _measure(leaf) if leaf.measured else same_scale)
    )


def _measure(leaf: Node) -> tuple[object, ...]:
    # Only its unit says what a typed value is.
    return leaf.source, leaf.unit if leaf.source.kind == "typed" else ""


class AnswerStack:
    """Arrays for `size` ratings, filled a block at a time. A panel's scores are pooled, so its size costs no memory."""

    def __init__(self, system: System, size: int) -> None:
        self.system, self.size = system, size
        self._weighted = system.evaluation.method == "weighted"
        self._figures = {
            leaf.code: np.empty(size if leaf.measured or self._weighted else (size, len(system.evaluation.values)))
            for leaf in system.leaves
        }
        self._worst = {leaf.code: np.zeros(size, dtype=bool) for leaf in system.leaves}
        self._facts = {cap.fact: np.empty(size) for cap in system.caps}

    def put(self, rows: slice, answers: Sequence[Mapping[str, Any]], facts: Sequence[Mapping[str, Any] | None]) -> None:
        for leaf in self.system.leaves:
            given = [each.get(leaf.code) or _NOTHING for each in answers]
            self._figures[leaf.code][rows] = self._read(leaf, given)
            self._worst[leaf.code][rows] = [each.get("counted_as_worst") or False for each in given]
        for fact, values in self._facts.items():
            values[rows] = np.array([(each or _NOTHING).get(fact) for each in facts], dtype=float)

    def case(self) -> Case:
        answers = {}
        for leaf in self.system.leaves:
            figures, worst = self._figures[leaf.code], self._worst[leaf.code]
            if leaf.measured:
                answers[leaf.code] = Answer(value=figures, worst=worst)
            elif self._weighted:
                answers[leaf.code] = Answer(scores=figures[:, None], worst=worst)
            else:
                answers[leaf.code] = Answer(votes=figures, worst=worst)
        return Case(self.system, answers, self._facts, self.size)

    def _read(self, leaf: Node, given: list[Mapping[str, Any]]) -> Floats:
        evaluation = self.system.evaluation
        if leaf.measured:
            return np.array([each.get("value") for each in given], dtype=float)
        if evaluation.method == "fuzzy":
            no_votes = [0] * len(evaluation.values)
            return np.array([each.get("votes") or no_votes for each in given], dtype=float)
        panels = [each.get("scores") or [None] for each in given]
        width = max(map(len, panels))
        scores = np.array([panel + [None] * (width - len(panel)) for panel in panels], dtype=float)
        if evaluation.method == "grey":
            return grey.whiten_panel(scores, evaluation.whitening).T
        counts = (~np.isnan(scores)).sum(axis=1)
        return np.nansum(scores, axis=1) / np.where(counts, counts, np.nan)
