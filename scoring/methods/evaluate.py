"""Scores up the tree, for one enterprise or many at once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from . import fuzzy, grey
from .arrays import Flags, Floats, any_along
from .case import Answer, Case, Evaluation, Node

METHODS = ("weighted", "fuzzy", "grey")


@dataclass(frozen=True, eq=False)
class Scores:
    """By node code, for each enterprise."""

    # NaN where the node is unrated.
    scores: dict[str, Floats]
    # (levels, enterprises), all zero where unrated; empty under the weighted method.
    memberships: dict[str, Floats]
    coverage: Floats


def position(value: Floats, leaf: Node) -> Floats:
    """Where each measured value stands, from 0 for worst to 1 for best."""
    levels = np.array(leaf.levels)
    points = np.array(leaf.points) if leaf.points else np.linspace(1, 0, len(levels))
    order = np.argsort(levels)
    return np.interp(value, levels[order], points[order])


def state_at(place: Floats, evaluation: Evaluation) -> Floats:
    """What a leaf passes up from a position: a (1, N) score, or a (levels, N) membership."""
    if evaluation.method == "fuzzy":
        return fuzzy.membership_at(place, len(evaluation.values))
    if evaluation.method == "grey":
        score = grey.LOWEST_SCORE + place * (grey.HIGHEST_SCORE - grey.LOWEST_SCORE)
        return _shares(grey.whiten(score, evaluation.whitening))
    return (evaluation.worst + place * (evaluation.best - evaluation.worst))[None, :]


def score_of(state: Floats, evaluation: Evaluation) -> Floats:
    if evaluation.method == "weighted":
        return state[0]
    return np.einsum("l,ln->n", np.array(evaluation.values), state)


def score_range(evaluation: Evaluation) -> tuple[float, float]:
    """The lowest and highest score that the method can give. Grey scores never reach their scale's ends."""
    lowest, highest = score_of(state_at(np.array([0.0, 1.0]), evaluation), evaluation).tolist()
    return lowest, highest


def leaf_state(leaf: Node, answer: Answer, evaluation: Evaluation, size: int) -> tuple[Floats, Flags]:
    """A leaf's state, zero where it is unrated, and where it is rated."""
    if answer.value is not None:
        rated = ~np.isnan(answer.value)
        state = state_at(position(np.where(rated, answer.value, leaf.levels[0]), leaf), evaluation)
        state *= rated
    elif answer.votes is not None:
        state = _shares(np.ascontiguousarray(answer.votes.T))
        rated = any_along(state, 0)
    elif answer.scores is not None and evaluation.method == "grey":
        state = _shares(grey.whiten_panel(answer.scores, evaluation.whitening))
        rated = any_along(state, 0)
    elif answer.scores is not None:
        given = ~np.isnan(answer.scores)
        counts = np.einsum("nk->n", given, dtype=np.float64)
        state = (np.einsum("nk->n", np.where(given, answer.scores, 0.0)) / np.maximum(counts, 1))[None, :]
        rated = counts > 0
    else:
        state = np.zeros((1 if evaluation.method == "weighted" else len(evaluation.values), size))
        rated = np.zeros(size, dtype=bool)

    at_worst = ~rated if leaf.missing == "worst" else np.zeros(size, dtype=bool)
    if answer.worst is not None:
        at_worst |= answer.worst
    if at_worst.any():
        state, rated = np.where(at_worst, state_at(np.zeros(1), evaluation), state), rated | at_worst
    return state, rated


def evaluate(case: Case, weights: Mapping[str, Floats]) -> Scores:
    """Score every node. A branch's weights are (children,), or (children, N) to differ by enterprise."""
    evaluation = case.system.evaluation
    operator = evaluation.operator if evaluation.method == "fuzzy" else "product-sum"
    scores: dict[str, Floats] = {}
    memberships: dict[str, Floats] = {}

    def visit(node: Node) -> tuple[Floats, Flags, Floats]:
        if node.children:
            states, flags, coverages = zip(*(visit(child) for child in node.children), strict=True)
            given = weights[node.code].reshape(len(states), -1)
            rescaled = _shares(given * np.array(flags))
            rated = any_along(rescaled, 0)
            state = fuzzy.compose(list(rescaled), states, operator)
            if operator != "product-sum":
                state = _shares(state)
            coverage = (given * np.array(coverages)).sum(axis=0)
        else:
            state, rated = leaf_state(node, case.answers.get(node.code, Answer()), evaluation, case.size)
            coverage = rated.astype(float)
        scores[node.code] = np.where(rated, score_of(state, evaluation), np.nan)
        if evaluation.method != "weighted":
            memberships[node.code] = state
        return state, rated, coverage

    coverage = visit(case.system.tree)[2]
    return Scores(scores, memberships, np.minimum(coverage, 1.0))


def _shares(amounts: Floats) -> Floats:
    """Normalise each column, leaving an empty one at zero."""
    totals = amounts.sum(axis=0)
    return amounts / np.where(totals > 0, totals, 1.0)
