"""The frame of the commands that take an index system and a history table."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils import translation
from django.utils.translation import gettext as _

from scoring.files.cases import Document, load_document, read_case
from scoring.files.history import History, read_history
from scoring.methods.validation.default_rates import GradeRate
from scoring.methods.wording import Message, Refusal

from .file_command import add_output_arguments, read_file


class HistoryCommand(BaseCommand):
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("system", metavar="SYSTEM", help="an index system as a case file")
        parser.add_argument("history", metavar="HISTORY", help="a table with a column per leaf, and “defaulted”")
        add_output_arguments(parser)

    def process(
        self, document: Document, history: History, options: dict[str, Any]
    ) -> tuple[dict[str, Any], Iterable[str]]:
        """The result, as JSON keys with stored messages under `warnings`, and as readable lines."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        with translation.override(options["language"]):
            with self._refusing(options["system"], options):
                document = load_document(read_file(options["system"]))
                system = read_case(document).system
            with self._refusing(options["history"], options):
                history = read_history(read_file(options["history"]), system)
                data, lines = self.process(document, history, options)
            warnings = [str(each) for each in (*history.warnings, *map(Message.from_data, data["warnings"]))]
            if options["json"]:
                data = {"file": options["history"], **data, "warnings": warnings}
                self.stdout.write(json.dumps(data, ensure_ascii=False))
            else:
                self.stdout.write("\n".join([*lines, "", *(f"! {warning}" for warning in warnings)]))

    @contextmanager
    def _refusing(self, name: str, options: dict[str, Any]) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            if options["json"]:
                self.stdout.write(json.dumps({"file": name, "error": str(refusal)}, ensure_ascii=False))
            else:
                self.stderr.write(f"{name}\n{refusal}")
            sys.exit(1)


def figure(value: float | None, form: str = ".3f") -> str:
    return "–" if value is None else format(value, form)


def grade_rows(grades: Sequence[GradeRate]) -> list[list[str]]:
    rows = [[_("Grade"), _("Rows"), _("Share of rows"), _("Defaulted rows"), _("Default rate"), _("Jeffreys interval")]]
    for row in grades:
        interval = "–".join(f"{bound:.2%}" for bound in row["interval"] or ()) or "–"
        counts = [str(row["count"]), f"{row['share']:.1%}", str(row["defaults"])]
        rows.append([row["grade"], *counts, figure(row["rate"], ".2%"), interval])
    return rows


def describe_order(in_order: bool) -> str:
    return _("Default rates rise as grades worsen.") if in_order else _("Default rates are out of order by grade.")
