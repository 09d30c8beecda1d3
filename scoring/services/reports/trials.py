"""What if: a stored rating computed again with some answers replaced. Nothing is saved."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from urllib.parse import urlencode

import numpy as np

from scoring.methods import grey
from scoring.methods.case import Answer, Node, System
from scoring.methods.explanation.levers import Move
from scoring.methods.limits import MAX_EXPERTS
from scoring.methods.rating import Result, rate
from scoring.methods.wording import Refusal
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating
from scoring.services.grading import replay

from .report import Lending, lending_for

_LARGEST = 1e18
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")


@dataclass(frozen=True, eq=False)
class Trial:
    stored: Result
    result: Result
    master: MasterGrade | None
    lending: Lending

    @property
    def change(self) -> float:
        return self.result.score - self.stored.score


def try_out(rating: Rating, answers: Mapping[str, Answer]) -> Trial:
    stored = replay.result_of(rating)
    result = rate(replace(stored.case, answers={**stored.case.answers, **answers}), stored.weights)
    master = MasterGrade.objects.filter(name=result.grade.master).first()
    return Trial(stored, result, master, lending_for(rating, result.grade))


def field_names(system: System) -> dict[str, str]:
    """By leaf code. Codes are users' own words, so a form cannot use them as they are."""
    return {leaf.code: f"i{number}" for number, leaf in enumerate(system.leaves, 1)}


def query(moves: Iterable[Move], system: System) -> str:
    """The what-if form's fields for these moves."""
    names = field_names(system)
    return urlencode({names[move.leaf.code]: as_typed(move.leaf, move.answer) for move in moves})


def as_typed(leaf: Node, answer: Answer) -> str:
    if answer.value is not None:
        return f"{answer.value[0] * (100 if leaf.unit == 'percent' else 1):z.14g}"
    several = answer.scores if answer.votes is None else answer.votes
    return "" if several is None else " ".join(f"{number:.14g}" for number in several[0])


def read_typed(leaf: Node, text: str, system: System) -> Answer:
    """A value in the indicator's unit, or scores or counts of votes with spaces between them."""
    text, evaluation = unicodedata.normalize("NFKC", text).replace("−", "-"), system.evaluation
    if leaf.measured:
        in_percent = leaf.unit == "percent"
        numbers = _numbers(_THOUSANDS.sub("", text.removesuffix("%") if in_percent else text))
        if len(numbers) != 1:
            raise Refusal("Enter one number.")
        return Answer(value=np.array(numbers) / (100 if in_percent else 1))
    numbers = _numbers(text)
    if evaluation.method == "fuzzy":
        if len(numbers) != len(evaluation.values) or min(numbers) < 0 or not any(numbers):
            raise Refusal("Enter %(count)s counts of votes, best level first.", count=len(evaluation.values))
        return Answer(votes=np.array([numbers]))
    if not 0 < len(numbers) <= MAX_EXPERTS:
        raise Refusal("Enter from 1 to %(limit)s scores.", limit=MAX_EXPERTS)
    if evaluation.method == "grey" and not set(numbers) <= set(grey.SCORE_STEPS):
        raise Refusal("Enter scores from 1 to 4, in halves.")
    if evaluation.method == "weighted" and not evaluation.worst <= min(numbers) <= max(numbers) <= evaluation.best:
        raise Refusal(
            "Enter a score from %(worst)s to %(best)s.", worst=f"{evaluation.worst:g}", best=f"{evaluation.best:g}"
        )
    return Answer(scores=np.array([numbers]))


def _numbers(text: str) -> list[float]:
    try:
        numbers = [float(word) for word in re.split(r"[\s,;、]+", text) if word]
    except ValueError:
        numbers = [math.nan]
    if not all(abs(number) < _LARGEST for number in numbers):
        raise Refusal("Enter ordinary numbers only.")
    return numbers
