"""Supply chains, their members, and the deals financed within them."""

from calendar import monthrange
from datetime import date, datetime
from decimal import Decimal
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Text

from .accounts import Branch, InBranchQuerySet, User
from .enterprises import NOT_NEGATIVE, Enterprise, has_words, search_words
from .indexes import MasterGrade

MAX_TERM_MONTHS = 360
MAX_AGE_DAYS = 3650
SHARE = [MinValueValidator(0), MaxValueValidator(1)]


class ChainQuerySet(InBranchQuerySet["Chain"]):
    def kept_by(self, user: User) -> Self:
        return super().visible_to(user)

    def visible_to(self, user: User) -> Self:
        """The chains that the user's branches keep, or in which they have the core enterprise or a member."""
        if user.branch is None or user.branch.parent_id is None:
            return self.kept_by(user)
        branches = list(Branch.objects.visible_to(user).values_list("pk", flat=True))
        joined = Membership.objects.filter(enterprise__branch__in=branches).values("chain")
        return self.filter(Q(branch__in=branches) | Q(core__branch__in=branches) | Q(pk__in=joined))

    def matching(self, query: str) -> Self:
        """By the chain's name or its core enterprise's. Not by code, which may be another branch's to know."""
        found = self
        # Names are stored as typed, and Chinese ones have full-width brackets.
        for word in search_words(query.translate(str.maketrans("（）()", "    "))):
            fields = ("name", "name_en", "core__name", "core__name_en")
            found = found.filter(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR))
        return found


class Chain(models.Model):
    name = models.CharField(_("Name"), max_length=200)
    name_en = models.CharField(_("Name in English"), max_length=200, blank=True)
    core = models.ForeignKey(Enterprise, models.PROTECT, verbose_name=_("Core enterprise"), related_name="led_chains")
    # The branch that keeps the chain's record. Its core and members may be in others.
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ChainQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["core", "name"], name="chain_names_differ")]

    def __str__(self) -> str:
        return str(Text(self.name, self.name_en))


class MembershipQuerySet(InBranchQuerySet["Membership"]):
    branch_field = "enterprise__branch"


class Membership(models.Model):
    class Role(models.TextChoices):
        SUPPLIER = "supplier", _("Supplier")
        DISTRIBUTOR = "distributor", _("Distributor")
        LOGISTICS = "logistics", _("Logistics supervisor")

    chain = models.ForeignKey(Chain, models.CASCADE, related_name="members")
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="memberships")
    role = models.CharField(_("Role"), max_length=12, choices=Role)
    years_of_trade = models.DecimalField(
        _("Years of trade"), max_digits=4, decimal_places=1, null=True, blank=True, validators=NOT_NEGATIVE
    )
    trade_volume = models.DecimalField(
        _("Annual trade volume (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True, validators=NOT_NEGATIVE
    )

    objects = MembershipQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "enterprise"], name="one_membership_a_chain")]

    def __str__(self) -> str:
        return f"{self.enterprise} · {self.chain}"


class DealQuerySet(InBranchQuerySet["Deal"]):
    branch_field = "borrower__branch"

    def matching(self, query: str) -> Self:
        """By the reference, or by the borrower's name or code."""
        if not query.strip():
            return self
        return self.filter(Q(reference__icontains=query.strip()) | has_words("borrower__search_text", query))

    def open(self) -> Self:
        return self.filter(closed_on=None)

    def exposure(self) -> Decimal:
        return self.open().aggregate(total=Sum("amount"))["total"] or Decimal(0)

    def exposure_by(self, field: str, outer: str = "pk") -> Coalesce:
        """An annotation for another model's rows: the exposure of the deals whose `field` is the row's `outer`."""
        totals = self.open().filter(**{field: OuterRef(outer)}).values(field).annotate(total=Sum("amount"))
        return Coalesce(Subquery(totals.values("total")), Decimal(0))


class Deal(models.Model):
    """Shares, rates and volatility are fractions: 0.15 is 15%."""

    class Kind(models.TextChoices):
        RECEIVABLES = "receivables", _("Receivables financing")
        INVENTORY = "inventory", _("Inventory financing")
        PREPAYMENT = "prepayment", _("Prepayment financing")

    class Support(models.TextChoices):
        NONE = "none", _("No support")
        GUARANTEE = "guarantee", _("Guarantee")
        BUYBACK = "buyback", _("Buy-back")

    reference = models.CharField(_("Reference"), max_length=60)
    borrower = models.ForeignKey(Enterprise, models.PROTECT, verbose_name=_("Borrower"), related_name="deals")
    chain = models.ForeignKey(Chain, models.PROTECT, verbose_name=_("Supply chain"), related_name="deals")
    kind = models.CharField(_("Kind"), max_length=12, choices=Kind)
    amount = models.DecimalField(
        _("Amount (yuan)"), max_digits=18, decimal_places=2, validators=[MinValueValidator(Decimal("0.01"))]
    )
    starts_on = models.DateField(_("Start date"))
    term_months = models.PositiveSmallIntegerField(
        _("Term (months)"), validators=[MinValueValidator(1), MaxValueValidator(MAX_TERM_MONTHS)]
    )
    # A deal counts as exposure until it is closed.
    closed_on = models.DateField(null=True, blank=True)
    support = models.CharField(_("Core enterprise's support"), max_length=10, choices=Support, default=Support.NONE)
    guarantee_share = models.DecimalField(
        _("Share covered"), max_digits=5, decimal_places=4, default=0, validators=SHARE
    )
    asset_value = models.DecimalField(
        _("Value of the financed assets (yuan)"),
        max_digits=18,
        decimal_places=2,
        null=True,
        blank=True,
        validators=NOT_NEGATIVE,
    )
    receivable_age_days = models.PositiveSmallIntegerField(
        _("Age of the receivables (days)"), null=True, blank=True, validators=[MaxValueValidator(MAX_AGE_DAYS)]
    )
    bad_debt_rate = models.DecimalField(
        _("Bad-debt rate"), max_digits=5, decimal_places=4, null=True, blank=True, validators=SHARE
    )
    price_volatility = models.DecimalField(
        _("Price volatility of the goods"),
        max_digits=5,
        decimal_places=4,
        null=True,
        blank=True,
        validators=NOT_NEGATIVE,
    )
    # Kept by `services.grading.standing`. A deal's grade never replaces its borrower's.
    current_rating = models.ForeignKey("Rating", models.PROTECT, null=True, editable=False, related_name="+")
    grade = models.ForeignKey(MasterGrade, models.PROTECT, null=True, editable=False, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # When its terms last changed, to tell whether its rating has seen them.
    edited_at = models.DateTimeField(null=True, editable=False)

    objects = DealQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="deal_amount_is_positive"),
            models.UniqueConstraint(fields=["borrower", "reference"], name="deal_references_differ"),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def rating_is_outdated(self) -> bool:
        return self.changed_since(self.current_rating.submitted_at if self.current_rating else None)

    def changed_since(self, moment: datetime | None) -> bool:
        return bool(self.edited_at and moment and moment < self.edited_at)

    @property
    def ends_on(self) -> date:
        year, month = divmod(12 * self.starts_on.year + self.starts_on.month - 1 + self.term_months, 12)
        return date(year, month + 1, min(self.starts_on.day, monthrange(year, month + 1)[1]))
