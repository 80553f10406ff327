# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # European banks: dynamic correlation and five copulas
#
# How much can a portfolio of one country's banks lose in a day? {cite:t}`sampid2018dcc` fit a DCC-GARCH model
# and five copulas to banks in seven countries, from 2005 to 2015. They report that the model is reliable at 99%
# and 95%, that it fails at 90%, and that the choice of copula hardly matters.
#
# ## What we find
#
# - **The fits reproduce** for Spain and Sweden, where we have every bank.
# - **The failure at 90% is a computing error.** All {glue:text}`nans` of its test statistics are printed as NaN.
#   Computed in logarithms, {glue:text}`nans_pass` pass.
# - **The backtests seem unable to fail.** We get nearly the printed counts by comparing simulated returns with
#   their own quantile, without using any real loss.
# - **Out of sample the copula matters a great deal.** At 99%, Kupiec's test rejects Frank's copula in
#   {glue:text}`frank_rejected` of the seven countries, Gumbel's in {glue:text}`gumbel_rejected`, and the DCC t
#   copula in none.
# - **Dynamic correlation does not beat a constant one** for these portfolios.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
from dataclasses import replace

import numpy as np
import pandas as pd

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import dcc_europe as europe
from tailcast.papers.common import basel_zones
from tailcast.reporting import plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import backtest_table, hit_counts
from tailcast.reporting.tables import table

# %% [markdown]
# ## Data
#
# We have 33 of the paper's 47 banks, on the same {glue:text}`n` weekdays ({doc}`../reference/data`). Spain and
# Sweden are complete. The missing French and German names are mostly small banks with little trading, so our
# portfolios for those two are much riskier than the paper's. Wherever a bank is missing we show our number for
# the rest, marked ○ for not comparable.

# %%
returns = tc.datasets.load("european_banks")
paper = Paper("dcc_europe", simulated=tc.datasets.is_simulated(returns))
banks = tc.datasets.info("european_banks").groups
held = pd.DataFrame(index=europe.COUNTRIES)
held["banks"] = [len(banks[name]) for name in held.index]
held["missing"] = [" ".join(europe.missing_banks(name)) for name in held.index]
table(held)

# %% [markdown]
# ## The model
#
# Each bank's return is $r_t = \mu + \sigma_t z_t$, with a GARCH(1,1) variance and Student's t innovations
# ({doc}`../methods/volatility`). The dynamic conditional correlation (DCC) of {cite:t}`engle2002` lets the
# correlation matrix $R_t$ of the vector $z_t$ follow recent days:
#
# $$
# Q_t = (1 - a - b)\,\bar Q + a\, z_{t-1} z_{t-1}' + b\, Q_{t-1}, \qquad
# R_{t,ij} = \frac{Q_{t,ij}}{\sqrt{Q_{t,ii}\, Q_{t,jj}}} .
# $$ (europe-dcc)
#
# The paper prints this recursion on $R_t$ itself, which would not keep ones on the diagonal. It then fits a
# *constant* copula ({doc}`../methods/copulas`) to the ranks of the $z_t$. From that copula it simulates a new
# history, $\mu + \sigma_t \zeta_t$ for every day of the sample, and its VaR is one quantile of that whole history.
#
# So $R_t$ never enters the VaR, and the VaR is one number for eleven years, not a forecast for a day.

# %% tags=["simulation"]
countries = {
    name: europe.study(name, returns[list(banks[name])]) for name in europe.COUNTRIES
}

# %% [markdown]
# ## As published
#
# Marks follow {doc}`the fixed tolerances <../reference/verdicts>`: matched ✓, differs ≠, erratum !, not
# comparable ○.
#
# ### Figures 1 to 4, and table 1: the returns

# %%
panels = [["UK", "Germany"], ["Sweden", "France"], ["Spain", "Italy"], ["Greece"]]
for number, names in enumerate(panels, 1):
    chosen = 100 * returns[[bank for name in names for bank in banks[name]]]
    figure = plots.series(chosen, "daily log return, %", columns=3)
    paper.figure(number, figure, f"Bank returns: {' and '.join(names)}.")

