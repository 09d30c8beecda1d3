"""The demo: the papers' examples and made-up enterprises, all stored through the ordinary services."""

from django.db import transaction
from django.utils import translation

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.audit import AuditEntry
from scoring.services import audit

from . import batches, enterprises, panels, ratings, scoresheets, statements, systems, validation, warnings
from .people import USERNAMES, Cast, create_cast

__all__ = ["USERNAMES", "Cast", "load"]

STEPS = (systems, panels, enterprises, statements, ratings, scoresheets, validation, warnings, batches)


@transaction.atomic
def load(password: str) -> None:
    """Load the demo into an empty database. Where it is already loaded, only set its users' password."""
    if AuditEntry.objects.filter(action=audit.DEMO_LOADED).exists():
        for user in User.objects.filter(username__in=USERNAMES):
            if not user.check_password(password):
                user.set_password(password)
                user.save(update_fields=["password"])
        return
    if User.objects.exists():
        raise Refusal("This database is in use, so the demo was not loaded. Set CREDITWEB_DATA_DIR to a new folder.")
    with translation.override("zh-hans"):
        cast = create_cast(password)
        for step in STEPS:
            step.load(cast)
    audit.record(None, audit.DEMO_LOADED)
