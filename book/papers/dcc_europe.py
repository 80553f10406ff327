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
# > Marius Sampid and Haslifah M. Hasim (2018). Estimating value-at-risk using a multivariate copula-based volatility
# > model: evidence from European banks. *International Economics*, doi:10.1016/j.inteco.2018.03.001. We work from the
# > accepted manuscript, and the final article may correct some of what we note.
#
# How much can a portfolio of one country's banks lose in a day? Bank shares have heavy tails and fall together, which
# a normal distribution misses. {cite:t}`sampid2018dcc` set out to capture both. They combine a GARCH model that has
# dynamic conditional correlation (DCC) with five copulas, and estimate the Value-at-Risk (VaR) of bank portfolios in
# seven countries from 2005 to 2015. They report that the model is reliable at the 99% and 95% levels, that it fails
# at 90%, that the choice of copula hardly matters, and that Greek banks were by far the riskiest. Their abstract also
# says that the model improves on the usual methods. The manuscript prints no such comparison, so we do not judge that
# claim.
#
# ## What we find
#
# - **The copula fits reproduce** for Spain and Sweden, where we have every bank.
# - **The printed VaRs are about {glue:text}`inflation` larger than the paper's model implies.** For Spain and Sweden,
#   {glue:text}`vars_explained` of the 12 reproduce if the simulated shocks are not scaled to variance 1, and none does
#   if they are.
# - **The failure at 90% comes from computer arithmetic.** All {glue:text}`nans` statistics of Kupiec's test at that
#   level are printed as NaN, "not a number". Computed in logarithms, {glue:text}`nans_pass` of them pass.
# - **The backtests seem unable to fail.** Most of the printed counts of exceptions look as if simulated returns were
#   compared with their own quantile. One of the two Greek models clearly does not fit that reading.
# - **Out of sample the copula matters at 99%.** Kupiec's test rejects Frank's copula in {glue:text}`frank_rejected` of
#   the seven countries, and Gumbel's in {glue:text}`gumbel_rejected`.
# - **Our own version of the model has failures too,** mostly at 90% and in southern Europe. It does badly in 2016, and
#   its dynamic correlation does not forecast significantly better than a constant one.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import dcc_europe as europe
from tailcast.papers.common import basel_zones
from tailcast.reporting import plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import hit_counts
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import table


def readable(key):
    """A key such as ``student_t`` or ``kupiec_p``, as a label."""
    label = key.removesuffix("_p").replace("_", " ").capitalize()
    return label.replace(" sz", "-Sz").replace(" archi", " Archi")


# %% [markdown]
# ## Data
#
# We have 33 of the paper's 47 banks, on the same {glue:text}`n` weekdays ({doc}`../reference/data`). Spain and Sweden
# are complete. Most of the missing French and German names seem to be small banks, so our portfolios for those two
# countries are quite unlike the paper's. Wherever a bank is missing we show our number for the rest, and mark it as not
# comparable. Banks go by the paper's codes.

# %%
returns = tc.datasets.load("european_banks")
paper = Paper("dcc_europe", simulated=tc.datasets.is_simulated(returns))
banks = tc.datasets.info("european_banks").groups
held = pd.DataFrame(index=europe.COUNTRIES)
held["banks that we have"] = [len(banks[name]) for name in held.index]
held["missing"] = [" ".join(europe.missing_banks(name)) for name in held.index]
table(held)

# %% [markdown]
# ## The model
#
# The log return of bank $i$ on day $t$ has a constant mean $\mu_i$, a volatility $\sigma_{i,t}$ that follows a
# GARCH(1,1) recursion, and an innovation $z_{i,t}$ of variance 1 ({doc}`../methods/volatility`):
#
# $$
# r_{i,t} = \mu_i + \sigma_{i,t} z_{i,t}, \qquad
# \sigma_{i,t}^2 = \omega_i + \alpha_i (r_{i,t-1} - \mu_i)^2 + \beta_i \sigma_{i,t-1}^2 .
# $$ (europe-garch)
#
# The innovations follow Student's t distribution with $\nu_i$ degrees of freedom. In the DCC model of
# {cite:t}`engle2002`, the correlation matrix $R_t$ of the vector $z_t$ follows recent days
# ({doc}`../methods/dependence`):
#
# $$
# Q_t = (1 - a - b)\,\bar Q + a\, z_{t-1} z_{t-1}' + b\, Q_{t-1}, \qquad
# R_{t,ij} = \frac{Q_{t,ij}}{\sqrt{Q_{t,ii}\, Q_{t,jj}}} .
# $$ (europe-dcc)
#
# Here $\bar Q$ is the long-run level of $Q_t$, $a$ weighs the latest day, and $b$ weighs the past.
#
# The paper then fits a *constant* copula ({doc}`../methods/copulas`) to the ranks of the $z_t$. From that copula, with
# t margins, it draws a new innovation $\zeta_{i,t}$ for every bank and every day of the sample. It does not give the
# degrees of freedom of those margins, so we use each bank's $\nu_i$. The draws give a simulated history of the equally
# weighted portfolio of $d$ banks:
#
# $$
# \tilde r_t = \frac{1}{d} \sum_{i=1}^d \bigl(\mu_i + \sigma_{i,t}\, \zeta_{i,t}\bigr), \qquad t = 1, \dots, n .
# $$ (europe-history)
#
# The VaR at level $q$ is the $1 - q$ quantile of $\tilde r_1, \dots, \tilde r_n$, which the paper reports as a negative
# return. Two things follow. The matrix $R_t$ does not appear in equation {eq}`europe-history`, so the dynamic
# correlation has no effect on the VaR. And the VaR is one number for eleven years, not a forecast for a given day.
#
# ## As published
#
# We run each step by hand for Spain, and let the package repeat it for all seven countries. The marks follow
# {doc}`the fixed tolerances <../reference/verdicts>`: matched ✓, explained →, erratum !, differs ≠, not comparable ○.
#
# ### The returns: figures 1 to 4, and table 1

