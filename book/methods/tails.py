# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Extreme values
#
# <!-- slide: How large is the loss of one day in 10,000?
# figure: The tail of the daily losses
# > We have twenty years ... not seen [such a loss]
# -->
#
# <!-- slide: The methods that we have cannot answer
# - A normal distribution answers ...
# - Historical simulation answers ...
# - A t distribution has ...
# > We want to extend [the tail,] using the large ... use.
# -->
#
# How large is the loss that comes once in 10,000 trading days, or about once in forty years? We have twenty years of
# the S&P 500, so we have probably not seen it. The figure shows, for each size of loss, the share of days on which the
# index lost more.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500, wti
from scipy import optimize, stats

import tailcast as tc
from tailcast.reporting import tail_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, MUTED, panels
from tailcast.reporting.tables import p_value, table

# %%
returns = np.log(sp500.load()["Adj Close"]).diff().dropna()
losses = -100 * np.expm1(returns.to_numpy())  # in percent
normal = stats.norm(losses.mean(), losses.std())


# %% tags=["hide-input"]
def draw_tail(ax):
    """The share of days with at least each loss, on logarithmic axes."""
    largest, grid = np.sort(losses[losses > 1])[::-1], np.geomspace(1, 6)
    shares = np.arange(1, len(largest) + 1) / len(losses)
    ax.loglog(largest, shares, "k.", markersize=3, label="S&P 500, 1999 to 2018")
    ax.plot(grid, normal.sf(grid), color=COLOURS[1], label="normal distribution")
    ax.axhline(1e-4, color=MUTED, linestyle="--", linewidth=0.8)
    ax.minorticks_off()
    ax.set_xticks([1, 2, 3, 5, 10, 20], ["1", "2", "3", "5", "10", "20"])
    ax.set_yticks(0.1 ** np.arange(1, 5), [f"1 in {10**k:,}" for k in range(1, 5)])
    ax.set(
        xlabel="daily loss, %", ylabel="share of days", xlim=(1, 20), ylim=(4e-5, 0.2)
    )


with panels(height=3.4) as (figure, (ax,)):
    draw_tail(ax)
    ax.legend()
show(figure, "The tail of the daily losses. Both axes are logarithmic.")

# %% tags=["remove-cell"]
quote(normal_var=f"{normal.ppf(0.9999):.1f}%", worst=f"{losses.max():.1f}%")
quote(beyond_normal=int(np.sum(losses > normal.ppf(0.9999))))

# %% [markdown]
# A normal distribution answers {glue:text}`normal_var`, a loss that has already been exceeded
# {glue:text}`beyond_normal` times. Historical simulation answers {glue:text}`worst`, the worst day so far, and would
# give the same answer for once in a million days. A t distribution has a heavier tail, but its parameters would be set
# mostly by the ordinary days.
#
# We want to extend the dots to the dashed line, using the large losses alone. *Extreme value theory* (EVT) says which
# curve to use. This chapter derives that curve, fits it, and joins it to the {doc}`models of volatility <volatility>`.
#
# ## The limit of maxima
#
# <!-- slide: Maxima have a limit theorem, as sums do
# - [Take $n$] independent losses with ...
# - [From their] maximum $M_n$ [] subtract a location ...
# equation: tails-maximum
# - [For] an exponential tail [and the right $a_n$ and $b_n$,] the term $n \bar F(b_n + a_n x)$ is $e^{-x}$
# - [For] a power tail, $\bar F(x) = x^{-1/\xi}$ [,] it is ...
# > In both cases ... out
# -->
#
# <!-- slide: Only one family of limits is possible, with the shape $\xi$
# - the generalised extreme value (GEV) distribution [is]
# equation: tails-gev
# table: Fréchet
# - When $\xi > 0$, moments ... infinite
# -->
#
# <!-- slide: The limit can be slow
# figure: largest of n draws
# - The t distribution is near ...
# - The normal is still ...
# -->
#
# The central limit theorem says that rescaled sums tend to a normal distribution, almost whatever the distribution of
# their terms. There is a similar theorem for maxima. Let $L_1, \dots, L_n$ be independent losses with distribution
# function $F$, and write $\bar F = 1 - F$ for its tail. Their maximum $M_n$ is at most $x$ only if all of them are, so
# $P(M_n \le x) = F(x)^n$. The maximum drifts upwards with $n$, so we subtract a location $b_n$ and divide by a scale
# $a_n$:
#
# $$
# P\Bigl(\frac{M_n - b_n}{a_n} \le x\Bigr) = \bigl[1 - \bar F(b_n + a_n x)\bigr]^n
# \approx \exp\bigl[-n \bar F(b_n + a_n x)\bigr].
# $$ (tails-maximum)
#
# Try an exponential tail, $\bar F(x) = e^{-x}$. With $b_n = \log n$ and $a_n = 1$, the term $n \bar F(b_n + a_n x)$ is
# $e^{-x}$. Now try a power tail, $\bar F(x) = x^{-1/\xi}$ for some $\xi > 0$. With $b_n = n^\xi$ and $a_n = \xi n^\xi$,
# it is $(1 + \xi x)^{-1/\xi}$. In both cases $n$ has dropped out, and the first result is the limit of the second as
# $\xi \to 0$.
#
# The theorem of {cite:t}`fisher1928` and {cite:t}`gnedenko1943` says that nothing else can happen. If the rescaled
# maximum has a limit that is not a constant, then apart from location and scale it is the *generalised extreme value*
# (GEV) distribution,
#
# $$
# H_\xi(x) = \exp\bigl[-(1 + \xi x)^{-1/\xi}\bigr], \qquad 1 + \xi x > 0 .
# $$ (tails-gev)
#
# At $\xi = 0$ we read this as its limit, $\exp(-e^{-x})$. All that survives of $F$ is one number, the *shape* $\xi$,
# and its sign gives three families. (The third is a mirror image of the Weibull distribution that we fitted to
# durations.)
#
# | Shape | Name | The tail of $F$ | Examples |
# |---|---|---|---|
# | $\xi > 0$ | Fréchet | falls like the power $x^{-1/\xi}$ | t with $\nu$ degrees of freedom, $\xi = 1/\nu$ |
# | $\xi = 0$ | Gumbel | falls faster than any power | exponential, normal |
# | $\xi < 0$ | Weibull | ends at a largest possible loss | uniform, $\xi = -1$ |
#
# When $\xi > 0$, moments of order above $1/\xi$ are infinite, and the tail is nearly a straight line on logarithmic
# axes, as in our first figure beyond a loss of 2%.
#
# A limit need not be reached quickly. For a smooth density $f$ we can take $b_n$ to be the loss that is exceeded once
# in $n$ days, and $a_n = 1 / (n f(b_n))$, which is what we did in both examples. The next figure compares the exact
# distribution of the maximum with its limit.


