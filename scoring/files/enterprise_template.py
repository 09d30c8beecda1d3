"""The empty workbook for importing enterprises."""

import io
from collections.abc import Sequence

from django.utils.translation import gettext as _
from xlsxwriter.utility import quote_sheetname

from scoring.methods.limits import MAX_TABLE_ROWS

from .enterprise_table import HEADINGS
from .workbooks import HEADER_STYLE, add_sheet, new_workbook, write_cell

_FIGURES = {"staff": "0", "revenue": "#,##0.00", "total_assets": "#,##0.00"}


def write_template(industries: Sequence[str], branches: Sequence[str]) -> bytes:
    target = io.BytesIO()
    with new_workbook(target) as workbook:
        bold = workbook.add_format(HEADER_STYLE)
        sheet, guide, lists = (
            add_sheet(workbook, name) for name in (_("Enterprises"), _("How to fill it in"), _("Choices"))
        )
        sheet.freeze_panes(1, 0)
        guide.set_column(0, 0, 28)
        lists.set_column(0, 2, 36)
        for place, (field, advice) in enumerate(_advice().items()):
            # As text, an all-digit credit code keeps its last digits.
            sheet.set_column(place, place, 26, workbook.add_format({"num_format": _FIGURES.get(field, "@")}))
            write_cell(sheet, 0, place, HEADINGS[field], bold)
            write_cell(guide, place, 0, HEADINGS[field], bold)
            write_cell(guide, place, 1, advice)
        choices = {"industry": industries, "branch": branches, "foreign": [_("Yes"), _("No")]}
        for column, (letter, (field, values)) in enumerate(zip("ABC", choices.items(), strict=True)):
            write_cell(lists, 0, column, HEADINGS[field], bold)
            for row, value in enumerate(values, 1):
                write_cell(lists, row, column, value)
            source = f"={quote_sheetname(lists.name)}!${letter}$2:${letter}${len(values) + 1}"
            place = list(HEADINGS).index(field)
            sheet.data_validation(
                1, place, MAX_TABLE_ROWS, place, {"validate": "list", "source": source, "error_type": "warning"}
            )
    return target.getvalue()


def _advice() -> dict[str, str]:
    for_size = _("For the last full year. It is used for the size class.")
    return {
        "name": _("Required. As on the business licence."),
        "name_en": _("Optional."),
        "credit_code": _("18 characters. Only a foreign firm can leave it empty."),
        "foreign": _("Yes for a firm registered outside mainland China."),
        "industry": _("Required. Choose it from the list."),
        "region": _("Optional."),
        "branch": _("Its code or name. If empty, a new enterprise goes to your branch."),
        "owner": _("The officer's username. If empty, a new enterprise goes to you."),
        "staff": for_size,
        "revenue": for_size,
        "total_assets": for_size,
    }
