import numpy as np
import pytest
from arch.univariate import SkewStudent
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from support import reference

from tailcast import InputError
from tailcast.margins import HansenSkewT, SkewT, StudentT


def test_fernandez_steel_equals_rugarch():
    for (skew, nu), grid in reference("sstd_density_cdf.csv").groupby(["skew", "shape"]):
        np.testing.assert_allclose(np.exp(SkewT(nu, skew).logpdf(grid["x"])), grid["density"], rtol=1e-9)
        np.testing.assert_allclose(SkewT(nu, skew).cdf(grid["x"]), grid["cdf"], atol=1e-10)
    for (skew, nu), grid in reference("sstd_quantile.csv").groupby(["skew", "shape"]):
        np.testing.assert_allclose(SkewT(nu, skew).ppf(grid["p"].to_numpy()), grid["quantile"], atol=1e-6)


@pytest.mark.parametrize("shape", [(3.0, -0.4), (9.0, 0.2)])
def test_hansen_equals_arch(shape):
    z, u, ours = np.linspace(-6, 6, 41), np.linspace(0.001, 0.999, 41), HansenSkewT(*shape)
    np.testing.assert_allclose(ours.logpdf(z), SkewStudent().loglikelihood(shape, z, np.ones(41), individual=True))
    np.testing.assert_allclose(ours.cdf(z), SkewStudent().cdf(z, shape))
    np.testing.assert_allclose(ours.ppf(u), SkewStudent().ppf(u, shape))


def test_t_has_unit_variance():
    assert StudentT(5).ppf(0.99) == pytest.approx(stats.t.ppf(0.99, 5) * np.sqrt(3 / 5))


@pytest.mark.parametrize("law", [SkewT(5, 0.7), SkewT(3.5, 1.4), StudentT(6)])
def test_downside_variance_is_the_integral(law):
    exact = integrate.quad(lambda z: z**2 * np.exp(law.logpdf(z)), -np.inf, 0)[0]
    assert law.downside_variance == pytest.approx(exact, abs=1e-7)


@given(st.floats(2.05, 200), st.floats(-0.9, 0.9), st.floats(1e-9, 1 - 1e-9))
def test_round_trip(nu, skew, u):
    law = HansenSkewT(nu, skew)
    assert law.cdf(law.ppf(u)) == pytest.approx(u, rel=1e-8)


def test_probabilities_of_zero_and_one_are_clipped_alike():
    low, high = StudentT(5.3).ppf(np.array([0.0, 1.0]))
    assert np.isfinite(low) and high == pytest.approx(-low, rel=1e-4)


@pytest.mark.parametrize("make", [lambda: StudentT(2), lambda: SkewT(5, 0), lambda: HansenSkewT(5, 1)])
def test_impossible_shapes_are_refused(make):
    with pytest.raises(InputError):
        make()
