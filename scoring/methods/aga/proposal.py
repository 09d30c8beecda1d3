"""The whole search, from an expert's matrix to a proposal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..consistency import DEFAULT_RI, consistency_ratio
from .genetic import evolve
from .local import best_weights, descend
from .problem import pose

_GENETIC_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Proposal:
    matrix: Floats
    weights: Floats
    cic: float
    cic_before_local_step: float
    # The share by which each judgement was allowed to change.
    d: float
    cr_before: float
    cr_after: float


def repair(
    matrix: Floats, *, ri: str = DEFAULT_RI, seed: int = 0, progress: Callable[[float], None] | None = None
) -> Proposal:
    """Repair a full, crisp matrix; one that passes is kept. `progress` is called with shares that rise to 1."""
    report = progress or (lambda share: None)
    problem, rng = pose(matrix, ri), np.random.default_rng(seed)
    champions = evolve(problem, rng, lambda share: report(_GENETIC_SHARE * share))
    cells, weights = np.split(champions[-1], [-problem.size])
    before = float(problem.cic(cells, weights))

    candidates = [(cells, weights), (cells, best_weights(problem.matrix(cells)))]
    if problem.must_move:
        # Weakening a judgement gets cheaper as it goes, so CIC has many local minima. Corners of the box reach them.
        corners = np.where(rng.random((_restarts(problem.size), len(cells))) < 0.5, problem.low, problem.high)
        starts = [cells, *corners]
        for done, start in enumerate(starts):
            report(_GENETIC_SHARE + (1 - _GENETIC_SHARE) * done / len(starts))
            cells = descend(problem, start)
            candidates.append((cells, best_weights(problem.matrix(cells))))
    cells, weights = min(candidates, key=lambda candidate: float(problem.cic(*candidate)))
    report(1.0)
    return Proposal(
        matrix=problem.matrix(cells).copy(),
        weights=weights,
        cic=float(problem.cic(cells, weights)),
        cic_before_local_step=before,
        d=problem.d,
        cr_before=float(consistency_ratio(matrix, ri)),
        cr_after=float(problem.ratio(cells)),
    )


def _restarts(size: int) -> int:
    """Fewer for large matrices, where a descent is slow and one cell matters little."""
    return 12 if size <= 7 else 6 if size <= 10 else 2
