"""Tables of several rolling runs, for files and for the terminal."""

from collections.abc import Mapping

import pandas as pd

from tailcast.backtests import diebold_mariano, kupiec, model_confidence_set
from tailcast.forecasting import Run
from tailcast.reporting.tables import Shown, p_value, percent, table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def forecasts_table(runs: Mapping[str, Run]) -> pd.DataFrame:
    """A row for each day, model and level."""
    rows = pd.concat([run.forecasts.assign(model=name) for name, run in runs.items()])
    return rows.sort_values("date", kind="stable")[["date", "model", "level", "loss", "var", "es", "status"]]


def tests_table(runs: Mapping[str, Run]) -> pd.DataFrame:
    """A row for each model and level."""
    return pd.concat({name: run.tests() for name, run in runs.items()}, names=["model"]).reset_index()


def spreadsheet_csv(rows: pd.DataFrame) -> str:
    """CSV in which no text, such as an asset's name in a status, can be taken for a formula."""
    safe = rows.map(lambda cell: f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell)
    return safe.to_csv(index=False, date_format="%Y-%m-%d", lineterminator="\n")


def readable_tests(tests: pd.DataFrame) -> pd.DataFrame:
    """The main columns of :func:`tests_table`, as text."""
    return pd.DataFrame(
        {
            "model": tests["model"],
            "level": tests["level"].map(percent),
            "hits": tests["hits"],
            "expected": tests["expected"].map("{:.1f}".format),
            "Kupiec p": tests["kupiec_p"].map(p_value),
            "independence p": tests["independence_p"].map(p_value),
            "joint p": tests["conditional_coverage_p"].map(p_value),
            "zone": tests["zone"],
        }
    )


def tests_text(tests: pd.DataFrame) -> str:
    text = readable_tests(tests).to_string(index=False)
    return f"{text}\n\nA hit is a loss above VaR. A p-value below 0.05 is evidence against the model."


def backtest_table(runs: Mapping[str, Run], heading: str = "model") -> Shown:
    """Hits and p-values of each run at each level."""
    return table(readable_tests(tests_table(runs)).set_index(["model", "level"]).rename_axis([heading, "level"]))


def hit_counts(runs: Mapping[str, Run], level: float) -> pd.Series:
    """Each run's hits, with a star where Kupiec's test rejects at 5%."""
    hits = {name: run.hits(level) for name, run in runs.items()}
    return pd.Series({name: f"{days.sum()}{'*' * (kupiec(days, level).pvalue < 0.05)}" for name, days in hits.items()})


def confidence_set_table(
    runs: Mapping[str, Run], level: float, kind: str = "quantile", *, pairwise: bool = False
) -> Shown:
    """The runs by their mean score, best first, with the 90% model confidence set and, if ``pairwise``, DM tests."""
    result = model_confidence_set(pd.DataFrame({name: run.scores(level, kind) for name, run in runs.items()}))
    result = result.sort_values("mean")
    best = result["mean"].iloc[0]
    # The FZ0 score has no natural zero, but its differences are on the scale of a log ratio.
    behind = result["mean"] - best if kind == "fz0" else result["mean"] / best - 1
    shown = pd.DataFrame(
        {"score behind the best": behind, "set p-value": result["pvalue"], "in the set": result["included"]}
    )
    if pairwise:
        scores = [runs[name].scores(level, kind) for name in shown.index]
        shown.insert(1, "DM p-value", ["", *(p_value(diebold_mariano(own, scores[0]).pvalue) for own in scores[1:])])
    return table(shown, ".3f" if kind == "fz0" else ".1%", {"set p-value": p_value})
