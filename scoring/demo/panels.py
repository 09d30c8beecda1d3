"""The papers' judgements as adopted panels, and one open panel of made-up experts."""

from datetime import timedelta

from django.utils import timezone

from scoring.files.panels import AGREED, Entered, Person
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Expert, Panel
from scoring.presets import load_preset
from scoring.services.experts.comparisons import judgement_from
from scoring.services.systems import publishing, versions
from scoring.services.weighing import adoption, panel_entries, panel_experts, panel_seats, panels

from .people import Cast

# Made-up upper triangles for the nodes of Luo and Chen's tree. The fourth expert's A2 fails the consistency test.
MADE_UP = (
    {"A": "1/2 3 5", "A1": "1 1/2 3 1/2 3 5", "A2": "2 3 1/2 2 1/4 1/5", "A3": "2"},
    {"A": "1/2 2 4", "A1": "2 1/2 3 1/3 2 5", "A2": "2 4 1/2 2 1/3 1/6", "A3": "3"},
    {"A": "3 5 2", "A1": "1/3 1/2 2 2 5 3", "A2": "1 2 1/3 2 1/3 1/5", "A3": "1"},
    {"A": "1/3 2 5", "A1": "1 1/3 2 1/2 3 6", "A2": "3 2 1/2 4 1/3 1/3", "A3": "2"},
)


def load(cast: Cast) -> None:
    for key, draft in cast.versions.items():
        _adopt_the_papers_judgements(cast, draft)
        cast.versions[key] = publishing.publish(actor=cast.admin, version=draft)
    _open_a_further_panel(cast)


def _adopt_the_papers_judgements(cast: Cast, draft: IndexVersion) -> None:
    """Wu and Wang print weights only, so theirs has no panel. Only Liu and Sun print each expert's answers."""
    judged = [node for node in versions.load(draft).system.branches if node.judgements]
    if not judged:
        return
    codes = [node.code for node in judged]
    panel = panels.open_panel(actor=cast.admin, version=draft, due_on=timezone.localdate(), nodes=codes)
    entries = [
        Entered(
            Person(f"论文专家 Paper expert {number:02}", "刘长义、孙刚 Liu and Sun (2011)")
            if len(node.judgements) > 1
            else AGREED,
            node,
            each,
        )
        for node in judged
        for number, each in enumerate(node.judgements, 1)
    ]
    outcome = panel_entries.enter(actor=cast.admin, panel=panel, entries=entries)
    adoption.adopt(actor=cast.admin, panel=panel)
    for expert in outcome.added:
        panel_experts.save_expert(
            actor=cast.admin, expert=expert, name=expert.name, organisation=expert.organisation, is_active=False
        )


def _open_a_further_panel(cast: Cast) -> None:
    draft = versions.create_draft(actor=cast.admin, definition=load_preset("luo"), system=cast.versions["luo"].system)
    due_on = timezone.localdate() + timedelta(days=10)
    panel = panels.open_panel(actor=cast.admin, version=draft, due_on=due_on, on_failure=Panel.OnFailure.REPAIR)
    nodes = versions.load(draft).system.nodes
    entries = [
        Entered(Person(f"演示专家 Demo expert {number}"), nodes[code], judgement_from(cells.split()))
        for number, answers in enumerate(MADE_UP, 1)
        for code, cells in answers.items()
    ]
    panel_entries.enter(actor=cast.admin, panel=panel, entries=entries)
    panel_seats.assign(actor=cast.admin, panel=panel, experts=[Expert.objects.get(user=cast.expert)], nodes=["A", "A1"])
