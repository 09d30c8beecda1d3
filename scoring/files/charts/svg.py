"""A canvas that escapes everything put on it."""

import re
import unicodedata
from collections.abc import Iterable

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

INK, MUTED, GRID, PAPER = "#1c2733", "#566372", "#dde3ea", "#ffffff"
PRIMARY, GOOD, WARN, BAD = "#1f5288", "#23704a", "#96600a", "#b0302b"
SERIES = (PRIMARY, WARN, GOOD, "#70479c", BAD, "#0f7482", MUTED)
# By `MasterGrade.band`.
BAND_COLOURS = {"strong": GOOD, "fair": PRIMARY, "weak": WARN, "poor": BAD, "default": INK}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def text_width(text: object, size: float = 12) -> float:
    return size * sum(1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.56 for letter in str(text))


def fit(text: object, width: float, size: float = 12) -> str:
    """The text, cut short with an ellipsis if it is wider than `width`."""
    whole = shown = str(text)
    while shown and text_width(shown if shown == whole else f"{shown}…", size) > width:
        shown = shown[:-1]
    return whole if shown == whole else f"{shown.rstrip()}…"


def _value(value: object) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".") if isinstance(value, float) else escape(_NOT_XML.sub("", str(value)))


def element(tag: str, content: object = "", **attributes: object) -> SafeString:
    """One element. `stroke_width` becomes `stroke-width`; content is escaped unless it came from here."""
    written = "".join(f' {name.rstrip("_").replace("_", "-")}="{_value(value)}"' for name, value in attributes.items())
    inner = content if isinstance(content, SafeString) else _value(str(content))
    return mark_safe(f"<{tag}{written}>{inner}</{tag}>")


class Canvas:
    def __init__(self, width: float, height: float, description: object) -> None:
        self.width, self.height, self.description = width, height, description
        self._parts: list[str] = []

    def add(self, tag: str, content: object = "", **attributes: object) -> None:
        self._parts.append(element(tag, content, **attributes))

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str = GRID, **attributes: object) -> None:
        self.add("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **attributes)

    def rect(self, x: float, y: float, width: float, height: float, fill: str, **attributes: object) -> None:
        self.add("rect", x=x, y=y, width=max(width, 0), height=max(height, 0), fill=fill, **attributes)

    def circle(self, x: float, y: float, radius: float, fill: str, **attributes: object) -> None:
        self.add("circle", cx=x, cy=y, r=radius, fill=fill, **attributes)

    def path(self, points: Iterable[tuple[float, float]], *, closed: bool = False, **attributes: object) -> None:
        written = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        self.add("polygon" if closed else "polyline", points=written, **{"fill": "none", **attributes})

    def text(
        self,
        x: float,
        y: float,
        words: object,
        *,
        anchor: str = "start",
        size: float = 12,
        fill: str = INK,
        **more: object,
    ) -> None:
        self.add("text", words, x=x, y=y, text_anchor=anchor, font_size=size, fill=fill, **more)

    def render(self, role: str = "img") -> SafeString:
        return element(
            "svg",
            mark_safe("".join(self._parts)),
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"0 0 {self.width:g} {self.height:g}",
            width=self.width,
            height=self.height,
            class_="chart",
            role=role,
            aria_label=self.description,
            # The PDF's bundled font has this weight only.
            font_weight=500,
        )
