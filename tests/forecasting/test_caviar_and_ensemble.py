import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import rates

import tailcast as tc
from tailcast._resources import TABLES
from tailcast.forecasting import _caviar_search


def test_the_concentrated_score_is_the_mean_fz0_score():
    losses, b = np.random.default_rng(1).standard_t(5, 500), np.array([0.1, 0.05, 0.3, 0.8])
    path = [2.0]
    for loss in losses[:-1]:
        path.append(b @ [1, max(-loss, 0), max(loss, 0), path[-1]])
    score, ratio = _caviar_search.score(b, losses, 0.95, np.full(501, 2.0))
    scores = [tc.backtests.fz0_loss(losses, path, c * ratio * np.array(path), 0.95).mean() for c in (0.99, 1, 1.01)]
    assert score == pytest.approx(scores[1]) and np.argmin(scores) == 1


@pytest.mark.parametrize("start", [(0.03, 0.06, 0.14, 0.95), (0.3, 0.5, 1.95, 0.6)])
@pytest.mark.parametrize("level", [0.95, 0.99])
def test_the_compiled_search_ends_where_scipys_does(start, level):
    losses, path = rates(1000).iloc[:, 0].to_numpy() / 0.005, np.full(1001, 2.0)
    theirs = optimize.minimize(
        lambda b: _caviar_search.score(b, losses, level, path)[0],
        start,
        method="Nelder-Mead",
        bounds=optimize.Bounds(_caviar_search.LOW, _caviar_search.HIGH),
        options={"xatol": _caviar_search.WEIGHT_TOLERANCE, "fatol": _caviar_search.SCORE_TOLERANCE},
    )
    ours = _caviar_search.descend(np.array(start), losses, level, path)
    np.testing.assert_allclose(ours, [*theirs.x, theirs.fun], atol=1e-6)


def test_caviar_recovers_a_simulated_var_and_es():
    sigma, losses = 0.01, []
    for z in np.random.default_rng(1).normal(size=20_000):
        losses.append(sigma * z)
        sigma = 0.0005 + 0.04 * max(-losses[-1], 0) + 0.2 * max(losses[-1], 0) + 0.85 * sigma
    forecast = tc.Caviar().fit(np.log1p(-np.array(losses))).forecast(levels=0.95)
    assert forecast.var[0.95] == pytest.approx(sigma * stats.norm.ppf(0.95), rel=0.07)
    assert forecast.es[0.95] / forecast.var[0.95] == pytest.approx(2.0627 / 1.6449, rel=0.03)


@pytest.mark.parametrize("rule", ["mean", "median"])
def test_an_ensemble_combines_the_runs_of_its_members(rule):
    members = tc.preset("ensemble").members
    runs = [tc.roll(model, rates(280), 250, draws=1000) for model in (tc.Ensemble(members, rule), *members.values())]
    whole, *parts = (np.array([run.var, run.es]) for run in runs)
    np.testing.assert_allclose(whole, getattr(np, rule)(parts, axis=0))


def test_the_same_members_answer_at_every_horizon():
    model = tc.preset("ensemble")
    whole, *parts = (one.fit(rates()).forecast(horizon=3, draws=2000) for one in (model, *model.members.values()))
    np.testing.assert_allclose(whole.var, np.mean([part.var for part in parts], axis=0))
    np.testing.assert_allclose(whole.contributions.sum(), whole.es)
    assert "evt-t-copula" in whole.note


def test_an_ensemble_keeps_the_proportions_of_its_joint_members_contributions():
    whole, joint = (tc.preset(name).fit(rates()).forecast([1, -0.5, 0.5]) for name in ("ensemble", "evt-t-copula"))
    assert (joint.contributions.loc["GBP"] < 0).all()
    np.testing.assert_allclose(whole.contributions / whole.es, joint.contributions / joint.es)


def test_the_default_is_the_winner_of_the_selection():
    winner, default = pd.read_csv(TABLES / "study" / "selection.csv").iloc[0], tc.preset("ensemble")
    assert (winner["members"], winner["rule"]) == (", ".join(default.members), default.rule)
