"""A group's check, put into words."""

import math
from itertools import combinations, pairwise
from typing import Any

from django.utils.translation import gettext as _

from scoring.files.cases.judgements import read_cell
from scoring.files.questionnaires import scales
from scoring.methods.case import Node
from scoring.methods.pairs import upper_of
from scoring.methods.wording import Message
from scoring.models.responses import RepairProposal
from scoring.services.experts import repairs
from scoring.services.experts.judging import Check

# A change smaller than this share does not show in three figures.
_VISIBLE_CHANGE = 0.005


def status(check: Check) -> tuple[str, str]:
    """The tone and words of a group's tag."""
    progress = check.progress
    if progress.answered < progress.asked:
        return ("info", _("In progress")) if progress.answered else ("", _("Not started"))
    if progress.abstained:
        return "", _("Skipped")
    if not progress.linked:
        return "warn", _("Too many skipped")
    if check.failing:
        return "warn", _("Answers conflict")
    return "good", _("Answers agree") if len(check.node.children) > 2 else _("Done")


def anchor(first: int, second: int) -> str:
    return f"pair-{min(first, second)}-{max(first, second)}"


def weights(check: Check) -> list[tuple[Node, float]]:
    weighed = check.repaired or check.own
    shares = zip(check.node.children, weighed.weights.tolist(), strict=True) if weighed else ()
    return sorted(shares, key=lambda each: -each[1])


def matrix(check: Check) -> list[tuple[Node, list[str]]]:
    rows = zip(check.node.children, check.own.matrix.tolist(), strict=True) if check.own else ()
    return [(child, [scales.figure(cell) for cell in row]) for child, row in rows]


def contradiction(check: Check) -> dict[str, Any] | None:
    found, items = check.contradiction, check.node.children
    if found is None:
        return None
    links = pairwise([*found.items, found.items[0]])
    said = [
        {"words": scales.sentence(ratio, items[a], items[b], check.weighting.scale), "anchor": anchor(a, b)}
        for (a, b), ratio in zip(links, found.ratios, strict=True)
    ]
    first, last = items[found.items[0]], items[found.items[-1]]
    follows = scales.sentence(found.implied, first, last, check.weighting.scale)
    return {"chain": said[:-1], "follows": follows, "yet": said[-1], "circle": found.circle}


def hint(check: Check) -> list[dict[str, str]]:
    changes = check.hint.changes if check.hint else ()
    given = check.judgement
    return [
        _change(check, each.first, each.second, (given.low[each.pair], given.high[each.pair]), (each.low, each.high))
        for each in changes
    ]


def proposal(check: Check) -> dict[str, Any]:
    """AGA-CAHP's changes, the largest first, or its reason for giving up."""
    found = check.proposal
    if found is None or found.outcome is None:
        return {}
    if found.state == RepairProposal.State.IMPOSSIBLE:
        return {"reasons": [Message.from_data(each) for each in found.outcome["refusal"]]}
    before = upper_of(repairs.filled_matrix(found.basis)).tolist()
    pairs = combinations(range(len(check.node.children)), 2)
    moves = [
        (abs(math.log(new / old)), _change(check, *pair, read_cell(cell), (new, new)))
        for pair, cell, old, new in zip(pairs, found.basis["upper"], before, found.outcome["upper"], strict=True)
        if abs(new / old - 1) > _VISIBLE_CHANGE
    ]
    return {"changes": [change for _size, change in sorted(moves, key=lambda move: -move[0])]}


def feedback(found: Any, first: Node, second: Node, scale: int) -> list[tuple[str, str]]:
    """The last Delphi round's answers to one pair: the expert's own, and the panel's where it stays anonymous."""
    if found is None:
        return []
    lines = []
    if found.own is not None:
        lines.append((_("You, last round"), _short(read_cell(found.own), first, second, scale)))
    if found.median is not None:
        lines.append((_("The panel's median"), scales.phrase(found.median, first, second, scale)))
        lines.append((_("Its middle half"), _short((found.low, found.high), first, second, scale)))
    return lines


def _change(
    check: Check, first: int, second: int, before: tuple[float, float], after: tuple[float, float]
) -> dict[str, str]:
    a, b, scale = check.node.children[first], check.node.children[second], check.weighting.scale
    return {"pair": f"{a} / {b}", "before": _short(before, a, b, scale), "after": _short(after, a, b, scale)}


def _short(bounds: tuple[float, float], first: Node, second: Node, scale: int) -> str:
    low, high = bounds
    if math.isnan(low):
        return _("Not answered")
    if low == high:
        return scales.phrase(low, first, second, scale)
    return scales.answer_in_words(low, high, first, second, scale)
