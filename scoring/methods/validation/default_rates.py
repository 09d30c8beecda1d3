"""Default rates by grade, and how the book is spread over the grades."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypedDict

import numpy as np

from scoring.methods.arrays import Flags, Integers, normalise
from scoring.methods.grading import NO_GRADE


class GradeRate(TypedDict):
    grade: str
    count: int
    share: float
    defaults: int
    # None for an empty grade.
    rate: float | None
    interval: list[float] | None


class Inversion(TypedDict):
    better: str
    worse: str
    # The two grades' intervals do not overlap.
    significant: bool


def jeffreys_interval(defaults: int, count: int, confidence: float = 0.95) -> list[float]:
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low, high = betaincinv(defaults + 0.5, count - defaults + 0.5, [tail, 1 - tail]).tolist()
    return [0.0 if defaults == 0 else low, 1.0 if defaults == count else high]


def count_grades(grades: Integers, grade_count: int) -> Integers:
    return np.bincount(grades[grades != NO_GRADE], minlength=grade_count)


def rates_by_grade(grades: Integers, defaulted: Flags, names: Sequence[str]) -> list[GradeRate]:
    counts = count_grades(grades, len(names)).tolist()
    failures = count_grades(grades[defaulted], len(names)).tolist()
    return [
        GradeRate(
            grade=name,
            count=count,
            share=count / max(sum(counts), 1),
            defaults=defaults,
            rate=defaults / count if count else None,
            interval=jeffreys_interval(defaults, count) if count else None,
        )
        for name, count, defaults in zip(names, counts, failures, strict=True)
    ]


def find_inversions(rates: Sequence[GradeRate]) -> list[Inversion]:
    """Where a grade defaults more often than the next worse one that has any ratings."""
    filled = [(row["grade"], row["rate"] or 0.0, row["interval"]) for row in rates if row["interval"]]
    return [
        Inversion(better=better, worse=worse, significant=bounds[0] > next_bounds[1])
        for (better, rate, bounds), (worse, next_rate, next_bounds) in pairwise(filled)
        if rate > next_rate
    ]


def stability_index(before: Integers, after: Integers) -> float:
    """The PSI of two periods' counts by grade. A grade that is empty in one period only counts half a rating there."""
    used = (before + after) > 0
    old, new = (normalise(np.maximum(counts[used], 0.5)) for counts in (before, after))
    return float(((new - old) * np.log(new / old)).sum())
