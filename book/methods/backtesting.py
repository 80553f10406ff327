# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Backtesting
#
# <!-- slide: Is the bank's VaR right?
# figure: three forecasts
# beside
# - The true VaR is never ...
# - EWMA is exceeded ...
# - Historical simulation is exceeded in bursts
# - FHS looks better ...
# > How can we tell ...
# -->
#
# A bank says each evening that tomorrow's loss has one chance in a hundred of exceeding its Value-at-Risk (VaR). The
# true VaR is never revealed, and all that we see is one loss a day. How can we tell whether the bank is right?
#
# Comparing past forecasts with the losses that followed is called *backtesting*. Our examples are four models from the
# chapters on {doc}`losses <losses>` and {doc}`volatility <volatility>`, applied to the S&P 500: historical simulation,
# the exponentially weighted moving average (EWMA) with normal innovations, GARCH with t innovations, and filtered
# historical simulation (FHS). Each forecast uses the previous 1,000 days, and the last two models are re-estimated
# every 20 days.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
from functools import cache
from itertools import permutations, product
from math import comb

import numpy as np
import pandas as pd
from arch.data import sp500
from scipy import optimize, stats
from scipy.special import xlogy

import tailcast as tc
from tailcast import backtests
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import HIT, MUTED, panels
from tailcast.reporting.tables import p_value, table
from tailcast.study.tables import size_table, stored

# %%
returns = np.log(sp500.load()["Adj Close"]).diff().dropna()
runs = {
    "historical": tc.roll(tc.preset("historical"), returns, levels=(0.975, 0.99)),
    "EWMA": tc.roll(tc.preset("ewma"), returns, levels=(0.975, 0.99)),
    "GARCH": tc.roll(tc.preset("garch"), returns, levels=(0.975, 0.99), refit=20),
    "FHS": tc.roll(tc.preset("fhs"), returns, levels=(0.975, 0.99), refit=20),
}

# %% tags=["hide-input"]
with panels(3, 1, 5.6, sharex=True, sharey=True) as (figure, axes):
    for ax, name in zip(axes, ("historical", "EWMA", "FHS"), strict=True):
        run = runs[name]
        beyond = 100 * run.loss[run.hits(0.99)]
        ax.plot(100 * run.loss, color=MUTED, linewidth=0.4, label="loss")
        ax.plot(100 * run.var[0.99], linewidth=0.8, label="99% VaR")
        ax.plot(beyond, "x", color=HIT, markersize=4, label="exception")
        title = f"{name}: {len(beyond)} exceptions, {len(run.loss) / 100:.0f} expected"
        ax.set(title=title, ylabel="% of value")
    ax.set_ylim(bottom=0)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
show(figure, "Daily losses on the S&P 500, and three forecasts of their 99% VaR.")

# %% [markdown]
# EWMA is exceeded too often. Historical simulation is exceeded in bursts, with years of silence between them. FHS looks
# better than either. This chapter turns those impressions into tests, and measures how far each test can be trusted.
#
# ## What a correct forecast implies
#
# <!-- slide: A correct VaR has exceptions like tosses of a coin
# - An exception is ...
# - [With the] tail probability [$p$, a] forecast is correct if
# equation: backtesting-null
# > the $I_t$ of a correct model ... heads with probability $p$
# - [A] test's size is the probability that it [] rejects a correct ...
# - Its power ...
# -->
#
# Let $L_t$ be the loss on day $t$, $q$ the level of the VaR and $p = 1 - q$ its tail probability. An *exception* is a
# day on which the loss exceeds the VaR, and its indicator is $I_t = 1[L_t > \text{VaR}_t]$. The code calls it a *hit*.
# A forecast is correct if
#
# $$
# P(I_t = 1 \mid \text{everything known on day } t - 1) = p .
# $$ (backtesting-null)
#
# Earlier exceptions are among the things known. So the $I_t$ of a correct model are independent tosses of a coin that
# shows heads with probability $p$, however wild the losses are. Each test of VaR checks one consequence of this.
#
# We reject a model when a test's p-value is below 5%. The test's *size* is the probability that it then rejects a
# correct model, which ought to be 5%. Its *power* is the probability that it rejects a given wrong one.
#
# ## Is the number of exceptions plausible?
#
# <!-- slide: A correct model's count of exceptions is binomial
# - the number $x$ ...
# - The violation ratio ... near 1
# - the z test [takes as standard normal]
# equation: Z = \frac
# - It rejects when ...
# -->
#
# <!-- slide: Kupiec's test is a likelihood ratio
# - [The test] compares the likelihood ... $x/n$ [:]
# equation: backtesting-kupiec
# - [The statistic] is zero when ...
# - In large samples ...
# -->
#
# <!-- slide: Historical simulation fails the count
# code: def kupiec
# - Historical simulation has ...
# - Kupiec's statistic ...
# > banks are judged ...
# -->
#
# <!-- slide: One year's backtest shows very little
# figure: How often the chi-squared
# - Over 250 days ...
# - a model whose true ...
# -->
#
# <!-- slide: An exact p-value mends the size
# - A p-value is the ...
# - The exact p-value adds ...
# equation: backtesting-exact
# - the size is never too large. It may be too small [: the] test is [] conservative
# -->
#
# Under {eq}`backtesting-null` the number $x$ of exceptions in $n$ days is binomial, with mean $np$ and variance
# $np(1 - p)$. The *violation ratio* $x / (np)$ should be near 1, and the *z test* compares
#
# $$
# Z = \frac{x - np}{\sqrt{np(1 - p)}}
# $$
#
# with the standard normal distribution. It rejects when $|Z| > 1.96$ or, if only too many exceptions matter, when
# $Z > 1.64$.
#
# The test of *unconditional coverage* of {cite:t}`kupiec1995` has the same null hypothesis, that the exception rate is
# $p$. It compares the likelihood $p^x (1 - p)^{n - x}$ with its maximum, which is at the observed rate $x/n$. Twice the
# logarithm of that likelihood ratio (LR) is
#
# $$
# \text{LR}_\text{uc} = 2 \left[x \log \frac{x}{np} + (n - x) \log \frac{n - x}{n - np}\right].
# $$ (backtesting-kupiec)
#
# It is zero when $x = np$ and grows in both directions, so a VaR that is too cautious fails too. In large samples it is
# chi-squared with one degree of freedom, written $\chi^2_1$, and we reject above 3.84.


# %%
def kupiec(x, n, p):
    # xlogy(0, 0) is 0, so a sample with no exception is no trouble.
    return 2 * (xlogy(x, x / (n * p)) + xlogy(n - x, (n - x) / (n - n * p)))


run = runs["historical"]
loss, var = run.loss.to_numpy(), run.var[0.99].to_numpy()
hits = loss > var
x, n, p = hits.sum(), len(hits), 0.01

assert np.isclose(kupiec(x, n, p), backtests.kupiec(hits).statistic)
z = (x - n * p) / np.sqrt(n * p * (1 - p))
assert np.isclose(z, backtests.z_test(hits).statistic)


# %% [markdown]
# Historical simulation has {glue:text}`count` exceptions in {glue:text}`days` days. Kupiec's statistic is
# {glue:text}`kupiec`, so the model is rejected. But banks are judged on one year, which holds only 2.5 expected
# exceptions and is no large sample. We can find the size and the power exactly, by adding up the binomial probabilities
# of the counts that the test rejects.


# %%
def rejection_probability(n, true_rate):
    counts = np.arange(n + 1)
    rejected = counts[kupiec(counts, n, 0.01) > 3.841]
    return stats.binom.pmf(rejected, n, true_rate).sum()


# %% tags=["hide-input"]
with panels(1, 2) as (figure, (left, right)):
    lengths, rates = np.arange(100, 2501, 10), np.linspace(0.001, 0.03, 59)
    left.plot(lengths, [100 * rejection_probability(m, 0.01) for m in lengths], "k")
    left.set(title="Size", xlabel="days", ylabel="rejected, %", ylim=(0, None))
    for m in (250, 1000, 2500):
        power = [100 * rejection_probability(m, rate) for rate in rates]
        right.plot(100 * rates, power, label=f"{m:,} days")
    right.set(title="Power", xlabel="true exception rate, %")
    figure.legend(loc="outside upper right", ncols=3)
    for ax in (left, right):
        ax.axhline(5, color=MUTED, linestyle="--")
show(figure, "How often the chi-squared test rejects a 99% VaR. Dashes mark 5%.")

