import pytest
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.panels import Assignment, Panel
from scoring.services.experts import answering
from tests import experts
from tests.experts import CODES


def test_an_unfinished_group_cannot_be_submitted(cast):
    seat = experts.seat(cast)
    experts.answer(seat, {("A", "B"): "2"})
    assert (answering.progress(seat).answered, answering.progress(seat).asked) == (1, 3)
    with pytest.raises(Refusal, match="“Credit” is not finished"):
        answering.submit(assignment=seat)


@pytest.mark.parametrize(
    ("cells", "complete"), [(["2", None, "2"], True), (["2", None, None], False), ([None, None, None], True)]
)
def test_skips_must_leave_the_items_linked_or_cover_the_whole_group(cast, cells, complete):
    seat = experts.seat(cast)
    experts.answer(seat, cells)
    assert answering.progress(seat).complete is complete


def test_submitted_answers_change_only_after_they_are_taken_back(cast):
    seat = experts.seat(cast)
    experts.answer(seat, ["1", "1", "1"])
    answering.submit(assignment=seat)
    with pytest.raises(Refusal, match="are submitted"):
        experts.answer(seat, {("A", "B"): "2"})
    answering.reopen(assignment=seat)
    assert experts.answer(seat, {("A", "B"): "2"}).answers["A"]["B"] == "2"
    assert not answering.progress(experts.fresh(seat)).submitted


@pytest.mark.parametrize(
    "close",
    [lambda: Panel.objects.update(closed_at=timezone.now()), lambda: Assignment.objects.update(left_out_because="Ill")],
)
def test_a_closed_panel_or_a_seat_set_aside_takes_no_answers(cast, close):
    seat = experts.seat(cast)
    close()
    with pytest.raises(Refusal, match="takes no more answers"):
        experts.answer(seat, ["1", "1", "1"])
    assert not answering.open_assignments().exists()


def test_a_new_indicator_reopens_the_task_for_its_pairs_only(cast):
    seat = experts.seat(cast)
    experts.answer(seat, ["2", "4", "2"])
    answering.submit(assignment=seat)
    seat = experts.change_tree(cast, seat, "BACD")
    progress = answering.progress(seat)
    assert (progress.answered, progress.asked, progress.submitted) == (3, 6, False)
    assert experts.check(seat).cells["B", "A"] == "1/2"
    experts.answer(seat, {("B", "D"): "1", ("A", "D"): "2", ("C", "D"): "1/2"})
    assert not answering.progress(experts.fresh(seat)).submitted


@pytest.mark.parametrize("size", [2, 6, 9, 14])
def test_short_mode_asks_at_most_2n_pairs_and_a_new_indicator_adds_two(cast, size):
    seat = experts.seat(cast, experts.panel(cast, CODES[:size], short_mode=True))
    asked = experts.check(seat).pairs
    assert len(asked) <= 2 * size
    experts.answer(seat, dict.fromkeys(asked, "1"))
    assert experts.check(seat).own.weights == pytest.approx([1 / size] * size)

    seat = experts.change_tree(cast, seat, CODES[: size + 1])
    added = [pair for pair in experts.check(seat).pairs if pair not in asked]
    assert [CODES[size] in pair for pair in added] == [True, True]
    experts.answer(seat, {added[0]: "1"})
    assert set(experts.check(seat).pairs) == {*asked, *added}


def test_an_expert_is_asked_only_the_branches_given(cast):
    seat = experts.seat(cast, experts.panel(cast, definition=experts.load_preset("luo")))
    Assignment.objects.update(nodes=["A1"])
    assert {code: each.asked for code, each in answering.progress(experts.fresh(seat)).nodes.items()} == {"A1": 6}
