"""The base random numbers that simulations transform."""

from collections.abc import Callable, Hashable
from copy import copy

import numpy as np
from scipy import special

from tailcast._numerics import Array, Seed, clip_unit
from tailcast._numerics.sobol import sobol_points


class Noise:
    """Base draws for a number of paths, made on first use and then kept.

    Asking twice for the same day and width gives the same numbers, so one object can serve every forecast
    of a block. With ``quasi``, each day's draws are a scrambled Sobol set in random order: every row is
    uniform, but together the rows cover the cube far more evenly than independent ones.
    """

    def __init__(self, paths: int, seed: Seed = None, *, quasi: bool = True) -> None:
        self.paths = paths
        self._quasi = quasi
        self._entropy = int(np.random.default_rng(seed).integers(2**63))
        self._uniforms: dict[tuple[int, int], Array] = {}
        self._normals: dict[tuple[int, int], Array] = {}
        self._derived: dict[Hashable, tuple[tuple[object, ...], Array]] = {}
        self._views: dict[str, Noise] = {}

    def uniforms(self, width: int, day: int = 0) -> Array:
        """Shape (width, paths)."""
        if (width, day) not in self._uniforms:
            rng = np.random.default_rng([self._entropy, width, day])
            draws = sobol_points(width, self.paths, rng) if self._quasi else rng.random((width, self.paths))
            self._uniforms[width, day] = clip_unit(draws)
        return self._uniforms[width, day]

    def normals(self, width: int, day: int = 0) -> Array:
        """The normal scores of :meth:`uniforms`."""
        if (width, day) not in self._normals:
            self._normals[width, day] = special.ndtri(self.uniforms(width, day))
        return self._normals[width, day]

    def derived(self, name: Hashable, sources: tuple[object, ...], make: Callable[[], Array]) -> Array:
        """Something made from these draws, kept for as long as its sources are the very same objects."""
        kept = self._derived.get(name)
        if kept is None or any(old is not new for old, new in zip(kept[0], sources, strict=True)):
            kept = self._derived[name] = (sources, make())
        return kept[1]

    def part(self, start: int, paths: int) -> "Noise":
        """Independent draws that stand for some of the paths. They are the same each time, but are not kept here."""
        return Noise(paths, np.random.SeedSequence(self._entropy, spawn_key=(start,)), quasi=self._quasi)

    def view(self, name: str) -> "Noise":
        """The same draws, for another model whose derived values must not displace this one's."""
        if name not in self._views:
            self._views[name] = view = copy(self)
            view._derived, view._views = {}, {}
        return self._views[name]
