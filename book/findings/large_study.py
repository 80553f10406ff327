# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When do copulas and extreme-value tails pay?
#
# The five papers build a portfolio's Value-at-Risk (VaR) from a model of each asset, extreme-value tails and a copula.
# Filtered historical simulation, `fhs`, needs none of that: it fits one volatility model to the portfolio's own return,
# and reads the tail from the residuals. In the {doc}`head-to-head <head_to_head>` no paper's model clearly beat it.
# Were they no better, or were six portfolios too few to see it? Here we ask again with over a hundred. The figure
# follows one of the papers' models, the t copula with extreme-value tails, through eight years.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from scipy import optimize, stats

import tailcast as tc
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, MUTED, panels
from tailcast.reporting.tables import table
from tailcast.study import choice
from tailcast.study.large import design, figures, inference
from tailcast.study.tables import stored
from tailcast.study.training import stored_model

# %%
# A row for each period of ten days and a column for each portfolio: the mean daily
# score of evt-t-copula less that of fhs, in points.
example = 100 * stored("large_example").set_index("date")

# %% tags=["hide-input"]
so_far = example.cumsum().set_axis(pd.to_datetime(example.index)) / len(example)
with panels(height=3.4) as (figure, (ax,)):
    ax.plot(so_far, color=MUTED, linewidth=0.4, alpha=0.6)
    ax.axhline(0, color="black", linewidth=0.6)
    ax.plot(so_far.mean(axis=1), color=COLOURS[0], linewidth=2.2, label="their mean")
    ax.set_ylabel("score less that of fhs, points\n(below zero, the copula is ahead)")
    ax.legend(loc="lower left")
show(
    figure,
    "How the gap between evt-t-copula and fhs built up, at one day and 97.5%. Each grey "
    "line is a portfolio, and ends at its mean gap over all the days.",
)

# %% [markdown]
# On any one portfolio either model may win, and a few bad days decide which. The mean drifts down, but slowly, and many
# lines jump on the same dates. To say whether the drift is real we need an interval that allows for those shared days.
#
# ## What we find
#
# - **Copulas with extreme-value tails pay a little at one day, at best.** Two of the papers' models likely gain about
#   as much as curing a VaR that is always {glue:text}`one_point` too low. At ten days we can see no gain.
# - **The gain is not in the parts that give those models their names.** Volatility, a heavy tail and moving
#   correlations pay. Extreme-value tails and vines add next to nothing to a t distribution and a t copula.
# - **An average of models beats `fhs` at one day**, most clearly on long-short portfolios. It stays our default, since
#   no rival met the rule that we had set.
#
# ## The design
#
# We fixed the design before making any of its forecasts, so that no result could shape it. It is the module
# `tailcast.study.large.design`. This page reads the stored summary of the runs, and needs no download.
#
# **Data.** The set `world_markets` holds shares from New York, London, the euro area and Hong Kong, seven stock
# indices, gold, oil, US zero-coupon bonds and fifteen currencies. The share prices have misprints and missed splits,
# which a {ref}`stated rule <cleaning>` mends without looking at any model. The shares are also *survivors*: they were
# in their index in 2015, so none of them failed on the way.
#
# **Portfolios.** A seeded generator draws {glue:text}`baskets` baskets of 1 to 30 assets, and holds each in two ways.
# The *long-only* portfolio has random positive weights. The *long-short* one buys half of the assets and sells the rest
# short, in legs of equal value. A single asset is held long, and held *short*. A mixed basket takes its assets from the
# classes in turn. The table counts the portfolios.

