import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring.files.cases import read_case, walk_document
from scoring.methods.grading import format_score
from scoring.methods.rating import rate
from scoring.methods.wording import Refusal

WEIGHTED = {"method": "weighted", "values": [100, 0]}
GRADES = [{"name": "A", "from": 90}, {"name": "B", "from": 60.004}, {"name": "C", "from": 0}]


def group(code, weights, *children):
    return {"code": code, "weights": weights, "children": list(children)}


def rated(tree, evaluation=WEIGHTED, **more):
    return rate(read_case({"evaluation": evaluation, "grades": GRADES, "tree": tree, **more}))


def random_tree(rng, code="N", depth=0):
    if depth == 3 or (depth and rng.random() < 0.5):
        levels = np.cumsum(rng.uniform(0.1, 2, rng.integers(2, 6))) * rng.choice([-1, 1])
        return {"code": code, "levels": levels.tolist(), "value": rng.uniform(-8, 8) if rng.random() < 0.8 else None}
    children = [random_tree(rng, f"{code}{place}", depth + 1) for place in range(rng.integers(1, 5))]
    return group(code, rng.uniform(0.1, 1, len(children)).tolist(), *children)


@given(st.integers(0, 2**32), st.floats(0, 10))
def test_a_better_value_never_lowers_a_weighted_score(seed, improvement):
    rng = np.random.default_rng(seed)
    tree = random_tree(rng)
    leaves = [node for node in walk_document(tree) if "levels" in node]
    leaf = leaves[rng.integers(len(leaves))]
    leaf["value"] = rng.uniform(-8, 8)
    before = rated(tree).score
    leaf["value"] += improvement * np.sign(leaf["levels"][0] - leaf["levels"][-1])
    assert rated(tree).score >= before - 1e-9


def test_unanswered_weight_passes_to_siblings_at_uneven_depths():
    inner = group("G", [1, 3], {"code": "a", "scores": [40, 60]}, {"code": "b", "scores": None})
    empty = group("H", [1], {"code": "c", "value": None, "levels": [1, 0]})
    result = rated(group("R", [0.4, 0.4, 0.2], inner, {"code": "d", "scores": [100]}, empty))
    assert (result.score, result.coverage) == pytest.approx((75, 0.5))
    assert (result.nodes["H"].score, result.nodes["a"].weight, result.nodes["a"].share) == (None, 0.25, 0.5)


@pytest.mark.parametrize("rule", [{"missing": "worst"}, {"value": 1, "counted_as_worst": True}])
def test_a_leaf_counted_as_worst_keeps_its_weight(rule):
    result = rated(group("R", [1, 1], {"code": "a", "scores": [80]}, {"code": "b", "levels": [1, 0], **rule}))
    assert (result.score, result.coverage) == (40, 1)


def test_nothing_rated_is_refused():
    with pytest.raises(Refusal, match="nothing to rate"):
        rated(group("R", [1], {"code": "a"}))


@pytest.mark.parametrize(("value", "score"), [(-5, 0), (0.5, 50), (1.5, 100), (3, 60), (99, 20)])
def test_points_allow_a_best_in_the_middle(value, score):
    leaf = {"code": "a", "value": value, "levels": [0, 1, 2, 4], "points": [0, 1, 1, 0.2]}
    assert rated(group("R", [1], leaf)).score == pytest.approx(score)


@pytest.mark.parametrize(
    ("operator", "worked"),
    [("product-sum", [0.6, 0.4]), ("min-max", [0.7, 0.3]), ("product-max", [0.56, 0.24]), ("min-sum", [0.9, 0.5])],
)
def test_fuzzy_operators(operator, worked):
    tree = group("R", [0.8, 0.2], {"code": "a", "votes": [7, 3]}, {"code": "b", "votes": [1, 4]})
    result = rated(tree, {"method": "fuzzy", "values": [100, 0], "operator": operator})
    assert result.membership == pytest.approx(np.array(worked) / sum(worked))


@pytest.mark.parametrize(("whitening", "scores"), [("classic", [1.92, 2.77, 3.11, 3.60]), ("mou", [1, 1, 2, 3.125])])
def test_unanimous_grey_panels_and_measured_values_agree(whitening, scores):
    evaluation = {"method": "grey", "values": [4, 3, 2, 1], "whitening": whitening}
    for given_score, expected in enumerate(scores, 1):
        for leaf in ({"scores": [given_score] * 3}, {"value": given_score, "levels": [4, 1]}):
            assert rated(group("R", [1], {"code": "a", **leaf}), evaluation).score == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("score", "grade", "shown"),
    [(90 - 1e-10, "A", "90.00"), (89.9996, "B", "89.99"), (60.0045, "B", "60.01"), (72.346, "B", "72.35")],
)
def test_the_shown_score_never_belongs_to_another_grade(score, grade, shown):
    result = rated(group("R", [1], {"code": "a", "scores": [score]}))
    assert (result.grade.key, format_score(result.score, result.case.system)) == (grade, shown)


@pytest.mark.parametrize(("score", "defaults", "grade"), [(95, 0, "A"), (95, 1, "B"), (10, 1, "C")])
def test_a_cap_only_ever_lowers_the_grade(score, defaults, grade):
    rules = {"caps": [{"fact": "defaults_12m", "grade": "B"}]}
    result = rated(group("R", [1], {"code": "a", "scores": [score]}), rules=rules, facts={"defaults_12m": defaults})
    assert result.grade.key == grade
