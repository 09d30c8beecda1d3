"""Sheets, cells, and numbers as people write them."""

import datetime
import math
import re
import unicodedata
from dataclasses import dataclass

from scoring.methods.limits import MAX_TABLE_ROWS
from scoring.methods.wording import Refusal

Cell = str | float | datetime.date | None

# Rows times columns over all sheets. It bounds the memory that one far cell can claim.
MAX_CELLS = 20_000_000
# A full table has a header above its rows.
MAX_SHEET_ROWS = MAX_TABLE_ROWS + 1

_DASHES = "-‐‑‒–—―−"
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)[¥$]?\s*"
    r"(?P<digits>(?:\d+|[1-9]\d{0,2}(?P<group>[, '’])\d{3}(?:(?P=group)\d{3})*)(?:\.\d*)?|\.\d+)"
    r"(?:[eE](?P<exponent>[-+]?\d{1,3}))?\s*(?P<percent>%?)",
    re.ASCII,
)


@dataclass(frozen=True)
class Sheet:
    """Rows of one width, placed as in Excel. Text files give every cell as text, so codes keep their leading zeros."""

    name: str
    rows: list[list[Cell]]


def cell_name(row: int, column: int) -> str:
    """Excel's name for a cell counted from zero: (2, 1) is B3."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"


def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty or holds only the dashes that stand for nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip(_DASHES + "－ \t\u3000"))


def parse_number(cell: Cell) -> float | None:
    """The cell's number, or None for a blank. Text, dates and ambiguous forms such as 1,5 raise ValueError."""
    if cell is None:
        return None
    if isinstance(cell, datetime.date):
        raise ValueError(f"not a number: {cell}")
    try:
        # Python alone reads 1_0 as ten.
        value = _parse_written(cell) if isinstance(cell, str) and "_" in cell else float(cell)
    except ValueError:
        if is_blank(cell):
            return None
        value = _parse_written(str(cell))
    if not math.isfinite(value):
        raise ValueError(f"not a number: {cell}")
    return value


def _parse_written(cell: str) -> float:
    # Normalising would turn a footnote mark into a digit: 12² is not 122.
    if any(unicodedata.category(letter) == "No" for letter in cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell).strip().removeprefix("'")
    text = re.sub(f"[{_DASHES}]", "-", text)
    negative = True
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    elif text.endswith("-"):
        text = text[:-1]
    else:
        negative = False
    found = _NUMBER.fullmatch(re.sub(r"^([¥$])\s*-", r"-\1", text))
    if not found or (negative and found["sign"]):
        return math.nan
    digits = found["digits"].replace(found["group"] or ",", "")
    exponent = int(found["exponent"] or 0) - (2 if found["percent"] else 0)
    return float(f"{'-' if negative else found['sign']}{digits}e{exponent}")


def check_size(height: int, width: int) -> None:
    if height > MAX_SHEET_ROWS:
        raise Refusal("The table has more rows than the limit of %(limit)s.", limit=f"{MAX_TABLE_ROWS:,}")
    if height * width > MAX_CELLS:
        raise Refusal(
            "The used range is larger than the limit of %(limit)s cells. Delete the rows and columns beyond the table, "
            "or copy the table into a new file.",
            limit=f"{MAX_CELLS:,}",
        )


def make_sheet(name: str, rows: list[list[Cell]]) -> Sheet:
    """Drop the blank rows at the end and pad the others, in place."""
    while rows and rows[-1].count(None) == len(rows[-1]):
        rows.pop()
    width = max(map(len, rows), default=0)
    check_size(len(rows), width)
    for row in rows:
        if len(row) < width:
            row.extend([None] * (width - len(row)))
    return Sheet(name, rows)
