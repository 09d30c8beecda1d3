"""Ratings of borrowers and of deals."""

from datetime import UTC, datetime, timedelta
from typing import Any, NoReturn, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models, transaction
from django.db.models import Count, F, Q, Value
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .accounts import InBranchQuerySet, User
from .chains import Deal
from .enterprises import Enterprise
from .indexes import IndexVersion, MasterGrade

EDITABLE_STATES = ("draft", "returned")
# In progress or in force. The rest are history, and in time nine in ten of all ratings.
LIVE_STATES = (*EDITABLE_STATES, "submitted", "approved")
SIGNED_STATES = ("approved", "superseded")
# Stands for the `superseded_at` of a current rating, so that "in force at that moment" is one range of an index.
NEVER = Value(datetime(9000, 1, 1, tzinfo=UTC))
# All that a step of the workflow may write. Inputs, result and model grade are not among them.
WORKFLOW_FIELDS = frozenset(
    {
        "state",
        "submitted_by",
        "submitted_at",
        "decided_by",
        "decided_at",
        "decision_note",
        "final_grade",
        "grade",
        "override_reason",
        "valid_until",
        "superseded_at",
    }
)
_FROZEN = "Only a draft or returned rating can be edited, and only the workflow changes a rating's state."
_KEPT = "Only a draft can be deleted."
_RETURNED_KEPT = "A returned submission cannot be changed."


class RatingQuerySet(InBranchQuerySet["Rating"]):
    branch_field = "enterprise__branch"

    def for_lists(self) -> Self:
        """With what a row of a list shows, and without the large columns."""
        return self.select_related("enterprise", "deal", "version", "grade").defer(
            "typed", "inputs", "result", "version__definition"
        )

    def editable(self) -> Self:
        return self.filter(state__in=EDITABLE_STATES)

    def in_progress(self) -> Self:
        return self.filter(state__in=(*EDITABLE_STATES, Rating.State.SUBMITTED))

    def current(self) -> Self:
        return self.filter(state=Rating.State.APPROVED)

    def waiting_for(self, user: User) -> Self:
        """What this approver may decide, the longest waiting first."""
        if not user.is_approver:
            return self.none()
        waiting = self.visible_to(user).filter(state=Rating.State.SUBMITTED)
        return waiting.exclude(submitted_by=user).order_by("submitted_at")

    def open_drafts_of(self, user: User) -> Self:
        """The drafts that this officer started, and the ratings returned to them, newest first."""
        return self.visible_to(user).editable().filter(Q(created_by=user) | Q(submitted_by=user)).order_by("-pk")

    def due(self, within_days: int) -> Self:
        """Current ratings that have expired or will within these days, soonest first. A closed deal needs none."""
        last_day = timezone.localdate() + timedelta(days=within_days)
        return self.current().filter(valid_until__lte=last_day, deal__closed_on=None).order_by("valid_until")

    def expired(self) -> Self:
        return self.due(-1)

    def count_due(self, within_days: int) -> dict[str, int]:
        """How many are "due", and how many of those have "expired"."""
        lapsed = Q(valid_until__lt=timezone.localdate())
        return self.due(within_days).aggregate(due=Count("*"), expired=Count("pk", filter=lapsed))

    def advance(self, **changes: Any) -> int:
        """Write a step of the workflow. This is the only way to change a rating once it is submitted."""
        if others := changes.keys() - WORKFLOW_FIELDS:
            raise TypeError(f"The workflow does not change {', '.join(sorted(others))}.")
        return super().update(revision=F("revision") + 1, **changes)

    def update(self, **changes: Any) -> int:
        if "state" in changes or self.exclude(state__in=EDITABLE_STATES).exists():
            raise TypeError(_FROZEN)
        # Filtered again, in case one was submitted since the check.
        return models.QuerySet.update(self.editable(), **changes)

    def bulk_create(self, *args: Any, **options: Any) -> list["Rating"]:
        if options.get("update_conflicts"):
            raise TypeError(_FROZEN)
        return super().bulk_create(*args, **options)

    def delete(self) -> tuple[int, dict[str, int]]:
        with transaction.atomic():
            states = self.select_for_update(of=["self"]).values_list("state", flat=True)
            if any(state != Rating.State.DRAFT for state in states):
                raise TypeError(_KEPT)
            return super().delete()

    # As on Django's own queryset: `objects.delete()` must not exist.
    delete.queryset_only = True  # type: ignore[attr-defined]


