"""Calibration: a proposed index system from outcomes, and what it gains on rows that it has not seen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np

from scoring.methods.arrays import Flags, Floats, Integers, normalise
from scoring.methods.case import Answer, Case, System
from scoring.methods.rating import rate_many
from scoring.methods.weights import weigh_tree
from scoring.methods.wording import Message, Refusal

from .backtest import find_blanks, require_both_outcomes, warn_of_blanks, warn_of_few
from .curves import merit_of
from .default_rates import GradeRate, find_inversions, rates_by_grade
from .discrimination import auc_of_rated
from .scorecard import fit_scorecard, propose_grades

FOLDS = 5
# Past this many rows of one outcome, more add time and next to no knowledge.
_MOST_OF_AN_OUTCOME = 20_000


class LeafFit(TypedDict):
    code: str
    # Shares of the whole tree.
    expert_weight: float
    fitted_weight: float
    entropy_weight: float
    # Empty for a leaf that experts score.
    levels: list[float]
    points: list[float]


class CutOff(GradeRate):
    start: float
    start_before: float


class CalibrationReport(TypedDict):
    """Plain JSON data. `Message.from_data` gives each warning its words."""

    count: int
    defaults: int
    folds: int
    # Means over the same held-out folds.
    auc_before: float
    auc_after: float
    # Small when the fit is held close to the starting system.
    freedom: float
    leaves: list[LeafFit]
    # By branch code: its children's fitted weights.
    weights: dict[str, list[float]]
    grades: list[CutOff]
    in_order: bool
    warnings: list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Calibration:
    system: System
    report: CalibrationReport


def calibrate(case: Case, defaulted: Flags, progress: Callable[[float], object] = lambda fraction: None) -> Calibration:
    """Fit the case's system to its N rows' outcomes. The same input always gives the same result."""
    blanks = find_blanks(case)
    usable = np.flatnonzero(~np.all(list(blanks.values()), axis=0) & ~np.isnan(rate_many(case).score))
    warnings = list(warn_of_blanks(blanks, defaulted))
    if len(usable) < case.size:
        warnings.append(
            Message(
                "Rows left out because they have nothing to rate: %(count)s, of which %(defaults)s defaulted.",
                count=case.size - len(usable),
                defaults=int(defaulted.sum() - defaulted[usable].sum()),
            )
        )
    case, defaulted = take_rows(case, usable), defaulted[usable]
    _require_enough(defaulted)

    random = np.random.default_rng(0)
    outcomes = [random.permutation(np.flatnonzero(rows))[:_MOST_OF_AN_OUTCOME] for rows in (defaulted, ~defaulted)]
    sample = np.concatenate(outcomes)
    folds = np.concatenate([np.arange(len(rows)) % FOLDS for rows in outcomes])
    aucs = []
    for fold in range(FOLDS):
        progress(fold / (FOLDS + 1))
        learn, test = sample[folds != fold], sample[folds == fold]
        trial = fit_scorecard(take_rows(case, learn), defaulted[learn]).system
        unseen = take_rows(case, test)
        scores = [rate_many(replace(unseen, system=system)).score for system in (case.system, trial)]
        aucs.append([auc_of_rated(each, defaulted[test]) for each in scores])
    before, after = np.array(aucs, dtype=float).mean(axis=0).tolist()
    progress(FOLDS / (FOLDS + 1))

    card = fit_scorecard(take_rows(case, sample), defaulted[sample])
    fitted = replace(card.system, grades=propose_grades(replace(case, system=card.system)))
    grades = rate_many(replace(case, system=fitted)).grade
    rates = rates_by_grade(grades, defaulted, [grade.key for grade in fitted.grades])
    warnings += [*warn_of_few(defaulted), *_warn_of_fit(case.system, before, after)]
    report = CalibrationReport(
        count=case.size,
        defaults=int(defaulted.sum()),
        folds=FOLDS,
        auc_before=before,
        auc_after=after,
        freedom=card.freedom,
        leaves=_compare_leaves(case, fitted),
        weights={code: weights.tolist() for code, weights in weigh_tree(fitted).children.items()},
        grades=[
            {**rate, "start": new.start, "start_before": old.start}
            for rate, new, old in zip(rates, fitted.grades, case.system.grades, strict=True)
        ],
        in_order=not find_inversions(rates),
        warnings=[warning.as_data() for warning in warnings],
    )
    progress(1.0)
    return Calibration(fitted, report)


def entropy_weights(merits: list[Floats]) -> Floats:
    """Weights by how unevenly each indicator's scores, from 0 to 1 with NaN for blanks, are spread over the rows."""
    from scipy.special import entr

    spreads = np.zeros(len(merits))
    for place, column in enumerate(merits):
        given = np.maximum(column[~np.isnan(column)], 0.0)
        if len(given) > 1 and np.ptp(given) > 1e-9:
            spreads[place] = max(1 - entr(normalise(given)).sum() / np.log(len(given)), 0.0)
    return normalise(spreads if spreads.any() else np.ones(len(merits)))


def take_rows(case: Case, rows: Integers) -> Case:
    answers = {
        code: Answer(**{kind: None if array is None else array[rows] for kind, array in vars(answer).items()})
        for code, answer in case.answers.items()
    }
    return Case(case.system, answers, {fact: values[rows] for fact, values in case.facts.items()}, len(rows))


def _require_enough(defaulted: Flags) -> None:
    require_both_outcomes(defaulted)
    defaults = int(defaulted.sum())
    if min(defaults, len(defaulted) - defaults) < FOLDS:
        raise Refusal(
            "Calibration needs at least %(least)s of each outcome (defaults: %(defaults)s, survivors: %(survivors)s).",
            least=FOLDS,
            defaults=defaults,
            survivors=len(defaulted) - defaults,
        )


def _compare_leaves(case: Case, fitted: System) -> list[LeafFit]:
    scores = rate_many(case).nodes.scores
    entropy = entropy_weights([merit_of(scores[leaf.code], fitted.evaluation) for leaf in fitted.leaves])
    before, after = weigh_tree(case.system).overall, weigh_tree(fitted).overall
    return [
        LeafFit(
            code=leaf.code,
            expert_weight=before[leaf.code],
            fitted_weight=after[leaf.code],
            entropy_weight=weight,
            levels=list(leaf.levels),
            points=list(leaf.points),
        )
        for leaf, weight in zip(fitted.leaves, entropy.tolist(), strict=True)
    ]


def _warn_of_fit(system: System, before: float, after: float) -> Iterator[Message]:
    if after <= before:
        yield Message("On rows that it had not seen, the fit ranked no better than the system it started from.")
    if system.evaluation.method == "fuzzy" and system.evaluation.operator != "product-sum":
        yield Message(
            "The fit assumes that scores add up, which they do not under the operator %(operator)s. "
            "The AUC shown is that operator's own; product-sum may do better.",
            operator=system.evaluation.operator,
        )
