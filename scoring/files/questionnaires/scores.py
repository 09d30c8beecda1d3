"""The questionnaire for scoring an enterprise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from scoring.files.matrices.judgements import shown
from scoring.files.tables import Cell
from scoring.methods.case import Evaluation, Node
from scoring.methods.wording import Refusal

from . import layout, scales

_COLUMNS = {
    gettext_noop("Group"): 22,
    gettext_noop("Indicator"): 26,
    layout.ANSWER: 18,
    gettext_noop("Guidance"): 60,
    gettext_noop("Facts"): 50,
    layout.REFERENCE: 14,
}


@dataclass(frozen=True)
class Question:
    group: Node
    leaf: Node
    facts: Sequence[str] = ()

    @property
    def reference(self) -> str:
        return f"#{self.leaf.code}"


def instruction(evaluation: Evaluation) -> str:
    if evaluation.method == "fuzzy":
        return _("For each indicator, choose the level that fits this enterprise best.")
    if evaluation.method == "grey":
        return _("Score each indicator from 1 (worst) to 4 (best), in halves.")
    ends = {"worst": f"{evaluation.worst:g}", "best": f"{evaluation.best:g}"}
    return _("Score each indicator from %(worst)s (worst) to %(best)s (best).") % ends


def write(
    stamp: layout.Stamp,
    title: str,
    questions: Sequence[Question],
    evaluation: Evaluation,
    scores: Mapping[str, float | None],
) -> bytes:
    words = _choices(evaluation)
    given = {code: words.get(score, score) for code, score in scores.items()}
    rows = [
        [each.group, each.leaf, given.get(each.leaf.code), each.leaf.guidance, "\n".join(each.facts), each.reference]
        for each in questions
    ]
    instructions = f"{instruction(evaluation)} {_('Fill in the yellow cells, then upload this file.')}"
    return layout.write(layout.Blank(stamp, title, instructions, _COLUMNS, rows, list(words.values())))


def read(
    content: bytes, stamp: layout.Stamp, questions: Sequence[Question], evaluation: Evaluation
) -> dict[str, float | None]:
    """By leaf code, the score or the level's place; None for "cannot judge"."""
    words = layout.in_every_language(lambda: ((word, score) for score, word in _choices(evaluation).items()))

    def parse(answer: Cell, _other: Cell) -> float | None:
        if (written := layout.fold(shown(answer) if isinstance(answer, float) else answer)) in words:
            return words[written]
        if evaluation.method == "fuzzy":
            raise Refusal("“%(found)s” is not one of the choices in the list.", found=shown(answer))
        return scales.read_score(answer, evaluation)

    found = layout.read(content, stamp, {each.reference: each.leaf for each in questions}, parse)
    return {each.leaf.code: found[each.reference] for each in questions if each.reference in found}


def _choices(evaluation: Evaluation) -> dict[float | None, str]:
    return dict([*scales.score_choices(evaluation).items(), (None, _("Cannot judge"))])
