"""Expected values are worked from the made-up statements, in thousands of yuan."""

from datetime import date
from decimal import Decimal

import pytest

from scoring.files.cases.tree import UNITS
from scoring.methods.financials.measures import CreditEvent, Facts
from scoring.methods.financials.ratios import RATIOS, compute_ratio
from tests.files.statement_samples import sample_periods

NOW, BEFORE, TODAY = date(2025, 12, 31), date(2024, 12, 31), date(2026, 3, 15)
WORKED = {
    "deposit_loan_ratio": 1200 / 3000,
    "loan_repayment_rate": 1,
    "payables_settlement_rate": 14500 / 16000,  # owed 1200 + 14400 + 400, of which 1500 is unpaid
    "current_ratio": 1.5,
    "quick_ratio": 1,
    "cash_ratio": 1500 / 4000,
    "sales_profit_margin": 1000 / 18000,
    "operating_margin": 1100 / 18000,
    "return_on_assets": 1200 / 9000,
    "debt_ratio": 0.55,
    "tangible_debt_ratio": 5500 / 9500,
    "interest_cover": 6,
    "asset_turnover": 2,
    "inventory_turnover": 8,
    "receivables_turnover": 10,
    "revenue_growth": 0.2,
    "profit_growth": 0.25,
    "capital_growth": 0.2,
    "breaches_12m": 0,
    "total_assets": 10_000_000,
    "revenue": 18_000_000,
    "staff": 85,
    "gross_margin": 0.2,
    "return_on_equity": 750 / 4125,
    "cash_flow_structure": 18000 / 20000,
    "asset_growth": 0.25,
    "receivables_growth": 0.25,
    "debt_to_equity": 5500 / 4500,
    "operating_cash_to_current_liabilities": 0.275,
    "operating_cash_to_sales": 1100 / 18000,
    "operating_cash_to_assets": 1100 / 9000,
}


def facts(before=None, events=(), **now):
    """The sample with some amounts changed, in thousands; None blanks a line."""
    periods = sample_periods()
    for day, changes in ((NOW, now), (BEFORE, before or {})):
        merged = periods[day] | {key: None if each is None else Decimal(each * 1000) for key, each in changes.items()}
        periods[day] = {key: amount for key, amount in merged.items() if amount is not None}
    return Facts(periods, NOW, TODAY, events, staff=85)


def event(day, kind, thousands=None):
    return CreditEvent(date.fromisoformat(day), kind, None if thousands is None else Decimal(thousands * 1000))


@pytest.mark.parametrize("key", RATIOS)
def test_each_ratio_has_its_worked_value(key):
    assert compute_ratio(key, facts())[:2] == (pytest.approx(WORKED[key]), False)
    assert RATIOS[key].unit in UNITS


def test_the_inputs_are_listed_with_their_periods():
    assert set(compute_ratio("inventory_turnover", facts()).inputs) == {
        ("cost_of_sales", NOW, 14_400_000),
        ("inventory", NOW, 2_000_000),
        ("inventory", BEFORE, 1_600_000),
    }


NO_LOANS = {"short_term_borrowings": 0, "long_term_borrowings": 0}
NO_INTEREST = {"interest_expense": 0, "finance_costs": -5}


@pytest.mark.parametrize(
    ("key", "changes", "worst", "words"),
    [
        ("interest_cover", NO_INTEREST, False, "no interest expense"),
        ("interest_cover", {**NO_INTEREST, "total_profit": -10}, True, "no profit"),
        ("interest_cover", {"interest_expense": None, "finance_costs": None}, False, "blank"),
        ("profit_growth", {"before": {"total_profit": -100}}, False, "no meaning"),
        ("profit_growth", {"before": {"total_profit": -100}, "total_profit": -300}, True, "Neither year"),
        ("return_on_equity", {"total_equity": -100, "net_profit": -50}, True, "Equity"),
        ("return_on_equity", {"before": {"total_equity": -4400}}, True, "start of the year"),
        ("debt_ratio", {"total_liabilities": -10}, False, "is negative"),
        ("tangible_debt_ratio", {"total_liabilities": -10}, False, "is negative"),
        ("debt_to_equity", {"total_liabilities": -10}, False, "is negative"),
        ("quick_ratio", {"inventory": -500}, False, "is negative"),
        ("gross_margin", {"cost_of_sales": -14400}, False, "is negative"),
        ("payables_settlement_rate", {"trade_payables": -10}, False, "is negative"),
        ("receivables_growth", {"trade_receivables": -10}, False, "is negative"),
        ("debt_to_equity", {"total_equity": -100}, True, "Equity"),
        ("capital_growth", {"before": {"total_equity": -50}, "total_equity": -100}, True, "Equity"),
        ("capital_growth", {"before": {"total_equity": -50}}, False, "no meaning"),
        ("inventory_turnover", {"before": {"inventory": 0}, "inventory": 0}, False, "no inventory"),
        ("quick_ratio", {"inventory": None}, False, "Inventories is blank"),
        ("revenue_growth", {"before": {"revenue": None}}, False, "a year before"),
        ("revenue_growth", {"before": {"revenue": 0}, "revenue": 0}, True, "no revenue"),
        ("payables_settlement_rate", {"before": {"inventory": None}}, False, "a year before"),
        ("current_ratio", {"current_liabilities": 0}, False, "zero"),
        ("current_ratio", {"current_liabilities": -1, "current_assets": -5}, False, "negative"),
        ("operating_margin", {"revenue": 0}, True, "no revenue"),
        ("deposit_loan_ratio", NO_LOANS, False, "no borrowings"),
        ("tangible_debt_ratio", {"goodwill": 9500}, True, "no tangible"),
        ("loan_repayment_rate", {"debt_repaid": 0}, False, "Nothing fell due"),
        ("loan_repayment_rate", {"events": [event("2025-06-01", "default")]}, True, "no recorded amount"),
    ],
)
def test_an_awkward_case_gets_a_rule_and_no_figure(key, changes, worst, words):
    result = compute_ratio(key, facts(**changes))
    assert (result.value, result.counted_as_worst) == (None, worst)
    assert words in str(result.rule)


