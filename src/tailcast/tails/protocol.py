"""What a model of the tails must offer to work with every margin and copula."""

from collections.abc import Callable
from typing import Any, Protocol

from tailcast._numerics import Array


class TailsFit(Protocol):
    """A law of innovations estimated from residuals."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about this estimate; empty if all is well."""

    def cdf(self, z: Any) -> Array:
        """The distribution function."""

    def ppf(self, u: Any) -> Array:
        """Its inverse."""


class Tails(Protocol):
    """A frozen specification of how to estimate the law of the innovations."""

    def fit(self, residuals: Any) -> TailsFit:
        """Estimate it, or raise :class:`~tailcast.FitError`."""


#: Picks the threshold of the upper tail from a sample of losses.
ThresholdRule = Callable[[Array], float]
