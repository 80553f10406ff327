# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Losses, VaR and ES
#
# <!-- slide: How bad could tomorrow be?
# > You hold a million ... evening?
# figure: Most days are quiet
# -->
#
# <!-- slide: A bank needs one number for the bad days
# - On a typical day ...
# - On # it lost # [dollars]
# - A bank that must ... aside [] needs a number ...
# > [We define] Value-at-Risk (VaR) and ... (ES) [, and build] the simplest forecast of them
# -->
#
# You hold a million dollars in American shares. How much could you lose by tomorrow evening?
#
# "All of it" is true and useless. A bank that must set capital aside, or a clearing house that must ask for
# collateral, needs a number that is seldom exceeded and yet no larger than necessary. Here is the evidence from which
# such a number has to come: twenty years of the S&P 500 share index.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500, wti
from scipy import stats

import tailcast as tc
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import table

# %%
index = sp500.load()["Adj Close"]
loss = -index.pct_change().dropna()

# %% tags=["hide-input"]
with panels(2, 1, 4.2, sharex=True) as (figure, (top, bottom)):
    top.plot(index)
    top.set(title="The S&P 500", ylabel="index points")
    bottom.plot(100 * loss, linewidth=0.5)
    bottom.set(title="Its daily loss (a gain is negative)", ylabel="% of value")
show(figure, "Most days are quiet. The large losses are few, and they come together.")

# %% tags=["remove-cell"]
quote(
    typical=f"{1e6 * loss.abs().median():,.0f}",
    worst=f"{1e6 * loss.max():,.0f}",
    worst_day=f"{loss.idxmax().day} {loss.idxmax():%B %Y}",
)

# %% [markdown]
# On a typical day your million moved by {glue:text}`typical` dollars. On {glue:text}`worst_day` it lost
# {glue:text}`worst`. This chapter defines the two standard summaries of such days, Value-at-Risk (VaR) and expected
# shortfall (ES). It then builds the simplest forecast of them, and finds out why that forecast is not good enough. You
# need only probability and some NumPy.
#
# ## From prices to losses
#
# <!-- slide: We model returns, not prices
# - A price wanders ... return to
# - Its relative changes ... year to year
# - If $P_t$ is ...
# equation: losses-log-return
# > Log returns add over days [.] Simple returns add over assets
# -->
#
# <!-- slide: The loss is the fall in the portfolio's value
# - [With the weight $w_i$ in each of $d$ assets,] the portfolio's loss, as ... value [, is]
# equation: losses-loss
# - A loss is positive ...
# - A negative weight ...
# - [The shortcut] $-\sum_i w_i r_{i,t}$ [errs most on] the wildest days
# -->
#
# A price wanders without any level to return to, so last year's prices say little about tomorrow's. Its relative
# changes are far more alike from year to year, and so we model those. If $P_t$ is the price at the close of day $t$,
# the *simple return* is $P_t / P_{t-1} - 1$ and the *log return* is
#
# $$
# r_t = \log \frac{P_t}{P_{t-1}} .
# $$ (losses-log-return)
#
# The two are close when they are small, but they are useful for different sums. Log returns add over *days*, because
# the logarithm turns the product of daily price ratios into a sum. They can also be any real number without making a
# price negative, which suits a statistical model. Simple returns add over *assets*. To see this, put the share $w_i$ of
# a portfolio's value $V$ into asset $i$. That position grows from $w_i V$ to $w_i V e^{r_{i,t}}$. Summing over the $d$
# assets and dividing by $V$ gives the portfolio's *loss*, as a fraction of its value:
#
# $$
# L_t = -\sum_{i=1}^d w_i \left(e^{r_{i,t}} - 1\right).
# $$ (losses-loss)
#
# A loss is positive when we lose money, so the bad days are in the *right* tail of $L_t$. A negative weight is a
# *short* position, which gains when the price falls. We keep the weights fixed, as an investor does who trades back to
# them each evening.
#
# Here is a portfolio of two share indices and crude oil, on the days when all three have a price. Throughout the book
# we write each method in a few lines, and then `assert` that our package, `tailcast` or `tc`, gives the same numbers.

# %%
prices = pd.DataFrame(
    {
        "S&P 500": index,
        "NASDAQ": nasdaq.load()["Adj Close"],
        "oil": wti.load()["DCOILWTICO"],
    }
).dropna()
weights = np.array([0.5, 0.3, 0.2])

returns = np.log(prices).diff().dropna()
portfolio_loss = -(np.exp(returns) - 1) @ weights

assert np.allclose(returns, tc.log_returns(prices))
assert np.allclose(portfolio_loss, -prices.pct_change().dropna() @ weights)

# %% tags=["remove-cell"]
gap = -returns @ weights - portfolio_loss
quote(usual_gap=f"{100 * gap.median():.3f}", widest_gap=f"{100 * gap.max():.2f}")
assert gap.min() >= 0
assert abs(portfolio_loss[gap.idxmax()]) > portfolio_loss.abs().quantile(0.99)

