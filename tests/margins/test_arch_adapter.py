import numpy as np
import pytest
from arch import arch_model, univariate
from support import indices, rates

import tailcast as tc
from tailcast.margins import ArchMargin

DAX = indices()["DAX"]


def test_fractions_give_the_fit_that_arch_finds_in_percent():
    options = {"mean": "AR", "lags": 2, "o": 1, "dist": "skewt"}
    theirs = arch_model(DAX, **options).fit(disp="off")
    ours = ArchMargin.of(**options).fit(DAX / 100)
    assert ours.loglik == pytest.approx(theirs.loglikelihood + theirs.nobs * np.log(100), abs=1e-2)
    np.testing.assert_allclose(100 * ours.volatility, theirs.conditional_volatility.dropna(), rtol=2e-3)
    ahead = theirs.forecast()
    expected = ahead.mean.iloc[-1, 0] + np.sqrt(ahead.variance.iloc[-1, 0]) * np.array([0, -2])
    np.testing.assert_allclose(100 * ours.simulate(np.array([[0.0, -2.0]]))[0], expected, atol=5e-3)


@pytest.mark.parametrize(
    "margin",
    [
        ArchMargin.of(vol="EGARCH", o=1, dist="t"),
        ArchMargin.of(mean="AR", lags=3, dist="ged"),
        pytest.param(
            ArchMargin(lambda y: univariate.MAMean(y, 1, volatility=univariate.GARCH())),
            marks=pytest.mark.skipif(not hasattr(univariate, "MAMean"), reason="arch has this mean from version 9"),
        ),
    ],
)
def test_any_arch_model_rolls_and_forecasts(margin):
    model, returns = tc.CopulaModel(margin, tc.tails.SemiParametric()), indices()[["SMI", "FTSE"]][-506:] / 100
    ours = tc.roll(model, returns, window=500, refit=3, draws=1000)
    native = tc.roll(tc.CopulaModel(), returns, window=500, draws=1000)
    np.testing.assert_allclose(ours.var, native.var, rtol=0.5)
    fit = model.fit(returns)
    assert fit.forecast(horizon=5, draws=2000).var[0.99] > 1.5 * fit.forecast(draws=2000).var[0.99]


def test_a_filter_that_runs_away_falls_back():
    # On these days arch's EGARCH has a negative alpha, and can report success at absurd parameters.
    returns, model = rates(506)[["GBP"]], tc.CopulaModel(ArchMargin.of(vol="EGARCH", o=1, dist="t"))
    run = tc.roll(model, returns, window=500, refit=3, draws=1000)
    assert run.var.stack().between(1e-4, 0.2).all() and (run.var[0.99] > run.var[0.95]).all()
