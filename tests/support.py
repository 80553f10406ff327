"""Data that tests share."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailcast as tc

REFERENCE = Path(__file__).parent / "reference"


def reference(name):
    path = REFERENCE / name
    return json.loads(path.read_bytes()) if path.suffix == ".json" else pd.read_csv(path)


@cache
def indices():
    """R's EuStockMarkets, in percent."""
    return reference("returns.csv").drop(columns="t")


@cache
def _rates():
    return tc.datasets.load("ecb_rates")


def rates(days=330, assets=3, until="2012"):
    return _rates().loc[:until].iloc[-days:, :assets].copy()


def hits_at(days, positions):
    hits = np.zeros(days, dtype=bool)
    hits[list(positions)] = True
    return hits


def hits_with_transitions(n00, n01, n10, n11):
    """A sequence that starts with no hit and has these transition counts."""
    hits = [0] * (n00 + 1) + [1] * (n11 + 1) + [0, 1] * (n01 - 1)
    return np.array(hits + [0] * (n10 == n01), dtype=bool)


def needs(dataset):
    return pytest.mark.skipif(not tc.datasets.available(dataset), reason=f"{dataset} is not in the data folder")


def demeaned_dax():
    return indices()["DAX"] - indices()["DAX"].mean()


def from_msgarch(values):
    """MSGARCH's and bayesGARCH's parameter names, as ours."""
    names = {"alpha0": "omega", "alpha2": "gamma1", "beta": "beta1", "xi": "skew", "P_": "p_", "nu_1": "nu"}
    series = pd.Series(values).drop("nu_2", errors="ignore")
    return series.rename(lambda name: re.sub("|".join(names), lambda found: names[found.group()], name))


def write_prices(path="prices.csv", days=261, **names):
    (100 * np.exp(rates(days).cumsum())).rename(columns=names).to_csv(path)
