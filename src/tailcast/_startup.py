"""What a process does about the wait before its first forecast."""

import atexit
import gc
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

COMPILING = "Compiling numerical code on its first use; later runs will start sooner."

#: Names a file that exists until the user has been told. Workers inherit the name, and only one process can remove it.
_UNTOLD = "_TAILCAST_UNTOLD"


def spare_the_collector() -> None:
    """For a process that is ours alone: look for garbage seldom, and not at all on the way out.

    Python's defaults would search the libraries' many lasting objects again and again as they load.
    """
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For compiling, which makes so many lasting objects that looking for garbage among them is a waste."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@contextmanager
def compiling_announced() -> Iterator[None]:
    """Within this, the first process to compile a kernel says so: this one, or a worker that it starts."""
    with ExitStack() as undo:
        with suppress(OSError):
            descriptor, name = tempfile.mkstemp(prefix="tailcast-")
            os.close(descriptor)
            os.environ[_UNTOLD] = name
            undo.callback(os.environ.pop, _UNTOLD, None)
            undo.callback(_removed, name)
        yield


def announce_compiling() -> None:
    if _UNTOLD in os.environ and _removed(os.environ[_UNTOLD]) and sys.stderr is not None:
        with suppress(OSError):
            # On a terminal, a progress bar may hold the line. It draws itself again on the next.
            erase = f"\r{' ' * (shutil.get_terminal_size().columns - 1)}\r" * sys.stderr.isatty()
            print(erase + COMPILING, file=sys.stderr, flush=True)


def _removed(name: str) -> bool:
    try:
        Path(name).unlink()
    except OSError:
        return False
    return True
