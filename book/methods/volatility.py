# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Volatility
#
# **Aims.** Fit a GARCH model by maximum likelihood, check it by its residuals, and forecast with it.
#
# **Prerequisites.** {doc}`losses`, and the idea of a likelihood.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd

import tailcast as tc
from tailcast.margins import Garch
from tailcast.reporting import plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.tables import p_value, table

# %% [markdown]
# ## The model
#
# Large moves come in spells. GARCH {cite:p}`bollerslev1986` makes today's variance a weighted sum of a constant,
# yesterday's squared shock and yesterday's variance. The term in $\gamma$, from {cite:t}`glosten1993`, lets falls
# count for more than rises, and turns GARCH into GJR:
#
# $$
# \begin{aligned}
# r_t &= \mu + e_t, \qquad e_t = \sigma_t z_t, \\
# \sigma_t^2 &= \omega + \bigl(\alpha + \gamma\, 1[e_{t-1} < 0]\bigr)\, e_{t-1}^2 + \beta\, \sigma_{t-1}^2 .
# \end{aligned}
# $$
#
# The *innovations* $z_t$ are independent, with mean 0 and variance 1. If their law is symmetric, the
# *persistence* is $\alpha + \gamma/2 + \beta$. Below 1, the variance returns to $\omega / (1 - \text{persistence})$.
# With $f$ the density of $z_t$, the log-likelihood is $\sum_t \log f(e_t / \sigma_t) - \log \sigma_t$.
#
# A t law with $\nu$ degrees of freedom has variance $\nu / (\nu - 2)$, so it must be rescaled before it can serve
# as $f$. To forget this inflates a VaR by 29% when $\nu = 5$.
#
# ## Simulate and recover

# %%
model = Garch(leverage=True, dist="t")
truth = {
    "mu": 0.02,
    "omega": 0.03,
    "alpha1": 0.03,
    "gamma1": 0.1,
    "beta1": 0.89,
    "nu": 6.0,
}
fit = model.fit(model.simulate(truth, days=3000, seed=1))
found = {"truth": truth, "estimate": fit.params, "standard error": fit.std_errors}
table(pd.DataFrame(found))

# %% [markdown]
# An estimate should lie within two standard errors of the truth about 19 times in 20.
#
# ## The pound
#
# Returns are in percent here. A margin fits on any scale, and answers in the same units.

# %%
pound = 100 * tc.datasets.load("ecb_rates")["GBP"]
fit = model.fit(pound)
quote(half_life=round(np.log(0.5) / np.log(fit.persistence)))
paths = pd.DataFrame({"size of return": pound.abs(), "volatility": fit.volatility})
show(
    plots.series(paths, "% a day", columns=1),
    "The pound in euros. Each day's volatility uses only earlier returns.",
)

# %% [markdown]
# A shock to this variance has a half-life of {glue:text}`half_life` days. If the model is right, the residuals
# $e_t / \sigma_t$ have no spells left in them. The Ljung-Box test on squares looks for any.

# %%
checks = {
    name: {
        "Ljung-Box, squares": tc.diagnostics.ljung_box(series**2).statistic,
        "p": tc.diagnostics.ljung_box(series**2).pvalue,
        "excess kurtosis": series.kurt(),
    }
    for name, series in {"returns": pound, "residuals": fit.residuals}.items()
}
table(pd.DataFrame(checks).T, ".1f", {"p": p_value})

# %% [markdown]
# The filter removes most of the clustering, and only part of the kurtosis. What is left is the subject of
# {doc}`tails`.
#
# ## Exercises
#
# **1. Choose a model.** Compare the normal, t and skewed t laws, with and without $\gamma$, by BIC. Which choice
# matters more for the pound?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Lower is better. The step from the normal law to the t is worth far more than leverage or skew.
bic = {
    name: {
        dist: Garch(leverage=leverage, dist=dist).fit(pound).bic
        for dist in ("normal", "t", "skew-t")
    }
    for name, leverage in {"GARCH": False, "GJR": True}.items()
}
table(pd.DataFrame(bic), ",.0f")

# %% [markdown]
# **2. The square root of time.** Is the ten-day VaR $\sqrt{10}$ times the one-day VaR? Try a calm day, 31 August
# 2006, and a wild one, 27 June 2016.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Not exactly. Summing days thins the tail, which lowers the ratio. Volatility also drifts back to its mean, so
# the ratio is lower after a wild day than after a calm one.
ratios = {}
for day in ("2006-08-31", "2016-06-27"):
    past = tc.preset("garch").fit(pound[:day][-1000:] / 100)
    one, ten = (past.forecast(horizon=days).var[0.99] for days in (1, 10))
    ratios[day] = ten / one / np.sqrt(10)
table(pd.Series(ratios, name="ten-day VaR over the rule"), ".2f")

# %% [markdown]
# **3. A break looks like memory.** Join two stretches of independent normal returns, the second twice as volatile
# as the first. What persistence does GARCH find?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Nearly 1, although no shock persists at all. This is one reason to model regimes.
noise = np.random.default_rng(1).normal(size=2000) * np.repeat([1, 2], 1000)
print(f"Persistence: {Garch().fit(noise).persistence:.3f}")
