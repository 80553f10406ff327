import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import indices, reference

import tailcast as tc
from tailcast._numerics.noise import Noise
from tailcast.copulas import Dcc, Gaussian, Student, pseudo_observations

RMGARCH, STAGE_ONE = reference("rmgarch.json"), reference("dcc_margins.csv")
Z, LOG_SIGMA = STAGE_ONE.filter(like="z."), np.log(STAGE_ONE.filter(like="sigma.")).to_numpy().sum()
NAMES = {"[Joint]dcca1": "a", "[Joint]dccb1": "b", "[Joint]dccg1": "g", "[Joint]mshape": "nu"}


def their(model, what="coef"):
    return pd.Series(RMGARCH[model][what]).filter(like="Joint").rename(NAMES)


@pytest.mark.parametrize("model", ["DCC", "aDCC"])
def test_fixed_parameters_equal_rmgarch(model):
    fit = Dcc(asymmetric=model == "aDCC").filter_residuals(Z, their(model), presample=-1)
    assert fit.loglik - LOG_SIGMA == pytest.approx(RMGARCH[model]["loglik"], abs=1e-6)
    last = np.array(RMGARCH[model]["last_correlation"])
    np.testing.assert_allclose(fit.correlations.iloc[-1], last[np.triu_indices(4, 1)], atol=1e-9)
    np.testing.assert_allclose(fit.forecast(), RMGARCH[model]["one_step"]["correlation"], atol=1e-9)


@pytest.mark.parametrize("model", ["DCC", "aDCC"])
def test_two_stage_fit_agrees_with_rmgarch(model):
    spec = Dcc(asymmetric=model == "aDCC")
    assert spec.fit_residuals(Z).loglik > spec.filter_residuals(Z, their(model)).loglik - 1e-4
    fit = tc.DccGarch(dcc=spec).fit(indices() / 100)
    np.testing.assert_allclose(fit.dcc.params, their(model), rtol=0.01)
    np.testing.assert_allclose(fit.dcc.std_errors[:2], their(model, "se")[:2], rtol=0.25)
    assert fit.loglik - indices().size * np.log(100) == pytest.approx(RMGARCH[model]["loglik"], abs=0.1)
    np.testing.assert_allclose(1e4 * fit.next_covariance, RMGARCH[model]["one_step"]["covariance"], rtol=0.005)
    spread = np.sqrt(fit.next_covariance.mean(axis=None) * (1 - 2 / fit.dcc.params["nu"]))
    drift = np.mean([margin.next_mean for margin in fit.margins.values()])
    assert fit.forecast().var[0.99] == pytest.approx(spread * stats.t.ppf(0.99, fit.dcc.params["nu"]) - drift, rel=0.03)


def slow_correlations(x, a, b, g, sample=None):
    sample = x if sample is None else sample
    mean, negative_mean = np.cov(sample.T), np.cov(np.minimum(sample, 0).T)
    q, last = mean, np.zeros(x.shape[1])
    for row in x:
        fall = np.minimum(last, 0)
        q = (1 - a - b) * mean + g * (np.outer(fall, fall) - negative_mean) + a * np.outer(last, last) + b * q
        yield q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))
        last = row


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_the_copula_is_each_days_elliptical_copula_and_its_scores_are_right(dist):
    u = pseudo_observations(Z[:300]).to_numpy()
    fit = Dcc(dist, asymmetric=True).fit(u)
    theta = np.array([0.04, 0.85, 0.03, 1 / 7 if dist == "t" else 0])
    x = stats.t.ppf(u, 7) * np.sqrt(5 / 7) if dist == "t" else stats.norm.ppf(u)
    copulas = (Student.at(r, 7) if dist == "t" else Gaussian.at(r) for r in slow_correlations(x, *theta[:3]))
    pointwise = fit._likelihood.pointwise
    np.testing.assert_allclose(
        pointwise(theta), [c.logpdf(row)[0] for c, row in zip(copulas, u, strict=True)], atol=1e-8
    )
    moves = 1e-6 * np.eye(4)[fit.spec._free]
    numerical = [(pointwise(theta + move) - pointwise(theta - move)) / 2e-6 for move in moves]
    np.testing.assert_allclose(fit._likelihood.with_scores(theta)[1][fit.spec._free], numerical, atol=1e-3)


@pytest.mark.parametrize("extra", [{}, {"nu": 7}, {"g": 0.04, "nu": 7}])
def test_simulate_and_recover(extra):
    spec, truth = Dcc("t" if "nu" in extra else "normal", "g" in extra), pd.Series({"a": 0.03, "b": 0.92} | extra)
    fit = spec.fit(spec.filter_residuals(Z / Z.std(), truth).sample_path(8000, seed=1))
    assert (np.abs(fit.params - truth) < 3.5 * fit.std_errors).all()


def test_simulated_correlations_decay_as_forecast():
    fit = Dcc("normal").fit(pseudo_observations(Z))
    x = stats.norm.ppf(fit.simulate(Noise(2**15, seed=1), 30))
    assert abs(fit.forecast(30).iloc[0, 1] - fit.forecast(1).iloc[0, 1]) > 0.05
    for day in (0, 29):
        np.testing.assert_allclose(np.corrcoef(x[:, day]), fit.forecast(day + 1), atol=0.02)


def test_constant_correlation_gives_no_dynamics():
    fit = Dcc("normal").fit(Gaussian.at(0.5, dim=3).sample(2000, seed=1))
    assert not fit.notes and fit.correlations.std().max() < 0.02


def test_each_simulated_path_follows_the_recursion():
    a, b, g = 0.05, 0.85, 0.06
    z = Z[:200].to_numpy()
    fit = Dcc("normal", asymmetric=True).filter_residuals(z, {"a": a, "b": b, "g": g})
    upper = np.triu_indices(z.shape[1], 1)
    np.testing.assert_allclose(fit.correlations, [r[upper] for r in slow_correlations(z, a, b, g)], atol=1e-12)
    # More paths than the kernel takes at once, and not a multiple of that.
    draws = np.random.default_rng(1).normal(size=(z.shape[1], 3, 131))
    simulated = fit._correlate(draws)
    for path in (0, 127, 130):
        x = np.vstack([z, simulated[:, :, path].T])
        correlations = list(slow_correlations(x, a, b, g, sample=z))[len(z) :]
        for day, correlation in enumerate(correlations):
            np.testing.assert_allclose(x[len(z) + day], np.linalg.cholesky(correlation) @ draws[:, day, path])


def test_a_search_that_falls_to_no_persistence_starts_again():
    returns = tc.datasets.load("ecb_rates").loc["1999-05-20":"2000-05-10", ["JPY", "CHF", "GBP"]]
    z, spec = returns.apply(lambda series: tc.margins.Ewma().fit(series).innovations), Dcc("normal", asymmetric=True)
    near_the_peak = spec.filter_residuals(z, {"a": 0.01, "b": 0.9, "g": 0.02})
    assert near_the_peak.loglik > spec.filter_residuals(z, {"a": 0, "b": 0, "g": 0}).loglik + 0.5
    assert spec.fit_residuals(z).loglik >= near_the_peak.loglik
