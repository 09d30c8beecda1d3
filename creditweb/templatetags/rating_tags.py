"""A rating's state, grade, buttons and history, for any page that shows one."""

from typing import Any

from django import template
from django.db.models import Count
from django.utils.html import format_html
from django.utils.translation import gettext

from creditweb.officers.ratings.fetching import rating_url
from scoring.files.figures import BLANK
from scoring.methods.grading import format_score
from scoring.methods.wording import Message
from scoring.models.batches import Batch
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating
from scoring.services.grading import approvals, rating_inputs, rating_rules, ratings, standing
from scoring.services.systems import versions

register = template.Library()
register.filter("rating_url", rating_url)
HISTORY_ROWS = 20


@register.filter
def rating_score(rating: Rating) -> str:
    return BLANK if rating.score is None else format_score(rating.score, versions.load(rating.version).system)


@register.simple_tag
def rating_state(rating: Rating) -> str:
    tone, words = ("bad", gettext("Expired")) if rating.is_expired else (rating.state, rating.get_state_display())
    return format_html('<span class="tag tag-{}">{}</span>', tone, words)


@register.inclusion_tag("ratings/_grade.html")
def rating_grade(rating: Rating) -> dict[str, Any]:
    """The master grade, the index system's own name for it where that differs, and any grade that was overridden."""
    names = {grade.key: str(grade.name) for grade in versions.load(rating.version).system.grades}
    own = names.get(rating.final_grade, "")
    return {
        # Until it is submitted, a grade may rest on a single answer, so it gets no colour.
        "master": None if rating.is_editable or rating.state == Rating.State.DISCARDED else rating.grade,
        "letters": rating.grade.name if rating.grade else "",
        "own": "" if rating.grade and own == rating.grade.name else own,
        "model": names.get(rating.model_grade) if rating.overridden else "",
    }


@register.inclusion_tag("ratings/_actions.html", takes_context=True)
def rating_actions(context: template.RequestContext, rating: Rating, marked: bool = False) -> dict[str, Any]:
    """`marked` is for a page that already says when the borrower is in default."""
    user: Any = context.request.user
    waiting = rating.state == Rating.State.SUBMITTED
    may_edit = user.is_officer and rating.is_editable
    may_decide = user.is_approver and waiting and rating.submitted_by_id != user.pk
    faults = approvals.faults(rating) if may_edit else []
    cautions = rating_inputs.warnings(rating.inputs) if waiting or rating.is_editable else []
    if waiting:
        faults = rating_rules.order_faults(rating, ratings.current_for(rating))
        cautions += approvals.cautions(rating)
    sheets = rating.assignments.aggregate(asked=Count("pk"), sent=Count("submitted_at"))
    if may_edit and sheets["sent"] < sheets["asked"]:
        cautions.append(Message("Some experts have not sent their scores. Once you submit, they no longer can."))
    live = rating.state not in (Rating.State.SUPERSEDED, Rating.State.DISCARDED)
    return {
        "rating": rating,
        "user": user,
        "csrf_token": context.get("csrf_token"),
        "may_edit": may_edit,
        "may_decide": may_decide,
        "faults": faults,
        "drift": approvals.drift(rating) if may_edit else None,
        "cautions": cautions,
        "in_default": live and not marked and standing.in_default(rating.enterprise),
        "successor": ratings.current_for(rating) if rating.state == Rating.State.SUPERSEDED else None,
        "returns": rating.returns.count(),
        "sheets": sheets,
        "batch": rating.batch_id and Batch.objects.visible_to(user).filter(pk=rating.batch_id).first(),
    }


@register.inclusion_tag("ratings/_history.html", takes_context=True)
def rating_history(
    context: template.RequestContext, enterprise: Enterprise, deal: Deal | None = None
) -> dict[str, Any]:
    """A deal's ratings, or all of a borrower's, with those of its deals marked as such."""
    found = (deal or enterprise).ratings.all().for_lists().order_by("-as_of", "-pk")
    rows = list(found[: HISTORY_ROWS + 1])
    return {
        "enterprise": enterprise,
        "deal": deal,
        "ratings": rows[:HISTORY_ROWS],
        "more": len(rows) > HISTORY_ROWS,
        "may_start": getattr(context.request.user, "is_officer", False) and not (deal and deal.closed_on),
    }
