import importlib
import pkgutil
from functools import cache

import scoring.services


@cache
def load_services() -> None:
    """Import every service, since each declares its own audit actions and job handlers."""
    for module in pkgutil.walk_packages(scoring.services.__path__, "scoring.services."):
        importlib.import_module(module.name)
