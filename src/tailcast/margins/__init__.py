"""Models of one asset's returns through time."""

from tailcast.margins.arch_adapter import ArchFit, ArchMargin
from tailcast.margins.garch import Garch, GarchFit
from tailcast.margins.laws import HansenSkewT, Normal, SkewT, StudentT
from tailcast.margins.orders import select_order
from tailcast.margins.protocol import Law, Margin, MarginFit
from tailcast.margins.simple import Constant, Ewma

__all__ = [
    "ArchFit",
    "ArchMargin",
    "Constant",
    "Ewma",
    "Garch",
    "GarchFit",
    "HansenSkewT",
    "Law",
    "Margin",
    "MarginFit",
    "Normal",
    "SkewT",
    "StudentT",
    "select_order",
]
