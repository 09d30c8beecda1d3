"""One fit of an index system's levels, points, weights and cut-offs to outcomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scoring.methods.arrays import Flags, Floats, Integers, normalise
from scoring.methods.case import Answer, Case, Grade, Node, System
from scoring.methods.evaluate import score_range
from scoring.methods.grading import score_digits
from scoring.methods.rating import rate_many
from scoring.methods.weights import weigh_tree

from .curves import MOST_KNOTS, lay_curve
from .logistic import Logistic, fit_logistic

# How far, in log-odds, a leaf's curve is expected to stray from the starting one. Cross-validation picks one.
FREEDOMS = (0.02, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.5, 2.5)
# The starting system as a whole may be stretched almost at will: its scale says nothing about odds.
_STRETCH = 10.0
# About half a standard error of the evidence for a ramp.
_TOLL = 0.4
# Every leaf keeps this much of its starting curve and weight, so none drops out of the rating.
_KEPT_SHARE = 0.02
# Large trees get fewer knots a leaf, since a fit's time grows with the square of their number.
_KNOTS_IN_ALL = 600


@dataclass(frozen=True, eq=False)
class Scorecard:
    system: System
    freedom: float


def fit_scorecard(case: Case, defaulted: Flags) -> Scorecard:
    """The case's system with fitted leaves and weights. Its grades are still the starting ones."""
    system = case.system
    overall = weigh_tree(system).overall
    answers = [case.answers.get(leaf.code, Answer()) for leaf in system.leaves]
    knots = min(max(_KNOTS_IN_ALL // len(answers), 2), MOST_KNOTS)
    curves = [
        lay_curve(leaf, answer, system.evaluation, knots) for leaf, answer in zip(system.leaves, answers, strict=True)
    ]
    features = _centre(np.hstack([each.ramps(answer, case.size) for each, answer in zip(curves, answers, strict=True)]))
    owners = np.repeat(np.arange(len(curves)), [len(curve.start) for curve in curves])
    start = np.concatenate([overall[curve.leaf.code] * curve.start for curve in curves])

    slopes, freedom = _fit_slopes(features, defaulted, owners, start)
    # With less than this in log-odds from worst to best, the outcomes support no scorecard but the starting one.
    slopes = normalise(slopes) if slopes.sum() > 0.1 else start
    # The tiny term keeps the shape of a leaf whose starting weight is zero.
    shapes = np.concatenate([curve.start for curve in curves])
    slopes = (1 - _KEPT_SHARE) * slopes + _KEPT_SHARE * start + 1e-9 * shapes
    leaves = {curve.leaf.code: curve.fitted(slopes[owners == place]) for place, curve in enumerate(curves)}
    return Scorecard(replace(system, tree=_rebuild(system.tree, leaves)[0]), freedom)


def propose_grades(case: Case) -> tuple[Grade, ...]:
    """Cut-offs at equal steps of score, and so of log-odds. Each end grade takes half an even share of the book."""
    system = case.system
    scores = rate_many(case).score
    count, digits = len(system.grades), score_digits(system)
    lowest, highest = score_range(system.evaluation)
    bottom, top = np.nanquantile(scores, [0.5 / count, 1 - 0.5 / count])
    step = 10.0**-digits
    if top - bottom < 2 * step * count or bottom < lowest + step:
        # Too many scores are alike for quantiles to part them.
        bottom, top = lowest + (highest - lowest) / count, highest - (highest - lowest) / count
    while top - bottom < 2 * 10.0**-digits * (count - 2):
        digits += 1
    cuts = np.linspace(bottom, top, count - 1)[::-1].round(digits).tolist()
    floor = min(system.grades[-1].start, system.evaluation.worst)
    return tuple(replace(grade, start=start) for grade, start in zip(system.grades, [*cuts, floor], strict=True))


def _fit_slopes(features: Floats, defaulted: Flags, owners: Integers, start: Floats) -> tuple[Floats, float]:
    """Each ramp's slope in log-odds, and the freedom chosen. `owners` holds each ramp's leaf."""
    counts = np.bincount(defaulted.astype(int))
    # The commoner outcome counts for less, so that the fit attends to the whole ranking and not only to its worst end.
    weights = np.sqrt(counts.min() / counts)[defaulted.astype(int)]
    spreads = features.std(axis=0)
    # Slopes cannot be negative, so noise can only add to them. A toll in step with that noise offsets it.
    toll = _TOLL * np.sqrt(counts.min()) * spreads
    # A leaf may stray ramp by ramp and as a whole. A ramp that few rows cross needs a steeper slope to matter as much.
    variances = (0.4 / np.maximum(spreads, 0.1)) ** 2 / np.bincount(owners)[owners]
    straying = np.diag(variances) + np.outer(variances, variances) * (owners[:, None] == owners)
    fits: dict[float, Logistic] = {}
    latest = None
    for freedom in FREEDOMS:
        penalty = np.linalg.inv(freedom**2 * straying + _STRETCH**2 * np.outer(start, start))
        # A fit that is held close to the starting system picks up little noise, so it pays little toll.
        fits[freedom] = latest = fit_logistic(features, ~defaulted, weights, penalty, toll * min(freedom, 1), latest)
    freedom = min(fits, key=lambda each: fits[each].left_out_loss)
    return fits[freedom].slopes, freedom


def _centre(features: Floats) -> Floats:
    """A blank stands at its column's mean, where it has no pull on the column's slope."""
    blank = np.isnan(features)
    means = np.nansum(features, axis=0) / np.maximum((~blank).sum(axis=0), 1)
    return np.where(blank, 0.0, features - means)


def _rebuild(node: Node, leaves: Mapping[str, tuple[Node, float]]) -> tuple[Node, float]:
    if not node.children:
        return leaves[node.code]
    children, amounts = zip(*(_rebuild(child, leaves) for child in node.children), strict=True)
    return replace(node, children=children, weights=_round_weights(amounts), judgements=()), sum(amounts)


def _round_weights(amounts: Sequence[float]) -> Floats:
    """Four decimals that sum to 1, none of them zero."""
    weights = np.maximum(normalise(np.array(amounts)).round(4), 0.0001)
    weights[weights.argmax()] += 1 - weights.sum()
    return weights.round(4)
