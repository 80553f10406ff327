"""Risk models of a portfolio, and the engine that rolls them through time."""

from tailcast.forecasting.copula_model import CopulaModel, CopulaModelFit
from tailcast.forecasting.forecast import Forecast
from tailcast.forecasting.model import Refit, RiskModel
from tailcast.forecasting.presets import preset, preset_names
from tailcast.forecasting.rolling import roll
from tailcast.forecasting.run import Run

__all__ = [
    "CopulaModel",
    "CopulaModelFit",
    "Forecast",
    "Refit",
    "RiskModel",
    "Run",
    "preset",
    "preset_names",
    "roll",
]
