import os

from hypothesis import HealthCheck, settings

from hatch_build import compile_catalogues

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
compile_catalogues()
