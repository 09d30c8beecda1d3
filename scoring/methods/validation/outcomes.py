"""Which ratings can be set against later defaults, and what became of each."""

from dataclasses import dataclass
from datetime import date
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from scoring.methods.arrays import Flags, Integers

Days = NDArray[np.datetime64]
# More days than any date has since 1970, so that a borrower and a day make one sortable number.
_DAYS_A_BORROWER = 2**23


class Use(IntEnum):
    """A rating is left out for the first of these reasons that applies."""

    USED = 0
    IN_DEFAULT = 1
    UNFINISHED = 2
    REPEATED = 3


@dataclass(frozen=True, eq=False)
class Dated:
    """Things that happened to borrowers. Those of one borrower and day are in the order in which they happened."""

    borrowers: Integers
    days: Days

    @property
    def keys(self) -> Integers:
        return self.borrowers * _DAYS_A_BORROWER + self.days.astype(np.intp)


@dataclass(frozen=True, eq=False)
class Outcomes:
    # A `Use` for each rating.
    uses: Integers
    # Whether a default followed within the horizon, as far as is known today.
    defaulted: Flags


def follow_up(ratings: Dated, events: Dated, is_default: Flags, months: int, today: date) -> Outcomes:
    """`events` are defaults and cures. A horizon runs from the day after the rating to the same date `months` later."""
    last_days = add_months(ratings.days, months)
    starts, ends = ratings.keys, Dated(ratings.borrowers, last_days).keys
    defaults = np.sort(events.keys[is_default])
    before, by_start = defaults.searchsorted(starts), defaults.searchsorted(starts, side="right")

    uses = np.full(len(starts), Use.USED, dtype=np.intp)
    # Those that have defaulted already go too: without their survivors, they would inflate every default rate.
    uses[last_days >= np.datetime64(today)] = Use.UNFINISHED
    # Events have no time of day, so a default on the day of the rating may have come first.
    uses[(by_start > before) | _in_default(ratings, events, is_default)] = Use.IN_DEFAULT
    uses[_repeats(np.flatnonzero(uses == Use.USED), starts, ends)] = Use.REPEATED
    return Outcomes(uses, defaults.searchsorted(ends, side="right") > by_start)


def add_months(days: Days, months: int) -> Days:
    """The same date so many months later, or that month's last day if it has no such date."""
    month = days.astype("datetime64[M]")
    first, next_first = ((month + step).astype("datetime64[D]") for step in (months, months + 1))
    return np.minimum(first + (days - month.astype("datetime64[D]")), next_first - 1)


def label_periods(days: Days) -> list[str]:
    """Years, or quarters if all the days lie in one year."""
    months, places = np.unique(days.astype("datetime64[M]"), return_inverse=True)
    firsts: list[date] = months.tolist()
    one_year = len({first.year for first in firsts}) == 1
    labels = [period_of(first, quarters=one_year) for first in firsts]
    return [labels[place] for place in places.tolist()]


def period_of(day: date, *, quarters: bool) -> str:
    return f"{day.year}Q{(day.month + 2) // 3}" if quarters else str(day.year)


def _in_default(ratings: Dated, events: Dated, is_default: Flags) -> Flags:
    """Whether the borrower's last event, up to and on the day of the rating, was a default."""
    order = events.keys.argsort(kind="stable")
    # The first place stands for "no event yet".
    defaulters = np.append(-1, np.where(is_default, events.borrowers, -1)[order])
    return defaulters[events.keys[order].searchsorted(ratings.keys, side="right")] == ratings.borrowers


def _repeats(rows: Integers, starts: Integers, ends: Integers) -> list[int]:
    """Keeping the earliest, not the latest, means that no choice depends on what happened afterwards."""
    rows = rows[starts[rows].argsort(kind="stable")]
    repeats, busy_until = [], -1
    for row, start, end in zip(rows.tolist(), starts[rows].tolist(), ends[rows].tolist(), strict=True):
        if start < busy_until:
            repeats.append(row)
        else:
            busy_until = end
    return repeats
