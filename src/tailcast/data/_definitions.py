"""What each data set holds, and how it is built from its source files."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from tailcast._resources import TABLES
from tailcast.data import _markets, catalogue
from tailcast.data._source_files import closes, euro_values, stock_returns
from tailcast.data.catalogue import Source
from tailcast.data.returns import log_returns

_STOCKS = "european_stocks"
_MENA_CALENDAR = ("CAC40", "SP500", "MASI", "TUNINDEX")
_DOLLAR_LEGS = ("GBPUSD", "EURUSD", "USDZAR")


@dataclass(frozen=True)
class Dataset:
    """A data set's description, as :func:`info` gives it.

    See :doc:`/book/reference/data`.

    Attributes
    ----------
    name : str
        What :func:`load` calls it.
    description : str
        What it holds.
    papers : tuple of str
        The keys of the papers that use it.
    assets : tuple of str
        The columns that load by default.
    extra_assets : tuple of str
        Those that load only when named.
    groups : mapping
        Names that stand for several assets.
    period : tuple of str
        The dates of the first and the last return that load by default.
    full_period : tuple of str
        The same with ``all_dates``.
    sources : tuple of str
        Keys of the catalogue of source files; none for the embedded rates.
    on_request : bool
        Whether it is fetched only when it is named.

    Examples
    --------
    >>> tc.datasets.info("european_banks").groups["Germany"]
    ('D.DBK', 'D.CBK')
    """

    name: str
    description: str
    papers: tuple[str, ...]
    assets: tuple[str, ...]
    period: tuple[str, str]
    full_period: tuple[str, str]
    sources: tuple[str, ...]
    _build: Callable[["Dataset", Path], pd.DataFrame] = field(repr=False)
    extra_assets: tuple[str, ...] = ()
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    #: Gives the weekdays on which every market that sets the calendar was closed.
    _closed: Callable[[], Iterable[Any]] = field(default=tuple, repr=False)
    #: For a source, a better one that a data folder may lack.
    _better: Mapping[str, str] = field(default_factory=dict, repr=False)
    #: Builds the prices behind the returns, if the sources hold prices.
    _prices: Callable[["Dataset", Path], pd.DataFrame] | None = field(default=None, repr=False)
    on_request: bool = False

    def _source(self, key: str, folder: Path) -> Source:
        """The file to read for ``key``. A damaged better file is chosen too, so that it is reported."""
        better = catalogue.sources()[self._better.get(key, key)]
        return better if better.location(folder).is_file() else catalogue.sources()[key]

    def _used(self, folder: Path) -> dict[str, Source]:
        return {key: self._source(key, folder) for key in self.sources if key not in self._better.values()}

    def _calendar(self) -> pd.DatetimeIndex:
        days = pd.bdate_range(*self.full_period, name="date")
        return days[~days.isin(pd.to_datetime(list(self._closed())))]


@cache
def banks() -> pd.DataFrame:
    """The 47 banks of dcc_europe by the paper's mnemonic; ``source`` is empty for those that we lack."""
    return pd.read_csv(TABLES / "banks.csv", index_col=0, keep_default_na=False)


@cache
def shares() -> pd.DataFrame:
    """Every share in the sources of ``world_markets``, with its group and what the cleaning did to it."""
    return pd.read_csv(TABLES / "shares.csv", index_col=0, keep_default_na=False)


def _carried(key: str, dataset: Dataset, folder: Path) -> pd.Series:
    """The last close on or before each day of the calendar, and the weekday before it."""
    days = dataset._calendar()
    days = days.insert(0, days[0] - pd.offsets.BDay())
    return closes(dataset._source(key, folder), folder).reindex(days, method="ffill")


def _shilling_rates(dataset: Dataset, folder: Path) -> pd.DataFrame:
    dollar, pound, euro, rand = (_carried(key, dataset, folder) for key in dataset.sources)
    crosses = {"USD": dollar, "GBP": dollar * pound, "EUR": dollar * euro, "ZAR": dollar / rand}
    return pd.DataFrame(crosses)


def _indices(dataset: Dataset, folder: Path) -> pd.DataFrame:
    return pd.DataFrame({key: _carried(key, dataset, folder) for key in dataset._used(folder)})


def _banks(dataset: Dataset, folder: Path) -> pd.DataFrame:
    def returns(source: str, column: str) -> pd.Series:
        if source == _STOCKS:
            table = stock_returns(dataset._source(source, folder), folder)
            return table[column].reindex(dataset._calendar(), fill_value=0.0)
        return log_returns(_carried(source, dataset, folder))

    chosen = banks().loc[list(dataset.assets)]
    return pd.DataFrame(dict(zip(chosen.index, map(returns, chosen["source"], chosen["column"]), strict=True)))


