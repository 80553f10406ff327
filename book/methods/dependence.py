# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Dynamic correlation and vines
#
# <!-- slide: Would another ten years give the same copula?
# figure: in each year
# - The correlation was ... and # in #
# > [We let] a copula change from day to day [, and then give] every pair of assets [its own family]
# -->
#
# In {doc}`copulas` we fitted one copula to ten years of shares and oil, and used it to forecast the next day. **Would
# another ten years have given the same answer?** We filter twenty years of each asset by GJR-GARCH, as before, and plot
# the correlation of the standardised residuals year by year.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
import pyvinecopulib as pv
from arch.data import nasdaq, sp500, vix, wti
from scipy import optimize, signal, stats

import tailcast as tc
from tailcast.copulas import Clayton, Dcc, Gaussian, Student, Vine
from tailcast.reporting import vine_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, MUTED, panels
from tailcast.reporting.tables import p_value, table

# %%
prices = pd.DataFrame(
    {
        "S&P": sp500.load()["Adj Close"],
        "NASDAQ": nasdaq.load()["Adj Close"],
        "VIX": vix.load()["vix"],
        "oil": wti.load()["DCOILWTICO"],
    }
)


def residuals(returns):
    garch = tc.margins.Garch(leverage=True, dist="skew-t")
    return returns.apply(lambda series: garch.fit(series).residuals)


z = residuals(np.log(prices[["S&P", "oil"]].dropna()).diff().dropna())
u = tc.copulas.pseudo_observations(z)

# %% tags=["hide-input"]
yearly = z.groupby(z.index.year).apply(lambda year: year["S&P"].corr(year["oil"]))
errors = (1 - yearly**2) / np.sqrt(z.groupby(z.index.year).size())
with panels(height=2.7) as (figure, (ax,)):
    ax.errorbar(yearly.index, yearly, 2 * errors, fmt="o", markersize=4)
    ax.axhline(z.corr().iloc[0, 1], color=MUTED, linestyle="--")
    ax.set(ylabel="correlation", xticks=yearly.index[1::2])
show(
    figure,
    "The correlation of the S&P 500 with oil in each year, with two standard errors "
    "each way. The dashed line is the correlation over all twenty years.",
)

# %% tags=["remove-cell"]
assert ((yearly - z.corr().iloc[0, 1]).abs() > 2 * errors).mean() > 0.5
assert yearly.min() < 0
assert abs(yearly.loc[:2008].mean()) < 0.05 and yearly.loc[2009:2012].mean() > 0.45
quote(lowest=f"−{-yearly.min():.2f}", lowest_year=str(yearly.idxmin()))
quote(highest=f"{yearly.max():.2f}", highest_year=str(yearly.idxmax()))

# %% [markdown]
# It would not. The correlation was {glue:text}`lowest` in {glue:text}`lowest_year` and {glue:text}`highest` in
# {glue:text}`highest_year`, and the twenty-year figure is wrong for most years. The first half of this chapter lets a
# copula change from day to day. The second half removes another limit, that one family must serve every pair of assets
# in a portfolio. We end with ways to choose among all these models.
#
# ## Dynamic conditional correlation
#
# ### The recursion
#
# <!-- slide: DCC updates correlations as GARCH updates a variance
# - The dynamic conditional ... (2002) [averages] products of shocks
# - Let $x_t$ be ... covariance matrix [:]
# equation: dependence-dcc
# - The parameter $a$ is the reaction to [] news. The sum ... persistence
# - [Rescale $Q_t$] to get the day's ...
# equation: dependence-rescale
# -->
#
# <!-- slide: One recursion keeps every correlation matrix valid
# code: def dcc(
# - Correlations that are forecast separately ...
# - [With] $a, b \ge 0$ and $a + b < 1$ [, DCC gives every portfolio a positive variance]
# -->
#
# In {doc}`volatility` we forecast a variance by a weighted average of its long-run level, yesterday's squared shock and
# yesterday's forecast. The *dynamic conditional correlation* (DCC) model of {cite:t}`engle2002` does the same with
# products of shocks. Let $x_t$ be the vector of the $d$ assets' shocks on day $t$, each with variance 1, and let
# $\bar Q$ be their sample covariance matrix. Then
#
# $$
# Q_t = (1 - a - b)\,\bar Q + a\,x_{t-1} x_{t-1}' + b\,Q_{t-1}.
# $$ (dependence-dcc)
#
# A day on which two assets move the same way has a positive product, and raises their element of $Q$. The parameter $a$
# is the reaction to that news. The sum $a + b$ is the persistence, or how slowly $Q_t$ returns to $\bar Q$. The
# diagonal of $Q_t$ wanders around 1, so we rescale it to get the day's correlation matrix $R_t$:
#
# $$
# R_{ij,t} = \frac{Q_{ij,t}}{\sqrt{Q_{ii,t}\,Q_{jj,t}}}.
# $$ (dependence-rescale)
#
# Why not give each pair its own model? Correlations that are forecast separately need not fit together, and some
# portfolio could then have a negative variance. Here that cannot happen. If $a, b \ge 0$ and $a + b < 1$, then for any
# weights $w$, the number $w' Q_t w$ is a sum of terms that are not negative, and its first term is positive.


# %%
def dcc(x, a, b):
    """Each day's correlation matrix, from the shocks before that day."""
    target = np.cov(x.T)
    Q, shock, path = target, np.zeros(x.shape[1]), []
    for today in x:
        Q = (1 - a - b) * target + a * np.outer(shock, shock) + b * Q
        scale = np.sqrt(Q.diagonal())
        path.append(Q / np.outer(scale, scale))
        shock = today
    return np.array(path)


# %% [markdown]
# ### Two ways to use it
#
# <!-- slide: The DCC copula leaves each asset its own margin
# - In Engle's DCC-GARCH, [] every asset [has] the same shape ...
# - [The DCC copula] takes the uniforms ...
# - With $T_\nu$ for ...
# equation: dependence-likelihood
# > However many assets ...
# -->
#
# <!-- slide: DCC tracks the correlation from day to day
# figure: one day ahead
# - [With] $a$ = # and $b$ = # [,] the log-likelihood [rises] from ...
# - The degrees of freedom rise too ... dependence.
# -->
#
# In Engle's *DCC-GARCH*, the shocks $x_t$ are the standardised residuals themselves, and they are taken to be
# multivariate normal or t. That gives every asset the same shape of distribution. The package calls it `DccGarch`.
#
# The *DCC copula* keeps each asset's own margin. It takes the uniforms $u_{i,t}$, and gives day $t$ a t copula with
# correlation matrix $R_t$ and $\nu$ degrees of freedom. The shocks are the t quantiles of the uniforms, scaled to have
# variance 1. With $T_\nu$ for the t distribution function and $c$ for the t copula's density, the log-likelihood is
#
# $$
# \ell(a, b, \nu) = \sum_{t=1}^n \log c(u_t; R_t, \nu), \quad
# x_{i,t} = \sqrt{\tfrac{\nu - 2}{\nu}}\, T_\nu^{-1}(u_{i,t}).
# $$ (dependence-likelihood)
#
# However many assets there are, the search is over three parameters. We let the package search, and check that our
# formula gives its log-likelihood and its correlations.


