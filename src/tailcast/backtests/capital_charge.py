"""Basel's capital for market risk, under the internal-models approach."""

import math
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import one_of, whole_number
from tailcast.backtests._hits import aligned, as_hits

#: For 0 to 10 or more hits in 250 days.
_MULTIPLIERS = {
    "basel": (3.0,) * 5 + (3.40, 3.50, 3.65, 3.75, 3.85, 4.0),
    "linear": (3.0,) * 5 + (3.2, 3.4, 3.6, 3.8, 4.0, 4.0),
}


def capital(
    var: Any, hits: Any, stressed_var: Any = None, *, multipliers: str = "basel", horizon: int = 10
) -> pd.Series:
    """Each day's capital, in the units of the VaR, from the 60th day on.

    Basel II asks for the larger of the latest VaR and a multiple of its mean over 60 days. The multiple is 3, and
    rises with the hits of the 250 days before. The stressed VaR of 2009 adds a second such term.

    Parameters
    ----------
    var, hits
        Daily one-day 99% VaR, each dated by the day that it is for, and its hits.
    stressed_var
        The VaR of today's portfolio in a year of stress: one number, or one for each day.
    multipliers
        ``"basel"``, or ``"linear"`` for steps of 0.2, as Sampid and Hasim print them.
    horizon
        VaR is scaled by the square root of this many days.
    """
    one_of("multipliers", multipliers, _MULTIPLIERS)
    values, _ = aligned(var, hits)
    counts = pd.Series(as_hits(hits)).rolling(250, min_periods=1).sum().shift(fill_value=0).clip(upper=10)
    multiple = np.array(_MULTIPLIERS[multipliers])[counts.astype(int)]
    terms = [values]
    if stressed_var is not None:
        terms.append(aligned(var, stressed_var if np.ndim(stressed_var) else np.full(len(values), stressed_var))[1])
    total = sum(np.maximum(term, multiple * pd.Series(term).rolling(60).mean().to_numpy()) for term in terms)
    index = var.index if isinstance(var, pd.Series) else None
    return pd.Series(total * math.sqrt(whole_number("horizon", horizon)), index, name="capital").iloc[59:]
