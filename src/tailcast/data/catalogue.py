"""The source files of the paper data: where they come from, and where they are kept."""

import csv
import hashlib
import json
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from platformdirs import user_cache_dir

from tailcast._resources import TABLES
from tailcast.errors import InputError

FOLDER_VARIABLE = "TAILCAST_DATA"
FOLDER_FORMAT = 1
_MARKER = "tailcast-data.json"

TERMS = (
    "These files are third parties' copies of market data that belong to vendors. A repository's licence\n"
    "does not cover those prices, and several repositories state none. tailcast grants no right to them:\n"
    "check that your use is allowed, and do not pass them on."
)


@dataclass(frozen=True)
class Source:
    """One file, pinned by repository, commit and checksum."""

    key: str
    repo: str
    commit: str
    path: str
    sha256: str
    layout: str
    origin: str
    licence: str

    def location(self, folder: Path) -> Path:
        return folder / self.repo.replace("/", "+") / self.path

    def state(self, folder: Path) -> str:
        """``present``, ``missing`` or ``damaged``."""
        location = self.location(folder)
        if not location.is_file():
            return "missing"
        return "present" if hashlib.sha256(location.read_bytes()).hexdigest() == self.sha256 else "damaged"


@cache
def sources() -> dict[str, Source]:
    with (TABLES / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return {row["key"]: Source(**row) for row in rows}


def data_folder() -> Path:
    """``$TAILCAST_DATA``, or the user's cache folder. A folder with no marker file has format 1."""
    folder = Path(os.environ.get(FOLDER_VARIABLE) or user_cache_dir("tailcast")).expanduser()
    marker = folder / _MARKER
    if marker.is_file():
        try:
            version = json.loads(marker.read_text(encoding="utf-8"))["format"]
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{marker} is damaged; delete it and run `tailcast data fetch`") from error
        if version != FOLDER_FORMAT:
            raise InputError(f"{folder} has format {version}, which needs a newer tailcast")
    return folder


def mark_format(folder: Path) -> None:
    marker = folder / _MARKER
    if not marker.exists():
        marker.write_text(json.dumps({"format": FOLDER_FORMAT}) + "\n", encoding="utf-8")