# %% tags=["hide-input"]
groups = [["UK", "Germany"], ["Sweden", "France"], ["Spain", "Italy"], ["Greece"]]
for number, names in enumerate(groups, 1):
    chosen = 100 * returns[[bank for name in names for bank in banks[name]]]
    figure = plots.series(chosen, "daily log return, %", columns=3)
    paper.figure(number, figure, f"Bank returns: {' and '.join(names)}.")

# %% [markdown]
# The printed table gives every moment as a percentage, skewness and kurtosis included, and so do we.

# %%
europe.table_1(paper, returns)

# %% [markdown]
# All the standard deviations match. The {glue:text}`moments_differ` differences are in means near zero, and in
# skewness and kurtosis, which a few days decide. Our prices come from other sources than the paper's, and we suspect
# that they adjust differently for issues of new shares and for dividends paid in shares.
#
# ### Step 1, filter the returns: table 2
#
# We fit equations {eq}`europe-garch` and {eq}`europe-dcc`, and keep each bank's standardised residuals.

# %%
spanish = returns[list(banks["Spain"])]
fit = tc.forecasting.DccGarch(checked=False).fit(spanish)
residuals = fit.residuals
countries = {
    name: europe.study(name, returns[list(banks[name])]) for name in europe.COUNTRIES
}
europe.table_2(paper, countries)

# %% [markdown]
# Table 2 tests for volatility clustering in all of a country's banks at once. Its caption says that the tests are of
# residuals, and the text that they are of returns. Our first values follow the caption. The paper defines its first
# statistic, headed Q, by all the cross-correlations of the squares at up to 10 lags. The robust statistic does the same
# without the most extreme 5% of days. A simpler statistic is a Ljung-Box test on each day's squared Mahalanobis
# distance, which measures how far that day's returns lie from their mean. We compute each version.

# %% tags=["cause-arch_tests_on_returns"]
versions = {
    "cross-correlations": "portmanteau",
    "robust": "robust",
    "distance": "distance",
}
clustering = pd.DataFrame()
for name in ("Spain", "Sweden"):
    country = countries[name]
    series = {"residuals": country.model.residuals, "returns": country.returns}
    for source, values in series.items():
        for label, test in versions.items():
            result = tc.diagnostics.multivariate_arch(values, 10, test)
            clustering.loc[f"{source}, {label}", name] = result.statistic
    for label, column in {"first": "march_q_10", "robust": "march_q_robust_10"}.items():
        cell = ("all", name.lower(), column)
        clustering.loc[f"printed, {label}", name] = paper[2].number(cell)
table(clustering, ",.0f")

# %% [markdown]
# The text is right: the printed numbers are those of returns. The first is the distance statistic, which the R package
# MTS prints first among four. This rests on only two countries, but nothing later depends on it, since every version
# finds strong clustering in the returns.
#
# ### Step 2, fit the copulas: table 3
#
# Five families are fitted to the ranks of the residuals. The paper keeps the best of the three Archimedean families
# (Gumbel, Clayton and Frank), and the better of the two *elliptical* ones (Gaussian and t). That makes two models for
# each country, and fourteen in all. It chooses by the log-likelihood and by Akaike's information criterion (AIC), for
# which lower is better.

# %%
ranks = tc.copulas.pseudo_observations(residuals)
copulas = {
    family: getattr(tc.copulas, family)().fit(ranks)
    for family in ("Gumbel", "Clayton", "Frank", "Gaussian", "Student")
}
fitted = {name: (copula.loglik, copula.aic) for name, copula in copulas.items()}
assert np.isclose(copulas["Frank"].loglik, countries["Spain"].copulas["frank"].loglik)
table(pd.DataFrame(fitted, ["log-likelihood", "AIC"]), ",.0f")

# %%
europe.table_3(paper, countries)

# %% [markdown]
# Spain and Sweden match, apart from two slips for Sweden. Its Frank AIC does not follow from the log-likelihood
# beside it. And its t copula is printed as fitting worse than its Gaussian copula, which cannot be so at the maximum,
# because the Gaussian copula is the limit of the t as $\nu$ grows. The printed value, 4,047, is also the UK's. Ours is
# {glue:text}`sweden_t`, and in our fits the t copula is the best family in all seven countries. So we simulate Sweden
# with it, where the paper chooses the Gaussian.
#
# ### Step 3, simulate a history and read the VaR: table 4
#
# Here is equation {eq}`europe-history` for Spain with the t copula. Student's t distribution has variance
# $\nu / (\nu - 2)$, while equation {eq}`europe-garch` needs innovations of variance 1, so its draws must be multiplied
# by $\sqrt{(\nu - 2)/\nu}$. We simulate with and without that scaling, from the same uniforms. The table shows the VaR
# as a return in percent.