# %%
def dcc_copula(u, a, b, nu):
    y, d = stats.t.ppf(u, nu), u.shape[1]
    R = dcc(y * np.sqrt((nu - 2) / nu), a, b)
    distance = np.einsum("ti,tij,tj->t", y, np.linalg.inv(R), y)
    peak = stats.multivariate_t.logpdf(np.zeros(d), np.zeros(d), df=nu)
    joint = peak - np.log(np.linalg.det(R)) / 2 - (nu + d) / 2 * np.log1p(distance / nu)
    return joint.sum() - stats.t.logpdf(y, nu).sum(), R


constant, dynamic = Student().fit(u), Dcc().fit(u)
loglik, R = dcc_copula(u, **dynamic.params)

assert np.isclose(loglik, dynamic.loglik)
assert np.allclose(R[:, 0, 1], dynamic.correlations["S&P_oil"])

# %% tags=["hide-input"]
with panels(height=2.7) as (figure, (ax,)):
    ax.plot(u.index, R[:, 0, 1], linewidth=0.8, label="DCC copula")
    ax.axhline(constant.params["rho"], color=MUTED, ls="--", label="constant copula")
    middles = pd.to_datetime([f"{year}-07-01" for year in yearly.index])
    ax.plot(middles, yearly, "o", markersize=4, label="each year's correlation")
    ax.set(ylabel="correlation")
    ax.legend(loc="upper left")
show(figure, "The DCC copula's correlation of shares with oil, one day ahead.")

# %% tags=["remove-cell"]
a, b, nu = dynamic.params
assert dynamic.loglik > 2 * constant.loglik and nu > 1.4 * constant.params["nu"]
normals = np.linalg.cholesky(R) @ np.random.default_rng(1).normal(
    size=(20, len(R), 2, 1)
)
mixed_nu = Student().fit(stats.norm.cdf(normals.reshape(-1, 2))).params["nu"]
assert mixed_nu < 30
quote(mixed_nu=f"{mixed_nu:.0f}")
quote(a=f"{a:.3f}", b=f"{b:.3f}", dcc_nu=f"{nu:.0f}")
quote(constant_nu=f"{constant.params['nu']:.0f}")
quote(dcc_loglik=f"{dynamic.loglik:.0f}", constant_loglik=f"{constant.loglik:.0f}")

# %% [markdown]
# The estimates are $a$ = {glue:text}`a` and $b$ = {glue:text}`b`. These two parameters raise the log-likelihood from
# {glue:text}`constant_loglik` to {glue:text}`dcc_loglik`. The degrees of freedom rise too, from
# {glue:text}`constant_nu` to {glue:text}`dcc_nu`. A correlation that moves can pass for tail dependence. If we draw
# each day from a *Gaussian* copula with that day's $R_t$, and fit one constant t copula to the draws, it finds $\nu$ =
# {glue:text}`mixed_nu` where the truth is infinite.
#
# ### What it does to VaR
#
# <!-- slide: A constant copula has its exceptions at the wrong times
# - [We] hold one unit of each [asset, and] count exceptions [] at the 95% level
# table: 1999 to 2008
# - The constant copula has too few ...
# - The DCC copula's rates ...
# > Both models were fitted to these same days [:] this is an illustration ...
# -->
#
# To see the effect on value at risk (VaR) apart from the margins, imagine two assets whose returns are the t quantiles
# $T_\nu^{-1}(u_{i,t})$, and hold one unit of each. Under either copula the two returns are then jointly t, so their sum
# is a t variable times $\sqrt{2 + 2\rho_t}$, where $\rho_t$ is the day's correlation. So its VaR has a formula, and we
# can count exceptions, or "hits" in the code, at the 95% level.


# %%
def exceptions(rho, nu):
    total = stats.t.ppf(u, nu).sum(axis=1)
    return total < np.sqrt(2 + 2 * rho) * stats.t.ppf(0.05, nu)


hits = {"constant": exceptions(*constant.params)}
hits["DCC"] = exceptions(R[:, 0, 1], dynamic.params["nu"])
periods = pd.cut(u.index.year, [1998, 2008, 2012, 2018])
rates = pd.DataFrame(hits).groupby(periods).mean()
table(rates.set_axis(["1999 to 2008", "2009 to 2012", "2013 to 2018"]), ".1%")

# %% tags=["remove-cell"]
assert rates["constant"].iloc[0] < 0.05 < rates["constant"].iloc[1]
assert np.ptp(rates["DCC"]) < np.ptp(rates["constant"])

# %% [markdown]
# The constant copula has too few exceptions while the correlation is low, and too many while it is high. The DCC
# copula's rates are more even. Both models were fitted to these same days, and we chose the periods from the figure, so
# this is an illustration and not a backtest.
#
# ### Where it fails
#
# <!-- slide: DCC is late after a sudden change
# - Suppose that the true ...
# figure: Forty simulated
# - The median forecast ... then.
# -->
#
# DCC learns only from returns that have already happened, and one product of shocks is a very noisy measure of a
# correlation. Suppose that the true correlation jumps from 0 to 0.8 overnight.

# %%
rng = np.random.default_rng(1)
truth = np.repeat([0.0, 0.8], 250)
paths = []
for first, other in rng.normal(size=(40, 2, 500)):
    x = np.column_stack([first, truth * first + np.sqrt(1 - truth**2) * other])
    paths.append(dcc(x, dynamic.params["a"], dynamic.params["b"])[:, 0, 1])

# %% tags=["hide-input"]
days, typical = np.arange(-250, 250), np.median(paths, axis=0)
with panels(height=2.5) as (figure, (ax,)):
    ax.plot(days, np.transpose(paths), color=MUTED, linewidth=0.4, alpha=0.5)
    ax.plot(days, typical, linewidth=2, label="DCC, median")
    ax.plot(days, truth, "k--", label="truth")
    ax.set(xlabel="days since the jump", ylabel="correlation", xlim=(-100, 200))
    ax.legend(loc="upper left")
show(figure, "Forty simulated histories, filtered with the fitted parameters.")

# %% tags=["remove-cell"]
halfway = int(np.argmax(typical[250:] > 0.4))
assert 20 < halfway < 50
quote(halfway=halfway)

