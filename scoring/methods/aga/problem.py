"""What AGA-CAHP minimises, and the box in which it searches. Cells are logarithms of the upper triangle."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..consistency import CR_LIMIT, RANDOM_INDEX, consistency_ratio
from ..pairs import from_upper, upper_of
from ..priority import eigen
from ..wording import Refusal

_REACHES = (0.2, 0.3, 0.4, 0.5)
# The optimum lies on the limit. This margin keeps it under, whatever the rounding errors.
_MARGIN = 1e-7


def cic(given: Floats, matrix: Floats, weights: Floats) -> Floats:
    """The consistency index coefficient of one matrix and its weights, or of each in a stack."""
    misfit = matrix * weights[..., None, :] - weights[..., :, None]
    return (np.abs(matrix - given) + np.abs(misfit)).mean(axis=(-2, -1))


def ratio_and_slope(cells: Floats, size: int, ri: str) -> tuple[float, Floats]:
    """CR, and its derivative by each cell, from the right and left principal eigenvectors."""
    matrix = from_upper(np.exp(cells), size)
    right, left = eigen(np.stack([matrix, matrix.T]))
    shares = left[:, None] * matrix * right / (left @ right)
    divisor = (size - 1) * RANDOM_INDEX[ri][size - 3]
    return float(shares.sum() - size) / divisor, upper_of(shares - shares.T) / divisor


@dataclass(frozen=True, eq=False)
class Problem:
    given: Floats
    ri: str
    d: float
    low: Floats
    high: Floats
    # A point of the box that passes, and the CR that every proposal must keep to.
    anchor: Floats
    ceiling: float

    @property
    def size(self) -> int:
        return len(self.given)

    @property
    def must_move(self) -> bool:
        return bool((self.high > self.low).any())

    def matrix(self, cells: Floats) -> Floats:
        return from_upper(np.exp(cells), self.size) if self.must_move else self.given

    def ratio(self, cells: Floats) -> Floats:
        return consistency_ratio(self.matrix(cells), self.ri)

    def cic(self, cells: Floats, weights: Floats) -> Floats:
        return cic(self.given, self.matrix(cells), weights)


def pose(matrix: Floats, ri: str) -> Problem:
    """The narrowest box that holds a passing matrix."""
    if consistency_ratio(matrix, ri) < CR_LIMIT:
        # Moving a cell always costs more than it saves, so only the weights are left to find.
        cells = np.log(upper_of(matrix))
        return Problem(matrix, ri, _REACHES[0], cells, cells, cells, CR_LIMIT)
    # A filled gap can lie beyond the scale, where its box would be empty.
    given = matrix.clip(1 / 9, 9)
    upper = upper_of(given)
    for d in _REACHES:
        low, high = np.log(np.maximum(upper * (1 - d), 1 / 9)), np.log(np.minimum(upper * (1 + d), 9))
        anchor, least = _most_consistent(given, low, high, ri)
        if least < CR_LIMIT:
            return Problem(given, ri, d, low, high, anchor, max(CR_LIMIT - _MARGIN, (least + CR_LIMIT) / 2))
    raise Refusal(
        "The judgements contradict each other too much to repair: changing each by up to 50%% brings CR no lower "
        "than %(cr)s, and it must be under 0.1. The expert needs to think again.",
        cr=f"{least:.3f}",
    )


def _most_consistent(given: Floats, low: Floats, high: Floats, ri: str) -> tuple[Floats, float]:
    """CR is convex in the cells, so one descent finds its least value in the box."""
    from scipy.optimize import Bounds, minimize

    found = minimize(
        ratio_and_slope,
        np.log(upper_of(given)),
        args=(len(given), ri),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(low, high),
        options={"ftol": 1e-13, "gtol": 1e-9},
    )
    return found.x, float(found.fun)
