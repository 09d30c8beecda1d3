"""The charts of a rating's report."""

import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Concatenate, NamedTuple, ParamSpec

from scoring.files.outline import Chart

from .svg import GRID, INK, MUTED, PAPER, PRIMARY, Canvas, fit, text_width

# Half a printed page, and a phone. A wide chart shrunk to fit a phone would have text too small to read.
WIDE, NARROW = 460, 320
_Parts = ParamSpec("_Parts")


class Band(NamedTuple):
    name: object
    start: float
    colour: str
    chosen: bool


class Bar(NamedTuple):
    name: object
    amount: float
    figure: str
    colour: str = PRIMARY


class Point(NamedTuple):
    date: str
    rank: int
    figure: str
    colour: str
    # False for a rating that is not approved, which is drawn hollow.
    solid: bool


def _at_both_widths(draw: Callable[Concatenate[int, _Parts], str]) -> Callable[_Parts, Chart]:
    @wraps(draw)
    def chart(*parts: _Parts.args, **named: _Parts.kwargs) -> Chart:
        return Chart(draw(WIDE, *parts, **named), draw(NARROW, *parts, **named))

    return chart


@_at_both_widths
def scale_chart(
    width: int,
    description: object,
    bands: Sequence[Band],
    ends: tuple[float, float],
    score: float,
    figure: str,
    spread: tuple[float, float] | None,
) -> str:
    """The grades along the scale, best first in `bands`, with the score above them and its range below."""
    canvas = Canvas(width, 82, description)
    worst, best = ends

    def x_of(value: float) -> float:
        return 14 + (width - 28) * min(max((value - worst) / (best - worst), 0.0), 1.0)

    right, last_tick = x_of(best), x_of(best) - text_width(f"{best:g}", 11) / 2
    canvas.text(right, 78, f"{best:g}", anchor="middle", size=11, fill=MUTED)
    for band in bands:
        left = x_of(band.start)
        canvas.rect(left + 0.5, 28, right - left - 1, 24, band.colour, fill_opacity=1 if band.chosen else 0.16)
        size = 11 if text_width(band.name, 11) < right - left - 3 else 9.5
        name = fit(band.name, right - left - 3, size)
        canvas.text((left + right) / 2, 44, name, anchor="middle", size=size, fill=PAPER if band.chosen else INK)
        tick = f"{max(band.start, worst):.4g}"
        if left + text_width(tick, 11) / 2 + 3 < last_tick:
            canvas.text(left, 78, tick, anchor="middle", size=11, fill=MUTED)
            last_tick = left - text_width(tick, 11) / 2
        right = left
    if spread:
        low, high = map(x_of, spread)
        canvas.line(low, 59, high, 59, INK)
        for end in (low, high):
            canvas.line(end, 55, end, 63, INK)
    x, margin = x_of(score), text_width(figure, 13) / 2
    canvas.path([(x - 5, 18), (x + 5, 18), (x, 28)], closed=True, fill=INK)
    canvas.text(min(max(x, margin), width - margin), 13, figure, anchor="middle", size=13)
    return canvas.render()


@_at_both_widths
def radar_chart(width: int, description: object, spokes: Sequence[tuple[object, float | None, str]]) -> str:
    """Each spoke is a name, its place from 0 for worst to 1 for best (None if unrated), and its figure."""
    radius = (width - 60) // 4
    canvas = Canvas(width, 2 * radius + 100, description)
    centre_x, centre_y = width / 2, radius + 50
    angles = [2 * math.pi * index / len(spokes) for index in range(len(spokes))]

    def at(angle: float, reach: float) -> tuple[float, float]:
        return centre_x + radius * reach * math.sin(angle), centre_y - radius * reach * math.cos(angle)

    for ring in (0.25, 0.5, 0.75, 1.0):
        canvas.path([at(angle, ring) for angle in angles], closed=True, stroke=GRID)
    corners = []
    for angle, (name, place, figure) in zip(angles, spokes, strict=True):
        canvas.line(centre_x, centre_y, *at(angle, 1))
        x, y = at(angle, 1.09)
        side = math.sin(angle)
        anchor = "middle" if abs(side) < 0.1 else "start" if side > 0 else "end"
        room = 150 if anchor == "middle" else min(x, width - x) - 2
        lines = _wrapped(str(name), room) if len(spokes) <= 8 else [fit(name, room)]
        top = y + 11 - 7 * (len(lines) + 1) * (1 + math.cos(angle))
        for number, line in enumerate([*lines, figure]):
            canvas.text(x, top + 14 * number, line, anchor=anchor, fill=MUTED if number == len(lines) else INK)
        if place is not None:
            corners.append(at(angle, min(max(place, 0.0), 1.0)))
    canvas.path(corners, closed=True, fill=PRIMARY, fill_opacity=0.16, stroke=PRIMARY, stroke_width=1.6)
    for corner in corners:
        canvas.circle(*corner, 3, PRIMARY)
    return canvas.render()


def _wrapped(name: str, room: float) -> list[str]:
    """On two lines at most, broken at a space where there is one."""
    first = fit(name, room)
    if first == name:
        return [name]
    first = first[:-1].rpartition(" ")[0] or first[:-1]
    return [first, fit(name[len(first) :].strip(), room)]


@_at_both_widths
def bar_chart(width: int, description: object, bars: Sequence[Bar], full: float | None = None) -> str:
    """Bars from the top down. `full` is the amount that fills a bar's track; by default, the largest."""
    canvas = Canvas(width, 26 * len(bars) + 4, description)
    names = min(max(text_width(bar.name) for bar in bars), width / 2) + 10
    length = width - names - max(text_width(bar.figure) for bar in bars) - 12
    longest = full or max(bar.amount for bar in bars) or 1
    for index, bar in enumerate(bars):
        y = 26 * index + 7
        canvas.text(0, y + 11, fit(bar.name, names - 9))
        if full:
            canvas.rect(names, y, length, 14, GRID, fill_opacity=0.45)
        canvas.rect(names, y, length * bar.amount / longest, 14, bar.colour)
        canvas.text(width, y + 11, bar.figure, anchor="end")
    return canvas.render()


@_at_both_widths
def history_chart(width: int, description: object, points: Sequence[Point], grades: dict[int, str]) -> str:
    """Ratings in turn, on the master scale, which is the one scale that all index systems share."""
    ranks = [point.rank for point in points]
    shown = {rank: name for rank, name in sorted(grades.items()) if min(ranks) - 1 <= rank <= max(ranks) + 1}
    step = min(36, 200 / len(shown))
    heights = {rank: 24 + step * index for index, rank in enumerate(shown)}
    bottom = max(heights.values())
    canvas = Canvas(width, bottom + 30, description)
    for rank, name in shown.items():
        canvas.line(46, heights[rank], width, heights[rank])
        canvas.text(38, heights[rank] + 4, fit(name, 38), anchor="end", fill=MUTED)
    gap = (width - 46) / len(points)
    places = [(46 + gap * (index + 0.5), heights[point.rank]) for index, point in enumerate(points)]
    canvas.path(places, stroke=MUTED, stroke_width=1.4)
    dated_every = math.ceil(72 / gap)
    for index, (point, (x, y)) in enumerate(zip(points, places, strict=True)):
        canvas.circle(x, y, 5, point.colour if point.solid else PAPER, stroke=point.colour, stroke_width=2)
        canvas.text(x, y - 10, point.figure, anchor="middle", size=11)
        if (len(points) - 1 - index) % dated_every == 0:
            canvas.text(min(x, width - 32), bottom + 22, point.date, anchor="middle", size=11, fill=MUTED)
    return canvas.render()
