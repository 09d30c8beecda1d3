"""The papers' reproducible figures. Expected values are as printed, or worked by hand where a comment says so."""

from pathlib import Path

import numpy as np
import pytest

from scoring.files.cases import load_document, read_case
from scoring.methods.grading import grade_indexes
from scoring.methods.rating import rate

CASES = Path(__file__).parent.parent / "cases"


def rated(name):
    return rate(read_case(load_document((CASES / f"{name}.json").read_bytes())))


def test_luo_and_chens_tyre_supplier():
    result = rated("luo-fuzzy")
    # The paper prints 81.258, from weights rounded to four places.
    assert result.score == pytest.approx(81.257, abs=5e-4)
    assert result.grade.key == "一般客户"
    assert result.membership == pytest.approx([0.26816, 0.71401, 0.01783, 0, 0], abs=1e-4)
    printed = [0.1385, 0.1385, 0.2769, 0.0461, 0.0783, 0.0391, 0.0261, 0.1565, 0.0667, 0.0333]
    assert [result.weights.overall[f"B{number}"] for number in range(1, 11)] == pytest.approx(printed, abs=1e-4)


def test_liu_and_suns_clusters_and_expert_weights():
    panel = rated("liu-interval-possibility").weights.panels["U1"]
    labels = panel.clustering.labels
    clusters = {frozenset(np.flatnonzero(labels == label) + 1) for label in labels}
    assert clusters == {frozenset(each) for each in ({3, 5, 6, 7, 8, 10}, {1, 4}, {2}, {9})}
    assert panel.shares == pytest.approx([1 / 21, 1 / 42, 1 / 7, 1 / 21, 1 / 7, 1 / 7, 1 / 7, 1 / 7, 1 / 42, 1 / 7])


def test_liu_and_suns_third_expert():
    expert = rated("liu-interval-possibility").weights.panels["U1"].experts[2]
    assert expert.interval_test == pytest.approx((0.91, 1.1), abs=0.01)


@pytest.mark.parametrize(
    ("code", "printed", "within"),
    [
        ("U", [0.2922, 0.4133, 0.1078, 0.1867], 1e-4),
        ("U2", [0.3108, 0.4934, 0.1958], 1e-4),
        ("U4", [0.180, 0.440, 0.289, 0.091], 1e-3),
    ],
)
def test_mous_weights(code, printed, within):
    assert rated("mou-grey-mou").weights.children[code] == pytest.approx(printed, abs=within)


def test_mous_first_indicator_and_verdict():
    result = rated("mou-grey-mou")
    assert result.nodes["U11"].membership == pytest.approx([3 / 12, 4 / 12, 4 / 12, 1 / 12])
    assert result.weights.panels["U2"].experts[0].cr == pytest.approx(0.0462, abs=1e-4)
    assert result.grade.key == rated("mou-grey-classic").grade.key == "良"


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ("A", [0.17, 0.17, 0.442, 0.052, 0.088, 0.078]),
        ("B2", [0.333, 0.667]),
        ("C1", [0.633, 0.261, 0.106]),
        ("C3", [0.052, 0.168, 0.343, 0.094, 0.343]),
        ("C6", [0.416, 0.263, 0.063, 0.162, 0.096]),
        ("C10", [0.412, 0.281, 0.191, 0.116]),
        ("C15", [0.429, 0.142, 0.429]),
    ],
)
def test_zhu_and_caos_weights(code, printed):
    assert rated("zhu-four-level").weights.children[code] == pytest.approx(printed, abs=0.003)


def test_wu_and_wangs_nine_grades():
    grades = rated("wu-weighted").case.system.grades
    scores = np.array([0.911, 0.336, 0.614, 0.189, 0.869, 0.498, 0.592, 0.731, 0.397])
    # The paper prints B for the ninth, against its own scale.
    expected = ["AAA", "B", "BBB", "B", "AA", "BB", "BBB", "A", "BB"]
    assert [grades[index].key for index in grade_indexes(scores, grades)] == expected
