from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import CircularBlockBootstrap
from scipy import signal

import tailcast as tc
from tailcast.errors import FitError
from tailcast.study.large import design, inference, portfolios, summary, tasks
from tailcast.study.large.forecasts import Forecasts
from tailcast.study.large.run import Study
from tailcast.study.large.tasks import Store, Task
from tailcast.study.tables import stored

GROUPS = tc.datasets.info(design.DATASET).groups
BASKETS = portfolios.draw(GROUPS, design.SEED)
MODELS = design.models()
SMALL = design.Settings(window=250, days=60, draws=200)
WEIGHTINGS = [np.array([0.6, 0.4]), np.array([0.5, -0.5])]


@pytest.fixture(scope="module")
def returns():
    return tc.datasets.load("ecb_rates", assets=["USD", "GBP", "SEK"]).loc["2010":"2015"]


def test_the_portfolios_are_as_the_design_promises():
    table = portfolios.describe(BASKETS)
    assert len(table) == 108 and (table["assets"].min(), table["assets"].max()) == (1, 30)
    assert table.equals(portfolios.describe(portfolios.draw(GROUPS, design.SEED)))
    assert not table.equals(portfolios.describe(portfolios.draw(GROUPS, design.SEED + 1)))
    assert len({basket.assets for basket in BASKETS}) == len(BASKETS)
    group_of = {asset: group for group, assets in GROUPS.items() for asset in assets}
    for basket in BASKETS:
        assert (len({group_of[asset] for asset in basket.assets}) > 1) == (basket.kind == "mixed")
        for side, weights in basket.weights.items():
            net = {"long-only": 1, "long-short": 0, "short": -1}[side]
            assert (weights.sum(), np.abs(weights).sum()) == pytest.approx((net, 1))


def test_every_preset_takes_part_and_the_periods_meet_at_2012():
    assert set(tc.forecasting.preset_names()) - set(MODELS) == {"ensemble"}
    assert {basket.kind for basket in design.baskets_of("bayes-vine-evt", BASKETS)} == set(portfolios.SIZES)
    days = tc.datasets.info(design.DATASET)._calendar()
    early, later = (days[days <= last][-design.Settings().days :] for last in design.PERIODS.values())
    assert early[0] < pd.Timestamp("2008-01-21") and list(days[days > early[-1]][: len(later)]) == list(later)
    assert (early[-1].year, later[0].year) == (2011, 2012)


@pytest.mark.parametrize("name", ["fhs", "fhs, 50 days", "evt-t-copula", "dcc-copula", "cvine-evt"])
def test_shared_estimates_give_the_forecasts_of_roll(returns, name):
    returns = returns.iloc[:310, :2]
    result = Task(MODELS[name], returns, WEIGHTINGS, SMALL).run()
    for horizon in design.HORIZONS:
        run = tc.roll(
            MODELS[name], returns, weights=WEIGHTINGS[1], levels=design.LEVELS, horizon=horizon, **asdict(SMALL)
        )
        np.testing.assert_allclose(result[f"risk{horizon}"][:, 1], np.stack([run.var, run.es], axis=-1), rtol=1e-9)
        np.testing.assert_array_equal(result[f"loss{horizon}"][:, 1], run.loss)
        np.testing.assert_array_equal(result[f"fallback{horizon}"][:, 1], run.status != "ok")


def small_study(returns, store):
    baskets = portfolios.draw({"currencies": list(returns)}, 1, {"currencies": (1, 2)})
    return Study(returns, baskets, store, SMALL)


