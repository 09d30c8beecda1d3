from django.utils.translation import gettext_noop
from pydantic import Field

from creditweb.access import Request
from scoring.services.grading import unsaved
from scoring.services.systems import versions

from ..fields import Count, Flag, GradeName, Id, Input, Output, Sentence
from ..routing import Routes
from . import fetch
from .answers import Answers, NodeOut, checked

routes = Routes("scoring", gettext_noop("Scores for the answers that you send. Nothing is saved."))
MOST_CASES = 1000


class Facts(Input):
    defaults_12m: Count = 0
    overdues_12m: Count = 0
    negative_equity: Flag = False
    unaudited: Flag = False

    def numbers(self) -> dict[str, float]:
        return {name: float(value) for name, value in self}


class Case(Input):
    answers: Answers
    facts: Facts = Field(default_factory=Facts, description=gettext_noop("What the index system's caps test."))


class OneCase(Case):
    version_id: Id


class ManyCases(Input):
    version_id: Id
    cases: list[Case] = Field(min_length=1, max_length=MOST_CASES)


class ScoreOut(Output):
    score: float | None
    coverage: float | None
    grade: GradeName
    model_grade: str | None
    uncapped_grade: str | None
    caps: list[str]
    faults: list[Sentence] = Field(description=gettext_noop("What stands in the way of submitting such a rating."))


class ScoreDetail(ScoreOut):
    nodes: list[NodeOut]


class Scores(Output):
    items: list[ScoreOut]


@routes.compute("/score", ScoreDetail, gettext_noop("Score one set of answers"))
def score(request: Request, body: OneCase) -> object:
    version = fetch.version(body.version_id)
    answers = checked(versions.load(version).system, body.answers)
    result, nodes = unsaved.score_one(version, answers, body.facts.numbers())
    return {**vars(result), "nodes": nodes}


@routes.compute("/score-many", Scores, gettext_noop("Score many sets of answers, in the order given"))
def score_many(request: Request, body: ManyCases) -> object:
    version = fetch.version(body.version_id)
    system = versions.load(version).system
    answers = [checked(system, case.answers, f"cases.{place}.answers") for place, case in enumerate(body.cases)]
    return {"items": unsaved.score_many(version, answers, [case.facts.numbers() for case in body.cases])}
