"""The three experiments of the study. Each takes every date of every panel, and gives one table."""

from collections.abc import Mapping

import pandas as pd

from tailcast.forecasting import preset
from tailcast.study import design, summary
from tailcast.study.runs import Runner

Panels = Mapping[str, pd.DataFrame]


def selection(panels: Panels, run: Runner) -> pd.DataFrame:
    # The data are cut before any model sees them.
    training = {panel: returns.loc[: design.LAST_TRAINING_DAY] for panel, returns in panels.items()}
    models = {name: preset(name) for name in (*design.JOINT_CANDIDATES, *design.BASELINES)}
    return summary.rank_ensembles(run(models, training)[0])


def head_to_head(panels: Panels, run: Runner) -> pd.DataFrame:
    models = {name: preset(name) for name in (*design.PAPERS, *design.BASELINES, "ensemble")}
    runs, costs = run(models, _from_first_day(panels))
    tables = {}
    for period, (first, last) in design.PERIODS.items():
        unseen = first is not None and first > design.LAST_TRAINING_DAY
        for panel, whole in runs.items():
            part = {name: one.between(first, last) for name, one in whole.items() if unseen or name != "ensemble"}
            if len(dates := part["fhs"].loss.index) >= 100:
                tables[period, panel] = summary.compare(part, "fhs").assign(first=dates[0], last=dates[-1])
    return pd.concat(tables, names=["period", "panel"]).join(costs, on=["panel", "model"])


def variants(panels: Panels, run: Runner) -> pd.DataFrame:
    runs, costs = run(design.VARIANTS, _from_first_day(panels))
    tables = {panel: summary.compare(part, "base") for panel, part in runs.items()}
    return pd.concat(tables, names=["panel"]).join(costs, on=["panel", "model"])


def _from_first_day(panels: Panels) -> Panels:
    """The returns needed to forecast from the study's first day, or from as soon after it as the data allow."""
    return {
        panel: returns.iloc[max(returns.index.searchsorted(design.FIRST_DAY) - design.SETTINGS["window"], 0) :]
        for panel, returns in panels.items()
    }


PARTS = {part.__name__: part for part in (selection, head_to_head, variants)}
