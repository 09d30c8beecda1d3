"""A measured indicator's points against its value."""

from collections.abc import Callable, Sequence

import numpy as np
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from scoring.methods.case import Node

from .svg import MUTED, PAPER, PRIMARY, Canvas, text_width

_WIDTH, _HEIGHT = 420, 230
_LEFT, _RIGHT, _TOP, _BOTTOM = 36, 408, 28, 186
# The flat stretch at each end shows that the end values are held.
_HELD = 36


def curve_chart(curve: Sequence[tuple[float, float]], label: Callable[[float], str]) -> SafeString:
    """`curve` holds two or more distinct levels, each with its points from 0 to 1."""
    corners = sorted(curve)
    low, high = corners[0][0], corners[-1][0]
    steps = ", ".join(f"{label(level)} → {100 * point:.4g}" for level, point in corners)
    canvas = Canvas(_WIDTH, _HEIGHT, _("Points by value: %(steps)s") % {"steps": steps})

    def x(level: float) -> float:
        return _LEFT + _HELD + (level - low) / (high - low) * (_RIGHT - _LEFT - 2 * _HELD)

    def y(point: float) -> float:
        return _BOTTOM - point * (_BOTTOM - _TOP)

    for points in range(0, 101, 25):
        canvas.line(_LEFT, y(points / 100), _RIGHT, y(points / 100))
        canvas.text(_LEFT - 6, y(points / 100) + 4, points, anchor="end", fill=MUTED)
    canvas.text(4, 14, _("Points"), fill=MUTED)
    canvas.text((_LEFT + _RIGHT) / 2, _HEIGHT - 6, _("Value"), anchor="middle", fill=MUTED)

    line = [(x(level), y(point)) for level, point in corners]
    line = [(_LEFT, line[0][1]), *line, (_RIGHT, line[-1][1])]
    canvas.path([(_LEFT, _BOTTOM), *line, (_RIGHT, _BOTTOM)], closed=True, fill=PRIMARY, fill_opacity=0.08)
    canvas.path(line, stroke=PRIMARY, stroke_width=2)
    taken, last_label = 0.0, x(high) - text_width(label(high)) / 2
    for level, point in corners:
        canvas.line(x(level), y(point), x(level), _BOTTOM + 4, MUTED, stroke_dasharray="2 3")
        canvas.circle(x(level), y(point), 4, PRIMARY, stroke=PAPER)
        half = text_width(label(level)) / 2
        if level in (low, high) or (x(level) - half > taken + 4 and x(level) + half < last_label - 4):
            canvas.text(x(level), _BOTTOM + 18, label(level), anchor="middle")
            taken = x(level) + half
    return canvas.render()


def curve_of(leaf: Node) -> list[tuple[float, float]]:
    """Each level with its points from 0 to 1, which fall evenly unless the leaf states them."""
    return list(zip(leaf.levels, leaf.points or np.linspace(1, 0, len(leaf.levels)).tolist(), strict=True))
