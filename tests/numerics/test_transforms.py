import numpy as np
import pytest
from scipy import special, stats

from tailcast._numerics import sobol
from tailcast._numerics.noise import Noise
from tailcast._numerics.student import chi2_from_normal, normal_scores, t_cdf, t_from_normal

SCORES = np.linspace(-7.03, 7.03, 1000)


@pytest.mark.parametrize("nu", [2, 2.05, 3.3, 8, 50, 500])
def test_series_meet_their_stated_error(nu):
    tail = special.ndtr(-np.abs(SCORES))
    exact = np.sign(SCORES) * stats.t.isf(tail, nu)
    np.testing.assert_allclose(t_from_normal(SCORES, nu), exact, rtol=1e-9)
    np.testing.assert_allclose(t_cdf(exact, nu), special.ndtr(SCORES), rtol=1e-9)
    chi2 = np.where(SCORES < 0, stats.chi2.ppf(tail, nu), stats.chi2.isf(tail, nu))
    np.testing.assert_allclose(chi2_from_normal(SCORES, nu), chi2, rtol=2e-9)


def test_normal_scores_are_scipys():
    u = special.ndtr(SCORES)
    np.testing.assert_allclose(normal_scores(u), special.ndtri(u), rtol=2e-8)


def test_the_t_distribution_function_at_the_ends_and_for_a_missing_value():
    np.testing.assert_allclose(t_cdf(np.array([-np.inf, 0, 1e200, np.nan]), 4), [0, 0.5, 1, np.nan], atol=1e-10)


@pytest.mark.parametrize(("width", "count"), [(1, 1), (1, 100), (5, 5000), (200, 300)])
def test_sobol_points_are_scipys_with_or_without_its_table(width, count, monkeypatch):
    assert len(sobol._table()[0]) >= width
    ours = sobol.sobol_points(width, count, np.random.default_rng(1))
    monkeypatch.setattr(sobol, "_table", lambda: ((), ()))
    np.testing.assert_array_equal(ours, sobol.sobol_points(width, count, np.random.default_rng(1)))


def test_noise_repeats_for_a_seed_and_differs_between_days():
    noise = Noise(4096, seed=3)
    np.testing.assert_array_equal(noise.uniforms(3), Noise(4096, seed=3).uniforms(3))
    assert abs(np.corrcoef(noise.uniforms(3, day=0)[0], noise.uniforms(3, day=1)[0])[0, 1]) < 0.06


def test_quasi_draws_fill_every_stratum():
    cells = np.floor(Noise(1024, seed=1).uniforms(4) * 1024)
    assert all(len(set(row)) == 1024 for row in cells)