# %% tags=["remove-input"]
held = stored("large_portfolios").set_index("portfolio")
presets, parts = figures.gaps("presets"), figures.gaps("parts")
counts = pd.crosstab(held["class"], held["size"], margins=True, margins_name="all")
counts = counts.loc[
    [*held["class"].unique(), "all"], [*held["size"].unique(), "all"]
].rename_axis(index=None, columns=None)
quote(baskets=len(held) // 2, portfolios=len(held))
table(counts)

# %% [markdown]
# **Forecasts.** Each model forecasts VaR and expected shortfall (ES) at 97.5% and 99%, from the 1,000 days before. It
# does so for each of 2,000 days from 15 January 2008 to 22 December 2015, and for the 200 periods of ten days that they
# make up. The first half, to the end of 2011, are the *early days*, and the rest the *later days*.
#
# **Models.** All twelve presets take part, and {doc}`../methods/pipeline` describes them. To estimate each of them
# daily would take too long. So `fhs`, the ensemble, its other members and `historical` run as they ship, and the rest
# are re-estimated every 50 days, or at their own interval if that is longer. Their volatilities and correlations still
# follow each day's return, and their rival is `fhs` re-estimated every 50 days too.
#
# The two Bayesian presets are the slowest, and run on a subsample of {glue:text}`subsample` portfolios: those of the
# first basket of two assets in each class, and of the first basket of three among the shares and the mixed.
#
# **The score.** With a loss $L$, a forecast $v$ of the VaR and $e$ of the ES, and the tail probability $p$ (2.5% or
# 1%), the FZ0 score of {cite:t}`patton2019` is
#
# $$
# S = \frac{v + \max(L - v, 0) / p}{e} + \log e - 1 .
# $$ (large-fz0)
#
# Its expectation is lowest for the true VaR and ES. Doubling a portfolio adds $\log 2$ to every model's score, so the
# *gap* between two models' scores has no unit, and we can average it over bonds and bank shares alike. We give gaps
# times 100, in *points*. A negative gap is a gain. To get a feel for a point, let losses be t with five degrees of
# freedom, and let a forecaster's VaR and ES be too low by a constant factor.


# %%
def fz0(loss, var, es, p=0.025):
    return 100 * ((var + np.maximum(loss - var, 0) / p) / es + np.log(es) - 1)


law = stats.t(5)
true_var = law.ppf(0.975)
true_es = law.expect(lb=true_var, conditional=True)


def expected_gap(factor):
    """Of a forecaster who gives `factor` times the true VaR and ES."""
    var, es = factor * true_var, factor * true_es
    beyond = law.expect(lambda loss: loss - var, lb=var) / 0.025
    return 100 * ((var + beyond) / es - 1 + np.log(factor))


one_point = optimize.brentq(lambda factor: expected_gap(factor) - 1, 0.8, 1)
assert np.isclose(fz0(3, 2, 2.5), 100 * tc.backtests.fz0_loss([3], [2], [2.5])[0])
quote(one_point=f"{1 - one_point:.0%}")

# %% [markdown]
# One point is the cost of being {glue:text}`one_point` too low on every day. So the gaps that we shall meet, of a point
# or two, are small but not trivial.
#
# ## Portfolios are not independent trials
#
# Write $d_{it}$ for the gap on portfolio $i = 1, \dots, N$ in period $t = 1, \dots, T$, and $\bar d_i$ for that
# portfolio's mean over time. Our estimate is the mean of them all, $\bar d$. It is tempting to treat the $\bar d_i$ as
# $N$ independent measurements, and to divide their standard deviation by $\sqrt N$. But suppose that each has the
# variance $\sigma^2$, and that any two have the correlation $\rho$, because they lived through the same crises. The
# variance of their sum has $N$ variances and $N(N - 1)$ covariances, so
#
# $$
# \operatorname{Var}(\bar d) = \frac{N \sigma^2 + N (N - 1) \rho \sigma^2}{N^2}
# = \sigma^2 \left(\rho + \frac{1 - \rho}{N}\right) .
# $$ (large-variance)
#
# More portfolios shrink only the second term. However many we add, they are worth fewer than $1 / \rho$ independent
# ones. Worse, the spread of the $\bar d_i$ cannot warn us: luck that they all share moves them together, and leaves
# their spread as it was.
#
# ### Resample dates, not portfolios
#
# The remedy is to average over the portfolios first. That leaves one series, $d_t = \frac1N \sum_i d_{it}$, whose
# variance already holds every covariance between them. Its neighbouring values are still dependent, since turbulence
# lasts for weeks. The *block bootstrap* of {cite:t}`kunsch1989` keeps that dependence. It builds a new history of the
# same length from blocks of consecutive dates, drawn at random, and takes that history's mean. The standard deviation
# of many such means is the standard error $s$. Our blocks last 50 days, and wrap around from the last date to the
# first.
#
# A history of $k$ blocks is like a sample of $k$ observations. So we multiply the variance by $k / (k - 1)$, and take
# the 95% interval $\bar d \pm c\, s$ with $c$ from Student's t with $k - 1$ degrees of freedom.


# %%
def block_interval(series, rng, block=5, samples=10_000):
    """The mean of a series of ten-day periods, and the half-width of its interval."""
    n, k = len(series), len(series) // block
    starts = rng.integers(n, size=(samples, k, 1))
    means = series[(starts + np.arange(block)) % n].mean(axis=(1, 2))
    error = means.std() * np.sqrt(k / (k - 1))
    return series.mean(), stats.t.ppf(0.975, k - 1) * error


def naive_interval(gaps):
    """The same, as if the columns were independent trials."""
    means = gaps.mean(axis=0)
    return means.mean(), stats.t.ppf(0.975, len(means) - 1) * stats.sem(means)


rng = np.random.default_rng(1)
gap, half = block_interval(example.mean(axis=1).to_numpy(), rng)
_, naive_half = naive_interval(example.to_numpy())

package = inference.estimate(example.mean(axis=1), horizon=10).iloc[0]
row = presets.loc["evt-t-copula", "all", 1, 0.975]
for other in (package, row):
    assert np.allclose([gap - half, gap + half], other[["low", "high"]], atol=0.02)

# %% tags=["remove-cell"]
assert half > naive_half and gap + half < 0
quote(gap=f"{gap:.2f}", half=f"{half:.2f}", naive_half=f"{naive_half:.2f}")

# %% [markdown]
# For the opening figure the gap is {glue:text}`gap` ± {glue:text}`half` points, where independent trials would have
# claimed ± {glue:text}`naive_half`. The two are close here, because the gap between two similar models cancels much of
# what the portfolios share. It need not be so, as we can check where the truth is known. Twenty portfolios have
# correlated t losses for 1,000 days, and we compare the true forecast with one that is 10% low.

# %%
truth, covered = expected_gap(0.9), []
losses = stats.multivariate_t(shape=0.5 + 0.5 * np.eye(20), df=5, seed=rng)
for _ in range(400):
    loss = losses.rvs(1000)
    gaps = fz0(loss, 0.9 * true_var, 0.9 * true_es) - fz0(loss, true_var, true_es)
    periods = gaps.reshape(100, 10, 20).mean(axis=(1, 2))
    found = block_interval(periods, rng, samples=500), naive_interval(gaps)
    covered.append([abs(mean - truth) < width for mean, width in found])
coverage = pd.Series(
    np.mean(covered, axis=0), ["blocks of dates", "independent trials"]
)
assert coverage.iloc[0] > 0.9 and coverage.iloc[1] < 0.6
table(coverage.rename("95% intervals that cover the truth"), ".0%")

# %% [markdown]
# The bootstrap is close to its promise, and the naive interval is not. The bootstrap does have a weak spot. It knows
# only the crises that are in the sample, so it is too sure of itself when a gap comes from a very few days.
#
# ### What could we have seen?
#
# An interval that covers zero means little unless it is narrow. Suppose that the true gain is $g$. The estimate is
# about normal around it, and the interval leaves out zero when the estimated gain exceeds $c\, s$. That has the
# probability $\Phi(g / s - c)$, where $\Phi$ is the normal distribution function. It reaches 80% at the *smallest
# detectable gain*,
#
# $$
# g = \left(c + \Phi^{-1}(0.8)\right) s \approx 2.9\, s .
# $$ (large-detectable)
#
# ### Many comparisons
#
# Eleven models at two levels and two horizons make 44 intervals, and about two of them would miss by chance. So we also
# give *joint* intervals, which cover the true gaps of a whole family of comparisons with probability 95%. Every series
# is resampled on the same dates. In each new history we find the largest deviation of any mean, in its own standard
# errors, and the 95% quantile of that maximum replaces the normal quantile behind $c$ {cite:p}`white2000,romano2005`.
# Below, we call a gap *established* if its joint interval leaves out zero, and *likely* if only its own does.
#
# ## Do the papers' models beat the simple one?
#
# In the figures that follow, a thick line is a gap's own 95% interval, and a thin line is the joint one.

# %% tags=["remove-input"]
models = {
    "old ensemble": "ensemble (the default)",
    "cvine-evt": "cvine-evt: vine, EVT tails",
    "evt-t-copula": "evt-t-copula: t copula, EVT tails",
    "dcc-copula": "dcc-copula: moving correlations",
    "bayes-vine-evt": "bayes-vine-evt (subsample)",
    "ms-gjr-copula-evt": "ms-gjr-copula-evt (subsample)",
    "garch-evt": "garch-evt: EVT tails, no copula",
    "garch": "garch: t tails, no leverage",
    "caviar": "caviar",
    "ewma": "ewma: normal tails",
}
show(
    figures.intervals(
        presets, models, "score less that of fhs, points (left is better)"
    ),
    "The presets against filtered historical simulation, 2008 to 2015. EVT stands for "
    "extreme-value theory. Plain historical simulation is off the scale, to the right.",
)

# %% tags=["remove-cell"]


def plus_minus(row):
    return f"{row['gap']:+z.1f}\xa0±\xa0{row['high'] - row['gap']:.1f}"


def one_day(rows, name):
    """Both levels' rows."""
    return rows.loc[name, "all", 1]


def likely_gain(rows):
    return (rows["high"] < 0).all() and (rows["sign"] == 0).all()


copulas = ["evt-t-copula", "cvine-evt"]
assert all(likely_gain(one_day(presets, name)) for name in copulas)
assert (one_day(presets, "old ensemble")["sign"] < 0).all()
assert all((one_day(presets, name)["sign"] > 0).all() for name in ("ewma", "caviar"))
unclear = presets.loc[["dcc-copula", *design.BAYESIAN]]
assert ((unclear["low"] < 0) & (unclear["high"] > 0)).all()
assert (presets.xs(10, level="horizon")["high"] > 0).all()
for view in "without the franc's jump", "quantile score", "early", "later":
    assert (figures.gaps("presets", view).loc[copulas, "all", 1]["gap"] < 0).all()
    assert (one_day(figures.gaps("presets", view), "old ensemble")["high"] < 0).all()
quantile = figures.gaps("presets", "quantile score")
assert (one_day(quantile, "evt-t-copula")["high"] > 0).all()
evt, vine = (one_day(presets, name) for name in copulas)
quote(
    evt=plus_minus(evt.loc[0.975]),
    evt_99=plus_minus(evt.loc[0.99]),
    evt_ahead=f"{evt.loc[0.975, 'ahead']:.0%}",
    vine=plus_minus(vine.loc[0.975]),
    vine_99=plus_minus(vine.loc[0.99]),
    seen=f"{evt.loc[0.975, 'detectable']:.1f}",
    seen_ten=f"{presets.loc[('evt-t-copula', 'all', 10, 0.975), 'detectable']:.1f}",
    subsample=int(presets.loc[design.BAYESIAN[0], "portfolios"].max()),
    minutes=round(stored("large_costs")["seconds"].sum() / 60),
)

# %% [markdown]
# **At one day, two of the papers' models are likely a little better than `fhs`.** The gaps of `evt-t-copula` are
# {glue:text}`evt` points at 97.5% and {glue:text}`evt_99` at 99%, and those of `cvine-evt` are {glue:text}`vine` and
# {glue:text}`vine_99`. Neither survives the allowance for many comparisons, and at 97.5% `evt-t-copula` leads on only
# {glue:text}`evt_ahead` of the portfolios. We cannot tell `dcc-copula` or the Bayesian models from `fhs`. The one
# established gain is the ensemble's, and `ewma` and `caviar` are established as worse.
#
# **At ten days no model gains on the portfolios as a whole.** That is weak evidence. For `evt-t-copula` at 97.5% the
# study could detect {glue:text}`seen` points at one day, but only {glue:text}`seen_ten` at ten. The table has every
# model's numbers.

# %% tags=["remove-input"]


def numbers(rows, labels, level):
    columns = {}
    for horizon, when in ((1, "one day"), (10, "ten days")):
        cells = rows.xs(("all", horizon, level), level=[1, 2, 3])
        columns[when, "gap"] = cells.apply(plus_minus, axis=1)
        columns[when, "detectable"] = cells["detectable"].map("{:.1f}".format)
        columns[when, "ahead on"] = cells["ahead"].map("{:.0%}".format)
    found = pd.DataFrame(columns).loc[list(labels)].fillna("").rename(index=labels)
    return found.rename_axis(None)


keys = {name: name.removeprefix("old ") for name in [*models, "historical"]}
both = {f"{100 * q:g}%": numbers(presets, keys, q) for q in design.LEVELS}
table(pd.concat(both))

# %% [markdown]
# The one-day gains of the ensemble and of those two models keep their sign in each half of the sample. They keep it too
# without the ten days around the Swiss franc's jump of January 2015, and by the quantile score, which judges the VaR
# alone. By that score, though, the interval of `evt-t-copula` covers zero.
#
# ## Which part earns the gain?
#
# A paper's model differs from `fhs` in many ways at once. To isolate one, we compare two models that differ in that
# part alone. The variants of the portfolio's own model start from `garch` or `fhs`. Those that model each asset start
# from `dcc-copula` for its moving correlations (DCC), and otherwise from `cvine-evt`. GPD is the generalised Pareto
# distribution of {doc}`../methods/tails`, and leverage lets a fall raise volatility more than a gain does.

# %% tags=["remove-input"]
changes = {
    "margins: leverage": "Margins: add leverage",
    "margins: leverage, skew and mean, by asset": "add leverage, skew, mean (assets)",
    "tails: t for normal": "Tails: t instead of normal",
    "tails: GPD for t": "GPD instead of t",
    "tails: GPD for empirical": "GPD instead of residuals",
    "tails: GPD for skewed t, by asset": "GPD instead of skewed t (assets)",
    "dependence: a copula for none": "Dependence: t copula instead of none",
    "dependence: t for Gaussian": "t copula instead of Gaussian",
    "dependence: vine for t": "vine instead of t copula",
    "dependence: DCC for static": "DCC instead of fixed correlations",
}
others = {
    "daily estimates: fhs": "Daily estimates: fhs",
    "daily estimates: evt-t-copula": "evt-t-copula (subsample)",
    "ten days: simulation for the square root": "Simulate instead of square root",
}
show(
    figures.intervals(
        parts, changes | others, "change in score, points (left is better)"
    ),
    "What one change gains. Those marked (assets) are made to each asset's margin in a "
    "copula model. The rows on dependence leave out the single assets.",
)

# %% tags=["remove-cell"]
volatility = one_day(parts, "margins: volatility")
later_parts = figures.gaps("parts", "later")
assert (volatility["ahead"] == 1).all() and (volatility["high"] < 0).all()
assert (one_day(later_parts, "margins: volatility")["sign"] < 0).all()
richer = one_day(parts, "margins: leverage, skew and mean, by asset")
assert likely_gain(richer)
heavy = one_day(parts, "tails: t for normal").loc[0.99]
assert heavy["sign"] < 0
gpd = parts.loc[[name for name in changes if "GPD" in name], "all", 1]
assert (gpd["sign"] == 0).all() and gpd["low"].min() > -1.1
assert list(gpd.query("high < 0").index.unique(0)) == ["tails: GPD for empirical"]
dcc, pairs = (
    one_day(parts, f"dependence: {x}") for x in ("DCC for static", "vine for t")
)
assert (dcc["sign"] < 0).all() and pairs[["low", "high"]].abs().max(axis=None) < 0.3
for name in "dependence: a copula for none", "dependence: t for Gaussian", *others:
    assert (parts.loc[name, "high"] > 0).all() and (parts.loc[name, "low"] < 0).all()
quote(
    volatility=plus_minus(volatility.loc[0.975]),
    richer=plus_minus(richer.loc[0.975]),
    heavy=plus_minus(heavy),
    dcc=plus_minus(dcc.loc[0.975]),
    none=plus_minus(one_day(parts, "dependence: a copula for none").loc[0.975]),
    daily=plus_minus(one_day(parts, "daily estimates: fhs").loc[0.975]),
)

# %% [markdown]
# The numbers here are for one day and 97.5%, unless we say otherwise.
#
# - **Margins matter most.** Going from plain historical simulation to `fhs` changes the score by
#   {glue:text}`volatility` points, and helps every portfolio. The interval is wide because so much of it was earned in
#   the crisis; on the later days alone the gain is established. Giving each asset leverage, skewness and an
#   autoregressive mean likely gains a little more, {glue:text}`richer`.
# - **A heavy tail pays, but it need not be an extreme-value tail.** At 99% the t distribution's gain over the normal is
#   established, at {glue:text}`heavy`. A GPD likely improves a little on the raw residuals, and shows no gain over a t
#   or a skewed t. These intervals are narrow, so here we can say "no better": they rule out a gain of much over a
#   point.
# - **The copula's family hardly matters.** A vine is within 0.3 points of the t copula, and we cannot tell that from
#   the Gaussian. Nor can we see a gain from having a fixed copula at all, against the same margin fitted to the
#   portfolio's own return: the gap is {glue:text}`none`.
# - **Moving correlations do pay.** The gain of DCC is small, {glue:text}`dcc`, but so steady that it is established at
#   both levels. The preset `dcc-copula` gives it away again, since its margins have no leverage or skewness.
# - **Our saving did little harm.** Estimating `fhs` daily, and not every 50 days, changes its score by
#   {glue:text}`daily`. At ten days, we cannot tell its simulation from the square-root rule.
#
# ## For which portfolios?
#
# The next figures split the gaps by class, by size and by side. With so many cells some will look large by chance, so a
# star marks those that are established, jointly with all the cells of the same split. A gain in one group and none in
# another does not prove that the groups differ.

# %% tags=["remove-input"]
joint = {name: keys[name] for name in [*list(models)[:4], "garch-evt"]}
caption = "{} at {}, in points. Purple is a gain, and orange a loss."
show(
    figures.by_group("presets", joint, 0.975),
    caption.format("Five presets against fhs", "97.5%"),
)
show(figures.by_group("parts", changes, 0.975), caption.format("The parts", "97.5%"))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the same figures at 99%"}
show(figures.by_group("presets", joint, 0.99), caption.format("Five presets", "99%"))
show(figures.by_group("parts", changes, 0.99), caption.format("The parts", "99%"))

# %% tags=["remove-cell"]
groups = figures.gaps("presets", *design.SPLITS).xs(1, level="horizon")
for name in copulas:
    cells = groups.loc[name]
    assert (cells["sign"] == 0).all() and (cells.loc["indices", "high"] < 0).all()
    assert (cells.loc[["1 asset", "long-only", "shares", "bonds"], "high"] > 0).all()
    gaps = cells["gap"].unstack()
    assert gaps.loc[list(held["size"].unique())].diff().max(axis=None) < 0
    assert (gaps.loc["long-short"] < gaps.loc["long-only"]).all()
    assert (gaps.loc[list(held["class"].unique())].idxmin() == "indices").all()
spread = figures.gaps("presets", "side").loc["old ensemble", "long-short"]
assert (spread.xs(0.975, level="level")["sign"] < 0).all()
hedged = groups.loc["dcc-copula", "long-short"]
assert likely_gain(hedged)
split = figures.gaps("parts", *design.SPLITS).xs((1, 0.975), level=["horizon", "level"])
assert split.loc[("dependence: DCC for static", "long-short"), "sign"] < 0
moving = split.loc["dependence: DCC for static", "gap"]
assert moving.idxmin() == "currencies"
leverage = split.loc["margins: leverage"]
assert (leverage.loc[["shares", "indices", "mixed"], "high"] < 0).all()
assert (leverage.loc[["bonds", "currencies"], "gap"] > 0).all()
quote(hedged=plus_minus(hedged.loc[0.975]))

# %% [markdown]
# At one day the estimated gains of `evt-t-copula` and `cvine-evt` grow with the number of assets, and are larger for
# long-short portfolios than for long-only ones. That makes sense. A hedged portfolio's own return can be calm while its
# assets grow wild, and only a model of the assets sees that. They are largest for baskets of indices. But none of these
# cells is established, and for single assets, shares and bonds we see no gain.
#
# The gain from moving correlations is established for long-short portfolios, whose risk depends most on a correlation,
# and is largest for currencies. On long-short portfolios even `dcc-copula` likely beats `fhs`, by {glue:text}`hedged`.
# The ensemble's gain on them is established at 97.5% at both horizons. Leverage likely helps shares, indices and mixed
# baskets, and does nothing for bonds and currencies.
#
# ## Are the forecasts calibrated?
#
# A score ranks models, but does not say whether the best is right. So the next table pools each model's one-day
# forecasts at 99%. An *exception* is a loss above the VaR, and 1% of the days should have one. On those days the loss
# should equal the ES on average. The intervals come from the same blocks of dates. "Rejected" is the share of
# portfolios whose own count of exceptions fails a binomial test at 5%. The last column is the share of forecasts in
# which some part took a {doc}`fallback <../reference/fallbacks>`.

# %% tags=["remove-input"]
every = stored("large_calibration").set_index(["period", "horizon", "level", "model"])
every = every.sort_index()


def calibration(horizon, level):
    rows = every.loc["all", horizon, level].loc[["fhs", *keys]].rename(index=keys)
    rate = "{rate:.2%} ({rate_low:.2%} to {rate_high:.2%})"
    size = "{shortfall:.2f} ({shortfall_low:.2f} to {shortfall_high:.2f})"
    columns = {
        "exceptions": rows.apply(rate.format_map, axis=1),
        "loss over ES": rows.apply(size.format_map, axis=1),
        "rejected": rows["rejected"],
        "fallbacks": rows["fallbacks"] / rows["forecasts"],
    }
    return pd.DataFrame(columns).rename_axis(None)


table(calibration(1, 0.99), ".0%", {"fallbacks": ".1%"})

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show 97.5%, and ten days"}
rest = {"one day, 97.5%": (1, 0.975), "ten, 97.5%": (10, 0.975), "ten, 99%": (10, 0.99)}
rest = {name: calibration(*where) for name, where in rest.items()}
table(pd.concat(rest), ".0%", {"fallbacks": ".1%"})

# %% tags=["remove-cell"]
day = every.loc["all", 1, 0.99].loc[["fhs", *keys]]
assert (
    list(day.query("rate_low > 0.01").index) == ["ewma"] and (day["rate"] > 0.01).all()
)
assert (day.loc[["old ensemble", *copulas], "shortfall_low"] > 1).all()
assert day.loc["fhs", "shortfall_low"] < 1
assert (day.loc[["historical", "garch", "dcc-copula"], "rejected"] > 0.15).all()
assert not every[["unusable", "absurd"]].any(axis=None)
quote(
    ensemble_es=f"{day.loc['old ensemble', 'shortfall'] - 1:.0%}",
    fhs_es=f"{day.loc['fhs', 'shortfall'] - 1:.0%}",
    ewma_rate=f"{day.loc['ewma', 'rate']:.1%}",
)

# %% [markdown]
# Every model has a few too many exceptions, but only `ewma`, at {glue:text}`ewma_rate`, is clearly off. A good pooled
# rate can hide errors that cancel: `historical`, `garch` and `dcc-copula` are rejected on many single portfolios. And
# the best score is not the best calibration. The ensemble's losses beyond the VaR exceed its ES by
# {glue:text}`ensemble_es`, partly because `ewma` is a member, where those of `fhs` exceed its own by
# {glue:text}`fhs_es`.
#
# No forecast was dropped, and fallbacks are scored like the rest. The design would have scored `ewma` in the place of
# any forecast that failed, or whose ES was not positive, as {eq}`large-fz0` requires. It also counts a VaR as absurd if
# it is five times above or below those of both `ewma` and `historical`. There was no case of either kind.
#
# ## Choosing the default
#
# Could a new default do better than the ensemble, which is the mean of `evt-t-copula`, `ewma`, `fhs` and `caviar`? To
# pick the best of many models and report its score on the same days would flatter it. So we stated a rule beforehand,
# applied it to the early days, and scored no later day until the choice was made.
#
# The twelve candidates are weighted means of the ensemble's members and one new model, the *shared rule* of the next
# section. The criterion is the gap to `fhs`, averaged over both levels, with one day counting twice as much as ten. To
# displace the ensemble, a candidate must beat it with a 90% interval wholly below zero, lead it on most portfolios, and
# do no worse at ten days than `fhs` by the square-root rule. Here are the best three, in points. A number before
# "shared" is its weight, where each other member has a weight of 1.

# %% tags=["remove-input"]
ranking = stored("choice").set_index("candidate")
assert choice.winner(ranking) == choice.INCUMBENT == ranking.index[-1]
assert choice.runner_up(ranking) == "2 shared, evt-t-copula, fhs"
assert len(ranking) == 13 and (ranking["high"].iloc[:-1] > 0).all()
names = {
    "criterion": "criterion",
    "gap": "less the ensemble's",
    "low": "from",
    "high": "to",
}
best = (100 * ranking[list(names)]).rename(columns=names).head(3).rename_axis(None)
table(best.assign(**{"ahead on": ranking["ahead"]}), "+.1f", {"ahead on": ".0%"})

# %% [markdown]
# Every candidate scored better than the ensemble, but every interval reaches above zero. **So nothing won, and the
# default stays.** In hindsight the rule asked a lot: it mixed in the noisy scores of ten days, and its interval for the
# best candidate was wider than the gain that we hoped for.

# %% [markdown]
# ## One volatility rule for all portfolios
#
# Filtered historical simulation learns everything from one portfolio's last 1,000 days: the GARCH parameters, and a 99%
# ES that rests on ten residuals. Those estimates are noisy, and the noise costs score. Yet volatility behaves much
# alike in all markets. So we can learn how it behaves once, from many portfolios, and ask the window only for what is
# particular to it. That is the *shared rule*, the one new model among the candidates for the default.
#
# **Sizes.** Let $y_t$ be the portfolio's log return less its mean over the window, and let $E_k$ be an exponentially
# weighted average whose weights halve every $k$ days. Then $\sqrt{E_k[y^2]}$ is a volatility with a memory of about $k$
# days. A GARCH model has one such memory, and we use five: $k = 2, 6, 20, 60$ and $200$. One return a day is a noisy
# measure of volatility, so we also watch the assets. With $y_{it}$ for asset $i$ and $w_i$ for its weight, the gross
# move $g_t = \sum_i |w_i y_{it}|$ is large on a wild day even if the positions happened to cancel. We rescale it to the
# mean square of $y$, and take the same five averages. That makes ten *sizes* $s_k$.
#
# **Tilts.** The direction of the moves matters too. The recent fall, $f_k = E_k[-y] / \sqrt{E_k[y^2]}$, lies between
# $-1$ and $1$. Four *tilts* are such falls, over 2 and 60 days, of the portfolio and of its assets all held long. But
# no fixed response to a fall suits every portfolio. Falls raise the volatility of shares, *gains* raise that of a short
# position in them, and most bonds have no such leverage effect. So the fifth tilt is $f_6$ times the window's
# correlation between $f_6$ and the size of the next move. The sixth is the correlation between $f_2$ and the next
# loss, since losses that follow one another add up to more than the square-root rule allows.
#
# **The forecast.** The scale $\sigma$, and the VaR of the log return over $h$ days at the level $q$, are
#
# $$
# \sigma = \Big(\sum_k a_k s_k\Big) \exp\Big(\sum_j b_j\, \text{tilt}_j\Big), \qquad
# \text{VaR}_q = \sqrt{h}\, \sigma \left[(1 - c)\, t_\nu^{-1}(q) + c\, z_q\right] - h \mu .
# $$ (shared-rule)
#
# No $a_k$ is negative, so $\sigma$ is positive, and doubling every return doubles it. The bracket is a compromise
# between a tail that all portfolios share, the quantile $t_\nu^{-1}(q)$ of Student's t, and the quantile $z_q$ of the
# window's own losses over their $\sigma$. The ES mixes the two tails' means in the same way. The drift $\mu$ is the
# window's mean return times $t^2 / (t^2 + 100)$, where $t$ is that mean's t statistic, so it is nearly zero for
# anything but interest or a crawling peg. Here is the rule for one day, on four currencies at the end of 2008.

# %%
shared = stored_model("to 2011")
window = tc.datasets.load("ecb_rates").loc[:"2008"].tail(1000).to_numpy()
w = np.array([0.5, 0.3, 0.4, -0.2])
rule = pd.DataFrame(shared.constants, index=["one day", "ten days"]).T
constant = rule["one day"]


def average(first, values, k):
    """Entry t uses the days before t, so the last entry is tomorrow's."""
    return pd.Series([first, *values]).ewm(halflife=k, adjust=False).mean().to_numpy()


r, assets = np.log1p(np.expm1(window) @ w), window - window.mean(axis=0)
y, g = r - r.mean(), abs(assets) @ abs(w)
ratio = np.sqrt(np.mean(y**2) / np.mean(g**2))
moves = {"portfolio": (y, y), "assets": (ratio * g, ratio * assets @ abs(w))}
x = pd.DataFrame()
for name, (size, move) in moves.items():
    for k in (2, 6, 20, 60, 200):
        x[f"{name} size {k}"] = s = np.sqrt(average(y.var(), size**2, k))
        x[f"{name} fall {k}"] = average(0, -move, k) / s
shock, f2, f6 = (
    y / x["portfolio size 20"][:-1],
    x["portfolio fall 2"],
    x["portfolio fall 6"],
)
x["leverage"] = np.clip(10 * f6.corr(abs(shock)), -1.5, 1.5) * f6
x["autocorrelation"] = np.clip(10 * f2.corr(-shock), -1.5, 1.5)

a, b = constant[:10], constant[10:16]
sigma = (x[a.index] @ a * np.exp(x[b.index] @ b)).to_numpy()
t_squared = len(r) * r.mean() ** 2 / r.var()
mu, c = r.mean() * t_squared / (t_squared + 100), constant["own tail"]
z = np.quantile((mu - r) / sigma[:-1], 0.99, method="inverted_cdf")
var = sigma[-1] * ((1 - c) * stats.t.ppf(0.99, constant["nu"]) + c * z) - mu
assert np.isclose(1 - np.exp(-var), shared.fit(window).forecast(w).var[0.99])

# %% [markdown]
# The study's version adds two guards. It counts a move of more than ten standard deviations as ten, since a devaluation
# says little about the months after it. And it trusts a window of fewer than 1,000 days less, by shrinking $c$ and the
# two correlations in proportion.
#
# **Training.** The constants minimise the mean FZ0 score at 95%, 97.5% and 99% of 166 portfolios, on days from 1995 to
# 2011. They are drawn from the same markets as the study's, with another seed. A ridge penalty pulls the $a_k$ towards
# equality and the $b_j$ towards zero. There is one set for one day, and one for ten.

# %% tags=["remove-input"]
slow = (
    rule.filter(regex="size (60|200)", axis=0).sum()
    / rule.filter(like="size", axis=0).sum()
)
assert (
    slow["ten days"] > slow["one day"] and rule.loc["own tail"].between(0.35, 0.5).all()
)
assert rule.iloc[10:16]["one day"].abs().idxmax() == "leverage"
assert (
    rule.loc["autocorrelation", "ten days"] > 4 * rule.loc["autocorrelation", "one day"]
)
table(rule.rename_axis(None), ".3f")

# %% [markdown]
# At ten days the long memories weigh more, which is how the rule lets volatility revert to its mean, and
# autocorrelation begins to count. At both horizons the window's own tail gets less than half of the weight.
#
# **Keeping the contest fair.** A rule that is trained on the years in which it is judged would flatter itself. So the
# rule that entered the choice was trained on days up to 2007 alone. The constants above forecast only the later days.
# We settled its form on the days up to 2007 too, after about forty variants, nearly all scored on years left out of
# their training. Averages of absolute returns added nothing there, and were dropped. The idea itself is not so clean: a
# simpler rule of this kind had been tried on days after 2011 before this study was designed, and we knew that it helped
# in an average and lost on bonds.
#
# The rule fails where a market is unlike those that it was trained on, since it cannot learn another speed of reaction.
# Beyond ten days it is only the square-root rule applied to its ten-day forecast. It is no preset, since it did not
# win, and `tailcast.study` may change. But you can build the best candidate, half the shared rule and a quarter each of
# `evt-t-copula` and `fhs`, and use it like any other model.

# %%
others = tc.Ensemble({name: tc.preset(name) for name in ("evt-t-copula", "fhs")})
runner_up = tc.Ensemble({"shared": shared, "others": others})
table(runner_up.fit(window).forecast(w).table()[["var", "es"]], ".2%")

# %% [markdown]
# ## The one judgement
#
# We had set aims for the default on the later days: a gain over `fhs` of at least 1 point at 97.5% and 2 points at 99%,
# a lead on four portfolios in five, and no loss at ten days against `fhs` scaled by the square-root rule. Before
# scoring those days we also named the first candidate of the ranking as the *runner-up*, to be reported beside it.

# %% tags=["remove-input"]
default, second = figures.gaps("default"), figures.gaps("runner-up")


def against_the_aims(rows, fhs, square_root):
    cells = {}
    for level, aim in zip(design.LEVELS, ("-1.0", "-2.0"), strict=True):
        day, ten = (
            rows.loc[fhs, "all", 1, level],
            rows.loc[square_root, "all", 10, level],
        )
        at = f"{100 * level:g}%"
        cells[f"one day, {at} (aim: {aim})"] = plus_minus(day)
        cells[f"portfolios ahead, {at} (aim: 80%)"] = f"{day['ahead']:.0%}"
        cells[f"ten days, {at} (aim: 0)"] = plus_minus(ten)
    return pd.Series(cells).iloc[[0, 3, 1, 4, 2, 5]]


rivals = design.FHS, design.SQUARE_ROOT
to_fhs, to_root = (f"runner-up against {rival}" for rival in rivals)
ours, theirs = default.loc["fhs", "all", 1], second.loc[to_fhs, "all", 1]
assert (ours["sign"] < 0).all() and (ours["gap"] > [-1, -2]).all()
assert (ours["ahead"] < 0.8).all() and (theirs["ahead"] >= 0.8).all()
assert (theirs["sign"] < 0).all() and (theirs["gap"] < [-1, -2]).all()
for ten in default.loc[rivals[1], "all", 10], second.loc[to_root, "all", 10]:
    assert (ten["gap"] < 0).all() and (ten["high"] > 0).all()
between = second.loc["runner-up against ensemble", "all", 1]
assert (between["high"] < 0).all() and (between["sign"] == 0).all()
by_class = figures.gaps("runner-up", "class").loc["runner-up against ensemble"]
by_class = by_class.xs(1, level="horizon")
assert list(by_class.query("gap > 0").index.unique("group")) == ["bonds"]
quote(between=plus_minus(between.loc[0.975]), between_99=plus_minus(between.loc[0.99]))
verdict = {
    "the default": against_the_aims(default, *rivals),
    "the runner-up": against_the_aims(second, to_fhs, to_root),
}
table(pd.DataFrame(verdict))

# %% [markdown]
# **The default beats `fhs` at one day, but misses our aims.** Its gain is established at both levels, yet it is smaller
# than we asked, and it leads on about two portfolios in three. At ten days it is level with the square-root rule, as
# far as we can tell.
#
# **The runner-up's estimates meet every aim.** Against the default its one-day gaps are {glue:text}`between` and
# {glue:text}`between_99` points, which is a likely gain but not an established one. It is ahead in every class but
# bonds. So our rule probably turned down a better model. We keep to the rule all the same. To switch now would be to
# choose on the later days, and then no days would be left to judge the choice. Nor are those days quite fresh for this
# candidate, since the idea of a shared rule had been tried on them before.
#
# ## Limits
#
# - **One history.** The intervals describe these portfolios in other years like 2008 to 2015. They do not cover other
#   markets, options or credit, and they rest on one great crisis.
# - **Survivors.** No share here went to zero. That flatters every model's calibration on long positions, and may hide
#   gains from heavy tails.
# - **Imperfect prices.** The cleaning looks a few days ahead, and leaves some small errors. Holidays are zero returns,
#   and the markets close at different hours, which makes a portfolio of several regions follow its own last move.
# - **Few large portfolios.** Only ten have ten assets or more, and the subsamples have none.
# - **Ten days are 200 observations.** Their intervals are about three times as wide as those of one day.
# - **The ensemble's members** were first chosen on other portfolios, but on days before 2012. Only its later days are
#   wholly out of sample.
#
# To repeat the study, run `tailcast data fetch world_markets` and then `make study PARTS=large`. The runs took
# {glue:text}`minutes` minutes of processor time. They resume after an interruption, and give the same numbers on any
# number of workers or on a Dask cluster.
#
# ## Exercises
#
# ```{exercise} How many independent portfolios?
# :label: large-effective
#
# Solve {eq}`large-variance` for the number of independent portfolios that would give the same variance. Estimate it
# from `example`, by comparing the variance of its mean over the portfolios with the portfolios' own variances. How much
# narrower would the interval be with a thousand portfolios like these?
# ```
#
# ```{solution-start} large-effective
# :class: dropdown
# ```
#
# Independent portfolios would give $\sigma^2 / N^*$, so $N^* = N / (1 + (N - 1) \rho)$.

# %%
n = example.shape[1]
effective = example.var().mean() / example.mean(axis=1).var()
rho = (n / effective - 1) / (n - 1)
narrower = 1 - np.sqrt((rho + (1 - rho) / 1000) * effective)
assert effective < n and 1 / 3 < narrower < 1 / 2
quote(effective=f"{effective:.0f}", rho=f"{rho:.3f}", narrower=f"{narrower:.0%}")

# %% [markdown]
# A mean correlation of only {glue:text}`rho` makes our {glue:text}`portfolios` portfolios worth about
# {glue:text}`effective`. A thousand would narrow the interval by {glue:text}`narrower`, where independent ones would
# narrow it by two thirds. And this counts only the luck that is shared within one period, not that which lasts for
# months.
#
# ```{solution-end}
# ```
#
# ```{exercise} The length of a block
# :label: large-block
#
# Repeat the interval of the opening figure with blocks of 10, 50, 100 and 250 days. Does the conclusion depend on our
# choice? Why not always take the longest block?
# ```
#
# ```{solution-start} large-block
# :class: dropdown
# ```

# %%
series = example.mean(axis=1).to_numpy()
halves = pd.Series({10 * b: block_interval(series, rng, b)[1] for b in (1, 5, 10, 25)})
assert halves.is_monotonic_increasing and halves[50] < -gap < halves[250]
table(halves.rename("half-width").rename_axis("days in a block"), ".2f")

# %% [markdown]
# The interval widens with the block, and with blocks of a year it covers zero. Longer blocks keep more of the
# dependence, and this gain was larger in some years than in others. But eight blocks give a poor estimate of a
# variance, and $c$ grows to pay for that. A result that turns on such a choice deserves the word *likely*, and no
# stronger one.
#
# ```{solution-end}
# ```
#
# ```{exercise} How many years would settle it?
# :label: large-years
#
# Use {eq}`large-detectable` and `figures.gaps("presets")` to find how many years of data would detect a gain of one
# point for `evt-t-copula` at 99%, at one day and at ten.
# ```
#
# ```{solution-start} large-years
# :class: dropdown
# ```
#
# The standard error falls with the square root of the sample's length, and we have eight years.

# %%
years = (
    8 * presets.loc["evt-t-copula", "all"].xs(0.99, level="level")["detectable"] ** 2
)
assert 10 < years[1] < 50 and years[10] > 100
table(years.rename("years"), ",.0f")

# %% [markdown]
# At one day it takes decades, and at ten days more than a century, even with all these portfolios. A paper that ranks
# models on one portfolio and a few years is mostly ranking their luck.
#
# ```{solution-end}
# ```
#
# ## Which model should you use?

# %% tags=["remove-cell"]
advice = figures.gaps("default", *design.SPLITS).loc["fhs"].xs(1, level="horizon")
assert (advice.loc[["long-short", "4 to 8 assets"], "sign"] < 0).all()
assert (advice.loc["indices", "high"] < 0).all() and (advice["low"] < 0).all()
assert (advice.loc[["1 asset", "long-only"], "high"] > 0).all()
assert every.loc[("later", 1, 0.99, "ensemble"), "shortfall_low"] > 1
quote(later_es=f"{every.loc[('later', 1, 0.99, 'ensemble'), 'shortfall'] - 1:.0%}")

# %% [markdown]
# | Your case | Use | Why |
# |---|---|---|
# | You are not sure | `ensemble`, the default | It beat `fhs` at one day, and lost clearly in no group |
# | Long-short, or a basket of indices | `ensemble` | Its gain is clearest there |
# | One asset, or long-only | `fhs` is enough | We saw no gain over it on the later days, and it is quick |
# | Ten days | `fhs` or `ensemble` | Overall, no model clearly beat `fhs` or its square-root rule |
# | Contributions or stress tests | `ensemble` or `evt-t-copula` | They simulate every asset, at no loss in score |
#
# For a hedged portfolio, `dcc-copula` is a useful second opinion. Do not use `historical`, `ewma` or `caviar` alone. Do
# not pay for a vine or a Bayesian sampler in the hope of a better forecast. If the level of the ES matters to you,
# remember that the ensemble's was {glue:text}`later_es` too low at 99% on the later days. And if you build a model of
# your own, spend your effort on the volatility of each asset first, on moving correlations next, and on the shape of
# the copula last.