# %% [markdown]
# The printed table multiplies every moment by 100, skewness and kurtosis included, and so do we.

# %%
europe.table_1(paper, returns)

# %% [markdown]
# ### Table 2: volatility clustering
#
# The caption says that the tests are of residuals, and the text that they are of returns. The numbers are those
# of returns. The row that the paper defines as a test of all cross-correlations agrees instead with a Ljung-Box
# test on each day's Mahalanobis distance, so we show that.

# %%
europe.table_2(paper, countries)

# %% [markdown]
# ### Table 3: the copulas

# %%
europe.table_3(paper, countries)

# %% [markdown]
# Sweden's printed t copula fits worse than its Gaussian copula, which cannot be: the Gaussian is a t copula with
# infinite $\nu$. The value equals the UK's and was probably copied. Ours is {glue:text}`sweden_t`, so the t
# copula is best in all seven countries.
#
# ### Table 4: VaR, as a return in percent
#
# We average each quantile over twenty simulated histories.

# %%
europe.table_4(paper, countries)

# %% [markdown]
# These match only if the simulated innovations are plain Student's t, with variance $\nu / (\nu - 2)$. GARCH
# needs variance 1. With that scaling the VaR is much smaller, and close to what the portfolios really lost.

# %%
scaling = pd.DataFrame()
for name in ("Spain", "Sweden"):
    country = countries[name]
    scaling[name] = {
        "printed": paper[4].number((f"{name.lower()}_elliptical", "q99", "var_pct")),
        "plain t": 100 * country.var("elliptical", 0.99),
        "t of variance 1": 100 * country.var("elliptical", 0.99, standardised=True),
        "actual 1% quantile": 100 * country.returns.mean(axis=1).quantile(0.01),
    }
table(scaling, ".2f")

# %% [markdown]
# ### Tables 5 and 6: exceptions and z-tests
#
# The columns are headed 250 and 500 days, but every printed rate and statistic follows from its count only with
# all {glue:text}`n` days. And the counts are remarkably steady: each of the {glue:text}`counts` is below its
# expectation, often by a hair. Real backtests scatter on both sides.
#
# One reading explains all this. Count the *simulated* days that fall below their own history's quantile,
# leaving out the first 250 or 500. By construction that gives the expected count, less the few exceptions in
# the calm years 2005 and 2006. Our counts below are made in that way, and {glue:text}`counts_matched` of the
# {glue:text}`counts_comparable` for Spain and Sweden match. This is evidence about the method, not proof.

# %%
europe.table_5_or_6(paper, 5, countries)

# %%
europe.table_5_or_6(paper, 6, countries)

# %% [markdown]
# ### Tables 7 and 8: the traffic light

# %%
basel_zones(paper[7])

# %% [markdown]
# The paper's "two-tailed" probability is the one-sided probability at 0.5% in place of 1%. Its yellow zones
# therefore mean too many exceptions for a 99.5% VaR, not an overstated risk.

# %%
europe.table_8(paper, countries)

# %% [markdown]
# ### Tables 9 and 10: Kupiec's test
#
# The test is a ratio of two likelihoods. At 90% both are about $e^{-900}$, and the smallest number that a
# computer holds is about $e^{-745}$. The ratio becomes 0/0, and the paper reads each NaN as a rejection.

# %%
hits, days = 277, 2869  # the UK's printed count at 90%
print("as a product:", 0.1**hits * 0.9 ** (days - hits))
test = tc.backtests.kupiec(np.arange(days) < hits, level=0.90)
print(f"in logarithms: statistic {test.statistic:.2f}, p-value {test.pvalue:.2f}")

# %%
europe.table_9_or_10(paper, 9, countries)

# %%
europe.table_9_or_10(paper, 10, countries)

# %% [markdown]
# ### Numbers in the text

# %%
europe.text(paper, returns)

