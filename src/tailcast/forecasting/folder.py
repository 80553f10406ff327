"""A run folder: the settings of one backtest, its finished blocks and its results."""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from tailcast import __version__
from tailcast._checks import day_name
from tailcast._files import PARTIAL_SUFFIX, write_atomically
from tailcast.errors import InputError
from tailcast.forecasting._blocks import BlockResult

FORMAT = 1
MANIFEST = "run.json"
RESULTS = ("forecasts.csv", "tests.csv", "report.html")
_BLOCKS = "blocks"


def fingerprint(returns: pd.DataFrame) -> str:
    """A checksum of the assets, dates and values."""
    labels = json.dumps([list(returns.columns), [day_name(day) for day in returns.index]])
    return hashlib.sha256(labels.encode() + np.ascontiguousarray(returns, dtype="<f8").tobytes()).hexdigest()


@dataclass(frozen=True)
class RunFolder:
    path: Path

    @classmethod
    def open(cls, path: Path, settings: dict[str, Any], *, overwrite: bool = False) -> Self:
        """Make the folder, or reopen it if it holds this very run. Files that are not a run's are left alone."""
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file; --out needs a folder")
        folder, settings = cls(path), json.loads(json.dumps(settings))
        if overwrite:
            folder._clear()
        elif obstacle := folder._obstacle(settings):
            raise InputError(f"{path} {obstacle}. Choose another --out, or pass --overwrite to replace it.")
        path.mkdir(parents=True, exist_ok=True)
        if not (path / MANIFEST).exists():
            manifest = {"format": FORMAT, "tailcast": __version__, "settings": settings}
            folder.write(MANIFEST, json.dumps(manifest, indent=2) + "\n")
        return folder

    def write(self, name: str, text: str) -> None:
        write_atomically(self.path / name, text)

    def checkpoints(self, model: str) -> "BlockFiles":
        return BlockFiles(self.path / _BLOCKS / model)

    def sweep(self) -> None:
        """Remove what a killed writer left half written."""
        for leftover in (
            *self.path.glob(f".*{PARTIAL_SUFFIX}"),
            *self.path.glob(f"{_BLOCKS}/*/.*{PARTIAL_SUFFIX}"),
        ):
            leftover.unlink(missing_ok=True)

    def _obstacle(self, settings: dict[str, Any]) -> str | None:
        if not (self.path / MANIFEST).exists():
            strangers = [name for name in (*RESULTS, _BLOCKS) if (self.path / name).exists()]
            return f"already holds {', '.join(strangers)} of unknown origin" if strangers else None
        try:
            manifest = json.loads((self.path / MANIFEST).read_text(encoding="utf-8"))
            if manifest["format"] != FORMAT:
                return f"has format {manifest['format']}, which needs a newer tailcast"
            stored = dict(manifest["settings"])
        except (ValueError, KeyError, TypeError):
            return f"holds a {MANIFEST} that is damaged or is not tailcast's"
        differing = [name for name in settings if stored.get(name) != settings[name]]
        return f"holds another run (it differs in {', '.join(differing)})" if differing else None

    def _clear(self) -> None:
        # The manifest goes last, so that an interrupted clearing cannot leave blocks that nobody owns.
        for name in RESULTS:
            (self.path / name).unlink(missing_ok=True)
        if (self.path / _BLOCKS).exists():
            shutil.rmtree(self.path / _BLOCKS)
        (self.path / MANIFEST).unlink(missing_ok=True)


@dataclass(frozen=True)
class BlockFiles:
    """One model's finished blocks. JSON keeps every digit of a float."""

    path: Path

    def load(self, number: int) -> BlockResult | None:
        """``None`` if the block is absent or unreadable; it is then computed again."""
        try:
            stored = json.loads(self._file(number).read_text(encoding="utf-8"))
            return BlockResult(np.array(stored["risk"], dtype=float), list(stored["status"]))
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None

    def save(self, number: int, result: BlockResult) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        write_atomically(self._file(number), json.dumps({"risk": result.risk.tolist(), "status": result.status}))

    def _file(self, number: int) -> Path:
        return self.path / f"{number:05}.json"
