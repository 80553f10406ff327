"""The result that every statistical test returns."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

from scipy import special


@dataclass(frozen=True)
class TestResult:
    """A test's statistic and p-value. Where the test is undefined both are NaN, and ``reason`` says why."""

    #: Tells pytest that this is not a class of tests.
    __test__: ClassVar[bool] = False

    statistic: float
    pvalue: float
    reason: str = ""

    @classmethod
    def chi_squared(cls, statistic: float, degrees: int) -> Self:
        """From a statistic that is chi-squared under the null hypothesis."""
        statistic = max(float(statistic), 0.0)
        return cls(statistic, float(special.chdtrc(degrees, statistic)))

    @classmethod
    def undefined(cls, reason: str) -> Self:
        """For a sample on which the test cannot be computed."""
        return cls(math.nan, math.nan, reason)
