"""What the services for enterprises, chains and deals share: who may write a row, and checking its fields."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db import IntegrityError, models, transaction

from scoring.methods.limits import MAX_YUAN
from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch, User
from scoring.models.enterprises import Enterprise
from scoring.services import audit


def covers(user: User, branch: Branch) -> bool:
    """Whether the branch is the user's own or one below it."""
    return user.branch is not None and branch.path.startswith(user.branch.path)


def require_officer(actor: User, branch: Branch | None) -> None:
    if not (actor.is_officer and actor.is_active and branch and covers(actor, branch)):
        raise Refusal("Only an officer of this branch, or of one above it, can do this.")


def lock_enterprise(actor: User, enterprise_id: int) -> Enterprise:
    """A fresh copy for an officer to write to. The lock also orders the writes to its events, chains and deals."""
    enterprise = Enterprise.objects.select_for_update(no_key=True).get(pk=enterprise_id)
    require_officer(actor, enterprise.branch)
    return enterprise


def assign(row: models.Model, values: Mapping[str, Any], allowed: Sequence[str]) -> None:
    """Set some of the `allowed` fields, then check them all against their declarations."""
    if unknown := set(values) - set(allowed):
        raise TypeError(f"Not fields that can be set: {sorted(unknown)}")
    for name, value in values.items():
        setattr(row, name, " ".join(value.split()) if isinstance(value, str) else value)
    for field in row._meta.fields:
        if field.name not in allowed:
            continue
        value = getattr(row, field.attname)
        try:
            ProhibitNullCharactersValidator()(value)
            if value is None or not field.is_relation:
                setattr(row, field.attname, field.clean(value, row))
        except ValidationError as error:
            refusal = Refusal("%(field)s: %(fault)s", field=field.verbose_name, fault=error.messages[0])
            raise refusal.about(field.name) from None
        if isinstance(field, models.DecimalField) and (getattr(row, field.attname) or 0) >= MAX_YUAN:
            raise Refusal("%(item)s is too large to be an amount.", item=field.verbose_name).about(field.name)


@contextmanager
def unless_taken(refusal: Refusal) -> Iterator[None]:
    """Turn the breach of a unique constraint into this refusal."""
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise refusal from None


def fingerprint(snapshot: Mapping[str, Any]) -> str:
    return sha256(repr(snapshot).encode()).hexdigest()[:16]


def check_seen(row: models.Model, fields: Sequence[str], seen: str | None) -> None:
    """`seen` is the fingerprint of the fields as a form showed them. None skips the check."""
    if seen not in (None, fingerprint(audit.snapshot(row, fields))):
        raise Refusal(
            "This record has changed since you opened the form, so nothing was saved. "
            "Choose Cancel to see it as it now stands, then edit it again."
        )


def save_changes(actor: User, action: str, row: models.Model, before: Mapping[str, Any]) -> bool:
    """Save and audit the fields that differ from the snapshot `before`, and say whether any did."""
    after = {name: value for name, value in audit.snapshot(row, before).items() if value != before[name]}
    if after:
        row.save(update_fields=list(after))
        audit.record(actor, action, row, before={name: before[name] for name in after}, after=after)
    return bool(after)
