import numpy as np
import pytest
from scipy import interpolate, stats
from support import indices

from tailcast.margins import Prior, SwitchingGarch
from tailcast.margins import _regime_model as model
from tailcast.margins._modes import Problem
from tailcast.margins._regime_total import total_loglik
from tailcast.margins._sampler import fit_mixture
from tailcast.margins._spline import natural_spline


@pytest.mark.parametrize("regimes", [1, 2])
@pytest.mark.parametrize("zeros", ["missing", "observed"])
@pytest.mark.parametrize("start", [model.LONG_RUN, model.MEAN_SQUARE])
def test_the_samplers_total_is_the_sum_of_the_daily_likelihoods(regimes, zeros, start):
    form, rng = SwitchingGarch(regimes, zeros)._form._replace(start=start), np.random.default_rng(1)
    for days in (2, 1000, 1001, 1002, 1859):
        y = indices()["DAX"].to_numpy(copy=True)[:days]
        problem = Problem(y, form, Prior()._table())
        for point in problem.starts():
            theta = problem.theta(point + rng.normal(size=len(point)))
            total = total_loglik(y, y, model.variance_paths(y, theta, form), theta, form)
            assert total == pytest.approx(model.daily_loglik(y, theta, form)[0].sum(), rel=1e-11)


def test_the_proposal_recovers_a_normal_mixture():
    rng, shape = np.random.default_rng(1), np.array([[1, 0.6], [0.6, 2]])
    parts = [stats.multivariate_normal([100 + 30 * k, 0], shape).rvs(4000, random_state=rng) for k in range(2)]
    mixture = fit_mixture(np.vstack(parts), 2, rng)
    for k, part in zip(np.argsort(mixture.centres[:2, 0]), parts, strict=True):
        np.testing.assert_allclose(mixture.centres[k], part.mean(axis=0), atol=1e-3)
        np.testing.assert_allclose(mixture.factors[k] @ mixture.factors[k].T / 0.9, shape, atol=0.2)


def test_the_spline_is_scipys_and_goes_on_straight():
    knots = np.sinh(np.linspace(-3, 3, 20))
    values, points = knots + np.tanh(knots), np.linspace(-15, 15, 200)[None]
    theirs, inside = interpolate.CubicSpline(knots, values, bc_type="natural"), points.clip(knots[0], knots[-1])
    expected = theirs(inside) + (points - inside) * theirs(inside, 1)
    np.testing.assert_allclose(natural_spline(knots, values, points), expected, atol=1e-12)
