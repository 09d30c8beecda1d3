"""A warning of each kind but a core's default, all raised by the ordinary services, and a few already closed."""

from datetime import timedelta

from django.utils import timezone

from scoring.methods.financials.statement_items import STATEMENTS, amounts_of
from scoring.models.warnings import EarlyWarning
from scoring.services.book import causes, warnings
from scoring.services.financials import statements
from scoring.services.grading import approvals, ratings
from scoring.services.systems import versions

from .people import Cast
from .statements import MADE_UP, _history

CURED = "欠款已结清，此后已重新评级。 The arrears were settled, and the borrower has been rated since."
SEEN = "本笔业务的评级已考虑此次下调。 The deal's rating already counts this downgrade."
OUTLOOK = "主要客户流失，预计收入下降。 It has lost its main customer, and sales are expected to fall."


def load(cast: Cast) -> None:
    _answer_the_old_ones(cast)
    _downgrade(cast, "foods")
    _restate(cast, "packaging")
    causes.warn_of_expiry()


def _answer_the_old_ones(cast: Cast) -> None:
    """The demo's history was all entered today, so its ratings look older than the warnings that they followed."""
    long_ago = timezone.localdate() - timedelta(days=100)
    for warning in EarlyWarning.objects.open().select_related("owner"):
        if warning.deal_id:
            warnings.close(actor=warning.owner, warning=warning, note=SEEN)
        elif warning.counts_from and warning.counts_from < long_ago and warning.enterprise.events.filter(kind="cure"):
            warnings.close(actor=warning.owner, warning=warning, note=CURED)


def _downgrade(cast: Cast, key: str) -> None:
    core, version = cast.enterprises[key], cast.versions["wu"]
    core.refresh_from_db()
    draft = ratings.start(actor=cast.officer, enterprise=core, version=version, as_of=timezone.localdate())
    rating = approvals.submit(actor=cast.officer, rating=draft, revision=None)
    assert core.current_rating is not None
    grades = [grade.key for grade in versions.load(version).system.grades]
    lower = grades[max(map(grades.index, [core.current_rating.final_grade, rating.model_grade])) + 1]
    approvals.override(actor=cast.approver, rating=rating, revision=None, grade=lower, reason="outlook", note=OUTLOOK)


def _restate(cast: Cast, key: str) -> None:
    firm = cast.enterprises[key]
    day, amounts = max(_history(firm, (0.7, 0.35), timezone.localdate().year - 1).items())
    entries = [
        statements.Entry(kind, day, amounts_of(kind, amounts), audited=True, note=MADE_UP) for kind in STATEMENTS
    ]
    statements.save(actor=firm.owner, enterprise=firm, entries=entries)