# %% [markdown]
# The median forecast takes {glue:text}`halfway` trading days to get halfway. A crisis can be over by then. (It also
# stays a little above 0 before the jump, and below 0.8 after it, because it is pulled towards $\bar Q$, which averages
# both periods.)
#
# A second limit is that all pairs share one $a$ and one $b$. A third is that joint falls and joint rises move $Q_t$
# equally; the asymmetric DCC of {cite:t}`cappiello2006`, which we try in an exercise, relaxes that.
#
# ## Vines
#
# <!-- slide: One family cannot suit every pair
# - [Take] the S&P 500, the NASDAQ, oil and the VIX
# - The two share indices ...
# - An Archimedean copula gives ...
# - The t copula gives ...
# > A vine builds ...
# -->
#
# We return to constant copulas, and take four series from 2014 to 2018: the S&P 500, the NASDAQ, oil and the VIX, an
# index of the volatility that option prices imply. The two share indices move almost as one, the VIX moves against
# them, and oil is loosely tied to all three.
#
# No family from the last chapter suits such a group. An Archimedean copula gives every pair the same dependence. The t
# copula gives each pair its own correlation, but one $\nu$ and symmetric tails. For *two* assets we have many families.
# A vine builds a copula of many assets out of copulas of pairs.
#
# ### The h-function
#
# <!-- slide: The h-function is what remains of $U$ once $V$ is known
# - [For a copula $C$,] the conditional distribution function ... $V$ [, is]
# equation: dependence-h
# - For the Gaussian copula [, with] $\Phi$ for the standard ...
# equation: dependence-gaussian-h
# - $h(U \mid V)$ is uniform ...
# > Think of [the h-function] as the residual of a regression
# -->
#
# <!-- slide: Given the S&P 500, little dependence is left
# figure: before and after
# - Kendall's $\tau$ of the NASDAQ ... it is #.
# -->
#
# The tool that joins the pairs is the conditional distribution function of one uniform, $U$, given another, $V$. The
# probability that $U \le u$ and that $V$ lies in a short interval from $v$ to $v + \Delta$ is
# $C(u, v + \Delta) - C(u, v)$. Dividing by the interval's own probability, $\Delta$, gives the *h-function*:
#
# $$
# h(u \mid v) = P(U \le u \mid V = v) = \frac{\partial C(u, v)}{\partial v}.
# $$ (dependence-h)
#
# For the Gaussian copula we can write it down. Given one standard normal variable $y$, another that has correlation
# $\rho$ with it is normal with mean $\rho y$ and variance $1 - \rho^2$. With $\Phi$ for the standard normal
# distribution function,
#
# $$
# h(u \mid v) = \Phi\left(\frac{\Phi^{-1}(u) - \rho\,\Phi^{-1}(v)}{\sqrt{1 - \rho^2}}\right).
# $$ (dependence-gaussian-h)
#
# By the probability integral transform, $h(U \mid V)$ is uniform whatever the value of $V$, and so it is independent of
# $V$. Think of it as the residual of a regression: it is what remains of $U$ once $V$ is known. The package takes its
# pair copulas from the library pyvinecopulib, so we check against that.


# %%
def h(u, v, rho):
    x, y = stats.norm.ppf(u), stats.norm.ppf(v)
    return stats.norm.cdf((x - rho * y) / np.sqrt(1 - rho**2))


returns = np.log(prices.dropna()).diff().dropna()
four = tc.copulas.pseudo_observations(residuals(returns))

pair = pv.Bicop(family=pv.families.gaussian, parameters=np.array([[0.5]]))
points = four[["oil", "S&P"]].to_numpy()
assert np.allclose(h(*points.T, 0.5), pair.hfunc2(points))

# %% tags=["hide-input"]
given = {
    name: h(four[name], four["S&P"], Gaussian().fit(four[[name, "S&P"]]).params["rho"])
    for name in ("NASDAQ", "VIX")
}
views = {"As they are": four[list(given)], "Given the S&P 500": pd.DataFrame(given)}
with panels(1, 2, 3.6) as (figure, axes):
    for ax, (title, view) in zip(axes, views.items(), strict=True):
        ax.scatter(view["NASDAQ"], view["VIX"], s=4, alpha=0.5, linewidths=0)
        ax.set(title=title, xlabel="NASDAQ", ylabel="VIX", box_aspect=1)
show(
    figure,
    "The NASDAQ and the VIX as uniforms, before and after a Gaussian h-function.",
)

# %% tags=["remove-cell"]
before, after = (tc.copulas.kendall_tau(view).iloc[0, 1] for view in views.values())
assert before < -0.5 and -0.1 < after < 0
quote(tau_before=f"−{-before:.2f}", tau_after=f"−{-after:.2f}")

# %% [markdown]
# Kendall's $\tau$ of the NASDAQ and the VIX is {glue:text}`tau_before`. Once the S&P 500 is taken out of each, it is
# {glue:text}`tau_after`. Nearly all their dependence runs through the S&P 500.
#
# ### The pair-copula construction
#
# <!-- slide: A joint density factorises into pair copulas
# - Any density of three ... densities [:]
# equation: 1 \cdot f(u_2
# - hold $u_1$ fixed and ... 3 [, with the margins] $u_{2|1} = h(u_2 \mid u_1)$ and [$u_{3|1}$:]
# equation: f(u_2, u_3 \mid u_1)
# - [Together they give] the pair-copula construction ...
# equation: dependence-pcc
# > The three factors ...
# -->
#
# <!-- slide: Fit a vine one root at a time
# code: def gaussian_vine
# - Pick one asset ...
# - Replace each ... fewer.
# -->
#
# <!-- slide: To simulate, undo the h-functions
# - Draw independent uniforms ...
# - $u_1 = w_1$, and ...
# - For $u_3$ we ... $h(u_3 \mid u_1) = u_{3|1}$.
# code: def undo_h
# -->
#
# <!-- slide: The simplifying assumption can fail badly
# - The derivation lets ... simplifying assumption
# - Let two assets have ...
# - The vine estimates ...
# > [The vine] averages the two ...
# -->
#
# Any density of three variables is a product of conditional densities. For uniforms the first factor is 1:
#
# $$
# c(u_1, u_2, u_3) = 1 \cdot f(u_2 \mid u_1) \cdot f(u_3 \mid u_1, u_2).
# $$
#
# The second factor is the density $c_{12}(u_1, u_2)$ of a pair copula. For the third, hold $u_1$ fixed and apply
# Sklar's theorem to variables 2 and 3. Their margins are then the h-functions $u_{2|1} = h(u_2 \mid u_1)$ and
# $u_{3|1} = h(u_3 \mid u_1)$, and they are joined by some copula density $c_{23|1}$:
#
# $$
# f(u_2, u_3 \mid u_1) = c_{23|1}(u_{2|1}, u_{3|1})\, f(u_2 \mid u_1)\, f(u_3 \mid u_1).
# $$
#
# Dividing by $f(u_2 \mid u_1)$ gives the third factor. Since $f(u_3 \mid u_1)$ is $c_{13}(u_1, u_3)$, we have the
# *pair-copula construction* {cite:p}`aas2009`:
#
# $$
# c(u_1, u_2, u_3) = c_{12}(u_1, u_2)\; c_{13}(u_1, u_3)\; c_{23|1}(u_{2|1}, u_{3|1}).
# $$ (dependence-pcc)
#
# The three factors can be *any* pair copulas, and the product is always a valid density. The formula also tells us how
# to estimate. Pick one asset as the *root*, and fit a copula between it and each of the others. Replace each of the
# others by its h-function given the root. Then repeat with one asset fewer. With $d$ assets this fits $d(d - 1)/2$ pair
# copulas. Here it is with Gaussian pairs; another family needs only its own `fit` and `h`.


