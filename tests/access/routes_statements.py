from tests import builders
from tests.access.route import STAFF, Route


def routes(cast):
    return [Route("statements:overview", STAFF, [builders.enterprise(cast).pk])]
