"""The accelerating genetic algorithm. A row of the population holds the cells, then the weights."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, normalise
from ..priority import eigen
from .problem import Problem

_POPULATION = 300
_ELITE = 20
_GENERATIONS = 2
_ACCELERATIONS = 20
_LEAST_WEIGHT = 1e-6


def evolve(problem: Problem, rng: np.random.Generator, progress: Callable[[float], None]) -> list[Floats]:
    """The best individual after each acceleration. All of them pass, and none is worse than the one before."""
    low = np.concatenate([problem.low, np.full(problem.size, _LEAST_WEIGHT)])
    high = np.concatenate([problem.high, np.ones(problem.size)])
    # Random draws may never hit a narrow passing region, so one passing individual is there from the start.
    elite = np.concatenate([problem.anchor, eigen(problem.matrix(problem.anchor))])[None]
    champions = []
    for acceleration in range(_ACCELERATIONS):
        population = _fittest(problem, np.vstack([elite, rng.uniform(low, high, (_POPULATION, len(low)))]))
        for _ in range(_GENERATIONS):
            population = _fittest(problem, np.vstack([population, _offspring(population, low, high, rng)]))
        elite = population[:_ELITE]
        low, high = elite.min(axis=0), elite.max(axis=0)
        champions.append(elite[0])
        progress((acceleration + 1) / _ACCELERATIONS)
    return champions


def _offspring(ranked: Floats, low: Floats, high: Floats, rng: np.random.Generator) -> Floats:
    # Selection: each parent is the better of two drawn at random.
    mothers, fathers = ranked[rng.integers(len(ranked), size=(2, 2, len(ranked))).min(axis=0)]
    children = mothers + rng.random(ranked.shape) * (fathers - mothers)
    mutated = rng.random(ranked.shape) < 1 / len(low)
    return np.where(mutated, rng.uniform(low, high, ranked.shape), children)


def _fittest(problem: Problem, population: Floats) -> Floats:
    """Best first: those that pass by CIC, then the others by how far they fail."""
    cells, weights = np.hsplit(population, [-problem.size])
    weights = normalise(weights)
    excess = np.broadcast_to(np.maximum(problem.ratio(cells) - problem.ceiling, 0), len(population))
    order = np.lexsort((problem.cic(cells, weights), excess))
    return np.hstack([cells, weights])[order[:_POPULATION]]
