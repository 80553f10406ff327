import numpy as np
import pytest
from scipy import stats

from tailcast.tails import Empirical, StraightMeanExcess, hill, mean_excess, threshold_stability

GPD = stats.genpareto.rvs(0.2, size=20_000, random_state=1)


def test_mean_excess_is_the_plain_mean_even_with_ties():
    losses = GPD.round(1)
    for threshold, row in mean_excess(losses).iterrows():
        assert row["estimate"] == pytest.approx(losses[losses > threshold].mean() - threshold)
        assert row["exceedances"] == (losses > threshold).sum()


def test_hill_and_stability_recover_the_shape():
    estimate = hill(stats.pareto.rvs(4, size=20_000, random_state=1)).loc[2000]
    assert estimate["estimate"] == pytest.approx(0.25, abs=3 * estimate["std_error"])
    table = threshold_stability(GPD)
    assert ((table["estimate"] - 0.2).abs() < 3 * table["std_error"]).all()


def test_the_rule_goes_low_on_a_gpd_and_stops_above_a_kink():
    uniform = np.linspace(0, 1, 20_001)[1:-1]
    exact = stats.genpareto.ppf(uniform, 0.1)
    assert (exact > StraightMeanExcess()(exact)).mean() == pytest.approx(0.15, abs=0.001)
    kinked = np.where(uniform < 0.92, exact, 8 * exact - 7 * stats.genpareto.ppf(0.92, 0.1))
    assert 0.05 <= (kinked > StraightMeanExcess()(kinked)).mean() < 0.10


def test_the_empirical_law_returns_its_own_values():
    law = Empirical().fit([3.0, 1.0, 2.0, 2.0])
    assert list(law.ppf([0, 0.3, 0.6, 1])) == [1, 2, 2, 3] and list(law.cdf([1, 2, 3])) == [0.2, 0.5, 0.8]
