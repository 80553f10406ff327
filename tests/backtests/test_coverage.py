import numpy as np
import pytest
from arch import univariate
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import hits_at, hits_with_transitions, reference

from tailcast import InputError
from tailcast.backtests import acceptance_region, conditional_coverage, independence, kupiec, violation_ratio, z_test


@pytest.mark.parametrize("tail", ["01", "05"])
def test_equals_rugarch(tail):
    series, level = reference("var_series.csv"), 1 - int(tail) / 100
    theirs = reference("rugarch.json")["backtests"][f"alpha_{tail}"]["VaRTest"]
    hits = series["actual"] < series[f"var_{tail}"]
    for ours, name in ((kupiec(hits, level), "uc"), (conditional_coverage(hits, level), "cc")):
        assert (ours.statistic, ours.pvalue) == pytest.approx((theirs[f"{name}.LRstat"], theirs[f"{name}.LRp"]))


@pytest.mark.skipif(not hasattr(univariate, "kupiec_pof"), reason="arch has these tests from version 9")
@given(st.integers(0, 1000))
def test_equals_arch(seed):
    returns, var = np.random.default_rng(seed).normal(size=800), np.full(800, 1.6)
    hits = -returns > var
    assert kupiec(hits, 0.95).statistic == pytest.approx(univariate.kupiec_pof(returns, var, 0.05).stat, abs=1e-8)
    assert independence(hits).statistic == pytest.approx(univariate.christoffersen_independence(returns, var).stat)


@pytest.mark.parametrize(
    ("count", "days", "level", "expected"),
    [(0, 250, 0.99, 5.0252), (216, 4000, 0.95, 1.3146), (57, 1043, 0.95, 0.4615)],
)
def test_kupiec_at_no_hit_and_on_long_samples(count, days, level, expected):
    assert kupiec(hits_at(days, range(count)), level).statistic == pytest.approx(expected, abs=5e-5)


def test_independence_from_known_transitions():
    assert independence(hits_with_transitions(932, 53, 53, 4)).statistic == pytest.approx(0.25866, abs=5e-6)


@pytest.mark.parametrize("positions", [[], [249], range(250)])
def test_degenerate_sequences_stay_finite(positions):
    hits = hits_at(250, positions)
    assert independence(hits).statistic == pytest.approx(0, abs=1e-12)
    assert conditional_coverage(hits).statistic == pytest.approx(kupiec(hits).statistic)


def test_one_day_is_undefined_with_a_reason():
    assert np.isnan(conditional_coverage([0]).pvalue) and conditional_coverage([0]).reason


def test_exact_p_value_keeps_its_size_where_the_asymptotic_one_does_not():
    def size(exact):
        rejected = [count for count in range(30) if kupiec(hits_at(250, range(count)), exact=exact).pvalue < 0.05]
        return stats.binom.pmf(rejected, 250, 0.01).sum()

    assert size(exact=False) == pytest.approx(0.095, abs=0.001) and size(exact=True) < 0.05


@pytest.mark.parametrize(
    ("hits", "level"), [([0, 2], 0.99), ([0, np.nan], 0.99), ([0, 1], 99), ([0, 1], 0.01), ([], 0.99)]
)
def test_bad_input(hits, level):
    with pytest.raises(InputError):
        kupiec(hits, level)


# Table 6 of Chebbi and Hedhli: level, transitions, Kupiec's statistic and the independence statistic.
MENA = [
    (0.90, (1904, 154, 154, 28), 9.3295, 11.5640),
    (0.95, (2017, 105, 105, 13), 0.3271, 6.4786),
    (0.99, (2152, 42, 42, 4), 19.2320, 5.8636),
    (0.90, (1876, 156, 156, 52), 1.3135, 50.2476),
    (0.95, (2060, 80, 80, 20), 1.4130, 34.3825),
    (0.99, (2201, 18, 18, 3), 0.0915, 11.5319),
    (0.90, (1937, 138, 138, 27), 18.8866, 16.5061),
    (0.95, (2066, 82, 82, 10), 4.0114, 7.9395),
    (0.99, (2157, 41, 41, 1), 13.7591, 0.0549),
    (0.90, (1822, 199, 198, 21), 0.0838, 0.0148),
    (0.95, (2027, 105, 104, 4), 0.0881, 0.358268),
    (0.99, (2198, 21, 21, 0), 0.0915, 0.3974),
]


@pytest.mark.parametrize(("level", "transitions", "coverage", "clustering"), MENA)
def test_published_cases_of_2241_days(level, transitions, coverage, clustering):
    hits = hits_with_transitions(*transitions)
    assert len(hits) == 2241
    assert (kupiec(hits, level).statistic, independence(hits).statistic) == pytest.approx(
        (coverage, clustering), abs=1e-4
    )


@pytest.mark.parametrize(
    ("count", "level", "expected"), [(23, 0.99, 1.22), (121, 0.95, 3.90), (277, 0.90, 0.38), (245, 0.90, 7.12)]
)
def test_published_cases_of_2869_days_including_those_that_underflowed(count, level, expected):
    assert kupiec(hits_at(2869, range(count)), level).statistic == pytest.approx(expected, abs=0.005)


def test_z_test_and_violation_ratio():
    hits = hits_at(2869, range(27))
    assert z_test(hits).statistic == pytest.approx(-0.32, abs=0.005)
    assert z_test(hits).pvalue == pytest.approx(2 * (1 - z_test(hits, two_sided=False).pvalue))
    assert violation_ratio(hits_at(2241, range(46))) == pytest.approx(2.0526, abs=1e-4)


@pytest.mark.parametrize(
    ("days", "level", "region"), [(1000, 0.99, (5, 16)), (510, 0.95, (17, 35)), (255, 0.9, (17, 35))]
)
def test_acceptance_regions_are_kupiecs(days, level, region):
    assert acceptance_region(days, level) == region
