"""The `creditweb` command, which is also `manage.py`."""

import os

from django.core.management import execute_from_command_line


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "creditweb.settings")
    # The matrices are tiny: BLAS threads only cost time, and make seeded searches differ between machines.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    execute_from_command_line()
