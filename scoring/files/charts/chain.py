"""A supply chain: suppliers on the left, the core enterprise in the middle, distributors on the right."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString, mark_safe

from .svg import BAND_COLOURS, GRID, INK, MUTED, PAPER, PRIMARY, Canvas, element, fit, text_width

BOX_WIDTH, BOX_HEIGHT, ROW, TITLE, GUTTER = 290, 52, 62, 26, 90
WIDTH = 3 * BOX_WIDTH + 2 * GUTTER + 4
LEFT, MIDDLE, RIGHT = (2 + place * (BOX_WIDTH + GUTTER) for place in range(3))
LINK = "#9fb3c9"


@dataclass(frozen=True)
class Box:
    name: str
    grade: str
    # Empty when it has no grade.
    band: str
    detail: str
    url: str = ""


@dataclass(frozen=True)
class Group:
    title: str
    boxes: Sequence[Box]
    # Says how many did not fit.
    more: str = ""


def draw_chain(
    description: str, *, core: Group, upstream: Group, downstream: Group, below: Sequence[Group]
) -> SafeString:
    """Groups `below` stand in rows under the rest, tied to the core by a dashed line."""
    rows = max(len(upstream.boxes), len(downstream.boxes), 1)
    top_height = TITLE + rows * ROW + (TITLE if upstream.more or downstream.more else 0)
    below = [group for group in below if group.boxes]
    canvas = Canvas(WIDTH, top_height + sum(map(_band_height, below)), description)
    core_y = TITLE + (rows - 1) * ROW / 2

    for group, x in ((upstream, LEFT), (downstream, RIGHT)):
        top = TITLE + (rows - len(group.boxes)) * ROW / 2
        for place, box in enumerate(group.boxes):
            y = top + place * ROW
            start, end = ((x, y), (MIDDLE, core_y)) if x == LEFT else ((MIDDLE, core_y), (x, y))
            _arrow(canvas, start[0] + BOX_WIDTH, start[1] + BOX_HEIGHT / 2, end[0], end[1] + BOX_HEIGHT / 2)
            _box(canvas, x, y, box)
        if group.boxes:
            _caption(canvas, x, top - 10, group.title)
        if group.more:
            _caption(canvas, x, top + len(group.boxes) * ROW + 8, group.more)
    _caption(canvas, MIDDLE, core_y - 10, core.title)
    _box(canvas, MIDDLE, core_y, core.boxes[0], stroke=PRIMARY, stroke_width=2)

    if below:
        centre = MIDDLE + BOX_WIDTH / 2
        canvas.line(centre, core_y + BOX_HEIGHT, centre, top_height + 6, LINK, stroke_dasharray="4 3")
    for group in below:
        _band(canvas, top_height + 6, group)
        top_height += _band_height(group)
    return canvas.render(role="group")


def _band_height(group: Group) -> int:
    return TITLE + 8 + ROW * -(-len(group.boxes) // 3)


def _band(canvas: Canvas, top: float, group: Group) -> None:
    canvas.line(0, top, WIDTH, top, LINK, stroke_dasharray="4 3")
    _caption(canvas, MIDDLE, top + 19, " · ".join(filter(None, [group.title, group.more])))
    for place, box in enumerate(group.boxes):
        _box(canvas, (MIDDLE, LEFT, RIGHT)[place % 3], top + TITLE + 2 + place // 3 * ROW, box)


def _caption(canvas: Canvas, x: float, y: float, words: str) -> None:
    canvas.text(x + BOX_WIDTH / 2, y, words, anchor="middle", fill=MUTED)


def _arrow(canvas: Canvas, x1: float, y1: float, x2: float, y2: float) -> None:
    bend = (x1 + x2) / 2
    canvas.add("path", d=f"M{x1:g} {y1:g}C{bend:g} {y1:g} {bend:g} {y2:g} {x2 - 7:g} {y2:g}", fill="none", stroke=LINK)
    canvas.path([(x2, y2), (x2 - 8, y2 - 4), (x2 - 8, y2 + 4)], closed=True, fill=LINK)


def _box(canvas: Canvas, x: float, y: float, box: Box, stroke: str = LINK, stroke_width: int = 1) -> None:
    badge = max(40, text_width(box.grade, 13) + 14)
    left, room = x + badge + 18, BOX_WIDTH - badge - 24
    parts = [
        element("title", box.name),
        element(
            "rect",
            x=x,
            y=y,
            width=BOX_WIDTH,
            height=BOX_HEIGHT,
            rx=6,
            fill=PAPER,
            stroke=stroke,
            stroke_width=stroke_width,
        ),
        element("rect", x=x + 9, y=y + 14, width=badge, height=24, rx=4, fill=BAND_COLOURS.get(box.band, GRID)),
        element(
            "text",
            box.grade,
            x=x + 9 + badge / 2,
            y=y + 31,
            text_anchor="middle",
            font_size=13,
            fill=PAPER if box.band else MUTED,
        ),
        element("text", fit(box.name, room, 13), x=left, y=y + 22, font_size=13, fill=PRIMARY if box.url else INK),
        element("text", fit(box.detail, room, 11), x=left, y=y + 40, font_size=11, fill=MUTED),
    ]
    if box.url:
        canvas.add("a", mark_safe("".join(parts)), href=box.url)
    else:
        canvas.add("g", mark_safe("".join(parts)))
