"""How time and memory grow with the job. Each case runs in a process of its own."""

import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from peers import many_assets
from timing import timed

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
