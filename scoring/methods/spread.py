"""How far a panel's answers to each pair lie apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .case import Judgement


@dataclass(frozen=True)
class Spread:
    """One pair's answers. Quantiles are of the logarithms, so asking it the other way round gives the reciprocals."""

    count: int
    least: float
    low: float
    median: float
    high: float
    most: float
    # The standard deviation of the logarithms.
    disagreement: float
    for_first: int
    for_second: int

    @property
    def for_neither(self) -> int:
        return self.count - self.for_first - self.for_second


def spreads(judgements: Sequence[Judgement]) -> list[Spread | None]:
    """By pair, with each range at its geometric middle; None for a pair that nobody answered."""
    logs = np.log([each.low * each.high for each in judgements]) / 2
    found: list[Spread | None] = []
    for column in logs.T:
        given = column[~np.isnan(column)]
        if not given.size:
            found.append(None)
            continue
        least, low, median, high, most = np.exp(np.quantile(given, [0, 0.25, 0.5, 0.75, 1])).tolist()
        sides = int((given > 1e-9).sum()), int((given < -1e-9).sum())
        found.append(Spread(given.size, least, low, median, high, most, float(given.std()), *sides))
    return found
