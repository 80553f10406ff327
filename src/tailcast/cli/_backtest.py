"""``tailcast backtest``."""

import hashlib
import json
import shlex
import sys
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from tailcast.cli._inputs import Portfolio, load_portfolio
from tailcast.cli._messages import warn
from tailcast.cli._results import result_files, show_results
from tailcast.errors import InputError
from tailcast.forecasting import Run, preset
from tailcast.forecasting._limits import check_backtest, check_window
from tailcast.forecasting._manifest import Manifest
from tailcast.forecasting._resume import reopen
from tailcast.forecasting._workers import WorkerLostError, check_jobs, run_blocks
from tailcast.forecasting.folder import RunFolder, fingerprint
from tailcast.forecasting.rolling import Plan, make_plan
from tailcast.reporting.about import About


def run(
    models: tuple[str, ...],
    window: int,
    levels: tuple[float, ...],
    days: int | None,
    horizon: int,
    expanding: bool,
    refit: int | None,
    draws: int,
    seed: int,
    jobs: int,
    scheduler: str | None,
    out: Path | None,
    overwrite: bool,
    **source: Any,
) -> None:
    check_jobs(jobs)
    specs = {name: preset(name) for name in models}
    # The default folder is named after these, in this order; so a setting that is new enters only when it is used.
    shared: dict[str, Any] = {"window": window, "levels": levels, "days": days, "expanding": expanding}
    shared |= {"refit": refit, "draws": draws, "seed": seed} | ({"horizon": horizon} if horizon != 1 else {})
    chosen = {"models": list(specs), **shared}
    recent = None if expanding or days is None else window + days
    portfolio = load_portfolio(**source, needed=window + horizon, recent=recent)
    if portfolio.unheld and not overwrite:
        portfolio = _as_the_folder_has_it(portfolio, source, chosen, out)
    settings = _settings(portfolio, chosen)
    plans = {
        name: make_plan(spec, portfolio.returns, weights=settings["weights"], **shared) for name, spec in specs.items()
    }
    plan = plans[models[0]]
    check_window(len(plan.blocks[-1].history) if expanding else window, portfolio.returns.shape[1])
    check_backtest(len(plan.loss), len(plan.blocks[0].question.levels), len(plans))
    with RunFolder.open(out or _default_folder(settings), settings, overwrite=overwrite) as folder:
        earlier = reopen(folder, plans)
        if earlier.note:
            warn(earlier.note)
        notes = _notes(portfolio, plan, window, expanding)
        recipe = _recipe(settings, folder.manifest)
        about = About(portfolio.label, portfolio.assets, notes, settings=recipe, remark=portfolio.holdings_note or "")
        runs, figures = (earlier.runs, {}) if earlier.runs else _compute(plans, folder, jobs, scheduler, about)
        from tailcast.reporting.results import Results

        results = Results(runs, about, figures)
        folder.write_all({name: text for name, text in result_files(results).items() if name not in earlier.files})
    show_results(results, folder.path)


def _compute(
    plans: dict[str, Plan], folder: RunFolder, jobs: int, scheduler: str | None, about: About
) -> tuple[dict[str, Run], dict[str, str]]:
    """The runs, and any of their figures. What the report needs is done, where it can be, while workers are busy."""
    # A bar that redraws itself would fill a log file.
    label = (next(iter(plans)) if len(plans) == 1 else f"{len(plans)} models") if sys.stderr.isatty() else None
    blocks, kept = (
        {name: plan.blocks for name, plan in plans.items()},
        {name: folder.checkpoints(name) for name in plans},
    )
    has_workers, runs, figures = jobs != 1 or scheduler is not None, {}, {}

    def load_libraries() -> None:
        if has_workers:
            import_module("tailcast.reporting.results")
            import_module("scipy.stats" if len(plans) == 1 else "arch.bootstrap")

    try:
        with closing(run_blocks(blocks, jobs, label, kept, scheduler, load_libraries)) as finished:
            for name, results in finished:
                runs[name] = run = plans[name]._join(results)
                if has_workers:
                    from tailcast.reporting._backtest_page import run_figure

                    run.tests()  # The run keeps them.
                    figures[name] = run_figure(name, run, about.unit)
    except WorkerLostError as error:
        raise WorkerLostError(
            f"{error}. The finished blocks are kept in {folder.path}: to resume, give the same command again, "
            "with any --jobs."
        ) from error
    return {name: runs[name] for name in plans}, figures


def _settings(portfolio: Portfolio, chosen: dict[str, Any]) -> dict[str, Any]:
    return {"data": fingerprint(portfolio.returns), **chosen, "weights": portfolio.weights.to_dict()}


def _default_folder(settings: dict[str, Any]) -> Path:
    """Named after the run, so that the same command resumes and another never collides."""
    return Path("tailcast-runs") / hashlib.sha256(json.dumps(settings).encode()).hexdigest()[:10]


def _as_the_folder_has_it(
    portfolio: Portfolio, source: dict[str, Any], chosen: dict[str, Any], out: Path | None
) -> Portfolio:
    """Runs that were begun in format 1 kept the assets of no weight, so their data and settings differ from ours."""

    def has_folder(candidate: Portfolio) -> bool:
        settings = json.loads(json.dumps(_settings(candidate, chosen)))
        manifest = Manifest.read(out or _default_folder(settings))
        return manifest is not None and not manifest.differences(settings)

    if source["weights"] and (out or Path("tailcast-runs")).is_dir():
        with suppress(InputError):
            if not has_folder(portfolio) and has_folder(whole := load_portfolio(**source, keep_unheld=True)):
                return whole
    return portfolio


def _notes(portfolio: Portfolio, plan: Plan, window: int, expanding: bool) -> list[str]:
    """Those on the days that the run uses, its estimation windows included."""
    dates = portfolio.returns.index
    first = 0 if expanding else dates.get_loc(plan.loss.index[0]) - window
    notes = portfolio.notes_between(dates[first], dates[-1 - plan.days_left_over])
    if plan.days_left_over:
        notes.insert(0, f"The last {plan.days_left_over} day(s) do not fill a period, and are not tested.")
    return notes


def _recipe(settings: dict[str, Any], manifest: Manifest) -> dict[str, Any]:
    """The command as it was given, and every setting that decides the numbers."""
    given = {"command": shlex.join(["tailcast", *click.get_current_context().obj]), "data checksum": settings["data"]}
    unset = {"days": "all", "refit": "each model's own"}
    used = {name: unset[name] if value is None else value for name, value in settings.items() if name != "data"}
    return given | used | {"forecasts made by": f"tailcast {manifest.code or manifest.tailcast}"}
