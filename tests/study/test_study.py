from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from support import rates

import tailcast as tc
from tailcast.study import design, parts, summary, tables
from tailcast.study.__main__ import main
from tailcast.study.runs import Runner

MODELS = {name: tc.preset(name) for name in ("fhs", "ewma", "historical")}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return Runner(tmp_path_factory.mktemp("study"))(MODELS, {"euro": rates(1300)})[0]["euro"]


def test_an_interrupted_study_reuses_only_runs_of_the_same_data(tmp_path):
    run, models, returns = Runner(tmp_path), {"ewma": MODELS["ewma"]}, rates(1020)
    first, cost = run(models, {"euro": returns})
    assert run(models, {"euro": returns})[1].equals(cost)
    doubled = run(models, {"euro": 2 * returns})[0]
    np.testing.assert_allclose(doubled["euro"]["ewma"].var, 2 * first["euro"]["ewma"].var, rtol=0.02)


def test_a_var_of_half_the_size_fails_every_comparison(runs):
    halved = replace(runs["fhs"], var=runs["fhs"].var / 2, es=runs["fhs"].es / 2)
    table = summary.compare({"fhs": runs["fhs"], "halved": halved}, "fhs")
    assert (table.loc["halved", "dm"] > 1.96).all()
    assert (table.loc["halved", ["kupiec_p", "mcs_p"]] < 0.1).all(axis=None)
    assert table.loc[("halved", 0.99), "hits"] == (halved.loss > halved.var[0.99]).sum()


def test_a_combination_is_ranked_by_the_score_of_its_own_run(runs):
    ranking = summary.rank_ensembles({"euro": runs | {"dcc-copula": runs["ewma"]}})
    mean = tc.roll(tc.forecasting.Ensemble(MODELS), rates(1300), **design.SETTINGS)
    gap = np.mean(mean.scores(0.975, "fz0") - runs["fhs"].scores(0.975, "fz0"))
    assert ranking.loc[("fhs, historical, dcc-copula", "mean"), "mean"] == pytest.approx(gap)
    assert ranking["mean"].is_monotonic_increasing


def test_the_selection_sees_no_day_after_2011(runs):
    seen = []

    def spy(models, panels):
        seen.extend(returns.index[-1] for returns in panels.values())
        return {"euro": runs | {"dcc-copula": runs["ewma"]}}, None

    parts.selection({"euro": rates(1300)}, spy)
    assert seen == [pd.Timestamp("2011-12-30")]


def test_the_stored_ensemble_is_judged_on_later_days_alone():
    rows = tables.stored("head_to_head").query("model == 'ensemble'")
    assert set(rows["panel"]) == set(design.PANELS) and rows["first"].min() > design.LAST_TRAINING_DAY


def test_twins_are_never_stored(monkeypatch, tmp_path):
    monkeypatch.setenv("TAILCAST_SIMULATED", "1")
    result = CliRunner().invoke(main, ["--out", str(tmp_path / "tables")])
    assert result.exit_code == 2 and "real data only" in result.output and not list(tmp_path.iterdir())
