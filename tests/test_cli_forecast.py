import io
import json

import pandas as pd
import pytest
from support import rates, write_prices

import tailcast as tc
from tailcast.cli import main

COMMAND = ["forecast", "prices.csv", "--window", "250", "--draws", "2048"]


@pytest.fixture(autouse=True)
def prices(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write_prices()


def test_json_holds_the_librarys_forecast(capsys):
    assert main([*COMMAND, "--format", "json", "--horizon", "3", "--weights", "USD=60%,GBP=0.6,JPY=-0.2"]) == 0
    record = json.loads(capsys.readouterr().out)
    ours = (
        tc.preset("ensemble")
        .fit(tc.log_returns(tc.read_prices("prices.csv"))[-250:])
        .forecast([0.6, 0.6, -0.2], horizon=3, draws=2048)
    )
    assert (record["as_of"], record["model"], record["assets"]) == ("2012-12-31", "ensemble", list(rates()))
    assert [(row["level"], row["horizon"]) for row in record["risk"]] == [(0.95, 3), (0.99, 3)]
    assert [row["es"] for row in record["risk"]] == pytest.approx(list(ours.es), rel=1e-9)


def test_text_and_csv_agree_on_amounts_and_scenarios(capsys):
    options = [*COMMAND, "--value", "1e6", "--stress", "USD=-0.05", "--level", "0.99"]
    assert main([*options, "--format", "csv"]) == 0
    rows = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert main(options) == 0
    text = capsys.readouterr().out
    assert len(rows) == 2 and all(f"{1e6 * var:,.2f}" in text for var in rows["var"])
    assert "members that simulate the joint return" in text


def test_one_asset_and_a_file_of_returns(capsys):
    rates().to_csv("prices.csv")
    assert main([*COMMAND, "--returns", "log", "--assets", "GBP", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["assets"] == ["GBP"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--weights", "USD=1"], "no weight is given for GBP, JPY"),
        (["--window", "1000"], "too little history"),
        (["--value", "-5"], "positive amount"),
        (["--horizon", "100000"], "limit"),
        (["--stress", "USD=-5"], "a fall of 10% is -0.1"),
        (["--price-column", "Close"], "no column is headed"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, capsys):
    assert main([*COMMAND, *arguments]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out
