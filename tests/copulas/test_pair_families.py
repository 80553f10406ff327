import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import stats

from tailcast._numerics.noise import Noise
from tailcast.copulas import Student, Vine, kendall_tau
from tailcast.copulas import _pair_families as ours
from tailcast.copulas.vine import PARAMETERS

FAMILIES = [family for family in PARAMETERS if family != "indep"]


def random_copulas(family, reach):
    """In each rotation, with parameters up to this share of the way from independence to their bounds."""
    rng = np.random.default_rng(1)
    for rotation in (0, 0, 0, 0) if family in ("gaussian", "student", "frank") else (0, 90, 180, 270):
        copula = pv.Bicop(family=getattr(pv.families, family), rotation=rotation)
        low, high = copula.parameters_lower_bounds, copula.parameters_upper_bounds
        values = rng.uniform(low, high)
        copula.parameters = np.where(low < 0, reach * values, low + reach * (values - low))
        yield copula


@pytest.mark.parametrize("family", FAMILIES)
def test_densities_and_h_functions_equal_pyvinecopulibs(family):
    u, v = points = np.random.default_rng(2).uniform(0.001, 0.999, (2, 300))
    for copula in random_copulas(family, 0.3):
        density = ours.log_density(family, ours.turned(u, v, copula.rotation))(*copula.parameters.ravel())
        np.testing.assert_allclose(np.exp(density), copula.pdf(points.T), rtol=1e-6, atol=1e-12)
        np.testing.assert_allclose(ours.first_given_second(copula, u, v), copula.hfunc2(points.T), atol=1e-8)
        np.testing.assert_allclose(ours.second_given_first(copula, u, v), copula.hfunc1(points.T), atol=1e-8)
        np.testing.assert_allclose(ours.first_from(copula, u, v), copula.hinv2(points.T), atol=1e-7)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_inverse_holds_under_strong_dependence_and_far_into_the_tails(family):
    w, v = stats.norm.cdf(np.random.default_rng(3).uniform(-4.5, 4.5, (2, 2000)))
    for copula in random_copulas(family, 1.0):
        u = ours.first_from(copula, w, v)
        assert ((u >= 0) & (u <= 1)).all()
        inside = np.minimum(u, 1 - u) > 1e-9
        found = ours.first_given_second(copula, u, v)
        np.testing.assert_allclose(stats.norm.ppf(found[inside]), stats.norm.ppf(w[inside]), atol=1e-4)


@pytest.mark.parametrize(("structure", "truncate"), [("c", None), ("d", None), ("r", None), ("r", 2), ("c", 1)])
def test_simulation_equals_pyvinecopulibs(structure, truncate):
    u = Student.at(0.5, 4, dim=6).sample(200, seed=1)
    u[:, 2] = 1 - u[:, 2]
    fit, noise = Vine(structure, families=["clayton", "gumbel"], truncate=truncate).fit(u), Noise(64, seed=1)
    for day, draws in enumerate(fit.simulate(noise, 2).swapaxes(0, 1)):
        np.testing.assert_allclose(draws.T, fit.vine.inverse_rosenblatt(noise.uniforms(6, day).T), atol=1e-7)


def test_kendalls_tau_equals_scipys_with_ties_gaps_and_constants():
    sample = np.random.default_rng(1).normal(size=(200, 6)).cumsum(axis=1)
    sample[:, 1:3], sample[:, 4], sample[7, 5] = sample[:, 1:3].round(), 1.0, np.nan
    theirs = np.array([[stats.kendalltau(x, y).statistic for x in sample.T] for y in sample.T])
    np.fill_diagonal(theirs, 1)
    np.testing.assert_allclose(kendall_tau(sample), theirs, atol=1e-14)
