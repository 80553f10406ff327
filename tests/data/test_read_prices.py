import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tailcast as tc
from tailcast.data.reader import grid

DAYS = pd.bdate_range("2021-03-10", periods=6)
CLEAN = pd.DataFrame(
    {"Nestlé": [1234.5, 1240.25, 1199.0, 1210.75, 1222.5, 1230.0], "BP": [3.1, 3.15, 3.2, 3.05, 3, 3.25]}, DAYS
)
TEXT = CLEAN.rename_axis("Date").to_csv(lineterminator="\n")


@pytest.fixture(autouse=True)
def scratch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def read(content, name="p.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tc.read_prices(name, **options)


def assert_clean(prices):
    assert list(prices) == list(CLEAN) and list(prices.index) == list(DAYS)
    np.testing.assert_array_equal(prices, CLEAN)


def dated(style, **options):
    return CLEAN.rename_axis("Date").to_csv(date_format=style, **options)


def bars(series):
    fields = {"Open": series + 0.25, "High": series + 1, "Low": series - 1, "Close": series + 0.5, "Adj Close": series}
    return pd.DataFrame(fields).assign(Volume=20200102).rename_axis("Date")


LONG = CLEAN.stack().rename_axis(["date", "ticker"]).rename("price").reset_index()
SPELLINGS = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{style: dated(style) for style in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%b %d, %Y", "%d-%b-%y")},
    "time and zone": dated("%Y-%m-%d 23:30:00-05:00"),
    "windows": TEXT.replace("\n", "\r\n"),
    "old mac": TEXT.replace("\n", "\r"),
    "tabs": dated("%F", sep="\t"),
    "decimal comma": dated("%d.%m.%Y", sep=";", decimal=","),
    "excel hint": "sep=;\n" + dated("%F", sep=";"),
    "thousands": CLEAN.map("{:,.2f}".format).to_csv(),
    "german thousands": CLEAN.map(lambda x: f"{x:_.2f}".replace(".", ",").replace("_", ".")).to_csv(sep=";"),
    "spaced thousands": CLEAN.map(lambda x: f"{x:_.2f} €".replace(".", ",").replace("_", "\u202f")).to_csv(sep=";"),
    "titles and blanks": "My prices\nSaved 2021-04-01\n\n" + TEXT.replace("\n", "\n,,\n") + "Source: my bank\n",
    "newest first": CLEAN[::-1].to_csv(),
    "exact repeat": TEXT + TEXT.splitlines()[2],
    "holiday row": TEXT + "2021-03-18,#N/A,.\n",
    "row numbers": CLEAN.rename_axis("Date").reset_index().to_csv(),
    "serial dates": CLEAN.set_axis(pd.Index((DAYS - pd.Timestamp("1899-12-30")).days, name="Date")).to_csv(),
    "long": LONG.to_csv(index=False),
    "long, other headings": LONG.set_axis(["when", "which", "close"], axis=1).to_csv(index=False),
    "two header rows": pd.concat({name: bars(CLEAN[name]) for name in CLEAN}, axis=1, names=["Ticker", "Price"])
    .swaplevel(axis=1)
    .to_csv(),
    "fields in headings": pd.concat([bars(CLEAN[name]).add_prefix(f"{name}.") for name in CLEAN], axis=1).to_csv(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_reads_as_the_clean_file(spelling):
    assert_clean(read(SPELLINGS[spelling]))


def test_containers():
    CLEAN.to_excel("p.xlsx", startrow=3, startcol=1)
    CLEAN.to_parquet("p.parquet")
    LONG.to_parquet("long.parquet")
    CLEAN.to_csv("p.zip", compression={"method": "zip", "archive_name": "p.csv"})
    for name in ("p.xlsx", "p.parquet", "long.parquet", "p.zip"):
        assert_clean(tc.read_prices(name))


def test_one_file_for_each_asset_prefers_the_adjusted_close():
    for name in CLEAN:
        bars(CLEAN[name]).to_csv(f"{name}.csv")
    assert_clean(tc.read_prices("Nestlé.csv", "BP.csv"))
    np.testing.assert_array_equal(tc.read_prices("BP.csv", price_column="close")["BP"], CLEAN["BP"] + 0.5)


@pytest.mark.parametrize(
    ("text", "message", "option", "last"),
    [
        ("Date,A\n01/02/2021,1.5\n02/02/2021,2.5\n", "line 2.*--date-order dmy", {"date_order": "dmy"}, 2.5),
        ("Date,Bid,Ask\n2021-01-04,1,2\n2021-01-05,3,4\n", "--price-column", {"price_column": "Bid"}, 3),
        (
            "Date,A\n2021-01-04,1\n2021-01-05,2\n2021-01-05,3\n",
            "line 3: two prices.*--duplicates",
            {"duplicates": "last"},
            3,
        ),
        ("Date;A\n2021-01-04;1.234\n2021-01-05;1.250\n", "--decimal", {"decimal": ","}, 1250),
        ("a,b,A\n2021-01-04,2021-01-06,1\n2021-01-05,2021-01-07,2\n", "--date-column", {"date_column": "a"}, 2),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(text, message, option, last):
    with pytest.raises(tc.InputError, match=f"p.csv.*{message}"):
        read(text)
    assert read(text, **option).iloc[-1].item() == last


def test_several_sheets_need_a_choice():
    with pd.ExcelWriter("p.xlsx") as book:
        (2 * CLEAN).to_excel(book, sheet_name="old")
        CLEAN.to_excel(book, sheet_name="new")
    with pytest.raises(tc.InputError, match="--sheet"):
        tc.read_prices("p.xlsx")
    assert_clean(tc.read_prices("p.xlsx", sheet="new"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("3.15", "0"), "line 3.*BP is not a positive price"),
        (TEXT.replace("3.15", "3.1x"), "line 3: '3.1x' under BP"),
        (TEXT.replace("3.15", "3,15"), "line 3: 4 cells, but 3 columns"),
        (TEXT.replace("03-11", "03-41"), "line 3.*not a date"),
        (TEXT.replace("Nestlé", "BP"), "named BP"),
        ("Date,A\n", "no rows of data"),
        ("", "empty"),
        (b"PK\x03\x04 cut short", "archive cannot be read"),
        (b"PAR1 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ],
)
def test_faults_name_the_file_the_place_and_the_cause(content, message):
    with pytest.raises(tc.InputError, match=f"p.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(("limit", "what"), [("MAX_BYTES", "bytes"), ("MAX_ROWS", "rows"), ("MAX_CELLS", "cells")])
def test_limits(limit, what, monkeypatch):
    monkeypatch.setattr(grid, limit, 5)
    with pytest.raises(tc.InputError, match=f"more than 5 {what}"):
        read(TEXT)


def test_limits_on_unzipped_size_and_on_assets(monkeypatch):
    with pytest.raises(tc.InputError, match="more than 500 assets"):
        read(pd.DataFrame(1.0, DAYS, [f"a{n}" for n in range(501)]).to_csv())
    monkeypatch.setattr(grid, "MAX_BYTES", 5000)
    with zipfile.ZipFile("p.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("p.csv", TEXT * 100)
    with pytest.raises(tc.InputError, match="when unzipped"):
        tc.read_prices("p.zip")


def test_two_calendars_and_a_five_week_closure_are_aligned_and_reported():
    days = pd.bdate_range("2015-01-01", periods=120)
    whole = pd.DataFrame({"A": 100.0 + np.arange(120), "B": 500.0 - np.arange(120)}, days)
    whole["A"].drop(days[[10, 20]]).to_csv("a.csv")
    whole["B"].drop(days[50:75])[3:].to_csv("b.csv")
    prices = tc.read_prices("a.csv", "b.csv")
    assert list(prices.index) == list(days[3:])
    assert prices.loc[days[10], "A"] == 109 and (prices.loc[days[49:75], "B"] == 451).all()
    summary = prices.attrs["summary"]
    assert [(row["filled"], row["left_out"]) for row in summary["assets"]] == [(2, 3), (25, 0)]
    assert any("B is stale" in note and "25" in note for note in summary["notes"])
    assert len(tc.read_prices("a.csv", "b.csv", calendar="common")) == 120 - 3 - 2 - 25


def test_a_split_is_flagged_and_left_alone():
    split = CLEAN.assign(BP=CLEAN["BP"] / [1, 1, 1, 4, 4, 4])
    prices = read(split.to_csv())
    assert "unadjusted 4-for-1 split" in prices.attrs["summary"]["notes"][0]
    np.testing.assert_array_equal(prices, split)


def test_returns_in_place_of_prices():
    (100 * CLEAN.pct_change()[1:]).to_csv("r.csv")
    np.testing.assert_allclose(tc.read_returns("r.csv", kind="simple-percent"), tc.log_returns(CLEAN))
    with pytest.raises(tc.InputError, match="give --returns"):
        tc.read_prices("r.csv")
    with pytest.raises(tc.InputError, match="in percent"):
        tc.read_returns("r.csv", kind="log")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(cents=st.lists(st.integers(1, 10**9), min_size=6, max_size=6), marks=st.sampled_from([",.", ";,", "\t,", "|."]))
def test_any_prices_survive_any_marks(tmp_path_factory, cents, marks):
    path, prices = tmp_path_factory.mktemp("any") / "p.csv", pd.Series(cents, DAYS, name="A") / 100
    prices.to_csv(path, sep=marks[0], decimal=marks[1])
    np.testing.assert_array_equal(tc.read_prices(path)["A"], prices)
