"""Each expert's own weights and consistency for one node."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats, any_along
from .case import Judgement, Weighting
from .consistency import CR_LIMIT, lambda_max, ratio_from_eigenvalue
from .intervals import interval_weights
from .pairs import fill_gaps, from_upper
from .priority import PRIORITIES


@dataclass(frozen=True, eq=False)
class ExpertWeights:
    expert: str
    weights: Floats
    # What panel rules compare: the weights, or for ranges their normalised midpoints.
    profile: Floats
    lower: Floats
    upper: Floats
    lambda_max: float
    cr: float
    skipped: int
    repaired: bool
    # Liu and Sun's (f, g), for answers with ranges.
    interval_test: tuple[float, float] | None

    @property
    def matrix(self) -> Floats:
        """The filled matrix, with each range at its geometric middle."""
        return np.sqrt(self.lower * self.upper)

    @property
    def consistent(self) -> bool:
        return self.cr < CR_LIMIT


def weigh_bounds(lower: Floats, upper: Floats, weighting: Weighting) -> tuple[Floats, Floats]:
    """The weights and profiles of a stack of full matrices, given by their cells' bounds."""
    weights = PRIORITIES[weighting.priority](lower)
    profiles = weights.copy()
    ranged = _has_ranges(lower, upper)
    if ranged.any():
        spans = interval_weights(lower[ranged], upper[ranged])
        profiles[ranged] = spans.midpoints()
        weights[ranged] = spans.possibilities() if weighting.interval == "possibility" else profiles[ranged]
    return weights, profiles


def weigh_experts(
    judgements: Sequence[Judgement], labels: Sequence[object], weighting: Weighting
) -> list[ExpertWeights]:
    """Weigh each judgement of the items in `labels`; one that carries a repair is weighed as repaired."""
    size = len(labels)
    lows = np.array([each.repair.upper if each.repair else each.low for each in judgements])
    highs = np.array([each.repair.upper if each.repair else each.high for each in judgements])
    lower, upper = from_upper(lows, size, highs), from_upper(highs, size, lows)
    middle = np.sqrt(lower * upper)
    for index in np.flatnonzero(np.isnan(lows).any(axis=1)).tolist():
        middle[index] = fill_gaps(middle[index], labels)
    lower, upper = np.where(np.isnan(lower), middle, lower), np.where(np.isnan(upper), middle, upper)

    weights, profiles = weigh_bounds(lower, upper, weighting)
    for index, each in enumerate(judgements):
        if weighting.repaired == "weights" and each.repair and each.repair.weights is not None:
            weights[index] = profiles[index] = each.repair.weights
    eigenvalues = lambda_max(middle)
    ratios = ratio_from_eigenvalue(eigenvalues, size, weighting.ri)
    ranged = _has_ranges(lower, upper)
    spans = interval_weights(lower, upper) if ranged.any() else None
    skipped = np.isnan(np.array([each.low for each in judgements])).sum(axis=1)
    return [
        ExpertWeights(
            expert=each.expert,
            weights=weights[index],
            profile=profiles[index],
            lower=lower[index],
            upper=upper[index],
            lambda_max=float(eigenvalues[index]),
            cr=float(ratios[index]),
            skipped=int(skipped[index]),
            repaired=each.repair is not None,
            interval_test=(float(spans.f[index]), float(spans.g[index])) if spans and ranged[index] else None,
        )
        for index, each in enumerate(judgements)
    ]


def _has_ranges(lower: Floats, upper: Floats) -> Flags:
    return any_along(upper > lower * (1 + 1e-12), (-2, -1))
