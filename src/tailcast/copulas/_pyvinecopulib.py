"""pyvinecopulib, imported on first use. It loads pyplot, which would delay every command and every worker."""

from typing import Any


def __getattr__(name: str) -> Any:
    # The import system asks a module for names such as __path__.
    if name.startswith("__"):
        raise AttributeError(name)
    import pyvinecopulib

    return getattr(pyvinecopulib, name)