# %% tags=["remove-cell"]
assert kupiec(x, n, p) > 3.84
assert backtests.acceptance_region(250) == (1, 6)
quote(count=int(x), days=n, kupiec=f"{kupiec(x, n, p):.1f}")
quote(year_size=f"{rejection_probability(250, 0.01):.1%}")
quote(year_power=f"{rejection_probability(250, 0.02):.0%}")

# %% [markdown]
# The size jumps about because counts are whole numbers. Over 250 days the test accepts 1 to 6 exceptions, and rejects
# {glue:text}`year_size` of correct models. The power is the greater trouble: a model whose true exception rate is 2% is
# caught in only {glue:text}`year_power` of years. To pass one year's backtest shows very little.
#
# The size can be mended. A p-value is the probability, for a correct model, of a statistic at least as large as ours.
# The chi-squared distribution only approximates it. The *exact p-value* adds up the binomial probabilities of all the
# counts $k$ whose statistic is that large:
#
# $$
# \sum_{k \,:\, \text{LR}_\text{uc}(k) \,\ge\, \text{LR}_\text{uc}(x)} \binom{n}{k} p^k (1 - p)^{n - k} .
# $$ (backtesting-exact)


# %%
def exact_kupiec(x, n, p):
    counts = np.arange(n + 1)
    extreme = counts[kupiec(counts, n, p) >= kupiec(x, n, p)]
    return stats.binom.pmf(extreme, n, p).sum()


for count in range(12):
    theirs = backtests.kupiec(np.arange(250) < count, exact=True)
    assert np.isclose(exact_kupiec(count, 250, p), theirs.pvalue)

# %% [markdown]
# The counts with a p-value below 5% are the most extreme ones, and by {eq}`backtesting-exact` their probabilities add
# up to less than 5%. So the size is never too large. It may be too small, because the next count would take the total
# past 5%. Such a test is called *conservative*.
#
# ## Do the exceptions cluster?
#
# Ten exceptions in one month can ruin a bank that would survive ten in four years, yet the count is the same. There are
# three ways to look for clusters.
#
# ### The day after an exception
#
# <!-- slide: Does one exception make the next more likely?
# - Let $n_{ij}$ count ...
# - Christoffersen (1998) [compares $\hat\pi_{ij}$,] the probability of $j$ after $i$ [, with the overall $\hat\pi_j$:]
# equation: \text{LR}_\text{ind} = 2
# - The test of conditional coverage [] checks ... [Its] statistic is ...
# > [Both tests are] blind to exceptions ...
# -->
#
# {cite:t}`christoffersen1998` lets the probability of an exception depend on whether yesterday had one. The null
# hypothesis of his *independence test* is that it does not. Let $n_{ij}$ count the days with $I_{t-1} = i$ and
# $I_t = j$. If yesterday matters, the maximum-likelihood estimate of the probability of $j$ after $i$ is
# $\hat\pi_{ij} = n_{ij} / (n_{i0} + n_{i1})$. If it does not, the estimate is the overall share
# $\hat\pi_j = (n_{0j} + n_{1j}) / (n - 1)$. Twice the logarithm of the likelihood ratio of the two fits is
#
# $$
# \text{LR}_\text{ind} = 2 \sum_{i, j} n_{ij} \log \frac{\hat\pi_{ij}}{\hat\pi_j},
# $$
#
# which is $\chi^2_1$ in large samples. The test of *conditional coverage*, or joint test, checks the rate and
# independence together. Its statistic is $\text{LR}_\text{cc} = \text{LR}_\text{uc} + \text{LR}_\text{ind}$, which is
# $\chi^2_2$.


# %%
def independence(pairs):
    # pairs[i, j] counts the days in state j that follow a day in state i.
    after = pairs / np.maximum(pairs.sum(axis=1, keepdims=True), 1)
    overall = pairs.sum(axis=0) / pairs.sum()
    return 2 * (xlogy(pairs, after) - xlogy(pairs, overall)).sum()


pairs = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).reshape(2, 2)
assert np.isclose(independence(pairs), backtests.independence(hits).statistic)
joint = kupiec(x, n, p) + independence(pairs)
assert np.isclose(joint, backtests.conditional_coverage(hits).statistic)


# %% [markdown]
# These tests have exact p-values too. If the exceptions are independent, then whatever their rate, all $\binom{n}{x}$
# ways to place $x$ of them are equally likely. The $n_{ij}$ depend only on the number $r$ of unbroken runs of
# exceptions, and on whether the first and the last day have one. That also fixes the number $s$ of runs of quiet days.
# We can cut $x$ exceptions into $r$ runs in $\binom{x - 1}{r - 1}$ ways, and the quiet days in
# $\binom{n - x - 1}{s - 1}$ ways, so the arrangements can be counted. For the joint test, the package does this for
# every $x$, and weights the results by their binomial probabilities.


# %%
def exact_independence(observed, x, n):
    ways = 0
    for r, first, last in product(range(1, x + 1), (0, 1), (0, 1)):
        s = r + 1 - first - last
        pairs = np.array([[n - x - s, r - first], [r - last, x - r]])
        if s > 0 and independence(pairs) >= observed - 1e-9:  # ties count
            ways += comb(x - 1, r - 1) * comb(n - x - 1, s - 1)
    return ways / comb(n, x)


theirs = backtests.independence(hits, exact=True)
assert np.isclose(exact_independence(theirs.statistic, x, n), theirs.pvalue)

# %% [markdown]
# Everything rests on $n_{11}$, the exceptions on consecutive days. A correct 99% VaR has one such pair in 10,000 days,
# and the test is blind to exceptions that come two days apart.
#
# ### Anything that predicts an exception
#
# <!-- slide: Nothing known yesterday should predict an exception
# - The dynamic quantile ... regresses [$h_t = I_t - p$] on a constant ...
# - With the regressors ... $X$ [and] the least-squares estimate $\hat b$ [,]
# equation: \text{DQ} =
# - [DQ] is $\chi^2_6$ in large samples. ... rate [, and] the lags detect clusters
# > With rare exceptions ...
# -->
#
# <!-- slide: Simulation gives a p-value that can be trusted
# - We simulate $B$ ...
# - If $b$ of them ...
# code: def monte_carlo
# - For FHS [, DQ's] chi-squared p-value is # [, but its] Monte Carlo p-value [] is #
# > The model is still ...
# -->
#
# By {eq}`backtesting-null`, nothing known yesterday can predict $h_t = I_t - p$. The *dynamic quantile* (DQ) test of
# {cite:t}`engle2004` regresses $h_t$ on a constant, $\text{VaR}_t$ and $h_{t-1}, \dots, h_{t-4}$. Its null hypothesis
# is that all six coefficients are zero. With the regressors in the columns of $X$, the least-squares estimate $\hat b$
# then has covariance $p(1 - p)(X'X)^{-1}$, because $h_t$ has variance $p(1 - p)$. So
#
# $$
# \text{DQ} = \frac{\hat b' X'X \hat b}{p(1 - p)}
# $$
#
# is $\chi^2_6$ in large samples. The constant detects a wrong rate, the lags detect clusters, and the VaR detects a
# model that fails more often when its own forecast is low or high.


# %%
def dynamic_quantile(hits, var, p):
    h = hits - p
    earlier = [h[4 - lag : -lag] for lag in (1, 2, 3, 4)]
    X = np.column_stack([np.ones(len(h) - 4), var[4:], *earlier])
    fitted = X @ np.linalg.lstsq(X, h[4:])[0]
    return fitted @ fitted / (p * (1 - p))


theirs = backtests.dynamic_quantile(loss, var)
assert np.isclose(dynamic_quantile(hits, var, p), theirs.statistic)

# %% [markdown]
# With rare exceptions, the chi-squared p-value is not to be trusted. Suppose that two of the $np$ exceptions happen to
# fall within four days of each other. The coefficient of that lag is then about $1/(np)$, and its entry in $X'X$ is
# about $np$, so this one pair adds roughly $1/(np^2)$ to the statistic. With 1,000 days that is 10, and the test
# rejects above 12.6.
#
# There are now too many cases to count, and the cure is a *Monte Carlo p-value* {cite:p}`dufour2006`. We simulate $B$
# sequences of the exceptions of a correct model, and compute the statistic on each. If $b$ of them are at least as
# large as ours, the p-value is $(1 + b)/(1 + B)$. For a correct model, our statistic is just one more of $B + 1$ draws,
# and is equally likely to have any rank among them. So it is in the top 5% with a probability of at most 5%, whatever
# $B$ is. Here the argument is not quite exact, because we hold the VaR fixed while a real VaR reacts to each
# exception. We will measure whether that matters.

