"""Index systems, their versions, and the master scale that all their grades map onto."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Text

from .accounts import User


class MasterGrade(models.Model):
    class Band(models.TextChoices):
        STRONG = "strong", _("Strong")
        FAIR = "fair", _("Fair")
        WEAK = "weak", _("Weak")
        POOR = "poor", _("Poor")
        DEFAULT = "default", _("In default")

    # Index systems name their master grades, so a name in use cannot change.
    name = models.CharField(_("Grade"), max_length=10, unique=True)
    # Notches below the best grade, which is 0. The default grade comes last.
    rank = models.PositiveSmallIntegerField()
    band = models.CharField(_("Band"), max_length=10, choices=Band)
    meaning = models.CharField(_("Meaning"), max_length=200, blank=True)
    meaning_en = models.CharField(_("Meaning in English"), max_length=200, blank=True)

    class Meta:
        ordering = ["rank"]
        constraints = [models.UniqueConstraint(fields=["band"], condition=Q(band="default"), name="one_default_grade")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_default(self) -> bool:
        return self.band == self.Band.DEFAULT

    @property
    def description(self) -> Text:
        return Text(self.meaning, self.meaning_en)


class IndexSystem(models.Model):
    """A line of versions. Its name is that of its newest version."""

    preset = models.CharField(max_length=20, blank=True)
    # The highest number in a generated node code, over all versions. Answers are kept by code, so none is used again.
    last_code = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return str(self.versions.latest("number").name)


class VersionQuerySet(models.QuerySet["IndexVersion"]):
    def published(self) -> Self:
        return self.filter(state=IndexVersion.State.PUBLISHED)

    def drafts(self) -> Self:
        return self.filter(state=IndexVersion.State.DRAFT)

    def visible_to(self, user: User) -> Self:
        """Versions belong to the whole bank. Only admins see drafts."""
        return self.all() if user.is_admin else self.exclude(state=IndexVersion.State.DRAFT)


class IndexVersion(models.Model):
    """Once published, a version's definition never changes. An edit makes a new draft."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        PUBLISHED = "published", _("Published")
        RETIRED = "retired", _("Retired")

    class Subject(models.TextChoices):
        BORROWER = "borrower", _("Borrower")
        DEAL = "deal", _("Deal")

    system = models.ForeignKey(IndexSystem, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    # A case file without answers. Adopted judgements are in it, with experts named by number only.
    definition = models.JSONField()
    # Copied from the definition, so that lists need not load it.
    title = models.CharField(max_length=200)
    title_en = models.CharField(max_length=200, blank=True)
    subject = models.CharField(max_length=10, choices=Subject)
    # Counts a draft's saves, so that a save from a stale page is refused.
    revision = models.PositiveIntegerField(default=0)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(null=True)

    objects = VersionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["system", "number"], name="version_numbers_differ"),
            models.CheckConstraint(
                condition=Q(state="draft") | Q(published_at__isnull=False), name="published_versions_are_dated"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} v{self.number}"

    @property
    def name(self) -> Text:
        return Text(self.title, self.title_en)

    @property
    def is_draft(self) -> bool:
        return self.state == self.State.DRAFT
