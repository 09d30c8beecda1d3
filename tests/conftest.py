import os

import pytest
from hypothesis import HealthCheck, settings

from hatch_build import compile_catalogues

# Playwright leaves an event loop running, which Django would take for async code.
os.environ.setdefault("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
compile_catalogues()


@pytest.fixture(autouse=True)
def _english():
    """A request in Chinese would otherwise leave its language active for the next test."""
    from django.utils import translation

    translation.activate("en")


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup):
    """Each test finds the rows that the migrations add, also after a transactional test's flush."""
    from django.apps import apps
    from django.db.models.signals import post_migrate

    from tests.builders import restore_starting_rows

    post_migrate.connect(restore_starting_rows, apps.get_app_config("scoring"))


@pytest.fixture
def cast(db):
    """The fixed cast of people and branches."""
    from tests.builders import Cast

    return Cast()


@pytest.fixture
def client_of(db):
    """`client_of(user)` is a test client signed in as that user."""
    from tests.builders import signed_in

    return signed_in


@pytest.fixture(scope="session")
def demo_template(tmp_path_factory):
    """The demo's data, loaded once, for sites to start from."""
    from tests.site import Site

    with Site(tmp_path_factory.mktemp("demo")) as site:
        site.manage("migrate")
        site.manage("load_demo")
        yield site