def _euro_rates(dataset: Dataset, folder: Path) -> pd.DataFrame:
    return euro_values().loc[: dataset.full_period[1], [*dataset.assets, *dataset.extra_assets]]


def _market_prices(dataset: Dataset, folder: Path) -> pd.DataFrame:
    return pd.concat(_markets.prices(folder, *dataset.full_period).values(), axis=1)


def _from_prices(dataset: Dataset, folder: Path) -> pd.DataFrame:
    assert dataset._prices is not None
    return log_returns(dataset._prices(dataset, folder))


def _world_markets() -> Dataset:
    kept = shares()[shares()["left_out"] == ""]
    groups = {group: tuple(kept.index[kept["group"] == group]) for group in _markets.SHARES}
    groups |= {"indices": _markets.INDICES, "commodities": _markets.COMMODITIES}
    groups |= {"bonds": tuple(_markets.BONDS), "currencies": _markets.CURRENCIES}
    usual, period = (*_markets.INDICES, *_markets.COMMODITIES, "US10Y"), ("2004-01-05", "2015-12-28")
    return Dataset(
        "world_markets",
        "Stock indices, gold, oil and US zero-coupon bonds; by name also currencies in euros, and the cleaned "
        "shares that were in four indices in 2015. The last close on or before each day on which New York traded.",
        papers=(),
        assets=usual,
        extra_assets=tuple(asset for group in groups.values() for asset in group if asset not in usual),
        groups=groups,
        period=period,
        full_period=period,
        sources=_markets.SOURCES,
        on_request=True,
        _build=_from_prices,
        _prices=_market_prices,
        _closed=lambda: _markets.new_york_holidays(*period),
    )


@cache
def definitions() -> dict[str, Dataset]:
    found = banks().query("source != ''")
    countries = {str(country): tuple(rows.index) for country, rows in found.groupby("country", sort=False)}
    bank_period, mena_period = ("2005-01-03", "2015-12-31"), ("2005-01-04", "2014-12-31")
    ecb_period = ("1999-01-05", "2025-12-31")
    listed = [
        Dataset(
            "ecb_rates",
            "The euro value of four currencies, from the European Central Bank's reference rates.",
            papers=(),
            assets=_markets.CURRENCIES[:4],
            extra_assets=_markets.CURRENCIES[4:],
            period=ecb_period,
            full_period=ecb_period,
            sources=(),
            _build=_from_prices,
            _prices=_euro_rates,
        ),
        Dataset(
            "kes_rates",
            "Four currencies in Kenyan shillings: the dollar's market close, and crosses computed from it. "
            "Every weekday, with the last close carried over holidays.",
            papers=("evt_copula_kes",),
            assets=("USD", "GBP", "EUR", "ZAR"),
            period=("2004-11-02", "2018-02-26"),
            full_period=("2003-01-27", "2022-02-22"),
            sources=("USDKES", *_DOLLAR_LEGS),
            _build=_from_prices,
            _prices=_shilling_rates,
        ),
        Dataset(
            "european_banks",
            "Shares of 33 banks in seven countries, without cash dividends. "
            "Every weekday, with a zero return on holidays.",
            papers=("dcc_europe",),
            assets=tuple(found.index),
            groups=countries,
            period=bank_period,
            full_period=("2003-07-02", "2016-12-27"),
            sources=tuple(found["source"].unique()),
            _build=_banks,
        ),
        Dataset(
            "mena_indices",
            "Six stock indices (DFM is Dubai; ADX, Abu Dhabi, is optional). The last close on or before each "
            "day on which Paris, New York, Casablanca or Tunis traded.",
            papers=("cvine_mena",),
            assets=(*_MENA_CALENDAR, "TASI", "DFM"),
            extra_assets=("ADX",),
            period=mena_period,
            full_period=mena_period,
            sources=(*_MENA_CALENDAR, "TASI", "DFM", "ADX", "TUTUNIN"),
            _better={"TUNINDEX": "TUTUNIN"},
            _build=_from_prices,
            _prices=_indices,
            _closed=lambda: ("2008-03-21", *(f"{year}-01-01" for year in range(2005, 2015))),
        ),
        Dataset(
            "uk_banks",
            "Shares of five UK banks, without cash dividends. Every weekday, with a zero return on holidays.",
            papers=("bayes_vine_uk", "ms_gjr_uk"),
            assets=countries["UK"],
            period=bank_period,
            full_period=("2000-01-05", "2019-07-22"),
            sources=(_STOCKS,),
            _build=_banks,
        ),
        _world_markets(),
    ]
    return {dataset.name: dataset for dataset in listed}