# %% tags=["simulation", "cause-unscaled_t"]
days, repeats = len(spanish), 20
u = copulas["Student"].sample(repeats * days, seed=1).reshape(repeats, days, -1)
mean = np.column_stack([margin.mean for margin in fit.margins.values()])
volatility = np.column_stack([margin.volatility for margin in fit.margins.values()])
nu = np.array([margin.params["nu"] for margin in fit.margins.values()])

zeta = stats.t.ppf(u, nu)
histories = {
    "variance 1": (mean + volatility * zeta * np.sqrt((nu - 2) / nu)).mean(axis=2),
    "unscaled": (mean + volatility * zeta).mean(axis=2),
}
real = spanish.mean(axis=1)
var = pd.DataFrame(columns=[*histories, "printed", "real returns"], dtype=float)
for level in europe.LEVELS:
    cell = ("spain_elliptical", f"q{100 * level:.0f}", "var_pct")
    var.loc[f"{level:.0%}"] = [
        *(100 * np.quantile(h, 1 - level, axis=1).mean() for h in histories.values()),
        paper[4].number(cell),
        100 * real.quantile(1 - level),
    ]
by_package = 100 * countries["Spain"].var("elliptical", 0.95)
assert np.isclose(var.loc["95%", "unscaled"], by_package, rtol=0.05)
table(var, ".2f")

# %% [markdown]
# The paper simulates one history, and we average over twenty so that no single seed decides. The printed VaRs are close
# to those of the unscaled shocks. With variance 1 the model is close to the quantiles of the real returns, and without
# the scaling it overstates them. The package does the same for all fourteen models, with a hundred histories. Of the 12
# VaRs of Spain and Sweden, only Sweden's elliptical one at 99% is left in doubt: even unscaled, ours is smaller by
# about the tolerance of 10%.

# %%
europe.table_4(paper, countries)

# %% [markdown]
# ### Step 4, count the exceptions: tables 5 and 6
#
# An *exception* is a day whose loss is beyond the VaR; the code calls it a hit. The paper counts exceptions for
# "observation periods" of 250 and 500 days. It says that it compares the VaR with the portfolio's subsequent returns,
# while the captions of its tables say that the returns are generated by the copulas. Which is it? Here are Spain's real
# returns and one simulated history, each against a 99% VaR.

# %%
simulated = pd.Series(histories["unscaled"][0], spanish.index)
lines = {
    "Real returns against the printed VaR": (real, var.loc["99%", "printed"] / 100),
    "Simulated returns against their own quantile": (
        simulated,
        simulated.quantile(0.01),
    ),
}
exceptions = {title: series < line for title, (series, line) in lines.items()}

# %% tags=["hide-input"]
with panels(2, 1, 4.6, sharex=True, sharey=True) as (figure, axes):
    for ax, (title, (series, line)) in zip(axes, lines.items(), strict=True):
        hits = exceptions[title]
        ax.plot(100 * series, color=MUTED, linewidth=0.4)
        ax.axhline(100 * line, color=COLOURS[0])
        ax.plot(100 * series[hits], "x", color=HIT, markersize=4.5)
        ax.set(title=f"{title}: {hits.sum()} exceptions", ylabel="log return, %")
show(figure, "Spanish banks and a constant 99% VaR. The paper prints 27 exceptions.")

# %% [markdown]
# The real returns give far too few. They give too few for every printed VaR of Spain and Sweden, as the next table
# shows. A star marks a rejection at 5% by Kupiec's test, which we come to below.

# %%
printed_var = pd.Series(paper[4].printed).unstack()["var_pct"].dropna().astype(float)
printed_var = printed_var.filter(regex="spain|sweden")
real_counts = pd.DataFrame()
for (panel, row), value in printed_var.items():
    name, kind = panel.title().split("_")
    level = int(row[1:]) / 100
    hits = 100 * countries[name].returns.mean(axis=1) < value
    star = "*" * (tc.backtests.kupiec(hits, level).pvalue < 0.05)
    real_counts.loc[f"{level:.0%}", "expected"] = f"{days * (1 - level):.0f}"
    real_counts.loc[f"{level:.0%}", f"{name}, {kind}"] = f"{hits.sum()}{star}"
table(real_counts)

# %% [markdown]
# The simulated returns, in contrast, give about the printed count, and they must, whatever the model:
# 1% of any sample lies below its own 1% quantile. Two more features of the printed counts point the same way.
#
# - All {glue:text}`counts` counts are below their expectation over {glue:text}`n` days, often by a hair. The
#   counts of a real backtest scatter on both sides.
# - The count under "500" is never above the count under "250". It is as if the first 250 or 500 days were left out.
#   Those days fall in the calm years 2005 and 2006, so they hold few exceptions. (Table 6 has one count that breaks
#   this pattern, 286 for France. Its own rate and table 10 show that it is a misprint for 268.)
#
# So our reading is that simulated returns are compared with their own quantile, after the first 250 or 500 days. We
# test it on all fourteen models against a rival reading, in which the VaR comes from one simulated history and the
# exceptions from another. At 99% we take the 29th smallest return as the quantile, so that 28 lie below it. We chose
# that rule because no printed count reaches 29, which the interpolated quantile of the last figure gives.