# %% [markdown]
# It is tempting to skip the exponential and use $-\sum_i w_i r_{i,t}$. On a typical day that overstates this
# portfolio's loss by only {glue:text}`usual_gap` percentage points. But the error grows with the square of the returns,
# and reaches {glue:text}`widest_gap` points on one of the wildest days. Those are the days that we care about, so we
# model log returns and always convert them with {eq}`losses-loss`.
#
# ## What returns look like
#
# <!-- slide: Three statistics describe the returns
# - standardise the returns by ...
# - The skewness is ...
# - The excess kurtosis is ... normal distribution
# - The autocorrelation at lag ... by
# equation: losses-autocorrelation
# -->
#
# <!-- slide: Very different assets share the same features
# table: excess kurtosis
# - The direction is nearly ...
# - In shares, falls stir ... do [:] the leverage effect
# -->
#
# <!-- slide: Tails are heavy, and large moves cluster
# figure: normal returns would lie
# - The S&P 500 moved by ...
# -->
#
# <!-- slide: Five stylised facts guide every model
# - The direction is nearly ... standard deviation
# - The tails are heavy.
# - Large moves cluster. [] returns are nearly uncorrelated ...
# - In shares, falls stir ...
# - Assets crash together. ... correlation expects #.
# -->
#
# Daily returns on very different assets share a few features, known as the *stylised facts*. To measure them,
# standardise the returns by their mean and standard deviation, and call the result $x_t$. The *skewness* is the mean of
# $x_t^3$, and is negative if large falls outweigh large rises. The *excess kurtosis* is the mean of $x_t^4 - 3$. It is
# zero for a normal distribution, and positive if extreme values weigh more than they do there. The *autocorrelation* at
# lag $k$ is the correlation of a series with itself $k$ days earlier, which we estimate from $n$ days by
#
# $$
# \hat\rho_k = \frac{\sum_{t=k+1}^n x_t\, x_{t-k}}{\sum_{t=1}^n x_t^2} .
# $$ (losses-autocorrelation)
#
# We apply this to the returns, and also to their *sizes* $|r_t|$. To our three assets we add the dollar and the pound,
# both priced in euros. The package's `ecb_rates` holds their daily log returns from 1999 to 2025.


# %%
def autocorrelation(series, lag):
    x = np.asarray(series - series.mean())
    return x[lag:] @ x[:-lag] / (x @ x)


def facts(r):
    x = (r - r.mean()) / r.std()
    return {
        "mean, %": 100 * r.mean(),
        "standard deviation, %": 100 * r.std(),
        "skewness": np.mean(x**3),
        "excess kurtosis": np.mean(x**4) - 3,
        "autocorrelation of returns, lag 1": autocorrelation(r, 1),
        "autocorrelation of their sizes, lag 1": autocorrelation(r.abs(), 1),
        "correlation of a return with the next size": r.corr(r.abs().shift(-1)),
    }


euro = tc.datasets.load("ecb_rates")
assets = {**returns, "dollar": euro["USD"], "pound": euro["GBP"]}
found = pd.DataFrame({name: facts(r) for name, r in assets.items()})

package = tc.diagnostics.moments(returns["oil"])[["skewness", "excess_kurtosis"]]
assert np.allclose(found["oil"][["skewness", "excess kurtosis"]], package)
table(found, "z.2f")

# %% tags=["hide-input"]
r = returns["S&P 500"]
x = np.sort((r - r.mean()) / r.std())
normal_quantiles = stats.norm.ppf((np.arange(len(x)) + 0.5) / len(x))
lags, band = np.arange(1, 101), 1.96 / np.sqrt(len(r))
with panels(1, 2, 3.3) as (figure, (left, right)):
    left.axline((0, 0), slope=1, color=MUTED)
    left.plot(normal_quantiles, x, ".", markersize=3)
    left.set(title="Quantile plot", xlabel="normal quantile")
    left.set(ylabel="sorted standardised return")
    right.axhspan(-band, band, color=MUTED, alpha=0.3, linewidth=0)
    for name, values in {"returns": r, "their sizes": r.abs()}.items():
        right.plot(lags, [autocorrelation(values, k) for k in lags], label=name)
    right.set(title="Autocorrelation", xlabel="lag, days")
    right.legend()
show(
    figure,
    "The S&P 500. Left: normal returns would lie on the line. Right: for independent "
    "returns, 95% of the autocorrelations would lie in the grey band.",
)

# %% tags=["remove-cell"]
worst = returns[["S&P 500", "oil"]].rank(pct=True) <= 0.01
rho = returns["S&P 500"].corr(returns["oil"])
corner = [stats.norm.ppf(0.01)] * 2
joint_normal = len(r) * stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(corner)
quote(
    beyond_four=int((np.abs(x) > 4).sum()),
    normal_four=f"{2 * len(x) * stats.norm.sf(4):.1f}",
    worst_days=int(worst["oil"].sum()),
    together=int(worst.all(axis=1).sum()),
    normal_together=f"{joint_normal:.1f}",
)
assert (found.iloc[0].abs() < found.iloc[1] / 30).all()
assert (found.loc["excess kurtosis"] > 2).all()
assert (found.iloc[4].abs() < 0.1).all()
assert (found.iloc[5] > 0.1).all()
assert autocorrelation(r.abs(), 100) > 3 * band
assert found.iloc[6].nsmallest(2).index.isin(["S&P 500", "NASDAQ"]).all()
assert found.iloc[6, :2].max() < -0.05
assert worst.all(axis=1).sum() > 3 * joint_normal

