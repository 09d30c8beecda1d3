"""What stands out in a result: its strengths and weaknesses, and the borrower without its supply chain."""

from dataclasses import dataclass, replace

import numpy as np

from scoring.methods.case import Grade, Node
from scoring.methods.grading import NO_GRADE, TOLERANCE
from scoring.methods.rating import NodeResult, Result, rate_many

SHOWN = 3


@dataclass(frozen=True, eq=False)
class Alone:
    score: float
    grade: Grade
    # The topmost nodes marked as the borrower's own.
    nodes: list[Node]


def rated_leaves(result: Result) -> list[NodeResult]:
    return [each for each in result.nodes.values() if each.share > 0 and not each.node.children]


def strengths(result: Result) -> list[NodeResult]:
    """The indicators that lift the score most above what the others give. One at its best always counts."""
    lifts = {each: each.contribution - each.share * result.score for each in rated_leaves(result)}
    strong = [each for each, lift in lifts.items() if lift > TOLERANCE or each.points_lost <= TOLERANCE]
    return sorted(strong, key=lambda each: (-round(lifts[each], 9), -each.share))[:SHOWN]


def weaknesses(result: Result) -> list[NodeResult]:
    """The indicators that lose most points, other than the strengths."""
    strong = strengths(result)
    weak = [each for each in rated_leaves(result) if each.points_lost > TOLERANCE and each not in strong]
    return sorted(weak, key=lambda each: -each.points_lost)[:SHOWN]


def borrower_alone(result: Result) -> Alone | None:
    """The same case with no weight outside the nodes marked `own`. None if none is marked, or none is rated."""
    children = dict(result.weights.children)

    def own_parts(node: Node) -> list[Node]:
        if node.own:
            return [node]
        found = [own_parts(child) for child in node.children]
        if found:
            children[node.code] = children[node.code] * np.array([bool(parts) for parts in found])
        return [part for parts in found for part in parts]

    nodes = own_parts(result.case.system.tree)
    ratings = rate_many(result.case, replace(result.weights, children=children))
    if not nodes or ratings.grade[0] == NO_GRADE:
        return None
    return Alone(float(ratings.score[0]), result.case.system.grades[ratings.grade[0]], nodes)
