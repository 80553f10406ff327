# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Head to head
#
# The five papers never meet on the same data. Here their models, each done right, forecast the same days of six equally
# weighted portfolios, beside six baselines that see only the portfolio's own return
# ({doc}`../reference/command_line` lists them all).
#
# ## What we find
#
# - **A simple baseline is as good as any of them.** Filtered historical simulation, `fhs`, is in the confidence set on
#   every portfolio, and no model is rejected less often. No paper's model beats it significantly on any.
# - **Volatility is what matters.** Plain historical simulation, which ignores it, is far behind everywhere.
# - **The two Bayesian models cost the most**, and score no better.
# - **An average of four models does slightly best** on the days that played no part in choosing it.

# %% tags=["remove-cell"]
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.tables import table
from tailcast.study import tables

# %% [markdown]
# ## The study
#
# Each day is forecast from the 1,000 before it, from 2007 or as soon as the data allow. `make study` reruns it all in
# about 35 minutes on two cores, and stores the summaries that this page reads in `data/study/`.

# %% tags=["remove-input"]
study = tables.stored("head_to_head")
whole, later, crisis = (
    study[study["period"] == name] for name in ("all", "from 2012", "crisis")
)
made = tables.settings("head_to_head")
print(
    "tailcast {tailcast}, source {source}; {draws:,} draws, seed {seed}".format(**made)
)
table(whole.groupby("panel", sort=False)[["first", "last", "days"]].first())

# %% [markdown]
# ## Which forecasts are best?
#
# The FZ0 score judges the 97.5% VaR and ES together ({doc}`../methods/backtesting`). Each cell is a model's mean score
# less that of filtered historical simulation, `fhs`, times 100. Lower is better. A star marks a gap that the
# Diebold-Mariano test finds at 5%. Brackets mark a model outside the 90% model confidence set. That can befall a good
# score, if a similar model beats it steadily.

# %% tags=["remove-input"]
tables.score_table(whole)

# %% [markdown]
# Apart from `historical`, most gaps are small beside the noise. `cvine-evt` and `evt-t-copula` gain most on the MENA
# indices, whose markets differ most, and lose significantly on the UK banks.
#
# The next table has means over the six portfolios: the quantile score of each VaR and Basel II capital, both relative
# to `fhs`, and the cost. "In set" counts the portfolios on which a model is in the confidence set.

# %% tags=["remove-input"]
formats = {"CPU ms a day": ".1f"}
table(tables.accounts(whole), "+z.1%", formats)

# %% [markdown]
# ## Which are well calibrated?
#
# Each cell counts the portfolios, of six, on which a test rejects the model at 5%. A true model would mostly show 0
# or 1.

# %% tags=["remove-input"]
switching = whole.query("model == 'ms-gjr-copula-evt' and level == 0.99")
quote(fallbacks=f"{switching['fallback_days'].sum() / switching['days'].sum():.0%}")
table(tables.rejections(whole))

# %% [markdown]
# EWMA's normal law makes its tail too thin, which its scores hide and these tests do not. The two-regime model is
# flagged on {glue:text}`fallbacks` of its days, mostly because its chains disagreed. That is so on every day of the
# MENA indices, whose Gulf returns are often zero. Those forecasts are scored like any other.
#
# Here are the hits at 99% from September 2008 to March 2009, where about 1.5 are expected. The MENA forecasts begin
# in November.

# %% tags=["remove-input"]
table(tables.wide(crisis, "hits", 0.99))

# %% [markdown]
# ## What earns its cost?
#
# The base has GJR-t margins, GPD tails and a t copula, refitted every 100 days. Each row changes one part. Scores are
# as above, but against the base.

# %% tags=["remove-input"]
variants = tables.stored("variants")
cost = tables.wide(variants, "cpu_ms_a_day").mean(axis=1)
quote(
    posterior_cost=f"{cost['parameters: posterior'] / cost['base']:.0f}",
    daily_cost=f"{cost['parameters: daily refit'] / cost['base']:.0f}",
)
tables.score_table(variants, "base", ranked=False)

# %% [markdown]
# - **Leverage** gains the most. It helps all four portfolios of shares, though none significantly, and it is free.
# - **Daily refits** help on all six, for {glue:text}`daily_cost` times the base's cost.
# - **DCC** helps significantly on three. Its rival here keeps its correlations for 100 days;
#   {doc}`../papers/dcc_europe` refits them every 25, and finds no significant gain in the VaR of banks.
# - **The GPD tails and the ARMA mean** change little. So does the copula's family, among these three. Gumbel and Frank,
#   which fail in that chapter, were not tried.
# - **The posterior** costs {glue:text}`posterior_cost` times as much, and is significantly worse on two.
#
# ## The ensemble
#
# We chose the default model on the days before 2012 alone. The candidates were the six baselines, `evt-t-copula` and
# `dcc-copula`; the other three are too slow for a default. We tried the mean and the median of every three or four that
# include a copula model, and took the lowest mean FZ0 score over the portfolios.

# %% tags=["remove-input"]
selection = tables.stored("selection").set_index(["members", "rule"])
print(f"The best three of {len(selection)} combinations:")
table(
    100 * selection[["mean"]].head(3).rename(columns={"mean": "score less fhs"}), "+.2f"
)

# %% [markdown]
# That lead is flattered by the search. The fair test is the days from 2012 on, which had no say in the choice.

# %% tags=["remove-input"]
show(tables.chart(later), "All twelve models, on the days from 2012 on.")
tables.score_table(later)

# %% [markdown]
# The ensemble has the lowest mean score, and is in the confidence set on all six portfolios. It is ahead of `fhs` on
# {glue:text}`ahead` of them, but significantly only on the euro rates. So expect it to be safe, not to be much better.

# %% tags=["remove-cell"]
quote(ahead=int((tables.gaps(later).loc["ensemble"] < 0).sum()))
# The prose above must fail with the numbers, if the study is rerun and says otherwise.
assert tables.gaps(later).mean(axis=1).idxmin() == "ensemble"
assert (tables.wide(later, "mcs_p").loc["ensemble"] > 0.1).all()
assert (tables.wide(whole, "mcs_p").loc["fhs"] > 0.1).all()
assert not (tables.wide(whole, "dm") < -1.96).any(axis=None)
assert (tables.gaps(variants, "base").loc["parameters: daily refit"] < 0).all()
assert (tables.wide(variants, "dm").loc["copula: DCC"] < -1.96).sum() == 3
assert (tables.wide(variants, "dm").loc["parameters: posterior"] > 1.96).sum() == 2
assert tables.rejections(whole).sum(axis=1).idxmin() == "fhs"

# %% [markdown]
# ## Extend it
#
# This small panel runs live. Change the currencies, or add a model of your own.

# %%
import tailcast as tc
from tailcast.reporting.runs import confidence_set_table

returns = tc.datasets.load("ecb_rates", assets=["USD", "SEK", "AUD"]).loc[:"2020"]
models = {name: tc.preset(name) for name in ("ensemble", "dcc-copula", "fhs", "ewma")}
models["mine"] = tc.CopulaModel(
    tc.margins.Garch(dist="skew-t"), None, tc.copulas.Gaussian()
)
runs = {
    name: tc.roll(model, returns, levels=0.975, days=500)
    for name, model in models.items()
}
confidence_set_table(runs, 0.975, "fz0", pairwise=True)
