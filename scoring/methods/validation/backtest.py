"""A back-test: how ratings compare with the defaults that followed. `docs/validation.md` defines each figure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np

from scoring.methods.arrays import Flags, Floats, Integers
from scoring.methods.case import Answer, Case
from scoring.methods.grading import NO_GRADE
from scoring.methods.rating import rate_many
from scoring.methods.wording import Message, Refusal

from .default_rates import (
    GradeRate,
    Inversion,
    count_grades,
    find_inversions,
    jeffreys_interval,
    rates_by_grade,
    stability_index,
)
from .discrimination import Separation, auc_of_rated

ENOUGH_DEFAULTS = 30
_ENOUGH_BLANKS = 5


@dataclass(frozen=True, eq=False)
class Observations:
    """N ratings and their outcomes."""

    # NaN for a row that could not be rated.
    scores: Floats
    # Places in `grade_names`, which are best first, or NO_GRADE.
    grades: Integers
    grade_names: Sequence[str]
    defaulted: Flags
    # By leaf code, NaN where unrated.
    leaf_scores: Mapping[str, Floats] = field(default_factory=dict)
    # By leaf code, where a rule gave blanks a score. Otherwise the blanks are the NaNs in `leaf_scores`.
    blanks: Mapping[str, Flags] = field(default_factory=dict)
    # Labels that sort in order of time; "" for none.
    periods: Sequence[str] | None = None
    overridden: Flags | None = None


class Period(TypedDict):
    period: str
    count: int
    defaults: int
    auc: float | None
    grade_counts: list[int]
    # Against the period before.
    psi: float | None


class Indicator(TypedDict):
    code: str
    auc: float | None
    blanks: int


class Backtest(TypedDict):
    """Plain JSON data. `Message.from_data` gives each warning its words."""

    count: int
    defaults: int
    unrated: int
    auc: float
    auc_interval: list[float] | None
    gini: float
    ks: float
    roc: list[list[float]]
    grades: list[GradeRate]
    in_order: bool
    inversions: list[Inversion]
    herfindahl: float
    largest_share: float
    periods: list[Period]
    override_rate: float | None
    indicators: list[Indicator]
    warnings: list[dict[str, Any]]


def observe(case: Case, defaulted: Flags, periods: Sequence[str] | None = None) -> Observations:
    """Rate a case of N rows."""
    ratings, system = rate_many(case), case.system
    return Observations(
        scores=ratings.score,
        grades=ratings.grade,
        grade_names=[grade.key for grade in system.grades],
        defaulted=defaulted,
        leaf_scores={leaf.code: ratings.nodes.scores[leaf.code] for leaf in system.leaves},
        blanks=find_blanks(case),
        periods=periods,
    )


def backtest(seen: Observations) -> Backtest:
    rated = ~np.isnan(seen.scores)
    defaulted = seen.defaulted[rated]
    require_both_outcomes(defaulted)
    separation = Separation(seen.scores[rated], defaulted)
    grades = rates_by_grade(seen.grades[rated], defaulted, seen.grade_names)
    inversions = find_inversions(grades)
    blanks = {code: seen.blanks.get(code, np.isnan(scores)) for code, scores in seen.leaf_scores.items()}
    warnings = [*_warn_of_gaps(seen, rated), *warn_of_few(defaulted), *warn_of_blanks(blanks, seen.defaulted)]
    return Backtest(
        count=len(defaulted),
        defaults=int(defaulted.sum()),
        unrated=int((~rated).sum()),
        auc=separation.auc,
        auc_interval=separation.auc_interval(),
        gini=2 * separation.auc - 1,
        ks=separation.ks,
        roc=separation.roc(),
        grades=grades,
        in_order=not inversions,
        inversions=inversions,
        herfindahl=sum(row["share"] ** 2 for row in grades),
        largest_share=max((row["share"] for row in grades), default=0.0),
        periods=list(_by_period(seen, rated)),
        override_rate=None if seen.overridden is None else float(seen.overridden[rated].mean()),
        indicators=[
            Indicator(code=code, auc=auc_of_rated(scores, seen.defaulted), blanks=int(blanks[code].sum()))
            for code, scores in seen.leaf_scores.items()
        ],
        warnings=[warning.as_data() for warning in warnings],
    )


def find_blanks(case: Case) -> dict[str, Flags]:
    """By leaf code, the rows without an answer, whatever the leaf's rule for missing values makes of them."""
    blanks = {}
    for leaf in case.system.leaves:
        answer = case.answers.get(leaf.code, Answer())
        if answer.value is not None:
            blank = np.isnan(answer.value)
        elif answer.scores is not None:
            blank = np.asarray(np.isnan(answer.scores).all(axis=1))
        elif answer.votes is not None:
            blank = answer.votes.sum(axis=1) == 0
        else:
            blank = np.ones(case.size, dtype=bool)
        blanks[leaf.code] = blank if answer.worst is None else blank & ~answer.worst
    return blanks


