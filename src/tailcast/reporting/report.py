"""The validation report of a backtest: one HTML page that needs no other file."""

import base64
import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from tailcast import backtests
from tailcast.forecasting import Run
from tailcast.reporting import plots
from tailcast.reporting.runs import confidence_set_table
from tailcast.reporting.style import png
from tailcast.reporting.tables import Shown, p_value, percent, table
from tailcast.reporting.verdicts import judge

_TESTS = {
    "kupiec": "Number of hits (Kupiec)",
    "independence": "Hits on consecutive days (Christoffersen)",
    "conditional_coverage": "Both together",
    "dynamic_quantile": "Predictable hits (dynamic quantile)",
    "max_to_median": "Longest wait for a hit",
    "weibull_duration": "Waits between hits (Weibull)",
    "acerbi_szekely": "ES: number and size (Acerbi-Szekely)",
    "exceedance_residuals": "ES: size alone (exceedance residuals)",
}
_PACKAGES = ("tailcast", "numpy", "scipy", "pandas", "numba", "arch", "statsmodels", "pyvinecopulib")
_MIN_DAYS_TO_COMPARE = 50


def report_html(
    runs: Mapping[str, Run], label: str, assets: pd.DataFrame, notes: list[str], settings: Mapping[str, Any]
) -> str:
    """``assets`` has a row for each asset, ``notes`` are remarks on the data, and ``settings`` reproduce the run."""
    first = next(iter(runs.values()))
    environment = Environment(loader=PackageLoader("tailcast.reporting"), autoescape=True, trim_blocks=True)
    environment.filters["shown"] = lambda shown: Markup(shown.html)
    environment.filters["percent"] = percent
    versions = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    return environment.get_template("report.html").render(
        label=label,
        days=first.loss.index,
        level=max(first.levels),
        models=[_model_section(name, run) for name, run in runs.items()],
        assets=table(assets[sorted(assets, key=lambda column: column == "file")], "g"),
        notes=notes,
        lights=_traffic_lights(runs),
        comparisons=_comparisons(runs),
        settings=settings,
        versions=versions,
    )


def _model_section(name: str, run: Run) -> dict[str, Any]:
    tests = run.tests()
    rows = {"Hits": tests["hits"].map(str), "Expected hits": tests["expected"].map("{:.1f}".format)}
    exact = {level: backtests.kupiec(run.hits(level), level, exact=True).pvalue for level in run.levels}
    rows["Number of hits (exact)"] = pd.Series(exact).map(p_value)
    rows |= {title: tests[f"{key}_p"].map(p_value) for key, title in _TESTS.items()}
    figure = plots.losses_and_var({name: run}, sorted(run.levels))
    return {
        "name": name,
        "verdicts": [judge(run, level, tests.loc[level]) for level in run.levels],
        "tests": table(pd.DataFrame(rows).T.rename(columns=percent)),
        "undefined": {percent(level): note.replace("_", " ") for level, note in tests["note"].items() if note},
        "figure": base64.b64encode(png(figure)).decode(),
        "fallbacks": run.status[run.status != "ok"].str.split("; ").explode().value_counts().to_dict(),
    }


def _traffic_lights(runs: Mapping[str, Run]) -> list[dict[str, Any]]:
    rows = []
    for name, run in runs.items():
        for level in run.levels:
            spans = (run.hits(level).iloc[-250:], run.hits(level))
            rows.append(
                {"model": name, "level": level, "lights": [backtests.traffic_light(hits, level) for hits in spans]}
            )
    return rows


def _comparisons(runs: Mapping[str, Run]) -> dict[str, Shown]:
    first = next(iter(runs.values()))
    if len(runs) < 2 or len(first.loss) < _MIN_DAYS_TO_COMPARE:
        return {}
    tables = {}
    for level in first.levels:
        tables[f"VaR at {percent(level)}, by quantile score"] = confidence_set_table(runs, level, pairwise=True)
        if all(run.es[level].min() > 0 for run in runs.values()):
            tables[f"VaR and ES at {percent(level)}, by FZ0 score"] = confidence_set_table(
                runs, level, "fz0", pairwise=True
            )
    return tables
