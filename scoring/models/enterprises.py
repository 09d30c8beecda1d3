"""Enterprises and their credit events."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Text

from .accounts import Branch, InBranchQuerySet, User
from .indexes import MasterGrade


class Industry(models.TextChoices):
    """The industries of the national size rule, 工信部联企业〔2011〕300号."""

    AGRICULTURE = "agriculture", _("Farming, forestry and fishery")
    INDUSTRY = "industry", _("Manufacturing, mining and utilities")
    CONSTRUCTION = "construction", _("Construction")
    WHOLESALE = "wholesale", _("Wholesale")
    RETAIL = "retail", _("Retail")
    TRANSPORT = "transport", _("Transport")
    WAREHOUSING = "warehousing", _("Warehousing")
    POSTAL = "postal", _("Postal services")
    ACCOMMODATION = "accommodation", _("Accommodation")
    CATERING = "catering", _("Catering")
    TELECOM = "telecom", _("Information transmission")
    SOFTWARE = "software", _("Software and IT services")
    REAL_ESTATE = "real-estate", _("Real estate development")
    PROPERTY = "property", _("Property management")
    BUSINESS_SERVICES = "business-services", _("Leasing and business services")
    OTHER = "other", _("Other industries")


class SizeClass(models.TextChoices):
    LARGE = "large", _("Large")
    MEDIUM = "medium", _("Medium")
    SMALL = "small", _("Small")
    MICRO = "micro", _("Micro")


class EnterpriseQuerySet(InBranchQuerySet["Enterprise"]):
    pass


class Enterprise(models.Model):
    name = models.CharField(_("Name"), max_length=200)
    name_en = models.CharField(_("Name in English"), max_length=200, blank=True)
    # Null only for a foreign firm.
    credit_code = models.CharField(_("Unified social credit code"), max_length=18, null=True, blank=True, unique=True)
    foreign = models.BooleanField(_("Foreign firm"), default=False)
    industry = models.CharField(_("Industry"), max_length=20, choices=Industry)
    region = models.CharField(_("Region"), max_length=100, blank=True)
    branch = models.ForeignKey(Branch, models.PROTECT, verbose_name=_("Branch"), related_name="enterprises")
    owner = models.ForeignKey(User, models.PROTECT, verbose_name=_("Responsible officer"), related_name="+")
    staff = models.PositiveIntegerField(_("Staff"), null=True, blank=True)
    # The last full year's figures, from which the size class is derived.
    revenue = models.DecimalField(_("Annual revenue (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True)
    total_assets = models.DecimalField(_("Total assets (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True)
    size_class = models.CharField(_("Size class"), max_length=10, choices=SizeClass, blank=True, editable=False)
    fictional = models.BooleanField(default=False, editable=False)
    # Kept by `services.standing`. The grade is the current rating's, or the default grade while in default.
    current_rating = models.ForeignKey("Rating", models.PROTECT, null=True, editable=False, related_name="+")
    grade = models.ForeignKey(MasterGrade, models.PROTECT, null=True, editable=False, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = EnterpriseQuerySet.as_manager()

    def __str__(self) -> str:
        return str(Text(self.name, self.name_en))


class CreditEventQuerySet(InBranchQuerySet["CreditEvent"]):
    branch_field = "enterprise__branch"


class CreditEvent(models.Model):
    class Kind(models.TextChoices):
        OVERDUE = "overdue", _("Overdue")
        DEFAULT = "default", _("Default")
        CURE = "cure", _("Cure")

    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="events")
    kind = models.CharField(_("Event"), max_length=10, choices=Kind)
    date = models.DateField(_("Date"))
    amount = models.DecimalField(_("Amount (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True)
    note = models.CharField(_("Note"), max_length=500, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = CreditEventQuerySet.as_manager()

    class Meta:
        ordering = ["date", "id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.date}"
