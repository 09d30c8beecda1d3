"""Writing the audit log."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext, gettext_noop

from scoring.models.accounts import User
from scoring.models.audit import AuditEntry

from .registry import load_services

_WORDING: dict[str, str] = {}


def action(code: str, wording: str) -> str:
    """Declare an action. Codes are stored, so one that was released must stay."""
    _WORDING[code] = wording
    return code


EXPORTED = action("file.exported", gettext_noop("Downloaded a file"))
DEMO_LOADED = action("demo.loaded", gettext_noop("Loaded the demo data"))


def actions() -> dict[str, str]:
    """Every action's wording in the reader's language, by code."""
    load_services()
    return {code: gettext(wording) for code, wording in sorted(_WORDING.items())}


def describe(code: str) -> str:
    load_services()
    return gettext(_WORDING.get(code, code))


def entry(
    actor: Model | str | None, code: str, target: Model | None = None, *, before: Any = None, after: Any = None
) -> AuditEntry:
    """An unsaved entry. The actor is a user, someone without an account such as an expert, or None for the system."""
    return AuditEntry(
        actor=actor if isinstance(actor, User) else None,
        actor_name=actor.username if isinstance(actor, User) else str(actor or "")[:150],
        action=code,
        target_type=target._meta.model_name or "" if target else "",
        target_id=target.pk if target else None,
        target_name=str(target or "")[:200],
        before=before,
        after=after,
    )


def record(
    actor: Model | str | None, code: str, target: Model | None = None, *, before: Any = None, after: Any = None
) -> None:
    entry(actor, code, target, before=before, after=after).save()


def snapshot(row: Model, fields: Iterable[str]) -> dict[str, Any]:
    """These fields' values, with related rows by id, for an entry's `before` or `after`."""
    return {name: row.serializable_value(name) for name in fields}
