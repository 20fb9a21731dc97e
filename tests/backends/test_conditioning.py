"""The rows that a solver gets."""

from itertools import product

import numpy as np
import pytest
from scipy import sparse

from opsw.backends import Matrix
from opsw.backends._conditioning import conditioned


@pytest.mark.parametrize("seed", range(20))
def test_no_solution_is_lost_and_no_row_keeps_numbers_far_apart(seed):
    rng = np.random.default_rng(seed)
    rows = rng.choice([-1, 0, 1], (30, 6)) * 10 ** rng.uniform(-12, 12, (30, 6))
    corners = np.array(list(product((-1.0, 1.0), repeat=6)))
    planted = rows @ rng.choice(corners)
    least, ones = np.where(rng.random(30) < 0.5, planted, -np.inf), np.ones(6)
    after = conditioned(Matrix(ones, sparse.csr_array(rows), least, planted, -ones, ones, ones > 0))
    entries = np.abs(after.rows.toarray())
    largest = entries.max(axis=1, keepdims=True)
    assert ((entries == 0) | ((entries >= 1e-5 * largest) & (entries <= 2**20))).all()
    assert (largest[largest > 0] >= 2**-4).all()
    kept = (least <= corners @ rows.T) & (corners @ rows.T <= planted)
    sums, noise = corners @ after.rows.T, 1e-14 * largest.T
    assert ((after.row_lower - noise <= sums) & (sums <= after.row_upper + noise))[kept].all()
