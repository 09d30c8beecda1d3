from datetime import timedelta

from django.utils import timezone

from scoring.models.panels import Expert
from scoring.models.ratings import Rating
from scoring.services.experts import answering, scoresheets
from scoring.services.systems import versions

from .people import Cast


def load(cast: Cast) -> None:
    """Ask the demo's expert to score one of the officer's drafts."""
    drafts = Rating.objects.visible_to(cast.officer).filter(state=Rating.State.DRAFT).order_by("pk")
    for rating in drafts:
        if answering.scored_leaves(versions.load(rating.version).system):
            experts, due_on = Expert.objects.filter(user=cast.expert), timezone.localdate() + timedelta(days=5)
            scoresheets.ask(actor=cast.officer, rating=rating, experts=experts, due_on=due_on)
            return