# %% [markdown]
# The *quantile plot* on the left sets each sorted return against the value that a normal sample would have at the same
# rank. The table and the figure show four facts, and counting joint falls shows a fifth.
#
# 1. **The direction is nearly unpredictable.** The mean is tiny beside the standard deviation, and returns are only
#    weakly autocorrelated. A model of tomorrow's risk needs to say very little about tomorrow's mean.
# 2. **The tails are heavy.** The S&P 500 moved by more than four standard deviations on {glue:text}`beyond_four` days,
#    where a normal distribution expects {glue:text}`normal_four`. We model such days with
#    {doc}`extreme-value theory <tails>`.
# 3. **Large moves cluster.** The size $|r_t|$ of a return is correlated with its size a hundred days earlier. So
#    returns are nearly uncorrelated, but far from independent. The {doc}`next chapter <volatility>` builds on this.
# 4. **In shares, falls stir the market more than rises do.** The table's last row is most negative for the two share
#    indices. This is called the *leverage effect*.
# 5. **Assets crash together.** Of the {glue:text}`worst_days` worst days for the S&P 500, {glue:text}`together` were
#    among the worst {glue:text}`worst_days` for oil. A joint normal distribution with the same correlation expects
#    {glue:text}`normal_together`. We model this with {doc}`copulas <copulas>`.
#
# ## Two measures of risk
#
# <!-- slide: Value-at-Risk says where the bad days begin
# - Choose a level ...
# - Value-at-Risk is the $q$-quantile of the loss [$L$:]
# equation: losses-var
# - A one-day 99% VaR ... an exception
# > [VaR] is really the least that ...
# -->
#
# <!-- slide: Expected shortfall says how bad they are
# - [VaR] would not change ...
# - Expected shortfall looks ...
# equation: losses-es
# - If the distribution of $L$ is continuous, [ES is] $E[L \mid L > \text{VaR}_q]$ ...
# -->
#
# <!-- slide: VaR is a quantile, and ES the mean beyond it
# figure: in two views
# -->
#
# Tomorrow's loss $L$ is a random variable. Its standard deviation is a poor summary of the danger, since it counts
# gains like losses and says little about a heavy tail. We want to describe the tail itself. Choose a *level* $q$, such
# as 0.99, and write $p = 1 - q$ for the *tail probability*. *Value-at-Risk* is the $q$-quantile of the loss:
#
# $$
# \text{VaR}_q = \min \{x : P(L \le x) \ge q\} .
# $$ (losses-var)
#
# A one-day 99% VaR of 3% says that we lose more than 3% on one day in a hundred. Such a day is an *exception*; the
# package's word for it is "hit". VaR is sometimes described as the most that one can lose, but it is really the *least*
# that one loses on the worst days. It would not change if every loss beyond it were doubled.
#
# *Expected shortfall* looks beyond it, by averaging the VaR over all higher levels $v$:
#
# $$
# \text{ES}_q = \frac{1}{p} \int_q^1 \text{VaR}_v \, dv .
# $$ (losses-es)
#
# If the distribution of $L$ is continuous, substituting $x = \text{VaR}_v$ turns this into
# $E[L \mid L > \text{VaR}_q]$, the mean loss on the day of an exception. So VaR says where the bad days begin, and ES
# says how bad they are on average.

# %% tags=["hide-input"]
ordered = 100 * np.sort(loss)
grid = np.arange(1, len(ordered) + 1) / len(ordered)
tail, near = grid >= 0.95, grid >= 0.8
var, es = ordered[tail][0], ordered[tail].mean()
with panels(1, 2, 3.2) as (figure, (left, right)):
    bins = var + 0.15 * np.arange(-40, 30)
    left.hist([ordered[~tail], ordered[tail]], bins, stacked=True, color=[MUTED, HIT])
    left.set(title="Histogram", xlabel="loss, % of value", ylabel="days")
    right.plot(grid[near], ordered[near], color="black")
    right.fill_between(grid[tail], ordered[tail], color=HIT, alpha=0.6, linewidth=0)
    right.set(title="Quantile function", xlabel="level", ylabel="loss, % of value")
    right.set(xticks=np.linspace(0.8, 1, 5), ylim=(0, None))
    for name, value, style in (("95% VaR", var, "-"), ("95% ES", es, "--")):
        left.axvline(value, linestyle=style, label=name)
        right.axhline(value, linestyle=style)
    left.legend(loc="upper left")
show(
    figure,
    "The worst 5% of the S&P 500's days, in two views. VaR is where they begin. ES is "
    "their mean, which is the mean height of the shaded area on the right.",
)

# %% [markdown]
# ### The normal formulas
#
# <!-- slide: A normal loss has formulas for both
# - Suppose that $L = m + \sigma Z$ ...
# equation: losses-normal
# - At 99% the two ...
# code: def normal_risk
# -->
#
# <!-- slide: The normal formulas fail far in the tail
# table: exceptions expected
# - The normal VaR is ...
# - At every level, ...
# > A model can [] look sound ...
# -->
#
# Suppose that $L = m + \sigma Z$, where $Z$ is standard normal with density $\varphi$ and $q$-quantile $z_q$. Shifting
# and stretching a variable does the same to its quantiles, which gives the VaR. For the ES, note that
# $\varphi'(z) = -z \varphi(z)$, so that $\int_{z_q}^\infty z \varphi(z)\, dz = \varphi(z_q)$. Hence
#
# $$
# \text{VaR}_q = m + \sigma z_q, \qquad \text{ES}_q = m + \sigma\, \frac{\varphi(z_q)}{p} .
# $$ (losses-normal)
#
# At 99% the two multiples of $\sigma$ are 2.33 and 2.67. Let us give these formulas every advantage, by taking $m$ and
# $\sigma$ from the very days on which we try them.


