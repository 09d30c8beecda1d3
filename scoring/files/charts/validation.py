"""The charts of back-tests and calibrations."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from scoring.files import figures
from scoring.methods.case import Node
from scoring.methods.evaluate import position
from scoring.methods.validation.default_rates import GradeRate

from .svg import INK, MUTED, PRIMARY, Canvas, fit

_WIDTH, _HEIGHT = 440, 330
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 420, 12, 282


def roc_chart(points: Sequence[Sequence[float]]) -> SafeString:
    canvas = Canvas(_WIDTH, _HEIGHT, gettext("ROC curve"))
    ticks = [step / 5 for step in range(6)]
    _frame(canvas, ticks, gettext("Survivors turned away"), gettext("Defaults caught"))
    for tick in ticks:
        canvas.line(_across(tick), _TOP, _across(tick), _BOTTOM)
        canvas.text(_across(tick), _BOTTOM + 17, figures.percent(tick, 0), anchor="middle", fill=MUTED)
    curve = [(_across(lost), _up(caught)) for lost, caught in points]
    canvas.path([*curve, (_RIGHT, _BOTTOM)], closed=True, fill=PRIMARY, fill_opacity=0.08)
    canvas.line(_LEFT, _BOTTOM, _RIGHT, _TOP, MUTED, stroke_dasharray="5 4")
    canvas.path(curve, stroke=PRIMARY, stroke_width=2, stroke_linejoin="round")
    return canvas.render()


def default_rate_chart(rates: Sequence[GradeRate], names: Mapping[str, object]) -> SafeString:
    """A bar for each grade's default rate, and a whisker for its interval. `names` are by grade key."""
    canvas = Canvas(_WIDTH, _HEIGHT, gettext("Default rate by grade"))
    ticks = _ticks(max((row["interval"][1] for row in rates if row["interval"]), default=1.0))
    _frame(canvas, ticks, gettext("Grade, best first"), gettext("Default rate"))
    slot = (_RIGHT - _LEFT) / len(rates)
    half = min(slot * 0.3, 22.0)
    size = 12 if slot > 36 else 9
    for place, row in enumerate(rates):
        middle = _LEFT + slot * (place + 0.5)
        canvas.text(middle, _BOTTOM + 17, fit(names[row["grade"]], slot, size), anchor="middle", size=size)
        if row["rate"] is None or not row["interval"]:
            canvas.text(middle, _BOTTOM - 6, figures.BLANK, anchor="middle", fill=MUTED)
            continue
        top, low, high = (_up(rate / ticks[-1]) for rate in (row["rate"], *row["interval"]))
        canvas.rect(middle - half, top, 2 * half, _BOTTOM - top, PRIMARY, fill_opacity=0.45)
        canvas.line(middle, low, middle, high, INK, stroke_width=1.5)
        for end in (low, high):
            canvas.line(middle - half / 3, end, middle + half / 3, end, INK, stroke_width=1.5)
        canvas.circle(middle, top, 3, INK)
    return canvas.render()


def curves_chart(before: Node, after: Node, unit: str) -> SafeString:
    """A leaf's points over its values: dashed before calibration, solid after."""
    canvas = Canvas(220, 92, gettext("Points of %(indicator)s before and after") % {"indicator": before})
    values = np.union1d(before.levels, after.levels)
    left, right, top, bottom = 26, 214, 8, 70
    xs = np.interp(values, values[[0, -1]], [left, right]).tolist()
    for y, points in ((top, 100), (bottom, 0)):
        canvas.line(left, y, right, y)
        canvas.text(left - 5, y + 4, points, anchor="end", size=11, fill=MUTED)
    for x, value, anchor in ((left, values[0], "start"), (right, values[-1], "end")):
        canvas.text(x, bottom + 16, figures.in_unit(float(value), unit), anchor=anchor, size=11, fill=MUTED)
    for leaf, colour, dashes in ((before, MUTED, "4 3"), (after, PRIMARY, "none")):
        ys = (bottom + position(values, leaf) * (top - bottom)).tolist()
        canvas.path(zip(xs, ys, strict=True), stroke=colour, stroke_width=1.8, stroke_dasharray=dashes)
    return canvas.render()


def _across(share: float) -> float:
    return _LEFT + share * (_RIGHT - _LEFT)


def _up(share: float) -> float:
    return _BOTTOM - share * (_BOTTOM - _TOP)


def _ticks(highest: float) -> list[float]:
    """Round rates from zero to just past `highest`."""
    steps = (size * 10.0**power for power in range(-4, 0) for size in (1, 2, 5))
    step = next(step for step in steps if highest <= 6 * step)
    return [step * place for place in range(max(math.ceil(highest / step - 1e-9), 1) + 1)]


def _frame(canvas: Canvas, ticks: Sequence[float], across: str, up: str) -> None:
    digits = max(-2 - math.floor(math.log10(ticks[1]) + 1e-9), 0)
    for tick in ticks:
        y = _up(tick / ticks[-1])
        canvas.line(_LEFT, y, _RIGHT, y)
        canvas.text(_LEFT - 6, y + 4, figures.percent(tick, digits), anchor="end", fill=MUTED)
    canvas.text(_across(0.5), _HEIGHT - 8, across, anchor="middle", fill=MUTED)
    canvas.text(0, 0, up, anchor="middle", fill=MUTED, transform=f"translate(12 {_up(0.5):g}) rotate(-90)")
