"""The rules of a rating's life. None reads the database, so one rating and a batch can share them."""

import math
from calendar import monthrange
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone

from scoring.files.cases.fields import is_text
from scoring.files.figures import percent
from scoring.methods.case import Grade, Node, System
from scoring.methods.grading import TOLERANCE
from scoring.methods.wording import Message, Refusal, Text
from scoring.models.accounts import User
from scoring.models.chains import Deal
from scoring.models.indexes import IndexVersion
from scoring.models.ratings import Rating

EARLIEST_DATE = date(2000, 1, 1)
LONGEST_NOTE = 2000
DUE_SOON_DAYS = 30


def label(node: Node) -> Text:
    """A node's code and name, in a form that a stored message keeps in both languages."""
    zh, en = node.name.zh or node.name.en, node.name.en or node.name.zh
    return Text(f"{node.code} {zh}".strip(), f"{node.code} {en}".strip())


def is_answered(answer: Mapping[str, Any] | None) -> bool:
    """A value that a stated rule counts as worst is an answer too."""
    answer = answer or {}
    return answer.get("value") is not None or any(answer.get(key) for key in ("scores", "votes", "counted_as_worst"))


def missing_required(system: System, answers: Mapping[str, Any]) -> list[Node]:
    return [leaf for leaf in system.leaves if leaf.missing == "required" and not is_answered(answers.get(leaf.code))]


def covers(system: System, coverage: Any) -> Any:
    """For one coverage or an array. Weights that add up to the minimum on paper may fall short by a rounding error."""
    return coverage >= system.min_coverage - TOLERANCE


def lacks_reason(source: Mapping[str, Any]) -> bool:
    """A typed value that replaces a computed one must say why."""
    return "computed" in source and not source.get("reason")


def submission_faults(system: System, inputs: Mapping[str, Any], coverage: float | None) -> list[Message]:
    """What is wrong with the answers themselves. `coverage` is None when nothing is rated."""
    faults = [
        Message("%(indicator)s is required and has no answer.", indicator=label(leaf))
        for leaf in missing_required(system, inputs.get("answers", {}))
    ]
    sources = inputs.get("sources", {})
    faults += [
        Message("Say why a typed value replaces the computed one for %(indicator)s.", indicator=label(leaf))
        for leaf in system.leaves
        if leaf.code in sources and lacks_reason(sources[leaf.code])
    ]
    if coverage is None:
        faults.append(Message("No indicator has an answer yet."))
    elif not covers(system, coverage):
        faults.append(
            Message(
                "The answers cover %(coverage)s of the weight; this index system needs at least %(minimum)s.",
                # 79.96% must not be shown as the 80% that it misses.
                coverage=percent(min(coverage, system.min_coverage - 0.001)),
                minimum=percent(system.min_coverage),
            )
        )
    return faults


def check_published(version: IndexVersion) -> None:
    if version.state != IndexVersion.State.PUBLISHED:
        raise Refusal("%(version)s is a draft or retired, so it starts no rating.", version=version).about("version")


def check_version(version: IndexVersion, deal: Deal | None) -> None:
    """Refuse a version that cannot start a rating of this subject."""
    check_published(version)
    if version.subject == IndexVersion.Subject.DEAL and deal is None:
        raise Refusal("%(version)s rates deals, not borrowers.", version=version).about("version")
    if version.subject == IndexVersion.Subject.BORROWER and deal is not None:
        raise Refusal("%(version)s rates borrowers, not deals.", version=version).about("version")


def check_date(as_of: date) -> None:
    if not EARLIEST_DATE <= as_of <= timezone.localdate():
        raise Refusal("The rating date must be from %(earliest)s to today.", earliest=EARLIEST_DATE).about("as_of")


def order_faults(rating: Rating, current: Rating | None) -> list[Message]:
    """Why `rating` cannot supersede `current`. On one rating date, the later submission is the newer."""
    if current is None:
        return []
    if rating.as_of < current.as_of:
        return [
            Message("The current rating is dated %(date)s, and an older rating cannot replace it.", date=current.as_of)
        ]
    waiting_since = rating.submitted_at if rating.state == Rating.State.SUBMITTED else None
    if (
        rating.as_of == current.as_of
        and waiting_since
        and current.submitted_at
        and waiting_since < current.submitted_at
    ):
        return [Message("A rating of the same date was submitted later and approved, so this one cannot replace it.")]
    return []


def check_independent(rating: Rating, approver: User) -> None:
    if rating.submitted_by_id == approver.pk:
        raise Refusal("You submitted this rating, so another approver must decide it.")


def valid_until(as_of: date) -> date:
    """The last valid day: the day before the same date some months on, or the end of a month too short for it."""
    year, month = divmod(as_of.year * 12 + as_of.month - 1 + settings.RATING_VALID_MONTHS, 12)
    days = monthrange(year, month + 1)[1]
    return date(year, month + 1, days) if as_of.day > days else date(year, month + 1, as_of.day) - timedelta(days=1)


def capped_at(system: System, facts: Mapping[str, float]) -> Grade | None:
    """The best grade that the caps allow, if any is met."""
    met = [system.grade_named(cap.grade) for cap in system.caps if facts.get(cap.fact, -math.inf) >= cap.at_least]
    return min(met, key=lambda grade: grade.start, default=None)


def override_fault(system: System, model_grade: str, facts: Mapping[str, float], grade: str) -> Message | None:
    """Why the model's grade cannot be overridden to `grade`. Notches are the index system's own grades."""
    places = {each.key: place for place, each in enumerate(system.grades)}
    if grade not in places:
        return Message("Choose one of this index system's grades.")
    if grade == model_grade:
        return Message("That is the model's own grade. Approve the rating without an override.")
    if (cap := capped_at(system, facts)) and places[grade] < places[cap.key]:
        return Message("A cap limits this rating to %(grade)s, and an override cannot beat a cap.", grade=cap.name)
    best = places[model_grade] - settings.OVERRIDE_MAX_NOTCHES_UP
    if places[grade] < best:
        return Message("An override can raise this rating to %(grade)s at most.", grade=system.grades[best].name)
    return None


def override_grades(system: System, model_grade: str, facts: Mapping[str, float]) -> list[Grade]:
    return [grade for grade in system.grades if not override_fault(system, model_grade, facts, grade.key)]


def checked_note(note: str, field: str) -> str:
    """The words that a decision must come with."""
    note = note.strip()
    if not note:
        raise Refusal("Give the reason in words.").about(field)
    if len(note) > LONGEST_NOTE or not is_text(note):
        raise Refusal("The reason must be plain text of at most %(limit)s characters.", limit=LONGEST_NOTE).about(field)
    return note
