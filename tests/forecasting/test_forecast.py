import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import rates

import tailcast as tc
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.portfolio import position_losses


@pytest.mark.parametrize(("size", "level", "rank"), [(1000, 0.99, 990), (100, 0.55, 55), (250, 0.99, 248)])
def test_var_is_the_documented_order_statistic(size, level, rank):
    assert sample_risk(np.arange(1.0, size + 1), [level])[0, 0] == rank


def test_es_averages_the_tail_with_a_fraction_of_the_var():
    assert sample_risk(np.arange(1.0, 251), [0.99])[0, 1] == pytest.approx((250 + 249 + 0.5 * 248) / 2.5)


@given(st.integers(0, 1000), st.floats(0.5, 0.995))
def test_es_is_at_least_var(seed, level):
    var, es = sample_risk(np.random.default_rng(seed).integers(0, 3, 400) / 7, [level])[0]
    assert es >= var


def test_only_gains_give_a_negative_var():
    gains = np.random.default_rng(1).uniform(0.001, 0.002, 400)
    assert tc.CopulaModel().fit(gains).forecast().var[0.95] < 0


def test_losses_compound_with_daily_rebalancing_and_gains_are_capped():
    paths = np.log([[[1.1], [0.8]], [[0.9], [5.0]]])
    total = position_losses(paths, np.array([1.5, -0.5])).sum()
    assert total == pytest.approx(1 - (1 + 0.15 + 0.05) * (1 - 0.3 - 0.5))


def test_one_asset_equals_the_closed_form():
    fit = tc.CopulaModel(tc.margins.Garch(dist="t")).fit(rates(1000, 1))
    margin = fit.margins["USD"]
    nu = margin.params["nu"]
    quantile = margin.next_mean + margin.next_volatility * stats.t.ppf(0.01, nu) * np.sqrt(1 - 2 / nu)
    assert fit.forecast().var[0.99] == pytest.approx(-np.expm1(quantile), rel=1e-3)


def test_normal_margins_and_a_gaussian_copula_give_the_normal_portfolio():
    fit, weights = (
        tc.CopulaModel(tc.margins.Garch(), copula=tc.copulas.Gaussian()).fit(rates(1000) / 10),
        [1, -0.5, 0.5],
    )
    exposures = np.array([margin.next_volatility for margin in fit.margins.values()]) * weights
    spread = np.sqrt(exposures @ fit.copula.distribution.correlation @ exposures)
    drift = np.array([margin.next_mean for margin in fit.margins.values()]) @ weights
    forecast = fit.forecast(weights, levels=0.975)
    assert forecast.var[0.975] == pytest.approx(spread * stats.norm.ppf(0.975) - drift, rel=0.005)
    assert forecast.es[0.975] == pytest.approx(
        spread * stats.norm.pdf(stats.norm.ppf(0.975)) / 0.025 - drift, rel=0.005
    )
    assert forecast.as_of == rates().index[-1] and forecast.status == "ok"


@pytest.mark.parametrize(
    ("returns", "message"),
    [
        (100 * rates(), "USD moves by .* looks like percent"),
        (np.exp(rates().cumsum()), "USD looks like prices"),
        (rates().assign(GBP=rates()["GBP"].drop("2012-03-01")), "'GBP' has a missing .* at 2012-03-01"),
        (rates().assign(twin=rates()["USD"]), "USD and twin move in lockstep"),
        (rates()[::-1], "oldest first"),
    ],
)
def test_bad_returns_are_named(returns, message):
    with pytest.raises(tc.InputError, match=message):
        tc.preset("evt-t-copula").fit(returns)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"USD": 1, "EUR": 0}}, "given for EUR, but the assets are USD, GBP, JPY"),
        ({"weights": {"USD": 1}}, "no weight is given for GBP, JPY"),
        ({"weights": [0.5, 0.5]}, "2 weights are given for the 3 assets"),
        ({"weights": [60, 20, 20]}, "for 60% give 0.6"),
        ({"levels": 99}, "for 99% give 0.99"),
        ({"horizon": 0}, "horizon must be"),
        ({"draws": 50}, "at least 100 are needed"),
    ],
)
def test_bad_questions_are_named(options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.CopulaModel().fit(rates()).forecast(**options)


class SinglePrecisionTails(tc.margins.StudentT):
    """Its probability is exactly 1 above two standard deviations, or ``beyond`` if a subclass says so."""

    notes, beyond = (), 1.0

    def fit(self, residuals):
        return self

    def cdf(self, z):
        return np.where(z > 2, self.beyond, super().cdf(z)).astype(np.float32)


def test_a_users_probabilities_of_1_in_single_precision_are_clipped():
    fit = tc.CopulaModel(tails=SinglePrecisionTails(5)).fit(rates())
    assert fit.uniforms.max(axis=None) < 1 and np.isfinite(fit.copula.loglik)


def test_a_users_missing_probability_is_refused_with_its_date():
    class Holed(SinglePrecisionTails):
        beyond = np.nan

    with pytest.raises(tc.InputError, match=r"column USD holds a missing value at 201\d-\d\d-\d\d"):
        tc.CopulaModel(tails=Holed(5)).fit(rates())
