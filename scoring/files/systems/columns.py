"""The Excel form's columns, and how a case file's values stand in their cells."""

import datetime
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy, gettext_noop

from scoring.files.cases import Document
from scoring.files.cases.fields import is_number
from scoring.files.tables import Cell, parse_number
from scoring.methods.wording import Refusal

# Excel's limit is 32,767 characters a cell.
LONGEST_CELL = 32_000
# Marks a value that has no plain form which would be read back unchanged.
JSON_MARK = "json:"
# Holds a record's keys that share a name with a column of the workbook's own. No stored key has a NUL.
SET_ASIDE = "\x00"
# What workbook writers or readers drop or take for markup.
_ALTERED = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u200b\ufeff\ufffe\uffff]|_x|^<r>")


@dataclass(frozen=True)
class Column:
    key: str  # with a dot between an object and a key inside it
    label: str
    kind: str = "text"
    width: int = 14


BENCHMARK_LABELS = {
    "relative": gettext_lazy("Percent above or below the industry average"),
    "difference": gettext_lazy("Difference from the industry average"),
}
UNIT_LABELS = {
    "percent": gettext_lazy("Percent"),
    "times": gettext_lazy("Times"),
    "count": gettext_lazy("Count"),
    "years": gettext_lazy("Years"),
    "days": gettext_lazy("Days"),
    "yuan": gettext_lazy("Yuan"),
    "people": gettext_lazy("People"),
    "notches": gettext_lazy("Notches"),
}
OTHER = Column("other", gettext_noop("Other keys"))
SETTING, VALUE = Column("setting", gettext_noop("Setting"), width=52), Column("value", gettext_noop("Value"), width=90)
_NAMES = (
    Column("name", gettext_noop("Name in Chinese"), width=28),
    Column("name_en", gettext_noop("Name in English"), width=34),
)
SETTINGS = (
    Column("format", gettext_noop("Format"), "number"),
    Column("title", gettext_noop("Name in Chinese")),
    Column("title_en", gettext_noop("Name in English")),
    Column("subject", gettext_noop("What it rates")),
    Column("description", gettext_noop("Description in Chinese")),
    Column("description_en", gettext_noop("Description in English")),
    Column("note", gettext_noop("Sources and notes in Chinese")),
    Column("note_en", gettext_noop("Sources and notes in English")),
    Column("evaluation.method", gettext_noop("Evaluation method")),
    Column("evaluation.values", gettext_noop("Scale of scores"), "numbers"),
    Column("evaluation.level_names", gettext_noop("Level names in Chinese"), "texts"),
    Column("evaluation.level_names_en", gettext_noop("Level names in English"), "texts"),
    Column("evaluation.operator", gettext_noop("Fuzzy operator")),
    Column("evaluation.whitening", gettext_noop("Whitening functions")),
    Column("weighting.priority", gettext_noop("Priority method")),
    Column("weighting.interval", gettext_noop("Weights from ranges")),
    Column("weighting.group", gettext_noop("Panel rule")),
    Column("weighting.threshold", gettext_noop("Threshold"), "number"),
    Column("weighting.ri", gettext_noop("Random index table")),
    Column("weighting.scale", gettext_noop("Top of the judgement scale"), "number"),
    Column("weighting.repaired", gettext_noop("Use of a repair")),
    Column("rules.min_coverage", gettext_noop("Minimum coverage"), "number"),
)
NODES = (
    Column("code", gettext_noop("Code")),
    Column("parent", gettext_noop("Within")),
    *_NAMES,
    Column("weight", gettext_noop("Weight"), "number"),
    Column("source.kind", gettext_noop("Source"), width=20),
    Column("source.key", gettext_noop("Ratio or fact"), width=26),
    Column("source.formula", gettext_noop("Formula"), width=24),
    Column("source.benchmark", gettext_noop("Industry benchmark"), width=20),
    Column("unit", gettext_noop("Unit")),
    Column("levels", gettext_noop("Levels"), "numbers", 26),
    Column("points", gettext_noop("Points"), "numbers", 20),
    Column("missing", gettext_noop("If there is no answer"), width=24),
    Column("own", gettext_noop("Describes the borrower alone"), "flag"),
    Column("guidance", gettext_noop("Guidance in Chinese"), width=60),
    Column("guidance_en", gettext_noop("Guidance in English"), width=60),
)
GRADES = (
    *_NAMES,
    Column("from", gettext_noop("From score"), "number", 20),
    Column("master", gettext_noop("Master grade"), width=22),
    Column("advice", gettext_noop("Lending advice"), width=24),
    Column("share", gettext_noop("Share to lend"), "number", 22),
)
CAPS = (
    Column("fact", gettext_noop("Fact"), width=22),
    Column("at_least", gettext_noop("At least"), "number", 20),
    Column("grade", gettext_noop("Best grade allowed"), width=26),
)
JUDGEMENTS = (
    Column("group", gettext_noop("Within")),
    Column("number", gettext_noop("Matrix number"), "number", 24),
    Column("expert", gettext_noop("Expert"), width=18),
    Column("first", gettext_noop("This item"), width=18),
    Column("second", gettext_noop("Against this item"), width=26),
    Column("judgement", gettext_noop("Judgement"), "judgement", 24),
    Column("repaired", gettext_noop("After repair"), "judgement", 24),
    Column("repair.weights", gettext_noop("The repair's weights"), width=30),
)


