"""What a margin must offer to work with every tail and copula."""

from typing import Any, Protocol

from tailcast._numerics import Array


class Law(Protocol):
    """A continuous distribution of innovations."""

    def cdf(self, z: Any) -> Array:
        """The distribution function."""

    def ppf(self, u: Any) -> Array:
        """Its inverse."""


class MarginFit(Protocol):
    """A margin at given parameters, filtered through a sample."""

    @property
    def converged(self) -> bool:
        """Whether the estimation reached its goal."""

    @property
    def innovations(self) -> Array:
        """Independent draws from :attr:`law` if the model is right, one for each of the last rows."""

    @property
    def law(self) -> Law:
        """The distribution of the innovations that the model assumes."""

    def refilter(self, series: Any) -> "MarginFit":
        """The same parameters, run through another sample."""

    def simulate(self, innovations: Array) -> Array:
        """The returns that follow the sample, given future innovations. Both have shape (days, paths)."""


class Margin(Protocol):
    """A frozen specification of a margin."""

    def fit(self, series: Any, start: Any = None) -> MarginFit:
        """Estimate it. ``start`` is an earlier fit of the same specification, as a warm start."""
