"""Chebbi and Hedhli (2020): a GARCH-EVT-C-vine model of four MENA indices, the CAC 40 and the S&P 500."""

from tailcast.papers.cvine_mena.procedure import (
    LEVELS,
    MARGIN,
    MODELS,
    ORDER,
    SETTINGS,
    TAILS,
    dependence_by_clock,
    vine,
)
from tailcast.papers.cvine_mena.tables import backtest_lengths, table_1, table_2, table_6, table_c1, table_d1, text
from tailcast.papers.cvine_mena.vine_tables import best_labellings, table_3_or_4, table_5

__all__ = [
    "LEVELS",
    "MARGIN",
    "MODELS",
    "ORDER",
    "SETTINGS",
    "TAILS",
    "backtest_lengths",
    "best_labellings",
    "dependence_by_clock",
    "table_1",
    "table_2",
    "table_3_or_4",
    "table_5",
    "table_6",
    "table_c1",
    "table_d1",
    "text",
    "vine",
]
