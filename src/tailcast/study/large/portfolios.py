"""The study's portfolios, drawn from a seed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd

from tailcast._numerics import Array

#: The number of assets in each basket of each class. Most are small, since a vine's cost grows with its square.
SIZES = {
    "shares": (1, 1, 1, 1, 2, 2, 2, 3, 3, 3, 5, 5, 8, 12, 15, 30),
    "indices": (1, 1, 1, 2, 2, 3, 3, 4, 7),
    "commodities": (1, 1, 2),
    "bonds": (1, 1, 2, 2, 3, 3, 5),
    "currencies": (1, 1, 2, 2, 3, 3, 4, 6, 10),
    "mixed": (2, 2, 2, 3, 3, 4, 4, 5, 8, 12),
}
SIZE_BANDS = {"1 asset": 1, "2 or 3 assets": 3, "4 to 8 assets": 8, "10 to 30 assets": 30}
SIDES = ("long-only", "long-short", "short")
#: Its interest over ten days can exceed its risk, and the FZ0 score has no meaning once the ES is near zero.
CASH_LIKE = "US1Y"


@dataclass(frozen=True)
class Basket:
    """Assets that are held in two ways, so that one joint model serves two portfolios."""

    name: str
    kind: str
    assets: tuple[str, ...]
    #: By side. The absolute weights sum to 1, and the two legs of a long-short portfolio are equal.
    weights: Mapping[str, Array]

    @property
    def portfolios(self) -> list[str]:
        return [f"{self.name} {side}" for side in self.weights]


def draw(groups: Mapping[str, Sequence[str]], seed: int, sizes: Mapping[str, Sequence[int]] = SIZES) -> list[Basket]:
    """Baskets of the assets in ``groups``, which are named as in ``world_markets``. No basket occurs twice.

    A basket of shares keeps to one market, and the markets take turns. A mixed one takes the classes in turn.
    """
    rng = np.random.default_rng(seed)
    pools = {group: [asset for asset in assets if asset != CASH_LIKE] for group, assets in groups.items()}
    markets = [pool for group, pool in pools.items() if group.endswith("_shares")]
    classes = {"shares": [asset for market in markets for asset in market]}
    classes |= {group: pool for group, pool in pools.items() if not group.endswith("_shares")}
    turns, baskets = cycle(markets), list[Basket]()
    for kind, wanted in sizes.items():
        for number, size in enumerate(wanted, 1):
            if kind == "shares":
                sources = [next(pool for pool in (next(turns) for _ in markets) if len(pool) >= size)]
            else:
                sources = list(classes.values()) if kind == "mixed" else [classes[kind]]
            assets = _new_assets(sources, size, {basket.assets for basket in baskets}, rng)
            baskets.append(Basket(f"{kind} {number}", kind, assets, _weights(size, rng)))
    return baskets


def describe(baskets: Sequence[Basket]) -> pd.DataFrame:
    """A row for each portfolio."""
    rows = {}
    for basket in baskets:
        size = len(basket.assets)
        band = next(name for name, most in SIZE_BANDS.items() if size <= most)
        for name, (side, weights) in zip(basket.portfolios, basket.weights.items(), strict=True):
            held = " ".join(f"{asset}={weight:.3f}" for asset, weight in zip(basket.assets, weights, strict=True))
            rows[name] = {"class": basket.kind, "assets": size, "size": band, "side": side, "weights": held}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("portfolio")


def _new_assets(
    pools: list[list[str]], size: int, taken: set[tuple[str, ...]], rng: np.random.Generator
) -> tuple[str, ...]:
    for _ in range(1000):
        shuffled = [rng.permutation(pools[at]).tolist() for at in rng.permutation(len(pools))]
        in_turn = [pool[turn] for turn in range(size) for pool in shuffled if turn < len(pool)]
        if len(in_turn) >= size and (assets := tuple(sorted(in_turn[:size]))) not in taken:
            return assets
    raise ValueError(f"the groups have too few assets for another basket of {size}")


def _weights(size: int, rng: np.random.Generator) -> dict[str, Array]:
    if size == 1:
        return {"long-only": np.ones(1), "short": -np.ones(1)}
    long, legs = rng.uniform(0.5, 1.5, (2, size))
    short = rng.permutation(size) < size // 2
    hedged = np.where(short, -legs / legs[short].sum(), legs / legs[~short].sum()) / 2
    return {"long-only": long / long.sum(), "long-short": hedged}
