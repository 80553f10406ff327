"""Independent pieces of a chapter's work, done side by side."""

import warnings
from collections.abc import Callable, Iterable
from typing import TypeVar

from joblib import Parallel, delayed

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def on_two_cores(function: Callable[[_Key], _Value], keys: Iterable[_Key]) -> dict[_Key, _Value]:
    """``{key: function(key) for key in keys}``, in the two processes that a rolling run with ``jobs=2`` also uses."""
    keys, results = list(keys), {}
    done = Parallel(2, batch_size=1, max_nbytes=None)(delayed(_with_warnings)(function, key) for key in keys)
    for key, (value, caught) in zip(keys, done, strict=True):
        results[key] = value
        # Issued here, where the chapter's filters apply and its reader can see them.
        for warning in caught:
            warnings.warn(warning, stacklevel=2)
    return results


def _with_warnings(function: Callable[[_Key], _Value], key: _Key) -> tuple[_Value, list[Warning | str]]:
    with warnings.catch_warnings(record=True) as caught:
        return function(key), [one.message for one in caught]
