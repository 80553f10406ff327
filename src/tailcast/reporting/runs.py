"""Tables of several rolling runs, for files and for the terminal."""

from collections.abc import Mapping

import pandas as pd

from tailcast.forecasting import Run

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def forecasts_table(runs: Mapping[str, Run]) -> pd.DataFrame:
    """A row for each day, model and level."""
    table = pd.concat([run.forecasts.assign(model=name) for name, run in runs.items()])
    return table.sort_values("date", kind="stable")[["date", "model", "level", "loss", "var", "es", "status"]]


def tests_table(runs: Mapping[str, Run]) -> pd.DataFrame:
    """A row for each model and level."""
    return pd.concat({name: run.tests() for name, run in runs.items()}, names=["model"]).reset_index()


def spreadsheet_csv(table: pd.DataFrame) -> str:
    """CSV in which no text, such as an asset's name in a status, can be taken for a formula."""
    safe = table.map(
        lambda cell: f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
    )
    return safe.to_csv(index=False, date_format="%Y-%m-%d", lineterminator="\n")


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def p_value(value: float) -> str:
    return "n/a" if pd.isna(value) else "<0.001" if value < 0.001 else f"{value:.3f}"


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
        }
    )


def tests_text(tests: pd.DataFrame) -> str:
    table = readable_tests(tests).to_string(index=False)
    return f"{table}\n\nA hit is a loss above VaR. A p-value below 0.05 is evidence against the model."
