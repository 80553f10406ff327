"""Files that once gave a wrong answer or none are read as their clean twins, and good files raise no alarm."""

import re

import numpy as np
import pandas as pd
import pytest
from exports import ALL_DAYS, DAYS, PRICES, RETURNS, THREE, assert_returns_of, bars, load, long, put, simulate, write

import tailcast as tc
from tailcast.data.reader.numbers import to_float
from tailcast.data.reader.typed import read_table


@pytest.fixture(autouse=True)
def scratch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def stamped(table, hour, zone, written_in="UTC"):
    return table.shift(int(60 * hour), freq="min").tz_localize(zone).tz_convert(written_in)


def epochs(table, units):
    return table.set_axis(pd.Index(table.index.as_unit("s").asi8 * units, name="timestamp"))


def swapped(table):
    days = [day.replace(month=day.day, day=day.month) if day.day <= 12 else day for day in table.index]
    return table.set_axis(pd.DatetimeIndex(days, name="Date"))


def side_by_side(header, table=None, row=lambda name, day, price: (f"{day:%F}", price)):
    """A block for each asset, under the rows that ``header`` makes of its name."""
    table = HOLIDAYS if table is None else table
    blocks = [
        pd.DataFrame([*header(name), *(row(name, *item) for item in table[name].dropna().items())], dtype=object)
        for name in table
    ]
    return pd.concat(blocks, axis=1).to_csv(header=False, index=False)


def formatted(table, number_format):
    def save(path):
        with pd.ExcelWriter(path) as book:
            table.to_excel(book, sheet_name="R")
            for row in book.sheets["R"].iter_rows(min_row=2, min_col=2):
                for cell in row:
                    cell.number_format = number_format

    return {"p.xlsx": save}


def two_rows(table):
    return pd.concat({n: bars(table[n]) for n in table}, axis=1, names=["Ticker", "Price"]).swaplevel(axis=1)


def named(*names, table=PRICES):
    return table.set_axis(names, axis=1)


HOLIDAYS = put(put(PRICES, slice(20, None, 130), "AAA", np.nan), slice(10, None, 40), "BBB", np.nan)
COINS = simulate(days=ALL_DAYS, volatility=0.03)
GULF = simulate(days=pd.bdate_range(DAYS[0], DAYS[-1], freq="C", weekmask="Sun Mon Tue Wed Thu"))
MONTHS = simulate(days=pd.date_range(end="2024-12-31", periods=60, freq="ME", name="Date"))
SIXTIES = simulate(days=pd.bdate_range("1968-06-03", periods=300, name="Date"))
MIDPOINTS = PRICES * np.where(np.arange(300) % 7 == 3, -1, 1)[:, None]
NO_CCC = THREE.assign(CCC=np.nan)
CODES = named("10107", "14593")
CASH = PRICES.assign(CASH=1.0)


def bloomberg(name):
    return [(name, ""), ("Date", "PX_LAST")]


