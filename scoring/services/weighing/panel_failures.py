"""Dealing with all of a panel's failing matrices at once."""

from django.db import transaction
from django.utils import translation

from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.jobs import Job
from scoring.models.panels import Panel
from scoring.models.responses import RepairProposal
from scoring.services.experts import repairs

from . import panel_seats, panels
from .panel_tally import Seat, tally


@transaction.atomic
def return_failing(*, actor: User, panel: Panel) -> int:
    """Return their work to the experts who have a failing matrix, naming the nodes. Gives their number."""
    panel = panels.lock_open(actor, panel)
    failed: dict[Seat, list[str]] = {}
    for each in tally(panel).nodes:
        for matrix in each.failing:
            if matrix.seat:
                failed.setdefault(matrix.seat, []).append(each.node.code)
    if not failed:
        raise Refusal("No expert has a failing matrix.")
    names = {node.code: node for node in panels.covered(panel)}

    def note(codes: list[str], language: str) -> str:
        with translation.override(language):
            nodes = ", ".join(str(names[code]) for code in codes)
            return str(
                Message("Some of your answers contradict each other. Please look again at: %(nodes)s", nodes=nodes)
            )

    for seat, codes in failed.items():
        # The expert's language is not known here.
        panel_seats.hand_back(
            actor=actor, assignment=seat.assignment, note=f"{note(codes, 'zh-hans')}\n{note(codes, 'en')}"
        )
    return len(failed)


@transaction.atomic
def repair_failing(*, actor: User, panel: Panel) -> Job:
    """Repair every failing matrix in one background job. The repairs count as soon as they are found."""
    panel = panels.lock_open(actor, panel)
    rows = [matrix.comparison for matrix in tally(panel).failing if matrix.comparison]
    job = repairs.request(actor=actor, comparisons=rows, accept=True)
    if job is None:
        raise Refusal("No failing matrix is left that AGA-CAHP can repair.")
    return job


def running_repair(panel: Panel) -> Job | None:
    jobs = RepairProposal.objects.filter(comparison__round__panel=panel).values("job")
    return Job.objects.unfinished().filter(pk__in=jobs).order_by("pk").last()