# %%
def maximum_cdf(x, distribution, n):
    b = distribution.isf(1 / n)
    a = 1 / (n * distribution.pdf(b))
    return distribution.cdf(b + a * x) ** n


def gev_cdf(x, shape):
    return np.exp(-((1 + shape * x) ** (-1 / shape) if shape else np.exp(-x)))


x = np.linspace(-2, 6, 100)
assert np.allclose(maximum_cdf(x, stats.t(4), 10**8), gev_cdf(x, 1 / 4), atol=1e-3)

# %% tags=["hide-input"]
examples = {"t, ν = 4": (stats.t(4), 1 / 4), "Normal": (stats.norm(), 0)}
with panels(1, 2, sharey=True) as (figure, axes):
    for ax, (name, (distribution, shape)) in zip(axes, examples.items(), strict=True):
        for n in (20, 250, 10_000):
            ax.semilogy(x, 1 - maximum_cdf(x, distribution, n), label=f"n = {n:,}")
        ax.plot(x, 1 - gev_cdf(x, shape), "k--", label="GEV limit")
        ax.set(title=name, xlabel="rescaled maximum", ylim=(1e-3, 1.3))
        ax.minorticks_off()
    axes[0].set_yticks([1, 0.1, 0.01, 0.001], ["1", "0.1", "0.01", "0.001"])
    axes[0].set_ylabel("probability of a larger one")
    axes[0].legend()
show(figure, "The tail of the largest of n draws, and its limit.")

# %% tags=["remove-cell"]
assert 1 - maximum_cdf(6, stats.norm(), 10_000) < 0.5 * (1 - gev_cdf(6, 0))

# %% [markdown]
# The t distribution is near its limit within a year of days. The normal is still well short of it after forty years.
# EVT is an approximation, and we shall have to measure its error.
#
# ## The limit of excesses
#
# <!-- slide: Excesses over a high threshold are generalised Pareto
# - The method of peaks ... excess [:]
# equation: tails-gpd
# - The right side is ...
# > the approximation becomes exact as the threshold rises
# -->
#
# <!-- slide: The GPD keeps its shape as the threshold rises
# - threshold stability: ...
# - a GPD has the mean ...
# - [The two] give the mean excess function [, a straight line in $v$:]
# equation: tails-mean-excess
# -->
#
# We could fit the GEV distribution to each year's worst loss, but that would give us twenty observations, and discard
# the second-worst day of 2008 while keeping the worst of a calm year. The method of *peaks over threshold* uses every
# loss above a *threshold* $u$. Such a loss is an *exceedance*, and $L - u$ is its *excess*. (An exception, by contrast,
# is a loss above a forecast.)
#
# The distribution of the excesses follows from what we have. By {eq}`tails-maximum` and {eq}`tails-gev`,
# $n \bar F(b_n + a_n x) \to (1 + \xi x)^{-1/\xi}$, and at $x = 0$ this says that $n \bar F(b_n) \to 1$. Divide the
# first by the second, and rename $b_n$ as $u$, $a_n$ as $s$, and $a_n x$ as $y$:
#
# $$
# P(L - u > y \mid L > u) = \frac{\bar F(u + y)}{\bar F(u)} \approx \Bigl(1 + \xi \frac{y}{s}\Bigr)^{-1/\xi} .
# $$ (tails-gpd)
#
# The right side is the tail of the *generalised Pareto distribution* (GPD), with the same shape $\xi$ and a *scale*
# $s$. At $\xi = 0$ it is the exponential tail $e^{-y/s}$. {cite:t}`balkema1974` and {cite:t}`pickands1975` proved that
# the approximation becomes exact as the threshold rises, for just those distributions whose maxima have a GEV limit.
#
# Two properties of the GPD do most of the work below. The first is *threshold stability*: if the excesses over $u$ are
# GPD, so are those over any higher threshold $v$, with the same shape and the scale $s + \xi(v - u)$. The second is
# that a GPD has the mean $s / (1 - \xi)$, provided that $\xi < 1$. Together they give the *mean excess function*,
#
# $$
# e(v) = E[L - v \mid L > v] = \frac{s + \xi (v - u)}{1 - \xi} .
# $$ (tails-mean-excess)
#
# ## Fitting the GPD
#
# <!-- slide: Maximum likelihood needs a search over one number
# - the log-likelihood of $k$ ... $y_1, \dots, y_k$ [is]
# equation: tails-likelihood
# - The sum depends ...
# - [For a given $\theta$,] the best shape ...
# - Putting it back ... alone
# -->
#
# <!-- slide: The fit takes a dozen lines
# code: def fit_gpd
# - [The search is over] the ratio $\theta = \xi / s$ [, from which the shape and the scale follow]
# -->
#
# <!-- slide: The shape is positive, and hard to pin down
# - [For] the worst 10% of the [S&P 500's] days [, the] threshold is # ... exceedances
# table: standard error
# - the standard error of the shape ...
# > a window of 1,000 days ...
# -->
#
# Differentiating {eq}`tails-gpd` gives the density, and so the log-likelihood of $k$ excesses $y_1, \dots, y_k$:
#
# $$
# \ell(\xi, s) = -k \log s - \Bigl(1 + \frac{1}{\xi}\Bigr) \sum_{i=1}^k \log\Bigl(1 + \xi \frac{y_i}{s}\Bigr).
# $$ (tails-likelihood)
#
# The sum depends only on the ratio $\theta = \xi / s$. If we substitute $s = \xi / \theta$, hold $\theta$ fixed and set
# the derivative in $\xi$ to zero, we find that the best shape is the mean of $\log(1 + \theta y_i)$. Putting it back
# gives $\ell = -k(\log s + 1 + \xi)$, which leaves a search over $\theta$ alone {cite:p}`grimshaw1993`. For now we take
# the worst 10% of the days.


