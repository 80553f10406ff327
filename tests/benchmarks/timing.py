"""How the benchmarks measure."""

import statistics
import time

REPEATS = 3


def cpu_seconds(work):
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def medians(*works, repeats=REPEATS):
    """The median CPU seconds of each. They take turns, so that a busy spell hits all alike."""
    rounds = [[cpu_seconds(work)[0] for work in works] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def row(work, peer, ours, theirs, unit, target=None, basis="measured"):
    """``ours`` and ``theirs`` are costs, so the ratio says how many times faster we are."""
    values = {"ours": ours, "theirs": theirs, "unit": unit, "ratio": theirs / ours, "target": target, "basis": basis}
    return {"work": work, "against": peer, **values}
