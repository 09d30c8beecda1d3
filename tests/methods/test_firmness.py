from itertools import product

import numpy as np
import pytest

from scoring.methods.case import Judgement, Weighting
from scoring.methods.experts import weigh_experts
from scoring.methods.explanation.firmness import firmness
from scoring.methods.explanation.resampling import bootstrap, combine_drawn, draw_weights
from scoring.methods.panel import GROUP_RULES, combine
from tests.methods.rated import example, flat

TWO = [{"scores": [100]}, {"scores": [0]}]
# Four standard errors of a share of 10,000 draws.
SAMPLING_ERROR = 0.02


def drawn_weights(result, code="all"):
    return draw_weights(result.case.system, result.weights, 10_000).children[code]


@pytest.mark.parametrize("group", GROUP_RULES)
@pytest.mark.parametrize("size", [2, 10, 14])
def test_a_drawn_panel_is_combined_as_a_real_one_would_be(group, size):
    rng = np.random.default_rng(size)
    lows = np.exp(rng.normal(0, 0.6, (size, 6)))
    weighting = Weighting(group=group, threshold={"cluster": 0.97, "filter": 0.02}.get(group))
    judgements = [Judgement(str(k), low, low * (1.3 if k % 2 else 1)) for k, low in enumerate(lows)]
    experts = weigh_experts(judgements, "abcd", weighting)
    counts = bootstrap(rng, size, 60)
    seated = [[expert for expert, times in zip(experts, row, strict=True) for _ in range(int(times))] for row in counts]
    expected = [combine(panel, weighting).weights for panel in seated]
    assert combine_drawn(experts, counts, weighting) == pytest.approx(np.array(expected))


def test_two_experts_give_the_shares_of_two_coin_tosses():
    # Their weights give 90 and 50, so the panels give 90, 70, 70 and 50.
    found = firmness(flat(TWO, judgements=[{"upper": [9]}, {"upper": [1]}]))
    assert (found.low, found.high) == pytest.approx((50, 90))
    assert found.shares == pytest.approx([0.25, 0.5, 0.25], abs=SAMPLING_ERROR)
    assert (found.weights.resampled, found.weights.stepped) == (("all",), ())


def test_an_expert_who_is_drawn_sits_on_every_node_in_any_order():
    first, second = {"expert": "P", "upper": [9]}, {"expert": "Q", "upper": [1]}
    groups = [
        {"children": [{"code": f"{name}{k}", **leaf} for k, leaf in enumerate(TWO)], "judgements": judgements}
        for name, judgements in (("a", [first, second]), ("b", [second, first]))
    ]
    result = flat(groups)
    assert drawn_weights(result, "x1") == pytest.approx(drawn_weights(result, "x2"))


def test_experts_who_share_out_the_tree_leave_no_node_without_weights():
    groups = [
        {
            "children": [{"code": f"{name}{k}", **leaf} for k, leaf in enumerate(TWO)],
            "judgements": [{"expert": f"{name}{cell}", "upper": [cell]} for cell in (1, 3)],
        }
        for name in "ab"
    ]
    assert drawn_weights(flat(groups), "x1").sum(axis=0) == pytest.approx(1)


@pytest.mark.parametrize(
    ("cell", "scale", "ratios"), [(3, 9, [2, 3, 4]), (1, 9, [1 / 2, 1, 2]), ("1/5", 5, [1 / 5, 1 / 4]), (9, 9, [8, 9])]
)
def test_one_matrix_moves_by_one_step_within_its_scale(cell, scale, ratios):
    first, second = drawn_weights(flat(TWO, judgements=[{"upper": [cell]}], weighting={"scale": scale}))
    assert np.unique((first / second).round(9)) == pytest.approx(ratios)


def test_a_skipped_pair_is_filled_again_after_each_step():
    a, _b, c = drawn_weights(flat([*TWO, TWO[0]], judgements=[{"upper": [2, None, 3]}]))
    assert np.unique((a / c).round(6)) == pytest.approx(sorted({x * y for x, y in product((1, 2, 3), (2, 3, 4))}))


def test_a_harsh_scorer_is_harsh_on_every_indicator():
    found = firmness(flat([{"scores": [90, 50]}] * 6))
    assert found.shares == pytest.approx([0.25, 0.5, 0.25], abs=SAMPLING_ERROR)
    assert found.weights.typed == ("all",)


def test_voters_and_grey_scorers_are_drawn():
    assert firmness(flat([{"votes": [1, 0, 0, 0, 1]}], evaluation="fuzzy")).shares == pytest.approx(
        [0.25, 0, 0.75], abs=SAMPLING_ERROR
    )
    found = firmness(flat([{"scores": [4, 1]}], evaluation="grey"))
    assert (found.low, found.high) == pytest.approx((1.92, 3.6))


def test_shares_of_votes_and_measured_values_are_not_varied():
    found = firmness(flat([{"votes": [1.5, 0.5, 0, 0, 0]}, {"levels": [1, 0], "value": 0.5}], evaluation="fuzzy"))
    assert not found.varied
    assert found.low == pytest.approx(found.high)


def test_a_cap_holds_in_every_draw():
    rules = {"caps": [{"fact": "defaults_12m", "grade": "B"}]}
    assert firmness(flat([{"scores": [100, 70]}], rules=rules, facts={"defaults_12m": 1})).shares == [0, 1, 0]


def test_the_same_case_gives_the_same_draws():
    first, second = firmness(example("liu")), firmness(example("liu"))
    assert (first.low, first.high, first.shares) == (second.low, second.high, second.shares)


def test_a_rule_that_would_change_the_grade_is_found():
    # The mean of 90, 90, 90 and 20 is 72.5. Without the outlier it is 90; by cluster, 0.9 × 90 + 0.1 × 20.
    found = firmness(flat(TWO, judgements=[{"upper": [cell]} for cell in (9, 9, 9, "1/4")]))
    others = {other.choice: (other.score, other.grade.key) for other in found.alternatives if other.setting == "group"}
    assert (others["filter"], others["cluster"]) == ((pytest.approx(90), "A"), (pytest.approx(83), "A"))


def test_a_large_clustered_panel_is_drawn_fewer_times():
    judgements = [{"upper": [1 + k % 9]} for k in range(20)]
    found = firmness(flat(TWO, judgements=judgements, weighting={"group": "cluster"}))
    assert (found.weights.panels, found.draws) == (200, 10_000)
