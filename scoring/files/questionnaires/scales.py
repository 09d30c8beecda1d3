"""The scales on which experts answer, in words."""

from scoring.methods import grey
from scoring.methods.case import Evaluation
from scoring.methods.wording import Refusal


def check_score(score: float | None, evaluation: Evaluation) -> None:
    """Refuse what the method cannot take. Under the fuzzy method, a score is a level's place from 0."""
    if score is None:
        return
    if evaluation.method == "fuzzy":
        if not isinstance(score, int) or not 0 <= score < len(evaluation.values):
            raise Refusal("Choose one of the levels.")
    elif evaluation.method == "grey":
        if score not in grey.SCORE_STEPS:
            raise Refusal("Give a score from 1 to 4, in halves.")
    elif not evaluation.worst <= score <= evaluation.best:
        raise Refusal(
            "Give a score from %(worst)s to %(best)s.", worst=f"{evaluation.worst:g}", best=f"{evaluation.best:g}"
        )
