import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from support import rates

import tailcast as tc
from tailcast.study import choice, tables, training
from tailcast.study.large import design, parts
from tailcast.study.large.forecasts import Forecasts
from tailcast.study.shared_volatility import NAMES, Rule

MODEL = training.stored_model("to 2011")
DAILY = np.array([MODEL.constants[name][0] for name in NAMES])


def test_the_study_forecasts_each_period_with_constants_from_earlier_days_and_other_portfolios():
    days = tc.datasets.info(design.DATASET)._calendar()
    for period, last in design.PERIODS.items():
        (name,) = (name for name in training.LAST_DAYS if training.stored_model(name) == parts.models(period)["shared"])
        assert pd.Timestamp(training.LAST_DAYS[name]) < days[days <= last][-design.Settings().days]
    assert training.SEED != design.SEED


@pytest.mark.parametrize("horizon", [1, 10])
def test_training_scores_the_models_own_forecasts(horizon):
    returns, weights = rates(1059, until="2008"), np.array([0.7, -0.4, 0.3])
    sample = training.Sample.of([(returns.to_numpy(), weights)], Rule.of(DAILY))
    first = training.Sample(*(values[..., :1] for values in vars(sample).values()))
    run = tc.roll(MODEL, returns[: 1000 + horizon], weights=weights, levels=training.LEVELS, horizon=horizon)
    loss, var, es = (-np.log1p(-part) for part in (run.loss, run.var, run.es))
    scores = [tc.backtests.fz0_loss(loss, var[level], es[level], level) for level in training.LEVELS]
    values = np.array([MODEL.constants[name][horizon > 1] for name in NAMES])
    assert first.score(values, horizon)[0] == pytest.approx(np.mean(scores))
    numerical = optimize.approx_fprime(values, lambda at: sample.score(at, horizon)[0], 1e-7)
    np.testing.assert_allclose(sample.score(values, horizon)[1], numerical, atol=1e-4)


def test_training_finds_the_leverage_and_autocorrelation_that_were_simulated():
    rng, margin = np.random.default_rng(1), tc.margins.Garch(ar=1, leverage=True, dist="t")
    truth = {"mu": 0.0, "omega": 2e-6, "alpha1": 0.0, "gamma1": 0.16, "beta1": 0.9, "nu": 8.0}
    held = [
        (margin.simulate(truth | {"ar1": ar}, 3500, rng).to_numpy()[:, None], np.array([weight]))
        for ar in (-0.15, 0.15)
        for weight in (1.0, -1.0)
    ]
    found = training.train(held)
    assert found.at["leverage", 1] > 0.1 and found.at["autocorrelation", 10] > 0.07 > found.at["autocorrelation", 1]


def forecasts(errors, last="2011-12-30"):
    """Normal losses, and models whose volatility is so many times the truth at one day and at ten."""
    rng, found = np.random.default_rng(1), {}
    right = np.array([[1.960, 2.338], [2.326, 2.665]])
    for at, horizon in enumerate(design.HORIZONS):
        dates = pd.bdate_range(end=last, periods=500)[::horizon]
        found[horizon] = Forecasts(horizon, pd.DataFrame(rng.normal(size=(len(dates), 20)), dates), {}, {}, {})
        for name in (*design.OLD_ENSEMBLE, design.SQUARE_ROOT, choice.SHARED):
            risk = np.tile(errors.get(name, (1.5, 1.5))[at] * right, (len(dates), 20, 1, 1))
            found[horizon] = found[horizon].with_model(name, risk)
    return found


def test_the_choice_takes_a_clear_winner():
    table = choice.ranking(forecasts({"shared": (1, 1)}))
    members = choice.CANDIDATES[choice.winner(table)]
    assert members["shared"] / sum(members.values()) == 0.8 and table.index[-1] == choice.INCUMBENT


@pytest.mark.parametrize("errors", [{"shared": (2, 2)}, {"shared": (1, 1.6), design.SQUARE_ROOT: (1, 1)}])
def test_the_incumbent_stays_if_its_rivals_are_worse_or_lose_to_the_square_root_rule(errors):
    assert choice.winner(choice.ranking(forecasts(errors))) == choice.INCUMBENT


def test_the_default_is_the_one_that_the_stored_ranking_chooses():
    table = tables.stored("choice").set_index("candidate")
    assert (choice.winner(table), choice.runner_up(table)) == (choice.INCUMBENT, table["criterion"].idxmin())
    assert tc.preset("ensemble") == tc.Ensemble({name: tc.preset(name) for name in design.OLD_ENSEMBLE})


def test_the_choice_refuses_later_days():
    with pytest.raises(ValueError, match="2011-12-30 alone"):
        choice.ranking(forecasts({}, last="2012-06-29"))