# %%
def normal_risk(mean, sd, level):
    z = stats.norm.ppf(level)
    return mean + sd * z, mean + sd * stats.norm.pdf(z) / (1 - level)


rows = {}
for level in (0.95, 0.99, 0.999):
    var, es = normal_risk(loss.mean(), loss.std(), level)
    rows[f"{level:.1%}"] = {
        "normal VaR, %": 100 * var,
        "exceptions expected": len(loss) * (1 - level),
        "exceptions seen": (loss > var).sum(),
        "normal ES, %": 100 * es,
        "mean loss seen, %": 100 * loss[loss > var].mean(),
    }
normal = pd.DataFrame.from_dict(rows, orient="index")
table(normal.astype(object).T, ".1f")

# %% tags=["remove-cell"]
excess = normal["exceptions seen"] / normal["exceptions expected"]
quote(too_often=f"{excess.iloc[2]:.0f}")
assert excess.iloc[0] < 1 < 1.5 < excess.iloc[1] < excess.iloc[2]
assert (normal["mean loss seen, %"] > normal["normal ES, %"]).all()
assert np.allclose(normal_risk(0, 1, 0.99), (2.33, 2.67), atol=0.005)
assert np.isclose(
    normal_risk(0, 1, 0.99)[1],
    stats.norm.expect(lb=stats.norm.ppf(0.99), conditional=True),
)

# %% [markdown]
# The normal VaR is a little too cautious at 95%, too bold at 99%, and exceeded {glue:text}`too_often` times too often
# at 99.9%. At every level, the exceptions are larger than the normal ES promises. A model can thus look sound at one
# level and be badly wrong further out.
#
# ## Coherence
#
# <!-- slide: A coherent measure has four properties
# - Artzner ... (1999) [ask] what any measure ...
# table: Monotonicity
# > Subadditivity is what lets ...
# -->
#
# <!-- slide: VaR can punish diversification
# - Take two loans ...
# - Put all your money ...
# - Now put half ... money.
# > Each half has a VaR ... does not [:] VaR is not subadditive
# -->
#
# <!-- slide: ES is subadditive, because it is a maximum
# - [Take] $n$ equally likely scenarios [.] ES is then ...
# equation: losses-es-maximum
# - $L^{(j)}$ is the loss ...
# - Choose the set ...
# - The mean of $L_1$ ... subadditivity.
# -->
#
# <!-- slide: VaR has merits too
# - [VaR] exists for every ...
# - It can be checked ...
# - it is easier to estimate
# > Bank regulators ... 97.5% ES
# -->
#
# Which measure is the better one? {cite:t}`artzner1999` approached this by asking what any measure $\varrho$ should
# satisfy, if $\varrho(L)$ is to be the capital held against the loss $L$. They call it *coherent* if it has four
# properties.
#
# | Property | Statement | Meaning |
# |---|---|---|
# | Monotonicity | If $L_1 \le L_2$ always, $\varrho(L_1) \le \varrho(L_2)$ | Larger losses need more capital |
# | Translation invariance | $\varrho(L + a) = \varrho(L) + a$ | A sure loss adds its own amount |
# | Positive homogeneity | $\varrho(aL) = a \varrho(L)$ for $a > 0$ | Twice the position has twice the risk |
# | Subadditivity | $\varrho(L_1 + L_2) \le \varrho(L_1) + \varrho(L_2)$ | Merging positions creates no risk |
#
# Subadditivity is what lets a bank set a limit for each trading desk, and know that its total risk is at most the sum
# of the limits. Quantiles have the first three properties, but **VaR is not subadditive**.
#
# Take two loans that default independently, each with probability 4%, and then lose everything. Put all your money in
# one, and your 95% VaR is zero, since you lose nothing with probability 96%. Now put half in each. The chance of no
# default falls to $0.96^2 = 92.16\%$, which is below 95%, so the VaR rises to half of your money. Each half has a VaR
# of zero, and their sum does not. A manager who is judged by VaR would do best to concentrate the risk, and hide it
# beyond the quantile.
#
# **ES is coherent.** As an average of quantiles, it inherits their three properties. The fourth is easiest to see with
# $n$ equally likely scenarios, where $np$ is a whole number. ES is then the mean of the $np$ worst losses, which is the
# largest mean that any set $A$ of $np$ scenarios can have:
#
# $$
# \text{ES}_q(L) = \max_{|A| = np} \; \frac{1}{np} \sum_{j \in A} L^{(j)} ,
# $$ (losses-es-maximum)
#
# where $L^{(j)}$ is the loss in scenario $j$. Choose the set that is worst for $L_1 + L_2$. The mean of $L_1$ over that
# set is at most $\text{ES}_q(L_1)$, and the mean of $L_2$ is at most $\text{ES}_q(L_2)$. Adding the two proves
# subadditivity. {cite:t}`acerbi2002` give the proof for any distribution.
#
# VaR has merits too. It exists for every distribution, whereas ES needs a finite mean. It can be checked by counting
# exceptions. And it is easier to estimate, as we are about to see. Bank regulators long set capital by the 99% VaR, and
# their newer Basel rules use the 97.5% ES, so this book forecasts both.
#
# ## Historical simulation
#
# <!-- slide: Historical simulation replays the last $n$ days
# - [Apply] today's weights ... window
# - [Treat] the resulting losses ...
# - Sort the losses, ... $L_{(1)} \le \dots \le L_{(n)}$ [, and put] $k = \lceil nq \rceil$ [:]
# equation: losses-historical
# - With 250 days ... two and a half
# -->
#
# <!-- slide: In code, historical simulation is a sort
# code: def sample_risk
# > Each scenario is a real day ...
# -->
#
# Both measures need the distribution of tomorrow's loss, and the normal one has let us down. *Historical simulation*
# assumes no formula at all. It applies today's weights to the returns of the last $n$ days, called the *window*, and
# treats the resulting losses as equally likely scenarios for tomorrow. Each scenario is a real day, so it keeps the
# heavy tails and the joint crashes.
#
# Sort the losses, $L_{(1)} \le \dots \le L_{(n)}$. The share of them at or below $L_{(k)}$ first reaches $q$ at
# $k = \lceil nq \rceil$, which is $nq$ rounded up. The quantile function is a staircase with steps of width $1/n$, and
# {eq}`losses-es` is its mean height to the right of $q$. So
#
# $$
# \text{VaR}_q = L_{(k)}, \qquad
# \text{ES}_q = \frac{(k - nq)\, L_{(k)} + \sum_{j > k} L_{(j)}}{np} .
# $$ (losses-historical)
#
# With 250 days at 99%, the VaR is the third-largest loss. The ES averages the worst two and a half: the largest two,
# and half of the third.


