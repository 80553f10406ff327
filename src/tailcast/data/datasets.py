"""The embedded ECB rates and the four paper data sets."""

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


def names() -> list[str]:
    """The names that :func:`load` takes."""
    return list(definitions())


def info(name: str) -> Dataset:
    """A data set's description, assets, periods and sources."""
    one_of("data set", name, definitions())
    return definitions()[name]


def available(name: str) -> bool:
    """Whether all of a data set's files are in the data folder, with the right checksums."""
    return not _problems(info(name))


def load(
    name: str,
    *,
    assets: Sequence[str] | str | None = None,
    all_dates: bool = False,
    simulated: bool | None = None,
) -> pd.DataFrame:
    """Daily log returns, as fractions, with their provenance in ``.attrs["provenance"]``.

    Parameters
    ----------
    name
        One of :func:`names`.
    assets
        The columns wanted. In ``european_banks`` a country stands for its banks.
    all_dates
        Every date that the sources cover, not the paper's period alone.
    simulated
        Give a paper data set's simulated twin. The default is no, unless ``TAILCAST_SIMULATED`` is 1.
    """
    dataset = info(name)
    columns = _columns(dataset, assets)
    if simulated and not dataset.sources:
        raise InputError(f"{name} is always available, so it has no simulated twin")
    if simulated is None:
        simulated = bool(dataset.sources) and os.environ.get(TWINS_VARIABLE) == "1"
    if simulated:
        returns = simulate_twin(dataset)
    elif problems := _problems(dataset):
        raise MissingDataError(
            f"{name} needs files that are not in {catalogue.data_folder()}: {'; '.join(problems)}. "
            f"Run `tailcast data fetch {name}`, or set {catalogue.FOLDER_VARIABLE} to a folder that has them."
        )
    else:
        returns = dataset._build(dataset, catalogue.data_folder())
    first, last = dataset.full_period if all_dates else dataset.period
    returns = returns.loc[first:last, columns].copy()
    used = [] if simulated else sources_of([name])
    returns.attrs["provenance"] = {
        "dataset": name,
        "simulated": simulated,
        "description": f"SIMULATED twin of {name}: not market data." if simulated else dataset.description,
        "sources": [f"{source.repo}@{source.commit}:{source.path}" for source in used],
    }
    return returns


def is_simulated(returns: pd.DataFrame | pd.Series) -> bool:
    """Whether these returns came from a simulated twin."""
    return bool(returns.attrs.get("provenance", {}).get("simulated"))


def fetch(*names: str, mirror: str | None = None, report: Callable[[str], object] | None = None) -> list[Path]:
    """Download the files of these data sets, or of all, into the data folder. Returns the new files.

    The files are vendors' data; ``tailcast data fetch`` shows their terms.

    Parameters
    ----------
    mirror
        An address that serves ``<owner>/<repo>/<commit>/<path>``; the default is ``TAILCAST_MIRROR``, then GitHub.
    report
        Called with a line of text for each file.
    """
    return download(sources_of(names), catalogue.data_folder(), mirror, report or (lambda line: None))


def sources_of(names: Iterable[str]) -> list[catalogue.Source]:
    keys = [key for name in list(names) or definitions() for key in info(name).sources]
    return [catalogue.sources()[key] for key in dict.fromkeys(keys)]


def _problems(dataset: Dataset) -> list[str]:
    states = {source: source.state(catalogue.data_folder()) for source in sources_of([dataset.name])}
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
