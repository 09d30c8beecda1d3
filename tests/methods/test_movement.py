import pytest

from scoring.methods.explanation.movement import movement
from tests.methods.rated import example, flat


def scored(*scores):
    return [{"scores": score and [score]} for score in scores]


def effects(moved):
    return {shift.leaf.code: shift.points for shift in moved.shifts}


def test_a_change_is_split_into_inputs_and_model():
    # 60 before. The new weights make that 70, and the new answers 82.5.
    moved = movement(flat(scored(80, 40), [1, 1]), flat(scored(90, 60), [3, 1]))
    assert (moved.from_model, moved.from_inputs) == pytest.approx((10, 12.5))
    assert effects(moved) == pytest.approx({"x1": 7.5, "x2": 5})


def test_an_answer_that_was_missing_counts_as_an_input():
    moved = movement(flat(scored(80, None)), flat(scored(80, 40)))
    assert (moved.from_model, effects(moved)) == (pytest.approx(0), pytest.approx({"x2": -20}))


def test_a_new_indicator_counts_as_the_model():
    moved = movement(flat(scored(80, 40)), flat(scored(80, 40, 90)))
    assert (moved.from_model, moved.from_inputs, moved.shifts) == (pytest.approx(10), pytest.approx(0), ())


def test_new_levels_count_as_the_model_and_votes_as_inputs():
    before = flat([{"levels": [1, 0], "value": 1}, {"votes": [0, 0, 2, 0, 0]}], evaluation="fuzzy")
    after = flat([{"levels": [2, 0], "value": 1}, {"votes": [1, 0, 1, 0, 0]}], evaluation="fuzzy")
    moved = movement(before, after)
    assert (moved.from_model, moved.from_inputs) == pytest.approx((-20, 10))


def test_another_scale_or_other_indicators_cannot_be_split():
    assert movement(example("wu"), example("zhu")).obstacle == "scale"
    renamed = [{"scores": [50], "name": name} for name in ("Owner", "Market")]
    assert movement(flat(renamed), flat(scored(80, 40))).obstacle == "tree"
