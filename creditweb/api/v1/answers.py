"""Answers coming in and nodes going out, which saved ratings and unsaved scores share."""

from collections.abc import Mapping
from typing import Annotated, Any

from django.utils.translation import gettext_noop
from pydantic import AliasPath, Field

from scoring.methods.case import System
from scoring.methods.wording import Message, Refusal
from scoring.services.grading import rating_inputs

from ..errors import Rejection
from ..fields import Count, Input, Line, Number, Output, Term, optional


class Answer(Input):
    value: Number = optional(gettext_noop("For a measured indicator. A percentage is a fraction."))
    scores: list[Number] = optional(gettext_noop("For a judged indicator: one score from each scorer."))
    votes: list[Count] = optional(gettext_noop("Under the fuzzy method: the votes for each level, best first."))
    reason: Line = optional(gettext_noop("Why this value replaces the one computed from the statements."))


Answers = Annotated[dict[Term, Answer], Field(description=gettext_noop("By indicator code."))]


class NodeOut(Output):
    code: str = Field(validation_alias=AliasPath("node", "code"))
    name: str = Field(validation_alias=AliasPath("node", "name", "zh"))
    name_en: str = Field(validation_alias=AliasPath("node", "name", "en"))
    weight: float = Field(description=gettext_noop("Among its siblings."))
    share: float = Field(description=gettext_noop("Of the total, once unanswered indicators are left out."))
    score: float | None
    contribution: float
    membership: list[float] | None


def checked(system: System, answers: Mapping[str, Answer], path: str = "answers") -> dict[str, dict[str, Any]]:
    """The answers in the services' form. Each fault is put down to its own indicator."""
    typed = {code: answer.given() for code, answer in answers.items()}
    if _faults(system, typed):
        faults = [(f"{path}.{code}", each) for code in typed for each in _faults(system, {code: typed[code]})]
        raise Rejection("invalid", faults)
    return typed


def _faults(system: System, typed: rating_inputs.Typed) -> list[Message]:
    try:
        rating_inputs.check_typed(system, typed)
    except Refusal as refusal:
        return refusal.messages
    return []