def test_a_mean_of_runs_and_the_square_root_rule_are_the_runs_of_those_models(returns, tmp_path):
    study, members = small_study(returns, Store(tmp_path)), {name: MODELS[name] for name in ("fhs", "ewma")}
    found = study.forecasts(members, "early")[10].with_mean("mean", dict.fromkeys(members, 1))
    basket = study.baskets[1]
    given = {"weights": basket.weights["long-short"], "levels": design.LEVELS, "horizon": 10} | asdict(SMALL)
    for name, model in {"mean": tc.Ensemble(members), design.SQUARE_ROOT: tc.SquareRootRule(members["fhs"])}.items():
        run = tc.roll(model, returns.loc[:"2011", list(basket.assets)], **given)
        # The rule's estimates start their search from those of ten days before, and ours from yesterday's.
        np.testing.assert_allclose(found.risk[name][:, 3, :, 1], run.es, rtol=1e-12 if name == "mean" else 0.01)
        pd.testing.assert_series_equal(found.loss.iloc[:, 3], run.loss, check_names=False)


@pytest.fixture
def work(returns):
    return [Task(MODELS["ewma"], returns.iloc[start : start + 310, :2], WEIGHTINGS, SMALL) for start in range(3)]


def assert_same(results, work):
    for result, task in zip(results, work, strict=True):
        np.testing.assert_array_equal(result["risk10"], task.run()["risk10"])


def test_an_interrupted_study_repeats_only_what_it_had_not_finished(work, tmp_path, monkeypatch):
    def save_one(path, result):
        if any(tmp_path.glob("*.npz")):
            path.with_suffix(".partial").write_bytes(b"cut short")
            raise KeyboardInterrupt
        save(path, result)

    save = tasks._save
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(tasks, "_save", save_one)
        Store(tmp_path).results(work)
    (kept,) = tmp_path.glob("*.npz")
    written = kept.stat().st_mtime_ns
    assert_same(Store(tmp_path).results(work), work)
    assert kept.stat().st_mtime_ns == written and len(list(tmp_path.iterdir())) == 3


def test_other_data_weights_settings_or_model_are_another_task(work):
    task = work[0]
    changes = {"model": MODELS["fhs"], "weightings": WEIGHTINGS[::-1], "settings": replace(SMALL, seed=2)}
    others = [replace(task, **{name: value}) for name, value in (changes | {"returns": 2 * task.returns}).items()]
    assert len({one.file_name for one in (task, replace(task), *others)}) == 5


def test_workers_and_a_cluster_give_the_same_numbers(work, tmp_path):
    from distributed import LocalCluster

    assert_same(Store(tmp_path / "joblib", jobs=2).results(work), work)
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        assert_same(Store(tmp_path / "dask", scheduler=cluster.scheduler_address).results(work), work)


def test_a_failed_forecast_is_left_blank_and_the_run_goes_on(work):
    class Failing(tc.PortfolioModel):
        def _update(self, window, question, previous, due):
            if due.day == 55 - 50:
                raise FitError("no estimate")
            return super()._update(window, question, previous, due)

    risk = replace(work[0], model=Failing(tc.margins.Ewma())).run()["risk1"]
    assert list(np.flatnonzero(np.isnan(risk).any(axis=(1, 2, 3)))) == [5, 55]


@pytest.fixture(scope="module")
def known():
    """Normal losses of four portfolios, whose true VaR and ES `ewma` and `historical` give."""
    rng, found = np.random.default_rng(1), {}
    truth = np.array([[1.959964, 2.337803], [2.326348, 2.665214]])
    for horizon in design.HORIZONS:
        dates = pd.bdate_range("2008-01-15", periods=2000)[::horizon]
        loss = pd.DataFrame(rng.standard_normal((len(dates), 4)), dates, portfolios.describe(BASKETS[3:5]).index)
        found[horizon] = Forecasts(horizon, loss, {}, {}, {})
        for name, factor in {"ewma": 1, "historical": 1, "low": 0.7}.items():
            found[horizon] = found[horizon].with_model(name, np.tile(factor * truth, (*loss.shape, 1, 1)))
    return found