# %%
def gaussian_vine(data):
    """Take the columns as roots, from left to right."""
    rhos, loglik = {}, 0.0
    while data.shape[1] > 1:
        root, data = data.iloc[:, 0], data.iloc[:, 1:].copy()
        for name in data:
            fit = Gaussian().fit(np.column_stack([root, data[name]]))
            rhos[root.name, name] = rho = fit.params["rho"]
            loglik += fit.loglik
            data[name] = h(data[name], root, rho)
    return rhos, loglik


rhos, loglik = gaussian_vine(four)

theirs = Vine("c", order=list(four), families=["gaussian"]).fit(four)
assert np.isclose(loglik, theirs.loglik, atol=0.01)

# %% [markdown]
# To simulate, run the steps backwards. Draw independent uniforms $w_1, w_2, w_3$, and treat them as what remains of
# each asset once the earlier ones are known. Then $u_1 = w_1$, and $u_2$ solves $h(u_2 \mid u_1) = w_2$. For $u_3$ we
# undo two h-functions. Solving $h(u_{3|1} \mid u_{2|1}) = w_3$ gives $u_{3|1}$, since $u_{2|1}$ is just $w_2$. Then
# $u_3$ solves $h(u_3 \mid u_1) = u_{3|1}$. Each $h$ belongs to its own pair's copula.


# %%
def undo_h(w, v, rho):
    x, y = stats.norm.ppf(w), stats.norm.ppf(v)
    return stats.norm.cdf(np.sqrt(1 - rho**2) * x + rho * y)


w1, w2, w3 = rng.random((3, 20_000))
u2 = undo_h(w2, w1, rhos["S&P", "NASDAQ"])
u3 = undo_h(undo_h(w3, w2, rhos["NASDAQ", "VIX"]), w1, rhos["S&P", "VIX"])

ours = tc.copulas.kendall_tau(np.column_stack([w1, u2, u3]))
package = tc.copulas.kendall_tau(theirs.sample(20_000, seed=1)[:, :3])
assert np.allclose(ours, package, atol=0.015)

# %% [markdown]
# One assumption has slipped in. The derivation lets the copula $c_{23|1}$ be different at each value of $u_1$, but we
# fitted a single one. This is the *simplifying assumption*, and it can fail badly. Let two assets have a correlation of
# 0.8 when the market falls, and of $-0.8$ when it rises.

# %%
market, first, w = rng.random((3, 2000))
second = undo_h(w, first, np.where(market < 0.5, 0.8, -0.8))
made_up = pd.DataFrame({"market": market, "first": first, "second": second})
missed = gaussian_vine(made_up)[0]["first", "second"]

# %% tags=["remove-cell"]
assert abs(missed) < 0.1
quote(missed=f"{missed:z.2f}".replace("-", "−"))

# %% [markdown]
# The vine estimates their correlation, given the market, at {glue:text}`missed`. It averages the two states, and so
# misses that these assets move together just when the market falls.
#
# ### C-, D- and R-vines
#
# <!-- slide: A vine records the factorisation as trees
# figure: The first tree of three
# - The first tree links ...
# - Each later tree ...
# - [A C-vine] suits a group ... member [, and a D-vine] assets with a natural order
# -->
#
# <!-- slide: The trees are chosen greedily
# - There are 480 ...
# > put the strongest ...
# - Dißmann ... repeat.
# - A vine may also ...
# -->
#
# With more assets there are many ways to factorise the density. A *vine* records one of them as a sequence of trees. A
# *tree* is a set of nodes, joined by edges into one piece with no loops. The first tree links the assets, and each of
# its edges is a pair copula. Those edges become the nodes of the second tree, where two of them may be linked only if
# they share a node in the first. Linking the edges 12 and 13 gives the copula $c_{23|1}$. Each later tree conditions on
# one more asset.

# %% tags=["hide-input"]
shapes = {
    "C-vine: a star": ([(1, 1), (0, 2), (2, 2), (0, 0), (2, 0)], [0, 0, 0, 0]),
    "D-vine: a path": ([(0, 0), (0.5, 2), (1, 0), (1.5, 2), (2, 0)], [0, 1, 2, 3]),
    "R-vine: any tree": ([(0.6, 1), (0, 2), (0, 0), (1.3, 1), (2, 1)], [0, 0, 0, 3]),
}
circle = {"boxstyle": "circle", "fc": "#eef4f9"}
with panels(1, 3, 1.8) as (figure, axes):
    for ax, (title, (places, parents)) in zip(axes, shapes.items(), strict=True):
        for child, parent in enumerate(parents, 1):
            ax.plot(*np.transpose([places[parent], places[child]]), color=COLOURS[0])
        for number, place in enumerate(places, 1):
            ax.text(*place, number, ha="center", va="center", bbox=circle)
        ax.set(title=title, xlim=(-0.2, 2.6), ylim=(-0.4, 2.4))
        ax.axis("off")
show(figure, "The first tree of three vines on five assets.")

