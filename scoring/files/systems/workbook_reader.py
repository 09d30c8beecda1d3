"""Reading the Excel form. Sheets and columns are known by the keys in their headings, not by place or language."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from scoring.files.cases import Document, walk_document
from scoring.files.cases.judgements import read_cell, upper_from
from scoring.files.tables import Cell, Sheet, cell_name
from scoring.methods.limits import MAX_NODES
from scoring.methods.pairs import pair_count
from scoring.methods.wording import Message, Refusal

from . import columns
from .columns import OTHER, Column, from_cell, put, read_json

_HEADING_ROWS = 20
_KEY = re.compile(r"\[([^\[\]]*)\]$")


@dataclass
class Row:
    sheet: str
    number: int
    # By column key, and the keys from "other".
    values: Document = field(default_factory=dict)
    other: Document = field(default_factory=dict)

    def refusal(self, problem: Message) -> Refusal:
        place = Message("Sheet “%(sheet)s”, row %(row)s", sheet=self.sheet, row=self.number + 1)
        return Refusal("%(place)s: %(problem)s", place=place, problem=problem)

    def code(self, key: str) -> str:
        """Take out a value that says where the row belongs."""
        code = self.values.pop(key, "")
        return code if isinstance(code, str) else repr(code)

    def record(self) -> Document:
        for key, value in self.values.items():
            put(self.other, key, value)
        return self.other


def read_sheets(sheets: Sequence[Sheet]) -> Document:
    nodes = _rows(sheets, columns.NODES, {"code", "parent"})
    if not nodes:
        raise Refusal(
            "The workbook has no sheet of indicators with the columns [code] and [parent]. "
            "Export any index system to get the form."
        )
    document = _settings(sheets)
    document["grades"] = [row.record() for row in _rows(sheets, columns.GRADES, {"name", "from"})]
    if caps := _rows(sheets, columns.CAPS, {"fact", "grade"}):
        put(document, "rules.caps", [row.record() for row in caps])
    document["tree"] = _tree(nodes)
    _add_judgements(document["tree"], _rows(sheets, columns.JUDGEMENTS, {"group", "first", "second"}))
    return document


def _key(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", str(cell or "")).strip().lower()
    return found[1].strip() if (found := _KEY.search(text)) else text


@contextmanager
def _at(sheet: Sheet, row: int, column: int) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        place = Message("Sheet “%(sheet)s”, cell %(cell)s", sheet=sheet.name, cell=cell_name(row, column))
        raise Refusal("%(place)s: %(problem)s", place=place, problem=refusal.messages[0]) from None


def _find(sheets: Sequence[Sheet], keys: set[str]) -> tuple[Sheet, int] | None:
    found = []
    for sheet in sheets:
        headings = [place for place, row in enumerate(sheet.rows[:_HEADING_ROWS]) if keys <= set(map(_key, row))]
        found += [(sheet, place) for place in headings[:1]]
    if len(found) > 1:
        raise Refusal(
            "The sheets “%(first)s” and “%(second)s” hold the same kind of table. Delete one of them.",
            first=found[0][0].name,
            second=found[1][0].name,
        )
    return found[0] if found else None


def _read_row(sheet: Sheet, number: int, cells: list[tuple[str, int, int]], known: Sequence[Column]) -> Row:
    """`cells` gives each value's key and where it stands."""
    kinds, row, pieces = {column.key: column.kind for column in known}, Row(sheet.name, number), []
    for key, down, across in cells:
        cell = sheet.rows[down][across]
        if cell is None:
            continue
        with _at(sheet, down, across):
            if key == OTHER.key:
                pieces.append((str(cell), down, across))
            elif not key:
                raise Refusal("it has a value but no heading.")
            elif key not in kinds:
                raise Refusal("its heading “%(key)s” is not one of the form's. Correct or delete it.", key=key[:60])
            elif key in row.values:
                raise Refusal("its heading “%(key)s” appears twice.", key=key)
            else:
                row.values[key] = from_cell(cell, kinds[key])
    if pieces:
        with _at(sheet, *pieces[0][1:]):
            row.other = read_json("".join(piece[0] for piece in pieces))
            if not isinstance(row.other, dict):
                raise Refusal("This cell should hold JSON, and does not.")
    return row


