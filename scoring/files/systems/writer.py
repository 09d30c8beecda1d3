"""Writing an index system as a workbook. What has no column goes under "other", so nothing is lost."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from django.utils.translation import gettext as _

from scoring.files import labels
from scoring.files.cases import Document, walk_document
from scoring.files.tables import Cell
from scoring.files.workbooks import Table, write_tables
from scoring.methods.financials.deal_facts import DEAL_FACTS
from scoring.methods.financials.ratios import RATIOS

from . import columns
from .columns import LONGEST_CELL, OTHER, Column, compact_json, holder_of, to_cell


def write_workbook(definition: Document) -> bytes:
    top = copy.deepcopy(definition)
    tree = top.pop("tree")
    nodes = list(walk_document(tree))
    judgements = [row for node in nodes for row in _take_judgements(node)]
    for node in nodes:
        _hand_down(node)
    grades, caps = top.pop("grades"), _take(top, "rules.caps") if holder_of(top, "rules.caps")[0].get("caps") else []
    cells, other = _split(top, columns.SETTINGS)
    settings = [*zip(columns.SETTINGS, cells, strict=True), *((OTHER, piece) for piece in other)]
    return write_tables(
        [
            Table(
                _("Whole system"),
                [_heading(columns.SETTING), _heading(columns.VALUE)],
                [(_heading(column), cell) for column, cell in settings],
                {0: columns.SETTING.width, 1: columns.VALUE.width},
            ),
            _table(_("Indicators"), columns.NODES, nodes),
            _table(_("Grades"), columns.GRADES, grades),
            _table(_("Grade caps"), columns.CAPS, caps),
            _table(_("Judgements"), columns.JUDGEMENTS, judgements),
            Table(_("Words to use"), [_("Column"), _("Write"), _("Meaning")], _glossary(), {0: 24, 1: 32, 2: 48}),
        ]
    )


def _heading(column: Column) -> str:
    return f"{_(column.label)} [{column.key}]"


def _take(record: Document, key: str) -> list[Document]:
    holder, inner = holder_of(record, key)
    value = holder.pop(inner)
    if not holder and holder is not record:
        del record[key.partition(".")[0]]
    return value


def _split(record: Document, wanted: Sequence[Column]) -> tuple[list[Cell], list[str]]:
    """A record's cells, and the rest of it as JSON in pieces that fit a cell."""
    cells: list[Cell] = []
    for column in wanted:
        holder, inner = holder_of(record, column.key)
        cell = to_cell(holder[inner], column.kind) if inner in holder else None
        if cell is not None and len(str(cell).encode("utf-16-le")) <= 2 * LONGEST_CELL:
            _take(record, column.key)
            cells.append(cell)
        else:
            cells.append(None)
    rest = {**record.pop(columns.SET_ASIDE, {}), **record}
    text = compact_json(rest) if rest else ""
    return cells, [text[start : start + LONGEST_CELL] for start in range(0, len(text), LONGEST_CELL)]


def _table(name: str, wanted: Sequence[Column], records: Iterable[Document]) -> Table:
    rows = [[*cells, *other] for cells, other in (_split(record, wanted) for record in records)]
    shown = [*wanted, *[OTHER] * max([1, *(len(row) - len(wanted) for row in rows)])]
    # As text, so that Excel does not take 1/3 for a date.
    formats = {place: "@" for place, column in enumerate(shown) if column.kind != "number"}
    return Table(name, list(map(_heading, shown)), rows, dict(enumerate(each.width for each in shown)), formats)


def _with_own_keys_aside(record: Document, keys: Sequence[str]) -> Document:
    """A file's own key may be named like a column that exists in the workbook only."""
    aside = record.setdefault(columns.SET_ASIDE, {})
    aside.update({key: record.pop(key) for key in keys if key in record})
    return record


def _hand_down(node: Document) -> None:
    """Give each child its parent's code and its weight. Parents come first."""
    if columns.SET_ASIDE not in node:
        _with_own_keys_aside(node, ("parent", "weight"))
    children = node.pop("children") if node.get("children") else []
    weighed = children and any(weight is not None for weight in node.get("weights") or ())
    for child, weight in zip(children, node.pop("weights") if weighed else [None] * len(children), strict=True):
        _with_own_keys_aside(child, ("parent", "weight"))["parent"] = node["code"]
        if weight is not None:
            child["weight"] = weight


def _take_judgements(node: Document) -> Iterator[Document]:
    codes = [child["code"] for child in node.get("children") or ()]
    if len(codes) < 2 or not node.get("judgements"):
        return
    for number, entry in enumerate(node.pop("judgements"), 1):
        _with_own_keys_aside(entry, ("group", "number", "first", "second", "judgement", "repaired"))
        upper, repair = entry.pop("upper"), entry.get("repair") or {}
        if repair.get("weights"):
            repair["weights"] = dict(zip(codes, repair["weights"], strict=True))
        repaired = _take(entry, "repair.upper") if repair else [None] * len(upper)
        name = {"expert": entry["expert"]} if "expert" in entry else {}
        for place, (first, second) in enumerate(combinations(codes, 2)):
            cells = {"judgement": upper[place], "repaired": repaired[place]}
            yield {
                **(name if place else entry),
                **{"group": node["code"], "number": number, "first": first, "second": second},
                **{key: cell for key, cell in cells.items() if cell is not None},
            }


def _glossary() -> list[tuple[str, str, object]]:
    choices: dict[str, dict[str, object]] = {
        "subject": {"borrower": _("Borrower"), "deal": _("Deal")},
        "evaluation.method": {**labels.METHODS},
        "evaluation.operator": {**labels.OPERATORS},
        "evaluation.whitening": {**labels.WHITENINGS},
        "weighting.priority": {**labels.PRIORITIES},
        "weighting.interval": {**labels.INTERVAL_RULES},
        "weighting.group": {**labels.GROUP_RULES},
        "weighting.ri": {**labels.RANDOM_INDEXES},
        "weighting.repaired": {**labels.REPAIR_USES},
        "source.kind": {**labels.SOURCE_KINDS},
        "source.benchmark": {**columns.BENCHMARK_LABELS},
        "unit": {**columns.UNIT_LABELS},
        "missing": {**labels.MISSING_RULES},
        "advice": {**labels.ADVICE},
        "fact": {**labels.CAP_FACTS},
        "source.key (ratio)": {key: ratio.name for key, ratio in RATIOS.items()},
        "source.key (deal)": {key: fact.name for key, fact in DEAL_FACTS.items()},
    }
    return [(column, word, meaning) for column, words in choices.items() for word, meaning in words.items()]
