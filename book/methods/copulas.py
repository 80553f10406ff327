# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Copulas
#
# <!-- slide: When shares crash, does oil crash too?
# figure: Shares and oil, 2009 to 2018
# > On one of the worst ...
# -->
#
# <!-- slide: A correlation cannot tell us
# - We take ten years ... S&P 500 [] and on [] oil
# - The correlation of the [GJR-GARCH] residuals is #
# - If the two assets ... about # of [the] # days would fall in each [5%] corner
# - In fact there ...
# > [A plot] which keeps only ... asset [] is a picture ...
# -->
#
# An investor who holds shares buys some oil, hoping that the two will not fall on the same day. Their correlation is
# modest, so on an ordinary day the hope is justified. But value at risk (VaR) is not about ordinary days. **On one of
# the worst days for shares, how likely is it that oil has one of its worst days too?**
#
# A correlation cannot answer that question, and a *copula* can. This chapter defines copulas, fits them, draws from
# them, and measures what the choice of one does to a portfolio's VaR. It builds on {doc}`losses` and
# {doc}`volatility`, and assumes that you know the multivariate normal distribution.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from arch.data import sp500, vix, wti
from scipy import optimize, stats

import tailcast as tc
from tailcast.copulas import Clayton, Frank, Gaussian, Gumbel, Joe, Student
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import HIT, panels
from tailcast.reporting.tables import table

# %% [markdown]
# We take ten years of daily log returns on the S&P 500 index and on West Texas crude oil. Each gets a GJR-GARCH model
# with skewed t innovations, which divides out its changing volatility. What is left are the standardised residuals
# $z_t$, and it is their dependence that we study.

# %%
prices = pd.DataFrame(
    {"S&P 500": sp500.load()["Adj Close"], "oil": wti.load()["DCOILWTICO"]}
)
returns = np.log(prices.dropna()).diff().loc["2009":"2018"]
garch = tc.margins.Garch(leverage=True, dist="skew-t")
margins = {name: garch.fit(series) for name, series in returns.items()}
z = pd.DataFrame({name: fit.residuals for name, fit in margins.items()})

# %% tags=["hide-input"]
n, shares = len(z), z.rank() / (len(z) + 1)
crashes, rallies = (shares < 0.05).all(axis=1), (shares > 0.95).all(axis=1)
with panels(1, 2, 3.9) as (figure, axes):
    for ax, points in zip(axes, (z, shares), strict=True):
        ax.scatter(*points.to_numpy().T, s=4, alpha=0.35, linewidths=0)
        ax.scatter(*points[crashes].to_numpy().T, s=11, color=HIT, marker="v")
        ax.scatter(*points[rallies].to_numpy().T, s=11, color="black", marker="^")
        ax.set(xlabel="S&P 500", ylabel="oil", box_aspect=1)
    axes[0].set_title("Standardised residuals")
    axes[1].set_title("Their ranks, scaled to lie between 0 and 1")
show(
    figure,
    "Shares and oil, 2009 to 2018. Orange marks the days on which both were in their "
    "worst 5%, and black the days on which both were in their best 5%.",
)

# %% tags=["remove-cell"]
assert crashes.sum() > rallies.sum() > 2 * n * 0.05**2
quote(n=n, crashes=int(crashes.sum()), rallies=int(rallies.sum()))
quote(by_chance=f"{n * 0.05**2:.0f}", pearson=f"{z.corr().iloc[0, 1]:.2f}")

# %% [markdown]
# The correlation of the residuals is {glue:text}`pearson`. If the two assets were independent, about
# {glue:text}`by_chance` of these {glue:text}`n` days would fall in each marked corner. In fact there are
# {glue:text}`rallies` joint rallies and {glue:text}`crashes` joint falls. The right-hand panel, which keeps only how
# each day ranks from worst to best for each asset, is a picture of their copula.
#
# ## Separating dependence from the margins
#
# The distribution of one asset on its own is its *margin*. We have good models of margins, and they differ from asset
# to asset. A multivariate normal or t distribution would force one shape on them all. We would rather keep each margin
# and model the dependence separately.
#
# ### The probability integral transform
#
# <!-- slide: Any continuous variable can be made uniform
# - The distribution of one ...
# - Let $Z$ have ... $U = F(Z)$ [:]
# equation: copulas-pit
# - [The] probability integral transform strips ... margin
# - It also runs backwards ...
# - Ranks divided ...
# -->
#
# <!-- slide: The transform fails when the margin is wrong
# figure: transformed in three ways
# - The normal distribution leaves ...
# - Ranks are flat ... construction
# -->
#
# Let $Z$ have a continuous, strictly increasing distribution function $F$, and put $U = F(Z)$. For any $u$ between 0
# and 1,
#
# $$
# P(U \le u) = P\bigl(Z \le F^{-1}(u)\bigr) = F\bigl(F^{-1}(u)\bigr) = u.
# $$ (copulas-pit)
#
# So $U$ is uniform, whatever $F$ is. This *probability integral transform* strips a variable of its margin: $U = 0.01$
# says only that one day in a hundred is worse. It also runs backwards, since $F^{-1}(U)$ has the distribution $F$.
#
# We do not know $F$. We can use a fitted distribution, or else the empirical one, which replaces each of the $n$
# residuals by its rank. Ranks divided by $n + 1$ are called *pseudo-observations*. The extra 1 keeps them away from
# $u = 1$, where many of the densities below are infinite.

# %%
u = (z.to_numpy().argsort(axis=0).argsort(axis=0) + 1) / (len(z) + 1)

assert np.allclose(u, tc.copulas.pseudo_observations(z))

# %% tags=["hide-input"]
transforms = {
    "Normal distribution": stats.norm.cdf(z["S&P 500"]),
    "Fitted skewed t": margins["S&P 500"].law.cdf(z["S&P 500"].to_numpy()),
    "Ranks": u[:, 0],
}
with panels(1, 3, 2.2, sharey=True) as (figure, axes):
    for ax, (name, values) in zip(axes, transforms.items(), strict=True):
        ax.hist(values, np.linspace(0, 1, 21), density=True, rwidth=0.9)
        ax.axhline(1, color="black", linewidth=0.8)
        ax.set(title=name, xlabel="u")
    axes[0].set_ylabel("density")