# %%
printed_counts = pd.concat(
    [pd.Series(paper[number].printed).unstack()["exceptions"] for number in (9, 10)]
).astype(int)
readings = {}
for name, country in countries.items():
    for kind in ("archimedean", "elliptical"):
        drawn = country.simulate(kind, standardised=False)
        for level in europe.LEVELS:
            own = np.quantile(drawn, 1 - level, axis=1, keepdims=True, method="lower")
            row = f"q{100 * level:.0f}_w250"
            readings[level, f"{name}, {readable(kind)}"] = {
                "printed": printed_counts[f"{name.lower()}_{kind}", row],
                "own": (drawn < own)[:, 250:].sum(axis=1),
                "another": (drawn < np.roll(own, 1))[:, 250:].sum(axis=1),
            }
readings = pd.DataFrame(readings).T

# %% tags=["hide-input"]
bands = {
    "another": ("another history's quantile", "0.8"),
    "own": ("the history's own quantile", COLOURS[4]),
}
with panels(1, 3, 4.4, sharey=True) as (figure, axes):
    for ax, level in zip(axes, europe.LEVELS, strict=True):
        rows = readings.xs(level)[::-1]
        for column, (label, colour) in bands.items():
            low, high = np.quantile(np.stack(rows[column]), [0.025, 0.975], axis=1)
            ax.barh(
                rows.index, high - low + 1, 0.6, low - 0.5, color=colour, label=label
            )
        ax.plot(rows["printed"], rows.index, "k.", label="printed")
        ax.use_sticky_edges = False
        ax.set(title=f"{level:.0%} VaR", xlabel="exceptions")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
show(
    figure,
    "The printed counts under the heading 250, and the range that holds 95% of our "
    "simulated counts under each reading.",
)

# %% [markdown]
# The printed counts are far steadier than the rival allows, and most lie in or beside the narrow band of our reading.
#
# **There is evidence against it too.** Greece's elliptical counts at 99%, 95% and 90% are 23, 122 and 253, and our
# reading gives about {glue:text}`greek_counts`. None of our histories comes that low at 95% or 90%. We lack one Greek
# bank, but that is an unlikely reason, because the Archimedean counts for the same banks do fit. Greece's three counts
# would suit the rival. The German and French Archimedean counts at 90% are also low, though for those countries we lack
# most of the banks. And the printed count at 99% is 27 for {glue:text}`twenty_sevens` of the fourteen models, where our
# reading usually gives 28. The paper's conclusion also speaks of backtests that cover 2008 to 2011, although its
# expected counts are for all eleven years. We could not find a rule that gives every count, so the reading remains a
# suspicion.
#
# Nor does closeness to these counts show that we have reproduced anything. The constants 27, 142 and 285, which need
# neither data nor a model, are inside the tolerance of every count for Spain and Sweden. So we show the counts of our
# reading but mark them as not comparable, and check only the arithmetic that follows from the printed counts.

# %%
europe.table_5_or_6(paper, 5, countries)

# %%
europe.table_5_or_6(paper, 6, countries)

# %% [markdown]
# With $x$ exceptions in $n$ days and a tail probability $p = 1 - q$, the tables' statistic is
#
# $$
# Z = \frac{x - np}{\sqrt{np(1 - p)}} .
# $$ (europe-z)
#
# Under both headings the paper takes $n$ to be the whole sample. Apart from {glue:text}`z_errata` slips, its rates and
# statistics follow from its counts. Its two-sided rule rejects when $|Z|$ is above the normal quantile at $1 - p/2$,
# yet it accepts every case. These are the cases that the rule rejects:

# %% tags=["cause-upper_side_only"]
n = len(returns)
cases = printed_counts.rename("x").to_frame()
cases["p"] = [1 - int(row[1:3]) / 100 for _, row in cases.index]
cases["Z"] = (cases["x"] - n * cases["p"]) / np.sqrt(n * cases["p"] * (1 - cases["p"]))
cases["critical value"] = stats.norm.ppf(1 - cases["p"] / 2)
rejected_by_z = cases[cases["Z"].abs() > cases["critical value"]]
labels = [f"{readable(model)}, {row[-3:]} days" for model, row in rejected_by_z.index]
table(rejected_by_z.set_axis(labels), ".2f")

# %% [markdown]
# All have too few exceptions. The paper's discussion says that this test does not reject for too few, so its decisions
# agree with that remark, though not with its stated rule.
#
# ### The traffic light: tables 7 and 8
#
# The regulators' traffic light ({doc}`../methods/backtesting`) starts from the probability that a correct 99% VaR has
# at most the observed number of exceptions. The zone is yellow from a probability of 95%, and red from 99.99%. Table 7
# gives the zones for 250 days.

# %%
basel_zones(paper[7])

# %% [markdown]
# Table 8 applies this to the 99% counts over all {glue:text}`n` days. It also has a "two-tailed" traffic light, which
# the paper does not define. Here are its probabilities for the UK's Archimedean model, beside those that tails of 1%
# and of 0.5% give.

# %% tags=["cause-halved_tail"]
lights = pd.DataFrame()
for row in ("q99_w250", "q99_w500"):
    x = printed_counts["uk_archimedean", row]
    lights[f"{x} exceptions"] = {
        "tail of 1%": 100 * stats.binom.cdf(x, n, 0.01),
        "tail of 0.5%": 100 * stats.binom.cdf(x, n, 0.005),
        "printed": paper[8].number(("uk_archimedean", row, "cum_prob_two_tailed_pct")),
    }
