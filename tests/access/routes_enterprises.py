from django.utils import timezone

from scoring.services.borrowers import enterprise_imports, events
from tests import builders
from tests.access.route import ANY_OFFICER, ANY_STAFF, OFFICER, STAFF, Route


def routes(cast):
    deal = builders.deal(cast)
    firm, chain, member = [deal.borrower_id], [deal.chain_id], [deal.borrower.memberships.get().pk]
    event = events.record(actor=cast.officer, enterprise=deal.borrower, kind="overdue", date=timezone.localdate())
    upload = enterprise_imports.start(actor=cast.officer, filename="firms.csv", content=b"Name,Industry")
    return [
        Route("enterprises:list", ANY_STAFF),
        Route("enterprises:register", ANY_OFFICER),
        Route("enterprises:choices", ANY_OFFICER, ["core"]),
        Route("enterprises:detail", STAFF, firm),
        Route("enterprises:edit", OFFICER, firm),
        Route("enterprises:record_event", OFFICER, firm),
        Route("enterprises:withdraw_event", OFFICER, [event.pk]),
        Route("enterprises:import", ANY_OFFICER),
        Route("enterprises:import_template", ANY_OFFICER),
        Route("enterprises:import_detail", OFFICER, [upload.pk]),
        Route("enterprises:import_confirm", OFFICER, [upload.pk], "post"),
        Route("chains:list", ANY_STAFF),
        Route("chains:create", ANY_OFFICER),
        Route("chains:detail", STAFF, chain),
        Route("chains:detail", STAFF, chain, data={"export": "xlsx"}),
        Route("chains:edit", OFFICER, chain),
        Route("chains:add_member", OFFICER, chain),
        Route("chains:join", OFFICER, firm),
        Route("chains:edit_member", OFFICER, member),
        Route("chains:remove_member", OFFICER, member, "post"),
        Route("deals:list", ANY_STAFF),
        Route("deals:choose_borrower", ANY_OFFICER),
        Route("deals:create", OFFICER, firm),
        Route("deals:detail", STAFF, [deal.pk]),
        Route("deals:edit", OFFICER, [deal.pk]),
        Route("deals:close", OFFICER, [deal.pk]),
        Route("deals:reopen", OFFICER, [deal.pk], "post"),
    ]
