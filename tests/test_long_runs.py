"""Interrupted runs and clusters, with real processes."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from joblib import Parallel
from joblib.externals.loky import get_reusable_executor
from support import rates

import tailcast as tc
from tailcast.cli import main
from tailcast.forecasting import _workers
from tailcast.forecasting.folder import BlockFiles

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

COMMAND = ["backtest", "--model", "evt-t-copula", "--days", "600", "--window", "250", "--draws", "1000"]
BLOCKS = 12


@contextmanager
def started(*arguments):
    # A shell's background job inherits an ignored Ctrl-C.
    process = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def blocks(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("blocks/*/*.json")}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    assert main([*COMMAND, "--out", str(folder)]) == 0
    return (folder / "forecasts.csv").read_bytes()


@pytest.mark.parametrize(("stop", "status", "jobs"), [("SIGINT", 1, "1"), ("SIGKILL", -9, "2")])
def test_an_interrupted_run_resumes_to_the_same_numbers(stop, status, jobs, undisturbed, tmp_path, capsys):
    with started("tailcast", *COMMAND, "--out", tmp_path) as process:
        wait_for(lambda: len(blocks(tmp_path)) >= 2)
        process.send_signal(signal.SIGSTOP)
        assert main([*COMMAND, "--seed", "2", "--out", str(tmp_path), "--overwrite"]) == 2
        assert "is in use" in capsys.readouterr().err
        process.send_signal(getattr(signal, stop))
        process.send_signal(signal.SIGCONT)
        assert process.wait(60) == status
    kept = blocks(tmp_path)
    assert len(kept) < BLOCKS and not (tmp_path / "forecasts.csv").exists()
    assert main([*COMMAND, "--out", str(tmp_path), "--jobs", jobs]) == 0
    assert kept.items() <= blocks(tmp_path).items()
    assert (tmp_path / "forecasts.csv").read_bytes() == undisturbed


def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(undisturbed, tmp_path, monkeypatch, capsys):
    from distributed import Client

    contact, folder = tmp_path / "scheduler.json", tmp_path / "run"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        stack.enter_context(started("distributed.cli.dask_scheduler", *local, "--port", 0, "--scheduler-file", contact))
        wait_for(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = ["distributed.cli.dask_worker", address, *local, "--no-nanny", "--nthreads", 1]
        doomed, _ = (stack.enter_context(started(*worker)) for _ in range(2))
        with Client(address) as client:
            client.wait_for_workers(2)
        with monkeypatch.context() as patch:
            patch.setattr(_workers, "CODE", "0.1.0+000000000000")
            assert main([*COMMAND, "--scheduler", address, "--out", str(folder)]) == 2
        assert "2 Dask worker(s) run other code" in capsys.readouterr().err and not blocks(folder)
        run = stack.enter_context(started("tailcast", *COMMAND, "--scheduler", address, "--out", folder))
        wait_for(lambda: len(blocks(folder)) >= 2)
        doomed.kill()
        assert len(blocks(folder)) < BLOCKS and run.wait(300) == 0
    assert (folder / "forecasts.csv").read_bytes() == undisturbed


def test_a_killed_worker_ends_in_advice_on_resuming(undisturbed, tmp_path, monkeypatch, capsys):
    save = BlockFiles.save

    def save_and_kill(files, number, result):
        save(files, number, result)
        if len(blocks(tmp_path)) == 1:
            os.kill(next(iter(get_reusable_executor(reuse=True)._processes)), signal.SIGKILL)

    with monkeypatch.context() as patch:
        patch.setattr(BlockFiles, "save", save_and_kill)
        assert main([*COMMAND, "--out", str(tmp_path), "--jobs", "2"]) == 1
    assert "give the same command again" in capsys.readouterr().err
    assert main([*COMMAND, "--out", str(tmp_path)]) == 0
    assert (tmp_path / "forecasts.csv").read_bytes() == undisturbed


@pytest.mark.parametrize(("days", "jobs", "workers"), [(100, 5, 2), (100, 1, 1), (50, -1, 1), (200, 3, 3)])
def test_there_are_no_more_workers_than_blocks(days, jobs, workers, monkeypatch):
    asked = []
    monkeypatch.setattr("joblib.Parallel", lambda n, **options: asked.append(n) or Parallel(1, **options))
    tc.roll(tc.preset("ewma"), rates(), 100, days=days, jobs=jobs)
    assert asked == [workers]


def test_models_that_share_workers_give_the_same_files_as_on_one(tmp_path):
    command = ["backtest", "--model", "ewma", "--model", "historical", "--days", "120", "--window", "100"]
    for jobs in "12":
        assert main([*command, "--jobs", jobs, "--out", str(tmp_path / jobs)]) == 0
    for name in ("forecasts.csv", "tests.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
    one, two = (re.findall(r"base64,[^\"]+", (tmp_path / jobs / "report.html").read_text("utf-8")) for jobs in "12")
    assert len(one) == 2 and one == two


def test_a_worker_refuses_a_block_from_other_code():
    with pytest.raises(tc.InputError, match="runs other code"):
        _workers._run_with("0.1.0+000000000000", 0, None)
