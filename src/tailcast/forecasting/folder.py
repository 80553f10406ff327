"""A run folder: the settings of one backtest or evaluation, its finished blocks and its results.

One process has a folder at a time, and it removes or replaces only what tailcast wrote there.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from tailcast import __version__
from tailcast._checks import day_name
from tailcast._files import half_written, is_plain_file, write_atomically
from tailcast.errors import InputError
from tailcast.forecasting._block_files import BlockFiles as BlockFiles
from tailcast.forecasting._code import CODE
from tailcast.forecasting._manifest import FORMAT as FORMAT
from tailcast.forecasting._manifest import MANIFEST, Manifest, digest

RESULTS = ("forecasts.csv", "tests.csv", "report.html")
_BLOCKS = "blocks"
_LOCK = ".tailcast.lock"


def fingerprint(returns: pd.DataFrame) -> str:
    """A checksum of the assets, dates and values."""
    index = returns.index
    days = index.strftime("%Y-%m-%d") if isinstance(index, pd.DatetimeIndex) else map(day_name, index)
    labels = json.dumps([list(returns.columns), list(days)])
    return hashlib.sha256(labels.encode() + np.ascontiguousarray(returns, dtype="<f8").tobytes()).hexdigest()


@dataclass(eq=False)
class RunFolder:
    path: Path
    manifest: Manifest = field(default_factory=lambda: Manifest("backtest", {}, CODE))
    _lock: Any = field(default=None, repr=False)

    @classmethod
    def open(cls, path: Path, settings: dict[str, Any], *, overwrite: bool = False, command: str = "backtest") -> Self:
        """Make the folder, or reopen it if it holds this very run. It is locked until the ``with`` block ends."""
        folder = cls(path, Manifest(command, json.loads(json.dumps(settings)), CODE))
        if os.path.lexists(path) and not path.is_dir():
            raise InputError(f"{path} is a file; --out needs a folder")
        if not (path / _LOCK).exists():
            # A refusal is to leave nothing behind, not even the lock's file.
            folder._admit(overwrite)
        folder._take_lock()
        try:
            earlier = folder._admit(overwrite)
            # An interrupted command resumes when it is given again, even if --overwrite is part of it.
            if earlier and (not overwrite or earlier == folder.manifest):
                folder.manifest = earlier
            else:
                folder._replace(earlier)
        except BaseException:
            folder.close()
            raise
        return folder

    def close(self) -> None:
        if self._lock is not None:
            self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def from_other_code(self) -> bool:
        return (self.manifest.code, self.manifest.tailcast) != (CODE, __version__)

    def start_afresh(self) -> None:
        """Drop what other code has computed of this run."""
        earlier, self.manifest = self.manifest, Manifest(self.manifest.command, self.manifest.settings, CODE)
        self._replace(earlier)

    def write(self, name: str, text: str) -> None:
        self.write_all({name: text})

    def write_all(self, texts: Mapping[str, str]) -> None:
        """Write results, by name."""
        self._check_still_ours()
        self._refuse_strangers(self._strangers(texts, self.manifest))
        new = {name: [digest(text.encode())] for name, text in texts.items()}
        # Whenever a crash comes, each file is one that the manifest knows.
        self._record({name: self.manifest.files.get(name, []) + checksums for name, checksums in new.items()})
        for name, text in texts.items():
            write_atomically(self.path / name, text)
        self._record(new)
        self.sweep()

    def checkpoints(self, model: str) -> BlockFiles:
        """The blocks that this code makes."""
        origin = {"run": self.manifest.identity, "code": CODE}
        return BlockFiles(self.path / _BLOCKS / model, origin, self._check_still_ours)

    def earlier_blocks(self, model: str) -> BlockFiles:
        """The blocks of the code that began the run, for reading."""
        code = self.manifest.code
        origin = None if code is None else {"run": self.manifest.identity, "code": code}
        return BlockFiles(self.path / _BLOCKS / model, origin)

    def sweep(self) -> None:
        """Remove what a killed writer left half written."""
        for leftover in half_written(self.path, "|".join(map(re.escape, (*RESULTS, MANIFEST)))):
            leftover.unlink()
        for place in _block_folders(self.path, self.manifest)[1:]:
            BlockFiles(place).sweep()

    def _take_lock(self) -> None:
        file = self.path / _LOCK
        if os.path.lexists(file) and not is_plain_file(file):
            self._refuse_strangers([_LOCK])
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            # The system releases this lock when its holder ends, however that happens, and not while it is paused.
            self._lock = FileLock(file, timeout=0)
            self._lock.acquire()
        except Timeout:
            raise InputError(
                f"{self.path} is in use by another tailcast command, which is running or paused. "
                "Wait for it or stop it, or choose another --out."
            ) from None
        except (PermissionError, NotADirectoryError, FileExistsError) as error:
            raise InputError(f"cannot write to {self.path}: {error.strerror}. Choose another --out.") from error

    def _admit(self, overwrite: bool) -> Manifest | None:
        """The folder's manifest, unless the folder must be refused. Only the last refusal has --overwrite as a cure."""
        wanted, earlier = self.manifest, Manifest.read(self.path)
        backtest, held_backtest = wanted.command == "backtest", earlier is not None and earlier.command == "backtest"
        if held_backtest and not backtest:
            raise InputError(f"{self.path} holds a backtest, whose results would be lost. Choose another --out.")
        strangers = self._strangers(RESULTS if backtest else RESULTS[1:], earlier)
        if earlier and held_backtest:
            places = dict.fromkeys(_block_folders(self.path, wanted) + _block_folders(self.path, earlier))
            odd = [place for place in places if place.is_symlink() or (place.exists() and not place.is_dir())]
            strangers += [place.relative_to(self.path).as_posix() for place in odd]
        elif backtest and os.path.lexists(self.path / _BLOCKS):
            strangers.append(_BLOCKS)
        self._refuse_strangers(strangers)
        if earlier and not overwrite and earlier.identity != wanted.identity:
            same_kind = earlier.command == wanted.command
            how = f"differs in {', '.join(earlier.differences(wanted.settings))}" if same_kind else "is an evaluation"
            raise InputError(
                f"{self.path} holds another run (it {how}). Choose another --out, or pass --overwrite to replace it."
            )
        return earlier

    def _strangers(self, names: Iterable[str], manifest: Manifest | None) -> list[str]:
        present = [name for name in names if os.path.lexists(self.path / name)]
        return [name for name in present if not (manifest and manifest.wrote(self.path / name))]

    def _refuse_strangers(self, names: list[str]) -> None:
        if names:
            has, them = ("has", "it") if len(names) == 1 else ("have", "them")
            raise InputError(
                f"{self.path} holds {', '.join(names)}, which tailcast did not write, or which {has} been changed "
                f"since. tailcast will not replace {them}: move {them} away, or choose another --out."
            )

    def _replace(self, earlier: Manifest | None) -> None:
        # The manifest goes last, so that an interrupted clearing cannot leave files that nobody owns.
        if earlier:
            for name in RESULTS:
                if earlier.wrote(self.path / name):
                    (self.path / name).unlink()
            for place in _block_folders(self.path, earlier)[1:]:
                BlockFiles(place).clear()
            if earlier.command == "backtest":
                with suppress(OSError):
                    (self.path / _BLOCKS).rmdir()
        self.manifest.write(self.path)

    def _record(self, files: dict[str, list[str]]) -> None:
        self.manifest = replace(self.manifest, files=self.manifest.files | files, format=FORMAT)
        self.manifest.write(self.path)

    def _check_still_ours(self) -> None:
        """A lock is lost with its file, if the folder is deleted and made again under a running command."""
        now = Manifest.read(self.path)
        if now is None or (now.identity, now.code) != (self.manifest.identity, self.manifest.code):
            raise InputError(f"{self.path} was removed or given to another run while this one was working in it")


def _block_folders(path: Path, manifest: Manifest) -> list[Path]:
    """``blocks``, and then each model's folder within it."""
    models = manifest.settings.get("models", []) if manifest.command == "backtest" else []
    return [path / _BLOCKS, *(path / _BLOCKS / name for name in models if re.fullmatch(r"\w[\w.-]*", str(name)))]
