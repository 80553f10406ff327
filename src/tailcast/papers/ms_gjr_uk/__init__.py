"""PLOS ONE 13(6) e0198753: a Bayesian Markov-switching GJR, copula and EVT model of five UK banks."""

from tailcast.papers.ms_gjr_uk.backtest_tables import CAUSES, table_15
from tailcast.papers.ms_gjr_uk.tables import (
    fit_copulas,
    printed_parameters,
    table_1,
    table_2,
    table_3,
    table_4,
    table_5,
    table_6,
    table_7,
    table_8_or_9,
    text,
    with_portfolio,
)

__all__ = [
    "CAUSES",
    "fit_copulas",
    "printed_parameters",
    "table_1",
    "table_2",
    "table_3",
    "table_4",
    "table_5",
    "table_6",
    "table_7",
    "table_8_or_9",
    "table_15",
    "text",
    "with_portfolio",
]
