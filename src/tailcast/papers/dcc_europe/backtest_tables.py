"""The paper's backtests. The counts are set beside ours; all else is recomputed from the printed counts."""

from collections.abc import Iterator

from scipy import stats

from tailcast.backtests.basel import light_for
from tailcast.backtests.coverage import kupiec_statistic, z_score
from tailcast.papers.common import level_and_days
from tailcast.papers.dcc_europe.tables import LABELS, Countries, judge, printed_days
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import Sheet, suspected
from tailcast.papers.tolerances import exceptions, rounds_to
from tailcast.reporting.tables import Shown

_SHORT = {"z_one_tailed_decision": "one-sided", "z_two_tailed_decision": "two-sided", "lr_uc": "Kupiec"}
_SHORT |= {"cum_prob_one_tailed_pct": "P, 1%", "cum_prob_two_tailed_pct": "P, 0.5%", "lr_uc_decision": "decision"}
_SHORT |= {"zone_one_tailed": "zone, 1%", "zone_two_tailed": "zone, 0.5%", "exception_rate_pct": "rate %"}
_SHORT |= {"basel_one_tailed_decision": "1%", "basel_two_tailed_decision": "0.5%", "exceptions": "hits"}
_LAYOUT = Layout(labels=LABELS | _SHORT | {"w250": "(250)", "w500": "(500)"}, folded=True)
_COUNT = "the printed count"


def _decision(rejected: bool) -> str:
    return "Reject" if rejected else "Accept"


def _counts(paper: Paper, sheet: Sheet, countries: Countries) -> Iterator[tuple[str, str, float, int]]:
    """Give each printed count its verdict, and yield its panel, row, level and value."""
    by_panel, days = {name.lower(): country for name, country in countries.items()}, printed_days(paper)
    for panel, row in sheet.rows():
        (name, copula_class), (level, skipped) = panel.split("_"), level_and_days(row)
        country, cell = by_panel[name], (panel, row, "exceptions")
        ours = country.exceptions(copula_class, level, skipped)
        judge(
            sheet,
            cell,
            country,
            ours,
            exceptions(days, level),
            suspected("the printed count is from one simulated history"),
        )
        count, repeated = int(sheet.printed[cell]), int(paper[9 if copula_class == "archimedean" else 10].printed[cell])
        rate = sheet.printed.get((panel, row, "exception_rate_pct"))
        if count != repeated and rate and rounds_to(rate, 100 * repeated / days):
            sheet.erratum(cell, f"its own rate, and the table of Kupiec tests, give {repeated}")
            count = repeated
        yield panel, row, level, count


def table_5_or_6(paper: Paper, number: int, countries: Countries) -> Shown:
    sheet, days = paper[number], printed_days(paper)
    for panel, row, level, count in _counts(paper, sheet, countries):
        z = z_score(count, days, level)
        # The paper takes the size of the test from the level of the VaR.
        values: dict[str, object] = {"exception_rate_pct": 100 * count / days, "z": z}
        values |= {"z_one_tailed_decision": _decision(z > stats.norm.ppf(level))}
        values |= {"z_two_tailed_decision": _decision(abs(z) > stats.norm.ppf((1 + level) / 2))}
        for column, value in values.items():
            sheet.recompute((panel, row, column), value, _COUNT)
    return sheet.show(_LAYOUT)


def table_8(paper: Paper, countries: Countries) -> Shown:
    sheet = paper[8]
    for panel, row, _, count in _counts(paper, sheet, countries):
        for side, level in (("one_tailed", 0.99), ("two_tailed", 0.995)):
            light = light_for(count, printed_days(paper), level)
            sheet.recompute((panel, row, f"cum_prob_{side}_pct"), 100 * light.cumulative, _COUNT)
            sheet.recompute((panel, row, f"zone_{side}"), light.zone.title(), _COUNT)
            sheet.recompute((panel, row, f"basel_{side}_decision"), _decision(light.zone == "red"), _COUNT)
    return sheet.show(_LAYOUT)


def table_9_or_10(paper: Paper, number: int, countries: Countries) -> Shown:
    sheet = paper[number]
    for panel, row, level, count in _counts(paper, sheet, countries):
        statistic = kupiec_statistic(count, printed_days(paper), level)
        sheet.recompute((panel, row, "lr_uc"), statistic, _COUNT)
        sheet.recompute((panel, row, "lr_uc_decision"), _decision(statistic > stats.chi2.ppf(0.95, 1)), _COUNT)
    return sheet.show(_LAYOUT)
