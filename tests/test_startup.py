import gc
import os
import subprocess
import sys

import pytest

from tailcast._startup import COMPILING, announce_compiling, collector_paused, compiling_announced


@pytest.fixture
def python(tmp_path):
    """Runs Python with a cache of kernels that is empty at first, and leaves no temporary file."""
    (tmp_path / "temporary").mkdir()
    folders = {"NUMBA_CACHE_DIR": str(tmp_path / "kernels"), "TMPDIR": str(tmp_path / "temporary")}

    def run(*arguments):
        options = {"env": os.environ | folders, "cwd": tmp_path, "capture_output": True, "text": True, "check": True}
        return subprocess.run([sys.executable, *arguments], **options)

    yield run
    assert list((tmp_path / "kernels").rglob("*.nbc")) and not list((tmp_path / "temporary").glob("tailcast-*"))


def test_a_forecast_says_that_it_compiles_only_when_it_does(python):
    first, later = (python("-m", "tailcast", "forecast", "--model", "ewma") for _ in range(2))
    assert (first.stderr, later.stderr) == (COMPILING + "\n", "") and first.stdout == later.stdout


def test_the_workers_of_a_backtest_say_it_once_between_them(python):
    done = python("-m", "tailcast", "backtest", "--model", "ewma", "--days", "300", "--jobs", "2")
    assert done.stderr.count(COMPILING) == 1 and COMPILING not in done.stdout


def test_each_command_of_one_process_has_its_own_notice(capsys):
    for _ in range(2):
        with compiling_announced():
            announce_compiling()
            announce_compiling()
        announce_compiling()
        assert capsys.readouterr().err == COMPILING + "\n"


def test_the_collector_is_left_as_it_was_found():
    with pytest.raises(ZeroDivisionError), collector_paused():
        with collector_paused():
            pass
        assert not gc.isenabled()
        raise ZeroDivisionError
    assert gc.isenabled()
