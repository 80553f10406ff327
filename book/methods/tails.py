# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Tails
#
# **Aims.** Fit a generalised Pareto distribution (GPD) to large losses, choose its threshold, and estimate quantiles
# beyond the data.
#
# **Prerequisites.** {doc}`losses` and {doc}`volatility`.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from scipy import stats

import tailcast as tc
from tailcast.reporting import tail_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.tables import table

# %% [markdown]
# ## Peaks over a threshold
#
# For nearly every law in use, the excesses over a high threshold $u$ are close to a GPD with some shape $\xi$ and
# scale $s$. If a share $p_u$ of the losses exceeds $u$, then
#
# $$
# \begin{aligned}
# P(L > x) &= p_u \Bigl(1 + \xi\, \frac{x - u}{s}\Bigr)^{-1/\xi}, \\
# \text{VaR}_q &= u + \frac{s}{\xi} \Bigl[\Bigl(\frac{1 - q}{p_u}\Bigr)^{-\xi} - 1\Bigr], \\
# \text{ES}_q &= \frac{\text{VaR}_q + s - \xi u}{1 - \xi} .
# \end{aligned}
# $$
#
# The normal law has $\xi = 0$, and a t law has $\xi = 1/\nu$. A negative shape means that losses have a bound. From
# $\xi = 1$ on, there is no ES.
#
# ## Simulate and recover
#
# The threshold trades bias for variance. Fit 500 samples of 2,000 draws from a t law with $\nu = 4$, whose shape is
# 0.25, with three sizes of tail.

# %%
law = stats.t(4)
samples = law.rvs((500, 2000), random_state=np.random.default_rng(1))

rows = {}
for share in (0.02, 0.10, 0.30):
    fits = [tc.tails.fit_gpd(x, np.quantile(x, 1 - share)) for x in samples]
    shapes = np.array([fit.shape for fit in fits])
    errors = np.array([fit.quantile(0.999) for fit in fits]) / law.ppf(0.999) - 1
    rows[f"worst {share:.0%}"] = (
        shapes.mean(),
        shapes.std(),
        errors.mean(),
        errors.std(),
    )
names = ["mean ξ", "spread of ξ", "99.9% VaR, bias", "99.9% VaR, spread"]
table(pd.DataFrame(rows, names).T, ".2f", dict.fromkeys(names[2:], ".1%"))

# %% [markdown]
# A low threshold gives a steady estimate of the wrong shape. A high one gives a noisy estimate, which is still too
# low, in part because maximum likelihood is biased on only 40 excesses. The quantile is more forgiving than the shape,
# because the scale makes up for much of its error.
#
# ## The pound
#
# The theory wants independent losses. So {cite:t}`mcneil2000` filter the returns with GARCH first, and fit the GPD
# to the residuals. Above a good threshold, the mean excess $E[L - v \mid L > v]$ is a straight line in $v$, and the
# fitted shape stops moving.

# %%
returns = tc.datasets.load("ecb_rates")
garch = tc.margins.Garch(dist="t")
losses = -garch.fit(returns["GBP"]).residuals
fit = tc.tails.fit_gpd(losses, losses.quantile(0.9))
quote(shape=f"{fit.shape:.2f}", error=f"{fit.std_errors['shape']:.2f}")
show(
    tail_plots.threshold_plots(losses, fit.threshold),
    "Plots for choosing a threshold, with the 10% tail marked.",
)

# %% [markdown]
# With a 10% tail the shape is {glue:text}`shape`, with a standard error of {glue:text}`error`. A copula needs the
# whole law, so `SemiParametric` joins two such tails with a kernel estimate of the centre.

# %%
levels = np.array([0.95, 0.99, 0.999, 0.9999])
quantiles = {
    "normal": stats.norm.ppf(levels),
    "sample": np.quantile(losses, levels, method="inverted_cdf"),
    "semi-parametric": tc.tails.SemiParametric(0.10).fit(losses).ppf(levels),
}
table(pd.DataFrame(quantiles, pd.Index(levels, name="level")), ".2f")

# %% [markdown]
# The sample's last entry is simply its worst day.
#
# ## Exercises
#
# **1. Filter first.** Fit the 10% tail of the pound's raw losses. How does its shape compare with the residuals'?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The raw tail is heavier. A mix of calm and wild spells has a heavier tail than either.
raw = -returns["GBP"]
shapes = {"raw": tc.tails.fit_gpd(raw, raw.quantile(0.9)).shape, "residuals": fit.shape}
table(pd.Series(shapes, name="ξ"), ".2f")

# %% [markdown]
# **2. Let a rule choose.** Apply `StraightMeanExcess` and `Hybrid` to the residuals. How far apart are their tails,
# and their 99.9% quantiles?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The sizes of the tails differ much more than the quantiles do.
rules = {
    "10%": 0.1,
    "straight": tc.tails.StraightMeanExcess(),
    "hybrid": tc.tails.Hybrid(),
}
tails = {
    name: tc.tails.SemiParametric(rule).fit(losses).upper
    for name, rule in rules.items()
}
rows = {
    name: (100 * tail.fraction, tail.quantile(0.999)) for name, tail in tails.items()
}
table(pd.DataFrame(rows, ["tail, %", "99.9% quantile"]).T, ".2f")

# %% [markdown]
# **3. What no tail can know.** The Swiss National Bank dropped its cap on the franc on 15 January 2015. From the
# 1,000 days before, find the 99.99% VaR of a short position in francs, and compare it with that day's loss.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The loss was many times the VaR. A tail extends the process that made the data, and the cap was part of it.
franc = returns["CHF"]
before = tc.preset("garch-evt").fit(franc[:"2015-01-14"][-1000:])
var = before.forecast([-1], 0.9999).var.item()
print(f"VaR {var:.1%}, loss {np.expm1(franc['2015-01-15']):.1%}")
