"""HTML tables and Excel 2003 XML, both of which accounting software saves under the name .xls."""

import contextlib
import datetime
from html.parser import HTMLParser

from scoring.methods.wording import Refusal

from .cells import Cell, Sheet, check_size, make_sheet


def read_markup(text: str) -> list[Sheet]:
    parser = _TableParser()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # How the standard parser reports a malformed declaration.
        parser.depth = 1
    if parser.depth:
        raise Refusal("The workbook is damaged or cut short. Download or save it again.")
    return parser.sheets


class _TableParser(HTMLParser):
    """The two formats have the same shape under other names. Each HTML table becomes a sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self.depth = 0
        self._name = ""
        self._rows: list[list[Cell]] = []
        self._column = 0
        self._cells_before = 0
        # For each column under a cell that spans rows, the first row that is free again.
        self._covered: dict[int, int] = {}
        self._text: list[str] | None = None
        self._type = ""
        self._muted = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        values = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag == "worksheet":
            self._name = values.get("name", "")
        elif tag == "table":
            self._end_sheet()
            self.depth += 1
        elif tag in ("tr", "row") and self.depth:
            self._end_cell()
            height = max(_count(values, "index"), len(self._rows) + 1)
            check_size(height, 1)
            self._rows.extend([] for _ in range(height - len(self._rows)))
            self._column = 0
        elif tag in ("td", "th", "cell") and self._rows:
            self._start_cell(values)
        elif tag == "data":
            self._type = values.get("type", "")
        elif tag in ("comment", "script", "style"):
            self._muted = True
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("td", "th", "cell"):
            self._end_cell()
        elif tag == "table" and self.depth:
            self._end_sheet()
            self.depth -= 1
        elif tag in ("comment", "script", "style"):
            self._muted = False

    def handle_data(self, data: str) -> None:
        if self._text is not None and not self._muted:
            self._text.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _start_cell(self, values: dict[str, str]) -> None:
        self._end_cell()
        row = len(self._rows) - 1
        column = max(_count(values, "index") - 1, self._column)
        while self._covered.get(column, 0) > row:
            column += 1
        self._column = column + max(_count(values, "colspan"), _count(values, "mergeacross") + 1)
        # Excel's last column is the 16,384th; no real table is wider.
        check_size(row + 1, self._column if self._column <= 16_384 else 10**9)
        down = max(_count(values, "rowspan"), _count(values, "mergedown") + 1)
        if down > 1:
            self._covered.update(dict.fromkeys(range(column, self._column), row + down))
        self._rows[row].extend([None] * (column - len(self._rows[row])))
        self._text, self._type = [], ""

    def _end_cell(self) -> None:
        if self._text is None:
            return
        text = " ".join("".join(self._text).split())
        cell: Cell = text or None
        if self._type == "DateTime":
            with contextlib.suppress(ValueError):
                cell = datetime.date.fromisoformat(text[:10])
        self._rows[-1].append(cell)
        self._text = None

    def _end_sheet(self) -> None:
        self._end_cell()
        sheet = make_sheet(self._name, self._rows)
        if sheet.rows:
            self._cells_before += len(sheet.rows) * len(sheet.rows[0])
            check_size(1, self._cells_before)
            self.sheets.append(sheet)
        self._rows, self._covered = [], {}


def _count(values: dict[str, str], name: str) -> int:
    text = values.get(name, "").strip()
    return int(text[:12]) if text.isdecimal() else 0
