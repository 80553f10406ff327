import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import optimize
from support import indices, reference

import tailcast as tc
from tailcast import InputError
from tailcast._numerics.optimise import maximise
from tailcast.margins import Garch, HansenSkewT
from tailcast.margins._garch_kernels import loglik_and_scores
from tailcast.margins._garch_search import _chart
from tailcast.margins.garch import DISTRIBUTIONS

RUGARCH = reference("rugarch.json")["models"]
MODELS = {
    "arma11_gjr_std": Garch(ar=1, ma=1, leverage=True, dist="t"),
    "ar1_gjr_sstd": Garch(ar=1, leverage=True, dist="skew-t"),
    "const_sgarch_norm": Garch(),
}
DAX = indices()["DAX"]


def renamed(params):
    return pd.Series(params).rename({"shape": "nu"})


@pytest.mark.parametrize("name", MODELS)
def test_fixed_parameters_equal_rugarch(name):
    theirs = RUGARCH[name]["fixed_on_first_series"]
    ours = MODELS[name].filter(DAX, renamed(theirs["par"]))
    assert ours.loglik == pytest.approx(theirs["loglik"], abs=1e-6)
    np.testing.assert_allclose(ours.volatility[:3], theirs["sigma_first3"])
    np.testing.assert_allclose((DAX - ours.mean)[:3], theirs["residual_first3"])
    assert (ours.next_mean, ours.next_volatility) == pytest.approx((theirs["one_step_mean"], theirs["one_step_sigma"]))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("series", list(indices()))
def test_maximum_is_no_lower_than_rugarchs(name, series):
    fit = MODELS[name].fit(indices()[series])
    assert fit.converged
    assert fit.loglik > RUGARCH[name]["fits"][series]["loglik"] - 0.01
    assert fit.spec.filter(indices()[series], fit.params).loglik == pytest.approx(fit.loglik, abs=1e-6)


@pytest.mark.parametrize("name", ["ar1_gjr_sstd", "const_sgarch_norm"])
def test_standard_errors_equal_rugarchs(name):
    fit, theirs = MODELS[name].fit(DAX), RUGARCH[name]["fits"]["DAX"]
    np.testing.assert_allclose(fit.std_errors, renamed(theirs["robust_se"])[fit.params.index], rtol=0.01)
    np.testing.assert_allclose(fit.classical_std_errors, renamed(theirs["se"])[fit.params.index], rtol=0.01)


def slow_loglik(y, theta):
    mu, ar, ma, omega, alpha, gamma, beta, nu, tilt = theta
    shocks = [y[0] - mu]
    for t in range(1, len(y)):
        shocks.append(y[t] - mu - ar * (y[t - 1] - mu) - ma * shocks[-1])
    variances = [np.mean(np.square(shocks))]
    for shock in shocks[:-1]:
        variances.append(omega + (alpha + gamma * (shock < 0)) * shock**2 + beta * variances[-1])
    return HansenSkewT(nu, tilt).logpdf(shocks / np.sqrt(variances)) - 0.5 * np.log(variances)


def test_kernel_and_its_scores_equal_a_slow_twin():
    y, theta = DAX.to_numpy()[:300].copy(), np.array([0.05, 0.3, -0.2, 0.03, 0.05, 0.08, 0.88, 5.5, -0.2])
    loglik, scores = loglik_and_scores(y, theta)
    assert loglik == pytest.approx(slow_loglik(y, theta).sum(), abs=1e-9)
    numerical = [(slow_loglik(y, theta + move) - slow_loglik(y, theta - move)) / 2e-6 for move in 1e-6 * np.eye(9)]
    np.testing.assert_allclose(scores, numerical, rtol=1e-5, atol=1e-6)


def test_hansen_fit_agrees_with_arch():
    ours = Garch(leverage=True, dist="hansen-skew-t").fit(indices()["CAC"])
    theirs = arch_model(indices()["CAC"], o=1, dist="skewt").fit(disp="off")
    assert (np.abs(ours.params - theirs.params.to_numpy()) < 0.25 * ours.std_errors).all()


@pytest.mark.parametrize(("dist", "shape"), [("t", {"nu": 6}), ("skew-t", {"nu": 6, "skew": 0.85})])
def test_simulate_and_recover(dist, shape):
    truth = pd.Series({"mu": 0.03, "ar1": 0.2, "omega": 0.04, "alpha1": 0.04, "gamma1": 0.1, "beta1": 0.87} | shape)
    spec = Garch(ar=1, leverage=True, dist=dist)
    fit = spec.fit(spec.simulate(truth, 10_000, seed=1))
    assert (np.abs(fit.params - truth) < 3.5 * fit.std_errors).all()


@pytest.mark.parametrize("factor", [0.01, 100])
def test_any_scale_gives_the_same_fit_in_its_own_units(factor):
    spec = MODELS["ar1_gjr_sstd"]
    base, scaled = spec.fit(DAX), spec.fit(DAX * factor)
    units = pd.Series({"mu": factor, "omega": factor**2}).reindex(base.params.index, fill_value=1)
    np.testing.assert_allclose(scaled.params, base.params * units, rtol=1e-5)
    np.testing.assert_allclose(scaled.std_errors, base.std_errors * units, rtol=1e-3)
    assert scaled.loglik == pytest.approx(base.loglik - len(DAX) * np.log(factor))


