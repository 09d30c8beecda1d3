"""Writing judgements in the layouts that the reader takes back."""

import io
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from django.utils.translation import gettext as _

from scoring.files.matrices import parse_judgement
from scoring.files.workbooks import HEADER_STYLE, Table, add_sheet, new_workbook, write_cell
from scoring.methods.case import Judgement, Node

from .names import AGREED, Person


def written(low: float, high: float) -> str:
    """A judgement as text that reads back as the same bounds; empty for a skipped pair."""
    if math.isnan(low):
        return ""
    return _ratio(low) if math.isclose(low, high) else f"{_ratio(low)}~{_ratio(high)}"


@lru_cache(maxsize=1024)
def _ratio(value: float) -> str:
    if value < 1 and math.isclose(1 / value, round(1 / value)):
        return f"1/{round(1 / value)}"
    # A case file may hold 0.11, just off the scale.
    short = f"{max(value, 1 / 9):.4g}"
    if math.isclose((parse_judgement(short) or (0, 0))[0], value) or value < 1 / 9:
        return short
    # Also for 0.33 taken as written, since that text would be read as 1/3.
    return str(Fraction(value).limit_denominator(100_000))


def judgement_table(nodes: Sequence[Node], rows: Mapping[Person, Mapping[str, Judgement]]) -> Table:
    """A row per expert and a column per pair. Each expert's judgements are by node code."""
    header = [_("Expert"), _("Organisation"), _("Email")]
    header += [
        f"{first.code} / {second.code}\n({first} / {second})"
        for node in nodes
        for first, second in combinations(node.children, 2)
    ]

    def cells(node: Node, judgement: Judgement | None) -> list[str | None]:
        if judgement is None:
            return [None] * math.comb(len(node.children), 2)
        return [
            written(*bounds) or None for bounds in zip(judgement.low.tolist(), judgement.high.tolist(), strict=True)
        ]

    body = [
        [
            _("Agreed matrix") if person is AGREED else person.name,
            person.organisation or None,
            person.email or None,
            *(cell for node in nodes for cell in cells(node, judgements.get(node.code))),
        ]
        for person, judgements in rows.items()
    ]
    # Text cells keep Excel from turning a typed 1/3 or 2-3 into a date.
    pairs = range(3, len(header))
    return Table(_("Judgements"), header, body, dict.fromkeys(pairs, 24), dict.fromkeys(pairs, "@"))


def matrix_template(nodes: Sequence[Node], expert: str = "") -> bytes:
    """An empty matrix per node, each on its own sheet."""
    target = io.BytesIO()
    with new_workbook(target) as workbook:
        heading, plain = workbook.add_format(HEADER_STYLE), workbook.add_format({"num_format": "@", "border": 1})
        for node in nodes:
            sheet = add_sheet(workbook, f"{node.code} {node.name}")
            sheet.set_column(0, len(node.children), 22)
            write_cell(sheet, 0, 0, _("Expert"), heading)
            write_cell(sheet, 0, 1, expert or None, plain)
            write_cell(sheet, 1, 0, _("How much more does the row matter than the column? Write 3, 1/3 or 2~4."))
            for row, child in enumerate(node.children, 1):
                write_cell(sheet, 3, row, f"{child.code} {child.name}", heading)
                write_cell(sheet, 3 + row, 0, f"{child.code} {child.name}", heading)
                for column in range(row, len(node.children) + 1):
                    write_cell(sheet, 3 + row, column, "1" if column == row else None, plain)
    return target.getvalue()
