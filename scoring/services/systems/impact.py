"""What a draft would do to the current book: the stored answers of its system's ratings, rated again."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from scoring.methods.case import Answer, Case, Node, System
from scoring.methods.grading import NO_GRADE, TOLERANCE
from scoring.methods.rating import rate_many
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.jobs import Job
from scoring.models.ratings import Rating
from scoring.services import jobs

from . import publishing_checks, versions

JOB = "version.impact"
# A book up to this size is rated while the page loads.
INLINE_LIMIT = 2000
_BATCH = 2000
Effect = dict[str, Any]


def book_of(version: IndexVersion) -> QuerySet[Rating]:
    """The ratings in force that other versions of this system gave."""
    earlier = IndexVersion.objects.filter(system=version.system_id, subject=version.subject).exclude(pk=version.pk)
    return Rating.objects.filter(state=Rating.State.APPROVED, version__in=earlier.values("pk"))


def can_rate(obstacles: Sequence[publishing_checks.Obstacle]) -> bool:
    return all(obstacle.part == "panel" for obstacle in obstacles)


def effect_of(version: IndexVersion, progress: Callable[[float], None] = lambda fraction: None) -> Effect:
    """Model grades before and after, on the master scale.

    `moves` holds [from, to, count]. `movers` holds [rating id, old score, new score, from, to, notches down], the
    largest moves first. `gaps` holds [leaf code, reason, count] for indicators that had no answer to use.
    """
    if not can_rate(publishing_checks.obstacles(version)):
        raise Refusal("The effect can be worked out once the draft's faults are mended.")
    loaded, book = versions.load(version), book_of(version)
    new, total = loaded.system, book.count()
    ranks = dict(MasterGrade.objects.values_list("name", "rank"))
    moves: Counter[tuple[str, str]] = Counter()
    gaps: Counter[tuple[str, str]] = Counter()
    movers: list[list[Any]] = []
    done = thin = 0
    for earlier in IndexVersion.objects.filter(pk__in=book.values("version")):
        old = versions.load(earlier).system
        masters = {grade.key: grade.master for grade in old.grades}
        unusable = {leaf.code: reason for leaf in new.leaves if (reason := _why_unusable(leaf, new, old))}
        system = replace(new, tree=_skipping(new.tree, unusable))
        columns = ("pk", "score", "model_grade", "inputs__answers", "inputs__facts")
        rows = book.filter(version=earlier).values_list(*columns).iterator(_BATCH)
        while batch := list(islice(rows, _BATCH)):
            stored = [row[3] or {} for row in batch]
            answers = {}
            for leaf in new.leaves:
                if leaf.code in unusable:
                    gaps[leaf.code, unusable[leaf.code]] += len(batch)
                    continue
                given = [each.get(leaf.code) or {} for each in stored]
                answers[leaf.code] = _answer(given, leaf, new, old)
                gaps[leaf.code, "blank"] += sum(not _is_answered(each) for each in given)
            facts = {cap.fact: np.array([(row[4] or {}).get(cap.fact) for row in batch], float) for cap in new.caps}
            rated = rate_many(Case(system, answers, facts, len(batch)), loaded.weights)
            graded = rated.grade != NO_GRADE
            thin += int((graded & (rated.nodes.coverage < new.min_coverage - TOLERANCE)).sum())
            for row, place, score in zip(batch, rated.grade.tolist(), rated.score.tolist(), strict=True):
                if place != NO_GRADE:
                    before, after = masters[row[2]], new.grades[place].master
                    moves[before, after] += 1
                    if before != after:
                        movers.append([row[0], row[1], score, before, after, ranks[after] - ranks[before]])
            done += len(batch)
            progress(done / max(total, done))
    movers.sort(key=lambda mover: (-abs(mover[5]), -mover[5], mover[0]))
    return {
        "count": done,
        "unrated": done - moves.total(),
        "thin": thin,
        "moves": [[*pair, count] for pair, count in moves.items()],
        "movers": movers,
        "gaps": [[*key, count] for key, count in gaps.items() if count],
    }


def latest_job(version: IndexVersion) -> Job | None:
    """The newest run for the draft as it is now."""
    return Job.objects.filter(kind=JOB, key__startswith=_job_prefix(version)).order_by("pk").last()


@transaction.atomic
def request(*, actor: User, version: IndexVersion) -> Job:
    versions.require_admin(actor)
    version = versions.lock_draft(version)
    job = latest_job(version)
    if job is None or job.ended:
        job = jobs.enqueue(JOB, {"version": version.pk, "revision": version.revision}, owner=actor)
        job.key = f"{_job_prefix(version)}{job.pk}"
        job.save(update_fields=["key"])
    return job


@jobs.handler(JOB)
def _work_out(run: jobs.Run) -> None:
    version = IndexVersion.objects.filter(pk=run.params["version"], revision=run.params["revision"]).first()
    if version is None:
        raise Refusal("The draft changed before its effect was worked out.")
    with run.finishing(effect_of(version, run.progress)):
        pass


def _job_prefix(version: IndexVersion) -> str:
    return f"{JOB}:{version.pk}:{version.revision}:"


def _why_unusable(leaf: Node, new: System, old: System) -> str:
    was = old.nodes.get(leaf.code)
    if was is None or was.children:
        return "new"
    if leaf.measured or was.measured:
        same_unit = leaf.unit == was.unit or leaf.source.kind != "typed"
        return "" if leaf.source == was.source and same_unit else "source"
    same_method = new.evaluation.method == old.evaluation.method
    same_levels = new.evaluation.method != "fuzzy" or len(new.evaluation.values) == len(old.evaluation.values)
    return "" if same_method and same_levels else "method"


def _skipping(node: Node, codes: Mapping[str, str]) -> Node:
    """Nobody was asked about these leaves, so their lack of an answer must not count as the worst."""
    if node.code in codes:
        return replace(node, missing="skip")
    return replace(node, children=tuple(_skipping(child, codes) for child in node.children))


def _is_answered(answer: Mapping[str, Any]) -> bool:
    return answer.get("value") is not None or any(answer.get(key) for key in ("scores", "votes", "counted_as_worst"))


def _answer(given: Sequence[Mapping[str, Any]], leaf: Node, new: System, old: System) -> Answer:
    worst = np.array([bool(each.get("counted_as_worst")) for each in given])
    if leaf.measured:
        return Answer(value=np.array([each.get("value") for each in given], float), worst=worst)
    scale, earlier = new.evaluation, old.evaluation
    if scale.method == "fuzzy":
        blank = [0] * len(scale.values)
        return Answer(votes=np.array([each.get("votes") or blank for each in given], float), worst=worst)
    lists = [each.get("scores") or [] for each in given]
    width = max(1, *map(len, lists))
    scores = np.array([each + [None] * (width - len(each)) for each in lists], float)
    if scale.method == "weighted" and scale.values != earlier.values:
        scores = scale.worst + (scores - earlier.worst) * (scale.best - scale.worst) / (earlier.best - earlier.worst)
    return Answer(scores=scores, worst=worst)