lights = lights.T
table(lights, "{:.2f}%".format)

# %% [markdown]
# The printed numbers are one-sided probabilities for a tail of 0.5%. A yellow zone there means too many exceptions for
# a 99.5% VaR. The paper reads it as a sign that the risk may be overstated, which does not follow.

# %%
europe.table_8(paper, countries)

# %% [markdown]
# ### Kupiec's test: tables 9 and 10
#
# The test of {cite:t}`kupiec1995` compares the likelihood of the count under $p$ with its likelihood under the observed
# rate $\hat p = x/n$, and rejects at 5% when the statistic is above 3.84:
#
# $$
# LR = -2 \ln \frac{(1 - p)^{n - x}\, p^x}{(1 - \hat p)^{n - x}\, \hat p^x} .
# $$ (europe-kupiec)
#
# At 90% every printed statistic is NaN and every decision is "Reject". We evaluate the formula as it is written, and
# again in logarithms, for three of the UK's printed counts.

# %% tags=["cause-likelihood_underflow"]
underflow = pd.DataFrame()
for level in europe.LEVELS:
    x = printed_counts["uk_archimedean", f"q{100 * level:.0f}_w250"]
    p, rate = 1 - level, x / n
    null, observed = (1 - p) ** (n - x) * p**x, (1 - rate) ** (n - x) * rate**x
    with np.errstate(invalid="ignore"):
        as_written = -2 * np.log(null / observed)
    underflow[f"{level:.0%}"] = {
        "logarithm of the numerator": (n - x) * np.log(1 - p) + x * np.log(p),
        "LR as written": as_written,
        "LR in logarithms": tc.backtests.kupiec(np.arange(n) < x, level).statistic,
    }
table(underflow, "{:.2f}".format)

# %% [markdown]
# The smallest positive number in double precision is about $e^{-745}$. At 90% both likelihoods are smaller still, so
# they round to zero and their ratio is 0/0. The NaN says nothing about the model. In logarithms,
# {glue:text}`nans_pass` of the {glue:text}`nans` counts pass the test that the paper says they fail.
#
# The paper has a second reason to doubt the 90% VaR: its counts under "250" and "500" are further apart at that level.
# On our reading the difference is just the number of exceptions on days 251 to 500, and that is bound to be largest for
# the smallest VaR.

# %%
europe.table_9_or_10(paper, 9, countries)

# %%
europe.table_9_or_10(paper, 10, countries)

# %% [markdown]
# ### Numbers in the text
#
# The paper's prose also gives dates, expected counts and a critical value.

# %%
europe.text(paper, returns)

# %% [markdown]
# ## Out of sample
#
# The paper's VaR uses the whole sample, so it is not a forecast. Our version, the preset `dcc-copula`, puts equation
# {eq}`europe-dcc` inside a t copula, so that today's volatilities and correlations shape tomorrow's VaR. Each of
# {glue:text}`days` days is forecast from the 1,000 before it, and compared with the real loss. We run five constant
# copulas on the same margins beside it. The re-estimation interval is 25 days, and volatilities and correlations are
# updated daily.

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
ours = {name: runs[name]["DCC t"] for name in runs}
show(
    plots.losses_and_var({name: ours[name] for name in ("Spain", "Sweden")}),
    "Daily losses against the DCC t copula's 99% VaR, out of sample.",
)

# %% [markdown]
# Here are the exceptions of our version. A star marks a rejection by Kupiec's test at 5%.


# %%
def starred(by_country):
    levels = settings["levels"]
    counts = pd.DataFrame({f"{q:.0%}": hit_counts(by_country, q) for q in levels}).T
    length = len(by_country["UK"].loss)
    return counts.assign(expected=[f"{length * (1 - q):.1f}" for q in levels])


table(starred(ours))

# %% [markdown]
# Counting is the mildest test. The next table names every country in which one of the eight tests of
# {doc}`../methods/backtesting` rejects at 5%. The last two tests concern expected shortfall (ES), the mean loss beyond
# the VaR.


# %%
def rejections(by_country):
    """For each test and level, the countries whose p-value is below 5%."""
    tests = pd.concat({name: run.tests() for name, run in by_country.items()})
    low = tests.filter(regex="_p$") < 0.05
    listed = low.groupby("level").agg(
        lambda c: ", ".join(name for name, _ in c.index[c])
    )
    return listed.T.rename(index=readable, columns="{:.0%}".format)


table(rejections(ours))

# %% [markdown]
# Our model is rejected in {glue:text}`our_rejections` of these {glue:text}`our_tests` tests, where chance alone would
# reject about one in twenty. At 90% it does fail in Greece, Spain and Italy, though not for the paper's reason: it has
# too many exceptions there, and they cluster. At 95% Greece and Italy are doubtful, and the dynamic quantile test finds
# predictable exceptions in several countries. At 99% it does well except in the UK, where the exceptions are few and
# fail the tests of conditional coverage and of dynamic quantiles.
#
# ### Does the copula matter?
#
# Here are the exceptions of all six models at 99%, where {glue:text}`expected_99` are expected.

# %%
counts = pd.DataFrame({name: hit_counts(runs[name], 0.99) for name in runs}).T
table(counts)