# %%
def fit_gpd(y):
    def estimates(theta):
        shape = np.mean(np.log1p(theta * y))
        return shape, shape / theta

    def cost(theta):
        shape, scale = estimates(theta)
        return np.log(scale) + 1 + shape

    # Below the lower bound, the largest excess would be impossible.
    bounds = (-0.999 / y.max(), 10 / np.median(y))
    best = optimize.minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-9})
    return estimates(best.x)


u = np.quantile(losses, 0.9)
excesses = losses[losses > u] - u
shape, scale = fit_gpd(excesses)

fit = tc.tails.fit_gpd(losses, u)
assert np.allclose([shape, scale], [fit.shape, fit.scale], atol=1e-5)
table(pd.DataFrame({"estimate": fit.params, "standard error": fit.std_errors}))

# %% tags=["remove-cell"]
assert np.isclose(fit.std_errors["shape"], (1 + shape) / np.sqrt(fit.nobs), rtol=0.1)
assert shape > 2 * fit.std_errors["shape"]
quote(u=f"{u:.2f}%", k=fit.nobs)

# %% [markdown]
# The threshold is {glue:text}`u`, with {glue:text}`k` exceedances, and the shape is positive. For independent losses
# and $\xi > -1/2$, the standard error of the shape is about $(1 + \xi)/\sqrt k$. So a window of 1,000 days, with 100
# exceedances, gives a 95% interval of about 0.2 either way. That is too rough to tell an exponential tail, with
# $\xi = 0$, from that of a t distribution with 5 degrees of freedom, with $\xi = 0.2$.
#
# ## VaR and ES from the tail
#
# <!-- slide: The fitted tail gives VaR and ES in closed form
# - Let $p_u = k/n$ ... threshold. [For] any $x \ge u$ [,]
# equation: tails-tail
# - [Set the tail equal to] $p = 1 - q$ [for the VaR, and add] the mean excess [for the ES:]
# equation: tails-risk
# - If $\xi \ge 1$ ...
# -->
#
# <!-- slide: The GPD answers our question, with a wide interval
# figure: The GPD follows
# > The loss of one day in 10,000 is # [, with a] 95% interval [] from # to #
# -->
#
# Let $p_u = k/n$ be the share of the $n$ losses that exceed the threshold. Multiplying {eq}`tails-gpd` by it gives the
# probability of a loss above any $x \ge u$:
#
# $$
# \bar F(x) = p_u \Bigl(1 + \xi \frac{x - u}{s}\Bigr)^{-1/\xi} .
# $$ (tails-tail)
#
# The Value-at-Risk (VaR) at the level $q$ is the $x$ at which this equals $p = 1 - q$. The expected shortfall (ES) is
# the VaR plus the mean excess over it, which is {eq}`tails-mean-excess`. So, for $p \le p_u$,
#
# $$
# \text{VaR}_q = u + \frac{s}{\xi} \Bigl[\Bigl(\frac{p_u}{p}\Bigr)^{\xi} - 1\Bigr], \qquad
# \text{ES}_q = \frac{\text{VaR}_q + s - \xi u}{1 - \xi} .
# $$ (tails-risk)
#
# If $\xi \ge 1$, the ES is infinite.


# %%
def gpd_risk(level, u, share, shape, scale):
    var = u + scale / shape * ((share / (1 - level)) ** shape - 1)
    return var, (var + scale - shape * u) / (1 - shape)


levels = np.array([0.99, 0.999, 0.9999])
var, es = gpd_risk(levels, u, np.mean(losses > u), shape, scale)
assert np.allclose([var, es], [fit.quantile(levels), fit.shortfall(levels)], rtol=1e-4)

# %% [markdown]
# To see the uncertainty we use the bootstrap: we draw 500 new samples from the losses, with replacement, and fit each.

# %%
rng = np.random.default_rng(1)
refits = [tc.tails.fit_gpd(rng.choice(losses, len(losses)), u) for _ in range(500)]

# %% tags=["hide-input"]
probabilities = np.geomspace(0.1, 4e-5)
curves = [refit.quantile(1 - probabilities) for refit in refits]
with panels(height=3.4) as (figure, (ax,)):
    draw_tail(ax)
    ax.plot(
        fit.quantile(1 - probabilities), probabilities, color=COLOURS[0], label="GPD"
    )
    band = np.quantile(curves, [0.025, 0.975], axis=0)
    ax.fill_betweenx(probabilities, *band, alpha=0.2, linewidth=0, label="95% band")
    ax.legend()
show(figure, "The GPD follows the large losses, and carries on beyond them.")

# %% tags=["remove-cell"]
low, high = np.quantile([refit.quantile(0.9999) for refit in refits], [0.025, 0.975])
assert var[-1] > losses.max()
quote(answer=f"{var[-1]:.1f}%", answer_es=f"{es[-1]:.1f}%")
quote(low=f"{low:.0f}%", high=f"{high:.0f}%")

