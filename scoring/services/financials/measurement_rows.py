"""Loads what is known of many borrowers and deals, in a number of queries that does not grow with them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import orjson
from django.db.models import TextField
from django.db.models.functions import Cast

from scoring.methods.financials.deal_facts import Core, DealTerms
from scoring.methods.financials.indicators import Average, Averages, Subject, choose_period, periods_needed
from scoring.methods.financials.measures import CreditEvent as Event
from scoring.methods.financials.measures import Facts
from scoring.methods.financials.statement_items import CASH_FLOW, read_amounts
from scoring.methods.wording import Text
from scoring.models.chains import Chain, Deal, Membership
from scoring.models.enterprises import CreditEvent, Enterprise
from scoring.models.indexes import MasterGrade
from scoring.models.lookups import Among
from scoring.models.statements import Benchmark, Statement

# An enterprise may be given by its id.
Subjects = Sequence[Enterprise | Deal | int]
_DEAL_TERMS = ("asset_value", "receivable_age_days", "bad_debt_rate", "price_volatility")


class Header(NamedTuple):
    id: int
    kind: str
    period_end: date
    revision: int
    audited: bool


@dataclass(slots=True)
class Books:
    """One enterprise's statements for the period to rate and for those that it is compared with."""

    period: date | None = None
    # The last period of any statement. It is after `period` where the latest statements are incomplete.
    latest: date | None = None
    headers: list[Header] = field(default_factory=list)
    periods: dict[date, dict[str, Decimal]] = field(default_factory=dict)

    @property
    def audited(self) -> bool:
        marks = [each.audited for each in self.headers if each.period_end == self.period and each.kind != CASH_FLOW]
        return bool(marks) and all(marks)


class Loaded(NamedTuple):
    subject: Subject
    books: Books
    core_books: Books | None = None


def load_books(enterprise_ids: Collection[int], as_of: date, only: Collection[int] | None = None) -> dict[int, Books]:
    """Headers are read first, since a rating needs the amounts of at most three periods out of many.

    `only` names the statements to read, whatever their standing, in place of those in use.
    """
    stored = Statement.objects.current() if only is None else Statement.objects.filter(pk__in=only)
    stored = stored.filter(Among("enterprise", enterprise_ids), period_end__lte=as_of)
    headers: dict[int, dict[date, dict[str, Header]]] = {pk: defaultdict(dict) for pk in enterprise_ids}
    for owner, pk, kind, day, revision, audited in stored.values_list("enterprise", *Header._fields):
        headers[owner][day][kind] = Header(pk, kind, day, revision, audited)
    books, targets = {}, {}
    for owner, by_day in headers.items():
        own = books[owner] = Books(choose_period(by_day), max(by_day, default=None))
        for day in sorted(periods_needed(own.period) & by_day.keys(), reverse=True) if own.period else ():
            amounts = own.periods[day] = {}
            for _kind, header in sorted(by_day[day].items()):
                own.headers.append(header)
                targets[header.id] = amounts
    # As text, since orjson reads it several times faster than the field would.
    for pk, figures in Statement.objects.filter(Among("pk", targets)).values_list("pk", Cast("figures", TextField())):
        targets[pk].update(read_amounts(orjson.loads(figures)))
    return books


def load_events(enterprise_ids: Collection[int], as_of: date) -> dict[int, list[Event]]:
    events = defaultdict(list)
    rows = CreditEvent.objects.filter(Among("enterprise", enterprise_ids), date__lte=as_of)
    for owner, day, kind, amount in rows.values_list("enterprise", "date", "kind", "amount"):
        events[owner].append(Event(day, kind, amount))
    return events


def load_averages(industries: Collection[str], ratios: Collection[str]) -> dict[str, Averages]:
    averages: dict[str, dict[str, list[Average]]] = {industry: defaultdict(list) for industry in industries}
    rows = Benchmark.objects.filter(industry__in=industries, ratio__in=ratios)
    for industry, ratio, *average in rows.values_list("industry", "ratio", *Average._fields):
        averages[industry][ratio].append(Average(*average))
    return dict(averages)


def load(
    subjects: Subjects,
    as_of: date,
    *,
    benchmarked: Collection[str],
    with_inputs: bool,
    statements: Collection[int] | None = None,
) -> list[Loaded]:
    """A deal's own terms are taken from the object; everything else is read afresh."""
    deals = [subject for subject in subjects if isinstance(subject, Deal)]
    borrower_ids = [_borrower_id(subject) for subject in subjects]
    rows = Enterprise.objects.filter(Among("pk", borrower_ids))
    firms = {
        row.pk: row for row in rows.values_list("pk", "industry", "size_class", "staff", "branch__path", named=True)
    }
    cores, trade = _load_chains(deals)
    books = load_books(firms.keys() | {core["core"] for core in cores.values()}, as_of)
    if statements is not None:
        books |= load_books(firms.keys(), as_of, statements)
    events = load_events(firms.keys(), as_of)
    averages = load_averages({firm.industry for firm in firms.values()}, benchmarked)

    loaded = []
    for subject, pk in zip(subjects, borrower_ids, strict=True):
        firm, own, terms, core_books = firms[pk], books[pk], None, None
        if isinstance(subject, Deal):
            core = cores[subject.chain_id]
            # By the borrower's branch and not the reader's, so that a rating is the same for all who can open it.
            if core["core__branch__path"].startswith(firm.branch__path):
                core_books = books[core["core"]]
            terms = _terms(subject, _core(core, core_books, as_of), trade.get((subject.chain_id, pk), {}), as_of)
        facts = Facts(own.periods, own.period, as_of, events.get(pk, ()), firm.staff, with_inputs)
        known = Subject(facts, firm.industry, firm.size_class, averages[firm.industry], own.audited, terms)
        loaded.append(Loaded(known, own, core_books))
    return loaded


def _borrower_id(subject: Enterprise | Deal | int) -> int:
    if isinstance(subject, int):
        return subject
    return subject.borrower_id if isinstance(subject, Deal) else subject.pk


def _load_chains(deals: Sequence[Deal]) -> tuple[dict[int, Any], dict[tuple[int, int], dict[str, Any]]]:
    chain_ids = {deal.chain_id for deal in deals}
    cores = Chain.objects.filter(pk__in=chain_ids).values(
        "pk",
        "core",
        "core__name",
        "core__name_en",
        "core__branch__path",
        "core__grade__name",
        "core__grade__rank",
        "core__grade__band",
        "core__current_rating__valid_until",
    )
    members = Membership.objects.filter(chain__in=chain_ids, enterprise__in={deal.borrower_id for deal in deals})
    trade = {
        (chain, member): {"years_of_trade": years, "trade_volume": volume}
        for chain, member, years, volume in members.values_list("chain", "enterprise", "years_of_trade", "trade_volume")
    }
    return {core["pk"]: core for core in cores}, trade


def _core(row: dict[str, Any], books: Books | None, as_of: date) -> Core:
    return Core(
        name=Text(row["core__name"], row["core__name_en"]),
        grade=row["core__grade__name"] or "",
        rank=row["core__grade__rank"],
        in_default=row["core__grade__band"] == MasterGrade.Band.DEFAULT,
        valid_until=row["core__current_rating__valid_until"],
        facts=Facts(books.periods, books.period, as_of) if books else None,
    )


def _terms(deal: Deal, core: Core, trade: dict[str, Any], as_of: date) -> DealTerms:
    recorded = {name: getattr(deal, name) for name in _DEAL_TERMS}
    return DealTerms(core, as_of, deal.amount, deal.term_months, deal.guarantee_share, **recorded, **trade)
