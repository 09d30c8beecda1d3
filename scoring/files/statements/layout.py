"""Finds the tables on a sheet: their heading rows, their label columns and the text above them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise

from scoring.files.tables import Cell, Sheet, cell_name
from scoring.methods.wording import Refusal

from .dates import is_month_end
from .labels import Matcher, normalise_label
from .periods import OTHER_DATE, Heading, cell_text, read_heading, row_text
from .tiers import with_tiers
from .units import parse_amount

MAX_STATEMENT_CELLS = 100_000
TITLE_ROWS = 12

_NOT_A_HEADING_ROW = re.compile("所属期[起止]|编制单位|纳税人|^(?:报[表告]期?)?(?:起始|开始)日期?$|^startdate$")
_ENTERPRISE = re.compile(
    "(?P<code>(?:股票|证券|ts)代码|tscode|secucode|symbol|ticker|companyid)|(?:企业|公司)名称|company(?:name)?"
)
_PART_OF_YEAR = re.compile(r"\d\d?月(?:\d\d?日)?|\d\d?[-至]\d\d?月|第?[一二三四1-4]季[度报]|中报|半年[度报]|[Qq][1-4]")
_NUMBERED_PARTS = {"季度": "季度", "quarter": "季度", "月份": "月", "month": "月"}
_CORNER = re.compile("项目|科目|指标|资产$|负债[和及]|报[表告]|日期|期间|年[度份]|item|year|period|date")
_CASH_FLOW_TITLE = re.compile("现金流量表|经营活动.*现金流量$|补充资料|cashflow|operatingactivities$")
_OTHER_TITLE = re.compile(
    "资产负债表|利润表|损益表|^流动资产$|balancesheet|financialposition|incomestatement|profit(?:or|and)loss"
)


@dataclass
class Table:
    """Labels with columns of amounts beside them. A two-sided balance sheet is two tables."""

    headings: dict[int, Heading]
    title: list[str]
    rows: range
    label_columns: range
    labels: dict[int, int] = field(default_factory=dict)  # by row, the column of its label


class Layout:
    """A sheet, turned if need be so that its periods run across."""

    def __init__(self, sheet: Sheet, matcher: Matcher) -> None:
        self.name, self.rows, self.matcher = sheet.name, sheet.rows, matcher
        self._turned_at: int | None = None
        self._above: list[str] = []
        if sum(len(row) - row.count(None) for row in self.rows) > MAX_STATEMENT_CELLS:
            self.rows = self.rows[:200]
            if len({matcher.item(cell) for row in self.rows for cell in row[:200]}) > 5:
                raise Refusal(
                    "A sheet of statements may fill at most %(limit)s cells.", limit=f"{MAX_STATEMENT_CELLS:,}"
                )
            self.rows = []
        self._matches = self._find_matches()
        self._turn_if_needed()
        self.tables = list(self._find_tables())

    @property
    def has_labels(self) -> bool:
        return len(self._matches) >= 3

    def cell_name(self, row: int, column: int) -> str:
        return cell_name(row, column) if self._turned_at is None else cell_name(column + self._turned_at, row)

    def texts(self) -> list[str]:
        """The rows that are no line of a statement: titles and footers."""
        rows = (row for number, row in enumerate(self.rows) if number not in self._matches and any(row))
        return [*self._above, *(row_text(row) for row in rows if not _has_figures(row))]

    def cash_flow_rows(self) -> set[int]:
        """The rows under a cash flow title, where net profit or inventory is a step in a reconciliation."""
        rows, inside = set(), False
        name: list[Cell] = [self.name]
        for number, row in enumerate([name, *self.rows], -1):
            label = next((normalise_label(cell) for cell in row if isinstance(cell, str)), "")
            if (_OTHER_TITLE.search(label) or _CASH_FLOW_TITLE.search(label)) and not _has_figures(row):
                inside = not _OTHER_TITLE.search(label) and (inside or not self.matcher.item(label))
            if inside:
                rows.add(number)
        return rows

    def _find_matches(self) -> dict[int, list[int]]:
        return {
            number: columns
            for number, row in enumerate(self.rows)
            if (columns := [column for column, cell in enumerate(row) if cell and self.matcher.item(cell)])
        }

    def _turn_if_needed(self) -> None:
        if not self._matches:
            return
        top = max(self._matches, key=lambda row: len(self._matches[row]))
        down = Counter(column for columns in self._matches.values() for column in columns)
        if len(self._matches[top]) > max(down.values()):
            self._above = [row_text(row) for row in self.rows[:top]]
            self._turned_at = top
            self.rows = [list(column) for column in zip(*self.rows[top:], strict=True)]
            self._matches = self._find_matches()

    def _heading_text(self, number: int, column: int) -> str:
        """A year takes in the day or quarter printed under it."""
        below = "".join(cell_text(row[column]) for row in self.rows[number + 1 : number + 2])
        text = cell_text(self.rows[number][column])
        if re.fullmatch(r"\d{4}年?", text):
            if below.isdecimal():
                below += _NUMBERED_PARTS.get(normalise_label(cell_text(self.rows[number + 1][0])), "")
            if _PART_OF_YEAR.fullmatch(below):
                return f"{text[:4]}年{below}"
        if re.fullmatch(r"[34]\d{4}", text) and number < min(self._matches):
            day = date(1899, 12, 30) + timedelta(days=int(text))  # a date that has lost its format
            return day.isoformat() if is_month_end(day) and day.month % 3 == 0 else text
        return text

    def _headings(self, number: int, first: bool) -> dict[int, Heading]:
        row = self.rows[number]
        cells = {column: cell for column, cell in enumerate(row) if cell is not None}
        found = {column: heading for column in cells if (heading := read_heading(self._heading_text(number, column)))}
        others = [cell for column, cell in cells.items() if column not in found]
        words = "".join(normalise_label(cell) for cell in others if isinstance(cell, str))
        if not found or _has_figures(others) or _NOT_A_HEADING_ROW.search(words) or OTHER_DATE.search(words):
            return {}
        # An amount of 2024 is no year.
        if all(_has_figures([cells[each]]) for each in found):
            years = [heading.day.year for heading in found.values() if heading.day]
            in_a_run = len(years) > 1 and all(abs(one - other) <= 1 for one, other in pairwise(years))
            if number in self._matches or not (first or in_a_run or not words or _CORNER.match(words)):
                return {}
        return found

    def _heading_rows(self) -> dict[int, dict[int, Heading]]:
        found: dict[int, dict[int, Heading]] = {}
        for number in range(max(self._matches, default=0)):
            headings = self._headings(number, first=not found and number < min(self._matches))
            second_tier = (
                number - 1 in found and len(headings) > 1 and {h.role for h in headings.values()} == {"amount"}
            )
            if headings and not second_tier:
                found[number] = headings
        return found

    def _find_tables(self) -> Iterator[Table]:
        found = self._heading_rows()
        title_from = 0
        for top, bottom in pairwise([*found, len(self.rows)]):
            matched = [row for row in range(top + 1, bottom) if row in self._matches]
            if not matched:
                continue
            title = [*self._above, *map(row_text, self.rows[max(title_from, top - TITLE_ROWS) : top])]
            title += [row_text([cell]) for column, cell in enumerate(self.rows[top]) if column not in found[top]]
            title += [row_text(row) for row in self.rows[top + 1 : matched[0]] if not _has_figures(row)]
            headings = with_tiers(found[top], self.rows[top - 1] if top else [], self.rows[top + 1])
            headings = self._over_amounts(headings, top, matched)
            if self._turned_at is not None:
                self._check_one_enterprise(headings)
            yield from self._sides(headings, title, range(top + 1, bottom), matched)
            title_from = matched[-1] + 1
        if not title_from and self.has_labels:
            yield from self._headless()

    def _over_amounts(self, headings: dict[int, Heading], top: int, matched: list[int]) -> dict[int, Heading]:
        """Headings merged over two columns may have all their amounts in the second."""
        filled = {column for row in matched for column, cell in enumerate(self.rows[row]) if cell is not None}
        if all(each not in filled and each + 1 in filled and self.rows[top][each + 1] is None for each in headings):
            return {column + 1: heading for column, heading in headings.items()}
        return headings

    def _check_one_enterprise(self, headings: dict[int, Heading]) -> None:
        """A firm may change its name between dates, but not its code."""
        for row in self.rows:
            if found := _names_enterprises(row[0]):
                named = {(heading.day, row[column]) for column, heading in headings.items() if heading.day}
                names = {name for _day, name in named if name}
                if len(named) > len({day for day, _name in named}) or (found["code"] and len(names) > 1):
                    raise _several_enterprises()

    def _headless(self) -> Iterator[Table]:
        """A plain list of labels and amounts needs no heading."""
        matched = sorted(self._matches)
        columns = {column for row in matched for column, cell in enumerate(self.rows[row]) if _has_figures([cell])}
        above = self.rows[: matched[0]]
        if len(columns) == 1 and not any(row[min(columns)] for row in above[-1:]):
            title, rows = [*self._above, *map(row_text, above)], range(matched[0], len(self.rows))
            yield from self._sides({min(columns): Heading("", "amount")}, title, rows, matched)

    def _sides(
        self, headings: dict[int, Heading], title: list[str], rows: range, matched: list[int]
    ) -> Iterator[Table]:
        labelled = {column for row in matched for column in self._matches[row]}
        sides: list[Table] = []
        if min(headings) < min(labelled) and max(headings) < max(labelled):
            raise Refusal("Amounts stand to the left of their labels. Put each column of labels before its amounts.")
        previous = -1
        for column in sorted(headings.keys() - labelled):
            between = range(previous + 1, column)
            if labelled.intersection(between):
                sides.append(Table({}, title, rows, between))
            if sides:
                sides[-1].headings[column] = headings[column]
            previous = column
        for side in sides:
            columns = self._label_columns(side, matched)
            for row in rows:
                cells = self.rows[row]
                worded = [each for each in columns if _is_label(cells[each])]
                known = [each for each in worded if each in self._matches.get(row, ())]
                if worded:
                    side.labels[row] = (known or [each for each in worded if each in labelled] or worded)[0]
            yield from self._split_by_date(side, [row for row in matched if row in side.labels])

    def _label_columns(self, side: Table, matched: list[int]) -> list[int]:
        """The most varied first. A column that repeats each line's section, such as 流动资产, holds no labels."""
        known = {
            column: [self.rows[row][column] for row in matched if column in self._matches[row]]
            for column in side.label_columns
        }
        main, *others = sorted(known, key=lambda column: -len(set(known[column])))
        return [main, *(each for each in others if len(known[each]) <= 2 * len(set(known[each])))]

    def _split_by_date(self, table: Table, matched: list[int]) -> list[Table]:
        """A list with one row for each date and line is a table for each date."""
        if [heading.role for heading in table.headings.values()] != ["amount"] or not matched:
            return [table]
        (amounts,) = table.headings
        for column, name in enumerate(self.rows[max(table.rows.start - 1, 0)]):
            names = {self.rows[row][column] for row in matched if table.labels[row] != column} - {None}
            if _names_enterprises(name) and len(names) > 1 and column != amounts:
                raise _several_enterprises()
            dates = {row: read_heading(cell_text(self.rows[row][column])) for row in table.labels}
            dated = all((each := dates[row]) and each.day for row in matched)
            if dated and column != amounts and not OTHER_DATE.search(cell_text(name)):
                table.title = [*table.title, table.headings[amounts].text]
                tables: dict[Heading, Table] = {}
                for row, heading in dates.items():
                    if heading:
                        part = tables.setdefault(heading, replace(table, headings={amounts: heading}, labels={}))
                        part.labels[row] = table.labels[row]
                return list(tables.values())
        return [table]


def _names_enterprises(cell: Cell) -> re.Match[str] | None:
    return _ENTERPRISE.fullmatch(normalise_label(cell_text(cell)))


def _several_enterprises() -> Refusal:
    return Refusal("The table holds several enterprises. Keep the rows of one.")


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and any(letter.isalpha() for letter in cell)


def _has_figures(cells: Sequence[Cell]) -> bool:
    for cell in cells:
        try:
            if cell is not None and parse_amount(cell):
                return True
        except ValueError:
            continue
    return False