# %% [markdown]
# Here is an answer to our opening question. The loss of one day in 10,000 is {glue:text}`answer`, and the mean loss
# beyond it is {glue:text}`answer_es`. The 95% interval for that VaR runs from {glue:text}`low` to {glue:text}`high`.
# Even this interval takes the days as independent and the threshold as given. We deal with the
# threshold first.
#
# ## Choosing the threshold
#
# <!-- slide: The threshold trades bias against noise
# > A low threshold ... noisy.
# - The mean excess plot [] is a straight line wherever ...
# - The stability plot shows ... threshold [, and] should be level ...
# - Hill's estimate is ... exceedances [:] look for a stretch ...
# -->
#
# <!-- slide: No plot gives a sharp answer
# figure: Three plots for
# - The mean excess is nearly flat ... rises
# - The Hill plot never settles [:] it gives # where ... gives #
# -->
#
# A low threshold lets in losses to which the limit does not apply, which biases the estimate. A high one leaves few
# excesses, which makes it noisy. Three plots help to find the lowest threshold at which the GPD holds.
#
# The *mean excess plot* {cite:p}`davison1990` shows the average excess over each threshold. By {eq}`tails-mean-excess`
# it is a straight line wherever the GPD holds, and it rises if $\xi > 0$. The *stability plot* shows the shape fitted
# at each threshold, which by threshold stability should be level above a good one. Some authors also plot the *modified
# scale* $s - \xi u$, which should be level too.
#
# The *Hill plot* uses another estimator of the shape {cite:p}`hill1975`. If the tail above $u$ is an exact power, then
# $P(\log(L/u) > y \mid L > u) = e^{-y/\xi}$, so $\log(L/u)$ is exponential with mean $\xi$. Hill's estimate is the
# average of $\log(L/u)$ over the exceedances. We plot it against their number, so that high thresholds are on the left,
# and look for a stretch where it is level.


# %%
def mean_excess(losses, share):
    """A row for each threshold, with the mean excess and its standard error."""
    largest = np.sort(losses)[::-1]
    rows = []
    for k in range(10, int(share * len(losses)) + 1):
        y = largest[:k] - largest[k]
        rows.append((largest[k], y.mean(), y.std() / np.sqrt(k)))
    return np.array(rows[::-1])


def hill(losses, k):
    largest = np.sort(losses)[::-1]
    return np.mean(np.log(largest[:k] / largest[k]))


theirs = tc.tails.mean_excess(losses, 0.15).drop(columns="exceedances").reset_index()
assert np.allclose(mean_excess(losses, 0.15), theirs)
assert np.isclose(hill(losses, 500), tc.tails.hill(losses).loc[500, "estimate"])
show(
    tail_plots.threshold_plots(losses, u),
    "Three plots for the S&P 500, with 95% bands. The dashed lines mark the 10% tail.",
)

# %% tags=["remove-cell"]
at_1, at_15, at_3 = (np.mean(losses[losses > v] - v) for v in (1, 1.5, 3))
assert abs(at_15 - at_1) < 0.06 and at_3 > at_15 + 0.2
assert np.all(
    np.diff(tc.tails.threshold_stability(losses, [0.5, 1.5, 2])["estimate"]) > 0
)
assert hill(losses, fit.nobs) > 2.5 * shape
assert hill(losses, 1000) > hill(losses, 500) > hill(losses, 100)
assert scale > 2 * shape * u
quote(hill=f"{hill(losses, fit.nobs):.3f}", shape=f"{shape:.3f}")
quote(scale=f"{scale:.2f}", shape_u=f"{shape * u:.2f}")


# %% [markdown]
# The mean excess is nearly flat up to a loss of about 1.5%, and then rises until it is lost in noise. In the stability
# plot, on the right, the fitted shape drifts upwards as its band widens. Neither gives a sharp answer, and that is
# usual. The Hill plot never settles, and at our threshold it gives {glue:text}`hill` where maximum likelihood gives
# {glue:text}`shape`. Hill's estimator needs a pure power all the way from the threshold, which in {eq}`tails-tail`
# means $s = \xi u$. Here $s$ is {glue:text}`scale` and $\xi u$ is only {glue:text}`shape_u`. The Hill plot's narrow
# band shows the estimator's variance and says nothing of its bias.
#
# ### Rules that need no eye
#
# <!-- slide: A backtest needs a rule that needs no eye
# > Two readers of [the] plots will ...
# - [Fixed share:] 10%, which is the 100 largest of 1,000
# - [Straight mean excess: the largest tail, from 15%] down to 5% [, in which a] line stays inside ... band
# - [Hybrid:] draw a line through ...
# -->
#
# <!-- slide: The hybrid rule averages the points on the line
# figure: The hybrid rule on
# -->
#
# <!-- slide: No rule beats a fixed 10% by much
# table: VaR bias
# beside
# - [The 99.9% VaR, from] 400 samples ... from a t [] whose shape is 0.25
# - With half of the sample ...
# > The VaR is more forgiving. [] no choice makes [its error] small
# -->
#
# Two readers of these plots will choose different thresholds, and a backtest needs a new one for every window. The
# package has three rules.
#
# The first is a *fixed share* of the sample. The default is 10%, which is the 100 largest of 1,000 that
# {cite:t}`mcneil2000` used.
#
# The second, `StraightMeanExcess`, reads the mean excess plot. It fits a line to the points of the worst 15%, weighting
# each by its precision. If the line stays inside every point's 95% band, the plot counts as straight, and the threshold
# is where those points begin. If not, the rule tries 14%, and so on down to 5%.
#
# The third is the *hybrid* rule, which two of this book's papers propose {cite:p}`sampid2018switching,sampid_vine`.
# They draw a line through the straight part of the plot, and average the thresholds of the points that touch the line.
# No point lies exactly on a line, so a program must say what that means. `Hybrid` takes the quarter of the points that
# are closest to it, in units of their standard errors. By default it fits the line by robust regression, which gives
# less weight to outlying points. The code below matches its least-squares option.


# %%
def straight_part(losses):
    for share in np.linspace(0.15, 0.05, 11):
        v, e, error = mean_excess(losses, share).T
        line = np.polyval(np.polyfit(v, e, 1, w=1 / error), v)
        if np.all(np.abs(e - line) <= 1.96 * error):
            break
    return v, e, error


def hybrid(losses):
    v, e, error = straight_part(losses)
    distance = np.abs(e - np.polyval(np.polyfit(v, e, 1), v)) / error
    on_the_line = v[distance <= np.quantile(distance, 0.25)]
    return min(on_the_line.mean(), np.sort(losses)[-21])  # keep 20 exceedances


