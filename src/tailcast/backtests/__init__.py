"""Tests of VaR and ES forecasts against the losses that followed."""

from tailcast._results import TestResult
from tailcast.backtests.coverage import conditional_coverage, independence, kupiec

__all__ = ["TestResult", "conditional_coverage", "independence", "kupiec"]
