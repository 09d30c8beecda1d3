"""A draft rating: starting it, saving what the officer typed, measuring it again, and discarding it."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.files.cases import Document, read_answers
from scoring.methods.rating import rate
from scoring.methods.wording import Refusal
from scoring.models.accounts import Role, User
from scoring.models.audit import AuditEntry
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import EDITABLE_STATES, Rating, RatingQuerySet
from scoring.services import audit
from scoring.services.systems import versions

from . import rating_inputs, rating_locks, rating_rules, replay

STARTED = audit.action("rating.started", gettext_noop("Started a rating"))
SAVED = audit.action("rating.saved", gettext_noop("Saved a rating's values and scores"))
DISCARDED = audit.action("rating.discarded", gettext_noop("Discarded a rating"))
_SUMMARY = ("as_of", "score", "model_grade")


def of_subject(enterprise: Enterprise, deal: Deal | None) -> RatingQuerySet:
    """The borrower's own ratings, or the deal's."""
    return Rating.objects.filter(enterprise=enterprise, deal=deal)


def current_for(rating: Rating) -> Rating | None:
    """The rating that this one would supersede."""
    return of_subject(rating.enterprise, rating.deal).current().defer("typed", "inputs", "result").first()


def outcome(version: IndexVersion, inputs: Document) -> dict[str, Any]:
    """The `Rating` fields that follow from these inputs; all empty while nothing is rated."""
    loaded = versions.load(version)
    system, answers = loaded.system, inputs["answers"]
    weighed = (leaf for leaf in system.leaves if loaded.weights.overall[leaf.code] > 0)
    if not any(leaf.missing == "worst" or rating_rules.is_answered(answers.get(leaf.code)) for leaf in weighed):
        return {"score": None, "coverage": None, "result": None, "model_grade": "", "final_grade": "", "grade": None}
    result = rate(read_answers(system, answers, inputs["facts"]), loaded.weights)
    master = MasterGrade.objects.filter(name=result.grade.master).first()
    return {**replay.stored_fields(result), "final_grade": result.grade.key, "grade": master}


def fresh_inputs(rating: Rating) -> Document:
    """The inputs that the rating would have if it were measured now."""
    return rating_inputs.combine(versions.load(rating.version).system, rating_inputs.gather(rating), rating.typed)


@transaction.atomic
def start(
    *,
    actor: User,
    enterprise: Enterprise,
    version: IndexVersion,
    as_of: date,
    deal: Deal | None = None,
    typed: rating_inputs.Typed | None = None,
    another: bool = False,
) -> Rating:
    """A draft, already measured. Where one is in progress for the same subject, a second needs `another`."""
    enterprise = rating_locks.lock_enterprise(actor, Role.OFFICER, enterprise.pk)
    version = IndexVersion.objects.defer("definition").get(pk=version.pk)
    if deal is not None:
        deal = enterprise.deals.filter(pk=deal.pk, closed_on=None).first()
        if deal is None:
            raise Refusal("Only an open deal of this borrower can be rated.").about("deal")
    rating_rules.check_version(version, deal)
    if not another and of_subject(enterprise, deal).in_progress().exists():
        raise Refusal("A rating is already in progress. Continue it, or confirm that you want another.").about(
            "another"
        )
    rating = Rating(enterprise=enterprise, deal=deal, version=version, as_of=as_of, created_by=actor)
    _check_date(rating)
    _fill(rating, typed or {})
    rating.save()
    after = {"version": version.pk, **audit.snapshot(rating, _SUMMARY), **_by_indicator(rating.typed, {})}
    audit.record(actor, STARTED, rating, after=after)
    return rating


@transaction.atomic
def save(
    *,
    actor: User,
    rating: Rating,
    revision: int | None,
    typed: rating_inputs.Typed | None = None,
    as_of: date | None = None,
) -> Rating:
    """Measure a draft or returned rating again. `typed`, if given, replaces all that was typed before."""
    rating = rating_locks.lock(actor, Role.OFFICER, rating, EDITABLE_STATES, revision)
    before, was_typed = audit.snapshot(rating, _SUMMARY), rating.typed
    if as_of is not None and as_of != rating.as_of:
        rating.as_of = as_of
        _check_date(rating)
    _fill(rating, was_typed if typed is None else typed)
    rating.revision += 1
    rating.save()
    audit.record(
        actor,
        SAVED,
        rating,
        before={**before, **_by_indicator(was_typed, rating.typed)},
        after={**audit.snapshot(rating, _SUMMARY), **_by_indicator(rating.typed, was_typed)},
    )
    return rating


@transaction.atomic
def discard(*, actor: User, rating: Rating, revision: int | None) -> None:
    """Delete a draft. One that was ever submitted, or holds experts' submitted sheets, is kept as discarded."""
    rating = rating_locks.lock(actor, Role.OFFICER, rating, EDITABLE_STATES, revision)
    discarding_entry(actor, rating).save()
    if rating.state == Rating.State.DRAFT and not rating.assignments.exclude(submitted_at=None).exists():
        rating.delete()
    else:
        Rating.objects.filter(pk=rating.pk).advance(state=Rating.State.DISCARDED)


def discarding_entry(actor: User, rating: Rating) -> AuditEntry:
    before = audit.snapshot(rating, ("state", "enterprise", *_SUMMARY))
    return audit.entry(actor, DISCARDED, rating, before=before, after={"state": Rating.State.DISCARDED})


def _check_date(rating: Rating) -> None:
    rating_rules.check_date(rating.as_of)
    if faults := rating_rules.order_faults(rating, current_for(rating)):
        raise Refusal.listing(faults).about("as_of")


def _fill(rating: Rating, typed: rating_inputs.Typed) -> None:
    rating_inputs.check_typed(versions.load(rating.version).system, typed)
    rating.inputs = {"origins": rating_inputs.origins_kept(rating.inputs, rating.typed, typed)}
    rating.typed = {code: dict(entry) for code, entry in typed.items()}
    rating.inputs = fresh_inputs(rating)
    for name, value in outcome(rating.version, rating.inputs).items():
        setattr(rating, name, value)


def _by_indicator(typed: rating_inputs.Typed, other: rating_inputs.Typed) -> Document:
    """The entries that `other` does not share, for the audit log."""
    return {f"typed.{code}": entry for code, entry in typed.items() if other.get(code) != entry}