show(figure, "The S&P 500's residuals, transformed in three ways. Uniform is flat.")

# %% tags=["remove-cell"]
middle = {name: np.mean(np.abs(v - 0.5) < 0.1) for name, v in transforms.items()}
assert middle["Normal distribution"] > 0.25
assert middle["Normal distribution"] > middle["Fitted skewed t"] + 0.02

# %% [markdown]
# The transform fails when $F$ is wrong. The normal distribution leaves a hump in the middle, and a copula fitted to
# such values would try to explain a fault of the margin. Ranks are flat by construction, so we use them here.
#
# ### Sklar's theorem
#
# <!-- slide: Sklar: a joint distribution is margins and a copula
# - A copula $C$ is ...
# - every joint distribution can be written [with its margins $F_i$ as]
# equation: copulas-sklar
# - $C$ is unique ...
# > any copula with any margins ...
# -->
#
# <!-- slide: The density splits, so we can estimate in steps
# equation: copulas-density
# - The copula density ... independence
# - In logarithms ...
# > [We can] estimate [margins and copula] in separate steps
# -->
#
# A *copula* $C$ is the joint distribution function of $d$ uniform variables. Transform each of $d$ assets by its own
# margin $F_i$, and let $C$ be the joint distribution function of the results. The event $Z_i \le z_i$ is the event
# $U_i \le F_i(z_i)$, and so the assets' joint distribution function is
#
# $$
# F(z_1, \dots, z_d) = C\bigl(F_1(z_1), \dots, F_d(z_d)\bigr).
# $$ (copulas-sklar)
#
# *Sklar's theorem* says that every joint distribution can be written in this way, and that $C$ is unique if the margins
# are continuous. Conversely, any copula with any margins makes a valid joint distribution. Differentiating once in each
# argument gives the same statement for densities:
#
# $$
# f(z_1, \dots, z_d) = c(u_1, \dots, u_d) \prod_{i=1}^d f_i(z_i), \qquad u_i = F_i(z_i).
# $$ (copulas-density)
#
# The *copula density* $c$ says how many times more likely a combination is than it would be under independence, for
# which $C = u_1 u_2 \cdots u_d$ and $c = 1$. In logarithms the product is a sum, with one term for each margin and one
# for the copula. That is what lets us estimate them in separate steps.
#
# ## Measuring dependence
#
# ### Rank correlations
#
# <!-- slide: Rank correlations depend on the copula alone
# - The usual correlation, ... margins [too]
# - Call two days ...
# - Kendall's tau is the probability that two [] days are concordant ...
# - Spearman's rho is the ordinary ...
# equation: copulas-tau
# > both average over ...
# -->
#
# The usual correlation, Pearson's, depends on the margins as well as on the copula. If $X$ is standard normal, then $X$
# and $e^{2X}$ always move together, yet their correlation is only $2/\sqrt{e^4 - 1} = 0.27$. A measure of dependence
# alone should not change under an increasing transformation, and so it should use only ranks.
#
# Call two days *concordant* if the day that is better for one asset is also better for the other. *Kendall's tau* is
# the probability that two independent days are concordant, minus the probability that they are not. *Spearman's rho*
# is the ordinary correlation of the uniforms. Both lie between $-1$ and 1, and both depend on the copula only:
#
# $$
# \tau = 4\,E\bigl[C(U_1, U_2)\bigr] - 1, \qquad \rho_S = 12\,E[U_1 U_2] - 3.
# $$ (copulas-tau)
#
# For the first formula, note that given one day $(U_1, U_2)$, another is lower in both assets with probability
# $C(U_1, U_2)$. Either day can be the lower one, so concordance has probability $2E[C]$, and $\tau$ is
# $2E[C] - (1 - 2E[C])$. The second holds because a uniform variable has mean $1/2$ and variance $1/12$.


# %%
def kendall(x, y):
    concordance = np.sign(x[:, None] - x) * np.sign(y[:, None] - y)
    return concordance.sum() / (len(x) * (len(x) - 1))


tau, spearman = kendall(*u.T), np.corrcoef(u.T)[0, 1]

assert np.isclose(tau, tc.copulas.kendall_tau(z).iloc[0, 1])
assert np.isclose(spearman, stats.spearmanr(z).statistic)

# %% tags=["remove-cell"]
quote(tau=f"{tau:.2f}", spearman=f"{spearman:.2f}", concordant=f"{(1 + tau) / 2:.0%}")

# %% [markdown]
# For shares and oil, $\tau$ is {glue:text}`tau`, which means that {glue:text}`concordant` of all pairs of days are
# concordant. Spearman's rho is {glue:text}`spearman`. The two are on different scales, so compare each only with its
# own kind. Neither answers our question, because both average over all days, and most days are ordinary.
#
# ### Tail dependence
#
# <!-- slide: Tail dependence asks whether extremes coincide
# - Our question asks ... $C(p, p)/p$.
# - Its limit is ...
# equation: copulas-tail
# - If $\lambda_L = 0$ ...
# - If it is positive ...
# -->
#
# <!-- slide: We can count joint extremes, but only so far
# code: def joint_tail
# table: falls
# - Falls coincide ...
# > [The value] for falls at ... model.
# -->
#
# Our question asks for $P(U_2 \le p \mid U_1 \le p)$ at a small tail probability $p$. That is $C(p, p)/p$. Its limit is
# the coefficient of *lower tail dependence*, and the same limit for joint rises is the *upper* one:
#
# $$
# \lambda_L = \lim_{p \to 0} \frac{C(p, p)}{p}, \qquad
# \lambda_U = \lim_{p \to 0} \frac{2p - 1 + C(1 - p, 1 - p)}{p}.
# $$ (copulas-tail)
#
# The second numerator is the probability that both uniforms exceed $1 - p$. At least one of them fails to do so
# with probability $2(1 - p) - C(1 - p, 1 - p)$, and we subtract that from 1.
#
# If $\lambda_L = 0$, then sufficiently extreme falls come one at a time. If it is positive, a fixed share of them come
# together, however extreme they are. No sample reaches the limit, but we can count at a given $p$.


# %%
def joint_tail(u, p):
    """The chance that both assets are below p, given that the first is."""
    return (u.max(axis=1) <= p).mean() / p


