from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from scoring.files.statements import Reading, read_statements
from scoring.management.file_command import FileCommand, format_table
from scoring.methods.financials.statement_items import ITEMS
from scoring.methods.wording import Message, Refusal


class Command(FileCommand):
    help = "Read financial statements."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--period-end", type=date.fromisoformat, metavar="DATE", help="as 2025-12-31, for a file that states none"
        )
        parser.add_argument(
            "--unit", help="元, 千元, 万元, 百万元 or 亿元, or its size in yuan, for a file that states none"
        )

    def process(self, content: bytes, options: dict[str, Any]) -> tuple[dict[str, Any], Iterable[str]]:
        reading = read_statements(content, unit=options["unit"], period_end=options["period_end"])
        needed = []
        if reading.needs_unit:
            needed.append(Message("The file does not state its unit. Give it with --unit, such as 元 or 万元."))
        if reading.needs_period:
            needed.append(Message("The file does not state its period. Give the last day with --period-end."))
        if needed:
            raise Refusal.listing(needed)
        data = {
            "periods": {
                day.isoformat(): {key: float(amount) for key, amount in amounts.items()}
                for day, amounts in reading.periods.items()
            },
            "failed_checks": [
                {
                    "period": day.isoformat(),
                    "item": check.item,
                    "blocking": check.blocking,
                    "message": str(check.message),
                }
                for day, checks in reading.failed_checks.items()
                for check in checks
            ],
            "unmatched": [line.label for sheet in reading.sheets for line in sheet.unmatched],
            "notes": [str(note) for sheet in reading.sheets for note in sheet.notes],
        }
        return data, _describe(reading)


def _describe(reading: Reading) -> Iterator[str]:
    rows = [[_("Yuan"), *(day.isoformat() for day in reading.periods)]]
    for key, item in ITEMS.items():
        cells = [f"{amounts[key]:,.2f}" if key in amounts else "" for amounts in reading.periods.values()]
        if any(cells):
            rows.append([f"{'' if item.subtotal else '  '}{item.name}", *cells])
    yield from format_table(rows)
    for sheet in reading.sheets:
        yield from (f"{sheet.name} {note}".strip() for note in sheet.notes)
        for line in sheet.unmatched:
            yield _("Not matched: %(label)s (%(cell)s)") % {
                "label": line.label,
                "cell": f"{sheet.name} {line.cell}".strip(),
            }
    for day, checks in reading.failed_checks.items():
        yield from (f"{day} {check.message}" for check in checks)
