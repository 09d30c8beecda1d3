from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring.methods.case import Judgement, Repair, Weighting
from scoring.methods.consistency import consistency_ratio, lambda_max
from scoring.methods.experts import weigh_experts
from scoring.methods.pairs import fill_gaps, from_upper, pair_count, upper_of
from scoring.methods.panel import GROUP_RULES, combine, consensus
from scoring.methods.priority import PRIORITIES, eigen
from scoring.methods.wording import Refusal

SEEDS = st.integers(0, 2**32)
WEIGHTINGS = st.sampled_from(
    [
        Weighting(priority=priority, interval=interval, group=group)
        for priority, interval, group in product(PRIORITIES, ("midpoint", "possibility"), GROUP_RULES)
    ]
)


def crisp(*upper):
    return Judgement("", np.array(upper, dtype=float), np.array(upper, dtype=float))


def weigh(judgements, size, **weighting):
    return combine(weigh_experts(judgements, range(size), Weighting(**weighting)), Weighting(**weighting))


def random_bounds(rng, size):
    """One expert's two matrices of bounds: single values or ranges, perhaps with one pair skipped."""
    middle = np.exp(rng.uniform(-1.7, 1.7, pair_count(size)))
    spread = 1 + rng.uniform(0.05, 0.5, len(middle)) * rng.integers(2)
    if size > 2 and rng.integers(2):
        middle[rng.integers(len(middle))] = np.nan
    return from_upper(middle / spread, size, middle * spread), from_upper(middle * spread, size, middle / spread)


def panel_of(bounds, weighting):
    judgements = [Judgement("", upper_of(lower), upper_of(upper)) for lower, upper in bounds]
    return combine(weigh_experts(judgements, range(len(bounds[0][0])), weighting), weighting)


@given(SEEDS, st.integers(2, 15), st.integers(1, 8), WEIGHTINGS)
def test_weights_and_experts_shares_sum_to_one(seed, size, experts, weighting):
    rng = np.random.default_rng(seed)
    panel = panel_of([random_bounds(rng, size) for _ in range(experts)], weighting)
    assert (panel.weights.sum(), panel.shares.sum()) == pytest.approx((1, 1))
    assert (panel.weights > 0).all()


@given(SEEDS, st.integers(2, 9), st.integers(1, 8), WEIGHTINGS)
def test_reordering_items_and_experts_changes_nothing_else(seed, size, experts, weighting):
    rng = np.random.default_rng(seed)
    bounds = [random_bounds(rng, size) for _ in range(experts)]
    items, seats = rng.permutation(size), rng.permutation(experts)
    shuffled = [[matrix[np.ix_(items, items)] for matrix in bounds[seat]] for seat in seats]
    before, after = panel_of(bounds, weighting), panel_of(shuffled, weighting)
    assert after.weights == pytest.approx(before.weights[items])
    assert after.shares == pytest.approx(before.shares[seats])
    assert [each.cr for each in after.experts] == pytest.approx([before.experts[seat].cr for seat in seats], abs=1e-9)


@given(SEEDS, st.integers(2, 15), st.sampled_from(list(PRIORITIES)), st.booleans())
def test_a_consistent_matrix_returns_its_own_weights(seed, size, priority, chain_only):
    weights = np.random.default_rng(seed).uniform(1, 9, size)
    matrix = weights[:, None] / weights
    if chain_only:
        matrix[np.triu_indices(size, 2)] = np.nan
    expert = weigh([crisp(*upper_of(matrix))], size, priority=priority).experts[0]
    assert expert.weights == pytest.approx(weights / weights.sum())
    assert 0 <= expert.cr < 1e-9


@given(SEEDS, st.integers(2, 15))
def test_the_eigenvector_agrees_with_lapack_on_extreme_matrices(seed, size):
    matrix = from_upper(np.random.default_rng(seed).choice([1 / 9, 1, 9], pair_count(size)), size)
    values, vectors = np.linalg.eig(matrix)
    principal = vectors[:, values.real.argmax()].real
    assert eigen(matrix) == pytest.approx(principal / principal.sum(), abs=1e-10)
    assert lambda_max(matrix) == pytest.approx(values.real.max())


def test_the_random_index_table_can_change_the_verdict():
    # For n = 3, λmax = 1 + r + 1/r with r the cube root of a·c/b: here 3.10848.
    matrix = from_upper(np.array([2.0, 3.0, 4.0]), 3)
    assert consistency_ratio(matrix) == pytest.approx(0.05392 / 0.58, abs=1e-3)
    assert consistency_ratio(matrix) < 0.1 < consistency_ratio(matrix, "saaty-2005")


def test_unlinked_items_are_refused_by_group():
    with pytest.raises(Refusal, match=r"A, C \| B, D"):
        fill_gaps(from_upper(np.array([np.nan, 2, np.nan, np.nan, 3, np.nan]), 4), "ABCD")


def test_tied_experts_cluster_the_same_in_any_order():
    shares = {
        tuple(weigh([crisp(each) for each in order], 2, group="cluster", threshold=0.9).weights.round(12))
        for order in ([0.5, 1, 2], [2, 1, 0.5], [1, 2, 0.5])
    }
    assert len(shares) == 1


def test_the_filter_drops_the_outlier():
    # Likenesses sum to 2.4, 2.4 and 1.8, so the third is 25% short.
    panel = weigh([crisp(4), crisp(4), crisp(1 / 4)], 2, group="filter")
    assert panel.deviations == pytest.approx([0, 0, 0.25])
    assert panel.weights == pytest.approx([0.8, 0.2])


def test_the_geometric_rule_weighs_the_mean_matrix():
    assert weigh([crisp(9), crisp(1)], 2, group="geometric").weights == pytest.approx([0.75, 0.25])
    assert weigh([crisp(9), crisp(1)], 2, group="mean").weights == pytest.approx([0.7, 0.3])


def test_consensus_runs_from_opposed_to_unanimous():
    assert consensus(np.array([[0.9, 0.1], [0.1, 0.9]])) == pytest.approx(0, abs=1e-12)
    assert consensus(np.array([[0.7, 0.3], [0.7, 0.3]])) == pytest.approx(1)
    assert consensus(np.array([[0.7, 0.3]])) is None


def test_a_repair_is_weighed_in_place_of_the_answers():
    repaired = Judgement("", np.array([9.0]), np.array([9.0]), Repair(np.array([3.0]), np.array([0.6, 0.4])))
    assert weigh([repaired], 2).weights == pytest.approx([0.75, 0.25])
    assert weigh([repaired], 2, repaired="weights").weights == pytest.approx([0.6, 0.4])
