"""Run the study on the paper data, and store its summary tables."""

import hashlib
import json
import time
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote_plus

import click
import pandas as pd
from joblib import Parallel, delayed
from platformdirs import user_cache_path
from tqdm import tqdm

from tailcast import __version__
from tailcast._files import write_atomically
from tailcast.data import datasets
from tailcast.errors import InputError
from tailcast.forecasting import RiskModel, Run, preset, roll
from tailcast.forecasting.folder import fingerprint
from tailcast.study import design, summary

Runs = dict[str, dict[str, Run]]


def _source_version() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]


def _timed(model: RiskModel, returns: pd.DataFrame, kept: Path) -> tuple[Run, float]:
    """The run, and its CPU milliseconds a day. An interrupted study finds it again in ``kept``."""
    if not kept.exists():
        # A few days first, so that loading compiled code is not counted.
        roll(model, returns.iloc[-252:, :2], 250)
        began = time.process_time()
        run = roll(model, returns, **design.SETTINGS)
        pd.to_pickle((run, 1000 * (time.process_time() - began) / len(run.loss)), kept.with_suffix(".part"))
        kept.with_suffix(".part").replace(kept)
    return pd.read_pickle(kept)


def _run_all(models: Mapping[str, RiskModel], panels: Mapping[str, pd.DataFrame], jobs: int) -> tuple[Runs, pd.Series]:
    tasks = [(panel, name) for panel in panels for name in models]
    folder = user_cache_path("tailcast-study") / _source_version()
    folder.mkdir(parents=True, exist_ok=True)
    results = Parallel(jobs, return_as="generator", batch_size=1)(
        delayed(_timed)(
            models[name], panels[panel], folder / f"{fingerprint(panels[panel])[:12]} {quote_plus(name)}.pkl"
        )
        for panel, name in tasks
    )
    runs: Runs = defaultdict(dict)
    costs = {}
    for (panel, name), result in zip(tasks, tqdm(results, total=len(tasks), unit="run"), strict=True):
        runs[panel][name], costs[panel, name] = result
    return runs, pd.Series(costs, name="cpu_ms_a_day").rename_axis(["panel", "model"])


def selection(jobs: int) -> pd.DataFrame:
    # The data are cut before any model sees them.
    panels = {panel: design.panel_returns(panel, last=design.LAST_TRAINING_DAY) for panel in design.PANELS}
    models = {name: preset(name) for name in (*design.JOINT_CANDIDATES, *design.BASELINES)}
    return summary.rank_ensembles(_run_all(models, panels, jobs)[0])


def head_to_head(jobs: int) -> pd.DataFrame:
    panels = {panel: design.panel_returns(panel, design.FIRST_DAY) for panel in design.PANELS}
    runs, costs = _run_all(
        {name: preset(name) for name in (*design.PAPERS, *design.BASELINES, "ensemble")}, panels, jobs
    )
    tables = {}
    for period, (first, last) in design.PERIODS.items():
        unseen = first is not None and first > design.LAST_TRAINING_DAY
        for panel, whole in runs.items():
            part = {name: run.between(first, last) for name, run in whole.items() if unseen or name != "ensemble"}
            if len(dates := part["fhs"].loss.index) >= 100:
                tables[period, panel] = summary.compare(part, "fhs").assign(first=dates[0], last=dates[-1])
    return pd.concat(tables, names=["period", "panel"]).join(costs, on=["panel", "model"])


def variants(jobs: int) -> pd.DataFrame:
    panels = {panel: design.panel_returns(panel, design.FIRST_DAY) for panel in design.VARIANT_PANELS}
    runs, costs = _run_all(design.VARIANTS, panels, jobs)
    tables = {panel: summary.compare(part, "base") for panel, part in runs.items()}
    return pd.concat(tables, names=["panel"]).join(costs, on=["panel", "model"])


PARTS = {part.__name__: part for part in (selection, head_to_head, variants)}


def _provenance() -> str:
    made = {"format": 1, "tailcast": __version__, "source": _source_version()}
    days = {"first_day": design.FIRST_DAY, "last_training_day": design.LAST_TRAINING_DAY}
    return json.dumps(made | design.SETTINGS | days | {"weights": "equal", "panels": design.PANELS}, indent=2) + "\n"


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), required=True, help="Folder of the tables.")
@click.option("--jobs", type=int, default=-1, help="Worker processes.  [default: one for each core]")
def main(parts: tuple[str, ...], out: Path, jobs: int) -> None:
    """Run the named parts of the head-to-head study, or all. Each replaces its own table."""
    try:
        simulated = any(datasets.is_simulated(design.panel_returns(panel)) for panel in design.PANELS)
    except InputError as error:
        raise click.UsageError(str(error)) from error
    if simulated:
        raise click.UsageError("the study is run on real data only; unset TAILCAST_SIMULATED")
    out.mkdir(parents=True, exist_ok=True)
    provenance = _provenance()
    for part in parts or PARTS:
        write_atomically(out / f"{part}.csv", PARTS[part](jobs).to_csv(float_format="%.6g", lineterminator="\n"))
        write_atomically(out / f"{part}.json", provenance)


if __name__ == "__main__":
    main()
