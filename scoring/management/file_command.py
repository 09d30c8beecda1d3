"""The frame of the commands that read files and need no database."""

import json
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.utils import translation

from scoring.methods.limits import MAX_UPLOAD_BYTES
from scoring.methods.wording import Refusal


def read_file(name: str) -> bytes:
    try:
        with Path(name).open("rb") as file:
            # One byte over is enough for the reader to refuse it by its size.
            return file.read(MAX_UPLOAD_BYTES + 1)
    except OSError as error:
        raise Refusal("Cannot read %(file)s: %(reason)s.", file=name, reason=error.strerror) from None


def format_table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as aligned lines: the first column to the left, figures to the right."""

    def width(text: str) -> int:
        return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)

    widths = [max(width(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = [" " * (room - width(cell)) for cell, room in zip(row, widths, strict=True)]
        cells = [row[0] + pads[0], *(pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))]
        lines.append("  ".join(cells).rstrip())
    return lines


def add_output_arguments(parser: CommandParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    parser.add_argument(
        "--language", choices=[code for code, _name in settings.LANGUAGES], default="en", help="of tables and messages"
    )


class FileCommand(BaseCommand):
    """Handles each file on its own, and exits with 1 if any was refused."""

    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        add_output_arguments(parser)

    def process(self, content: bytes, options: dict[str, Any]) -> tuple[dict[str, Any], Iterable[str]]:
        """One file's result, as JSON keys and as readable lines."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        with translation.override(options["language"]):
            accepted = [self._report(name, options) for name in options["files"]]
        if not all(accepted):
            sys.exit(1)

    def _report(self, name: str, options: dict[str, Any]) -> bool:
        try:
            data, lines = self.process(read_file(name), options)
        except Refusal as refusal:
            data, lines = {"error": str(refusal)}, [str(refusal)]
        if options["json"]:
            self.stdout.write(json.dumps({"file": name, **data}, ensure_ascii=False))
        else:
            (self.stderr if "error" in data else self.stdout).write("\n".join([name, *lines, "", ""]))
        return "error" not in data