#: Files, the prices that they stand for, what the one warning says if there is one, and any options.
CASES = {
    "Berlin's midnight in UTC": (stamped(PRICES, 0, "Europe/Berlin"), PRICES, "zone Europe/Berlin"),
    "London's midnight in UTC": (stamped(PRICES, 0, "Europe/London"), PRICES, "zone Europe/London"),
    "Tokyo's midnight as an epoch": (epochs(stamped(PRICES, 0, "Asia/Tokyo"), 1000), PRICES, "serial|Asia/Tokyo"),
    "Mumbai's midnight in Parquet": ({"p.parquet": stamped(PRICES, 0, "Asia/Kolkata")}, PRICES, "Asia/Kolkata"),
    "Berlin's midnight with no zone": (stamped(PRICES, 0, "Europe/Berlin").tz_localize(None), PRICES, "Berlin"),
    "Riyadh's midnight in UTC": (stamped(GULF, 0, "Asia/Riyadh"), GULF, "midnights"),
    "UTC's midnight in New York": (stamped(COINS, 0, "UTC", "America/New_York"), COINS, "zone UTC"),
    "Sydney's open in UTC": (stamped(PRICES, 10, "Australia/Sydney"), PRICES, "next day"),
    "currency bars from 17:00": (stamped(PRICES, -7, "America/New_York"), PRICES, "next day"),
    "New York's close in Tokyo": (stamped(PRICES, 16, "America/New_York", "Asia/Tokyo"), PRICES, "day before"),
    "a zone that is given": (stamped(COINS, 0, "Asia/Shanghai"), COINS, "", "--timezone +08:00"),
    "New York's close in UTC": (stamped(PRICES, 16, "America/New_York"), PRICES, ""),
    "local midnights": (stamped(PRICES, 0, "Asia/Tokyo", "Asia/Tokyo"), PRICES, "", "--timezone UTC"),
    "Riyadh's close in UTC": (stamped(GULF, 15, "Asia/Riyadh"), GULF, ""),
    "coins at the end of the day": (stamped(COINS, 23.99, "UTC"), COINS, ""),
    "two markets in a long file": (
        pd.concat(
            [long(stamped(PRICES[["AAA"]], 16, "America/New_York")), long(stamped(PRICES[["BBB"]], 0, "Asia/Tokyo"))]
        ),
        PRICES,
        "BBB.*Asia/Tokyo",
    ),
    "two markets in a wide file": (
        stamped(PRICES[["AAA"]], 0, "UTC").join(stamped(PRICES["BBB"], 0, "Europe/Berlin"), how="outer"),
        PRICES,
        "Berlin",
    ),
    "epochs that change unit": (epochs(PRICES, np.repeat([1, 10**3, 10**6, 10**9], 75)), PRICES, "serial"),
    "epochs with no heading": (
        epochs(bars(COINS["AAA"]), 1000).to_csv(header=False),
        named("p", table=COINS[["AAA"]]),
        "serial",
        "--price-column 'column 5'",
    ),
    "day and month swapped": (swapped(PRICES), PRICES, "swapped back"),
    "swapped, then sorted": (swapped(PRICES).sort_index(), PRICES, "swapped back|were sorted"),
    "swapped in a long file": (
        long(PRICES).rename(index=dict(zip(DAYS, swapped(PRICES).index, strict=True))),
        PRICES,
        "swapped back",
    ),
    "shuffled": (PRICES.sample(frac=1, random_state=1), PRICES, "not in order"),
    "two-digit years from 1968": (SIXTIES.to_csv(date_format="%d-%b-%y"), SIXTIES, "from 1968"),
    **{
        f"months as {style}": (MONTHS.to_csv(date_format=style), MONTHS, "monthly, not daily")
        for style in ("%Y-%m", "%Y%m", "%b %Y", "%m/%Y", "%YM%m", "%b-%y")
    },
    "months under no heading": (MONTHS.rename_axis(None).to_csv(date_format="%Y%m"), MONTHS, "monthly"),
    "weeks": (PRICES[::5], PRICES[::5], "weekly, not daily"),
    "padded weekends": (PRICES.reindex(ALL_DAYS).ffill(), PRICES, "Saturdays and Sundays that are not trading"),
    "padded weekends, with cash": (CASH.reindex(ALL_DAYS).ffill(), CASH, "not trading days"),
    "padded Fridays and Saturdays": (GULF.asfreq("D").ffill(), GULF, "Fridays and Saturdays"),
    "weekend returns of zero": (RETURNS.reindex(ALL_DAYS[1:], fill_value=0), PRICES, "not trading", "--returns simple"),
    "interpolated weekends": (PRICES.reindex(ALL_DAYS).interpolate().round(4), PRICES, "not trading days"),
    "dates whose order changes before the period": (
        PRICES[:150].to_csv(date_format="%d/%m/%Y") + PRICES[150:].to_csv(date_format="%m/%d/%Y", header=False),
        PRICES.loc["2024-07":],
        "",
        "--start 2024-07",
    ),
    "coins": (COINS, COINS, ""),
    "a constant column": (CASH, CASH, ""),
    "percent signs": (RETURNS.map("{:.10%}".format), PRICES, "% signs", "--returns simple"),
    "percent signs, said twice": (RETURNS.map("{:.10%}".format), PRICES, "", "--returns simple-percent"),
    "percent in brackets": (
        RETURNS.map(lambda x: f"({-x:.10%})" if x < 0 else f"{x:.10%}"),
        PRICES,
        "",
        "--returns simple-percent",
    ),
    "a percent format": (formatted(RETURNS[:30], "0.00%"), PRICES[:31], "percent format", "--returns simple-percent"),
    "a percent format, as fractions": (formatted(RETURNS[:30], "0.00%"), PRICES[:31], "", "--returns simple"),
    "a percent sign only shown": (formatted(100 * RETURNS[:30], '0.00"%"'), PRICES[:31], "% signs", "--returns simple"),
    "a percent format on percent": (formatted(100 * RETURNS[:30], "0%"), PRICES[:31], "", "--returns simple-percent"),
    "currency codes": (PRICES.map("CHF {:.4f}".format), PRICES, ""),
    "CRSP's midpoints": (long(named(*CODES, table=MIDPOINTS), "PERMNO", "PRC").assign(VOL=7), CODES, "midpoint"),
    "CRSP's midpoints, pivoted": (MIDPOINTS, PRICES, "midpoint"),
    "blocks": (
        side_by_side(lambda n: [(*r, "") for r in bloomberg(n)], row=lambda _, day, x: (f"{day:%F}", x, "")),
        HOLIDAYS,
        "",
    ),
    "blocks with the same dates": (side_by_side(bloomberg, PRICES), PRICES, ""),
    "blocks with serial dates": (
        side_by_side(bloomberg, row=lambda _, day, x: (day.toordinal() - 693594, x)),
        HOLIDAYS,
        "serial",
    ),
    "blocks of unequal length": (
        side_by_side(bloomberg, PRICES.assign(AAA=PRICES["AAA"][-40:])),
        PRICES[-40:],
        "AAA starts only",
    ),
    "pairs": (side_by_side(lambda name: [(f"{name} Date", name)]), HOLIDAYS, ""),
    "pairs, with a date column": (side_by_side(lambda n: [(f"{n} Date", n)]), HOLIDAYS, "", "--date-column 'AAA Date'"),
    "pairs named by their dates": (side_by_side(lambda name: [(f"Date_{name}", "Close")]), HOLIDAYS, ""),
    "pairs under a name alone": (side_by_side(lambda name: [(name, "")]), HOLIDAYS, ""),
    "pairs with the price first": (
        side_by_side(lambda name: [(name, "Date")], row=lambda _, day, x: (x, f"{day:%F}")),
        HOLIDAYS,
        "",
    ),
    "pairs with no headings": (side_by_side(lambda _: []), named("column 2", "column 4", table=HOLIDAYS), ""),
    "blocks with a ticker": (
        side_by_side(lambda _: [("Ticker", "Date", "Close")], row=lambda n, day, x: (n, f"{day:%F}", x)),
        HOLIDAYS,
        "",
    ),
    "an empty block": (side_by_side(bloomberg, NO_CCC), THREE[["AAA", "BBB"]], "empty.*CCC"),
    "an empty pair": (
        side_by_side(lambda n: [(f"{n} Date", n)], PRICES.assign(AAA=np.nan)),
        PRICES[["BBB"]],
        "empty.*AAA",
    ),
    "a dividend's date": (
        bars(PRICES["AAA"]).assign(Paid=DAYS.to_series()[::60], Amount=pd.Series(0.5, DAYS[::60])),
        named("p", table=PRICES[["AAA"]]),
        "hold no prices: Paid",
    ),
    "CRSP's number behind a shared ticker": (
        long(CODES, "PERMNO", "PRC").reset_index().assign(TICKER="X").set_index("TICKER"),
        CODES,
        "",
    ),
    "no headings": (PRICES.to_csv(header=False), named("column 2", "column 3"), "no headings"),
    "no headings in two files": (
        {"a.csv": PRICES.to_csv(header=False), "b.csv": THREE["CCC"].to_csv(header=False)},
        named("a column 2", "a column 3").assign(b=THREE["CCC"]),
        "no headings",
    ),
    "numbers as headings": (
        "Closing prices\n" + named("1101", "0005").rename_axis(None).to_csv(),
        named("1101", "0005"),
        "",
    ),
    "numbers as headings in a workbook": (
        {"p.xlsx": named(7203, 6758)[:30].rename_axis(None)},
        named("7203", "6758")[:30],
        "",
    ),
    "numbers as tickers": (long(CODES, "gvkey"), CODES, ""),
    "a price column for each file": (
        {"a.csv": PRICES.set_axis(["Bid", "Ask"], axis=1), "b.csv": PRICES.set_axis(["Bid", "Ask"], axis=1)},
        named("a", "b"),
        "",
        "--price-column Bid --price-column Ask",
    ),
    "a price column that one file needs": (
        {"AAA.csv": bars(PRICES["AAA"]), "BBB.csv": PRICES.set_axis(["Bid", "Ask"], axis=1)},
        PRICES,
        "AAA.csv.*under Close",
        "--price-column Ask",
    ),
    "an empty column": (NO_CCC, THREE[["AAA", "BBB"]], "empty.*CCC"),
    "an empty asset under two rows": (two_rows(NO_CCC), THREE[["AAA", "BBB"]], "empty.*CCC"),
    "an empty asset in a long file": (
        NO_CCC.stack(future_stack=True).rename_axis(["date", "ticker"]).rename("close"),
        THREE[["AAA", "BBB"]],
        "empty.*CCC",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_file_reads_as_its_clean_twin_and_says_what_that_took(name):
    files, truth, warning, *options = CASES[name]
    source, warnings = load(" ".join([write(files), *options]))
    assert_returns_of(source.returns, truth)
    assert bool(warnings) == bool(warning) and all(re.search(warning, text) for text in warnings), warnings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(
            (text, -1234.5)
            for text in ("(1,234.50)", "1,234.50-", "($1,234.50)", "$ (1,234.50)", "-$1,234.5", "$-1234.5")
        ),
        *(
            (text, 1234.5)
            for text in ("USD 1,234.50", "1 234.50 zł", "1'234.50 Fr.", "₩1,234.5", "+1234.5", "R$ 1234.5")
        ),
        *((text, None) for text in ("(1.5", "-(1.5)", "-1.5-", "1.5 million", "1-5", "$")),
    ],
)
def test_accounting_styles(text, value):
    assert to_float(text, ".") == value


