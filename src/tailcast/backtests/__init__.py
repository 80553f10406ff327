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

__all__ = [
    "TestResult",
    "TrafficLight",
    "acceptance_region",
    "conditional_coverage",
    "independence",
    "kupiec",
    "traffic_light",
    "violation_ratio",
    "z_test",
]
