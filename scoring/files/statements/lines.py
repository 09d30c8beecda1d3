"""Reads one sheet's lines, and makes each period's amounts from them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from scoring.methods.financials.statement_checks import CENT
from scoring.methods.financials.statement_items import BALANCE, CASH_FLOW, INCOME, ITEMS, STATEMENTS
from scoring.methods.wording import Message, Refusal

from .labels import is_breakdown, normalise_label, plain, share_of
from .layout import Layout, Table
from .periods import Heading, Title, cell_text, choose_columns
from .results import Line, SheetReading
from .units import MAX_AMOUNT, bare_unit, check_currency, find_unit, parse_amount, rounding_step
from .vocabulary import GATHERED, MEMOS

# A sheet holds a statement only if it has one of these. A ledger or a note also has lines such as 存货.
_ANCHORS = {
    BALANCE: {"total_assets", "total_liabilities", "current_assets", "current_liabilities", "liabilities_and_equity"},
    INCOME: {"revenue", "operating_profit", "total_profit"},
    CASH_FLOW: {"operating_cash_flow", "sales_receipts", "financing_cash_flow", "net_cash_flow"},
}
_MAX_FAULTS = 10
_PARENT_TITLE = re.compile(
    r"(?<![并及和与])母公司\W*(?:资产负债表|利润表|现金流量表|报表)|(?:资产负债表|利润表|现金流量表)\W*母公司"
    r"|^(?:parent )?company (?:balance sheet|income statement|statement of)"
)


@dataclass
class Statement:
    """One statement for one period."""

    day: date
    kind: str
    of_parent: bool  # the parent company alone, not the group
    lines: list[Line] = field(default_factory=list)
    figures: list[tuple[Decimal, int]] = field(default_factory=list)

    @property
    def step(self) -> Decimal:
        return rounding_step(self.figures)


class SheetReader:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.matcher = layout, layout.matcher
        self.result = SheetReading(layout.name)
        self.statements: dict[tuple[int, date, str], Statement] = {}
        self.shares: dict[tuple[int, date], dict[str, Decimal]] = defaultdict(dict)
        self.filled: set[str] = set()
        self.faults: list[Message] = []
        cash_flow_rows = layout.cash_flow_rows()
        self._lines = [dict(self._match(table, cash_flow_rows)) for table in layout.tables]
        self._drop_strays()

    def _match(self, table: Table, cash_flow_rows: set[int]) -> Iterator[tuple[int, Line]]:
        previous, in_breakdown, in_notes = None, False, False
        for row, column in table.labels.items():
            label = cell_text(self.layout.rows[row][column])
            key, item = normalise_label(label), self.matcher.item(label)
            line = Line(label, key, self.layout.cell_name(row, column), item, key in self.matcher.corrections)
            in_breakdown = item == previous and (in_breakdown or is_breakdown(label))
            if item and row in cash_flow_rows and ITEMS[item].statement != CASH_FLOW:
                line.item, line.corrected = None, False
            elif not line.corrected and (
                (item in GATHERED and in_breakdown)
                or (item == "research_expenses" and is_breakdown(label))
                # Away from finance costs, this is what a group's finance company pays its depositors.
                or (key == "利息支出" and previous != "finance_costs" and not is_breakdown(label))
            ):
                line.item = None
            if not line.item:
                line.memo = bool(item or share_of(key)) or key in MEMOS or is_breakdown(label) or in_notes
            in_notes = row in cash_flow_rows and (in_notes or key in ("补充资料", "净利润"))
            previous = item
            yield row, line

    def _drop_strays(self) -> None:
        lines = [line for table in self._lines for line in table.values()]
        items = {line.item for line in lines}
        kinds = {kind for kind, anchors in _ANCHORS.items() if anchors & items}
        if len(items - {None}) < 2:
            kinds = set()
        if kinds and CASH_FLOW not in kinds and "net_profit" in items:
            kinds.add(INCOME)
        for line in lines:
            if line.item and ITEMS[line.item].statement not in kinds:
                line.item, line.corrected = None, False
        self.result.statements = [kind for kind in STATEMENTS if kind in kinds]

    def label_unit(self) -> int | None:
        """The unit that the matched labels agree on, as in 存货(万元)."""
        units = {find_unit(line.label) for table in self._lines for line in table.values() if line.item} - {None}
        return units.pop() if len(units) == 1 else None

    def read(self, titles: list[Title], units: list[int | None]) -> None:
        copy, seen = 0, set[str | None]()
        for table, lines, title, unit in zip(self.layout.tables, self._lines, titles, units, strict=True):
            items = {line.item for line in lines.values()} - {None}
            if len(items & seen) >= 3:  # the same statement again: the parent company's, or another year's
                copy, seen = copy + 1, set()
            seen |= items
            columns = choose_columns(table.headings, title)
            days: set[date] = set()
            for column, heading in sorted(table.headings.items(), key=lambda each: _precedence(each[1])):
                day = columns[column].day if column in columns else None
                if column not in columns or day in days:
                    self.result.note(Message("The column “%(heading)s” is not read.", heading=heading.text))
                elif self._read_column(table, lines, column, columns[column], unit, copy):
                    days |= {day} if day else set()
                    if heading.role == "this_period" and title.start and title.start.month > 1:
                        self.result.note(Message("“%(heading)s” is read as year-to-date.", heading=heading.text))
            self.result.lines += [line for line in lines.values() if line.written]
        if self.faults:
            raise Refusal.listing(self.faults[:_MAX_FAULTS])
        self.result.periods = sorted({each.day for each in self.statements.values()}, reverse=True)

    def _figures(self, lines: dict[int, Line], column: int) -> Iterator[tuple[Line, Decimal, int | None]]:
        for row, line in lines.items():
            cell = self.layout.rows[row][column]
            try:
                if figure := parse_amount(cell):
                    yield line, *figure
            except ValueError:
                if line.item:
                    self._fault(line, f"{self.layout.name} {self.layout.cell_name(row, column)}", cell_text(cell))

    def _fault(self, line: Line, cell: str, found: str) -> None:
        self.faults.append(
            Message(
                "%(cell)s (%(label)s): “%(found)s” is not an amount.", cell=cell.strip(), label=line.label, found=found
            )
        )

    def _column_unit(self, table: Table, lines: dict[int, Line], column: int) -> int | None:
        for row, line in lines.items():
            if line.key in ("币种", "currency"):
                check_currency(cell_text(self.layout.rows[row][column]))
        rows = [row for row, line in lines.items() if line.key in ("单位", "金额单位", "货币单位", "unit", "units")]
        texts = [table.headings[column].text, *(cell_text(self.layout.rows[row][column]) for row in rows)]
        return next(filter(None, map(find_unit, texts)), None)

    def _row_unit(self, table: Table, row: int) -> int | None:
        """From a column of units, just after the labels or just after the amounts."""
        cells, first, last = self.layout.rows[row], min(table.headings), max(table.headings)
        return next(
            filter(None, map(bare_unit, [*cells[table.labels[row] : first], *cells[last + 1 : last + 2]])), None
        )

    def _read_column(
        self, table: Table, lines: dict[int, Line], column: int, heading: Heading, unit: int | None, copy: int
    ) -> bool:
        figures = list(self._figures(lines, column))
        # Forms come filled with zeros, so a statement with nothing else in this column was not filled in.
        filled = {ITEMS[line.item].statement for line, figure, _own in figures if line.item and figure}
        if not filled:
            return False
        self.filled |= filled
        # Beside 1.2亿 and 3456万, a plain figure is in yuan.
        in_words = 1 if any(own for _line, _figure, own in figures) else None
        unit = self._column_unit(table, lines, column) or unit or in_words
        self.result.needs_period |= not heading.day
        of_parent = any(_PARENT_TITLE.search(text) for text in [plain(self.layout.name), *table.title])
        beside = {line.cell: self._row_unit(table, row) for row, line in lines.items()}
        for line, figure, own in figures:
            kind = ITEMS[line.item].statement if line.item else None
            if kind and kind not in filled:
                continue
            line.written[heading.text] = figure
            scale = own or _label_unit(line) or beside[line.cell] or unit
            if kind:
                self.result.needs_unit |= not scale
                self.result.unit = self.result.unit or (unit if own else scale)
            if not scale or not heading.day:
                continue
            if abs(figure * scale) >= MAX_AMOUNT:
                if kind:
                    self._fault(line, f"{self.layout.name} {line.cell}", f"{figure:f}")
                continue
            line.amounts[heading.day] = (figure * scale).quantize(CENT) + 0
            if share := share_of(line.key):
                self.shares[copy, heading.day].setdefault(share, line.amounts[heading.day])
            if kind:
                blank = Statement(heading.day, kind, of_parent)
                statement = self.statements.setdefault((copy, heading.day, kind), blank)
                statement.lines.append(line)
                statement.figures.append((figure, scale))
        return True

    def amounts(self, statement: Statement) -> tuple[dict[str, Decimal], list[Line]]:
        """Each item's amount, and the lines that gave them."""
        by_item: dict[str, dict[str, Line]] = defaultdict(dict)
        for line in sorted(statement.lines, key=lambda line: self.matcher.rank(line.label)):
            by_item[line.item or ""].setdefault(line.key, line)
        amounts, used = {}, []
        for item, by_label in by_item.items():
            lines = list(by_label.values())
            if item not in GATHERED:
                corrected = [line for line in lines if line.corrected]
                lines = corrected or [next((line for line in lines if line.amounts[statement.day]), lines[0])]
            amounts[item] = sum((line.amounts[statement.day] for line in lines), Decimal(0))
            used += lines
        return amounts, used


def _precedence(heading: Heading) -> tuple[bool, bool]:
    """Of two columns for one date, the lower is read. 1 January may be restated, so 31 December goes first."""
    return heading.lesser, heading.role == "year_start"


def _label_unit(line: Line) -> int | None:
    try:
        return find_unit(line.label)
    except Refusal:
        if line.item:
            raise
        return None