observed = {p: [joint_tail(u, p), joint_tail(1 - u, p)] for p in (0.1, 0.05, 0.01)}
table(pd.DataFrame(observed, ["falls", "rises"]).T.rename_axis("p"), ".2f")

# %% tags=["remove-cell"]
assert all(falls > rises for falls, rises in observed.values())
quote(deepest=int((u.max(axis=1) <= 0.01).sum()))

# %% [markdown]
# Falls coincide more often than rises at each depth. But the figure for falls at $p = 0.01$ rests on
# {glue:text}`deepest` days. To go further into the tail we need a model.
#
# ## The families
#
# ### Gaussian and t copulas
#
# <!-- slide: The t copula comes from the multivariate t
# - The t copula is that of ... freedom [and] correlation matrix $R$ [:]
# equation: copulas-t
# - $f_\nu$ and $T_\nu$ are ... Student's t [, and $f_{R, \nu}$ is] the joint density
# - As $\nu$ grows, $c$ ... copula
# code: def t_log_density
# -->
#
# <!-- slide: The t has tail dependence, and the Gaussian has none
# - For a pair with ...
# - A t vector is ... share [:]
# equation: copulas-t-tail
# - the Gaussian copula has no ...
# > The copula's $\nu$ [] says how extremes ...
# -->
#
# One way to get a copula is to take it from a distribution that we know. The *Gaussian copula* is that of a
# multivariate normal distribution with correlation matrix $R$. The *t copula* is that of a multivariate t distribution
# with $\nu$ degrees of freedom. Solving {eq}`copulas-density` for $c$ gives
#
# $$
# c(u_1, \dots, u_d) = \frac{f_{R, \nu}(x_1, \dots, x_d)}{\prod_i f_\nu(x_i)}, \qquad x_i = T_\nu^{-1}(u_i),
# $$ (copulas-t)
#
# where $f_\nu$ and $T_\nu$ are the density and distribution function of Student's t, and the joint density $f_{R, \nu}$
# is proportional to $|R|^{-1/2} (1 + x' R^{-1} x / \nu)^{-(\nu + d)/2}$. Here $|R|$ is the determinant, and $x'$ the
# transpose. As $\nu$ grows, $c$ tends to the density of the Gaussian copula,
# $c = |R|^{-1/2} \exp\{-x'(R^{-1} - I)x / 2\}$, in which the $x_i$ are normal quantiles.


# %%
def t_log_density(u, rho, nu):
    x = stats.t.ppf(u, nu)
    joint = stats.multivariate_t.logpdf(x, shape=[[1, rho], [rho, 1]], df=nu)
    return joint - stats.t.logpdf(x, nu).sum(axis=1)


assert np.allclose(t_log_density(u, 0.4, 5), Student.at(0.4, nu=5).logpdf(u))

# %% [markdown]
# For a pair with correlation parameter $\rho$, both copulas have $\tau = (2/\pi) \arcsin \rho$. They differ in the
# tails. A t vector is a normal vector multiplied by one random scale, which all the assets share. On a day when that
# scale is large, every asset tends to be extreme. As {cite:t}`demarta2005` show, the result is
#
# $$
# \lambda_L = \lambda_U = 2\,T_{\nu + 1}\left(-\sqrt{\frac{(\nu + 1)(1 - \rho)}{1 + \rho}}\right).
# $$ (copulas-t-tail)
#
# This goes to zero as $\nu$ grows, and indeed the Gaussian copula has no tail dependence at any $\rho$ below 1. The
# copula's $\nu$ has nothing to do with the degrees of freedom of the margins: it says how extremes coincide, not how
# large they are.
#
# ### Archimedean copulas
#
# <!-- slide: An Archimedean copula is built from one function
# - [The] generator $\psi$ [is] a convex function ...
# equation: copulas-archimedean
# table: Generator
# - In Frank's row ...
# -->
#
# <!-- slide: The families differ in which tail they join
# table: Kendall's
# - [Each has] one parameter $\theta$ that ...
# - With more than two ...
# -->
#
# <!-- slide: The same $\tau$ can hide very different tails
# figure: Six copulas
# beside
# - The Gaussian and t copulas treat ...
# - Gumbel's and Joe's copulas join ...
# -->
#
# The Gaussian and t copulas treat falls and rises alike. An *Archimedean copula* need not. It is built from a
# *generator* $\psi$, a convex function that decreases from $\psi(0) = 1$ towards 0:
#
# $$
# C(u_1, \dots, u_d) = \psi\bigl(\psi^{-1}(u_1) + \dots + \psi^{-1}(u_d)\bigr).
# $$ (copulas-archimedean)
#
# The generator $e^{-s}$ gives independence. The package has four others, each with one parameter $\theta$ that sets
# the strength of the dependence. For two assets, write $u$ and $v$ for the uniforms.
#
# | Family | Generator $\psi(s)$ | Copula $C(u, v)$ |
# |---|---|---|
# | Clayton, $\theta > 0$ | $(1 + s)^{-1/\theta}$ | $(u^{-\theta} + v^{-\theta} - 1)^{-1/\theta}$ |
# | Gumbel, $\theta \ge 1$ | $\exp(-s^{1/\theta})$ | $\exp\{-[(-\log u)^\theta + (-\log v)^\theta]^{1/\theta}\}$ |
# | Frank, $\theta \ne 0$ | $-\frac{1}{\theta}\log(1 + g_1 e^{-s})$ | $-\frac{1}{\theta}\log(1 + g_u g_v / g_1)$ |
# | Joe, $\theta \ge 1$ | $1 - (1 - e^{-s})^{1/\theta}$ | $1 - (1 - j_u j_v)^{1/\theta}$ |
#
# In Frank's row $g_u = e^{-\theta u} - 1$, and in Joe's $j_u = 1 - (1 - u)^\theta$. Tail dependence follows from the
# formulas in a line or two. For Clayton's copula, $C(p, p)/p = (2 - p^\theta)^{-1/\theta}$, which tends to
# $2^{-1/\theta}$.
#
# | Family | Kendall's $\tau$ | $\lambda_L$ | $\lambda_U$ |
# |---|---|---|---|
# | Clayton | $\theta / (\theta + 2)$ | $2^{-1/\theta}$ | 0 |
# | Gumbel | $1 - 1/\theta$ | 0 | $2 - 2^{1/\theta}$ |
# | Frank | $1 - \frac{4}{\theta} + \frac{4}{\theta^2} \int_0^\theta \frac{s}{e^s - 1}\,ds$ | 0 | 0 |
# | Joe | $1 - 4 \sum_{i \ge 1} \frac{1}{i (\theta i + 2)(\theta i - \theta + 2)}$ | 0 | $2 - 2^{1/\theta}$ |
#
# With more than two assets, an Archimedean copula still has one $\theta$, so every pair gets the same dependence.
# Convexity is then not enough to make a valid copula, but these four generators all serve if $\theta$ is positive.
#
# The density is the mixed derivative $\partial^2 C / \partial u\,\partial v$. We can take it numerically, and so check
# the four formulas against the package's exact densities.