# %% [markdown]
# In a *canonical vine*, or C-vine, every tree is a star around one root, as in our code. It suits a group with one
# dominant member, such as a market index. In a *drawable vine*, or D-vine, every tree is a path, which suits assets
# with a natural order. A *regular vine*, or R-vine, allows any trees that obey the rule above.
#
# There are 480 regular vines on five assets, and far too many to try on ten. The usual method is greedy: put the
# strongest dependence in the first tree, where it is estimated from the data directly and not from earlier estimates.
# {cite:t}`dissmann2013` take the tree with the largest sum of $|\tau|$ over its edges, fit its pair copulas, and
# repeat. The package does so for R-vines. It uses the same sum to choose each root of a C-vine, and the order of a
# D-vine. A vine may also be *truncated*, which sets all its later trees to independence.
#
# ### Families with two parameters
#
# <!-- slide: Two parameters free the tails from the overall strength
# - A one-parameter family ... strength
# - the BB families of ... (1997) [] blend two [generators] through ...
# table: BB1, Clayton-Gumbel
# - [In the last row,] $\eta = 1 - (1 - \delta)^\theta$
# > BB1 and BB7 can ...
# -->
#
# A one-parameter family ties the tails to the overall strength: once Clayton's $\tau$ is known, so is its lower tail
# dependence $\lambda_L$. The papers in this book therefore also use the BB families of {cite:t}`joe1997`. They are
# Archimedean, so each has $C(u, v) = \psi(\psi^{-1}(u) + \psi^{-1}(v))$, and their generators $\psi$ blend two of the
# earlier ones through the parameters $\theta$ and $\delta$.
#
# | Family | Generator $\psi(s)$ | $\lambda_L$ | $\lambda_U$ |
# |---|---|---|---|
# | BB1, Clayton-Gumbel | $(1 + s^{1/\delta})^{-1/\theta}$ | $2^{-1/(\theta\delta)}$ | $2 - 2^{1/\delta}$ |
# | BB6, Joe-Gumbel | $1 - [1 - \exp(-s^{1/\delta})]^{1/\theta}$ | 0 | $2 - 2^{1/(\theta\delta)}$ |
# | BB7, Joe-Clayton | $1 - [1 - (1 + s)^{-1/\delta}]^{1/\theta}$ | $2^{-1/\delta}$ | $2 - 2^{1/\theta}$ |
# | BB8, Joe-Frank | $[1 - (1 - \eta e^{-s})^{1/\theta}] / \delta$ | 0 | 0, if $\delta < 1$ |
#
# Here $\eta = 1 - (1 - \delta)^\theta$. BB1 needs $\theta > 0$, and the others $\theta \ge 1$. BB1 and BB6 need
# $\delta \ge 1$, BB7 needs $\delta > 0$, and BB8 needs $0 < \delta \le 1$.
#
# BB1 and BB7 can have any lower tail dependence together with any upper one. Each family contains simpler ones: at
# $\delta = 1$, BB1 is Clayton's copula, and BB6 and BB8 are Joe's. At $\theta = 1$, BB7 is Clayton's. We check the
# generators through the identity $C(\psi(s), \psi(t)) = \psi(s + t)$.

# %%
generators = {
    "bb1": lambda s, t, d: (1 + s ** (1 / d)) ** (-1 / t),
    "bb6": lambda s, t, d: 1 - (1 - np.exp(-(s ** (1 / d)))) ** (1 / t),
    "bb7": lambda s, t, d: 1 - (1 - (1 + s) ** (-1 / d)) ** (1 / t),
    "bb8": lambda s, t, d: (1 - (1 - (1 - (1 - d) ** t) * np.exp(-s)) ** (1 / t)) / d,
}
pairs = {}
for name, psi in generators.items():
    theta = np.array([[2.0], [0.7 if name == "bb8" else 1.5]])
    pairs[name] = pv.Bicop(family=getattr(pv.families, name), parameters=theta)
    point = psi(np.array([[0.4, 0.9]]), *theta)
    assert np.allclose(pairs[name].cdf(point), psi(0.4 + 0.9, *theta))

# %% tags=["remove-cell"]
tails = [[2 ** (-1 / 3), 2 - 2 ** (1 / 1.5)], [0, 2 - 2 ** (1 / 3)]]
tails += [[2 ** (-1 / 1.5), 2 - 2**0.5], [0, 0]]
assert np.allclose([one.taildep.diagonal() for one in pairs.values()], tails)

# %% [markdown]
# ## Choosing a model
#
# ### AIC and BIC
#
# <!-- slide: AIC and BIC charge for each parameter
# - A family with more ...
# - With $k$ parameters [,] $n$ days [and] the log-likelihood $\ell$ [, lower is better:]
# equation: dependence-criteria
# - AIC aims ...
# - BIC aims ...
# - On each edge ...
# -->
#
# <!-- slide: The S&P 500 is the root, and BIC picks the families
# figure: The C-vine that BIC
# -->
#
# <!-- slide: The first tree does nearly all the work
# table: loglik
# - The first tree gives ... log-likelihood
# - The vine's BIC ...
# -->
#
# A family with more parameters fits better even when they describe only noise. Akaike's information criterion (AIC) and
# the Bayesian one (BIC) weigh the log-likelihood $\ell$ against a penalty. With $k$ parameters and $n$ days,
#
# $$
# \text{AIC} = 2k - 2\ell, \qquad \text{BIC} = k \log n - 2\ell,
# $$ (dependence-criteria)
#
# and lower is better. AIC aims at the best forecasts of new data. BIC aims to find the true model, if that is among the
# candidates, and its heavier penalty picks simpler ones. On each edge the package fits every family, with its
# rotations, and keeps the one with the lowest criterion. That is AIC unless we ask for BIC.

# %%
vine, t_copula = Vine("c", criterion="bic").fit(four), Student().fit(four)
assert np.isclose(vine.bic, len(vine.params) * np.log(len(four)) - 2 * vine.loglik)

show(vine_plots.trees(vine), "The C-vine that BIC selects for the four series.")
vine_plots.edge_table(vine)

# %% tags=["remove-cell"]
edges = vine.edges
top = edges[edges["tree"] == 1].set_index("first")
assert set(top["second"]) == {"S&P"} and top.loc["oil", "family"] == "frank"
assert top.loc["NASDAQ", "family"] == "bb1"
assert top.loc["NASDAQ", "lower"] > top.loc["NASDAQ", "upper"] > 0
assert tuple(top.loc["VIX", ["family", "rotation"]]) == ("gumbel", 270)
assert vine.bic < t_copula.bic and top["loglik"].sum() > 0.95 * vine.loglik
quote(first_tree=f"{top['loglik'].sum() / vine.loglik:.0%}")
quote(bic_gain=f"{t_copula.bic - vine.bic:.0f}")

