"""An enterprise's statements and ratios side by side over the periods, for reading."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils import timezone

from scoring.methods.financials.indicators import choose_period
from scoring.methods.financials.measures import Facts, Measure
from scoring.methods.financials.ratios import compute_ratio
from scoring.methods.financials.statement_items import ITEMS, Amounts, Item
from scoring.methods.wording import Message
from scoring.models.enterprises import Enterprise
from scoring.models.statements import Statement

from .measurement_notes import warnings_about
from .measurement_rows import Books, load_events


class History:
    def __init__(self, enterprise: Enterprise) -> None:
        self.enterprise, self.today = enterprise, timezone.localdate()
        # The statements in use, by period (latest first) and kind.
        self.statements: dict[date, dict[str, Statement]] = {}
        self.amounts: dict[date, dict[str, Decimal]] = defaultdict(dict)
        for row in enterprise.statements.current().order_by("-period_end"):
            self.statements.setdefault(row.period_end, {})[row.kind] = row
            self.amounts[row.period_end] |= row.amounts
        self.events = load_events([enterprise.pk], self.today).get(enterprise.pk, [])
        # The period that a rating made today would use.
        self.period = choose_period(self.statements)

    @property
    def warnings(self) -> list[Message]:
        return warnings_about(Books(self.period, max(self.statements)), self.today) if self.statements else []

    def ratio(self, key: str, day: date) -> Measure:
        """Credit events count up to today for the period that is rated, and up to its end for any other."""
        seen_on = self.today if day == self.period else day
        return compute_ratio(key, Facts(self.amounts, day, seen_on, self.events, self.enterprise.staff))

    def trend_periods(self, most: int) -> list[date]:
        """The full years and the period that is rated, oldest first; with fewer than two of those, every period."""
        days = [day for day in self.statements if day.month == 12 or day == self.period]
        return sorted(days if len(days) > 1 else self.statements)[-most:]


@dataclass(frozen=True)
class Difference:
    item: Item
    before: Decimal | None
    after: Decimal | None


def differences(before: Amounts, after: Amounts) -> list[Difference]:
    return [
        Difference(item, before.get(key), after.get(key))
        for key, item in ITEMS.items()
        if before.get(key) != after.get(key)
    ]


def side_by_side(columns: Iterable[Amounts]) -> list[tuple[Item, list[Decimal | None]]]:
    """Each line that any column has, with its amounts."""
    columns = list(columns)
    given = (item for item in ITEMS.values() if any(item.key in amounts for amounts in columns))
    return [(item, [amounts.get(item.key) for amounts in columns]) for item in given]
