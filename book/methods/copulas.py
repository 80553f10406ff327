# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Copulas and vines
#
# **Aims.** Separate dependence from margins. Fit and compare copulas, read a vine, and see what tail dependence does
# to a portfolio.
#
# **Prerequisites.** {doc}`volatility`, {doc}`tails` and the multivariate normal law.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import tailcast as tc
from tailcast.copulas import Clayton, Dcc, Frank, Gaussian, Gumbel, Student, Vine
from tailcast.reporting import plots, vine_plots
from tailcast.reporting.notebook import show
from tailcast.reporting.style import panels
from tailcast.reporting.tables import p_value, table

# %% [markdown]
# ## Dependence alone
#
# If $z_i$ has the continuous distribution function $F_i$, then $u_i = F_i(z_i)$ is uniform. The joint law $C$ of the
# $u_i$ is the *copula*, and by Sklar's theorem it holds all the dependence:
#
# $$
# F(z_1, \dots, z_d) = C\bigl(F_1(z_1), \dots, F_d(z_d)\bigr).
# $$
#
# Kendall's $\tau$ measures its overall strength. The *lower tail dependence* is the limit of
# $P(u_2 < p \mid u_1 < p)$ as $p \to 0$: the chance that one asset crashes, given that the other does. These four
# copulas all have $\tau = 0.5$.

# %%
rho = np.sin(np.pi / 4)
laws = {
    "Gaussian": Gaussian.at(rho),
    "t": Student.at(rho, nu=3),
    "Clayton": Clayton.at(2.0),
    "Gumbel": Gumbel.at(2.0),
}
samples = {name: law.sample(2000, seed=1) for name, law in laws.items()}

# %% tags=["hide-input"]
with panels(1, 4, 2.4, sharex=True, sharey=True) as (figure, axes):
    for ax, (name, u) in zip(axes, samples.items(), strict=True):
        ax.scatter(*stats.norm.ppf(u).T, s=3, alpha=0.4, linewidths=0)
        ax.set(title=name, box_aspect=1)
show(
    figure,
    "Draws with normal margins. Clayton joins the falls, Gumbel the rises, and the t both.",
)

# %% [markdown]
# ## Simulate and recover
#
# Fit every family to every sample. Each row shows how far each family's BIC is behind the best, so the zeros should
# be on the diagonal.

# %%
families = dict(zip(laws, (Gaussian, Student, Clayton, Gumbel), strict=True))
bic = pd.DataFrame(
    {
        name: {truth: family().fit(u).bic for truth, u in samples.items()}
        for name, family in families.items()
    }
)
table(bic.sub(bic.min(axis=1), axis=0).rename_axis("truth"), ",.0f")

# %% [markdown]
# The closest call is the t copula on Gaussian draws. It can imitate them with a large $\nu$, and loses only by the
# charge for that parameter.
#
# ## The euro rates
#
# Filter each rate, turn its residuals into uniforms, and fit the copula to those. Clayton, Gumbel and Frank have one
# parameter for all pairs. The Gaussian and t copulas have a correlation for each.

# %%
returns = tc.datasets.load("ecb_rates").loc["2005":"2010"]
model = tc.preset("evt-t-copula")
u = model.fit(returns).uniforms

fits = {name: family().fit(u) for name, family in (families | {"Frank": Frank}).items()}
fits["C-vine"] = vine = Vine(structure="c").fit(u)
scores = {name: (fit.loglik, len(fit.params), fit.bic) for name, fit in fits.items()}
table(pd.DataFrame(scores, ["log-likelihood", "parameters", "BIC"]).T, ",.0f")

# %% [markdown]
# One parameter is too few, because some pairs move together far more than others. The t copula beats the Gaussian by
# letting extremes coincide. The vine has the highest likelihood, but not by enough to pay for its parameters.
#
# ## Vines
#
# A vine {cite:p}`aas2009` builds the joint density from copulas of pairs, each of its own family. With three assets,
#
# $$
# c(u_1, u_2, u_3) = c_{12}(u_1, u_2)\; c_{13}(u_1, u_3)\; c_{23|1}(u_{2|1}, u_{3|1}),
# $$
#
# where $u_{2|1}$ is the conditional distribution function of asset 2 given asset 1. The first tree holds the plain
# pairs, and each later tree conditions on one more asset. In a C-vine each tree is a star, and in a D-vine a path.

# %%
show(
    vine_plots.trees(vine),
    "The C-vine of the four rates, with each edge's family and τ.",
)
vine_plots.edge_table(vine)

# %% [markdown]
# The yen is the hub of the first tree. For a t pair, θ₁ and θ₂ are $\rho$ and $\nu$, and "180°" turns a family over, so
# that its two tails change places. The last columns are each pair's lower and upper tail dependence.
#
# ## Exercises
#
# **1. Does the copula move the VaR?** Keep the margins, swap the copula, and forecast at 95% and 99.9%.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The families with no dependence in the lower tail give less risk, and the gap grows with the level.
var = {
    name: replace(model, copula=family())
    .fit(returns)
    .forecast(levels=(0.95, 0.999))
    .var
    for name, family in (families | {"Frank": Frank}).items()
}
table(pd.DataFrame(var), ".2%")

# %% [markdown]
# **2. Is the vine better?** Test it against the t copula with Vuong's test {cite:p}`vuong1989`, with and without a
# charge for its parameters.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# A positive statistic favours the vine. Its families were picked on these very data, which flatters it.
tests = {
    charge or "none": tc.copulas.vuong(vine, fits["t"], charge)
    for charge in (None, "bic")
}
rows = {name: (test.statistic, test.pvalue) for name, test in tests.items()}
table(
    pd.DataFrame(rows, ["statistic", "p"]).T.rename_axis("charge"),
    ".2f",
    {"p": p_value},
)

# %% [markdown]
# **3. Let correlation move.** Fit the dynamic conditional correlation (DCC) of {cite:t}`engle2002` as a t copula.
# Compare its BIC with the constant one's, and plot two of its correlations.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The correlations move widely, and the BIC gains more than from any change of family.
dcc = Dcc().fit(u)
print(f"BIC: constant {fits['t'].bic:,.0f}, dynamic {dcc.bic:,.0f}")
show(
    plots.lines(dcc.correlations.iloc[:, :2], "correlation"),
    "Two of the six correlations.",
)
