"""What a copula must offer to work with every margin and tail."""

from typing import Any, Protocol, Self

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise


class CopulaFit(Protocol):
    """A copula at given parameters."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Repairs and fallbacks that the estimation took; empty if none."""

    @property
    def dynamic(self) -> bool:
        """Whether tomorrow's copula depends on recent days, so that :meth:`refilter` has work to do."""

    def refilter(self, u: Any) -> "CopulaFit":
        """The same parameters, brought up to the end of another sample."""

    def simulate(self, noise: Noise, days: int) -> Array:
        """Uniforms for the days after the sample, of shape (assets, days, paths).

        ``noise.uniforms(width, day)`` gives base draws of shape (width, ``noise.paths``).
        """


class Unchanging:
    """The part of :class:`CopulaFit` that is the same for every copula that does not vary in time."""

    dynamic = False

    def refilter(self, u: Any) -> Self:
        """This fit: it has no state to bring up to date."""
        return self


class Copula(Protocol):
    """A frozen specification of a copula."""

    def fit(self, u: Any, start: Any = None) -> CopulaFit:
        """Estimate it from uniforms, a column for each asset.

        ``start`` is an earlier fit: a warm start, whose structure and families are kept if it selected any.
        """
