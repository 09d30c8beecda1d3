"""From what is known of a borrower or a deal to its indicators' values and the facts that caps test."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import inf, isfinite
from typing import NamedTuple

from scoring.methods.case import Source
from scoring.methods.financials.deal_facts import DEAL_FACTS, DealTerms
from scoring.methods.financials.formulas import compute_formula
from scoring.methods.financials.measures import Facts, Measure, year_before
from scoring.methods.financials.ratios import RATIOS, compute_ratio
from scoring.methods.financials.statement_items import BALANCE, INCOME
from scoring.methods.wording import Message, Refusal

# A year's audited statements can take until the end of June to arrive.
STALE_MONTHS = 18

NO_BENCHMARK = Message("There is no benchmark for this industry and year, so there is no value. An admin can add one.")
ZERO_BENCHMARK = Message("The industry average is zero, so a relative difference has no value.")
NOT_A_DEAL = Message("This is known only for a deal.")


class Average(NamedTuple):
    """A benchmark. A blank size class means all sizes."""

    year: int
    size_class: str
    value: float
    source: str


# By ratio key, for one industry.
Averages = Mapping[str, Sequence[Average]]


@dataclass(frozen=True, slots=True)
class Subject:
    facts: Facts
    industry: str
    size_class: str
    averages: Averages
    audited: bool
    deal: DealTerms | None = None


class Indicator(NamedTuple):
    """`own` is the subject's own figure, and `result` the same after any comparison with `average`."""

    result: Measure
    own: Measure
    average: Average | None = None


def choose_period(kinds: Mapping[date, Collection[str]]) -> date | None:
    """The latest period with a balance sheet and an income statement; failing that, the latest with anything."""
    complete = [day for day, present in kinds.items() if BALANCE in present and INCOME in present]
    return max(complete or kinds, default=None)


def periods_needed(period: date) -> set[date]:
    return {period, date(period.year - 1, 12, 31), year_before(period)}


def is_stale(period: date, rating_date: date) -> bool:
    return (rating_date.year - period.year) * 12 + rating_date.month - period.month > STALE_MONTHS


def choose_average(averages: Sequence[Average], size_class: str, year: int) -> Average | None:
    """The latest year up to `year` that has one; within that year, the size class's before that for all sizes."""
    usable = (each for each in averages if each.year <= year and each.size_class in (size_class, ""))
    return max(usable, key=lambda each: (each.year, each.size_class), default=None)


def is_computed(source: Source) -> bool:
    """Experts score some indicators with a ratio before them."""
    return source.kind in ("ratio", "formula", "deal") or (source.kind == "expert" and bool(source.key))


def compute_indicator(source: Source, subject: Subject) -> Indicator:
    own = _own_figure(source, subject)
    if not source.benchmark or own.value is None:
        return Indicator(own, own)
    year = (subject.facts.period or subject.facts.rating_date).year
    average = choose_average(subject.averages.get(source.key, ()), subject.size_class, year)
    if average is None:
        return Indicator(_without(own, NO_BENCHMARK), own)
    gap = own.value - average.value
    if source.benchmark == "relative":
        gap = gap / abs(average.value) if average.value else inf
    if not isfinite(gap):
        return Indicator(_without(own, ZERO_BENCHMARK), own, average)
    return Indicator(own._replace(value=gap), own, average)


def _without(own: Measure, reason: Message) -> Measure:
    return own._replace(value=None, rule=reason)


def _own_figure(source: Source, subject: Subject) -> Measure:
    if source.kind == "formula":
        try:
            return compute_formula(source.formula, subject.facts)
        except Refusal as refusal:
            return Measure(None, False, (), refusal.messages[0])
    if source.kind != "deal" and source.key in RATIOS:
        return compute_ratio(source.key, subject.facts)
    if source.kind != "ratio" and source.key in DEAL_FACTS:
        return DEAL_FACTS[source.key].compute(subject.deal) if subject.deal else Measure(None, False, (), NOT_A_DEAL)
    return Measure(None, False, (), Message("Nothing is computed under the name “%(name)s”.", name=source.key))


def cap_facts(subject: Subject) -> dict[str, int]:
    facts = subject.facts
    since = year_before(facts.rating_date)
    recent = [event.kind for event in facts.events if since < event.day <= facts.rating_date]
    amounts = facts.periods.get(facts.period, {}) if facts.period else {}
    equity = amounts.get("total_equity")
    if equity is None and "total_assets" in amounts and "total_liabilities" in amounts:
        equity = amounts["total_assets"] - amounts["total_liabilities"]
    return {
        "defaults_12m": recent.count("default"),
        "overdues_12m": recent.count("overdue"),
        "negative_equity": int(equity is not None and equity < 0),
        "unaudited": int(not subject.audited),
    }
