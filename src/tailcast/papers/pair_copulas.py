"""Printed pair copulas, as pyvinecopulib knows them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyvinecopulib as pv

from tailcast.copulas import VineFit
from tailcast.copulas._pairs import fit_pair, start_for
from tailcast.copulas.vine import PARAMETERS

#: Puts the first parameters of all families in one column, and the second in another.
SLOT_LABELS = {"c": "", "theta": "θ₁", "rho": "θ₁", "delta": "θ₂", "nu": "θ₂"}


def family_of(printed: str) -> tuple[str, int]:
    """The family and rotation behind a printed name such as ``survival_joe``."""
    family = printed.removeprefix("rotated_").removeprefix("survival_")
    return family.removesuffix("_t"), 0 if family == printed else 180


def printed_name(family: str, rotation: int, like: str) -> str:
    """Our family in the paper's words; it is ``like`` itself if the two are the same."""
    if family_of(like) == (family, rotation):
        return like
    prefix = {0: "", 180: "rotated_"}.get(rotation, f"{rotation}°_")
    return prefix + {"student": "student_t"}.get(family, family)


def pair_copula(printed: str, parameters: Sequence[float]) -> Any:
    family, rotation = family_of(printed)
    copula = pv.Bicop(family=getattr(pv.families, family), rotation=rotation)
    copula.parameters = np.clip(
        np.array([parameters]).T, copula.parameters_lower_bounds, copula.parameters_upper_bounds
    )
    return copula


def members(row: str) -> tuple[frozenset[int], frozenset[int]]:
    """The pair and the conditioning set, numbered from 0, of a key such as ``c_2_3_given_1``."""
    pair, _, given = row.removeprefix("c_").partition("_given_")
    return frozenset(int(n) - 1 for n in pair.split("_")), frozenset(int(n) - 1 for n in given.split("_") if n)


def our_edge(fit: VineFit, row: str, order: Sequence[str], printed: str) -> tuple[str, dict[str, Any]] | None:
    """For a printed edge that our vine has: the family that we select, and the printed family's fit to its data."""
    numbers = [list(order).index(name) for name in fit._sample.names]
    for edge in fit._edges():
        if ({numbers[edge.first], numbers[edge.second]}, {numbers[i] for i in edge.given}) == members(row):
            break
    else:
        return None
    family, rotation = family_of(printed)
    same = fit_pair(edge.data, family, rotation, start_for(family, edge.copula.tau))
    described = fit._describe(replace(edge, copula=same))
    for number, name in enumerate(PARAMETERS[family], 1):
        described |= {name: described[f"par{number}"], f"{name}_se": described[f"par{number}_se"]}
    return printed_name(edge.copula.family.name, edge.copula.rotation, printed), described
