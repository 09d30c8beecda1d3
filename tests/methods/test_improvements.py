import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.methods.explanation.improvements import improvement, slip
from tests.methods.rated import EVALUATIONS, flat, random_result, with_moves

SEEDS = st.integers(0, 10_000)
BEST = {"weighted": 100, "fuzzy": 100, "grey": 3.6}


def changes(way):
    return {
        move.leaf.code: next(part for part in vars(move.answer).values() if part is not None).ravel().tolist()
        for move in way.moves
    }


@pytest.mark.parametrize("evaluation", BEST)
@settings(max_examples=30)
@given(SEEDS)
def test_points_lost_add_up_to_the_distance_from_the_best_score(evaluation, seed):
    result = random_result(seed, evaluation)
    lost = sum(result.nodes[leaf.code].points_lost for leaf in result.case.system.leaves)
    assert lost == pytest.approx(BEST[evaluation] - result.score)


@pytest.mark.parametrize("evaluation", EVALUATIONS)
@settings(max_examples=20)
@given(SEEDS)
def test_a_suggested_change_really_crosses_to_the_next_grade(evaluation, seed):
    result = random_result(seed, evaluation)
    grades = result.case.system.grades
    for crossing, direction in ((improvement(result), -1), (slip(result), 1)):
        if crossing is None:
            assert result.grade == grades[0 if direction < 0 else -1]
            continue
        assert grades.index(crossing.grade) == grades.index(result.grade) + direction
        assert crossing.ways
        for way in crossing.ways:
            after = with_moves(result, way.moves)
            assert after.score == pytest.approx(way.score)
            # One vote or one whole count can be worth more than a grade.
            assert (grades.index(after.grade) - grades.index(result.grade)) * direction >= 1
            assert (
                evaluation != "weighted" or "count" in {m.leaf.unit for m in way.moves} or after.grade == crossing.grade
            )


def test_single_changes_are_in_their_own_units_and_the_smallest_comes_first():
    # The score is 0.25 × 50 + 0.75 × 80 = 72.5, so 7.5 points are wanted: 30 on the first, or 10 on the second.
    result = flat([{"levels": [0.3, 0.9], "unit": "percent", "value": 0.6}, {"scores": [70, 90]}], [1, 3])
    assert [changes(way) for way in improvement(result).ways] == [{"x2": [90]}, {"x1": [0.42]}]
    # 12.5 points are to spare: 16.67 on the second. The first at its worst leaves exactly 60, which is still B.
    assert [changes(way) for way in slip(result).ways] == [{"x2": [63.33]}]


def test_a_count_moves_in_whole_numbers():
    result = flat([{"levels": [0, 8], "unit": "count", "value": 3}])
    assert changes(improvement(result).ways[0]) == {"x1": [1]}


@pytest.mark.parametrize(("value", "target"), [(1.2, 1.8), (3.5, 2.4)])
def test_a_value_that_is_best_in_the_middle_moves_to_the_nearer_side(value, target):
    result = flat(
        [{"levels": [1, 2, 4], "points": [0, 1, 0], "unit": "times", "value": value}],
        grades=[{"name": "A", "from": 80}, {"name": "B", "from": 0}],
    )
    assert changes(improvement(result).ways[0]) == {"x1": [target]}


def test_where_no_single_change_is_enough_the_fewest_are_combined():
    # 61 now. The first at 100 gives 73, and the second must add 7 = 0.25 × 28.
    result = flat([{"scores": [60]}, {"scores": [60]}, {"scores": [60]}, {"scores": [65]}], [30, 25, 25, 20])
    (way,) = improvement(result).ways
    assert changes(way) == {"x1": [100], "x2": [88]}


def test_the_fewest_votes_move_even_where_levels_are_unevenly_spaced():
    # 52.5 now. Lifting the 30 to 60 gives the 7.5 wanted in one step; lifting a 60 to 85 gives only 6.25.
    result = flat([{"votes": [0, 0, 3, 1, 0]}], evaluation="fuzzy")
    assert changes(improvement(result).ways[0]) == {"x1": [0, 0, 4, 0, 0]}


def test_votes_given_as_shares_move_in_parts():
    # 57.5 now. A twelfth of the whole must rise from 30 to 60.
    result = flat([{"votes": [0, 0.5, 0, 0.5, 0]}], evaluation="fuzzy")
    assert changes(improvement(result).ways[0])["x1"] == pytest.approx([0, 0.5, 1 / 12, 5 / 12, 0], abs=0.001)


def test_a_grey_score_steps_over_halves_that_change_nothing():
    # Under Mou's functions 1, 1.5 and 2 all give 1, and 2.5 gives (3 × 0.25 + 2 × 0.5 + 0.75) / 1.5 = 1.67.
    result = flat(
        [{"scores": [1]}], evaluation="grey-mou", grades=[{"name": "A", "from": 1.1}, {"name": "B", "from": 1}]
    )
    assert changes(improvement(result).ways[0]) == {"x1": [2.5]}


def test_a_cap_bars_the_next_grade_and_sets_where_the_slip_begins():
    rules = {"caps": [{"fact": "defaults_12m", "grade": "B"}]}
    result = flat([{"scores": [95]}], rules=rules, facts={"defaults_12m": 1})
    assert (improvement(result).ways, [cap.fact for cap in improvement(result).barred_by]) == ([], ["defaults_12m"])
    assert changes(slip(result).ways[0]) == {"x1": [59.99]}


def test_a_cap_above_the_next_grade_does_not_bar_it():
    result = flat(
        [{"scores": [50]}], rules={"caps": [{"fact": "defaults_12m", "grade": "B"}]}, facts={"defaults_12m": 1}
    )
    assert changes(improvement(result).ways[0]) == {"x1": [60]}


def test_a_grade_out_of_reach_has_no_way_to_it():
    assert improvement(flat([{"levels": [1, 0], "points": [0.7, 0], "value": 0.9}])).ways == []