# %% [markdown]
# The copula does matter. Gumbel's and Frank's give far too many exceptions, and the paper selects one of those two as
# its Archimedean copula in four countries. To see why they fail, we return to the Spanish fits of step 2, and ask how
# often all five banks have one of their worst 5% of days together.

# %%
uniforms = {name: copula.sample(200_000, seed=1) for name, copula in copulas.items()}
uniforms["real residuals"] = ranks
shares = {name: (values < 0.05).all(axis=1).mean() for name, values in uniforms.items()}
joint = 1000 * pd.Series(shares).to_frame("days in 1,000")
table(joint.T, ".1f")

# %% [markdown]
# Banks fall together far more often than Gumbel's or Frank's copula allows. Clayton's copula overdoes it, and so errs
# on the safe side. The Gaussian copula has no tail dependence in the limit, but with correlations this high it still
# gives many joint falls, and its VaR does about as well as the t copula's.
#
# In the paper's favour, the choice matters much less at 90%. There Frank's copula has {glue:text}`frank_90` times as
# many exceptions as the t copula, over all countries, against {glue:text}`frank_99` times at 99%.
#
# ### Does DCC beat a constant correlation?
#
# Correlations do move, and within the sample DCC fits far better than a constant t copula. For Spain its log-likelihood
# is higher by {glue:text}`dcc_gain`, with two more parameters.

# %%
spain = dcc.fit(spanish)
path = spain.copula.correlations.mean(axis=1).to_frame()
show(
    plots.lines(path, "mean correlation"),
    "The mean DCC correlation of the Spanish banks.",
)

# %% [markdown]
# But does that improve the forecasts? The statistic of {cite:t}`diebold1995` compares two models' quantile scores
# ({doc}`../methods/backtesting`). Below −1.96 it favours DCC, and above 1.96 the constant t copula.

# %%
contest = pd.DataFrame()
for name, by_model in runs.items():
    for level in settings["levels"]:
        scores = by_model["DCC t"].scores(level), by_model["t"].scores(level)
        statistic = tc.backtests.diebold_mariano(*scores, level=level).statistic
        contest.loc[name, f"{level:.0%}"] = statistic
table(contest, "+.2f")

# %% [markdown]
# None is significant. These correlations stay high while volatility changes severalfold, so volatility decides the
# VaR. The exercise "Hedge one bank with another" has a portfolio for which correlation matters more.
#
# ## Later data
#
# Our sources cover all 33 banks to the end of 2016, the year of the UK's referendum and of a crisis in Italy's banks.

# %%
everything = tc.datasets.load("european_banks", all_dates=True)
extra_days = len(everything.loc["2016":])
later = {
    name: tc.roll(dcc, everything[list(banks[name])], days=extra_days, **settings)
    for name in europe.COUNTRIES
}
table(starred(later))

# %%
table(rejections(later))

# %% [markdown]
# It was a bad year for our model. At 90% and 95% it has more exceptions than expected in every country, and Italy is a
# clear failure. The counts at 99% pass, but with fewer than three exceptions expected that says little. The tests of
# dynamic quantiles and of ES reject in several countries.
#
# ## Verdict

# %% tags=["remove-input"]
paper.verdict()

# %% [markdown]
# These are the verdicts on the printed numbers:

# %% tags=["remove-input"]
paper.summary()

# %% [markdown]
# And these are the causes, each with the numbers that it explains and those that it misses:

# %% tags=["remove-input"]
paper.cause_table()

# %% tags=["remove-cell"]
card = paper.scorecard()
nans = card[card["printed"] == "NaN"]
nans_pass = int((nans["ours"].astype(float) < 3.841).sum())
moments = card[(card["table"] == "1") & (card["verdict"] == "differs")]
z_errata = card[card["table"].isin(["5", "6"]) & (card["verdict"] == "erratum")]
complete = cases.sort_index().filter(regex="spain|sweden", axis=0)
inflation = []
for (panel, row), value in printed_var.items():
    (name, kind), level = panel.split("_"), int(row[1:]) / 100
    scaled = 100 * countries[name.title()].var(kind, level, standardised=True)
    inflation.append(value / scaled - 1)
