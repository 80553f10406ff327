from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from scipy import stats
from support import indices, reference

from tailcast import InputError
from tailcast.copulas import Clayton, Frank, Gaussian, Gumbel, Joe, Student, kendall_tau, pseudo_observations

FAMILIES = {"gaussian": Gaussian, "t": Student, "clayton": Clayton, "gumbel": Gumbel, "frank": Frank, "joe": Joe}
TRUTHS = {Gaussian: [0.5], Student: [0.5, 5.0], Clayton: [1.5], Gumbel: [1.8], Frank: [5.0], Joe: [2.2]}
PAIR_FAMILIES = dict(zip(TRUTHS, ["gaussian", "student", "clayton", "gumbel", "frank", "joe"], strict=True))


def test_log_densities_equal_r_in_2_4_and_10_dimensions():
    for point in reference("copula_log_density.json")["points"]:
        copula = FAMILIES[point["family"]].at(*point["par"].values(), dim=point["dim"])
        assert copula.logpdf(point["u"])[0] == pytest.approx(point["log_density"], abs=1e-6), point


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize(("method", "theirs"), [("ml", "mpl"), ("tau", "itau")])
def test_fits_on_ranks_equal_r(name, method, theirs):
    expected = reference("copula.json")["fits"][name][theirs]
    fit = FAMILIES[name](method=method, ranks=True).fit(indices())
    assert fit.loglik == pytest.approx(expected["loglik"], abs=0.01)
    np.testing.assert_allclose(fit.params, list(expected["par"].values()), rtol=1e-3)
    assert fit.logpdf(pseudo_observations(indices())).sum() == pytest.approx(fit.loglik)
    assert fit.bic - fit.aic == pytest.approx(len(fit.params) * (np.log(1859) - 2))


@pytest.mark.parametrize("family", TRUTHS)
def test_simulate_and_recover_in_ten_dimensions(family):
    truth = family.at(*TRUTHS[family], dim=10)
    u = truth.sample(3000, seed=1)
    assert min(stats.kstest(column, "uniform").pvalue for column in u.T) > 1e-3
    fit = family().fit(u)
    assert (np.abs(fit.params - truth._vector()) < 4 * fit.std_errors).all()


@pytest.mark.parametrize("family", TRUTHS)
def test_pairs_agree_with_pyvinecopulib(family):
    u = family.at(*TRUTHS[family]).sample(4000, seed=2)
    fit = family().fit(u)
    theirs = pv.Bicop(
        family=getattr(pv.families, PAIR_FAMILIES[family]), parameters=fit.params.to_numpy()[:, None].copy()
    )
    np.testing.assert_allclose(fit.tail_dependence.iloc[0], np.diag(theirs.taildep), atol=1e-8)
    np.testing.assert_allclose(fit.std_errors, np.sqrt(np.diag(np.linalg.inv(-4000 * theirs.hessian(u)))), rtol=0.01)
    assert kendall_tau(u)[0, 1] == pytest.approx(theirs.tau, abs=0.025)


@pytest.mark.parametrize("family", [Gaussian, Clayton])
@pytest.mark.parametrize("options", [{"ranks": True}, {"method": "tau"}])
def test_standard_errors_match_the_spread_of_estimates(family, options):
    fits = [family(**options).fit(family.at(*TRUTHS[family], dim=3).sample(400, seed)) for seed in range(200)]
    spread = np.std([fit.params.iloc[0] for fit in fits])
    assert np.mean([fit.std_errors.iloc[0] for fit in fits[:40]]) == pytest.approx(spread, rel=0.15)


def test_frank_takes_negative_dependence_and_the_others_say_that_they_cannot():
    u = Frank.at(-4).sample(4000, seed=1)
    assert Frank().fit(u).params["theta"] == pytest.approx(-4, abs=0.35)
    assert Frank(method="tau").fit(u).params["theta"] == pytest.approx(-4, abs=0.35)
    for family in (Clayton, Gumbel, Joe):
        fit = family().fit(u)
        assert fit.notes == ("theta at its bound",)
        assert abs(kendall_tau(fit.sample(4000, seed=1))[0, 1]) < 0.04


@pytest.mark.parametrize("family", TRUTHS)
def test_corners_have_a_finite_density(family):
    assert np.isfinite(family.at(*TRUTHS[family], dim=3).logpdf([[0, 0, 0], [1, 1, 1], [0, 1, 0.5]])).all()


def test_warm_start_reaches_the_cold_optimum():
    u = pseudo_observations(indices())
    warm = Student().fit(u[5:1005], start=Student().fit(u[:1000]))
    assert warm.loglik == pytest.approx(Student().fit(u[5:1005]).loglik, abs=1e-3)


def test_an_invalid_tau_matrix_is_repaired_and_reported():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(14, 3)) @ rng.normal(size=(3, 10)) + 0.2 * rng.normal(size=(14, 10))
    assert np.linalg.eigvalsh(np.sin(np.pi / 2 * kendall_tau(data)))[0] < 0
    fit = Gaussian(method="tau", ranks=True).fit(data)
    assert fit.notes == ("correlation matrix repaired",) and np.isfinite(fit.loglik)


def test_names_follow_the_assets():
    fit = Student(ranks=True).fit(indices())
    assert list(fit.params.index) == [*(f"rho_{a}_{b}" for a, b in combinations(indices(), 2)), "nu"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pseudo_observations(indices().assign(copy=indices()["SMI"])), "SMI and copy move in lockstep"),
        (indices(), "column DAX holds -0.93.* at row 0; a copula takes uniforms"),
        (pd.DataFrame({"A": np.linspace(0, 1, 50), "B": 0.5}), "B is constant"),
        (np.full((50, 1), 0.5), "two or more assets"),
    ],
)
def test_bad_samples_are_named(data, message):
    with pytest.raises(InputError, match=message):
        Gumbel().fit(data)
