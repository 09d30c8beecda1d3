"""Logistic regression with slopes that cannot be negative, under a quadratic and a linear penalty."""

from dataclasses import dataclass

import numpy as np

from scoring.methods.arrays import Flags, Floats

_MAX_STEPS = 50
_SETTLED = 1e-3


@dataclass(frozen=True, eq=False)
class Logistic:
    slopes: Floats
    intercept: float
    # The weighted log-loss, summed over the rows, of predicting each from all the others.
    left_out_loss: float


def fit_logistic(
    features: Floats, outcome: Flags, weights: Floats, penalty: Floats, toll: Floats, start: Logistic | None = None
) -> Logistic:
    """Minimise weights′·log-losses + ½·slopes′·penalty·slopes + toll′·slopes.

    `penalty` must be positive definite, and both outcomes present.
    """
    from scipy.linalg import cholesky, solve_triangular
    from scipy.optimize import nnls
    from scipy.special import expit, logit

    def cost(slopes: Floats, intercept: float) -> float:
        return _log_loss(features @ slopes + intercept, outcome, weights) + float(
            (slopes @ penalty / 2 + toll) @ slopes
        )

    slopes = start.slopes if start else np.zeros(features.shape[1])
    intercept = start.intercept if start else float(logit(np.average(outcome, weights=weights)))
    reached = cost(slopes, intercept)
    for _ in range(_MAX_STEPS):
        chance = expit(features @ slopes + intercept)
        variance, residual = weights * np.maximum(chance * (1 - chance), 1e-12), weights * (outcome - chance)
        # Centring takes the intercept out, which leaves each Newton step a non-negative least-squares problem.
        centre = variance @ features / variance.sum()
        scaled = features - centre
        pull = residual @ scaled - toll
        scaled *= np.sqrt(variance)[:, None]
        information = scaled.T @ scaled
        root = cholesky(information + penalty)
        target = solve_triangular(root, information @ slopes + pull, trans="T")
        step = nnls(root, target, maxiter=30 * len(slopes))[0] - slopes
        shift = residual.sum() / variance.sum() - centre @ step
        size = 1.0
        while (lowered := cost(slopes + size * step, intercept + size * shift)) > reached and size > 1e-6:
            size /= 2
        slopes, intercept = slopes + size * step, intercept + size * shift
        gain, reached = reached - lowered, lowered
        if gain < _SETTLED:
            break

    # One Newton step away from the full fit stands in for refitting without each row.
    free = slopes > 0
    inverse = np.linalg.inv((information + penalty)[np.ix_(free, free)])
    leverage = np.einsum("np,np->n", scaled[:, free] @ inverse, scaled[:, free]) + variance / variance.sum()
    odds = features @ slopes + intercept
    left_out = odds - weights * (outcome - expit(odds)) / variance * leverage / np.maximum(1 - leverage, 1e-9)
    return Logistic(slopes, float(intercept), _log_loss(left_out, outcome, weights))


def _log_loss(odds: Floats, outcome: Flags, weights: Floats) -> float:
    return float(weights @ np.logaddexp(0, np.where(outcome, -odds, odds)))
