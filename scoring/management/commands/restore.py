from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils.translation import gettext as _

from scoring.management.database_command import DatabaseCommand
from scoring.services.operations import backups


class Command(DatabaseCommand):
    help = "Fill an unused SQLite or PostgreSQL database from a backup."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = backups.restore(file)
        self.stdout.write(_("Restored %(rows)s rows.") % {"rows": sum(manifest["tables"].values())})
        if not backups.made_with_this_key(manifest):
            self.stdout.write(
                _("This site has another secret key. Give it the old one, or send the experts their links again.")
            )