# %%
formulas = {
    Clayton: lambda u, v, t: (u**-t + v**-t - 1) ** (-1 / t),
    Gumbel: lambda u, v, t: np.exp(
        -((np.log(1 / u) ** t + np.log(1 / v) ** t) ** (1 / t))
    ),
    Frank: lambda u, v, t: (
        -np.log1p(np.expm1(-t * u) * np.expm1(-t * v) / np.expm1(-t)) / t
    ),
    Joe: lambda u, v, t: 1 - (1 - (1 - (1 - u) ** t) * (1 - (1 - v) ** t)) ** (1 / t),
}


def density(C, u, v, theta, h=1e-4):
    """The probability of a small square around (u, v), over its area."""
    right = C(u + h, v + h, theta) - C(u + h, v - h, theta)
    left = C(u - h, v + h, theta) - C(u - h, v - h, theta)
    return (right - left) / (2 * h) ** 2


for family, C in formulas.items():
    exact = np.exp(family.at(2.5).logpdf([[0.1, 0.3]]))
    assert np.allclose(density(C, 0.1, 0.3, 2.5), exact)

# %% tags=["remove-cell"]
from scipy.integrate import quad

j, integral = np.arange(1.0, 1e5), quad(lambda s: s / np.expm1(s), 0, 2.5)[0]
assert np.isclose(Frank.at(2.5).tau, 1 - 4 / 2.5 + 4 / 2.5**2 * integral)
assert np.isclose(
    Joe.at(2.5).tau, 1 - 4 * (1 / j / (2.5 * j + 2) / (2.5 * j - 0.5)).sum()
)

# %% tags=["hide-input"]
half = np.sin(np.pi / 4)
gallery = {"Gaussian": Gaussian.at(half), "t, ν = 3": Student.at(half, nu=3)}
for family in (Frank, Clayton, Gumbel, Joe):
    theta = optimize.brentq(lambda t, f=family: f.at(t).tau - 0.5, 1.1, 10)
    gallery[family.__name__] = family.at(theta)
with panels(2, 3, 5.4, sharex=True, sharey=True) as (figure, axes):
    for ax, (name, copula) in zip(axes, gallery.items(), strict=True):
        points = stats.norm.ppf(copula.sample(3000, seed=1))
        lower, upper = copula.tail_dependence()[0]
        ax.scatter(*points.T, s=3, alpha=0.4, linewidths=0)
        ax.set(title=f"{name}\nlower {lower:.2f}, upper {upper:.2f}", box_aspect=1)
show(
    figure,
    "Six copulas with the same Kendall's tau of 0.5, drawn with standard normal "
    "margins. The titles give the tail dependence, seen as a pointed corner.",
)

# %% [markdown]
# ### Rotations
#
# <!-- slide: A rotation moves the dependence to another corner
# - If $(U, V)$ has ...
# - [The] copula rotated by 180 ... copula [,] has the same ...
# - Flipping only one ... 90 degrees [] and by 270 degrees [, which] change the sign ...
# > To fit a rotated ...
# -->
#
# Gumbel's and Joe's copulas join the rises, but an investor fears the falls. The remedy is to turn the picture upside
# down. If $(U, V)$ has the density $c(u, v)$, then $(1 - U, 1 - V)$ has the density $c(1 - u, 1 - v)$. This is the
# copula *rotated by 180 degrees*, or the *survival copula*. It has the same $\tau$, and its two tails have changed
# places.
#
# Flipping only one variable gives the rotations by 90 degrees, $c(1 - u, v)$, and by 270 degrees, $c(u, 1 - v)$. These
# change the sign of $\tau$. Without them the Clayton, Gumbel and Joe copulas cannot describe two assets that move in
# opposite directions, as an exercise shows. To fit a rotated copula, flip the data and fit the plain one.
#
# ## Fitting a copula
#
# <!-- slide: Fit by likelihood, or by inverting Kendall's tau
# - once the margins are fixed ...
# equation: copulas-likelihood
# - If the uniforms come ...
# - If they are ranks ... likelihood
# - A quicker method ...
# - [For example,] $\rho = \sin(\pi \tau / 2)$ for the Gaussian and t copulas
# -->
#
# <!-- slide: The t copula fits shares and oil best
# table: log-likelihood
# beside
# - $\text{BIC} = k \log n - 2\ell$ [, for $k$ parameters.] Lower is better.
# - The t copula comes first ...
# > A fitted coefficient ...
# -->
#
# By {eq}`copulas-density`, once the margins are fixed, the likelihood is greatest at
#
# $$
# \hat\theta = \arg\max_\theta \sum_{t=1}^n \log c(u_{1,t}, \dots, u_{d,t}; \theta).
# $$ (copulas-likelihood)
#
# If the uniforms come from fitted margins, the method is called *inference for margins*. If they are ranks, it is
# *canonical maximum likelihood* {cite:p}`genest1995`. The log-likelihood of independence is zero, so a copula's
# log-likelihood is its gain over independence.
#
# A quicker method is to *invert Kendall's tau*: choose the parameter whose $\tau$ equals the sample's. That gives
# $\rho = \sin(\pi \tau / 2)$ for the Gaussian and t copulas, and $\theta = 2\tau / (1 - \tau)$ for Clayton's. It needs
# no search, which helps when there are many pairs, but it says nothing about $\nu$.

# %%
best = optimize.minimize(
    lambda point: -t_log_density(u, *point).sum(),
    x0=[0.3, 8],
    bounds=[(-0.99, 0.99), (2, 200)],
)
rho, nu = best.x
assert np.allclose([rho, nu], Student().fit(u).params, rtol=0.01)

