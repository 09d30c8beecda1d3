from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest

from scoring.methods.case import Judgement, Weighting
from scoring.methods.experts import weigh_experts
from scoring.methods.hints import fewest_steps, short_pairs, worst_contradiction
from scoring.methods.pairs import connected_groups

from .matrices import STEPS, failing_upper, plain_cr, square

SKIP = np.nan


def answers(low, high=None):
    return Judgement("E", np.array(low, dtype=float), np.array(low if high is None else high, dtype=float))


def taken(judgement, hint):
    low, high = judgement.low.copy(), judgement.high.copy()
    for change in hint.changes:
        low[change.pair], high[change.pair] = change.low, change.high
    return answers(low, high)


def rungs(values):
    return np.searchsorted(STEPS, np.asarray(values) - 1e-9)


def least_cr_within(upper, size, steps):
    unit = np.eye(len(upper), dtype=int)
    moves = np.vstack([unit, -unit, 0 * unit[:1]])
    choices = np.array(list(combinations_with_replacement(range(len(moves)), steps)), dtype=int)
    return plain_cr(square(STEPS[(rungs(upper) + moves[choices].sum(axis=1)).clip(0, 16)], size)).min()


@pytest.mark.parametrize(("size", "worst"), [(3, 1.0), (4, 0.25), (5, 0.15), (6, 0.125)])
def test_exhaustive_search_finds_no_shorter_fix(size, worst):
    rng = np.random.default_rng(size)
    for _ in range(10):
        upper = failing_upper(rng, size, worst)
        hint = fewest_steps(answers(upper), size)
        mended = taken(answers(upper), hint).low
        assert hint.steps == np.abs(rungs(mended) - rungs(upper)).sum()
        assert hint.cr_after == pytest.approx(plain_cr(square(mended, size)))
        assert hint.cr_after < 0.1 <= least_cr_within(upper, size, hint.steps - 1)


@pytest.mark.parametrize("scale", [5, 6, 9])
@pytest.mark.parametrize("size", [6, 9, 15])
def test_random_answers_with_gaps_and_ranges_are_mended_on_their_scale(size, scale):
    rng = np.random.default_rng(size)
    asked = np.array([pair in short_pairs(size) for pair in combinations(range(size), 2)])
    start, width = rng.integers(9 - scale, 7 + scale, len(asked)), rng.integers(0, 2, len(asked))
    start[0], start[1:size] = 9 - scale, 6 + scale
    judgement = answers(np.where(asked, STEPS[start], SKIP), np.where(asked, STEPS[start + width], SKIP))
    hint = fewest_steps(judgement, size, scale=scale, ri="china")
    (before,) = weigh_experts([judgement], range(size), Weighting(ri="china"))
    assert (hint is None) == before.consistent
    for change in hint.changes if hint else ():
        assert asked[change.pair]
        assert 1 / scale <= change.low <= change.high <= scale
        assert rungs([change.low, change.high]).tolist() == [
            start[change.pair] + change.steps,
            start[change.pair] + width[change.pair] + change.steps,
        ]
    if hint:
        (after,) = weigh_experts([taken(judgement, hint)], range(size), Weighting(ri="china"))
        assert after.consistent
        assert after.cr == pytest.approx(hint.cr_after)


def test_a_loop_with_no_answered_triple_is_found_and_mended():
    judgement = answers([5, SKIP, 1 / 3, 5, SKIP, 5])
    contradiction = worst_contradiction(judgement, 4)
    assert (contradiction.items, contradiction.circle) == ((0, 1, 2, 3), True)
    (after,) = weigh_experts([taken(judgement, fewest_steps(judgement, 4))], range(4), Weighting())
    assert (after.consistent, after.skipped) == (True, 2)


@pytest.mark.parametrize(("upper", "size"), [([], 1), ([9], 2), ([2, 4, 2], 3), ([9, SKIP, 9], 3), ([SKIP] * 3, 3)])
def test_answers_that_agree_need_no_hint(upper, size):
    assert fewest_steps(answers(upper), size) is None
    assert worst_contradiction(answers(upper), size) is None


def test_a_circle_is_told_in_the_order_of_preference():
    contradiction = worst_contradiction(answers([1 / 3, 2, 1 / 4]), 3)
    assert (contradiction.items, contradiction.circle) == ((2, 1, 0), True)
    assert contradiction.ratios == pytest.approx((4, 3, 2))


def test_a_mismatch_of_strengths_is_not_a_circle():
    contradiction = worst_contradiction(answers([3, 2, 4]), 3)
    assert (contradiction.items, contradiction.circle) == ((0, 1, 2), False)
    assert (contradiction.implied, contradiction.stated) == pytest.approx((12, 2))


@pytest.mark.parametrize("size", range(1, 16))
def test_short_pairs_link_all_items_evenly(size):
    asked = np.zeros((size, size), dtype=bool)
    for first, second in short_pairs(size):
        asked[first, second] = asked[second, first] = True
    assert len(connected_groups(asked)) == 1
    assert (asked.sum(axis=1) == min(4, size - 1)).all()
