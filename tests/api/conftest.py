import pytest

from tests import rating_steps
from tests.tokens import TokenClient


@pytest.fixture
def officer(cast):
    return TokenClient(cast.officer)


@pytest.fixture
def approver(cast):
    return TokenClient(cast.approver)


@pytest.fixture
def version(cast):
    return rating_steps.small_version(cast)
