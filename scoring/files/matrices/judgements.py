"""One cell of a matrix or a questionnaire."""

import datetime
import re
import unicodedata

from scoring.files.tables import Cell, is_blank, parse_number
from scoring.methods.wording import Refusal

Bounds = tuple[float, float]

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Excel's dates as they stand in a CSV file.
_WRITTEN_DATES = [
    re.compile(pattern)
    for pattern in (
        r"(?:\d{4}年)?(\d\d?)月(\d\d?)日",
        r"\d{4}[-/.](\d\d?)[-/.](\d\d?)(?:[ t]0?0:00(?::00)?)?",
        r"(\d\d?)[-/.](\d\d?)[-/.](?:\d\d){1,2}",
        r"(\d\d?)[-. ]+([a-z]{3})(?:-\d{2,4})?",
        r"([a-z]{3})[-. ]+(\d\d?)",
    )
]
# What is left of such a date once the cell's format is set back to General.
_DAY_NUMBER = re.compile(r"[45]\d{4}", re.ASCII)
_BRACKETED = re.compile(r"[\[(【]([^,;]+)[,;]([^,;]+)[\])】]")
_SPAN = re.compile(r"\[?(.*?\d)\s*(?:[-–—~〜至到]|to)\s*(\d.*?)\]?")
_FRACTION = re.compile(r"(?:(\d+) +)?(\d*\.?\d+) *[/⁄∕:] *(\d*\.?\d+)")
_LONGEST = 60


def parse_judgement(cell: Cell) -> Bounds | None:
    """A number, fraction or range on the scale as (low, high); None for a blank. Anything else is refused."""
    if is_unanswered(cell):
        return None
    if date_readings(cell):
        raise Refusal(
            "Excel has turned what was typed into the date %(found)s. Format the cell as text and type it again.",
            found=shown(cell),
        )
    bounds = written_bounds(cell)
    if bounds is None:
        raise Refusal("%(found)s is not a number, a fraction such as 1/3 or a range such as 2~3.", found=shown(cell))
    if bounds[0] < 1 / 9 - 1e-9 or bounds[1] > 9 + 1e-9:
        raise Refusal("%(found)s is outside the scale from 1/9 to 9.", found=shown(cell))
    return bounds


def is_unanswered(cell: Cell) -> bool:
    """Chinese forms strike out an unused cell with a slash."""
    return is_blank(cell) or cell in ("/", "／", "\\")


def written_bounds(cell: Cell) -> Bounds | None:
    """What the cell says, on the scale or off it; None if it is no number, fraction or range."""
    text = _plain(cell)
    if len(text) > _LONGEST:
        return None
    if (value := _ratio(text)) is not None:
        return value, value
    if ends := _BRACKETED.fullmatch(text) or _SPAN.fullmatch(text):
        first, second = _ratio(ends[1].strip()), _ratio(ends[2].strip())
        if first is not None and second is not None:
            # People write 1/2~1/3 as readily as 2~3.
            return min(first, second), max(first, second)
    return None


def date_readings(cell: Cell) -> list[Bounds]:
    """If the cell is a date, the judgements that Excel would have turned into it: 2/3, 3/2 or 2-3."""
    if isinstance(cell, datetime.date):
        parts = [cell.month, cell.day]
    elif _DAY_NUMBER.fullmatch(shown(cell)):
        day = datetime.date(1899, 12, 30) + datetime.timedelta(days=int(shown(cell)))
        parts = [day.month, day.day] if max(day.month, day.day) <= 9 else [0, 0]
    else:
        text = _plain(cell)
        found = next(filter(None, (pattern.fullmatch(text) for pattern in _WRITTEN_DATES)), None)
        if not found or not all(part.isdecimal() or part in _MONTHS for part in found.groups()):
            return []
        parts = [int(part) if part.isdecimal() else _MONTHS.index(part) + 1 for part in found.groups()]
    low, high = sorted(parts)
    return [(low / high, low / high), (high / low, high / low), (low, high)] if low else []


def shown(cell: Cell) -> str:
    return f"{cell:g}" if isinstance(cell, float) else str(cell)[:_LONGEST]


def _plain(cell: Cell) -> str:
    # The space keeps 1½ from being normalised to 11/2.
    text = re.sub("(?=[¼-¾⅐-⅞])", " ", "" if cell is None else str(cell))
    return unicodedata.normalize("NFKC", text).strip().lstrip("='").lower()


def _ratio(text: str) -> float | None:
    if fraction := _FRACTION.fullmatch(text):
        whole, top, bottom = (float(part or 0) for part in fraction.groups())
        return whole + top / bottom if bottom else None
    try:
        value = parse_number(text)
    except ValueError:
        return None
    return None if value is None else _unrounded(value)


def _unrounded(value: float) -> float:
    """1/k, if the value is that to two or more decimals, or cut off after three or more."""
    decimals = len(repr(value).partition(".")[2])
    if decimals >= 2:
        unit = 10.0**-decimals
        for k in range(2, 10):
            if -unit / 2 - 1e-12 <= 1 / k - value <= (unit if decimals > 2 else unit / 2) + 1e-12:
                return 1 / k
    return value
