"""Experts, the panels that they sit on, and what each is asked to do."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from .accounts import User
from .indexes import IndexVersion
from .ratings import Rating


class Expert(models.Model):
    """Someone who judges or scores. Those outside the bank have no account and come by a personal link."""

    name = models.CharField(_("Name"), max_length=100)
    organisation = models.CharField(_("Organisation"), max_length=200, blank=True)
    email = models.EmailField(_("Email"), blank=True)
    user = models.OneToOneField(User, models.PROTECT, null=True, blank=True, related_name="expert")
    is_active = models.BooleanField(default=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class Panel(models.Model):
    """Weighs one draft. The priority method, panel rule and scale are in that draft's definition."""

    class OnFailure(models.TextChoices):
        RETURN = "return", _("Return it to the expert")
        LEAVE_OUT = "leave-out", _("Leave it out")
        REPAIR = "repair", _("Repair it by AGA-CAHP")

    version = models.OneToOneField(IndexVersion, models.PROTECT, related_name="panel")
    # The codes of the nodes whose children it weighs. Empty means all, also those added later.
    nodes = models.JSONField(default=list)
    due_on = models.DateField(_("Answer by"))
    short_mode = models.BooleanField(_("Short mode"), default=False)
    on_failure = models.CharField(
        _("When a matrix fails the consistency test"), max_length=10, choices=OnFailure, default=OnFailure.RETURN
    )
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    closed_at = models.DateTimeField(null=True)
    adopted_at = models.DateTimeField(null=True)
    # What was adopted, by node: {"answers": a digest of the judgements, "weights": by child's code}.
    adoption = models.JSONField(default=dict)

    def __str__(self) -> str:
        return str(self.version)

    @property
    def is_open(self) -> bool:
        return self.closed_at is None and self.version.is_draft

    def covers(self, code: str) -> bool:
        return not self.nodes or code in self.nodes

    def current_round(self) -> "Round":
        return self.rounds.latest("number")


class Round(models.Model):
    """A Delphi round. Only a panel's latest takes answers, and all are kept."""

    panel = models.ForeignKey(Panel, models.CASCADE, related_name="rounds")
    number = models.PositiveSmallIntegerField()
    opened_at = models.DateTimeField(auto_now_add=True)
    # The ids of the assignments that were submitted when the next round opened. Null until then.
    submitted = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["panel", "number"], name="round_numbers_differ")]

    def __str__(self) -> str:
        return f"{self.panel} ({self.number})"


class Assignment(models.Model):
    """One expert's task: comparing a panel's indicators, or scoring the enterprise of a rating."""

    expert = models.ForeignKey(Expert, models.PROTECT, related_name="assignments")
    panel = models.ForeignKey(Panel, models.CASCADE, null=True, related_name="assignments")
    rating = models.ForeignKey(Rating, models.CASCADE, null=True, related_name="assignments")
    # The codes of the nodes whose children this expert compares. Empty means all, also those added later.
    nodes = models.JSONField(default=list)
    due_on = models.DateField()
    # Cleared when the work is returned or a new round opens.
    submitted_at = models.DateTimeField(null=True)
    return_note = models.TextField(blank=True)
    # Why the admin set this expert's answers aside. Empty while they count.
    left_out_because = models.CharField(max_length=300, blank=True, default="")
    # The link is this value signed with the site's secret, so the database alone opens nothing. Empty once revoked.
    link_nonce = models.CharField(max_length=40, blank=True)
    link_expires_at = models.DateTimeField(null=True)
    emailed_at = models.DateTimeField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(panel=None, rating__isnull=False) | Q(rating=None, panel__isnull=False),
                name="assignment_has_one_subject",
            ),
            models.UniqueConstraint(fields=["panel", "expert"], name="one_seat_a_panel"),
            models.UniqueConstraint(fields=["rating", "expert"], name="one_sheet_a_rating"),
        ]

    def __str__(self) -> str:
        return f"{self.expert} · {self.panel or self.rating}"

    def covers(self, code: str) -> bool:
        return (not self.nodes or code in self.nodes) and (self.panel is None or self.panel.covers(code))
