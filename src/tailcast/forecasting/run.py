"""The result of a rolling run."""

import math
from dataclasses import dataclass, field

import pandas as pd

from tailcast import backtests
from tailcast._checks import one_of


@dataclass(frozen=True, eq=False)
class Run:
    """One-day forecasts beside the losses that followed, each dated by the day that it is for.

    Attributes
    ----------
    loss
        The portfolio's realised loss.
    var, es
        A column for each level.
    status
        ``ok``, or the fallbacks taken that day.
    """

    loss: pd.Series = field(repr=False)
    var: pd.DataFrame = field(repr=False)
    es: pd.DataFrame = field(repr=False)
    status: pd.Series = field(repr=False)

    def __repr__(self) -> str:
        return f"Run({len(self.loss)} days, levels {self.levels})"

    @property
    def levels(self) -> list[float]:
        """The confidence levels."""
        return [float(level) for level in self.var.columns]

    @property
    def forecasts(self) -> pd.DataFrame:
        """A row for each day and level: date, level, loss, var, es, status."""
        count = len(self.levels)
        return pd.DataFrame(
            {
                "date": self.loss.index.repeat(count),
                "level": self.levels * len(self.loss),
                "loss": self.loss.to_numpy().repeat(count),
                "var": self.var.to_numpy().ravel(),
                "es": self.es.to_numpy().ravel(),
                "status": self.status.to_numpy().repeat(count),
            }
        )

    def hits(self, level: float) -> pd.Series:
        """Whether each day's loss was above its VaR."""
        one_of("level", level, self.levels)
        return self.loss > self.var[level]

    def scores(self, level: float, kind: str = "quantile") -> pd.Series:
        """Each day's ``"quantile"`` score of the VaR, or ``"fz0"`` score of VaR and ES. Lower is better."""
        one_of("level", level, self.levels)
        one_of("score", kind, ("quantile", "fz0"))
        if kind == "fz0":
            return pd.Series(backtests.fz0_loss(self.loss, self.var[level], self.es[level], level), self.loss.index)
        return pd.Series(backtests.quantile_loss(self.loss, self.var[level], level), self.loss.index)

    def between(self, first: str | None = None, last: str | None = None) -> "Run":
        """The days from ``first`` to ``last``, both included. A year or a month will do for a date."""
        days = slice(first, last)
        return Run(self.loss.loc[days], self.var.loc[days], self.es.loc[days], self.status.loc[days])

    def tests(self) -> pd.DataFrame:
        """A row for each level: the hits, and each backtest's statistic and (suffix ``_p``) p-value.

        ``note`` gives the reason for any test that is undefined.
        """
        return pd.DataFrame([self._tests_at(level) for level in self.levels]).set_index("level")

    def _tests_at(self, level: float) -> dict[str, object]:
        hits, loss, var, es = self.hits(level), self.loss, self.var[level], self.es[level]
        row: dict[str, object] = {"level": level, "days": len(hits), "hits": int(hits.sum())}
        row |= {"expected": round(len(hits) * (1 - level), 9), "hit_rate": hits.mean()}
        row["violation_ratio"] = backtests.violation_ratio(hits, level)
        results = {
            "kupiec": backtests.kupiec(hits, level),
            "independence": backtests.independence(hits),
            "conditional_coverage": backtests.conditional_coverage(hits, level),
            "dynamic_quantile": backtests.dynamic_quantile(loss, var, level),
            "max_to_median": backtests.max_to_median(hits),
            "weibull_duration": backtests.weibull_duration(hits),
            "acerbi_szekely": backtests.acerbi_szekely(loss, var, es, level),
            "exceedance_residuals": backtests.exceedance_residuals(loss, var, es),
        }
        for name, result in results.items():
            row |= {name: result.statistic, f"{name}_p": result.pvalue}
        row["quantile_loss"] = self.scores(level).mean()
        row["fz0_loss"] = self.scores(level, "fz0").mean() if es.min() > 0 else math.nan
        row["zone"] = backtests.traffic_light(hits, level).zone
        row["fallback_days"] = int((self.status != "ok").sum())
        row["note"] = "; ".join(f"{name} undefined: {r.reason}" for name, r in results.items() if r.reason)
        return row
