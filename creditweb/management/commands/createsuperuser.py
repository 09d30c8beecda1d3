from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from scoring.methods.wording import Refusal
from scoring.models.accounts import Role, User
from scoring.services.access import credentials, people


class Command(BaseCommand):
    help = "Create an admin, or let in one who is locked out, and print a temporary password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--username", default="admin")
        parser.add_argument("--reset", action="store_true", help="reset the sign-in of an admin who exists")

    def handle(self, *args: Any, username: str, reset: bool, **options: Any) -> None:
        if reset:
            admin = User.objects.filter(username__iexact=username, role=Role.ADMIN, is_active=True).first()
            if admin is None:
                raise CommandError(f"There is no active admin named {username}.")
        else:
            try:
                admin = people.create_user(actor=None, username=username, role=Role.ADMIN, branch=None, password=None)
            except Refusal as refusal:
                raise CommandError(f"{refusal} (--reset)") from None
        self.stdout.write(f"Temporary password / 临时密码: {credentials.reset_sign_in(actor=None, user=admin)}")
