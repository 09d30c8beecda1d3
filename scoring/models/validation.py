"""Back-tests and calibrations."""

from functools import cached_property
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Message, Text

from .accounts import User
from .indexes import IndexVersion
from .jobs import Job

MAX_HORIZON_MONTHS = 120


class ValidationQuerySet(models.QuerySet["Validation"]):
    def visible_to(self, user: User) -> Self:
        """They draw on every branch's ratings, so only admins see them."""
        return self.all() if user.is_admin else self.none()

    def for_lists(self) -> Self:
        return self.select_related("job", "created_by").defer("definition", "report", "selection")


class Validation(models.Model):
    """One back-test or calibration. It holds what it tested, so it outlives changes to a draft, and the draft too."""

    class Kind(models.TextChoices):
        BACKTEST = "backtest", _("Back-test")
        CALIBRATION = "calibration", _("Calibration")

    class Source(models.TextChoices):
        RATINGS = "ratings", _("This version's ratings, as they were made")
        ANSWERS = "answers", _("Ratings of all the system's versions, scored again")
        TABLE = "table", _("An uploaded table")

    kind = models.CharField(max_length=12, choices=Kind)
    version = models.ForeignKey(IndexVersion, models.SET_NULL, null=True, related_name="validations")
    # The version as it was when the work was asked for.
    definition = models.JSONField()
    title = models.CharField(max_length=200)
    title_en = models.CharField(max_length=200, blank=True)
    number = models.PositiveIntegerField()
    revision = models.PositiveIntegerField()
    source = models.CharField(max_length=10, choices=Source)
    # Applied to the bank's own history. For a table, it is what the admin says that the outcomes cover.
    horizon_months = models.PositiveSmallIntegerField()
    table = models.FileField(upload_to="histories/%Y/%m", blank=True)
    filename = models.CharField(max_length=200, blank=True)
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    # For the bank's own history: a `services.systems.validation_history.Selection`.
    selection = models.JSONField(null=True)
    # A `Backtest` or a `CalibrationReport`, once the job is done.
    report = models.JSONField(null=True)
    # Copied from the report, so that lists need not load it. A calibration's AUC is the cross-validated one.
    count = models.PositiveIntegerField(null=True)
    defaults = models.PositiveIntegerField(null=True)
    auc = models.FloatField(null=True)
    # The version that a calibration was made into.
    draft = models.OneToOneField(IndexVersion, models.SET_NULL, null=True, related_name="calibration")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ValidationQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(horizon_months__range=(1, MAX_HORIZON_MONTHS)), name="horizons_are_in_range"
            ),
            models.CheckConstraint(
                condition=(Q(source="table") & ~Q(table="")) | (~Q(source="table") & Q(table="")),
                name="only_table_validations_have_a_table",
            ),
            models.CheckConstraint(condition=Q(kind="calibration") | Q(draft=None), name="only_calibrations_draft"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} #{self.pk} · {self.version_name}"

    @property
    def version_name(self) -> str:
        return f"{Text(self.title, self.title_en)} v{self.number}"

    @property
    def is_calibration(self) -> bool:
        return self.kind == self.Kind.CALIBRATION

    @property
    def data_name(self) -> str:
        return self.filename or self.get_source_display()

    @property
    def is_outdated(self) -> bool:
        """Whether the draft that it tested has been edited since."""
        return self.version is not None and self.version.revision != self.revision

    @cached_property
    def warnings(self) -> list[Message]:
        return [Message.from_data(warning) for warning in (self.report or {}).get("warnings", ())]
