"""The weights of a whole tree."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .case import System, Weighting
from .experts import weigh_experts
from .panel import PanelWeights, combine
from .wording import Refusal


@dataclass(frozen=True, eq=False)
class TreeWeights:
    # By branch code: its children's weights.
    children: Mapping[str, Floats]
    # By branch code, for the branches that experts judged.
    panels: Mapping[str, PanelWeights]
    # By node code: its weight among its siblings, and its share of the whole tree.
    local: Mapping[str, float]
    overall: Mapping[str, float]


def weigh_tree(system: System, weighting: Weighting | None = None) -> TreeWeights:
    """Weigh every branch, by the system's own rules unless others are given."""
    weighting = weighting or system.weighting
    children: dict[str, Floats] = {}
    panels: dict[str, PanelWeights] = {}
    local, overall = {system.tree.code: 1.0}, {system.tree.code: 1.0}
    for branch in system.branches:
        if branch.judgements:
            panels[branch.code] = combine(weigh_experts(branch.judgements, branch.children, weighting), weighting)
            children[branch.code] = panels[branch.code].weights
        elif branch.weights is not None:
            children[branch.code] = branch.weights
        elif len(branch.children) == 1:
            children[branch.code] = np.ones(1)
        else:
            raise Refusal("Node %(node)s has neither weights nor judgements.", node=branch.code)
        for child, weight in zip(branch.children, children[branch.code].tolist(), strict=True):
            local[child.code] = weight
            overall[child.code] = overall[branch.code] * weight
    return TreeWeights(children, panels, local, overall)
