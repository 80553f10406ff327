import numpy as np
import pandas as pd
import pytest
from rdata.conversion.to_r import ConverterFromPythonToR
from rdata.unparser import unparse_file
from support import needs

import tailcast as tc
from tailcast.data import _markets, catalogue
from tailcast.data._cleaning import clean
from tailcast.data._definitions import shares

DAYS = pd.bdate_range("2010-01-01", periods=200)


@pytest.fixture
def market():
    """The log returns of 25 shares, and of their index."""
    rng = np.random.default_rng(1)
    index = pd.Series(rng.normal(0, 0.01, len(DAYS)), DAYS)
    return pd.DataFrame(rng.normal(0, 0.01, (len(DAYS), 25)), DAYS).add(index, axis=0).add_prefix("S"), index


def values(returns):
    return 100 * np.exp(returns.cumsum())


@pytest.mark.parametrize("days", [1, 2, 3])
def test_a_misprint_gives_way_to_the_price_before_it(market, days):
    true, index = map(values, market)
    quotes = true.copy()
    quotes.iloc[50 : 50 + days, 0] *= 2
    cleaned = clean(quotes, index)
    true.iloc[50 : 50 + days, 0] = true.iloc[49, 0]
    np.testing.assert_allclose(cleaned.prices, true)
    assert cleaned.record["misprints"].to_list() == [days] + [0] * 24


def test_a_missed_split_becomes_the_markets_return(market):
    returns, index = market
    quotes = values(returns)
    quotes.iloc[50:, 0] /= 2
    returns.iloc[50, 0] = index.iloc[50]
    np.testing.assert_allclose(clean(quotes, values(index)).prices, values(returns))


@pytest.mark.parametrize("event", ["crash", "profit warning", "panic", "market crash"])
def test_true_moves_are_kept(market, event):
    returns, index = market
    if event == "crash":
        returns.iloc[50:61, 0] = [-1.1, -0.12, 0.19, -0.02, -0.04, 0.18, 0.08, 0.31, -0.05, 0.04, -0.06]
    elif event == "profit warning":
        returns.iloc[50, 0] = -0.31
    elif event == "panic":
        returns.iloc[40:61, 0] = np.resize([0.07, -0.05, -0.06], 21)
        returns.iloc[50:52, 0] = -0.23, 0.22
    else:
        index.iloc[50:52] += [-0.2, 0.2]
        returns.iloc[50:52] += np.array([[-0.2], [0.2]])
    np.testing.assert_allclose(clean(values(returns), values(index)).prices, values(returns))


def test_a_day_with_many_misprints_is_dropped_for_every_share(market):
    quotes, index = map(values, market)
    quotes.iloc[50, :3] *= 1.2
    cleaned = clean(quotes, index)
    np.testing.assert_allclose(cleaned.prices.iloc[50], quotes.iloc[49])
    assert not cleaned.record["misprints"].any()


def test_unreliable_shares_are_left_out_with_the_reason(market):
    quotes, index = map(values, market)
    quotes.iloc[[50, 90], 0] *= 1.5
    quotes.iloc[50:61, 1] = np.nan
    quotes.iloc[:5, 2] = np.nan
    quotes.iloc[50:60, 3] = np.nan
    assert clean(quotes, index).record["left_out"].to_list()[:4] == ["misprinted", "stale", "starts late", ""]


def test_a_bond_earns_its_yield_and_loses_its_duration_times_a_rise():
    dates = pd.to_datetime(["2010-01-01", "2011-01-01", "2011-01-02"])
    yields = pd.DataFrame({f"{years}y": [0.05, 0.05, 0.06] for years in range(1, 31)}, dates)
    ten_years = _markets.bond_values(yields)["US10Y"].to_numpy()
    assert ten_years[1] / ten_years[0] == pytest.approx(np.exp(-0.05 * 9) / np.exp(-0.05 * 10))
    assert ten_years[2] / ten_years[1] == pytest.approx(np.exp(-0.06 * 10) / np.exp(-0.05 * 10), rel=2e-4)


def write_xts(table, path):
    """As R stores it: a matrix by column, with its dates in seconds."""
    converter = ConverterFromPythonToR()
    series = converter.convert_to_r_object(table.to_numpy().ravel(order="F"))
    series.attributes = converter.convert_to_r_attributes(
        {
            "dim": np.array(table.shape, dtype=np.int32),
            "dimnames": [None, np.array(table.columns, dtype=str)],
            "index": (table.index - pd.Timestamp(0)).total_seconds().to_numpy(),
            "class": np.array(["xts", "zoo"]),
        }
    )
    series.info.attributes = series.info.object = True
    file = converter.convert_to_r_data({"table": 0}, file_type="rda")
    file.object.value = series, file.object.value[1]
    path.parent.mkdir(parents=True, exist_ok=True)
    unparse_file(path, file, file_type="rda")


def test_the_files_are_put_on_new_yorks_calendar_between_the_days_asked_for(market, tmp_path):
    quotes, index = map(values, market)
    quotes = quotes.iloc[:, :2].set_axis(["XOM", "X0005.HK"], axis=1)
    yields = pd.DataFrame(3.0, DAYS, [f"{years}y" for years in range(1, 31)])
    for key in _markets.SOURCES:
        closed = DAYS[30] if key == "SP500" else DAYS[40]
        table = quotes if key.endswith("_const") else yields if key == "ZCB_USD" else index.to_frame(key)
        write_xts(table.drop(closed), catalogue.sources()[key].location(tmp_path))
    groups = _markets.prices(tmp_path, "2010-02-01", "2010-06-30")
    days = DAYS.drop(DAYS[30])
    days = days[(days >= "2010-01-29") & (days <= "2010-06-30")]
    assert all(list(table.index) == list(days) for table in groups.values())
    assert list(groups["hk_shares"]) == ["XOM", "0005.HK"]
    np.testing.assert_allclose(groups["hk_shares"], quotes.drop(DAYS[40]).reindex(days, method="ffill"))
    assert groups["commodities"].loc[DAYS[40], "GOLD"] == index.iloc[39]


@needs("world_markets")
def test_the_real_data_have_the_listed_shares_the_twins_dates_and_the_known_crashes():
    dataset = tc.datasets.info("world_markets")
    returns = tc.datasets.load(dataset.name, assets=list(dataset.groups))
    assert list(returns.index) == list(dataset._calendar()) and np.isfinite(returns).all(axis=None)
    for group in _markets.SHARES:
        record = _markets.shares(group, catalogue.data_folder(), *dataset.period).record
        assert record.to_dict() == shares().loc[shares()["group"] == group, record.columns].to_dict()
    crashes = {"RBS.L": "2009-01-20", "0267.HK": "2008-10-21", "MRK": "2004-09-30", "AV.L": "2009-03-05"}
    assert all(returns.loc[day, asset] < -0.3 for asset, day in crashes.items())
