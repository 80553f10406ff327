"""Handing over the results of ``backtest`` and ``evaluate``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from tailcast.reporting.results import Results


def result_files(results: "Results", *, forecasts: bool = True) -> dict[str, str]:
    """The text of each file, by its name."""
    files = {"forecasts.csv": results.forecasts_csv()} if forecasts else {}
    return files | {"tests.csv": results.tests_csv(), "report.html": results.html()}


def show_results(results: "Results", folder: Path | None, *, forecasts: bool = True) -> None:
    """Print the summary, and where the files are if they were written."""
    click.echo(results.summary())
    if folder is not None:
        click.echo(f"\nWritten to {folder}: {'forecasts.csv, ' * forecasts}tests.csv and report.html")
