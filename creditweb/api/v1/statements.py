from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from ninja import Query
from pydantic import Field

from creditweb.access import Request
from scoring.methods.financials.statement_checks import check_amounts
from scoring.methods.financials.statement_items import ITEMS
from scoring.methods.wording import Message, Refusal
from scoring.models.statements import Statement
from scoring.services.financials import statements

from ..errors import Fault, Rejection
from ..fields import Day, Flag, Input, Money, Note, Output, Reason, Sentence, Term, one_of, optional
from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch

routes = Routes("statements", gettext_noop("Financial statements, as amounts."))
StatementKind = Annotated[str, *one_of(Statement.Kind)]
StatementState = Annotated[str, *one_of(Statement.State)]


class NewStatement(Input):
    kind: StatementKind
    period_end: Day
    amounts: dict[Term, Money] = Field(description=gettext_noop("Yuan by item key. Leave a blank line out."))
    audited: Flag = False
    rounded_to: Literal["0.01", "1", "10", "100", "1000", "10000"] = Field(
        "0.01", description=gettext_noop("What the amounts were rounded to, in yuan. Totals may be off by as much.")
    )
    note: Note = ""

    def entry(self) -> statements.Entry:
        step = Decimal(self.rounded_to)
        return statements.Entry(self.kind, self.period_end, self.amounts, self.audited, step=step, note=self.note)


class NewStatements(Input):
    statements: list[NewStatement] = Field(min_length=1, max_length=60)


class StatementQuery(Paging):
    state: StatementState = "current"
    kind: StatementKind = optional()
    period_end: Day = optional()


class StatementOut(Output):
    id: int
    enterprise_id: int
    kind: StatementKind
    period_end: date
    revision: int
    state: StatementState
    audited: bool
    amounts: dict[str, Money]
    note: str
    created_at: datetime


class SavedStatements(Output):
    items: list[StatementOut]
    warnings: list[Fault] = Field(description=gettext_noop("Subtotals that do not add up. They were saved as given."))


class StatementItem(Output):
    key: str
    kind: StatementKind = Field(validation_alias="statement")
    name: Sentence
    subtotal: bool


class StatementItems(Output):
    items: list[StatementItem]


def _check(entries: list[statements.Entry]) -> None:
    """The service stops at the first fault and cannot know its place in the request."""
    faults, seen = [], set()
    for place, entry in enumerate(entries):
        path = f"statements.{place}"
        strangers = [key for key in entry.amounts if key not in ITEMS or ITEMS[key].statement != entry.kind]
        for key in strangers:
            faults.append((f"{path}.amounts.{key}", Message("There is no statement item “%(name)s”.", name=key)))
        if (entry.kind, entry.period_end) in seen:
            faults.append((path, Message("This statement is in the request twice.")))
        seen.add((entry.kind, entry.period_end))
        try:
            if not strangers:
                statements.check(entry)
        except Refusal as refusal:
            field = f"amounts.{refusal.field}" if refusal.field in ITEMS else refusal.field
            faults += [(f"{path}.{field}", message) for message in refusal.messages]
    if faults:
        raise Rejection("invalid", faults)


_OF_ENTERPRISE = "/enterprises/{int:enterprise_id}/statements"


@routes.get(_OF_ENTERPRISE, Page[StatementOut], gettext_noop("List a borrower's statements"))
def list_statements(request: Request, enterprise_id: int, query: Query[StatementQuery]) -> object:
    rows = fetch.enterprise(request, enterprise_id).statements
    return page(rows.filter(state=query.state, **query.filters("kind", "period_end")), query)


@routes.create(_OF_ENTERPRISE, SavedStatements, gettext_noop("Save statements, or new revisions of them: all or none"))
def create_statements(request: Request, enterprise_id: int, body: NewStatements) -> object:
    enterprise, entries = fetch.enterprise(request, enterprise_id), [each.entry() for each in body.statements]
    _check(entries)
    saved = statements.save(actor=request.user, enterprise=enterprise, entries=entries)
    # One that repeats the statement in use makes no new row.
    in_use = Statement.objects.current().filter(enterprise=enterprise, period_end__in=[e.period_end for e in entries])
    rows = {(row.kind, row.period_end): row for row in (*in_use, *saved)}
    warnings = [
        Fault(field=f"statements.{place}.amounts.{failed.item}", message=str(failed.message))
        for place, entry in enumerate(entries)
        for failed in check_amounts(entry.amounts, entry.step)
    ]
    return {"items": [rows[entry.kind, entry.period_end] for entry in entries], "warnings": warnings}


@routes.get("/statements/{int:statement_id}", StatementOut, gettext_noop("Read a statement"))
def get_statement(request: Request, statement_id: int) -> Statement:
    return get_object_or_404(Statement.objects.visible_to(request.user), pk=statement_id)


@routes.act("/statements/{int:statement_id}/withdraw", StatementOut, gettext_noop("Take a statement out of use"))
def withdraw_statement(request: Request, statement_id: int, body: Reason) -> object:
    statements.withdraw(actor=request.user, statement=get_statement(request, statement_id), reason=body.reason)
    return get_statement(request, statement_id)


@routes.get("/statement-items", StatementItems, gettext_noop("List the keys of the statements' lines"))
def list_statement_items(request: Request) -> object:
    return {"items": list(ITEMS.values())}
