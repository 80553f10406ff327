"""Turning a command's options into a portfolio."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from tailcast.data import alignment, datasets, log_returns, read_prices, read_returns
from tailcast.errors import InputError
from tailcast.forecasting.portfolio import checked_returns, checked_weights


@dataclass(frozen=True)
class Portfolio:
    #: Says where the returns came from.
    label: str
    returns: pd.DataFrame
    weights: pd.Series
    #: A row for each asset: its weight, and for files where it came from and what alignment did to it.
    assets: pd.DataFrame
    notes: list[str]


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def load_portfolio(
    files: tuple[Path, ...],
    dataset: str | None,
    all_dates: bool,
    simulated: bool,
    assets: str | None,
    weights: str | None,
    returns_kind: str | None,
    **reading: Any,
) -> Portfolio:
    """Also prints the data summary, on standard error."""
    chosen = None if assets is None else [name.strip() for name in assets.split(",")]
    reading = {name: value for name, value in reading.items() if value is not None}
    if files and (dataset or all_dates or simulated):
        raise InputError("give either files, or --dataset with its options, not both")
    if files:
        label = ", ".join(path.name for path in files[:4]) + f" and {len(files) - 4} more" * (len(files) > 4)
        returns, summary, notes = _from_files(files, returns_kind, assets=chosen, **reading)
    elif reading or returns_kind:
        raise InputError(f"--{next(iter(reading), 'returns').replace('_', '-')} applies to files, and none is given")
    else:
        label, returns, notes = _from_dataset(dataset or "ecb_rates", chosen, all_dates, simulated)
        summary = pd.DataFrame({"covers": alignment.span(returns)}, returns.columns)
    returns = checked_returns(returns)
    vector = checked_weights(None if weights is None else parse_pairs("--weights", weights), list(returns.columns))
    if abs(vector.sum() - 1) > 1e-6:
        warn(f"the weights sum to {vector.sum():g}; the remaining {1 - vector.sum():g} is held as cash")
    summary.insert(0, "weight", vector.round(4))
    return Portfolio(label, returns, pd.Series(vector, returns.columns), summary, notes)


def _from_files(
    files: tuple[Path, ...], kind: str | None, **options: Any
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    table = read_returns(*files, kind=kind, **options) if kind else read_prices(*files, **options)
    returns, found = table if kind else log_returns(table), table.attrs["summary"]
    summary = pd.DataFrame(found["assets"]).set_index("asset").rename(columns={"left_out": "left out"})
    click.echo(f"Read {len(returns):,} returns, {alignment.span(returns)}:", err=True)
    click.echo(summary.drop(columns="file").rename_axis(None).to_string(max_rows=30) + "\n", err=True)
    for note in found["notes"]:
        warn(note)
    legend = "Blank rows had no value. Filled days carry the last price. Left-out days lie outside the shared calendar."
    changed = summary[["blank", "filled", "left out"]].any(axis=None)
    return returns, summary, found["notes"] + [legend] * bool(changed)


def _from_dataset(
    name: str, assets: list[str] | None, all_dates: bool, simulated: bool
) -> tuple[str, pd.DataFrame, list[str]]:
    returns = datasets.load(name, assets=assets, all_dates=all_dates, simulated=simulated or None)
    if datasets.is_simulated(returns):
        name = f"SIMULATED twin of {name}"
        warn(f"this is the {name}, not market data")
    return name, returns, [returns.attrs["provenance"]["description"], *alignment.flags(np.exp(returns.cumsum()))]


def parse_pairs(option: str, text: str) -> dict[str, float]:
    """From ``A=0.6,B=40%``. A name may hold commas."""
    pairs, name = {}, ""
    for item in text.split(","):
        if "=" not in item and not item.strip().isdigit():
            name += f"{item},"
            continue
        rest, _, number = item.rpartition("=")
        name, number = (name + rest).strip(), number.strip()
        if name in pairs:
            raise InputError(f"{option} names {name} twice")
        try:
            pairs[name], name = (
                float(number.removesuffix("%") if rest else "") / (100 if number.endswith("%") else 1),
                "",
            )
        except ValueError:
            break
    else:
        if not name:
            return pairs
    raise InputError(f"{option}: cannot read {text!r}; write it as A=0.6,B=0.4")
