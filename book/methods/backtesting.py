# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Backtesting and its power
#
# **Aims.** Test a series of VaR forecasts, learn how little a passed test proves, and rank models by a score.
#
# **Prerequisites.** {doc}`losses`, {doc}`volatility`, and the size and power of a test.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from scipy import stats

import tailcast as tc
from tailcast import backtests
from tailcast.reporting import plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import backtest_table, confidence_set_table
from tailcast.reporting.tables import p_value, table

# %% [markdown]
# ## The tests
#
# If every forecast is right, the hits are independent, and each day has one with the chance $p = 1 - q$. With $x$ hits
# in $n$ days, {cite:t}`kupiec1995` tests their number by a likelihood ratio, which is about $\chi^2_1$:
#
# $$
# \text{LR} = 2 \Bigl[x \log \frac{x}{np} + (n - x) \log \frac{n - x}{n - np}\Bigr].
# $$
#
# {cite:t}`christoffersen1998` tests whether a hit makes another more likely on the next day. The sum of the two
# statistics is the joint test. The dynamic quantile test {cite:p}`engle2004` asks if earlier hits or the VaR itself
# predict a hit. For ES, {cite:t}`acerbi2014` compare the losses on hit days with what was forecast.
#
# ## Simulate and recover
#
# Draw hits at a known rate, and count how often Kupiec's test rejects a 99% VaR at the 5% level. At a true rate of 1%
# that share is the test's size. At any other it is the power.

# %%
rng = np.random.default_rng(1)


def rejections(days, rate):
    low, high = backtests.acceptance_region(days, 0.99)
    counts = rng.binomial(days, rate, 100_000)
    return np.mean((counts < low) | (counts > high))


power = pd.DataFrame(
    {
        f"{days:,} days": {
            f"{rate:.1%}": rejections(days, rate)
            for rate in (0.005, 0.01, 0.015, 0.02, 0.03)
        }
        for days in (250, 1000, 2500)
    }
)
quote(size=f"{power.iloc[1, 0]:.0%}", power=f"{power.iloc[3, 0]:.0%}")
table(power.rename_axis("true hit rate"), ".0%")

# %% [markdown]
# Over one year the test rejects {glue:text}`size` of correct models, not 5%, because counts are whole numbers;
# `kupiec(hits, exact=True)` mends that. And it catches a model with twice too many hits only {glue:text}`power` of the
# time. A model that passes one year's backtest has shown very little.
#
# ## The euro rates
#
# `roll` forecasts each day from the 1,000 days before it.

# %%
returns = tc.datasets.load("ecb_rates").loc["2003":"2014"]
runs = {
    name: tc.roll(tc.preset(name), returns, levels=(0.975, 0.99))
    for name in ("historical", "ewma", "fhs")
}
backtest_table(runs)

# %% [markdown]
# At 99%, historical simulation passes the count and fails independence. Its hits come in a bunch, in 2008:

# %%
show(
    plots.losses_and_var({name: runs[name] for name in ("historical", "fhs")}),
    "Filtered historical simulation, fhs, follows today's volatility.",
)

# %% [markdown]
# ## Ranking models
#
# Tests can reject a model, but they cannot rank two that pass. A *score* can, if the truth minimises its mean. For VaR
# that is the quantile score. ES has none of its own, but the pair has the FZ0 score {cite:p}`patton2019`:
#
# $$
# \begin{aligned}
# S_\text{quantile} &= \bigl(1[L > \text{VaR}] - p\bigr)\,(L - \text{VaR}), \\
# S_\text{FZ0} &= \frac{\max(L - \text{VaR}, 0)}{p\, \text{ES}} + \frac{\text{VaR}}{\text{ES}} + \log \text{ES} - 1 .
# \end{aligned}
# $$
#
# The test of {cite:t}`diebold1995` (DM) asks if two mean scores differ. The model confidence set
# {cite:p}`hansen2011` keeps every model that cannot be told from the best.

# %%
confidence_set_table(runs, 0.975, "fz0", pairwise=True)

# %% [markdown]
# Neither can separate `ewma` from `fhs`. The set is less sure of dropping `historical` than DM is: it allows for
# comparing several models, and for bad spells that last for months.
#
# ## Exercises
#
# **1. Pass without trying.** Forecast a VaR of 100% on most days, and of −100% on a random 1% of them. Does that pass
# the tests of the hits? What is its quantile score, beside that of `fhs`?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Its hits are those of a perfect model, so those tests have no power against it. The score exposes it at once.
honest = runs["fhs"]
var = np.where(rng.random(len(honest.loss)) < 0.01, -1.0, 1.0)
joint = backtests.conditional_coverage(honest.loss > var, 0.99)
ratio = backtests.quantile_loss(honest.loss, var).mean() / honest.scores(0.99).mean()
print(
    f"Joint p-value {p_value(joint.pvalue)}; the score is {ratio:.0f} times that of fhs"
)

# %% [markdown]
# **2. One day late.** By mistake, compare each loss with the *next* day's VaR, which has already seen that loss. What
# happens to the hits?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Many vanish, because a large loss raises the very VaR that it is compared with.
counts = {
    name: {
        "aligned": run.hits(0.99).sum(),
        "one day late": (run.loss > run.var[0.99].shift(-1)).sum(),
    }
    for name, run in runs.items()
}
table(pd.DataFrame(counts))

# %% [markdown]
# **3. The traffic light.** Basel's zone is green for up to 4 hits in 250 days, and red from 10. How often is a correct
# model not green? How often is a model with a hit rate of 2% green?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Both errors are common.
print(f"Correct, but not green: {stats.binom.sf(4, 250, 0.01):.0%}")
print(f"Twice too many hits, but green: {stats.binom.cdf(4, 250, 0.02):.0%}")
