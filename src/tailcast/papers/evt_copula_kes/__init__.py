"""Omari, Mwita and Gichuhi (2018): a GARCH-EVT-copula model of four Kenyan shilling rates."""

from tailcast.papers.evt_copula_kes.procedure import (
    FAMILIES,
    LEVELS,
    MODELS,
    SETTINGS,
    fit_pairs,
    pairwise_independent,
    rank_arch,
)
from tailcast.papers.evt_copula_kes.tables import (
    implied_sample_size,
    table_1,
    table_2,
    table_3,
    table_4,
    table_5,
    text,
)

__all__ = [
    "FAMILIES",
    "LEVELS",
    "MODELS",
    "SETTINGS",
    "fit_pairs",
    "implied_sample_size",
    "pairwise_independent",
    "rank_arch",
    "table_1",
    "table_2",
    "table_3",
    "table_4",
    "table_5",
    "text",
]
