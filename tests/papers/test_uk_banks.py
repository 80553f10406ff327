import numpy as np
import pytest
from scipy import stats

from tailcast.papers import uk_banks
from tailcast.papers.uk_banks.backtest_tables import possible_independence
from tailcast.tails import GpdFit, Hybrid

RBS = GpdFit(2.1146, 0.1654, 0.7941, np.nan, 0.0465, True, np.empty(0))


def test_a_printed_row_of_tail_estimates():
    assert list(RBS.quantile([0.99, 0.95])) == pytest.approx([3.5043, 2.0573], abs=3e-4)
    assert uk_banks.gev_parameters(RBS) == pytest.approx((0.2040, 0.4780), abs=5e-4)


def test_the_printed_portfolio_quantile_and_the_scaling_rule():
    correlation = np.where(np.eye(5), 1, 0.58)
    assert uk_banks.aggregate([3.5200, 3.4240, 3.3712, 3.5043, 3.2922], correlation) == pytest.approx(2.7888, abs=1e-4)
    assert uk_banks.scale_to_horizon(0.02, 16, 0.25) == pytest.approx(0.04)


def test_seven_hits_in_250_days_cannot_give_the_printed_independence_statistic():
    values = np.array(list(possible_independence(7, 250)))
    assert np.abs(values - 0.405).min() < 1e-3 and np.abs(values - 1.845).min() < 1e-3
    assert np.abs(values - 0.952).min() > 0.01


@pytest.mark.parametrize("line", ["robust", "least-squares"])
def test_the_hybrid_threshold_is_deterministic_scale_free_and_above_its_start(line):
    losses, rule = stats.t.rvs(5, size=10_000, random_state=1), Hybrid(line)
    threshold, points = rule(losses), rule.points(losses)
    assert rule.start(losses) < threshold == pytest.approx(np.mean(points.index[points["touches"]]))
    assert rule(0.01 * losses[::-1]) == pytest.approx(0.01 * threshold)
    assert points["touches"].mean() == pytest.approx(0.25, abs=0.01)
