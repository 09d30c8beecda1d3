import sys
from typing import Any

from django.utils.translation import gettext as _

from scoring.management.database_command import DatabaseCommand
from scoring.services.operations import verification


class Command(DatabaseCommand):
    help = "Replay every approved rating, list any that no longer matches its stored result, and exit with 1 if so."

    def handle(self, *args: Any, **options: Any) -> None:
        verdict = verification.verify()
        for rating_id, fault in verdict.mismatches.items():
            self.stdout.write(f"#{rating_id}: {fault}")
        counts = {"checked": verdict.checked, "mismatched": len(verdict.mismatches)}
        self.stdout.write(_("Ratings replayed: %(checked)s. Mismatches: %(mismatched)s.") % counts)
        if verdict.mismatches:
            sys.exit(1)