def test_stationarity_is_imposed_unless_lifted():
    params = {"mu": 0, "omega": 0.01, "alpha1": 0.25, "gamma1": 0.1, "beta1": 0.76, "nu": 4, "skew": 0.8}
    spec = Garch(leverage=True, dist="skew-t")
    series = spec.simulate(params, 3000, seed=2)
    capped, free = spec.fit(series), Garch(leverage=True, dist="skew-t", stationary=False).fit(series)
    assert capped.persistence == pytest.approx(0.999) and free.persistence > 1 and free.loglik > capped.loglik

    def at(vector):
        return spec.filter(series, pd.Series(vector, capped.params.index))

    cap = {"type": "ineq", "fun": lambda vector: 0.999 - at(vector).persistence}
    bounds = [(value - 0.2 * abs(value), value + 0.2 * abs(value)) for value in capped.params]
    polished = optimize.minimize(lambda vector: -at(vector).loglik, capped.params, bounds=bounds, constraints=cap)
    assert -polished.fun < capped.loglik + 1e-3


def test_warm_start_reaches_the_cold_optimum():
    spec = MODELS["ar1_gjr_sstd"]
    warm = spec.fit(DAX[20:1020], start=spec.fit(DAX[:1000]))
    assert warm.loglik == pytest.approx(spec.fit(DAX[20:1020]).loglik, abs=1e-4)


def test_a_fifth_of_zero_returns_and_a_long_closure_give_a_sound_fit():
    series = DAX.mask(np.random.default_rng(1).random(len(DAX)) < 0.2, 0.0)
    series[600:625] = 0.0
    fit = Garch(leverage=True, dist="t").fit(series)
    assert fit.converged and 0.5 < fit.residuals.std() < 1.5
    assert 0.3 < fit.volatility.median() / series.std() < 2


def test_simulated_days_follow_the_filter():
    fit = MODELS["arma11_gjr_std"].fit(DAX)
    z = np.array([[-2.0], [0.5], [1.0]])
    extended = fit.refilter(np.append(DAX, fit.simulate(z)))
    np.testing.assert_allclose(extended.residuals[-3:], z[:, 0], rtol=1e-6)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (DAX.mask(DAX.index == 7), "'DAX' has a missing or infinite value at row 7"),
        (DAX * 0, "'DAX' is constant"),
        (DAX.set_axis(pd.bdate_range("2000", periods=len(DAX))[::-1]), "oldest first"),
        (np.exp(DAX.cumsum() / 100), "as prices do"),
        (DAX[:10], "at least 50"),
        (indices(), "expected one series"),
    ],
)
def test_bad_series_are_named(series, message):
    with pytest.raises(InputError, match=message):
        Garch().fit(series)


def test_bad_specifications_are_refused():
    with pytest.raises(InputError, match="choose from normal, t"):
        Garch(dist="ged")
    with pytest.raises(InputError, match="takes the parameters"):
        Garch().filter(DAX, {"mu": 0})


def test_an_estimate_on_its_bound_has_no_standard_error():
    # Large and small moves alternate, so the likelihood would like alpha1 below zero; and the tails are thin.
    series = np.random.default_rng(1).uniform(-1, 1, 1000) * np.tile([1, 1.5], 500)
    fit = Garch(dist="t").fit(series)
    assert {"alpha1", "nu"} <= set(fit.on_bound)
    for errors in (fit.std_errors, fit.classical_std_errors):
        assert errors[["alpha1", "nu"]].isna().all() and errors["mu"] > 0
    assert Garch(dist="t").fit(DAX).on_bound == ()


@pytest.mark.parametrize("dist", DISTRIBUTIONS)
def test_the_compiled_search_finds_what_the_plain_one_does(dist):
    search, y = Garch(ar=1, leverage=True, dist=dist)._search, (DAX / DAX.std()).to_numpy()[:800].copy()

    def plain(point):
        theta, slopes = np.empty(9), np.empty((9, 9))
        _chart.py_func(point, search.free, theta, slopes)
        loglik, scores = loglik_and_scores(y, theta)
        return loglik, slopes[search.free] @ scores

    for start in search.starts(y):
        ours, theirs = search.climb(y, start), maximise(plain, start, search.region)
        assert ours.converged and theirs.converged and ours.loglik == pytest.approx(theirs.loglik, abs=1e-6)
        np.testing.assert_allclose(ours.point, theirs.point, atol=1e-3)


def test_a_search_along_the_arma_ridge_ends_at_a_peak_and_no_start_is_dropped_that_leads_higher():
    search, returns = Garch(ar=1, ma=1, leverage=True, dist="t")._search, tc.datasets.load("ecb_rates")
    for first in range(0, 6000, 500):
        for _, series in returns.iloc[first : first + 500].items():
            y = series.to_numpy() / series.std()
            optima = [optimum for start in search.starts(y) if (optimum := search.climb(y, start)).converged]
            assert all(search.climb(y, optimum.point).loglik < optimum.loglik + 0.01 for optimum in optima)
            best = search.run(y, None)
            assert all(best.loglik > optimum.loglik - 1e-4 or optimum.has_unit_root for optimum in optima)


def test_no_start_is_dropped_beside_a_peak_with_no_arch_weight():
    series = tc.datasets.load("ecb_rates").loc["1999-02-24":"1999-07-14", "JPY"].to_numpy()
    search, y = Garch()._search, series / series.std()
    peaks = [search.climb(y, start).loglik for start in search.starts(y)]
    assert max(peaks) > peaks[0] + 0.1
    assert search.run(y, None).loglik == pytest.approx(max(peaks), abs=1e-4)
