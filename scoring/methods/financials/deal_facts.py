"""The indicators that a deal, its supply chain and the core enterprise give."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from scoring.methods.financials.measures import Facts, Measure
from scoring.methods.financials.ratios import compute_ratio
from scoring.methods.wording import Message, Text

NOT_RECORDED = Message("This is not recorded for the deal, or does not apply to its kind.")
TRADE_NOT_RECORDED = Message("This is not recorded for the borrower in the supply chain.")
WITHHELD = Message("Another branch looks after the core enterprise, so its grade is used but not its statements.")


@dataclass(frozen=True, slots=True)
class Core:
    name: Text
    grade: str = ""
    rank: int | None = None
    in_default: bool = False
    valid_until: date | None = None
    # None where the borrower's branch may not see the core enterprise's statements. Its ratios are then not given
    # either: a rating shows each value, and a hidden one could be worked back from the score.
    facts: Facts | None = None


@dataclass(frozen=True, slots=True)
class DealTerms:
    core: Core
    rating_date: date
    amount: Decimal
    term_months: int
    guarantee_share: Decimal
    asset_value: Decimal | None = None
    receivable_age_days: int | None = None
    bad_debt_rate: Decimal | None = None
    price_volatility: Decimal | None = None
    years_of_trade: Decimal | None = None
    trade_volume: Decimal | None = None


@dataclass(frozen=True)
class DealFact:
    name: Message
    unit: str
    compute: Callable[[DealTerms], Measure]
    # The ratio that it takes from the core enterprise's statements.
    core_ratio: str = ""


def _missing(reason: Message) -> Measure:
    return Measure(None, False, (), reason)


def _recorded(field: str, otherwise: Message = NOT_RECORDED) -> Callable[[DealTerms], Measure]:
    def compute(deal: DealTerms) -> Measure:
        value = getattr(deal, field)
        return _missing(otherwise) if value is None else Measure(float(value), False, (), None)

    return compute


def _asset_cover(deal: DealTerms) -> Measure:
    if deal.asset_value is None:
        return _missing(NOT_RECORDED)
    working = Message(
        "Financed assets of %(assets)s yuan ÷ the deal's %(amount)s yuan.",
        assets=f"{deal.asset_value:,.2f}",
        amount=f"{deal.amount:,.2f}",
    )
    return Measure(float(deal.asset_value / deal.amount), False, (), working)


def _core_grade(deal: DealTerms) -> Measure:
    core = deal.core
    if core.in_default:
        return Measure(None, True, (), Message("%(core)s is in default, which counts as the worst.", core=core.name))
    if core.rank is None or core.valid_until is None:
        return _missing(Message("%(core)s has no approved rating. Rate it first.", core=core.name))
    if core.valid_until < deal.rating_date:
        return _missing(Message("The rating of %(core)s has expired. Rate it again first.", core=core.name))
    working = Message(
        "%(core)s is graded %(grade)s. Notches below the best grade: %(rank)s.",
        core=core.name,
        grade=core.grade,
        rank=core.rank,
    )
    return Measure(float(core.rank), False, (), working)


def _of_core(name: Message, ratio: str) -> DealFact:
    def compute(deal: DealTerms) -> Measure:
        return _missing(WITHHELD) if deal.core.facts is None else compute_ratio(ratio, deal.core.facts)

    return DealFact(name, "percent", compute, ratio)


DEAL_FACTS = {
    "guarantee_share": DealFact(Message("Share guaranteed or bought back"), "percent", _recorded("guarantee_share")),
    "receivable_age_days": DealFact(Message("Age of the receivables"), "days", _recorded("receivable_age_days")),
    "bad_debt_rate": DealFact(Message("Bad-debt rate"), "percent", _recorded("bad_debt_rate")),
    "price_volatility": DealFact(Message("Price volatility of the goods"), "percent", _recorded("price_volatility")),
    "asset_cover": DealFact(Message("Asset cover"), "times", _asset_cover),
    "term_months": DealFact(Message("Term (months)"), "count", _recorded("term_months")),
    "years_of_trade": DealFact(Message("Years of trade"), "years", _recorded("years_of_trade", TRADE_NOT_RECORDED)),
    "trade_volume": DealFact(Message("Annual trade volume"), "yuan", _recorded("trade_volume", TRADE_NOT_RECORDED)),
    "core_grade": DealFact(Message("Core enterprise's grade"), "notches", _core_grade),
    "core_return_on_assets": _of_core(Message("Core enterprise's return on assets"), "return_on_assets"),
    "core_debt_ratio": _of_core(Message("Core enterprise's debt ratio"), "debt_ratio"),
}
