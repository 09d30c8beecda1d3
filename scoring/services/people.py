"""Users and branches."""

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.models.accounts import Branch, User

from . import audit

BRANCH_CREATED = audit.action("branch.created", gettext_noop("Added a branch"))
USER_CREATED = audit.action("user.created", gettext_noop("Added a user"))
BRANCH_FIELDS = ("code", "name", "name_en", "parent")
USER_FIELDS = ("username", "name", "email", "role", "branch")


def head_office() -> Branch:
    return Branch.objects.get(parent=None)


@transaction.atomic
def create_branch(*, actor: User | None, code: str, name: str, name_en: str = "", parent: Branch) -> Branch:
    branch = Branch.objects.create(code=code, name=name, name_en=name_en, parent=parent)
    branch.path = f"{parent.path}{branch.pk}/"
    branch.save(update_fields=["path"])
    audit.record(actor, BRANCH_CREATED, branch, after=audit.snapshot(branch, BRANCH_FIELDS))
    return branch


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
    user = User(username=username, name=name, email=email, role=role, branch=branch)
    user.set_password(password)
    user.save()
    audit.record(actor, USER_CREATED, user, after=audit.snapshot(user, USER_FIELDS))
    return user
