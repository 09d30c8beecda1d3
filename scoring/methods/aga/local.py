"""The local step: a linear programme for the weights, and SLSQP for cells and weights together."""

import numpy as np

from ..arrays import Floats, normalise
from ..pairs import upper_of
from .problem import Problem, ratio_and_slope

_LEAST_WEIGHT = 1e-9


def best_weights(matrix: Floats) -> Floats:
    """The weights of least CIC for this matrix. A pair's two terms are |x·w_j − w_i|·(1 + 1/x)."""
    from scipy.optimize import linprog

    size, upper = len(matrix), upper_of(matrix)
    misfit, slack = _misfit_rows(upper, size), np.eye(len(upper))
    found = linprog(
        np.concatenate([np.zeros(size), 1 + 1 / upper]),
        A_ub=np.block([[misfit, -slack], [-misfit, -slack]]),
        b_ub=np.zeros(2 * len(upper)),
        A_eq=[[1] * size + [0] * len(upper)],
        b_eq=[1],
        bounds=[(_LEAST_WEIGHT, 1)] * size + [(0, None)] * len(upper),
    )
    return normalise(np.maximum(found.x[:size], _LEAST_WEIGHT))


def descend(problem: Problem, cells: Floats) -> Floats:
    """Passing cells at a local minimum of CIC, reached from these.

    A cell only pays for moving where that lowers CR, so each keeps to one side of the expert's answer. That makes
    its distance from the answer smooth, and leaves one slack variable a pair, for the misfit of the weights.
    """
    from scipy.optimize import Bounds, minimize

    size, count = problem.size, len(cells)
    given = upper_of(problem.given)
    origin = np.log(given)
    rising = ratio_and_slope(origin, size, problem.ri)[1] < 0
    rising = np.where(np.abs(problem.anchor - origin) > 1e-9, problem.anchor > origin, rising)
    side = np.where(rising, 1.0, -1.0)
    low, high = np.where(rising, origin, problem.low), np.where(rising, problem.high, origin)
    columns, identity = np.triu_indices(size, 1)[1], np.eye(count)
    parts = [count, count + size]

    def cost(point: Floats) -> tuple[float, Floats]:
        logs, _, slack = np.split(point, parts)
        x = np.exp(logs)
        total = side @ (x - given + 1 / given - 1 / x) + slack @ (1 + 1 / x)
        return float(total), np.concatenate([side * (x + 1 / x) - slack / x, np.zeros(size), 1 + 1 / x])

    def room(point: Floats) -> Floats:
        logs, weights, slack = np.split(point, parts)
        misfit = _misfit_rows(np.exp(logs), size) @ weights
        spare = problem.ceiling - ratio_and_slope(logs, size, problem.ri)[0]
        return np.concatenate([slack - misfit, slack + misfit, [spare * size**2]])

    def room_slopes(point: Floats) -> Floats:
        logs, weights, _ = np.split(point, parts)
        misfit = np.hstack([np.diag(np.exp(logs) * weights[columns]), _misfit_rows(np.exp(logs), size)])
        spare = np.concatenate([-ratio_and_slope(logs, size, problem.ri)[1], np.zeros(size + count)])
        return np.vstack([np.block([[-misfit, identity], [misfit, identity]]), spare * size**2])

    cells = cells.clip(low, high)
    weights = best_weights(problem.matrix(cells))
    is_weight = np.repeat([0.0, 1.0, 0.0], [count, size, count])
    found = minimize(
        cost,
        np.concatenate([cells, weights, np.abs(_misfit_rows(np.exp(cells), size) @ weights)]),
        jac=True,
        method="SLSQP",
        bounds=Bounds(
            np.concatenate([low, np.zeros(size), np.full(count, -np.inf)]),
            np.concatenate([high, np.full(size + count, np.inf)]),
        ),
        constraints=[
            {"type": "ineq", "fun": room, "jac": room_slopes},
            {"type": "eq", "fun": lambda point: point @ is_weight - 1, "jac": lambda _: is_weight},
        ],
        options={"maxiter": 60, "ftol": 1e-6},
    )
    return _passing(problem, found.x[:count].clip(low, high))


def _misfit_rows(upper: Floats, size: int) -> Floats:
    """The matrix that turns weights into each pair's x·w_j − w_i."""
    rows, columns = np.triu_indices(size, 1)
    return upper[:, None] * np.eye(size)[columns] - np.eye(size)[rows]


def _passing(problem: Problem, cells: Floats) -> Floats:
    """SLSQP may stop just over the ceiling. CR is convex, so this share of the way to the anchor is enough."""
    ratio = float(problem.ratio(cells))
    if ratio <= problem.ceiling:
        return cells
    share = (ratio - problem.ceiling) / (ratio - float(problem.ratio(problem.anchor)))
    return cells + share * (problem.anchor - cells)
