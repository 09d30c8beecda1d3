import os
from typing import Any

from django.conf import settings

from creditweb.datadir import kept_secret
from scoring import demo
from scoring.management.database_command import DatabaseCommand


class Command(DatabaseCommand):
    help = "Fill an empty database with the papers' examples and made-up enterprises, and print the logins."

    def handle(self, *args: Any, **options: Any) -> None:
        password = os.environ.get("CREDITWEB_DEMO_PASSWORD") or kept_secret(settings.DATA_DIR / "demo-password", 12)
        demo.load(password)
        self.stdout.write(f"Demo users / 演示用户: {', '.join(demo.USERNAMES)}")
        self.stdout.write(f"Password / 密码: {password}")
