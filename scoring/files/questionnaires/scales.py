"""The scales on which experts answer, in words."""

import math

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from scoring.files.tables import Cell, parse_number
from scoring.methods import grey
from scoring.methods.case import Evaluation
from scoring.methods.wording import Refusal

_DEGREES = {
    2: gettext_noop("a touch more"),
    3: gettext_noop("slightly more"),
    4: gettext_noop("moderately more"),
    5: gettext_noop("clearly more"),
    6: gettext_noop("considerably more"),
    7: gettext_noop("much more"),
    8: gettext_noop("very much more"),
    9: gettext_noop("vastly more"),
}
# Wu and Wang's 1–5 scale spans the same words in four steps. Luo and Chen's 1–6 is the 1–9 scale cut short.
_SHORT_SCALES = {5: (3, 5, 7, 9)}


def steps(scale: int) -> list[float]:
    """From the first item mattering most to the second mattering most."""
    return [*range(scale, 0, -1), *(1 / step for step in range(2, scale + 1))]


def degree(strength: float, scale: int) -> str:
    """The words for the step nearest to a strength above 1."""
    words = _SHORT_SCALES.get(scale, tuple(_DEGREES))
    return _(_DEGREES[words[min(max(round(strength) - 2, 0), len(words) - 1)]])


def figure(ratio: float) -> str:
    """As 3, 2.45 or 1/3."""
    return f"{ratio:.3g}" if ratio >= 1 else f"1/{1 / ratio:.3g}"


def sentence(ratio: float, first: object, second: object, scale: int) -> str:
    if math.isclose(ratio, 1, abs_tol=0.005):
        return _("“%(first)s” and “%(second)s” matter equally") % {"first": first, "second": second}
    if ratio < 1:
        ratio, first, second = 1 / ratio, second, first
    slots = {"first": first, "second": second, "degree": degree(ratio, scale), "figure": figure(ratio)}
    return _("“%(first)s” matters %(degree)s than “%(second)s” (%(figure)s×)") % slots


def phrase(ratio: float, first: object, second: object, scale: int) -> str:
    """A short form of `sentence`, for where the pair is already named."""
    if math.isclose(ratio, 1, abs_tol=0.005):
        return _("Equally important")
    item, ratio = (first, ratio) if ratio > 1 else (second, 1 / ratio)
    return _("%(item)s: %(degree)s (%(figure)s×)") % {
        "item": item,
        "degree": degree(ratio, scale),
        "figure": figure(ratio),
    }


def answer_in_words(low: float, high: float, first: object, second: object, scale: int) -> str:
    if math.isnan(low):
        return _("Skipped")
    if low == high:
        return sentence(low, first, second, scale)
    if low > 1.005 or high < 0.995:
        weak, strong = (low, high) if low > 1 else (1 / high, 1 / low)
        return _("%(near)s, up to %(degree)s (%(figure)s×)") % {
            "near": phrase(weak, first if low > 1 else second, "", scale),
            "degree": degree(strong, scale),
            "figure": figure(strong),
        }
    near, far = (phrase(end, first, second, scale) for end in nearer_first(low, high))
    return _("From “%(near)s” to “%(far)s”") % {"near": near, "far": far}


def nearer_first(low: float, high: float) -> tuple[float, float]:
    """A range's ends, starting with the one nearer to "equal"."""
    return (low, high) if low * high >= 1 else (high, low)


def check_judgement(low: float, high: float, scale: int) -> None:
    if low < 1 / scale - 1e-9 or high > scale + 1e-9:
        found = figure(high if high > scale else low)
        raise Refusal(
            "%(found)s is outside this task's scale, from 1/%(scale)s to %(scale)s.", found=found, scale=scale
        )


def score_choices(evaluation: Evaluation) -> dict[float, str]:
    """The scores to choose from, best first, with their words. Empty where any number on the scale will do."""
    names = dict(zip(evaluation.values, map(str, evaluation.level_names), strict=False))
    if evaluation.method == "fuzzy":
        return {place: names.get(value) or f"{value:g}" for place, value in enumerate(evaluation.values)}
    if evaluation.method == "grey":
        return {score: f"{score:g} {names.get(score, '')}".strip() for score in grey.SCORE_STEPS}
    return {}


def read_score(cell: Cell, evaluation: Evaluation) -> float:
    """A typed score under the weighted or grey method."""
    try:
        score = parse_number(cell)
    except ValueError:
        score = None
    # 85% would be read as 0.85, which is a valid but very different score out of 100.
    if score is None or (evaluation.best > 1 and str(cell).rstrip().endswith(("%", "％"))):
        score = math.nan
    check_score(score, evaluation)
    return score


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