start = straight_part(losses)[0].min()
assert np.isclose(start, tc.tails.StraightMeanExcess()(losses))
assert np.isclose(hybrid(losses), tc.tails.Hybrid("least-squares")(losses))

# %% tags=["hide-input"]
marks = {"straight from": start, "hybrid": hybrid(losses)}
show(
    tail_plots.mean_excess_plot(losses, marks, ["least-squares"]),
    "The hybrid rule on the S&P 500. Both axes are losses in percent.",
)

# %% [markdown]
# Does a rule beat a fixed share? We can find out where we know the truth. We draw 400 samples of 1,000 losses from a t
# distribution with 4 degrees of freedom, whose shape is 0.25, and estimate its 99.9% VaR from each. The last two
# columns give the mean error of that VaR, which is its bias, and its mean absolute error, which combines bias and
# noise. Both are shares of the true VaR.

# %%
truth = stats.t(4)
samples = truth.rvs((400, 1000), random_state=rng)
rules = {
    f"worst {share:.0%}": lambda x, share=share: np.quantile(x, 1 - share)
    for share in (0.02, 0.05, 0.10, 0.20, 0.50)
} | {"straight": tc.tails.StraightMeanExcess(), "hybrid": tc.tails.Hybrid()}

rows = {}
for name, rule in rules.items():
    fits = [tc.tails.fit_gpd(sample, rule(sample)) for sample in samples]
    shapes = np.array([one.shape for one in fits])
    errors = np.array([one.quantile(0.999) for one in fits]) / truth.ppf(0.999) - 1
    rows[name] = {
        "exceedances": round(np.mean([one.nobs for one in fits])),
        "mean ξ": shapes.mean(),
        "std. dev. of ξ": shapes.std(),
        "VaR bias": errors.mean(),
        "VaR error": np.abs(errors).mean(),
    }
contest = pd.DataFrame.from_dict(rows, orient="index")
table(contest, ".2f", dict.fromkeys(["VaR bias", "VaR error"], ".0%"))

# %% tags=["remove-cell"]
error = contest["VaR error"]
assert contest["mean ξ"].max() < 0.2 and contest["VaR bias"].idxmin() == "worst 50%"
assert min(error["worst 2%"], error["worst 50%"]) > error["worst 20%"]
assert error.min() > 0.12 and error.max() < 0.2
assert contest.loc["straight", "exceedances"] > 145
assert error["hybrid"] > error["worst 10%"]
assert 60 < contest.loc["hybrid", "exceedances"] < 80

# %% [markdown]
# The fixed shares show the trade between bias and noise. With half of the sample the shape is steady and wrong, and
# with 2% it is mostly noise. Its mean is below the true 0.25 at every threshold, so a fitted shape should not be read
# as a measurement of the true one. The VaR is more forgiving. Its error is least at a middling share, but differs
# little from one threshold to another, and no choice makes it small.
#
# The two rules act much like fixed shares. The bands are so wide that the plot nearly always counts as straight at 15%.
# The hybrid threshold is an average of points above that start, so it keeps about half as many exceedances, and here it
# does no better than a fixed 10%.
#
# ## Filter first
#
# <!-- slide: Fit the tail to residuals, not to returns
# - Real losses come ... spells [. A tail fitted to them] does not describe tomorrow.
# - McNeil ... (2000) [] first fit a GARCH ... $r_t = \mu_t + \sigma_t z_t$
# - They then fit ...
# - If $x_q$ is ... $-z_t$ [,] tomorrow's VaR ...
# equation: \text{VaR}_{t+1}
# > [GARCH-EVT] is filtered historical ...
# -->
#
# <!-- slide: The filter does most of the work
# table: relative score
# - Without the filter, ...
# - What the GPD adds ...
# -->
#
# The theory assumed independent losses with one distribution. Real losses come in calm and wild spells, so the tail
# that we have fitted describes a day picked at random from twenty years. It does not describe tomorrow.
#
# {cite:t}`mcneil2000` therefore work in two steps. They first fit a GARCH model, $r_t = \mu_t + \sigma_t z_t$, where
# $r_t$ is the log return, $\mu_t$ its mean and $\sigma_t$ its volatility. Its residuals estimate the innovations $z_t$,
# which are much closer to independent. They then fit the GPD to the largest values of $-z_t$. If $x_q$ is the
# $q$-quantile of $-z_t$ by {eq}`tails-risk`, tomorrow's VaR, as a fraction of value, is
#
# $$
# \text{VaR}_{t+1} = 1 - \exp(\mu_{t+1} - \sigma_{t+1} x_q).
# $$
#
# This is filtered historical simulation (FHS) with a GPD in place of the largest residuals. We call it GARCH-EVT, and
# use the GJR form of GARCH, in which falls raise volatility more than rises do.

# %%
window = returns[-1000:]
garch = tc.margins.Garch(leverage=True, dist="t").fit(window)
z, (mu, omega, alpha, gamma, beta, _) = garch.residuals.to_numpy(), garch.params

shock, today = window.iloc[-1] - mu, garch.volatility.iloc[-1]
tomorrow = np.sqrt(omega + (alpha + gamma * (shock < 0)) * shock**2 + beta * today**2)

cut = np.quantile(-z, 0.9)
x_q, _ = gpd_risk(0.99, cut, 0.1, *fit_gpd(-z[-z > cut] - cut))
by_hand = 1 - np.exp(mu - tomorrow * x_q)

theirs = tc.preset("garch-evt").fit(window).forecast(levels=0.99)
assert np.isclose(by_hand, theirs.var[0.99], rtol=1e-3)

# %% [markdown]
# The tools of {doc}`backtesting <backtesting>` show what each step is worth. We forecast every day from the 1,000
# before it, and re-estimate every 20 days. A model with constant volatility gives the GPD of the unfiltered returns.

# %%
unfiltered = tc.PortfolioModel(tc.margins.Constant(), tc.tails.SemiParametric())
models = {
    "GPD, no filter": unfiltered,
    "filter, no GPD (FHS)": tc.preset("fhs"),
    "GARCH-EVT": tc.preset("garch-evt"),
}
runs = {
    name: tc.roll(model, returns, levels=(0.99, 0.999), refit=20)
    for name, model in models.items()
}

