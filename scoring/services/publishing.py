"""Publishing a draft, after which it never changes."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion

from . import audit, versions

PUBLISHED = audit.action("version.published", gettext_noop("Published an index system"))


def faults(version: IndexVersion) -> list[Message]:
    """Everything that stands in the way of publishing."""
    return versions.load(version).faults


@transaction.atomic
def publish(*, actor: User, version: IndexVersion, revision: int | None = None) -> IndexVersion:
    version = versions.lock_draft(version, revision)
    if found := faults(version):
        raise Refusal.listing(found)
    version.state, version.published_by, version.published_at = IndexVersion.State.PUBLISHED, actor, timezone.now()
    version.save()
    audit.record(actor, PUBLISHED, version, before={"state": "draft"}, after={"state": version.state})
    return version
