"""A portfolio's returns, weights and loss."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tailcast._checks import day_name, finite_number, finite_vector, named_numbers
from tailcast._numerics import Array
from tailcast.data.frames import asset_table
from tailcast.errors import InputError

Weights: TypeAlias = Mapping[str, float] | pd.Series | Sequence[float] | Array | None

#: A simulated price at most doubles in a day. Without a cap, heavy-tailed log returns give a short
#: position an infinite expected shortfall.
MAX_LOG_GAIN = math.log(2)
#: Weights whose absolute values sum to more than this are taken for percentages or amounts of money.
MAX_GROSS_EXPOSURE = 20
#: No traded asset moves this much on an average day; even Greek banks in 2015 moved half as much.
_MAX_MEAN_MOVE = 0.15
#: A steady positive column below this is interest, of up to 250% a year. Above it, it is a price.
_MAX_DAILY_INTEREST = 0.005


def checked_returns(returns: Any) -> pd.DataFrame:
    """Log returns as fractions, with a named column for each asset, in order and without gaps."""
    table = asset_table(returns, "returns").rename(columns=str)
    # pandas would copy the attributes, which may describe every asset, into each column that is taken out.
    attrs, table.attrs = table.attrs, {}
    if not table.columns.is_unique:
        raise InputError(f"two columns are named {table.columns[table.columns.duplicated()][0]}")
    if len(table) > 1 and table.iloc[0].isna().all():
        raise InputError(
            f"the returns are missing at {day_name(table.index[0])}, their first row, as after diff or pct_change; "
            "pass tailcast.log_returns(prices), or drop that row with returns.iloc[1:]"
        )
    risky = [_is_risky(asset, finite_vector(series)) for asset, series in table.items()]
    if not any(risky):
        raise InputError(
            f"every asset ({', '.join(table.columns)}) is constant or only earns interest, so there is no risk to "
            "model; if these are prices, pass tailcast.log_returns(prices)"
        )
    checked = pd.DataFrame(table.to_numpy(dtype=float), table.index, table.columns)
    checked.attrs = attrs
    return checked


def _is_risky(asset: str, values: Array) -> bool:
    """Whether a column has risk at all. One that cannot be returns as fractions is refused."""
    move = np.abs(values).mean()
    # Rounding leaves the returns of a fixed rate of interest unequal in their last digits.
    constant = np.ptp(values) < 1e-12
    steady = values.min() > 0 and (constant or np.diff(values).std() < 0.5 * values.std())
    if values.min() > 0 and move > (_MAX_DAILY_INTEREST if steady else _MAX_MEAN_MOVE):
        raise InputError(f"{asset} looks like prices, not returns; pass tailcast.log_returns(prices)")
    if move > _MAX_MEAN_MOVE:
        raise InputError(
            f"{asset} moves by {move:.2f} on an average day, which looks like percent; "
            "a portfolio model needs returns as fractions, so divide by 100"
        )
    return not (constant or steady)


def checked_weights(weights: Weights, assets: Sequence[str]) -> Array:
    """Fractions of the portfolio's value, in the assets' order. What they leave of 1 is cash."""
    if weights is None:
        return np.full(len(assets), 1 / len(assets))
    given = _one_dimensional(weights, assets)
    if isinstance(given, Mapping | pd.Series):
        named = named_numbers("weight", given)
        if unknown := [name for name in named if name not in assets]:
            raise InputError(f"a weight is given for {', '.join(unknown)}, but the assets are {', '.join(assets)}")
        if missing := [name for name in assets if name not in named]:
            raise InputError(f"no weight is given for {', '.join(missing)}; give 0 to hold none")
        given = [named[name] for name in assets]
    if len(given) != len(assets):
        raise InputError(f"{len(given)} weights are given for the {len(assets)} assets {', '.join(assets)}")
    vector = np.array([finite_number(f"the weight of {name}", one) for name, one in zip(assets, given, strict=True)])
    if not vector.any():
        raise InputError("weights must be finite numbers, and not all zero")
    if np.abs(vector).sum() > MAX_GROSS_EXPOSURE:
        raise InputError(
            f"the weights' absolute values sum to {np.abs(vector).sum():g}; "
            "weights are fractions of the portfolio's value, so for 60% give 0.6. "
            "For numbers of shares, use --holdings, or tailcast.value_holdings in Python"
        )
    return vector


def _one_dimensional(weights: Any, assets: Sequence[str]) -> Any:
    """Weights by name, or a list of them in the assets' order."""
    if isinstance(weights, pd.DataFrame) and 1 in weights.shape:
        by_column = len(weights) == 1 and (weights.shape[1] > 1 or str(weights.columns[0]) in assets)
        weights = weights.iloc[0] if by_column else weights.iloc[:, 0]
    if isinstance(weights, pd.Series) and weights.index.equals(pd.RangeIndex(len(weights))) and "0" not in assets:
        return list(weights)
    if isinstance(weights, Mapping | pd.Series):
        return weights
    if isinstance(weights, np.ndarray) and weights.size == max(weights.shape, default=1):
        return np.asarray(weights).ravel().tolist()
    # A set has no order. A keys view, which is one too, holds names.
    if isinstance(weights, str | bytes | Set | pd.DataFrame | np.ndarray) or not isinstance(weights, Iterable):
        if isinstance(weights, int | float) and len(assets) == 1:
            return [weights]
        raise InputError(
            f"weights are one number for each asset, by name as in {{{assets[0]!r}: 0.6, ...}} or in a list, "
            f"not this {type(weights).__name__}; they stay the same on every day"
        )
    return list(weights)


def daily_losses(returns: Array, weights: Array) -> Array:
    """Each day's fall in value, from log returns of shape (days, assets)."""
    return -np.einsum("ij,j->i", np.expm1(returns), weights)


def position_losses(paths: Array, weights: Array) -> Array:
    """What each position loses over simulated paths of log returns, shape (assets, days, paths).

    The portfolio is rebalanced daily, and stops trading if it is wiped out. The result has shape
    (assets, paths), in fractions of the starting value, and sums over assets to the portfolio's loss.
    """
    gains = weights[:, None, None] * _capped_gains(paths)
    losses = -gains[:, 0]
    for day in range(1, paths.shape[1]):
        losses -= np.maximum(1 - losses.sum(axis=0), 0) * gains[:, day]
    return losses


def path_losses(paths: Array, weights: Array) -> Array:
    """The sum of :func:`position_losses` over the assets, without the work of keeping them apart."""
    daily = (-weights).dot(_capped_gains(paths).reshape(len(paths), -1))
    return compounded(daily.reshape(paths.shape[1:]))


def compounded(daily: Array) -> Array:
    """Each period's loss, from daily losses of shape (days, periods). A portfolio that is wiped out stops trading."""
    loss = daily[0]
    for today in daily[1:]:
        loss = loss + np.maximum(1 - loss, 0) * today
    return loss


def _capped_gains(paths: Array) -> Array:
    # Few simulations reach the cap, and looking is quicker than applying it.
    return np.expm1(paths if paths.max() <= MAX_LOG_GAIN else np.minimum(paths, MAX_LOG_GAIN))
