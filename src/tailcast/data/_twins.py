"""Simulated twins: stand-ins with a data set's names and dates, and none of its values."""

import zlib

import numpy as np
import pandas as pd

from tailcast.data._definitions import Dataset


def simulate_twin(dataset: Dataset) -> pd.DataFrame:
    """GJR-GARCH returns with one-factor multivariate t innovations. No parameter comes from the real data."""
    assets, dates = [*dataset.assets, *dataset.extra_assets], dataset._calendar()
    rng, nu = np.random.default_rng(zlib.crc32(dataset.name.encode())), 6
    loadings = rng.uniform(0.5, 0.85, len(assets))
    own, common = rng.standard_normal((len(dates), len(assets))), rng.standard_normal((len(dates), 1))
    innovations = loadings * common + np.sqrt(1 - loadings**2) * own
    innovations *= np.sqrt((nu - 2) / rng.chisquare(nu, (len(dates), 1)))
    variance, shocks = np.ones(len(assets)), np.empty_like(innovations)
    for day, z in enumerate(innovations):
        shock = shocks[day] = np.sqrt(variance) * z
        variance = 0.02 + (0.04 + 0.06 * (shock < 0)) * shock**2 + 0.91 * variance
    return pd.DataFrame(shocks * rng.uniform(0.007, 0.02, len(assets)), dates, assets)
