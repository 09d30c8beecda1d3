"""Early warnings about borrowers and deals."""

from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Message

from .accounts import InBranchQuerySet, User
from .chains import Deal
from .enterprises import Enterprise
from .ratings import Rating

# While a warning is open, or once an officer has answered it, the same cause raises no other.
STANDING = Q(outcome__in=["", "noted"])


class WarningQuerySet(InBranchQuerySet["EarlyWarning"]):
    branch_field = "enterprise__branch"

    def open(self) -> Self:
        return self.filter(outcome="")

    def for_lists(self) -> Self:
        return self.select_related("enterprise", "deal", "owner")

    def most_urgent_first(self) -> Self:
        return self.order_by("urgency", "-exposure", "pk")

    def at_stake(self) -> Decimal:
        """The exposure under the open ones. A deal counts once, however many warnings touch it."""
        touching = self.open().filter(Q(deal=None) | Q(deal=OuterRef("pk")), enterprise=OuterRef("borrower"))
        return Deal.objects.filter(Exists(touching)).exposure()


class EarlyWarning(models.Model):
    """About a borrower, or with `deal` set, about that deal."""

    class Kind(models.TextChoices):
        """The most urgent first."""

        CORE_DEFAULT = "core-default", _("Core enterprise in default")
        CREDIT_EVENT = "credit-event", _("New credit event")
        CORE_DOWNGRADE = "core-downgrade", _("Core enterprise downgraded")
        STATEMENTS = "statements", _("Statements would change the grade")
        EXPIRY = "expiry", _("Rating due for renewal")

    class Outcome(models.TextChoices):
        NOTED = "noted", _("Closed with a note")
        RATED = "rated", _("Closed by a new rating")
        LAPSED = "lapsed", _("Its cause was withdrawn or replaced")
        DEAL_CLOSED = "deal-closed", _("Closed with the deal")

    kind = models.CharField(max_length=20, choices=Kind)
    # The kind's place in `Kind`, for sorting.
    urgency = models.PositiveSmallIntegerField()
    # The id of what raised it: a credit event, the core's new rating, the newest statement used, or the due rating.
    cause = models.BigIntegerField()
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="warnings")
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="warnings")
    # A stored `Message`.
    detail = models.JSONField()
    # A rating dated earlier has not seen the cause, so it does not close the warning.
    counts_from = models.DateField(null=True)
    # The deal's amount, or the sum of the borrower's open deals. It follows them until the warning is closed.
    exposure = models.DecimalField(max_digits=24, decimal_places=2)
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    raised_at = models.DateTimeField(default=timezone.now)
    # Empty while it is open.
    outcome = models.CharField(max_length=12, choices=Outcome, blank=True)
    closed_at = models.DateTimeField(null=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    closing_rating = models.ForeignKey(Rating, models.PROTECT, null=True, related_name="+")
    note = models.TextField(blank=True)

    objects = WarningQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["cause", "kind", "deal"], condition=STANDING, name="one_warning_a_cause_and_deal"
            ),
            models.UniqueConstraint(
                fields=["cause", "kind"], condition=STANDING & Q(deal=None), name="one_borrower_warning_a_cause"
            ),
            models.CheckConstraint(
                condition=Q(outcome="", closed_at=None) | ~Q(outcome="") & Q(closed_at__isnull=False),
                name="closed_warnings_are_dated",
            ),
            models.CheckConstraint(
                condition=~Q(outcome="noted") | ~Q(note="") & Q(closed_by__isnull=False),
                name="noted_warnings_are_signed",
            ),
        ]
        indexes = [
            models.Index(
                fields=["urgency", "-exposure", "id", "enterprise", "deal", "owner"],
                condition=Q(outcome=""),
                name="warnings_open",
            )
        ]

    def __str__(self) -> str:
        return f"{self.deal or self.enterprise} #{self.pk}"

    @property
    def message(self) -> Message:
        return Message.from_data(self.detail)
