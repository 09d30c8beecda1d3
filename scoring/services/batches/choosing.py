"""Which borrowers or deals a batch rates, and which of its ratings a bulk step takes."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch, User
from scoring.models.batches import Batch, BatchFault
from scoring.models.chains import Chain, Deal
from scoring.models.enterprises import Enterprise, Industry
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.services.book.scope import narrow

DUE = {
    "expired": _("Expired"),
    "30": _("Expired, or due in 30 days"),
    "90": _("Expired, or due in 90 days"),
    "unrated": _("Not rated"),
}
MOVEMENTS = {
    "same": pgettext_lazy("grade", "Unchanged"),
    "up": pgettext_lazy("grade", "Upgraded"),
    "down": pgettext_lazy("grade", "Downgraded"),
    "first": pgettext_lazy("grade", "First rating"),
}
_MOVED = {
    "": Q(),
    "same": Q(grade=F("grade_before")),
    "up": Q(grade__rank__lt=F("grade_before__rank")),
    "down": Q(grade__rank__gt=F("grade_before__rank")),
    "first": Q(grade_before=None),
}


def subjects(user: User, version: IndexVersion, filters: Mapping[str, Any]) -> QuerySet[Any]:
    """The visible enterprises, or the open deals if the version rates deals, that pass every filter."""
    of_deals = version.subject == IndexVersion.Subject.DEAL
    rows: QuerySet[Any] = Deal.objects.visible_to(user).open() if of_deals else Enterprise.objects.visible_to(user)
    for name, value in filters.items():
        if name == "branch":
            rows = narrow(rows, branch=_one(Branch.objects.visible_to(user), name, value))
        elif name == "industry" and value in Industry.values:
            rows = narrow(rows, industry=value)
        elif name == "chain":
            rows = narrow(rows, chain=_one(Chain.objects.visible_to(user), name, value))
        elif name == "grade":
            rows = rows.filter(grade=_one(MasterGrade.objects.all(), name, value))
        elif name == "due" and value == "unrated":
            rows = rows.filter(current_rating=None)
        elif name == "due" and value in list(DUE):
            last_day = timezone.localdate() + timedelta(days=-1 if value == "expired" else int(value))
            rows = rows.filter(current_rating__valid_until__lte=last_day)
        elif name == "same_system" and value is True:
            rows = rows.filter(current_rating__version__system=version.system_id)
        else:
            raise _no_such(name)
    return rows.order_by("pk")


def _one(rows: QuerySet[Any], name: str, pk: Any) -> Any:
    if type(pk) is not int or (row := rows.filter(pk=pk).first()) is None:
        raise _no_such(name)
    return row


def _no_such(name: str) -> Refusal:
    return Refusal("That is not one of the choices for “%(name)s”.", name=name).about(name)


def ratings_of(user: User, batch: Batch, movement: str = "", grade: MasterGrade | int | None = None) -> RatingQuerySet:
    """The batch's ratings that the user may see, by how their grade moved and where it stands."""
    if movement not in _MOVED:
        raise _no_such("movement")
    rows = Rating.objects.visible_to(user).filter(_MOVED[movement], batch=batch)
    return rows if grade is None else rows.filter(grade=grade)


def faults_of(user: User, batch: Batch) -> QuerySet[BatchFault]:
    """The rows that its steps left out, without those of borrowers that have since moved to another branch."""
    visible = Enterprise.objects.visible_to(user).filter(pk=OuterRef("enterprise"))
    return BatchFault.objects.filter(Q(enterprise=None) | Exists(visible), step__batch=batch)