# %%
def sample_risk(losses, level):
    """VaR and ES of equally likely losses, which lie along the last axis."""
    ordered = np.sort(losses)
    n = ordered.shape[-1]
    k = int(np.ceil(round(n * level, 7)))  # rounded first: 100 * 0.07 is above 7
    var = ordered.take(k - 1, axis=-1)
    beyond = ordered[..., k:].sum(axis=-1)
    return var, ((k - n * level) * var + beyond) / (n * (1 - level))


var, es = sample_risk(portfolio_loss[-250:], 0.99)

forecast = tc.preset("historical").fit(returns[-250:]).forecast(weights, levels=0.99)
assert np.allclose([var, es], [forecast.var[0.99], forecast.es[0.99]])
print(f"After {returns.index[-1]:%d %B %Y}: 99% VaR {var:.2%}, 99% ES {es:.2%}")

# %% [markdown]
# The assertion shows the pattern of every model in the package: choose it, `fit` it to returns, and ask for a
# `forecast`. A *preset* is a model that has a name.
#
# ### How precise is it?
#
# <!-- slide: Few days in the tail make a noisy estimate
# - [For $n$ independent losses] with a common density $f$ [,]
# equation: losses-standard-error
# - [Relative errors at 99%, in] 2,000 samples from [] Student's t ... freedom
# table: VaR error, formula
# -->
#
# Suppose first that the losses are independent, with a common density $f$. The share of them below the true VaR is a
# binomial proportion, with standard deviation $\sqrt{pq/n}$. An error in probability becomes an error in the quantile
# when we divide it by the slope of the distribution function, which is $f$. So in large samples
#
# $$
# \text{standard error of the VaR} \approx \frac{\sqrt{pq/n}}{f(\text{VaR}_q)} .
# $$ (losses-standard-error)
#
# The density is small in the tail, which makes the error large. To see how large, we draw 2,000 samples from a
# heavy-tailed distribution whose answers we know, Student's t with 4 degrees of freedom. Errors are shown relative to
# the true value.

# %%
truth, rng = stats.t(4), np.random.default_rng(1)
true_var = truth.ppf(0.99)
true_es = truth.expect(lb=true_var, conditional=True)

rows = {}
for n in (250, 1000, 4000):
    var, es = sample_risk(rng.standard_t(4, (2000, n)), 0.99)
    rows[f"{n:,} days"] = {
        "VaR error, formula": np.sqrt(0.99 * 0.01 / n) / truth.pdf(true_var) / true_var,
        "VaR error, simulated": var.std() / true_var,
        "ES error, simulated": es.std() / true_es,
        "ES too low in": np.mean(es < true_es),
    }
precision = pd.DataFrame(rows).T
table(precision, ".0%")

# %% tags=["remove-cell"]
quote(
    year_error=f"{precision.iloc[0, 1]:.0%}",
    four_year_error=f"{precision.iloc[1, 1]:.0%}",
)
assert np.allclose(precision.iloc[:, 0], precision.iloc[:, 1], rtol=0.15)
assert (precision.iloc[:, 2] > precision.iloc[:, 1]).all()
assert (precision.iloc[:, 3] > 0.5).all()

