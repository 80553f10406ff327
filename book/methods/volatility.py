# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Volatility
#
# <!-- slide: Will tomorrow be a dangerous day?
# figure: a band of two standard
# - The VIX index is ... month, as implied by [option prices]
# > The band says ... size. [Can] we build such ... alone [?]
# -->
#
# Can we tell tonight whether tomorrow will be a dangerous day?
#
# Option traders think so. The VIX index is the standard deviation of the S&P 500's return over the coming month, as
# implied by the prices that they pay. The figure turns each evening's VIX into a band for the next day's return.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from arch.data import sp500, vix, wti
from scipy import optimize, stats

import tailcast as tc
from tailcast.margins import Ewma, Garch, HansenSkewT, SkewT
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import p_value, table

# %%
returns = tc.log_returns(sp500.load()["Adj Close"])
r = 100 * returns  # in percent, which keeps the parameters readable

# %% tags=["hide-input"]
# The VIX is quoted for a year, which has about 252 trading days.
implied = (vix.load()["vix"].dropna() / np.sqrt(252)).shift().reindex(r.index).dropna()
with panels() as (figure, (ax,)):
    ax.fill_between(implied.index, -2 * implied, 2 * implied, alpha=0.25, linewidth=0)
    ax.plot(r[implied.index], color="black", linewidth=0.5)
    ax.set(ylabel="daily log return, %")
show(figure, "The S&P 500, and a band of two standard deviations from the VIX.")

# %% [markdown]
# The band says nothing of the direction of a move, and a good deal about its size. Most portfolios have no VIX, so in
# this chapter we build such a band from past returns alone. It will repair
# {doc}`historical simulation <losses>`, and give us the method that this book's more elaborate models struggle to beat.
#
# ## Scale and shape
#
# <!-- slide: A return has a changing scale and a fixed shape
# equation: volatility-model
# - The conditional mean ...
# - The surprise ...
# - The innovations ...
# > the scale of the return ...
# -->
#
# <!-- slide: VaR follows from the innovation's quantile
# - The loss $1 - e^{r_t}$ ...
# - Value-at-Risk (VaR) ... $q = 1 - p$ [] comes from ...
# equation: volatility-var
# > We need three ...
# -->
#
# We split the log return of day $t$ into what is known the evening before and what is not:
#
# $$
# r_t = \mu_t + \varepsilon_t, \qquad \varepsilon_t = \sigma_t z_t .
# $$ (volatility-model)
#
# The *conditional mean* $\mu_t$ and the *volatility* $\sigma_t$ are the return's mean and standard deviation given
# the earlier returns. The surprise $\varepsilon_t$ is the *shock*. The *innovations* $z_t$ are independent, and share
# one distribution function $F$ with mean 0 and variance 1. So the scale of the return changes daily, while its shape
# never does.
#
# The loss $1 - e^{r_t}$ is large when $z_t$ is low. Value-at-Risk (VaR) at the level $q = 1 - p$ therefore comes from
# the $p$-quantile of the innovation:
#
# $$
# \text{VaR}_t = 1 - \exp\left(\mu_t + \sigma_t F^{-1}(p)\right) \approx -\mu_t - \sigma_t F^{-1}(p) .
# $$ (volatility-var)
#
# We need three ingredients: $\sigma_t$, which matters most, then $F$, and last $\mu_t$.
#
# ## A moving average of squares
#
# <!-- slide: EWMA lets recent days count most
# - With a mean of zero ...
# - The exponentially weighted ...
# equation: volatility-ewma
# - J.P. Morgan's ...
# -->
#
# <!-- slide: EWMA is quick, but expects no return to calm
# code: def ewma_volatility
# - EWMA reacts ...
# - the variance expected for ...
# > EWMA believes ... for ever
# -->
#
# With a mean of zero, $r_t^2$ is an unbiased but very noisy measurement of $\sigma_t^2$. Averaging reduces the noise,
# and recent days should count most. The *exponentially weighted moving average* (EWMA) shrinks the weight by a factor
# $\lambda$ for each day of age:
#
# $$
# \sigma_t^2 = (1 - \lambda) \sum_{k \ge 1} \lambda^{k-1} r_{t-k}^2
# = (1 - \lambda)\, r_{t-1}^2 + \lambda\, \sigma_{t-1}^2 .
# $$ (volatility-ewma)
#
# The second form follows by taking the first term out of the sum. J.P. Morgan's RiskMetrics system made
# $\lambda = 0.94$ the custom, which halves a day's weight in about eleven days. We start the recursion at the mean
# square, a choice that is soon forgotten.


# %%
def ewma_volatility(r, decay=0.94):
    """The volatility of each day, and of the day after the last."""
    variance = [np.mean(r**2)]
    for value in r:
        variance.append((1 - decay) * value**2 + decay * variance[-1])
    return np.sqrt(variance)


ewma = ewma_volatility(r)[:-1]
assert np.allclose(r / ewma, Ewma().fit(r).innovations)

