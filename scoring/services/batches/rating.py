"""Rating one chunk: measure its subjects, score them as arrays, and store the drafts."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext_noop

from scoring.files.cases import Document
from scoring.files.stored_answers import AnswerStack
from scoring.methods.case import System
from scoring.methods.grading import NO_GRADE
from scoring.methods.rating import rate_many
from scoring.methods.wording import Message
from scoring.models.accounts import Role
from scoring.models.batches import Batch, BatchStep
from scoring.models.chains import Deal
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import Rating
from scoring.services import audit, jobs
from scoring.services.financials import measurements
from scoring.services.grading import rating_inputs, rating_locks, rating_rules, replay
from scoring.services.systems import versions

from . import carrying, steps
from .carrying import Key
from .inserting import as_json, insert

RATED = audit.action("batch.rated", gettext_noop("Rated a part of a batch"))
IN_PROGRESS = Message("A rating is already in progress. Finish or discard it first.")
CLOSED = Message("Only an open deal of this borrower can be rated.")


class Scored(NamedTuple):
    """`Rating` fields, as they are written."""

    typed: str
    inputs: str
    result: str
    score: float
    coverage: float
    model_grade: str
    final_grade: str
    grade: int | None


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A chunk makes many small objects and few cycles. Searching them for cycles took a tenth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@jobs.handler("batch.rate")
@_without_collecting()
def _rate(run: jobs.Run) -> None:
    """An item is [enterprise, deal], and for a table's row also its number and its entries."""
    chunk = steps.take(run)
    step, batch = chunk.step, chunk.step.batch
    rating_rules.check_published(batch.version)
    keys = [(item[0], item[1]) for item in chunk.items]
    outcomes = list(_score(batch.version, *_gather(batch, keys, chunk.items)))
    with steps.finishing(run, chunk) as faults:
        hindrances, grades_before = _standing(step, keys)
        rows = []
        for key, item, outcome in zip(keys, chunk.items, outcomes, strict=True):
            verdict = hindrances.get(key) or outcome
            if isinstance(verdict, Scored):
                rows.append((*key, grades_before.get(key), *verdict))
            else:
                faults.append(steps.Fault(*key, verdict, line=item[2] if batch.filename else None))
        pattern = Rating(batch=batch, version=batch.version, as_of=batch.as_of, created_by=step.actor)
        insert(pattern, ["enterprise", "deal", "grade_before", *Scored._fields], rows)
        audit.record(step.actor, RATED, batch, after={"drafts": len(rows), "left_out": len(faults)})


def measure(system: System, keys: Sequence[Key], as_of: date) -> list[Document]:
    """Each subject's measured inputs, without their sources."""
    deals = Deal.objects.in_bulk([deal for _enterprise, deal in keys if deal])
    subjects = [deals[deal] if deal else enterprise for enterprise, deal in keys]
    found = measurements.measure_many(system, subjects, as_of, with_sources=False)
    return [rating_inputs.as_inputs(each, deals.get(key[1])) for each, key in zip(found, keys, strict=True)]


def _gather(batch: Batch, keys: list[Key], items: list[list[Any]]) -> tuple[list[Document], list[Document]]:
    """Each subject's typed entries and inputs. A table's entry goes before a carried one."""
    system = versions.load(batch.version).system
    measured = measure(system, keys, batch.as_of)
    carried = carrying.carried(system, keys, measured)
    all_typed, all_inputs = [], []
    for key, item, inputs in zip(keys, items, measured, strict=True):
        typed, origin = carried.get(key) or ({}, {})
        given = item[3] if batch.filename else {}
        if typed or given:
            origins = [{**origin, "codes": [code for code in typed if code not in given]}]
            if given:
                origins.append({"file": batch.filename, "line": item[2], "codes": list(given)})
            inputs["origins"] = [each for each in origins if each["codes"]]
            typed |= {
                code: {**entry, "reason": batch.reason} if "value" in entry else entry for code, entry in given.items()
            }
        all_typed.append(typed)
        all_inputs.append(rating_inputs.combine(system, rating_inputs.Evidence(inputs, {}), typed, brief=True))
    return all_typed, all_inputs


def _score(version: IndexVersion, typed: list[Document], inputs: list[Document]) -> Iterator[Scored | list[Message]]:
    """For each subject, its draft, or why it would be a draft that nobody could submit."""
    loaded = versions.load(version)
    system, stack = loaded.system, AnswerStack(loaded.system, len(inputs))
    stack.put(slice(None), [each["answers"] for each in inputs], [each["facts"] for each in inputs])
    rated = rate_many(stack.case(), loaded.weights)
    masters = dict(MasterGrade.objects.values_list("name", "pk"))
    node_scores = np.array([rated.nodes.scores[code] for code in system.nodes]).T.tolist()
    caps = {cap: met.tolist() for cap, met in rated.caps.items()}
    columns = (rated.score, rated.nodes.coverage, rated.grade, rated.uncapped_grade)
    for at, (score, coverage, place, uncapped) in enumerate(zip(*(each.tolist() for each in columns), strict=True)):
        if faults := rating_rules.submission_faults(system, inputs[at], None if score != score else coverage):
            yield [*faults, *rating_inputs.warnings(inputs[at])]
        elif place == NO_GRADE:
            yield [Message("The score %(score)s is below the lowest of the grades.", score=f"{score:.6g}")]
        else:
            grade, met = system.grades[place], [cap for cap, flags in caps.items() if flags[at]]
            result = replay.stored_result(node_scores[at], system.grades[uncapped], met)
            documents = as_json(typed[at]), as_json(inputs[at]), as_json(result)
            yield Scored(*documents, score, coverage, grade.key, grade.key, masters.get(grade.master))


def _standing(step: BatchStep, keys: list[Key]) -> tuple[dict[Key, list[Message]], dict[Key, int]]:
    """Lock the borrowers. Return what stands in the way of a new rating, and the current ratings' grades."""
    visible = rating_locks.lock_enterprises(step.actor, Role.OFFICER, {enterprise for enterprise, _deal in keys})
    hindrances, grades = dict[Key, list[Message]](), dict[Key, int]()
    theirs, draft = carrying.ratings_for(keys), Rating(as_of=step.batch.as_of)
    if not step.batch.another:
        # Asked this way round, PostgreSQL reads these borrowers' part of one index, and not every live rating.
        settled = (Rating.State.APPROVED, Rating.State.SUPERSEDED, Rating.State.DISCARDED)
        hindrances |= {
            key: [IN_PROGRESS] for key in theirs.exclude(state__in=settled).values_list("enterprise", "deal")
        }
    current: Any
    for current in theirs.current().values_list("enterprise", "deal", "grade", "as_of", "submitted_at", named=True):
        grades[current.enterprise, current.deal] = current.grade
        if faults := rating_rules.order_faults(draft, current):
            hindrances[current.enterprise, current.deal] = faults
    closed = Deal.objects.filter(pk__in=[deal for _enterprise, deal in keys if deal]).exclude(closed_on=None)
    hindrances |= {key: [CLOSED] for key in closed.values_list("borrower", "pk")}
    hindrances |= {key: [steps.OTHER_BRANCH] for key in keys if key[0] not in visible}
    return hindrances, grades
