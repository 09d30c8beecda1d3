"""Array types and the operations that the methods share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Integers = NDArray[np.intp]


def any_along(values: Floats | Flags, axis: int | tuple[int, ...]) -> Flags:
    return np.asarray(values.any(axis=axis))


def normalise(values: Floats, axis: int = -1) -> Floats:
    return values / values.sum(axis=axis, keepdims=True)
