# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # MENA stock indices: a C-vine with extreme-value tails
#
# How do the stock markets of Morocco, Tunisia, Saudi Arabia and the Emirates move with those of France and the
# United States, and what does that mean for a portfolio of all six? {cite:t}`chebbi2020` join GARCH margins with
# a C-vine copula. They find a strong link between the US and Morocco, prefer the C-vine to a D-vine, and report
# that it alone passes every backtest.
#
# ## What we find
#
# - **There is no link between the US and Morocco.** Their Kendall's $\tau$ is {glue:text}`tau_us_morocco`. The
#   printed vine has its labels permuted, and the strong pair is the US and France, at {glue:text}`tau_us_france`.
# - **The paper's own tests favour the D-vine**, and so do ours.
# - **The margins reproduce** for the four markets that trade from Monday to Friday. They do not for the Gulf,
#   whose weekends the paper filled in a way that it does not define.
# - **The vine's 99% VaR is good**, with {glue:text}`hits_99` hits where {glue:text}`expected_99` are expected.
#   It beats EWMA and historical simulation, but cannot be told from a GARCH model of the portfolio alone.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import cvine_mena as mena
from tailcast.reporting import plots, tail_plots, vine_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import backtest_table, confidence_set_table
from tailcast.reporting.tables import p_value, table

# %% [markdown]
# ## Data
#
# We have all six indices from 2005 to 2014, on the {glue:text}`dates` dates when Paris, New York, Casablanca or
# Tunis traded, which is exactly the paper's count ({doc}`../reference/data`). On a day when a market is closed we
# carry its last close. The Gulf markets closed on Fridays, and for most of the period Riyadh closed on Thursdays
# too. So {glue:text}`tasi_zeros` of the Saudi index's returns are zero.
#
# The paper's "ADI" is described as Abu Dhabi, but it is very probably Dubai. We use Dubai's index, DFM; exercise 1
# tries Abu Dhabi's, ADX.

# %%
returns = tc.datasets.load("mena_indices")
paper = Paper("cvine_mena", simulated=tc.datasets.is_simulated(returns))
emirates = tc.datasets.load("mena_indices", assets=["DFM", "ADX"])
which = 100 * emirates.agg(["mean", "std"]).T.add_suffix(", %")
which["fall in 2008, %"] = 100 * (1 - emirates.loc["2008"].sum().map(np.exp))
which.loc["printed"] = [
    paper[1].number(("all", "adi", "mean_pct")),
    paper[1].number(("all", "adi", "std_pct")),
    paper["text"].number(("year_2008", "dfi", "fall_pct")),
]
table(which, ".4f", {"std, %": ".2f", "fall in 2008, %": ".0f"})

# %% [markdown]
# ## The model
#
# Each index has an AR(1) mean, a GJR variance and Hansen's skewed t ({doc}`../methods/volatility`). Its residuals
# get generalised Pareto tails ({doc}`../methods/tails`) and are turned into uniforms. A vine {cite:p}`aas2009`
# builds their joint density from copulas of pairs. In a C-vine the first tree joins index 1 to every other. The
# second joins index 2 to the rest, *given* index 1, and so on:
#
# $$
# c(u_1, \dots, u_6) = \prod_{j=1}^{5} \prod_{i=j+1}^{6}
# c_{j,i \mid 1, \dots, j-1}\bigl(u_{j \mid 1, \dots, j-1},\; u_{i \mid 1, \dots, j-1}\bigr) .
# $$ (mena-cvine)
#
# In a D-vine each tree is a path. Each of the 15 pairs gets its own family, chosen by AIC.
#
# ## As published
#
# Marks follow {doc}`the fixed tolerances <../reference/verdicts>`: matched ✓, differs ≠, erratum !, not
# comparable ○.
#
# ### Table 1: the returns

# %%
mena.table_1(paper, returns)

# %% [markdown]
# All six means match to the printed digits, so the start and end levels are the same. Each printed Jarque-Bera
# statistic is a tenth of what the printed skewness and kurtosis give.
#
# ### Table D1: the orders
#
# We try ARMA orders up to (2, 1) and GARCH orders up to (2, 2). The column called SBC cannot be Schwarz's
# criterion, which would be positive here. It agrees with the log-likelihood of a normal AR(1)-GARCH(1,1), so we
# show that.

