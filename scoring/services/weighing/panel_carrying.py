"""Starting a later version's panel from the one before it."""

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.methods.case import Node
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Assignment, Panel
from scoring.models.responses import Comparison
from scoring.services import audit
from scoring.services.experts import comparisons, links
from scoring.services.systems import versions

from . import delphi, panel_experts, panel_seats, panels

CARRIED = audit.action("panel.carried_over", gettext_noop("Carried over the last panel's experts and answers"))


def last_panel(version: IndexVersion) -> Panel | None:
    """The system's latest earlier panel that had experts."""
    earlier = Panel.objects.filter(version__system=version.system_id, version__number__lt=version.number)
    return earlier.filter(assignments__isnull=False).order_by("version__number").last()


def answers_carry(source: Panel, version: IndexVersion) -> bool:
    """Experts choose words, and on another scale the same number stands for other words."""
    return versions.load(source.version).system.weighting.scale == versions.load(version).system.weighting.scale


@transaction.atomic
def carry_over(*, actor: User, panel: Panel) -> list[Assignment]:
    """Seat the last panel's experts with the answers that still apply, so that they are asked the new pairs only."""
    panel = panels.lock_open(actor, panel)
    source = last_panel(panel.version)
    if source is None:
        raise Refusal("No earlier version of this index system had a panel of experts.")
    nodes = {node.code: node for node in panels.covered(panel)}
    free = panel_experts.assignable().exclude(assignments__panel=panel)
    old = source.assignments.filter(expert__in=free, left_out_because="").select_related("expert").order_by("pk")
    staying = [seat for seat in old if not seat.nodes or nodes.keys() & set(seat.nodes)]
    asked = {seat.expert: [code for code in seat.nodes if code in nodes] for seat in staying}
    seats = dict(zip(staying, panel_seats.add_seats(actor, panel, asked), strict=True))
    by_id = {before.pk: seat for before, seat in seats.items()}

    current, copies, carrying = panel.current_round(), {}, answers_carry(source, panel.version)
    for row in source.current_round().comparisons.filter(node__in=nodes) if carrying else ():
        if row.assignment_id in by_id and (answers := _still_applying(row.answers, nodes[row.node])):
            copies[row] = Comparison(
                round=current, assignment=by_id[row.assignment_id], node=row.node, answers=answers, asked=row.asked
            )
    delphi.copy_comparisons(copies)

    for before, seat in seats.items():
        seat.submitted_at = before.submitted_at if carrying else None
        seat.save(update_fields=["submitted_at"])
        links.issue(actor=actor, assignment=seat)
    audit.record(actor, CARRIED, panel, after={"from": source.pk, "experts": len(seats), "matrices": len(copies)})
    return list(seats.values())


def _still_applying(answers: comparisons.Answers, node: Node) -> comparisons.Answers:
    codes = {child.code for child in node.children}
    rows = {first: {code: row[code] for code in row if code in codes} for first, row in answers.items()}
    return {first: row for first, row in rows.items() if first in codes and row}
