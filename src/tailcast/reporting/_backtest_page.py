"""A backtest's findings as a page."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tailcast.forecasting import Run
from tailcast.reporting import plots
from tailcast.reporting._pages import embedded, render
from tailcast.reporting.findings import RULE, Findings
from tailcast.reporting.grading import TESTS
from tailcast.reporting.style import panels
from tailcast.reporting.tables import percent, table

#: More exceptions than this are folded, under the largest few.
_UNFOLDED, _LARGEST = 10, 5
_FALLBACK_KINDS = 8
#: A file may hold hundreds of models; only the first so many are drawn.
_FIGURES = 20
#: The columns of tests that fit a printed page.
_TEST_COLUMNS = 6


def backtest_page(findings: Findings, figures: Mapping[str, str]) -> str:
    return render(
        "report.html",
        findings.about,
        findings=findings,
        rule=RULE,
        top=max(max(run.levels) for run in findings.runs.values()),
        test_tables=_test_tables(findings),
        undefined=_undefined(findings),
        lights={name: light for name in findings.runs if (light := findings.basel(name))},
        models=[_model_section(findings, name, figures.get(name)) for name in findings.runs],
    )


def _test_tables(findings: Findings) -> list[dict[str, pd.DataFrame]]:
    tables: list[dict[str, pd.DataFrame]] = []
    for name in findings.runs:
        cells = findings.test_cells(name)
        if not tables or sum(own.shape[1] for own in [*tables[-1].values(), cells]) > _TEST_COLUMNS:
            tables.append({})
        tables[-1][name] = cells
    return tables


def _undefined(findings: Findings) -> dict[str, list[str]]:
    """Why a test has no p-value, with the models and levels of which that is so."""
    places: dict[str, list[str]] = {}
    for model, level, note in findings.tests[["model", "level", "note"]].itertuples(index=False):
        for remark in filter(None, note.split("; ")):
            test, _, reason = remark.partition(" undefined: ")
            if test in TESTS and not findings.lacks_es(model, level, test):
                places.setdefault(f"{TESTS[test][0]}: {reason}", []).append(f"{model} at {percent(level)}")
    return places


def _model_section(findings: Findings, name: str, figure: str | None) -> dict[str, Any]:
    run = findings.runs[name]
    levels = sorted(run.levels, reverse=True)
    exceptions = [
        {"level": level, "count": len(rows), "table": table(rows), "folded": len(rows) > _UNFOLDED}
        for level in levels
        for rows in [findings.exceptions(name, level)]
    ]
    kinds = findings.fallbacks(name).rename(columns={"count": f"{findings.step}s"}).rename_axis("fallback")
    return {
        "name": name,
        "figure": figure or run_figure(name, run, findings.about.unit)
        if name in list(findings.runs)[:_FIGURES]
        else None,
        "largest": table(findings.exceptions(name, levels[0], _LARGEST)) if exceptions[0]["folded"] else None,
        "exceptions": exceptions,
        "fallbacks": table(kinds.head(_FALLBACK_KINDS)),
        "rarer_fallbacks": max(len(kinds) - _FALLBACK_KINDS, 0),
    }


def run_figure(name: str, run: Run, unit: str) -> str:
    with panels(height=2.9) as (figure, (ax,)):
        plots.draw_run(ax, name, run, sorted(run.levels), money=unit == "money")
        figure.legend(loc="outside upper center", ncols=6)
    return embedded(figure)