# %%
percent = 100 * returns
orders = {
    name: tc.margins.select_order(percent[name], leverage=True, dist="skewt")
    for name in returns
}
plain = {name: tc.margins.Garch(ar=1).fit(percent[name]) for name in returns}
mena.table_d1(paper, orders, plain)

# %% [markdown]
# ### Tables C1 and 2: the margins
#
# The text calls every fit stationary, but the printed $\alpha + \beta$ is {glue:text}`tasi_sum` for TASI and
# {glue:text}`adi_sum` for ADI. To follow the paper we lift that constraint.

# %%
margin = tc.margins.Garch(ar=1, leverage=True, dist="hansen-skew-t", stationary=False)
fits = {name: margin.fit(percent[name]) for name in returns}
mena.table_c1(paper, fits)

# %% [markdown]
# Our Gulf fits are explosive too, with persistence {glue:text}`tasi_persistence` and
# {glue:text}`dfm_persistence`, and their $\nu$ is close to 2. That is what a t law must do to describe a spike of
# zero returns. The paper's Gulf series have a negative AR term that ours lack. A filled value that the next real
# close reverses would produce one.
#
# For the four other indices, arch's own estimator agrees with ours:

# %%
by_arch = tc.margins.ArchMargin.of(mean="AR", lags=1, o=1, dist="skewt")
check = pd.DataFrame()
for name in ("CAC40", "SP500", "MASI", "TUNINDEX"):
    theirs, ours = by_arch.fit(percent[name]).result.params, fits[name].params
    check.loc[name, ["ν", "ν, arch"]] = ours["nu"], theirs["eta"]
    check.loc[name, ["skew", "skew, arch"]] = ours["skew"], theirs["lambda"]
table(check)

# %% [markdown]
# The paper picks each threshold from a mean-excess plot. Its choices lie near the 10% and 90% quantiles, which we
# use. The plots below are typical: they allow a wide range.

# %%
losses = -fits["CAC40"].residuals
show(
    tail_plots.threshold_plots(losses, losses.quantile(0.9)),
    "The CAC 40's negated residuals, with 95% bands. The dashed line is the threshold.",
)

# %%
mena.table_2(paper, fits)

# %% [markdown]
# The text says that the residuals have no autocorrelation. Its own statistics reject that for four of the six,
# and so do ours.
#
# ### Figures B1 and B2, and tables 3 and 4: the vines
#
# The tables number the indices CAC 40, S&P 500, MASI, TASI, ADI, Tunindex. We fit both vines in that order. Each
# cell of family is our own choice; the parameters are those of the *printed* family on our data. One that lands
# on a bound of that family has no standard error, and matches only if its digits do.

# %%
residuals = pd.DataFrame({name: fit.residuals for name, fit in fits.items()})
u = residuals.apply(lambda z: mena.TAILS.fit(z).cdf(z))
c_vine, d_vine = mena.vine("c").fit(u), mena.vine("d").fit(u)
paper.figure("b1", vine_plots.trees(c_vine), "The C-vine, with our fitted pairs.")
paper.figure("b2", vine_plots.trees(d_vine), "The D-vine, with our fitted pairs.")

# %%
mena.table_3_or_4(paper, 3, c_vine)

# %%
mena.table_3_or_4(paper, 4, d_vine)

# %% [markdown]
# Few of the estimates agree. As labelled, table 3 says that Paris and New York are independent, and that New York
# and Casablanca, given Paris, have a $\tau$ of about 0.4. The data say the opposite:

# %%
tau = tc.copulas.kendall_tau(u)
table(tau, "z.2f")

# %% [markdown]
# Are the estimates right, and only the labels wrong? We try all 720 numberings, and measure how far the printed
# edges' $\tau$ are from the data's.

# %%
labellings = {n: mena.best_labellings(paper, n, u) for n in (3, 4)}
as_printed = ", ".join(mena.ORDER)
compared = {
    f"table {n}": gaps[[*gaps.index[:2], as_printed]] for n, gaps in labellings.items()
}
table(pd.concat(compared))

# %% [markdown]
# The first two rows of each table are the best numberings, and the third is the printed one, which fits about five
# times worse. In table 3, indices 2 and 3 must be New York and Paris, and 4 and 5 the two Gulf markets. Table 4
# needs yet another order. The weak edges cannot settle the remaining places. So the edge that the paper explains by
# a free-trade agreement between the US and Morocco joins the S&P 500 to the CAC 40.
#
# ### Table 5: C-vine or D-vine?

# %%
mena.table_5(paper, c_vine, d_vine)

