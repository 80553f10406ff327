import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from tailcast._numerics.optimise import Region, maximise


@given(st.integers(0, 10_000))
def test_constrained_least_squares_agrees_with_slsqp(seed):
    rng = np.random.default_rng(seed)
    design = rng.normal(size=(60, 4))
    y = design @ rng.normal(0.3, 0.6, 4) + rng.normal(size=60)

    def objective(x):
        errors = y - design @ x
        return -0.5 * errors @ errors, design.T * errors

    start = np.full(4, 0.1)
    ours = maximise(objective, start, Region.box(np.zeros(4), np.ones(4)).cut(np.ones(4), 1.0))
    limit = {"type": "ineq", "fun": lambda x: 1 - x.sum()}
    theirs = optimize.minimize(lambda x: -objective(x)[0], start, bounds=[(0, 1)] * 4, constraints=limit, tol=1e-12)
    assert ours.converged
    assert ours.loglik == pytest.approx(-theirs.fun, abs=1e-5)
    assert ours.point.min() > -1e-12 and ours.point.sum() < 1 + 1e-12


def test_a_start_with_no_likelihood_is_reported():
    optimum = maximise(lambda x: (np.nan, np.zeros((1, 5))), np.zeros(1), Region.box(-np.ones(1), np.ones(1)))
    assert not optimum.converged and optimum.loglik == -np.inf
