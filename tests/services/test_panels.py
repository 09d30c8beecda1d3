"""Opening a panel, its experts, and which matrices count."""

import pytest

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.panels import Expert
from scoring.services.experts import answering, comparisons, links
from scoring.services.systems import versions
from scoring.services.weighing import panel_entries, panel_experts, panel_failures, panel_seats, panels
from scoring.services.weighing.panel_tally import State, tally
from tests import builders, panelling
from tests.panelling import CIRCULAR, FALLING, RISING, SHAKY, due, enter, seat


@pytest.fixture
def panel(cast):
    return panelling.panel(cast)


def states(panel):
    return [matrix.state for matrix in tally(panel).nodes[0].matrices]


def weights(panel):
    return tally(panel).nodes[0].result.weights


def test_only_an_admin_opens_a_panel_once_and_on_a_draft(cast, panel):
    for actor, version, words in (
        (cast.officer, builders.draft(cast), "Only an admin"),
        (cast.admin, builders.published(cast), "is published"),
        (cast.admin, panel.version, "already has a panel"),
    ):
        with pytest.raises(Refusal, match=words):
            panels.open_panel(actor=actor, version=version, due_on=due())


@pytest.mark.parametrize(
    ("options", "field"), [({"due_on": due(-1)}, "due_on"), ({"nodes": []}, "nodes"), ({"nodes": ["U11"]}, "nodes")]
)
def test_a_past_day_or_a_node_with_nothing_to_compare_is_refused(cast, options, field):
    with pytest.raises(Refusal) as refused:
        panels.open_panel(actor=cast.admin, version=builders.draft(cast), **{"due_on": due(), **options})
    assert refused.value.field == field


def test_an_expert_is_asked_only_their_own_branches_of_the_panels_nodes(cast, panel):
    whole = panelling.panel(cast, nodes=None)
    assert list(answering.progress(panelling.assign(cast, whole, "Ann", ["G"])).nodes) == ["G"]
    assert list(answering.progress(panelling.assign(cast, whole, "Bo")).nodes) == ["R", "G"]
    assert list(answering.progress(panelling.assign(cast, panel, "Cy")).nodes) == ["R"]


def test_a_panel_takes_200_experts_and_no_more(cast, panel):
    experts = Expert.objects.bulk_create(Expert(name=str(number)) for number in range(201))
    panel.assignments.bulk_create(
        panel.assignments.model(panel=panel, expert=expert, due_on=due()) for expert in experts[:199]
    )
    panel_seats.assign(actor=cast.admin, panel=panel, experts=[experts[199]])
    with pytest.raises(Refusal, match="at most 200"):
        panel_seats.assign(actor=cast.admin, panel=panel, experts=[experts[200]])


def test_a_later_day_moves_the_experts_and_their_links(cast, panel):
    before = panelling.assign(cast, panel, "Ann").link_expires_at
    panels.change(actor=cast.admin, panel=panel, due_on=due(17), nodes=["R"], short_mode=False, on_failure="repair")
    assert (seat(panel, "Ann").due_on, (seat(panel, "Ann").link_expires_at - before).days) == (due(17), 10)


def test_only_submitted_matrices_that_pass_count(cast, panel):
    enter(cast, panel, Ann=FALLING, Bo=RISING, Cy=CIRCULAR, Di=FALLING, Ed=FALLING)
    panelling.assign(cast, panel, "Flo")
    panel_seats.hand_back(actor=cast.admin, assignment=seat(panel, "Di"), note="Again, please.")
    panel_seats.leave_out(actor=cast.admin, assignment=seat(panel, "Ed"), reason="Conflict of interest")
    assert states(panel) == ["usable", "usable", "failing", "started", "left-out", "waiting"]
    assert weights(panel) == pytest.approx([5 / 14, 4 / 14, 5 / 14])

    panel_seats.take_as_submitted(actor=cast.admin, assignment=seat(panel, "Di"))
    panel_seats.count_again(actor=cast.admin, assignment=seat(panel, "Ed"))
    assert weights(panel) == pytest.approx([13 / 28, 8 / 28, 7 / 28])