# %% [markdown]
# The paper reads the small p-values as support for the C-vine. But a p-value has no direction. The statistic of
# {cite:t}`vuong1989` is negative, and the count of {cite:t}`clarke2007` is below half of the days. With the C-vine
# named first, as the paper always names it, both favour the D-vine. Here are the tests again, also with each vine in
# the order that its printed edges imply.

# %%
implied = [
    mena.vine(structure, labellings[n].index[0].split(", ")).fit(u)
    for structure, n in (("c", 3), ("d", 4))
]
contest = pd.DataFrame()
for label, (c, d) in {"as labelled": (c_vine, d_vine), "as implied": implied}.items():
    vuong, clarke = tc.copulas.vuong(c, d), tc.copulas.clarke(c, d)
    contest.loc[label, ["loglik C", "loglik D"]] = c.loglik, d.loglik
    contest.loc[label, ["Vuong", "its p"]] = vuong.statistic, vuong.pvalue
    contest.loc[label, ["days for C", "Clarke p"]] = clarke.statistic, clarke.pvalue
table(contest, ",.0f", {"Vuong": ".2f", "its p": p_value, "Clarke p": p_value})

# %% [markdown]
# The D-vine is ahead both times, though only narrowly in the implied orders. Nothing favours the C-vine.
#
# ### Table 6: the backtest
#
# A window of 1,000 days leaves {glue:text}`days` forecasts. But a violation ratio is a whole count over an
# expected count, and only {glue:text}`printed_days` days fit {glue:text}`ratios_fit` of the 12 printed ratios; no
# other length fits more than {glue:text}`ratios_next`. So at most 360 days preceded the paper's first forecast, and
# its backtest includes the crash of 2008. Ours follows the stated window and begins in November 2008. The test
# statistics cannot then agree, although the ratios mostly do.
#
# We take the GARCH benchmark to be a normal GARCH(1,1) of the portfolio. We refit the margins daily and the vine
# every 50 days, and select its families every 250.

# %% tags=["simulation"]
published = {
    name: tc.roll(model, returns, **mena.SETTINGS, jobs=2)
    for name, model in mena.MODELS.items()
}
mena.table_6(paper, published)

# %% [markdown]
# ### Numbers in the text

# %%
mena.text(paper, returns)

# %% [markdown]
# ## What trading hours do to dependence
#
# The Gulf markets close before New York opens, so they meet its news a day later, or after their own weekend. A
# copula of same-day returns misses that. Here is each index's rank correlation with the S&P 500:

# %%
clocks = mena.dependence_by_clock(returns, "SP500")
table(clocks, "z.2f")

# %% [markdown]
# Keeping only Monday to Wednesday, when all six trade, changes little, so the closed days are not the main cause.
# The hours are. Dubai follows *yesterday's* New York much more than today's, and over a week the Gulf's
# correlations are three or four times the daily ones. Even Paris gains. Casablanca and Tunis stay near zero by every
# measure. Daily closes overstate this portfolio's diversification for anyone who holds it longer than a day.
#
# ## Done right
#
# The preset `cvine-evt` imposes stationarity, picks each threshold by a stated mean-excess rule, selects the vine's
# order from each window, and takes 5,000 draws. We compare it with baselines that model only the portfolio's own
# return. Our sources end in 2014, so there are no later years to test.

# %%
names = ["cvine-evt", "garch-evt", "fhs", "garch", "ewma", "historical"]
runs = {
    name: tc.roll(tc.preset(name), returns, levels=mena.LEVELS, jobs=2)
    for name in names
}
backtest_table(runs)

# %%
show(
    plots.losses_and_var({name: runs[name] for name in ("cvine-evt", "historical")}),
    "Daily losses against the 99% VaR, out of sample.",
)

# %% [markdown]
# The vine's counts are right at all three levels. At 90% its hits cluster, as every model's do. That fits the
# lesson of the last section: a fall in New York reaches the other markets the next day, and no model here uses one
# index to forecast another. The model confidence set ranks the 99% forecasts by their quantile scores.

# %%
confidence_set_table(runs, 0.99)

# %% [markdown]
# ## Verdict

# %% tags=["remove-input"]
paper.verdict()

# %% [markdown]
# The verdicts on its printed numbers:

# %% tags=["remove-input"]
paper.summary()

