"""The procedure that the two papers on UK banks share."""

from tailcast.papers.uk_banks.backtest_tables import backtest_sheet, model_name
from tailcast.papers.uk_banks.experiments import by_period, referendum, threshold_contest
from tailcast.papers.uk_banks.procedure import (
    BANKS,
    HOLD_OUT,
    LEVELS,
    SimulatedTails,
    aggregate,
    alignment_table,
    benchmarks,
    gev_parameters,
    scale_to_horizon,
    scaled_volatility,
    simulate_tails,
)

__all__ = [
    "BANKS",
    "HOLD_OUT",
    "LEVELS",
    "SimulatedTails",
    "aggregate",
    "alignment_table",
    "backtest_sheet",
    "benchmarks",
    "by_period",
    "gev_parameters",
    "model_name",
    "referendum",
    "scale_to_horizon",
    "scaled_volatility",
    "simulate_tails",
    "threshold_contest",
]
