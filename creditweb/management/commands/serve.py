import os
import signal
import socket
import sys
import time
from typing import Any

import waitress
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connection

from creditweb.embedded_worker import Supervisor
from scoring.models.accounts import User
from scoring.services import workers

_WORKER_START_SECONDS = 60


class Command(BaseCommand):
    help = "Run the site and a Celery worker until Ctrl-C, after bringing the database up to date."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=os.environ.get("PORT") or 8000)
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on; name it in CREDITWEB_HOSTS too")
        parser.add_argument("--demo", action="store_true", help="load the demo data first")
        parser.add_argument("--threads", type=int, default=8)

    def handle(self, *args: Any, host: str, port: int, demo: bool, threads: int, **options: Any) -> None:
        try:
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, OverflowError) as error:
            raise CommandError(
                f"Cannot listen on {host}:{port} ({error}). Choose another with PORT= or --port."
            ) from None
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        supervisor = Supervisor()
        try:
            call_command("migrate", verbosity=0)
            if demo:
                call_command("load_demo", stdout=self.stdout)
            server = waitress.create_server(
                get_internal_wsgi_application(),
                sockets=[listener],
                threads=threads,
                connection_limit=500,
                ident="CreditWeb",
                # Django decides whether to trust X-Forwarded-Proto, by CREDITWEB_TLS.
                clear_untrusted_proxy_headers=False,
            )
            supervisor.start()
            self._wait_for_worker()
            self._announce(host, listener.getsockname()[1])
            server.run()
        except KeyboardInterrupt:
            pass
        finally:
            if supervisor.is_alive():
                supervisor.stop()

    def _wait_for_worker(self) -> None:
        deadline = time.monotonic() + _WORKER_START_SECONDS
        while not workers.any_alive() and time.monotonic() < deadline:
            time.sleep(0.1)

    def _announce(self, host: str, port: int) -> None:
        shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]", "::1": "[::1]"}.get(host, host)
        self.stdout.write(f"Data folder / 数据目录: {settings.DATA_DIR}")
        if not User.objects.exists():
            self.stdout.write("Open the address below to create the admin. / 请打开下方地址创建管理员。")
        self.stdout.write(f"CreditWeb: http://{shown}:{port}/  (Ctrl-C to stop / 按 Ctrl-C 停止)")
        sys.stdout.flush()
        connection.close()
