from tests import builders
from tests.access.route import STAFF, Route


def routes(cast):
    rating = builders.rating(cast, builders.published(cast, "luo"))
    return [Route("reports:detail", STAFF, [rating.pk])]
