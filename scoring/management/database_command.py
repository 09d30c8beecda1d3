"""The frame of the commands that act on the database."""

from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import OperationalError, ProgrammingError
from django.utils import translation
from django.utils.translation import gettext

from scoring.methods.wording import Refusal


class DatabaseCommand(BaseCommand):
    """Speaks the chosen language, and turns a refusal into one clear line and exit status 1."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--language", choices=[code for code, _name in settings.LANGUAGES], default="en")

    def execute(self, *args: Any, **options: Any) -> Any:
        with translation.override(options["language"]):
            try:
                return super().execute(*args, **options)
            except (Refusal, OSError) as error:
                raise CommandError(str(error)) from None
            except (OperationalError, ProgrammingError) as error:
                advice = gettext(
                    "The database is out of reach or not set up. Check CREDITWEB_DATA_DIR and DATABASE_URL, "
                    "and run migrate."
                )
                raise CommandError(f"{advice} ({str(error).splitlines()[0]})") from error
