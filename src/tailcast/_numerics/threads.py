"""Keeping linear algebra on one thread."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (loaded first, so that its library is among those found)
from threadpoolctl import ThreadpoolController

_pools = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[Any]:
    """Threads gain nothing on matrices this small, and their number can change the last digits."""
    return _pools().limit(limits=1)
