"""Between the regime model's vectors and the named parameters that users see. Vectors are rows of ``thetas``."""

import numpy as np
import pandas as pd

from tailcast._numerics import Array
from tailcast.margins._regime_model import FIRST_REGIME, MU, OMEGA, PER_REGIME, Form, long_run_variance
from tailcast.margins.laws import SkewT

REGIME_NAMES = ("omega", "alpha1", "gamma1", "beta1", "skew")


def parts(thetas: Array, regimes: int) -> tuple[Array, Array, Array]:
    """The shared parameters, the regimes' own, and the transition matrices."""
    end = FIRST_REGIME + regimes * PER_REGIME
    own, moves = thetas[:, FIRST_REGIME:end], thetas[:, end:]
    return thetas[:, :FIRST_REGIME], own.reshape(-1, regimes, PER_REGIME), moves.reshape(-1, regimes, regimes)


def in_order_and_units(thetas: Array, regimes: int, scale: float) -> Array:
    """With the regimes sorted by long-run variance, transition matrix included, for the series times ``scale``."""
    shared, own, moves = parts(thetas.copy(), regimes)
    if regimes > 1:
        order = np.argsort([[long_run_variance(theta, k) for k in range(regimes)] for theta in thetas], axis=1)
        rows = np.arange(len(thetas))[:, None]
        own, moves = own[rows, order], moves[rows[:, :, None], order[:, :, None], order[:, None, :]]
    shared[:, MU] *= scale
    own[:, :, OMEGA] *= scale**2
    return np.hstack([shared, own.reshape(len(thetas), -1), moves.reshape(len(thetas), -1)])


def named(thetas: Array, form: Form, *, numbered: bool, hansen: bool = False) -> pd.DataFrame:
    """The free parameters. ``p_i_j`` is the chance of moving from regime i to j; each row's last is implied."""
    shared, own, moves = parts(thetas, form.regimes)
    columns = {name: shared[:, i] for i, name in enumerate(("mu", "ar1", "ma1")) if (form.mean, form.ar, form.ma)[i]}
    for k in range(form.regimes):
        values = dict(zip(REGIME_NAMES, own[:, k].T, strict=True))
        values["skew"] = values["skew"] if hansen else SkewT.skew_of(values["skew"])
        free = {"gamma1": form.leverage, "skew": form.skewed}
        columns |= {name + f"_{k + 1}" * numbered: value for name, value in values.items() if free.get(name, True)}
    if form.heavy:
        columns["nu"] = shared[:, -1]
    if "skew" in columns:
        columns["skew"] = columns.pop("skew")
    columns |= {f"p_{i + 1}_{j + 1}": moves[:, i, j] for i in range(form.regimes) for j in range(form.regimes - 1)}
    return pd.DataFrame(columns)
