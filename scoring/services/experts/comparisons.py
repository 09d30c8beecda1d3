"""Between stored answers, which are keyed by pairs of codes, and the engine's upper triangles."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from scoring.files.cases.judgements import read_cell
from scoring.methods.case import Judgement, Node

Answers = dict[str, dict[str, Any]]


def pairs_of(node: Node) -> list[tuple[str, str]]:
    """The children's codes in pairs, in the order of an upper triangle."""
    return list(combinations([child.code for child in node.children], 2))


def is_answered(answers: Answers, first: str, second: str) -> bool:
    """True also for a pair that was skipped on purpose."""
    return second in answers.get(first, {}) or first in answers.get(second, {})


def cell_of(answers: Answers, first: str, second: str) -> Any:
    """How much more `first` matters than `second`, as a case file's cell, whichever way round it was asked."""
    if second in answers.get(first, {}):
        return answers[first][second]
    return reciprocal(answers.get(second, {}).get(first))


def set_cell(answers: Answers, first: str, second: str, cell: Any) -> None:
    answers.get(second, {}).pop(first, None)
    answers.setdefault(first, {})[second] = cell


def reciprocal(cell: Any) -> Any:
    if cell is None:
        return None
    low, high = read_cell(cell)
    return cell_from(1 / high, 1 / low)


def cell_from(low: float, high: float) -> Any:
    """A case file's cell for these bounds, with steps of the scale written exactly."""
    if np.isnan(low):
        return None
    return _written(low) if low == high else [_written(low), _written(high)]


def upper_cells(answers: Answers, node: Node) -> list[Any]:
    return [cell_of(answers, first, second) for first, second in pairs_of(node)]


def judgement_from(cells: Sequence[Any], expert: str = "") -> Judgement:
    low, high = np.array([read_cell(cell) for cell in cells]).reshape(-1, 2).T
    return Judgement(expert, low, high)


def _written(ratio: float) -> str | float:
    whole = max(ratio, 1 / ratio)
    if abs(whole - round(whole)) > 1e-9:
        return float(ratio)
    return str(round(whole)) if ratio >= 1 or round(whole) == 1 else f"1/{round(whole)}"