# %% tags=["hide-input"]
rows = {}
for level in (0.99, 0.999):
    reference = runs["GARCH-EVT"].scores(level)
    for name, run in runs.items():
        hits, scores = run.hits(level), run.scores(level)
        rows[f"{100 * level:g}%", name] = {
            "exceptions": int(hits.sum()),
            "expected": len(hits) * (1 - level),
            "Kupiec p": tc.backtests.kupiec(hits, level, exact=True).pvalue,
            "relative score": scores.mean() / reference.mean(),
            "DM p": tc.backtests.diebold_mariano(scores, reference).pvalue,
        }
results = pd.DataFrame.from_dict(rows, orient="index")
styles = {"exceptions": "d", "expected": ".1f", "relative score": ".2f"}
table(results, p_value, styles)

# %% tags=["remove-cell"]
raw, filtered, both = (results.xs(name, level=1) for name in models)
assert (raw["Kupiec p"] < 0.05).all() and (raw["relative score"] > 1.5).all()
assert (both["Kupiec p"] > 0.2).all() and (
    both["exceptions"] < filtered["exceptions"]
).all()
assert (filtered["DM p"] > 0.3).all() and np.allclose(
    filtered["relative score"], 1, atol=0.03
)


# %% [markdown]
# Kupiec's p-values here are the exact binomial ones, since so few exceptions are expected at 99.9%. The last two
# columns compare each model's quantile score with that of GARCH-EVT, by their ratio and by the Diebold-Mariano (DM)
# test. Without the filter, the GPD has too many exceptions and a much higher score. With the filter, it brings the
# counts closer to their targets than FHS does, but the scores cannot be told apart. The filter does most of the work.
#
# What the GPD adds is an estimate at levels where the residuals have run out. At 99.9%, FHS uses the second-worst of
# 1,000 residuals. A new innovation is equally likely to take any of the 1,001 ranks among them, so it is worse than
# that one with probability 2/1,001, twice the target.
#
# ## The semi-parametric margin
#
# <!-- slide: Two GPD tails and a smooth centre make a margin
# - [The] kernel estimate [$K$ replaces] each of the $n$ residuals ... distribution
# - Let a share ... $u_U$ [:]
# equation: \begin{cases}
# - The function $F$ turns ... and 1 [, and back]
# -->
#
# <!-- slide: The two tails differ
# figure: The semi-parametric margin of
# - the lower [tail] has the shape ...
# > [A] negative shape is a danger. It says that no innovation can exceed [] #
# -->
#
# To simulate a portfolio, as {doc}`the next chapter <copulas>` will, we need the whole distribution of each asset's
# innovations, which is called its *marginal distribution* or *margin*. A short position loses in the upper tail, so we
# need both tails. In the centre the data are plentiful and need only be smoothed. The *kernel estimate* does this by
# replacing each of the $n$ residuals $z_i$ with a narrow normal distribution:
#
# $$
# K(z) = \frac{1}{n} \sum_{i=1}^n \Phi\Bigl(\frac{z - z_i}{h}\Bigr).
# $$
#
# Here $\Phi$ is the standard normal distribution function. The *bandwidth* $h$ follows Silverman's rule: it is
# $0.9 n^{-1/5}$ times the standard deviation, or times the interquartile range over 1.34 if that is less.
#
# Let a share $p_L$ of the residuals lie below the threshold $u_L$, and a share $p_U$ above $u_U$. The *semi-parametric*
# distribution has a GPD beyond each, and stretches $K$ to meet them without a jump:
#
# $$
# F(z) = \begin{cases}
# p_L \bigl(1 + \xi_L (u_L - z)/s_L\bigr)^{-1/\xi_L}, & z < u_L, \\[4pt]
# p_L + (1 - p_L - p_U) \dfrac{K(z) - K(u_L)}{K(u_U) - K(u_L)}, & u_L \le z \le u_U, \\[8pt]
# 1 - p_U \bigl(1 + \xi_U (z - u_U)/s_U\bigr)^{-1/\xi_U}, & z > u_U .
# \end{cases}
# $$


# %%
def semi_parametric_cdf(points, z, share=0.1):
    low, high = np.quantile(z, [share, 1 - share])
    h = 0.9 * min(z.std(), stats.iqr(z) / 1.34) * len(z) ** -0.2

    def kernel(at):
        return stats.norm.cdf(np.subtract.outer(at, z) / h).mean(axis=-1)

    def tail(y, excesses):
        shape, scale = fit_gpd(excesses)
        return share * stats.genpareto.sf(y, shape, scale=scale)

    below = tail(low - points, low - z[z < low])
    above = 1 - tail(points - high, z[z > high] - high)
    stretched = (kernel(points) - kernel(low)) / (kernel(high) - kernel(low))
    centre = share + (1 - 2 * share) * stretched
    return np.select([points < low, points > high], [below, above], centre)


z = tc.margins.Garch(leverage=True, dist="t").fit(returns).residuals.to_numpy()
margin = tc.tails.SemiParametric(0.1).fit(z)
points = np.linspace(-7.5, 4.5, 400)
assert np.allclose(semi_parametric_cdf(points, z), margin.cdf(points), atol=1e-4)

# %% tags=["hide-input"]
with panels(1, 2) as (figure, (whole, tails)):
    low, high = -margin.lower.threshold, margin.upper.threshold
    pieces = {
        "lower GPD": points[points < low],
        "kernel": points[(low <= points) & (points <= high)],
        "upper GPD": points[points > high],
    }
    ordered, ranks = np.sort(z), (np.arange(len(z)) + 0.5) / len(z)
    nearer = np.minimum(ranks, 1 - ranks)
    tails.semilogy(ordered, nearer, ".", color=MUTED, markersize=4, label="residuals")
    for name, piece in pieces.items():
        cdf = margin.cdf(piece)
        whole.plot(piece, cdf, linewidth=1.6)
        tails.plot(piece, np.minimum(cdf, 1 - cdf), label=name)
    whole.set(title="Distribution function", xlabel="innovation")
    tails.set(title="Probability of a more extreme value", xlabel="innovation")
    tails.minorticks_off()
    tails.set_yticks([0.1, 0.01, 0.001, 1e-4], ["0.1", "0.01", "0.001", "0.0001"])
    tails.set_ylim(1e-4, 0.7)
    figure.legend(loc="outside upper center", ncols=4)
