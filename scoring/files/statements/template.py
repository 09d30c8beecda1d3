"""A blank workbook of the three statements, in the reader's language, that `read_statements` reads once filled."""

import io

from django.utils.translation import gettext

from scoring.files.workbooks import HEADER_STYLE, add_sheet, new_workbook
from scoring.methods.financials.statement_items import BALANCE, STATEMENTS, items_of

DATE_CELL, FIRST_LINE = (1, 1), 4
_MONEY = {"num_format": "#,##0.00"}


def blank_statements() -> bytes:
    target = io.BytesIO()
    with new_workbook(target, in_memory=True) as book:
        heading, bold, money = map(book.add_format, (HEADER_STYLE, {"bold": True}, _MONEY))
        for kind, name in STATEMENTS.items():
            sheet = add_sheet(book, str(name))
            sheet.set_column(0, 0, 48)
            sheet.set_column(1, 2, 24, money)
            sheet.write_string(0, 0, str(name), bold)
            sheet.write_string(DATE_CELL[0], 0, gettext("Period ended:"))
            sheet.write_blank(*DATE_CELL, None, book.add_format({"num_format": "yyyy-mm-dd", "border": 1}))
            sheet.write_string(2, 0, gettext("Unit: yuan"))
            sheet.write_row(FIRST_LINE - 1, 0, [gettext("Line item"), *_columns(kind)], heading)
            sheet.freeze_panes(FIRST_LINE, 0)
            for row, item in enumerate(items_of(kind), FIRST_LINE):
                sheet.write_string(row, 0, str(item.name), bold if item.subtotal else None)
    return target.getvalue()


def _columns(kind: str) -> list[str]:
    if kind == BALANCE:
        return [gettext("Closing balance"), gettext("Opening balance")]
    return [gettext("Year to date"), gettext("Same period last year")]
