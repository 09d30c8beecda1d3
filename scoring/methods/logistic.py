"""Logistic regression with slopes that cannot be negative, under a quadratic penalty."""

from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats

_MAX_STEPS = 50
_SETTLED = 1e-3


@dataclass(frozen=True, eq=False)
class Logistic:
    slopes: Floats
    intercept: float
    # The log-loss, summed over the rows, of predicting each from all the others.
    left_out_loss: float


def fit_logistic(features: Floats, outcome: Flags, penalty: Floats, start: Logistic | None = None) -> Logistic:
    """Minimise log-loss + ½·slopes′·penalty·slopes. `penalty` must be positive definite, and both outcomes present."""
    from scipy.linalg import cholesky, solve_triangular
    from scipy.optimize import nnls
    from scipy.special import expit, logit

    def cost(slopes: Floats, intercept: float) -> float:
        return _log_loss(features @ slopes + intercept, outcome) + float(slopes @ penalty @ slopes) / 2

    slopes = start.slopes if start else np.zeros(features.shape[1])
    intercept = start.intercept if start else float(logit(outcome.mean()))
    reached = cost(slopes, intercept)
    for _ in range(_MAX_STEPS):
        chance = expit(features @ slopes + intercept)
        variance, residual = np.maximum(chance * (1 - chance), 1e-12), outcome - chance
        # Centring takes the intercept out, which leaves each Newton step a non-negative least-squares problem.
        centre = variance @ features / variance.sum()
        scaled = features - centre
        pull = residual @ scaled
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
    left_out = odds - (outcome - expit(odds)) / variance * leverage / np.maximum(1 - leverage, 1e-9)
    return Logistic(slopes, float(intercept), _log_loss(left_out, outcome))


def _log_loss(odds: Floats, outcome: Flags) -> float:
    return float(np.logaddexp(0, np.where(outcome, -odds, odds)).sum())
