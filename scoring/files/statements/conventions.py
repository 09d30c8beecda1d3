"""Brings a statement's amounts to the conventions of the Chinese forms, and says what it changed."""

from collections.abc import Iterator
from decimal import Decimal

from scoring.methods.financials.statement_items import ITEMS, PARTS
from scoring.methods.wording import Message

_EXPENSES = [key for key, item in ITEMS.items() if item.statement == "income" and item.sign < 0] + ["interest_expense"]
_PAYMENTS = [key for key, item in ITEMS.items() if key.endswith("_outflows") or str(item.parent).endswith("_outflows")]


def settle(amounts: dict[str, Decimal], shares: dict[str, Decimal], step: Decimal) -> Iterator[Message]:
    for key in {"accumulated_depreciation", "treasury_shares"} & amounts.keys():
        amounts[key] = abs(amounts[key])
    costs = [amounts.get(key, 0) for key in ("cost_of_sales", "selling_expenses", "administrative_expenses")]
    payments = [amounts.get(key, 0) for key in _PAYMENTS]
    for keys, signs in ((_EXPENSES, costs), (_PAYMENTS, payments)):
        if min(signs) < 0 and max(signs) <= 0:
            amounts.update({key: 0 - amounts[key] for key in keys if key in amounts})
            yield Message("Expenses and payments are printed as negatives, and are read as positive amounts.")
    for key in ("total_assets", "total_liabilities"):
        if key not in amounts and all(part.key in amounts for part in PARTS[key]):
            amounts[key] = sum((amounts[part.key] for part in PARTS[key]), Decimal(0))
            yield Message("%(item)s is not printed, and is taken as current plus non-current.", item=ITEMS[key].name)
    yield from _include_minorities(amounts, shares, step)


def _include_minorities(amounts: dict[str, Decimal], shares: dict[str, Decimal], step: Decimal) -> Iterator[Message]:
    given = amounts | shares
    if given.keys() >= {"total_assets", "total_liabilities", "parent_equity"}:
        gap = given["total_assets"] - given["total_liabilities"] - given["parent_equity"]
        if abs(gap) <= 2 * step:
            given.setdefault("minority_interests", Decimal(0))
    for key, parent, minority in (
        ("total_equity", "parent_equity", "minority_interests"),
        ("net_profit", "parent_profit", "minority_profit"),
    ):
        if not amounts.get(key) and given.get(parent) and minority in given:
            amounts[key] = given[parent] + given[minority]
            yield Message(
                "%(item)s is not printed, and is taken as the parent's share plus the minority's.", item=ITEMS[key].name
            )
    # Until 2007, net profit was printed after the minority's share.
    if given.keys() >= {"total_profit", "income_tax", "net_profit", "minority_profit"}:
        gap = amounts["total_profit"] - amounts["income_tax"] - amounts["net_profit"]
        if abs(gap - given["minority_profit"]) <= 2 * step < abs(gap):
            amounts["net_profit"] += given["minority_profit"]
            yield Message("Minority interests are printed outside net profit, and are added to it.")
    if amounts.keys() >= {"total_assets", "total_liabilities", "total_equity", "minority_interests"}:
        gap = amounts["total_assets"] - amounts["total_liabilities"] - amounts["total_equity"]
        if abs(gap - amounts["minority_interests"]) <= 2 * step < abs(gap):
            amounts["total_equity"] += amounts["minority_interests"]
            yield Message("Minority interests are printed outside equity, and are added to it.")
