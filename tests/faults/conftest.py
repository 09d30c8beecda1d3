import pytest

from tests.faults.scenes import started


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with started(tmp_path_factory.mktemp("site")) as running:
        yield running
