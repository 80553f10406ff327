import pytest
from arch.univariate import ARX, GARCH, Normal
from scipy import signal

from tailcast.margins import select_order


@pytest.mark.parametrize(("moving", "expected"), [(0.0, (2, 0, 1, 1)), (0.8, (2, 1, 1, 1))])
def test_bic_finds_the_true_orders(moving, expected):
    model = ARX(None, lags=2, volatility=GARCH(), distribution=Normal(seed=1))
    series = signal.lfilter([1, moving], 1, model.simulate([0, 0.3, -0.25, 0.05, 0.1, 0.85], 3000)["data"])
    assert tuple(select_order(series / 100, dist="normal").loc[0, ["ar", "ma", "arch", "garch"]]) == expected
