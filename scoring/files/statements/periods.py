"""Which period each column holds, from its heading and the title above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from scoring.files.tables import Cell
from scoring.methods.financials.measures import year_before
from scoring.methods.wording import Refusal

from .dates import DAY, YEAR, find_dates, find_month, in_digits, is_month_end, month_end
from .labels import MAX_LABEL_LENGTH, normalise_label, plain, untranslated

# Data sites fill a missing date with 1970-01-01.
EARLIEST_YEAR = 1990

_SUM = "(?:金额|余额|发生额|发生数|实际数?|数|额)?"
_ROLES = {
    "closing": f"(?:本?期末|本?年末|月末|季末|本期期末|本年年末){_SUM}"
    "|(?:closing|ending)(?:balance)?|endof(?:year|period)",
    "year_start": f"(?:本?年初|本年年初|上年年?末|上年度末|上年期末){_SUM}"
    "|(?:beginning|start)ofyear|(?:prior|last)yearend",
    "period_start": f"(?:期初|上期期?末){_SUM}|(?:opening|beginning)(?:balance)?|(?:beginning|start)ofperiod",
    "year_to_date": f"(?:本年度?(?:累计)?|(?:本期)?累计|本?年初[至到]本?(?:报告)?期期?末){_SUM}"
    "|(?:current|this)year|yeartodate|ytd",
    "this_period": f"(?:本期|本报告期){_SUM}|(?:current|this)period|current",
    "last_year": f"上年度?{_SUM}|(?:prior|previous|last)year",
    "last_year_to_date": f"[上去]年(?:(?:同期)?累计|年?初[至到](?:报告)?期期?末){_SUM}",
    "same_period": f"[上去]年同期{_SUM}|sameperiod(?:of|in)?(?:the)?(?:prior|previous|last)year",
    "last_period": f"上期{_SUM}|(?:prior|previous|last)period|prior|previous",
    "unused": f"(?:[本上当]月|[本上]季度?|月初){_SUM}|(?:current|this)(?:month|quarter)",
    "amount": "金额|余额|数值|amount|balance|value",
}
_ROLE_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_ENTITY = "合并|母公司|本?公司|本?集团|(?:调整|重述)[前后]"
# The parent company's own figures, and those since restated: read only where no other column has the date.
LESSER = re.compile("(?<!归属于)母公司|^本?公司|公司数?$|(?:调整|重述)前|parent|company")
_MONTHS_WITHIN = re.compile(r"(?<![\d./-])(\d\d?)月?[-~至—]\d\d?月|单季")
_SHORT_YEAR = re.compile(r"^(?=[0-3]\d[-/](?:03[-/]31|0[69][-/]30|12[-/]31)$)|(?<=^fy) ?(?=[0-3]\d$)")
_BESIDE_A_DATE = re.compile(
    rf"(?:{_ENTITY}|已?重述|[年期末初度止至底]|截[至止]|金额|余额|累计|报表|本|上|数|[未已]?经?审计|人民币|[千万百亿]*元|as(?:at|of)|at|to"
    r"|forthe|(?:three|six|nine|twelve|\d+)months|year|period|end(?:ed|ing)?|(?:un)?audited|actual|restated|rmb|cny|000)*"
)
OTHER_DATE = re.compile(
    r"(?:公告|披露|更新|发布|填报|填表|填制|报送|报出|申报|打印|导出|制表|成立|上市)(?:日期?|时间)"
    r"|(?:print|export|creat|generat|publish|fil)(?:ed|ing)|(?:ann|notice|update|pub)[ _]?date"
)
_START = re.compile(r"(?:期起|起始|开始|from)[日期间时:\s]*$")


@dataclass(frozen=True)
class Heading:
    text: str
    role: str  # a key of _ROLES, or "dated"
    day: date | None = None
    year_only: bool = False
    lesser: bool = False  # see LESSER


@dataclass(frozen=True)
class Title:
    """What the rows above a table say of its period."""

    start: date | None = None
    end: date | None = None
    month: int | None = None  # where it gives a day but leaves the year to the columns


def cell_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)[:MAX_LABEL_LENGTH]


@lru_cache(maxsize=4096)
def read_heading(written: str) -> Heading | None:
    text = plain(written)
    heading = _read_heading(written, _SHORT_YEAR.sub("20", in_digits(text)))
    if not heading:
        return None
    if (months := _MONTHS_WITHIN.search(text)) and months[1] not in ("1", "01"):
        return Heading(written, "unused")
    return replace(heading, lesser=bool(LESSER.search(text)))


def _read_heading(written: str, text: str) -> Heading | None:
    mentions = sorted(find_dates(text))
    if not mentions:
        key = re.sub(f"(?:人民币)?[千万百亿]*元$|{_ENTITY}", "", untranslated(normalise_label(written)))
        return next((Heading(written, role) for role, words in _ROLE_PATTERNS.items() if words.fullmatch(key)), None)
    for start, stop in sorted((mention.span for mention in mentions), reverse=True):
        text = text[:start] + text[stop:]
    rest, first, last = normalise_label(text), mentions[0], mentions[-1]
    if not _BESIDE_A_DATE.fullmatch(rest) or (not rest and re.match(r"[-(]\d+\)?$", plain(written))):
        return None
    _check_calendar_year(plain(written), first.day if first is not last else None, last.day.year, last.day.month)
    # Two mentions of one day, as in 2025-12-31/2025年度, are no range.
    first_month = max(each.first_month or 1 for each in mentions) if first.day == last.day else first.day.month
    one_quarter = re.search("threemonths|3months", rest) and last.day.month != 3
    if last.day.year < EARLIEST_YEAR or first_month != 1 or one_quarter:
        return Heading(written, "unused")
    if last.precision == YEAR and "初" in rest:
        return Heading(written, "dated", date(last.day.year - 1, 12, 31))
    if (last.day.month, last.day.day) == (1, 1):
        return Heading(written, "year_start")
    if not is_month_end(last.day):
        return Heading(written, "unused")
    return Heading(written, "dated", last.day, last.precision == YEAR and not re.search("[度报末底]", written))


def _check_calendar_year(text: str, start: date | None, year: int, month: int) -> None:
    twelve_months = re.search(r"(?:year|(?:twelve|12) months) end(?:ed|ing)|止年度", text)
    if month != 12 and (twelve_months or (start and start.year < year and start.day == 1)):
        raise Refusal("The financial year does not end on 31 December. Restate it by calendar year first.")


def row_text(row: Sequence[Cell]) -> str:
    words: list[str] = []
    for cell in row:
        if isinstance(cell, float) and 36_000 < cell < 73_000 and words and re.search("期[起止]|日期", words[-1]):
            cell = date(1899, 12, 30) + timedelta(days=int(cell))  # a date that has lost its format
        if cell is not None:
            words.append(cell_text(cell))
    return in_digits(plain(" ".join(words)))


def read_title(lines: Sequence[str]) -> Title:
    starts, ends = [], []
    for text in lines:
        for day, precision, first_month, (left, right) in find_dates(text):
            before, written, after = text[:left], text[left:right], text[right:]
            lead = re.split(r"\d", before)[-1]
            # A bare number may be a stock code or a regulation's year.
            bare = written.isdigit() and precision != DAY and not re.search(r"(?:期|期间|年度|year|period)\W*$", before)
            if OTHER_DATE.search(lead) or (bare and written != text) or re.match(r"\s*(?:版|修订)", after):
                continue
            if _START.search(before) or (precision == DAY and day.day == 1):
                starts.append(day.replace(day=1))
            elif is_month_end(day) and day.year >= EARLIEST_YEAR:
                ends.append((precision > YEAR, day))
                if first_month and first_month <= day.month:
                    starts.append(date(day.year, first_month, 1))
    end = max(ends)[1] if ends else None
    start = max((day for day in starts if not end or day <= end), default=None)
    month = next(filter(None, map(find_month, lines)), None)
    if end or month:
        _check_calendar_year(" ".join(lines), start, end.year if end else 0, month or (end.month if end else 12))
    return Title(start, end, month)


def choose_columns(headings: dict[int, Heading], title: Title) -> dict[int, Heading]:
    """The columns to read, each with its `day` unless the title lacks the period. Flows must be year-to-date."""
    roles = {heading.role for heading in headings.values()}
    passed_over = {"unused"}
    if "year_to_date" in roles:
        passed_over |= {"this_period", "last_period"}
    if "last_year_to_date" in roles:
        passed_over.add("same_period")
    if title.start and title.start.month > 1:
        passed_over.add("period_start")  # it may be the start of the quarter or of the year
    # Bare years are whole years, unless one of them can only be the part-year that the title names.
    end = title.end
    years = [each.day.year for each in headings.values() if each.day and each.year_only]
    part_year = end if end and end.month < 12 and end.year in years else None
    chosen = {}
    for column, heading in headings.items():
        if heading.role in passed_over:
            continue
        day = heading.day
        if day and heading.year_only and title.month:
            day = month_end(day.year, title.month)
        elif day and heading.year_only and part_year:
            if day.year != part_year.year:
                continue  # it may be that whole year or the same part of it
            day = part_year
        elif not day and end:
            day = relative_day(heading.role, end)
        chosen[column] = replace(heading, day=day)
    return chosen


def relative_day(role: str, end: date) -> date:
    if role in ("year_start", "period_start", "last_year"):
        return date(end.year - 1, 12, 31)
    return year_before(end) if role in ("last_year_to_date", "same_period", "last_period") else end
