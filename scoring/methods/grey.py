"""Grey evaluation: whitening experts' scores of 1 to 4 into four classes, best first."""

import numpy as np

from .arrays import Floats

LOWEST_SCORE, HIGHEST_SCORE = 1.0, 4.0
SCORE_STEPS = (4.0, 3.5, 3.0, 2.5, 2.0, 1.5, 1.0)
# For each class, the scores and heights at the corners of its function.
WHITENINGS = {
    "classic": (((0, 4), (0, 1)), ((0, 3, 6), (0, 1, 0)), ((0, 2, 4), (0, 1, 0)), ((1, 2), (1, 0))),
    "mou": (((3, 4), (0, 1)), ((2, 4, 8), (0, 1, 0)), ((2, 3, 6), (0, 1, 0)), ((2, 4), (1, 0))),
}


def whiten(scores: Floats, whitening: str) -> Floats:
    """The height of each class's function at each score, as (classes, scores)."""
    return np.array([np.interp(scores, corners, heights) for corners, heights in WHITENINGS[whitening]])


def whiten_panel(scores: Floats, whitening: str) -> Floats:
    """Each class's sum over the experts, from (enterprises, experts) scores in halves with NaN for none."""
    # Experts can give seven scores only, so looking them up beats interpolating every one.
    table = whiten(np.arange(9) / 2, whitening)
    table[:, 0] = 0.0
    halves = np.fmax(scores.T * 2, 0.0).astype(np.intp, order="C")
    return np.array([heights.take(halves).sum(axis=0) for heights in table])
