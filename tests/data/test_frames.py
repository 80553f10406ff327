import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow
import pytest
from support import rates

import tailcast as tc
from tailcast.forecasting.portfolio import checked_returns, checked_weights

RETURNS = rates(130, 2).rename_axis("Date")
PRICES = 100 * np.exp(RETURNS.cumsum())
EXPECTED = RETURNS.iloc[1:]


def bars(table, fields=("Open", "High", "Low", "Close", "Adj Close", "Volume")):
    """Only the best field holds the table's own values."""
    best = "Adj Close" if "Adj Close" in fields else "Close"
    decoys = {field: table if field == best else table[::-1].set_axis(table.index) for field in fields}
    return pd.concat(decoys, axis=1, names=["Price", "Ticker"])


def long(table, value="px"):
    return table.reset_index().melt("Date", var_name="Symbol", value_name=value)


def written(table, style):
    return table.set_axis(table.index.strftime(style))


def through_csv(table, **options):
    return pd.read_csv(io.StringIO(table.to_csv()), **options)


FORMS = {
    "date column": lambda t: t.reset_index(),
    "text date column": through_csv,
    "row numbers too": lambda t: through_csv(t.reset_index()),
    "unnamed date column": lambda t: through_csv(t.rename_axis(None)),
    "date last": lambda t: t.assign(when=t.index).reset_index(drop=True),
    "date twice": lambda t: t.assign(when=t.index),
    "compact numbers": lambda t: t.assign(d=t.index.strftime("%Y%m%d").astype(int)).reset_index(drop=True),
    "seconds": lambda t: t.assign(t=t.index.as_unit("s").astype("int64")).reset_index(drop=True),
    "day numbers": lambda t: t.assign(Date=(t.index - pd.Timestamp("1899-12-30")).days).reset_index(drop=True),
    "iso text": lambda t: written(t, "%Y-%m-%d"),
    "day first": lambda t: written(t, "%d/%m/%Y"),
    "month first": lambda t: written(t, "%m/%d/%Y"),
    "month names": lambda t: written(t, "%d %b %Y"),
    "offsets that change": lambda t: through_csv(t.tz_localize("Europe/Berlin"), index_col=0),
    "date objects": lambda t: t.set_axis(t.index.date),
    "nullable": lambda t: t.convert_dtypes(),
    "arrow types": lambda t: t.reset_index().convert_dtypes(dtype_backend="pyarrow"),
    "arrow table": lambda t: pyarrow.Table.from_pandas(t.reset_index()),
    "objects": lambda t: t.reset_index().astype(object),
    "decimals": lambda t: t.map(Decimal),
    "text": lambda t: t.astype(str),
    "dictionary": lambda t: dict(t.items()),
    "fields over tickers": bars,
    "tickers over fields": lambda t: bars(t).swaplevel(axis=1),
    "unnamed levels": lambda t: bars(t).swaplevel(axis=1).rename_axis(columns=[None, None]),
    "one field": lambda t: bars(t, ["Close"]),
    "one field below": lambda t: bars(t, ["Close"]).swaplevel(axis=1),
    "levels and a date column": lambda t: bars(t).reset_index(),
    "levels through a file": lambda t: through_csv(bars(t), header=[0, 1], index_col=0),
    "sectors": lambda t: t.set_axis(pd.MultiIndex.from_arrays([["a", "b"], t.columns]), axis=1),
    "joined headings": lambda t: bars(t).set_axis([f"{name}.{field}" for field, name in bars(t)], axis=1),
    "long": long,
    "long, any heading": lambda t: long(t).rename(columns={"Symbol": "currency"}),
    "long with volume": lambda t: long(t, "Close").assign(Volume=7),
    "long by categories": lambda t: long(t).astype({"Symbol": "category"}),
    "stacked": lambda t: t.stack(),
    "stacked fields": lambda t: bars(t).stack(future_stack=True).swaplevel(),
}


@pytest.mark.parametrize("form", FORMS)
def test_prices_and_returns_are_taken_in_every_common_form(form):
    for found in map(checked_returns, (tc.log_returns(FORMS[form](PRICES)), FORMS[form](EXPECTED))):
        assert list(found.columns) == ["USD", "GBP"] and list(found.index) == list(EXPECTED.index)
        np.testing.assert_allclose(found, EXPECTED, atol=1e-12)


@pytest.mark.parametrize("form", ["date column", "day first", "fields over tickers", "long", "compact numbers"])
def test_prices_may_run_backwards(form):
    np.testing.assert_allclose(tc.log_returns(FORMS[form](PRICES[::-1])), EXPECTED, atol=1e-12)


