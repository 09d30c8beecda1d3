"""How well scores separate defaults from survivors. A higher score is safer, and a tie counts half."""

import math

import numpy as np

from scoring.methods.arrays import Flags, Floats

# The normal distribution's 97.5th percentile.
_Z_95 = 1.959963984540054
# Sums that differ in their last bits only are the same score.
_DECIMALS = 10


class Separation:
    """The counts of defaults and survivors at each distinct score, worst first. Both must be present, and no NaN."""

    def __init__(self, scores: Floats, defaulted: Flags) -> None:
        scores = scores.round(_DECIMALS)
        distinct, counts = np.unique(scores, return_counts=True)
        self.defaults = np.bincount(distinct.searchsorted(np.sort(scores[defaulted])), minlength=len(distinct))
        self.survivors = counts - self.defaults
        # The shares of each that a cut-off at each score would turn away.
        self.caught = self.defaults.cumsum() / self.defaults.sum()
        self.lost = self.survivors.cumsum() / self.survivors.sum()

    @property
    def auc(self) -> float:
        return float(np.average(self._survivors_above(), weights=self.defaults))

    @property
    def ks(self) -> float:
        return float(np.abs(self.caught - self.lost).max())

    def auc_interval(self) -> list[float] | None:
        """DeLong's 95% interval, which needs two of each outcome."""
        auc, variance = self.auc, 0.0
        defaults_below = self.caught - self.defaults / self.defaults.sum() / 2
        for placements, counts in ((self._survivors_above(), self.defaults), (defaults_below, self.survivors)):
            total = int(counts.sum())
            if total < 2:
                return None
            variance += np.average((placements - auc) ** 2, weights=counts) / (total - 1)
        margin = _Z_95 * math.sqrt(variance)
        return [max(auc - margin, 0.0), min(auc + margin, 1.0)]

    def roc(self, most: int = 200) -> list[list[float]]:
        """[share of survivors, share of defaults] from (0, 0) to (1, 1): at most `most`, evenly along the curve."""
        points = np.column_stack([np.append(0.0, self.lost), np.append(0.0, self.caught)])
        if len(points) > most:
            points = points[np.unique(points.sum(axis=1).searchsorted(np.linspace(0, 2, most)))]
        return points.tolist()

    def _survivors_above(self) -> Floats:
        return 1 - self.lost + self.survivors / self.survivors.sum() / 2


def auc_of_rated(scores: Floats, defaulted: Flags) -> float | None:
    """The AUC of the rows that have a score, if both outcomes are among them."""
    rated = ~np.isnan(scores)
    outcomes = defaulted[rated]
    return Separation(scores[rated], outcomes).auc if 0 < outcomes.sum() < len(outcomes) else None