# %% [markdown]
# One year of trading gives the VaR with a standard error of {glue:text}`year_error` of its value, and four years still
# leave {glue:text}`four_year_error`. ES is less precise, and it is too low in most samples, since most samples miss the
# rare huge loss. This argues for a long window.
#
# ### Where it fails
#
# <!-- slide: Rolled through history, the VaR reacts too late
# figure: The VaR rises only after
# - The years 2007 and 2008 ... five [exceptions] between them ...
# - The next six years ...
# -->
#
# <!-- slide: Historical simulation answers the wrong question
# - [Historical simulation] estimates the unconditional ...
# - We need the conditional ...
# - Shuffle the days ... the same
# - A short window ... date, but [imprecise]
# > [The cure: take] the scale of tomorrow's ...
# -->
#
# But losses are not independent draws from one distribution. Let us use the method as a risk manager would: each
# evening, forecast the next day's VaR of the S&P 500 from the latest 1,000 days. Such forecasts are *out of sample*,
# because none has seen the day that it is judged on. Moving the window on a day at a time is called *rolling* the
# forecast, and the package's `roll` does it for any model.

# %%
windows = np.lib.stride_tricks.sliding_window_view(loss, 1000)[:-1]
later = loss[1000:]  # the day after each window
rolling_var = pd.Series(sample_risk(windows, 0.99)[0], later.index)
exceptions = later > rolling_var

run = tc.roll(tc.preset("historical"), tc.log_returns(index), window=1000)
assert np.allclose(rolling_var, run.var[0.99])

# %% tags=["hide-input"]
with panels(height=3.4) as (figure, (ax,)):
    ax.plot(100 * later, color=MUTED, linewidth=0.4, label="loss")
    ax.plot(100 * rolling_var, color=COLOURS[0], label="99% VaR")
    ax.plot(100 * later[exceptions], "x", color=HIT, markersize=4.5, label="exception")
    ax.set(ylabel="loss, % of value", ylim=(0, None))
    ax.legend(ncols=3, loc="upper right")
show(
    figure,
    "Historical simulation for the S&P 500. The VaR rises only after the crisis has "
    "struck, and stays high until the crisis leaves the window four years later.",
)

# %% tags=["remove-cell"]
quote(
    seen=int(exceptions.sum()),
    expected=f"{0.01 * len(later):.0f}",
    crisis=int(exceptions["2007":"2008"].sum()),
    aftermath=int(exceptions["2009":"2014"].sum()),
)
assert exceptions["2007":"2008"].sum() > 30
assert exceptions["2009":"2014"].sum() < 5

# %% [markdown]
# There are {glue:text}`seen` exceptions where {glue:text}`expected` are expected, and their timing is worse than their
# number. The years 2007 and 2008 should have had five between them, and had {glue:text}`crisis`. The next six years
# should have had fifteen, and had {glue:text}`aftermath`. A bank that relied on this VaR held too little capital in the
# crisis and too much afterwards.
#
# The method answers the wrong question. It estimates the *unconditional* distribution, that of a day picked at random
# from the window. We need the *conditional* distribution, that of tomorrow given all that we know tonight. Shuffle the
# days in the window and the forecast stays the same, although a crash yesterday should alarm us more than a crash three
# years ago.
#
# A short window would be more up to date, but we have just seen how imprecise it is. The
# {doc}`next chapter <volatility>` escapes this dilemma, by taking the *scale* of tomorrow's loss from the last few
# weeks and its *shape* from the last few years. From here on, $\text{VaR}_t$ and $\text{ES}_t$ are conditional
# forecasts for day $t$, made on the evening before.
#
# ## Summary
#
# <!-- slide: Summary
# - We model log returns ... portfolio's loss
# - Returns have heavy ...
# - VaR is a quantile ...
# - ES is coherent ...
# - Historical simulation reads ... long.
# -->
#
# - We model log returns, and turn them into a portfolio's loss with {eq}`losses-loss`.
# - Returns have heavy tails, their sizes cluster in time, and their extremes coincide across assets.
# - VaR is a quantile of the loss, and ES is the mean of the quantiles beyond it. ES is coherent, whereas VaR can
#   penalise diversification.
# - Historical simulation reads both from the sorted losses of a window. It is imprecise if the window is short, and
#   slow to react if it is long.
#
# ## Further reading
#
# {cite:t}`mcneil2015` is the standard textbook on losses and risk measures, and on much else in this book.
# {cite:t}`cont2001` surveys the stylised facts. {cite:t}`artzner1999` introduce coherence, and {cite:t}`acerbi2002`
# show why ES must be defined with care when the loss is not continuous. {cite:t}`pritsker2006` studies how slowly
# historical simulation responds to a change in risk.
#
# ## Exercises
#
# ```{exercise} Two loans
# :label: losses-two-loans
#
# Return to the two loans, each of which defaults with probability 4%. With pencil and paper, find the 95% ES of holding
# one loan, and of holding half of each. Then compute $E[L \mid L > \text{VaR}]$ for the single loan. Why is it not the
# ES?
# ```

# %% [raw] tags=["starter"]
# # Copy your three results here, as fractions of your money.
# es_one_loan = ...
# es_half_of_each = ...
# mean_beyond_var = ...  # for the single loan

# %% [raw] tags=["check"]
# [es_one_loan]
# solution = 'loans["one loan"][1]'
# near = 0.8
# within = 0.001
# mistake = "first[first > 0].mean()"
# hint = "Average the VaR over all levels above 95%, also those at which it is zero."
#
# [es_half_of_each]
# solution = 'loans["half of each"][1]'
# near = 0.516
# within = 0.005
# hint = "Fill the worst 5% of outcomes, beginning with the one in which both loans default."
#
# [mean_beyond_var]
# solution = "first[first > 0].mean()"
# near = 1
# within = 0.001
# hint = "Which outcomes have a loss strictly above the VaR?"

