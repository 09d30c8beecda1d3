"""A small line chart of one figure over the periods."""

from collections.abc import Sequence
from itertools import pairwise

from django.utils.safestring import SafeString

from .svg import BAD, MUTED, PRIMARY, Canvas

WIDTH, HEIGHT = 230, 96
_SIDE, _TOP, _BOTTOM = 26, 22, 66


def trend_chart(name: object, points: Sequence[tuple[str, float | None, str]]) -> SafeString:
    """Each point is a period's name, its value and that value in words. The scale always holds zero."""
    spoken = ", ".join(f"{period} {written}" for period, _value, written in points)
    canvas = Canvas(WIDTH, HEIGHT, f"{name}: {spoken}")
    values = [0.0, *(value for _period, value, _written in points if value is not None)]
    low, span = min(values), (max(values) - min(values)) or 1.0

    def height(value: float) -> float:
        return _BOTTOM - (value - low) / span * (_BOTTOM - _TOP)

    gap = (WIDTH - 2 * _SIDE) / max(len(points) - 1, 1)
    places = [_SIDE + gap * place for place in range(len(points))] if len(points) > 1 else [WIDTH / 2]
    canvas.line(4, height(0), WIDTH - 4, height(0))
    for (x1, first), (x2, second) in pairwise(zip(places, (point[1] for point in points), strict=True)):
        if first is not None and second is not None:
            canvas.line(x1, height(first), x2, height(second), PRIMARY, stroke_width=1.5)
    for x, (period, value, written) in zip(places, points, strict=True):
        colour = BAD if value is not None and value < 0 else PRIMARY
        if value is not None:
            canvas.circle(x, height(value), 3, colour)
        canvas.text(x, height(value or 0) - 8, written, anchor="middle", size=11, fill=colour)
        canvas.text(x, HEIGHT - 12, period, anchor="middle", size=11, fill=MUTED)
    return canvas.render()
