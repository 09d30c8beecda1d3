"""Users and branches."""

from typing import Any

from django.db import transaction
from django.db.models import F, ProtectedError, Value
from django.db.models.functions import Concat, Substr
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch, Role, User
from scoring.models.enterprises import Enterprise
from scoring.models.panels import Assignment
from scoring.services import audit

from . import api_access

BRANCH_CREATED = audit.action("branch.created", gettext_noop("Added a branch"))
BRANCH_EDITED = audit.action("branch.edited", gettext_noop("Edited a branch"))
BRANCH_DELETED = audit.action("branch.deleted", gettext_noop("Deleted a branch"))
USER_CREATED = audit.action("user.created", gettext_noop("Added a user"))
USER_EDITED = audit.action("user.edited", gettext_noop("Edited a user"))
USER_DISABLED = audit.action("user.disabled", gettext_noop("Disabled a user"))
USER_ENABLED = audit.action("user.enabled", gettext_noop("Enabled a user"))
BRANCH_FIELDS = ("code", "name", "name_en", "parent")
USER_FIELDS = ("username", "name", "email", "role", "branch")


def head_office() -> Branch:
    return Branch.objects.get(parent=None)


@transaction.atomic
def create_branch(*, actor: User | None, code: str, name: str, name_en: str = "", parent: Branch) -> Branch:
    _take_turn(actor)
    _check_branch_code(code, None)
    parent.refresh_from_db()
    branch = Branch.objects.create(code=code, name=name, name_en=name_en, parent=parent)
    branch.path = f"{parent.path}{branch.pk}/"
    branch.save(update_fields=["path"])
    audit.record(actor, BRANCH_CREATED, branch, after=audit.snapshot(branch, BRANCH_FIELDS))
    return branch


@transaction.atomic
def update_branch(
    *, actor: User, branch: Branch, code: str, name: str, name_en: str = "", parent: Branch | None = None
) -> Branch:
    _take_turn(actor)
    branch = Branch.objects.get(pk=branch.pk)
    _check_branch_code(code, branch)
    before = audit.snapshot(branch, BRANCH_FIELDS)
    if parent and parent.pk != branch.parent_id:
        parent.refresh_from_db()
        if parent.path.startswith(branch.path):
            raise Refusal("A branch cannot report to itself or to one below it.").about("parent")
        path = f"{parent.path}{branch.pk}/"
        branch.subtree().update(path=Concat(Value(path), Substr("path", len(branch.path) + 1)))
        branch.parent, branch.path = parent, path
    branch.code, branch.name, branch.name_en = code, name, name_en
    branch.save()
    audit.record(actor, BRANCH_EDITED, branch, before=before, after=audit.snapshot(branch, BRANCH_FIELDS))
    return branch


@transaction.atomic
def delete_branch(*, actor: User, branch: Branch) -> None:
    _take_turn(actor)
    audit.record(actor, BRANCH_DELETED, branch, before=audit.snapshot(branch, BRANCH_FIELDS))
    try:
        branch.delete()
    except ProtectedError:
        raise Refusal(
            "%(branch)s still has branches, users, enterprises or chains. Move them first.", branch=branch
        ) from None


@transaction.atomic
def create_user(
    *,
    actor: User | None,
    username: str,
    role: str,
    branch: Branch | None,
    password: str | None,
    name: str = "",
    email: str = "",
) -> User:
    """A password that someone else chose must be changed at the first sign-in."""
    _take_turn(actor)
    user = User(username=username, name=name, email=email, role=role, branch=branch)
    _check_user(user)
    user.set_password(password)
    user.must_change_password = actor is not None
    user.save()
    audit.record(actor, USER_CREATED, user, after=audit.snapshot(user, USER_FIELDS))
    return user


@transaction.atomic
def create_first_admin(*, username: str, password: str, name: str = "") -> User:
    _take_turn(None)
    if User.objects.exists():
        raise Refusal("CreditWeb already has users. An admin can add more.")
    return create_user(
        actor=None, username=username, name=name, role=Role.ADMIN, branch=head_office(), password=password
    )


@transaction.atomic
def update_user(*, actor: User, user: User, **fields: Any) -> User:
    _take_turn(actor)
    user = User.objects.get(pk=user.pk)
    before = audit.snapshot(user, USER_FIELDS)
    for name in USER_FIELDS:
        setattr(user, name, fields[name])
    if user == actor and not user.is_admin:
        raise Refusal("You cannot give up your own admin role. Ask another admin.").about("role")
    _check_user(user)
    user.save(update_fields=USER_FIELDS)
    audit.record(actor, USER_EDITED, user, before=before, after=audit.snapshot(user, USER_FIELDS))
    return user


@transaction.atomic
def disable_user(*, actor: User, user: User) -> None:
    """Ends the user's sessions, tokens and links for good: enabling the user again brings none of them back."""
    _take_turn(actor)
    if user == actor:
        raise Refusal("You cannot disable yourself. Ask another admin.")
    User.objects.filter(pk=user.pk).update(is_active=False, session_epoch=F("session_epoch") + 1)
    Assignment.objects.filter(expert__user=user).update(link_nonce="")
    api_access.end_tokens(actor=actor, user=user)
    audit.record(actor, USER_DISABLED, user, before={"active": user.is_active}, after={"active": False})


@transaction.atomic
def enable_user(*, actor: User, user: User) -> None:
    _take_turn(actor)
    User.objects.filter(pk=user.pk).update(is_active=True)
    audit.record(actor, USER_ENABLED, user, before={"active": user.is_active}, after={"active": True})


def left_behind(user: User) -> int:
    """How many enterprises name this user as their officer, though the user can no longer work on them."""
    owned = Enterprise.objects.filter(owner=user)
    return owned.count() - (owned.visible_to(user).count() if user.is_active and user.is_officer else 0)


def _take_turn(actor: User | None) -> None:
    """One change at a time, so that two admins cannot disable each other or move branches into a loop."""
    Branch.objects.select_for_update(no_key=transaction.get_connection().vendor == "postgresql").get(parent=None)
    if actor and not User.objects.filter(pk=actor.pk, role=Role.ADMIN, is_active=True).exists():
        raise Refusal("Only an admin can change users and branches.")


def _check_branch_code(code: str, branch: Branch | None) -> None:
    holder = Branch.objects.filter(code=code).first()
    if holder not in (None, branch):
        raise Refusal("%(branch)s already has this code.", branch=holder).about("code")


def _check_user(user: User) -> None:
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        raise Refusal("This username is taken.").about("username")
    if user.is_admin:
        user.branch = user.branch or head_office()
        if user.branch.parent_id:
            raise Refusal("Admins act for the whole bank, so they belong to the head office.").about("branch")
    elif user.branch is None and user.role != Role.EXPERT:
        raise Refusal("An officer or approver needs a branch.").about("branch")
