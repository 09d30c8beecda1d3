"""The table in which benchmarks are imported and exported, in either language."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from django.utils import translation
from django.utils.translation import gettext

from scoring.files.tables import Cell, Sheet, is_blank, parse_number, read_tables
from scoring.files.workbooks import Table, write_tables
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.wording import Message, Refusal

MOST_ROWS = 50_000
LONGEST_SOURCE = 300
LARGEST_AVERAGE = 1e16
COLUMNS = {
    "industry": Message("Industry"),
    "size_class": Message("Size class"),
    "year": Message("Year"),
    "ratio": Message("Ratio"),
    "value": Message("Average"),
    "unit": Message("Unit"),
    "source": Message("Source"),
}
_MAY_BE_BLANK = ("size_class", "unit")
# Without a size column, a heading that was not recognised would turn one size's averages into those of all sizes.
_NEEDED = [key for key in COLUMNS if key != "unit"]
_OTHER_HEADINGS = {"size": "size_class", "规模": "size_class", "年份": "year", "指标": "ratio", "平均值": "value"}
_UNITS = {
    "percent": "%",
    "fraction": Message("Fraction"),
    "times": Message("Times"),
    "yuan": Message("Yuan"),
    "count": Message("Occurrences"),
    "people": Message("Persons"),
}
_ALL_SIZES = Message("All sizes")
_HEADER_ROWS = 20
_MOST_FAULTS = 1000


class Row(NamedTuple):
    """A blank size class means all sizes. A percentage is a fraction."""

    industry: str
    size_class: str
    year: int
    ratio: str
    value: float
    source: str


def as_percentage(fraction: float) -> Decimal:
    """In decimal, so that 0.07 is 7 and not 7.000000000000001."""
    return Decimal(f"{fraction * 100:.12g}")


def as_fraction(percentage: float) -> float:
    return float(f"{percentage / 100:.12g}")


def _folded(cell: object) -> str:
    return re.sub(r"[\s_*-]", "", unicodedata.normalize("NFKC", "" if cell is None else str(cell)).lower())


def _keys_by_name(names: Mapping[str, object]) -> dict[str, str]:
    keys = {_folded(key): key for key in names}
    for language in ("zh-hans", "en"):
        with translation.override(language):
            keys |= {_folded(name): key for key, name in names.items()}
    return keys


class BenchmarkTable:
    """`industries` and `sizes` give each key's translatable name."""

    def __init__(self, industries: Mapping[str, object], sizes: Mapping[str, object], years: range) -> None:
        self.years = years
        self.names: dict[str, Mapping[str, object]] = {
            "industry": industries,
            "size_class": {"": _ALL_SIZES, **sizes},
            "ratio": {key: ratio.name for key, ratio in RATIOS.items()},
            "unit": _UNITS,
        }
        self.keys = {column: _keys_by_name(names) for column, names in self.names.items()}

    def write(self, rows: Iterable[Row]) -> bytes:
        """With no rows, this is the template. A second sheet lists the names that are accepted."""
        cells = [self._cells(row) for row in rows]
        # In a cell formatted as text, a typed 55% stays 55% and does not turn into 0.55.
        blanks = [[None] * len(COLUMNS)] * 200
        widths = {0: 34, 3: 34, 6: 50}
        table = Table(gettext("Industry benchmarks"), list(COLUMNS.values()), cells + blanks, widths, {4: "@"})
        lists = [self.names[column].values() for column in ("industry", "size_class", "ratio")]
        units = [_UNITS[ratio.unit] for ratio in RATIOS.values()]
        header = [COLUMNS[column] for column in ("industry", "size_class", "ratio", "unit")]
        return write_tables(
            [table, Table(gettext("Accepted names"), header, zip_longest(*lists, units), {0: 34, 2: 38})]
        )

    def _cells(self, row: Row) -> list[object]:
        unit = RATIOS[row.ratio].unit
        value: object = row.value
        if unit == "percent":
            percentage = as_percentage(row.value)
            value = percentage if abs(percentage) > 1 else f"{percentage:f}%"
        industry, size, ratio = (self.names[each][getattr(row, each)] for each in ("industry", "size_class", "ratio"))
        return [industry, size, row.year, ratio, value, _UNITS[unit], row.source]

    def read(self, content: bytes) -> list[Row]:
        """Every row, or a refusal that lists each fault by its row."""
        lines = _lines(read_tables(content))
        rows: dict[tuple, tuple[Message, Row]] = {}
        faults: list[Message] = []
        for place, cells in lines:
            own: list[Message] = []
            if row := self._row(cells, own):
                first, twin = rows.setdefault(row[:4], (place, row))
                if twin != row:
                    own.append(Message("%(place)s has the same ratio, industry, size and year.", place=first))
            faults += [Message("%(place)s: %(fault)s", place=place, fault=fault) for fault in own]
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [Message("Further faults: %(count)s.", count=len(faults) - _MOST_FAULTS)]
        if faults:
            raise Refusal.listing(faults)
        return [row for _place, row in rows.values()]

    def _row(self, cells: Mapping[str, Cell], faults: list[Message]) -> Row | None:
        fields: dict = {}
        readers: dict[str, Callable[[], object]] = {
            "industry": lambda: self._key("industry", cells),
            "size_class": lambda: self._key("size_class", cells),
            "year": lambda: self._year(cells["year"]),
            "ratio": lambda: self._key("ratio", cells),
            "value": lambda: self._value(cells, fields["ratio"]) if "ratio" in fields else None,
            "source": lambda: _source(cells["source"]),
        }
        for column, read in readers.items():
            try:
                if is_blank(cells.get(column)) and column not in _MAY_BE_BLANK:
                    raise Refusal("“%(column)s” is blank.", column=COLUMNS[column])
                fields[column] = read()
            except Refusal as refusal:
                faults += refusal.messages
        return None if faults else Row(**fields)

    def _key(self, column: str, cells: Mapping[str, Cell]) -> str:
        key = self.keys[column].get(_folded(cells.get(column)))
        if key is None:
            raise Refusal(
                "“%(found)s” is not known under “%(column)s”. The template lists the accepted names.",
                found=str(cells[column])[:60],
                column=COLUMNS[column],
            )
        return key

    def _year(self, cell: Cell) -> int:
        year = _number(re.sub("年度?$", "", cell.strip()) if isinstance(cell, str) else cell)
        if year != int(year) or int(year) not in self.years:
            raise Refusal("The year must be from %(first)s to %(last)s.", first=self.years[0], last=self.years[-1])
        return int(year)

    def _value(self, cells: Mapping[str, Cell], ratio: str) -> float:
        cell, own_unit = cells["value"], RATIOS[ratio].unit
        value, signed = _number(cell), "%" in _folded(cell)
        unit = None if is_blank(cells.get("unit")) else self._key("unit", cells)
        # Published tables give some ratios, such as the quick ratio, as percentages.
        accepted = {None, own_unit, *(("percent", "fraction") if own_unit in ("percent", "times") else ())}
        if unit not in accepted or (signed and "percent" not in accepted):
            raise Refusal("The unit of %(ratio)s is “%(unit)s”.", ratio=RATIOS[ratio].name, unit=_UNITS[own_unit])
        if signed:
            return float(f"{value:.12g}")
        # Excel holds a typed 55% as 0.55, and that cannot be told from a 0.55 that means 0.55%.
        if (unit is None and own_unit == "percent") or (unit == "percent" and 0 < abs(value) <= 1):
            raise Refusal(
                "%(found)s could be a percentage or a fraction. Write it as text with a per cent sign, or give the "
                "unit: 55 with “%(percent)s”, or 0.55 with “%(fraction)s”.",
                percent=_UNITS["percent"],
                found=f"{value:g}",
                fraction=_UNITS["fraction"],
            )
        return as_fraction(value) if unit == "percent" else value


def _number(cell: Cell) -> float:
    try:
        number = parse_number(cell)
    except ValueError:
        number = None
    if number is None or not abs(number) < LARGEST_AVERAGE:
        raise Refusal("“%(found)s” is not a usable number.", found=str(cell)[:60])
    return number


def _source(cell: Cell) -> str:
    source = " ".join((f"{cell:.15g}" if isinstance(cell, float) else str(cell)).replace("\x00", " ").split())
    if len(source) > LONGEST_SOURCE:
        raise Refusal("The source has more than %(limit)s characters.", limit=LONGEST_SOURCE)
    return source


def _lines(sheets: Sequence[Sheet]) -> list[tuple[Message, dict[str, Cell]]]:
    """Each filled row's place and cells, from every sheet that has the columns."""
    columns, lines = _OTHER_HEADINGS | _keys_by_name(COLUMNS), []
    tables = [(sheet, top) for sheet in sheets if (top := _header_row(sheet, columns)) is not None]
    if not tables:
        needed = ", ".join(str(COLUMNS[key]) for key in _NEEDED)
        raise Refusal("This is not a table of benchmarks. It needs the columns %(columns)s.", columns=needed)
    if sum(len(sheet.rows) - top - 1 for sheet, top in tables) > MOST_ROWS:
        raise Refusal("A table of benchmarks has at most %(limit)s rows.", limit=f"{MOST_ROWS:,}")
    for sheet, top in tables:
        header = [columns.get(_folded(cell)) for cell in sheet.rows[top]]
        if twice := next((key for key in COLUMNS if header.count(key) > 1), None):
            raise Refusal("There are two columns headed “%(column)s”.", column=COLUMNS[twice])
        for number, row in enumerate(sheet.rows[top + 1 :], top + 2):
            cells = {key: cell for key, cell in zip(header, row, strict=True) if key}
            if row != sheet.rows[top] and not all(map(is_blank, cells.values())):
                place = Message("Row %(row)s", row=number)
                lines.append(
                    (Message("%(sheet)s, %(place)s", sheet=sheet.name, place=place) if tables[1:] else place, cells)
                )
    if not lines:
        raise Refusal("The table has its headings but no benchmarks.")
    return lines


def _header_row(sheet: Sheet, columns: Mapping[str, str]) -> int | None:
    needed = set(_NEEDED)
    found = ({columns.get(_folded(cell)) for cell in row} for row in sheet.rows[:_HEADER_ROWS])
    return next((number for number, keys in enumerate(found) if needed <= keys), None)
