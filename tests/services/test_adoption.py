"""Adoption, further rounds, and carrying a panel over to the next version."""

import json

import pytest

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.services.experts import answering
from scoring.services.systems import editing_tree, publishing, versions
from scoring.services.weighing import adoption, delphi, panel_carrying, panel_failures, panel_seats, panels
from scoring.services.weighing.panel_tally import tally
from tests import builders, panelling
from tests.panelling import CIRCULAR, FALLING, RISING, SHAKY, due, enter, seat


@pytest.fixture
def panel(cast):
    return panelling.panel(cast)


def warnings(panel):
    panel.refresh_from_db()
    return " ".join(map(str, adoption.warnings_for(panel.version)))


def test_adopting_replaces_the_covered_weights_and_closes_the_panel(cast, panel):
    enter(cast, panel, Ann=FALLING, Bo=CIRCULAR, Cy=RISING)
    panel = adoption.adopt(actor=cast.admin, panel=panel)
    tree = panel.version.definition["tree"]
    assert tree["judgements"] == [{"expert": "E1", "upper": FALLING.split()}, {"expert": "E3", "upper": RISING.split()}]
    assert "weights" not in tree
    assert "Ann" not in json.dumps(panel.version.definition)
    assert not panel.is_open
    weights = versions.load(publishing.publish(actor=cast.admin, version=panel.version)).weights.children
    assert (weights["R"], weights["G"]) == (pytest.approx([5 / 14, 4 / 14, 5 / 14]), pytest.approx([0.5, 0.5]))
    logged = AuditEntry.objects.get(action="panel.adopted").after
    assert (logged["experts"]["E2"], logged["not_counted"]) == ("Bo", {"R": {"E2": "failing"}})


def test_an_expert_has_one_number_across_nodes(cast):
    panel = panelling.panel(cast, nodes=None)
    enter(cast, panel, Ann=FALLING, Bo=RISING)
    enter(cast, panel, "G", Bo="3")
    group = adoption.adopt(actor=cast.admin, panel=panel).version.definition["tree"]["children"][0]
    assert group["judgements"] == [{"expert": "E2", "upper": ["3"]}]


def test_adoption_names_each_node_without_a_usable_matrix(cast):
    panel = panelling.panel(cast, nodes=None)
    enter(cast, panel, Ann=CIRCULAR)
    with pytest.raises(Refusal) as refused:
        adoption.adopt(actor=cast.admin, panel=panel)
    assert str(refused.value) == "R Item R has no usable matrix.\nG Item G has no usable matrix."
    panel.refresh_from_db()
    assert panel.is_open
    assert panel.version.revision == 0


@pytest.mark.parametrize("repaired", ["matrix", "weights"])
def test_a_repair_is_adopted_beside_the_answers_and_gives_the_weights_shown(cast, panel, repaired):
    panelling.set_rules(cast, panel, repaired=repaired)
    enter(cast, panel, Ann=SHAKY, Bo="2 - 3")
    panel_failures.repair_failing(actor=cast.admin, panel=panel)
    builders.run_jobs()
    shown = tally(panel).nodes[0].result.weights
    version = publishing.publish(actor=cast.admin, version=adoption.adopt(actor=cast.admin, panel=panel).version)
    ann, bo = version.definition["tree"]["judgements"]
    assert (ann["upper"], set(ann["repair"]), bo["upper"]) == (SHAKY.split(), {"upper", "weights"}, ["2", None, "3"])
    assert versions.load(version).weights.children["R"] == pytest.approx(shown)


def test_answers_that_arrive_while_the_admin_looks_are_not_adopted_unseen(cast, panel):
    enter(cast, panel, Ann=FALLING)
    seen = adoption.fingerprint(tally(panel))
    enter(cast, panel, Bo=RISING)
    with pytest.raises(Refusal, match="changed while you were looking"):
        adoption.adopt(actor=cast.admin, panel=panel, seen=seen)


def test_changes_after_adoption_are_told_apart(cast, panel):
    enter(cast, panel, Ann=FALLING)
    assert "has not been adopted" in warnings(panel)
    adoption.adopt(actor=cast.admin, panel=panel)
    panels.reopen(actor=cast.admin, panel=panel)
    assert warnings(panel) == ""
    enter(cast, panel, Bo=RISING, Cy=RISING)
    assert warnings(panel) == "The answers that count under R changed after adoption."
    adoption.adopt(actor=cast.admin, panel=panel)
    assert warnings(panel) == ""
    panelling.set_rules(cast, panel, group="filter")
    assert "The draft changed after adoption" in warnings(panel)
    adoption.adopt(actor=cast.admin, panel=panel)
    panelling.add_leaf(cast, panel)
    assert "the weights under R are not those adopted" in warnings(panel)


