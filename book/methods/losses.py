# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Losses, VaR and ES
#
# **Aims.** Turn prices into a portfolio's loss. Define Value-at-Risk (VaR) and expected shortfall (ES). See how
# precisely a sample can tell them.
#
# **Prerequisites.** Quantiles, the normal and t distributions, and a little pandas.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from scipy import stats

import tailcast as tc
from tailcast.reporting import plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.tables import table

# %% [markdown]
# ## Definitions
#
# Asset $i$ has the log return $r_{i,t} = \log (P_{i,t} / P_{i,t-1})$. Log returns add over days, but not over
# assets. So a portfolio with the weights $w_i$ loses this share of its value:
#
# $$
# L_t = -\sum_i w_i \,(e^{r_{i,t}} - 1).
# $$
#
# At the level $q$, VaR is the $q$-quantile of the loss, and ES is the mean of the quantiles above it:
#
# $$
# \text{VaR}_q = \inf \{x : P(L \le x) \ge q\}, \qquad
# \text{ES}_q = \frac{1}{1 - q} \int_q^1 \text{VaR}_p \, dp .
# $$
#
# VaR says where the bad days begin, and ES says how bad they are on average. A day with $L_t > \text{VaR}_q$ is
# a *hit*.
#
# ## Simulate and recover
#
# From $n$ losses, we take the $\lceil nq \rceil$-th smallest as the VaR, and the mean of the worst $n(1-q)$ as the
# ES. To see how well that works, draw 2,000 samples from a law whose answers we know: Student's t with 4 degrees
# of freedom.

# %%
law, rng = stats.t(4), np.random.default_rng(1)
true_var = law.ppf(0.99)
true_es = law.expect(lb=true_var, conditional=True)

rows = {}
for n in (300, 1000, 5000):
    ordered = np.sort(law.rvs((2000, n), random_state=rng))
    var, es = ordered[:, -n // 100 - 1], ordered[:, -n // 100 :].mean(axis=1)
    errors = {"VaR": var / true_var - 1, "ES": es / true_es - 1}
    rows[f"{n:,} days"] = pd.DataFrame(errors).agg(["mean", "std"]).unstack()
precision = pd.DataFrame(rows).T.rename(columns={"mean": "bias", "std": "spread"})
quote(var_spread=f"{precision.loc['1,000 days', ('VaR', 'spread')]:.0%}")
table(precision, ".1%")

# %% [markdown]
# Four years of trading, 1,000 days, leave ten losses beyond the 99% VaR, and an error of about
# {glue:text}`var_spread`. ES is less precise still. Every model in this book is an attempt to learn more from
# those days than their worst ten can tell.
#
# ## The euro rates
#
# A euro investor holds dollars, pounds, yen and Swiss francs in equal parts. Compare her past losses with a normal
# law of the same mean and variance.

# %%
returns = tc.datasets.load("ecb_rates")
loss = -np.expm1(returns).mean(axis=1)

levels = (0.95, 0.99, 0.999)
history = tc.preset("historical").fit(returns).forecast(levels=levels)
normal = stats.norm(loss.mean(), loss.std())
risk = pd.DataFrame({"VaR": history.var, "ES": history.es})
table(risk.assign(**{"normal VaR": normal.ppf(levels)}), ".2%")

# %% [markdown]
# The normal law is too cautious at 95%, and too bold from 99% on. Part of the reason is that risk changes, as a
# VaR from the last 250 days shows.

# %%
run = tc.roll(tc.preset("historical"), returns.loc["2006":"2012"], window=250)
show(
    plots.losses_and_var({"historical simulation": run}),
    "The VaR rises after the losses do, and stays high for a year.",
)

# %% [markdown]
# The {doc}`next chapter <volatility>` builds a forecast that reacts in a day.
#
# ## Exercises
#
# **1. A short position.** Go long the dollar and short the pound, each for the whole value of the portfolio. Then
# reverse both. Which has the larger 99.9% ES, and why do they differ?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# One position's losses are the other's gains, and the two tails are not alike. The pound's worst days, such as
# 24 June 2016, hurt whoever is long the pound.
fit = tc.preset("historical").fit(returns[["USD", "GBP"]])
positions = {"long USD, short GBP": [1, -1], "short USD, long GBP": [-1, 1]}
es = {name: fit.forecast(held, levels).es for name, held in positions.items()}
table(pd.DataFrame(es), ".2%")

# %% [markdown]
# **2. VaR can punish diversification.** Two loans default independently, each with a chance of 4%, and then lose
# everything. Find the 95% VaR and ES of holding one loan, and of holding half of each.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Splitting the money raises the VaR from nothing to a half, because some default now has a chance above 5%.
# The ES falls: it is subadditive, and VaR is not.
defaults = rng.random((2, 100_000)) < 0.04
ordered = np.sort([defaults[0], defaults.mean(axis=0)])
answers = {"VaR": ordered[:, 94_999], "ES": ordered[:, 95_000:].mean(axis=1)}
table(pd.DataFrame(answers, ["one loan", "half of each"]), ".2f")

# %% [markdown]
# **3. Why 97.5%?** Basel replaced the 99% VaR with the 97.5% ES. Find their ratio under the normal law, and under
# t laws with 8 and 3 degrees of freedom.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# They are nearly equal under the normal law. The change asks for more capital only where tails are heavy.
laws = {"normal": stats.norm(), "t(8)": stats.t(8), "t(3)": stats.t(3)}
ratios = {
    name: law.expect(lb=law.ppf(0.975), conditional=True) / law.ppf(0.99)
    for name, law in laws.items()
}
table(pd.Series(ratios, name="ES over VaR"))
