"""Financial statements, the files that they came from, and industry benchmarks."""

from decimal import Decimal
from typing import Any, NoReturn, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from scoring.methods.financials.ratios import RATIOS, Ratio
from scoring.methods.financials.statement_checks import CENT
from scoring.methods.financials.statement_items import ITEMS, read_amounts

from .accounts import Branch, InBranchQuerySet, User
from .enterprises import Enterprise, Industry, SizeClass

FIRST_YEAR, LAST_YEAR = 1990, 2099
_STANDING_FIELDS = frozenset({"state", "withdrawn_by", "withdrawn_at", "withdrawal_reason"})
_KEPT = "A statement is never edited or deleted. Save a new revision, or withdraw it."


class UploadQuerySet(InBranchQuerySet["StatementUpload"]):
    branch_field = "enterprise__branch"


class StatementUpload(models.Model):
    """Files under preview. It is deleted when it is saved, discarded or abandoned."""

    enterprise = models.ForeignKey(Enterprise, models.CASCADE, related_name="statement_uploads")
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    # By normalised label: [the label as written, an item's key or "ignore"]. Remembered only on saving.
    corrections = models.JSONField(default=dict)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = UploadQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.enterprise} #{self.pk}"


class SourceFileQuerySet(InBranchQuerySet["SourceFile"]):
    branch_field = "enterprise__branch"


class SourceFile(models.Model):
    """Kept in the database, so that saving is one transaction and a backup holds it."""

    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="+")
    # Null once statements have been saved from it.
    upload = models.ForeignKey(StatementUpload, models.CASCADE, null=True, related_name="files")
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    # What the officer gave where the file is silent. The unit is a number of yuan.
    unit = models.PositiveIntegerField(null=True)
    period_end = models.DateField(null=True)

    objects = SourceFileQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class StatementQuerySet(InBranchQuerySet["Statement"]):
    branch_field = "enterprise__branch"

    def current(self) -> Self:
        return self.filter(state=Statement.State.CURRENT)

    def update(self, **changes: Any) -> int:
        if changes.keys() - _STANDING_FIELDS:
            raise TypeError(_KEPT)
        return super().update(**changes)

    def delete(self) -> NoReturn:
        raise TypeError(_KEPT)


class Statement(models.Model):
    """One revision of one statement. Only its standing changes, so a rating can always show what it used."""

    class Kind(models.TextChoices):
        BALANCE = "balance", _("Balance sheet")
        INCOME = "income", _("Income statement")
        CASH_FLOW = "cash_flow", _("Cash flow statement")

    class State(models.TextChoices):
        CURRENT = "current", _("In use")
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    # The unique constraint's index serves this key.
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="statements", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    period_end = models.DateField()
    revision = models.PositiveSmallIntegerField(default=1)
    state = models.CharField(max_length=10, choices=State, default=State.CURRENT)
    audited = models.BooleanField(default=False)
    # Read from the comparative column of a later period's statement.
    comparative = models.BooleanField(default=False)
    # Yuan by item key, as decimal strings. A blank line has no key.
    figures = models.JSONField()
    # What the amounts were rounded to, in yuan.
    step = models.DecimalField(max_digits=18, decimal_places=2, default=CENT)
    # Null for one that was typed.
    source = models.ForeignKey(SourceFile, models.PROTECT, null=True, related_name="statements")
    note = models.CharField(_("Note"), max_length=500, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    created_at = models.DateTimeField(auto_now_add=True)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.CharField(_("Reason"), max_length=500, blank=True)

    objects = StatementQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["enterprise", "period_end", "kind", "revision"], name="statement_revisions_differ"
            ),
            models.UniqueConstraint(
                fields=["enterprise", "period_end", "kind"], condition=Q(state="current"), name="one_current_statement"
            ),
            models.CheckConstraint(
                condition=~Q(state="withdrawn") | (Q(withdrawn_by__isnull=False) & ~Q(withdrawal_reason="")),
                name="withdrawn_statements_say_why",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.period_end}"

    def save(self, **options: Any) -> None:
        if self.pk is not None:
            raise TypeError(_KEPT)
        super().save(**options)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(_KEPT)

    @property
    def amounts(self) -> dict[str, Decimal]:
        return read_amounts(self.figures)


class LabelCorrection(models.Model):
    """How an officer said that a label is to be read: for one enterprise, or with none, for all of a branch's."""

    branch = models.ForeignKey(Branch, models.CASCADE, null=True, related_name="+")
    enterprise = models.ForeignKey(Enterprise, models.CASCADE, null=True, related_name="+")
    key = models.TextField()
    label = models.CharField(max_length=200)
    # An item's key, or "ignore".
    item = models.CharField(max_length=40)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["branch", "key"], name="one_correction_a_branch"),
            models.UniqueConstraint(fields=["enterprise", "key"], name="one_correction_an_enterprise"),
            models.CheckConstraint(
                condition=Q(branch=None, enterprise__isnull=False) | Q(branch__isnull=False, enterprise=None),
                name="corrections_have_one_scope",
            ),
        ]

    def __str__(self) -> str:
        return self.label

    @property
    def item_name(self) -> object:
        return ITEMS[self.item].name if self.item in ITEMS else _("Left out")


class Benchmark(models.Model):
    """An industry's average of one ratio. A percentage is held as a fraction."""

    industry = models.CharField(_("Industry"), max_length=20, choices=Industry)
    # Blank for all sizes.
    size_class = models.CharField(_("Size class"), max_length=10, choices=SizeClass, blank=True)
    year = models.PositiveSmallIntegerField(
        _("Year"), validators=[MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]
    )
    ratio = models.CharField(_("Ratio"), max_length=50)
    value = models.FloatField(_("Average"))
    source = models.CharField(_("Source"), max_length=300)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["ratio", "industry", "size_class", "year"], name="one_benchmark_a_year"),
            models.CheckConstraint(condition=~Q(source=""), name="benchmarks_have_a_source"),
        ]

    def __str__(self) -> str:
        return f"{self.definition.name} · {self.get_industry_display()} · {self.size_name} · {self.year}"

    @property
    def definition(self) -> Ratio:
        return RATIOS[self.ratio]

    @property
    def size_name(self) -> object:
        return self.get_size_class_display() or _("All sizes")
