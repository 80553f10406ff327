"""Checksums of source files, by which a stored result names the code that made it."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from tailcast._resources import PACKAGE


def source_files(without: tuple[str, ...] = ()) -> list[Path]:
    """The package's modules, less those whose path within it begins with one of these."""
    return [path for path in PACKAGE.rglob("*.py") if not path.relative_to(PACKAGE).as_posix().startswith(without)]


def checksum(paths: Iterable[Path], root: Path = PACKAGE) -> str:
    """Of the files' names below ``root``, and their contents. It is the same on every system."""
    summary = hashlib.sha256()
    for name, path in sorted((path.relative_to(root).as_posix(), path) for path in paths):
        summary.update(name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return summary.hexdigest()[:12]
