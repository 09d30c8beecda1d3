"""Which of a round's matrices count, and the weights that they give. Pages, export and adoption all read this."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from scoring.files.cases.judgements import read_cell
from scoring.methods.case import Judgement, Node, Repair, Weighting
from scoring.methods.experts import ExpertWeights, weigh_experts
from scoring.methods.panel import GROUP_RULES, PanelWeights, combine
from scoring.methods.spread import Spread, spreads
from scoring.models.panels import Assignment, Panel, Round
from scoring.models.responses import Comparison, RepairProposal
from scoring.services.experts import answering, comparisons, repairs
from scoring.services.systems import versions

from . import panels

# The name of an agreed matrix in a case file.
AGREED = "panel"


class State(models.TextChoices):
    WAITING = "waiting", _("Not started")
    STARTED = "started", _("Not submitted")
    INCOMPLETE = "incomplete", _("Has pairs still to answer")
    ABSTAINED = "abstained", _("Skipped every pair")
    FAILING = "failing", _("Fails the consistency test")
    LEFT_OUT = "left-out", _("Left out by the admin")
    OVERRULED = "overruled", _("The agreed matrix stands in its place")
    USABLE = "usable", _("Usable")


@dataclass(eq=False)
class Seat:
    """An expert on a panel. Their number is their place in the order of assignment."""

    assignment: Assignment
    label: str
    handed_in: bool
    # By node code, for the nodes of the tally that the expert is asked.
    matrices: dict[str, "Matrix"] = field(default_factory=dict)

    @cached_property
    def submitted(self) -> bool:
        """False again once a change to the tree has left something to answer."""
        return self.handed_in and all(matrix.progress.complete for matrix in self.matrices.values())

    @cached_property
    def answered(self) -> int:
        return sum(matrix.progress.answered for matrix in self.matrices.values())

    @cached_property
    def asked(self) -> int:
        return sum(matrix.progress.asked for matrix in self.matrices.values())

    def __str__(self) -> str:
        return f"{self.label} {self.assignment.expert}"


@dataclass(eq=False)
class Matrix:
    """One expert's answers about one node; without a seat, the agreed matrix."""

    seat: Seat | None
    comparison: Comparison | None
    cells: list[Any]
    progress: answering.NodeProgress
    # The latest that AGA-CAHP made of these answers, in any state.
    proposal: RepairProposal | None
    judgement: Judgement | None = None
    # These two are None until the answered pairs link all items. `weighed` has the repair, and `given` has not.
    given: ExpertWeights | None = None
    weighed: ExpertWeights | None = None
    state: State = State.WAITING

    @property
    def label(self) -> str:
        return self.seat.label if self.seat else AGREED

    @property
    def answers(self) -> comparisons.Answers:
        return self.comparison.answers if self.comparison else {}

    @property
    def outcome(self) -> dict[str, Any] | None:
        """The accepted repair with its figures."""
        accepted = self.proposal and self.proposal.state == RepairProposal.State.ACCEPTED
        return self.proposal.outcome if self.proposal and accepted else None

    @property
    def repair(self) -> dict[str, Any] | None:
        """The accepted repair as a case file holds it."""
        return {key: self.outcome[key] for key in ("upper", "weights")} if self.outcome else None

    @property
    def beyond_repair(self) -> bool:
        return self.proposal is not None and self.proposal.state == RepairProposal.State.IMPOSSIBLE

    def __str__(self) -> str:
        return str(self.seat or _("Agreed matrix"))


@dataclass(frozen=True)
class Part:
    """What the panel rule made of one usable matrix. Clusters are numbered from 1."""

    share: float
    cluster: int | None
    deviation: float | None


@dataclass(eq=False)
class NodeTally:
    node: Node
    weighting: Weighting
    matrices: list[Matrix]

    @property
    def title(self) -> str:
        return f"{self.node.code} {self.node.name}".strip()

    @cached_property
    def usable(self) -> list[Matrix]:
        return self.having(State.USABLE)

    @cached_property
    def failing(self) -> list[Matrix]:
        return self.having(State.FAILING)

    @cached_property
    def agreed(self) -> Matrix | None:
        return next((matrix for matrix in self.matrices if matrix.seat is None), None)

    def having(self, *states: State) -> list[Matrix]:
        return [matrix for matrix in self.matrices if matrix.state in states]

    @cached_property
    def result(self) -> PanelWeights | None:
        """By the draft's own rule. Its experts are those of `usable`, in that order."""
        return self.under(self.weighting.group)

    @cached_property
    def parts(self) -> dict[Matrix, Part]:
        if not (result := self.result):
            return {}
        return {
            matrix: Part(
                float(result.shares[place]),
                int(result.clustering.labels[place]) + 1 if result.clustering else None,
                None if result.deviations is None else float(result.deviations[place]),
            )
            for place, matrix in enumerate(self.usable)
        }

    def weighting_for(self, rule: str) -> Weighting:
        """The draft's threshold is on its own rule's scale, so the other rules take their defaults."""
        return self.weighting if rule == self.weighting.group else replace(self.weighting, group=rule, threshold=None)

    def under(self, rule: str) -> PanelWeights | None:
        experts = [matrix.weighed for matrix in self.usable if matrix.weighed]
        return combine(experts, self.weighting_for(rule)) if experts else None

    @cached_property
    def by_rule(self) -> dict[str, PanelWeights | None]:
        return {rule: self.result if rule == self.weighting.group else self.under(rule) for rule in GROUP_RULES}

    @cached_property
    def spreads(self) -> dict[tuple[Node, Node], Spread]:
        """Over the answers, as given, of all experts who submitted and were not left out."""
        heard = self.having(State.USABLE, State.FAILING, State.OVERRULED, State.INCOMPLETE)
        judgements = [matrix.judgement for matrix in heard if matrix.seat and matrix.judgement]
        children = self.node.children
        pairs = [(first, second) for place, first in enumerate(children, 1) for second in children[place:]]
        found = zip(pairs, spreads(judgements), strict=True) if judgements else ()
        return {pair: spread for pair, spread in found if spread}