show(figure, "The semi-parametric margin of the S&P 500's residuals, 1999 to 2018.")

# %% tags=["remove-cell"]
assert margin.lower.shape > 0 > margin.upper.shape
end = margin.upper.threshold - margin.upper.scale / margin.upper.shape
quote(
    lower=f"{margin.lower.shape:.2f}",
    upper=f"{margin.upper.shape:.2f}".replace("-", "−"),
)
quote(end=f"{end:.1f}")

# %% [markdown]
# The function $F$ turns residuals into numbers between 0 and 1, and its inverse turns uniform random numbers into new
# innovations. The next chapter uses both.
#
# The two tails differ, which a symmetric t distribution could not show: the lower has the shape {glue:text}`lower` and
# the upper {glue:text}`upper`. The negative shape is a danger. It says that no innovation can exceed $u_U - s_U/\xi_U$,
# which is {glue:text}`end`, and so that a short position has a largest possible loss. Markets promise no such thing,
# and an exercise shows that even normal data, which have no bound, usually give a negative shape. Before trusting a
# very high quantile, look at the sign of the shape.
#
# ## Summary
#
# <!-- slide: Summary
# - Maxima tend ... slow.
# - A GPD above ...
# - The threshold trades ... noise [, and] a fixed 10% ...
# - Fit the tail ... than the tail.
# - Two GPD tails ...
# -->
#
# - Maxima tend to the GEV distribution and excesses to the GPD, with the same shape $\xi$. The limit can be slow.
# - A GPD above a threshold gives VaR and ES in closed form, even beyond the largest loss, but with wide intervals.
# - The threshold trades bias against noise. The shape is sensitive to it and the VaR less so, and a fixed 10% is a
#   reasonable choice.
# - Fit the tail to GARCH residuals, not to returns. For tomorrow's VaR, the filter matters more than the tail.
# - Two GPD tails and a kernel centre make a whole margin. The {doc}`next chapter <copulas>` joins several of them.
#
# ## Further reading
#
# {cite:t}`coles2001` is a short introduction to fitting these models, and {cite:t}`embrechts1997` give the theory with
# its proofs. {cite:t}`scarrott2012` review the many ways to choose a threshold. {cite:t}`mcneil2000` backtest the
# two-step method, and are a good first paper to read.
#
# ## Exercises
#
# ```{exercise} Threshold stability
# :label: tails-stability
#
# Suppose that {eq}`tails-gpd` holds exactly at $u$. Show that the excesses over any $v > u$ are GPD with the same shape
# and the scale $s + \xi(v - u)$. Why should the modified scale be level in a stability plot?
# ```
#
# ```{solution-start} tails-stability
# :class: dropdown
# ```
#
# A conditional probability is a ratio of two tails, so
#
# $$
# \begin{aligned}
# P(L - v > y \mid L > v) &= \left[\frac{s + \xi(v - u + y)}{s + \xi(v - u)}\right]^{-1/\xi} \\
# &= \left[1 + \frac{\xi y}{s + \xi(v - u)}\right]^{-1/\xi} .
# \end{aligned}
# $$
#
# This is a GPD with the scale $s_v = s + \xi(v - u)$. The scale itself changes with the threshold, but
# $s_v - \xi v = s - \xi u$ does not, so that is the quantity to plot.
#
# ```{solution-end}
# ```
#
# ```{exercise} By hand
# :label: tails-by-hand
#
# Of 1,000 losses, 100 exceed 1.5%. Their excesses fit a GPD with $\xi = 0.25$ and $s = 0.6\%$. Find the VaR and ES at
# 99% and 99.9%. What does the ratio of ES to VaR tend to as the level rises?
# ```
#
# ```{solution-start} tails-by-hand
# :class: dropdown
# ```
#
# In {eq}`tails-risk`, $s/\xi = 2.4$ and $s - \xi u = 0.225$. At 99%, $p_u/p = 10$, so the VaR is
# $1.5 + 2.4 (10^{0.25} - 1) = 3.37\%$ and the ES is $(3.37 + 0.225)/0.75 = 4.79\%$. At 99.9%, $p_u/p = 100$, which
# gives 6.69% and 9.22%. As the VaR grows, the constant 0.225 ceases to matter, and the ratio tends to
# $1/(1 - \xi) = 4/3$. In a heavy tail the ES stays a fixed proportion above the VaR, however far out we go.

# %% tags=["remove-cell"]
found = gpd_risk(np.array([0.99, 0.999]), 1.5, 0.1, 0.25, 0.6)
assert np.allclose(found, [[3.37, 6.69], [4.79, 9.22]], atol=0.005)

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} A bound that is not there
# :label: tails-normal
#
# The normal distribution has $\xi = 0$ and no largest value. Draw 500 samples, each of 1,000 standard normal losses,
# and fit a GPD to the worst 10% of each. How often is the shape negative, and where do those fits put the largest
# possible loss? Does a sample of a million cure this?
# ```

# %% [raw] tags=["starter"]
# # Any seed will do.
# share_negative = ...  # as a fraction of the 500 fits
# median_bound = ...  # the median of those fits' largest possible losses
# shape_of_a_million = ...

# %% [raw] tags=["check"]
# [share_negative]
# solution = "len(ends) / 500"
# between = [0.92, 1]
# hint = "The threshold of each sample is its own 90% quantile."
#
# [median_bound]
# solution = "np.median(ends)"
# near = 4.35
# within = 0.45
# mistake = "np.median([-f.scale / f.shape for f in fits if f.shape < 0])"
# hint = "The GPD describes the excess over the threshold, and we want the loss itself."
#
# [shape_of_a_million]
# solution = "large.shape"
# near = -0.135
# within = 0.03
# hint = "Keep the threshold at the 90% quantile."