OVERDUE = event("2025-06-01", "overdue", 400)


@pytest.mark.parametrize(
    ("key", "changes", "value", "words"),
    [
        ("interest_cover", {"interest_expense": 0, "finance_costs": 250}, 5, "Finance costs stand"),
        ("interest_cover", {"finance_costs": -5}, 6, None),
        ("return_on_assets", NO_INTEREST, 1000 / 9000, None),
        ("profit_growth", {"total_profit": -400}, -1.5, None),
        ("asset_turnover", {"before": {"total_assets": None}}, 1.8, "no opening balance"),
        ("quick_ratio", {"inventory": None, "current_assets": 4000}, 1, None),
        ("deposit_loan_ratio", {"long_term_borrowings": None}, 0.8, "left blank"),
        ("receivables_turnover", {"trade_receivables": 2400}, 9, None),
        ("loan_repayment_rate", {"events": [OVERDUE]}, 1100 / 1500, None),
        ("loan_repayment_rate", {"events": [OVERDUE, event("2025-06-01", "cure"), OVERDUE]}, 1100 / 1500, None),
        ("loan_repayment_rate", {"events": [OVERDUE, event("2025-06-01", "cure")]}, 1, None),
        ("loan_repayment_rate", {"events": [OVERDUE, event("2025-07-01", "cure")]}, 1, None),
        ("loan_repayment_rate", {"events": [OVERDUE, event("2026-03-16", "cure")]}, 1100 / 1500, None),
        ("loan_repayment_rate", {"events": [OVERDUE], "debt_repaid": None}, 800 / 1200, "opening short-term"),
    ],
)
def test_a_case_that_still_has_a_figure(key, changes, value, words):
    result = compute_ratio(key, facts(**changes))
    assert result.value == pytest.approx(value)
    assert words in str(result.rule) if words else result.rule is None


def test_a_part_year_is_annualised_and_compared_with_the_same_period():
    half = date(2025, 6, 30)
    periods = sample_periods()
    periods[half] = periods.pop(NOW) | {"revenue": Decimal(6_750_000)}
    turnover = compute_ratio("asset_turnover", Facts(periods, half, TODAY))
    assert turnover.value == pytest.approx(13500 / 9000)
    assert "twelve months" in str(turnover.rule)
    assert compute_ratio("revenue_growth", Facts(periods, half, TODAY)).value is None
    periods[date(2024, 6, 30)] = {"revenue": Decimal(7_500_000)}
    assert compute_ratio("revenue_growth", Facts(periods, half, TODAY)).value == pytest.approx(-0.1)


def test_breaches_are_counted_over_twelve_months_even_if_cured():
    days = {"2025-03-15": "overdue", "2025-03-16": "overdue", "2025-04-01": "cure", "2026-03-15": "default"}
    events = [event(day, kind) for day, kind in {**days, "2026-03-16": "default"}.items()]
    assert compute_ratio("breaches_12m", Facts({}, None, TODAY, events)).value == 2


@pytest.mark.parametrize("period", [None, NOW])
def test_with_nothing_known_each_ratio_says_why_it_has_no_value(period):
    for key in RATIOS.keys() - {"breaches_12m"}:
        result = compute_ratio(key, Facts({}, period, TODAY))
        assert result.value is None and result.rule and not result.counted_as_worst
