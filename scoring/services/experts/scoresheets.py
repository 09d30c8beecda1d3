"""Asking experts to score the enterprise of a rating, and keeping their scores."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.files.questionnaires.scales import check_score
from scoring.methods.limits import MAX_EXPERTS
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.panels import Assignment, Expert
from scoring.models.ratings import Rating
from scoring.models.responses import ScoreSheet
from scoring.services import audit
from scoring.services.systems import versions
from scoring.services.weighing import panels

from . import answering, links
from .answering import scored_leaves

ASKED = audit.action("sheet.asked", gettext_noop("Asked an expert for scores"))
EXPERT_ADDED = audit.action("sheet.expert_added", gettext_noop("Added an expert to score an enterprise"))
WITHDRAWN = audit.action("sheet.withdrawn", gettext_noop("Withdrew a request for scores"))
SAVED = audit.action("sheet.saved", gettext_noop("Saved scores"))


def collected(rating: Rating) -> dict[str, list[Any]]:
    """By leaf code, the scores or level places from the submitted sheets. "Cannot judge" is left out."""
    sheets = ScoreSheet.objects.filter(assignment__rating=rating, assignment__submitted_at__isnull=False)
    found: dict[str, list[Any]] = {}
    for scores in sheets.order_by("assignment").values_list("scores", flat=True):
        for code, score in scores.items():
            if score is not None:
                found.setdefault(code, []).append(score)
    return found


@transaction.atomic
def ask(
    *,
    actor: User,
    rating: Rating,
    due_on: date,
    experts: Iterable[Expert] = (),
    newcomer: Mapping[str, str] | None = None,
) -> list[Assignment]:
    """Give each expert a sheet and a link. `newcomer` has the name, organisation and email of one more."""
    rating = _lock_rating(actor, rating)
    if not scored_leaves(versions.load(rating.version).system):
        raise Refusal("This index system has no indicator that experts score.")
    panels.check_due(due_on)
    chosen = [*experts, *([_add_expert(actor, newcomer)] if newcomer else [])]
    if not chosen:
        raise Refusal("Choose an expert, or add a new one.")
    asked = set(rating.assignments.values_list("expert", flat=True))
    fresh = [expert for expert in dict.fromkeys(chosen) if expert.pk not in asked]
    if len(asked) + len(fresh) > MAX_EXPERTS:
        raise Refusal("%(count)s experts; the limit is %(limit)s.", count=len(asked) + len(fresh), limit=MAX_EXPERTS)
    made = []
    for expert in fresh:
        if not expert.is_active:
            raise Refusal("%(expert)s is no longer active.", expert=expert).about("experts")
        assignment = Assignment.objects.create(expert=expert, rating=rating, due_on=due_on)
        audit.record(actor, ASKED, assignment, after=audit.snapshot(assignment, ("expert", "rating", "due_on")))
        made.append(links.issue(actor=actor, assignment=assignment))
    return made


@transaction.atomic
def withdraw(*, actor: User, assignment: Assignment) -> None:
    """Take back a request. Submitted scores stay, so that nobody can drop the ones they dislike."""
    _lock_rating(actor, answering.rating_of(assignment))
    assignment = answering.lock(assignment)
    if assignment.submitted_at:
        raise Refusal("%(expert)s has already submitted scores, so the request stays.", expert=assignment.expert)
    audit.record(actor, WITHDRAWN, assignment, before={"scores": answering.scores_of(assignment)})
    assignment.delete()


@transaction.atomic
def save(
    *,
    assignment: Assignment,
    scores: Mapping[str, Any],
    revision: int | None,
    seen: Mapping[str, Any] | None = None,
) -> ScoreSheet:
    """Store scores by leaf code. From a stale `revision`, only those that are still as the page had `seen` them."""
    assignment = answering.lock_for_answers(assignment)
    system = answering.system_of(assignment)
    known = {leaf.code for leaf in scored_leaves(system)}
    for code, score in scores.items():
        if code not in known:
            raise Refusal("The index system has no indicator %(node)s.", node=code)
        check_score(score, system.evaluation)
    sheet, _ = ScoreSheet.objects.get_or_create(assignment=assignment)
    changes = answering.changes_among(scores, sheet.scores, seen or {}, stale=revision not in (None, sheet.revision))
    if not changes:
        return sheet
    before = {code: sheet.scores[code] for code in changes if code in sheet.scores}
    sheet.scores.update(changes)
    sheet.revision += 1
    sheet.save()
    audit.record(answering.actor_of(assignment), SAVED, assignment, before=before, after=changes)
    return sheet


def _add_expert(actor: User, details: Mapping[str, str]) -> Expert:
    fields = {name: details.get(name, "").strip() for name in ("name", "organisation", "email")}
    if not fields["name"]:
        raise Refusal("Give the new expert's name.").about("name")
    if fields["email"] and (known := Expert.objects.filter(email__iexact=fields["email"]).first()):
        raise Refusal("%(expert)s is already in the directory with this address.", expert=known).about("email")
    expert = Expert.objects.create(**fields)
    audit.record(actor, EXPERT_ADDED, expert, after=fields)
    return expert


def _lock_rating(actor: User, rating: Rating) -> Rating:
    current = Rating.objects.visible_to(actor).select_for_update(of=["self"]).filter(pk=rating.pk).first()
    if current is None or not actor.is_officer:
        raise Refusal("Only an officer of the enterprise's branch can ask experts for scores.")
    if not current.is_editable:
        raise Refusal("This rating is submitted, so its score sheets cannot change.")
    return current
