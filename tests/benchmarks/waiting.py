"""How long the command line keeps its user waiting."""

import tempfile
from functools import partial

from processes import median_costs, python, tailcast


def _imports():
    return python("-c", "import pandas, scipy.stats")[0]


def _first_forecast():
    with tempfile.TemporaryDirectory() as cache:
        return tailcast("forecast", NUMBA_CACHE_DIR=cache)


def commands():
    lines = ("forecast", "--help", "backtest --days 1000")
    works = {"importing pandas and scipy.stats": _imports, "tailcast forecast, first time (compiles)": _first_forecast}
    works |= {f"tailcast {line}": partial(tailcast, line) for line in lines}
    tailcast("forecast")
    tailcast("backtest --days 30")
    costs = median_costs(*works.values())
    for work, cost in zip(works, costs, strict=True):
        yield {"work": work, "seconds": cost.clock, "cpu": cost.cpu, "ratio": cost.cpu / costs[0].cpu}


def workers():
    three = "--model evt-t-copula --model dcc-copula --model cvine-evt"
    for work, models in {"the default model": "", "evt-t-copula, dcc-copula and cvine-evt": three}.items():
        tailcast(f"backtest {models} --days 30")
        one, two = median_costs(*(partial(tailcast, f"backtest {models} --jobs {jobs}") for jobs in (1, 2)))
        yield {"work": work, "--jobs 1": one.clock, "--jobs 2": two.clock, "ratio": one.clock / two.clock}
