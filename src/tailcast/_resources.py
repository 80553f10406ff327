"""Where the project's own tables are: the catalogue of sources and the printed numbers."""

from pathlib import Path

PACKAGE = Path(__file__).parent
_IN_WHEEL = PACKAGE / "_tables"

TABLES = _IN_WHEEL if _IN_WHEEL.is_dir() else PACKAGE.parents[1] / "data"