real_numbers = real_counts.map(lambda text: int(text.rstrip("*")))
real_passes = real_counts.loc[["95%", "99%"]].iloc[:, 1:].map(str.isdigit)
printed_passes = [
    tc.backtests.kupiec(np.arange(n) < x, 1 - p).pvalue > 0.05
    for x, p in cases.query("p < 0.07")[["x", "p"]].itertuples(index=False)
]
by_heading = printed_counts.unstack()
greek = readings.xs("Greece, Elliptical", level=1)
misses = (readings["printed"] - readings["own"].map(np.mean)).astype(float).abs()
rival_misses = readings["another"].map(np.std)
rejected = counts.map(lambda cell: cell.endswith("*")).sum()
totals = pd.DataFrame(
    {key: sum(runs[name][key].tests()["hits"] for name in runs) for key in models}
)
frank = totals["Frank"] / totals["t"]
tests, later_tests = (
    pd.concat({name: run.tests() for name, run in group.items()})
    .swaplevel()
    .sort_index()
    for group in (ours, later)
)
p_values, south = tests.filter(regex="_p$"), ["Greece", "Italy", "Spain"]
risk = pd.Series({name: c.var("elliptical", 0.99) for name, c in countries.items()})
var_verdicts = card.query("table == '4' and column == 'var_pct'")["verdict"]
swedish_var = 100 * countries["Sweden"].var("elliptical", 0.99)
dcc_gain = spain.copula.loglik - models["t"].fit(spanish).copula.loglik
together = joint["days in 1,000"]
quote(
    n=n,
    vars_explained=int((var_verdicts == "explained").sum()),
    dcc_gain=f"{dcc_gain:.0f}",
    inflation=f"{round(np.median(inflation), 1):.0%}",
    moments_differ=len(moments),
    nans=len(nans),
    nans_pass=nans_pass,
    counts=len(printed_counts),
    greek_counts="{:.0f}, {:.0f} and {:.0f}".format(*greek["own"].map(np.mean)),
    twenty_sevens=int((by_heading["q99_w250"] == 27).sum()),
    z_errata=len(z_errata),
    sweden_t=f"{countries['Sweden'].copulas['student_t'].loglik:,.0f}",
    days=len(ours["UK"].loss),
    expected_99=f"{0.01 * len(ours['UK'].loss):.1f}",
    our_rejections=int((p_values < 0.05).to_numpy().sum()),
    our_tests=int(p_values.count().sum()),
    frank_rejected=int(rejected["Frank"]),
    gumbel_rejected=int(rejected["Gumbel"]),
    frank_90=f"{frank[0.90]:.2f}",
    frank_99=f"{frank[0.99]:.1f}",
)
paper.confirm(
    deviations_match=not moments["column"].isin(["std_pct", "variance_pct"]).any(),
    fits_reproduce=not (
        card[card["table"].isin(["2", "3", "4"])]["verdict"] == "differs"
    ).any(),
    t_is_best=all(
        min(c.copulas, key=lambda family: c.copulas[family].aic) == "student_t"
        for c in countries.values()
    ),
    scaling_matters=np.allclose(var["unscaled"], var["printed"], rtol=0.1)
    and (var["variance 1"] / var["printed"] < 0.82).all()
    and np.allclose(var["variance 1"], var["real returns"], rtol=0.13),
    one_var_in_doubt=(var_verdicts == "explained").sum() == 11
    and not (var_verdicts == "matched").any()
    and 0.85 < swedish_var / printed_var["sweden_elliptical", "q99"] < 0.95,
    none_reaches_29=by_heading.filter(like="q99").max(axis=None) == 28,
    tail_is_halved=np.allclose(lights["tail of 0.5%"], lights["printed"], atol=0.005),
    joint_falls=together[["Gumbel", "Frank"]].max() < 0.2 * together["real residuals"]
    and together["Clayton"] > together["real residuals"]
    and together[["Gaussian", "Student"]].min() > 0.5 * together["real residuals"],
    real_count_is_low=next(iter(exceptions.values())).sum() < 10,
    counts_below_expectation=(cases["x"] < n * cases["p"]).all(),
    fewer_under_500=(
        by_heading.filter(like="w500").to_numpy()
        <= by_heading.filter(like="w250").to_numpy()
    ).all(),
    steadier_than_the_rival=(misses / rival_misses).median() < 0.25,
    greece_does_not_fit=(greek["own"].map(min) > greek["printed"]).drop(0.99).all(),
    greece_suits_the_rival=(greek["another"].map(min) < greek["printed"]).all(),
    greek_archimedean_fits=misses.xs("Greece, Archimedean", level=1).max() < 3,
    two_more_are_low=(misses[0.90].filter(regex="(Germany|France), A") > 5).all(),
    usually_28=np.median(np.stack(readings["own"][0.99])) == 28,
    constants_pass=np.allclose(
        np.floor(n * complete["p"]) - 1, complete["x"], rtol=0.1
    ),
    four_too_few=len(rejected_by_z) == 4 and (rejected_by_z["Z"] < 0).all(),
    only_90_underflows=list(underflow.loc["LR as written"].isna()) == [0, 0, 1],
    nans=(len(nans), nans_pass) == (28, 25),
    printed_counts_pass=(sum(printed_passes), len(printed_passes)) == (55, 56),
    too_few_real_exceptions=(real_numbers.idxmax(axis=1) == "expected").all(),
    real_returns_fail=(real_passes.to_numpy().sum(), real_passes.size) == (1, 8),
    passes_at_99=(p_values.loc[0.99].drop("UK") > 0.02).all(axis=None),
    uk_fails_at_99=(
        p_values.loc[(0.99, "UK"), ["conditional_coverage_p", "dynamic_quantile_p"]]
        < 0.05
    ).all(),
    most_pass=((p_values["kupiec_p"] > 0.05).groupby("level").sum() >= 4).all(),
    doubtful_at_95=(p_values.loc[0.95, "kupiec_p"][["Greece", "Italy"]] < 0.1).all()
    and (p_values.loc[0.95, "dynamic_quantile_p"] < 0.05).sum() >= 2,
    fails_at_90=list(tests.loc[0.90].query("kupiec_p < 0.05").index) == south
    and (
        tests.loc[0.90].loc[south].eval("hits > expected and independence_p < 0.1")
    ).all(),
    wrong_tail_fails=rejected["Frank"] >= 5 and rejected["Gumbel"] >= 5,
    twice_as_many=2 < frank[0.99] < 3 and frank[0.90] < 1.2,
    clayton_is_safe=totals.loc[0.99].idxmin() == "Clayton",
    gaussian_does_well=totals.loc[0.99, "Gaussian"] < 1.2 * totals.loc[0.99, "t"],
    dcc_fits_better=dcc_gain > 50,
    dcc_does_not_win=(contest.abs() < 1.96).all(axis=None),
    bad_year=later_tests.drop(0.99, level=0).eval("hits > expected").all()
    and later_tests.loc[(0.90, "Italy"), "kupiec_p"] < 0.01
    and (later_tests.loc[0.99, "kupiec_p"] > 0.05).all()
    and (
        (later_tests.loc[0.95].filter(regex="(dyn|acer).*_p") < 0.05).sum() >= 3
    ).all(),
    greece_is_riskiest=1.6 < risk["Greece"] / risk.drop("Greece").min() < 2.4,
)

