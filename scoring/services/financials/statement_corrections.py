"""Remembering how officers said that labels are to be read."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_noop

from scoring.files.statements import normalise_label
from scoring.files.statements.labels import Matcher
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from scoring.models.statements import LabelCorrection
from scoring.services import audit
from scoring.services.borrowers import records

REMEMBERED = audit.action("correction.remembered", gettext_noop("Corrected the match of a statement's line"))
FORGOTTEN = audit.action("correction.forgotten", gettext_noop("Removed a remembered match"))
_AUDITED = ("branch", "enterprise", "label", "item")


def applying_to(enterprise: Enterprise) -> QuerySet[LabelCorrection]:
    """The branch's first, so that the enterprise's own prevail."""
    scopes = Q(enterprise=enterprise) | Q(branch=enterprise.branch_id)
    return LabelCorrection.objects.filter(scopes).order_by(F("enterprise").asc(nulls_first=True), "label")


def remember(*, actor: User, enterprise: Enterprise, corrections: Iterable[tuple[str, str]]) -> None:
    """Call inside the transaction that saves the statements.

    A label that is new to the reader is remembered for the whole branch, whose borrowers share accounting packages.
    A change to a label that already has a meaning holds for this enterprise alone, so that it cannot spoil others.
    """
    reader = Matcher({})
    for label, item in corrections:
        key = normalise_label(label)
        shared = LabelCorrection.objects.filter(branch=enterprise.branch_id, key=key)
        is_new = not reader.item(label) and not shared.exists()
        scope = {"branch": enterprise.branch} if is_new else {"enterprise": enterprise}
        earlier = LabelCorrection.objects.filter(key=key, **scope).first()
        row, _created = LabelCorrection.objects.update_or_create(
            key=key, **scope, defaults={"label": label, "item": item, "made_by": actor}
        )
        before = audit.snapshot(earlier, _AUDITED) if earlier else None
        audit.record(actor, REMEMBERED, row, before=before, after=audit.snapshot(row, _AUDITED))


@transaction.atomic
def forget(*, actor: User, correction: LabelCorrection) -> None:
    """Statements that were saved with it stay as they are."""
    records.require_officer(actor, correction.enterprise.branch if correction.enterprise else correction.branch)
    audit.record(actor, FORGOTTEN, correction, before=audit.snapshot(correction, _AUDITED))
    correction.delete()
