"""Writing Excel workbooks in which users' text always stays text."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter
from django.utils import timezone

HEADER_STYLE = {"bold": True, "bg_color": "#E8EDF3", "bottom": 1}
_LONGEST_SHEET_NAME = 31


@dataclass
class Table:
    """One sheet: a header row over rows of text, numbers, dates and None."""

    name: str
    header: Sequence[object]
    rows: Iterable[Sequence[object]]
    # By column: its width in characters, and an Excel number format such as "0.00%".
    widths: dict[int, int] = field(default_factory=dict)
    formats: dict[int, str] = field(default_factory=dict)


def new_workbook(target: io.BytesIO, **options: Any) -> xlsxwriter.Workbook:
    safe = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    return xlsxwriter.Workbook(target, {**safe, **options})


def add_sheet(workbook: xlsxwriter.Workbook, name: str) -> Any:
    """A sheet under the nearest name that Excel accepts."""
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", str(name))[:_LONGEST_SHEET_NAME].strip("' ") or "Sheet"
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    title, copies = base, 1
    while title.lower() in taken:
        copies += 1
        title = f"{base[: _LONGEST_SHEET_NAME - 6]} ({copies})"
    return workbook.add_worksheet(title)


def write_cell(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    if value is None or value != value:
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, datetime):
        sheet.write_string(row, column, f"{timezone.localtime(value):%Y-%m-%d %H:%M:%S}", style)
    elif isinstance(value, bool | int | float | Decimal | date):
        sheet.write(row, column, value, style)
    else:
        # `write` would take "{=…}" for an array formula, whatever the workbook's options say.
        sheet.write_string(row, column, str(value), style)


def write_tables(tables: Iterable[Table]) -> bytes:
    target = io.BytesIO()
    with new_workbook(target, constant_memory=True) as workbook:
        heading = workbook.add_format(HEADER_STYLE)
        for table in tables:
            sheet = add_sheet(workbook, table.name)
            styles = {column: workbook.add_format({"num_format": code}) for column, code in table.formats.items()}
            sheet.freeze_panes(1, 0)
            for column, title in enumerate(table.header):
                sheet.set_column(column, column, table.widths.get(column, 16))
                write_cell(sheet, 0, column, title, heading)
            for row, values in enumerate(table.rows, 1):
                for column, value in enumerate(values):
                    write_cell(sheet, row, column, value, styles.get(column))
    return target.getvalue()
