"""From scores to grades."""

from collections.abc import Mapping, Sequence

import numpy as np

from .arrays import Flags, Floats, Integers
from .case import Cap, Grade, System

NO_GRADE = -1
TOLERANCE = 1e-9


def grade_indexes(scores: Floats, grades: Sequence[Grade]) -> Integers:
    """Each score's place in `grades`, best first; NO_GRADE for NaN or a score under the lowest band."""
    starts = np.array([grade.start for grade in grades])
    indexes = np.searchsorted(-starts, -(scores + TOLERANCE), side="left")
    return np.where(indexes < len(grades), indexes, NO_GRADE)


def apply_caps(indexes: Integers, system: System, facts: Mapping[str, Floats]) -> tuple[Integers, dict[Cap, Flags]]:
    """The grades after the system's caps, and where each cap's condition was met."""
    places = {grade.key: place for place, grade in enumerate(system.grades)}
    met = {cap: facts[cap.fact] >= cap.at_least for cap in system.caps if cap.fact in facts}
    for cap, flags in met.items():
        indexes = np.where(flags & (indexes != NO_GRADE), np.maximum(indexes, places[cap.grade]), indexes)
    return indexes, met


def score_digits(system: System) -> int:
    return 2 if system.evaluation.best - system.evaluation.worst > 10 else 3


def format_score(score: float, system: System) -> str:
    """Round for display, but never to a figure that belongs to another grade."""
    grade = grade_indexes(np.array(score), system.grades)
    for digits in range(score_digits(system), 10):
        nearest = round(score, digits)
        for shown in (nearest, nearest + np.sign(score - nearest) * 10.0**-digits):
            if grade_indexes(np.array(shown), system.grades) == grade:
                return f"{shown:.{digits}f}"
    return repr(score)
