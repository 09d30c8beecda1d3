from django.utils import timezone

from scoring.models.warnings import EarlyWarning
from scoring.services.borrowers import events
from tests import builders
from tests.access.route import ANY_STAFF, OFFICER, STAFF, Route


def routes(cast):
    firm = builders.enterprise(cast)
    events.record(actor=cast.officer, enterprise=firm, kind="overdue", date=timezone.localdate())
    warning = EarlyWarning.objects.get(enterprise=firm)
    return [
        Route("book:dashboard", ANY_STAFF),
        Route("book:concentration", ANY_STAFF),
        Route("book:moves", ANY_STAFF),
        Route("book:stress", ANY_STAFF),
        Route("book:choices", ANY_STAFF, ["core"]),
        Route("warnings:list", ANY_STAFF),
        Route("warnings:detail", STAFF, [warning.pk]),
        Route("warnings:close", OFFICER, [warning.pk], method="post", data={"note": "Paid."}),
        Route("warnings:reassign", OFFICER, [warning.pk], method="post", data={"owner": cast.officer.pk}),
    ]