# %% tags=["remove-cell"]
card, lengths = paper.scorecard(), mena.backtest_lengths(paper).nlargest(2)
vine_tests = runs["cvine-evt"].tests()
scores = pd.DataFrame({name: run.scores(0.99) for name, run in runs.items()})
included = tc.backtests.model_confidence_set(scores)["included"]
sums = {
    row: sum(paper["c1"].number(("garch", row, name)) for name in ("alpha1", "beta1"))
    for row in ("tasi", "adi")
}
quote(
    dates=len(returns) + 1,
    tasi_zeros=f"{(returns['TASI'] == 0).mean():.0%}",
    tau_us_morocco=f"{tau.loc['SP500', 'MASI']:z.2f}",
    tau_us_france=f"{tau.loc['SP500', 'CAC40']:.2f}",
    tasi_sum=f"{sums['tasi']:.2f}",
    adi_sum=f"{sums['adi']:.2f}",
    tasi_persistence=f"{fits['TASI'].persistence:.2f}",
    dfm_persistence=f"{fits['DFM'].persistence:.2f}",
    days=len(runs["cvine-evt"].loss),
    printed_days=int(lengths.index[0]),
    ratios_fit=int(lengths.iloc[0]),
    ratios_next=int(lengths.iloc[1]),
    hits_99=int(vine_tests.loc[0.99, "hits"]),
    expected_99=f"{vine_tests.loc[0.99, 'expected']:.0f}",
)
weekday = card[
    (card["table"] == "c1")
    & (card["kind"] == "parameter")
    & ~card["row"].isin(["tasi", "adi"])
]
best = labellings[3].index[0].split(", ")
paper.confirm(
    weekday_margins_reproduce=(weekday["verdict"] == "matched").mean() > 0.9,
    four_are_autocorrelated=sum(
        tc.diagnostics.ljung_box(residuals[name], 5).pvalue < 0.05 for name in returns
    )
    == 4,
    arch_agrees=(check["ν"] / check["ν, arch"]).between(0.95, 1.05).all(),
    labels_permuted=set(best[1:3]) == {"SP500", "CAC40"}
    and set(best[3:5]) == {"TASI", "DFM"},
    printed_order_fits_badly=all(
        gaps[as_printed] > 4.5 * gaps.iloc[0] for gaps in labellings.values()
    ),
    d_vine_is_ahead=(contest["Vuong"] < 0).all()
    and (contest["days for C"] < len(u) / 2).all(),
    weekly_is_stronger=(clocks["weekly"] / clocks["same day"])[["TASI", "DFM"]]
    .between(2.8, 4.7)
    .all(),
    counts_are_right=(vine_tests["kupiec_p"] > 0.05).all(),
    all_cluster_at_90=all(
        run.tests().loc[0.90, "independence_p"] < 0.05 for run in runs.values()
    ),
    beats_the_simplest=list(included.index[~included]) == ["ewma", "historical"],
)

# %% [markdown]
# ## Exercises
#
# **1. Follow the label.** Replace Dubai by Abu Dhabi, and let `Vine` choose the order of a C-vine on ranks of the
# returns. Which pairs are strongest? Is there a link between the US and Morocco now?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Paris with New York, and the two Gulf markets, remain the only strong pairs.
assets = ["CAC40", "SP500", "MASI", "TUNINDEX", "TASI", "ADX"]
abu_dhabi = tc.datasets.load("mena_indices", assets=assets)
vine = tc.copulas.Vine("c", families=["indep", "student"], ranks=True).fit(abu_dhabi)
vine_plots.edge_table(vine)

# %% [markdown]
# **2. How many trees are needed?** Fit t-copula R-vines to `u`, truncated after one, two and five trees. Which has
# the lowest BIC?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The first tree holds the strong pairs, and nearly all of the likelihood.
truncated = pd.DataFrame()
for trees in (1, 2, 5):
    fit = tc.copulas.Vine("r", families=["student"], truncate=trees).fit(u)
    truncated.loc[trees, ["loglik", "BIC"]] = fit.loglik, fit.bic
table(truncated.rename_axis("trees"), ",.0f")

# %% [markdown]
# **3. The square root of time.** If days were independent, the variance of a week's return would be five times a
# day's. Measure that ratio for the equally weighted portfolio and for the S&P 500 alone.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The portfolio's week is riskier than five days suggest, because its markets react
# to the same news on different days. One index has no such lag.
daily = pd.DataFrame({"portfolio": returns.mean(axis=1), "SP500": returns["SP500"]})
ratio = daily.rolling(5).sum().var() / daily.var()
table(ratio.rename("variance of five days over one"), ".1f")