# %% [markdown]
# EWMA reacts in a day and has nothing to estimate. But take expectations in {eq}`volatility-ewma`, and you find that
# the variance expected for every future day equals tomorrow's. EWMA believes that a panic will last for ever, whereas
# every spike in our figure dies away.
#
# ## GARCH and GJR
#
# <!-- slide: GARCH adds a long-run level, and GJR adds leverage
# - To pull the variance ...
# equation: volatility-gjr
# - The indicator ...
# - $\alpha$ is the reaction ...
# - the GARCH model of ... (1986) [has $\gamma = 0$.] Glosten ... leverage effect [, which gives] GJR
# -->
#
# <!-- slide: The variance returns to its long-run level
# - If $F$ is symmetric, [] $\psi = \alpha + \gamma/2 + \beta$ ...
# - If $\psi < 1$, [the long-run variance is] $\bar\sigma^2 = \omega / (1 - \psi)$ [, and $h$ days ahead]
# equation: volatility-reversion
# - The gap to the long-run ...
# - EWMA is the limiting ...
# -->
#
# To pull the variance back to a normal level, add a constant $\omega > 0$ and free the two weights. The result is the
# *GARCH* model of {cite:t}`bollerslev1986`, which generalises the ARCH model of {cite:t}`engle1982`. ARCH stands for
# autoregressive conditional heteroscedasticity: a variance that depends on the past. {cite:t}`glosten1993` add a term
# for the leverage effect, which gives the model known by their initials, *GJR*:
#
# $$
# \sigma_t^2 = \omega + \bigl(\alpha + \gamma\, 1[\varepsilon_{t-1} < 0]\bigr)\, \varepsilon_{t-1}^2
# + \beta\, \sigma_{t-1}^2 .
# $$ (volatility-gjr)
#
# The indicator $1[\cdot]$ is 1 after a negative shock and 0 otherwise. So $\alpha$ is the reaction to a rise,
# $\alpha + \gamma$ the reaction to a fall, and $\beta$ the memory. None of these three may be negative, although
# $\gamma$ itself may. Plain GARCH has $\gamma = 0$, and papers call it GARCH(1,1) because it uses one lag of each term.
#
# What does the model expect further ahead? Substitute $\varepsilon_t = \sigma_t z_t$, and recall that $z_t$ is
# independent of $\sigma_t$. If $F$ is symmetric, negative innovations supply half of the variance, so
# $E[\sigma_{t+1}^2] = \omega + \psi E[\sigma_t^2]$, where $\psi = \alpha + \gamma/2 + \beta$ is the *persistence*. If
# $\psi < 1$, this recursion has the fixed point $\bar\sigma^2 = \omega / (1 - \psi)$, the *long-run variance*.
# Subtracting it and iterating $h$ times gives
#
# $$
# E\left[\sigma_{t+h}^2 \mid \sigma_t\right] = \bar\sigma^2 + \psi^h \left(\sigma_t^2 - \bar\sigma^2\right).
# $$ (volatility-reversion)
#
# The gap to the long-run variance halves in $\log 0.5 / \log \psi$ days, its *half-life*. EWMA is the limiting case
# with $\omega = 0$ and $\psi = 1$.
#
# ### The likelihood
#
# <!-- slide: The likelihood is a product of one-day densities
# - [The joint density is] the product of each day's ...
# - If $z_t$ has the density $f$, [] the log-likelihood of ...
# equation: volatility-likelihood
# - The first term punishes ...
# -->
#
# <!-- slide: The model and its likelihood take ten lines
# code: def gjr_volatility ... def loglik
# - We maximise ...
# -->
#
# <!-- slide: In the S&P 500, only falls raise the volatility
# table: standard error
# beside
# - The estimate of $\alpha$ ... zero
# - The persistence is # [, which gives] a half-life ...
# - [The long-run] level is a volatility ...
# > A normal $f$ is surely ... grows [:] quasi-maximum likelihood
# -->
#
# <!-- slide: Filtering removes the clusters
# figure: After filtering
# - Dividing each shock ... filtering [:] $\hat z_t = \hat\varepsilon_t / \hat\sigma_t$
# -->
#
# Returns are dependent, so their joint density is not the product of their separate densities. It is, however, the
# product of each day's density *given the days before*. Given those days, $\mu_t$ and $\sigma_t$ are known numbers. If
# $z_t$ has the density $f$, then $r_t$ has the density $f(\varepsilon_t / \sigma_t) / \sigma_t$, and the log-likelihood
# of $n$ days is
#
# $$
# \ell = \sum_{t=1}^n \left[\log f\!\left(\frac{\varepsilon_t}{\sigma_t}\right) - \log \sigma_t\right].
# $$ (volatility-likelihood)
#
# The first term punishes a volatility that was too small for the day's shock, and the second punishes a large one. We
# maximise $\ell$ numerically, for now with a constant mean $\mu$ and a normal $f$. The package adds the lag to a
# parameter's name, so that $\alpha$ is `alpha1`.


# %%
def gjr_volatility(shocks, omega, alpha, gamma, beta):
    """The volatility of each day, and of the day after the last."""
    variance = [np.mean(shocks**2)]
    for e in shocks.tolist():
        variance.append(omega + (alpha + gamma * (e < 0)) * e**2 + beta * variance[-1])
    return np.sqrt(variance)


def loglik(shocks, variance_params, logpdf=stats.norm.logpdf):
    sigma = gjr_volatility(shocks, *variance_params)[:-1]
    return np.sum(logpdf(shocks / sigma) - np.log(sigma))


best = optimize.minimize(
    lambda theta: -loglik(r.to_numpy() - theta[0], theta[1:]) / len(r),
    x0=[0, 0.05, 0.05, 0.1, 0.85],  # mu, omega, alpha, gamma, beta
    bounds=[(-1, 1), (1e-6, 1), (0, 1), (0, 1), (0, 1)],
    method="SLSQP",
    tol=1e-10,
)

gjr = Garch(leverage=True).fit(r)
assert np.allclose(best.x, gjr.params, atol=1e-3)
estimates = {"by hand": best.x, "package": gjr.params, "standard error": gjr.std_errors}
table(pd.DataFrame(estimates), "z.3f")

# %% tags=["remove-cell"]
long_run = np.sqrt(gjr.params["omega"] / (1 - gjr.persistence))
quote(
    persistence=f"{gjr.persistence:.3f}",
    half_life=f"{np.log(0.5) / np.log(gjr.persistence):.0f}",
    long_run=f"{long_run:.1f}%",
    return_kurtosis=f"{r.kurt():.1f}",
    residual_kurtosis=f"{gjr.residuals.kurt():.1f}",
    below=int((gjr.residuals < stats.norm.ppf(0.01)).sum()),
    above=int((gjr.residuals > stats.norm.ppf(0.99)).sum()),
    each_side=f"{0.01 * len(r):.0f}",
)
assert gjr.params["alpha1"] < 1e-4
assert gjr.params["gamma1"] > 4 * gjr.std_errors["gamma1"]