def test_an_expert_who_skipped_every_pair_gives_no_matrix(cast, panel):
    enter(cast, panel, Ann=FALLING)
    seat(panel, "Ann").comparisons.update(answers={"G": {"X": None, "Y": None}, "X": {"Y": None}})
    assert states(panel) == [State.ABSTAINED]
    assert tally(panel).seats[0].submitted


def test_an_agreed_matrix_stands_in_place_of_the_experts_even_when_it_fails(cast, panel):
    enter(cast, panel, Ann=FALLING, agreed=RISING)
    assert weights(panel) == pytest.approx([1 / 7, 2 / 7, 4 / 7])
    enter(cast, panel, replace=True, agreed=CIRCULAR)
    assert states(panel) == [State.FAILING, State.OVERRULED]
    assert [node.code for node in tally(panel).blocked] == ["R"]


def test_the_random_index_table_decides_a_borderline_matrix(cast, panel):
    # For three items, λmax = 1 + t + 1/t with t³ = a·c/b. Here CI is 0.0539: CR is 0.093 at 0.58 and 0.104 at 0.52.
    enter(cast, panel, Ann="2 3 4")
    assert states(panel) == [State.USABLE]
    panelling.set_rules(cast, panel, ri="china")
    assert panel.version.definition["weighting"] == {"ri": "china"}
    assert states(panel) == [State.FAILING]


def test_an_unknown_rule_is_refused(cast, panel):
    with pytest.raises(Refusal, match="loudest"):
        panelling.set_rules(cast, panel, group="loudest")


def test_each_rule_is_worked_beside_the_others(cast, panel):
    enter(cast, panel, Ann=FALLING, Bo=FALLING, Cy=RISING)
    by_rule = {rule: result.weights for rule, result in tally(panel).nodes[0].by_rule.items()}
    third = 2 ** (1 / 3)
    assert by_rule["mean"] == pytest.approx([9 / 21, 6 / 21, 6 / 21])
    assert by_rule["geometric"] == pytest.approx([each / (third**2 + third + 1) for each in (third**2, third, 1)])
    assert by_rule["cluster"] == pytest.approx([17 / 35, 10 / 35, 8 / 35])
    assert by_rule["filter"] == pytest.approx([4 / 7, 2 / 7, 1 / 7])


def test_returning_goes_to_the_failing_experts_only_and_names_the_node(cast, panel):
    enter(cast, panel, Ann=FALLING, Bo=CIRCULAR)
    assert panel_failures.return_failing(actor=cast.admin, panel=panel) == 1
    assert states(panel) == [State.USABLE, State.STARTED]
    assert seat(panel, "Bo").return_note.count("Item R") == 2


def test_one_job_repairs_the_panel_and_keeps_the_answers(cast, panel):
    enter(cast, panel, Ann=SHAKY, Bo=CIRCULAR)
    job = panel_failures.repair_failing(actor=cast.admin, panel=panel)
    assert panel_failures.running_repair(panel) == job
    builders.run_jobs()
    ann, bo = tally(panel).nodes[0].matrices
    assert (ann.state, ann.cells) == (State.USABLE, ["3", "2", "3"])
    assert ann.weighed.cr < 0.1 < ann.given.cr
    assert (bo.state, bo.beyond_repair) == (State.FAILING, True)
    with pytest.raises(Refusal, match="No failing matrix is left"):
        panel_failures.repair_failing(actor=cast.admin, panel=panel)


def test_a_new_indicator_reopens_its_own_node_only(cast):
    panel = panelling.panel(cast, nodes=None)
    enter(cast, panel, Ann=FALLING)
    enter(cast, panel, "G", Ann="3")
    panelling.add_leaf(cast, panel)
    found = tally(panel)
    assert [each.matrices[0].state for each in found.nodes] == [State.INCOMPLETE, State.USABLE]
    assert (found.seats[0].answered, found.seats[0].asked, found.seats[0].submitted) == (4, 7, False)