def test_a_long_table_may_number_its_assets():
    np.testing.assert_allclose(
        tc.log_returns(PRICES.set_axis([1101, 2202], axis=1).stack())[["1101", "2202"]], EXPECTED
    )


def test_one_asset_keeps_its_shape():
    pd.testing.assert_series_equal(tc.log_returns(PRICES["USD"]), EXPECTED["USD"])
    np.testing.assert_allclose(tc.log_returns(PRICES["USD"].to_numpy()), EXPECTED["USD"])
    np.testing.assert_allclose(tc.log_returns(PRICES.to_numpy()), EXPECTED)


def test_a_field_can_be_selected_afterwards_or_left_to_the_model():
    np.testing.assert_allclose(tc.log_returns(bars(PRICES))["Adj Close"], EXPECTED)
    one = tc.log_returns(bars(PRICES).xs("USD", axis=1, level=1))
    assert "Open" in one
    np.testing.assert_allclose(checked_returns(one), EXPECTED[["USD"]])
    np.testing.assert_allclose(
        tc.log_returns(bars(PRICES).xs("USD", axis=1, level=1).assign(Volume=0)), EXPECTED[["USD"]]
    )


@pytest.mark.parametrize(
    "names", [["LOW", "OPEN"], ["Low", "High"], ["DAY", "VOL"], ["Value", "Low Vol"], ["ID", "asset"]]
)
def test_assets_that_sound_like_fields_stay(names):
    prices = PRICES.set_axis(names, axis=1)
    assert list(tc.log_returns(prices)) == names
    for table in (
        bars(prices),
        bars(prices[names[:1]], ["Close"]),
        bars(prices[names[:1]], ["Close"]).swaplevel(axis=1),
    ):
        unnamed = table.rename_axis(columns=[None, None])
        assert list(checked_returns(tc.log_returns(unnamed))) == list(table.columns.unique("Ticker"))


def test_columns_that_the_reader_was_told_are_assets_stay(tmp_path):
    PRICES.set_axis(["Open", "Close"], axis=1).to_csv(tmp_path / "prices.csv")
    returns = checked_returns(tc.log_returns(tc.read_prices(tmp_path / "prices.csv", assets=["Open", "Close"])))
    np.testing.assert_allclose(returns[["Open", "Close"]], EXPECTED, atol=1e-12)
    assert returns.attrs["summary"]["notes"] == []


@pytest.mark.parametrize(
    "returns",
    [
        EXPECTED.tz_localize("Asia/Tokyo"),
        EXPECTED.to_period("D"),
        through_csv(EXPECTED),
        bars(EXPECTED),
        long(EXPECTED),
    ],
)
def test_models_and_roll_take_them(returns):
    model, weights = tc.preset("historical"), {"USD": 0.7, "GBP": 0.3}
    forecast = model.fit(returns).forecast(weights)
    assert forecast.as_of.strftime("%Y-%m-%d") == "2012-12-31"
    np.testing.assert_allclose(forecast.var, model.fit(EXPECTED).forecast(weights).var)
    runs = [tc.roll(model, table, 100, weights=weights) for table in (returns, EXPECTED)]
    np.testing.assert_allclose(runs[0].var, runs[1].var)


@pytest.mark.parametrize(
    ("prices", "message", "advice"),
    [
        (PRICES.assign(Volume=5), r"prices.drop\(columns='Volume'\)", lambda t: t.drop(columns="Volume")),
        (PRICES.assign(unit="EUR"), r"prices.drop\(columns='unit'\)", lambda t: t.drop(columns="unit")),
        (PRICES.assign(open=True), "holds 'True'", lambda t: t.drop(columns="open")),
        (PRICES.assign(Year=2012), "seems to tell the time", lambda t: t.drop(columns="Year")),
        (
            PRICES.assign(time=np.linspace(2012.5, 2013, 130)),
            "seems to tell the time",
            lambda t: t.drop(columns="time"),
        ),
        (PRICES.T, r"pass prices.T", lambda t: t.T),
        (PRICES.reset_index(drop=True).set_axis(range(130, 0, -1)), "reset_index", lambda t: t.reset_index(drop=True)),
        (PRICES.sample(frac=1, random_state=1), "sort the rows by date", lambda t: t.sort_index()),
        (pd.concat([PRICES, PRICES[-1:]]), "2012-12-31 has several", lambda t: t.groupby(t.index).last()),
        (PRICES.reindex(pd.date_range(*PRICES.index[[0, -1]])), r"missing.*dropna\(\)", lambda t: t.dropna()),
        (PRICES.convert_dtypes().assign(C=pd.NA), "C has no prices at all", lambda t: t.drop(columns="C")),
        (PRICES.assign(other=PRICES.index.shift(1, "D")), "several sets of dates", lambda t: t.drop(columns="other")),
        (
            pd.concat({"a": PRICES, "b": PRICES}, axis=1),
            r"xs\('a', axis=1, level=0\)",
            lambda t: t.xs("a", axis=1, level=0),
        ),
    ],
)
def test_a_refusal_gives_advice_that_works(prices, message, advice):
    with pytest.raises(tc.InputError, match=message):
        checked_returns(tc.log_returns(prices))
    np.testing.assert_allclose(tc.log_returns(advice(prices)), EXPECTED)


