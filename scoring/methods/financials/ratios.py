"""The indicators that are computed from statements, credit events and the enterprise's record."""

from collections.abc import Callable
from dataclasses import dataclass

from scoring.methods.financials import ratio_rules as rules
from scoring.methods.financials.measures import Facts, Measure, Working, measure
from scoring.methods.financials.ratio_rules import divide, unsigned
from scoring.methods.wording import Message


@dataclass(frozen=True)
class Ratio:
    name: Message
    unit: str  # a percent is held as a fraction
    formula: Message
    compute: Callable[[Working], float]
    higher_is_better: bool = True


RATIOS = {
    "deposit_loan_ratio": Ratio(
        Message("Cash to borrowings"),
        "percent",
        Message("Cash ÷ (short-term borrowings + long-term borrowings, with the part due within a year + bonds)"),
        lambda w: divide(w.need("cash"), w.total(*rules.BORROWINGS), rules.NO_BORROWINGS),
    ),
    "loan_repayment_rate": Ratio(
        Message("Loan repayment rate"),
        "percent",
        Message("Principal repaid ÷ (principal repaid + arrears not cured)"),
        rules.loan_repayment_rate,
    ),
    "payables_settlement_rate": Ratio(
        Message("Payables settlement rate"),
        "percent",
        Message("1 − closing trade payables ÷ (opening trade payables + cost of sales + increase in inventory)"),
        rules.payables_settlement_rate,
    ),
    "current_ratio": Ratio(
        Message("Current ratio"),
        "times",
        Message("Current assets ÷ current liabilities"),
        lambda w: divide(w.need("current_assets"), w.need("current_liabilities")),
    ),
    "quick_ratio": Ratio(
        Message("Quick ratio"),
        "times",
        Message("(Current assets − inventory) ÷ current liabilities"),
        lambda w: divide(w.need("current_assets") - unsigned(w, "inventory"), w.need("current_liabilities")),
    ),
    "cash_ratio": Ratio(
        Message("Cash ratio"),
        "times",
        Message("(Cash + short-term investments) ÷ current liabilities"),
        lambda w: divide(
            w.need("cash") + w.total("short_term_investments", required=False), w.need("current_liabilities")
        ),
    ),
    "sales_profit_margin": Ratio(
        Message("Profit margin on sales"),
        "percent",
        Message("Profit before tax ÷ revenue"),
        lambda w: w.need("total_profit") / rules.sales(w),
    ),
    "operating_margin": Ratio(
        Message("Operating margin"),
        "percent",
        Message("Operating profit ÷ revenue"),
        lambda w: w.need("operating_profit") / rules.sales(w),
    ),
    "return_on_assets": Ratio(
        Message("Return on assets"),
        "percent",
        Message("(Profit before tax + interest expense) ÷ average total assets"),
        rules.return_on_assets,
    ),
    "debt_ratio": Ratio(
        Message("Debt ratio"),
        "percent",
        Message("Total liabilities ÷ total assets"),
        lambda w: unsigned(w, "total_liabilities") / rules.positive(w.need("total_assets"), rules.NO_TANGIBLE_ASSETS),
        higher_is_better=False,
    ),
    "tangible_debt_ratio": Ratio(
        Message("Debt to tangible assets"),
        "percent",
        Message("Total liabilities ÷ (total assets − intangibles, development costs, goodwill and deferred expenses)"),
        rules.tangible_debt_ratio,
        higher_is_better=False,
    ),
    "interest_cover": Ratio(
        Message("Interest cover"),
        "times",
        Message("(Profit before tax + interest expense) ÷ interest expense"),
        rules.interest_cover,
    ),
    "asset_turnover": Ratio(
        Message("Asset turnover"),
        "times",
        Message("Revenue ÷ average total assets"),
        lambda w: divide(w.yearly("revenue"), w.average("total_assets")),
    ),
    "inventory_turnover": Ratio(
        Message("Inventory turnover"),
        "times",
        Message("Cost of sales ÷ average inventory"),
        lambda w: divide(w.yearly("cost_of_sales"), w.average("inventory"), rules.NO_INVENTORY),
    ),
    "receivables_turnover": Ratio(
        Message("Receivables turnover"),
        "times",
        Message("Revenue ÷ average notes and accounts receivable"),
        lambda w: divide(w.yearly("revenue"), w.average("trade_receivables")),
    ),
    "revenue_growth": Ratio(
        Message("Revenue growth"), "percent", Message("Revenue ÷ revenue a year before − 1"), rules.revenue_growth
    ),
    "profit_growth": Ratio(
        Message("Profit growth"),
        "percent",
        Message("Profit before tax ÷ profit before tax a year before − 1"),
        rules.profit_growth,
    ),
    "capital_growth": Ratio(
        Message("Capital growth"), "percent", Message("Equity ÷ equity a year before − 1"), rules.capital_growth
    ),
    "breaches_12m": Ratio(
        Message("Breaches in the last 12 months"),
        "count",
        Message("Overdue and default events in the 12 months to the rating date"),
        rules.breaches_12m,
        higher_is_better=False,
    ),
    "total_assets": Ratio(
        Message("Total assets"),
        "yuan",
        Message("Total assets at the end of the period"),
        lambda w: w.need("total_assets"),
    ),
    "revenue": Ratio(Message("Revenue"), "yuan", Message("Revenue for twelve months"), lambda w: w.yearly("revenue")),
    "staff": Ratio(Message("Number of staff"), "people", Message("Staff in the enterprise's record"), rules.staff),
    "gross_margin": Ratio(
        Message("Gross margin"), "percent", Message("(Revenue − cost of sales) ÷ revenue"), rules.gross_margin
    ),
    "return_on_equity": Ratio(
        Message("Return on equity"), "percent", Message("Net profit ÷ average equity"), rules.return_on_equity
    ),
    "cash_flow_structure": Ratio(
        Message("Cash flow structure"),
        "percent",
        Message("Operating inflows ÷ (operating + investing + financing inflows)"),
        rules.cash_flow_structure,
    ),
    "asset_growth": Ratio(
        Message("Asset growth"),
        "percent",
        Message("Total assets ÷ total assets a year before − 1"),
        lambda w: rules.growth(w, "total_assets"),
    ),
    "receivables_growth": Ratio(
        Message("Receivables growth"),
        "percent",
        Message("Notes and accounts receivable ÷ the same a year before − 1"),
        rules.receivables_growth,
        higher_is_better=False,
    ),
    "debt_to_equity": Ratio(
        Message("Debt to equity"),
        "times",
        Message("Total liabilities ÷ equity"),
        lambda w: unsigned(w, "total_liabilities") / rules.equity(w),
        higher_is_better=False,
    ),
    "operating_cash_to_current_liabilities": Ratio(
        Message("Operating cash to current liabilities"),
        "percent",
        Message("Net cash from operating activities ÷ current liabilities"),
        lambda w: divide(w.yearly("operating_cash_flow"), w.need("current_liabilities")),
    ),
    "operating_cash_to_sales": Ratio(
        Message("Operating cash to sales"),
        "percent",
        Message("Net cash from operating activities ÷ revenue"),
        lambda w: w.need("operating_cash_flow") / rules.sales(w),
    ),
    "operating_cash_to_assets": Ratio(
        Message("Operating cash to assets"),
        "percent",
        Message("Net cash from operating activities ÷ average total assets"),
        lambda w: divide(w.yearly("operating_cash_flow"), w.average("total_assets")),
    ),
}


def compute_ratio(key: str, facts: Facts) -> Measure:
    return measure(RATIOS[key].compute, facts)
