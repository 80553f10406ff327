"""Where the project's own tables are: the catalogue of sources and the printed numbers."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_IN_WHEEL = _PACKAGE / "_tables"

TABLES = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parents[1] / "data"
