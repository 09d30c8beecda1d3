"""Each question is a small form of its own, which the page's script sends as soon as it changes."""

import json
import math
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Field, Layout
from django import forms
from django.utils.translation import gettext, gettext_lazy

from scoring.files.cases.judgements import read_cell
from scoring.files.questionnaires import scales
from scoring.methods.case import Evaluation, Node
from scoring.services.experts.comparisons import cell_from

CANNOT = "cannot"
_CHOICES = "experts/fields/choices.html"


def _helper(*fields: Field) -> FormHelper:
    helper = FormHelper()
    helper.form_tag, helper.disable_csrf, helper.include_media = False, True, False
    helper.layout = Layout(*fields)
    return helper


def seen_value(stored: dict[Any, Any], key: object) -> str:
    """A stored answer as the page hands it back with its next save. Empty for none."""
    return json.dumps(stored[key]) if key in stored else ""


class SaveForm(forms.Form):
    """What comes with every answer: which question it is for, and what the page knew."""

    key = forms.CharField(strip=False)
    revision = forms.IntegerField(min_value=0)
    round = forms.IntegerField(required=False)
    seen = forms.CharField(required=False, max_length=200)

    def clean_seen(self) -> list[Any]:
        try:
            return [json.loads(self.cleaned_data["seen"])] if self.cleaned_data["seen"] else []
        except ValueError:
            raise forms.ValidationError(self.fields["seen"].error_messages["required"]) from None

    def seen_for(self, key: Any) -> dict[Any, Any]:
        return {key: self.cleaned_data["seen"][0]} if self.cleaned_data["seen"] else {}


class PairForm(forms.Form):
    helper = _helper(
        Field("side", template=_CHOICES),
        Field("strength", template="experts/fields/strength.html"),
        Field("other", template="experts/fields/range.html"),
    )

    def __init__(self, first: Node, second: Node, scale: int, **options: Any) -> None:
        super().__init__(**options)
        sides = {"first": first, "second": second, "equal": gettext("Equally important"), "skip": gettext("Skip")}
        strengths = [(step, scales.degree(step, scale)) for step in range(2, scale + 1)]
        ends = [(scales.figure(step), scales.phrase(step, first, second, scale)) for step in scales.steps(scale)]
        self.fields["side"] = forms.ChoiceField(label=gettext("Which matters more?"), choices=list(sides.items()))
        self.fields["strength"] = forms.ChoiceField(label=gettext("By how much?"), choices=strengths, required=False)
        self.fields["other"] = forms.ChoiceField(
            label=gettext("From my answer above, as far as"), choices=[("", gettext("No range")), *ends], required=False
        )

    @staticmethod
    def values_for(cells: dict[Any, Any], pair: tuple[str, str]) -> dict[str, str]:
        low, high = read_cell(cells.get(pair))
        if math.isnan(low):
            return {"side": "skip" if pair in cells else "", "strength": "", "other": ""}
        near, far = scales.nearer_first(low, high)
        return {
            "side": "equal" if near == 1 else "first" if near > 1 else "second",
            "strength": "" if near == 1 else scales.figure(max(near, 1 / near)),
            "other": "" if near == far else scales.figure(far),
        }

    def clean(self) -> None:
        if self.cleaned_data.get("side") in ("first", "second") and not self.cleaned_data.get("strength"):
            self.add_error("strength", gettext("Now choose by how much."))

    def cell(self) -> Any:
        side, strength, other = (self.cleaned_data[name] for name in ("side", "strength", "other"))
        if side == "skip":
            return None
        ratio = 1.0 if side == "equal" else float(strength) if side == "first" else 1 / float(strength)
        end = read_cell(other)[0] if other else ratio
        return cell_from(min(ratio, end), max(ratio, end))


class ScoreForm(forms.Form):
    """A choice where the method has levels or steps, and otherwise a number."""

    def __init__(self, evaluation: Evaluation, **options: Any) -> None:
        super().__init__(**options)
        self.evaluation = evaluation
        self.scores = {f"{score:g}": (score, words) for score, words in scales.score_choices(evaluation).items()}
        choices = [*((key, words) for key, (_score, words) in self.scores.items()), (CANNOT, gettext("Cannot judge"))]
        self.fields["choice"] = forms.ChoiceField(label=gettext("Your answer"), choices=choices, required=False)
        self.helper = _helper(Field("choice", template=_CHOICES))
        if not self.scores:
            ends = {"worst": f"{evaluation.worst:g}", "best": f"{evaluation.best:g}"}
            self.fields["score"] = forms.CharField(
                label=gettext("Score, from %(worst)s to %(best)s") % ends,
                required=False,
                widget=forms.TextInput({"inputmode": "decimal"}),
            )
            self.helper.layout.insert(0, Field("score"))

    def values_for(self, scores: dict[str, Any], code: str) -> dict[str, str]:
        written = "" if scores.get(code) is None else f"{scores[code]:.12g}"
        choice = CANNOT if code in scores and not written else written if self.scores else ""
        return {"choice": choice} if self.scores else {"choice": choice, "score": written}

    def answer(self) -> float | None:
        choice = self.cleaned_data["choice"]
        if choice:
            return None if choice == CANNOT else self.scores[choice][0]
        return scales.read_score(self.cleaned_data.get("score"), self.evaluation)


class UploadForm(forms.Form):
    file = forms.FileField(label=gettext_lazy("The filled-in questionnaire"))
