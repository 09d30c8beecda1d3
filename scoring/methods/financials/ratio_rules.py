"""The ratios whose awkward cases need a rule. No rule gives a good figure: it gives none, or the worst."""

from decimal import Decimal

from scoring.methods.financials.measures import NO_PRIOR_YEAR, ZERO_DENOMINATOR, Input, NoValue, Working, year_before
from scoring.methods.financials.statement_items import ITEMS
from scoring.methods.wording import Message

NEGATIVE_DENOMINATOR = Message("The denominator is negative, so there is no value.")
NEGATIVE_EQUITY = Message("Equity is zero or negative, which counts as the worst.")
NEGATIVE_OPENING_EQUITY = Message("Equity was negative at the start of the year, which counts as the worst.")
NO_REVENUE = Message("There is no revenue, which counts as the worst.")
NO_BORROWINGS = Message("There are no borrowings, so the ratio does not apply.")
NO_INVENTORY = Message("There is no inventory, so the ratio does not apply.")
NO_INTEREST = Message("There is no interest expense, so the ratio does not apply.")
LOSS_WITHOUT_INTEREST = Message("There is no interest expense but no profit either, which counts as the worst.")
FINANCE_COSTS_USED = Message("Finance costs stand for interest expense.")
NO_INTEREST_ADDED = Message("No interest expense is given, so none is added back.")
STILL_NO_PROFIT = Message("Neither year made a profit, which counts as the worst.")
NO_BASE = Message("The figure a year before was zero or negative, so growth has no meaning.")
NO_TANGIBLE_ASSETS = Message("There are no tangible assets, which counts as the worst.")
NOTHING_DUE = Message("Nothing fell due in the period, so the ratio does not apply.")
UNKNOWN_ARREARS = Message("Arrears with no recorded amount are not cured, which counts as the worst.")
OPENING_LOANS_USED = Message("No repayments are given, so the opening short-term borrowings stand for what fell due.")

BORROWINGS = ("short_term_borrowings", "current_long_term_debt", "long_term_borrowings", "bonds_payable")
INTANGIBLES = ("intangible_assets", "development_costs", "goodwill", "deferred_expenses")


def divide(numerator: float, denominator: float, if_zero: Message = ZERO_DENOMINATOR) -> float:
    if denominator <= 0:
        raise NoValue(NEGATIVE_DENOMINATOR if denominator else if_zero)
    return numerator / denominator


def positive(amount: float, otherwise: Message) -> float:
    if amount <= 0:
        raise NoValue(otherwise, worst=True)
    return amount


def sales(w: Working) -> float:
    return positive(w.need("revenue"), NO_REVENUE)


def equity(w: Working) -> float:
    return positive(w.need("total_equity"), NEGATIVE_EQUITY)


def unsigned(w: Working, key: str) -> float:
    """An amount that is below zero only through a slip in the books, and would then improve its ratio."""
    amount = w.need(key)
    if amount < 0:
        raise NoValue(Message("%(item)s is negative, so there is no value.", item=ITEMS[key].name))
    return amount


def receivables_growth(w: Working) -> float:
    unsigned(w, "trade_receivables")
    return growth(w, "trade_receivables")


def growth(w: Working, key: str) -> float:
    now, before = w.need(key), w.previous(key)
    if before <= 0:
        raise NoValue(NO_BASE)
    return now / before - 1


def revenue_growth(w: Working) -> float:
    if w.previous("revenue") <= 0:
        sales(w)
    return growth(w, "revenue")


def profit_growth(w: Working) -> float:
    if w.need("total_profit") <= 0 and w.previous("total_profit") <= 0:
        raise NoValue(STILL_NO_PROFIT, worst=True)
    return growth(w, "total_profit")


def capital_growth(w: Working) -> float:
    equity(w)
    return growth(w, "total_equity")


def return_on_equity(w: Working) -> float:
    equity(w)
    # A negative opening balance would shrink the average towards zero, and so inflate the return.
    if (opening := w.find("total_equity", w.opening)) is not None and opening < 0:
        raise NoValue(NEGATIVE_OPENING_EQUITY, worst=True)
    return w.yearly("net_profit") / w.average("total_equity")


