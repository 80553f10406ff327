# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Risk over ten days
#
# <!-- slide: How much larger is the risk of ten days?
# - banks hold capital ...
# figure: cut into periods
# > The fan widens ... time
# -->
#
# A large position cannot be sold in an afternoon, so banks hold capital against what they could lose in ten trading
# days. So far we have tested forecasts of one day only. How much larger is the risk of ten, and could we tell if our
# answer were wrong?

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from arch.data import sp500
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

import tailcast as tc
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import p_value, table

# %%
returns = tc.log_returns(sp500.load()["Adj Close"])
periods = returns.to_numpy()[: len(returns) // 10 * 10].reshape(-1, 10)
so_far = 1 - np.exp(periods.cumsum(axis=1))  # a row for each period

# %% tags=["hide-input"]
days = np.arange(11)
fan = 100 * np.pad(so_far, [(0, 0), (1, 0)])
worst = so_far[:, -1].argmax()
with panels(height=3.4) as (figure, (ax,)):
    ax.plot(days, fan.T, color=MUTED, linewidth=0.4, alpha=0.5)
    ax.plot(
        days, np.quantile(fan, 0.95, axis=0), color=COLOURS[0], label="95% quantile"
    )
    label = f"the worst after ten days, {returns.index[10 * worst]:%B %Y}"
    ax.plot(days, fan[worst], color=HIT, label=label)
    ax.set(xlabel="days since the period began", ylabel="loss so far, % of value")
    ax.legend(loc="upper left")
show(figure, "The S&P 500 from 1999 to 2018, cut into periods of ten days.")

# %% [markdown]
# The fan widens, but far more slowly than in proportion to time, because gains and losses partly cancel. We first
# derive the rule of thumb that describes this, and then the simulation that replaces it. Last we try to test both.
#
# ## The square-root rule
#
# <!-- slide: Losses compound, and log returns add
# - The horizon $h$ ...
# - Each day's loss ...
# equation: horizons-loss
# - $r_k = \log(1 - L_k)$ is ...
# - With several assets ...
# -->
#
# <!-- slide: Independent normal days give the square-root rule
# - Suppose that the $r_k$ ...
# - If $\Phi^{-1}(q)$ is ...
# equation: horizons-normal
# - With a mean of zero, [we get] the square-root-of-time rule:
# equation: horizons-rule
# > The rule needs ...
# -->
#
# <!-- slide: The rule rests on four assumptions
# list: The mean is negligible
# > What we know of volatility contradicts [the last two]
# -->
#
# The *horizon* $h$ is the number of days that a forecast covers. Number them from 1, which is tomorrow. Each day's
# loss $L_k$ is a fraction of the value that was left the evening before, so losses compound:
#
# $$
# L^{(h)} = 1 - \prod_{k=1}^h (1 - L_k) = 1 - \exp(r_1 + \dots + r_h) .
# $$ (horizons-loss)
#
# Here $r_k = \log(1 - L_k)$ is the portfolio's log return. With several assets, we assume that the portfolio is
# *rebalanced* to the same weights each evening. The $h$-day Value-at-Risk (VaR) and expected shortfall (ES) are those
# of $L^{(h)}$.
#
# Suppose that the $r_k$ are independent and normal, with mean $\mu$ and standard deviation $\sigma$. Means add, and so
# do the variances of independent variables. The sum is therefore normal, with mean $h\mu$ and standard deviation
# $\sigma \sqrt{h}$. If $\Phi^{-1}(q)$ is the standard normal quantile at the level $q$, then
#
# $$
# \text{VaR}^{(h)} = 1 - \exp\left(h\mu - \Phi^{-1}(q)\, \sigma \sqrt{h}\right)
# \approx \Phi^{-1}(q)\, \sigma \sqrt{h} - h\mu .
# $$ (horizons-normal)
#
# With a mean of zero, this is the *square-root-of-time rule*:
#
# $$
# \text{VaR}^{(h)} \approx \sqrt{h}\; \text{VaR}^{(1)} .
# $$ (horizons-rule)
#
# The same holds for the ES, which is another multiple of the standard deviation. The rule needs no new model, and bank
# regulation long allowed it. But count what we have assumed.
#
# 1. The mean is negligible, and losses are small enough to add.
# 2. The returns are uncorrelated.
# 3. Each day is expected to have tomorrow's variance.
# 4. The sum has the same *shape* as one day, so that its quantile is the same multiple of its standard deviation.
#
# The exercises examine the first two. {doc}`What we know of volatility <volatility>` contradicts the others.
#
# ## The variance of ten days
#
# <!-- slide: Under GJR, the variance reverts to its long-run level
# - [The] shock [$\varepsilon_k$] is the volatility ... $z_k$ [, and]
# equation: horizons-gjr
# - Tonight we know ...
# - $\psi = \alpha + \gamma/2 + \beta$ is the persistence
# > the gap to the long-run ...
# -->
#
# <!-- slide: The variances of the days still add
# - The shocks are dependent ... came before [:]
# equation: horizons-variance
# - The rule puts ... in [place of the whole sum]
# > [The rule's variance] is too little ...
# -->
#
# <!-- slide: The rule's variance is too low in a calm, too high in a storm
# figure: divided by the square root
# - Over ten days ... stormy one.
# -->
#
# Take the GJR model, a GARCH in which falls raise volatility more than rises do (the *leverage effect*). Its shock
# $\varepsilon_k = r_k - \mu$ is the volatility $\sigma_k$ times an independent innovation $z_k$ of mean 0 and variance
# 1, and
#
# $$
# \sigma_{k+1}^2 = \omega + \bigl(\alpha + \gamma\, 1[\varepsilon_k < 0]\bigr)\, \varepsilon_k^2 + \beta\, \sigma_k^2 .
# $$ (horizons-gjr)
#
# Tonight we know $\sigma_1$, but the later volatilities are random. With symmetric innovations, taking expectations
# gives $E[\sigma_{k+1}^2] = \omega + \psi E[\sigma_k^2]$, where $\psi = \alpha + \gamma/2 + \beta$ is the persistence.
# So the gap to the long-run variance $\bar\sigma^2 = \omega / (1 - \psi)$ shrinks by the factor $\psi$ each day.
#
# The shocks are dependent, yet they are uncorrelated, since each has mean zero whatever came before. Their variances
# therefore still add, and the gaps form a geometric series:
#
# $$
# \operatorname{Var}(r_1 + \dots + r_h)
# = \sum_{k=1}^h \left[\bar\sigma^2 + \psi^{k-1} (\sigma_1^2 - \bar\sigma^2)\right]
# = h \bar\sigma^2 + \frac{1 - \psi^h}{1 - \psi} \left(\sigma_1^2 - \bar\sigma^2\right).
# $$ (horizons-variance)
#
# As a function of $h$, this is the *term structure* of variance. The rule puts $h \sigma_1^2$ in its place. That is too
# little on a calm day, when $\sigma_1 < \bar\sigma$, and too much on a stormy one. We draw it for a model with round
# numbers like those of a share index: a persistence of 0.98, and a long-run volatility of 1% a day.


# %%
def total_variance(h, sigma, omega, alpha, gamma, beta):
    psi = alpha + gamma / 2 + beta
    long_run = omega / (1 - psi)
    return h * long_run + (1 - psi**h) / (1 - psi) * (sigma**2 - long_run)


GJR = (2e-6, 0, 0.16, 0.9)  # omega, alpha, gamma, beta
CALM, USUAL, STORMY = 0.005, 0.01, 0.03  # tomorrow's volatility

# %% tags=["hide-input"]
h = np.arange(1, 251)
with panels(height=3.0) as (figure, (ax,)):
    for name, sigma, colour in [
        ("stormy", STORMY, COLOURS[1]),
        ("calm", CALM, COLOURS[0]),
    ]:
        daily = np.sqrt(total_variance(h, sigma, *GJR) / h)
        ax.plot(h, 100 * daily, color=colour, label=f"from a {name} day")
        ax.axhline(100 * sigma, color=colour, linestyle=":")
    ax.axhline(100 * USUAL, color=MUTED, linewidth=0.8, label="long-run level")
    ax.set(xlabel="horizon, days", ylabel="volatility per day, %", ylim=(0, 3.3))
    ax.legend(loc=(0.68, 0.58))
show(
    figure,
    "The standard deviation of the sum, divided by the square root of the horizon. "
    "The rule assumes the dotted lines.",
)

# %% tags=["remove-cell"]
calm, stormy = (s * np.sqrt(10 / total_variance(10, s, *GJR)) for s in (CALM, STORMY))
assert calm < 1 < stormy
quote(calm_gap=f"{1 - calm:.0%}", stormy_gap=f"{stormy - 1:.0%}")

# %% [markdown]
# Over ten days the rule's standard deviation is {glue:text}`calm_gap` too low from the calm day, and
# {glue:text}`stormy_gap` too high from the stormy one. Over a year it is useless.
#
# ## Simulating ten days
#
# <!-- slide: A quantile needs simulated paths
# - A variance is not ...
# code: def total_shock
# > Each path carries ...
# -->
#
# <!-- slide: In a calm, the rule falls far below the paths
# - filtered historical simulation (FHS) over several days [,] on the calm ... 2018
# table: by hand
# - [The rule's] standard deviation is ... paths
# > its VaR is # below ...
# -->
#
# A variance is not yet a quantile, and the distribution of the sum has no formula. So we simulate it. Draw an
# innovation, turn it into tomorrow's shock, and feed that shock to {eq}`horizons-gjr` to get the next day's volatility.
# Ten such steps make one *path*. Each path carries its own variance, so that a bad start makes its later days more
# dangerous.


# %%
def total_shock(innovations, sigma, omega, alpha, gamma, beta):
    """Each path's sum of shocks. The innovations have a row for each day."""
    variance, total = sigma**2, 0
    for z in innovations:
        shock = np.sqrt(variance) * z
        total = total + shock
        variance = omega + (alpha + gamma * (shock < 0)) * shock**2 + beta * variance
    return total


rng = np.random.default_rng(1)
normal = rng.standard_normal((10, 400_000))
simulated = total_shock(normal, CALM, *GJR).var()
assert np.isclose(simulated, total_variance(10, CALM, *GJR), rtol=0.02)

# %% [markdown]
# The paths confirm {eq}`horizons-variance`. For a real forecast we estimate the model on the last 1,000 days, and draw
# the innovations from its own standardised residuals. This is filtered historical simulation (FHS) over several days.
# Here it is on the calm evening of 26 January 2018, beside the package's `forecast(horizon=10)`, which also simulates
# paths. The package applies the rule only when asked, through `SquareRootRule`.

# %%
window = returns[:"2018-01-26"][-1000:]
fit = tc.margins.Garch(leverage=True, dist="t").fit(window)
mu, *variance_params, _ = fit.params

draws = rng.choice(fit.innovations, (10, 200_000))
total = 10 * mu + total_shock(draws, fit.next_volatility, *variance_params)
losses = 1 - np.exp(total)
var = np.quantile(losses, 0.99)
answers = {"by hand": [var, losses[losses > var].mean()]}

fhs = tc.preset("fhs")
models = {"simulation": fhs, "rule": tc.SquareRootRule(fhs)}
for name, model in models.items():
    forecast = model.fit(window).forecast(levels=0.99, horizon=10, draws=2**17)
    answers[f"package, {name}"] = [forecast.var[0.99], forecast.es[0.99]]

assert np.allclose(answers["by hand"], answers["package, simulation"], rtol=0.04)
table(pd.DataFrame(answers, ["99% VaR", "99% ES"]), ".1%")

# %% tags=["remove-cell"]
outcome = 1 - np.exp(returns["2018-01-27":][:10].sum())
in_spread = 1 - np.sqrt(10) * fit.next_volatility / total.std()
in_var = 1 - answers["package, rule"][0] / var
assert fit.next_volatility < 0.75 * window.std()
assert 0 < in_spread < in_var - 0.05
assert outcome > var
quote(outcome=f"{outcome:.1%}", in_spread=f"{in_spread:.0%}", in_var=f"{in_var:.0%}")

# %% [markdown]
# The two simulations agree. The index went on to lose {glue:text}`outcome`, which is beyond every VaR here, but we
# chose the day with hindsight. Look rather at the rule. Its standard deviation is {glue:text}`in_spread` below that of
# the paths, as we expect in a calm. But its VaR is {glue:text}`in_var` below theirs, so the shape must matter too.
#
# ## When the rule is too high, and when too low
#
# <!-- slide: The rule's errors have both signs
# table: independent normal days
# beside
# - The table divides ...
# - Heavy tails make ...
# - Changing volatility makes ...
# - Leverage makes ...
# -->
#
# <!-- slide: Each error has its cause, and no constant cures them
# - [Heavy tails: a] sum of independent ... one day is
# - [Changing volatility:] some paths turn stormy ... heavy tail
# - [Leverage:] only falls raise [] volatility, so ...
# - no other constant ... remove [the errors]
# > The worst at 99% comes ...
# -->
#
# To separate the causes, we switch them on one at a time in models whose truth we know. The table divides the rule's
# VaR by the true one, so a number below 1 means that the rule understates the risk. It measures losses in log returns,
# which leaves compounding aside.

# %%
heavy = rng.standard_t(4, normal.shape) / np.sqrt(2)  # scaled to variance 1
CONSTANT, GARCH = (USUAL**2, 0, 0, 0), (2e-6, 0.08, 0, 0.9)
cases = {
    "independent normal days": (normal, USUAL, *CONSTANT),
    "independent heavy-tailed days": (heavy, USUAL, *CONSTANT),
    "GARCH, usual day": (normal, USUAL, *GARCH),
    "GARCH, calm day": (normal, CALM, *GARCH),
    "GARCH, stormy day": (normal, STORMY, *GARCH),
    "GJR, usual day": (normal, USUAL, *GJR),
    "GJR, calm day": (normal, CALM, *GJR),
    "GJR, stormy day": (normal, STORMY, *GJR),
}


def rule_over_truth(z, sigma, *params, levels=(0.95, 0.99, 0.999)):
    rule = np.sqrt(len(z)) * sigma * np.quantile(-z, levels)
    return rule / np.quantile(-total_shock(z, sigma, *params), levels)


ratios = pd.DataFrame(
    {name: rule_over_truth(*case) for name, case in cases.items()},
    ["95%", "99%", "99.9%"],
).T
table(ratios, ".2f")

# %% tags=["remove-cell"]
assert np.allclose(ratios.iloc[0], 1, atol=0.02)
assert ratios.iloc[1, 0] < 1 < ratios.iloc[1, 1] < ratios.iloc[1, 2]
at_99 = ratios["99%"]
assert ratios.loc["GARCH, usual day", "99.9%"] < at_99["GARCH, usual day"] < 0.98
assert at_99["GARCH, calm day"] < at_99["GARCH, usual day"] < at_99["GARCH, stormy day"]
assert ratios.loc["GARCH, stormy day", "95%"] > 1
assert (ratios.iloc[5:].to_numpy() < ratios.iloc[2:5].to_numpy()).all()
assert at_99["GJR, stormy day"] < 1
assert at_99.idxmin() == "GJR, calm day"
quote(worst_gap=f"{1 - at_99.min():.0%}")

# %% [markdown]
# - **Heavy tails make the rule too high, far in the tail.** The second row has Student's t with four degrees of
#   freedom. A sum of independent days is closer to normal than one day is, but the rule carries one day's tail over to
#   all ten. At 95% the error reverses, since a heavy-tailed variable of the same variance has a *smaller* quantile
#   there.
# - **Changing volatility makes it too low, far in the tail.** On a usual day the rule has the variance exactly right.
#   Yet some paths turn stormy, which gives the sum a heavy tail although each day is normal.
# - **The starting point tilts it.** The rule does worse from a calm day, and from a stormy one it can be too high, as
#   the term structure predicts.
# - **Leverage makes it lower still.** The GJR model has the same persistence as the GARCH, and so the same variances.
#   But only falls raise its volatility, so the stormy paths are the losing ones. At 99% that outweighs the term
#   structure even in a storm.
#
# The errors have both signs, and no other constant in place of $\sqrt{10}$ would remove them. The worst at 99% comes
# when markets look safest: from a calm day with leverage, the rule is {glue:text}`worst_gap` too low.
#
# All this is true *if the model is*. To learn whether the simulation is better on real data, we need a backtest.
#
# ## Why the periods must not overlap
#
# <!-- slide: Overlapping periods make exceptions cluster
# - [If we] forecast ten days ahead every evening [,] neighbouring periods [] share nine ...
# - Let $I_t$ be ...
# - If $\rho_j$ is ...
# equation: horizons-overlap
# > Kupiec's test knows ...
# -->
#
# <!-- slide: With overlap, the tests reject a correct model
# - we test a VaR ...
# table: exception rate
# - Overlap leaves ...
# > The simple cure ...
# -->
#
# It is tempting to forecast ten days ahead every evening, and so to have 250 outcomes a year. But neighbouring periods
# then share nine of their ten days, and one crash can cause ten exceptions in a row. {doc}`The backtests <backtesting>`
# assume that a correct model's exceptions are independent. Let $I_t$ be 1 if the period that starts on day $t$ has an
# exception, which has the probability $p = 1 - q$. If $\rho_j$ is the correlation of $I_t$ with $I_{t+j}$, the count of
# exceptions in $n$ periods has the variance
#
# $$
# \operatorname{Var}\left(\sum_{t=1}^n I_t\right) \approx n p (1 - p) \left(1 + 2 \sum_{j=1}^{h-1} \rho_j\right).
# $$ (horizons-overlap)
#
# Kupiec's test knows only the binomial variance $np(1 - p)$. To see the damage, we test a VaR that is exactly right, in
# 1,000 histories of 2,500 independent normal days.

# %%
sums = sliding_window_view(rng.standard_normal((1000, 2500)), 10, axis=1).sum(axis=2)
overlapping = sums > np.sqrt(10) * stats.norm.ppf(0.95)
schemes = {"every day": overlapping, "every tenth day": overlapping[:, ::10]}

rows = {}
for name, histories in schemes.items():
    kupiec = [tc.backtests.kupiec(each, 0.95).pvalue for each in histories]
    independence = [tc.backtests.independence(each).pvalue for each in histories]
    rows[name] = {
        "exception rate": histories.mean(),
        "Kupiec rejects": np.mean(np.less(kupiec, 0.05)),
        "independence test rejects": np.mean(np.less(independence, 0.05)),
    }
alarms = pd.DataFrame(rows).T
table(alarms.rename_axis("a period starts"), ".1%")

# %% tags=["remove-cell"]
inflation = overlapping.sum(axis=1).var() / (overlapping.shape[1] * 0.05 * 0.95)
quote(inflation=f"{inflation:.0f}")
assert np.allclose(alarms["exception rate"], 0.05, atol=0.002)
assert alarms.loc["every day", "Kupiec rejects"] > 0.3
assert alarms.loc["every day", "independence test rejects"] > 0.99
assert (alarms.loc["every tenth day"] < 0.08).all()

# %% [markdown]
# Overlap leaves the rate of exceptions right, but the count has about {glue:text}`inflation` times the binomial
# variance. Tests that should reject a correct model one time in twenty now do so routinely. The simple cure is to start
# a period only when the last has ended. Each forecast then knows all earlier outcomes, so that a correct model's
# exceptions are independent again.
#
# ## A ten-day backtest
#
# <!-- slide: We backtest both methods on separate periods
# figure: Sixteen years of ten-day
# - Sixteen years give ... simulation's
# -->
#
# <!-- slide: The data cannot choose between rule and simulation
# table: mean VaR
# - Both methods have ...
# - [Their] quantile scores [cannot] be told apart. ... 99%.
# > A simulation is only ...
# -->
#
# The package's `roll(horizon=10)` does this. Each row is a period, dated by its first day, and its forecast uses only
# the days before that. Any last days that do not fill a period are left out. The re-estimation interval still counts
# days, so `refit=50` is every fifth forecast.

# %%
settings = {"window": 1000, "horizon": 10, "levels": (0.95, 0.99), "refit": 50}
runs = {name: tc.roll(model, returns, **settings) for name, model in models.items()}

outcomes = runs["simulation"].loss
assert np.allclose(outcomes, so_far[100:, -1])  # the periods of our first figure

# %% tags=["hide-input"]
with panels(height=3.4) as (figure, (ax,)):
    ax.vlines(outcomes.index, 0, 100 * outcomes, color=MUTED, lw=0.9, label="loss")
    for name, run in runs.items():
        ax.plot(100 * run.var[0.99], linewidth=0.9, label=f"99% VaR, {name}")
    missed = 100 * outcomes[runs["rule"].hits(0.99)]
    ax.plot(missed, "x", color=HIT, markersize=5, label="exception of the rule")
    ax.set(ylabel="ten-day loss, % of value", ylim=(0, None))
    ax.legend(loc="upper right")
show(figure, "Sixteen years of ten-day losses, and the VaRs forecast before each.")

# %% tags=["hide-input"]
tests = pd.concat({name: run.tests() for name, run in runs.items()})
names = {"hits": "exceptions", "expected": "expected", "kupiec_p": "Kupiec's p-value"}
shown = tests[list(names)].rename(columns=names)
shown["mean VaR"] = pd.concat({name: run.var.mean() for name, run in runs.items()})
shown["score × 1,000"] = 1000 * tests["quantile_loss"]
shown.index = [f"{name}, {level:.0%}" for name, level in shown.index]
formats = {"expected": ".1f", "Kupiec's p-value": p_value, "mean VaR": ".1%"}
table(shown.iloc[[0, 2, 1, 3]], ".2f", formats)

# %% tags=["remove-cell"]
scores = {q: [run.scores(q) for run in runs.values()] for q in settings["levels"]}
dm = {q: tc.backtests.diebold_mariano(*pair, level=q) for q, pair in scores.items()}
plain = tc.backtests.diebold_mariano(*scores[0.99])
gap = 1 - runs["rule"].var[0.99] / runs["simulation"].var[0.99]
quote(
    periods=len(outcomes),
    mean_gap=f"{gap.mean():.0%}",
    dm_95=f"{dm[0.95].pvalue:.2f}",
    dm_99=f"{dm[0.99].pvalue:.2f}",
    dm_plain=f"{plain.pvalue:.3f}",
)
assert gap.mean() > 0.1
assert (tests["hits"] < tests["expected"]).all()
assert (tests["kupiec_p"].xs(0.99, level=1) > 0.05).all()
assert dm[0.95].pvalue > 0.2
assert dm[0.99].statistic > 0
assert plain.pvalue < 0.05 < dm[0.99].pvalue

# %% [markdown]
# Sixteen years give only {glue:text}`periods` periods. At 99% the rule's VaR is on average {glue:text}`mean_gap` below
# the simulation's, as our experiment led us to expect. Yet the data do not find it too low. Both methods have *fewer*
# exceptions than expected, and at 99% Kupiec's test rejects neither.
#
# Nor can their quantile scores be told apart. The Diebold-Mariano p-value is {glue:text}`dm_95` at 95%, and
# {glue:text}`dm_99` at 99%. The rule's lead at 99% looks steady, because the lower VaR wins in every period without an
# exception. What it pays for that depends on a handful of losses, which this sample may happen to lack. The package's
# test allows for them when it is given the `level`. The standard Diebold-Mariano test does not, and reports
# {glue:text}`dm_plain`.
#
# An exercise starts the periods a few days later, and the counts change a good deal. Another finds that in these years
# the index tended to take back part of each move. Neither method allows for that, and it lowers both counts. Over all
# ten ways of cutting the periods, the rule has more exceptions than expected and the simulation fewer. A simulation is
# only as good as its model.
#
# ## How little 25 periods can tell
#
# <!-- slide: A year holds only 25 periods
# - a correct 99% VaR ...
# - Reject the model if the count [of exceptions in $n$ periods] reaches $c$ ...
# - If the true probability ...
# equation: horizons-power
# -->
#
# <!-- slide: A ten-day VaR that passes has shown very little
# - [The power against] a VaR that is exceeded twice ...
# table: one day, 99%
# - [At 99%] it takes forty [years] to learn ...
# > Test the one-day ...
# -->
#
# A year has 25 periods, and so a correct 99% VaR has an exception once in four years. We can compute exactly what a
# test can do with that. The count of exceptions in $n$ periods is binomial. Reject the model if the count reaches $c$,
# the smallest number that a correct model reaches with a probability of at most 5%. If the true probability of an
# exception is $p_1$, the test's *power*, its chance of rejecting, is
#
# $$
# \sum_{x=c}^n \binom{n}{x} p_1^x (1 - p_1)^{n - x} .
# $$ (horizons-power)
#
# No test of that size does better against independent exceptions that are too frequent. It is one-sided, and so has
# more power than Kupiec's two-sided test. We try it on a VaR that is exceeded twice as often as it should be.


# %%
def power(n, p, true_p):
    c = stats.binom.ppf(0.95, n, p) + 1
    return stats.binom.sf(c - 1, n, true_p)


years = np.array([1, 4, 16, 40])
powers = pd.DataFrame(
    {
        "one day, 99%": power(250 * years, 0.01, 0.02),
        "ten days, 99%": power(25 * years, 0.01, 0.02),
        "ten days, 95%": power(25 * years, 0.05, 0.10),
    },
    pd.Index(years, name="years"),
)
table(powers, ".0%")

# %% tags=["remove-cell"]
assert stats.binom.ppf(0.95, 25, 0.01) + 1 == 2
assert powers.loc[40, "ten days, 99%"] == powers.loc[4, "one day, 99%"]
assert powers.loc[16, "ten days, 99%"] < 0.5
quote(
    power_ours=f"{powers.loc[16, 'ten days, 99%']:.0%}",
    power_year=f"{powers.loc[1, 'ten days, 99%']:.0%}",
    clean_year=f"{stats.binom.pmf(0, 25, 0.02):.0%}",
)

# %% [markdown]
# With one year the test rejects at two exceptions, and catches the bad model {glue:text}`power_year` of the time. In
# {glue:text}`clean_year` of years that model has no exception at all. Even our sixteen years give a power of only
# {glue:text}`power_ours`, and it takes forty to learn what four years of daily forecasts would tell.
#
# So a ten-day VaR that passes has shown very little. Test the one-day forecasts, where the data are plentiful, and test
# ten days at a lower level as well. The banks' rules make a similar choice: capital rests on a ten-day ES, but the
# backtest is of the one-day VaR {cite:p}`basel2019`.
#
# ## Summary
#
# <!-- slide: Summary
# list: The square-root rule holds
# -->
#
# - The square-root rule holds for small, independent normal returns with mean zero and one variance.
# - Volatility reverts to its long-run level, so the rule's variance is too low in a calm and too high in a storm.
# - Independent heavy tails make the rule too high at 99%. Changing volatility and leverage make it too low.
# - Simulating paths captures all of these, as far as the model is right.
# - The usual backtests need periods that do not overlap. That leaves 25 a year, and very little power.
#
# On the {doc}`command line <../reference/command_line>`, both `forecast` and `backtest` take `--horizon 10`.
#
# ## Further reading
#
# {cite:t}`diebold1997` show that scaling exaggerates the swings of long-horizon volatility. {cite:t}`danielsson2006`
# show that it understates risk when prices can crash. {cite:t}`baroneadesi1999` simulate paths from residuals.
#
# ## Exercises
#
# ```{exercise} The mean and compounding
# :label: horizons-mean
#
# Daily log returns are independent and normal, with $\mu = 0.03\%$ and $\sigma = 1\%$. Find the 99% VaR over 1, 10 and
# 250 days from {eq}`horizons-normal`, and compare it with the rule. Then check the formula against the package's
# simulation for ten days: `tc.PortfolioModel(tc.margins.Constant())` has independent normal days, with $\mu = 0$.
# ```

# %% [raw] tags=["starter"]
# # The 99% VaR over 1, 10 and 250 days, as fractions.
# exact_vars = [..., ..., ...]
# rule_vars = [..., ..., ...]  # scaled from the exact VaR of one day
# # The package's ten-day VaR, fitted to returns whose standard deviation is exactly 1%.
# simulated_var = ...

# %% [raw] tags=["check"]
# [exact_vars]
# solution = "exact"
# near = [0.0227, 0.0681, 0.2539]
# within = 0.0007
# mistake = "stats.norm.ppf(0.99) * 0.01 * np.sqrt(h) - 0.0003 * h"
# hint = "Use the exact formula with its exponential, and not the approximation beside it."
#
# [rule_vars]
# solution = 'both["rule"]'
# near = [0.0227, 0.0718, 0.359]
# within = [0.0005, 0.001, 0.005]
# hint = "Multiply by the square root of the horizon."
#
# [simulated_var]
# solution = "package.var[0.99]"
# near = 0.071
# within = 0.005
# hint = "Give `forecast` the horizon."

# %% [markdown]
# ```{solution-start} horizons-mean
# :class: dropdown
# ```


# %%
def normal_var(h, mu):
    return 1 - np.exp(mu * h - stats.norm.ppf(0.99) * 0.01 * np.sqrt(h))


sample = 0.01 * stats.zscore(rng.standard_normal(1000))
package = tc.PortfolioModel(tc.margins.Constant()).fit(sample).forecast(horizon=10)
assert np.isclose(package.var[0.99], normal_var(10, mu=0), rtol=0.03)

h = np.array([1, 10, 250])
exact = normal_var(h, mu=0.0003)
assert (np.sqrt(h) * exact[0] > exact)[1:].all()
both = pd.DataFrame({"exact": exact, "rule": np.sqrt(h) * exact[0]}, h)
table(both.rename_axis("days"), ".1%")

# %% [markdown]
# Both omissions make the rule too high. The expected gain grows with $h$, faster than the standard deviation, and each
# further loss falls on a smaller value. Over ten days this matters little, and over a year a great deal.
#
# ```{solution-end}
# ```
#
# ```{exercise} EWMA and the rule
# :label: horizons-ewma
#
# The exponentially weighted moving average (EWMA) is {eq}`horizons-gjr` with $\omega = \gamma = 0$, $\alpha = 0.06$ and
# $\beta = 0.94$. Show that the variance of $h$ days is exactly $h \sigma_1^2$. With normal innovations, is the rule
# then right for the VaR?
# ```

# %% [raw] tags=["starter"]
# # The rule's ten-day VaR divided by the true one, at 95%, 99% and 99.9%.
# # Measure losses in log returns, as the text's table does, and use 400,000 paths.
# ewma_ratios = [..., ..., ...]

# %% [raw] tags=["check"]
# [ewma_ratios]
# solution = "ewma"
# near = [1.008, 0.972, 0.92]
# within = [0.015, 0.017, 0.03]
# mistake = "np.ones(3)"
# hint = "Simulate the true VaR, and put it in the denominator. The text's functions take ω, α, γ, β in that order."

# %% [markdown]
# ```{solution-start} horizons-ewma
# :class: dropdown
# ```
#
# The persistence is 1 and $\omega = 0$, so $E[\sigma_k^2] = \sigma_1^2$ for every $k$, and the variances sum to
# $h \sigma_1^2$. But the later volatilities are still random, so the sum has heavier tails than a normal variable.

# %%
ewma = rule_over_truth(normal, USUAL, 0, 0.06, 0, 0.94)
assert ewma[2] < ewma[1] < 0.99
table(pd.Series(ewma, ratios.columns, name="rule over truth"), ".2f")

# %% [markdown]
# The rule is a little too low at 99%, and more so further out.
#
# ```{solution-end}
# ```
#
# ```{exercise} Correlated days
# :label: horizons-variance-ratio
#
# Let returns have the variance $\sigma^2$, and the correlation $\phi_j$ between days that are $j$ apart. Find the
# *variance ratio*: the variance of $h$ days divided by $h \sigma^2$. Estimate it for ten days of the S&P 500 from 2003.
# ```

# %% [raw] tags=["starter"]
# # Use `returns` from 2003 on, and their sample autocorrelations in your formula.
# variance_ratio = ...

# %% [raw] tags=["check"]
# [variance_ratio]
# solution = "ratio"
# near = 0.72
# within = 0.04
# mistake = "1 + sum((1 - j / 10) * tested.autocorr(j) for j in range(1, 10))"
# hint = "Each pair of days enters the variance of the sum twice, and there are fewer distant pairs than close ones."

# %% [markdown]
# ```{solution-start} horizons-variance-ratio
# :class: dropdown
# ```
#
# The variance of a sum adds the covariances of all ordered pairs, and $2(h - j)$ of those are $j$ days apart. So the
# ratio is $1 + 2 \sum_{j=1}^{h-1} (1 - j/h)\, \phi_j$.

# %%
tested = returns["2003":]
ratio = 1 + 2 * sum((1 - j / 10) * tested.autocorr(j) for j in range(1, 10))
assert np.isclose(ratio, tested.rolling(10).sum().var() / tested.var() / 10, rtol=0.01)
assert ratio < 0.8
print(f"Variance ratio {ratio:.2f}, and its square root {np.sqrt(ratio):.2f}")

# %% [markdown]
# Small negative correlations add up to a ten-day standard deviation well below what either method assumes. For the
# rule, this offsets much of the error from leverage. Stale prices have positive correlations, and the opposite effect.
#
# ```{solution-end}
# ```
#
# ```{exercise} Ten ways to cut the calendar
# :label: horizons-offsets
#
# The first period could have begun on any of ten days. Repeat the backtest at 99% for each, by dropping 0 to 9 days
# from the start of the returns. How do the counts of exceptions vary, and does the rule always have the lower score?
# May you add the counts up?
# ```

# %% [raw] tags=["starter"]
# # Roll both `models` with the text's `settings`.
# # Give a list of ten values each, for 0 to 9 days dropped.
# rule_exceptions = ...
# simulation_exceptions = ...
# rule_relative_scores = ...  # the rule's mean score divided by the simulation's

# %% [raw] tags=["check"]
# [rule_exceptions]
# solution = 'cuts["rule"]'
# near = [3, 6, 5, 4, 3, 5, 7, 7, 8, 2]
# within = 1
# mistake = '[cuts["rule"][0]] * 10'
# hint = "Drop the days from the start of the returns, and count at the level 0.99."
#
# [simulation_exceptions]
# solution = 'cuts["simulation"]'
# near = [1, 2, 3, 4, 2, 5, 3, 6, 5, 1]
# within = 2
# hint = "Drop the days from the start of the returns, and count at the level 0.99."
#
# [rule_relative_scores]
# solution = "cuts.iloc[:, 2]"
# near = [0.92, 0.95, 0.99, 0.94, 0.95, 0.94, 1.06, 1.05, 1.02, 0.92]
# within = 0.07
# mistake = "1 / cuts.iloc[:, 2]"
# hint = "A run gives its scores as `scores(0.99)`. The rule's mean is the numerator."

# %% [markdown]
# ```{solution-start} horizons-offsets
# :class: dropdown
# ```

# %%
rows = []
for start in range(10):
    pair = [tc.roll(model, returns[start:], **settings) for model in models.values()]
    relative = pair[1].scores(0.99).mean() / pair[0].scores(0.99).mean()
    rows.append([*(run.hits(0.99).sum() for run in pair), relative])
cuts = pd.DataFrame(rows, columns=[*models, "rule's relative score"])

assert cuts["rule"].max() >= 2 * cuts["rule"].min()
assert cuts["simulation"].mean() < 4 < cuts["rule"].mean()
assert cuts.iloc[:, 2].min() < 1 < cuts.iloc[:, 2].max()
table(cuts.rename_axis("days dropped"), ".2f")

# %% [markdown]
# An arbitrary choice changes the rule's count by a factor of two or more. On average it is above the four expected, and
# the simulation's is below. Even the better score changes hands. So fix the calendar before you see the results.
# Together the ten runs are the overlapping periods again: their mean is a fair estimate of the expected count, but
# their sum is not binomial.
#
# ```{solution-end}
# ```
#
# ```{exercise} How long to catch the rule?
# :label: horizons-years
#
# Suppose that the GJR model of our experiment is true, and that every period starts on a usual day. How often is the
# rule's 99% VaR exceeded? After how many years does the test of {eq}`horizons-power` first have a power of 80%?
# ```

# %% [raw] tags=["starter"]
# # Use 400,000 paths with normal innovations, such as those of `normal`.
# rule_exceeded = ...  # a probability, as a fraction
# years_needed = ...

# %% [raw] tags=["check"]
# [rule_exceeded]
# solution = "true_p"
# near = 0.02
# within = 0.002
# mistake = "np.mean(total_shock(normal, USUAL, *GJR) > rule)"
# hint = "A path's loss is minus its sum of shocks."
#
# [years_needed]
# solution = "needed"
# between = [28, 50]
# mistake = "next(n for n in range(1, 200) if power(250 * n, 0.01, true_p) >= 0.8)"
# hint = "A year has 25 periods."

# %% [markdown]
# ```{solution-start} horizons-years
# :class: dropdown
# ```

# %%
rule = np.sqrt(10) * USUAL * stats.norm.ppf(0.99)
true_p = np.mean(-total_shock(normal, USUAL, *GJR) > rule)
needed = next(n for n in range(1, 200) if power(25 * n, 0.01, true_p) >= 0.8)
assert 0.015 < true_p < 0.025
assert needed > 20
print(f"Exceeded in {true_p:.1%} of periods; {needed} years are needed")

# %% [markdown]
# The rule is exceeded about twice as often as it should be, and it would take decades to show it. The noise of the
# simulation moves the answer by a few years. The choice between the two methods has to rest mostly on what daily data
# say about the model.
#
# ```{solution-end}
# ```
