"""A branch's judgements in a case file."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from scoring.methods.arrays import Floats, normalise
from scoring.methods.case import Judgement, Node, Repair
from scoring.methods.limits import MAX_EXPERTS
from scoring.methods.pairs import fill_gaps, from_upper, pair_count
from scoring.methods.wording import Message, Refusal

from .fields import Fields, is_number, shown

# Numbers are taken as written, and 1/9 is commonly written 0.11.
_LOWEST, _HIGHEST = 0.11, 9.0 + 1e-9


def read_cell(cell: Any) -> tuple[float, float]:
    """The bounds of a number, a fraction in a string or a [low, high] range; NaN for null."""
    if cell is None:
        return math.nan, math.nan
    if isinstance(cell, list) and len(cell) == 2:
        low, high = _read_ratio(cell[0]), _read_ratio(cell[1])
        if low > high:
            raise Refusal("the range %(found)s must give its lower bound first.", found=shown(cell))
        return low, high
    value = _read_ratio(cell)
    return value, value


def cells_by_pair(upper: Sequence[Any], codes: Sequence[str]) -> dict[tuple[str, str], Any]:
    return dict(zip(combinations(codes, 2), upper, strict=True))


def upper_from(cells: Mapping[tuple[str, str], Any], codes: Sequence[str]) -> list[Any]:
    """The upper triangle for children in this order, whichever way round each pair is given. Others are null."""
    return [
        cells[first, second] if (first, second) in cells else _reciprocal(cells.get((second, first)))
        for first, second in combinations(codes, 2)
    ]


def _reciprocal(cell: Any) -> Any:
    if cell is None:
        return None
    low, high = read_cell(cell)
    if isinstance(cell, list):
        return [_reciprocal(cell[1]), _reciprocal(cell[0])]
    if isinstance(cell, str) and high <= 9 and 1 / low <= 9:
        top, _slash, bottom = (part.strip() for part in cell.partition("/"))
        return (bottom or "1") if top == "1" else f"{bottom or 1}/{top}"
    # The reciprocal of 0.11 would be off the scale.
    return min(1 / low, 9.0)


def read_judgements(branch: Fields, children: Sequence[Node]) -> tuple[Judgement, ...]:
    entries = branch.items("judgements")
    if len(entries) > MAX_EXPERTS:
        branch.fault(Message("%(count)s experts; the limit is %(limit)s.", count=len(entries), limit=MAX_EXPERTS))
        return ()
    before = len(branch.faults)
    codes = [child.code for child in children]
    judgements = []
    for number, entry in enumerate(entries, 1):
        name = entry.get("expert") if isinstance(entry, dict) else None
        expert = shown(name).strip('"') if name else f"E{number}"
        place = Message("%(place)s, expert %(expert)s", place=branch.place, expert=expert)
        fields = Fields(entry, place, branch.faults)
        low, high = _read_upper(fields, codes)
        repair = _read_repair(fields.section("repair"), codes) if fields.has("repair") else None
        judgements.append(Judgement(expert, low, high, repair))
    return tuple(judgements) if len(branch.faults) == before else ()


def read_weights(fields: Fields, count: int, topic: str = "weights") -> Floats | None:
    """Typed weights, normalised."""
    before = len(fields.faults)
    weights = np.array(fields.numbers("weights", blanks=True))
    if not fields.has("weights") or len(fields.faults) > before:
        return None
    if (found := len(fields.data["weights"])) != count:
        fields.fault(Message("%(found)s weights for %(count)s children.", found=found, count=count))
    elif len(weights) < count:
        fields.fault(Message("“%(key)s” must hold numbers only, not %(found)s.", key="weights", found="null"), topic)
    elif (weights < 0).any() or not weights.any():
        fields.fault(Message("weights cannot be negative or all zero."), topic)
    else:
        return normalise(weights)
    return None


def _read_ratio(cell: Any) -> float:
    try:
        if isinstance(cell, str):
            top, slash, bottom = cell.partition("/")
            value = float(top) / float(bottom) if slash else float(top)
        else:
            value = float(cell) if is_number(cell) else math.nan
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if math.isnan(value):
        raise Refusal("%(found)s is not a number, a fraction or a [low, high] range.", found=shown(cell))
    if not _LOWEST <= value <= _HIGHEST:
        raise Refusal("%(found)s is outside the scale from 1/9 to 9.", found=shown(cell))
    return value


def _read_upper(fields: Fields, codes: Sequence[str]) -> tuple[Floats, Floats]:
    cells, needed = fields.items("upper"), pair_count(len(codes))
    if len(cells) != needed:
        fields.fault(
            Message(
                "“upper” has %(found)s judgements; %(count)s children need %(needed)s.",
                found=len(cells),
                count=len(codes),
                needed=needed,
            )
        )
        cells = [1] * needed
    bounds = np.ones((2, needed))
    for index, (cell, (first, second)) in enumerate(zip(cells, combinations(codes, 2), strict=True)):
        try:
            bounds[:, index] = read_cell(cell)
        except Refusal as refusal:
            problem = refusal.messages[0]
            fields.fault(
                Message("%(first)s against %(second)s: %(problem)s", first=first, second=second, problem=problem)
            )
    if None in cells:
        try:
            fill_gaps(from_upper(bounds[0], len(codes)), codes)
        except Refusal as refusal:
            fields.fault(refusal.messages[0], "weights")
    return bounds[0], bounds[1]


def _read_repair(fields: Fields, codes: Sequence[str]) -> Repair:
    low, high = _read_upper(fields, codes)
    weights = read_weights(fields, len(codes), topic="")
    if weights is not None and not weights.all():
        fields.fault(Message("a repair's weights must all be above zero."))
    return Repair(np.sqrt(low * high), weights)
