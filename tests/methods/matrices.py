"""Made-up judgements, and CR worked out without the code under test."""

import numpy as np

STEPS = np.array([1 / k for k in range(9, 1, -1)] + list(range(1, 10)))
SAATY = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 12: 1.48, 15: 1.59}


def square(upper, size):
    matrix = np.ones((*np.shape(upper)[:-1], size, size))
    rows, columns = np.triu_indices(size, 1)
    matrix[..., rows, columns], matrix[..., columns, rows] = upper, 1 / np.asarray(upper)
    return matrix


def plain_cr(matrix):
    size = matrix.shape[-1]
    return (np.linalg.eigvals(matrix).real.max(axis=-1) - size) / (size - 1) / SAATY[size]


def failing_upper(rng, size, worst=0.25, noise=0.8):
    """A noisy expert's answers on the scale, with a CR from 0.1 to `worst`."""
    rows, columns = np.triu_indices(size, 1)
    while True:
        worth = rng.normal(0, 0.8, size)
        logs = worth[rows] - worth[columns] + rng.normal(0, noise, len(rows))
        upper = STEPS[np.abs(logs[:, None] - np.log(STEPS)).argmin(axis=1)]
        if 0.1 <= plain_cr(square(upper, size)) <= worst:
            return upper
