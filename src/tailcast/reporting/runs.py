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
    columns = ["date", "model", "level", "loss", "var", "es", "status", "horizon"]
    return rows.sort_values("date", kind="stable")[columns]


def tests_table(runs: Mapping[str, Run]) -> pd.DataFrame:
    """Every backtest of several runs, unrounded.

    See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    runs : mapping of str to Run
        Rolling runs, by the names to show.

    Returns
    -------
    DataFrame
        A row for each ``model`` and ``level``, with the columns of :meth:`~tailcast.forecasting.Run.tests`.

    Examples
    --------
    >>> from tailcast.reporting.runs import tests_table
    >>> returns = tc.datasets.load("ecb_rates")
    >>> runs = {name: tc.roll(tc.preset(name), returns, days=500)
    ...         for name in ("historical", "ewma")}
    >>> tests = tests_table(runs)
    >>> tests[["model", "level", "hits", "dynamic_quantile_p"]].round(2)
            model  level  hits  dynamic_quantile_p
    0  historical   0.95    24                0.06
    1  historical   0.99     5                0.07
    2        ewma   0.95    24                0.75
    3        ewma   0.99     6                0.81
    """
    return pd.concat({name: run.tests() for name, run in runs.items()}, names=["model"]).reset_index()


def spreadsheet_csv(rows: pd.DataFrame) -> str:
    """CSV in which no text, such as an asset's name in a status, can be taken for a formula."""
    safe = rows.copy()
    for name in rows.select_dtypes(exclude=["number", "datetime", "bool"]):
        safe[name] = [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in rows[name].tolist()
        ]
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
    text = readable_tests(tests).rename(columns={"hits": "exceptions"}).to_string(index=False)
    return f"{text}\n\nAn exception is a loss above VaR. A p-value below 0.05 is evidence against the model."


def backtest_table(runs: Mapping[str, Run], heading: str = "model") -> Shown:
    """The exceptions and the coverage tests of several runs, for reading.

    See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    runs : mapping of str to Run
        Rolling runs, by the names to show.
    heading : str, default "model"
        The heading over the runs' names.

    Returns
    -------
    Shown
        A row for each run and level: the exceptions seen and expected, the p-values of Kupiec's, the independence and
        the conditional coverage tests, and for one-day forecasts Basel's zone.

    Examples
    --------
    >>> from tailcast.reporting.runs import backtest_table
    >>> returns = tc.datasets.load("ecb_rates")
    >>> run = tc.roll(tc.preset("ewma"), returns, days=1000)
    >>> backtest_table({"ewma": run})
                exceptions expected Kupiec p independence p joint p   zone
    model level
    ewma  95%     45     50.0    0.471          0.717   0.656  green
          99%     11     10.0    0.874          0.980   0.766  green
    """
    rows = readable_tests(tests_table(runs)).rename(columns={"hits": "exceptions"})
    if any(run.horizon > 1 for run in runs.values()):
        rows = rows.drop(columns="zone")
    return table(rows.set_index(["model", "level"]).rename_axis([heading, "level"]))


def hit_counts(runs: Mapping[str, Run], level: float, *, exact: bool = True) -> pd.Series:
    """Each run's number of exceptions, with a star where Kupiec's test rejects at 5%.

    See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    runs : mapping of str to Run
        Rolling runs, by the names to show.
    level : float
        A level that all the runs have.
    exact : bool, default True
        Take the p-value of :meth:`~tailcast.forecasting.Run.tests`. If false, take the chi-squared one of the papers.

    Returns
    -------
    Series of str
        The counts, by run.

    Examples
    --------
    >>> from tailcast.reporting.runs import hit_counts
    >>> returns = tc.datasets.load("ecb_rates")
    >>> runs = {name: tc.roll(tc.preset(name), returns, days=500)
    ...         for name in ("historical", "ewma")}
    >>> hit_counts(runs, level=0.95).to_dict()
    {'historical': '24', 'ewma': '24'}
    """
    hits = {name: run.hits(level) for name, run in runs.items()}
    # The p-value of ``Run.tests()``, without the cost of its other tests.
    stars = {name: "*" * (kupiec(days, level, exact=exact).pvalue < 0.05) for name, days in hits.items()}
    return pd.Series({name: f"{days.sum()}{stars[name]}" for name, days in hits.items()})


def confidence_set_table(
    runs: Mapping[str, Run], level: float, kind: str = "quantile", *, pairwise: bool = False
) -> Shown:
    """Several runs ranked by their mean score, with the 90% model confidence set.

    See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    runs : mapping of str to Run
        Rolling runs over the same days, by the names to show.
    level : float
        A level that all the runs have.
    kind : {"quantile", "fz0"}, default "quantile"
        Score the VaR alone, or VaR and ES together.
    pairwise : bool, default False
        Add the Diebold-Mariano p-value of each run against the best.

    Returns
    -------
    Shown
        A row for each run, best first. Its distance behind the best is a percentage for the quantile score, and a
        difference for FZ0.

    Examples
    --------
    >>> from tailcast.reporting.runs import confidence_set_table
    >>> returns = tc.datasets.load("ecb_rates")
    >>> runs = {name: tc.roll(tc.preset(name), returns, days=500)
    ...         for name in ("historical", "ewma")}
    >>> confidence_set_table(runs, level=0.95)
               score behind the best set p-value in the set
    ewma                        0.0%       1.000        yes
    historical                 11.3%       0.009         no
    """
    scores = pd.DataFrame({name: run.scores(level, kind) for name, run in runs.items()})
    result = model_confidence_set(scores, level=level).sort_values("mean")
    best = result["mean"].iloc[0]
    # The FZ0 score has no natural zero, but its differences are on the scale of a log ratio.
    behind = result["mean"] - best if kind == "fz0" else result["mean"] / best - 1
    shown = pd.DataFrame(
        {"score behind the best": behind, "set p-value": result["pvalue"], "in the set": result["included"]}
    )
    if pairwise:
        tests = [diebold_mariano(scores[name], scores[shown.index[0]], level=level) for name in shown.index[1:]]
        shown.insert(1, "DM p-value", ["", *(p_value(test.pvalue) for test in tests)])
    return table(shown, ".3f" if kind == "fz0" else ".1%", {"set p-value": p_value})
