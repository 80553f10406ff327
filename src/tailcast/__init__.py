"""Portfolio Value-at-Risk with GARCH margins, extreme-value tails and copulas."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailcast.errors import FitError, InputError, MissingDataError

if TYPE_CHECKING:
    from tailcast import backtests, copulas, diagnostics, margins, tails
    from tailcast.data import datasets, log_returns, read_prices, read_returns
    from tailcast.forecasting import Caviar, CopulaModel, DccGarch, Ensemble, PortfolioModel, Refit, preset, roll

__version__ = "0.1.0"

__all__ = [
    "Caviar",
    "CopulaModel",
    "DccGarch",
    "Ensemble",
    "FitError",
    "InputError",
    "MissingDataError",
    "PortfolioModel",
    "Refit",
    "backtests",
    "copulas",
    "datasets",
    "diagnostics",
    "log_returns",
    "margins",
    "preset",
    "read_prices",
    "read_returns",
    "roll",
    "tails",
]

_HOMES = {
    **dict.fromkeys(["datasets", "log_returns", "read_prices", "read_returns"], "data"),
    **dict.fromkeys(
        ["Caviar", "CopulaModel", "Ensemble", "DccGarch", "PortfolioModel", "Refit", "preset", "roll"], "forecasting"
    ),
}


def __getattr__(name: str) -> Any:
    # Names load on first use, so that `tailcast --help` does not wait for numba and pandas.
    if name in _HOMES:
        return getattr(import_module(f"tailcast.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"tailcast.{name}")
    raise AttributeError(f"module 'tailcast' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
