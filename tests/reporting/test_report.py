import numpy as np
import pandas as pd
import pytest
from support import hits_at, write_prices

from tailcast.cli import main
from tailcast.forecasting import Run
from tailcast.reporting.runs import spreadsheet_csv
from tailcast.reporting.verdicts import judge

ODD_NAMES = {"USD": "<img src=x onerror=alert(1)>", "GBP": r"$\frac{$", "JPY": "=1+1"}


def test_the_report_is_self_contained_and_names_stay_text(page, tmp_path):
    write_prices(tmp_path / "p.csv", 330, **ODD_NAMES)
    models = ["--model", "ewma", "--model", "historical"]
    assert main(["backtest", str(tmp_path / "p.csv"), "--window", "250", *models, "--out", str(tmp_path / "run")]) == 0
    page.set_content((tmp_path / "run" / "report.html").read_text(encoding="utf-8"))
    text = page.inner_text("body")
    assert all(name in text for name in ODD_NAMES.values())
    assert all(part in text for part in ("Verdict", "Traffic light", "in the set", "Fallbacks", "--window 250"))
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390 and not page.faults


def test_a_spreadsheet_sees_no_formula():
    rows = pd.DataFrame({"status": ["=1+1 margin: last good fit"], "loss": [-0.5]})
    assert spreadsheet_csv(rows).splitlines()[1] == "'=1+1 margin: last good fit,-0.5"


@pytest.mark.parametrize(
    ("days", "hits", "headline"),
    [
        (1000, range(0, 1000, 30), "Understates"),
        (1000, [500], "Overstates"),
        (1000, range(500, 510), "with doubts"),
        (1000, range(50, 1000, 100), "No evidence"),
        (100, [50], "Too few days"),
    ],
)
def test_verdicts(days, hits, headline):
    sizes = 1.5 + 0.3 * np.sin(np.arange(days))
    var = pd.DataFrame({0.99: np.ones(days)})
    run = Run(pd.Series(sizes * hits_at(days, hits)), var, 1.5 * var, pd.Series(["ok"] * days))
    assert headline in judge(run, 0.99, run.tests().loc[0.99]).headline