rho_from_tau, theta_from_tau = np.sin(np.pi * tau / 2), 2 * tau / (1 - tau)
assert np.isclose(rho_from_tau, Student(method="tau").fit(u).params["rho"])
assert np.isclose(theta_from_tau, Clayton(method="tau").fit(u).params["theta"])

# %% [markdown]
# Next we fit every family. To compare models with different numbers of parameters $k$, we use the Bayesian information
# criterion, $\text{BIC} = k \log n - 2\ell$, where $\ell$ is the maximised log-likelihood. Lower is better.

# %%
fits = {"Gaussian": Gaussian().fit(u), "t": Student().fit(u)}
fits |= {family.__name__: family().fit(u) for family in (Frank, Clayton, Gumbel, Joe)}
fits |= {f"{family.__name__} 180°": family().fit(1 - u) for family in (Gumbel, Joe)}

# %% tags=["hide-input"]
rows = {}
for name, fit in fits.items():
    tails = fit.tail_dependence.iloc[0].to_numpy()[:: -1 if "180" in name else 1]
    rows[name] = [fit.params.iloc[0], fit.loglik, fit.bic, *tails]
labels = ["ρ or θ", "log-likelihood", "BIC", "lower tail", "upper tail"]
ranking = pd.DataFrame(rows, labels).T.sort_values("BIC")
table(ranking, ".2f", {"log-likelihood": ".1f", "BIC": ".1f"})

# %% tags=["remove-cell"]
assert list(ranking.index[:2]) == ["t", "Gumbel 180°"]
assert ranking["BIC"].iloc[1] - ranking["BIC"].iloc[0] < 10
assert ranking["lower tail"].iloc[1] > 4 * ranking["lower tail"].iloc[0]
assert list(ranking.index[-2:]) == ["Gumbel", "Joe"]
clayton_theta = fits["Clayton"].params["theta"]
assert abs(rho - rho_from_tau) < 0.02 and theta_from_tau > 1.2 * clayton_theta
by_formula = 2 * stats.t.cdf(-np.sqrt((nu + 1) * (1 - rho) / (1 + rho)), nu + 1)
assert np.isclose(by_formula, ranking.loc["t", "lower tail"], atol=0.002)
quote(nu=f"{nu:.1f}", rho=f"{rho:.2f}", rho_tau=f"{rho_from_tau:.2f}")
quote(theta=f"{clayton_theta:.2f}", theta_tau=f"{theta_from_tau:.2f}")
quote(t_tail=f"{ranking['lower tail'].iloc[0]:.2f}")
quote(gumbel_tail=f"{ranking['lower tail'].iloc[1]:.2f}")

# %% [markdown]
# The t copula comes first, with $\nu$ = {glue:text}`nu`, and the rotated Gumbel copula is close behind. The two
# families that join only the rises come last. Notice how little the data say about the limit $\lambda_L$: the two best
# models fit almost equally well, and put it at {glue:text}`t_tail` and {glue:text}`gumbel_tail`. **A fitted coefficient
# of tail dependence comes largely from the family that we chose.**
#
# If the family is right, the two methods of fitting estimate the same number. For the t copula they give
# {glue:text}`rho` and {glue:text}`rho_tau`. For Clayton's, the likelihood gives {glue:text}`theta` and tau gives
# {glue:text}`theta_tau`. Such a gap is a warning that the family is wrong.
#
# ## Drawing from a copula
#
# <!-- slide: One shared variable makes assets fall together
# code: def draw_t ... def draw_clayton
# - [The t] vector is a correlated ...
# - For Clayton's copula [the shared variable] $M$ has a gamma distribution [,] and a small ...
# -->
#
# <!-- slide: The data lie between the t and the rotated Gumbel
# figure: How often one asset
# > BIC says which ... best [;] this picture ...
# -->
#
# <!-- slide: The answer depends on the family
# > On one of the worst 1% ...
# - The data say ...
# - The t copula won ... symmetric [, with] clearly too many ...
# - The rotated Gumbel has too many joint falls [at $p = 0.05$]
# - it is prudent ... under [the t and the rotated Gumbel]
# -->
#
# A portfolio's VaR has no formula under a copula, so we simulate. To draw from the t copula, draw a multivariate t
# vector and apply {eq}`copulas-pit` to each element. The vector is a correlated normal one times the shared scale
# $\sqrt{\nu / W}$, where $W$ is chi-squared with $\nu$ degrees of freedom.
#
# With a positive $\theta$, our Archimedean copulas have a shared variable too {cite:p}`marshall1988`. Let $M > 0$ be a
# variable for which $E[e^{-sM}] = \psi(s)$, let the $E_i$ be independent standard exponentials, and put
# $U_i = \psi(E_i / M)$. Given $M$, the $U_i$ are independent, and $P(U_i \le u_i \mid M) = \exp\{-M \psi^{-1}(u_i)\}$.
# Multiplying these and averaging over $M$ gives {eq}`copulas-archimedean`. For Clayton's copula $M$ has a gamma
# distribution with shape $1/\theta$ and scale 1, and a small $M$ drags every asset down at once.


# %%
def draw_t(rho, nu, size, rng):
    normals = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], size)
    return stats.t.cdf(normals * np.sqrt(nu / rng.chisquare(nu, (size, 1))), nu)


def draw_clayton(theta, size, rng):
    shared = rng.gamma(1 / theta, size=(size, 1))
    return (1 + rng.exponential(size=(size, 2)) / shared) ** (-1 / theta)


rng, size = np.random.default_rng(1), 400_000
draws = {
    "Gaussian": fits["Gaussian"].sample(size, seed=1),
    "t": draw_t(rho, nu, size, rng),
    "Frank": fits["Frank"].sample(size, seed=1),
    "Clayton": draw_clayton(fits["Clayton"].params["theta"], size, rng),
    "Gumbel 180°": 1 - fits["Gumbel 180°"].sample(size, seed=1),
}

# The package uses other random numbers, so we agree up to simulation error.
for name in ("t", "Clayton"):
    theirs = fits[name].sample(size, seed=2)
    assert abs(joint_tail(draws[name], 0.05) - joint_tail(theirs, 0.05)) < 0.02

# %% [markdown]
# The draws let us check each model where we mean to use it. BIC says which model is best, and this picture says whether
# it is good.

