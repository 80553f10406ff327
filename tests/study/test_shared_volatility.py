import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import rates

import tailcast as tc
from tailcast.study.shared_signals import Signals
from tailcast.study.shared_volatility import student_risk
from tailcast.study.training import stored_model

MODEL = stored_model("to 2011")


def early(days=1000, assets=3):
    return rates(days, assets, until="2008")


def risk(returns, weights=None, levels=0.99, horizon=1):
    forecast = MODEL.fit(returns).forecast(weights, levels, horizon)
    return np.column_stack([forecast.var, forecast.es])


def plain_scales(returns, weights, constants):
    """The rule as a loop over the days: the scale of each, and of the day after."""
    own = np.log1p(np.expm1(returns) @ weights)
    own, centred = own - own.mean(), returns - returns.mean(axis=0)
    ratio = np.sqrt(np.mean(own**2) / np.mean((abs(centred) @ abs(weights)) ** 2))
    moves = {"portfolio": (own, own), "assets": (ratio * abs(centred) @ abs(weights), ratio * centred @ abs(weights))}
    signals = {}
    for series, (size, signed) in moves.items():
        for days in (2, 6, 20, 60, 200):
            decay, squares, falls = 0.5 ** (1 / days), [np.mean(size**2)], [0.0]
            for one_size, one_signed in zip(size, signed, strict=True):
                squares.append(decay * squares[-1] + (1 - decay) * one_size**2)
                falls.append(decay * falls[-1] - (1 - decay) * one_signed)
            signals[f"{series} size {days}"] = np.sqrt(squares)
            signals[f"{series} fall {days}"] = falls / np.sqrt(squares)
    shocks, trust = own / signals["portfolio size 20"][:-1], 10 * len(own) / 1000
    leverage = trust * np.corrcoef(signals["portfolio fall 6"][:-1], abs(shocks))[0, 1]
    signals["leverage"] = np.clip(leverage, -1.5, 1.5) * signals["portfolio fall 6"]
    signals["autocorrelation"] = np.clip(
        trust * np.corrcoef(signals["portfolio fall 2"][:-1], -shocks)[0, 1], -1.5, 1.5
    )
    terms = {name: weight * signals[name] for name, weight in constants.items() if name in signals}
    size, tilt = (sum(term for name, term in terms.items() if ("size" in name) == wanted) for wanted in (True, False))
    return size * np.exp(tilt)


@pytest.mark.parametrize(("days", "horizon"), [(1000, 1), (1000, 10), (200, 3), (200, 40)])
def test_the_rule_agrees_with_a_plain_loop(days, horizon):
    returns, weights = early(days), np.array([0.7, -0.4, 0.3])
    daily, now = (
        {name: np.interp(np.log(ahead), np.log([1, 10]), pair) for name, pair in MODEL.constants.items()}
        for ahead in (1, horizon)
    )
    own = np.log1p(np.expm1(returns.to_numpy()) @ weights)
    drift = own.mean() / (1 + 100 * own.var() / (days * own.mean() ** 2))
    residuals = np.sort((drift - own) / plain_scales(returns.to_numpy(), weights, daily)[:-1])
    window, student = (residuals[-days // 40 - 1], residuals[-days // 40 :].mean()), stats.t(now["nu"])
    shared, share = (student.ppf(0.975), student.expect(lb=student.ppf(0.975)) / 0.025), now["own tail"] * days / 1000
    tail = share * np.array(window) + (1 - share) * np.array(shared)
    loss = np.sqrt(horizon) * plain_scales(returns.to_numpy(), weights, now)[-1] * tail - horizon * drift
    np.testing.assert_allclose(risk(returns, weights, 0.975, horizon)[0], -np.expm1(-loss), 1e-7)


def test_students_risk_is_scipys():
    for (var, es), level in zip(student_risk(4.5, (0.3, 0.999)), (0.3, 0.999), strict=True):
        assert (var, es) == pytest.approx((stats.t(4.5).ppf(level), stats.t(4.5).expect(lb=var, conditional=True)))


@pytest.mark.parametrize("horizon", [1, 10])
def test_it_is_scale_free(horizon):
    small, large = (-np.log1p(-risk(factor * early(assets=1), horizon=horizon)) for factor in (1e-4, 5))
    np.testing.assert_allclose(large, 5e4 * small)


def test_an_asset_that_is_not_held_and_days_beyond_the_memory_change_nothing():
    np.testing.assert_allclose(risk(early(2400), [0.6, 0.4, 0.0]), risk(early(1000, 2), [0.6, 0.4]))


@pytest.mark.parametrize("days", [100, 1000])
def test_risk_rises_with_the_level_and_the_horizon(days):
    levels = (0.5, 0.9, 0.975, 0.99, 0.999, 0.99999)
    risks = np.array([risk(early(days), levels=levels, horizon=horizon) for horizon in (1, 2, 5, 10, 11, 250)])
    assert all((np.diff(risks[:, 1:], axis=axis) > 0).all() for axis in range(3)) and risks.max() < 1


def test_leverage_takes_its_sign_from_the_window():
    truth = {"mu": 0.0, "omega": 2e-6, "alpha1": 0.0, "gamma1": 0.16, "beta1": 0.9, "nu": 8.0}
    share = tc.margins.Garch(leverage=True, dist="t").simulate(truth, 999, 1).to_numpy()
    for weight in (1, -1):
        after_fall, after_gain = (risk(np.append(share, move), [weight])[0, 0] for move in (-0.03, 0.03))
        assert after_fall > 1.03 * after_gain


def test_the_signals_of_later_days_see_only_the_days_before_them():
    returns, weights = early(300).to_numpy(), np.full(3, 1 / 3)
    whole, cut = (Signals.of(returns[:end] @ weights, returns[:end], weights, known=250) for end in (300, 270))
    np.testing.assert_allclose(whole.sizes[:, :271], cut.sizes)
    np.testing.assert_allclose(whole.tilts[:, :271], cut.tilts)


def test_a_steady_drift_is_believed():
    crawling = np.random.default_rng(1).normal(-0.002, 0.001, 1000)
    assert risk(crawling, horizon=10)[0, 0] == pytest.approx(0.02 + 2.33 * 0.001 * np.sqrt(10), rel=0.1)


def test_a_jump_is_not_counted_for_years():
    calm = np.random.default_rng(1).normal(0, 0.002, 1000)
    jumped = calm.copy()
    jumped[500] = -0.2
    assert (risk(jumped) < 2 * risk(calm)).all()


def test_a_suspended_price_falls_back():
    returns = early(assets=1)
    returns.iloc[-100:] = 0.0
    forecast, history = (model.fit(returns).forecast() for model in (MODEL, tc.preset("historical")))
    assert forecast.status == "portfolio margin: price seldom moves, larger of EWMA and historical used"
    pd.testing.assert_series_equal(forecast.var, history.var)


def test_no_forecast_sees_its_own_day():
    returns = early(260)
    shocked = returns.copy()
    shocked.iloc[255] = np.log(0.8)
    before, after = (tc.roll(MODEL, data, 250).es for data in (returns, shocked))
    assert before[:6].equals(after[:6]) and (after.iloc[6] > 1.5 * before.iloc[6]).all()
