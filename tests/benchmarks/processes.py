"""What a new Python process costs, from its start to its exit. It needs a Unix system."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import numpy as np
from timing import REPEATS


class Cost(NamedTuple):
    clock: float
    cpu: float


def python(*arguments, **environment):
    """Run Python in an empty folder. The result is its cost and its standard output."""
    with tempfile.TemporaryDirectory() as folder:
        began, before = time.perf_counter(), os.times()
        done = subprocess.run(
            [sys.executable, *arguments], cwd=folder, env=os.environ | environment, capture_output=True, text=True
        )
        after = os.times()
    if done.returncode:
        sys.exit(done.stderr)
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - began, cpu), done.stdout


def tailcast(line, **environment):
    return python("-m", "tailcast", *line.split(), **environment)[0]


def median_costs(*works):
    """The median cost of each. They take turns, so that a busy spell hits all alike."""
    rounds = [[work() for work in works] for _ in range(REPEATS)]
    return [Cost(*costs) for costs in np.median(rounds, axis=0)]
