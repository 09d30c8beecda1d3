"""Saaty's consistency ratio, always from the true principal eigenvalue."""

import numpy as np

from .arrays import Floats
from .priority import eigen

CR_LIMIT = 0.1
DEFAULT_RI = "saaty-1980"
# For n = 3..15.
RANDOM_INDEX = {
    "saaty-1980": (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59),
    "saaty-2005": (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59),
    "china": (0.52, 0.89, 1.12, 1.26, 1.36, 1.41, 1.46, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59),
}


def lambda_max(matrix: Floats) -> Floats:
    return (matrix.sum(axis=-2) * eigen(matrix)).sum(axis=-1)


def ratio_from_eigenvalue(eigenvalue: Floats, size: int, ri: str = DEFAULT_RI) -> Floats:
    if size <= 2:
        return np.zeros_like(eigenvalue)
    return np.maximum(eigenvalue - size, 0.0) / (size - 1) / RANDOM_INDEX[ri][size - 3]


def consistency_ratio(matrix: Floats, ri: str = DEFAULT_RI) -> Floats:
    """CR of one matrix, or of each in a stack."""
    return ratio_from_eigenvalue(lambda_max(matrix), matrix.shape[-1], ri)