# %% [markdown]
# The estimate of $\alpha$ is on its bound of zero: in this index, only falls raise the volatility. The persistence is
# {glue:text}`persistence`, so the variance returns to its long-run level with a half-life of {glue:text}`half_life`
# days. That level is a volatility of {glue:text}`long_run` a day.
#
# A normal $f$ is surely wrong. Yet if the equations for $\mu_t$ and $\sigma_t$ are right, the estimates still tend to
# the true values as the sample grows. The reason is that, with a normal $f$, the derivative of each day's term with
# respect to a variance parameter is proportional to $z_t^2 - 1$, which has mean zero whatever the true shape.
# Estimation with such a stand-in density is called *quasi-maximum likelihood*. The usual standard errors do rely on
# $f$, so the package reports *robust* ones, which do not. Even those are only a rough guide for a parameter on its
# bound.
#
# Dividing each shock by its fitted volatility is called *filtering*. It gives the *standardised residuals*
# $\hat z_t = \hat\varepsilon_t / \hat\sigma_t$, our estimates of the innovations.

# %% tags=["hide-input"]
with panels(2, 1, 4.2, sharex=True) as (figure, (top, bottom)):
    top.plot(r, color=MUTED, linewidth=0.4)
    for side in (-2, 2):
        top.plot(side * gjr.volatility, color=COLOURS[0], linewidth=0.7)
    top.set(title="Returns, and twice the GJR volatility", ylabel="%")
    bottom.plot(gjr.residuals, color=MUTED, linewidth=0.4)
    bottom.set(title="Standardised residuals", ylabel="standard deviations")
show(figure, "After filtering, 2008 looks like any other year. Downward spikes remain.")

# %% [markdown]
# ## The shape of the innovations
#
# <!-- slide: The residuals are still heavy-tailed and lopsided
# - Filtering cuts ... to #
# - A normal distribution expects ... and #.
# > We need a density ...
# -->
#
# <!-- slide: Student's t has heavy tails
# - Student's t has tails ... they are
# - Its variance is $\nu / (\nu - 2)$ ...
# equation: volatility-t
# - $g$ is the rescaled ...
# > Forgetting ...
# -->
#
# <!-- slide: The skewed t stretches the two halves unequally
# - The skewed t of ...
# equation: volatility-skewed-t
# - [The constants $a$ and $b$ give] the stretched variable [mean 0 and variance 1]
# - A negative $\kappa$ ...
# > When a paper reports ... means [.] Fernández ... (1998) [use $\zeta$,] with $\zeta^2 = (1 + \kappa) / (1 - \kappa)$
# -->
#
# Filtering cuts the excess kurtosis from {glue:text}`return_kurtosis` to {glue:text}`residual_kurtosis`, so changing
# volatility explains much of the heavy tails. It does not explain all. A normal distribution expects
# {glue:text}`each_side` residuals below $-2.33$ and as many above $2.33$. We find {glue:text}`below` and
# {glue:text}`above`. We need a density that is both heavy-tailed and lopsided.
#
# **Student's t** has tails that fall like a power, and the fewer its *degrees of freedom* $\nu$, the heavier they are.
# Its variance is $\nu / (\nu - 2)$, so we require $\nu > 2$ and rescale it to variance 1:
#
# $$
# g(y) = \frac{\Gamma\bigl((\nu + 1)/2\bigr)}{\Gamma(\nu/2) \sqrt{\pi (\nu - 2)}}
# \left(1 + \frac{y^2}{\nu - 2}\right)^{-(\nu + 1)/2} .
# $$ (volatility-t)
#
# Here $g$ is the rescaled density, and $\Gamma$ is the gamma function. Forgetting to rescale inflates a VaR by 29% when
# $\nu = 5$.
#
# **The skewed t** of {cite:t}`hansen1994` cuts $g$ at its peak, and stretches the left half by $1 - \kappa$ and the
# right half by $1 + \kappa$, for a *skew* $\kappa$ between $-1$ and 1. The halves still meet, and their areas
# $(1 - \kappa)/2$ and $(1 + \kappa)/2$ still sum to one. A negative $\kappa$ lengthens the left tail. Integrating each
# half separately gives the stretched variable the mean $a = 4 \kappa\, g(0) (\nu - 2) / (\nu - 1)$ and the variance
# $b^2 = 1 + 3\kappa^2 - a^2$. We subtract $a$ and divide by $b$ to get an innovation, whose density is
#
# $$
# f(z) = b\; g\!\left(\frac{a + bz}{1 + \kappa \operatorname{sign}(a + bz)}\right).
# $$ (volatility-skewed-t)
#
# **A second skewed t**, that of {cite:t}`fernandez1998`, stretches the left half by $1/\zeta$ and the right by
# $\zeta$, so that $\zeta = 1$ is symmetric. Standardising removes any common scale, and leaves only the ratio of the
# two stretches. The two distributions are therefore *the same*, with $\zeta^2 = (1 + \kappa) / (1 - \kappa)$. When a
# paper reports a skew, check which one it means: $\zeta = 0.9$ leans a little to the left, whereas $\kappa = 0.9$ leans
# far to the right. The package calls them `"skew-t"` and `"hansen-skew-t"`.


# %%
def skewed_t_logpdf(z, nu, kappa):
    g = stats.t(nu, scale=np.sqrt((nu - 2) / nu))
    a = 4 * kappa * g.pdf(0) * (nu - 2) / (nu - 1)
    b = np.sqrt(1 + 3 * kappa**2 - a**2)
    y = a + b * z
    return np.log(b) + g.logpdf(y / (1 + kappa * np.sign(y)))


grid = np.linspace(-6, 6, 241)
by_hand = skewed_t_logpdf(grid, nu=5, kappa=-0.2)
assert np.allclose(by_hand, HansenSkewT(5, -0.2).logpdf(grid))
assert np.allclose(by_hand, SkewT(5, np.sqrt(0.8 / 1.2)).logpdf(grid))