def test_dates_that_lost_their_zone_are_named_but_a_sunday_market_is_not():
    files = {"a.csv": PRICES["AAA"], "b.csv": PRICES["BBB"].shift(-1, freq="D")}
    assert re.search("BBB has prices on Sundays.*a day early.*time zone", load(write(files))[1][0])
    files["b.csv"] = simulate("BBB", GULF.index, seed=5)
    assert "time zone" not in load(write(files))[1][0]


def test_a_weekly_price_that_was_filled_is_named():
    filled = put(PRICES, DAYS.day_of_week != 1, "BBB", np.nan).ffill()
    assert "BBB is stale: it changes only about every 5 rows" in load(write(filled))[1][0]


def test_real_jumps_and_heavy_tails_are_no_bad_prints():
    moves = 0.02 * np.random.default_rng(1).standard_t(3, (2000, 20))
    moves[500, 0], moves[501, 0] = -1.1, 0.2
    prices = pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), pd.bdate_range("2010", periods=2000)).add_prefix("A")
    prices["PENNY"] = np.random.default_rng(2).choice([0.01, 0.02], 2000, p=[0.95, 0.05])
    assert not [text for text in load(write(prices))[1] if "bad print" in text]
    assert not [text for text in load(write(put(PRICES * 9.99, [1], "AAA", 999)))[1] if "mark" in text]


