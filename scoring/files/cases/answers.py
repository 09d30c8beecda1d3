"""The leaves' answers in a case file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scoring.methods import grey
from scoring.methods.case import Answer, Case, Evaluation, Node, System
from scoring.methods.wording import Message, Refusal

from .fields import Fields


def read_answers(system: System, answers: Mapping[str, Any], facts: Mapping[str, Any] | None = None) -> Case:
    """The case of a system that is already read, from answers by leaf code in the case file's form."""
    faults: list[Message] = []
    read = {
        leaf.code: read_answer(
            Fields(answers[leaf.code], Message("Node %(node)s", node=leaf.code), faults), leaf, system.evaluation
        )
        for leaf in system.leaves
        if leaf.code in answers
    }
    known = {leaf.code for leaf in system.leaves}
    faults.extend(
        Message("The index system has no indicator %(node)s.", node=code) for code in answers if code not in known
    )
    case = Case(system, read, read_facts(Fields(facts, Message("Section “%(key)s”", key="facts"), faults)))
    if faults:
        raise Refusal.listing(faults)
    return case


def read_facts(fields: Fields) -> dict[str, np.ndarray]:
    return {key: np.array([number]) for key in fields.data if (number := fields.number(key)) is not None}


def read_answer(fields: Fields, leaf: Node, evaluation: Evaluation) -> Answer:
    worst = np.array([True]) if fields.flag("counted_as_worst") else None
    kinds = [key for key in ("value", "scores", "votes") if fields.has(key)]
    accepted = "votes" if evaluation.method == "fuzzy" else "scores"
    if len(kinds) > 1:
        fields.fault(Message("a leaf holds one kind of answer, but this has %(kinds)s.", kinds=", ".join(kinds)))
    elif kinds == ["value"]:
        value = fields.number("value")
        if not fields.has("levels") and not leaf.measured:
            fields.fault(Message("a “value” needs “levels” to be measured against."))
        elif value is not None and leaf.measured:
            return Answer(value=np.array([value]), worst=worst)
    elif kinds and kinds != [accepted]:
        fields.fault(
            Message(
                "the %(method)s method takes “%(accepted)s” or a “value”, not “%(found)s”.",
                method=evaluation.method,
                accepted=accepted,
                found=kinds[0],
            )
        )
    elif kinds == ["votes"] and (votes := _read_votes(fields, evaluation)):
        return Answer(votes=np.array([votes]), worst=worst)
    elif kinds == ["scores"] and (scores := _read_scores(fields, evaluation)):
        return Answer(scores=np.array([scores]), worst=worst)
    return Answer(worst=worst)


def _read_votes(fields: Fields, evaluation: Evaluation) -> tuple[float, ...]:
    before = len(fields.faults)
    votes = fields.numbers("votes")
    if len(fields.faults) > before:
        return ()
    if len(votes) != len(evaluation.values):
        fields.fault(
            Message("%(found)s counts of votes for %(count)s levels.", found=len(votes), count=len(evaluation.values))
        )
    elif min(votes) < 0 or not any(votes):
        fields.fault(Message("votes cannot be negative or all zero. Write null for no answer."))
    else:
        return votes
    return ()


def _read_scores(fields: Fields, evaluation: Evaluation) -> tuple[float, ...]:
    if fields.data["scores"] == []:
        fields.fault(Message("“scores” is empty. Write null for no answer."))
    scores = fields.numbers("scores", blanks=True)
    for score in scores:
        if evaluation.method == "grey" and score not in grey.SCORE_STEPS:
            fields.fault(Message("the score %(found)s is not from 1 to 4 in halves.", found=f"{score:g}"))
            return ()
        if evaluation.method == "weighted" and not evaluation.worst <= score <= evaluation.best:
            fields.fault(
                Message(
                    "the score %(found)s is outside the scale from %(worst)s to %(best)s.",
                    found=f"{score:g}",
                    worst=f"{evaluation.worst:g}",
                    best=f"{evaluation.best:g}",
                )
            )
            return ()
    return scores
