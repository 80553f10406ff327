"""Turning a command's options into a portfolio."""

from dataclasses import dataclass
from pathlib import Path

import click
import pandas as pd

from tailcast._checks import one_of
from tailcast.data import datasets, log_returns, read_prices
from tailcast.errors import InputError
from tailcast.forecasting.portfolio import checked_returns, checked_weights


@dataclass(frozen=True)
class Portfolio:
    #: Says where the returns came from.
    label: str
    returns: pd.DataFrame
    weights: pd.Series


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def load_portfolio(
    files: tuple[Path, ...],
    dataset: str | None,
    all_dates: bool,
    simulated: bool,
    assets: str | None,
    weights: str | None,
) -> Portfolio:
    chosen = None if assets is None else [name.strip() for name in assets.split(",")]
    if files and (dataset or all_dates or simulated):
        raise InputError("give either files, or --dataset with its options, not both")
    if files:
        label, returns = ", ".join(map(str, files)), log_returns(read_prices(*files))
        for name in chosen or ():
            one_of("asset", name, returns.columns)
        returns = returns[chosen or returns.columns]
    else:
        label = dataset or "ecb_rates"
        returns = datasets.load(label, assets=chosen, all_dates=all_dates, simulated=simulated or None)
        if datasets.is_simulated(returns):
            label = f"SIMULATED twin of {label}"
            warn(f"this is the {label}, not market data")
    returns = checked_returns(returns)
    vector = checked_weights(None if weights is None else _parse_weights(weights), list(returns.columns))
    if abs(vector.sum() - 1) > 1e-6:
        warn(f"the weights sum to {vector.sum():g}; the remaining {1 - vector.sum():g} is held as cash")
    return Portfolio(label, returns, pd.Series(vector, returns.columns))


def _parse_weights(text: str) -> dict[str, float]:
    weights = {}
    for item in text.split(","):
        name, _, number = (part.strip() for part in item.rpartition("="))
        if name in weights:
            raise InputError(f"--weights names {name} twice")
        try:
            weights[name] = float(number if name else "")
        except ValueError:
            raise InputError(f"--weights: cannot read {item!r}; write it as A=0.6,B=0.4") from None
    return weights