FAULTS = {
    "a negative price": put(THREE, [70], "CCC", -30),
    "text": put(THREE, [70], "CCC", "1O1"),
    "a long gap": put(THREE, slice(1, 71), "CCC", np.nan),
    "a late start": put(THREE, slice(71), "CCC", np.nan),
    "two prices in a long file": pd.concat([long(THREE), 2 * long(THREE)[670:671]]),
    "a zero under two rows": two_rows(put(THREE, [70], "CCC", 0)),
    "a bad date in a block": side_by_side(bloomberg, THREE).replace(
        f"{DAYS[70]:%F},{THREE['CCC'].iloc[70]}", "2024-02-31,1"
    ),
    "a line cut short in its own file": {
        "p.csv": THREE[["AAA", "BBB"]],
        "CCC.csv": re.sub(f"({DAYS[70]:%F},.*?),.*", r"\1", bars(THREE["CCC"]).to_csv()),
    },
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_an_asset_with_no_weight_or_outside_the_period_does_not_matter(fault):
    files = write(FAULTS[fault])
    for unheld in ({"ignore": ["CCC"]}, {"only": ["AAA", "BBB"]}):
        source, warnings = load(files, **unheld)
        assert_returns_of(source.returns, THREE[["AAA", "BBB"]])
        assert source.ignored == ("CCC",) and not warnings
        assert source.last_prices.to_dict() == THREE.iloc[-1, :2].to_dict()
    source, warnings = load(f"{files} --start {DAYS[71]:%F}")
    assert_returns_of(source.returns, THREE[71:])
    assert not warnings
    try:
        assert load(files)[1]
    except tc.InputError as error:
        assert re.search("CCC|2024-02-31", str(error))


def test_an_empty_asset_that_is_asked_for_is_refused():
    with pytest.raises(tc.InputError, match=r"p\.csv: CCC is empty"):
        tc.read_prices(write(NO_CCC), assets=["AAA", "CCC"])
    with pytest.raises(tc.InputError, match="unknown asset 'DDD'; choose from AAA, BBB, CCC"):
        tc.read_prices(write(THREE), assets=["AAA", "DDD"])


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        (2024, 2024, "2024-01-01", "2024-12-31"),
        ("2024-02", "Feb 2024", "2024-02-01", "2024-02-29"),
        (pd.Timestamp("2024-03-02"), "15.03.2024", "2024-03-04", "2024-03-15"),
        (None, np.datetime64("2024-01-05"), "2023-11-08", "2024-01-05"),
    ],
)
def test_a_period_is_bounded_by_days_months_or_years(start, end, first, last):
    assert_returns_of(tc.log_returns(tc.read_prices(write(PRICES), start=start, end=end)), PRICES.loc[first:last])
    returns = tc.read_returns(write(RETURNS), kind="simple", start=start, end=end)
    np.testing.assert_allclose(np.expm1(returns), RETURNS.loc[first:last])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "soon"}, "--start: 'soon' is not a date"),
        ({"end": "01/02/2024"}, "may be 2024-01-02 or 2024-02-01"),
        ({"start": 2024, "end": 2023}, "after its end"),
        ({"start": 2025}, "no row is in the period from 2025-01-01: the file covers 2023-11-08 to 2024-12-31"),
        ({"timezone": "Berlin"}, "no time zone"),
        ({"price_column": "Close"}, "no column is headed 'Close'; --price-column takes one of AAA, BBB"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.read_prices(write(PRICES), **options)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (PRICES.T, "the dates run along a row"),
        (PRICES[:40].set_axis(pd.period_range("2010", periods=40, freq="Q")), "the rows are quarters"),
        (PRICES[:40].set_axis(range(1980, 2020)), "the rows are years"),
        (PRICES.set_index([DAYS.year, DAYS.month, DAYS.day]).rename_axis(["Year", "Month", "Day"]), "separate columns"),
    ],
)
def test_what_no_option_mends_is_named(table, cause):
    with pytest.raises(tc.InputError, match=cause):
        tc.read_prices(write(table))


