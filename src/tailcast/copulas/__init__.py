"""Models of the dependence between assets."""

from tailcast.copulas.archimedean import Clayton, Frank, Gumbel, Joe
from tailcast.copulas.elliptical import Gaussian, Student
from tailcast.copulas.protocol import Copula, CopulaFit
from tailcast.copulas.ranks import kendall_tau, pseudo_observations
from tailcast.copulas.static import StaticFit

__all__ = [
    "Clayton",
    "Copula",
    "CopulaFit",
    "Frank",
    "Gaussian",
    "Gumbel",
    "Joe",
    "StaticFit",
    "Student",
    "kendall_tau",
    "pseudo_observations",
]