# %% [markdown]
# ```{solution-start} losses-two-loans
# :class: dropdown
# ```
#
# For one loan, $\text{VaR}_v$ is 0 up to $v = 0.96$ and 1 above it. By {eq}`losses-es` the ES is $0.04 / 0.05 = 0.80$.
#
# With half of each, we lose everything with probability $0.04^2 = 0.0016$, and half with probability
# $2 \times 0.04 \times 0.96 = 0.0768$. The worst 5% of outcomes consist of the 0.0016 in which we lose everything, and
# 0.0484 in which we lose half. The ES is $(0.0016 + 0.0484 \times 0.5) / 0.05 = 0.516$.
#
# We can check this exactly, since $25 \times 25$ equally likely scenarios describe the two loans.

# %%
defaults = np.arange(25) == 0  # one scenario in 25 is 4%
first, second = np.repeat(defaults, 25) * 1.0, np.tile(defaults, 25) * 1.0
holdings = {"one loan": first, "half of each": (first + second) / 2}
loans = pd.DataFrame({k: sample_risk(v, 0.95) for k, v in holdings.items()})
assert np.allclose(loans, [[0, 0.5], [0.8, 0.516]])
table(loans.set_axis(["VaR", "ES"]), ".3f")

# %% [markdown]
# Diversifying raises the VaR and lowers the ES. For the single loan, $E[L \mid L > 0] = 1$. That is the mean of the
# worst 4% of outcomes, not of the worst 5%. The conditional mean is sure to equal the ES only if the loss exceeds the
# VaR with probability exactly $p$, as a continuous loss does.
#
# ```{solution-end}
# ```
#
# ```{exercise} When VaR is subadditive
# :label: losses-normal-subadditive
#
# Show that VaR is subadditive if $L_1$ and $L_2$ are jointly normal and $q \ge 1/2$. When does diversifying bring no
# benefit?
# ```
#
# ```{solution-start} losses-normal-subadditive
# :class: dropdown
# ```
#
# The sum is normal, so {eq}`losses-normal` applies to all three losses. The means add. If the correlation is $\rho$,
# the sum's variance is $\sigma_1^2 + 2 \rho \sigma_1 \sigma_2 + \sigma_2^2$, which is at most
# $(\sigma_1 + \sigma_2)^2$. So its standard deviation is at most $\sigma_1 + \sigma_2$, and multiplying by $z_q \ge 0$
# keeps the inequality. For $q > 1/2$ the two sides are equal only if $\rho = 1$, when the positions are the same bet.
# The two loans break the rule because their losses are very far from normal.
#
# ```{solution-end}
# ```
#
# ```{exercise} Why 97.5%?
# :label: losses-basel-level
#
# Suppose that the tail follows a power, $P(L > x) = x^{-a}$ for $x \ge 1$, with $a > 1$. Show that
# $\text{ES}_q / \text{VaR}_q = a / (a - 1)$. Then compute the ratio of the 97.5% ES to the 99% VaR for a normal loss,
# for a power tail with $a = 3$, and for the S&P 500. What did regulators change by moving from the one to the other?
# ```

# %% [raw] tags=["starter"]
# # Each is the 97.5% ES divided by the 99% VaR, to three decimals or more.
# normal_ratio = ...  # for a standard normal loss
# power_ratio = ...  # for the power tail with a = 3
# index_ratio = ...  # for all the days of `loss`

# %% [raw] tags=["check"]
# [normal_ratio]
# solution = 'ratios["normal"]'
# near = 1.005
# within = 0.002
# mistake = "normal_risk(0, 1, 0.99)[1] / normal_risk(0, 1, 0.99)[0]"
# hint = "`normal_risk` returns a VaR and an ES, and the two levels differ."
#
# [power_ratio]
# solution = 'ratios["power tail"]'
# near = 1.105
# within = 0.006
# mistake = "3 / 2"
# hint = "The ratio that you proved has the ES and the VaR at the same level. Here the levels differ."
#
# [index_ratio]
# solution = 'ratios["S&P 500"]'
# near = 1.08
# within = 0.008
# hint = "Use `sample_risk` on the losses, not on the returns."

# %% [markdown]
# ```{solution-start} losses-basel-level
# :class: dropdown
# ```
#
# Solving $x^{-a} = 1 - v$ gives $\text{VaR}_v = (1 - v)^{-1/a}$. Its integral from $q$ to 1 is
# $p^{1 - 1/a} / (1 - 1/a)$, and dividing by $p$ leaves $\text{VaR}_q \cdot a / (a - 1)$.

# %%
ratios = {
    "normal": normal_risk(0, 1, 0.975)[1] / normal_risk(0, 1, 0.99)[0],
    "power tail": 3 / 2 * 0.025 ** (-1 / 3) / 0.01 ** (-1 / 3),
    "S&P 500": sample_risk(loss, 0.975)[1] / sample_risk(loss, 0.99)[0],
}
assert 1 < ratios["normal"] < 1.01
assert 1.05 < ratios["S&P 500"] < ratios["power tail"]
table(pd.Series(ratios, name="97.5% ES over 99% VaR"))

