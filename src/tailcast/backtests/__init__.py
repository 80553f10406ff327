"""Tests of VaR and ES forecasts against the losses that followed."""

from tailcast._results import TestResult
from tailcast.backtests.basel import TrafficLight, traffic_light
from tailcast.backtests.coverage import (
    acceptance_region,
    conditional_coverage,
    independence,
    kupiec,
    violation_ratio,
    z_test,
)
from tailcast.backtests.scoring import diebold_mariano, fz0_loss, model_confidence_set, quantile_loss

__all__ = [
    "TestResult",
    "TrafficLight",
    "acceptance_region",
    "conditional_coverage",
    "diebold_mariano",
    "fz0_loss",
    "independence",
    "kupiec",
    "model_confidence_set",
    "quantile_loss",
    "traffic_light",
    "violation_ratio",
    "z_test",
]
