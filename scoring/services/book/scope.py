"""The part of the book that is being looked at. The dashboard and its lists both narrow their rows here."""

from dataclasses import dataclass
from typing import Any, TypeVar

from django.db.models import Q, QuerySet

from scoring.models.accounts import Branch, User
from scoring.models.chains import Chain, Deal, DealQuerySet
from scoring.models.enterprises import Enterprise, EnterpriseQuerySet
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.models.warnings import EarlyWarning, WarningQuerySet

Rows = TypeVar("Rows", bound=QuerySet[Any])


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
