from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tailcast import FitError, InputError
from tailcast.tails import SemiParametric

Z = stats.t.rvs(5, size=2000, random_state=1)


def test_centre_is_the_rescaled_gaussian_kernel_estimate():
    law = SemiParametric().fit(Z)
    grid = np.linspace(*np.quantile(Z, [0.1, 0.9]), 77)
    bandwidth = 0.9 * min(Z.std(), stats.iqr(Z) / 1.34) * len(Z) ** -0.2
    slow = stats.norm.cdf((grid[:, None] - Z) / bandwidth).mean(axis=1)
    np.testing.assert_allclose(law.cdf(grid), 0.1 + 0.8 * (slow - slow[0]) / (slow[-1] - slow[0]), atol=2e-5)


def test_the_tails_are_those_of_the_fitted_gpds():
    law, chances = SemiParametric().fit(Z), np.geomspace(1e-9, 0.099, 50)
    for sign, gpd, u in ((-1, law.lower, chances), (1, law.upper, 1 - chances)):
        theirs = stats.genpareto(gpd.shape, gpd.threshold, gpd.scale).isf(chances / gpd.fraction)
        np.testing.assert_allclose(law.ppf(u), sign * theirs, rtol=1e-7)
        np.testing.assert_allclose(law.cdf(sign * theirs), u, rtol=1e-10)
    assert np.isnan([law.cdf(np.nan), law.ppf(np.nan)]).all()
    assert list(law.cdf([-np.inf, np.inf])) == [1e-12, 1 - 1e-12] and list(law.ppf([-3, 3])) == list(law.ppf([0, 1]))


def test_it_recovers_the_law():
    law, levels = SemiParametric().fit(stats.t.rvs(5, size=100_000, random_state=2)), [0.001, 0.01, 0.3, 0.95, 0.999]
    np.testing.assert_allclose(law.ppf(levels), stats.t.ppf(levels, 5), rtol=0.05)


@given(st.integers(0, 1000), st.floats(0.03, 0.3), st.floats(0, 0.3))
def test_continuous_increasing_and_invertible(seed, tail, zeros):
    rng = np.random.default_rng(seed)
    law = SemiParametric(tail).fit(rng.standard_t(4, 1000) * (rng.random(1000) > zeros))
    u = np.linspace(1e-4, 1 - 1e-4, 3001)
    assert (np.diff(law.ppf(u)) > 0).all()
    np.testing.assert_allclose(law.cdf(law.ppf(u)), u, atol=1e-10)
    for joint in (-law.lower.threshold, law.upper.threshold):
        assert law.cdf(joint - 1e-9) == pytest.approx(law.cdf(joint + 1e-9), abs=1e-7)


def test_points_past_a_bounded_tail_are_clipped_alike():
    law = SemiParametric().fit(np.random.default_rng(1).beta(3, 3, 3000))
    assert law.upper.shape < 0 and law.lower.shape < 0
    assert list(law.cdf([-50, 50])) == [1e-12, 1 - 1e-12]
    assert np.isfinite(law.ppf([0, 1])).all()


def test_a_tail_with_no_mean_is_reported():
    assert "upper GPD shape is 1 or more" in SemiParametric().fit(stats.t.rvs(0.5, size=3000, random_state=1)).notes


def test_bad_input():
    with pytest.raises(InputError, match="for 10% give"):
        SemiParametric(10)
    with pytest.raises(FitError, match="thresholds coincide"):
        SemiParametric().fit(np.append(np.zeros(500), Z[:20]))


@pytest.mark.parametrize("shape", [0, 0.4])
def test_a_tail_can_be_replaced(shape):
    z = np.random.default_rng(1).standard_t(5, 1000)
    fit = SemiParametric().fit(z)
    assert np.allclose(np.sort(fit.lower.excesses), np.sort(-z[z < -fit.lower.threshold] - fit.lower.threshold))
    changed = replace(fit, lower=replace(fit.lower, shape=shape))
    expected = -stats.genpareto.isf(0.001 / fit.lower.fraction, shape, fit.lower.threshold, fit.lower.scale)
    assert changed.ppf([0.001, 0.999]) == pytest.approx([expected, float(fit.ppf(0.999))])