@pytest.mark.parametrize("repaired", ["matrix", "weights"])
def test_reordering_keeps_a_repair_and_is_no_change_to_what_was_adopted(cast, panel, repaired):
    panelling.set_rules(cast, panel, repaired=repaired)
    enter(cast, panel, Ann=SHAKY, Bo=FALLING)
    panel_failures.repair_failing(actor=cast.admin, panel=panel)
    builders.run_jobs()
    g, x, y = tally(adoption.adopt(actor=cast.admin, panel=panel)).nodes[0].result.weights
    panelling.edit(cast, panel, editing_tree.shift_node, code="G", steps=2)
    assert tally(panel).nodes[0].result.weights == pytest.approx([x, y, g])
    assert warnings(panel) == ""


def test_answers_stay_with_the_scale_that_they_were_given_on(cast, panel):
    panelling.set_rules(cast, panel, scale=5)
    enter(cast, panel, Ann=FALLING)
    with pytest.raises(Refusal, match="answered on the present scale"):
        panelling.set_rules(cast, panel, scale=9)
    draft = versions.create_draft(actor=cast.admin, definition=panelling.definition(), system=panel.version.system)
    (ann,) = panel_carrying.carry_over(actor=cast.admin, panel=panelling.panel(cast, draft))
    assert (answering.progress(ann).answered, ann.submitted_at) == (0, None)


def test_a_further_round_keeps_the_last_and_shows_its_median_and_quartiles(cast, panel):
    enter(cast, panel, Ann="1 1 1", Bo="4 4 1", Cy="9 - 1", Di="1/9 1 9")
    panel_seats.leave_out(actor=cast.admin, assignment=seat(panel, "Di"), reason="Answered for another bank")
    node = panels.covered(panel)[0]
    assert delphi.feedback(seat(panel, "Ann"), node) == {}
    delphi.open_round(actor=cast.admin, panel=panel, due_on=due(20))
    assert tally(panel).blocked
    assert answering.progress(seat(panel, "Ann")).answered == 3
    enter(cast, panel, replace=True, Ann=FALLING)

    told = delphi.feedback(seat(panel, "Ann"), node)
    three, two = told["G", "X"], told["G", "Y"]
    assert (three.count, three.own) == (3, "1")
    assert (three.low, three.median, three.high) == pytest.approx((2, 4, 6))
    assert (two.count, two.median, two.low, two.high) == (2, None, None, None)
    assert [matrix.cells[0] for matrix in tally(panel, panel.rounds.get(number=1)).nodes[0].usable] == ["1", "4", "9"]
    assert tally(panel).nodes[0].result.weights == pytest.approx([4 / 7, 2 / 7, 1 / 7])


def test_a_repair_follows_its_answers_into_the_next_round(cast, panel):
    enter(cast, panel, Ann=SHAKY)
    panel_failures.repair_failing(actor=cast.admin, panel=panel)
    builders.run_jobs()
    delphi.open_round(actor=cast.admin, panel=panel, due_on=due())
    with pytest.raises(Refusal, match="Nobody has submitted"):
        delphi.open_round(actor=cast.admin, panel=panel, due_on=due())
    panel_seats.take_as_submitted(actor=cast.admin, assignment=seat(panel, "Ann"))
    assert tally(panel).nodes[0].usable[0].repair


def test_the_next_version_asks_the_same_experts_the_new_pairs_only(cast):
    panel = panelling.panel(cast, nodes=None)
    enter(cast, panel, Ann=FALLING, Cy=RISING)
    enter(cast, panel, "G", Ann="3", Bo="2")
    panel_seats.leave_out(actor=cast.admin, assignment=seat(panel, "Cy"), reason="Left the field")
    first = publishing.publish(actor=cast.admin, version=adoption.adopt(actor=cast.admin, panel=panel).version)
    definition = panelling.with_new_leaf(first.definition)
    definition["tree"]["children"].reverse()
    later = panelling.panel(
        cast, versions.create_draft(actor=cast.admin, definition=definition, system=first.system), None
    )

    ann, bo = map(answering.progress, panel_carrying.carry_over(actor=cast.admin, panel=later))
    assert (ann.answered, ann.asked, ann.submitted) == (4, 7, False)
    assert (bo.answered, bo.asked, bo.submitted) == (1, 1, True)
    root, group = tally(later).nodes
    assert root.matrices[0].cells == [None, None, None, "1/2", "1/4", "1/2"]
    assert len(group.usable) == 2