class Rating(models.Model):
    """A borrower's rating, or with `deal` set, that deal's. Once submitted, it keeps its inputs and result."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Submitted")
        RETURNED = "returned", _("Returned")
        APPROVED = "approved", _("Approved")
        SUPERSEDED = "superseded", _("Superseded")
        # Given up, but kept for the submissions or score sheets that it holds.
        DISCARDED = "discarded", _("Discarded")

    class OverrideReason(models.TextChoices):
        NEW_INFORMATION = "new-information", _("Information that the model does not cover")
        DATA_QUALITY = "data-quality", _("Doubts about the data")
        SUPPORT = "support", _("Support from a parent or guarantor")
        OUTLOOK = "outlook", _("Industry or regional outlook")
        OTHER = "other", _("Another reason")

    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="ratings", db_index=False)
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="ratings")
    version = models.ForeignKey(IndexVersion, models.PROTECT, related_name="ratings")
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    as_of = models.DateField(_("Rating date"))
    # What the officer typed, by leaf code: {"value", "reason"}, {"scores"} or {"votes"}. Kept apart from what
    # was measured, so that a draft can be measured again.
    typed = models.JSONField(default=dict)
    # "answers": by leaf code, as in a case file. "facts": what the caps test.
    # "sources": by leaf code, {"kind", "lines": stored Messages that give the formula, inputs and any rule}.
    # "statements": [{"id", "kind", "period_end", "revision", "audited"}]. "deal": {"amount", …} as it then was.
    # "warnings": stored Messages about old or missing statements. "origins": the typed entries that a batch took from
    # an earlier rating or a table. "brief": set by a batch, which leaves out the sources' lines; see `rating_sources`.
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
    # The batch that made it, and the grade of the rating that was current then.
    batch = models.ForeignKey("Batch", models.PROTECT, null=True, related_name="ratings", db_index=False)
    grade_before = models.ForeignKey(MasterGrade, models.PROTECT, null=True, related_name="+", db_index=False)

    objects = RatingQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["enterprise"], condition=Q(state="approved", deal=None), name="one_current_borrower_rating"
            ),
            models.UniqueConstraint(fields=["deal"], condition=Q(state="approved"), name="one_current_deal_rating"),
            models.UniqueConstraint(
                F("batch"),
                F("enterprise"),
                Coalesce("deal", 0, output_field=models.BigIntegerField()),
                condition=Q(batch__isnull=False),
                name="one_rating_a_subject_a_batch",
            ),
            models.CheckConstraint(condition=~Q(decided_by=F("submitted_by")), name="approver_is_not_submitter"),
            models.CheckConstraint(
                condition=~Q(state__in=["submitted", "approved", "superseded"])
                | Q(score__isnull=False, submitted_by__isnull=False),
                name="submitted_ratings_are_scored",
            ),
            models.CheckConstraint(
                condition=~Q(state__in=["approved", "superseded"])
                | Q(decided_by__isnull=False, grade__isnull=False, valid_until__isnull=False),
                name="approved_ratings_are_signed",
            ),
        ]
        # Most rows are superseded. The partial indexes serve the queues and hold none of those.
        indexes = [
            models.Index(fields=["submitted_at"], condition=Q(state="submitted"), name="ratings_waiting"),
            models.Index(fields=["created_by"], condition=Q(state__in=EDITABLE_STATES), name="ratings_editable"),
            models.Index(
                fields=["valid_until", "enterprise", "deal", "id"], condition=Q(state="approved"), name="ratings_due"
            ),
            # With all that the list filters and sorts by, so that finding a page reads none of the wide rows.
            models.Index(
                fields=[
                    *("id", "enterprise", "deal", "state", "grade", "version", "as_of", "valid_until"),
                    *("created_by", "submitted_by", "decided_by"),
                ],
                condition=Q(state__in=LIVE_STATES),
                name="ratings_live",
            ),
            models.Index(fields=["as_of", "id"], name="ratings_by_date"),
            # The foreign key's index, widened so that many borrowers' histories are read from it alone.
            models.Index(
                fields=["enterprise", "id", "deal", "state", "grade", "decided_at", "superseded_at"],
                name="ratings_by_borrower",
            ),
            # Finds the borrowers' grades on a day, for the migration matrix.
            models.Index(
                Coalesce("superseded_at", NEVER),
                *("decided_at", "enterprise", "grade", "superseded_at"),
                condition=Q(state__in=SIGNED_STATES, deal=None),
                name="ratings_in_force",
            ),
            # Lets the list count by state, grade and branch without reading the wide rows.
            models.Index(fields=["state", "grade", "enterprise"], name="ratings_by_state"),
            # The same for a batch's page.
            models.Index(
                fields=["batch", "state", "grade", "grade_before", "enterprise"],
                condition=Q(batch__isnull=False),
                name="ratings_by_batch",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.deal or self.enterprise} #{self.pk}"

    def save(self, **options: Any) -> None:
        if self.pk is None:
            super().save(**options)
            return
        with transaction.atomic():
            stored = Rating.objects.select_for_update().filter(pk=self.pk).values_list("state", flat=True).first()
            if stored is not None and not (self.is_editable and stored == self.state):
                raise TypeError(_FROZEN)
            super().save(**options)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        return Rating.objects.filter(pk=self.pk).delete()

    @property
    def subject(self) -> Deal | Enterprise:
        return self.deal or self.enterprise

    @property
    def overridden(self) -> bool:
        return bool(self.override_reason)

    @property
    def is_editable(self) -> bool:
        return self.state in EDITABLE_STATES

    @property
    def is_expired(self) -> bool:
        """Still the current rating, but past its last valid day."""
        lapsed = self.valid_until is not None and self.valid_until < timezone.localdate()
        return lapsed and self.state == self.State.APPROVED


class ReturnedSubmissionQuerySet(models.QuerySet["ReturnedSubmission"]):
    def update(self, **changes: Any) -> NoReturn:
        raise TypeError(_RETURNED_KEPT)

    def delete(self) -> NoReturn:
        raise TypeError(_RETURNED_KEPT)


class ReturnedSubmission(models.Model):
    """A rating as it stood when it was returned. The last submission needs no copy: it is the rating itself."""

    # The fields that are copied from the rating.
    COPIED = ("as_of", "inputs", "result", "score", "coverage", "model_grade", "submitted_by", "submitted_at")

    rating = models.ForeignKey(Rating, models.PROTECT, related_name="returns")
    as_of = models.DateField()
    inputs = models.JSONField(encoder=DjangoJSONEncoder)
    result = models.JSONField()
    score = models.FloatField()
    coverage = models.FloatField()
    model_grade = models.CharField(max_length=40)
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    submitted_at = models.DateTimeField()
    returned_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    returned_at = models.DateTimeField()
    reason = models.TextField()

    objects = ReturnedSubmissionQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.rating} ({self.submitted_at:%Y-%m-%d})"

    def save(self, **options: Any) -> None:
        if self.pk is not None:
            raise TypeError(_RETURNED_KEPT)
        super().save(**options)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(_RETURNED_KEPT)
