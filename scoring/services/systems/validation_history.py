"""The bank's own ratings and defaults as arrays. Rows are read a block at a time, never as model instances."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypedDict

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone

from scoring.files.stored_answers import AnswerStack, carried_over
from scoring.methods.arrays import Flags, Floats, Integers
from scoring.methods.case import Case, System
from scoring.methods.grading import NO_GRADE
from scoring.methods.validation.outcomes import Dated, Days, Use, follow_up
from scoring.methods.wording import Message
from scoring.models.enterprises import CreditEvent
from scoring.models.indexes import IndexVersion
from scoring.models.ratings import Rating

from . import versions

Progress = Callable[[float], object]
_DECIDED = (Rating.State.APPROVED, Rating.State.SUPERSEDED)
_BLOCK_ROWS = 2000
_EPOCH = date(1970, 1, 1).toordinal()


class Selection(TypedDict):
    """How many ratings were found, left out and used. Plain JSON data."""

    today: str
    found: int
    undecided: int
    in_default: int
    unfinished: int
    unfinished_defaults: int
    repeated: int
    used: int
    # Of those used: the first and last day of approval, and [version number, count].
    first_day: str | None
    last_day: str | None
    versions: list[list[int]]


@dataclass(frozen=True, eq=False)
class Sample:
    """The ratings that are used, by rising id."""

    ids: Integers
    days: Days
    defaulted: Flags
    made_with: list[IndexVersion]
    selection: Selection


@dataclass(frozen=True, eq=False)
class Stored:
    """What a sample's ratings hold. Scores and grades are those of the version that each was made with."""

    case: Case
    scores: Floats
    grades: Integers
    overridden: Flags
    warnings: list[Message]


def select(candidates: QuerySet[IndexVersion], months: int, progress: Progress = lambda fraction: None) -> Sample:
    """The ratings made with these versions that can be followed up for `months`."""
    by_id = {version.pk: version for version in candidates.defer("definition")}
    rows = _read_rows(list(by_id), progress)
    ids, borrowers, version_ids, days = rows[rows[:, 3] >= 0].T
    dates, today = days.astype("datetime64[D]"), timezone.localdate()
    outcomes = follow_up(Dated(borrowers, dates), *_read_events(), months, today)
    used, unfinished = outcomes.uses == Use.USED, outcomes.uses == Use.UNFINISHED
    counts = Counter(version_ids[used].tolist())
    selection = Selection(
        today=today.isoformat(),
        found=len(rows),
        undecided=len(rows) - len(ids),
        in_default=int((outcomes.uses == Use.IN_DEFAULT).sum()),
        unfinished=int(unfinished.sum()),
        unfinished_defaults=int(outcomes.defaulted[unfinished].sum()),
        repeated=int((outcomes.uses == Use.REPEATED).sum()),
        used=int(used.sum()),
        first_day=str(dates[used].min()) if counts else None,
        last_day=str(dates[used].max()) if counts else None,
        versions=sorted([by_id[pk].number, count] for pk, count in counts.items()),
    )
    return Sample(ids[used], dates[used], outcomes.defaulted[used], [by_id[pk] for pk in sorted(counts)], selection)


def read(sample: Sample, system: System, progress: Progress = lambda fraction: None) -> Stored:
    """The sample's answers as a case of `system`."""
    size = len(sample.ids)
    carried = {version.pk: carried_over(versions.load(version).system, system) for version in sample.made_with}
    places = {grade.key: place for place, grade in enumerate(system.grades)}
    stack = AnswerStack(system, size)
    scores, grades, overridden = np.empty(size), np.empty(size, dtype=np.intp), np.empty(size, dtype=bool)
    fields = ("version", "inputs__answers", "inputs__facts", "score", "model_grade", "override_reason")
    for start in range(0, size, _BLOCK_ROWS):
        progress(start / size)
        block = slice(start, start + _BLOCK_ROWS)
        rows = Rating.objects.filter(pk__in=sample.ids[block].tolist()).order_by("pk").values_list(*fields)
        version_ids, answers, facts, scores[block], keys, reasons = zip(*rows, strict=True)
        kept = [_only(each or {}, carried[pk]) for pk, each in zip(version_ids, answers, strict=True)]
        stack.put(block, kept, facts)
        grades[block] = [places.get(key, NO_GRADE) for key in keys]
        overridden[block] = [bool(reason) for reason in reasons]
    return Stored(stack.case(), scores, grades, overridden, list(_warn_of_changes(sample.made_with, carried, system)))


def _read_rows(version_ids: list[int], progress: Progress) -> Integers:
    """Each rating's id, borrower, version, and day of approval since 1970 in the bank's time zone, or -1."""
    zone = timezone.get_default_timezone()
    last_id = Rating.objects.order_by("pk").values_list("pk", flat=True).last() or 0
    blocks = [np.zeros((0, 4), dtype=np.intp)]
    # By ranges of ids alone: SQLite cannot write progress while a cursor is open, and given the versions too, it
    # would walk their whole index for each block.
    for start in range(0, last_id + 1, 10 * _BLOCK_ROWS):
        progress(start / (last_id + 1))
        found = Rating.objects.filter(pk__gte=start, pk__lt=start + 10 * _BLOCK_ROWS).order_by("pk")
        rows = [
            (pk, borrower, version, at.astimezone(zone).toordinal() - _EPOCH if at and state in _DECIDED else -1)
            for pk, borrower, version, state, at in found.values_list(
                "pk", "enterprise", "version", "state", "decided_at"
            )
            if version in version_ids
        ]
        blocks.append(np.array(rows, dtype=np.intp).reshape(-1, 4))
    return np.concatenate(blocks)


def _read_events() -> tuple[Dated, Flags]:
    found = CreditEvent.objects.filter(kind__in=[CreditEvent.Kind.DEFAULT, CreditEvent.Kind.CURE]).order_by("pk")
    rows = [
        (borrower, day.toordinal() - _EPOCH, kind == CreditEvent.Kind.DEFAULT)
        for borrower, day, kind in found.values_list("enterprise", "date", "kind")
    ]
    borrowers, days, is_default = np.array(rows, dtype=np.intp).reshape(-1, 3).T
    return Dated(borrowers, days.astype("datetime64[D]")), is_default.astype(bool)


def _only(answers: Mapping[str, Any], codes: frozenset[str]) -> Mapping[str, Any]:
    return answers if answers.keys() <= codes else {code: answers[code] for code in answers.keys() & codes}


def _warn_of_changes(
    made_with: Sequence[IndexVersion], carried: Mapping[int, frozenset[str]], system: System
) -> Iterator[Message]:
    for version in made_with:
        if lost := [leaf.code for leaf in system.leaves if leaf.code not in carried[version.pk]]:
            yield Message(
                "Version %(number)s did not have these indicators, or measured them in another way, "
                "so they count as blank in its ratings: %(nodes)s.",
                number=version.number,
                nodes=", ".join(lost),
            )