# %%
rng = np.random.default_rng(1)


def monte_carlo(observed, simulated):
    # The observed value counts as one more draw, so the p-value is never zero.
    return (1 + np.sum(simulated >= observed)) / (1 + len(simulated))


fhs = runs["FHS"]
fhs_var = fhs.var[0.99].to_numpy()
dq = backtests.dynamic_quantile(fhs.loss, fhs_var)
null = [dynamic_quantile(rng.random(n) < p, fhs_var, p) for _ in range(999)]
ours = monte_carlo(dq.statistic, np.array(null))
assert abs(ours - dq.pvalue) < 0.01  # both have simulation error

# %% tags=["remove-cell"]
limit = backtests.dynamic_quantile(fhs.loss, fhs_var, exact=False).pvalue
assert 3 * limit < dq.pvalue < 0.05
quote(dq=f"{dq.statistic:.1f}", dq_p=p_value(limit), dq_mc=p_value(dq.pvalue))


# %% [markdown]
# For FHS the statistic is {glue:text}`dq`. Its chi-squared p-value is {glue:text}`dq_p`, but the package's Monte Carlo
# p-value, from 4,999 sequences, is {glue:text}`dq_mc`. The model is still rejected, on much weaker evidence.
#
# ### The waits between exceptions
#
# <!-- slide: Clusters make waits too short and too long
# - The durations ... next
# - Independent exceptions have ...
# - Clusters give too many ...
# - Christoffersen and Pelletier ...
# > [The Weibull] is exponential when ...
# -->
#
# <!-- slide: The Weibull test asks whether $b = 1$
# - The spells before ... so long
# - [With] $m = x - 1$ complete ... ones, [] the log-likelihood is
# equation: \ell(b) =
# - The statistic of the Weibull test ... $2[\max_b \ell(b) - \ell(1)]$ [, with a p-value found] by shuffling the days
# -->
#
# <!-- slide: Is the longest wait too long beside the median?
# - The max-to-median test of ... (2012) [, with] $D_{(k)}$ the $k$-th shortest [duration:]
# equation: T = \frac
# - The median divided ... duration
# - the longest of $x$ ...
# - a median of ten ... noisy [, so] we take the p-value ...
# -->
#
# The *durations* $D_1, \dots, D_x$ are the numbers of days from one exception to the next, with the first counted from
# the start. Independent exceptions have geometric durations, which are nearly exponential when $p$ is small. Clusters
# give too many short durations and too many long ones, and this shows at any distance. Two tests take exponential
# durations, with any mean, as their null hypothesis.
#
# {cite:t}`christoffersen2004` fit the Weibull distribution, $P(D > y) = \exp(-a y^b)$. It is exponential when $b = 1$,
# and clusters make $b < 1$. The spells before the first exception and after the last are *censored*: we know only that
# the duration was at least so long, so they enter the likelihood through $P(D > y)$ and not through the density. So
# there are $m = x - 1$ complete durations and two censored ones, and the log-likelihood is
# $m \log(ab) + (b - 1) \sum_\text{complete} \log D_i - a \sum_\text{all} D_i^b$. The best $a$ is
# $m / \sum_\text{all} D_i^b$. That leaves, apart from a constant,
#
# $$
# \ell(b) = m \log \frac{b}{\sum_\text{all} D_i^b} + (b - 1) \sum_\text{complete} \log D_i .
# $$
#
# The statistic of the *Weibull test* is $2[\max_b \ell(b) - \ell(1)]$. It would be $\chi^2_1$ in large samples if
# durations were exponential, but they are whole days. At 95% one exponential wait in twenty would be shorter than a
# day, and no real wait is. A long sample detects that, so more data make the chi-squared p-value worse. We therefore
# simulate again, by shuffling the days, since every arrangement of the exceptions is equally likely.


# %%
def weibull_duration(hits):
    days = np.flatnonzero(hits) + 1
    complete = np.diff(days)
    # Add the two censored spells. One of length zero changes nothing.
    spells = np.r_[complete, days[0] * (not hits[0]), len(hits) - days[-1]]

    def loglik(b):
        scale_term = len(complete) * np.log(b / np.sum(spells**b))
        return scale_term + (b - 1) * np.log(complete).sum()

    best = optimize.minimize_scalar(lambda b: -loglik(b), bounds=(0.001, 10))
    return 2 * (loglik(best.x) - loglik(1))


ewma_hits = runs["EWMA"].hits(0.99).to_numpy()
theirs = backtests.weibull_duration(ewma_hits)
assert np.isclose(weibull_duration(ewma_hits), theirs.statistic)
null = np.array([weibull_duration(rng.permutation(ewma_hits)) for _ in range(999)])
assert abs(monte_carlo(theirs.statistic, null) - theirs.pvalue) < 0.03


# %% [markdown]
# The *max-to-median test* of {cite:t}`santos2012` asks whether the longest duration is too long beside the median one.
# With $D_{(k)}$ the $k$-th shortest of $D_1, \dots, D_x$, and $\lfloor x/2 \rfloor$ meaning $x/2$ rounded down, its
# statistic is
#
# $$
# T = \frac{D_{(x)} - 1}{D_{(\lfloor x/2 \rfloor)} / \log 2} - \log x .
# $$
#
# The median divided by $\log 2$ estimates the mean duration, and the longest of $x$ exponential durations is about
# $\log x$ times the mean. Subtracting one day allows for durations being whole numbers, and errs on the side of not
# rejecting. As $x$ grows, $P(T \le y)$ tends to $\exp(-e^{-y})$, the Gumbel distribution, as
# {doc}`the next chapter <tails>` will show. But that limit treats the median as known, and a median of ten durations is
# noisy. So we take the p-value from simulated exponential durations. The package finds the same p-value by integration.