# %% tags=["hide-input"]
depths = np.array([0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2])
with panels(1, 2, 3.3, sharey=True) as (figure, axes):
    for ax, title, flip in zip(
        axes, ("Joint falls", "Joint rises"), (0, 1), strict=True
    ):
        seen = np.array([joint_tail(np.abs(flip - u), p) for p in depths])
        errors = np.sqrt(seen * (1 - seen) / (n * depths))
        ax.errorbar(depths, seen, errors, fmt="ko", ms=3.5, lw=0.7, label="data")
        for name, style in {"Gaussian": ":", "t": "-", "Gumbel 180°": "--"}.items():
            points = np.abs(flip - draws[name])
            chances = [joint_tail(points, p) for p in depths]
            ax.plot(depths, chances, style, label=name)
        ax.set(title=title, xlabel="tail probability p", xticks=[0, 0.05, 0.1, 0.2])
    axes[0].set_ylabel("chance that the other asset is in its tail")
    axes[1].legend(loc="lower right")
show(
    figure,
    "How often one asset is in its tail, given that the other is. The bars reach one "
    "binomial standard error each way.",
)

# %% tags=["remove-cell"]
answer = {name: joint_tail(points, 0.01) for name, points in draws.items()}
assert answer["Gaussian"] < answer["t"] < observed[0.01][0]
assert joint_tail(draws["t"], 0.05) < observed[0.05][0]
assert joint_tail(1 - draws["t"], 0.05) > observed[0.05][1]
assert joint_tail(draws["Gumbel 180°"], 0.05) > observed[0.05][0]
quote(gaussian_answer=f"{answer['Gaussian']:.0%}", t_answer=f"{answer['t']:.0%}")
quote(gumbel_answer=f"{answer['Gumbel 180°']:.0%}")
quote(data_answer=f"{observed[0.01][0]:.0%}")

# %% [markdown]
# Here is the answer to the opening question. On one of the worst 1% of days for shares, oil is in its own worst 1% with
# probability {glue:text}`gaussian_answer` under the Gaussian copula, {glue:text}`t_answer` under the t, and
# {glue:text}`gumbel_answer` under the rotated Gumbel. The data say {glue:text}`data_answer`, with a wide error. The t
# copula won on BIC, but it is symmetric: at $p = 0.05$ it has slightly too few joint falls, and clearly too many joint
# rises. The rotated Gumbel has too many joint falls there. For our purpose the data lie between the two, so it is
# prudent to compute the VaR under both.
#
# ## What the copula does to VaR
#
# <!-- slide: To get a VaR, run Sklar's theorem backwards
# - Each simulated uniform ...
# - With weights ...
# equation: copulas-loss
# - The VaR at level ...
# - Ranks cannot reach ... skewed t
# -->
#
# <!-- slide: The family matters most far in the tail
# - We hold 60% ... oil [.] Every row ...
# table: independence
# - Among the five ...
# -->
#
# Finally we run Sklar's theorem backwards. Each simulated uniform becomes an innovation through its margin's quantile
# function, and then a return through tomorrow's mean $\mu_i$ and volatility $\sigma_i$. With weights $w_i$, the loss is
#
# $$
# L = -\sum_i w_i \bigl(e^{r_i} - 1\bigr), \qquad r_i = \mu_i + \sigma_i F_i^{-1}(U_i).
# $$ (copulas-loss)
#
# The VaR at level $q$ is the $q$ quantile of the simulated losses. Ranks cannot reach beyond the worst day in the
# sample, so $F_i$ is now the fitted skewed t, which the code calls `fit.law`. We hold 60% in shares and 40% in oil, and
# forecast the first day after the sample.


# %%
def value_at_risk(uniforms, weights, levels=(0.95, 0.99, 0.999)):
    simulated = [
        fit.next_mean + fit.next_volatility * fit.law.ppf(column)
        for fit, column in zip(margins.values(), uniforms.T, strict=True)
    ]
    losses = -np.array(weights) @ np.expm1(simulated)
    return pd.Series(np.quantile(losses, levels), [f"{q:.1%} VaR" for q in levels])


choices = {"independence": rng.random((size, 2))} | draws
var = pd.DataFrame({name: value_at_risk(x, [0.6, 0.4]) for name, x in choices.items()})

model = tc.CopulaModel(margin=garch, copula=Student(ranks=True)).fit(returns)
theirs = model.forecast([0.6, 0.4], levels=(0.95, 0.99), seed=1).var
assert np.allclose(var["t"].iloc[:2], theirs, rtol=0.03)

table(var.T.sort_values("99.9% VaR"), ".2%")

# %% tags=["remove-cell"]
fitted = var.drop(columns="independence")
gaps = fitted.max(axis=1) / fitted.min(axis=1) - 1
assert gaps.is_monotonic_increasing and gaps.iloc[0] < 0.06 < 0.15 < gaps.iloc[2]
assert set(fitted.iloc[2].nsmallest(2).index) == {"Frank", "Gaussian"}
assert (var.idxmin(axis=1) == "independence").all()
quote(gap_95=f"{gaps.iloc[0]:.0%}", gap_99=f"{gaps.iloc[1]:.0%}")
quote(gap_999=f"{gaps.iloc[2]:.0%}")

