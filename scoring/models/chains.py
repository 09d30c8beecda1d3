"""Supply chains, their members, and the deals financed within them."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Text

from .accounts import Branch, InBranchQuerySet, User
from .enterprises import Enterprise
from .indexes import MasterGrade


class Chain(models.Model):
    name = models.CharField(_("Name"), max_length=200)
    name_en = models.CharField(_("Name in English"), max_length=200, blank=True)
    core = models.ForeignKey(Enterprise, models.PROTECT, verbose_name=_("Core enterprise"), related_name="led_chains")
    # The branch that keeps the chain's record. Its core and members may be in others.
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return str(Text(self.name, self.name_en))


class Membership(models.Model):
    class Role(models.TextChoices):
        SUPPLIER = "supplier", _("Supplier")
        DISTRIBUTOR = "distributor", _("Distributor")
        LOGISTICS = "logistics", _("Logistics supervisor")

    chain = models.ForeignKey(Chain, models.CASCADE, related_name="members")
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="memberships")
    role = models.CharField(_("Role"), max_length=12, choices=Role)
    years_of_trade = models.DecimalField(_("Years of trade"), max_digits=4, decimal_places=1, null=True, blank=True)
    trade_volume = models.DecimalField(
        _("Annual trade volume (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "enterprise"], name="one_membership_a_chain")]

    def __str__(self) -> str:
        return f"{self.enterprise} · {self.chain}"


class DealQuerySet(InBranchQuerySet["Deal"]):
    branch_field = "borrower__branch"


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
    amount = models.DecimalField(_("Amount (yuan)"), max_digits=18, decimal_places=2)
    starts_on = models.DateField(_("Start date"))
    term_months = models.PositiveSmallIntegerField(_("Term (months)"))
    # A deal counts as exposure until it is closed.
    closed_on = models.DateField(null=True, blank=True)
    support = models.CharField(_("Core enterprise's support"), max_length=10, choices=Support, default=Support.NONE)
    guarantee_share = models.DecimalField(max_digits=5, decimal_places=4, default=0)
    asset_value = models.DecimalField(
        _("Value of the financed assets (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True
    )
    receivable_age_days = models.PositiveSmallIntegerField(_("Age of the receivables (days)"), null=True, blank=True)
    bad_debt_rate = models.DecimalField(max_digits=5, decimal_places=4, null=True, blank=True)
    price_volatility = models.DecimalField(max_digits=5, decimal_places=4, null=True, blank=True)
    # Kept by `services.standing`. A deal's grade never replaces its borrower's.
    current_rating = models.ForeignKey("Rating", models.PROTECT, null=True, editable=False, related_name="+")
    grade = models.ForeignKey(MasterGrade, models.PROTECT, null=True, editable=False, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = DealQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="deal_amount_is_positive"),
            models.UniqueConstraint(fields=["borrower", "reference"], name="deal_references_differ"),
        ]

    def __str__(self) -> str:
        return self.reference