# %% [markdown]
# ## The mean
#
# <!-- slide: An ARMA mean allows for slight autocorrelation
# - [The] autoregressive (AR) term ... return, and [the] moving-average ...
# equation: volatility-arma
# - If $\theta = -\phi$ exactly, [the model] gives a constant ...
# - the data can hardly ...
# -->
#
# <!-- slide: Which additions earn their place?
# - we compare models by ... $\text{BIC} = -2\ell + k \log n$ [, for] $k$ parameters. ... better.
# table: GARCH, normal
# > Leverage and heavy tails ...
# -->
#
# <!-- slide: The skewed t comes closest in both tails
# figure: too thin on the left
# -->
#
# Returns are slightly autocorrelated, and several of our papers allow for it with an *ARMA(1,1)* mean. Its
# autoregressive (AR) term responds to yesterday's return, and its moving-average (MA) term to yesterday's shock:
#
# $$
# \mu_t = \mu + \phi\, (r_{t-1} - \mu) + \theta\, \varepsilon_{t-1} .
# $$ (volatility-arma)
#
# This only changes how we compute the shocks. With it, our few functions reproduce the likelihood of the package's
# richest GARCH model.


# %%
def arma_shocks(r, mu, phi, theta):
    centred = np.asarray(r) - mu
    shocks = centred.copy()
    for t in range(1, len(r)):
        shocks[t] -= phi * centred[t - 1] + theta * shocks[t - 1]
    return shocks


full = Garch(ar=1, ma=1, leverage=True, dist="hansen-skew-t").fit(r)
mu, phi, theta, *variance_params, nu, kappa = full.params

shocks = arma_shocks(r, mu, phi, theta)
by_hand = loglik(shocks, variance_params, lambda z: skewed_t_logpdf(z, nu, kappa))
assert np.isclose(by_hand, full.loglik)

# %% [markdown]
# Which of these additions earn their place? An extra parameter can only raise the likelihood, so we compare models by
# the *Bayesian information criterion*, $\text{BIC} = -2\ell + k \log n$, which adds a penalty for each of the $k$
# parameters. Lower is better. Akaike's criterion, AIC, has the milder penalty $2k$. In the table, `skew` is $\kappa$,
# `ar1` is $\phi$ and `ma1` is $\theta$.

# %%
fits = {
    "GARCH, normal": Garch().fit(r),
    "GJR, normal": gjr,
    "GJR, t": Garch(leverage=True, dist="t").fit(r),
    "GJR, skewed t": Garch(leverage=True, dist="hansen-skew-t").fit(r),
    "ARMA-GJR, skewed t": full,
}
bic = pd.Series({name: fit.bic for name, fit in fits.items()})
params = pd.DataFrame({name: fit.params for name, fit in fits.items()}).T
shown = params[["gamma1", "nu", "skew", "ar1", "ma1"]].assign(BIC=bic)
table(shown, ".2f", {"BIC": ",.0f"})

# %% tags=["hide-input"]
with panels(1, 3, 3.0, sharey=True) as (figure, axes):
    for ax, name in zip(axes, list(fits)[1:4], strict=True):
        quantiles = fits[name].law.ppf((np.arange(len(r)) + 0.5) / len(r))
        ax.axline((0, 0), slope=1, color=MUTED)
        ax.plot(quantiles, np.sort(fits[name].residuals), ".", markersize=3)
        ax.set(title=name, xlabel="model quantile", xlim=(-7.5, 7.5))
    axes[0].set(ylabel="sorted residual")
show(
    figure,
    "The normal distribution is too thin on the left. The t is too heavy on the right. "
    "The skewed t comes closest on both sides.",
)

# %% tags=["remove-cell"]
steps = -bic.diff().to_numpy()[1:]
assert min(steps[:2]) > 4 * max(steps[2:])
assert steps[2] > steps[3] > 0
assert abs(phi + theta) < 0.1 < phi
assert np.isclose(full.bic, -2 * full.loglik + 9 * np.log(len(r)))

# %% [markdown]
# Leverage and heavy tails bring large gains, the skew a smaller one, and the mean the least. Notice that $\phi$ and
# $\theta$ nearly cancel. If $\theta = -\phi$ exactly, {eq}`volatility-arma` gives a constant mean whatever their size.
# So the data can hardly tell such pairs apart, and two programs may report very different estimates for much the same
# model.
#
# ## Checking the residuals
#
# <!-- slide: A right model leaves no pattern in its residuals
# - The Ljung-Box test [] looks at [the] first $m$ ... $\hat\rho_k$ [of $n$ residuals:]
# equation: volatility-ljung-box
# - Under independence [$Q$] is chi-squared with $m$ ...
# - Applied to the residuals ... volatility.
# - The ARCH-LM test [] regresses the [squared residual] on a constant ...
# -->
#
# <!-- slide: GJR removes the clustering, and ARMA the rest
# table: ARCH-LM p
# - The returns fail ...
# - [The three] tests say nothing about shape.
# - the Jarque-Bera test of normality [rejects] above 5.99 [.] The GJR residuals give #
# -->
#
# BIC ranks models, but the best may still be wrong. If a model is right, its residuals are close to independent. The
# *Ljung-Box* test {cite:p}`ljung1978` looks at their first $m$ autocorrelations $\hat\rho_k$. Under independence each
# is roughly normal, with mean zero and variance $(n - k) / (n (n + 2))$. So
#
# $$
# Q = n (n + 2) \sum_{k=1}^m \frac{\hat\rho_k^2}{n - k}
# $$ (volatility-ljung-box)
#
# is a sum of $m$ squared standard normals, which is chi-squared with $m$ degrees of freedom. Applied to the residuals,
# it tests the model of the mean. Applied to their squares, it tests the model of the volatility.
#
# The *ARCH-LM* test, Engle's Lagrange multiplier test, asks the second question by regression. It regresses the square
# on a constant and its own last $m$ values. If nothing is predictable, the number of rows times $R^2$, the share of
# variance explained, has the same chi-squared distribution.


# %%
def ljung_box(x, m=10):
    x, n, lags = np.asarray(x - x.mean()), len(x), np.arange(1, m + 1)
    rho = np.array([x[k:] @ x[:-k] for k in lags]) / (x @ x)
    return n * (n + 2) * np.sum(rho**2 / (n - lags))


