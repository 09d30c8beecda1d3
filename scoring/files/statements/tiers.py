"""Headings in two tiers, such as a date over 合并 and 母公司. A merged cell holds its text in its first column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from scoring.files.tables import Cell

from .labels import normalise_label
from .periods import LESSER, Heading, cell_text, read_heading, relative_day

T = TypeVar("T")

_NO_AMOUNT = re.compile(
    "占比|比[例重率]|结构比?|同比.*|环比.*|增[长减幅].*|变动.*|调整数|(?:yoy|change|share|growth)(?:percent)?|percent"
)
_TIER = re.compile(
    "(?:合并|母?公司|本公司|本?集团)(?:报表|数|期末)?|金额|余额|(?:调整|重述)[前后]"
    "|(?:the)?(?:group|company|parent)|consolidated|amount"
)


def with_tiers(headings: dict[int, Heading], above: Sequence[Cell], below: Sequence[Cell]) -> dict[int, Heading]:
    """The headings as the rows above and below them qualify them."""
    width = len(below)
    upper, lower = _tier(above), _tier(below)
    if len(lower) > 1:
        headings = {
            column: heading
            for column, heading in _spread(headings, width).items()
            if column in headings or column in lower
        }
    upper = _spread(upper, width) if len(upper) > 1 else {}
    found = {}
    for column, heading in _dated_from_above(headings, above).items():
        words = [tier[column] for tier in (upper, lower) if column in tier]
        keys = [normalise_label(word) for word in words]
        found[column] = replace(
            heading,
            text=" ".join([heading.text, *(word for word in words if word not in ("金额", "余额"))]),
            role="unused" if any(map(_NO_AMOUNT.fullmatch, keys)) else heading.role,
            lesser=heading.lesser or any(map(LESSER.search, keys)),
        )
    return found


def _tier(row: Sequence[Cell]) -> dict[int, str]:
    words = {column: cell for column, cell in enumerate(row) if isinstance(cell, str) and not re.search(r"\d", cell)}
    return {
        column: cell_text(word)
        for column, word in words.items()
        if _TIER.fullmatch(key := normalise_label(word)) or _NO_AMOUNT.fullmatch(key)
    }


def _spread(cells: Mapping[int, T], width: int) -> dict[int, T]:
    spread: dict[int, T] = {}
    for column in range(min(cells, default=width), width):
        spread[column] = cells[column] if column in cells else spread[column - 1]
    return spread


def _dated_from_above(headings: dict[int, Heading], above: Sequence[Cell]) -> dict[int, Heading]:
    """Under a row of several dates, 期末数 and 本年累计数 go by the date over them."""
    dated = {column: each for column, cell in enumerate(above) if (each := read_heading(cell_text(cell))) and each.day}
    if len({each.day for each in dated.values()}) < 2 or any(each.day for each in headings.values()):
        return headings
    if min(dated) != min(headings):
        return headings
    over, found = _spread(dated, len(above)), {}
    for column, heading in headings.items():
        end = over[column].day
        day = relative_day(heading.role, end) if end else None
        found[column] = replace(heading, text=f"{over[column].text} {heading.text}", day=day)
    return found
