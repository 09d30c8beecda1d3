"""A leaf's score as a sum of ramps, each running the way that the leaf states, so that fitting it is linear."""

from dataclasses import dataclass, replace

import numpy as np

from scoring.methods.arrays import Floats
from scoring.methods.case import Answer, Evaluation, Node
from scoring.methods.evaluate import leaf_state, position, score_of, score_range, state_at

# Where levels are tried, as shares of the book from the bad end: defaults gather there, so the steps are finer.
_FROM_BAD_END = (0.01, 0.03, 0.06, 0.1, 0.17, 0.25, 0.35, 0.5, 0.7, 0.9)
_FROM_BOTH_ENDS = (0.01, 0.04, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.96, 0.99)
MOST_KNOTS = len(_FROM_BAD_END)
# A level is dropped if the curve passes this close to its point without it.
_NEGLIGIBLE = 0.01


def merit_of(scores: Floats, evaluation: Evaluation) -> Floats:
    """Scores from 0 at the lowest that the method can give to 1 at the highest."""
    lowest, highest = score_range(evaluation)
    return (scores - lowest) / (highest - lowest)


@dataclass(frozen=True, eq=False)
class Curve:
    leaf: Node
    evaluation: Evaluation
    # Rising values of the indicator; empty where the leaf's scale is left alone.
    knots: Floats
    # For each gap between knots: 1 where more is better, -1 where less is, 0 on a best or worst plateau.
    directions: Floats
    # The merit that the starting system gives to each ramp.
    start: Floats

    def ramps(self, answer: Answer, size: int) -> Floats:
        """(rows, ramps), from 0 for worse to 1 for better. NaN for a blank."""
        if not len(self.knots):
            state, rated = leaf_state(replace(self.leaf, missing="skip"), answer, self.evaluation, size)
            return np.where(rated, merit_of(score_of(state, self.evaluation), self.evaluation), np.nan)[:, None]
        values = np.full(size, np.nan) if answer.value is None else answer.value
        if answer.worst is not None:
            values = np.where(answer.worst, self.knots[self._heights(self.start + 1e-9).argmin()], values)
        climbed = np.clip((values[:, None] - self.knots[:-1]) / np.diff(self.knots), 0, 1)
        return np.where(self.directions > 0, climbed, 1 - climbed)[:, self.directions != 0]

    def fitted(self, slopes: Floats) -> tuple[Node, float]:
        """The leaf with the curve that these slopes draw, and the curve's height, which is the leaf's importance."""
        if not len(self.knots):
            return self.leaf, float(slopes[0])
        heights = self._heights(slopes)
        span = float(np.ptp(heights))
        points = _position_for((heights - heights.min()) / span, self.evaluation).round(3)
        kept = _corners(self.knots, points)
        if self.leaf.levels[0] > self.leaf.levels[-1]:
            kept.reverse()
        return replace(self.leaf, levels=tuple(self.knots[kept].tolist()), points=tuple(points[kept].tolist())), span

    def _heights(self, slopes: Floats) -> Floats:
        steps = self.directions.copy()
        steps[steps != 0] *= slopes
        return np.append(0.0, steps.cumsum())


def lay_curve(leaf: Node, answer: Answer, evaluation: Evaluation, most_knots: int = MOST_KNOTS) -> Curve:
    """Knots at the leaf's own levels, so that the starting curve is one of the choices, and at the data's quantiles."""
    levels = np.sort(leaf.levels)
    stated = np.sign(np.diff(position(levels, leaf))) if leaf.measured else np.zeros(0)
    values = np.zeros(0) if answer.value is None else answer.value[~np.isnan(answer.value)]
    if not stated.any() or not len(values):
        return Curve(leaf, evaluation, np.zeros(0), np.zeros(0), np.ones(1))

    shares = np.array(_FROM_BOTH_ENDS if stated.min() < 0 < stated.max() else _FROM_BAD_END)
    shares = shares[np.linspace(0, len(shares) - 1, most_knots).round().astype(int)]
    # Quantiles that are values of the data keep a count's levels whole.
    quantiles = np.quantile(values, shares if stated.max() > 0 else 1 - shares, method="nearest")
    knots = np.union1d(levels, _apart_from(levels, _round_readably(quantiles), values))

    # A flat stretch follows the slopes beside it, unless they disagree: then it is the "best in the middle".
    moves = np.sign(np.diff(position(knots, leaf)))
    sloped, gaps = np.flatnonzero(moves), np.arange(len(moves))
    left = moves[sloped[np.maximum(sloped.searchsorted(gaps, side="right") - 1, 0)]]
    right = moves[sloped[np.minimum(sloped.searchsorted(gaps), len(sloped) - 1)]]
    directions = np.where(left == right, left, 0.0)
    start = np.abs(np.diff(_merit_at(position(knots, leaf), evaluation)))
    return Curve(leaf, evaluation, knots, directions, start[directions != 0])


def _apart_from(levels: Floats, knots: Floats, values: Floats) -> Floats:
    """Drop a knot with few rows between it and a level: the two would make a cliff in the score."""
    ordered = np.sort(values)
    at_levels, at_knots = (
        (ordered.searchsorted(each) + ordered.searchsorted(each, side="right")) / 2 / len(values)
        for each in (levels, knots)
    )
    gaps = np.abs(at_knots[:, None] - at_levels).min(axis=1)
    return knots[gaps >= np.minimum(at_knots, 1 - at_knots) / 5]


def _round_readably(values: Floats) -> Floats:
    """Three significant digits, or more where the values lie close together far from zero."""
    spread = np.ptp(values) or np.inf
    sizes = np.minimum(np.abs(values), spread)
    digits = 2 - np.floor(np.log10(np.where(sizes > 0, sizes, 1.0)))
    return np.array([round(value, int(count)) for value, count in zip(values.tolist(), digits, strict=True)])


def _merit_at(places: Floats, evaluation: Evaluation) -> Floats:
    return merit_of(score_of(state_at(places, evaluation), evaluation), evaluation)


def _position_for(merits: Floats, evaluation: Evaluation) -> Floats:
    """Grey whitening, and a fuzzy scale with uneven steps, bend the line from position to score. This undoes it."""
    places = np.linspace(0, 1, 601)
    reached = np.maximum.accumulate(_merit_at(places, evaluation))
    return np.where(merits <= 0, 0.0, np.where(merits >= 1, 1.0, np.interp(merits, reached, places)))


def _corners(knots: Floats, points: Floats) -> list[int]:
    """The knots that the curve needs. Its highest and lowest points and its turns always stay."""
    moving = np.flatnonzero(np.diff(points))
    signs = np.sign(np.diff(points))[moving]
    turns = np.flatnonzero(np.diff(signs))
    kept = sorted({*(moving[turns] + 1).tolist(), *moving[turns + 1].tolist(), int(moving[0]), int(moving[-1]) + 1})
    while (errors := np.abs(np.interp(knots, knots[kept], points[kept]) - points)).max() > _NEGLIGIBLE:
        kept = sorted([*kept, int(errors.argmax())])
    return kept