def gross_margin(w: Working) -> float:
    revenue = sales(w)
    return (revenue - unsigned(w, "cost_of_sales")) / revenue


def _interest(w: Working) -> float | None:
    """Zero if interest earned outweighs interest paid; None if both lines are blank."""
    interest = w.find("interest_expense")
    if interest is not None and interest > 0:
        return interest
    # The tax form comes with 0 in the interest line, and many leave it so.
    costs = w.find("finance_costs")
    if costs is not None and costs > 0:
        w.note(FINANCE_COSTS_USED)
        return costs
    return None if interest is None and costs is None else 0.0


def interest_cover(w: Working) -> float:
    profit, interest = w.need("total_profit"), _interest(w)
    if interest is None:
        interest = w.need("finance_costs")
    if not interest:
        raise NoValue(NO_INTEREST) if profit > 0 else NoValue(LOSS_WITHOUT_INTEREST, worst=True)
    return (profit + interest) / interest


def return_on_assets(w: Working) -> float:
    profit, interest = w.need("total_profit"), _interest(w)
    if interest is None:
        w.note(NO_INTEREST_ADDED)
    return divide(w.annualise(profit + (interest or 0)), w.average("total_assets"))


def tangible_debt_ratio(w: Working) -> float:
    debt = unsigned(w, "total_liabilities")
    return debt / positive(w.need("total_assets") - w.total(*INTANGIBLES, required=False), NO_TANGIBLE_ASSETS)


def cash_flow_structure(w: Working) -> float:
    operating = w.need("operating_inflows")
    return divide(operating, operating + w.need("investing_inflows") + w.need("financing_inflows"))


def payables_settlement_rate(w: Working) -> float:
    closing, cost, stock = unsigned(w, "trade_payables"), w.yearly("cost_of_sales"), w.need("inventory")
    opening, opening_stock = w.find("trade_payables", w.opening), w.find("inventory", w.opening)
    if opening is None or opening_stock is None:
        raise NoValue(NO_PRIOR_YEAR)
    owed = opening + cost + stock - opening_stock
    return min(1.0, max(0.0, 1 - divide(closing, owed, NOTHING_DUE)))


def _arrears(w: Working) -> float:
    """What is overdue and not cured on the rating date. A cure settles everything before it."""
    owed, unknown = 0.0, False
    # The sort is stable, so one day's events stay in the order in which they were recorded.
    for day, kind, amount in sorted(w.facts.events, key=lambda event: event.day):
        if day > w.facts.rating_date:
            break
        w.inputs.append(Input(kind, day, amount))
        if kind == "cure":
            owed, unknown = 0.0, False
        else:
            owed, unknown = owed + float(amount or 0), unknown or amount is None
    if unknown:
        raise NoValue(UNKNOWN_ARREARS, worst=True)
    return owed


def loan_repayment_rate(w: Working) -> float:
    arrears = _arrears(w)
    repaid = w.find("debt_repaid")
    if repaid is None:
        due = w.find("short_term_borrowings", w.opening)
        if due is None and not arrears:
            w.need("debt_repaid")
        if due is not None:
            w.note(OPENING_LOANS_USED)
        repaid = (due or 0) - arrears
    repaid = max(repaid, 0.0)
    return divide(repaid, repaid + arrears, NOTHING_DUE)


def breaches_12m(w: Working) -> float:
    today = w.facts.rating_date
    since = year_before(today)
    breaches = [event for event in w.facts.events if event.kind != "cure" and since < event.day <= today]
    w.inputs += [Input(kind, day, amount) for day, kind, amount in breaches]
    return float(len(breaches))


def staff(w: Working) -> float:
    if w.facts.staff is None:
        raise NoValue(Message("The number of staff is not recorded."))
    w.inputs.append(Input("staff", w.facts.rating_date, Decimal(w.facts.staff)))
    return float(w.facts.staff)
