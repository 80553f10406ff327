"""Priors of the Bayesian margins."""

import math
from dataclasses import dataclass

import numpy as np

from tailcast._checks import one_of
from tailcast._numerics import Array
from tailcast.errors import InputError

_FLAT = (0.0, math.inf)


@dataclass(frozen=True)
class Prior:
    """Independent priors, cut off where the model's constraints require. The defaults are weakly informative.

    They apply to the series divided by its standard deviation, so they do not depend on its units. Every regime
    has the same prior.

    Parameters
    ----------
    mu, arma, omega, alpha1, gamma1, beta1, skew
        The mean and standard deviation of a normal prior; an infinite one is flat. ``skew`` is on the scale of
        Fernandez and Steel, for Hansen's law too. ``omega`` is at most 100.
    nu
        The shape and rate of a gamma prior.
    nu_bounds
        Where that is cut off.
    stay
        Each row of the transition matrix is Dirichlet, with this weight on staying and 1 on each move.
    floor
        With several regimes, none may have a mean variance below this. Without it a regime can collapse onto the
        zero returns of holidays, where the likelihood has no bound.
    scale
        Divide the series by this number, not by its standard deviation.
    """

    mu: tuple[float, float] = (0.0, 1.0)
    arma: tuple[float, float] = (0.0, 0.5)
    omega: tuple[float, float] = (0.0, 0.5)
    alpha1: tuple[float, float] = (0.0, 0.25)
    gamma1: tuple[float, float] = (0.0, 0.25)
    beta1: tuple[float, float] = (0.85, 0.25)
    skew: tuple[float, float] = (1.0, 0.15)
    nu: tuple[float, float] = (2.0, 0.1)
    nu_bounds: tuple[float, float] = (2.1, 100.0)
    stay: float = 50.0
    floor: float = 0.01
    scale: float | None = None

    def __post_init__(self) -> None:
        if not (self._table()[:_NORMALS, 1] > 0).all() or self.stay <= 0 or self.nu[0] <= 0 or self.nu[1] < 0:
            raise InputError("a prior's standard deviations, its gamma shape and its stay weight must be positive")
        if not 2 <= self.nu_bounds[0] < self.nu_bounds[1] < math.inf:
            raise InputError(f"nu_bounds must be finite, in order and at least 2, not {self.nu_bounds}")

    def _table(self) -> Array:
        """The rows are named below, for the kernels."""
        normals = [self.omega, self.alpha1, self.gamma1, self.beta1, self.skew, self.mu, self.arma]
        return np.array([*normals, self.nu, self.nu_bounds, (self.stay, self.floor)], dtype=float)


#: Rows of the table after the five of a regime, which are in the order of the model's vector.
MU_ROW, ARMA_ROW, NU_ROW, NU_BOUNDS_ROW, REGIMES_ROW = range(5, 10)
_NORMALS = NU_ROW

_WIDE = (0.0, math.sqrt(1000))
_NAMED = {
    "default": Prior(),
    "flat": Prior(_FLAT, _FLAT, _FLAT, _FLAT, _FLAT, _FLAT, skew=(1, 10), nu=(1, 0), stay=1, floor=0),
    "bayesgarch": Prior(_FLAT, _FLAT, _WIDE, _WIDE, _WIDE, _WIDE, nu=(1, 0.01), nu_bounds=(2, 2000)),
}


def named_prior(prior: Prior | str) -> Prior:
    if isinstance(prior, Prior):
        return prior
    one_of("prior", prior, _NAMED)
    return _NAMED[prior]
