# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Bayesian fits and regimes
#
# **Aims.** Sample a posterior and check the sampler. Carry the uncertainty of the parameters into a VaR. Tell a
# regime's predicted probability from its filtered and smoothed ones.
#
# **Prerequisites.** {doc}`volatility`, Bayes' rule and Markov chains.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd

import tailcast as tc
from tailcast.margins import Garch, Prior, SwitchingGarch
from tailcast.reporting import plots, posterior_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.tables import table

# %% [markdown]
# ## The posterior
#
# The posterior of the parameters $\theta$ is proportional to the likelihood times the prior. We draw from it by the
# Metropolis-Hastings algorithm: propose $\theta'$ from a density $g$, and accept it with the probability
#
# $$
# \min\left\{1,\; \frac{p(\theta' \mid r)\, g(\theta \mid \theta')}{p(\theta \mid r)\, g(\theta' \mid \theta)}\right\}.
# $$
#
# A good $g$ changes only how fast the chain explores. tailcast fits $g$ to the posterior during a warm-up, and then
# holds it fixed. Two numbers show whether that worked {cite:p}`vehtari2021`. $\hat R$ compares chains from
# different starts, and should be below 1.05. The effective sample size (ESS) is the number of independent draws that
# the chains are worth.
#
# ## Simulate and recover
#
# Sample the posterior of a GARCH model whose parameters we know. Most 95% intervals should hold the truth.

# %%
model = Garch(dist="t")
truth = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 6.0}
posterior = model.posterior(model.simulate(truth, days=2000, seed=1), seed=1)
table(posterior.summary().assign(truth=truth), columns={"ess": ",.0f"})

# %%
show(
    posterior_plots.traces(posterior, ["beta1", "nu"]),
    "Two chains that have mixed: they overlap, and neither drifts.",
)

# %% [markdown]
# ## Regimes
#
# In the model of {cite:t}`haas2004`, two GJR variances are updated side by side. A hidden Markov chain $s_t$ picks
# the one that applies. Write $f_{k,t}$ for the density of $r_t$ in regime $k$, and $p_{jk}$ for the chance of moving
# from $j$ to $k$. Then the filter has two steps:
#
# $$
# \underbrace{\pi_{k,t|t} \propto \pi_{k,t|t-1}\, f_{k,t}}_{\text{filtered}}, \qquad
# \underbrace{\pi_{k,t+1|t} = \sum_j \pi_{j,t|t}\; p_{jk}}_{\text{predicted}} .
# $$
#
# *Smoothed* probabilities use the whole sample. They are for history; a forecast may use only the predicted ones.
# Here we plant two wild spells in calm returns, and look for them.

# %%
wild = np.repeat([False, True, False, True, False], [400, 150, 500, 100, 350])
planted = np.random.default_rng(1).normal(size=len(wild)) * np.where(wild, 3, 1)
fit = SwitchingGarch(regimes=2).fit(planted)
chances = {"truth": wild, "predicted": fit.predicted[2], "smoothed": fit.smoothed[2]}
quote(labelled=f"{((fit.smoothed[2] > 0.5) == wild).mean():.1%}")
show(
    plots.series(pd.DataFrame(chances, dtype=float), "chance of regime 2", columns=1),
    "The predicted probability lags each switch. The smoothed one has hindsight.",
)

# %% [markdown]
# Smoothing puts {glue:text}`labelled` of the days in the right regime.
#
# ## The yen
#
# A Bayesian forecast averages tomorrow's *distribution* over the draws, and takes the quantile last. Compare it
# with forecasts that treat the estimates as known.

# %%
yen = 100 * tc.datasets.load("ecb_rates").loc["2005":"2008", "JPY"]
fits = {
    "one regime, estimate": SwitchingGarch(1).fit(yen),
    "one regime, posterior": SwitchingGarch(1).posterior(yen, seed=1),
    "two regimes, estimate": SwitchingGarch(2).fit(yen),
}
risk = {
    name: {"99% VaR, %": one.value_at_risk(), "99% ES, %": one.expected_shortfall()}
    for name, one in fits.items()
}
table(pd.DataFrame(risk).T, ".2f")

# %% [markdown]
# With 1,000 days the posterior changes the VaR little. Two-regime likelihoods of real returns have several peaks,
# so treat any one estimate with care; {doc}`../papers/ms_gjr_uk` shows how far that goes.
#
# ## Exercises
#
# **1. When does the prior matter?** Give $\beta$ a firm prior at 0.5, with a standard deviation of 0.1. Compare its
# posterior mean with the default's, on 150 days of the yen and on all of them.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The short sample follows the prior. The long one pulls most of the way back.
priors = {"default": Prior(), "firm": Prior(beta1=(0.5, 0.1))}
means = {
    f"{days:,} days": {
        name: model.posterior(yen[-days:], prior=prior).params["beta1"]
        for name, prior in priors.items()
    }
    for days in (150, len(yen))
}
table(pd.DataFrame(means), ".2f")

# %% [markdown]
# **2. How uncertain is a VaR?** Compute tomorrow's 99% VaR at 200 separate draws of the one-regime posterior. Give
# a 90% interval.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The interval is far wider than the gap between the estimate's VaR and the posterior's.
draws = fits["one regime, posterior"].draws.iloc[::20]
each = [
    SwitchingGarch(1).filter(yen, row).value_at_risk() for _, row in draws.iterrows()
]
print("From {:.2f}% to {:.2f}%".format(*np.quantile(each, [0.05, 0.95])))

# %% [markdown]
# **3. Is the second regime worth its parameters?** Compare one and two regimes by BIC, on the planted returns and
# on the yen.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Lower is better. The second regime pays where there is one. For the yen, one GJR variance is enough.
bic = {
    name: {f"{k} regime(s)": SwitchingGarch(k).fit(series).bic for k in (1, 2)}
    for name, series in {"planted": planted, "yen": yen}.items()
}
table(pd.DataFrame(bic), ",.0f")
