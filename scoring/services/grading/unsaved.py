"""Scoring answers that belong to no enterprise, and saving nothing."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scoring.files.cases import read_answers
from scoring.files.stored_answers import AnswerStack
from scoring.methods.grading import NO_GRADE
from scoring.methods.rating import NodeResult, rate, rate_many
from scoring.methods.wording import Message
from scoring.models.indexes import IndexVersion
from scoring.services.systems import versions

from . import rating_rules
from .rating_inputs import Typed

Facts = Mapping[str, float]


@dataclass(frozen=True)
class Score:
    """Without a score or a grade while nothing is answered."""

    score: float | None
    coverage: float | None
    model_grade: str | None
    uncapped_grade: str | None
    # The model's grade on the master scale.
    grade: str | None
    caps: list[str]
    # What would keep a rating with these answers from being submitted.
    faults: list[Message]


def score_many(version: IndexVersion, answers: Sequence[Typed], facts: Sequence[Facts]) -> list[Score]:
    """For sets of answers that have passed `rating_inputs.check_typed`."""
    loaded = versions.load(version)
    system, stack = loaded.system, AnswerStack(loaded.system, len(answers))
    stack.put(slice(None), answers, facts)
    rated, scores = rate_many(stack.case(), loaded.weights), []
    for row, given in enumerate(answers):
        score = None if math.isnan(rated.score[row]) else float(rated.score[row])
        coverage = None if score is None else float(rated.nodes.coverage[row])
        grade = None if rated.grade[row] == NO_GRADE else system.grades[rated.grade[row]]
        scores.append(
            Score(
                score=score,
                coverage=coverage,
                model_grade=grade.key if grade else None,
                uncapped_grade=system.grades[rated.uncapped_grade[row]].key if grade else None,
                grade=grade.master if grade else None,
                caps=[cap.fact for cap, met in rated.caps.items() if met[row]],
                faults=rating_rules.submission_faults(system, {"answers": given}, coverage),
            )
        )
    return scores


def score_one(version: IndexVersion, answers: Typed, facts: Facts) -> tuple[Score, list[NodeResult]]:
    loaded, [score] = versions.load(version), score_many(version, [answers], [facts])
    if score.model_grade is None:
        return score, []
    return score, list(rate(read_answers(loaded.system, answers, facts), loaded.weights).nodes.values())