@pytest.mark.parametrize(
    "junk",
    [
        None, 3.0, "prices.csv", [], {"A": 1}, [[1, 2], [3]], np.ones((3, 3, 3)), {1.0, 2.0}, object(), PRICES.index,
        PRICES * 1j, PRICES.map("${:,.2f}".format), bars(PRICES, ["Volume"]), bars(PRICES, ["Open", "High", "Low"]),
        PRICES.assign(High=200.0).set_axis(["Bid", "Ask", "High"], axis=1),
        through_csv(bars(PRICES)), long(PRICES).drop(columns="Date"), long(PRICES).assign(size=2.5),
        pd.DataFrame({"A": [1, 2]}, ["01/02/2020", "01/03/2020"]), pd.DataFrame({"A": [1, 2]}, ["a", 1]),
        pd.DataFrame({"A": [[1], [2]]}), PRICES.set_axis(PRICES.index.where(PRICES.index.day != 3)),
    ],
)  # fmt: skip
def test_what_is_no_table_of_prices_is_an_input_error(junk):
    for use in (lambda prices: checked_returns(tc.log_returns(prices)), tc.preset("ewma").fit):
        with pytest.raises(tc.InputError):
            use(junk)


def test_returns_that_may_be_wrong_are_not_mended_in_silence():
    with pytest.raises(tc.InputError, match="signs are wrong"):
        checked_returns(EXPECTED[::-1])
    with pytest.raises(tc.InputError, match="pct_change"):
        checked_returns(PRICES.pct_change())


@pytest.mark.parametrize("cash", [0.0, 1e-4, np.linspace(1e-4, 2e-4, 130), np.linspace(1e-3, 2e-3, 130)])
def test_a_riskless_column_is_neither_refused_nor_taken_for_prices(cash):
    assert checked_returns(RETURNS.assign(CASH=cash)).shape == (130, 3)
    with pytest.raises(tc.InputError, match="no risk to model"):
        checked_returns(RETURNS.assign(USD=cash, GBP=0.0))


@pytest.mark.parametrize("column", [1.0, PRICES["USD"], PRICES["USD"] / 5000])
def test_prices_among_returns_are_named(column):
    with pytest.raises(tc.InputError, match="P looks like prices"):
        checked_returns(RETURNS.assign(P=column))


@pytest.mark.parametrize(
    "weights",
    [
        (0.75, 0.25), {"B": Decimal("0.25"), "A": "0.75"}, {"A": 0.75, "B": 0.25}.values(), pd.Series([0.75, 0.25]),
        pd.Series({"B": 0.25, "A": 0.75}, dtype="Float64"), pd.DataFrame({"w": {"B": 0.25, "A": 0.75}}),
        pd.DataFrame([{"B": 0.25, "A": 0.75}]), np.array([[0.75], [0.25]]),
    ],
)  # fmt: skip
def test_weights_are_taken_in_every_common_form(weights):
    assert list(checked_weights(weights, ["A", "B"])) == [0.75, 0.25]


@pytest.mark.parametrize(
    "weights",
    [
        "equal", 0.5, {0.4, 0.6}, ["60%", "40%"], [0.5, None], [0.5, 1j], [("A", 0.5), ("B", 0.5)], np.eye(2), len,
        {"A": pd.NA, "B": 1}, {"A": [1], "B": 1}, pd.Series([0.5, 0.2, 0.3], ["A", "B", "B"]), pd.DataFrame(np.eye(2)),
    ],
)  # fmt: skip
def test_other_weights_are_an_input_error(weights):
    with pytest.raises(tc.InputError, match="weight"):
        checked_weights(weights, ["A", "B"])
