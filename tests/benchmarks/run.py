"""Run the benchmarks, and store their figures in data/benchmarks/.

Usage: python tests/benchmarks/run.py [NAME]...
"""

import os
import platform
import re
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

os.environ.update(
    dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
)
sys.path.append(str(Path(__file__).parents[1]))

import pandas as pd
import peers
import release
import scaling
import waiting
from llvmlite.binding import get_host_cpu_name

FOLDER = Path(__file__).parents[2] / "data" / "benchmarks"
SUITES = [peers.garch, peers.t_copula, peers.dcc, peers.vine, peers.posteriors]
SUITES += [release.first_release, scaling.growth, waiting.commands, waiting.workers]


def machine():
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("numba", "arch", "pyvinecopulib", "multiarch", "pymgarch")
    )
    processor = f"{named[1] if named else platform.processor()} ({get_host_cpu_name()})"
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}; Python {platform.python_version()}, {libraries}"


def main(names):
    suites = {suite.__name__: suite for suite in SUITES}
    if unknown := set(names) - set(suites):
        sys.exit(f"there is no benchmark {', '.join(unknown)}; choose from {', '.join(suites)}")
    warnings.simplefilter("ignore")
    FOLDER.mkdir(exist_ok=True)
    for name in names or suites:
        table = pd.DataFrame(suites[name]())
        print(table.to_string(index=False, float_format="{:.4g}".format), end="\n\n", flush=True)
        table.assign(machine=machine()).to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.4g")


if __name__ == "__main__":
    main(sys.argv[1:])
