# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Performance
#
# `make bench` measures everything on this page but the last table, and stores it in `data/benchmarks/`. It takes
# about 20 minutes; `make bench NAMES=garch` runs one part. The machine is a shared one, so a ratio can move
# by a tenth or more between runs. On a slower or busier machine, the times have been two or three times these.
# GARCH, the vine, the samplers, the default model and the growth of cost were timed while the other core was busy. That
# can slow a peer more than it slows us, so take the largest ratios as good to a factor of two.

# %% tags=["remove-input"]
import pandas as pd

from tailcast._resources import TABLES
from tailcast.reporting.tables import table


def stored(*names):
    parts = [pd.read_csv(TABLES / "benchmarks" / f"{name}.csv") for name in names]
    return pd.concat(parts).set_index("work").rename_axis(None)


ratios = stored("garch", "t_copula", "dcc", "vine", "posteriors")
print(*ratios["machine"].unique(), sep="\n")

# %% [markdown]
# ## What you wait for
#
# Each command runs the default model on the euro rates, and is timed from starting Python to its exit. The figures are
# seconds, and medians of three rounds. The last column is the CPU time over that of the first row, which any program
# that uses these two libraries pays.

# %% tags=["remove-input"]
commands = stored("commands")[["seconds", "cpu", "ratio"]]
table(commands.set_axis(["on the clock", "CPU", "ratio"], axis=1), ",.1f")

# %% [markdown]
# A model compiles its numerical code on its first use, and the command says so. A model that shares its parts with one
# that has already run needs little more; the two Bayesian models take longest. Compiled code is kept beside the
# package, or in `$NUMBA_CACHE_DIR`.
#
# Here is one worker against two, in seconds on the clock, on the full backtest of 5,912 days:

# %% tags=["remove-input"]
table(stored("workers")[["--jobs 1", "--jobs 2", "ratio"]], ".1f", {"ratio": ".2f"})

# %% [markdown]
# All the models of a backtest share one queue of blocks, and a finished model is tested and drawn while the workers go
# on. Two workers are still less than twice as fast, because they cannot share the start of Python, the comparison of
# the models or the writing of the files.
#
# ## Against other software
#
# Times are CPU time on one thread, after compiling. Ours and the peer's take turns in one process, and each figure
# is the median of three rounds. The vine's peer is so slow that it runs once.

# %% tags=["remove-input"]
formats = {"ratio": ",.1f"}
columns = ["against", "ours", "theirs", "unit", "ratio"]
table(ratios.query("basis == 'measured'")[columns], ".3g", formats)

# %% [markdown]
# - **GARCH** refits 200 windows of 1,000 DAX returns. On each, the benchmark checks that our likelihood is no lower
#   than at arch's estimates.
# - **The t copula** runs 1,000 days of the euro rates with 5,000 draws, refitting everything daily. The plain loop
#   of arch and SciPy is timed on 20 of those days, each warm-started from the day before.
# - **DCC** is fitted to 1,859 days, without standard errors: four stock indices, and 30 simulated assets. The peer
#   is the faster of multiarch and pymgarch. With four assets, about half of our time goes to the margins, each searched
#   from three starts to avoid a local peak. With 30, most goes to factorising each day's correlation matrix.
# - **The vine** runs 250 days of the MENA indices, at the preset's re-estimation intervals, so it selects its pair
#   copulas once and estimates them five times.
#
# The samplers' peers were **recorded** in R on the same data, not measured in this run. Their times are scaled by a
# cold arch fit, which took 0.058 s on their machine. Our time includes the warm-up, and the effective draws are
# those of the slowest parameter.

# %% tags=["remove-input"]
table(ratios.query("basis == 'recorded'")[columns], ".3g", formats)

# %% [markdown]
# ## The default model
#
# No other package has this model, so its peer is the first release of tailcast, which the benchmark takes from the
# repository's history. The backtest covers 1,000 days, and its CPU time is a median of three. The forecast is one whole
# command, on a file of simulated prices, with its peak memory.

# %% tags=["remove-input"]
table(stored("first_release")[columns[1:]], ".4g", formats)

# %% [markdown]
# ## How cost grows
#
# `evt-t-copula` on simulated returns, each case in a new process: CPU seconds, and peak memory (on Linux). The
# copula's work grows with the square of the number of assets, and the rest in proportion.

# %% tags=["remove-input"]
table(stored("growth")[["seconds", "megabytes"]], ",.1f", {"megabytes": ",.0f"})

# %% [markdown]
# ## The paper chapters
#
# These are seconds on the clock, as `make record` timed them on two cores, with the kernels already compiled. The
# slowest samples two-regime posteriors, for its tables and again for each bank in each year of its backtest.

# %% tags=["remove-input"]
seconds = pd.read_csv(TABLES / "benchmarks" / "chapters.csv", index_col=0)["seconds"]
table(pd.concat([seconds, pd.Series({"all five": seconds.sum()})]).rename("seconds"))

# %% [markdown]
# ## Where the speed comes from
#
# - Likelihoods and their derivatives are compiled loops, with a logarithm that the compiler can vectorise.
# - A GARCH search is one compiled call, and takes its gradient from two backward recursions. Each day's search starts
#   from the day before's optimum and curvature.
# - The t and chi-squared transforms are short series, tabulated from SciPy, with a relative error below $10^{-9}$.
# - A t copula's correlations are found by Fisher scoring. The pair copulas of C- and D-vines are fitted and simulated
#   by compiled loops; an R-vine is selected by pyvinecopulib, which is much slower.
# - A block of days shares one set of Sobol draws. Between refits, only the last step of a simulation is repeated.
# - The members of an ensemble share the portfolio's past returns, and the checks on them.
# - The samplers propose from a mixture fitted to the posterior, so most draws are nearly independent.
# - A kernel is optimised once, together with those that it calls, and a forecast imports only what it uses.
