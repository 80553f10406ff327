import warnings
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import demeaned_dax, from_msgarch, needs, reference

import tailcast as tc
from tailcast.margins import ConvergenceWarning, Garch, Prior, SkewT, SwitchingGarch, _sampler
from tailcast.margins._modes import Problem
from tailcast.margins._sampler import laplace_mixture
from tailcast.reporting import posterior_plots

DAX, METROPOLIS = demeaned_dax(), reference("msgarch_reference_posterior.json")


@pytest.mark.parametrize(
    ("model", "series", "prior", "theirs"),
    [
        (Garch(dist="t", stationary=False), DAX, "bayesgarch", reference("bayesgarch.json")),
        (SwitchingGarch(1), DAX, "flat", METROPOLIS["regimes_1"]),
        (SwitchingGarch(2), reference("msgarch_simulated.csv")["y"], "flat", METROPOLIS["regimes_2_simulated"]),
    ],
)
def test_posteriors_agree_with_r_within_monte_carlo_error(model, series, prior, theirs):
    ours = model.posterior(series, prior=prior)
    error = np.hypot(from_msgarch(theirs["mcse_of_mean"]), ours.std_errors / np.sqrt(ours.ess))
    assert ((ours.params - from_msgarch(theirs["mean"])).abs() < 4 * error).all()
    np.testing.assert_allclose(ours.std_errors, from_msgarch(theirs["sd"])[ours.params.index], rtol=0.2)
    assert ours.converged and ours.draws.shape == (4000, len(error)) and ours.acceptance.gt(0.05).all(axis=None)


def test_predictive_var_agrees_with_r():
    theirs = METROPOLIS["regimes_1"]["predictive_VaR_01_05_mesh_5000_on_2000_draws"]
    ours = SwitchingGarch(1).posterior(DAX, prior="flat")
    assert [-ours.value_at_risk(0.99), -ours.value_at_risk(0.95)] == pytest.approx(theirs, rel=0.02)


INFORMATIVE = Prior(
    mu=(0, 0.05), arma=(0, 0.1), omega=(0.25, 0.15), alpha1=(0.06, 0.04), gamma1=(0.06, 0.05), beta1=(0.7, 0.08),
    skew=(1, 0.08), nu=(12, 1.5), nu_bounds=(4, 30), stay=30, floor=0, scale=1.0,
)  # fmt: skip


def draw_from_prior(model, rng):
    """By rejection, as the prior is cut off: one attempt for all the parameters together."""
    switching = isinstance(model, SwitchingGarch)
    while True:
        nu, regimes = rng.gamma(INFORMATIVE.nu[0], 1 / INFORMATIVE.nu[1]), []
        for _ in range(model.regimes if switching else 1):
            regimes.append(
                {
                    name: rng.normal(*getattr(INFORMATIVE, name))
                    for name in ("omega", "alpha1", "gamma1", "beta1", "skew")
                }
            )
        if not 4 < nu < 30:
            continue
        gaps = [1 - r["alpha1"] - r["beta1"] - r["gamma1"] * SkewT(nu, r["skew"]).downside_variance for r in regimes]
        floors = [
            min(r["omega"], r["alpha1"], r["beta1"], r["gamma1"] + r["alpha1"] * (not switching)) for r in regimes
        ]
        if min(*gaps, *floors) > 0:
            break
    if not switching:
        return regimes[0] | {"nu": nu, "mu": rng.normal(*INFORMATIVE.mu), "ar1": rng.normal(*INFORMATIVE.arma)}
    ordered = [regimes[k] for k in np.argsort([r["omega"] / gap for r, gap in zip(regimes, gaps, strict=True)])]
    params = {f"{name}_{k}": value for k, own in enumerate(ordered, 1) for name, value in own.items()} | {"nu": nu}
    return params | ({"p_1_1": rng.beta(30, 1), "p_2_1": rng.beta(1, 30)} if model.regimes == 2 else {})