@dataclass(eq=False)
class Tally:
    panel: Panel
    round: Round
    weighting: Weighting
    seats: list[Seat]
    nodes: list[NodeTally]

    @property
    def blocked(self) -> list[Node]:
        return [each.node for each in self.nodes if not each.usable]

    @property
    def failing(self) -> list[Matrix]:
        return [matrix for each in self.nodes for matrix in each.failing]

    @property
    def counted(self) -> list[Seat]:
        return [seat for seat in self.seats if not seat.assignment.left_out_because]

    @property
    def awaited(self) -> list[Seat]:
        return [seat for seat in self.counted if not seat.submitted]

    @property
    def submitted(self) -> list[Seat]:
        return [seat for seat in self.counted if seat.submitted]


def tally(panel: Panel, round: Round | None = None, nodes: Iterable[Node] | None = None) -> Tally:
    """Of the current round and all covered nodes, unless others are given. The tree is the version's as it is now."""
    round = round or panel.current_round()
    nodes = panels.covered(panel) if nodes is None else list(nodes)
    system = versions.load(panel.version).system
    weighting = system.weighting
    seats = [
        Seat(each, f"E{number}", bool(each.submitted_at) if round.submitted is None else each.pk in round.submitted)
        for number, each in enumerate(panel.assignments.select_related("expert__user").order_by("pk"), 1)
    ]
    round.panel = panel
    rows = list(round.comparisons.filter(node__in=[node.code for node in nodes]).defer("updated_at"))
    stored = {(row.assignment_id, row.node): row for row in rows}
    proposals = repairs.current_for(rows, system)

    def matrix(seat: Seat | None, node: Node) -> Matrix:
        row = stored.get((seat.assignment.pk if seat else None, node.code))
        progress = answering.node_progress(node, panel.short_mode and seat is not None, row)
        cells = comparisons.upper_cells(row.answers, node) if row else []
        made = Matrix(seat, row, cells, progress, proposals.get(row.pk) if row else None)
        if seat:
            seat.matrices[node.code] = made
        return made

    tallies = []
    for node in nodes:
        matrices = [matrix(None, node)] if (None, node.code) in stored else []
        matrices += [matrix(seat, node) for seat in seats if seat.assignment.covers(node.code)]
        _weigh(matrices, node, weighting)
        for each in matrices:
            each.state = _state(each, overruled=each.seat is not None and matrices[0].seat is None)
        tallies.append(NodeTally(node, weighting, matrices))
    return Tally(panel, round, weighting, seats, tallies)


@lru_cache(maxsize=4096)
def _bounds(cell: Any) -> tuple[float, float]:
    return read_cell(list(cell) if isinstance(cell, tuple) else cell)


def _judgement(cells: list[Any], label: str) -> Judgement:
    # A large panel has tens of thousands of cells, but few different ones.
    low, high = np.array([_bounds(tuple(cell) if isinstance(cell, list) else cell) for cell in cells]).T
    return Judgement(label, low, high)


def _weigh(matrices: list[Matrix], node: Node, weighting: Weighting) -> None:
    linked: dict[Matrix, Judgement] = {}
    for matrix in matrices:
        if matrix.cells:
            matrix.judgement = _judgement(matrix.cells, matrix.label)
            if matrix.progress.linked:
                linked[matrix] = matrix.judgement
    repaired = {
        matrix: replace(judgement, repair=Repair(_judgement(fix["upper"], "").low, np.array(fix["weights"])))
        for matrix, judgement in linked.items()
        if (fix := matrix.repair)
    }
    if linked:
        weighed = iter(weigh_experts([*linked.values(), *repaired.values()], node.children, weighting))
        for matrix in linked:
            matrix.given = matrix.weighed = next(weighed)
        for matrix in repaired:
            matrix.weighed = next(weighed)


def _state(matrix: Matrix, overruled: bool) -> State:
    if matrix.seat and matrix.seat.assignment.left_out_because:
        return State.LEFT_OUT
    if matrix.seat and not matrix.progress.answered:
        return State.WAITING
    if matrix.seat and not matrix.seat.handed_in:
        return State.STARTED
    if matrix.progress.abstained:
        return State.ABSTAINED
    if matrix.weighed is None or not matrix.progress.complete:
        return State.INCOMPLETE
    if overruled:
        return State.OVERRULED
    return State.USABLE if matrix.weighed.consistent else State.FAILING
