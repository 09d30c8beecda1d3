"""A history table: enterprises as they stood when rated, and whether each then defaulted."""

import contextlib
import datetime
import re
import unicodedata
from collections.abc import Iterator, Set
from dataclasses import dataclass
from itertools import islice

import numpy as np

from scoring.methods.arrays import Flags
from scoring.methods.case import Case, System
from scoring.methods.validation.outcomes import period_of
from scoring.methods.wording import Message, Refusal

from .leaf_table import IDENTITY_HEADINGS, MOST_FAULTS_A_COLUMN, Column, plain, read_leaf_table
from .tables import Cell, cell_name, parse_number

HEADINGS = {
    **IDENTITY_HEADINGS,
    "defaulted": ("defaulted", "default", "违约", "是否违约"),
    "period": ("period", "year", "期间", "年度", "年份", "评级期间"),
    "date": ("date", "rated on", "日期", "评级日期"),
}
_OUTCOMES = {
    **dict.fromkeys(("是", "违约", "已违约", "yes", "y", "true"), True),
    **dict.fromkeys(("否", "未违约", "正常", "no", "n", "false"), False),
}
_MONTH_OR_DAY = re.compile(r"(\d{4})[-/.年](\d{1,2})(?:月|[-/.月](\d{1,2})日?(?:[ T].*)?)?|(\d{4})(\d\d)(\d\d)")


@dataclass(frozen=True, eq=False)
class History:
    case: Case
    defaulted: Flags
    # A label for each row that sorts in order of time, "" for none; None without a column for it.
    periods: list[str] | None
    warnings: list[Message]


def read_history(content: bytes, system: System) -> History:
    table = read_leaf_table(content, system, HEADINGS)
    if "defaulted" not in table.others:
        raise Refusal("The table needs a column “defaulted” (是否违约) that holds 1 or 0, yes or no, 是 or 否.")
    column = table.others["defaulted"]
    outcomes = {cell: _read_outcome(cell) for cell in set(column.cells)}
    faults = list(table.faults)
    for at in _rows_holding(column, {cell for cell, outcome in outcomes.items() if outcome is None}):
        faults.append(
            Message(
                "Cell %(cell)s, column “%(column)s”: write 1 or 0, yes or no, 是 or 否, not “%(found)s”.",
                cell=cell_name(table.rows[at], column.place),
                column=column.heading,
                found=str(column.cells[at] or "")[:60],
            )
        )
    periods = None
    if "period" in table.others:
        periods = _label_periods(table.others["period"].cells)
    elif dates := table.others.get("date"):
        periods = _label_periods(dates.cells)
        undated = {cell for cell in set(dates.cells) if cell is not None and not _read_date(cell)}
        faults += [
            Message(
                "Cell %(cell)s, column “%(column)s”: write the date as 2024-12-31, not “%(found)s”.",
                cell=cell_name(table.rows[at], dates.place),
                column=dates.heading,
                found=str(dates.cells[at])[:60],
            )
            for at in _rows_holding(dates, undated)
        ]
    if faults:
        raise Refusal.listing(faults)

    defaulted = np.fromiter(map(outcomes.__getitem__, column.cells), bool, len(column.cells))
    if not defaulted.any():
        raise Refusal("The column “%(column)s” has one outcome only: no row defaulted.", column=column.heading)
    if defaulted.all():
        raise Refusal("The column “%(column)s” has one outcome only: every row defaulted.", column=column.heading)
    return History(table.case, defaulted, periods, table.warnings)


def _rows_holding(column: Column, cells: Set[Cell]) -> Iterator[int]:
    return islice((at for at, cell in enumerate(column.cells if cells else ()) if cell in cells), MOST_FAULTS_A_COLUMN)


def _read_outcome(cell: Cell) -> bool | None:
    try:
        number = parse_number(cell)
    except ValueError:
        return _OUTCOMES.get(plain(cell))
    return number == 1 if number in (0, 1) else None


def _label_periods(cells: list[Cell]) -> list[str]:
    """Dates are grouped by year, or by quarter when all lie in one year. Anything else is a label of its own."""
    dates = {cell: _read_date(cell) for cell in set(cells)}
    one_year = len({date.year for date in dates.values() if date}) == 1
    labels = {cell: period_of(date, quarters=one_year) if date else plain(cell).upper() for cell, date in dates.items()}
    return list(map(labels.__getitem__, cells))


def _read_date(cell: Cell) -> datetime.date | None:
    if isinstance(cell, datetime.date):
        return cell
    text = unicodedata.normalize("NFKC", cell) if isinstance(cell, str) else plain(cell)
    if found := _MONTH_OR_DAY.fullmatch(text):
        year, month, day = [*map(int, filter(None, found.groups())), 1][:3]
        with contextlib.suppress(ValueError):
            return datetime.date(year, month, day)
    return None