# On so few draws R-hat exceeds its limit by chance, and each restart doubles the work. One shows that they are sound.
@mock.patch("tailcast.margins.posterior.ATTEMPTS", 2)
def calibration_p_value(model, prior, replicates):
    """Simulation-based calibration: the true values' ranks among the draws must be uniform."""
    ranks = []
    for seed in range(replicates):
        rng = np.random.default_rng(seed)
        truth = pd.Series(draw_from_prior(model, rng))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            draws = model.posterior(model.simulate(truth, 200, rng), draws=200, seed=rng, prior=prior).draws
        ranks.append(((draws[truth.index] < truth).sum() + rng.random(len(truth))) / (len(draws) + 1))
    return min(1, pd.DataFrame(ranks).apply(lambda column: stats.kstest(column, "uniform").pvalue).min() * len(truth))


@pytest.mark.parametrize(
    ("model", "replicates"),
    [(Garch(ar=1, leverage=True, dist="skew-t"), 150), (SwitchingGarch(1), 150), (SwitchingGarch(2), 60)],
)
def test_each_sampler_is_calibrated(model, replicates):
    assert calibration_p_value(model, INFORMATIVE, replicates) > 0.01


def test_the_calibration_check_catches_a_wrong_prior():
    assert calibration_p_value(SwitchingGarch(1), replace(INFORMATIVE, beta1=(0.78, 0.08)), 60) < 0.01


def test_the_default_prior_does_not_depend_on_units_and_the_seed_decides():
    spec = Garch(dist="t")
    base, scaled = spec.posterior(DAX[:500], draws=200), spec.posterior(DAX[:500] * 2.0**-7, draws=200)
    np.testing.assert_allclose(scaled.draws, base.draws * [2.0**-7, 2.0**-14, 1, 1, 1])
    assert not base.draws.equals(spec.posterior(DAX[:500], draws=200, seed=2).draws)


@pytest.mark.parametrize("spec", [Garch(), Garch(ar=1, ma=1, leverage=True, dist="hansen-skew-t")])
def test_the_posterior_surrounds_the_maximum_likelihood_fit(spec):
    fit, posterior = spec.fit(DAX), spec.posterior(DAX, draws=500)
    assert list(posterior.params.index) == list(fit.params.index)
    assert ((posterior.params - fit.params).abs() < 3 * posterior.std_errors).all()
    assert posterior.value_at_risk() == pytest.approx(-fit.simulate(fit.law.ppf([[0.01]])).item(), rel=0.03)


def test_stationarity_is_optional():
    series = Garch().simulate({"mu": 0, "omega": 0.02, "alpha1": 0.2, "beta1": 0.8}, 1000, seed=1)
    held, free = (Garch(stationary=flag).posterior(series, 500).draws.eval("alpha1 + beta1") for flag in (True, False))
    assert held.max() < 1 < free.max()


def test_chains_that_disagree_give_a_warning(monkeypatch):
    def stuck(problem, x, mixture, sweeps, rng):
        return x + 1e-4 * rng.standard_normal((sweeps, len(x))), np.zeros(2)

    monkeypatch.setattr(_sampler, "run_chain", stuck)
    with pytest.warns(ConvergenceWarning, match="'DAX' disagree: R-hat is"):
        assert not Garch().posterior(DAX, draws=100).converged


def test_plots_have_a_line_for_each_chain():
    posterior = Garch().posterior(DAX, draws=100, chains=3)
    for plot in (posterior_plots.traces, posterior_plots.autocorrelations, posterior_plots.densities):
        assert [len(ax.lines) for ax in plot(posterior).axes] == [3] * 4


@needs("mena_indices")
def test_a_peak_on_a_bound_can_be_sampled():
    """A third of the Saudi returns are zero, which drives a regime's parameters to their bounds."""
    tasi = tc.datasets.load("mena_indices")["TASI"]
    for start in range(0, 1600, 250):
        problem = Problem(
            tasi[start : start + 1000].to_numpy() / tasi[start : start + 1000].std(),
            SwitchingGarch(2)._form,
            Prior()._table(),
        )
        assert np.isfinite(laplace_mixture(problem).terms()[2]).all()
