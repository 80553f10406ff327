import numpy as np
import pytest
from scipy import stats
from support import rates

import tailcast as tc
from tailcast._numerics.noise import Noise
from tailcast.copulas import Clayton, Gaussian, Student
from tailcast.copulas.conditional import draw_given
from tailcast.margins import Constant

WEIGHTS = np.array([0.7, 0.5, -0.2])


@pytest.fixture(scope="module")
def normal():
    fit = tc.CopulaModel(Constant(), None, Gaussian()).fit(rates())
    mean, above = np.array([margin.simulate(np.array([[0.0, 1.0]]))[0] for margin in fit.margins.values()]).T
    sigma = above - mean
    return fit.forecast(WEIGHTS, 0.975), mean, fit.copula.distribution.correlation * np.outer(sigma, sigma)


def test_contributions_are_eulers_for_a_normal_portfolio(normal):
    forecast, mean, cov = normal
    depth = stats.norm.pdf(stats.norm.ppf(0.975)) / 0.025
    euler = WEIGHTS * (cov @ WEIGHTS / np.sqrt(WEIGHTS @ cov @ WEIGHTS) * depth - mean)
    np.testing.assert_allclose(forecast.contributions[0.975], euler, atol=0.02 * euler.sum())


def test_a_stress_test_is_the_conditional_normal(normal):
    forecast, mean, cov = normal
    centre = mean + cov[0] / cov[0, 0] * (np.log(0.97) - mean[0])
    spread = np.sqrt(WEIGHTS @ (cov - np.outer(cov[0], cov[0]) / cov[0, 0]) @ WEIGHTS)
    expected = -WEIGHTS @ np.expm1(centre) + stats.norm.ppf(0.975) * spread
    assert forecast.stress({"USD": -0.03}).loc[0.975, "var"] == pytest.approx(expected, rel=0.01)
    assert forecast.stress(dict.fromkeys(rates(), -0.1)).to_numpy() == pytest.approx(0.1)


@pytest.mark.parametrize("given", [0.5, 0.001])
def test_conditional_draws_follow_the_closed_forms(given):
    v = draw_given(Clayton.at(2.0), 2, {0: given}, Noise(2**14, 1))[1]
    assert stats.kstest(given**-3 * (given**-2 + v**-2 - 1) ** -1.5, "uniform").statistic < 0.02
    x, y = stats.t.ppf(draw_given(Student.at(0.6, 4), 2, {0: given}, Noise(2**14, 1)), 4)
    assert stats.kstest((y - 0.6 * x) / np.sqrt((4 + x**2) * 0.64 / 5), stats.t(5).cdf).statistic < 0.01


@pytest.mark.parametrize("name", ["evt-t-copula", "dcc-copula", "cvine-evt", "ensemble"])
@pytest.mark.parametrize("horizon", [1, 5])
def test_contributions_sum_to_the_es_and_a_fall_raises_the_risk(name, horizon):
    forecast = tc.preset(name).fit(rates()).forecast(WEIGHTS, horizon=horizon, draws=4096)
    np.testing.assert_allclose(forecast.contributions.sum(), forecast.es)
    assert (forecast.stress({"USD": -0.05})["var"] > 0.7 * 0.05).all()


def test_the_stated_simulation_error_is_the_spread_over_seeds():
    fit = tc.preset("evt-t-copula").fit(rates())
    forecasts = [fit.forecast(levels=0.99, seed=seed, draws=8192) for seed in range(30)]
    stated = np.mean([forecast.errors.loc[0.99, "var_error"] for forecast in forecasts[:5]])
    assert 0.6 < stated / np.std([forecast.var[0.99] for forecast in forecasts]) < 2


def test_bad_scenarios_are_named(normal):
    for shocks, message in [({"XXX": -0.1}, "XXX"), ({"USD": -10}, "a fall of 10% is -0.1"), ({}, "at least one")]:
        with pytest.raises(tc.InputError, match=message):
            normal[0].stress(shocks)
    with pytest.raises(tc.InputError, match="only their sum"):
        tc.preset("fhs").fit(rates()).forecast().stress({"USD": -0.1})