# %% [markdown]
# ## Done right
#
# The preset `dcc-copula` puts equation {eq}`europe-dcc` inside a t copula, so today's correlations shape today's
# VaR. Each of {glue:text}`days` days is forecast from the 1,000 before it. We compare it with five constant
# copulas on the same margins. All parameters are refitted every 25 days; volatilities and correlations move daily.

# %%
dcc = tc.preset("dcc-copula")
models = {"DCC t": dcc, "t": replace(dcc, copula=tc.copulas.Student())}
for family in ("Gaussian", "Clayton", "Gumbel", "Frank"):
    models[family] = replace(dcc, copula=getattr(tc.copulas, family)())

settings = {"refit": 25, "levels": (0.90, 0.95, 0.99), "jobs": 2}
runs = {
    name: {
        key: tc.roll(model, country.returns, **settings)
        for key, model in models.items()
    }
    for name, country in countries.items()
}
preset_runs = {name: runs[name]["DCC t"] for name in runs}
backtest_table(preset_runs, "country")

# %%
show(
    plots.losses_and_var({name: preset_runs[name] for name in ("Spain", "Sweden")}),
    "Daily losses against the DCC t copula's 99% VaR, out of sample.",
)

# %% [markdown]
# At 99% the count of hits passes everywhere, though the UK's is on the cautious edge. At 90%
# the model does fail in Greece, Spain and Italy, but for another reason
# than the paper's: it has too many hits there, and they cluster.
#
# ### Does the copula matter?
#
# Here are the hits at 99%, where {glue:text}`expected_99` are expected. A star marks a rejection by Kupiec's test.

# %%
counts = pd.DataFrame({name: hit_counts(runs[name], 0.99) for name in runs}).T
table(counts)

# %% [markdown]
# It does. Banks fall together, and neither Gumbel's copula nor Frank's has any dependence in the lower tail. The
# paper selects one of those two as its Archimedean copula in four countries. Clayton's has lower-tail dependence
# and errs on the safe side. The Gaussian copula does well, because the heavy tails are in the margins.
#
# ### Does DCC beat a constant correlation?
#
# Correlations do move, and in the sample DCC fits far better than a constant t copula.

# %%
spain = dcc.fit(countries["Spain"].returns)
path = spain.copula.correlations.mean(axis=1).to_frame()
show(
    plots.lines(path, "mean correlation"),
    "The mean DCC correlation of the Spanish banks.",
)

# %% [markdown]
# But does that improve the forecasts? The Diebold-Mariano statistic compares quantile scores
# ({doc}`../methods/backtesting`). Below −1.96 it favours DCC, and above 1.96 the constant t copula.

# %%
contest = pd.DataFrame()
for name, by_model in runs.items():
    for level in settings["levels"]:
        scores = by_model["DCC t"].scores(level), by_model["t"].scores(level)
        statistic = tc.backtests.diebold_mariano(*scores).statistic
        contest.loc[name, f"{level:.0%}"] = statistic
table(contest, "+.2f")

# %% [markdown]
# None is significant. These correlations stay high, while volatility changes severalfold, so
# volatility decides the VaR. Exercise 2 shows a portfolio for which correlation matters more.
#
# ## Later data
#
# Our sources cover all 33 banks to the end of 2016, the year of the UK's referendum and of a crisis in Italy's
# banks. One year is a weak test.

# %%
everything = tc.datasets.load("european_banks", all_dates=True)
extra_days = len(everything.loc["2016":])
later = {
    name: tc.roll(
        dcc,
        everything[list(banks[name])],
        days=extra_days,
        refit=25,
        levels=0.99,
        jobs=2,
    )
    for name in europe.COUNTRIES
}
backtest_table(later, "country")

# %% [markdown]
# ## Verdict

# %% tags=["remove-input"]
paper.verdict()

# %% [markdown]
# The verdicts on its printed numbers:

# %% tags=["remove-input"]
paper.summary()

