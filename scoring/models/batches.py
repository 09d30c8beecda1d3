"""Batches: many ratings made at once, and the bulk steps taken on them. A rating names its batch."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Message

from .accounts import Branch, InBranchQuerySet, User
from .chains import Deal
from .enterprises import Enterprise
from .indexes import IndexVersion
from .jobs import Job


class BatchQuerySet(InBranchQuerySet["Batch"]):
    pass


class Batch(models.Model):
    owner = models.ForeignKey(User, models.PROTECT, related_name="+")
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+")
    version = models.ForeignKey(IndexVersion, models.PROTECT, related_name="+")
    as_of = models.DateField(_("Rating date"))
    # What chose its borrowers or deals, where no table did.
    filters = models.JSONField(default=dict)
    filename = models.CharField(max_length=200, blank=True)
    table = models.FileField(upload_to="batches/%Y/%m", blank=True)
    # Why the table's values replace computed ones.
    reason = models.CharField(max_length=200, blank=True)
    # Whether to rate those that already have a rating in progress.
    another = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = BatchQuerySet.as_manager()

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(filename="") | ~Q(reason=""), name="batch_tables_say_why")]

    def __str__(self) -> str:
        return gettext("Batch %(number)s") % {"number": self.pk}


class BatchStep(models.Model):
    """One pass over a batch, in chunks: first the rating itself, then any bulk submissions and approvals."""

    class Kind(models.TextChoices):
        RATE = "rate", pgettext_lazy("batch step", "Rating")
        SUBMIT = "submit", pgettext_lazy("batch step", "Submission")
        APPROVE = "approve", pgettext_lazy("batch step", "Approval")
        DISCARD = "discard", pgettext_lazy("batch step", "Discarding")

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="steps")
    kind = models.CharField(max_length=10, choices=Kind)
    # Who started it, or last resumed it. Its chunks act in this person's name.
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The job that reads the table and makes the chunks. Its result holds any warnings.
    reading = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")
    total = models.PositiveIntegerField(default=0)
    cancelled = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["batch"], condition=Q(kind="rate"), name="a_batch_rates_once")]

    def __str__(self) -> str:
        return f"{self.batch} · {self.get_kind_display()}"

    @property
    def table_warnings(self) -> list[Message]:
        stored = self.reading.result["warnings"] if self.reading and self.reading.result else []
        return [Message.from_data(each) for each in stored]


class BatchChunk(models.Model):
    step = models.ForeignKey(BatchStep, models.PROTECT, related_name="chunks")
    # A list for each row, which starts with the enterprise's id and the deal's. Emptied once the chunk is done.
    items = models.JSONField()
    size = models.PositiveIntegerField()
    # Null until its turn is near.
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"{self.step} #{self.pk}"


class BatchFault(models.Model):
    """A row that a step left out, and why."""

    step = models.ForeignKey(BatchStep, models.PROTECT, related_name="faults")
    # Null for a row of the table that names no enterprise of the branch.
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, null=True, related_name="+", db_index=False)
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="+", db_index=False)
    # The row's number in the table, and its credit code and deal reference as they are written there.
    line = models.PositiveIntegerField(null=True)
    key = models.CharField(max_length=100, blank=True)
    # Stored Messages.
    reasons = models.JSONField()

    def __str__(self) -> str:
        return f"{self.step} · {self.enterprise or self.key}"

    @property
    def messages(self) -> list[Message]:
        return [Message.from_data(reason) for reason in self.reasons]
