import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from own_forecasts import truth
from support import write_prices

import tailcast as tc
from tailcast.cli import main


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_backtests_own_forecasts_give_its_own_tests_and_its_folder_is_safe(tmp_path):
    models = ["--model", "historical", "--model", "ewma", "--level", "0.99", "--level", "0.95"]
    assert main(["backtest", *models, "--days", "100", "--horizon", "2", "--out", "run"]) == 0
    before = contents(tmp_path / "run")
    shutil.copy("run/forecasts.csv", "copy.csv")
    assert main(["evaluate", "copy.csv", "--out", "again"]) == 0
    assert (tmp_path / "again/tests.csv").read_bytes() == (tmp_path / "run/tests.csv").read_bytes()
    assert main(["evaluate", "run/forecasts.csv", "--out", "run", "--overwrite"]) == 2
    assert contents(tmp_path / "run") == before


def test_a_backtests_forecasts_are_never_refused_in_its_folder(tmp_path):
    table = truth().assign(var=1e-7)[["loss", "var"]].assign(model="garch", level=0.99, status="margin: EWMA")
    table.to_csv("forecasts.csv")
    with pytest.raises(tc.InputError, match="different units"):
        tc.evaluate("forecasts.csv")
    (tmp_path / "run.json").write_text("{}")
    result = tc.evaluate("forecasts.csv")
    assert "different units" in result.warnings[0] and set(result.runs["garch"].status) == {"margin: EWMA"}


def test_money_is_shown_as_money_and_the_warnings_lead(tmp_path, capsys):
    table = truth(250)
    pd.DataFrame({"P&L": -1e6 * table["loss"], "<b>VaR": -1e6 * table["var"]}).to_csv("book.csv")
    assert main(["evaluate", "book.csv"]) == 2
    assert "--sign return" in capsys.readouterr().err and not (tmp_path / "tailcast-runs").exists()
    assert main(["evaluate", "book.csv", "--sign", "return"]) == 0
    (folder,) = (tmp_path / "tailcast-runs").iterdir()
    page, (printed, messages) = (folder / "report.html").read_text(encoding="utf-8"), capsys.readouterr()
    assert messages.startswith("Warning: ") and "99% is assumed" in messages
    assert printed.index("99% is assumed") < printed.index("Kupiec")
    assert page.index("99% is assumed") < page.index("Kupiec") and "<b>VaR" not in page and "<b><" not in page
    assert f"{1e6 * table['loss'][table['loss'] > table['var']].max():,.0f}" in page
    tests = pd.read_csv(folder / "tests.csv")
    assert tests["hits"].item() == (table["loss"] > table["var"]).sum() and tests["acerbi_szekely_p"].isna().all()
    assert not (folder / "forecasts.csv").exists()


def test_the_released_versions_forecasts_give_its_statistics():
    folders = sorted(path.parent for path in (Path(__file__).parent / "released").glob("*/runs/*/forecasts.csv"))
    assert folders
    for folder in folders:
        then, now = pd.read_csv(folder / "tests.csv"), tc.evaluate(folder / "forecasts.csv").tests
        # Its p-values were asymptotic.
        kept = [name for name in then if not name.endswith("_p") and name != "note"]
        pd.testing.assert_frame_equal(now[kept], then[kept], check_dtype=False)


@pytest.mark.parametrize("style, name", [("csv", "β".encode()), ("text", rb"\u03b2")])
def test_csv_is_utf8_and_text_never_fails_whatever_the_code_page(monkeypatch, style, name):
    write_prices(USD="β")
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    arguments = [
        "--model",
        "evt-t-copula",
        "--window",
        "250",
        "--draws",
        "1024",
        "--stress",
        "β=-0.01",
        "--format",
        style,
    ]
    assert main(["forecast", "prices.csv", *arguments]) == 0
    assert name in stream.buffer.getvalue() and stream.encoding == "cp1252"


def test_running_out_of_memory_ends_plainly(monkeypatch, capsys):
    def exhausted(**options):
        raise MemoryError

    monkeypatch.setattr("tailcast.cli._evaluate.run", exhausted)
    assert main(["evaluate", "book.csv"]) == 1
    assert capsys.readouterr().err.startswith("Error: out of memory")


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe as an invalid argument")
def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "tailcast", "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")
