import numpy as np
import pytest
from arch.unitroot import ADF
from scipy import stats
from support import indices, reference

from tailcast import diagnostics

DAX = indices()["DAX"].to_numpy()


def test_table_agrees_with_textbook_formulas():
    column, n = diagnostics.describe(indices())["DAX"], len(DAX)
    assert column["skewness"] == pytest.approx(stats.skew(DAX) * (1 - 1 / n) ** 1.5)
    assert column["jarque_bera"] == pytest.approx(n / 6 * (stats.skew(DAX) ** 2 + stats.kurtosis(DAX) ** 2 / 4))
    assert column["adf"] == pytest.approx(ADF(DAX, lags=12, trend="ct").stat)
    centred = DAX**2 - np.mean(DAX**2)
    terms = [(centred[lag:] @ centred[:-lag] / (centred @ centred)) ** 2 / (n - lag) for lag in range(1, 11)]
    assert column["ljung_box_sq_10"] == pytest.approx(n * (n + 2) * sum(terms))
    squares = (DAX - DAX.mean()) ** 2
    design = np.column_stack([np.ones(n - 10), *(squares[10 - lag : n - lag] for lag in range(1, 11))])
    fitted = design @ np.linalg.lstsq(design, squares[10:])[0]
    assert column["arch_lm_10"] == pytest.approx((n - 10) * np.corrcoef(fitted, squares[10:])[0, 1] ** 2)
    assert column["arch_lm_10_p"] == pytest.approx(stats.chi2.sf(column["arch_lm_10"], 10))


def test_uniformity_tells_a_right_transform_from_a_wrong_one():
    z = stats.t.rvs(3, size=3000, random_state=1)
    assert diagnostics.uniformity(stats.t.cdf(z, 3)).pvalue > 0.05
    assert diagnostics.uniformity(stats.norm.cdf(z / z.std())).pvalue < 1e-6


@pytest.mark.parametrize(("case", "lags"), [("returns_lag10", 10), ("returns_lag5", 5), ("dcc_margins_z_lag10", 10)])
def test_multivariate_arch_tests_equal_mts(case, lags):
    data = indices() if case.startswith("returns") else reference("dcc_margins.csv").filter(like="z.")
    for test, name in {"distance": "Q", "rank": "rank", "portmanteau": "Qk", "robust": "robust_Qk"}.items():
        ours, theirs = diagnostics.multivariate_arch(data, lags, test), reference("marchtest.json")[case][name]
        assert (ours.statistic, ours.pvalue) == pytest.approx((theirs["statistic"], theirs["p_value"]), abs=1e-6)
