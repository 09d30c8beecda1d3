import pytest

from scoring.methods.explanation.highlights import borrower_alone, strengths, weaknesses
from tests.methods.rated import example, flat


def codes(found):
    return [each.node.code for each in found]


def test_strengths_and_weaknesses_mind_the_weights():
    result = flat([{"scores": [score]} for score in (100, 90, 20, 50, 60, 65)], [1, 10, 1, 5, 3, 1])
    assert (codes(strengths(result)), codes(weaknesses(result))) == (["x2", "x1"], ["x4", "x5", "x3"])


def test_a_perfect_rating_has_no_weakness():
    result = flat([{"scores": [100]}] * 2, [1, 2])
    assert (codes(strengths(result)), weaknesses(result)) == (["x2", "x1"], [])


def test_the_borrower_alone_leaves_out_all_but_its_own_nodes():
    leaves = [{"scores": [40], "own": True}, {"scores": [80], "own": True}, {"scores": [100]}, {"missing": "worst"}]
    alone = borrower_alone(flat(leaves, [1, 3, 5, 1]))
    assert (alone.score, alone.grade.key) == (pytest.approx(70), "B")


def test_one_own_group_gives_that_group_s_score():
    result = example("liu")
    assert borrower_alone(result).score == pytest.approx(result.nodes["U1"].score)


def test_without_a_rated_own_node_there_is_no_score_alone():
    assert borrower_alone(flat([{"scores": [40]}, {"scores": [80]}])) is None
    assert borrower_alone(flat([{"own": True}, {"scores": [80]}])) is None
