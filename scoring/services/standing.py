"""Keeping each borrower's and deal's current grade."""

from scoring.models.chains import Deal
from scoring.models.enterprises import CreditEvent, Enterprise
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating


def in_default(enterprise: Enterprise) -> bool:
    """From a default event until the next cure."""
    last = enterprise.events.filter(kind__in=[CreditEvent.Kind.DEFAULT, CreditEvent.Kind.CURE]).last()
    return last is not None and last.kind == CreditEvent.Kind.DEFAULT


def refresh(enterprise: Enterprise) -> None:
    """Call inside the transaction that approved a rating or recorded a credit event."""
    enterprise = Enterprise.objects.select_for_update().get(pk=enterprise.pk)
    current = {rating.deal_id: rating for rating in enterprise.ratings.filter(state=Rating.State.APPROVED)}
    default = MasterGrade.objects.get(band=MasterGrade.Band.DEFAULT) if in_default(enterprise) else None

    own = current.get(None)
    Enterprise.objects.filter(pk=enterprise.pk).update(current_rating=own, grade=default or (own and own.grade))
    for deal in enterprise.deals.all():
        rating = current.get(deal.pk)
        Deal.objects.filter(pk=deal.pk).update(current_rating=rating, grade=rating and rating.grade)
