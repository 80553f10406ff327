"""Sampid and Hasim: a Bayesian GARCH, vine copula and EVT model of five UK banks."""

from tailcast.papers.bayes_vine_uk.backtest_tables import table_10_or_15, table_18
from tailcast.papers.bayes_vine_uk.tables import table_1, table_2, table_4, table_5, text, with_portfolio
from tailcast.papers.bayes_vine_uk.vine_tables import table_3, table_11, vine

__all__ = [
    "table_1",
    "table_2",
    "table_3",
    "table_4",
    "table_5",
    "table_10_or_15",
    "table_11",
    "table_18",
    "text",
    "vine",
    "with_portfolio",
]