# %% [markdown]
# Every row has the same margins. Ignoring dependence gives the lowest VaR at each level. Among the five fitted copulas,
# the highest VaR exceeds the lowest by {glue:text}`gap_95` at the 95% level, by {glue:text}`gap_99` at 99%, and by
# {glue:text}`gap_999` at 99.9%. At that last level the two families without tail dependence, Frank's and the Gaussian,
# give the least risk. The choice of family matters most at the levels where we have the fewest days to choose by.
#
# ## Summary
#
# <!-- slide: Summary
# - A variable put ... margins.
# - Kendall's $\tau$ measures ... coincide.
# - The Gaussian and Frank ... upper.
# - Fit a copula ... money.
# -->
#
# - A variable put through its own distribution function is uniform. The joint distribution of such uniforms is the
#   copula, and any copula can be joined to any margins.
# - Kendall's $\tau$ measures the overall strength of dependence. The coefficients $\lambda_L$ and $\lambda_U$ measure
#   whether extremes coincide. Copulas with the same $\tau$ can have very different tails.
# - The Gaussian and Frank copulas have no tail dependence. The t has it in both tails, Clayton's in the lower, and
#   Gumbel's and Joe's in the upper. A rotation moves it to another corner.
# - Fit a copula to standardised residuals, by likelihood or by tau. Then check the corner in which you lose money.
#
# We have assumed that the copula never changes, and that one family suits every pair of assets. {doc}`dependence` drops
# each assumption in turn.
#
# ## Further reading
#
# {cite:t}`nelsen2006` is the standard mathematical introduction, with a proof of Sklar's theorem. {cite:t}`mcneil2015`
# give a chapter to copulas for risk management. {cite:t}`demarta2005` cover the t copula and its skewed relatives, and
# {cite:t}`genest1995` derive the standard errors of a fit to ranks. The
# {doc}`first paper that we reproduce <../papers/evt_copula_kes>` applies copulas to four exchange rates.
#
# ## Exercises
#
# ```{exercise} The extremes of dependence
# :label: copulas-bounds
#
# Let $U$ be uniform. Find the copula of $U$ and $V$, its Kendall's $\tau$ and its $\lambda_L$ when (a) $V = U$, and (b)
# $V = 1 - U$. Then show that every copula $C(u, v)$ lies between these two.
# ```
#
# ```{solution-start} copulas-bounds
# :class: dropdown
# ```
#
# In (a), $C(u, v) = P(U \le u, U \le v) = \min(u, v)$. Every pair of days is concordant, so $\tau = 1$, and
# $C(p, p)/p = 1$, so $\lambda_L = 1$. In (b), $C(u, v) = P(1 - v \le U \le u) = \max(u + v - 1, 0)$. No pair is
# concordant, so $\tau = -1$, and $C(p, p) = 0$ for $p \le 1/2$, so $\lambda_L = 0$.
#
# In general $C(u, v)$ is the probability that two events both happen, where one has probability $u$ and the other $v$.
# That cannot exceed the smaller of the two. It also equals $u + v$ minus the probability that either happens, and so is
# at least $u + v - 1$. Being a probability, it is also at least zero. These limits are called the Fréchet bounds.
#
# ```{solution-end}
# ```
#
# ```{exercise} Gumbel's tails
# :label: copulas-gumbel
#
# Show that Gumbel's copula has $C(u, u) = u^a$, where $a = 2^{1/\theta}$. Derive both coefficients of tail dependence.
# What is $\lambda_U$ when $\tau = 0.5$?
# ```
#
# ```{solution-start} copulas-gumbel
# :class: dropdown
# ```
#
# With $v = u$ the bracket is $2(-\log u)^\theta$, and its power $1/\theta$ is $-a \log u$. So $C(u, u) = u^a$. Since
# $a > 1$, the ratio $C(p, p)/p = p^{a - 1}$ tends to zero, and $\lambda_L = 0$. For small $p$, $(1 - p)^a$ is close to
# $1 - ap$, and {eq}`copulas-tail` gives $\lambda_U = 2 - a$. At $\tau = 0.5$ we have $\theta = 2$, and so
# $\lambda_U = 2 - \sqrt 2 = 0.59$, as in the figure of the six copulas.
#
# ```{solution-end}
# ```
#
# ```{exercise} Uncorrelated is not independent
# :label: copulas-uncorrelated
#
# A t copula has $\rho = 0$ and $\nu = 3$. What are its $\tau$ and $\lambda_L$? By simulation, find how often one asset
# is in its worst 1% when the other is in its worst 1%, and when the other is in its best 1%.
# ```

# %% [raw] tags=["starter"]
# lower_tail_dependence = ...  # from the formula
# # Two conditional probabilities, from 200,000 draws or more. Any seed will do.
# falls_when_other_falls = ...
# falls_when_other_rises = ...

# %% [raw] tags=["check"]
# [lower_tail_dependence]
# solution = "2 * stats.t.cdf(-2, 4)"
# near = 0.116
# within = 0.005
# mistake = "2 * stats.t.cdf(-2, 3)"
# hint = "The t distribution in the formula has one more degree of freedom than the copula."
#
# [falls_when_other_falls]
# solution = "same"
# near = 0.128
# within = 0.03
# mistake = "same * 0.01"
# hint = "Divide the chance that both are extreme by the chance that one is."
#
# [falls_when_other_rises]
# solution = "opposite"
# near = 0.128
# within = 0.03
# hint = "Replace one of the uniforms, u, by 1 − u."

# %% [markdown]
# ```{solution-start} copulas-uncorrelated
# :class: dropdown
# ```
#
# Kendall's tau is $(2/\pi) \arcsin 0 = 0$, and {eq}`copulas-t-tail` gives $\lambda_L = 2 T_4(-2) = 0.12$.

# %%
points = draw_t(0, 3, 400_000, np.random.default_rng(2))
same = joint_tail(points, 0.01)
opposite = joint_tail(np.column_stack([points[:, 0], 1 - points[:, 1]]), 0.01)
print(f"both fall: {same:.2f}; one falls and the other rises: {opposite:.2f}")

# %% tags=["remove-cell"]
assert 0.1 < same < 0.16 and 0.1 < opposite < 0.16
assert round(2 * stats.t.cdf(-2, 4), 2) == 0.12

# %% [markdown]
# Both chances are more than ten times the 0.01 of independence. The shared scale makes both assets extreme on the same
# days, and with $\rho = 0$ their signs are unrelated. All four corners fill up equally, and they cancel in $\tau$.
#
# ```{solution-end}
# ```
#
# ```{exercise} Skipping the volatility model
# :label: copulas-raw
#
# Fit the t copula to the ranks of the raw returns, and compare $\nu$ with that of the residuals. Then shuffle the days
# of oil's residuals, so that the innovations are independent. Fit again, before and after multiplying each series by
# its volatility, `margins[name].volatility`. What do you learn?
# ```

# %% [raw] tags=["starter"]
# # The copula's ν in each case. Any shuffle will do.
# nu_of_returns = ...
# nu_shuffled = ...
# nu_shuffled_and_scaled = ...

