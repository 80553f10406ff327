"""Vine copulas.

pyvinecopulib holds a fitted vine, selects an R-vine, and gives densities and their curvature for inference. The
selection of C- and D-vines, every refit and every simulation are ours.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import one_of, whole_number
from tailcast._numerics import Array, Seed, clip_unit
from tailcast._numerics.inference import Likelihood
from tailcast._numerics.noise import Noise
from tailcast.copulas import _pyvinecopulib as pv
from tailcast.copulas._pairs import fit_pair, pair_errors, select_pair
from tailcast.copulas._sample import Sample
from tailcast.copulas._vine_structure import Edge, canonical_vine, edges, inverse_rosenblatt, strongest_path, vine_on
from tailcast.copulas.protocol import Unchanging
from tailcast.copulas.ranks import kendall_tau
from tailcast.errors import FitError, InputError

#: Each family's parameters, in pyvinecopulib's order.
PARAMETERS: dict[str, tuple[str, ...]] = {
    "indep": (),
    "gaussian": ("rho",),
    "student": ("rho", "nu"),
    **dict.fromkeys(("clayton", "gumbel", "frank", "joe"), ("theta",)),
    **dict.fromkeys(("bb1", "bb6", "bb7", "bb8"), ("theta", "delta")),
}


@dataclass(frozen=True)
class Vine:
    r"""A vine copula: a pair copula on each edge of a sequence of trees.

    The density is the product, over the edges :math:`(i, j \mid D)`, of the pair densities
    :math:`c_{ij \mid D}(u_{i \mid D}, u_{j \mid D})`, where :math:`u_{i \mid D}` is asset :math:`i`'s distribution
    function given the assets in :math:`D`. It is estimated tree by tree, on pyvinecopulib's families. See
    :doc:`/book/methods/dependence`.

    Parameters
    ----------
    structure : {"r", "c", "d"}, default "r"
        ``"c"``: each tree is a star. ``"d"``: each is a path. ``"r"``: any regular vine, by Dissmann's algorithm.
    order : sequence of str or int, optional
        The C-vine's roots, first tree first, or the D-vine's path, by asset name or number from 1. By default it is
        chosen to make the absolute Kendall's taus large.
    families : sequence of str, optional
        Those tried on each edge. The default is all of ``indep``, ``gaussian``, ``student``, ``clayton``, ``gumbel``,
        ``frank``, ``joe``, ``bb1``, ``bb6``, ``bb7`` and ``bb8``.
    rotations : bool, default True
        Whether to try each asymmetric family turned by 90, 180 and 270 degrees.
    criterion : {"aic", "bic"}, default "aic"
        The information criterion that picks each edge's family.
    truncate : int, optional
        Fit only so many trees; the later ones are independent.
    ranks : bool, default False
        Fit to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> vine = tc.copulas.Vine("c", families=["student", "gumbel"], ranks=True)
    >>> vine.fit(returns).edges[["tree", "family", "tau"]].round(2)
                         tree   family   tau
    edge
    JPY, CHF                1  student  0.30
    GBP, CHF                1  student  0.14
    USD, CHF                1  student  0.23
    JPY, USD | CHF          2  student  0.10
    GBP, USD | CHF          2  student  0.09
    JPY, GBP | USD, CHF     3  student  0.05
    """

    structure: str = "r"
    order: Sequence[str | int] | None = None
    families: Sequence[str] = tuple(PARAMETERS)
    rotations: bool = True
    criterion: str = "aic"
    truncate: int | None = None
    ranks: bool = False

    def __post_init__(self) -> None:
        one_of("vine structure", self.structure, "cdr")
        one_of("criterion", self.criterion, ("aic", "bic"))
        for family in self.families or [""]:
            one_of("pair-copula family", family, PARAMETERS)
        if self.truncate is not None:
            whole_number("truncate", self.truncate)
        if self.order is not None and self.structure == "r":
            raise InputError("an order defines a C-vine or a D-vine; give structure='c' or 'd'")

    def fit(self, u: Any, start: "VineFit | None" = None) -> "VineFit":
        """Select the structure and the families, and estimate the parameters.

        Parameters
        ----------
        u : DataFrame or array_like of shape (days, assets)
            Uniforms; or any data, if the specification has ``ranks=True``.
        start : VineFit, optional
            An earlier fit. Its structure and families are kept, and only the parameters are estimated.

        Returns
        -------
        VineFit
            The fitted vine.
        """
        sample = Sample.to_fit(u, ranks=self.ranks)
        try:
            vine = self._select(sample) if start is None else _refitted(start.vine, sample.u)
        except RuntimeError as error:
            raise FitError(f"the vine could not be fitted: {error}") from error
        return VineFit(self, vine, sample)

    def _select(self, sample: Sample) -> Any:
        order, dim = self._positions(sample.names), len(sample.u)
        trees = min(self.truncate or dim, dim - 1)
        select = partial(select_pair, families=self.families, rotations=self.rotations, criterion=self.criterion)
        if self.structure == "c":
            return canonical_vine(sample.u, order, select, trees)
        if self.structure == "d":
            path = order or strongest_path(np.abs(kendall_tau(sample.u.T)))
            structure = pv.DVineStructure([asset + 1 for asset in path], trees)
            return vine_on(structure, sample.u, lambda tree, position, data: select(data))
        controls = pv.FitControlsVinecop(
            family_set=[getattr(pv.families, family) for family in self.families],
            trunc_lvl=trees,
            selection_criterion=self.criterion,
            allow_rotations=self.rotations,
        )
        return pv.Vinecop.from_data(sample.u.T, controls=controls)

    def _positions(self, names: list[str]) -> list[int] | None:
        if self.order is None:
            return None
        labels = {str(number): number - 1 for number in range(1, len(names) + 1)}
        labels |= {name: position for position, name in enumerate(names)}
        positions = [labels.get(str(item), -1) for item in self.order]
        if sorted(positions) != list(range(len(names))):
            raise InputError(f"the order {list(self.order)} must name each of {', '.join(names)} once")
        return positions


def _refitted(vine: Any, u: Array) -> Any:
    def refit(tree: int, position: int, data: Array) -> Any:
        old = vine.get_pair_copula(tree, position)
        return fit_pair(data, old.family.name, old.rotation, old.parameters.ravel())

    return vine_on(vine.structure, u, refit)


@dataclass(frozen=True, eq=False)
class VineFit(Likelihood, Unchanging):
    """A fitted :class:`Vine`.

    :func:`~tailcast.reporting.vine_plots.trees` draws it. See :doc:`/book/methods/dependence`.

    Attributes
    ----------
    edges : DataFrame
        A row for each pair copula: its ``tree``; the assets ``first``, ``second`` and ``given``; its ``family`` and
        ``rotation``; ``par1`` and ``par2``, which are ``rho`` and ``nu``, or ``theta`` and ``delta``, with ``par1_se``
        and ``par2_se``; ``tau``, ``loglik`` and ``aic``; and the ``lower`` and ``upper`` tail dependence. A rotation of
        90 or 270 degrees is of ``first`` against ``second``.
    params : Series
        Every edge's parameters, indexed by edge and name.
    std_errors : Series
        From each edge's observed information, taking the margins and the earlier trees as known. A parameter on a bound
        of its family has NaN.
    loglik : float
        The log-likelihood.
    pointwise_loglik : ndarray
        Each observation's part of it.
    aic : float
        Akaike's information criterion. Lower is better.
    bic : float
        Schwarz's Bayesian information criterion. Lower is better.
    nobs : int
        The number of observations.
    vine : object
        pyvinecopulib's own ``Vinecop``.
    notes : tuple of str
        Empty, since a vine takes no fallback of its own.
    dynamic : bool
        False, since the copula does not vary in time.
    spec : Vine
        The specification.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates", assets=["USD", "GBP", "JPY"])
    >>> vine = tc.copulas.Vine("d", families=["gaussian"], ranks=True)
    >>> fit = vine.fit(returns.tail(1000))
    >>> fit.summary().round(2)
                        estimate  std_error
    GBP, USD       rho      0.20       0.03
    USD, JPY       rho      0.28       0.03
    GBP, JPY | USD rho      0.12       0.03
    >>> fit.sample(1000, seed=1).shape
    (1000, 3)
    """

    spec: Vine
    vine: Any = field(repr=False)
    _sample: Sample = field(repr=False)
    notes: tuple[str, ...] = ()

    @cached_property
    def loglik(self) -> float:  # type: ignore[override]
        """The log-likelihood."""
        return float(self.pointwise_loglik.sum())

    @cached_property
    def pointwise_loglik(self) -> Array:
        """Each observation's part of the log-likelihood."""
        return self.vine.logpdf(self._sample.u.T)

    @property
    def nobs(self) -> int:
        return self._sample.u.shape[1]

    @property
    def params(self) -> pd.Series:
        """Every edge's parameters, indexed by edge and name."""
        return self._by_parameter(lambda edge: edge.copula.parameters.ravel())

    @cached_property
    def std_errors(self) -> pd.Series:
        """From each edge's observed information, taking the margins and the earlier trees as known.

        A parameter on a bound of its family has NaN, and is taken as known too.
        """
        return self._by_parameter(lambda edge: pair_errors(edge.copula, edge.data))

    @cached_property
    def edges(self) -> pd.DataFrame:
        """A row for each pair copula, in the assets' names.

        ``par1`` and ``par2`` are ``rho`` and ``nu``, or ``theta`` and ``delta``. A rotation of 90 or 270 degrees is
        of ``first`` against ``second``. ``lower`` and ``upper`` are the coefficients of tail dependence.
        """
        return pd.DataFrame(map(self._describe, self._edges())).set_index("edge")

    def logpdf(self, u: Any) -> Array:
        """The log of the copula's density.

        Parameters
        ----------
        u : array_like of shape (points, assets)
            Points inside the unit cube.

        Returns
        -------
        ndarray of shape (points,)
            The log density at each point.
        """
        return self.vine.logpdf(Sample.of(u).u.T)

    def sample(self, n: int, seed: Seed = None) -> Array:
        """Draw independently from the vine.

        Parameters
        ----------
        n : int
            The number of draws.
        seed : int or numpy.random.Generator, optional
            Fixes the random numbers.

        Returns
        -------
        ndarray of shape (n, assets)
            A row of uniforms for each draw.
        """
        return self.simulate(Noise(whole_number("n", n), seed, quasi=False), 1)[:, 0].T

    def simulate(self, noise: Noise, days: int) -> Array:
        """Uniforms for the days after the sample, as a forecast needs them.

        Parameters
        ----------
        noise : Noise
            The base random numbers, which the forecast supplies.
        days : int
            The horizon.

        Returns
        -------
        ndarray of shape (assets, days, paths)
            The simulated uniforms.
        """
        independent = np.stack([noise.uniforms(self.vine.dim, day) for day in range(days)], axis=1)
        return clip_unit(inverse_rosenblatt(self.vine, independent))

    def _edges(self) -> Iterator[Edge]:
        return edges(self.vine.structure, self._sample.u, lambda tree, at, _: self.vine.get_pair_copula(tree, at))

    def _describe(self, edge: Edge) -> dict[str, Any]:
        names, copula = self._sample.names, edge.copula
        first, second, given = names[edge.first], names[edge.second], ", ".join(names[i] for i in edge.given)
        row = {"edge": self._label(edge), "tree": edge.tree + 1}
        row |= {"first": first, "second": second, "given": given}
        row |= {"family": copula.family.name, "rotation": copula.rotation}
        values, loglik = np.full((2, 2), np.nan), copula.loglik(edge.data)
        if size := len(PARAMETERS[copula.family.name]):
            values[:size, 0] = copula.parameters.ravel()
            values[:size, 1] = pair_errors(copula, edge.data)
        row |= dict(zip(("par1", "par1_se", "par2", "par2_se"), values.ravel(), strict=True))
        row |= {"tau": copula.tau, "loglik": loglik, "aic": 2 * size - 2 * loglik}
        return row | {"lower": copula.taildep[0, 0], "upper": copula.taildep[1, 1]}

    def _label(self, edge: Edge) -> str:
        first, second, *given = (self._sample.names[asset] for asset in (edge.first, edge.second, *edge.given))
        return f"{first}, {second}" + (f" | {', '.join(given)}" if given else "")

    def _by_parameter(self, values_of: Callable[[Edge], Array]) -> pd.Series:
        values = {
            (self._label(edge), name): value
            for edge in self._edges()
            if (names := PARAMETERS[edge.copula.family.name])
            for name, value in zip(names, values_of(edge), strict=True)
        }
        return pd.Series(values, dtype=float)
