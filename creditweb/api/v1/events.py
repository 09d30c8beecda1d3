import datetime as dt
from typing import Annotated

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from ninja import Query

from creditweb.access import Request
from scoring.models.enterprises import CreditEvent
from scoring.services.borrowers import events

from ..fields import Day, Input, Money, Note, Output, Reason, one_of, optional
from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch

routes = Routes("events", gettext_noop("Overdue payments, defaults and cures."))
EventKind = Annotated[str, *one_of(CreditEvent.Kind)]


class NewEvent(Input):
    kind: EventKind
    date: Day
    amount: Money | None = None
    note: Note = optional()


class EventFacts(Output):
    enterprise_id: int
    kind: EventKind
    date: dt.date
    amount: Money | None
    note: str
    created_at: dt.datetime


class EventOut(EventFacts):
    id: int


class WithdrawnEventOut(EventFacts):
    reason: str
    withdrawn_at: dt.datetime


@routes.get("/enterprises/{int:enterprise_id}/events", Page[EventOut], gettext_noop("List a borrower's credit events"))
def list_events(request: Request, enterprise_id: int, query: Query[Paging]) -> object:
    return page(fetch.enterprise(request, enterprise_id).events.all(), query)


@routes.create("/enterprises/{int:enterprise_id}/events", EventOut, gettext_noop("Record a credit event"))
def create_event(request: Request, enterprise_id: int, body: NewEvent) -> object:
    return events.record(actor=request.user, enterprise=fetch.enterprise(request, enterprise_id), **body.given())


@routes.act("/events/{int:event_id}/withdraw", WithdrawnEventOut, gettext_noop("Withdraw a mistaken credit event"))
def withdraw_event(request: Request, event_id: int, body: Reason) -> object:
    event = get_object_or_404(CreditEvent.objects.visible_to(request.user), pk=event_id)
    return events.withdraw(actor=request.user, event=event, reason=body.reason)