def test_a_closed_panel_takes_nothing_until_it_is_reopened(cast, panel):
    task = panelling.assign(cast, panel, "Ann")
    panels.close(actor=cast.admin, panel=panel)
    with pytest.raises(Refusal, match="closed"):
        enter(cast, panel, Bo=FALLING)
    with pytest.raises(Refusal, match="closed"):
        answering.lock(task)
    panels.reopen(actor=cast.admin, panel=panel)
    assert enter(cast, panel, Bo=FALLING).matrices == 1


def test_an_expert_who_has_answered_cannot_be_removed(cast, panel):
    enter(cast, panel, Ann=FALLING)
    panel_seats.remove(actor=cast.admin, assignment=panelling.assign(cast, panel, "Bo"))
    with pytest.raises(Refusal, match="answers are kept"):
        panel_seats.remove(actor=cast.admin, assignment=seat(panel, "Ann"))
    assert panel.assignments.count() == 1


def test_an_import_overwrites_answers_only_when_told_to_and_logs_the_old_ones(cast, panel):
    enter(cast, panel, Ann=FALLING)
    enter(cast, panel, Ann=FALLING)
    with pytest.raises(Refusal, match="Ann already has other answers"):
        enter(cast, panel, Bo=FALLING, Ann=RISING)
    assert not Expert.objects.filter(name="Bo").exists()
    enter(cast, panel, replace=True, Ann=RISING)
    assert weights(panel) == pytest.approx([1 / 7, 2 / 7, 4 / 7])
    logged = AuditEntry.objects.filter(action="panel.judgements_entered").latest("pk")
    assert list(logged.before.values()) == [{"G": {"X": "2", "Y": "4"}, "X": {"Y": "2"}}]


def test_an_import_does_not_submit_what_an_expert_has_under_way(cast):
    panel = panelling.panel(cast, nodes=None)
    task = panelling.assign(cast, panel, "Ann")
    task.comparisons.create(round=panel.current_round(), node="G", answers={"G1": {"G2": "3"}})
    assert enter(cast, panel, Ann=FALLING).unfinished == [task.expert]
    assert states(panel) == [State.STARTED]


def test_an_import_does_not_guess_between_namesakes(cast, panel):
    Expert.objects.bulk_create(Expert(name="Ann", organisation=place) for place in ("North", "South"))
    with pytest.raises(Refusal, match="Several experts are called Ann"):
        enter(cast, panel, Ann=FALLING)


def test_judgements_read_before_the_tree_changed_are_refused(cast, panel):
    node = versions.load(panel.version).system.tree
    panelling.add_leaf(cast, panel)
    with pytest.raises(Refusal, match="do not fit"):
        panel_entries.set_agreed(actor=cast.admin, panel=panel, node=node, judgement=comparisons.judgement_from("111"))


def test_every_active_user_of_the_expert_role_is_assignable(cast):
    gone = builders.user("gone", "expert", None)
    assert {expert.user for expert in panel_experts.assignable()} == {cast.expert, gone}
    gone.is_active = False
    gone.save()
    assert [expert.user for expert in panel_experts.assignable()] == [cast.expert]


def test_tying_an_account_replaces_its_unused_entry(cast):
    panel_experts.enrol_accounts()
    expert = panel_experts.save_expert(actor=cast.admin, name="Ann", user=cast.expert)
    assert list(panel_experts.assignable()) == [expert]


def test_a_deactivated_expert_gets_no_task_but_their_answers_can_be_imported(cast, panel):
    expert = panel_experts.save_expert(actor=cast.admin, name="Ann", is_active=False)
    with pytest.raises(Refusal, match="deactivated"):
        panel_seats.assign(actor=cast.admin, panel=panel, experts=[expert])
    enter(cast, panel, Ann=FALLING)
    assert (seat(panel, "Ann").expert, seat(panel, "Ann").link_nonce) == (expert, "")


def test_deactivating_an_expert_revokes_their_link(cast, panel):
    task = panelling.assign(cast, panel, "Ann")
    token = links.token_of(task)
    assert links.resolve(token) == task
    for is_active in (False, True):
        panel_experts.save_expert(actor=cast.admin, expert=task.expert, name="Ann", is_active=is_active)
        assert links.resolve(token) is None
