from tests import builders
from tests.access.route import STAFF, Route


def routes(cast):
    rating = builders.rating(cast, builders.published(cast, "luo"))
    return [
        Route("reports:detail", STAFF, [rating.pk]),
        Route("reports:what_if", STAFF, [rating.pk]),
        Route("reports:what_if", STAFF, [rating.pk], method="post", data={"i2": "0"}),
        Route("reports:pdf", STAFF, [rating.pk, "en"]),
        Route("reports:workings", STAFF, [rating.pk]),
        Route("reports:case_file", STAFF, [rating.pk]),
    ]
