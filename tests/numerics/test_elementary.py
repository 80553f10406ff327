import numpy as np
import pytest
from scipy import stats

from tailcast._numerics import elementary
from tailcast.margins._law_kernels import standardisation, t_tail

SMALL = np.geomspace(1e-18, 0.99, 500)


@pytest.mark.parametrize(
    ("name", "points", "error"),
    [
        ("log", np.append(np.geomspace(1e-300, 1e300, 999), np.linspace(0.5, 2, 999)), 2e-15),
        ("log1p", np.concatenate([-SMALL, SMALL, 1 / SMALL]), 2e-15),
        ("exp", np.linspace(-10, 10, 999), 4e-15),
        ("exp", np.linspace(-700, 700, 999), 2e-13),
        ("expm1", np.concatenate([-SMALL, SMALL, 10 * SMALL]), 4e-15),
    ],
)
def test_elementary_functions_equal_numpys(name, points, error):
    ours = [getattr(elementary, name)(x) for x in points]
    np.testing.assert_allclose(ours, getattr(np, name)(points), rtol=error)


@pytest.mark.parametrize("nu", [2.05, 3.0, 7.5, 100.0, 2000.0])
def test_the_compiled_t_tail_equals_scipys(nu):
    x, law = np.append(0, np.geomspace(1e-3, 30, 200)), stats.t(nu, scale=np.sqrt(1 - 2 / nu))
    ours = [t_tail(value, nu, standardisation(nu, 0.0)[0]) for value in x]
    np.testing.assert_allclose(ours, np.column_stack([law.sf(x), law.pdf(x)]), rtol=1e-9)
