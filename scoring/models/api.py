"""What the API stores: tokens, idempotency keys, and the log of changes of grade."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .accounts import InBranchQuerySet, User
from .chains import Deal
from .enterprises import Enterprise
from .indexes import MasterGrade
from .ratings import Rating


class TokenQuerySet(models.QuerySet["Token"]):
    def visible_to(self, user: User) -> Self:
        return self.all() if user.is_admin else self.filter(user=user)

    def usable(self) -> Self:
        return self.filter(Q(valid_until=None) | Q(valid_until__gte=timezone.localdate()), revoked_at=None)


class Token(models.Model):
    """Lets a program act as its user. Role and branch are read from the user at each request."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(_("Name"), max_length=100)
    # SHA-256 of the secret. With 256 random bits behind it, a slow hash would add nothing.
    digest = models.CharField(max_length=64, unique=True)
    # The secret's first characters, by which its holder can tell it from their others.
    prefix = models.CharField(max_length=10)
    valid_until = models.DateField(_("Valid until"), null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    objects = TokenQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    @property
    def is_expired(self) -> bool:
        return self.valid_until is not None and self.valid_until < timezone.localdate()


class IdempotencyKey(models.Model):
    """The reply to a write, kept for its retries. It is the user's, so that it outlives a change of token."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    request_digest = models.CharField(max_length=64)
    reply = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_reply_a_key")]

    def __str__(self) -> str:
        return self.key


class GradeChangeQuerySet(InBranchQuerySet["GradeChange"]):
    branch_field = "enterprise__branch"


class GradeChange(models.Model):
    """A borrower, or with `deal` set a deal, got another current rating or another grade."""

    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="+", db_index=False)
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="+", db_index=False)
    # An approved rating is never deleted, and a constraint would scan this table whenever a draft is.
    rating = models.ForeignKey(
        Rating, models.DO_NOTHING, null=True, related_name="+", db_index=False, db_constraint=False
    )
    previous_rating = models.ForeignKey(
        Rating, models.DO_NOTHING, null=True, related_name="+", db_index=False, db_constraint=False
    )
    grade = models.ForeignKey(MasterGrade, models.PROTECT, null=True, related_name="+", db_index=False)
    previous_grade = models.ForeignKey(MasterGrade, models.PROTECT, null=True, related_name="+", db_index=False)
    # Both are set by `services.grading.grade_changes` once the change has been committed.
    position = models.BigIntegerField(null=True, unique=True)
    at = models.DateTimeField(null=True, db_index=True)

    objects = GradeChangeQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(position=None), name="changes_to_number")]

    def __str__(self) -> str:
        return f"{self.deal or self.enterprise}: {self.previous_grade} → {self.grade}"