def arch_lm(x, m=10):
    rows = np.lib.stride_tricks.sliding_window_view((x - x.mean()) ** 2, m + 1)
    past, today = np.column_stack([np.ones(len(rows)), rows[:, :-1]]), rows[:, -1]
    fitted = past @ np.linalg.lstsq(past, today)[0]
    return len(rows) * fitted.var() / today.var()


assert np.isclose(ljung_box(r), tc.diagnostics.ljung_box(r).statistic)
assert np.isclose(arch_lm(r), tc.diagnostics.arch_lm(r).statistic)

series = {
    "returns": r,
    "EWMA residuals": r / ewma,
    "GJR residuals": gjr.residuals,
    "ARMA-GJR residuals": full.residuals,
}
statistics = {k: [ljung_box(x), ljung_box(x**2), arch_lm(x)] for k, x in series.items()}
tests = ["Ljung-Box p", "Ljung-Box on squares p", "ARCH-LM p"]
pvalues = pd.DataFrame(statistics, tests).T.apply(stats.chi2(10).sf)
table(pvalues, p_value)

# %% tags=["remove-cell"]
rejected = (pvalues < 0.05).to_numpy().tolist()
assert rejected == [[True] * 3, [True] * 3, [True, False, False], [False] * 3]

# %% [markdown]
# The returns fail every test, and so do the EWMA residuals. GJR removes the clustering, and the ARMA mean removes the
# autocorrelation that is left. For a fitted model these p-values are approximate, since it was tuned to the same days.
# One huge outlier can also blind a test, as an exercise shows.
#
# These tests say nothing about shape. For that, papers report the *Jarque-Bera* test of normality. In a normal sample
# the skewness $S$ and the excess kurtosis $K$ have mean near zero, and variances of about $6/n$ and $24/n$. So
# $n (S^2/6 + K^2/24)$ is chi-squared with two degrees of freedom, and we reject at 5% above 5.99.

# %%
z = gjr.residuals
jarque_bera = len(z) * (stats.skew(z) ** 2 / 6 + stats.kurtosis(z) ** 2 / 24)
assert np.isclose(jarque_bera, tc.diagnostics.jarque_bera(z).statistic)

# %% tags=["remove-cell"]
quote(jarque_bera=f"{jarque_bera:,.0f}")
assert jarque_bera > 100

# %% [markdown]
# The GJR residuals give {glue:text}`jarque_bera`, which confirms what the quantile plot showed. The plot is the more
# useful of the two, because it also shows which tail is at fault.
#
# ## Filtered historical simulation
#
# <!-- slide: Filtered historical simulation (FHS) replays residuals
# - Fit a volatility model ... window
# - Filter: ...
# - Rescale each residual ... return [:]
# equation: volatility-fhs
# - Turn the scenarios ...
# > Each past shock ...
# -->
#
# <!-- slide: FHS widens the scenarios in a storm
# figure: The same 1,000 days
# - Plain historical simulation gave ... # [, and] FHS [] gave # [.] The loss was #
# -->
#
# <!-- slide: FHS comes closest to the expected count
# - [Exceptions of the 99% VaR, when] we forecast every day ...
# table: EWMA, normal
# > [FHS] spends a few parameters ...
# -->
#
# <!-- slide: FHS follows the risk up and down
# figure: FHS rises with the crisis
# -->
#
# Any formula for $F$ may be wrong just where we need it. But we hold a large sample from $F$, namely the residuals.
# Historical simulation failed because past *returns* come from distributions of different scales. If the volatility
# model is right, past *residuals* all come from the same one. *Filtered historical simulation* (FHS) therefore applies
# historical simulation to them {cite:p}`hull1998,baroneadesi1999`:
#
# 1. Fit a volatility model to the portfolio's returns in the window, computed with today's weights.
# 2. Filter: compute the residuals $\hat z_1, \dots, \hat z_n$, and tomorrow's $\hat\mu_{n+1}$ and $\hat\sigma_{n+1}$.
# 3. Rescale each residual $\hat z_j$ into a scenario $r^{(j)}$ for tomorrow's return, by {eq}`volatility-fhs`.
# 4. Turn the scenarios into losses, and read VaR and expected shortfall (ES) from the sorted losses.
#
# $$
# r^{(j)} = \hat\mu_{n+1} + \hat\sigma_{n+1} \hat z_j
# = \hat\mu_{n+1} + \frac{\hat\sigma_{n+1}}{\hat\sigma_j}\, \hat\varepsilon_j .
# $$ (volatility-fhs)
#
# The second form shows what happens. Each past shock is replayed at tomorrow's volatility. A fall of 2% on a day when
# the volatility was 0.5% becomes a fall of 12% if tomorrow's is 3%. The package's `fhs` filters with GJR, fitted with a
# t likelihood. The t serves only to estimate the parameters, and plays no part in the scenarios. Here is the forecast
# for the worst day in our data, 15 October 2008.

# %%
window = returns[:"2008-10-14"][-1000:]
fit = Garch(leverage=True, dist="t").fit(window)
mu, *variance_params, _ = fit.params

sigma = gjr_volatility(window - mu, *variance_params)
z = (window.to_numpy() - mu) / sigma[:-1]
scenarios = np.sort(1 - np.exp(mu + sigma[-1] * z))
var, es = scenarios[989], scenarios[990:].mean()  # the 990th, and the worst ten

fhs = tc.preset("fhs").fit(window).forecast(levels=0.99)
assert np.allclose([var, es], [fhs.var[0.99], fhs.es[0.99]])

# %% tags=["hide-input"]
loss = 1 - np.exp(returns)
plain = np.sort(loss[window.index])
with panels(2, 1, 3.8, sharex=True) as (figure, axes):
    samples = {"Historical simulation": plain, "Filtered": scenarios}
    for ax, (name, sample) in zip(axes, samples.items(), strict=True):
        ax.hist(100 * sample, np.arange(-16, 30, 0.4), color=MUTED)
        ax.axvline(100 * sample[989], label="99% VaR")
        ax.axvline(100 * loss["2008-10-15"], color=HIT, linestyle="--", label="outcome")
        ax.set(title=name, ylabel="scenarios")
    axes[0].legend()
    axes[1].set(xlabel="loss, % of value")
