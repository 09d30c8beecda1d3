from tests import builders
from tests.access.route import ADMIN, ANY_STAFF, Route


def routes(cast):
    draft, published = [builders.draft(cast).pk], [builders.published(cast).pk]
    return [
        Route("systems:list", ADMIN),
        Route("systems:detail", ADMIN, draft),
        Route("systems:detail", ANY_STAFF, published),
        Route("systems:publish", ADMIN, draft),
    ]
