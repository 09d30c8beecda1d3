"""From a stored rating back to its case and result, and from a result to what is stored."""

from typing import Any

from scoring.files.cases import Document, read_answers, with_answers
from scoring.methods.case import Cap, Case, Grade
from scoring.methods.rating import Result, rate
from scoring.models.ratings import Rating
from scoring.services.systems import versions


def case_of(rating: Rating) -> Case:
    system = versions.load(rating.version).system
    return read_answers(system, rating.inputs.get("answers", {}), rating.inputs.get("facts"))


def result_of(rating: Rating) -> Result:
    """The engine's result for the rating's stored inputs. Refuses if nothing is answered yet."""
    return rate(case_of(rating), versions.load(rating.version).weights)


def case_file(rating: Rating) -> Document:
    return with_answers(rating.version.definition, rating.inputs.get("answers", {}), rating.inputs.get("facts"))


def stored_fields(result: Result) -> dict[str, Any]:
    """The `Rating` fields that hold a result."""
    return {
        "score": result.score,
        "coverage": result.coverage,
        "model_grade": result.grade.key,
        "result": stored_result([each.score for each in result.nodes.values()], result.uncapped_grade, result.caps),
    }


def stored_result(scores: list[float | None], uncapped: Grade, caps: list[Cap]) -> dict[str, Any]:
    return {"scores": scores, "uncapped_grade": uncapped.key, "caps": [cap.fact for cap in caps]}
