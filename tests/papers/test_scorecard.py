import pytest

from tailcast.papers import Paper, evt_copula_kes, tolerances
from tailcast.papers.common import basel_zones
from tailcast.papers.sheet import Sheet, suspected

CELL = ("all", "row", "column")


@pytest.mark.parametrize(
    ("kind", "printed", "inside", "outside"),
    [
        (tolerances.DIGITS, "1.20", 1.204, 1.206),
        (tolerances.DIGITS, "8.57e-004", 8.574e-4, 8.58e-4),
        (tolerances.STATISTIC, "100", 104.9, 105.1),
        (tolerances.STATISTIC, "0.001", 0.0014, 0.0016),
        (tolerances.P_VALUE, "0.9", 0.051, 0.049),
        (tolerances.parameter(0.1), "1.0", 1.19, 1.21),
        (tolerances.LIKELIHOOD, "-100", -102.9, -103.1),
        (tolerances.QUANTILE, "2.0", 2.19, 2.21),
        (tolerances.exceptions(1000, 0.99), "10", 12, 13),
        (tolerances.exceptions(1000, 0.99), "16", 15, 17),
        (tolerances.exceptions(2000, 0.95, per=20), "5.0", 5.5, 5.6),
        (tolerances.LABEL, "Green", "Green", "Yellow"),
    ],
)
def test_each_tolerance_has_an_inside_and_an_outside(kind, printed, inside, outside):
    assert kind.agrees(printed, inside) and not kind.agrees(printed, outside)
    assert not tolerances.P_VALUE.agrees("0.9", float("nan"))


def verdict_of(printed, judge, scored=True):
    sheet = Sheet("1", {CELL: printed}, scored=scored)
    judge(sheet)
    return tuple(sheet.frame().loc[0, ["verdict", "basis", "ours"]])


def test_arithmetic_allows_for_rounded_inputs_and_no_more():
    def judge(sheet):
        sheet.derive(CELL, lambda loglik: 2 - 2 * loglik, ["691.70"], "from the log-likelihood")

    assert verdict_of("-1381.41", judge) == ("matched", "arithmetic", "-1381.40")
    assert verdict_of("-1381.43", judge) == ("erratum", "arithmetic", "-1381.40")


def test_sound_arithmetic_does_not_hide_a_difference_on_the_data():
    def judge(sheet):
        sheet.compare(CELL, 5.0, tolerances.LIKELIHOOD, suspected("another sample"))
        sheet.recompute(CELL, 10.0, "exactly")

    assert verdict_of("10.0", judge) == ("differs", "data", "5.0")
    assert verdict_of("10.0", judge, scored=False)[0] == "not scored"


def test_a_number_without_a_verdict_is_an_error():
    with pytest.raises(LookupError, match="table 1 has no verdict"):
        Paper("evt_copula_kes").scorecard()


def test_prose_is_confirmed_on_real_data_only():
    Paper("evt_copula_kes", simulated=True).confirm(claim=False)
    with pytest.raises(AssertionError, match="claim"):
        Paper("evt_copula_kes").confirm(claim=False)


def test_the_shilling_copulas_imply_a_larger_sample():
    assert 4915 < evt_copula_kes.implied_sample_size(Paper("evt_copula_kes")) < 4939


def test_a_table_is_shown_under_the_papers_number_and_its_title():
    html = basel_zones(Paper("dcc_europe")[7]).html
    assert 'id="exhibit-table-7"><b>Table 7.</b> Basel traffic-light zones' in html
