"""A version's tree as the rows of a table."""

from collections.abc import Iterator
from dataclasses import dataclass

from scoring.files import labels
from scoring.files.cases import Document
from scoring.files.charts.curve import curve_of
from scoring.methods.case import Node
from scoring.models.indexes import IndexVersion
from scoring.services.systems import editing_tree, versions
from scoring.services.systems import version_wording as wording


@dataclass(frozen=True)
class Row:
    node: Node
    depth: int
    is_group: bool
    weight: float | None
    overall: float | None
    is_first: bool
    is_last: bool

    @property
    def source(self) -> object:
        return labels.SOURCE_KINDS[self.node.source.kind]

    @property
    def source_detail(self) -> str:
        return wording.source_detail(self.node.source)

    @property
    def missing(self) -> object:
        return labels.MISSING_RULES[self.node.missing]

    @property
    def curve(self) -> list[tuple[str, str]]:
        unit = wording.unit_of(self.node.source, self.node.unit)
        return wording.curve_words(curve_of(self.node), unit)


def rows_of(version: IndexVersion) -> list[Row]:
    nodes, weights = versions.load(version).system.nodes, editing_tree.known_weights(version.definition)

    def visit(siblings: list[Document], depth: int, above: float | None) -> Iterator[Row]:
        for place, part in enumerate(siblings):
            weight = weights.get(part["code"])
            overall = None if weight is None or above is None else weight * above
            ends = place == 0, place == len(siblings) - 1
            yield Row(nodes[part["code"]], depth, editing_tree.is_group(part), weight, overall, *ends)
            yield from visit(part.get("children") or [], depth + 1, overall)

    return list(visit([version.definition["tree"]], 0, 1.0))
