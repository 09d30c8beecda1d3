from datetime import date
from decimal import Decimal
from typing import Any

from django import template

from scoring.files import figures
from scoring.files.charts.trends import trend_chart
from scoring.files.statements import UNITS
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.financials.statement_items import ITEMS, Amounts
from scoring.methods.wording import Message
from scoring.models.enterprises import Enterprise
from scoring.services.financials.statement_analysis import History

register = template.Library()
TRENDS = ("revenue", "total_assets", "sales_profit_margin", "return_on_assets", "debt_ratio", "current_ratio")
HEADLINES = ("total_assets", "total_liabilities", "revenue", "net_profit", "operating_cash_flow")
MOST_PERIODS = 5


@register.filter
def headlines(amounts: Amounts) -> list[tuple[Message, Decimal]]:
    """The figures by which a wrong unit or period is spotted at a glance."""
    return [(ITEMS[key].name, amounts[key]) for key in HEADLINES if key in amounts]


@register.inclusion_tag("statements/_summary.html", takes_context=True)
def statement_summary(context: template.RequestContext, enterprise: Enterprise) -> dict[str, Any]:
    """A card with the trend of the main figures."""
    history = History(enterprise)
    days = history.trend_periods(MOST_PERIODS)
    return {
        "user": context.request.user,
        "enterprise": enterprise,
        "history": history,
        "charts": [_chart(history, key, days) for key in TRENDS] if days else [],
        "has_part_year": any(day.month < 12 for day in days),
    }


def _chart(history: History, key: str, days: list[date]) -> dict[str, Any]:
    ratio = RATIOS[key]
    values = [history.ratio(key, day).value for day in days]
    scale = 10**8 if any(abs(value or 0) >= 10**9 for value in values) else 10**4

    def written(value: float | None) -> str:
        if ratio.unit == "yuan" and value is not None:
            return figures.number(value / scale, 0 if abs(value) >= 100 * scale else 1)
        return figures.percent(value) if ratio.unit == "percent" else figures.number(value)

    names = [str(day.year) if day.month == 12 else f"{day:%Y-%m}" for day in days]
    points = list(zip(names, values, map(written, values), strict=True))
    unit = UNITS[scale] if ratio.unit == "yuan" else ""
    return {"name": ratio.name, "unit": unit, "svg": trend_chart(ratio.name, points)}
