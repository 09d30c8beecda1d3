"""Replaying approved ratings, to find any that no longer gives its stored result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_noop

from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.models.jobs import Job
from scoring.models.ratings import Rating
from scoring.services import audit, jobs
from scoring.services.grading import replay

VERIFIED = audit.action("system.verified", gettext_noop("Replayed the approved ratings"))
# Another machine's arithmetic may differ in the last digits.
_TOLERANCE = 1e-9
_LISTED_ON_THE_PAGE = 200


@dataclass
class Verdict:
    checked: int = 0
    # By rating id.
    mismatches: dict[int, Message] = field(default_factory=dict)


def verify(progress: Callable[[float], None] = lambda share: None) -> Verdict:
    """Replay every rating that was ever approved."""
    ratings = Rating.objects.filter(state__in=[Rating.State.APPROVED, Rating.State.SUPERSEDED]).order_by("pk")
    versions = IndexVersion.objects.in_bulk()
    total, last, verdict = ratings.count(), 0, Verdict()
    # In pages, since reporting progress is a write, which SQLite refuses under an open cursor's old snapshot.
    while page := list(ratings.filter(pk__gt=last)[:1000]):
        for rating in page:
            rating.version = versions.get(rating.version_id) or rating.version
            if fault := mismatch(rating):
                verdict.mismatches[rating.pk] = fault
        last, verdict.checked = page[-1].pk, verdict.checked + len(page)
        progress(verdict.checked / max(total, verdict.checked))
    return verdict


def mismatch(rating: Rating) -> Message | None:
    try:
        replayed = replay.stored_fields(replay.result_of(rating))
    except Refusal as refusal:
        return refusal.messages[0]
    if not _same(rating.score, replayed["score"]) or rating.model_grade != replayed["model_grade"]:
        return Message(
            "Stored as %(stored)s, but its inputs now give %(replayed)s.",
            stored=f"{rating.model_grade} {rating.score}",
            replayed=f"{replayed['model_grade']} {replayed['score']}",
        )
    if not rating.overridden and rating.final_grade != rating.model_grade:
        return Message("Its final grade differs from the model's, but it has no override.")
    if not all(_same(getattr(rating, name), value) for name, value in replayed.items()):
        return Message("The score and grade match, but the stored workings do not.")
    return None


def request_verification(*, actor: User) -> Job:
    return jobs.enqueue("verify", {}, owner=actor)


@jobs.handler("verify")
def _verify_in_background(run: jobs.Run) -> None:
    verdict = verify(run.progress)
    counts = {"checked": verdict.checked, "mismatched": len(verdict.mismatches)}
    listed = [[pk, fault.as_data()] for pk, fault in list(verdict.mismatches.items())[:_LISTED_ON_THE_PAGE]]
    with run.finishing({**counts, "listed": listed}):
        audit.record(run.job.owner, VERIFIED, after=counts)


def _same(stored: Any, replayed: Any) -> bool:
    if isinstance(stored, dict) and isinstance(replayed, dict):
        return all(_same(stored.get(key), value) for key, value in replayed.items())
    if isinstance(stored, list) and isinstance(replayed, list):
        return len(stored) == len(replayed) and all(map(_same, stored, replayed))
    if isinstance(stored, int | float) and isinstance(replayed, int | float):
        return math.isclose(stored, replayed, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    return bool(stored == replayed)