def compact_json(value: Any) -> str:
    """JSON in characters that a cell keeps wherever it is cut."""
    text = json.dumps(value, separators=(",", ":"))
    return text.replace(" ", "\\u0020").replace("_x", "\\u005fx").replace("<", "\\u003c").replace("\x7f", "\\u007f")


def to_cell(value: Any, kind: str) -> Cell:
    plain = _plain(value, kind)
    try:
        if plain is not None and _survives(plain) and from_cell(plain, kind) == value:
            return plain
    except Refusal:
        pass
    return JSON_MARK + compact_json(value)


def from_cell(cell: Cell, kind: str) -> Any:
    if isinstance(cell, datetime.date):
        raise Refusal("Excel has turned this into a date. Format the cell as text and type it again.")
    if isinstance(cell, str) and cell.startswith(JSON_MARK):
        return read_json(cell.removeprefix(JSON_MARK))
    if kind == "number" or (kind == "judgement" and not isinstance(cell, str)):
        return _number(cell)
    text = cell if isinstance(cell, str) else str(_number(cell))
    if kind == "numbers":
        return [_number(part) for part in re.split("[;；]", text.rstrip(";； "))]
    if kind == "texts":
        return [part.strip() for part in re.split("[;；]", text)]
    if kind == "flag":
        if text.lower() not in ("yes", "true", "1", "是", "no", "false", "0", "否"):
            raise Refusal("“%(found)s” is neither yes nor no.", found=text[:60])
        return text.lower() in ("yes", "true", "1", "是")
    return text


def read_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise Refusal("This cell should hold JSON, and does not.") from None


def put(record: Document, key: str, value: Any) -> None:
    outer, dot, inner = key.partition(".")
    if dot and not isinstance(record.get(outer), dict):
        record[outer] = {}
    (record[outer] if dot else record)[inner or outer] = value


def holder_of(record: Document, key: str) -> tuple[Document, str]:
    """The object that would hold a column's value, and its key there."""
    outer, dot, inner = key.partition(".")
    if not dot:
        return record, key
    return (record[outer] if isinstance(record.get(outer), dict) else {}), inner


def _plain(value: Any, kind: str) -> Cell:
    if kind in ("number", "judgement") and is_number(value):
        return value if _survives(value) or kind == "judgement" else repr(value)
    if kind == "numbers" and _list_of(value, is_number):
        return "; ".join(map(repr, value))
    if kind == "texts" and _list_of(value, lambda each: isinstance(each, str)):
        return "; ".join(value)
    if kind == "flag" and isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else None


def _list_of(value: Any, test: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str) and all(map(test, value))


def _survives(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(cell) and cell == cell.strip() and not _ALTERED.search(cell)
    # Excel keeps 15 digits when it saves a number again.
    return float(f"{cell:.15g}") == cell


def _number(cell: Cell) -> float:
    try:
        number = parse_number(cell)
    except ValueError:
        number = None
    if number is None:
        raise Refusal("“%(found)s” is not a number. Separate several numbers by semicolons.", found=str(cell)[:60])
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
