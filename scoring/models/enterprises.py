"""Enterprises, their credit events, and files of them that were imported."""

import datetime
import unicodedata
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Exists, OuterRef, Q, Value
from django.db.models.functions import Coalesce, Concat, Lower, Replace
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Text

from .accounts import Branch, InBranchQuerySet, User
from .indexes import MasterGrade
from .jobs import Job

MAX_STAFF = 10_000_000
NOT_NEGATIVE = [MinValueValidator(0)]
# What lists sort by. With no blanks in it, one index serves both directions on both databases.
REVENUE_OR_ZERO = Coalesce("revenue", 0, output_field=models.DecimalField())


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


def search_words(query: str) -> list[str]:
    """What was typed in a search box, in the form of `Enterprise.search_text`."""
    return unicodedata.normalize("NFKC", query[:200]).replace("\x00", "").split()[:8]


def has_words(field: str, query: str) -> Q:
    return Q(*((f"{field}__contains", Lower(Value(word))) for word in search_words(query)))


def matches(query: str, through: str = "") -> Q:
    """That every word of the query is in the enterprise's names or credit code. `through` leads to the enterprise."""
    return Q(*((f"{through}search_text__contains", Lower(Value(word))) for word in search_words(query)))


class EnterpriseQuerySet(InBranchQuerySet["Enterprise"]):
    def matching(self, query: str) -> Self:
        return self.filter(matches(query))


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
    staff = models.PositiveIntegerField(_("Staff"), null=True, blank=True, validators=[MaxValueValidator(MAX_STAFF)])
    # The last full year's figures, from which the size class is derived.
    revenue = models.DecimalField(
        _("Annual revenue (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True, validators=NOT_NEGATIVE
    )
    total_assets = models.DecimalField(
        _("Total assets (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True, validators=NOT_NEGATIVE
    )
    size_class = models.CharField(_("Size class"), max_length=10, choices=SizeClass, blank=True, editable=False)
    fictional = models.BooleanField(default=False, editable=False)
    # Kept by `services.grading.standing`. The grade is the current rating's, or the default grade while in default.
    current_rating = models.ForeignKey("Rating", models.PROTECT, null=True, editable=False, related_name="+")
    grade = models.ForeignKey(MasterGrade, models.PROTECT, null=True, editable=False, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # Folded once by the database, so that a search of the whole book compares one column and converts nothing.
    search_text = models.GeneratedField(
        expression=Lower(
            Replace(
                Replace(Concat("name", Value(" "), "name_en", Value(" "), "credit_code"), Value("（"), Value("(")),
                Value("）"),
                Value(")"),
            )
        ),
        output_field=models.TextField(),
        db_persist=True,
    )

    objects = EnterpriseQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(foreign=True) | Q(credit_code__isnull=False), name="domestic_firms_have_a_code"
            ),
            # A foreign firm may have no code, so its name is what tells it apart.
            models.UniqueConstraint(Lower("name"), condition=Q(foreign=True), name="foreign_names_differ"),
        ]
        indexes = [
            models.Index(fields=["name", "id"], name="enterprises_by_name"),
            # What lists and the dashboard narrow other rows by, without reading the enterprises themselves.
            models.Index(fields=["branch", "industry", "grade", "id"], name="enterprises_by_scope"),
            # With the last two, a deep page of the list is found in the index alone.
            models.Index(REVENUE_OR_ZERO, "id", "branch", "revenue", name="enterprises_by_revenue"),
        ]

    def __str__(self) -> str:
        return str(Text(self.name, self.name_en))


class CreditEventQuerySet(InBranchQuerySet["CreditEvent"]):
    branch_field = "enterprise__branch"

    def uncured_defaults(self, on: datetime.date | None = None) -> Self:
        """The defaults that no cure had followed by the end of that day, or by now."""
        events = self.model.objects.filter(date__lte=on) if on else self.model.objects.all()
        later = Q(date__gt=OuterRef("date")) | Q(date=OuterRef("date"), pk__gt=OuterRef("pk"))
        cures = events.filter(later, enterprise=OuterRef("enterprise"), kind=EventRecord.Kind.CURE)
        return (self & events).filter(~Exists(cures), kind=EventRecord.Kind.DEFAULT)


class EventRecord(models.Model):
    class Kind(models.TextChoices):
        OVERDUE = "overdue", _("Overdue")
        DEFAULT = "default", _("Default")
        CURE = "cure", _("Cure")

    kind = models.CharField(_("Event"), max_length=10, choices=Kind)
    date = models.DateField(_("Date"))
    amount = models.DecimalField(
        _("Amount (yuan)"), max_digits=18, decimal_places=2, null=True, blank=True, validators=NOT_NEGATIVE
    )
    note = models.CharField(_("Note"), max_length=500, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        abstract = True
        ordering = ["date", "id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.date}"


class CreditEvent(EventRecord):
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="events")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = CreditEventQuerySet.as_manager()


class WithdrawnEvent(EventRecord):
    """An event recorded by mistake. It is kept in a table of its own, so that no query can count it by accident."""

    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="withdrawn_events")
    created_at = models.DateTimeField()
    reason = models.CharField(_("Reason"), max_length=500)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(auto_now_add=True)


class EnterpriseImport(models.Model):
    """An uploaded table of enterprises. One job checks it; once the officer agrees, another writes it."""

    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    filename = models.CharField(max_length=200)
    source = models.FileField(upload_to="imports/%Y/%m")
    # Its result is the preview.
    check_job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    write_job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.filename

    @property
    def job(self) -> Job:
        return self.write_job or self.check_job

    @property
    def is_ready(self) -> bool:
        """Whether it passed its check, has something to write, and waits for the officer's word."""
        summary = self.check_job.result
        return bool(summary and not self.write_job_id and not summary["faults"] and summary["new"] + summary["changed"])


class ImportFault(models.Model):
    upload = models.ForeignKey(EnterpriseImport, models.CASCADE, related_name="faults")
    row = models.PositiveIntegerField()
    # The column's heading and the cell's text, as in the file.
    column = models.CharField(max_length=100)
    found = models.CharField(max_length=100)
    # A stored `Message`.
    message = models.JSONField()

    def __str__(self) -> str:
        return f"{self.upload} {self.row}"
