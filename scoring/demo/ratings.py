"""The papers' examples as approved ratings, and a made-up history of ratings for the fictional enterprises."""

from datetime import date, datetime, time, timedelta
from typing import Any

from django.utils import timezone

from scoring.models.accounts import Role, User
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating
from scoring.presets import PRESET_KEYS, load_example
from scoring.services.access import people
from scoring.services.grading import approvals, rating_inputs, rating_rules, ratings
from scoring.services.systems import versions

from .dates import days_ago
from .people import Cast

# By enterprise: how many days ago each of its ratings on Wu and Wang's system is dated, oldest first.
# The core enterprises come first, since their grades feed the deals' ratings.
HISTORY = {
    "motors": (950, 590, 232),
    "pharma": (575, 218),
    "foods": (560, 205),
    "energy": (585, 226),
    "castings": (850, 490, 135),
    "wiring": (810, 450, 96),
    "seats": (705, 352),
    "dealer": (520, 170),
    "herbs": (410,),
    "packaging": (545, 190),
    "pharmacy": (500, 150),
    "grain": (515, 160),
    "software": (695, 348),
    "builders": (790, 430, 84),
    "canteen": (385,),
    "warehouse": (470, 118),
    "haulage": (700, 343),
    "steel": (480, 125),
    "fuel": (440, 88),
    "fishery": (600, 245),
    "grocer": (358,),
    "valves": (530, 178),
    "glass": (460, 104),
    "hotel": (395,),
    "luo": (420, 62),
    "mou": (70,),
    "liu": (48,),
}
# The latest rating's move in notches (up is positive), reason code and explanation.
OVERRIDES = {
    "dealer": (1, "support", "母公司提供全额连带责任保证。 The parent company guarantees the debt in full."),
    "steel": (
        -1,
        "outlook",
        "钢材价格持续下跌，库存面临减值。 Steel prices keep falling, and the stock with them.",
    ),
    "grain": (-1, "data-quality", "存货盘点与账面不符。 The stock count does not match the books."),
}
# By the borrower's key: the preset that rates its deal, and the level that most of the made-up experts chose.
DEALS = {
    "castings": ("liu", 0),
    "wiring": ("liu", 2),
    "steel": ("liu", 2),
    "dealer": ("liu", 1),
    "glass": ("luo", 1),
    "fuel": ("luo", 1),
    "grain": ("luo", 2),
    "fishery": ("liu", 3),
}
EXAMPLE_REASON = "采用预置算例的数值 As in the preset's example"
RETURN_REASON = "请核实最近一笔逾期，并补充经审计的报表。 Check the recent overdue payment, and add audited statements."


def load(cast: Cast) -> None:
    other_approver = people.create_user(
        actor=None, username="approver2", role=Role.APPROVER, branch=cast.other_branch, password=None
    )
    approvers = {cast.officer: cast.approver, cast.other_officer: other_approver}

    def decide(draft: Rating, override: tuple[int, str, str] | None = None) -> None:
        _decide(approvers[draft.created_by], _submit(draft), override)

    for key, ages in HISTORY.items():
        for age in ages:
            draft = _start(cast, "wu", cast.enterprises[key], days_ago(age))
            # Early in a year, the oldest dates fall before the first statements.
            if rating_rules.submission_faults(versions.load(draft.version).system, draft.inputs, draft.coverage):
                ratings.discard(actor=draft.created_by, rating=draft, revision=None)
            else:
                decide(draft, OVERRIDES.get(key) if age == ages[-1] else None)
    for key, (preset, level) in DEALS.items():
        deal = cast.deals[key]
        decide(_start(cast, preset, deal, deal.starts_on - timedelta(days=4), _votes(cast, preset, level)))
    for key in PRESET_KEYS:
        decide(_start(cast, key, cast.deals.get(key) or cast.enterprises[key], days_ago(9), _example(key)))

    _submit(_start(cast, "wu", cast.enterprises["software"], days_ago(2)))
    returned = _submit(_start(cast, "wu", cast.enterprises["seats"], days_ago(3)))
    approvals.send_back(actor=cast.approver, rating=returned, revision=None, reason=RETURN_REASON)
    begun = {"U11": {"scores": [3, 3.5]}, "U12": {"scores": [3, 3]}, "U21": {"scores": [4, 3.5]}}
    _start(cast, "mou", cast.deals["pharmacy"], days_ago(0), begun)


def _start(cast: Cast, preset: str, subject: Enterprise | Deal, as_of: date, typed: Any = None) -> Rating:
    firm, deal = (subject.borrower, subject) if isinstance(subject, Deal) else (subject, None)
    version = cast.versions[preset]
    return ratings.start(actor=firm.owner, enterprise=firm, deal=deal, version=version, as_of=as_of, typed=typed)


def _submit(draft: Rating) -> Rating:
    Rating.objects.filter(pk=draft.pk).update(created_at=_moment(draft.as_of, 9))
    rating = approvals.submit(actor=draft.created_by, rating=draft, revision=None)
    Rating.objects.filter(pk=rating.pk).advance(submitted_at=_moment(rating.as_of, 15))
    return rating


def _decide(approver: User, rating: Rating, override: tuple[int, str, str] | None) -> None:
    step: dict[str, Any] = {"actor": approver, "rating": rating, "revision": None}
    grades = [grade.key for grade in versions.load(rating.version).system.grades]
    place = grades.index(rating.model_grade) - override[0] if override else -1
    if override and 0 <= place < len(grades):
        rating = approvals.override(**step, grade=grades[place], reason=override[1], note=override[2])
    else:
        rating = approvals.approve(**step)
    signed, earlier = _moment(rating.as_of + timedelta(days=2), 10), ratings.of_subject(rating.enterprise, rating.deal)
    earlier.filter(superseded_at=rating.decided_at).advance(superseded_at=signed)
    earlier.filter(pk=rating.pk).advance(decided_at=signed)


def _example(key: str) -> rating_inputs.Typed:
    answers = load_example(key)["answers"]
    return {code: {**each, "reason": EXAMPLE_REASON} if "value" in each else each for code, each in answers.items()}


def _votes(cast: Cast, preset: str, level: int) -> rating_inputs.Typed:
    """Five voters: most choose `level`, and the rest the next one down."""
    system = versions.load(cast.versions[preset]).system
    typed = {}
    for serial, leaf in enumerate(leaf for leaf in system.leaves if not leaf.measured):
        votes = [0] * len(system.evaluation.values)
        votes[level], votes[level + 1] = 5 - serial % 3, serial % 3
        typed[leaf.code] = {"votes": votes}
    return typed


def _moment(day: date, hour: int) -> datetime:
    return timezone.make_aware(datetime.combine(day, time(hour)))
