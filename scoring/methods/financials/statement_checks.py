"""Whether one period's statements add up."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from scoring.methods.financials.statement_items import INCOME, ITEMS, PARTS, Amounts, given_parts
from scoring.methods.wording import Message

CENT = Decimal("0.01")
# Well above a month set against a year, and well below the thousand or more of a wrong unit.
SUSPECT_FACTOR = 200


@dataclass(frozen=True)
class FailedCheck:
    item: str
    difference: Decimal  # stated less computed, in yuan
    message: Message
    # A balance sheet that does not balance is wrong. A subtotal may only lack a line that the form has no place for.
    blocking: bool


def check_amounts(amounts: Amounts, step: Decimal = CENT) -> list[FailedCheck]:
    """The checks that fail. `step` is what the amounts were rounded to, in yuan: 100 for 万元 with two decimals."""
    return [*_check_balance(amounts, step), *_check_subtotals(amounts, step)]


def check_scale(amounts: Amounts, known: Amounts) -> list[FailedCheck]:
    """A wrong unit passes every other check, so the amounts are set against those of another statement."""
    failed = []
    for key in ("total_assets", "revenue"):
        smaller, larger = sorted((amounts.get(key, Decimal(0)), known.get(key, Decimal(0))))
        if smaller > 0 and larger > SUSPECT_FACTOR * smaller:
            message = Message(
                "%(item)s is %(stated)s yuan here, but %(known)s in the nearest stored statement. Is the unit right?",
                item=ITEMS[key].name,
                stated=f"{amounts[key]:,.2f}",
                known=f"{known[key]:,.2f}",
            )
            failed.append(FailedCheck(key, amounts[key] - known[key], message, blocking=False))
    return failed


def _agrees(difference: Decimal, terms: int, step: Decimal) -> bool:
    # The total and each of its terms may be out by half a step.
    return abs(difference) <= step * (terms + 1) / 2


def _check_balance(amounts: Amounts, step: Decimal) -> Iterator[FailedCheck]:
    if "total_assets" not in amounts:
        return
    assets = amounts["total_assets"]
    for keys in (("total_liabilities", "total_equity"), ("liabilities_and_equity",)):
        if all(key in amounts for key in keys):
            claims = sum((amounts[key] for key in keys), Decimal(0))
            if not _agrees(assets - claims, len(keys), step):
                message = Message(
                    "The balance sheet does not balance: assets are %(assets)s yuan, liabilities plus equity %(sum)s.",
                    assets=f"{assets:,.2f}",
                    sum=f"{claims:,.2f}",
                )
                yield FailedCheck("total_assets", assets - claims, message, blocking=True)
                return


def _check_subtotals(amounts: Amounts, step: Decimal) -> Iterator[FailedCheck]:
    for key in PARTS:
        parts = given_parts(key, amounts) if key in amounts else []
        # A short form skips from revenue to profit; a data site prints 0 for the lines that it lacks.
        skips = any(part.subtotal and part.statement == INCOME and part.key not in amounts for part in PARTS[key])
        if len(parts) < 2 or skips or not any(amounts[part] for part, _sign in parts):
            continue
        total = sum((sign * amounts[part] for part, sign in parts), Decimal(0))
        if not any(_agrees(amounts[key] - total - shift, len(parts), step) for shift in _conventions(key, amounts)):
            message = Message(
                "%(item)s is %(stated)s yuan, but its lines add up to %(sum)s: a line is missing or wrong.",
                item=ITEMS[key].name,
                stated=f"{amounts[key]:,.2f}",
                sum=f"{total:,.2f}",
            )
            yield FailedCheck(key, amounts[key] - total, message, blocking=False)


def _conventions(key: str, amounts: Amounts) -> list[Decimal]:
    """What other accepted ways of setting out the income statement add to a subtotal."""
    nil = Decimal(0)
    interest = amounts.get("finance_costs", amounts.get("interest_expense", nil))
    if key == "operating_profit":
        # Since 2019 an impairment loss is printed as a negative. Statements in English deduct interest further down.
        return [nil, 2 * amounts.get("impairment_losses", nil), amounts.get("finance_costs", nil)]
    return [nil, -interest] if key == "total_profit" else [nil]
