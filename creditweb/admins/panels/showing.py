"""A tally arranged for the templates."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from scoring.files import labels
from scoring.files.charts.dendrogram import dendrogram
from scoring.files.panels import written
from scoring.methods.case import Judgement, Node, Weighting
from scoring.methods.consistency import CR_LIMIT
from scoring.methods.panel import cluster_experts
from scoring.services.experts import comparisons
from scoring.services.systems import versions
from scoring.services.weighing import adoption
from scoring.services.weighing.panel_tally import Matrix, NodeTally, Seat, State, Tally

TONES = {State.USABLE: "good", State.FAILING: "bad", State.INCOMPLETE: "warn", State.STARTED: "info"}
_MOST_DISPUTED = 5


def ratio(value: float) -> str:
    """A judgement as people say it: 3, or 1/3."""
    return f"{value:.3g}" if value > 0.9995 else f"1/{1 / value:.3g}"


def cr(value: float) -> str:
    """A consistency ratio, never rounded up to the limit that it passes."""
    return f"{min(value, CR_LIMIT - 0.001) if value < CR_LIMIT else value:.3f}"


def rules_in_words(weighting: Weighting) -> str:
    rule = str(labels.GROUP_RULES[weighting.group])
    if weighting.group in ("cluster", "filter"):
        rule += f" ({weighting.group_threshold:g})"
    return f"{labels.PRIORITIES[weighting.priority]} · RI: {labels.RANDOM_INDEXES[weighting.ri]} · {rule}"


def progress_rows(found: Tally) -> list[tuple[Seat, str]]:
    """Each expert with their cells as HTML, since a template is too slow for 200 experts by 20 nodes."""
    words = {state: str(state.label) for state in State}
    marks = {State.USABLE: "✓", State.FAILING: "✗", State.OVERRULED: "(✓)", State.ABSTAINED: "–", State.LEFT_OUT: "–"}
    repaired, not_asked = _("Repaired"), _("Not asked")
    made: dict[tuple[str, str, str], str] = {}

    def cell(matrix: Matrix | None) -> str:
        if matrix is None:
            look = ("none", not_asked, "")
        elif matrix.state == State.USABLE and matrix.outcome:
            look = ("good", repaired, "✓*")
        else:
            mark = marks.get(matrix.state) or f"{matrix.progress.answered}/{matrix.progress.asked}"
            look = (TONES.get(matrix.state, "plain"), words[matrix.state], mark)
        if look not in made:
            made[look] = format_html(
                '<td class="cell-{0}" title="{1}">{2}<span class="visually-hidden"> {1}</span></td>', *look
            )
        return made[look]

    return [
        (seat, format_html_join("", "{}", ((cell(seat.matrices.get(each.node.code)),) for each in found.nodes)))
        for seat in found.seats
    ]


@dataclass
class WeightRow:
    child: Node
    in_draft: float | None
    weight: float | None
    others: list[float | None]

    @property
    def change(self) -> float | None:
        """In percentage points."""
        return None if self.in_draft is None or self.weight is None else 100 * (self.weight - self.in_draft)


def weight_rows(each: NodeTally, others: list[Any]) -> list[WeightRow]:
    """A row per child, with its weight in each of the `others`, which are results or None."""
    in_draft = adoption.draft_weights(each.node, each.weighting)
    return [
        WeightRow(
            child,
            None if in_draft is None else float(in_draft[place]),
            float(each.result.weights[place]) if each.result else None,
            [float(result.weights[place]) if result else None for result in others],
        )
        for place, child in enumerate(each.node.children)
    ]


def node_rows(found: Tally) -> list[tuple[NodeTally, int]]:
    depths = versions.load(found.panel.version).system.depths
    return [(each, depths[each.node.code] + 1) for each in found.nodes]


def verdict(matrix: Matrix, each: NodeTally | None = None) -> tuple[str, str]:
    """A tone, and in words whether the matrix counts and why not."""
    part = each.parts.get(matrix) if each else None
    if each and part and not part.share:
        slots = {"deviation": f"{part.deviation:.3f}", "threshold": f"{each.weighting.group_threshold:g}"}
        return "warn", _("Dropped as an outlier: deviation %(deviation)s is above %(threshold)s") % slots
    if matrix.state == State.LEFT_OUT and matrix.seat:
        return "", f"{matrix.state.label}: {matrix.seat.assignment.left_out_because}"
    if matrix.state == State.FAILING and matrix.beyond_repair:
        return "bad", _("Fails, and is beyond AGA-CAHP's repair")
    if matrix.state == State.USABLE and matrix.outcome:
        return "good", _("Repaired")
    return TONES.get(matrix.state, ""), str(matrix.state.label)


def workings(each: NodeTally) -> dict[str, Any]:
    disputed = sorted(each.spreads.items(), key=lambda item: -item[1].disagreement)
    context: dict[str, Any] = {
        "each": each,
        "matrices": [(matrix, each.parts.get(matrix), *verdict(matrix, each)) for matrix in each.matrices],
        "disputed": [(*pair, spread) for pair, spread in disputed[:_MOST_DISPUTED] if spread.disagreement > 1e-9],
    }
    if each.result and len(each.usable) > 1:
        threshold = each.weighting_for("cluster").group_threshold
        profiles = np.array([expert.profile for expert in each.result.experts])
        clustering = each.result.clustering or cluster_experts(profiles, threshold)
        clusters: dict[int, list[Matrix]] = {}
        for matrix, label in zip(each.usable, clustering.labels.tolist(), strict=True):
            clusters.setdefault(label + 1, []).append(matrix)
        context |= {"clusters": clusters, "dendrogram": dendrogram(clustering, list(map(str, each.usable)), threshold)}
    return context


def cells_written(judgement: Judgement | None) -> list[str]:
    return list(map(written, judgement.low.tolist(), judgement.high.tolist())) if judgement else []


def answer_rows(matrix: Matrix, node: Node) -> list[tuple[Node, Node, str, float | None]]:
    """Each pair with the answer as given, and as repaired."""
    fixed = matrix.outcome["upper"] if matrix.outcome else [None] * len(matrix.cells)
    return [
        (
            first,
            second,
            cell or (_("Skipped") if comparisons.is_answered(matrix.answers, first.code, second.code) else ""),
            after,
        )
        for (first, second), cell, after in zip(
            combinations(node.children, 2), cells_written(matrix.judgement), fixed, strict=False
        )
    ]
