import numpy as np
import pytest
from scipy import optimize, stats

import tailcast as tc
from tailcast.copulas._correlation import most_likely, refitted


def quantiles(dim, rows=300):
    return np.ascontiguousarray(stats.t.ppf(tc.copulas.Student.at(0.5, 5, dim).sample(rows, seed=dim), 5).T)


@pytest.mark.parametrize("tolerance", [1e9, 1e-9])
@pytest.mark.parametrize(("dim", "nu"), [(2, 2.0), (4, 5.0), (12, 100.0)])
def test_the_compiled_climb_is_the_plain_one(dim, nu, tolerance):
    ours, plain = (climb(quantiles(dim), nu, np.eye(dim), tolerance) for climb in (refitted, most_likely))
    np.testing.assert_allclose(ours.matrix, plain.matrix, atol=1e-6)
    assert (ours.loglik, ours.promise) == pytest.approx((plain.loglik, plain.promise), abs=1e-7)


def test_the_climb_reaches_scipys_maximum():
    x = quantiles(3)

    def cost(rho):
        shape = [[1, rho[0], rho[1]], [rho[0], 1, rho[2]], [rho[1], rho[2], 1]]
        return -stats.multivariate_t.logpdf(x.T, shape=shape, df=5).sum()

    theirs = optimize.minimize(cost, [0.5] * 3, bounds=[(0.3, 0.7)] * 3).x
    np.testing.assert_allclose(most_likely(x, 5.0, np.eye(3)).matrix[np.triu_indices(3, 1)], theirs, atol=2e-4)


@pytest.mark.parametrize("earlier_nu", [2, 5, 200])
@pytest.mark.parametrize("nu", [1.5, 5, 1000])
def test_a_refit_finds_the_first_fits_maximum_from_any_start(nu, earlier_nu):
    spec, u = tc.copulas.Student(), tc.copulas.Student.at(0.5, nu, 4).sample(500, seed=1)
    earlier = spec.fit(tc.copulas.Student.at(0.1, earlier_nu, 4).sample(500, seed=2))
    assert spec.fit(u, earlier).loglik == pytest.approx(spec.fit(u).loglik, abs=2e-3)
