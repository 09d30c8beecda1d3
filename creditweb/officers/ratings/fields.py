"""Fields for figures as officers type them, from paper and with a Chinese input method."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext

from scoring.files.tables import parse_number
from scoring.methods import grey
from scoring.methods.case import Evaluation, Node
from scoring.services.grading.rating_inputs import MOST_SCORERS

_LARGEST = 1e15
_NEVER_NEGATIVE = ("count", "years", "days", "people")
_SEPARATORS = re.compile(r"[\s,;，；、]+")


def written(value: float, shift: int = 0) -> str:
    """A figure as one would type it, with every digit, so that saving it again changes nothing."""
    return format(Decimal(repr(value)).scaleb(shift).normalize(), "f")


def _number(text: str) -> float | None:
    try:
        # A Chinese input method types 。 for the decimal point.
        number = parse_number(text.replace("。", "."))
    except ValueError:
        raise forms.ValidationError(gettext("“%(text)s” is not a number.") % {"text": text[:30]}) from None
    if number is not None and abs(number) > _LARGEST:
        raise forms.ValidationError(gettext("This number is too large."))
    return number


class FigureField(forms.Field):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def to_python(self, value: Any) -> Any:
        text = str(value or "").strip()
        return self.read(text) if text else None

    def read(self, text: str) -> Any:
        raise NotImplementedError


class ValueField(FigureField):
    """A measured value. Percentages are typed as percent, with or without the sign."""

    def __init__(self, leaf: Node, **options: Any) -> None:
        super().__init__(**options)
        self.leaf = leaf

    def prepare_value(self, value: Any) -> Any:
        return written(value, 2 if self.leaf.unit == "percent" else 0) if isinstance(value, int | float) else value

    def read(self, text: str) -> float | None:
        number, signed = _number(text), any(sign in text for sign in "%％﹪")
        if number is None:
            return None
        if signed and self.leaf.unit not in ("percent", "times", ""):
            raise forms.ValidationError(gettext("This indicator is not a percentage."))
        if number < 0 <= min(self.leaf.levels) and self.leaf.unit in _NEVER_NEGATIVE and not self.leaf.source.benchmark:
            raise forms.ValidationError(gettext("This value cannot be negative."))
        return float(Decimal(repr(number)).scaleb(-2)) if self.leaf.unit == "percent" and not signed else number


class ScoresField(FigureField):
    """One score for each expert, in one box."""

    def __init__(self, evaluation: Evaluation, **options: Any) -> None:
        super().__init__(**options)
        self.evaluation = evaluation

    def prepare_value(self, value: Any) -> Any:
        return " ".join(map(written, value)) if isinstance(value, list) else value

    def read(self, text: str) -> list[float] | None:
        parts = _SEPARATORS.split(text)
        if sum(map(bool, parts)) > MOST_SCORERS:
            raise forms.ValidationError(gettext("At most %(limit)s scores.") % {"limit": MOST_SCORERS})
        if any(sign in text for sign in "%％﹪"):
            raise forms.ValidationError(gettext("This indicator is not a percentage."))
        scores = [score for part in parts if (score := _number(part)) is not None]
        scale = self.evaluation
        for score in scores:
            if scale.method == "grey" and score not in grey.SCORE_STEPS:
                raise forms.ValidationError(
                    gettext("%(score)s is not from 1 to 4 in halves.") % {"score": f"{score:g}"}
                )
            if scale.method != "grey" and not scale.worst <= score <= scale.best:
                slots = {"score": f"{score:g}", "worst": f"{scale.worst:g}", "best": f"{scale.best:g}"}
                raise forms.ValidationError(gettext("%(score)s is not from %(worst)s to %(best)s.") % slots)
        return scores or None


class VotesField(FigureField):
    """How many experts chose one level."""

    def prepare_value(self, value: Any) -> Any:
        return (written(value) if value else "") if isinstance(value, int | float) else value

    def read(self, text: str) -> int | None:
        count = _number(text)
        if count is not None and not (count.is_integer() and 0 <= count <= MOST_SCORERS):
            raise forms.ValidationError(gettext("Votes are whole numbers up to %(limit)s.") % {"limit": MOST_SCORERS})
        return None if count is None else int(count)
