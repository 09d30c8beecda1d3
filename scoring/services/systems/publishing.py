"""Publishing a draft, after which it never changes, and retiring a version."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.services import audit

from . import publishing_checks, versions

PUBLISHED = audit.action("version.published", gettext_noop("Published an index system"))
RETIRED = audit.action("version.retired", gettext_noop("Retired an index system's version"))


def faults(version: IndexVersion) -> list[Message]:
    """Everything that stands in the way of publishing."""
    return [obstacle.message for obstacle in publishing_checks.obstacles(version)]


@transaction.atomic
def publish(
    *, actor: User, version: IndexVersion, revision: int | None = None, retire_earlier: bool = False
) -> IndexVersion:
    versions.require_admin(actor)
    version = versions.lock_draft(version, revision)
    if found := faults(version):
        raise Refusal.listing(found)
    if retire_earlier:
        for earlier in version.system.versions.published():
            retire(actor=actor, version=earlier)
    version.state, version.published_by, version.published_at = IndexVersion.State.PUBLISHED, actor, timezone.now()
    version.save()
    audit.record(actor, PUBLISHED, version, before={"state": "draft"}, after={"state": version.state})
    return version


@transaction.atomic
def retire(*, actor: User, version: IndexVersion) -> IndexVersion:
    """Stop offering a version for new ratings. Those made with it stay as they are."""
    versions.require_admin(actor)
    version = IndexVersion.objects.select_for_update().get(pk=version.pk)
    if version.state != IndexVersion.State.PUBLISHED:
        raise Refusal("Only a published version can be retired.")
    version.state = IndexVersion.State.RETIRED
    version.save(update_fields=["state"])
    audit.record(actor, RETIRED, version, before={"state": "published"}, after={"state": version.state})
    return version
