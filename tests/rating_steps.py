"""Ratings taken through the real services, on a small made-up system whose scores can be worked by hand."""

from datetime import timedelta

from django.utils import timezone

from scoring.models.panels import Assignment, Expert
from scoring.services.experts import scoresheets
from scoring.services.grading import approvals, ratings
from tests import builders

GRADES = [("AAA", 90), ("AA", 80), ("A", 70), ("BBB", 60), ("BB", 50), ("B", 0)]


def small_system(**changes):
    """The score is 0.5 M + 0.3 O + 0.2 P, where M runs from 0 at a margin of 0% to 100 at 20%."""
    leaves = [
        {"code": "M", "name": "Margin", "levels": [0.2, 0], "unit": "percent", "missing": "required"},
        {"code": "O", "name": "Owner"},
        {"code": "P", "name": "Product"},
    ]
    return {
        "title": "Small",
        "evaluation": {"method": "weighted", "values": [100, 0]},
        "grades": [{"name": name, "from": start, "master": name, "advice": "lend-first"} for name, start in GRADES],
        "rules": {"min_coverage": 0.8, "caps": [{"fact": "defaults_12m", "grade": "BB"}]},
        "tree": {"code": "T", "name": "Total", "weights": [0.5, 0.3, 0.2], "children": leaves},
        **changes,
    }


def small_version(cast, **changes):
    return builders.published(cast, "", small_system(**changes))


def scoring(score):
    """Entries that give this score on the small system."""
    return {"M": {"value": score / 500}, "O": {"scores": [score]}, "P": {"scores": [score]}}


def days_ago(days):
    return timezone.localdate() - timedelta(days=days)


def drafted(cast, version, enterprise=None, *, score=75, ago=0, **options):
    options = {"typed": scoring(score), "another": True, **options}
    enterprise = enterprise or builders.enterprise(cast)
    return ratings.start(actor=cast.officer, enterprise=enterprise, version=version, as_of=days_ago(ago), **options)


def submitted(cast, *arguments, **options):
    return approvals.submit(actor=cast.officer, rating=drafted(cast, *arguments, **options), revision=0)


def approved(cast, *arguments, **options):
    return approvals.approve(actor=cast.approver, rating=submitted(cast, *arguments, **options), revision=1)


def send_sheet(cast, rating, scores):
    expert = Expert.objects.create(name=f"Test expert {Expert.objects.count() + 1}")
    [assignment] = scoresheets.ask(actor=cast.officer, rating=rating, due_on=days_ago(-7), experts=[expert])
    scoresheets.save(assignment=assignment, scores=scores, revision=None)
    Assignment.objects.filter(pk=assignment.pk).update(submitted_at=timezone.now())
