"""Judgement matrices from answered pairs, with skipped pairs filled in."""

from collections.abc import Sequence

import numpy as np

from .arrays import Flags, Floats
from .wording import Refusal


def pair_count(size: int) -> int:
    return size * (size - 1) // 2


def from_upper(upper: Floats, size: int, mirror: Floats | None = None) -> Floats:
    """The matrix (or stack) with this upper triangle by rows, and below it the reciprocals of `mirror` or itself."""
    rows, columns = np.triu_indices(size, 1)
    matrix = np.ones((*upper.shape[:-1], size, size))
    matrix[..., rows, columns] = upper
    matrix[..., columns, rows] = 1 / (upper if mirror is None else mirror)
    return matrix


def upper_of(matrix: Floats) -> Floats:
    rows, columns = np.triu_indices(matrix.shape[-1], 1)
    return matrix[..., rows, columns]


def connected_groups(answered: Flags) -> list[list[int]]:
    """The items in groups that answered pairs link, directly or through others."""
    reach = answered | np.eye(len(answered), dtype=bool)
    for _ in range(len(answered).bit_length()):
        reach = reach @ reach
    return [list(group) for group in sorted({tuple(np.flatnonzero(row).tolist()) for row in reach})]


def fill_gaps(matrix: Floats, labels: Sequence[object] | None = None) -> Floats:
    """Fill the NaN cells by logarithmic least squares over the answered ones."""
    answered = ~np.isnan(matrix)
    if answered.all():
        return matrix
    size = len(matrix)
    groups = connected_groups(answered)
    if len(groups) > 1:
        names = labels or range(1, size + 1)
        raise Refusal(
            "The answered pairs do not link all items. Compare at least one pair across these groups: %(groups)s.",
            groups=" | ".join(", ".join(str(names[item]) for item in group) for group in groups),
        )
    laplacian = np.diag(answered.sum(axis=1)) - answered
    # Adding a constant pins the solution's free offset without changing its differences.
    logs = np.linalg.solve(laplacian + 1.0, np.nansum(np.log(matrix), axis=1))
    return np.where(answered, matrix, np.exp(logs[:, None] - logs[None, :]))