show(
    figure,
    "The same 1,000 days as scenarios for 15 October 2008, raw and rescaled. The lone "
    "scenario on the far right replays 27 February 2007, a fall in a calm market.",
)

# %% tags=["remove-cell"]
quote(
    plain_var=f"{plain[989]:.1%}",
    fhs_var=f"{var:.1%}",
    outcome=f"{loss['2008-10-15']:.1%}",
    scale_up=f"{sigma[-1] / np.median(sigma):.0f}",
)
assert window.index[z.argmin()] == pd.Timestamp("2007-02-27")
assert plain[989] < loss["2008-10-15"] < var
assert loss.idxmax() == pd.Timestamp("2008-10-15")

# %% [markdown]
# Plain historical simulation gave a VaR of {glue:text}`plain_var`. FHS saw a volatility {glue:text}`scale_up` times
# that of the window's typical day, and gave {glue:text}`fhs_var`. The loss was {glue:text}`outcome`. One day proves
# nothing, so we forecast every day from the 1,000 before it. To save time we re-estimate the parameters every 50 days,
# while the volatility follows each new return. The table counts the exceptions of the 99% VaR. Its row "GJR, t" takes
# the quantile in {eq}`volatility-var` from the fitted t.

# %%
models = {
    "GJR, t": tc.PortfolioModel(Garch(leverage=True, dist="t")),
    "FHS": tc.preset("fhs"),
}
forecasts = pd.DataFrame(
    {
        "historical": loss.rolling(1000).quantile(0.99, interpolation="lower").shift(),
        "EWMA, normal": 1 - np.exp(ewma / 100 * stats.norm.ppf(0.01)),
        **{name: tc.roll(m, returns, refit=50).var[0.99] for name, m in models.items()},
    }
).dropna()

exceptions = forecasts.lt(loss[forecasts.index], axis=0).assign(expected=0.01)
periods = {"all days": exceptions, "2007-08": exceptions["2007":"2008"]}
periods["2009-14"] = exceptions["2009":"2014"]
counts = pd.DataFrame({name: days.sum() for name, days in periods.items()})
table(counts, ".0f")

# %% tags=["hide-input"]
later, missed = 100 * loss[forecasts.index], exceptions["FHS"]
with panels(height=3.4) as (figure, (ax,)):
    ax.plot(later, color=MUTED, linewidth=0.4, label="loss")
    ax.plot(100 * forecasts["FHS"], linewidth=0.7, label="FHS 99% VaR")
    ax.plot(100 * forecasts["historical"], label="historical 99% VaR")
    ax.plot(later[missed], "x", color=HIT, markersize=4.5, label="FHS exception")
    ax.set(ylabel="loss, % of value", ylim=(0, None))
    ax.legend(loc="upper right")
show(figure, "FHS rises with the crisis and falls after it.")

# %% tags=["remove-cell"]
errors = (counts - counts.loc["expected"]).abs().drop("expected")
assert errors["all days"].idxmin() == "FHS"
assert counts.loc["EWMA, normal", "all days"] > 2 * counts.loc["expected", "all days"]
assert 15 < counts.loc["FHS", "2007-08"] < 0.55 * counts.loc["historical", "2007-08"]
ratio = loss[forecasts.index] / forecasts["FHS"]
assert ratio.idxmax() == pd.Timestamp("2007-02-27")
quote(
    calm_var=f"{forecasts['FHS']['2007-02-27']:.1%}",
    calm_loss=f"{loss['2007-02-27']:.1%}",
)

