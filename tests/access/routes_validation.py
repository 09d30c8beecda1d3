from tests import builders
from tests.access.route import ADMIN, Route
from tests.validations import finished


def routes(cast):
    version = builders.published(cast)
    record = [finished(cast).pk]
    return [
        *(Route(f"validation:{name}", ADMIN) for name in ("list", "backtest", "calibrate")),
        Route("validation:backtest", ADMIN, method="post"),
        Route("validation:template", ADMIN, data={"version": version.pk}),
        *(Route(f"validation:{name}", ADMIN, record) for name in ("detail", "export", "table")),
        *(Route(f"validation:{name}", ADMIN, record, "post") for name in ("cancel", "calibrate_same", "draft")),
    ]
