"""A table of values to rate, with a row for each borrower or deal, and its template."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext

from scoring.methods import grey
from scoring.methods.arrays import Floats
from scoring.methods.case import Evaluation, Node, System
from scoring.methods.wording import Message, Refusal, Text

from .credit_codes import read_credit_code
from .leaf_table import IDENTITY_HEADINGS, NO_COLUMN, Column, read_leaf_table, scale_of
from .tables import Cell, cell_name, parse_number
from .workbooks import Table, write_tables

_CODE, _NAME, _DEAL = (
    Text("统一社会信用代码", "Credit code"),
    Text("企业名称", "Name"),
    Text("业务编号", "Deal reference"),
)
_HEADINGS = {
    "code": (_CODE.zh, _CODE.en, "信用代码", "社会信用代码", "unified social credit code", "code", "uscc"),
    "name": IDENTITY_HEADINGS["name"],
    "serial": ("序号", "no."),
    "remarks": ("备注", "remarks", "notes"),
}
_DEAL_HEADINGS = {"deal": (_DEAL.zh, _DEAL.en, "融资业务编号", "业务", "deal", "reference")}


class TableRow(NamedTuple):
    line: int
    # Each is empty where the cell is at fault, and the reference also where borrowers are rated.
    code: str
    reference: str
    # Both, as they are written.
    key: str
    faults: list[Message]


@dataclass(frozen=True, eq=False)
class BatchTable:
    system: System
    rows: list[TableRow]
    # By leaf code. NaN is a blank.
    numbers: dict[str, Floats]
    warnings: list[Message]

    def entries(self, place: int) -> dict[str, dict[str, Any]]:
        """A sound row's figures, in the form in which an officer types them."""
        given = ((code, float(column[place])) for code, column in self.numbers.items())
        nodes, evaluation = self.system.nodes, self.system.evaluation
        return {code: _entry(nodes[code], figure, evaluation) for code, figure in given if figure == figure}


def read_batch_table(content: bytes, system: System) -> BatchTable:
    """A fault in the headings refuses the file. One in a cell stays with its row."""
    of_deals = system.subject == "deal"
    table = read_leaf_table(content, system, _HEADINGS | (_DEAL_HEADINGS if of_deals else {}), with_cells=True)
    for key, heading in {"code": _CODE, **({"deal": _DEAL} if of_deals else {})}.items():
        if key not in table.others:
            raise Refusal("The table needs a column headed “%(column)s”.", column=heading)
    references: Sequence[Cell] = table.others["deal"].cells if of_deals else [None] * len(table.rows)
    rows = [
        _identify(row + 1, code, reference, of_deals)
        for row, code, reference in zip(table.rows, table.others["code"].cells, references, strict=True)
    ]
    numbers = {code: _read(column, system.nodes[code], system.evaluation, rows) for code, column in table.cells.items()}
    return BatchTable(system, rows, numbers, [each for each in table.warnings if each.template != NO_COLUMN])


def _identify(line: int, written: Cell, deal: Cell, of_deals: bool) -> TableRow:
    code, reference, faults = "", _text(deal), []
    try:
        if written is None:
            raise Refusal("The credit code is missing.")
        code = read_credit_code(written)
    except Refusal as refusal:
        faults += refusal.messages
    if of_deals and not reference:
        faults.append(Message("The deal reference is missing."))
    return TableRow(line, code, reference, f"{_text(written)} {reference}".strip()[:100], faults)


def _text(cell: Cell) -> str:
    text = "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return "".join(filter(str.isprintable, " ".join(text[:200].split())))


def _read(column: Column, leaf: Node, evaluation: Evaluation, rows: list[TableRow]) -> Floats:
    numbers, steps, (worst, best) = np.full(len(rows), np.nan), _steps(evaluation), scale_of(evaluation)
    for at, cell in enumerate(column.cells):
        try:
            number = parse_number(cell)
        except ValueError:
            fault = Message("Cell %(cell)s, column “%(column)s”: “%(found)s” is not a number.")
        else:
            if number is None or leaf.measured or (number in steps if steps else worst <= number <= best):
                numbers[at] = number
                continue
            fault = Message("Cell %(cell)s, column “%(column)s”: %(found)s is not allowed. %(rule)s")
            fault.slots["rule"] = _score_rule(evaluation)
        fault.slots.update(cell=cell_name(rows[at].line - 1, column.place), column=column.heading, found=_text(cell))
        rows[at].faults.append(fault)
    return numbers


def _steps(evaluation: Evaluation) -> Sequence[float]:
    """The only scores that one scorer can give; none where any on the scale will do."""
    return {"fuzzy": evaluation.values, "grey": sorted(grey.SCORE_STEPS)}.get(evaluation.method, ())


def _score_rule(evaluation: Evaluation) -> Message:
    if steps := _steps(evaluation):
        return Message("Write one of these scores: %(scores)s.", scores=", ".join(f"{step:g}" for step in steps))
    worst, best = scale_of(evaluation)
    return Message("Write one score from %(worst)s to %(best)s.", worst=f"{worst:g}", best=f"{best:g}")


def _entry(leaf: Node, figure: float, evaluation: Evaluation) -> dict[str, Any]:
    if leaf.measured:
        return {"value": figure}
    if evaluation.method == "fuzzy":
        return {"votes": [int(figure == value) for value in evaluation.values]}
    return {"scores": [figure]}


def batch_template(system: System, subjects: Iterable[Sequence[object]]) -> bytes:
    """Each subject is a credit code and a name, and a reference where the system rates deals."""
    keys = [_CODE, _NAME, *([_DEAL] if system.subject == "deal" else [])]
    headings = [f"{leaf.code} {leaf.name}" if 0 < len(str(leaf.name)) <= 100 else leaf.code for leaf in system.leaves]
    notes: list[list[object]] = [
        [gettext("An empty cell"), gettext("It is measured from stored data, or carried from the current rating.")],
        # With the colon, the reader cannot take this sheet for the table.
        *([f"{leaf.code}: {leaf}", _what_to_write(leaf, system.evaluation), leaf.guidance] for leaf in system.leaves),
    ]
    widths = dict.fromkeys(range(len(keys) + len(headings)), 24)
    header = [gettext("Column"), gettext("What to write"), gettext("Guidance")]
    return write_tables(
        [
            Table(gettext("Rows"), [*keys, *headings], subjects, widths, {0: "@"}),
            Table(gettext("How to fill it in"), header, notes, {0: 36, 1: 70, 2: 80}),
        ]
    )


def _what_to_write(leaf: Node, evaluation: Evaluation) -> Message:
    if not leaf.measured:
        return _score_rule(evaluation)
    if leaf.source.benchmark == "relative":
        return Message("The value is (own − average) ÷ |average|.")
    if leaf.source.benchmark:
        return Message("The value is own − average.")
    if leaf.unit == "percent":
        return Message("A percentage with its sign, or a fraction such as 0.45.")
    return Message("An amount in yuan.") if leaf.unit == "yuan" else Message("A plain number.")
