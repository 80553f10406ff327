"""Keeping compiled kernels between runs, for as long as all that went into them is unchanged.

Numba's own cache looks only at the file of the function that was called. The kernels that this one calls, and the
constants that any of them read, are compiled into it too, so after an upgrade it could run the old code.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import is_jitted

_DEFINES_KERNEL = re.compile(rb"\n *@kernel\b")


def keep_compiled(dispatcher: Any) -> None:
    """Give one compiled function this cache; no setting of numba's changes. With nowhere to write, it gets none."""
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _KernelCache(dispatcher.py_func)


class _KernelCache(FunctionCache):
    """Numba chooses the folder, and turns machine code into data and back."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _KernelFiles(Path(self.cache_path), function)

    def load_overload(self, signature: Any, target: Any) -> Any:
        # Numba would first import all that it knows how to compile. Machine code needs only the memory manager.
        rtsys.initialize(target)
        return self._load_overload(signature, target)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # A full disk costs the next run its compilation, and this one nothing.
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _KernelFiles:
    """A file for each kernel, signature and processor, which newer code replaces.

    Each file begins with a checksum of what it was made from. There is no index beside it, because two processes
    that compile at once can leave an index that points to the other's code.
    """

    def __init__(self, folder: Path, function: Any) -> None:
        self._folder, self._function = folder, function
        # Read now, since an upgrade may replace the files between their import and the first call.
        self._sources = _kernel_sources(function.__module__.partition(".")[0])

    def load(self, key: tuple[Any, ...]) -> Any:
        with suppress(OSError, EOFError, pickle.UnpicklingError), self._file(key).open("rb") as file:
            stamp = self._stamp()
            if file.read(len(stamp)) == stamp:
                return pickle.load(file)
        return None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        partial = self._folder / f"{uuid.uuid4().hex}.partial.nbc"
        try:
            partial.write_bytes(self._stamp() + dumps(compiled))
            partial.replace(self._file(key))
        finally:
            partial.unlink(missing_ok=True)

    def flush(self) -> None:
        for file in self._folder.glob(f"{self._name}.{'?' * 12}.nbc"):
            file.unlink(missing_ok=True)

    @property
    def _name(self) -> str:
        return f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"

    def _file(self, key: tuple[Any, ...]) -> Path:
        signature, processor = key[:2]
        variant = repr([list(map(str, signature)), processor, sys.implementation.cache_tag])
        return self._folder / f"{self._name}.{hashlib.sha256(variant.encode()).hexdigest()[:12]}.nbc"

    def _stamp(self) -> bytes:
        made_from = [self._sources, numba.__version__, np.__version__, *_constants(self._function, set())]
        return hashlib.sha256(repr(made_from).encode()).digest()


@cache
def _kernel_sources(package: str) -> str:
    """A checksum of the package's files that define kernels, and of the two that say how they are compiled."""
    texts = [Path(__file__).with_name(name).read_bytes() for name in ("compiler.py", Path(__file__).name)]
    for root in getattr(sys.modules[package], "__path__", ()):
        for folder, _, names in sorted(os.walk(root)):
            modules = sorted(name for name in names if name.endswith(".py") and not name.startswith("."))
            texts += filter(_DEFINES_KERNEL.search, (Path(folder, name).read_bytes() for name in modules))
    return hashlib.sha256(b"\0".join(texts)).hexdigest()


def _constants(function: Any, seen: set[Any]) -> Iterator[tuple[str, Any]]:
    """The values that compiling freezes into a kernel and those that it calls, wherever they were defined."""
    names, package = sorted(set(_names_in(function.__code__))), function.__module__.partition(".")[0]
    scopes = [function.__globals__]
    for scope in scopes:
        for name in filter(scope.__contains__, names):
            value = scope[name]
            if is_jitted(value):
                if value not in seen:
                    seen.add(value)
                    yield from _constants(value.py_func, seen)
            elif isinstance(value, ModuleType):
                if value.__name__.partition(".")[0] == package and all(vars(value) is not known for known in scopes):
                    scopes.append(vars(value))
            else:
                yield name, _frozen(value)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _frozen(value: Any) -> Any:
    """Something whose ``repr`` holds every digit of a value, and no address."""
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", None), [_frozen(item) for item in value]
    if isinstance(value, int | float | complex | str | bytes):
        return value
    return getattr(value, "__name__", None), getattr(value, "_fields", None)
