"""A case's result. One enterprise is rated as an array of one, so single and batch ratings cannot drift apart."""

import math
from dataclasses import dataclass
from typing import Any

from .arrays import Flags, Floats, Integers
from .case import Cap, Case, Grade, Node
from .evaluate import Scores, evaluate, score_range
from .grading import NO_GRADE, apply_caps, grade_indexes
from .weights import TreeWeights, weigh_tree
from .wording import Refusal


@dataclass(frozen=True, eq=False)
class Ratings:
    """The ratings of all of a case's enterprises. Grades are places in the system's `grades`, or NO_GRADE."""

    score: Floats
    grade: Integers
    uncapped_grade: Integers
    caps: dict[Cap, Flags]
    nodes: Scores


@dataclass(frozen=True, eq=False)
class NodeResult:
    node: Node
    # Among its siblings, before any rescaling.
    weight: float
    # Its share of the final score, after unrated nodes' weight has passed to their siblings.
    share: float
    score: float | None
    membership: list[float] | None
    # These add up over siblings, except under the fuzzy operators other than product-sum.
    contribution: float
    points_lost: float


@dataclass(frozen=True, eq=False)
class Result:
    case: Case
    weights: TreeWeights
    score: float
    grade: Grade
    uncapped_grade: Grade
    caps: list[Cap]
    coverage: float
    membership: list[float] | None
    # By code, parents first.
    nodes: dict[str, NodeResult]

    def as_data(self) -> dict[str, Any]:
        nodes: dict[str, dict[str, Any]] = {
            code: {"weight": each.weight, "score": each.score} for code, each in self.nodes.items()
        }
        for code, panel in self.weights.panels.items():
            nodes[code]["expert_weights"] = panel.shares.tolist()
            nodes[code]["cr"] = [expert.cr for expert in panel.experts]
        return {
            "score": self.score,
            "grade": self.grade.key,
            "uncapped_grade": self.uncapped_grade.key,
            "coverage": self.coverage,
            **({"membership": self.membership} if self.membership else {}),
            "ri": self.case.system.weighting.ri,
            "nodes": nodes,
        }


def rate_many(case: Case, weights: TreeWeights | None = None) -> Ratings:
    system = case.system
    nodes = evaluate(case, (weights or weigh_tree(system)).children)
    score = nodes.scores[system.tree.code]
    uncapped = grade_indexes(score, system.grades)
    grade, caps = apply_caps(uncapped, system, case.facts)
    return Ratings(score, grade, uncapped, caps, nodes)


def rate(case: Case, weights: TreeWeights | None = None) -> Result:
    """Rate a case of one enterprise. Pass `weights` to spare weighing the same system again."""
    system = case.system
    weights = weights or weigh_tree(system)
    ratings = rate_many(case, weights)
    score = float(ratings.score[0])
    if math.isnan(score):
        raise Refusal("Nothing under %(node)s has an answer, so there is nothing to rate.", node=system.tree.code)
    if ratings.grade[0] == NO_GRADE:
        raise Refusal("The score %(score)s is below the lowest of the grades.", score=f"{score:.6g}")
    nodes = _node_results(case, weights, ratings.nodes)
    return Result(
        case=case,
        weights=weights,
        score=score,
        grade=system.grades[ratings.grade[0]],
        uncapped_grade=system.grades[ratings.uncapped_grade[0]],
        caps=[cap for cap, met in ratings.caps.items() if met[0]],
        coverage=float(ratings.nodes.coverage[0]),
        membership=nodes[system.tree.code].membership,
        nodes=nodes,
    )


def _node_results(case: Case, weights: TreeWeights, evaluated: Scores) -> dict[str, NodeResult]:
    system = case.system
    scores = {code: float(each[0]) for code, each in evaluated.scores.items() if not math.isnan(each[0])}
    shares = {system.tree.code: 1.0}
    for branch in system.branches:
        if branch.code in scores:
            rated = {child.code: weights.local[child.code] for child in branch.children if child.code in scores}
            total = sum(rated.values())
            shares.update({code: shares.get(branch.code, 0.0) * weight / total for code, weight in rated.items()})
    best = score_range(system.evaluation)[1]
    results = {}
    for code, node in system.nodes.items():
        score, share = scores.get(code), shares.get(code, 0.0)
        membership = evaluated.memberships.get(code)
        results[code] = NodeResult(
            node=node,
            weight=weights.local[code],
            share=share,
            score=score,
            membership=None if membership is None or score is None else membership[:, 0].tolist(),
            contribution=0.0 if score is None else share * score,
            points_lost=0.0 if score is None else share * (best - score),
        )
    return results
