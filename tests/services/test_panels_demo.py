import pytest

from scoring.demo import panels, people, systems
from scoring.files.cases import read_case
from scoring.methods.weights import weigh_tree
from scoring.models.panels import Panel
from scoring.presets import load_preset
from scoring.services.experts import answering
from scoring.services.systems import versions
from scoring.services.weighing.panel_tally import tally


def test_the_demo_adopts_the_papers_weights_and_leaves_work_to_do(db):
    cast = people.create_cast("any password")
    systems.load(cast)
    panels.load(cast)
    for key, version in cast.versions.items():
        assert not version.is_draft
        assert versions.load(version).weights.overall == pytest.approx(
            weigh_tree(read_case(load_preset(key)).system).overall, abs=1e-12
        )
    assert Panel.objects.exclude(adopted_at=None).count() == 4
    assert len(tally(Panel.objects.get(closed_at=None)).failing) == 1
    assert [task.progress.asked for task in answering.tasks_of(cast.expert)] == [9]