# %% tags=["remove-cell"]
card = paper.scorecard()
nans = card[card["printed"] == "NaN"]
printed_counts = card[card["table"].isin(["5", "6"]) & (card["column"] == "exceptions")]
comparable = printed_counts[printed_counts["panel"].str.match("spain|sweden")]
expected = (1 - printed_counts["row"].str[1:3].astype(int) / 100) * len(returns)
rejected = counts.map(lambda cell: cell.endswith("*")).sum()
kupiec = pd.DataFrame(
    {name: run.tests()["kupiec_p"] < 0.05 for name, run in preset_runs.items()}
).T
greek = pd.Series(
    {name: country.var("elliptical", 0.99) for name, country in countries.items()}
)
quote(
    n=len(returns),
    nans=len(nans),
    nans_pass=int((nans["ours"].astype(float) < 3.841).sum()),
    counts=len(printed_counts),
    counts_comparable=len(comparable),
    counts_matched=int((comparable["verdict"] == "matched").sum()),
    sweden_t=f"{countries['Sweden'].copulas['student_t'].loglik:,.0f}",
    days=len(preset_runs["UK"].loss),
    expected_99=f"{0.01 * len(preset_runs['UK'].loss):.1f}",
    frank_rejected=int(rejected["Frank"]),
    gumbel_rejected=int(rejected["Gumbel"]),
)
paper.confirm(
    fits_reproduce=not (
        card[card["table"].isin(["2", "3", "4"])]["verdict"] == "differs"
    ).any(),
    t_is_best=all(
        country.best("elliptical") == "student_t" for country in countries.values()
    ),
    counts_below_expectation=(printed_counts["printed"].astype(int) < expected).all(),
    scaling_matters=(
        scaling.loc["t of variance 1"] / scaling.loc["printed"] < 0.8
    ).all(),
    passes_at_99=not kupiec[0.99].any(),
    fails_at_95_twice=kupiec[0.95].sum() == 2,
    fails_at_90=list(kupiec.index[kupiec[0.90]]) == ["Greece", "Spain", "Italy"],
    gaussian_does_well=rejected["Gaussian"] <= 1,
    dcc_fits_better=spain.copula.loglik
    > models["t"].fit(countries["Spain"].returns).copula.loglik + 50,
    dcc_does_not_win=(contest.abs() < 1.96).all(axis=None),
    greece_is_riskiest=greek["Greece"] < 1.6 * greek.drop("Greece").min(),
)

# %% [markdown]
# ## Exercises
#
# **1. A backtest that cannot fail.** Simulate 2,869 returns from any law that you like, however wrong. Count those
# below their own 1% quantile, and apply Kupiec's test.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The count is fixed by the definition of a quantile, so every law passes.
rng = np.random.default_rng(1)
for law in (rng.normal, rng.uniform, rng.exponential):
    simulated = law(size=2869)
    own_hits = simulated < np.quantile(simulated, 0.01)
    pvalue = tc.backtests.kupiec(own_hits).pvalue
    print(f"{law.__name__}: {own_hits.sum()} hits, p-value {pvalue:.2f}")

# %% [markdown]
# **2. Hedge one bank with another.** Hold Santander and short BBVA. How far apart are the 99% VaRs of DCC and of
# the constant t copula on a typical day, compared with the equally weighted Spanish portfolio?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# A hedge's variance is proportional to 1 - rho, which a small change in a high rho
# moves a lot. A long portfolio's is proportional to about 1 + rho.
pair = returns[["E.SCH", "E.BBVA"]]
hedged = {
    key: tc.roll(models[key], pair, weights=[1, -1], **settings)
    for key in ("DCC t", "t")
}
for label, both in {"hedged": hedged, "long only": runs["Spain"]}.items():
    gap = (both["DCC t"].var[0.99] / both["t"].var[0.99] - 1).abs().median()
    print(f"{label}: median gap {gap:.1%}")

# %% [markdown]
# **3. Do correlations rise more after joint falls?** Fit the asymmetric DCC copula to the Swedish banks. Is its
# extra parameter $g$ more than two standard errors above zero?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# It is: joint falls raise these correlations about twice as much as joint rises do.
u = dcc.fit(countries["Sweden"].returns).uniforms
table(tc.copulas.Dcc(asymmetric=True).fit(u).summary(), ".4f")
