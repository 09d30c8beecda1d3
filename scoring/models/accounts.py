"""Branches and the people who sign in."""

from typing import Any, ClassVar, Self, TypeVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Text

Row = TypeVar("Row", bound=models.Model)


class Role(models.TextChoices):
    EXPERT = "expert", _("Expert")
    OFFICER = "officer", _("Officer")
    APPROVER = "approver", _("Approver")
    ADMIN = "admin", _("Admin")


class InBranchQuerySet(models.QuerySet[Row]):
    """Rows that belong to a branch, reached through `branch_field`."""

    branch_field = "branch"

    def visible_to(self, user: "User") -> Self:
        """Staff see their own branch and those below it. Experts see none."""
        if user.role == Role.EXPERT or user.branch is None:
            return self.none()
        if user.branch.parent_id is None:
            return self.all()
        return self.filter(**{f"{self.branch_field}__in": user.branch.subtree().values("pk")})


class BranchQuerySet(InBranchQuerySet["Branch"]):
    branch_field = "pk"


class Branch(models.Model):
    """The branches form one tree under the head office."""

    code = models.CharField(_("Code"), max_length=20, unique=True)
    name = models.CharField(_("Name"), max_length=100)
    name_en = models.CharField(_("Name in English"), max_length=100, blank=True)
    parent = models.ForeignKey("self", models.PROTECT, null=True, verbose_name=_("Reports to"), related_name="children")
    # The ids from the head office down to this branch, as "/1/4/", so that a subtree is one prefix query.
    path = models.CharField(max_length=200, editable=False)

    objects = BranchQuerySet.as_manager()

    class Meta:
        ordering = ["path"]
        constraints = [
            models.UniqueConstraint(
                models.functions.Coalesce("parent", 0, output_field=models.BigIntegerField()),
                condition=Q(parent=None),
                name="one_head_office",
            )
        ]

    def __str__(self) -> str:
        return str(Text(self.name, self.name_en))

    def subtree(self) -> "models.QuerySet[Branch]":
        return Branch.objects.filter(path__startswith=self.path)

    @property
    def depth(self) -> int:
        return self.path.count("/") - 2


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: Any) -> "User":
        return self.get(username__iexact=username)


class User(AbstractBaseUser):
    username = models.CharField(_("Username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(_("Full name"), max_length=100, blank=True)
    email = models.EmailField(_("Email"), blank=True)
    role = models.CharField(_("Role"), max_length=10, choices=Role)
    branch = models.ForeignKey(Branch, models.PROTECT, null=True, blank=True, verbose_name=_("Branch"))
    is_active = models.BooleanField(default=True)
    # Set while the password is one that an admin has seen.
    must_change_password = models.BooleanField(default=False)
    totp_secret = models.CharField(max_length=64, blank=True)
    # The time step of the last code accepted, so that a code works only once.
    totp_step = models.BigIntegerField(default=0)
    # Raising it ends every session.
    session_epoch = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(Lower("username"), name="username_unique_in_any_case"),
            models.CheckConstraint(condition=Q(role="expert") | Q(branch__isnull=False), name="staff_have_a_branch"),
        ]

    def __str__(self) -> str:
        return self.name or self.username

    def get_session_auth_hash(self) -> str:
        return f"{self.session_epoch}:{super().get_session_auth_hash()}"

    @property
    def is_officer(self) -> bool:
        return self.role == Role.OFFICER

    @property
    def is_approver(self) -> bool:
        return self.role == Role.APPROVER

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN
