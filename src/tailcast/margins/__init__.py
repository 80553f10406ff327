"""Models of one asset's returns through time."""

from tailcast.margins.arch_adapter import ArchFit, ArchMargin
from tailcast.margins.garch import Garch, GarchFit
from tailcast.margins.laws import HansenSkewT, Normal, SkewT, StudentT
from tailcast.margins.protocol import Law, Margin, MarginFit

__all__ = [
    "ArchFit",
    "ArchMargin",
    "Garch",
    "GarchFit",
    "HansenSkewT",
    "Law",
    "Margin",
    "MarginFit",
    "Normal",
    "SkewT",
    "StudentT",
]
