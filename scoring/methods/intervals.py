"""Liu and Sun's extension AHP: weights from judgements given as ranges. Takes one matrix or a stack."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, normalise
from .priority import eigen

INTERVAL_RULES = ("midpoint", "possibility")


@dataclass(frozen=True)
class IntervalWeights:
    """Each item's weight lies in [low, high]. The paper calls a matrix consistent when f <= 1 <= g."""

    low: Floats
    high: Floats
    f: Floats
    g: Floats

    def midpoints(self) -> Floats:
        return normalise(self.low + self.high)

    def possibilities(self) -> Floats:
        widths = self.high - self.low
        least = (self.low + self.high).argmin(axis=-1)[..., None]
        usable = (widths > 0).all(axis=-1, keepdims=True)
        spans = np.where(usable, widths + np.take_along_axis(widths, least, axis=-1), 1.0)
        degrees = 2 * (self.high - np.take_along_axis(self.low, least, axis=-1)) / spans
        return normalise(np.where(usable, degrees, self.low + self.high))


def interval_weights(lower: Floats, upper: Floats) -> IntervalWeights:
    f = np.sqrt((1 / upper.sum(axis=-2)).sum(axis=-1))
    g = np.sqrt((1 / lower.sum(axis=-2)).sum(axis=-1))
    return IntervalWeights(f[..., None] * eigen(lower), g[..., None] * eigen(upper), f, g)
