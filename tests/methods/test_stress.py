import numpy as np
import pytest

from scoring.methods.case import Answer, Node
from scoring.methods.explanation.stress import at_least, worsened


@pytest.mark.parametrize(
    ("leaf", "values", "expected"),
    [
        (Node("higher", levels=(100, -100)), [10, -10, 0, np.nan], [8, -12, 0, np.nan]),
        (Node("lower", levels=(-100, 100)), [50, -50], [60, -40]),
        (Node("middle", levels=(0, 2, 4), points=(0, 1, 0)), [1, 3], [0.8, 3.6]),
    ],
)
def test_a_value_moves_by_a_share_of_its_size_the_way_that_scores_lower(leaf, values, expected):
    np.testing.assert_allclose(worsened(leaf, Answer(value=np.array(values, float)), 0.2).value, expected)


def test_a_core_s_grade_never_improves_under_stress_and_a_default_is_the_worst():
    stored = Answer(value=np.array([1, 6, np.nan]))
    assert at_least(stored, 4, in_default=False).value.tolist() == [4, 6, 4]
    assert at_least(stored, 9, in_default=True).worst.all()
