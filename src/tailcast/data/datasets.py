"""The embedded ECB rates, the four paper data sets, and the markets of the large study."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import pandas as pd

from tailcast._checks import one_of
from tailcast.data import catalogue
from tailcast.data._definitions import Dataset, definitions
from tailcast.data._twins import simulate_twin
from tailcast.data.download import download
from tailcast.errors import InputError, MissingDataError

__all__ = ["Dataset", "available", "fetch", "info", "is_simulated", "load", "names"]

TWINS_VARIABLE = "TAILCAST_SIMULATED"


def names(*, on_request: bool = False) -> list[str]:
    """List the data sets.

    :doc:`/book/reference/data` describes each one.

    Parameters
    ----------
    on_request : bool, default False
        Include those that are fetched only when they are named.

    Returns
    -------
    list of str
        The names that :func:`load` takes.

    Examples
    --------
    >>> tc.datasets.names()
    ['ecb_rates', 'kes_rates', 'european_banks', 'mena_indices', 'uk_banks']
    >>> tc.datasets.names(on_request=True)[5:]
    ['world_markets']
    """
    return [name for name, dataset in definitions().items() if on_request or not dataset.on_request]


def info(name: str) -> Dataset:
    """Describe a data set, without reading its files.

    :doc:`/book/reference/data` says how each one is built.

    Parameters
    ----------
    name : str
        One of :func:`names`.

    Returns
    -------
    Dataset
        Its description, assets, periods and sources.

    Examples
    --------
    >>> shilling = tc.datasets.info("kes_rates")
    >>> shilling.assets, shilling.period
    (('USD', 'GBP', 'EUR', 'ZAR'), ('2004-11-02', '2018-02-26'))
    """
    one_of("data set", name, definitions())
    return definitions()[name]


def available(name: str, *, complete: bool = False) -> bool:
    """Say whether a data set can be loaded: its files are in the data folder, with the right checksums.

    :doc:`/book/reference/data` says where that folder is.

    Parameters
    ----------
    name : str
        One of :func:`names`.
    complete : bool, default False
        Ask for every file that the catalogue pins for it, as the book's numbers need. ``mena_indices`` can
        be loaded without the better of its two Tunindex files.

    Returns
    -------
    bool
        False if :func:`fetch` is needed first.

    Examples
    --------
    >>> tc.datasets.available("ecb_rates")
    True
    """
    return not _problems(sources_of([name]) if complete else _used(info(name)))


def load(
    name: str,
    *,
    assets: Sequence[str] | str | None = None,
    all_dates: bool = False,
    simulated: bool | None = None,
) -> pd.DataFrame:
    """Load a data set's daily log returns. Nothing is downloaded.

    :doc:`/book/reference/data` lists the data sets, and says how to get those of the papers.

    Parameters
    ----------
    name : str
        One of :func:`names`.
    assets : str or sequence of str, optional
        The columns wanted. In ``european_banks`` a country stands for its banks, and in ``world_markets``
        a group such as ``bonds`` for its assets.
    all_dates : bool, default False
        Every date that the sources cover, not the paper's period alone.
    simulated : bool, optional
        Give a paper data set's simulated twin. The default is no, unless ``TAILCAST_SIMULATED`` is 1.

    Returns
    -------
    DataFrame
        Log returns as fractions, with a row for each date and a column for each asset.
        ``.attrs["provenance"]`` describes them, and lists the files that were read.

    Raises
    ------
    MissingDataError
        If a file that is needed is missing or has the wrong checksum.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates", assets=["USD", "CHF"])
    >>> returns.loc["2015-01-15"].round(3).to_dict()
    {'USD': 0.006, 'CHF': 0.156}
    >>> tc.datasets.load("uk_banks", simulated=True).shape
    (2869, 5)
    """
    dataset = info(name)
    columns = _columns(dataset, assets)
    if simulated and not dataset.sources:
        raise InputError(f"{name} is always available, so it has no simulated twin")
    if simulated is None:
        simulated = bool(dataset.sources) and os.environ.get(TWINS_VARIABLE) == "1"
    if simulated:
        returns = simulate_twin(dataset)
    elif problems := _problems(_used(dataset)):
        raise MissingDataError(
            f"{name} needs files that are not in {catalogue.data_folder()}: {'; '.join(problems)}. "
            f"Run `tailcast data fetch {name}`, or set {catalogue.FOLDER_VARIABLE} to a folder that has them."
        )
    else:
        returns = dataset._build(dataset, catalogue.data_folder())
    first, last = dataset.full_period if all_dates else dataset.period
    returns = returns.loc[first:last, columns].copy()
    used = [] if simulated else _used(dataset)
    returns.attrs["provenance"] = {
        "dataset": name,
        "simulated": simulated,
        "description": f"SIMULATED twin of {name}: not market data." if simulated else _description(dataset),
        "sources": [f"{source.repo}@{source.commit}:{source.path}" for source in used],
    }
    return returns


def is_simulated(returns: pd.DataFrame | pd.Series) -> bool:
    """Say whether returns came from a simulated twin.

    A twin has a paper data set's names and dates, but no market data. See :doc:`/book/reference/data`.

    Parameters
    ----------
    returns : DataFrame or Series
        Returns from :func:`load`, or from anywhere else.

    Returns
    -------
    bool
        True only if their provenance says that they are simulated.

    Examples
    --------
    >>> tc.datasets.is_simulated(tc.datasets.load("kes_rates", simulated=True))
    True
    >>> tc.datasets.is_simulated(tc.datasets.load("ecb_rates"))
    False
    """
    return bool(returns.attrs.get("provenance", {}).get("simulated"))


def fetch(*names: str, mirror: str | None = None, report: Callable[[str], object] | None = None) -> list[Path]:
    """Download the files that the data folder lacks.

    The files are vendors' data; ``tailcast data fetch`` shows their terms. See :doc:`/book/reference/data`.

    Parameters
    ----------
    *names : str
        The data sets wanted; the default is those of the papers.
    mirror : str, optional
        An address that serves ``<owner>/<repo>/<commit>/<path>``; the default is ``TAILCAST_MIRROR``, then GitHub.
    report : callable, optional
        Called with a line of text for each file.

    Returns
    -------
    list of pathlib.Path
        The new files.

    Raises
    ------
    OSError
        If some files could not be fetched. The others are then in place.

    Examples
    --------
    The euro rates come with tailcast, so there is nothing to download for them.

    >>> tc.datasets.fetch("ecb_rates")
    []
    """
    return download(sources_of(names), catalogue.data_folder(), mirror, report or (lambda line: None))


def sources_of(names: Iterable[str]) -> list[catalogue.Source]:
    """List the files that the catalogue pins for some data sets.

    Parameters
    ----------
    names : iterable of str
        The data sets; if it is empty, those of the papers.

    Returns
    -------
    list of Source
        Each file once.

    Examples
    --------
    >>> [source.repo for source in tc.datasets.sources_of(["uk_banks"])]
    ['cran/SystemicR']
    """
    chosen = [*map(info, names)] or [dataset for dataset in definitions().values() if not dataset.on_request]
    keys = [key for dataset in chosen for key in dataset.sources]
    return [catalogue.sources()[key] for key in dict.fromkeys(keys)]


def _used(dataset: Dataset) -> list[catalogue.Source]:
    return list(dataset._used(catalogue.data_folder()).values()) if dataset.sources else []


def _description(dataset: Dataset) -> str:
    notes = [
        f" {key} comes from {source.origin}, because its better source is not in the data folder; "
        f"`tailcast data fetch {dataset.name}` adds it."
        for key in dataset._better
        if (source := dataset._source(key, catalogue.data_folder())).key == key
    ]
    return dataset.description + "".join(notes)


def _problems(sources: Iterable[catalogue.Source]) -> list[str]:
    states = {source: source.state(catalogue.data_folder()) for source in sources}
    problems = [f"{source.path} is {state}" for source, state in states.items() if state != "present"]
    return problems if len(problems) <= 4 else [*problems[:3], f"and {len(problems) - 3} more"]


def _columns(dataset: Dataset, assets: Sequence[str] | str | None) -> list[str]:
    if assets is None:
        return list(dataset.assets)
    columns: list[str] = []
    for asset in [assets] if isinstance(assets, str) else assets:
        one_of(f"{dataset.name} asset", asset, [*dataset.groups, *dataset.assets, *dataset.extra_assets])
        columns += dataset.groups.get(asset, (asset,))
    return list(dict.fromkeys(columns))