def test_the_summary_has_the_mean_gap_of_the_public_score_in_every_view(known):
    table = summary.family(known, {"low": ("low", "ewma")}, portfolios.describe(BASKETS[3:5])).sort_index()
    loss = known[1].loss

    def gap(losses):
        var, es = np.full((2, losses.size), [[1.959964], [2.337803]])
        low, true = (tc.backtests.fz0_loss(losses.to_numpy().ravel(), k * var, k * es) for k in (0.7, 1))
        return np.mean(low - true)

    gaps = table.xs(("low", 1, 0.975), level=["comparison", "horizon", "level"])
    assert gaps.at[("main", "all"), "gap"] == pytest.approx(gap(loss))
    assert gaps.at[("early", "all"), "gap"] == pytest.approx(gap(loss.iloc[:1040]))
    assert gaps.at[("side", "long-short"), "gap"] == pytest.approx(gap(loss.iloc[:, 3]))
    assert gaps.at[("main", "all"), "joint_low"] > 0 and gaps.at[("main", "all"), "ahead"] == 0


def test_calibration_tells_true_from_low_forecasts_and_counts_the_bad_ones(known):
    risk = known[1].risk["ewma"].copy()
    risk[0], risk[1, 0], risk[2, :2] = np.nan, -1, 100
    broken = known[1].with_model("broken", risk)
    table = summary.calibration({1: broken}, ["ewma", "low", "broken"]).xs((1, 0.99), level=["horizon", "level"])
    assert table.at["ewma", "rate_low"] < 0.01 < table.at["ewma", "rate_high"] < table.at["low", "rate_low"]
    assert table.at["ewma", "shortfall_low"] < 1 < table.at["ewma", "shortfall_high"] < table.at["low", "shortfall_low"]
    assert table.at["low", "rejected"] == 1
    assert table.loc["broken", ["forecasts", "unusable", "absurd"]].to_list() == [8000, 5, 2]
    np.testing.assert_array_equal(broken.scores("broken")[:2], broken.scores("ewma")[:2])


def test_the_bootstrap_agrees_with_arch():
    series = signal.lfilter([1], [1, -0.7], np.random.default_rng(1).standard_normal(1030))
    theirs = CircularBlockBootstrap(inference.BLOCK_DAYS, series, seed=1).apply(np.mean, 3000)
    assert inference.resampled_means(series).std() == pytest.approx(theirs.std(), rel=0.04)


def test_intervals_cover_when_portfolios_share_their_days_and_find_the_detectable_gap():
    """Scores with heavy tails and memory, of 20 portfolios with a common factor, for three models."""
    rng, histories = np.random.default_rng(1), 400
    shocks = rng.standard_t(4, (histories, 100, 3, 1)) + rng.standard_t(4, (histories, 100, 3, 20))
    scores = signal.lfilter([1], [1, -0.2], shocks, axis=1)
    tables = pd.concat([inference.estimate(history.mean(axis=-1), 10, samples=300) for history in scores])
    assert 0.92 < ((tables["low"] < 0) & (tables["high"] > 0)).mean() < 0.97
    together = ((tables["joint_low"] < 0) & (tables["joint_high"] > 0)).to_numpy().reshape(histories, 3).all(axis=1)
    assert 0.91 < together.mean() < 0.98
    assert 0.74 < (tables["high"] - tables["detectable"].mean() < 0).mean() < 0.87
    means = scores.mean(axis=1)
    as_trials = np.abs(means.mean(axis=-1)) < 2.09 * means.std(axis=-1, ddof=1) / np.sqrt(20)
    assert as_trials.mean() < 0.5


def test_the_stored_study_is_of_this_design():
    pd.testing.assert_frame_equal(
        stored("large_portfolios").set_index("portfolio").iloc[:, :5], portfolios.describe(BASKETS), check_dtype=False
    )
    rows = stored("large_gaps").query("view == 'main'")
    for family, comparisons in design.FAMILIES.items():
        assert set(rows.loc[rows["family"] == family, "comparison"]) == set(comparisons)
    assert set(stored("large_costs")["model"]) > set(MODELS)
