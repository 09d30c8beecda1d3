"""What ratios and formulas are computed from, what they give, and the working that both share."""

from calendar import monthrange
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from typing import NamedTuple

from scoring.methods.financials.statement_items import (
    BALANCE,
    ITEMS,
    OPTIONAL_SUBTOTALS,
    Amounts,
    given_parts,
    is_shown_to_be_nil,
)
from scoring.methods.wording import Message

ANNUALISED = Message("Flows of a part-year are scaled to twelve months.")
NO_OPENING = Message("There is no opening balance, so the closing balance stands for the average.")
NO_PRIOR_YEAR = Message("There is no figure for the same period a year before.")
NO_STATEMENTS = Message("There are no statements for the period.")
BLANKS_LEFT_OUT = Message("Lines left blank add nothing to the sum.")
ZERO_DENOMINATOR = Message("The denominator is zero, so there is no value.")
_BLANK = {key: Message("%(item)s is blank, so there is no value.", item=item.name) for key, item in ITEMS.items()}
_NO_AMOUNTS: Amounts = {}


class CreditEvent(NamedTuple):
    day: date
    kind: str  # overdue, default or cure
    amount: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Facts:
    """What is known of one enterprise. Flows are year-to-date, and the financial year is the calendar year."""

    periods: Mapping[date, Amounts]
    period: date | None  # the end of the period to rate; None if there are no statements
    rating_date: date
    events: Sequence[CreditEvent] = ()
    staff: int | None = None
    # A batch wants only the values, and is quicker without the record of the amounts that gave them.
    with_inputs: bool = True


class Input(NamedTuple):
    item: str  # a statement item's key, an event's kind, or "staff"
    period: date
    amount: Decimal | None  # None only for an event recorded without one

    @property
    def name(self) -> Message:
        return ITEMS[self.item].name if self.item in ITEMS else _OTHER_INPUTS[self.item]


_OTHER_INPUTS = {
    "overdue": Message("Overdue payment"),
    "default": Message("Loan default"),
    "cure": Message("Arrears cured"),
    "staff": Message("Number of staff"),
}


class Measure(NamedTuple):
    """With no value, `rule` says why; the indicator is then missing, unless it is `counted_as_worst`."""

    value: float | None
    counted_as_worst: bool
    inputs: tuple[Input, ...]
    rule: Message | None


class NoValue(Exception):
    """Ends a working early, under a stated rule."""

    def __init__(self, rule: Message, worst: bool = False) -> None:
        self.rule, self.worst = rule, worst


@lru_cache(maxsize=512)
def year_before(day: date) -> date:
    last = monthrange(day.year - 1, day.month)[1]
    at_month_end = day.day == monthrange(day.year, day.month)[1]
    return date(day.year - 1, day.month, last if at_month_end else min(day.day, last))


@lru_cache(maxsize=512)
def _years_elapsed(day: date) -> float:
    return (day.month - 1 + day.day / monthrange(day.year, day.month)[1]) / 12


class Working:
    """Fetches the amounts for one measure, and keeps a record of them and of the rules that applied."""

    __slots__ = ("facts", "inputs", "rules")

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.inputs: list[Input] = []
        self.rules: list[Message] = []

    @property
    def end(self) -> date:
        if self.facts.period is None:
            raise NoValue(NO_STATEMENTS)
        return self.facts.period

    @property
    def opening(self) -> date:
        return date(self.end.year - 1, 12, 31)

    def note(self, rule: Message) -> None:
        if rule not in self.rules:
            self.rules.append(rule)

    def find(self, key: str, day: date | None = None) -> float | None:
        day = day or self.end
        amounts = self.facts.periods.get(day, _NO_AMOUNTS)
        amount = amounts.get(key)
        if amount is not None:
            if self.facts.with_inputs:
                self.inputs.append(Input(key, day, amount))
            return float(amount)
        if key in OPTIONAL_SUBTOTALS and (parts := given_parts(key, amounts)):
            if self.facts.with_inputs:
                self.inputs += [Input(part, day, amounts[part]) for part, _sign in parts]
            return float(sum(sign * amounts[part] for part, sign in parts))
        return 0.0 if is_shown_to_be_nil(key, amounts) else None

    def need(self, key: str) -> float:
        facts = self.facts
        # Most of a batch's look-ups end here.
        if not facts.with_inputs and facts.period and key in (given := facts.periods.get(facts.period, _NO_AMOUNTS)):
            return float(given[key])
        amount = self.find(key)
        if amount is None:
            raise NoValue(_BLANK[key])
        return amount

    def total(self, *keys: str, required: bool = True) -> float:
        """The sum of those lines that are given. If it is `required`, one of them must be."""
        found = [amount for key in keys if (amount := self.find(key)) is not None]
        if required and not found:
            raise NoValue(_BLANK[keys[0]])
        if len(found) < len(keys):
            self.note(BLANKS_LEFT_OUT)
        return sum(found)

    def previous(self, key: str) -> float:
        amount = self.find(key, year_before(self.end))
        if amount is None:
            raise NoValue(NO_PRIOR_YEAR)
        return amount

    def average(self, key: str) -> float:
        closing, opening = self.need(key), self.find(key, self.opening)
        if opening is None:
            self.note(NO_OPENING)
            return closing
        return (opening + closing) / 2

    def annualise(self, flow: float) -> float:
        years = _years_elapsed(self.end)
        if years < 1:
            self.note(ANNUALISED)
        return flow / years

    def yearly(self, key: str, amount: float | None = None) -> float:
        """A flow scaled to a year, or a balance as it is."""
        amount = self.need(key) if amount is None else amount
        return amount if ITEMS[key].statement == BALANCE else self.annualise(amount)


def measure(compute: Callable[[Working], float], facts: Facts) -> Measure:
    working = Working(facts)
    try:
        value = compute(working)
        if not isfinite(value):
            raise NoValue(Message("The result is too large to use."))
    except NoValue as stop:
        return Measure(None, stop.worst, tuple(dict.fromkeys(working.inputs)), stop.rule)
    rule = None
    for each in working.rules:
        rule = Message("%(rule)s %(next_rule)s", rule=rule, next_rule=each) if rule else each
    return Measure(value, False, tuple(dict.fromkeys(working.inputs)) if working.inputs else (), rule)
