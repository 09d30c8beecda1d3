"""The directory of experts."""

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import Role, User
from scoring.models.panels import Expert
from scoring.services import audit
from scoring.services.experts import links

from .panels import require_admin

ADDED = audit.action("expert.added", gettext_noop("Added an expert"))
CHANGED = audit.action("expert.changed", gettext_noop("Changed an expert"))
FIELDS = ("name", "organisation", "email", "user", "is_active")


def enrol_accounts() -> None:
    """List each active user of the expert role who is not in the directory yet."""
    missing = User.objects.filter(role=Role.EXPERT, is_active=True, expert=None)
    for user in missing:
        with transaction.atomic():
            expert, added = Expert.objects.get_or_create(
                user=user, defaults={"name": str(user)[:100], "email": user.email}
            )
            if added:
                audit.record(None, ADDED, expert, after=audit.snapshot(expert, FIELDS))


def assignable() -> QuerySet[Expert]:
    """Everyone who can be given a task. Someone whose account was deactivated has left, and cannot."""
    enrol_accounts()
    return Expert.objects.filter(Q(user=None) | Q(user__is_active=True), is_active=True)


@transaction.atomic
def save_expert(
    *,
    actor: User,
    expert: Expert | None = None,
    name: str,
    organisation: str = "",
    email: str = "",
    user: User | None = None,
    is_active: bool = True,
) -> Expert:
    """Add an expert, or change one. Deactivating revokes their links and keeps their answers."""
    require_admin(actor)
    row = Expert.objects.select_for_update().get(pk=expert.pk) if expert else Expert()
    before = audit.snapshot(row, FIELDS) if expert else None
    others = Expert.objects.exclude(pk=row.pk)
    if others.filter(name__iexact=name, organisation__iexact=organisation, email__iexact=email).exists():
        raise Refusal(
            "%(name)s is already listed. For a namesake, give another organisation or email.", name=name
        ).about("name")
    if user and (holder := others.filter(user=user).first()):
        if holder.assignments.exists():
            raise Refusal("This account already belongs to the expert %(name)s.", name=holder.name).about("user")
        # The entry that `enrol_accounts` made gives way to the one that the admin chose.
        audit.record(actor, CHANGED, holder, before=audit.snapshot(holder, FIELDS), after={"replaced_by": name})
        holder.delete()
    row.name, row.organisation, row.email, row.user, row.is_active = name, organisation, email, user, is_active
    row.save()
    if not is_active:
        for assignment in row.assignments.exclude(link_nonce=""):
            links.revoke(actor=actor, assignment=assignment)
    audit.record(actor, CHANGED if expert else ADDED, row, before=before, after=audit.snapshot(row, FIELDS))
    return row
