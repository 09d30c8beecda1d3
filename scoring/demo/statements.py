"""Made-up statements of varied health for the demo's enterprises, and made-up benchmarks that cover them."""

from datetime import date
from decimal import Decimal

from django.utils import timezone

from scoring.methods.financials.statement_items import STATEMENTS, amounts_of, with_subtotals
from scoring.models.enterprises import Enterprise
from scoring.services.financials import benchmarks, statements

from .people import Cast

YEARS = 3
MADE_UP = "演示用虚构数据 Made-up figures for the demo"
# From 0 (failing) to 1 (excellent): in the first year, and in the last.
HEALTH = {
    "motors": (0.85, 0.92),
    "pharma": (0.95, 1.0),
    "foods": (0.8, 0.7),
    "energy": (0.8, 0.85),
    "castings": (0.65, 0.82),
    "wiring": (0.6, 0.42),
    "seats": (0.5, 0.3),
    "dealer": (0.55, 0.55),
    "herbs": (0.4, 0.5),
    "packaging": (0.7, 0.72),
    "pharmacy": (0.6, 0.68),
    "software": (0.75, 0.97),
    "builders": (0.35, 0.22),
    "canteen": (0.4, 0.35),
    "steel": (0.45, 0.33),
    "fishery": (0.35, 0.03),
    "grocer": (0.5, 0.45),
    "hotel": (0.2, 0.15),
    "valves": (0.7, 0.78),
}
USUAL_HEALTH = (0.55, 0.6)
UNAUDITED = {"herbs", "canteen", "fishery", "grocer", "seats"}
# Quick ratio, debt ratio and return on assets.
AVERAGES = {"industry": (0.9, 0.6, 0.06), "wholesale": (0.8, 0.68, 0.05), "retail": (0.7, 0.66, 0.055)}
USUAL_AVERAGES = (0.85, 0.62, 0.045)


def load(cast: Cast) -> None:
    last_year = timezone.localdate().year - 1
    for key, firm in cast.enterprises.items():
        entries = [
            statements.Entry(kind, day, amounts_of(kind, amounts), audited=key not in UNAUDITED, note=MADE_UP)
            for day, amounts in _history(firm, HEALTH.get(key, USUAL_HEALTH), last_year).items()
            for kind in STATEMENTS
        ]
        statements.save(actor=firm.owner, enterprise=firm, entries=entries)
    rows = [
        benchmarks.Row(industry, "", year, ratio, value, MADE_UP)
        for industry in sorted({firm.industry for firm in cast.enterprises.values()})
        for year in (last_year - 2, last_year)
        for ratio, value in zip(
            ("quick_ratio", "debt_ratio", "return_on_assets"), AVERAGES.get(industry, USUAL_AVERAGES), strict=True
        )
    ]
    benchmarks.save_many(actor=cast.admin, rows=rows)


def _history(firm: Enterprise, health: tuple[float, float], last_year: int) -> dict[date, dict[str, Decimal]]:
    """Worked back from the registered revenue and assets. One year more is made, to give opening balances."""
    revenue, assets = float(firm.revenue or 0), float(firm.total_assets or 0)
    years = {}
    for back in range(YEARS + 1):
        level = max(0.0, health[1] + (health[0] - health[1]) * back / (YEARS - 1))
        years[last_year - back] = _balance_sheet(assets, level) | _income_statement(revenue, assets, level)
        revenue /= 0.86 + 0.36 * level
        assets /= 0.97 + 0.12 * level
    return {
        date(year, 12, 31): amounts | _cash_flow(amounts, years[year - 1])
        for year, amounts in sorted(years.items())[1:]
    }


def _rounded(**amounts: float) -> dict[str, Decimal]:
    return {key: Decimal(round(amount / 100) * 100) for key, amount in amounts.items()}


def _balance_sheet(assets: float, health: float) -> dict[str, Decimal]:
    debt = assets * (0.93 - 0.52 * health)
    lines = _rounded(
        cash=assets * (0.015 + 0.14 * health),
        accounts_receivable=assets * (0.24 - 0.12 * health),
        prepayments=assets * 0.03,
        other_receivables=assets * (0.02 + 0.08 * health),
        inventory=assets * (0.26 - 0.14 * health),
        intangible_assets=assets * 0.03,
        short_term_borrowings=debt * 0.34,
        accounts_payable=debt * 0.24,
        wages_payable=debt * 0.03,
        other_payables=debt * 0.09,
        long_term_borrowings=debt * 0.3,
        paid_in_capital=assets * 0.2,
    )
    lines["fixed_assets"] = _rounded(total=assets)["total"] - with_subtotals(lines)["total_assets"]
    totals = with_subtotals(lines)
    lines["retained_earnings"] = totals["total_assets"] - totals["liabilities_and_equity"]
    return with_subtotals(lines)


def _income_statement(revenue: float, assets: float, health: float) -> dict[str, Decimal]:
    interest = assets * (0.03 - 0.02 * health)
    profit = (0.19 * health - 0.045) * min(revenue, 1.2 * assets)
    lines = _rounded(
        revenue=revenue,
        cost_of_sales=revenue * 0.9 - interest - profit,
        taxes_and_surcharges=revenue * 0.005,
        selling_expenses=revenue * 0.04,
        administrative_expenses=revenue * 0.055,
        finance_costs=interest,
        interest_expense=interest,
        income_tax=max(profit, 0) * 0.25,
    )
    return with_subtotals(lines)


def _cash_flow(now: dict[str, Decimal], before: dict[str, Decimal]) -> dict[str, Decimal]:
    def rise(*keys: str) -> Decimal:
        return sum((now[key] - before[key] for key in keys), Decimal(0))

    repaid = before["short_term_borrowings"]
    lines = {
        "sales_receipts": now["revenue"] - rise("accounts_receivable"),
        "purchases_paid": now["cost_of_sales"] + rise("inventory") - rise("accounts_payable"),
        "taxes_paid": now["taxes_and_surcharges"] + now["income_tax"],
        "other_operating_payments": now["selling_expenses"] + now["administrative_expenses"],
        "investment_receipts": Decimal(0),
        "capital_expenditure": max(rise("fixed_assets", "intangible_assets"), Decimal(0)),
        "borrowings_received": repaid + rise("short_term_borrowings", "long_term_borrowings"),
        "debt_repaid": repaid,
        "opening_cash": before["cash"],
    }
    # What is left over goes to the owners, or comes from them.
    spare = with_subtotals(lines)["closing_cash"] - now["cash"]
    lines["other_financing_payments" if spare > 0 else "other_financing_receipts"] = abs(spare)
    return with_subtotals(lines)