# %% [markdown]
# ## Exercises
#
# ```{exercise} How much too large?
# :label: europe-scaling
#
# A bank's innovations follow Student's t distribution with $\nu = 5$, and its mean return is zero. By what factor does
# its VaR grow if the shocks are not scaled to variance 1? Does the factor depend on the level? What happens for
# $\nu = 3$?
# ```
#
# ```{solution-start} europe-scaling
# :class: dropdown
# ```
#
# Every shock is multiplied by the standard deviation of the unscaled distribution, $\sqrt{\nu / (\nu - 2)}$, and so is
# every quantile. The factor is therefore the same at all levels. For $\nu = 5$ it is $\sqrt{5/3} = 1.29$, which is
# about what we found in table 4. For $\nu = 3$ it is $\sqrt 3 = 1.73$. The heavier the tails, the more the scaling
# matters.
#
# ```{solution-end}
# ```
#
# ```{exercise} A backtest that cannot fail
# :label: europe-cannot-fail
#
# Simulate 2,869 returns from any continuous distribution that you like, however wrong for banks. Count those below
# their own 1% quantile, and apply Kupiec's test.
# ```
#
# ```{solution-start} europe-cannot-fail
# :class: dropdown
# ```

# %%
rng = np.random.default_rng(1)
for distribution in (rng.normal, rng.uniform, rng.exponential):
    sample = distribution(size=2869)
    own_hits = sample < np.quantile(sample, 0.01)
    pvalue = tc.backtests.kupiec(own_hits).pvalue
    assert own_hits.sum() == 29
    print(f"{distribution.__name__}: {own_hits.sum()} hits, p-value {pvalue:.2f}")

# %% [markdown]
# Every distribution gives 29 exceptions and passes. The quantile is placed between the 29th and the 30th smallest
# value, so the count is fixed before any number is drawn. A backtest can tell models apart only if the returns are real
# and the VaR was made without them.
#
# ```{solution-end}
# ```
#
# ```{exercise} Hedge one bank with another
# :label: europe-hedge
#
# Hold Santander (`E.SCH`) and sell the same amount of BBVA (`E.BBVA`) short, by passing those two columns of `returns`
# and `weights=[1, -1]` to `tc.roll`. How far apart are the 99% VaRs of DCC and of the constant t copula on a typical
# day? Compare that with the equally weighted Spanish portfolio.
# ```
#
# ```{solution-start} europe-hedge
# :class: dropdown
# ```

# %%
pair = returns[["E.SCH", "E.BBVA"]]
hedged = {
    key: tc.roll(models[key], pair, weights=[1, -1], **settings)
    for key in ("DCC t", "t")
}
gaps = {
    label: (both["DCC t"].var[0.99] / both["t"].var[0.99] - 1).abs().median()
    for label, both in {"hedged": hedged, "long only": runs["Spain"]}.items()
}
paper.confirm(hedge_is_sensitive=gaps["hedged"] > 2 * gaps["long only"])
table(pd.Series(gaps, name="median gap in the 99% VaR"), ".1%")

# %% [markdown]
# The gap is much wider for the hedge. For two assets with equal volatility and correlation $\rho$, the variance of the
# hedge is proportional to $1 - \rho$, and that of the long portfolio to $1 + \rho$. When $\rho$ moves from 0.90 to
# 0.85, the first grows by half and the second falls by less than 3%.
#
# ```{solution-end}
# ```
#
# ```{exercise} Do correlations rise more after joint falls?
# :label: europe-asymmetry
#
# The asymmetric DCC model adds to equation {eq}`europe-dcc` a term that gives a joint fall the weight $a + g$ in place
# of $a$. Fit `tc.copulas.Dcc(asymmetric=True)` to the uniforms of the Swedish banks, which `dcc.fit(...).uniforms`
# gives. Is $g$ more than two standard errors above zero? The fit's `summary()` lists the estimates and their standard
# errors.
# ```
#
# ```{solution-start} europe-asymmetry
# :class: dropdown
# ```

# %%
swedish = dcc.fit(countries["Sweden"].returns).uniforms
asymmetric = tc.copulas.Dcc(asymmetric=True).fit(swedish)
a, g = asymmetric.params[["a", "g"]]
paper.confirm(significant=g > 2 * asymmetric.std_errors["g"])
paper.confirm(about_as_large=0.6 < g / a < 1.6)
table(asymmetric.summary().rename(columns=readable), ".4f")

# %% [markdown]
# It is. The estimate of $g$ is about as large as $a$, so a joint fall raises these correlations about twice as much as
# a joint rise of the same size. Diversification weakens just after the days on which it was needed.
#
# ```{solution-end}
# ```