# %% [markdown]
# EWMA with a normal shape has more than twice the expected number of exceptions. The last two models share their
# volatility and differ only in the shape, and the residuals' own shape comes somewhat closer than the symmetric t.
#
# The strength of FHS is its division of labour. It spends a few parameters on the scale, which changes fast, and
# leaves the shape to the data. Since it filters the portfolio's own return, it needs no model of how the assets move
# together. In our {doc}`comparison of all the models <../findings/head_to_head>`, the papers' far more
# elaborate models are no better on the whole.
#
# FHS also reaches beyond one day. Draw a residual at random and turn it into a return. Feed that shock to
# {eq}`volatility-gjr` to get the next day's volatility, draw again, and so on. Many such paths give the distribution of
# a ten-day loss, in which a bad first day makes the later days more dangerous. An exercise builds them.
#
# ### Where it fails
#
# <!-- slide: FHS has three limits
# - [FHS] cannot foresee the first blow. ... lost #.
# - It knows no residual ... reach.
# - It sees only the portfolio. ... others.
# -->
#
# - **It cannot foresee the first blow.** On 27 February 2007, after months of calm, its VaR was {glue:text}`calm_var`
#   and the index lost {glue:text}`calm_loss`. In 2007 and 2008 it has half as many exceptions as plain
#   historical simulation, but still over three times the expected number.
# - **It knows no residual worse than the worst in its window.** Its 99% ES rests on ten numbers, and a 99.99% VaR is
#   out of reach. {doc}`Extreme-value theory <tails>` fits a curve to the tail in order to go further.
# - **It sees only the portfolio.** It cannot say which asset causes the risk, or what a crash in one would do to the
#   others. That takes {doc}`a joint model <copulas>`.
#
# ## Summary
#
# <!-- slide: Summary
# list: A return is a mean
# -->
#
# - A return is a mean plus a volatility times an innovation, and VaR follows from the innovation's quantile.
# - EWMA averages recent squared returns. GARCH adds a long-run level, and GJR lets falls count for more than rises.
# - The likelihood is a product of one-day densities. For the S&P 500 it favours a heavy-tailed, left-skewed innovation.
# - The Ljung-Box and ARCH-LM tests check that no pattern is left in the residuals.
# - FHS takes the scale from a model and the shape from the residuals.
#
# We have judged the counts of exceptions by eye. The {doc}`next chapter <backtesting>` turns that judgement into tests.
#
# ## Further reading
#
# The models come from {cite:t}`engle1982`, {cite:t}`bollerslev1986` and {cite:t}`glosten1993`. {cite:t}`hull1998`
# rescale past returns by their volatility, and {cite:t}`baroneadesi1999` simulate whole paths from the residuals.
# {cite:t}`pritsker2006` examines the limits of FHS, and {cite:t}`kuester2006` compare it with many rivals.
#
# ## Exercises
#
# ```{exercise} After a fall
# :label: volatility-after-a-fall
#
# A GJR model of returns in percent has $\omega = 0.02$, $\alpha = 0$, $\gamma = 0.16$, $\beta = 0.9$, a mean of zero
# and normal innovations. Today's variance is at its long-run level, and the return is $-5$. Find tomorrow's volatility,
# its approximate 99% VaR, and the variance expected 34 days after that. What if the return had been $+5$?
# ```
#
# ```{solution-start} volatility-after-a-fall
# :class: dropdown
# ```
#
# The persistence is $0.08 + 0.9 = 0.98$, so the long-run variance is $0.02 / 0.02 = 1$. Tomorrow's variance is
# $0.02 + 0.16 \times 25 + 0.9 = 4.92$. The volatility is 2.22%, and the VaR is about $2.33 \times 2.22 = 5.2\%$. Since
# $0.98^{34} \approx 0.5$, {eq}`volatility-reversion` gives an expected variance of about $1 + 3.92 / 2 \approx 3$.
# After a rise of the same size the variance would have *fallen*, to 0.92.
#
# ```{solution-end}
# ```
#
# ```{exercise} Heavy tails from normal innovations
# :label: volatility-kurtosis
#
# Let $z_t$ be normal, so that $E[z_t^4] = 3$. Show that the kurtosis of the shock,
# $E[\varepsilon_t^4] / E[\varepsilon_t^2]^2$, exceeds 3 whenever the volatility varies. Find it for a volatility of 1
# on nine days in ten, and of 3 on the tenth.
# ```
#
# ```{solution-start} volatility-kurtosis
# :class: dropdown
# ```
#
# Since $z_t$ is independent of $\sigma_t$, the kurtosis is
#
# $$
# \frac{3\, E[\sigma_t^4]}{E[\sigma_t^2]^2} = 3 \left(1 + \frac{\operatorname{Var}(\sigma_t^2)}{E[\sigma_t^2]^2}\right).
# $$
#
# In the example $E[\sigma_t^2] = 1.8$ and $E[\sigma_t^4] = 9$, which gives $27 / 3.24 = 8.3$. Every single day is
# normal, and yet their mixture has heavy tails. This is why filtering removed so much of the kurtosis.
#
# ```{solution-end}
# ```
#
# ```{exercise} Ten days ahead
# :label: volatility-ten-days
#
# Simulate 100,000 ten-day paths by FHS, starting on the evening of 14 October 2008. Compare their 99% VaR with the
# package's `forecast(horizon=10)`, and with the common rule of $\sqrt{10}$ times the one-day VaR. Then do the same from
# the calm evening of 29 December 2017.
# ```

# %% [raw] tags=["starter"]
# # Use the 1,000 days of `returns` up to and including each evening.
# # Give two ten-day VaRs each, as fractions: from 2008, and then from 2017.
# var_of_paths = [..., ...]
# var_of_package = [..., ...]
# var_of_rule = [..., ...]

# %% [raw] tags=["check"]
# [var_of_paths]
# solution = 'ten_days["by hand"]'
# near = [0.37, 0.068]
# within = [0.018, 0.004]
# mistake = '-np.log1p(-ten_days["by hand"])'
# hint = "Each path updates its own variance every day. Add its log returns, and then turn the sum into a loss."
#
# [var_of_package]
# solution = 'ten_days["package"]'
# near = [0.366, 0.066]
# within = [0.03, 0.007]
# hint = "Fit the preset `fhs` to returns as fractions, not in percent."
#
# [var_of_rule]
# solution = 'ten_days["square-root rule"]'
# near = [0.368, 0.043]
# within = [0.012, 0.002]
# hint = "Scale the one-day 99% VaR of FHS."

# %% [markdown]
# ```{solution-start} volatility-ten-days
# :class: dropdown
# ```
#
# Each path carries its own variance, and its log returns add up.

# %%
rng, rows = np.random.default_rng(1), {}
for day in ("2008-10-14", "2017-12-29"):
    past = returns[:day][-1000:]
    model = Garch(leverage=True, dist="t").fit(past)
    mu, omega, alpha, gamma, beta, _ = model.params
    rising = model.next_volatility**2 < omega / (1 - model.persistence)
    assert rising == (day == "2017-12-29")
    variance, total = model.next_volatility**2, 0
    for draws in rng.choice(model.innovations, (10, 100_000)):
        e = np.sqrt(variance) * draws
        total += mu + e
        variance = omega + (alpha + gamma * (e < 0)) * e**2 + beta * variance
    z = model.innovations
    assert model.persistence < 1 < beta + np.mean((alpha + gamma * (z < 0)) * z**2)
    fitted = tc.preset("fhs").fit(past)
    rows[day] = {
        "by hand": np.quantile(1 - np.exp(total), 0.99),
        "package": fitted.forecast(horizon=10).var[0.99],
        "square-root rule": np.sqrt(10) * fitted.forecast().var[0.99],
    }
ten_days = pd.DataFrame(rows).T
assert (ten_days["package"] / ten_days["by hand"]).between(0.9, 1).all()
rule = ten_days["square-root rule"] / ten_days["by hand"]
assert abs(rule.iloc[0] - 1) < 0.05
assert rule.iloc[1] < 0.7
table(ten_days, ".1%")

