"""From the forecasts to the tables that the book reads. None holds a price, a return or a single forecast."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

from tailcast._numerics import Array
from tailcast.study.large import design
from tailcast.study.large.forecasts import Forecasts
from tailcast.study.large.inference import estimate

#: Daily scores are averaged over each period of so many days, so that both horizons are resampled on the same dates.
PERIOD = max(design.HORIZONS)
Comparisons = Mapping[str, tuple[str, str]]
ByHorizon = Mapping[int, Forecasts]


def by_period(values: Array, horizon: int) -> Array:
    return values.reshape(-1, PERIOD // horizon, *values.shape[1:]).mean(axis=1)


def differences(forecasts: ByHorizon, comparisons: Comparisons, kind: str = "fz0") -> dict[tuple, pd.DataFrame]:
    """By comparison, horizon and level: the score less the rival's, for each period and each portfolio that has both.

    A quantile score is in the portfolio's units, so its difference is a share of the rival's mean score.
    """

    @cache
    def scores(model: str, horizon: int) -> Array:
        return by_period(forecasts[horizon].scores(model, kind), horizon)

    layout, found = forecasts[PERIOD].loss, {}
    for name, (model, rival) in comparisons.items():
        for horizon in forecasts:
            gaps = scores(model, horizon) - scores(rival, horizon)
            if kind == "quantile":
                gaps /= scores(rival, horizon).mean(axis=0)
            both = forecasts[horizon].covers[model] & forecasts[horizon].covers[rival]
            for at, level in enumerate(design.LEVELS):
                found[name, horizon, level] = pd.DataFrame(gaps[:, both, at], layout.index, layout.columns[both])
    return found


def gaps(found: Mapping[tuple, pd.DataFrame], portfolios: pd.DataFrame, split: str | None = None) -> pd.DataFrame:
    """One family of :func:`differences`: the means over all portfolios, or over each group of a split.

    Beside each interval stand the share of the portfolios on which the model is ``ahead``, and their ``median`` gap.
    """
    series, rest = {}, {}
    for group, members in _groups(portfolios, split):
        for (name, *where), table in found.items():
            held = members[members["assets"] > 1] if name.startswith(design.NEEDS_TWO_ASSETS) else members
            part = table[table.columns.intersection(held.index)]
            # The square-root rule is `fhs` itself at one day.
            if part.any(axis=None):
                means, key = part.mean(), (name, group, *where)
                series[key] = part.mean(axis=1)
                rest[key] = {"portfolios": len(means), "ahead": (means < 0).mean(), "median": means.median()}
    table = estimate(pd.DataFrame(series), PERIOD).join(pd.DataFrame.from_dict(rest, orient="index"))
    return table.rename_axis(["comparison", "group", "horizon", "level"])


def family(forecasts: ByHorizon, comparisons: Comparisons, portfolios: pd.DataFrame) -> pd.DataFrame:
    """Every ``view`` of some comparisons: the main one, its splits, and the checks of its robustness."""
    found = differences(forecasts, comparisons)
    views = {"main": gaps(found, portfolios)} | {split: gaps(found, portfolios, split) for split in design.SPLITS}
    dates = forecasts[PERIOD].loss.index
    early = dates <= design.PERIODS["early"]
    jump = np.arange(len(dates)) == dates.searchsorted(design.FRANC_JUMP, side="right") - 1
    kept = {"without the franc's jump": ~jump} | ({"early": early, "later": ~early} if early.any() else {})
    for view, rows in kept.items():
        views[view] = gaps({key: table[rows] for key, table in found.items()}, portfolios)
    views["quantile score"] = gaps(differences(forecasts, comparisons, "quantile"), portfolios)
    return pd.concat(views, names=["view"])


def calibration(forecasts: ByHorizon, models: list[str]) -> pd.DataFrame:
    """For each model, horizon and level, over all its portfolios.

    ``rate`` is the share of exceptions, and ``shortfall`` their mean loss as a multiple of the ES, which should be 1.
    ``rejected`` is the share of the portfolios whose own count of exceptions fails the binomial test at 5%.
    """
    rows = {}
    for model in models:
        for horizon, one in forecasts.items():
            covered, risk = one.covers[model], one.judged(model)
            simple = np.array([one.judged(name)[..., 0] for name in ("ewma", "historical")])
            absurd = (risk[..., 0] > design.ABSURD * simple.max(axis=0)) | (
                risk[..., 0] < simple.min(axis=0) / design.ABSURD
            )
            loss = one.loss.to_numpy()[:, covered]
            for at, level in enumerate(design.LEVELS):
                var, es = np.moveaxis(risk[:, covered, at], -1, 0)
                counts = {"forecasts": loss.size, "fallbacks": one.fallback[model].sum()}
                counts |= {"unusable": one.unusable(model)[..., at].sum(), "absurd": absurd[:, covered, at].sum()}
                rows[model, horizon, level] = _exceptions(loss > var, loss / es, level, horizon) | counts
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["model", "horizon", "level"])


def _exceptions(hits: np.ndarray, size: Array, level: float, horizon: int) -> dict[str, float]:
    ratio = size[hits].mean()
    # To first order the error of a ratio of two means is that of one mean.
    series = {"rate": hits.mean(axis=1), "shortfall": ratio + (hits * (size - ratio)).mean(axis=1) / hits.mean()}
    table = estimate(pd.DataFrame({name: by_period(values, horizon) for name, values in series.items()}), PERIOD)
    ends = {"": "gap", "_low": "low", "_high": "high"}
    found = {f"{name}{end}": table.at[name, column] for name in series for end, column in ends.items()}
    counts, law = hits.sum(axis=0), stats.binom(len(hits), 1 - level)
    return found | {"rejected": np.mean(np.minimum(law.cdf(counts), law.sf(counts - 1)) < 0.025)}


def _groups(portfolios: pd.DataFrame, split: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    if split is None:
        yield "all", portfolios
    else:
        yield from ((str(group), members) for group, members in portfolios.groupby(split, sort=False))