# %%
@cache
def exponential_ratios(x):
    durations = np.sort(np.random.default_rng(x).exponential(size=(5000, x)))
    return durations[:, -1] / durations[:, x // 2 - 1]


def max_to_median(hits):
    durations = np.sort(np.diff(np.flatnonzero(hits), prepend=-1))
    x = len(durations)
    ratio = (durations[-1] - 1) / durations[x // 2 - 1]
    return np.log(2) * ratio - np.log(x), monte_carlo(ratio, exponential_ratios(x))


statistic, pvalue = max_to_median(ewma_hits)
theirs = backtests.max_to_median(ewma_hits)
assert np.isclose(statistic, theirs.statistic)
assert abs(pvalue - theirs.pvalue) < 0.03  # ours has simulation error


# %% [markdown]
# ## Are the exceptions too large?
#
# <!-- slide: A test of ES must use the amounts lost
# - If VaR and ES are both ...
# - the second statistic of ... (2014) [is]
# equation: Z_2 =
# - Its mean is zero [for a correct model.] It turns negative ...
# - McNeil ... alone [: on] the days of exceptions, [] $(L_t - \text{ES}_t) / \text{ES}_t$ [should] have mean zero
# -->
#
# So far a loss just above the VaR has counted the same as a catastrophe. Expected shortfall (ES) forecasts the mean
# loss on the days of exceptions, so a test of it must use the amounts lost. We use the level 97.5%, as bank regulators
# do. Both tests below are one-sided: only understated risk counts against a model.
#
# If VaR and ES are both correct, then $E[I_t L_t] = p \, \text{ES}_t$. Dividing by the right side, averaging over days
# and subtracting from 1 gives the second statistic of {cite:t}`acerbi2014`,
#
# $$
# Z_2 = 1 - \frac{1}{np} \sum_t \frac{I_t L_t}{\text{ES}_t} .
# $$
#
# Its mean is zero under that null hypothesis. It turns negative if the exceptions are too many or too large. A Monte
# Carlo p-value needs the whole distribution beyond the VaR, which two numbers do not give. Like the package, we assume
# that the amount by which a loss exceeds the VaR has a Pareto distribution, whose tail falls like a power, here the
# fifth. We scale it so that its mean is that day's ES less its VaR.


# %%
def z2(loss, var, es, p):
    return 1 - np.mean((loss > var) * loss / es) / p


def z2_if_correct(var, es, p, draws=2000):
    totals = []
    for count in rng.binomial(len(var), p, draws):
        t = rng.integers(len(var), size=count)  # the days of the exceptions
        excess = 4 * rng.pareto(5, count)  # heavy-tailed, with mean 1
        totals.append(np.sum((var[t] + (es[t] - var[t]) * excess) / es[t]))
    return 1 - np.array(totals) / (len(var) * p)


var975, es975 = fhs.var[0.975].to_numpy(), fhs.es[0.975].to_numpy()
forecast = loss, var975, es975
statistic = z2(*forecast, 0.025)
pvalue = monte_carlo(-statistic, -z2_if_correct(var975, es975, 0.025))

theirs = backtests.acerbi_szekely(*forecast)
assert np.isclose(statistic, theirs.statistic)
assert abs(pvalue - theirs.pvalue) < 0.05  # both have simulation error


# %% [markdown]
# {cite:t}`mcneil2000` look at the amounts alone. On the days of exceptions, the *exceedance residuals*
# $(L_t - \text{ES}_t) / \text{ES}_t$ have mean zero under the null hypothesis. (They divide by the volatility; the
# package divides by ES, which every model supplies.) The statistic is the residuals' mean over its standard error. The
# residuals are few and skewed, so the p-value comes from a *bootstrap*: we shift them to have mean zero, as the null
# hypothesis says, and draw new samples from them with replacement. The statistics of those samples serve as the
# simulated ones of a Monte Carlo p-value.


# %%
def t_ratio(e):
    error = e.std(axis=-1, ddof=1) / np.sqrt(e.shape[-1])
    return e.mean(axis=-1) / np.maximum(error, 1e-12)


def exceedance_residuals(loss, var, es, draws=2000):
    e = (loss / es - 1)[loss > var]
    resampled = rng.choice(e - e.mean(), (draws, len(e)))
    return t_ratio(e), monte_carlo(t_ratio(e), t_ratio(resampled))


statistic, pvalue = exceedance_residuals(*forecast)
theirs = backtests.exceedance_residuals(*forecast)
assert np.isclose(statistic, theirs.statistic)
assert abs(pvalue - theirs.pvalue) < 0.03

# %% [markdown]
# ## Which tests can be trusted?
#
# <!-- slide: Large-sample p-values are often not what they claim
# - We simulate losses ... GARCH model [] and test a correct forecaster [at 5%]
# - The Weibull test rejects ...
# - DQ rejects up to # [, and the max-to-median test's] Gumbel limit up to #
# - With [exact or simulated] p-values the largest size [] is # ...
# > Some tests are conservative. [] To pass such ...
# -->
#
# <!-- slide: Power: no test sees every fault
# table: any of the eight
# beside
# - [Too low: by 20%,] which roughly doubles ...
# - [Constant:] right on average [, but blind to] volatility
# - [Thin tail:] the right VaR [, but too low an ES]
# > Many tests make ... alarms. [] Choose the main ...
# -->
#
# <!-- slide: Sixteen years of the S&P 500 reject all four models
# table: 97.5% ES
# beside
# - [The table has] the p-values for the S&P 500
# - Historical simulation fails ...
# - EWMA and GARCH [] have too many exceptions
# - The exceptions of FHS ... amount, but [not in] their timing
# -->
#
# To measure size and power we need a world in which we know the truth. We simulate losses from a GARCH model whose
# innovations are t with 5 degrees of freedom, and test a *correct* forecaster, who knows that model. The table gives
# the percentage of 2,000 histories in which each test rejects at 5%, for backtests of 25 to 6,000 days. The first
# number is for the p-value that `tests()` and the commands report; the three coverage functions give it with
# `exact=True`. The one in brackets is for the chi-squared p-value, or for the Gumbel limit. A size of 5% is measured
# with a standard error of half a point. A test that has too few exceptions to be computed counts as not rejecting. The
# command `make study PARTS=sizes` repeats the simulation.

# %% tags=["hide-input"]
names = {
    "kupiec": "Kupiec",
    "independence": "independence",
    "conditional_coverage": "conditional coverage",
    "dynamic_quantile": "dynamic quantile",
    "weibull_duration": "Weibull",
    "max_to_median": "max-to-median",
}
es_names = {
    "acerbi_szekely": "Acerbi-Székely",
    "exceedance_residuals": "exceedance residuals",
}
size_table(names | es_names, innovations="t5")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show other tails, the z test and the traffic light"}
others = {"z_test": "z", "zone_not_green": "not green", "zone_red": "red"}
size_table(es_names | others)

# %% tags=["remove-cell"]
sizes = stored("sizes").set_index(["innovations", "forecasts", "test", "level", "days"])
sizes = sizes.sort_index()
true = sizes.loc["t5", "true"]
size, textbook = true["reported"], true["asymptotic"]
assert set(true["histories"]) == {2000} and true["error"].between(0.0045, 0.0055).all()
assert size[list(names | es_names)].max() < 0.05 + 2 * true["error"].max()
assert size["dynamic_quantile"].between(0.035, 0.06).all()
assert (
    size["independence", 0.99].max() < 0.03 > size["exceedance_residuals", 0.975, 250]
)
assert size["weibull_duration"].xs(25, level="days").max() < 0.01
heavy, light = (sizes.loc[name, "true", "acerbi_szekely"] for name in ("t3", "normal"))
assert light["reported"].max() < 0.06 < heavy["reported"].max()
assert set(heavy["histories"]) == {1000}
quote(
    weibull_size=f"{textbook['weibull_duration', 0.95, 6000]:.0%}",
    dq_size=f"{textbook['dynamic_quantile'].max():.0%}",
    gumbel_size=f"{textbook['max_to_median'].max():.0%}",
    largest_size=f"{size[list(names | es_names)].max():.1%}",
    heavy_size=f"{heavy['reported'].max():.0%}",
)

# %% [markdown]
# **The large-sample p-values are often not what they claim.** The Weibull test rejects {glue:text}`weibull_size` of
# correct models at 95% over 6,000 days. DQ rejects up to {glue:text}`dq_size`, and the Gumbel limit up to
# {glue:text}`gumbel_size`. With the package's p-values the largest size in the table is {glue:text}`largest_size`,
# which is within simulation error of 5%. Holding the VaR fixed has done DQ no harm.
#
# **Some tests are conservative.** The independence test at 99% has too few outcomes to reach 5%, at any of these
# lengths. The duration tests and the exceedance residuals need more exceptions than a short sample has, and a blank
# means that no history had enough. To pass such a test is weak evidence.
#
# **The ES tests depend a little on the tail.** The folded table repeats them on 1,000 histories each with normal
# innovations and with a t of 3 degrees of freedom. That t has a heavier tail than we assumed for $Z_2$, whose size then
# reaches {glue:text}`heavy_size`.
#
# For the power we need forecasters who are wrong. One is 20% *too low*, which roughly doubles the exceptions. Another
# uses *constant* forecasts, which are right on average but ignore volatility. The last has the right VaR but a *thin
# tail*: the ratio of ES to VaR is that of the normal distribution.

# %%
rng = np.random.default_rng(2)
innovation = stats.t(5, scale=np.sqrt(3 / 5))  # scaled to variance 1
shocks = innovation.rvs((500, 1200), random_state=rng)
sigma = np.ones_like(shocks)
for t in range(1, 1200):
    variance = 0.01 + (0.09 * shocks[:, t - 1] ** 2 + 0.90) * sigma[:, t - 1] ** 2
    sigma[:, t] = np.sqrt(variance)
losses, sigma = (sigma * shocks)[:, 200:], sigma[:, 200:]  # forget the start

# A forecaster is three arrays: the 99% VaR, the 97.5% VaR and the 97.5% ES.
v99, v975 = innovation.ppf([0.99, 0.975])
es975 = innovation.expect(lb=v975, conditional=True)
normal_ratio = stats.norm.pdf(1.96) / 0.025 / 1.96
pooled = np.quantile(losses, [0.99, 0.975])
forecasters = {
    "correct": [sigma * k for k in (v99, v975, es975)],
    "too low": [0.8 * sigma * k for k in (v99, v975, es975)],
    "constant": [0 * sigma + k for k in (*pooled, losses[losses > pooled[1]].mean())],
    "thin tail": [sigma * k for k in (v99, v975, normal_ratio * v975)],
}


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the loop over histories"}
def p_values(loss, v99, v975, es):
    hits = loss > v99
    results = [
        backtests.kupiec(hits, exact=True),
        backtests.independence(hits, exact=True),
        backtests.conditional_coverage(hits, exact=True),
        backtests.dynamic_quantile(loss, v99),
        backtests.weibull_duration(hits),
        backtests.max_to_median(hits),
        backtests.acerbi_szekely(loss, v975, es),
        backtests.exceedance_residuals(loss, v975, es),
    ]
    return [result.pvalue for result in results]


def rejections(forecasts):
    found = [p_values(*one) for one in zip(losses[:250], *forecasts, strict=False)]
    rejected = pd.DataFrame(found, columns=(names | es_names).values()) < 0.05
    return rejected.assign(**{"any of the eight": rejected.any(axis=1)}).mean()


study = pd.DataFrame({name: rejections(one) for name, one in forecasters.items()})
table(study.rename_axis("share rejected at 5%"), ".0%")

# %% tags=["remove-cell"]
correct, low, constant, thin = (study[column] for column in study)
assert 0.015 < (losses > forecasters["too low"][0]).mean() < 0.025
assert low["Kupiec"] > 0.7 and low["independence"] < 0.1 and low["Weibull"] < 0.15
assert constant["Weibull"] > constant["independence"] + 0.1
assert low["Acerbi-Székely"] > 0.7
assert constant["Kupiec"] > constant["independence"] + 0.1
assert (losses > pooled[0]).sum(axis=1).std() > 2 * np.sqrt(1000 * p * (1 - p))
assert thin["exceedance residuals"] > thin["Acerbi-Székely"] + 0.1
assert correct["any of the eight"] > 0.1
quote(any_size=f"{correct['any of the eight']:.0%}")

# %% [markdown]
# VaR is tested at 99% and ES at 97.5%, on 250 histories of 1,000 days. The standard errors are up to three percentage
# points.
#
# **No test sees every fault.** The counts and $Z_2$ catch the forecaster who is too low, but the durations do not,
# because those exceptions do not cluster. The durations catch the constant forecaster far more often than the
# independence test does. So do the counts, since clusters leave some histories with too many exceptions and others with
# too few. Only the two ES tests can see the thin tail; the other entries in that column are just sizes again. The
# residuals see it better, because $Z_2$ is dominated by chance in the number of exceptions.
#
# **Many tests make many false alarms.** Over 1,000 days, {glue:text}`any_size` of correct models fail at least one of
# the eight tests. Choose the main test before you look at the results.
#
# We can now read the p-values for the S&P 500. The method `tests()` of a run computes all eight, with exact or
# simulated p-values.

# %% tags=["hide-input"]
tests = pd.concat({name: run.tests() for name, run in runs.items()}).swaplevel()
pvalues = tests.filter(regex="_p$").rename(columns=lambda name: name[:-2])
verdicts = pd.concat(
    {
        "99% VaR": pvalues.loc[0.99, list(names)].rename(columns=names).T,
        "97.5% ES": pvalues.loc[0.975, list(es_names)].rename(columns=es_names).T,
    }
)
table(verdicts, p_value)

# %% tags=["remove-cell"]
failed = verdicts.droplevel(0) < 0.05
assert failed["historical"].all()
assert (verdicts.droplevel(0).min() < 0.05 / 8).all()
assert failed.loc["Kupiec", ["EWMA", "GARCH"]].all()
assert not failed.loc["independence", ["EWMA", "GARCH"]].any()
assert failed.loc["exceedance residuals", "EWMA"]
assert set(failed.index[failed["FHS"]]) == {
    "dynamic quantile",
    "Weibull",
    "max-to-median",
}

# %% [markdown]
# Historical simulation fails everything. EWMA and GARCH pass the independence test but have too many exceptions, and
# those of EWMA are also too large. The exceptions of FHS are plausible in number and amount, but DQ and both duration
# tests find fault with their timing. To allow for having tried eight tests, we could demand a p-value below one eighth
# of 5%. Even then each model fails a test. Sixteen years are enough to reject all four models, and we
# must still choose one.
#
# ## Which model is best?
#
# <!-- slide: A consistent score rewards the true VaR
# - A p-value is no ranking. [] we need a scoring ...
# equation: backtesting-score
# - Each unit of loss ...
# equation: \frac{d}{dv}
# > [The slope] is negative below ...
# -->
#
# <!-- slide: ES can be scored only together with VaR
# - A quantity that is ...
# - ES is not [elicitable,] but the pair ...
# - For a forecast $v$ ... of ES, [the FZ0 score is]
# equation: S(v, e, L)
# code: def quantile_score ... def fz0_score
# -->
#
# A p-value is no ranking. For that we need a *scoring function* $S(v, L)$, the penalty for forecasting $v$ when the
# loss is $L$. It is *consistent* for VaR if the true VaR has the lowest expected penalty, so that no forecaster gains
# by reporting anything else. The squared error will not do, because it is least at the mean. The *quantile score* is
#
# $$
# S(v, L) = \bigl(1[L > v] - p\bigr)(L - v).
# $$ (backtesting-score)
#
# Each unit of loss beyond the VaR costs $1 - p$, and each unit of unused VaR costs $p$. Raising $v$ a little therefore
# changes the expected score at the rate
#
# $$
# \frac{d}{dv} E[S(v, L)] = p \, P(L \le v) - (1 - p) \, P(L > v) = p - P(L > v).
# $$
#
# This is negative below the true VaR and positive above it, so the true VaR is the minimum.
#
# A quantity that is the unique minimiser of some expected score is *elicitable*. ES is not {cite:p}`gneiting2011`, but
# the pair of VaR and ES is {cite:p}`fissler2016`. For a forecast $v$ of VaR and $e > 0$ of ES, the package uses the
# member of Fissler and Ziegel's family that {cite:t}`patton2019` call FZ0:
#
# $$
# S(v, e, L) = \frac{1}{e} \left[v + \frac{\max(L - v, 0)}{p}\right] + \log e - 1 .
# $$
#
# To see why it works, note that the bracket equals $L + S(v, L)/p$. Its mean is therefore least at the true VaR. There
# the mean of $\max(L - v, 0)$ is $p(\text{ES} - v)$, so the mean of the bracket is the true ES. The expected score is
# then $\text{ES}/e + \log e - 1$, which is least at $e = \text{ES}$.


# %%
def quantile_score(loss, var, p):
    return ((loss > var) - p) * (loss - var)


def fz0_score(loss, var, es, p):
    return (var + np.maximum(loss - var, 0) / p) / es + np.log(es) - 1


assert np.allclose(quantile_score(loss, var, p), backtests.quantile_loss(loss, var))
assert np.allclose(fz0_score(*forecast, 0.025), backtests.fz0_loss(*forecast))
scores = pd.DataFrame({name: run.scores(0.99) for name, run in runs.items()})


# %% [markdown]
# ### Two models: the Diebold-Mariano test
#
# <!-- slide: Diebold-Mariano: is a lower score just luck?
# - Let $\Delta_t$ be ...
# - [Divide] the mean $\bar\Delta$ by its standard error [, which includes the autocovariances $\hat\gamma_k$:]
# equation: \text{DM} =
# - In large samples DM ...
# > A sample that happens ... huge [. So] the package [puts a floor under $\hat V$]
# -->
#
# A lower mean score may be luck. Let $\Delta_t$ be one model's score less another's. {cite:t}`diebold1995` (DM) test
# the null hypothesis $E[\Delta_t] = 0$ by dividing the mean $\bar\Delta$ by its standard error. The $\Delta_t$ are
# correlated from day to day, so the variance must include $\hat\gamma_k$, the sample covariance of $\Delta_t$ with
# $\Delta_{t-k}$, with weights that fade to zero as the lag $k$ grows:
#
# $$
# \text{DM} = \frac{\bar\Delta}{\sqrt{\hat V / n}}, \qquad
# \hat V = \hat\gamma_0 + 2 \sum_{k=1}^{K} \Bigl(1 - \frac{k}{K + 1}\Bigr) \hat\gamma_k .
# $$
#
# This $\hat V$ is the Newey-West variance, and the package takes $K = \lfloor n^{1/3} \rfloor$ lags. In large samples
# DM is standard normal, and a negative value favours the first model.


# %%
def diebold_mariano(d):
    n, lags, centred = len(d), int(len(d) ** (1 / 3)), d - d.mean()
    variance = centred @ centred / n
    for k in range(1, lags + 1):
        variance += 2 * (1 - k / (lags + 1)) * (centred[k:] @ centred[:-k]) / n
    return d.mean() / np.sqrt(variance / n)


ours = diebold_mariano((scores["FHS"] - scores["EWMA"]).to_numpy())
theirs = backtests.diebold_mariano(scores["FHS"], scores["EWMA"])
assert np.isclose(ours, theirs.statistic)

# %% [markdown]
# With few exceptions this goes badly wrong. The lower of two VaRs gains a small amount $a$ on each quiet day, and loses
# much at each exception. A sample that happens to have no exception shows a steady lead with almost no variance, and DM
# is huge. But if the two are equally good, the rare losses must make up for the gains. Then $\Delta_t$ is about $-a$
# with probability $1 - p$ and $a(1 - p)/p$ with probability $p$, and its variance is $a^2 (1 - p)/p$. When it is told
# the `level`, the package never lets $\hat V$ fall below this, with the median of $|\Delta_t|$ for $a$. Its reports
# always do so. Here are FHS and historical simulation in 2012, when neither had an exception.

# %%
quiet = scores.loc["2012", ["FHS", "historical"]].to_numpy().T
d = quiet[0] - quiet[1]
floor = np.median(abs(d)) ** 2 * (1 - p) / p
floored = d.mean() / np.sqrt(floor / len(d))
assert np.isclose(floored, backtests.diebold_mariano(*quiet, level=0.99).statistic)
print(f"DM is {diebold_mariano(d):.1f} without the floor, and {floored:.1f} with it")

# %% tags=["remove-cell"]
assert not any(runs[name].hits(0.99)["2012"].any() for name in ("FHS", "historical"))
assert abs(floored) < 1.96 < abs(diebold_mariano(d))


# %% [markdown]
# ### Many models: the model confidence set
#
# <!-- slide: The model confidence set (MCS) compares many models
# - Ten models make ...
# - [Test] the null hypothesis that all the models are equally good
# - [Drop] the worse model of [the most unequal] pair and [test] the rest ...
# - The models with p-values above ...
# - The standard errors and ... bootstrap [, which] resamples runs of consecutive days
# -->
#
# <!-- slide: FHS scores best, but GARCH cannot be excluded
# table: in the 90% set
# - FHS has the best ...
# - [Scores have modest power:] a VaR that is 20% ...
# > To be in the set ...
# -->
#
# Ten models make 45 pairs, and some pair will differ by chance. The *model confidence set* (MCS) of
# {cite:t}`hansen2011` allows for that. It tests the null hypothesis that all the models are equally good, by dividing
# each pair's difference in mean score by its standard error and taking the largest. It then drops the worse model of
# that pair and tests the rest, until one is left. Each model is given the largest p-value of the tests up to the one
# that dropped it, and the last model is given 1. The models with p-values above 10% form the 90% set, which in large
# samples contains the best model with a probability of at least 90%.
#
# The standard errors and the null distribution come from a *stationary bootstrap*. It resamples runs of consecutive
# days, with random lengths that average $\sqrt n$, so that a bad month stays in one piece. It cannot draw exceptions
# that the sample lacks. So when it is told the `level`, the package drops a model only if the DM test with the floor
# also finds it worse than another, allowing for the number of pairs.


# %%
def resampling_weights(n, draws):
    """How much each day counts in the mean of each bootstrap sample."""
    weights, days = np.empty((draws, n)), np.arange(n)
    for row in weights:
        # A run begins on each day with probability 1/sqrt(n). It copies the days
        # from a random one onwards, and wraps round at the end of the sample.
        run_start = np.maximum.accumulate(days * (rng.random(n) < n**-0.5))
        chosen = (rng.integers(n, size=n)[run_start] + days - run_start) % n
        row[:] = np.bincount(chosen, minlength=n) / n
    return weights


def confidence_set(scores, weights):
    mean = scores.mean(axis=0)
    noise = weights @ scores - mean
    left, pvalues, largest = list(range(len(mean))), np.ones(len(mean)), 0
    while len(left) > 1:
        i, j = np.array(list(permutations(left, 2))).T
        gaps = noise[:, i] - noise[:, j]
        error = np.sqrt(np.mean(gaps**2, axis=0))
        ratios = (mean[i] - mean[j]) / error
        largest = max(largest, monte_carlo(ratios.max(), (gaps / error).max(axis=1)))
        worst = i[ratios.argmax()]
        pvalues[worst] = largest
        left.remove(worst)
    return pvalues


weights = resampling_weights(n, 1000)
ours = confidence_set(scores.to_numpy(), weights)
theirs = backtests.model_confidence_set(scores)["pvalue"]
assert np.allclose(ours, theirs, atol=0.05)  # both have simulation error

# %% tags=["hide-input"]
mcs = backtests.model_confidence_set(scores, level=0.99)
rivals = scores.drop(columns="FHS")
ranking = pd.DataFrame(
    {
        "score above that of FHS": mcs["mean"] / mcs["mean"]["FHS"] - 1,
        "DM p-value": rivals.apply(
            lambda own: backtests.diebold_mariano(own, scores["FHS"], level=0.99).pvalue
        ),
        "MCS p-value": mcs["pvalue"],
        "in the 90% set": mcs["included"],
    }
).sort_values("score above that of FHS")
table(ranking, ".0%", dict.fromkeys(["DM p-value", "MCS p-value"], p_value))

# %% tags=["remove-cell"]
assert mcs["mean"].idxmin() == "FHS"
assert list(mcs.index[mcs["included"]]) == ["GARCH", "FHS"]
assert ranking.loc["GARCH", "DM p-value"] > 0.1
assert (
    ranking.loc["historical", "MCS p-value"] > ranking.loc["historical", "DM p-value"]
)
gap = (scores["historical"] - scores["FHS"]).to_numpy()
assert (weights @ gap).std() > 1.2 * gap.mean() / diebold_mariano(gap)

# %% [markdown]
# FHS has the best quantile score at 99%, but sixteen years cannot separate it from GARCH. The DM column tests each
# model against FHS alone. The MCS is less sure about historical simulation, because it allows for trying every pair and
# because its long runs of days give a larger standard error.
#
# These tests have a size too. To measure it we need forecasters who differ but are equally good. Of two *biased* ones,
# the first is 10% too low, and the second is so much too high that its expected score is the same. *Noisy* ones have
# the true VaR with their own errors of about 20%, which last for about a month; the MCS compares four of them. The
# table gives the percentage of histories in which the quantile scores are separated at 5%, with the floor and, in
# brackets, without it. The MCS has 400 histories and so a standard error of one point.

# %% tags=["hide-input"]
comparisons = {"diebold_mariano_quantile": "DM", "model_confidence_set": "MCS"}
size_table(comparisons)

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the simulation of long errors, and of the power"}
truth = forecasters["correct"][0]
errors = np.exp(rng.normal(0, 0.2, (2, 500, 4))).repeat(250, axis=2)
contests = {
    "size, errors last 250 days": truth * errors,
    "power, too low": (truth, forecasters["too low"][0]),
    "power, constant": (truth, forecasters["constant"][0]),
}
separated = {}
for name, pair in contests.items():
    both = zip(*(quantile_score(losses, one, p) for one in pair), strict=True)
    found = [backtests.diebold_mariano(*two, level=0.99).pvalue for two in both]
    separated[name] = np.mean(np.array(found) < 0.05)
separated = pd.Series(separated, name="DM rejects")
table(separated.rename_axis("500 histories of 1,000 days"), ".0%")

# %% tags=["remove-cell"]
equal = sizes.query("test in @comparisons")
assert set(equal.xs("model_confidence_set", level="test")["histories"]) == {400}
assert equal["asymptotic"].max() > 0.5 and equal["reported"].max() < 0.08
assert equal.xs(25, level="days")["reported"].max() < 0.02
assert separated.iloc[0] > 0.08 and separated["power, too low"] < 0.5 * low["Kupiec"]
quote(floored_size=f"{equal['reported'].max():.0%}")

# %% [markdown]
# Without the floor, a short backtest can separate most pairs of equally good models. With it, the size is at most
# {glue:text}`floored_size`, and a short backtest seldom separates anything. One fault remains. When a model stays wrong
# for a year at a time, as a long-window model can, DM mistakes a long spell of bad luck for a real difference, because
# its lags are much shorter than the spell. The power is modest too: a VaR that is 20% too low, which Kupiec's test
# usually catches, is seldom separated from the truth. To be in the set means only that the data could not exclude a
# model.
#
# ## What the regulator does
#
# <!-- slide: The regulator's traffic light sets the capital
# - [In] 250 days [,] 0 to 4 exceptions ...
# - A correct model leaves ... years
# - A model whose true rate ...
# - The count sets ... must hold
# equation: \text{capital}_t
# -->
#
# <!-- slide: The model that needs least capital is a wrong one
# figure: The traffic light and
# beside
# - Even FHS was red ...
# - EWMA has the most ... least capital
# > Capital is not a consistent score
# -->
#
# The *traffic light* of the {cite:t}`basel1996`, which sets the rules for banks, is a one-sided binomial test of the
# 99% VaR over the last 250 days. Let $B(x)$ be the probability that a correct model has at most $x$ exceptions. The
# *yellow* zone begins at the first count with $B(x) \ge 95\%$, and the *red* zone at the first with $B(x) \ge 99.99\%$.
# So 0 to 4 exceptions are green, 5 to 9 are yellow, and 10 or more are red. A correct model leaves the green zone in
# {glue:text}`not_green` of years, which is the size of this test. It is above 5% because the count that reaches 95% is
# itself yellow. A model whose true rate is 2% leaves the green zone in {glue:text}`caught` of years, and is red in only
# {glue:text}`red`.
#
# The count sets a multiplier $k_t$, which is 3 in the green zone and rises to 4 in the red. The bank must hold
#
# $$
# \text{capital}_t = \sqrt{10} \, \max\Bigl(\text{VaR}_t, \; \frac{k_t}{60} \sum_{i=0}^{59} \text{VaR}_{t-i}\Bigr),
# $$
#
# where $\sqrt{10}$ roughly converts a one-day VaR to ten days. A revision of 2009 added a second term of the same form,
# for a *stressed VaR* estimated on a year of crisis. The framework of 2019 bases capital on the 97.5% ES, but still
# backtests VaR {cite:p}`basel2019`.


# %%
def capital(var, hits):
    multipliers = np.array([3, 3, 3, 3, 3, 3.4, 3.5, 3.65, 3.75, 3.85, 4])
    count = hits.rolling(250, min_periods=1).sum().shift(fill_value=0)
    k = multipliers[count.clip(upper=10).astype(int)]
    return np.sqrt(10) * np.maximum(var, k * var.rolling(60).mean()).dropna()


held = pd.DataFrame(
    {name: capital(r.var[0.99], r.hits(0.99)) for name, r in runs.items()}
)
assert np.allclose(held["FHS"], backtests.capital(fhs.var[0.99], fhs.hits(0.99)))

zones = np.digitize(stats.binom.cdf(np.arange(12), 250, p), [0.95, 0.9999])
for count, zone in enumerate(np.array(["green", "yellow", "red"])[zones]):
    assert zone == backtests.traffic_light(np.arange(250) < count).zone

# %% tags=["hide-input"]
with panels(2, 1, 4.8, sharex=True) as (figure, (top, bottom)):
    for name in ("historical", "EWMA", "FHS"):
        top.plot(runs[name].hits(0.99).rolling(250).sum(), label=name)
        bottom.plot(100 * held[name])
    for edge, zone in ((4.5, "yellow"), (9.5, "red")):
        top.axhline(edge, color=MUTED, linestyle="--", linewidth=0.8)
        top.text(held.index[0], edge + 0.5, f"{zone} above")
    top.set(ylabel="exceptions in 250 days")
    bottom.set(ylabel="capital, % of value", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=3)
show(figure, "The traffic light and the capital for a position in the S&P 500.")

# %% tags=["remove-cell"]
assert list(zones) == [0] * 5 + [1] * 5 + [2] * 2
assert held.mean().idxmin() == "EWMA" and held.mean().idxmax() == "historical"
assert tests.loc[0.99, "hits"].idxmax() == "EWMA"
assert fhs.hits(0.99).rolling(250).sum()["2007":"2008"].max() >= 10
assert held["historical"].idxmax() > pd.Timestamp("2009")
quote(not_green=f"{stats.binom.sf(4, 250, 0.01):.0%}")
quote(caught=f"{stats.binom.sf(4, 250, 0.02):.0%}")
quote(red=f"{stats.binom.sf(9, 250, 0.02):.0%}")
quote(ewma_held=f"{held['EWMA'].mean():.1%}", fhs_held=f"{held['FHS'].mean():.1%}")

# %% [markdown]
# Even FHS was red in the crisis. Historical simulation reaches its highest capital only after the crash, and holds the
# most on average. EWMA has the most exceptions, yet it needs the least capital: {glue:text}`ewma_held` of the position
# on average, against {glue:text}`fhs_held` for FHS. Capital is not a consistent score, and a bank that chose its model
# to save capital would choose a wrong one here.
#
# ## Summary
#
# <!-- slide: Summary
# table: Null distribution
# > Tests say whether ... least wrong.
# -->
#
# | Question | Test | Null distribution | Caution |
# |---|---|---|---|
# | How many exceptions? | Kupiec, traffic light | binomial | Little power in one year |
# | On consecutive days? | independence, joint | all arrangements | Conservative at 99% |
# | Predictable? | dynamic quantile | simulated | $\chi^2_6$ rejects too often |
# | In bursts? | Weibull, max-to-median | shuffled, exponential | $\chi^2_1$ and Gumbel reject too often |
# | Too large? | Acerbi-Székely, residuals | simulated, bootstrap | Needs years of data |
# | Which model is best? | Diebold-Mariano, MCS | normal, bootstrap | Misled by few exceptions and long spells |
#
# Tests say whether a model is wrong and in what way, and consistent scores say which model is least wrong. Both are
# limited by the number of exceptions, not the number of days. The {doc}`next chapter <tails>` meets the same shortage
# when it estimates a VaR.
#
# ## Further reading
#
# {cite:t}`berkowitz2011` compare the power of VaR tests, and apply them to a bank's trading desks.
# {cite:t}`gneiting2011` explains why a score must match the quantity that is forecast. {cite:t}`nolde2017` argue that
# regulators should compare scores as well as count exceptions.
#
# ## Exercises
#
# ```{exercise} A year with no exception
# :label: backtesting-no-exception
#
# A 99% VaR has no exception in 250 days. With pencil and calculator, find Kupiec's statistic and the probability of
# this outcome for a correct model. What do Kupiec's test, the z test and the traffic light conclude?
# ```
#
# ```{solution-start} backtesting-no-exception
# :class: dropdown
# ```
#
# With $x = 0$, {eq}`backtesting-kupiec` is $-500 \log 0.99 = 5.03$, which is above 3.84, so the chi-squared test
# rejects. Yet a correct model has no exception with probability $0.99^{250} = 8.1\%$. This one outcome accounts for
# most of that test's excessive size. The exact p-value must be at least 8.1%, so it does not reject. Nor does the z
# statistic, $-2.5 / \sqrt{2.475} = -1.59$. The traffic light is green, because the regulator has no objection to
# caution.
#
# ```{solution-end}
# ```
#
# ```{exercise} The best constant forecast
# :label: backtesting-constant
#
# Show that the constant $v$ with the lowest mean quantile score on a sample of $n$ losses is their historical VaR, when
# $np$ is not a whole number. Which constant would win if we scored forecasts by the absolute error $|L - v|$?
# ```
#
# ```{solution-start} backtesting-constant
# :class: dropdown
# ```
#
# By {eq}`backtesting-score`, the total score is piecewise linear in $v$, with slope $np$ less the number of losses
# above $v$. It falls while more than $np$ losses are above $v$ and rises afterwards. The turn is at the
# $\lceil np \rceil$-th largest loss, which is the historical VaR. The absolute error is twice the quantile score with
# $p = 1/2$, so the median would win: a "VaR" near zero that is exceeded every other day.
#
# ```{solution-end}
# ```
#
# ```{exercise} Passing without trying
# :label: backtesting-cheat
#
# A forecaster reports a VaR of 100% on most days, and of −100% on a random 1% of them. On the S&P 500, how often does
# this pass the joint test? Does the DQ test notice? Compare its quantile score with that of FHS.
# ```

# %% [raw] tags=["starter"]
# # Average over 200 such forecasters, with the losses in `loss`. Any seed will do.
# share_passing_joint = ...  # as a fraction, with the test at 5%
# share_passing_dq = ...
# score_over_fhs = ...  # their mean quantile score, divided by that of FHS

# %% [raw] tags=["check"]
# [share_passing_joint]
# solution = 'passes["joint"]'
# between = [0.87, 1]
# mistake = '1 - passes["joint"]'
# hint = "A forecaster passes when `conditional_coverage` gives a p-value above 0.05."
#
# [share_passing_dq]
# solution = 'passes["DQ"]'
# between = [0, 0.02]
# mistake = '1 - passes["DQ"]'
# hint = "`dynamic_quantile` needs the forecaster's own VaR as well as the losses."
#
# [score_over_fhs]
# solution = "ratio"
# near = 62
# within = 6
# mistake = 'quantile_score(loss, 100 * cheats, p).mean() / scores["FHS"].mean()'
# hint = "The losses are fractions, so a VaR of 100% is 1."

# %% [markdown]
# ```{solution-start} backtesting-cheat
# :class: dropdown
# ```
#
# The result depends on the random days, so we try 200 such forecasters.

# %%
cheats = np.where(rng.random((200, n)) < 0.01, -1.0, 1.0)
joint = [backtests.conditional_coverage(loss > v, exact=True).pvalue for v in cheats]
dq = [backtests.dynamic_quantile(loss, v).pvalue for v in cheats]
passes = (pd.DataFrame({"joint": joint, "DQ": dq}) > 0.05).mean()
ratio = quantile_score(loss, cheats, p).mean() / scores["FHS"].mean()
print(f"Passes: joint test {passes['joint']:.0%}, DQ {passes['DQ']:.0%}")
print(f"Its score is {ratio:.0f} times that of FHS")

# %% tags=["remove-cell"]
assert passes["joint"] > 0.9 and passes["DQ"] == 0 and ratio > 30

# %% [markdown]
# The exceptions are independent coin tosses, exactly as for a correct model, so no test of the exceptions alone has any
# power. DQ always rejects, because the VaR is among its regressors and predicts each exception perfectly. The score
# exposes the forecaster too, since it depends on how far the VaR is from the loss.
#
# ```{solution-end}
# ```
#
# ```{exercise} One day out of line
# :label: backtesting-late
#
# By mistake, compare each loss with the *next* day's VaR, which has already seen that loss. What happens to the number
# of exceptions of each model, and why? Would Kupiec's test reveal the mistake?
# ```

# %% [raw] tags=["starter"]
# # At 99%, for the four models in the order of `runs`.
# late_exceptions = [..., ..., ..., ...]
# passes_kupiec = [..., ..., ..., ...]  # True or False, with the test at 5%

# %% [raw] tags=["check"]
# [late_exceptions]
# solution = 'found["misaligned"]'
# near = [58, 49, 14, 2]
# within = 1
# mistake = "[(run.loss > run.var[0.99].shift(1)).sum() for run in runs.values()]"
# hint = "Check the direction of your shift: today's loss must meet tomorrow's VaR."
#
# [passes_kupiec]
# solution = 'found["Kupiec p"] > 0.05'
# equals = [false, true, false, false]
# hint = "Kupiec's test rejects too few exceptions as well as too many."

# %% [markdown]
# ```{solution-start} backtesting-late
# :class: dropdown
# ```

# %%
rows = {}
for name, run in runs.items():
    late = (run.loss > run.var[0.99].shift(-1))[:-1]
    rows[name] = {
        "aligned": run.hits(0.99).sum(),
        "misaligned": late.sum(),
        "Kupiec p": backtests.kupiec(late, exact=True).pvalue,
    }
found = pd.DataFrame(rows).T
table(found, ".0f", {"Kupiec p": p_value})

# %% tags=["remove-cell"]
kept = found["misaligned"] / found["aligned"]
assert kept["historical"] > 0.9 and kept.idxmin() == "FHS"
assert list(found.index[found["Kupiec p"] > 0.05]) == ["EWMA"]

# %% [markdown]
# A large loss raises the very VaR that it is compared with, so exceptions vanish. The effect is greatest for FHS, whose
# volatility reacts most to a fall, and least for historical simulation, where one day hardly moves the quantile.
# Kupiec's test now rejects GARCH and FHS for having too few exceptions. But it passes EWMA, whose two errors cancel. A
# backtest cannot be relied on to reveal a forecast that has seen the future, so check the dates.
#
# ```{solution-end}
# ```
#
# ```{exercise} The price of ties
# :label: backtesting-ties
#
# Find the size of the exact Kupiec test for a 99% VaR over 250 days, and its power against a true rate of 2%. Then let
# the test also reject the next most extreme count, at random, just often enough to make the size 5%. What is gained?
# ```

# %% [raw] tags=["starter"]
# # Give two probabilities each, as fractions: the size, and then the power.
# exact_test = [..., ...]
# randomised_test = [..., ...]

# %% [raw] tags=["check"]
# [exact_test]
# solution = 'found.loc["exact"]'
# near = [0.0137, 0.236]
# within = 0.001
# mistake = "[rejection_probability(250, rate) for rate in (0.01, 0.02)]"
# hint = "Add up the binomial probabilities of the counts to which `exact_kupiec` gives less than 0.05."
#
# [randomised_test]
# solution = 'found.loc["randomised"]'
# near = [0.05, 0.239]
# within = 0.001
# hint = "The next most extreme count is the accepted one with the largest statistic, at either end."

# %% [markdown]
# ```{solution-start} backtesting-ties
# :class: dropdown
# ```

# %%
counts = np.arange(251)
exact = np.array([exact_kupiec(count, 250, p) for count in counts])
chances = stats.binom.pmf(counts, 250, p)
# The probability of rejecting each count: 1, 0, or between them on the border.
rules = {
    "exact": exact < 0.05,
    "randomised": np.clip(1 - (exact - 0.05) / np.maximum(chances, 1e-300), 0, 1),
}
truths = {"size": chances, "power": stats.binom.pmf(counts, 250, 0.02)}
found = pd.DataFrame(rules).T @ pd.DataFrame(truths)
table(found.astype(float), ".1%")

# %% tags=["remove-cell"]
assert list(np.flatnonzero(~rules["exact"])) == list(range(7))
assert 0 < rules["randomised"][0] < 1 and np.isclose(found["size"].iloc[1], 0.05)
assert found["size"].iloc[0] < 0.02 and np.ptp(found["power"]) < 0.01

# %% [markdown]
# The exact test rejects seven exceptions or more, and its size is far below 5%. The next most extreme count is zero, so
# the randomised test spends the rest of its size on years with no exception. That adds almost no power against a VaR
# that is too low, and two analysts with the same data could now disagree. The package always counts a tie against
# rejection, and accepts a conservative test.
#
# ```{solution-end}
# ```
#
# ```{exercise} Another market, another score
# :label: backtesting-currencies
#
# Run EWMA and FHS on the equally weighted currencies of `tc.datasets.load("ecb_rates")`, using only the log returns of
# 2003 to 2014, with the same window and re-estimation interval as above. Compare their FZ0 scores at 97.5% by the DM
# test, there and on the S&P 500. Does the conclusion carry over?
# ```

# %% [raw] tags=["starter"]
# # The DM statistic of FHS against EWMA, which is negative if FHS scores better.
# dm_shares = ...
# dm_currencies = ...

# %% [raw] tags=["check"]
# [dm_shares]
# solution = 'rows["S&P 500"]["DM"]'
# near = -3.27
# within = 0.15
# hint = 'A run gives its daily scores as `scores(0.975, "fz0")`.'
#
# [dm_currencies]
# solution = 'rows["currencies"]["DM"]'
# near = -0.06
# within = 0.15
# hint = "Cut the returns to 2003 to 2014 before you roll, so that the first 1,000 of them are the first window."

# %% [markdown]
# ```{solution-start} backtesting-currencies
# :class: dropdown
# ```

# %%
rates = tc.datasets.load("ecb_rates").loc["2003":"2014"]
currencies = {
    "FHS": tc.roll(tc.preset("fhs"), rates, levels=0.975, refit=20),
    "EWMA": tc.roll(tc.preset("ewma"), rates, levels=0.975),
}
rows = {}
for market, pair in {"S&P 500": runs, "currencies": currencies}.items():
    fz0 = [pair[name].scores(0.975, "fz0") for name in ("FHS", "EWMA")]
    test = backtests.diebold_mariano(*fz0, level=0.975)
    rows[market] = {"DM": test.statistic, "p-value": test.pvalue}
table(pd.DataFrame(rows).T, ".2f", {"p-value": p_value})

# %% tags=["remove-cell"]
assert rows["S&P 500"]["DM"] < -2.5 and rows["currencies"]["p-value"] > 0.1

# %% [markdown]
# On the S&P 500, FHS is clearly better. On the currencies the two cannot be separated. That does not show them to be
# equal, since the sample is half as long and the test has modest power. It does show that a ranking found in one market
# must be tested again in the next.
#
# ```{solution-end}
# ```
