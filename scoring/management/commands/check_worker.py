import socket
from typing import Any

from django.core.management import BaseCommand, CommandError

from scoring.services import workers


class Command(BaseCommand):
    help = "Exit with 1 unless a worker on this host is alive. For a container's health check."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        if not workers.any_alive(host=socket.gethostname()):
            raise CommandError("No worker on this host has reported lately.")