# %% [markdown]
# The package's figures are a few percent below ours. The fits are stationary for symmetric innovations, but these
# residuals have more of their variance in the falls, which lifts the persistence just above 1. Our loop lets the
# variance grow at that rate, while the package {doc}`holds it below 1 <../reference/fallbacks>`. The rule would be
# exact for the log return if days were independent and normal with mean zero. In the calm it is far too low, since the
# volatility is expected to rise, and an early fall raises it further. In the crisis it happens to be close. There an
# early fall still raises the volatility, but two things offset that: the volatility is expected to decline, and
# successive losses compound to less than their sum.
#
# ```{solution-end}
# ```
#
# ```{exercise} Is leverage everywhere?
# :label: volatility-leverage
#
# Fit GARCH and GJR, both with t innovations, to the S&P 500, to oil from 1999 on, and to the dollar and the yen. The
# prices of oil are in `wti.load()`, with some days missing, and the currencies' log returns are in
# `tc.datasets.load("ecb_rates")`. Where does $\gamma$ lower the BIC most? Interpret its sign for the yen.
# ```

# %% [raw] tags=["starter"]
# # The BIC of GARCH less that of GJR, for the S&P 500, oil, the dollar and the yen.
# fall_in_bic = [..., ..., ..., ...]
# yen_gamma = ...

# %% [raw] tags=["check"]
# [fall_in_bic]
# solution = "gain"
# near = [164, 11, -8, 0]
# within = 2
# mistake = "gain + np.log(len(r))"
# hint = 'Give both models `dist="t"`, and drop the missing prices of oil before you take returns.'
#
# [yen_gamma]
# solution = 'leverage.loc["yen", "gamma1"]'
# near = -0.022
# within = 0.003
# hint = "It is `gamma1` among the `params` of the GJR fit."

# %% [markdown]
# ```{solution-start} volatility-leverage
# :class: dropdown
# ```

# %%
euro = tc.datasets.load("ecb_rates")
oil = tc.log_returns(wti.load()["DCOILWTICO"].dropna())["1999":]
assets = {"S&P 500": r, "oil": oil, "dollar": euro["USD"], "yen": euro["JPY"]}
rows = {}
for name, x in assets.items():
    symmetric = Garch(dist="t").fit(x)
    asymmetric = Garch(leverage=True, dist="t").fit(x)
    rows[name] = {
        **asymmetric.params[["alpha1", "gamma1"]],
        "fall in BIC": symmetric.bic - asymmetric.bic,
    }
leverage = pd.DataFrame(rows).T
gain = leverage["fall in BIC"]
assert gain["S&P 500"] > 5 * gain.drop("S&P 500").max()
assert gain["dollar"] < 0 < gain["oil"]
assert leverage.loc["yen", "gamma1"] < 0
assert abs(gain["yen"]) < 2
table(leverage, "z.3f", {"fall in BIC": "z.0f"})

# %% [markdown]
# The effect is by far the strongest in shares, modest in oil, and not worth its parameter for the dollar. For the yen
# $\gamma$ is negative, so that *rises* stir it more, although BIC is undecided. There is no reason to expect one sign
# in currencies, because a rise of the yen in euros is a fall of the euro in yen.
#
# ```{solution-end}
# ```
#
# ```{exercise} One day blinds a test
# :label: volatility-outlier
#
# Apply the Ljung-Box test to the squared returns of the Swiss franc from 2012 to 2018. Repeat it without 15 January
# 2015, when the franc jumped by 17%. Explain the difference.
# ```

# %% [raw] tags=["starter"]
# # The statistic Q with 10 lags. Find its p-value too, for your explanation.
# q_all_days = ...
# q_without_jump = ...

# %% [raw] tags=["check"]
# [q_all_days]
# solution = 'Q["all days"]'
# near = 0.83
# within = 0.02
# mistake = "ljung_box(franc)"
# hint = "Square the returns first, and take all of 2012 to 2018."
#
# [q_without_jump]
# solution = 'Q["without the jump"]'
# near = 733.5
# within = 4
# hint = "Drop that one day, and keep the days around it."

# %% [markdown]
# ```{solution-start} volatility-outlier
# :class: dropdown
# ```

# %%
franc = tc.datasets.load("ecb_rates")["CHF"]["2012":"2018"]
samples = {"all days": franc, "without the jump": franc.drop("2015-01-15")}
Q = pd.Series({name: ljung_box(x**2) for name, x in samples.items()})
outlier = Q.map(stats.chi2(10).sf)
assert outlier["all days"] > 0.5
assert outlier["without the jump"] < 0.001
table(outlier.rename("p-value"), p_value)

# %% [markdown]
# With the jump, the test finds no clustering at all. Without it, the evidence is overwhelming. The autocorrelation of
# squares has a sum of fourth powers as its denominator, and one huge day makes that so large that every $\hat\rho_k$ is
# near zero. Plot the residuals before you trust a pass.
#
# ```{solution-end}
# ```
#
# ```{exercise} A break looks like memory
# :label: volatility-break
#
# Join two stretches of 1,000 independent normal returns, the second twice as volatile as the first. What persistence
# does GARCH find, and why?
# ```

# %% [raw] tags=["starter"]
# # Any seed will do.
# break_persistence = ...

# %% [raw] tags=["check"]
# [break_persistence]
# solution = "persistence"
# between = [0.985, 1]
# mistake = 'Garch().fit(noise).params["alpha1"]'
# hint = "Fit one `Garch()` to all 2,000 returns. The persistence is α + β."

# %% [markdown]
# ```{solution-start} volatility-break
# :class: dropdown
# ```

# %%
noise = np.random.default_rng(1).normal(size=2000) * np.repeat([1, 2], 1000)
persistence = Garch().fit(noise).persistence
assert persistence > 0.99
print(f"Persistence: {persistence:.3f}")

# %% [markdown]
# The persistence is nearly 1, although no shock has any effect on a later day. The model has only one long-run
# variance, so it can stay far from that level for 1,000 days only by almost never returning to it.
# {cite:t}`lamoureux1990` study this effect. It is one reason for {doc}`models with regimes <bayes_regimes>`.
#
# ```{solution-end}
# ```
