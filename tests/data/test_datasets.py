import shutil

import numpy as np
import pandas as pd
import pytest
from support import needs

import tailcast as tc
from tailcast.data import catalogue

PAPER_SETS = {"kes_rates": (3475, 4), "european_banks": (2869, 33), "mena_indices": (2600, 6), "uk_banks": (2869, 5)}


def test_the_catalogue_pins_39_files_and_the_data_sets_use_them_all():
    assert len(catalogue.sources()) == 39
    assert set(tc.datasets.sources_of(tc.datasets.names(on_request=True))) == set(catalogue.sources().values())
    assert all(len(source.commit) == 40 and len(source.sha256) == 64 for source in catalogue.sources().values())


def test_embedded_rates_end_on_a_fixed_date_and_are_euro_values():
    returns = tc.datasets.load("ecb_rates")
    assert returns.index[-1] == pd.Timestamp("2025-12-31") and returns.notna().all(axis=None)
    # The franc rose when the Swiss National Bank dropped its floor.
    assert returns.loc["2015-01-15", "CHF"] == pytest.approx(0.156, abs=0.001)


@pytest.mark.parametrize("name", [pytest.param(name, marks=needs(name)) for name in PAPER_SETS])
def test_paper_data_have_their_twins_names_and_dates(name):
    real, twin = (tc.datasets.load(name, all_dates=True, simulated=simulated) for simulated in (False, True))
    pd.testing.assert_index_equal(real.index, twin.index, exact=False)
    assert list(real) == list(twin) and np.isfinite(real).all(axis=None)
    assert not tc.datasets.is_simulated(real) and real.attrs["provenance"]["sources"]


@needs("uk_banks")
def test_bank_moments_are_the_papers():
    moments = tc.diagnostics.moments(tc.datasets.load("uk_banks")["RBS"])
    assert (moments["std"], moments["skewness"]) == pytest.approx((0.038785, -8.4013), rel=1e-4)


@pytest.mark.parametrize(("name", "shape"), PAPER_SETS.items())
def test_twins_are_seeded_and_labelled(name, shape):
    twin = tc.datasets.load(name, simulated=True)
    assert twin.shape == shape and twin.equals(tc.datasets.load(name, simulated=True))
    assert tc.datasets.is_simulated(twin) and "SIMULATED" in twin.attrs["provenance"]["description"]


def test_a_country_selects_its_banks():
    assert list(tc.datasets.load("european_banks", assets="Germany", simulated=True)) == ["D.DBK", "D.CBK"]


def test_missing_data_say_how_to_get_them_and_never_fall_back_to_a_twin(monkeypatch, tmp_path):
    monkeypatch.setenv("TAILCAST_DATA", str(tmp_path))
    with pytest.raises(tc.MissingDataError, match=r"GBPUSD.csv is missing.*tailcast data fetch kes_rates"):
        tc.datasets.load("kes_rates")


def test_an_altered_file_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("TAILCAST_DATA", str(tmp_path))
    path = catalogue.sources()["european_stocks"].location(tmp_path)
    path.parent.mkdir(parents=True)
    path.write_text("edited")
    with pytest.raises(tc.MissingDataError, match="is damaged"):
        tc.datasets.load("uk_banks")


@pytest.fixture
def lesser_folder(monkeypatch, tmp_path):
    """A copy of the MENA files, without the better Tunindex."""
    for source in tc.datasets.sources_of(["mena_indices"]):
        if source.key != "TUTUNIN":
            source.location(tmp_path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source.location(catalogue.data_folder()), source.location(tmp_path))
    return tmp_path


@pytest.mark.skipif(not tc.datasets.available("mena_indices", complete=True), reason="needs both Tunindex files")
def test_the_better_tunindex_changes_one_column_and_the_provenance_says_which_was_read(lesser_folder, monkeypatch):
    better = tc.datasets.load("mena_indices")
    monkeypatch.setenv("TAILCAST_DATA", str(lesser_folder))
    lesser = tc.datasets.load("mena_indices")
    assert tc.datasets.available("mena_indices") and not tc.datasets.available("mena_indices", complete=True)
    pd.testing.assert_frame_equal(better.drop(columns="TUNINDEX"), lesser.drop(columns="TUNINDEX"))
    # The lesser file has two digits exchanged on this day.
    assert abs(better.loc["2005-05-31", "TUNINDEX"]) < 0.001 < 0.02 < lesser.loc["2005-05-31", "TUNINDEX"]
    for returns, read, unread in ((better, "SLBDD", "Tunindex.csv"), (lesser, "Tunindex.csv", "SLBDD")):
        sources = " ".join(returns.attrs["provenance"]["sources"])
        assert read in sources and unread not in sources
        assert ("tailcast data fetch" in returns.attrs["provenance"]["description"]) == (returns is lesser)


@needs("mena_indices")
def test_a_damaged_better_file_is_reported_and_not_passed_over(lesser_folder, monkeypatch):
    monkeypatch.setenv("TAILCAST_DATA", str(lesser_folder))
    path = catalogue.sources()["TUTUNIN"].location(lesser_folder)
    path.parent.mkdir(parents=True)
    path.write_text("edited")
    with pytest.raises(tc.MissingDataError, match=r"Stockindexes99world\.rda is damaged"):
        tc.datasets.load("mena_indices")


def test_a_newer_folder_format_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("TAILCAST_DATA", str(tmp_path))
    (tmp_path / "tailcast-data.json").write_text('{"format": 2}')
    with pytest.raises(tc.InputError, match="needs a newer tailcast"):
        tc.datasets.load("uk_banks")


def test_log_returns_refuse_gaps_and_non_positive_prices():
    prices = pd.DataFrame({"A": [1, np.e, 1.0]}, pd.date_range("2020-01-01", periods=3))
    assert list(tc.log_returns(prices)["A"]) == pytest.approx([1, -1])
    for bad in (0, np.nan):
        with pytest.raises(tc.InputError, match="price of A at 2020-01-02"):
            tc.log_returns(prices.replace(np.e, bad))
