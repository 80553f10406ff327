"""Everything that a backtest hands over: two tables, a page and a summary for the terminal."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tailcast.reporting._backtest_page import backtest_page
from tailcast.reporting._summary import summary
from tailcast.reporting.findings import Findings
from tailcast.reporting.runs import forecasts_table, spreadsheet_csv


@dataclass(frozen=True, eq=False)
class Results(Findings):
    """The findings as text. Nothing is printed or written."""

    #: The runs' figures that are drawn already, by model.
    figures: Mapping[str, str] = field(default_factory=dict, repr=False)

    def forecasts_csv(self) -> str:
        return spreadsheet_csv(forecasts_table(self.runs))

    def tests_csv(self) -> str:
        return spreadsheet_csv(self.tests)

    def html(self) -> str:
        return backtest_page(self, self.figures)

    def summary(self) -> str:
        return summary(self)