# %% [markdown]
# ```{solution-start} tails-normal
# :class: dropdown
# ```


# %%
def worst_tenth(x):
    return tc.tails.fit_gpd(x, np.quantile(x, 0.9))


fits = [worst_tenth(sample) for sample in rng.normal(size=(500, 1000))]
ends = [f.threshold - f.scale / f.shape for f in fits if f.shape < 0]
large = worst_tenth(rng.normal(size=1_000_000))
print(f"Negative shapes: {len(ends) / 500:.0%}")
print(f"Median of their largest possible losses: {np.median(ends):.1f}")
print(f"Shape from a million draws: {large.shape:.2f}")

# %% tags=["remove-cell"]
assert len(ends) > 450 and 3.5 < np.median(ends) < 5 and large.shape < -0.1

# %% [markdown]
# Nearly every fit has a negative shape, and typically declares a loss of five standard deviations impossible. A million
# draws do not help, so the error is bias and not noise. It is the slow convergence that we saw for normal maxima: the
# 90% quantile is not far enough out for the limit to hold, and more data help only if we also raise the threshold.
#
# ```{solution-end}
# ```
#
# ```{exercise} Where heavy tails come from
# :label: tails-filter
#
# For the S&P 500, the NASDAQ, oil (`wti.load()`, without its missing prices) and the pound (in
# `tc.datasets.load("ecb_rates")`), fit a GPD to the lower 10% tail of the log returns, and to that of their GJR
# residuals. Change the signs to make a lower tail an upper one. Which has the larger shape, and why?
# ```

# %% [raw] tags=["starter"]
# # The shapes for the S&P 500, the NASDAQ, oil and the pound, each over all its days.
# # Fit GJR with t innovations, as in the text.
# shapes_of_returns = [..., ..., ..., ...]
# shapes_of_residuals = [..., ..., ..., ...]

# %% [raw] tags=["check"]
# [shapes_of_returns]
# solution = 'found["ξ, returns"]'
# near = [0.16, 0.04, 0.19, 0.14]
# within = 0.015
# mistake = "[tails.fit(series).upper.shape for series in markets.values()]"
# hint = "`fit_gpd` fits an upper tail, so change the signs first."
#
# [shapes_of_residuals]
# solution = 'found["ξ, residuals"]'
# near = [0.06, 0.02, 0.11, 0.06]
# within = 0.015
# hint = "The residuals need a threshold of their own."

# %% [markdown]
# ```{solution-start} tails-filter
# :class: dropdown
# ```

# %%
markets = {
    "S&P 500": returns,
    "NASDAQ": np.log(nasdaq.load()["Adj Close"]).diff().dropna(),
    "oil": np.log(wti.load()["DCOILWTICO"].dropna()).diff().dropna(),
    "pound": tc.datasets.load("ecb_rates")["GBP"],
}
gjr = tc.margins.Garch(leverage=True, dist="t")
tails = tc.tails.SemiParametric()
rows = {}
for name, series in markets.items():
    before = tails.fit(series).lower
    after = tails.fit(gjr.fit(series).residuals).lower
    rows[name] = before.shape, after.shape, after.std_errors["shape"]
found = pd.DataFrame(rows, ["ξ, returns", "ξ, residuals", "standard error"]).T
table(found, ".2f")

# %% tags=["remove-cell"]
drop = found["ξ, returns"] - found["ξ, residuals"]
assert drop.min() > 0 and drop["NASDAQ"] < found.loc["NASDAQ", "standard error"]
assert found["ξ, residuals"].idxmax() == "oil"
assert np.ptp(found["ξ, residuals"]) < 2 * np.sqrt(2) * found["standard error"].max()
assert 0 < found.loc["S&P 500", "ξ, returns"] - fit.shape < 0.03

# %% [markdown]
# The returns have the heavier tail in each market, though for the NASDAQ the difference is well within the error. A
# mixture of calm and wild spells has a heavier tail than either, and the filter removes that part. What remains is the
# surprise that volatility could not predict. Its shape is largest for oil, but the standard errors are too wide to rank
# the markets. (The S&P 500's first shape is a little above the one in the text, because these are log returns and those
# were losses.)
#
# ```{solution-end}
# ```
#
# ```{exercise} What no tail can know
# :label: tails-franc
#
# From September 2011 the Swiss National Bank capped the franc's value against the euro. On 15 January 2015 it gave up
# the cap. Use GARCH-EVT and the 1,000 days before to find the 99.99% VaR of a short position in francs (`"CHF"` in the
# euro rates, with the weight −1). Compare it with that day's loss.
# ```

# %% [raw] tags=["starter"]
# # Both are losses, as fractions of your money.
# franc_var = ...
# franc_loss = ...

# %% [raw] tags=["check"]
# [franc_var]
# solution = "forecast"
# near = 0.0023
# within = 0.0002
# mistake = "model.forecast([-1], 0.99).var.item()"
# hint = "End the window on 14 January, and give `forecast` the weight and the level."
#
# [franc_loss]
# solution = "loss"
# near = 0.1683
# within = 0.002
# mistake = 'franc["2015-01-15"]'
# hint = "Turn the log return into the loss of a short position."

# %% [markdown]
# ```{solution-start} tails-franc
# :class: dropdown
# ```

# %%
franc = tc.datasets.load("ecb_rates")["CHF"]
model = tc.preset("garch-evt").fit(franc[:"2015-01-14"][-1000:])
forecast = model.forecast([-1], 0.9999).var.item()
loss = np.expm1(franc["2015-01-15"])
print(f"VaR {forecast:.2%}, loss {loss:.1%}")

# %% tags=["remove-cell"]
assert loss > 50 * forecast

# %% [markdown]
# The loss was more than fifty times a VaR that should be exceeded once in forty years. EVT extends the process that
# made the data, and the cap was part of that process. The filter could only read the stillness under the cap as safety.
# No sample from before that day could show the end of the cap. Such an event has to be imagined and its loss worked
# out, which is called a *stress test*.
#
# ```{solution-end}
# ```
