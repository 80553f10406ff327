import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import indices, reference

from tailcast import FitError
from tailcast.tails import fit_gpd


def test_fit_equals_evir():
    evir = reference("evir.json")
    theirs, fit = evir["ml_tight"], fit_gpd(-indices()["DAX"], evir["threshold"])
    assert fit.nobs == theirs["n_exceed"]
    assert fit.loglik == pytest.approx(-theirs["neg_loglik"], abs=1e-6)
    assert (fit.shape, fit.scale) == pytest.approx((theirs["par"]["xi"], theirs["par"]["beta"]), abs=1e-6)
    assert list(fit.std_errors) == pytest.approx([theirs["se"]["xi"], theirs["se"]["beta"]], rel=1e-3)
    for row in theirs["risk"]:
        assert (fit.quantile(row["p"]), fit.shortfall(row["p"])) == pytest.approx((row["quantile"], row["sfall"]), 1e-5)


@given(st.floats(-0.4, 1.5), st.integers(0, 1000), st.sampled_from([1e-4, 1.0, 1e3]))
def test_maximum_is_no_lower_than_scipys(shape, seed, scale):
    excesses = stats.genpareto.rvs(shape, size=150, random_state=seed)
    fit = fit_gpd(scale * excesses, 0)
    theirs = stats.genpareto.logpdf(excesses, *stats.genpareto.fit(excesses, floc=0)).sum() - 150 * np.log(scale)
    assert fit.loglik > theirs - 1e-6
    assert fit.loglik == pytest.approx(stats.genpareto.logpdf(scale * excesses, fit.shape, 0, fit.scale).sum())


def test_a_shape_above_one_has_no_shortfall():
    fit = fit_gpd(stats.genpareto.rvs(1.6, size=2000, random_state=1), 0)
    assert fit.shape == pytest.approx(1.6, abs=3 * fit.std_errors["shape"])
    assert fit.shortfall(0.99) == np.inf


def test_a_rising_density_ends_on_the_bound():
    fit = fit_gpd(np.sqrt(np.linspace(0.01, 1, 100)), 0)
    assert not fit.converged and (fit.shape, fit.scale) == (-1, 1) and fit.std_errors.isna().all()


def test_too_few_exceedances():
    with pytest.raises(FitError, match="only 3 of 100"):
        fit_gpd(np.arange(100), 96)