def require_both_outcomes(defaulted: Flags) -> None:
    if not len(defaulted):
        raise Refusal("There are no rated rows to compare with their outcomes.")
    if not defaulted.any():
        raise Refusal("None of the %(count)s rated rows defaulted. Both outcomes are needed.", count=len(defaulted))
    if defaulted.all():
        raise Refusal("All of the %(count)s rated rows defaulted. Both outcomes are needed.", count=len(defaulted))


def warn_of_few(defaulted: Flags) -> Iterator[Message]:
    defaults = int(defaulted.sum())
    if min(defaults, len(defaulted) - defaults) < ENOUGH_DEFAULTS:
        yield Message(
            "Too few to tell (defaults: %(defaults)s, survivors: %(survivors)s). "
            "Treat the figures as rough until there are %(enough)s of each.",
            defaults=defaults,
            survivors=len(defaulted) - defaults,
            enough=ENOUGH_DEFAULTS,
        )


def warn_of_blanks(blanks: Mapping[str, Flags], defaulted: Flags) -> Iterator[Message]:
    for code, blank in blanks.items():
        if not _ENOUGH_BLANKS <= blank.sum() <= len(blank) - _ENOUGH_BLANKS:
            continue
        without, given = defaulted[blank], defaulted[~blank]
        # 99%, because every indicator is tested.
        lower, upper = sorted(jeffreys_interval(int(rows.sum()), len(rows), 0.99) for rows in (without, given))
        if lower[1] < upper[0]:
            yield Message(
                "Blanks in %(node)s predict the outcome: %(blank)s of the rows without it defaulted, against "
                "%(given)s of the rest. Check that the data was collected before the defaults.",
                node=code,
                blank=f"{without.mean():.1%}",
                given=f"{given.mean():.1%}",
            )


def _warn_of_gaps(seen: Observations, rated: Flags) -> Iterator[Message]:
    if not rated.all():
        yield Message(
            "Rows left out because they have nothing to rate: %(count)s, of which %(defaults)s defaulted.",
            count=int((~rated).sum()),
            defaults=int(seen.defaulted[~rated].sum()),
        )
    if ungraded := int((seen.grades[rated] == NO_GRADE).sum()):
        yield Message("Rows left out of the table by grade because they have no grade: %(count)s.", count=ungraded)


def _by_period(seen: Observations, rated: Flags) -> Iterator[Period]:
    if seen.periods is None:
        return
    labels = sorted(set(seen.periods))
    places = {label: place for place, label in enumerate(labels)}
    indexes = np.fromiter(map(places.__getitem__, seen.periods), np.intp, len(seen.periods))
    groups = np.split(indexes.argsort(kind="stable"), np.bincount(indexes).cumsum()[:-1])
    before = None
    for label, group in zip(labels, groups, strict=True):
        rows = group[rated[group]]
        if not label or not len(rows):
            continue
        counts = count_grades(seen.grades[rows], len(seen.grade_names))
        yield Period(
            period=label,
            count=len(rows),
            defaults=int(seen.defaulted[rows].sum()),
            auc=auc_of_rated(seen.scores[rows], seen.defaulted[rows]),
            grade_counts=counts.tolist(),
            psi=None if before is None else stability_index(before, counts),
        )
        before = counts
