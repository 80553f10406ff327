"""Tests of VaR and ES forecasts against the losses that followed."""

from tailcast._results import TestResult
from tailcast.backtests.basel import TrafficLight, traffic_light
from tailcast.backtests.capital_charge import capital
from tailcast.backtests.coverage import (
    acceptance_region,
    conditional_coverage,
    independence,
    kupiec,
    violation_ratio,
    z_test,
)
from tailcast.backtests.durations import max_to_median, weibull_duration
from tailcast.backtests.regression import dynamic_quantile
from tailcast.backtests.scoring import diebold_mariano, fz0_loss, model_confidence_set, quantile_loss
from tailcast.backtests.shortfall import acerbi_szekely, exceedance_residuals

__all__ = [
    "TestResult",
    "TrafficLight",
    "acceptance_region",
    "acerbi_szekely",
    "capital",
    "conditional_coverage",
    "diebold_mariano",
    "dynamic_quantile",
    "exceedance_residuals",
    "fz0_loss",
    "independence",
    "kupiec",
    "max_to_median",
    "model_confidence_set",
    "quantile_loss",
    "traffic_light",
    "violation_ratio",
    "weibull_duration",
    "z_test",
]
