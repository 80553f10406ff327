"""Extreme-value tails, and laws of innovations estimated from residuals."""

from tailcast.tails.gpd import GpdFit, fit_gpd
from tailcast.tails.protocol import Tails, TailsFit
from tailcast.tails.semiparametric import SemiParametric, SemiParametricFit

__all__ = ["GpdFit", "SemiParametric", "SemiParametricFit", "Tails", "TailsFit", "fit_gpd"]
