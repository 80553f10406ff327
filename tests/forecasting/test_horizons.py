from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import rates

import tailcast as tc
from tailcast.forecasting import preset_names
from tailcast.forecasting._steady import Steady
from tailcast.forecasting.portfolio import path_losses, position_losses
from tailcast.forecasting.rolling import make_plan
from tailcast.margins import Constant, Ewma, Garch

QUICK = {"window": 250, "draws": 1000}
HISTORICAL = tc.preset("historical")


@pytest.mark.parametrize("name", preset_names())
def test_every_preset_forecasts_a_period_from_the_days_before_it(name):
    returns = rates(280, 2, until="2008")
    shocked = returns.copy()
    shocked.iloc[260:270] -= 0.03
    before, after = (tc.roll(tc.preset(name), data, **QUICK, horizon=10) for data in (returns, shocked))
    pd.testing.assert_frame_equal(before.var[:2], after.var[:2], check_exact=True)
    pd.testing.assert_frame_equal(before.es[:2], after.es[:2], check_exact=True)
    assert after.es.iloc[2, -1] > 1.1 * before.es.iloc[2, -1]
    assert before.var[0.99].between(0.01, 0.25).all() and (before.es >= before.var).all(axis=None)


@pytest.mark.parametrize("expanding", [False, True])
@pytest.mark.parametrize("horizon", [1, 7, 10, 60])
def test_each_forecast_is_given_exactly_the_window_before_its_period(horizon, expanding):
    returns, seen = rates(400), []

    def record(window, weights, level, horizon):
        seen.append(window)
        return 0.01, 0.02

    run = tc.roll(record, returns, 250, levels=0.99, days=131, horizon=horizon, expanding=expanding)
    starts = [269 + horizon * period for period in range(131 // horizon)]
    assert list(run.loss.index) == list(returns.index[starts]) and run.horizon == horizon
    for start, window in zip(starts, seen, strict=True):
        expected = returns.iloc[0 if expanding else start - 250 : start]
        assert window.index.equals(expected.index) and np.array_equal(window, expected)


def test_the_last_days_that_do_not_fill_a_period_are_left_out():
    returns = rates(277)
    plan = make_plan(HISTORICAL, returns, 250, None, 0.99, None, False, None, 1000, 1, horizon=10)
    assert plan.days_left_over == 7
    whole, cut = (tc.roll(HISTORICAL, data, **QUICK, horizon=10).forecasts for data in (returns, returns[:270]))
    pd.testing.assert_frame_equal(whole, cut, check_exact=True)


def test_a_periods_loss_is_compounded_as_a_simulated_one_is():
    returns, weights = rates(280), np.array([1.5, -0.9, 0.2])
    loss = tc.roll(HISTORICAL, returns, **QUICK, weights=weights, horizon=10).loss
    periods = returns[250:].to_numpy().reshape(3, 10, 3)
    np.testing.assert_allclose(loss, 1 - (1 + np.expm1(periods) @ weights).prod(axis=1))
    np.testing.assert_allclose(loss, position_losses(periods.T, weights).sum(axis=0))
    np.testing.assert_allclose(loss, path_losses(periods.T, weights))


def test_real_gains_are_not_capped_and_a_portfolio_that_is_wiped_out_stops():
    returns = rates(260, 1)
    returns.iloc[250:] = 0.0
    returns.iloc[252], returns.iloc[255] = np.log(3), np.log(0.5)
    short, wiped = (tc.roll(HISTORICAL, returns, **QUICK, weights=[w], horizon=10).loss.item() for w in (-0.25, -1))
    assert short == pytest.approx(1 - 0.5 * 1.125) and wiped == pytest.approx(2)


@pytest.mark.parametrize("name", ["evt-t-copula", "fhs", "ewma"])
def test_a_row_agrees_with_a_single_forecast(name):
    returns, model, weights = rates(520, 2), tc.preset(name), [0.7, 0.3]
    run = tc.roll(model, returns, 500, weights=weights, horizon=10, draws=2**15)
    single = model.fit(returns[10:510]).forecast(weights, horizon=10)
    np.testing.assert_allclose([run.var.iloc[1], run.es.iloc[1]], [single.var, single.es], rtol=0.04)


def test_independent_normal_days_give_the_lognormal_var_and_es():
    sigma, z = 0.01 * np.sqrt(10), stats.norm.ppf(0.05)
    returns = pd.DataFrame({"x": np.random.default_rng(1).normal(0, 0.01, 22_000)})
    run = tc.roll(tc.PortfolioModel(Constant()), returns, 20_000, levels=0.95, horizon=10, refit=2000, draws=2**14)
    assert run.var[0.95].mean() == pytest.approx(-np.expm1(sigma * z), rel=0.04)
    assert run.es[0.95].mean() == pytest.approx(1 - np.exp(sigma**2 / 2) * stats.norm.cdf(z - sigma) / 0.05, rel=0.04)
    assert stats.binomtest(int(run.hits(0.95).sum()), 200, 0.05).pvalue > 0.01


@dataclass
class Kept:
    blocks: dict = field(default_factory=dict)

    def load(self, number):
        return self.blocks.get(number)

    def save(self, number, result):
        self.blocks[number] = result


def test_the_same_numbers_on_two_workers_and_after_a_resume():
    model, kept = tc.CopulaModel(Garch(), None, tc.copulas.Gaussian()), Kept()
    plan = make_plan(model, rates(400, 2), 250, None, 0.99, None, False, 25, 1000, 1, horizon=7)
    first = plan.run(jobs=1, progress=None, scheduler=None, checkpoints=kept).forecasts
    del kept.blocks[1]
    for options in ({"jobs": 2}, {"jobs": 1, "checkpoints": kept}):
        again = plan.run(progress=None, scheduler=None, **options).forecasts
        pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert sorted(kept.blocks) == [0, 1, 2]


@dataclass
class Counted:
    """A part that records on which days of an expanding run from day 250 it is estimated from nothing or at all."""

    inner: object
    days: list = field(default_factory=list)
    afresh: list = field(default_factory=list)

    def fit(self, data, start=None):
        self.days.append(len(data) - 250)
        if start is None:
            self.afresh.append(len(data) - 250)
        return self.inner.fit(data)


def roll_200_days(model, horizon, assets=1):
    tc.roll(model, rates(450, assets), **QUICK, expanding=True, horizon=horizon)


@pytest.mark.parametrize(
    ("interval", "horizon", "days"),
    [
        (25, 10, [0, 30, 50, 80, 100, 130, 150, 180]),
        (50, 7, [0, 56, 105, 154]),
        (250, 10, [0]),
        (1, 40, [0, 40, 80, 120, 160]),
        (25, 60, [0, 60, 120]),
    ],
)
@pytest.mark.parametrize("within", [lambda model: model, lambda model: tc.Ensemble({"only": model}), tc.SquareRootRule])
def test_refit_intervals_count_days(interval, horizon, days, within):
    margin = Counted(Ewma())
    roll_200_days(within(tc.PortfolioModel(margin, refit=tc.Refit(interval, interval))), horizon)
    assert margin.days == days


def test_the_copula_and_its_structure_keep_their_own_intervals():
    copula = Counted(tc.copulas.Gaussian())
    roll_200_days(tc.CopulaModel(Ewma(), None, copula, tc.Refit(1, 50, 100)), horizon=7, assets=2)
    assert copula.days == [0, 56, 105, 154] and copula.afresh == [0, 105]


def test_the_square_root_rule_scales_the_one_day_forecast_of_the_periods_first_day():
    model = replace(tc.preset("fhs"), refit=tc.Refit(10, 10))
    daily, scaled = tc.roll(model, rates(), **QUICK), tc.roll(tc.SquareRootRule(model), rates(), **QUICK, horizon=10)
    np.testing.assert_allclose(scaled.var, np.sqrt(10) * daily.var[::10])
    np.testing.assert_allclose(scaled.es, np.sqrt(10) * daily.es[::10])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "horizon must be a whole number"),
        ({"horizon": 2.5}, "horizon must be a whole number"),
        ({"horizon": 10, "days": 9}, "do not fill one period of 10.* give 90"),
        ({"horizon": 81}, "need 331 returns, but there are 330; shorten the window or the horizon"),
    ],
)
def test_a_bad_horizon_is_refused(options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.roll(HISTORICAL, rates(), **QUICK | options)


def test_a_steady_fit_that_needs_no_damping_simulates_as_the_fit_itself():
    params = {"mu": 1e-4, "ar1": 0.2, "ma1": -0.1, "omega": 2e-6, "alpha1": 0.03, "gamma1": 0.1, "beta1": 0.85}
    fit = Garch(ar=1, ma=1, leverage=True).filter(rates().iloc[:, 0], params)
    for days in (1, 10):
        z = np.random.default_rng(1).normal(size=(days, 100))
        np.testing.assert_allclose(Steady(fit, fit.law).simulate(z), fit.simulate(z), atol=1e-15)