# %% [markdown]
# For a normal loss the two measures differ by less than 1%. So the change asks for more capital only where the tail is
# heavy, as it is for the S&P 500.
#
# ```{solution-end}
# ```
#
# ```{exercise} One exception in a hundred?
# :label: losses-rank
#
# Let losses be independent, with one continuous distribution. Show that tomorrow's loss exceeds the $k$-th smallest of
# the last $n$ with probability $(n + 1 - k) / (n + 1)$, whatever that distribution is. How often is the historical 99%
# VaR exceeded with a window of 100, 250 or 1,000 days?
# ```
#
# ```{solution-start} losses-rank
# :class: dropdown
# ```
#
# By symmetry, tomorrow's loss is equally likely to take each of the $n + 1$ ranks among itself and the window. It
# exceeds $L_{(k)}$ if its rank is $k + 1$ or more, and there are $n + 1 - k$ such ranks. The three windows have
# $k = 99$, 248 and 990, which give $2/101 = 1.98\%$, $3/251 = 1.20\%$ and $11/1001 = 1.10\%$. So even in ideal
# conditions this VaR is exceeded too often, and with the shortest window twice as often as it should be. Estimation
# error does not cancel out on average.
#
# ```{solution-end}
# ```
#
# ```{exercise} The length of the window
# :label: losses-window
#
# Repeat the rolling forecast of the S&P 500 with windows of 100, 250, 500 and 1,000 days, and judge all four on the
# same days. Count the exceptions in all, and in 2007 and 2008. Does any window solve the problem?
# ```

# %% [raw] tags=["starter"]
# # Judge every window on the days of `later`, with the VaR of `sample_risk`.
# # Give four counts each, for windows of 100, 250, 500 and 1,000 days.
# exceptions_in_all = [..., ..., ..., ...]
# exceptions_in_crisis = [..., ..., ..., ...]  # in 2007 and 2008

# %% [raw] tags=["check"]
# [exceptions_in_all]
# solution = "counts.iloc[0]"
# near = [86, 55, 64, 59]
# within = 0
# mistake = "[(later > sample_risk(windows[:, :n], 0.99)[0]).sum() for n in (100, 250, 500, 1000)]"
# hint = "Each window must end on the day before the loss that it is judged on."
#
# [exceptions_in_crisis]
# solution = "counts.iloc[1]"
# near = [20, 20, 32, 40]
# within = 0
# hint = "Count from the first day of 2007 to the last day of 2008."

# %% [markdown]
# ```{solution-start} losses-window
# :class: dropdown
# ```
#
# The last $n$ columns of `windows` hold the shorter windows.

# %%
counts = {}
for n in (100, 250, 500, 1000):
    exceeded = later > sample_risk(windows[:, -n:], 0.99)[0]
    counts[f"{n:,} days"] = [exceeded.sum(), exceeded["2007":"2008"].sum()]
counts = pd.DataFrame(counts, ["all (40 expected)", "2007-08 (5 expected)"])
assert (counts.iloc[0] > 50).all()
assert (counts.iloc[1] > 15).all()
assert counts.iloc[1, :2].max() < counts.iloc[1, 2:].min()
assert counts.iloc[0].idxmax() == "100 days"
table(counts)

# %% [markdown]
# None does. The two short windows catch up with the crisis sooner, but still have more than three times the expected
# number of exceptions in it. The shortest has the most exceptions overall, as the previous exercise would lead us to
# expect.
#
# ```{solution-end}
# ```
#
# ```{exercise} A risk that is not in the window
# :label: losses-franc
#
# From September 2011 the Swiss National Bank kept the franc from rising above a fixed rate against the euro. It stopped
# on 15 January 2015. You are short the franc, with a weight of $-1$, and its log returns are in `euro["CHF"]`. Find
# your historical 99% VaR and ES on the evening before, from 250 days, and compare them with the loss that followed.
# ```

# %% [raw] tags=["starter"]
# # All three are losses, as fractions of your money.
# franc_var = ...
# franc_es = ...
# franc_loss = ...  # on 15 January 2015

# %% [raw] tags=["check"]
# [franc_var]
# solution = "var"
# near = 0.003
# within = 0.0001
# mistake = 'sample_risk(-short[:"2015-01-14"][-250:], 0.99)[0]'
# hint = "A short position loses when the franc rises."
#
# [franc_es]
# solution = "es"
# near = 0.0038
# within = 0.0001
# mistake = 'sample_risk(short[:"2015-01-15"][-250:], 0.99)[1]'
# hint = "The window ends on 14 January. A slice by dates includes its last day."
#
# [franc_loss]
# solution = 'short["2015-01-15"]'
# near = 0.1683
# within = 0.002
# mistake = 'euro["CHF"]["2015-01-15"]'
# hint = "Turn the log return into a loss."

# %% [markdown]
# ```{solution-start} losses-franc
# :class: dropdown
# ```
#
# By {eq}`losses-loss`, the short position loses $e^{r_t} - 1$.

# %%
short = np.exp(euro["CHF"]) - 1
var, es = sample_risk(short[:"2015-01-14"][-250:], 0.99)
assert short["2015-01-15"] > 30 * es
print(f"VaR {var:.2%}, ES {es:.2%}, loss {short['2015-01-15']:.2%}")

# %% [markdown]
# The loss was more than thirty times the ES. The window recorded the policy, and held no trace of what would happen
# when the policy ended. Every model in this book learns from past returns, and so shares this weakness. That is why
# risk managers also run *stress tests*, in which they ask what an imagined event would cost.
#
# ```{solution-end}
# ```
