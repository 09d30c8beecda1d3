"""Warning when a borrower's statements, as they now stand, would give it another grade."""

from django.db.models import F
from django.utils import timezone

from scoring.files.cases import Document
from scoring.methods.case import System
from scoring.methods.financials.indicators import is_computed
from scoring.methods.wording import Message
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating
from scoring.models.warnings import EarlyWarning
from scoring.services import jobs
from scoring.services.financials import measurements
from scoring.services.grading import ratings
from scoring.services.systems import versions

from . import causes, warnings
from .warnings import Kind


def review(actor: User | None, enterprise: Enterprise) -> None:
    """Call with the enterprise locked, after saving or withdrawing statements."""
    if enterprise.current_rating is None:
        return
    found = _warning_for(enterprise, enterprise.current_rating)
    earlier = EarlyWarning.objects.filter(enterprise=enterprise, kind=Kind.STATEMENTS)
    if found:
        earlier = earlier.exclude(cause=found.cause, detail=found.detail)
    warnings.lapse(earlier, actor)
    warnings.raise_all([found] if found else [])


@jobs.handler("review-late-statements", daily=True)
def _review_late(run: jobs.Run) -> None:
    """Statements saved while a rating waited for approval were not checked against that rating."""
    waited = F("current_rating__submitted_at"), F("current_rating__decided_at")
    late = Enterprise.objects.filter(statements__created_at__range=waited)
    for pk in set(late.values_list("pk", flat=True)):
        with run.holding():
            review(None, warnings.lock_borrowers([pk])[pk])


def _warning_for(enterprise: Enterprise, rating: Rating) -> EarlyWarning | None:
    system = versions.load(rating.version).system
    [measured] = measurements.measure_many(system, [enterprise], timezone.localdate(), with_sources=False)
    if not measured.statements or measured.statements == rating.inputs.get("statements"):
        return None
    answers = _answers_now(system, rating.inputs, measured.answers)
    grade = ratings.outcome(rating.version, {"answers": answers, "facts": measured.facts})["model_grade"]
    # An override may have foreseen the move.
    if grade in ("", rating.model_grade, rating.final_grade):
        return None
    detail = Message(
        "With the statements to %(date)s, the model's grade would go from %(was)s to %(now)s.",
        date=measured.period,
        was=system.grade_named(rating.model_grade).name,
        now=system.grade_named(grade).name,
    )
    newest = max(statement["id"] for statement in measured.statements)
    return causes.about_borrower(enterprise, Kind.STATEMENTS, newest, detail, measured.period)


def _answers_now(system: System, inputs: Document, measured: Document) -> Document:
    """Experts' scores stay. So does a typed value, until the statements give a new figure in its place."""
    answers = dict(inputs["answers"])
    for leaf in system.leaves:
        if not (leaf.measured and is_computed(leaf.source)):
            continue
        source, fresh = inputs.get("sources", {}).get(leaf.code, {}), measured.get(leaf.code)
        is_news = fresh is not None and ("computed" not in source or source["computed"] != fresh["value"])
        if source.get("kind") != "typed" or is_news:
            answers.pop(leaf.code, None)
            answers.update({leaf.code: fresh} if fresh else {})
    return answers
