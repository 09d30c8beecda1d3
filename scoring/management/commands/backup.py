from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils.translation import gettext as _

from scoring.management.database_command import DatabaseCommand
from scoring.methods.wording import Refusal
from scoring.services.operations import backups


class Command(DatabaseCommand):
    help = "Write the database and the uploaded files to one zip file. The site can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", nargs="?", type=Path, help="by default, a dated file in the data folder's backups")

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        path = file or backups.new_path()
        if path.exists() or not path.parent.is_dir():
            raise Refusal("Name a new file in a folder that exists, not %(file)s.", file=path)
        rows = sum(backups.back_up(path).values())
        self.stdout.write(_("Backed up %(rows)s rows to %(file)s") % {"rows": rows, "file": path})