def _rows(sheets: Sequence[Sheet], known: Sequence[Column], keys: set[str]) -> list[Row]:
    if not (found := _find(sheets, keys)):
        return []
    sheet, heading = found
    headings = list(map(_key, sheet.rows[heading]))
    rows = (
        _read_row(sheet, down, [(key, down, across) for across, key in enumerate(headings)], known)
        for down in range(heading + 1, len(sheet.rows))
    )
    return [row for row in rows if row.values or row.other]


def _settings(sheets: Sequence[Sheet]) -> Document:
    if not (found := _find(sheets, {"setting", "value"})):
        return {}
    sheet, heading = found
    names, values = (list(map(_key, sheet.rows[heading])).index(key) for key in ("setting", "value"))
    cells = [(_key(sheet.rows[down][names]), down, values) for down in range(heading + 1, len(sheet.rows))]
    return _read_row(sheet, heading, cells, columns.SETTINGS).record()


def _tree(rows: list[Row]) -> Document:
    if len(rows) > MAX_NODES:
        raise Refusal("The tree has more nodes than the limit of %(limit)s.", limit=MAX_NODES)
    nodes: dict[str, Document] = {}
    below: dict[str, list[tuple[Row, Document, Any]]] = defaultdict(list)
    for row in rows:
        code, parent, weight = row.code("code"), row.code("parent"), row.values.pop("weight", None)
        if not code or code in nodes:
            raise row.refusal(Message("each row needs a code that no other row has."))
        nodes[code] = {**row.record(), "code": code}
        if nodes[code].get("children"):
            raise row.refusal(Message("give each child a row of its own."))
        below[parent].append((row, nodes[code], weight))
    roots = below.pop("", [])
    if len(roots) != 1:
        row = roots[1][0] if roots else rows[0]
        raise row.refusal(Message("exactly one row, the goal, has an empty [parent]."))
    for parent, children in below.items():
        if parent not in nodes:
            raise children[0][0].refusal(Message("no row has the code %(code)s.", code=parent))
        nodes[parent]["children"] = [child for _row, child, _weight in children]
        if any(weight is not None for _row, _child, weight in children):
            nodes[parent]["weights"] = [weight for _row, _child, weight in children]
    reached = {node["code"] for node in walk_document(roots[0][1])}
    for row, code in zip(rows, nodes, strict=True):
        if code not in reached:
            raise row.refusal(Message("its parents form a circle that never reaches the goal."))
    return roots[0][1]


def _add_judgements(tree: Document, rows: list[Row]) -> None:
    nodes = {node["code"]: node for node in walk_document(tree)}
    matrices: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        group = row.code("group")
        if group not in nodes:
            raise row.refusal(Message("no row has the code %(code)s.", code=group))
        matrices[group, row.code("number") or repr(row.values.get("expert"))].append(row)
        nodes[group]["judgements"] = []
    for (group, _number), its_rows in matrices.items():
        codes = [child["code"] for child in nodes[group].get("children") or ()]
        nodes[group]["judgements"].append(_matrix(its_rows, codes, group))


def _matrix(rows: list[Row], codes: list[str], group: str) -> Document:
    entry: Document = {}
    given: dict[tuple[str, str], Any] = {}
    repaired: dict[tuple[str, str], Any] = {}
    for row in rows:
        pair = row.code("first"), row.code("second")
        if not set(pair) <= set(codes) or pair[0] == pair[1]:
            raise row.refusal(Message("it must compare two items of %(group)s. Correct or delete it.", group=group))
        if pair in given or pair[::-1] in given:
            raise row.refusal(Message("this expert has already compared this pair."))
        given[pair], repaired[pair] = row.values.pop("judgement", None), row.values.pop("repaired", None)
        try:
            read_cell(given[pair]), read_cell(repaired[pair])
        except Refusal as refusal:
            raise row.refusal(refusal.messages[0]) from None
        entry.update(row.record())
    entry["upper"] = upper_from(given, codes)
    # A repair answers one whole matrix, so it goes when an item has been added or taken away.
    if any(cell is not None for cell in repaired.values()) and len(given) == pair_count(len(codes)):
        put(entry, "repair.upper", upper_from(repaired, codes))
        weights = entry["repair"].get("weights")
        if isinstance(weights, dict) and set(weights) == set(codes):
            entry["repair"]["weights"] = [weights[code] for code in codes]
        elif isinstance(weights, dict):
            del entry["repair"]
    elif entry.get("repair"):
        del entry["repair"]
    return entry
