"""Ratings of borrowers and of deals."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from .accounts import InBranchQuerySet, User
from .chains import Deal
from .enterprises import Enterprise
from .indexes import IndexVersion, MasterGrade


class RatingQuerySet(InBranchQuerySet["Rating"]):
    branch_field = "enterprise__branch"


class Rating(models.Model):
    """A borrower's rating, or with `deal` set, that deal's. Once submitted, it keeps its inputs and result."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Submitted")
        RETURNED = "returned", _("Returned")
        APPROVED = "approved", _("Approved")
        SUPERSEDED = "superseded", _("Superseded")

    class OverrideReason(models.TextChoices):
        NEW_INFORMATION = "new-information", _("Information that the model does not cover")
        DATA_QUALITY = "data-quality", _("Doubts about the data")
        SUPPORT = "support", _("Support from a parent or guarantor")
        OUTLOOK = "outlook", _("Industry or regional outlook")
        OTHER = "other", _("Another reason")

    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="ratings")
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="ratings")
    version = models.ForeignKey(IndexVersion, models.PROTECT, related_name="ratings")
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    as_of = models.DateField(_("Rating date"))
    # "answers": by leaf code, as in a case file. "facts": what the caps test.
    # "sources": by leaf code, {"kind", "lines": stored Messages that give the formula, inputs and any rule}.
    # "statements": [{"id", "kind", "period_end", "revision", "audited"}]. "deal": {"amount", …} as it then was.
    inputs = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    # "scores": each node's, parents first, null where unrated. "uncapped_grade", "caps": the facts that were met.
    result = models.JSONField(null=True)
    score = models.FloatField(null=True)
    coverage = models.FloatField(null=True)
    # Both are grade keys of the version. They differ only after an override.
    model_grade = models.CharField(max_length=40, blank=True)
    final_grade = models.CharField(max_length=40, blank=True)
    # The final grade on the master scale.
    grade = models.ForeignKey(MasterGrade, models.PROTECT, null=True, related_name="+", db_index=False)
    override_reason = models.CharField(max_length=20, choices=OverrideReason, blank=True)
    # The approver's words: why it was returned or overridden.
    decision_note = models.TextField(blank=True)
    # Counts the changes, so that an act based on a stale page is refused.
    revision = models.PositiveIntegerField(default=0)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    created_at = models.DateTimeField(auto_now_add=True)
    submitted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    submitted_at = models.DateTimeField(null=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    decided_at = models.DateTimeField(null=True)
    valid_until = models.DateField(null=True)
    superseded_at = models.DateTimeField(null=True)

    objects = RatingQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["enterprise"], condition=Q(state="approved", deal=None), name="one_current_borrower_rating"
            ),
            models.UniqueConstraint(fields=["deal"], condition=Q(state="approved"), name="one_current_deal_rating"),
            models.CheckConstraint(condition=~Q(decided_by=F("submitted_by")), name="approver_is_not_submitter"),
        ]

    def __str__(self) -> str:
        return f"{self.deal or self.enterprise} #{self.pk}"

    @property
    def overridden(self) -> bool:
        return bool(self.override_reason)
