"""Finding the matrix on a sheet, among titles, labels, totals and notes."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import islice

from scoring.files.tables import Cell, Sheet, cell_name
from scoring.methods.limits import MAX_CHILDREN
from scoring.methods.wording import Message, Refusal

from .judgements import date_readings, is_unanswered, shown, written_bounds

# Enough for a matrix with its titles and notes, and to see that a larger one is too large.
_MOST_ROWS = _MOST_CELLS = 80
_WORKINGS = re.compile(
    r".*(权重|权向量|特征向量|特征值|特征根|一致性|几何平均|合计|备注).*|[行列]和"
    r"|(weights?|priorit(y|ies)|eigenvector|sum|total|notes?|remarks?|w_?i?|c\.?[ri]\.?|r\.?i\.?|(λ|lambda)_?(max)?)"
    r"([:=(].*)?"
)

# A row's filled cells, by column.
Line = dict[int, Cell]


@dataclass(frozen=True)
class Grid:
    """Item i has the sheet's row `rows[i]` and column `columns[i]`."""

    labels: list[str]
    rows: list[int]
    columns: list[int]


def find_grid(sheet: Sheet) -> Grid | None:
    """None if nothing on the sheet looks like a matrix."""
    filled = ((number, row) for number, row in enumerate(sheet.rows) if row.count(None) < len(row))
    lines: dict[int, Line] = {
        number: dict(islice(((column, cell) for column, cell in enumerate(row) if cell is not None), _MOST_CELLS))
        for number, row in islice(filled, _MOST_ROWS)
    }
    start = _by_labels(lines) or _by_values(lines)
    if start is None:
        return None
    first_row, left, header = start
    top = {column: shown(cell) for column, cell in header.items() if column >= left}
    body = {number: line for number, line in lines.items() if number >= first_row}
    side = {number: shown(line[left - 1]) for number, line in body.items() if left - 1 in line}
    top_keys, side_keys = set(map(_key, top.values())), set(map(_key, side.values()))

    def is_working(label: str) -> bool:
        return bool(_WORKINGS.fullmatch(_key(label)))

    # An item may itself be called W or 权重; then it is on both sides, and has 1 on the diagonal.
    items = {
        key
        for key in top_keys & side_keys
        if not is_working(key)
        or any(
            written_bounds(body[number].get(column)) == (1, 1)
            for number in side
            for column in top
            if _key(side[number]) == _key(top[column]) == key
        )
    }
    workings = {column for column, label in top.items() if is_working(label) and _key(label) not in items}
    rows: list[int] = []
    for number, line in body.items():
        values = [column for column in _value_columns(line) if column >= left and column not in workings]
        opening = next(iter(line.values()))
        is_note = _is_label(opening) and (is_working(shown(opening)) or len(values) <= (len(rows) >= 2))
        # The last row of an upper triangle holds one value too, but in the last column.
        ends_triangle = bool(values) and values[0] >= left + len(rows) and not is_working(shown(opening))
        if _key(side.get(number, "")) in items or ends_triangle or not is_note:
            rows.append(number)
    used = {column for number in rows for column in _value_columns(body[number]) if column >= left}
    columns = sorted((used | set(top)) - workings)
    _check_shape(rows, columns)
    return _labelled(rows, columns, [side.get(number, "") for number in rows], [top.get(each, "") for each in columns])


def _by_labels(lines: dict[int, Line]) -> tuple[int, int, Line] | None:
    """The first row, first column and header of a matrix that has the same labels above it and to its left."""
    numbers = list(lines)
    for above, first, second in zip(numbers, numbers[1:], numbers[2:], strict=False):
        header = lines[above]
        for column, label in islice(lines[first].items(), 3):
            labels = [label, lines[second].get(column)]
            across = [cell for place, cell in header.items() if place > column]
            named = all(map(_is_label, labels)) and set(map(_key, labels)) <= set(map(_key, across))
            keys = list(map(_key, labels))
            # Numbers such as 1.1 or 2024 are labels if an empty or worded corner has them on both sides.
            coded = keys == ["1", "2"] or (
                keys[0] != keys[1] and written_bounds(lines[first].get(column + 1)) == (1, 1)
            )
            numbered = coded and keys == list(map(_key, across[:2]))
            if named or (numbered and not _is_value(header.get(column))):
                return first, column + 1, header
    return None


def _by_values(lines: dict[int, Line]) -> tuple[int, int, Line] | None:
    """The same for a matrix with labels on one side or none, which starts where the numbers do."""
    numbers = list(lines)
    for index, number in enumerate(numbers[:-1]):
        values, following = _value_columns(lines[number]), _value_columns(lines[numbers[index + 1]])
        if values and following and (len(values) > 1 or written_bounds(lines[number][values[0]]) == (1, 1)):
            left = min(values[0], following[0])
            header = lines[numbers[index - 1]] if index else {}
            labelled = all(_is_label(header.get(column)) for column in {*values, *following})
            return number, left, header if labelled else {}
    return None


def _check_shape(rows: list[int], columns: list[int]) -> None:
    if min(len(rows), len(columns)) > MAX_CHILDREN:
        raise Refusal("The matrix has more items than the limit of %(limit)s.", limit=MAX_CHILDREN)
    if len(rows) != len(columns) or len(rows) < 2:
        raise Refusal(
            "A matrix must be square, with at least two items, and alone on its sheet. The one at %(cell)s has "
            "%(rows)s rows and %(columns)s columns.",
            cell=cell_name(min(rows, default=0), min(columns, default=0)),
            rows=len(rows),
            columns=len(columns),
        )


def _labelled(rows: list[int], columns: list[int], side: list[str], top: list[str]) -> Grid:
    labels = [left or above or str(item) for item, (left, above) in enumerate(zip(side, top, strict=True), 1)]
    keys, top_keys = list(map(_key, labels)), list(map(_key, top))
    faults = [
        Message("Row %(row)s repeats the label “%(label)s”.", row=rows[item] + 1, label=labels[item])
        for item, key in enumerate(keys)
        if key in keys[:item]
    ]
    if set(keys) == set(top_keys):
        columns = [columns[top_keys.index(key)] for key in keys]
    elif set(keys) & set(top_keys):
        # With no label in common, one side has codes and the other names, and their order pairs them.
        faults += [
            Message(
                "Row %(row)s is labelled “%(label)s”, but its column is labelled “%(other)s”.",
                row=row + 1,
                label=label,
                other=other,
            )
            for row, label, other in zip(rows, labels, top, strict=True)
            if other and _key(label) != _key(other)
        ]
    if faults:
        raise Refusal.listing(faults)
    return Grid(labels, rows, columns)


def _key(label: Cell) -> str:
    return "".join(unicodedata.normalize("NFKC", shown(label)).casefold().split())


def _is_value(cell: Cell) -> bool:
    return written_bounds(cell) is not None or bool(date_readings(cell))


def _is_label(cell: Cell) -> bool:
    return not is_unanswered(cell) and not _is_value(cell)


def _value_columns(line: Line) -> list[int]:
    return [column for column, cell in line.items() if _is_value(cell)]
