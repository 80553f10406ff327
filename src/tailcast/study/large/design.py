"""What the large study runs, and how it is judged. All but ``RUNNER_UP`` was fixed before the first result.

:mod:`.portfolios` draws the portfolios, :mod:`.inference` gives the intervals, and :mod:`tailcast.study.choice`
states the rule by which the early days choose the default model.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from tailcast.copulas import Gaussian, Student
from tailcast.forecasting import Refit, RiskModel, preset
from tailcast.margins import Garch
from tailcast.study.large.portfolios import Basket

DATASET, SEED = "world_markets", 1
LEVELS, HORIZONS = (0.975, 0.99), (1, 10)
#: The last day of each period. The early one starts on 15 January 2008, and the later one on 3 January 2012.
PERIODS = {"early": "2011-12-30", "later": "2015-12-22"}


@dataclass(frozen=True)
class Settings:
    """The arguments of :func:`tailcast.roll`, for one period."""

    window: int = 1000
    days: int = 1000
    draws: int = 5000
    seed: int = SEED


#: Daily estimates of every model would take too long. So most share this interval, and are compared with `fhs` at it.
INTERVAL = 50
FHS, SLOW_FHS, SQUARE_ROOT, SLOW_EVT = "fhs", "fhs, 50 days", "fhs, square root", "evt-t-copula, 50 days"
#: They run as they ship, with the intervals that their users get.
AS_SHIPPED = (FHS, "ewma", "caviar", "evt-t-copula", "historical")
BAYESIAN = ("bayes-vine-evt", "ms-gjr-copula-evt")
ON_SUBSAMPLE = (*BAYESIAN, SLOW_EVT)
#: The default that the study began with: the mean of these. A mean needs no run of its own.
OLD_ENSEMBLE = ("evt-t-copula", "ewma", FHS, "caviar")
#: Its forecast is scored in the place of one that failed or whose ES is not positive. Such cases are counted.
SUBSTITUTE = "ewma"
#: A VaR that is so many times above or below those of both `ewma` and `historical` is counted as absurd, and scored.
ABSURD = 5
#: The Swiss franc rose by 17% on this day, which one portfolio's score could carry into every mean. So the main
#: results are repeated without the ten days around it.
FRANC_JUMP = "2015-01-15"


def _slow(name: str, **changes: Any) -> RiskModel:
    """A preset with some parts changed, which is estimated at the common interval or at its own if that is longer."""
    model: Any = preset(name)
    refit = Refit(max(model.refit.margins, INTERVAL), max(model.refit.copula, INTERVAL), model.refit.structure)
    return replace(model, refit=refit, **changes)


def models() -> dict[str, RiskModel]:
    """Every model that is run, the more important first. Each variant differs from another model in one part."""
    return {name: preset(name) for name in AS_SHIPPED} | {
        SLOW_FHS: _slow(FHS),
        "garch": _slow("garch"),
        "garch-evt": _slow("garch-evt"),
        "gjr-t": _slow(FHS, tails=None),
        "gjr-normal": _slow(FHS, margin=Garch(leverage=True), tails=None),
        **{name: _slow(name) for name in ("dcc-copula", "cvine-evt", *BAYESIAN)},
        "static copula": _slow("dcc-copula", copula=Student()),
        "t copula": _slow("cvine-evt", copula=Student()),
        "gaussian copula": _slow("cvine-evt", copula=Gaussian()),
        "t copula, no GPD": _slow("cvine-evt", copula=Student(), tails=None),
        SLOW_EVT: _slow("evt-t-copula"),
    }


def baskets_of(model: str, baskets: Sequence[Basket]) -> list[Basket]:
    """All, or the subsample: the first basket of two assets in each class, and the first of three in some."""
    if model not in ON_SUBSAMPLE:
        return list(baskets)
    first = {(basket.kind, len(basket.assets)): basket.name for basket in reversed(baskets)}
    names = [name for (kind, size), name in first.items() if size == 2 or (size == 3 and kind in ("shares", "mixed"))]
    return [basket for basket in baskets if basket.name in names]


#: Each comparison is a model's FZ0 score less its rival's, averaged over the portfolios and then over the days.
#: Its interval is given alone, and together with all those of its family, at both levels and both horizons.
FAMILIES: dict[str, dict[str, tuple[str, str]]] = {
    # Each against filtered historical simulation that is estimated as often.
    "presets": {
        **{name: (name, FHS) for name in ("historical", "ewma", "caviar", "evt-t-copula", "old ensemble")},
        **{name: (name, SLOW_FHS) for name in ("garch", "garch-evt", "dcc-copula", "cvine-evt", *BAYESIAN)},
    },
    "parts": {
        "margins: volatility": (FHS, "historical"),
        "margins: leverage": ("gjr-t", "garch"),
        "margins: leverage, skew and mean, by asset": ("t copula, no GPD", "static copula"),
        "tails: t for normal": ("gjr-t", "gjr-normal"),
        "tails: GPD for t": ("garch-evt", "gjr-t"),
        "tails: GPD for empirical": ("garch-evt", SLOW_FHS),
        "tails: GPD for skewed t, by asset": ("t copula", "t copula, no GPD"),
        "dependence: a copula for none": ("static copula", "garch"),
        "dependence: t for Gaussian": ("t copula", "gaussian copula"),
        "dependence: DCC for static": ("dcc-copula", "static copula"),
        "dependence: vine for t": ("cvine-evt", "t copula"),
        "daily estimates: fhs": (FHS, SLOW_FHS),
        "daily estimates: evt-t-copula": ("evt-t-copula", SLOW_EVT),
        "ten days: simulation for the square root": (FHS, SQUARE_ROOT),
    },
}
#: The chosen default is judged once, on the later days alone.
JUDGEMENT = {rival: ("ensemble", rival) for rival in (FHS, SQUARE_ROOT, "old ensemble")}
#: Added after the choice, and before any later day was scored: how the best of the candidates that failed went on.
RUNNER_UP = {
    f"{model} against {rival}": (model, rival)
    for model in ("runner-up", "shared")
    for rival in (FHS, SQUARE_ROOT, "ensemble")
}
#: Comparisons whose name begins so leave out the single assets, which have no copula.
NEEDS_TWO_ASSETS = "dependence"
#: The results are split by each of these columns of :func:`.portfolios.describe`. A split is a family of its own.
SPLITS = ("class", "size", "side")
