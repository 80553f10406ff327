"""Putting assets with different calendars on one, and saying what that took."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcast.errors import InputError

#: A price is carried over a closure of at most this many calendar days.
MAX_GAP = 90
STALE_RUN = 5
_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100, 1000])


def span(series: pd.Series) -> str:
    return f"{series.index[0]:%Y-%m-%d} to {series.index[-1]:%Y-%m-%d}"


def overlap(assets: Mapping[str, pd.Series]) -> bool:
    return max(series.index[0] for series in assets.values()) < min(series.index[-1] for series in assets.values())


def unbroken(assets: Mapping[str, pd.Series]) -> list[str]:
    """The assets that cover the whole span of all of them, with no long gap."""
    ends = [min(series.index[0] for series in assets.values()), max(series.index[-1] for series in assets.values())]
    steps = {name: series.index.union(ends).diff().days for name, series in assets.items()}
    return [name for name, days in steps.items() if days.max() <= 10]


def align(assets: Mapping[str, pd.Series], calendar: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Prices over the period that all assets cover; and for each, how many were filled and how many left out."""
    latest, earliest = (
        max(assets, key=lambda name: assets[name].index[0]),
        min(assets, key=lambda name: assets[name].index[-1]),
    )
    if not overlap(assets):
        raise InputError(
            f"the assets have no period in common: {latest} covers {span(assets[latest])}, "
            f"and {earliest} covers {span(assets[earliest])}; choose some with --assets"
        )
    period = slice(assets[latest].index[0], assets[earliest].index[-1])
    everything = pd.concat(assets, axis=1, sort=True).rename_axis(index="date")
    own = everything.loc[period] if calendar == "union" else everything.dropna()
    if len(own) < 2:
        raise InputError("the assets have fewer than two dates in common; try --calendar union")
    for name, series in assets.items():
        last_seen = series.index[series.index.searchsorted(own.index, side="right") - 1]
        if (stale := np.flatnonzero((own.index - last_seen).days > MAX_GAP)).size:
            raise InputError(
                f"{name} has no price for over {MAX_GAP} days after {last_seen[stale[0]]:%Y-%m-%d}; "
                "leave it out with --assets, or cut the file"
            )
    counts = pd.DataFrame({"filled": own.isna().sum(), "left_out": everything.count() - own.count()})
    return everything.ffill().loc[own.index], counts


def flags(prices: pd.DataFrame) -> list[str]:
    """What looks wrong in aligned prices. Nothing is changed."""
    found, days = [], prices.index
    steps = days.diff().days[1:]
    if np.median(steps) > 4:
        found.append(f"the dates are typically {np.median(steps):.0f} days apart, so each 'day' is that long")
    elif steps.max() > 14:
        found.append(f"no asset has a price in the {steps.max():.0f} days before {days[steps.argmax() + 1]:%Y-%m-%d}")
    for name, series in prices.items():
        moves = np.log(series).diff().iloc[1:]
        runs = (moves == 0).groupby((moves != 0).cumsum()).cumsum()
        if runs.max() >= STALE_RUN:
            found.append(
                f"{name} is stale: {(runs == STALE_RUN).sum()} run(s) of {STALE_RUN} or more unchanged days; "
                f"the longest has {runs.max()} and ends on {runs.idxmax():%Y-%m-%d}"
            )
        large = moves[moves.abs() > max(0.35, 10 * moves.abs().median())]
        for day, move in large.iloc[np.argsort(-large.abs().to_numpy())[:3]].items():
            ratio = _SPLITS[np.abs(np.log(_SPLITS) - abs(move)).argmin()]
            split = f", like an unadjusted {ratio:g}-for-1 split" if abs(np.log(ratio) - abs(move)) < 0.06 else ""
            split += " in reverse" if split and move > 0 else ""
            found.append(f"{name} moves by {np.expm1(move):+.0%} on {day:%Y-%m-%d}{split}")
    return found
