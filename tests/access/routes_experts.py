from django.utils import timezone

from scoring.models.panels import Assignment, Expert, Panel, Round
from tests import builders
from tests.access.route import ADMIN, EVERYONE, OFFICER, SIGNED_IN, STAFF, Route

EXPERT = frozenset({"expert"})


def routes(cast):
    today = timezone.localdate()
    expert, _ = Expert.objects.get_or_create(user=cast.expert, defaults={"name": "Staff expert"})
    panel = Panel.objects.create(version=builders.draft(cast, "luo"), due_on=today, created_by=cast.admin)
    Round.objects.create(panel=panel, number=1)
    rating = builders.rating(cast, builders.published(cast, "mou"), state="draft")
    seat = Assignment.objects.create(expert=expert, panel=panel, due_on=today).pk
    sheet = Assignment.objects.create(expert=expert, rating=rating, due_on=today).pk
    return [
        Route("experts:home", SIGNED_IN),
        Route("experts:open", EVERYONE),
        Route("experts:task", EXPERT, [seat]),
        Route("experts:task", EXPERT, [sheet]),
        *(Route(f"experts:{name}", EXPERT, [seat]) for name in ("offline", "questionnaire")),
        *(Route(f"experts:{name}", EXPERT, [seat], "post") for name in ("submit", "reopen", "offline")),
        *(Route(f"experts:{name}", EXPERT, [seat, "A1"]) for name in ("group", "proposal")),
        *(Route(f"experts:{name}", EXPERT, [seat, "A1"], "post") for name in ("save_pair", "mend")),
        Route("experts:save_score", EXPERT, [sheet], "post"),
        Route("experts:link", ADMIN, [seat], "post", {"action": "renew"}),
        Route("experts:link", OFFICER, [sheet], "post", {"action": "renew"}),
        Route("scoresheets:overview", STAFF, [rating.pk]),
        Route("scoresheets:overview", OFFICER, [rating.pk], "post"),
        Route("scoresheets:withdraw", OFFICER, [rating.pk, sheet], "post"),
    ]
