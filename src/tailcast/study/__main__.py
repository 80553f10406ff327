"""Run the studies, and store their summary tables."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import pandas as pd
from platformdirs import user_cache_path

from tailcast import __version__
from tailcast._files import write_atomically
from tailcast.data import datasets
from tailcast.errors import InputError
from tailcast.forecasting._code import CODE
from tailcast.study import design, sizes, sweep, training
from tailcast.study.large import design as large_design
from tailcast.study.large import parts as large_parts
from tailcast.study.large.run import Study
from tailcast.study.large.tasks import Store
from tailcast.study.parts import PARTS
from tailcast.study.runs import Runner

ON_EMBEDDED_DATA: dict[str, tuple[Callable[[int], pd.DataFrame], dict[str, Any]]] = {
    "sizes": (sizes.sizes, sizes.SETTINGS),
    "sweep": (sweep.summary, sweep.SETTINGS),
}
ON_WORLD_MARKETS = ("training", "choice", "large")
EVERY_PART = (*PARTS, *ON_EMBEDDED_DATA, *ON_WORLD_MARKETS)


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(EVERY_PART))
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), required=True, help="Folder of the tables.")
@click.option("--jobs", type=int, default=-1, help="Worker processes.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help='A Dask scheduler, for "choice" and "large".')
@click.option("--runs", type=click.Path(file_okay=False, path_type=Path), help="Where those two keep finished runs.")
def main(parts: tuple[str, ...], out: Path, jobs: int, scheduler: str | None, runs: Path | None) -> None:
    """Run the named parts, or all whose data are at hand. Each replaces its own tables.

    "training", "choice" and "large" need the data set world_markets, "sizes" and "sweep" no download, and the others
    the paper data.
    """
    if not parts and not datasets.available(large_design.DATASET):
        click.echo(f"Leaving out {', '.join(ON_WORLD_MARKETS)}, which need {large_design.DATASET}.", err=True)
        parts = (*PARTS, *ON_EMBEDDED_DATA)
    parts, cache, source = parts or EVERY_PART, user_cache_path("tailcast-study"), design.source_version()
    store = Store(runs or cache / CODE, jobs, scheduler, progress=True)
    try:
        # Missing data are reported before any work is done.
        panels = _real_panels() if set(parts) & set(PARTS) else {}
        study = Study.of_real_markets(store) if set(parts) & set(ON_WORLD_MARKETS) else None
        out.mkdir(parents=True, exist_ok=True)
        for part in parts:
            for name, table, settings in _tables(part, panels, Runner(cache / source, jobs), study):
                _store(out / name, table, {"format": 1, "tailcast": __version__, "source": source} | settings)
    except InputError as error:
        raise click.UsageError(str(error)) from error


def _tables(
    part: str, panels: dict[str, pd.DataFrame], run: Runner, study: Study | None
) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """Each table of a part, between its name and the settings that made it."""
    if part in ON_EMBEDDED_DATA:
        compute, settings = ON_EMBEDDED_DATA[part]
        yield part, compute(run.jobs), settings
    elif part in PARTS:
        days = {"first_day": design.FIRST_DAY, "last_training_day": design.LAST_TRAINING_DAY}
        yield part, PARTS[part](panels, run), design.SETTINGS | days | {"weights": "equal", "panels": design.PANELS}
    elif part == "training":
        yield part, training.training(), training.SETTINGS
    else:
        assert study is not None
        tables = {part: large_parts.ranking(study)} if part == "choice" else large_parts.tables(study)
        for name, table in tables.items():
            yield name, table, asdict(study.settings) | {"last_days": large_design.PERIODS}


def _real_panels() -> dict[str, pd.DataFrame]:
    panels = design.load_panels()
    if any(map(datasets.is_simulated, panels.values())):
        raise InputError("the study is run on real data only; unset TAILCAST_SIMULATED")
    return panels


def _store(stem: Path, table: pd.DataFrame, made: dict[str, Any]) -> None:
    write_atomically(stem.with_suffix(".csv"), table.to_csv(float_format="%.6g", lineterminator="\n"))
    write_atomically(stem.with_suffix(".json"), json.dumps(made, indent=2) + "\n")


if __name__ == "__main__":
    main()
