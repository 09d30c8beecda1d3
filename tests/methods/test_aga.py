from fractions import Fraction

import numpy as np
import pytest

from scoring.methods.aga import repair
from scoring.methods.aga.genetic import evolve
from scoring.methods.aga.problem import pose
from scoring.methods.wording import Refusal

from .matrices import failing_upper, plain_cr, square

# Made-up matrices with d and the least CIC that a separate SLSQP program found from 12 to 25 random starts.
BEST_KNOWN = [
    (3, "2 4 6", 0.2, 0.076456),
    (4, "3 3 2 2 1/3 1", 0.2, 0.048410),
    (5, "1 1/8 1 2 1/9 1 1 1 1 1", 0.3, 0.320652),
    (6, "1/2 2 1 2 1 9 1 4 1 1/3 1/2 3 2 1 3", 0.3, 0.170832),
    (4, "1/2 2 1 6 1/2 1", 0.3, 0.220181),
    (9, "1/2 1 2 2 2 1/2 1 1/2 1/2 1 1 1 2 1 1 1/2 2 2 3 1 2 2 3 7 1 2 1 1 1 2 1/2 1/2 3 1/7 2 3", 0.2, 0.072478),
    (6, "1/2 1/3 1 1 1 1 1 1/2 1/2 1 1 1 6 1/2 1/2", 0.2, 0.110977),
    (3, "1 1/6 2", 0.5, 0.436006),
    (5, "1/2 1/4 1/8 1/9 4 2 1/3 1 1/9 1/9", 0.2, 0.183740),
]


def plain_cic(given, matrix, weights):
    cells = np.ndindex(given.shape)
    return (
        sum(abs(matrix[i, j] - given[i, j]) + abs(matrix[i, j] * weights[j] - weights[i]) for i, j in cells)
        / given.size
    )


@pytest.mark.parametrize(("size", "upper", "d", "best"), BEST_KNOWN)
def test_a_repair_passes_within_its_box_at_the_best_known_cic(size, upper, d, best):
    given = square([float(Fraction(cell)) for cell in upper.split()], size)
    proposal = repair(given)
    assert proposal.d == d
    assert np.triu(np.abs(proposal.matrix / given - 1)).max() <= d + 1e-9
    assert proposal.matrix.max() <= 9 + 1e-9
    assert proposal.matrix * proposal.matrix.T == pytest.approx(1)
    assert proposal.weights.sum() == pytest.approx(1)
    assert plain_cr(proposal.matrix) < 0.1
    assert (proposal.cr_before, proposal.cr_after) == pytest.approx((plain_cr(given), plain_cr(proposal.matrix)))
    assert proposal.cic == pytest.approx(plain_cic(given, proposal.matrix, proposal.weights))
    assert proposal.cic <= min(1.02 * best, proposal.cic_before_local_step)


@pytest.mark.parametrize("weights", [[1.0], [0.75, 0.25], [0.5, 0.3, 0.15, 0.05]])
def test_a_consistent_matrix_is_kept_and_gives_its_own_weights(weights):
    given = np.divide.outer(weights, weights)
    proposal = repair(given)
    assert (proposal.matrix == given).all()
    assert proposal.weights == pytest.approx(weights)
    assert proposal.cic == pytest.approx(0, abs=1e-9)


def test_the_seed_decides_the_search_and_progress_rises_to_one():
    given, shares = square([9, 2, 1, 2, 1, 1], 4), []
    first, again, other = repair(given, seed=3, progress=shares.append), repair(given, seed=3), repair(given, seed=4)
    assert (first.matrix == again.matrix).all()
    assert (first.weights == again.weights).all()
    assert first.cic_before_local_step == again.cic_before_local_step != other.cic_before_local_step
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_the_genetic_search_alone_improves_on_where_it_starts():
    problem = pose(square(failing_upper(np.random.default_rng(0), 6, worst=0.13), 6), "saaty-1980")
    champions = evolve(problem, np.random.default_rng(0), lambda share: None)
    first, last = (problem.cic(*np.split(champions[index], [-6])) for index in (0, -1))
    assert last < 0.8 * first


def test_a_matrix_beyond_repair_is_refused_with_the_least_cr_in_reach():
    # The circle is weakest with each judgement moved halfway towards equality.
    least = plain_cr(square([3.5, 1.5 / 7, 3.5], 3))
    with pytest.raises(Refusal, match=f"50% brings CR no lower than {least:.3f}"):
        repair(square([7, 1 / 7, 7], 3))


def test_a_filled_gap_beyond_the_scale_is_brought_onto_it():
    given = square([4, 1, 14, 1 / 2, 1, 1.5], 4)
    assert plain_cr(given) > 0.1
    proposal = repair(given)
    assert proposal.matrix.max() <= 9 + 1e-9
    assert plain_cr(proposal.matrix) < 0.1


def test_the_random_index_table_decides_whether_a_matrix_moves():
    given = square([2, 3 / 2, 2], 3)
    assert (repair(given).matrix == given).all()
    assert (repair(given, ri="china").matrix != given).any()