# %% [markdown]
# In the table, an edge names its pair, and after the bar the assets on which it is conditioned. The columns θ₁ and θ₂
# are each family's first and second parameters, s.e. is a standard error, and loglik is the edge's log-likelihood.
#
# The S&P 500 is the root, and each of its three edges has a different family. The NASDAQ falls with it more often than
# it rises with it, on extreme days. The VIX has a rotated Gumbel copula, which joins jumps in the VIX to falls in
# shares. (The rotation is by 270 degrees, and not by 90 as in the last chapter's exercise, because here the VIX comes
# first.) Its tail dependence shows as zero because the table covers only joint falls and joint rises. The first tree
# gives {glue:text}`first_tree` of the log-likelihood, so little would be lost by truncating there. The vine's BIC is
# lower than the t copula's by {glue:text}`bic_gain`.
#
# ### The tests of Vuong and Clarke
#
# <!-- slide: Could the vine's lead be luck?
# - the advantage of model ... day $t$ [is]
# equation: m_t = \log
# - Vuong (1989) tests ... zero [.] With $\bar m$ ... deviation, [a mean of zero gives the standard normal statistic]
# equation: dependence-vuong
# - Clarke (2007) tests ... half.
# -->
#
# <!-- slide: The vine wins less often, but by more
# figure: added up day by day
# - Vuong's statistic ...
# - the vine wins on only ...
# - The vine gains ...
# -->
#
# <!-- slide: Judge a selected model on fresh data
# - [Vuong's and Clarke's] tests assume ...
# - We chose the vine's ... flatters it
# > The cleanest comparison ...
# - The vine keeps a lead ...
# -->
#
# Could that lead be luck? The usual likelihood ratio test needs one model to be a special case of the other, and these
# two are not. So we compare them day by day. Let
#
# $$
# m_t = \log c_A(u_t) - \log c_B(u_t)
# $$
#
# be the advantage of model $A$ over model $B$ on day $t$. {cite:t}`vuong1989` tests whether its *mean* is zero, which
# says that the two models are equally far from the truth. With $\bar m$ and $s_m$ for the sample mean and standard
# deviation, the central limit theorem makes
#
# $$
# Z = \sqrt n\; \bar m / s_m
# $$ (dependence-vuong)
#
# standard normal under that hypothesis. {cite:t}`clarke2007` tests whether its *median* is zero. The number of days
# with $m_t > 0$ is then binomial with probability one half. Either test can include BIC's penalty, by subtracting
# $(k_A - k_B) \log n / (2n)$ from each $m_t$.

# %%
m = vine.logpdf(four) - t_copula.logpdf(four)
n, wins = len(m), int((m > 0).sum())
Z = np.sqrt(n) * m.mean() / m.std(ddof=1)
p_vuong, p_clarke = 2 * stats.norm.sf(abs(Z)), stats.binomtest(wins, n).pvalue

assert np.isclose(p_vuong, tc.copulas.vuong(vine, t_copula).pvalue)
assert np.isclose(p_clarke, tc.copulas.clarke(vine, t_copula).pvalue)

# %% tags=["hide-input"]
with panels(height=2.5) as (figure, (ax,)):
    ax.plot(four.index, m.cumsum())
    ax.axhline(0, color=MUTED, linewidth=0.8)
    ax.set(ylabel="cumulative advantage")
show(figure, "The vine's log-likelihood minus the t copula's, added up day by day.")

# %% tags=["remove-cell"]
assert Z > 2 and wins < n / 2 and p_clarke < 0.05
assert m[m > 0].mean() > -1.2 * m[m < 0].mean()
quote(V=f"{Z:.1f}", p_vuong=p_value(p_vuong), p_clarke=p_value(p_clarke))
quote(wins=wins, n=n, win=f"{m[m > 0].mean():.2f}", defeat=f"{-m[m < 0].mean():.2f}")

# %% [markdown]
# The two tests disagree, and both are significant. Vuong's statistic is {glue:text}`V` in favour of the vine (p-value
# {glue:text}`p_vuong`). But the vine wins on only {glue:text}`wins` of {glue:text}`n` days, so Clarke's test favours
# the t copula (p-value {glue:text}`p_clarke`). There is no contradiction. The vine gains {glue:text}`win` on an average
# winning day and loses {glue:text}`defeat` on an average losing one. A risk manager should care how badly a model fails
# as well as how often, and only Vuong's test counts that.
#
# Both tests assume independent days, and two models that were named in advance. We chose the vine's trees and families
# on the same data, which flatters it in a way that counting parameters does not fully correct. The cleanest comparison
# is out of sample: select and fit on the first half, and score the second.

