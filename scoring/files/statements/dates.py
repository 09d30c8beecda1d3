"""Dates and periods as statements write them."""

import re
from calendar import monthrange
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

DAY, MONTH, YEAR = 3, 2, 1

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_Y = r"(?P<y>19[7-9]\d|20\d\d)"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
_D = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_TO = r"\s*[-~至到—–]+\s*"
_FORMS = [
    rf"{_Y}\s*年\s*(?P<from>\d\d?)\s*月\s*0?1\s*日{_TO}(?P<m>\d\d?)\s*月\s*{_D}\s*日",
    rf"{_Y}\s*年\s*(?P<from>\d\d?)\s*[月期]?{_TO}(?P<m>\d\d?)\s*(?:月份?|期)",
    rf"{_Y}\s*[-/.年]\s*(?P<m>\d\d?)\s*[-/.月]\s*{_D}(?:\s*日|[ t]\d\d?:[\d:.]+z?)?",
    rf"{_Y}(?P<m>[01]\d)(?P<d>[0-3]\d)(?:\.0+)?",
    rf"(?P<a>\d\d?)[-/.](?P<b>\d\d?)[-/.]{_Y}",
    rf"{_D}[\s-]*{_NAME}[\s,-]*{_Y}",
    rf"{_NAME}\s*{_D}[\s,]+{_Y}",
    rf"{_Y}[\s年度-]*(?:[第前]?(?P<q>[一二三四1-4])\s*季度?(?:报告?)?|q(?P<q2>[1-4]))",
    rf"q(?P<q>[1-4])[\s-]*{_Y}",
    rf"{_Y}[\s年-]*(?P<half>中报|中期|上?半年度?(?:报告?)?|h1)",
    rf"(?P<half>h1)[\s-]*{_Y}",
    rf"{_Y}\s*年\s*第?\s*(?P<m>\d\d?)\s*(?:月份?|期)",
    rf"{_Y}(?:[-/.]|(?=\d\d))(?P<m>\d\d?)",
    rf"{_NAME}[\s,-]*{_Y}",
    rf"(?:fy\s*)?{_Y}(?:\.0+|\s*年(?:年?度)?(?:年?报告?)?|a)?",
]
_PATTERNS = [re.compile(rf"(?<![0-9a-z]){form}(?![0-9a-z])", re.ASCII) for form in _FORMS]
_DAY_OF_YEAR = re.compile(
    rf"(?<!\d)(?P<m>\d\d?)月\d\d日|\b3[01] {_NAME}|\b{_NAME.replace('name', 'name2')} 3[01]\b", re.ASCII
)
_NUMERALS = str.maketrans("〇○零o一二三四五六七八九", "0000123456789")
_IN_WORDS = re.compile(
    "二[〇○零o0][〇○零o0一二三四五六七八九]{2}(?=年)|(?<=[年月])[一二三四五六七八九十]{1,3}(?=[月日])"
)


class Mention(NamedTuple):
    day: date  # for a month or a year, its last day
    precision: int
    first_month: int | None  # of a range such as 7-9月
    span: tuple[int, int]


def in_digits(text: str) -> str:
    """With 二〇二三年十二月三十一日 written as 2023年12月31日."""

    def digits(found: re.Match[str]) -> str:
        number = re.sub("(?<=[一二三])十(?=[一-鿿])", "", found[0])
        number = re.sub("^十$", "一〇", re.sub("^十(?=.)", "一", number)).replace("十", "〇")
        return number.translate(_NUMERALS)

    return _IN_WORDS.sub(digits, text)


def month_end(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


def is_month_end(day: date) -> bool:
    return day == month_end(day.year, day.month)


def find_dates(text: str) -> Iterator[Mention]:
    """The dates in lower-case text. One that cannot exist, such as 31 June, is passed over."""
    if not re.search(r"(?:19|20)\d\d", text):
        return
    for pattern in _PATTERNS:
        for found in pattern.finditer(text):
            text = text[: found.start()] + "\0" * len(found[0]) + text[found.end() :]
            parts = {name: value for name, value in found.groupdict().items() if value}
            try:
                day, precision = _build(parts)
            except ValueError:
                continue
            yield Mention(day, precision, int(parts["from"]) if "from" in parts else None, found.span())


def _build(parts: dict[str, str]) -> tuple[date, int]:
    year = int(parts["y"])
    if "a" in parts:
        # A period ends late in its month, so the larger number is the day.
        return date(year, *sorted([int(parts["a"]), int(parts["b"])])), DAY
    if quarter := parts.get("q") or parts.get("q2"):
        return month_end(year, 3 * ("一二三四1234".index(quarter) % 4 + 1)), MONTH
    if "half" in parts:
        return month_end(year, 6), MONTH
    if "name" not in parts and "m" not in parts:
        return month_end(year, 12), YEAR
    month = _MONTHS.index(parts["name"]) + 1 if "name" in parts else int(parts["m"])
    return (date(year, month, int(parts["d"])), DAY) if "d" in parts else (month_end(year, month), MONTH)


def find_month(text: str) -> int | None:
    """The month of a day given without its year, as in "Six months ended 30 June" above columns of years."""
    found = _DAY_OF_YEAR.search(text)
    if not found or any(find_dates(text)):
        return None
    month = int(found["m"]) if found["m"] else _MONTHS.index(found["name"] or found["name2"]) + 1
    return month if 1 <= month <= 12 else None
