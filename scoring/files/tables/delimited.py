"""Text separated by commas, tabs or semicolons."""

import csv
import io
import re
from itertools import chain, islice

from scoring.methods.wording import Refusal

from .cells import Cell, Sheet, cell_name, check_size, make_sheet

_SEPARATORS = "\t;,|，"
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[ ,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
# Exports put a tab beside a long code so that Excel keeps it as text.
_GUARD_TAB = re.compile(r'(?:^|(?<=,))"?\t(?![\t\r\n])|\t"?(?=,|\r?$)', re.MULTILINE)
_WITH_COMMA = re.compile(r"[-+−(]?(?:\d+|[1-9]\d{0,2}(?:[. \xa0\u202f]\d{3})+)(?:,\d+)?(?:[eE][-+]?\d+)?\s?%?\)?")
_WITH_POINT = re.compile(r"[-+−(]?(?:\d+|[1-9]\d{0,2}(?:[, \xa0\u202f]\d{3})+)(?:\.\d+)?(?:[eE][-+]?\d+)?\s?%?\)?")
_END = "\x00end"


def read_delimited(text: str) -> Sheet:
    # Excel hides this line, so rows are counted from the next.
    declared = _DECLARED.match(text)
    text = text[declared.end() if declared else 0 :].rstrip()
    separator = declared[1] if declared else _find_separator(text[:65536])
    lines = max(text.count("\n"), text.count("\r")) + 1
    check_size(lines, 0)
    check_size(1, text.count(separator))
    sheet = make_sheet("", _split(text, separator))
    if separator != "," and "," in text:
        _settle_decimal_mark(sheet.rows, commas_are_usual=separator == ";")
    return sheet


def _find_separator(sample: str) -> str:
    def rows_split_by(separator: str) -> int:
        text = _GUARD_TAB.sub("", sample) if separator == "\t" and "," in sample else sample
        return sum(len(row) > 1 for row in islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), 200))

    counts = {separator: rows_split_by(separator) for separator in _SEPARATORS}
    most = max(counts.values())
    # Commas also occur inside numbers, so a tab or semicolon that splits most rows wins over them.
    return next(separator for separator, count in counts.items() if count >= 0.6 * most) if most else ","


def _split(text: str, separator: str) -> list[list[Cell]]:
    # A quotation that never closes swallows the line added at the end.
    lines = chain(io.StringIO(text + "\n", newline=""), [_END])
    rows: list[list[Cell]] = []
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=separator != " "):
            rows.append([cell.strip() or None for cell in row])
        closed = rows.pop() == [_END]
    except csv.Error:
        closed = False
    if not closed:
        raise Refusal(
            "Row %(row)s has a quotation mark that is never closed, or an overlong cell. The file may be cut short.",
            row=len(rows) + 1,
        )
    if '="' in text:
        rows = [[_unwrap(cell) for cell in row] for row in rows]
    return rows


def _unwrap(cell: Cell) -> Cell:
    """Exports write ="0012" to keep leading zeros."""
    if isinstance(cell, str) and cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip() or None
    return cell


def _settle_decimal_mark(rows: list[list[Cell]], *, commas_are_usual: bool) -> None:
    """Rewrite 1.234,5 as 1234.5 where the file's numbers show that its decimal mark is the comma."""
    marked: list[tuple[int, int, str]] = []
    proven = False
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str) or ("," not in cell and "." not in cell):
                continue
            comma, point = _WITH_COMMA.fullmatch(cell), _WITH_POINT.fullmatch(cell)
            if point and not comma:
                return
            if comma:
                marked.append((row, column, cell))
                proven = proven or not point
    for row, column, cell in marked:
        if proven:
            rows[row][column] = cell.replace(".", "").replace(",", ".")
        elif commas_are_usual and "," in cell:
            raise Refusal(
                "Cell %(cell)s: the comma in %(found)s may mark decimals or thousands. Save the file as .xlsx.",
                cell=cell_name(row, column),
                found=cell,
            )
