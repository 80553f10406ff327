"""The prices behind ``world_markets``: shares, indices, commodities, bonds and currencies on New York's calendar."""

from pathlib import Path

import numpy as np
import pandas as pd

from tailcast.data import catalogue
from tailcast.data._cleaning import Cleaned, clean
from tailcast.data._source_files import closes, euro_values, xts_table

#: Each market's source, and the index by which its prices are cleaned.
SHARES = {
    "us_shares": ("DJ_const", "SP500"),
    "uk_shares": ("FTSE_const", "FTSE100"),
    "euro_shares": ("EURSTX_const", "CAC40"),
    "hk_shares": ("HSI_const", "HSI"),
}
INDICES = ("SP500", "CAC40", "DAX", "FTSE100", "SMI", "NIKKEI", "HSI")
COMMODITIES = ("GOLD", "BRENT")
BONDS = {f"US{years}Y": years for years in (1, 2, 3, 5, 7, 10, 15, 20, 30)}
CURRENCIES = ("USD", "GBP", "JPY", "CHF", "SEK", "NOK", "AUD", "CAD", "NZD", "PLN", "CZK", "HUF", "ZAR", "SGD", "KRW")
SOURCES = (*(source for source, _ in SHARES.values()), *INDICES, *COMMODITIES, "ZCB_USD")
#: The cleaning begins so long before the first price that is wanted, so that every market has had a session.
_RUN_UP = pd.Timedelta(days=14)


def prices(folder: Path, first: str, last: str) -> dict[str, pd.DataFrame]:
    """By group, the assets that cover the days from ``first`` to ``last``, and the day before. No later day is read."""
    days = _closes("SP500", folder).loc[:last].index.rename("date")
    days = days[days.searchsorted(first) - 1 :]
    groups = {}
    for group in SHARES:
        cleaned = shares(group, folder, first, last)
        groups[group] = cleaned.prices[cleaned.record.index[cleaned.record["left_out"] == ""]]
    for group, keys in (("indices", INDICES), ("commodities", COMMODITIES)):
        groups[group] = pd.concat({key: _closes(key, folder) for key in keys}, axis=1, sort=True)
    groups["bonds"] = bond_values(xts_table(catalogue.sources()["ZCB_USD"], folder) / 100)
    groups["currencies"] = euro_values()[list(CURRENCIES)]
    return {group: table.ffill().reindex(days, method="ffill").dropna(axis=1) for group, table in groups.items()}


def shares(group: str, folder: Path, first: str, last: str) -> Cleaned:
    source, index_key = SHARES[group]
    index = _closes(index_key, folder).loc[pd.Timestamp(first) - _RUN_UP : pd.Timestamp(last)]
    # R puts an X before a name that begins with a digit, as Hong Kong's do.
    quotes = xts_table(catalogue.sources()[source], folder)
    quotes = quotes.rename(columns=lambda name: name.removeprefix("X") if name.endswith(".HK") else name)
    # Some of the indices repeat their last close on a holiday.
    return clean(quotes, index[index.diff() != 0])


def bond_values(yields: pd.DataFrame) -> pd.DataFrame:
    """The value of a holding of zero-coupon bonds that is kept at one maturity, and earns its yield.

    The yields are continuously compounded fractions, in columns such as ``10y``. The roll down the curve is ignored.
    """
    years_passed = yields.index.to_series().diff().dt.days / 365
    returns = {}
    for name, years in BONDS.items():
        rate = yields[f"{years}y"]
        returns[name] = rate.shift() * years_passed - years * rate.diff()
    return pd.DataFrame(np.exp(pd.DataFrame(returns).fillna(0.0).cumsum()))


def new_york_holidays(first: str, last: str) -> pd.DatetimeIndex:
    """The weekdays on which the New York Stock Exchange was closed, for the years from 2002 to 2015."""
    from pandas.tseries import holiday

    rules = [
        holiday.Holiday("New Year", month=1, day=1, observance=holiday.sunday_to_monday),
        holiday.USMartinLutherKingJr,
        holiday.USPresidentsDay,
        holiday.GoodFriday,
        holiday.USMemorialDay,
        holiday.Holiday("Independence", month=7, day=4, observance=holiday.nearest_workday),
        holiday.USLaborDay,
        holiday.USThanksgivingDay,
        holiday.Holiday("Christmas", month=12, day=25, observance=holiday.nearest_workday),
    ]
    funerals_and_a_hurricane = pd.to_datetime(["2004-06-11", "2007-01-02", "2012-10-29", "2012-10-30"])
    return holiday.AbstractHolidayCalendar(rules=rules).holidays(first, last).append(funerals_and_a_hurricane)


def _closes(key: str, folder: Path) -> pd.Series:
    return closes(catalogue.sources()[key], folder)
