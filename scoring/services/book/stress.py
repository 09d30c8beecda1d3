"""Stress tests: the stored answers of the ratings in force, changed and rated again. No rating is touched."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import timedelta
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from django.utils import timezone

from scoring.files.stored_answers import AnswerStack
from scoring.methods.case import Node
from scoring.methods.grading import NO_GRADE
from scoring.methods.rating import rate_many
from scoring.methods.wording import Message
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.jobs import Job, JobQuerySet
from scoring.models.lookups import Among
from scoring.models.ratings import RatingQuerySet
from scoring.services import jobs
from scoring.services.systems import versions

from . import scenarios
from .scenarios import Scenario
from .scope import Scope

JOB = "stress-test"
# Up to this many ratings are tested while the page loads.
INLINE_LIMIT = 2000
KEPT_FOR = timedelta(days=1)
_BLOCK = 2000


class Mover(NamedTuple):
    """Grades are the model's, on the master scale."""

    rating: int
    enterprise: int
    deal: int | None
    score_before: float
    score_after: float
    before: str
    after: str
    notches: int
    exposure: Decimal


@dataclass
class Outcome:
    title: Message
    tested: int
    # Ratings in scope whose index system lacks the indicator.
    untouched: int
    unrated_deals: int
    exposure: Decimal
    # Of the deals that moved or whose borrower did, each counted once.
    exposure_moved: Decimal = Decimal(0)
    # The furthest falls first, then the largest exposure.
    movers: list[Mover] = field(default_factory=list)

    def moves(self) -> list[tuple[str, str, int]]:
        counts = Counter((mover.before, mover.after) for mover in self.movers)
        return [(*pair, count) for pair, count in counts.most_common()]

    def as_data(self) -> dict[str, Any]:
        return {**vars(self), "title": self.title.as_data()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Outcome":
        amounts = {name: Decimal(data[name]) for name in ("exposure", "exposure_moved")}
        movers = [Mover._make([*row[:-1], Decimal(row[-1])]) for row in data["movers"]]
        return cls(**{**data, **amounts, "title": Message.from_data(data["title"]), "movers": movers})


def size_of(user: User, scenario: Scenario) -> int:
    """How many ratings the test would rate again."""
    return (
        scenario.ratings(Scope(user, industry=scenario.industry)).filter(version__in=list(_touched(scenario))).count()
    )


def run(user: User, scenario: Scenario, progress: Callable[[float], None] = lambda fraction: None) -> Outcome:
    title, scope = scenario.describe(), Scope(user, industry=scenario.industry)
    ratings, deals, total = scenario.ratings(scope), scenario.deals(scope), size_of(user, scenario)
    amounts = {pk: (borrower, amount) for pk, borrower, amount in deals.values_list("pk", "borrower", "amount")}
    owed: dict[int, Decimal] = defaultdict(Decimal)
    for borrower, amount in amounts.values():
        owed[borrower] += amount
    ranks = dict(MasterGrade.objects.values_list("name", "rank"))
    unrated = deals.filter(current_rating=None).count()
    outcome = Outcome(title, 0, ratings.count() - total, unrated, sum(owed.values(), Decimal(0)))

    for version, leaves in _touched(scenario).items():
        for block in _blocks(ratings.filter(version=version)):
            for (pk, enterprise, deal, *_), *scores, before, after in _moved(version, leaves, scenario, block):
                exposure = amounts.get(deal, (0, Decimal(0)))[1] if deal else owed[enterprise]
                fall = ranks[after] - ranks[before]
                outcome.movers.append(Mover._make([pk, enterprise, deal, *scores, before, after, fall, exposure]))
            outcome.tested += len(block)
            progress(outcome.tested / max(total, outcome.tested))

    outcome.movers.sort(key=lambda mover: (-mover.notches, -mover.exposure, mover.rating))
    moved = {(mover.enterprise, mover.deal) for mover in outcome.movers}
    for deal, (borrower, amount) in amounts.items():
        if (borrower, deal) in moved or (borrower, None) in moved:
            outcome.exposure_moved += amount
    return outcome


def request(*, actor: User, scenario: Scenario) -> Job:
    """For a book too large to test while the page loads. Asking twice starts it once."""
    return jobs_for(actor, scenario).unfinished().first() or jobs.enqueue(JOB, asdict(scenario), owner=actor)


def jobs_for(user: User, scenario: Scenario) -> JobQuerySet:
    """A result holds what its owner could see, so nobody else gets it."""
    return Job.objects.filter(kind=JOB, owner=user, **{f"params__{name}": to for name, to in asdict(scenario).items()})


def is_readable(user: User, job: Job) -> bool:
    """Not once the user, or a borrower in the result, has moved to another branch."""
    named = {mover.enterprise for mover in Outcome.from_data(job.result).movers} if job.result else set()
    return not named or Scope(user).enterprises().filter(Among("pk", named)).count() == len(named)


@jobs.handler(JOB)
def _work_out(job: jobs.Run) -> None:
    assert job.job.owner is not None
    with job.finishing(run(job.job.owner, scenarios.from_data(job.params), job.progress).as_data()):
        pass


@jobs.handler("forget-stress-tests", daily=True)
def _forget(job: jobs.Run) -> None:
    Job.objects.filter(kind=JOB, ended_at__lt=timezone.now() - KEPT_FOR).delete()


def _touched(scenario: Scenario) -> dict[IndexVersion, list[Node]]:
    found = defaultdict(list)
    for version, leaf in scenarios.measured_leaves():
        if scenario.touches(version, leaf):
            found[version].append(leaf)
    return found


def _blocks(ratings: RatingQuerySet) -> Iterator[list[Any]]:
    """By id, so that no cursor stays open while progress is written."""
    keys = iter(list(ratings.order_by("pk").values_list("pk", flat=True)))
    while block := list(islice(keys, _BLOCK)):
        rows = ratings.model.objects.filter(pk__in=block)
        yield list(rows.values_list("pk", "enterprise", "deal", "inputs__answers", "inputs__facts"))


def _moved(version: IndexVersion, leaves: list[Node], scenario: Scenario, block: list[Any]) -> Iterator[tuple]:
    """The rows whose master grade changes, each with its two scores and its two grades."""
    loaded = versions.load(version)
    stack = AnswerStack(loaded.system, len(block))
    stack.put(slice(None), [row[3] or {} for row in block], [row[4] for row in block])
    case = stack.case()
    changed = {leaf.code: scenario.change(leaf, case.answers[leaf.code]) for leaf in leaves}
    before = rate_many(case, loaded.weights)
    after = rate_many(replace(case, answers={**case.answers, **changed}), loaded.weights)
    masters = [grade.master for grade in loaded.system.grades]
    for place in (before.grade != after.grade).nonzero()[0]:
        was, now = before.grade[place], after.grade[place]
        if NO_GRADE not in (was, now) and masters[was] != masters[now]:
            yield block[place], float(before.score[place]), float(after.score[place]), masters[was], masters[now]
