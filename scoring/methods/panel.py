"""Combining several experts' weights for one node."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Integers, normalise
from .case import Weighting
from .experts import ExpertWeights, weigh_bounds

GROUP_RULES = ("mean", "geometric", "cluster", "filter")
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Clustering:
    # Each expert's cluster, numbered from 0 in order of first member.
    labels: Integers
    # SciPy's linkage matrix over the experts, with heights of 1 - cosine similarity.
    merges: Floats


@dataclass(frozen=True, eq=False)
class PanelWeights:
    weights: Floats
    experts: Sequence[ExpertWeights]
    # How much each expert counts. They sum to 1, and a dropped expert has 0.
    shares: Floats
    consensus: float | None
    clustering: Clustering | None = None
    deviations: Floats | None = None


def cluster_experts(profiles: Floats, threshold: float) -> Clustering:
    """Liu and Sun's rule: average linkage on cosine similarity, merging while it is at least `threshold`."""
    from scipy.cluster.hierarchy import fcluster, linkage

    count = len(profiles)
    if count == 1:
        return Clustering(np.zeros(1, dtype=np.intp), np.empty((0, 4)))
    # Linkage breaks ties by position, so positions must not depend on the order in which experts are listed.
    rounded = profiles.round(12)
    order = np.lexsort(np.hstack([rounded, np.sort(rounded, axis=1)]).T)
    directions = profiles[order] / np.linalg.norm(profiles[order], axis=1, keepdims=True)
    distances = np.maximum(1 - directions @ directions.T, 0.0)
    merges = linkage(distances[np.triu_indices(count, 1)], method="average")
    found = fcluster(merges, 1 - threshold + _ROUNDING, criterion="distance")[np.argsort(order)].tolist()
    merges[:, :2] = np.concatenate([order, np.arange(count, 2 * count)])[merges[:, :2].astype(int)]
    numbers = {label: number for number, label in enumerate(dict.fromkeys(found))}
    return Clustering(np.array([numbers[label] for label in found]), merges)


def deviations(profiles: Floats) -> Floats:
    """Wu and Wang's measure: how far each expert's total likeness to the others falls short of the highest."""
    gaps = profiles[:, None, :] - profiles[None, :, :]
    likeness = (1 - np.sqrt((gaps**2).mean(axis=-1))).sum(axis=1)
    return (likeness.max() - likeness) / likeness.max()


def consensus(profiles: Floats) -> float | None:
    """Goepel's S*, from 0 to 1. It means nothing for a single expert or item."""
    count, size = profiles.shape
    if count < 2 or size < 2:
        return None
    beta = _entropy(profiles.mean(axis=0)) - _entropy(profiles).mean()
    floor = np.exp(_entropy(normalise(np.array([9.0] + [1.0] * (size - 1))))) / size
    return float(np.clip((np.exp(-beta) - floor) / (1 - floor), 0.0, 1.0))


def combine(experts: Sequence[ExpertWeights], weighting: Weighting) -> PanelWeights:
    profiles = np.array([expert.profile for expert in experts])
    counts = np.ones(len(experts))
    clustering = shortfalls = None
    if weighting.group == "cluster":
        clustering = cluster_experts(profiles, weighting.group_threshold)
        counts = np.bincount(clustering.labels)[clustering.labels].astype(float)
    elif weighting.group == "filter":
        shortfalls = deviations(profiles)
        counts = (shortfalls <= weighting.group_threshold + _ROUNDING).astype(float)
    shares = normalise(counts)

    if weighting.group == "geometric" and len(experts) > 1:
        lower = np.exp(np.log([expert.lower for expert in experts]).mean(axis=0, keepdims=True))
        upper = np.exp(np.log([expert.upper for expert in experts]).mean(axis=0, keepdims=True))
        weights = weigh_bounds(lower, upper, weighting)[0][0]
    else:
        weights = shares @ np.array([expert.weights for expert in experts])
    return PanelWeights(weights, experts, shares, consensus(profiles), clustering, shortfalls)


def _entropy(shares: Floats) -> Floats:
    return -(shares * np.log(shares)).sum(axis=-1)
