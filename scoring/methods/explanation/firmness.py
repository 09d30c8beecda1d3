"""How far a grade depends on who was asked and on how their answers were weighed."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from scoring.methods import grey
from scoring.methods.arrays import Floats
from scoring.methods.case import Answer, Case, Grade, System
from scoring.methods.evaluate import evaluate
from scoring.methods.grading import NO_GRADE, apply_caps, grade_indexes
from scoring.methods.panel import GROUP_RULES
from scoring.methods.priority import PRIORITIES
from scoring.methods.rating import Result
from scoring.methods.weights import weigh_tree

from .resampling import SEED, WeightDraws, bootstrap, draw_weights

DRAWS = 10_000


@dataclass(frozen=True, eq=False)
class Alternative:
    """The rating under another priority method or panel rule."""

    setting: str  # "priority" or "group"
    choice: str
    score: float
    grade: Grade


@dataclass(frozen=True, eq=False)
class Firmness:
    draws: int
    # The 5th and 95th percentiles of the score.
    low: float
    high: float
    # The share of draws in each of the system's grades, after caps.
    shares: list[float]
    weights: WeightDraws
    # The codes of the leaves whose scorers were drawn.
    rescored: tuple[str, ...]
    alternatives: list[Alternative]

    @property
    def varied(self) -> bool:
        return bool(self.rescored or self.weights.resampled or self.weights.stepped)


def firmness(result: Result, draws: int = DRAWS) -> Firmness:
    case, system = result.case, result.case.system
    weights = draw_weights(system, result.weights, draws)
    drawn = _draw_answers(case, draws)
    answers = {code: drawn.get(code) or _repeated(answer, draws) for code, answer in case.answers.items()}
    scores = evaluate(Case(system, answers, case.facts, draws), weights.children).scores[system.tree.code]
    low, high = np.quantile(scores, [0.05, 0.95]).tolist()
    counts = np.bincount(_grades(scores, case), minlength=len(system.grades))
    return Firmness(draws, low, high, (counts / draws).tolist(), weights, tuple(drawn), _alternatives(case))


def _draw_answers(case: Case, draws: int) -> dict[str, Answer]:
    """The answers of scorers drawn with replacement, for the leaves that have more than one."""
    rng = np.random.default_rng(SEED + 1)
    evaluation = case.system.evaluation
    # Leaves with as many scores share one draw, so that a harsh scorer is harsh throughout.
    picked: dict[int, Floats] = {}
    drawn = {}
    for leaf in case.system.leaves:
        answer = case.answers.get(leaf.code)
        if answer is None or answer.worst is not None:
            continue
        if answer.scores is not None and (size := answer.scores.shape[1]) > 1:
            if size not in picked:
                picked[size] = bootstrap(rng, size, draws)
            if evaluation.method == "grey":
                # Summed heights are normalised just as votes are.
                drawn[leaf.code] = Answer(votes=picked[size] @ grey.whiten(answer.scores[0], evaluation.whitening).T)
            else:
                drawn[leaf.code] = Answer(scores=picked[size] @ answer.scores.T / size)
        elif answer.votes is not None and (voters := headcount(answer.votes[0])) > 1:
            drawn[leaf.code] = Answer(votes=rng.multinomial(voters, answer.votes[0] / voters, draws).astype(float))
    return drawn


def headcount(votes: Floats) -> int:
    """How many voted, or 0 where the votes are shares, which do not say."""
    return int(votes.sum()) if (votes == votes.round()).all() and votes.sum() < 2**31 else 0


def _repeated(answer: Answer, size: int) -> Answer:
    parts = {name: part for name, part in vars(answer).items() if part is not None}
    return replace(answer, **{name: np.broadcast_to(part, (size, *part.shape[1:])) for name, part in parts.items()})


def _grades(scores: Floats, case: Case) -> np.ndarray:
    places = grade_indexes(scores, case.system.grades)
    return apply_caps(np.where(places == NO_GRADE, len(case.system.grades) - 1, places), case.system, case.facts)[0]


def _alternatives(case: Case) -> list[Alternative]:
    system = case.system
    settings, weights = _other_weights(system)
    if not settings:
        return []
    answers = {code: _repeated(answer, len(settings)) for code, answer in case.answers.items()}
    scores = evaluate(Case(system, answers, case.facts, len(settings)), weights).scores[system.tree.code]
    return [
        Alternative(setting, choice, score, system.grades[place])
        for (setting, choice), score, place in zip(settings, scores.tolist(), _grades(scores, case), strict=True)
    ]


@lru_cache(maxsize=64)
def _other_weights(system: System) -> tuple[list[tuple[str, str]], dict[str, Floats]]:
    """Each other method or rule that could matter to this system, and by branch a column of weights for each."""
    own = system.weighting
    most_experts = max((len(branch.judgements) for branch in system.branches), default=0)
    others = {}
    if most_experts:
        others.update({("priority", key): replace(own, priority=key) for key in PRIORITIES if key != own.priority})
    if most_experts > 1:
        # A threshold means something else under each rule, so each takes its default.
        others.update({("group", k): replace(own, group=k, threshold=None) for k in GROUP_RULES if k != own.group})
    trees = [weigh_tree(system, weighting).children for weighting in others.values()]
    return list(others), {branch.code: np.array([tree[branch.code] for tree in trees]).T for branch in system.branches}
