"""Saving, restating and withdrawing financial statements."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.files.statements.units import MAX_AMOUNT
from scoring.methods.financials.statement_checks import CENT, check_amounts
from scoring.methods.financials.statement_items import BALANCE, INCOME, ITEMS, STATEMENTS, Amounts, amounts_of
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from scoring.models.statements import FIRST_YEAR, SourceFile, Statement
from scoring.services import audit
from scoring.services.book import new_statements
from scoring.services.borrowers import enterprises, records

SAVED = audit.action("statement.saved", gettext_noop("Saved a statement"))
RESTATED = audit.action("statement.restated", gettext_noop("Saved a new revision of a statement"))
WITHDRAWN = audit.action("statement.withdrawn", gettext_noop("Withdrew a statement"))
_AUDITED = ("enterprise", "kind", "period_end", "revision", "audited", "source", "figures")


@dataclass(frozen=True)
class Entry:
    """One statement to be saved. Amounts are in yuan, and `step` is what they were rounded to."""

    kind: str
    period_end: date
    amounts: Amounts
    audited: bool = False
    comparative: bool = False
    step: Decimal = CENT
    source: SourceFile | None = None
    note: str = ""


@transaction.atomic
def save(*, actor: User, enterprise: Enterprise, entries: Sequence[Entry]) -> list[Statement]:
    """Save all or none, and return the new rows. An entry that repeats the statement in use makes none."""
    enterprise = records.lock_enterprise(actor, enterprise.pk)
    for entry in entries:
        check(entry)
    revisions = list(enterprise.statements.filter(period_end__in={entry.period_end for entry in entries}))
    saved = []
    for entry in entries:
        earlier = [row for row in revisions if (row.kind, row.period_end) == (entry.kind, entry.period_end)]
        if row := _save_one(actor, enterprise, entry, earlier):
            saved.append(row)
            revisions.append(row)
    _update_figures(actor, enterprise, saved)
    if saved:
        new_statements.review(actor, enterprise)
    return saved


def check(entry: Entry) -> None:
    """Refuse what cannot be a statement. Subtotals that do not add up are only warned of."""
    if entry.kind not in STATEMENTS:
        raise Refusal("There is no statement of the kind “%(kind)s”.", kind=entry.kind).about("kind")
    check_period(entry.period_end)
    for key, amount in entry.amounts.items():
        if key not in ITEMS or ITEMS[key].statement != entry.kind:
            raise Refusal("There is no statement item “%(name)s”.", name=key).about("amounts")
        if not amount.is_finite() or abs(amount) >= MAX_AMOUNT:
            raise Refusal("%(item)s is too large to be an amount.", item=ITEMS[key].name).about(key)
        if key == "total_assets" and amount < 0:
            raise Refusal("Total assets cannot be negative.").about(key)
    if not any(entry.amounts.values()):
        raise Refusal("The statement is unfilled: every amount is blank or zero.").about("amounts")
    for failed in check_amounts(entry.amounts, entry.step):
        if failed.blocking:
            raise Refusal.listing([failed.message]).about(failed.item)


def check_period(day: date) -> None:
    if day.year < FIRST_YEAR or day.day != monthrange(day.year, day.month)[1]:
        raise Refusal("A period ends on the last day of a month, from %(year)s on.", year=FIRST_YEAR).about(
            "period_end"
        )
    if day > timezone.localdate():
        raise Refusal("The period to %(date)s has not ended yet.", date=day.isoformat()).about("period_end")


def _save_one(actor: User, enterprise: Enterprise, entry: Entry, earlier: list[Statement]) -> Statement | None:
    amounts = {key: amount.quantize(CENT) for key, amount in amounts_of(entry.kind, entry.amounts).items()}
    current = next((row for row in earlier if row.state == Statement.State.CURRENT), None)
    if current and (current.amounts, current.audited) == (amounts, entry.audited):
        return None
    row = Statement(
        enterprise=enterprise,
        kind=entry.kind,
        period_end=entry.period_end,
        revision=len(earlier) + 1,
        audited=entry.audited,
        comparative=entry.comparative,
        figures={key: f"{amount:z.2f}".removesuffix(".00") for key, amount in amounts.items()},
        step=entry.step,
        source=entry.source,
        created_by=actor,
    )
    records.assign(row, {"note": entry.note}, ["note"])
    if current:
        current.state = Statement.State.SUPERSEDED
        Statement.objects.filter(pk=current.pk).update(state=current.state)
    row.save()
    before = audit.snapshot(current, _AUDITED) if current else None
    audit.record(actor, RESTATED if current else SAVED, row, before=before, after=audit.snapshot(row, _AUDITED))
    return row


@transaction.atomic
def withdraw(*, actor: User, statement: Statement, reason: str) -> Statement | None:
    """Take a statement out of use, and return the earlier revision that takes its place, if any."""
    enterprise = records.lock_enterprise(actor, statement.enterprise_id)
    statement = Statement.objects.get(pk=statement.pk)
    if statement.state == Statement.State.WITHDRAWN:
        raise Refusal("This statement has already been withdrawn.")
    records.assign(statement, {"withdrawal_reason": reason}, ["withdrawal_reason"])
    if not statement.withdrawal_reason:
        raise Refusal("Say why the statement is withdrawn.").about("withdrawal_reason")
    changes = {"state": Statement.State.WITHDRAWN, "withdrawal_reason": statement.withdrawal_reason}
    Statement.objects.filter(pk=statement.pk).update(withdrawn_by=actor, withdrawn_at=timezone.now(), **changes)
    restored = None
    if statement.state == Statement.State.CURRENT:
        if restored := revisions_of(statement).filter(state=Statement.State.SUPERSEDED).first():
            Statement.objects.filter(pk=restored.pk).update(state=Statement.State.CURRENT)
        _update_figures(actor, enterprise, [statement])
        new_statements.review(actor, enterprise)
    after = {**changes, "restored": restored and restored.pk}
    audit.record(actor, WITHDRAWN, statement, before={"state": statement.state}, after=after)
    return restored


def revisions_of(statement: Statement) -> QuerySet[Statement]:
    """Newest first."""
    same = {"enterprise": statement.enterprise_id, "kind": statement.kind, "period_end": statement.period_end}
    return Statement.objects.filter(**same).order_by("-revision")


def _update_figures(actor: User, enterprise: Enterprise, changed: Sequence[Statement]) -> None:
    """The size class follows the latest full year, so a change to an earlier year leaves it alone."""
    figures = {}
    for kind, key in ((INCOME, "revenue"), (BALANCE, "total_assets")):
        years = [row.period_end for row in changed if row.kind == kind and row.period_end.month == 12]
        annual = enterprise.statements.current().filter(kind=kind, period_end__month=12)
        if years and (latest := annual.order_by("period_end").last()) and latest.period_end <= max(years):
            figures[key] = latest.amounts.get(key)
    if figures:
        enterprises.update_figures(actor=actor, enterprise=enterprise, **figures)


def name_of(kind: str, day: date) -> Message:
    return Message("%(statement)s to %(date)s", statement=STATEMENTS[kind], date=day.isoformat())
