"""Who clustered with whom: experts down the side, and their similarity falling to the right."""

from collections.abc import Sequence

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from scoring.methods.panel import Clustering

from .svg import BAD, MUTED, SERIES, Canvas, fit

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 560, 170, 28, 26, 44


def leaf_order(clustering: Clustering) -> list[int]:
    """The experts in an order in which no branches cross."""
    count = len(clustering.labels)
    order, waiting = [], [2 * count - 2]
    while waiting:
        item = waiting.pop()
        if item < count:
            order.append(item)
        else:
            waiting += sorted(map(int, clustering.merges[item - count, :2]), reverse=True)
    return order


def dendrogram(clustering: Clustering, names: Sequence[str], threshold: float) -> SafeString:
    count, cut = len(names), 1 - threshold
    step = 22 if count <= 30 else 14
    floor = _TOP + step * count
    canvas = Canvas(_WIDTH, floor + _BOTTOM, _("Dendrogram of the experts' weights"))
    span = 1.08 * max(float(clustering.merges[:, 2].max(initial=0)), cut, 1e-3)

    def across(height: float) -> float:
        return _LEFT + (_WIDTH - _LEFT - _RIGHT) * height / span

    for tick in range(5):
        height = span * tick / 4
        canvas.line(across(height), _TOP, across(height), floor)
        label = f"{1 - height:.{4 if span < 0.01 else 3}f}"
        canvas.text(across(height), floor + 15, label, anchor="middle", size=11, fill=MUTED)
    canvas.text(across(span / 2), floor + 35, _("Cosine similarity"), anchor="middle", size=11, fill=MUTED)

    # By expert, then by merge as SciPy numbers them: where its line starts, and its colour.
    tips: dict[int, tuple[float, float, str]] = {}
    for row, expert in enumerate(leaf_order(clustering)):
        y, colour = _TOP + step * (row + 0.5), SERIES[clustering.labels[expert] % len(SERIES)]
        tips[expert] = (_LEFT, y, colour)
        canvas.text(_LEFT - 10, y + 4, fit(names[expert], _LEFT - 14, 11), anchor="end", size=11)
        canvas.circle(_LEFT, y, 3, colour)
    for number, (first, second, height, _size) in enumerate(clustering.merges.tolist(), count):
        (x1, y1, colour), (x2, y2, _other), x = tips[int(first)], tips[int(second)], across(height)
        colour = colour if height <= cut + 1e-12 else MUTED
        canvas.path([(x1, y1), (x, y1), (x, y2), (x2, y2)], stroke=colour, stroke_width=1.5)
        tips[number] = (x, (y1 + y2) / 2, colour)

    canvas.line(across(cut), _TOP - 6, across(cut), floor, BAD, stroke_dasharray="4 3")
    words = _("Threshold %(value)s") % {"value": f"{threshold:g}"}
    canvas.text(across(cut), _TOP - 11, words, anchor="end" if cut > span * 0.8 else "middle", size=11, fill=BAD)
    return canvas.render()