def test_a_data_set_takes_a_period_and_has_last_prices():
    source, _ = load("--start 2015 --end 2015-01-15", ignore=["JPY"])
    assert source.returns.equals(tc.datasets.load("ecb_rates").loc["2015":"2015-01-15", ["USD", "GBP", "CHF"]])
    assert source.last_prices["CHF"] == pytest.approx(1 / 1.028) and source.ignored == ("JPY",)


def test_notes_know_their_days():
    source, warnings = load(write(put(PRICES, [50], "BBB", 9000)), recent=200)
    (note,) = source.notes
    assert (note.first, note.last) == (DAYS[50], DAYS[51]) and not warnings
    assert load("p.csv", recent=249)[1]


def test_a_table_of_other_numbers_is_read_in_the_same_dialects(tmp_path):
    write("Risk\nDatum;Modell;P&L;VaR\n15.01.2024;a;(1.234,50);1,5%\n15.01.2024;b;12,5-;x\n")
    table = read_table(tmp_path / "p.csv", missing=["x"])
    assert table.headings == ["Datum", "Modell", "P&L", "VaR"] and table.texts(1) == ["a", "b"]
    np.testing.assert_array_equal([table.numbers(2), table.numbers(3)], [[-1234.5, -12.5], [0.015, np.nan]])


@pytest.mark.parametrize("typo", [b"AAAA", b"aaa", b"AA\xffA"])
def test_a_ticker_mistyped_on_one_row_is_named(tmp_path, typo):
    lines = PRICES.stack().rename("Close").rename_axis(["Date", "Ticker"]).to_csv().encode().splitlines()
    lines[21] = lines[21].replace(b"AAA", typo)
    (path := tmp_path / "long.csv").write_bytes(b"\n".join(lines))
    with pytest.raises(tc.InputError, match=r"line 22: .* AAA has no row .* mistyped .* give --assets AAA,BBB$"):
        tc.read_prices(path)
    assert tc.read_prices(path, assets=["AAA", "BBB"]).shape == PRICES.shape


@pytest.mark.parametrize("size, noted", [(0.01, True), (0.0005, False)])
def test_gross_returns_are_told_from_a_peg(tmp_path, size, noted):
    values = 1 + size * np.random.default_rng(1).standard_normal(300)
    pd.DataFrame({"AAA": values}, pd.bdate_range("2020-01-01", periods=300)).to_csv(tmp_path / "gross.csv")
    notes = tc.read_prices(tmp_path / "gross.csv").attrs["summary"]["notes"]
    assert any("gross returns" in note for note in notes) == noted
