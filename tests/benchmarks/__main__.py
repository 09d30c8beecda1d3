"""`make bench`: runs each `bench_*` module in a process of its own, and prints each figure beside its target.

A module has `run()`, which yields Figures. One that sets `DATABASE = "sqlite"` or `"postgres"` gets an empty,
migrated scratch database.
"""

import argparse
import ast
import importlib
import inspect
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.figures import POSTGRES
from tests.site import Site

FOLDER = Path(__file__).parent
NAMES = sorted(path.stem.removeprefix("bench_") for path in FOLDER.glob("bench_*.py"))


def database_of(name):
    """Read without importing, since the database must be chosen before Django starts."""
    for node in ast.parse((FOLDER / f"bench_{name}.py").read_text(encoding="utf-8")).body:
        if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "DATABASE":
            return node.value.value
    return None


def measure(name, polish):
    from django.core.management import call_command

    import creditweb.wsgi  # noqa: F401  (sets the process up as a server's is)

    if database_of(name):
        from django.conf import settings

        settings.ALLOWED_HOSTS.append("testserver")
        call_command("migrate", verbosity=0)
    run = importlib.import_module(f"tests.benchmarks.bench_{name}").run
    held = True
    for figure in run(polish) if "polish" in inspect.signature(run).parameters else run():
        print(figure, flush=True)
        held &= bool(figure.holds)
    return held


def measure_apart(name, polish):
    print(f"\n{name}", flush=True)
    url = POSTGRES if database_of(name) == "postgres" else ""
    with tempfile.TemporaryDirectory() as folder, Site(folder, DATABASE_URL=url) as site:
        command = [sys.executable, "-m", "tests.benchmarks", name, "--here", *(["--polish", polish] if polish else [])]
        return subprocess.run(command, env=site.env, check=False).returncode == 0


parser = argparse.ArgumentParser(prog="make bench BENCH=")
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
parser.add_argument("--polish", type=Path, help="polish.csv, with system.json beside it")
parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
options = parser.parse_args()
if unknown := set(options.names) - set(NAMES):
    parser.error(f"no benchmark named {', '.join(unknown)}")
outcomes = [(measure if options.here else measure_apart)(name, options.polish) for name in options.names or NAMES]
sys.exit(not all(outcomes))
