from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pytest
from support import indices, rates, reference

import tailcast as tc
from tailcast.forecasting import preset_names
from tailcast.margins import Garch

QUICK = {"window": 250, "draws": 1000}
MODEL = tc.preset("evt-t-copula")


@pytest.mark.parametrize("name", preset_names())
@pytest.mark.parametrize(("day", "options"), [(0, {}), (4, {"refit": 3}), (50, {"expanding": True})])
def test_no_forecast_sees_its_own_day_or_later(name, day, options):
    # In a calm year a fit can give news no weight, and a model that ignores a day cannot be caught seeing it early.
    returns = rates(250 + day + 3, until="2008")
    shocked = returns.copy()
    shocked.iloc[250 + day] = np.log(0.8)
    before, after = (tc.roll(tc.preset(name), data, **QUICK, **options) for data in (returns, shocked))
    pd.testing.assert_frame_equal(before.var[: day + 1], after.var[: day + 1], check_exact=True)
    pd.testing.assert_frame_equal(before.es[: day + 1], after.es[: day + 1], check_exact=True)
    assert after.loss.iloc[day] == pytest.approx(0.2)
    assert after.es.iloc[day + 1, -1] > 1.5 * before.es.iloc[day + 1, -1]
    assert np.isfinite(after.es).all(axis=None)


@pytest.mark.parametrize("fall", [0.2, 0.67])
def test_var_jumps_after_a_crash_and_not_before(fall):
    returns = indices()[:1010] / 100
    returns.iloc[1004, 0] = np.log(1 - fall)
    run = tc.roll(MODEL, returns, weights=[1, 0, 0, 0], draws=1000)
    assert run.var[0.99].iloc[5] > 2 * run.var[0.99].iloc[4] and np.isfinite(run.es).all(axis=None)


def test_forecasts_agree_with_rugarchs_roll():
    theirs = reference("var_series.csv")[:50]
    model = tc.CopulaModel(Garch(ar=1, ma=1, leverage=True, dist="t"))
    run = tc.roll(model, indices()[["DAX"]][:1050] / 100, refit=50, draws=2**14)
    np.testing.assert_allclose(run.loss, -np.expm1(theirs["actual"] / 100))
    assert (run.var[0.99] / -np.expm1(theirs["var_01"].to_numpy() / 100) - 1).abs().mean() < 0.02


def test_the_same_numbers_twice_and_on_two_workers():
    first = tc.roll(MODEL, rates(370), **QUICK).forecasts
    pd.testing.assert_frame_equal(first, tc.roll(MODEL, rates(370), **QUICK).forecasts, check_exact=True)
    pd.testing.assert_frame_equal(first, tc.roll(MODEL, rates(370), **QUICK, jobs=2).forecasts, check_exact=True)
    assert not first.equals(tc.roll(MODEL, rates(370), **QUICK, seed=2).forecasts)


def test_a_true_model_is_covered():
    spec, params = Garch(dist="t"), {"mu": 0, "omega": 2e-6, "alpha1": 0.08, "beta1": 0.9, "nu": 6}
    returns = pd.DataFrame({seed: spec.simulate(params, 4000, seed) for seed in range(2)})
    tests = tc.roll(tc.CopulaModel(spec, tc.tails.SemiParametric()), returns, refit=100, draws=2000).tests()
    assert (tests["days"] == 3000).all() and (tests["conditional_coverage_p"] > 0.01).all()


@dataclass
class Spy:
    """A part that records the samples that it is fitted to, and fails on some calls."""

    inner: object
    fails: tuple = ()
    sizes: list = field(default_factory=list)

    def fit(self, data, **options):
        self.sizes.append(len(data))
        if len(self.sizes) - 1 in self.fails:
            raise tc.FitError("no estimate")
        return self.inner.fit(data, **options)


def test_each_part_keeps_its_own_clock_and_volatility_moves_between():
    margin, copula = Spy(Garch()), Spy(tc.copulas.Gaussian())
    run = tc.roll(tc.CopulaModel(margin, None, copula), rates(310, 2), **QUICK, refit=tc.Refit(20, 30), expanding=True)
    assert margin.sizes == [250, 250, 270, 270, 290, 290] and copula.sizes == [250, 280]
    assert run.var[0.99].is_unique


def test_a_moving_window_keeps_its_length_and_days_counts_from_the_end():
    margin = Spy(Garch())
    run = tc.roll(tc.CopulaModel(margin), rates(400, 1), **QUICK, days=4)
    assert margin.sizes == [250] * 4 and list(run.loss.index) == list(rates().index[-4:])


@pytest.mark.parametrize(
    ("model", "status"),
    [
        (lambda: tc.CopulaModel(Spy(Garch(), (4,))), ["ok", "ok", "USD margin: last good fit", "ok"]),
        (lambda: tc.CopulaModel(Spy(Garch(), (0,))), ["USD margin: no estimate, EWMA used", "ok", "ok", "ok"]),
        (lambda: tc.CopulaModel(copula=Spy(tc.copulas.Student(), (1,))), ["ok", "copula: last good fit", "ok", "ok"]),
        (
            lambda: tc.CopulaModel(tails=Spy(tc.tails.SemiParametric(), (7,))),
            ["ok", "ok", "ok", "GBP tails: no estimate, margin's own law used"],
        ),
    ],
)
def test_a_failed_fit_leaves_no_gap_and_shows_in_the_status(model, status):
    run = tc.roll(model(), rates(300, 2), **QUICK, days=4)
    assert list(run.status) == status and (run.var > 0).all(axis=None)
    assert (run.tests()["fallback_days"] == 1).all()


def test_an_unconverged_fit_gives_way_to_the_last_good_one():
    class Tiring(Garch):
        def fit(self, series, start=None):
            return replace(super().fit(series), converged=start is None)

    assert list(tc.roll(tc.CopulaModel(Tiring()), rates(252, 1), **QUICK).status) == ["ok", "USD margin: last good fit"]


def test_a_constant_window_is_named_in_the_status():
    returns = rates(255)
    returns.iloc[:252, 1] = 0
    run = tc.roll(MODEL, returns, **QUICK)
    assert run.status[:3].str.contains("GBP").all() and run.var[0.99].between(0.002, 0.03).all()


def test_too_little_history():
    with pytest.raises(tc.InputError, match="need 1001 returns, but there are 330"):
        tc.roll(MODEL, rates())


def test_the_library_is_silent(capfd):
    tc.roll(MODEL, rates(255), **QUICK)
    assert capfd.readouterr() == ("", "")
