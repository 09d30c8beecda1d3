"""The lines of the three financial statements, in the order of the form. Money is Decimal yuan; a blank has no key."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from scoring.methods.wording import Message

Amounts = Mapping[str, Decimal]

BALANCE, INCOME, CASH_FLOW = "balance", "income", "cash_flow"
STATEMENTS = {
    BALANCE: Message("Balance sheet"),
    INCOME: Message("Income statement"),
    CASH_FLOW: Message("Cash flow statement"),
}


@dataclass(frozen=True)
class Item:
    key: str
    statement: str
    name: Message
    order: int
    subtotal: bool
    parent: str | None  # the subtotal that it goes into
    sign: int  # -1 where that subtotal deducts it


# Each line is its key, its name, and the subtotal that adds it or, after a minus, deducts it.
_LINES = {
    BALANCE: [
        ("cash", Message("Cash at bank and in hand"), "current_assets"),
        ("short_term_investments", Message("Short-term investments"), "current_assets"),
        ("notes_receivable", Message("Notes receivable"), "trade_receivables"),
        ("accounts_receivable", Message("Accounts receivable"), "trade_receivables"),
        ("trade_receivables", Message("Notes and accounts receivable"), "current_assets"),
        ("prepayments", Message("Prepayments"), "current_assets"),
        ("other_receivables", Message("Other receivables, with interest and dividends"), "current_assets"),
        ("inventory", Message("Inventories"), "current_assets"),
        ("other_current_assets", Message("Other current assets"), "current_assets"),
        ("current_assets", Message("Total current assets"), "total_assets"),
        ("long_term_investments", Message("Long-term investments"), "non_current_assets"),
        ("fixed_assets_cost", Message("Fixed assets at cost"), "fixed_assets"),
        ("accumulated_depreciation", Message("Less: accumulated depreciation"), "-fixed_assets"),
        ("fixed_assets", Message("Fixed assets, net"), "non_current_assets"),
        ("construction_in_progress", Message("Construction in progress"), "non_current_assets"),
        ("intangible_assets", Message("Intangible assets"), "non_current_assets"),
        ("development_costs", Message("Development costs"), "non_current_assets"),
        ("goodwill", Message("Goodwill"), "non_current_assets"),
        ("deferred_expenses", Message("Long-term deferred expenses"), "non_current_assets"),
        ("other_non_current_assets", Message("Other non-current assets"), "non_current_assets"),
        ("non_current_assets", Message("Total non-current assets"), "total_assets"),
        ("total_assets", Message("Total assets"), ""),
        ("short_term_borrowings", Message("Short-term borrowings"), "current_liabilities"),
        ("notes_payable", Message("Notes payable"), "trade_payables"),
        ("accounts_payable", Message("Accounts payable"), "trade_payables"),
        ("trade_payables", Message("Notes and accounts payable"), "current_liabilities"),
        ("customer_advances", Message("Advances and contract liabilities"), "current_liabilities"),
        ("wages_payable", Message("Wages payable"), "current_liabilities"),
        ("taxes_payable", Message("Taxes payable"), "current_liabilities"),
        ("other_payables", Message("Other payables, with interest and dividends"), "current_liabilities"),
        ("current_long_term_debt", Message("Non-current liabilities due within a year"), "current_liabilities"),
        ("other_current_liabilities", Message("Other current liabilities"), "current_liabilities"),
        ("current_liabilities", Message("Total current liabilities"), "total_liabilities"),
        ("long_term_borrowings", Message("Long-term borrowings"), "non_current_liabilities"),
        ("bonds_payable", Message("Bonds payable"), "non_current_liabilities"),
        ("other_non_current_liabilities", Message("Other non-current liabilities"), "non_current_liabilities"),
        ("non_current_liabilities", Message("Total non-current liabilities"), "total_liabilities"),
        ("total_liabilities", Message("Total liabilities"), "liabilities_and_equity"),
        ("paid_in_capital", Message("Paid-in capital"), "total_equity"),
        ("capital_reserve", Message("Capital reserve"), "total_equity"),
        ("treasury_shares", Message("Less: treasury shares"), "-total_equity"),
        ("surplus_reserve", Message("Surplus reserve"), "total_equity"),
        ("retained_earnings", Message("Retained earnings"), "total_equity"),
        ("other_equity", Message("Other equity"), "total_equity"),
        ("minority_interests", Message("Minority interests"), "total_equity"),
        ("total_equity", Message("Total equity"), "liabilities_and_equity"),
        ("liabilities_and_equity", Message("Total liabilities and equity"), ""),
    ],
    INCOME: [
        ("revenue", Message("Revenue"), "operating_profit"),
        ("cost_of_sales", Message("Cost of sales"), "-operating_profit"),
        ("taxes_and_surcharges", Message("Taxes and surcharges"), "-operating_profit"),
        ("selling_expenses", Message("Selling expenses"), "-operating_profit"),
        ("administrative_expenses", Message("Administrative expenses"), "-operating_profit"),
        ("research_expenses", Message("Research and development expenses"), "-operating_profit"),
        ("finance_costs", Message("Finance costs"), "-operating_profit"),
        ("interest_expense", Message("Of which: interest expense"), ""),
        ("impairment_losses", Message("Impairment losses"), "-operating_profit"),
        ("investment_income", Message("Investment income"), "operating_profit"),
        ("other_gains", Message("Other operating gains"), "operating_profit"),
        ("operating_profit", Message("Operating profit"), "total_profit"),
        ("non_operating_income", Message("Non-operating income"), "total_profit"),
        ("non_operating_expenses", Message("Non-operating expenses"), "-total_profit"),
        ("total_profit", Message("Profit before tax"), "net_profit"),
        ("income_tax", Message("Income tax"), "-net_profit"),
        ("net_profit", Message("Net profit"), ""),
    ],
    CASH_FLOW: [
        ("sales_receipts", Message("Cash from sales"), "operating_inflows"),
        ("other_operating_receipts", Message("Other operating receipts"), "operating_inflows"),
        ("operating_inflows", Message("Operating inflows"), "operating_cash_flow"),
        ("purchases_paid", Message("Cash paid for goods and services"), "operating_outflows"),
        ("wages_paid", Message("Wages paid"), "operating_outflows"),
        ("taxes_paid", Message("Taxes paid"), "operating_outflows"),
        ("other_operating_payments", Message("Other operating payments"), "operating_outflows"),
        ("operating_outflows", Message("Operating outflows"), "-operating_cash_flow"),
        ("operating_cash_flow", Message("Net cash from operating activities"), "net_cash_flow"),
        ("investment_receipts", Message("Cash from investments and disposals"), "investing_inflows"),
        ("investing_inflows", Message("Investing inflows"), "investing_cash_flow"),
        ("capital_expenditure", Message("Cash paid for long-term assets"), "investing_outflows"),
        ("investments_paid", Message("Other investing payments"), "investing_outflows"),
        ("investing_outflows", Message("Investing outflows"), "-investing_cash_flow"),
        ("investing_cash_flow", Message("Net cash from investing activities"), "net_cash_flow"),
        ("borrowings_received", Message("Cash from borrowings"), "financing_inflows"),
        ("other_financing_receipts", Message("Cash from investors and other financing"), "financing_inflows"),
        ("financing_inflows", Message("Financing inflows"), "financing_cash_flow"),
        ("debt_repaid", Message("Loan principal repaid"), "financing_outflows"),
        ("other_financing_payments", Message("Interest, dividends and other financing paid"), "financing_outflows"),
        ("financing_outflows", Message("Financing outflows"), "-financing_cash_flow"),
        ("financing_cash_flow", Message("Net cash from financing activities"), "net_cash_flow"),
        ("exchange_effect", Message("Effect of exchange rates on cash"), "net_cash_flow"),
        ("net_cash_flow", Message("Net increase in cash"), "closing_cash"),
        ("opening_cash", Message("Cash at the start of the year"), "closing_cash"),
        ("closing_cash", Message("Cash at the end of the period"), ""),
    ],
}


def _build_items() -> dict[str, Item]:
    lines = [(statement, *line) for statement, each in _LINES.items() for line in each]
    subtotals = {into.lstrip("-") for *_rest, into in lines}
    return {
        key: Item(key, statement, name, order, key in subtotals, into.lstrip("-") or None, -1 if "-" in into else 1)
        for order, (statement, key, name, into) in enumerate(lines)
    }


ITEMS = _build_items()
PARTS = {key: [part for part in ITEMS.values() if part.parent == key] for key, item in ITEMS.items() if item.subtotal}

# Subtotals that many forms do not print. Where one is absent, it is the sum of its lines.
OPTIONAL_SUBTOTALS = frozenset(
    ["trade_receivables", "trade_payables", "fixed_assets"]
    + [f"{activity}_{way}" for activity in ("operating", "investing", "financing") for way in ("inflows", "outflows")]
)


def items_of(statement: str) -> list[Item]:
    return [item for item in ITEMS.values() if item.statement == statement]


def given_parts(subtotal: str, amounts: Amounts) -> list[tuple[str, int]]:
    """The given lines that make up a subtotal, each with its sign. A blank subtotal stands aside for its own lines."""
    found = []
    for part in PARTS.get(subtotal, ()):
        if part.key in amounts:
            found.append((part.key, part.sign))
        elif part.subtotal:
            found += [(key, sign * part.sign) for key, sign in given_parts(part.key, amounts)]
    return found


def is_shown_to_be_nil(key: str, amounts: Amounts) -> bool:
    """Whether a blank line must be zero, because the other lines add up to the subtotal above it."""
    parent = ITEMS[key].parent
    while parent and parent not in amounts:
        parent = ITEMS[parent].parent
    if not parent or given_parts(key, amounts):
        return False
    parts = given_parts(parent, amounts)
    return abs(sum(sign * amounts[part] for part, sign in parts) - amounts[parent]) < 1


def read_amounts(figures: Mapping[str, str]) -> dict[str, Decimal]:
    """From the form in which they are stored."""
    return dict(zip(figures, map(Decimal, figures.values()), strict=True))


def amounts_of(statement: str, amounts: Amounts) -> dict[str, Decimal]:
    """One statement's share of a period's amounts, in the order of the form."""
    return {item.key: amounts[item.key] for item in items_of(statement) if item.key in amounts}


def with_subtotals(amounts: Amounts) -> dict[str, Decimal]:
    """The amounts, with each blank subtotal as the sum of its lines."""
    sums = {key: given_parts(key, amounts) for key in PARTS if key not in amounts}
    return {
        **amounts,
        **{
            key: sum((sign * amounts[part] for part, sign in parts), Decimal(0)) for key, parts in sums.items() if parts
        },
    }
