"""Models of the dependence between assets."""

from tailcast.copulas.archimedean import Clayton, Frank, Gumbel, Joe
from tailcast.copulas.dcc import Dcc, DccFit
from tailcast.copulas.elliptical import Gaussian, Student
from tailcast.copulas.protocol import Copula, CopulaFit
from tailcast.copulas.ranks import kendall_tau, pseudo_observations
from tailcast.copulas.selection import clarke, vuong
from tailcast.copulas.static import StaticFit
from tailcast.copulas.vine import Vine, VineFit

__all__ = [
    "Clayton",
    "Copula",
    "CopulaFit",
    "Dcc",
    "DccFit",
    "Frank",
    "Gaussian",
    "Gumbel",
    "Joe",
    "StaticFit",
    "Student",
    "Vine",
    "VineFit",
    "clarke",
    "kendall_tau",
    "pseudo_observations",
    "vuong",
]
