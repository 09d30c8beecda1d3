from decimal import Decimal

import pytest
from django.utils import translation

from scoring.files.statements import read_statements
from scoring.files.statements.template import DATE_CELL, FIRST_LINE, blank_statements
from scoring.files.tables import read_tables
from scoring.methods.financials.statement_items import ITEMS, STATEMENTS, items_of
from scoring.methods.wording import Refusal
from tests.files.statement_samples import workbook


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_every_line_of_the_filled_template_is_read_as_its_item(language):
    with translation.override(language):
        blank = blank_statements()
    with pytest.raises(Refusal, match="unfilled"):
        read_statements(blank)
    sheets = {sheet.name: sheet.rows for sheet in read_tables(blank)}
    for kind, rows in zip(STATEMENTS, sheets.values(), strict=True):
        rows[DATE_CELL[0]][DATE_CELL[1]] = "2025-06-30"
        for item, row in zip(items_of(kind), rows[FIRST_LINE:], strict=True):
            row[1:] = [1000 + item.order, 5000 + item.order]
    reading = read_statements(workbook(sheets))
    assert [line.label for sheet in reading.sheets for line in sheet.lines if not line.item] == []
    assert [day.isoformat() for day in reading.periods] == ["2025-06-30", "2024-12-31", "2024-06-30"]
    assert next(iter(reading.periods.values())) == {key: Decimal(1000 + item.order) for key, item in ITEMS.items()}