# %% [raw] tags=["check"]
# [nu_of_returns]
# solution = 'found.loc["nu", "raw returns"]'
# near = 4.9
# within = 0.2
# mistake = 'found.loc["nu", "residuals"]'
# hint = "Take the ranks of `returns`, and not of `z`."
#
# [nu_shuffled]
# solution = 'found.loc["nu", "shuffled residuals"]'
# between = [12, inf]
# mistake = "copula.fit(z.sample(frac=1, random_state=1)).params['nu']"
# hint = "Shuffle the values of oil alone. pandas puts a shuffled Series back in order when it aligns the dates."
#
# [nu_shuffled_and_scaled]
# solution = 'found.loc["nu", "shuffled residuals times volatility"]'
# between = [4.5, 40]
# hint = "Leave the volatilities in their true order, and take the ranks after you multiply."

# %% [markdown]
# ```{solution-start} copulas-raw
# :class: dropdown
# ```

# %%
volatility = pd.DataFrame({name: fit.volatility for name, fit in margins.items()})
shuffled = z.assign(oil=np.random.default_rng(1).permutation(z["oil"].to_numpy()))
cases = {
    "residuals": z,
    "raw returns": returns,
    "shuffled residuals": shuffled,
    "shuffled residuals times volatility": shuffled * volatility,
}
copula = Student(ranks=True)
found = pd.DataFrame({name: copula.fit(x).params for name, x in cases.items()})
table(found.T, "z.2f", {"nu": ".1f"})

# %% tags=["remove-cell"]
nus = found.loc["nu"]
assert nus.iloc[1] < 0.6 * nus.iloc[0] and nus.iloc[3] < 20 < 30 < nus.iloc[2]

# %% [markdown]
# The raw returns give a much lower $\nu$, and so more tail dependence. The shuffle shows one source of it. Independent
# innovations give a large $\nu$, as they should. (The search stops at 200, and another shuffle can give much less,
# since large values of $\nu$ are hard to tell apart.) Multiplying them by the volatilities brings $\nu$ down. The two
# markets are turbulent in the same months, which acts like the t's shared scale. Equation {eq}`copulas-loss` already
# puts tomorrow's volatilities in, so a copula fitted to raw returns would count that effect twice.
#
# ```{solution-end}
# ```
#
# ```{exercise} Shares and the fear index
# :label: copulas-vix
#
# The VIX index, `vix.load()["vix"]`, measures the volatility that option prices imply. It tends to jump when shares
# fall. Take the standardised residuals of its log changes and of the S&P 500's, for 2014 to 2018. With the S&P 500 as
# the first variable, predict which rotation of Gumbel's copula fits best, and then fit all four.
# ```

# %% [raw] tags=["starter"]
# # Take the log changes on the days when both have a price, and filter them by `garch`.
# # Give the log-likelihoods of the rotations by 0, 90, 180 and 270 degrees.
# rotation_logliks = [..., ..., ..., ...]

# %% [raw] tags=["check"]
# [rotation_logliks]
# solution = "[fit.loglik for fit in turned.values()]"
# near = [0, 719, 0, 594]
# within = 12
# mistake = "[Gumbel().fit(abs(flip - ranks.to_numpy()[:, ::-1])).loglik for flip in flips.values()]"
# hint = "The S&P 500 is the first variable, and the rotation by 90 degrees flips the first."

# %% [markdown]
# ```{solution-start} copulas-vix
# :class: dropdown
# ```
#
# Gumbel's copula joins high values with high values. We expect low returns on shares to be joined with high changes in
# the VIX, so we should flip the shares, which are the first variable. That is the rotation by 90 degrees.

# %%
pair = prices[["S&P 500"]].assign(VIX=vix.load()["vix"]).dropna()
changes = np.log(pair).diff().dropna()
filtered = changes.apply(lambda series: garch.fit(series).residuals)
ranks = tc.copulas.pseudo_observations(filtered)
flips = {"0°": [0, 0], "90°": [1, 0], "180°": [1, 1], "270°": [0, 1]}
turned = {name: Gumbel().fit(abs(flip - ranks)) for name, flip in flips.items()}
rows = {name: [fit.params["theta"], fit.loglik] for name, fit in turned.items()}
table(pd.DataFrame(rows, ["θ", "log-likelihood"]).T, "z.0f", {"θ": ".2f"})

# %% tags=["remove-cell"]
assert turned["90°"].loglik > turned["270°"].loglik + 50 > 500
assert max(turned[name].params["theta"] for name in ("0°", "180°")) < 1.001

# %% [markdown]
# The prediction holds. The rotation by 270 degrees has the right sign but the wrong corner, and fits much less well.
# The other two cannot describe negative dependence at all. They stop at $\theta = 1$, which is independence, and so
# miss a very strong dependence completely. An estimate on its bound is always worth a second look.
#
# ```{solution-end}
# ```
#
# ```{exercise} How many days does it take?
# :label: copulas-days
#
# Suppose that the fitted t copula of shares and oil is the truth. Draw 100 samples each of 250, 1,000 and 2,500 days
# from it. How often does BIC prefer the t copula to the Gaussian?
# ```

# %% [raw] tags=["starter"]
# # The share of the samples in which BIC prefers the t, for 250, 1,000 and 2,500 days.
# # The truth is `fits["t"]`. Any seeds will do.
# t_preferred = [..., ..., ...]

# %% [raw] tags=["check"]
# [t_preferred]
# solution = "list(right.values())"
# between = [[0.08, 0.45], [0.6, 0.95], [0.92, 1]]
# mistake = "[1 - share for share in right.values()]"
# hint = "Give each sample a seed of its own, fit both copulas to it, and prefer the lower BIC."

# %% [markdown]
# ```{solution-start} copulas-days
# :class: dropdown
# ```

# %%
right = {}
for days in (250, 1000, 2500):
    samples = (fits["t"].sample(days, seed) for seed in range(100))
    right[days] = np.mean(
        [Student().fit(x).bic < Gaussian().fit(x).bic for x in samples]
    )
table(pd.Series(right, name="t preferred").rename_axis("days"), ".0%")

# %% tags=["remove-cell"]
assert right[250] < 0.4 and right[250] < right[1000] < right[2500] and right[2500] > 0.9

# %% [markdown]
# With one year of data, BIC usually picks the Gaussian copula although it is false. With ten years it nearly always
# finds the t. The two differ mainly on rare days, and a short sample holds too few of those to pay BIC's penalty for
# $\nu$. Failing to find tail dependence in a short sample is weak evidence that there is none.
#
# ```{solution-end}
# ```
