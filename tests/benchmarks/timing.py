"""How the benchmarks measure."""

import statistics
import time

REPEATS = 3


def timed(work, clock=time.process_time):
    """The seconds taken, by default of this process's CPU time, and the result."""
    began = clock()
    result = work()
    return clock() - began, result


def medians(*works, repeats=REPEATS, clock=time.process_time):
    """The median seconds of each. They take turns, so that a busy spell hits all alike."""
    rounds = [[timed(work, clock)[0] for work in works] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def row(work, peer, ours, theirs, unit, basis="measured"):
    """``ours`` and ``theirs`` are costs, so the ratio says how many times faster we are."""
    # The first release's performance page selects a column named target from the stored tables.
    values = {"ours": ours, "theirs": theirs, "unit": unit, "ratio": theirs / ours, "target": None, "basis": basis}
    return {"work": work, "against": peer, **values}