# %%
early, late = four.iloc[: n // 2], four.iloc[n // 2 :]
scores = [model.fit(early).logpdf(late) for model in (vine.spec, Student())]
held_out = tc.copulas.vuong(*scores)

# %% tags=["remove-cell"]
assert held_out.statistic > 1.96
quote(held_gain=f"{scores[0].sum() - scores[1].sum():.0f}")
quote(held_V=f"{held_out.statistic:.1f}")

# %% [markdown]
# The vine keeps a lead of {glue:text}`held_gain` in log-likelihood, with $Z$ = {glue:text}`held_V`. Only the copulas
# are out of sample here, since the margins and the ranks used all the days.
#
# ## Summary
#
# <!-- slide: Summary
# - DCC updates ... variance [.] It follows slow ...
# - With h-functions ...
# - A vine's trees ... assumption.
# - AIC and BIC rank ...
# - A model that was ...
# -->
#
# - DCC updates a correlation matrix as GARCH updates a variance, with two parameters for any number of assets. It
#   follows slow changes well and sudden ones late. As a copula, it leaves each asset its own margin.
# - An h-function removes what one uniform says about another. With h-functions, a copula density factorises into pair
#   copulas, each of which can have its own family.
# - A vine's trees record the factorisation. They are chosen greedily and estimated one at a time, under the simplifying
#   assumption.
# - AIC and BIC rank models, and the tests of Vuong and Clarke ask whether a lead is more than luck. A model that was
#   selected from many should be judged on fresh data.
#
# Three of the papers use these models: DCC copulas for {doc}`European banks <../papers/dcc_europe>`, and vines for
# {doc}`Middle Eastern and North African indices <../papers/cvine_mena>` and {doc}`British banks
# <../papers/bayes_vine_uk>`. The next chapter, {doc}`bayes_regimes`, returns to the margins.
#
# ## Further reading
#
# {cite:t}`engle2002` introduces DCC. {cite:t}`aielli2013` shows that the sample covariance is not quite the right
# target $\bar Q$, and proposes a correction. {cite:t}`aas2009` give the algorithms for C- and D-vines, and
# {cite:t}`dissmann2013` those for R-vines. {cite:t}`czado2019` is a textbook on vines.
#
# ## Exercises
#
# ```{exercise} One step of DCC
# :label: dependence-step
#
# Let $a = 0.05$ and $b = 0.9$. Today both $Q_t$ and $\bar Q$ have a unit diagonal and 0.3 off it. Find tomorrow's
# correlation if today's shocks are (a) $(-3, -3)$, (b) $(3, 3)$ and (c) $(-3, 0)$.
# ```
#
# ```{solution-start} dependence-step
# :class: dropdown
# ```
#
# Since $Q_t = \bar Q$, tomorrow's matrix is $0.95\,\bar Q + 0.05\,x x'$. In (a) each diagonal element is
# $0.95 + 0.45 = 1.4$ and the other is $0.285 + 0.45 = 0.735$, so the correlation is $0.735 / 1.4 = 0.525$. Case (b) has
# the same products and the same answer: the model cannot tell a crash from a rally.
#
# In (c) the diagonal is 1.4 and 0.95, and the other element is 0.285. The correlation falls to
# $0.285 / \sqrt{1.33} = 0.247$. A large move that the other asset ignores is evidence against correlation.
#
# ```{solution-end}
# ```
#
# ```{exercise} Clayton's h-function
# :label: dependence-clayton
#
# Clayton's copula is $C(u, v) = (u^{-\theta} + v^{-\theta} - 1)^{-1/\theta}$. Derive $h(u \mid v)$, and solve
# $h(u \mid v) = w$ for $u$. With $\theta = 2$, find the median of $U$ given $V = 0.01$ and given $V = 0.99$. Then use
# your formula to draw from the copula, and check the draws by fitting it.
# ```

# %% [raw] tags=["starter"]
# def clayton_quantile(w, v, theta):
#     """The u that solves h(u | v) = w."""
#     return ...
#
#
# clayton_medians = [clayton_quantile(0.5, v, 2) for v in (0.01, 0.99)]
# fitted_theta = ...  # from 5,000 draws or more, with any seed

# %% [raw] tags=["check"]
# [clayton_medians]
# solution = "medians"
# near = [0.01305, 0.7905]
# within = [0.0003, 0.002]
# mistake = "undo_clayton(np.array([0.01, 0.99]), 0.5, 2)"
# hint = "Differentiate in v, the variable that is given, and put your u back into h to test it."
#
# [fitted_theta]
# solution = "found"
# near = 2
# within = 0.18
# hint = "Draw independent uniforms v and w, and fit the copula to the pairs (u, v)."

# %% [markdown]
# ```{solution-start} dependence-clayton
# :class: dropdown
# ```
#
# Differentiating in $v$ gives $h = v^{-\theta - 1} (u^{-\theta} + v^{-\theta} - 1)^{-1 - 1/\theta}$, which is
# $[1 + v^\theta (u^{-\theta} - 1)]^{-(1 + \theta)/\theta}$. Setting this equal to $w$ gives
# $u = [1 + v^{-\theta}(w^{-\theta/(1 + \theta)} - 1)]^{-1/\theta}$. The median has $w = 1/2$.


# %%
def undo_clayton(w, v, theta):
    return (1 + v**-theta * (w ** (-theta / (1 + theta)) - 1)) ** (-1 / theta)


medians = undo_clayton(0.5, np.array([0.01, 0.99]), 2)
v, w = np.random.default_rng(2).random((2, 20_000))
drawn = np.column_stack([undo_clayton(w, v, 2), v])
found = Clayton().fit(drawn).params["theta"]
print(f"medians {medians[0]:.3f} and {medians[1]:.3f}; estimated θ {found:.2f}")

# %% tags=["remove-cell"]
assert np.allclose(medians, [0.013, 0.79], atol=0.002) and abs(found - 2) < 0.08

# %% [markdown]
# The fit recovers $\theta$. When one asset is at its 1% quantile, the other's median is almost as extreme. When one is
# at its 99% quantile, the other's median is only at 79%. That is lower tail dependence without upper.
#
# ```{solution-end}
# ```
#
# ```{exercise} A Gaussian vine is a Gaussian copula
# :label: dependence-partial
#
# In a vine of three Gaussian pairs, show that the correlation of the normal quantiles of assets 2 and 3 is
# $\rho_{23} = \rho_{12}\rho_{13} + \rho_{23|1}\sqrt{(1 - \rho_{12}^2)(1 - \rho_{13}^2)}$. If $\rho_{12} = 0.9$ and
# $\rho_{13} = -0.8$, what values can $\rho_{23}$ take? Why are a vine's parameters easier to estimate one at a time
# than the elements of a correlation matrix?
# ```
#
# ```{solution-start} dependence-partial
# :class: dropdown
# ```
#
# By {eq}`dependence-gaussian-h`, the normal quantile of asset $j$ is
# $x_j = \rho_{1j} x_1 + \sqrt{1 - \rho_{1j}^2}\,e_j$, where $e_j = \Phi^{-1}(u_{j|1})$ is standard normal and
# independent of $x_1$. The second tree makes $e_2$ and $e_3$ jointly normal with correlation $\rho_{23|1}$. So the
# $x_j$ are jointly normal, and $E[x_2 x_3]$ is the formula.
#
# With these numbers $\rho_{23} = -0.72 + 0.26\,\rho_{23|1}$, which lies between $-0.98$ and $-0.46$. The elements of a
# correlation matrix thus restrict one another. A vine's parameters do not: each can be anywhere between $-1$ and 1, so
# each can be estimated by itself.
#
# ```{solution-end}
# ```
#
# ```{exercise} Do falls raise the correlation more?
# :label: dependence-asymmetric
#
# The asymmetric DCC adds $g\,(x^-_{t-1} x^{-\prime}_{t-1} - \bar N)$ to {eq}`dependence-dcc`, where $x^-$ is
# $\min(x, 0)$ and $\bar N$ is its sample covariance. Fit it to shares and oil with `Dcc(asymmetric=True)`. Do AIC and
# BIC want the extra parameter?
# ```

# %% [raw] tags=["starter"]
# # Fit the uniforms `u`. The symmetric fit is `dynamic`.
# asymmetry = ...  # the estimate of g
# wanted_by = [..., ...]  # True or False, for AIC and then for BIC

# %% [raw] tags=["check"]
# [asymmetry]
# solution = 'tilted.params["g"]'
# near = 0.0053
# within = 0.001
# mistake = 'tilted.params["a"]'
# hint = "It is among the `params` of the fit."
#
# [wanted_by]
# solution = "[tilted.aic < dynamic.aic, tilted.bic < dynamic.bic]"
# equals = [true, false]
# hint = "A criterion wants the parameter if its value falls."

# %% [markdown]
# ```{solution-start} dependence-asymmetric
# :class: dropdown
# ```

# %%
tilted = Dcc(asymmetric=True).fit(u)
print(f"g = {tilted.params['g']:.4f}")
rows = {"symmetric": dynamic, "asymmetric": tilted}
rows = {name: [fit.loglik, fit.aic, fit.bic] for name, fit in rows.items()}
table(pd.DataFrame(rows, ["log-likelihood", "AIC", "BIC"]).T, ".1f")

# %% tags=["remove-cell"]
assert tilted.params["g"] > 0 and tilted.aic < dynamic.aic and tilted.bic > dynamic.bic
assert round(np.log(len(u)) / 2, 1) == 4.3

# %% [markdown]
# The estimate of $g$ is positive, but the criteria disagree. AIC accepts a parameter that adds more than 1 to the
# log-likelihood. With this many days BIC asks for $\tfrac12 \log n = 4.3$, and the gain lies between the two.
#
# So close a verdict can turn on a detail. A covariance subtracts the mean of $x^-$, which is not zero, so the added
# term is positive on average and shifts the long-run level of $Q_t$. If $\bar N$ is instead the plain mean of
# $x^- x^{-\prime}$, the term averages zero. We fit that version by hand, keeping the same $\nu$.

# %% tags=["hide-input"]
nu = tilted.params["nu"]
y = stats.t.ppf(u, nu)
x = y * np.sqrt((nu - 2) / nu)
falls, margin_part = np.minimum(x, 0), stats.t.logpdf(y, nu).sum()


def lagged_products(x):
    return np.insert(x[:-1, :, None] * x[:-1, None, :], 0, 0, axis=0)


def asymmetric_loglik(a, b, g, N):
    news = a * lagged_products(x) + g * (lagged_products(falls) - N)
    target = np.cov(x.T)
    Q = target + signal.lfilter([1], [1, -b], news - a * target, axis=0)
    if a + b >= 1 or Q[:, 0, 0].min() <= 0 or np.linalg.det(Q).min() <= 0:
        return -np.inf
    rho = Q[:, 0, 1] / np.sqrt(Q[:, 0, 0] * Q[:, 1, 1])
    distance = ((y**2).sum(axis=1) - 2 * rho * y.prod(axis=1)) / (1 - rho**2)
    joint = -np.log(2 * np.pi * np.sqrt(1 - rho**2))
    return np.sum(joint - (nu + 2) / 2 * np.log1p(distance / nu)) - margin_part


start = tilted.params[["a", "b", "g"]].to_numpy()
assert np.isclose(asymmetric_loglik(*start, np.cov(falls.T)), tilted.loglik)

plain_mean = falls.T @ falls / len(falls)
best = optimize.minimize(
    lambda point: -asymmetric_loglik(*point, plain_mean), start, method="Nelder-Mead"
)
extra = -best.fun - dynamic.loglik
print(f"g = {best.x[2]:.4f}, and the log-likelihood gains {extra:.1f}")

# %% tags=["remove-cell"]
assert best.x[2] > 0 and np.log(len(u)) / 2 < extra < 8

# %% [markdown]
# Now the gain just passes BIC's mark too. There is some evidence for asymmetry, but it is far weaker than the evidence
# that the correlation moves.
#
# ```{solution-end}
# ```
#
# ```{exercise} Shape or time?
# :label: dependence-currencies
#
# `tc.datasets.load("ecb_rates")` holds the log returns of four euro exchange rates. Take 2005 to 2010, and fit
# Clayton's copula, the t copula, a D-vine selected by AIC and the DCC copula to the ranks of their residuals. Which
# gains more over the t copula: a family for each pair, or correlations that move? In counting the DCC copula's
# parameters, include the six correlations in $\bar Q$, which its `params` leave out.
# ```

# %% [raw] tags=["starter"]
# # For Clayton's copula, the t copula, the D-vine and the DCC copula, in that order.
# # Cut the returns to those years first, and then filter them with `residuals`.
# currency_logliks = [..., ..., ..., ...]
# dcc_bic = ...

# %% [raw] tags=["check"]
# [currency_logliks]
# solution = 'found["log-likelihood"]'
# near = [160, 556, 569, 706]
# within = 5
# hint = "Fit each copula to the pseudo-observations of the residuals."
#
# [dcc_bic]
# solution = 'found.loc["DCC", "BIC"]'
# near = -1347
# within = 10
# mistake = 'found.loc["DCC", "BIC"] - 6 * np.log(len(euro))'
# hint = "Have you counted the six correlations?"

# %% [markdown]
# ```{solution-start} dependence-currencies
# :class: dropdown
# ```

# %%
euro = residuals(tc.datasets.load("ecb_rates").loc["2005":"2010"])
models = {"Clayton": Clayton(), "t": Student()}
models |= {"D-vine": Vine("d"), "DCC": Dcc()}
rows = {}
for name, model in models.items():
    fit = model.fit(tc.copulas.pseudo_observations(euro))
    k = len(fit.params) + 6 * (name == "DCC")
    rows[name] = [fit.loglik, k, k * np.log(len(euro)) - 2 * fit.loglik]
found = pd.DataFrame(rows, ["log-likelihood", "parameters", "BIC"]).T
table(found, ",.0f")

# %% tags=["remove-cell"]
gain = found["log-likelihood"] - found.loc["t", "log-likelihood"]
assert gain["DCC"] > 5 * gain["D-vine"] > 0 > gain["Clayton"] + 200
assert found["BIC"].idxmin() == "DCC"
assert found.loc["D-vine", "BIC"] > found.loc["t", "BIC"]

# %% [markdown]
# Clayton's copula is far behind, since one parameter cannot describe six different pairs. The vine gains a little
# log-likelihood over the t copula, but too little for BIC to accept its extra parameters. The DCC copula gains many
# times as much, and has by far the lowest BIC. For these currencies, how the dependence changes over time matters more
# than its exact shape.
#
# ```{solution-end}
# ```
#
# ```{exercise} How much does selection flatter?
# :label: dependence-flatter
#
# Let the t copula of the four series, `t_copula`, be the truth. Draw 250 days from it, and fit both a t copula and a
# C-vine selected by AIC. Compare their log-likelihoods per day on those days, and on 2,000 fresh ones. Repeat ten
# times.
# ```

# %% [raw] tags=["starter"]
# # The vine's log-likelihood per day less the t copula's, averaged over the ten samples.
# # Any seeds will do.
# lead_in_sample = ...
# lead_out_of_sample = ...

# %% [raw] tags=["check"]
# [lead_in_sample]
# solution = 'leads["in sample"].mean()'
# between = [0, 0.035]
# mistake = '250 * leads["in sample"].mean()'
# hint = "A fitted copula's `logpdf` has a value for each day. Take their mean, not their sum."
#
# [lead_out_of_sample]
# solution = 'leads["out of sample"].mean()'
# between = [-0.065, -0.008]
# hint = "Score the fresh days with the fits to the first 250. Do not fit again."

# %% [markdown]
# ```{solution-start} dependence-flatter
# :class: dropdown
# ```

# %%
leads = []
for seed in range(10):
    seen, fresh = np.split(t_copula.sample(2250, seed), [250])
    one, other = Vine("c").fit(seen), Student().fit(seen)
    gaps = [one.logpdf(x) - other.logpdf(x) for x in (seen, fresh)]
    leads.append([gap.mean() for gap in gaps])
leads = pd.DataFrame(leads, columns=["in sample", "out of sample"])
summary = {"vine's mean lead": leads.mean(), "times ahead": (leads > 0).sum()}
table(pd.DataFrame(summary))

# %% tags=["remove-cell"]
assert leads["in sample"].mean() > 0 > leads["out of sample"].mean()
assert (leads > 0).sum().iloc[0] > 5 and (leads > 0).sum().iloc[1] < 3

# %% [markdown]
# In sample the vine tends to beat the true family, because on each of six edges it picks whatever best fits the noise.
# Out of sample it loses. A small lead in sample is therefore no evidence for a vine.
#
# ```{solution-end}
# ```
