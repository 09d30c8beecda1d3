from django.utils import timezone

from scoring.services import batches
from tests import builders
from tests.access.route import ANY_OFFICER, ANY_STAFF, APPROVER, OFFICER, STAFF, Route


def routes(cast):
    version = builders.published(cast)
    table = ("values.csv", b"Credit code,U41\n1,0.5\n")
    batch = batches.start(actor=cast.officer, version=version, as_of=timezone.localdate(), table=table, reason="Test")
    return [
        Route("batches:list", ANY_STAFF),
        *(Route(f"batches:{name}", ANY_OFFICER) for name in ("start", "count")),
        *(Route(f"batches:{name}", ANY_OFFICER, [], "post", {"version": version.pk}) for name in ("start", "template")),
        *(Route(f"batches:{name}", STAFF, [batch.pk]) for name in ("detail", "progress", "table")),
        Route("batches:left_out", STAFF, [batch.pk, batch.steps.get().pk]),
        *(Route(f"batches:{name}", OFFICER | APPROVER, [batch.pk], "post") for name in ("cancel", "resume")),
        *(Route(f"batches:{name}", OFFICER, [batch.pk], "post") for name in ("submit", "discard")),
        Route("batches:approve", APPROVER, [batch.pk], "post"),
    ]
