"""Today's default model against that of the first release, which is taken from the repository's history."""

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from peers import many_assets
from processes import python
from timing import REPEATS, row

ROOT = Path(__file__).parents[2]
RELEASE = "9f4d1c9"

_BACKTEST = """
import time
import tailcast as tc

model, returns = tc.preset("ensemble"), tc.datasets.load("ecb_rates")
tc.roll(model, returns, days=30)
began = time.process_time()
tc.roll(model, returns, days=1000)
print(time.process_time() - began)
"""
# Linux only. The portable getrusage would report the parent's peak, which a child inherits.
_FORECAST = """
import atexit, re, sys
from pathlib import Path
from tailcast.cli import main

atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]))
sys.exit(main())
"""


def _unpack(folder):
    archive = subprocess.run(["git", "archive", RELEASE, "src", "data"], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def _write_prices(path, assets):
    prices = 100 * np.exp(many_assets(assets, 1001).cumsum() / 100)
    prices.set_axis(pd.bdate_range("2020-01-01", periods=len(prices), name="date")).to_csv(path)


def _milliseconds_a_day(tree):
    return float(python("-c", _BACKTEST, PYTHONPATH=str(tree / "src"))[1])


def _forecast(tree, prices):
    """CPU seconds and peak megabytes."""
    cost, output = python("-c", _FORECAST, "forecast", str(prices), PYTHONPATH=str(tree / "src"))
    return cost.cpu, int(output.split()[-1]) / 1024


def first_release():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _unpack(folder)
        trees, few, many = (ROOT, folder), folder / "few.csv", folder / "many.csv"
        rounds = [[_milliseconds_a_day(tree) for tree in trees] for _ in range(REPEATS)]
        yield row("A backtest of the euro rates", RELEASE, *np.median(rounds, axis=0), "ms a day")
        _write_prices(few, 10)
        _write_prices(many, 500)
        for tree in trees:
            # Whatever a forecast needs is compiled here, and not timed.
            _forecast(tree, few)
        seconds, megabytes = zip(*(_forecast(tree, many) for tree in trees), strict=True)
        yield row("A forecast for 500 assets, time", RELEASE, *seconds, "s")
        yield row("A forecast for 500 assets, memory", RELEASE, *megabytes, "MB")
