"""How time and memory grow with the job. Each case runs in a process of its own."""

import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from peers import many_assets
from timing import medians, timed

import tailcast as tc


def _backtest(assets, days, draws):
    returns, model = many_assets(assets, 2000) / 100, tc.preset("evt-t-copula")
    tc.roll(model, returns.iloc[:, :2], days=2)
    seconds, _ = timed(partial(tc.roll, model, returns, days=days, draws=draws))
    # Linux only. The portable getrusage would report the parent's peak, which a child inherits.
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    return {"work": f"{assets} assets, {days:,} days, {draws:,} draws", "seconds": seconds, "megabytes": peak}


def growth():
    for case in ((5, 100, 5000), (5, 1000, 5000), (5, 100, 50_000), (50, 1000, 5000)):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            yield process.submit(_backtest, *case).result()


def _tailcast(line, env=None):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, "-m", "tailcast", *line.split()], cwd=folder, env=env, check=True, capture_output=True
        )


def _elapsed(*lines):
    """Median seconds on the clock, from starting Python to its exit."""
    return medians(*(partial(_tailcast, line) for line in lines), clock=time.perf_counter)


def commands():
    with tempfile.TemporaryDirectory() as cache:
        first, _ = timed(partial(_tailcast, "forecast", os.environ | {"NUMBA_CACHE_DIR": cache}), time.perf_counter)
    yield {"work": "tailcast forecast, first time (compiles)", "seconds": first}
    _tailcast("backtest --days 2")
    lines = ("forecast", "--help", "backtest --days 1000")
    for line, seconds in zip(lines, _elapsed(*lines), strict=True):
        yield {"work": f"tailcast {line}", "seconds": seconds}


def workers():
    three = "--model evt-t-copula --model dcc-copula --model cvine-evt"
    for work, models in {"the default model": "", "evt-t-copula, dcc-copula and cvine-evt": three}.items():
        _tailcast(f"backtest {models} --days 2")
        one, two = _elapsed(*(f"backtest {models} --jobs {jobs}" for jobs in (1, 2)))
        yield {"work": work, "--jobs 1": one, "--jobs 2": two, "ratio": one / two}
