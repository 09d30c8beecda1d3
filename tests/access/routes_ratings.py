from scoring.models.indexes import MasterGrade
from scoring.services.grading import approvals
from tests import builders
from tests.access.route import ADMIN, ANY_STAFF, APPROVER, OFFICER, STAFF, Route


def routes(cast):
    version = builders.published(cast)
    draft, waiting, returned = (
        builders.rating(cast, version, state=state) for state in ("draft", "submitted", "submitted")
    )
    approvals.send_back(actor=cast.approver, rating=returned, revision=None, reason="Check it.")
    grade = MasterGrade.objects.get(name="CC")
    return [
        Route("ratings:list", ANY_STAFF),
        Route("ratings:start", OFFICER, [draft.enterprise_id]),
        Route("ratings:detail", STAFF, [returned.pk]),
        Route("ratings:returned_case", STAFF, [returned.pk, returned.returns.get().pk]),
        Route("ratings:edit", OFFICER, [draft.pk]),
        Route("ratings:return", APPROVER, [waiting.pk]),
        Route("ratings:override", APPROVER, [waiting.pk]),
        Route("ratings:approve", APPROVER, [waiting.pk], "post", {"revision": 0}),
        *(
            Route(f"ratings:{name}", OFFICER, [draft.pk], "post", {"revision": 0})
            for name in ("preview", "refresh", "submit", "discard")
        ),
        Route("scale:edit", ADMIN),
        Route("scale:add", ADMIN),
        Route("scale:change", ADMIN, [grade.pk]),
        Route("scale:move", ADMIN, [grade.pk], "post", {"to": "up"}),
        Route("scale:remove", ADMIN, [grade.pk], "post"),
    ]
