import numpy as np
import pytest
from arch.univariate import EWMAVariance, ZeroMean
from scipy import integrate, stats
from support import rates

import tailcast as tc
from tailcast.forecasting import preset_names

RETURNS, WEIGHTS = rates(1000), np.array([0.7, 0.5, -0.2])
PORTFOLIO = np.log1p(np.expm1(RETURNS) @ WEIGHTS)


def risk(name, **options):
    forecast = tc.preset(name).fit(RETURNS).forecast(WEIGHTS, levels=0.99, **options)
    return forecast.var.item(), forecast.es.item()


def test_historical_reads_the_past_losses():
    losses = np.sort(-np.expm1(PORTFOLIO))
    assert risk("historical") == pytest.approx((losses[989], losses[990:].mean()))


def test_ewma_equals_archs_and_its_shortfall_is_the_lognormal_one():
    sigma = ZeroMean(100 * PORTFOLIO, volatility=EWMAVariance(), rescale=False).fit(disp="off").forecast().variance
    sigma, z = np.sqrt(sigma.iloc[-1, 0]) / 100, stats.norm.ppf(0.01)
    shortfall = 1 - np.exp(sigma**2 / 2) * stats.norm.cdf(z - sigma) / 0.01
    assert risk("ewma") == pytest.approx((-np.expm1(sigma * z), shortfall), rel=1e-6)


def test_garch_equals_the_t_integral():
    fit = tc.margins.Garch(dist="t").fit(PORTFOLIO)
    nu = fit.params["nu"]
    law = stats.t(nu, fit.next_mean, fit.next_volatility * np.sqrt(1 - 2 / nu))
    shortfall = integrate.quad(lambda p: -np.expm1(law.ppf(p)), 0, 0.01)[0] / 0.01
    assert risk("garch") == pytest.approx((-np.expm1(law.ppf(0.01)), shortfall), rel=1e-5)


def test_fhs_and_evt_rescale_the_residuals_tail():
    fit = tc.margins.Garch(leverage=True, dist="t").fit(PORTFOLIO)
    tail = tc.tails.fit_gpd(-fit.residuals, -fit.residuals.quantile(0.1))
    for name, z in {"fhs": np.sort(fit.residuals)[10], "garch-evt": -tail.quantile(0.99)}.items():
        assert risk(name)[0] == pytest.approx(-np.expm1(fit.next_mean + fit.next_volatility * z), rel=1e-5)


def test_ten_independent_days_scale_by_about_the_root_of_ten():
    expected = -PORTFOLIO.mean() * 10 + stats.norm.ppf(0.99) * PORTFOLIO.std() * np.sqrt(10)
    assert risk("historical", horizon=10)[0] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("name", preset_names())
@pytest.mark.parametrize("assets", [1, 2, 10])
def test_every_model_rolls_on_one_to_ten_assets(name, assets):
    dataset = tc.datasets.info("ecb_rates")
    returns = tc.datasets.load("ecb_rates", assets=[*dataset.assets, *dataset.extra_assets][:assets]).loc[:"2010"]
    # CAViaR learns from hits alone, and 300 days hold three at 99%.
    window = 1000 if name == "caviar" else 300
    run, plain = (tc.roll(tc.preset(model), returns, window, days=2, draws=1000) for model in (name, "garch"))
    np.testing.assert_allclose(run.var, plain.var, rtol=0.6)
    assert (run.es >= run.var).all(axis=None)
