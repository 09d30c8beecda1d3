"""The part of the book that is being looked at. The dashboard and its lists both narrow their rows here."""

from dataclasses import dataclass
from typing import Any, TypeVar

from django.db.models import Q, QuerySet

from scoring.models.accounts import Branch, User
from scoring.models.chains import Chain, Deal, DealQuerySet
from scoring.models.enterprises import Enterprise, EnterpriseQuerySet, matches
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.models.warnings import EarlyWarning, WarningQuerySet

Rows = TypeVar("Rows", bound=QuerySet[Any])
_FEW = 900


def narrow(rows: Rows, *, branch: Branch | None = None, industry: str = "", chain: Chain | None = None) -> Rows:
    """Enterprises, or rows about them, by the borrower's branch (with those below it), industry and chain."""
    borrower = {Enterprise: "", Deal: "borrower__"}.get(rows.model, "enterprise__")
    if branch:
        rows = rows.filter(**{f"{borrower}branch__in": branch.subtree().values("pk")})
    if industry:
        rows = rows.filter(**{f"{borrower}industry": industry})
    if chain is None:
        return rows
    if rows.model is Deal:
        return rows.filter(chain=chain)
    rows = rows.filter(**{f"{borrower}pk__in": chain.members.values("enterprise")})
    # A member's deals in other chains are not this chain's.
    return rows if rows.model is Enterprise else rows.filter(Q(deal=None) | Q(deal__chain=chain))


def search(rows: Rows, words: str) -> Rows:
    """Ratings or warnings, by their borrower's name or code, or their deal's reference.

    An OR of the two would test every row. So where either side finds none or few, that is settled first.
    """
    firms = Enterprise.objects.matching(words).values_list("pk", flat=True)
    deals = Deal.objects.filter(reference__icontains=words.strip())
    some_deals = dict(deals.values_list("pk", "borrower")[:_FEW])
    some_firms = list(firms[:_FEW])
    if len(some_firms) < _FEW and len(some_deals) < _FEW:
        rows = rows.filter(enterprise__in={*some_firms, *some_deals.values()})
        return rows.filter(Q(enterprise__in=some_firms) | Q(deal__in=list(some_deals))) if some_deals else rows
    by_name = matches(words, "enterprise__")
    return rows.filter(by_name | Q(deal__in=deals) if some_deals else by_name)


@dataclass(frozen=True)
class Scope:
    user: User
    branch: Branch | None = None
    industry: str = ""
    chain: Chain | None = None

    def _narrow(self, rows: Rows) -> Rows:
        return narrow(rows, branch=self.branch, industry=self.industry, chain=self.chain)

    def enterprises(self) -> EnterpriseQuerySet:
        return self._narrow(Enterprise.objects.all().visible_to(self.user))

    def open_deals(self) -> DealQuerySet:
        return self._narrow(Deal.objects.all().visible_to(self.user).open())

    def ratings(self) -> RatingQuerySet:
        return self._narrow(Rating.objects.all().visible_to(self.user))

    def open_warnings(self) -> WarningQuerySet:
        return self._narrow(EarlyWarning.objects.all().visible_to(self.user).open())
