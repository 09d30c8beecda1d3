"""Background work. A `Job` row is the truth about it; the broker only wakes a worker."""

from typing import Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Message

from .accounts import Branch, Role, User


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, user: User) -> Self:
        """Admins see all jobs; other staff their own and those that officers started in their branches."""
        if user.is_admin:
            return self.all()
        nearby = Q(owner__role=Role.OFFICER, owner__branch__in=Branch.objects.visible_to(user))
        return self.filter(Q(owner=user) | nearby)

    def unfinished(self) -> Self:
        return self.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])


class Job(models.Model):
    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        # The input was at fault, and `errors` say how.
        REFUSED = "refused", _("Refused")
        # We were at fault, and the log has the traceback.
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    kind = models.CharField(max_length=40)
    # Set for work that must be queued only once, such as one day's run of a daily job.
    key = models.CharField(max_length=100, null=True, blank=True, unique=True)
    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    params = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    progress = models.FloatField(default=0)
    result = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    errors = models.JSONField(default=list)
    # Counts the claims. A worker whose lease lapsed finds a higher number here, and writes nothing.
    attempt = models.PositiveIntegerField(default=0)
    lease_until = models.DateTimeField(null=True)
    rung_at = models.DateTimeField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    ended_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["state"], name="jobs_by_state")]

    def __str__(self) -> str:
        return f"{self.kind} #{self.pk}"

    @property
    def ended(self) -> bool:
        return self.state not in (self.State.QUEUED, self.State.RUNNING)

    @property
    def messages(self) -> list[Message]:
        return [Message.from_data(error) for error in self.errors]


class Worker(models.Model):
    """A worker's sign of life."""

    name = models.CharField(max_length=200, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
