# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Bayesian estimation and regimes
#
# <!-- slide: Are the parameters known, and fixed for ever?
# figure: Two years of the S&P 500
# > How much does ...
# -->
#
# So far we have estimated a model and then forecast as if its parameters were known and fixed for ever. The two series
# below give reasons to doubt both. The first has only a handful of large falls to learn from. The second seems to
# change its character for two years and then to change back. **How much does a value at risk (VaR) depend on parameters
# that we only roughly know, and on which state the market is in?**

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from arch.data import sp500
from scipy import optimize, signal, special, stats

import tailcast as tc
from tailcast.margins import Bayesian, Garch, Prior, SkewT, SwitchingGarch
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import table

# %%
prices = sp500.load()["Adj Close"]
shares = 100 * np.log(prices).diff().loc["2017":"2018"]
pound = 100 * tc.datasets.load("ecb_rates").loc["2014":"2018", "GBP"]

# %% tags=["hide-input"]
with panels(2, 1, 3.9) as (figure, axes):
    titles = "S&P 500", "The pound, in euros"
    for ax, series, title in zip(axes, (shares, pound), titles, strict=True):
        ax.plot(series, linewidth=0.6)
        ax.set(title=title, ylabel="log return, %")
show(figure, "Two years of the S&P 500, and five years of the pound.")

# %% [markdown]
# Bayesian estimation answers the first half of the question, and regime switching the second. We need the GARCH model
# of {doc}`volatility`, and Bayes' rule. Returns in this chapter are in percent, and a VaR is a quantile of the log
# return with its sign changed.
#
# ## The posterior distribution
#
# <!-- slide: The posterior is proportional to likelihood times prior
# - Maximum likelihood gives ...
# - A Bayesian describes ...
# - Before seeing ...
# - Afterwards it is the posterior [:]
# equation: bayes-rule
# -->
#
# <!-- slide: Our example is GARCH with a weak prior
# - Our model for ... innovations [, with] $\theta = (\mu, \omega, \alpha, \beta, \nu)$ [:]
# equation: bayes-garch
# - $z_t$ has variance 1 ...
# - [A] weakly informative [prior] discourages ...
# - The prior is zero ...
# -->
#
# Maximum likelihood gives one value of the parameters $\theta$. A Bayesian describes what is known about them by a
# distribution. Before seeing the returns $r$, that is the *prior* $p(\theta)$. Afterwards it is the *posterior*, which
# by Bayes' rule is proportional to the likelihood times the prior:
#
# $$
# p(\theta \mid r) = \frac{p(r \mid \theta)\, p(\theta)}{\int p(r \mid \theta')\, p(\theta')\, d\theta'}.
# $$ (bayes-rule)
#
# Our model for the S&P 500 is GARCH with t innovations, so that $\theta = (\mu, \omega, \alpha, \beta, \nu)$ and
#
# $$
# r_t = \mu + \sigma_t z_t, \qquad \sigma_t^2 = \omega + \alpha\,(r_{t-1} - \mu)^2 + \beta\,\sigma_{t-1}^2,
# $$ (bayes-garch)
#
# where $z_t$ has variance 1 and $\nu$ degrees of freedom. We use the package's default prior, which is meant to be
# *weakly informative*: it discourages absurd values and leaves the rest to the data. The first four parameters have
# wide normal priors, centred on 0.85 for $\beta$ and on 0 for the others. Those of $\mu$ and $\omega$ scale with the
# returns' standard deviation $s$. The prior of $\nu$ is a gamma distribution with mean 20, whose density is
# proportional to $\nu e^{-\nu/10}$, cut off at 2.1 and 100. The prior is zero wherever the variance could be negative
# or $\alpha + \beta \ge 1$.

# %%
r, s = shares.to_numpy(), shares.std(ddof=0)
prior_means, prior_sds = np.array([[0, 0, 0, 0.85], [s, 0.5 * s**2, 0.25, 0.25]])


def variances(mu, omega, alpha, beta):
    """The variance of each day, and last of all the variance of tomorrow."""
    squares = (r - mu) ** 2
    news = np.append(squares.mean(), omega + alpha * squares)
    return signal.lfilter([1], [1, -beta], news)  # adds beta times the day before


def log_posterior(theta):
    """Up to a constant."""
    mu, omega, alpha, beta, nu = theta
    if min(omega, alpha, beta) <= 0 or alpha + beta >= 1 or not 2.1 < nu < 100:
        return -np.inf
    scales = variances(mu, omega, alpha, beta)[:-1] * (nu - 2)
    days = np.log(scales) + (nu + 1) * np.log1p((r - mu) ** 2 / scales)
    likelihood = -days.sum() / 2 - len(r) * special.betaln(nu / 2, 0.5)
    normals = -np.sum(((theta[:4] - prior_means) / prior_sds) ** 2) / 2
    return likelihood + normals + np.log(nu) - nu / 10  # the last two: the gamma prior


# %% [markdown]
# ## The Metropolis algorithm
#
# <!-- slide: Metropolis walks through the posterior
# - We can evaluate the numerator [of Bayes' rule] at any point, but not the integral
# - [Propose] a point $\theta'$ by adding ...
# - [Stay, or move] there with probability
# equation: bayes-metropolis
# > The unknown integral ...
# - The walk is called ...
# -->
#
# <!-- slide: Every flow is balanced by its reverse
# - suppose that the current ... moving to $\theta'$ is
# equation: bayes-balance
# - The right-hand side ... move back [,] so the next point ...
# - A chain that can ... converges to [the posterior] from any start
# - We discard ...
# -->
#
# <!-- slide: The sampler is one short loop
# code: def metropolis
# - Any size of step ...
# - A good step ...
# -->
#
# <!-- slide: Small steps are accepted, and go nowhere
# figure: The first 3,000 values
# - On the left ...
# - On the right [] the chains crawl. ... answer.
# -->
#
# <!-- slide: The posterior gives an interval for each parameter
# table: maximum likelihood
# - The columns 2.5% ...
# - The maximum likelihood estimate ... bound [,] where the usual ... trouble.
# -->
#
# We can evaluate the numerator of {eq}`bayes-rule` at any point, but not the integral below it. *Markov chain Monte
# Carlo* avoids the integral. It takes a random walk through the parameters that visits each region in proportion to its
# posterior probability. Averages along the walk then estimate posterior means.
#
# The walk is called a *chain*, and each point on it a *draw*. The algorithm of {cite:t}`metropolis1953` proposes a
# point $\theta'$ by adding a symmetric random step to the current point $\theta$. It moves there with probability
#
# $$
# A(\theta \to \theta') = \min\left\{1,\; \frac{p(\theta' \mid r)}{p(\theta \mid r)}\right\},
# $$ (bayes-metropolis)
#
# and otherwise records $\theta$ again. The unknown integral cancels in the ratio.
#
# To see why this works, suppose that the current point is already a draw from the posterior, and let $g$ be the density
# of the step. The probability of being at $\theta$ and moving to $\theta'$ is
#
# $$
# p(\theta \mid r)\, g(\theta' - \theta)\, A(\theta \to \theta')
# = g(\theta' - \theta) \min\bigl\{p(\theta \mid r),\, p(\theta' \mid r)\bigr\}.
# $$ (bayes-balance)
#
# The right-hand side is the same for the move back. Every flow is balanced by its reverse, so the next point is a draw
# from the posterior too. A chain that can reach every region converges to this distribution from any start. We discard
# its early part, the *burn-in* or *warm-up*, which still remembers the start.


# %%
def metropolis(theta, covariance, length, rng):
    chain, height = [], log_posterior(theta)
    for step in rng.multivariate_normal(np.zeros(5), covariance, length):
        proposed = log_posterior(theta + step)
        if rng.random() < np.exp(min(proposed - height, 0)):
            theta, height = theta + step, proposed
        chain.append(theta)
    return np.array(chain)


# %% [markdown]
# Any size of step is valid, but not any size is useful. A good step has roughly the shape of the posterior itself, so
# we learn that shape from a pilot run. Then we run four chains from scattered starts. For comparison we run four more,
# whose steps are a thirtieth of the size.

# %%
rng = np.random.default_rng(1)
starts = np.array([[0, 0.1, 0.1, beta, 6] for beta in (0.3, 0.5, 0.7, 0.85)])
pilot = metropolis(starts[3], np.diag([0.01, 0.004, 0.02, 0.02, 0.4]) ** 2, 4000, rng)
shape = np.cov(pilot[1000:].T)

good = np.array([metropolis(start, shape, 11_000, rng) for start in starts])
timid = np.array([metropolis(start, shape / 30**2, 3000, rng) for start in starts])
chains = good[:, 1000:]

# %% tags=["hide-input"]
runs = {"Steps of a good size": good[:, :3000], "Steps that are too small": timid}
accepted = [(np.diff(run[:, :, 3]) != 0).mean() for run in runs.values()]
with panels(1, 2, 2.8, sharey=True) as (figure, axes):
    for ax, (name, run), rate in zip(axes, runs.items(), accepted, strict=True):
        ax.plot(run[:, :, 3].T, linewidth=0.5)
        ax.set(title=f"{name}: {rate:.0%} accepted", xlabel="step")
    axes[0].set_ylabel("β")
show(figure, "The first 3,000 values of β in four chains from different starts.")

# %% tags=["remove-cell"]
assert 0.1 < accepted[0] < 0.45 and accepted[1] > 0.75

# %% [markdown]
# On the left the chains soon forget their starts and overlap: they have *mixed*. On the right most proposals are
# accepted, which sounds good, but the chains crawl. Any one of them would give a confident and wrong answer.
#
# The package's sampler also proposes independent draws from an approximation to the posterior, which makes it much more
# efficient. It has the same target, so its means and standard deviations should be ours.

# %%
garch = Garch(dist="t")
posterior = garch.posterior(shares, chains=4, seed=1)
ours = pd.DataFrame(chains.reshape(-1, 5), columns=posterior.draws.columns)

assert (abs(ours.mean() - posterior.draws.mean()) < 0.2 * ours.std()).all()
assert np.allclose(ours.std(), posterior.draws.std(), rtol=0.15)

estimate = garch.fit(shares)
summary = posterior.summary().assign(**{"maximum likelihood": estimate.params})
table(summary, columns={"ess": ",.0f"})

# %% tags=["remove-cell"]
persistence = posterior.draws["alpha1"] + posterior.draws["beta1"]
assert estimate.persistence > 0.998 and persistence.mean() < 0.99
quote(persistence=f"{persistence.mean():.3f}")
quote(least_persistence=f"{persistence.quantile(0.05):.2f}")

# %% [markdown]
# The column `sd` is the posterior standard deviation. The columns 2.5% and 97.5% bound a *credible interval*, which
# holds the parameter with posterior probability 95%. The maximum likelihood estimate of $\alpha + \beta$ lies on the
# package's upper bound of 0.999, where the usual standard errors do not apply. The posterior has no such trouble. Its
# mean for $\alpha + \beta$ is {glue:text}`persistence`, and it gives a probability of 5% to values below
# {glue:text}`least_persistence`. The next section explains the columns `rhat` and `ess`.
#
# ## Checking a sampler
#
# ### R-hat
#
# <!-- slide: R-hat asks whether the chains agree
# - Take chains of ... means [:]
# equation: bayes-rhat
# - If the chains have mixed ...
# - Split each chain ...
# > Vehtari ... (2021) [] recommend using ... $\hat R < 1.01$
# -->
#
# If the chains have mixed, pooling them adds no variance. Take chains of $N$ draws each. Let $W$ be the mean of their
# own variances, and $B$ the variance of their means. Then
#
# $$
# \hat R = \sqrt{\frac{\frac{N - 1}{N} W + B}{W}}
# $$ (bayes-rhat)
#
# is near 1 if they agree, and larger if they do not. {cite:t}`vehtari2021` sharpen it in three ways. Split each chain
# in half, so that a drift shows as a disagreement. Replace the draws by the normal quantiles of their ranks, so that
# heavy tails cannot hide a disagreement. Repeat with the distances from the median, to catch chains that differ only in
# width. They recommend using the draws only if $\hat R < 1.01$, and the package warns otherwise.


# %%
def r_hat(draws):
    """One parameter's draws, with a row for each chain."""

    def plain(x):
        ranks = stats.rankdata(x).reshape(x.shape)
        x, N = stats.norm.ppf((ranks - 3 / 8) / (x.size + 1 / 4)), x.shape[1]
        W, B = x.var(axis=1, ddof=1).mean(), x.mean(axis=1).var(ddof=1)
        return np.sqrt(((N - 1) / N * W + B) / W)

    halves = np.vstack(np.split(draws, 2, axis=1))
    return max(plain(halves), plain(abs(halves - np.median(halves))))


betas = posterior.draws["beta1"].unstack().to_numpy()
assert np.isclose(r_hat(betas), posterior.rhat["beta1"])

# %% [markdown]
# ### Effective sample size
#
# <!-- slide: Correlated draws are worth fewer independent ones
# - [For $M$ draws with the] autocorrelation [$\rho_k$] at lag $k$ [, the] effective sample size (ESS) is
# equation: bayes-ess
# table: small steps
# > Neither [$\hat R$ nor the ESS] can prove convergence [: there may be] a second peak that no chain has found
# -->
#
# Successive draws are correlated, so $M$ of them say less than $M$ independent ones. If $\rho_k$ is their
# autocorrelation at lag $k$, the variance of their mean is larger by the factor $1 + 2\sum_k \rho_k$. The *effective
# sample size* (ESS) is the number of independent draws that would be as good:
#
# $$
# \text{ESS} = \frac{M}{1 + 2 \sum_{k \ge 1} \rho_k}.
# $$ (bayes-ess)
#
# Distant autocorrelations are mostly noise, so we stop the sum at the first negative one. The package uses ranks and a
# more careful stopping rule, and agrees roughly.


# %%
def effective_size(draws):
    x = draws - draws.mean()
    sums = sum(signal.correlate(chain, chain)[len(chain) - 1 :] for chain in x)
    rho = sums[1:] / sums[0]
    return x.size / (1 + 2 * rho[np.minimum.accumulate(rho) > 0].sum())


assert np.isclose(effective_size(betas), posterior.ess["beta1"], rtol=0.2)

samplers = {"small steps": timid[:, 1000:, 3], "good steps": chains[:, :, 3]}
samplers["the package"] = betas
rows = {name: [x.size, effective_size(x), r_hat(x)] for name, x in samplers.items()}
checks = pd.DataFrame(rows, ["draws of β", "ESS", "R-hat"]).T
table(checks, ",.0f", {"R-hat": ".3f"})

# %% tags=["remove-cell"]
assert (
    checks.loc["small steps", "R-hat"] > 1.2 and checks.loc["small steps", "ESS"] < 20
)
assert checks.loc["good steps", "R-hat"] < 1.03 and posterior.converged
each = checks["draws of β"] / checks["ESS"]
assert each["good steps"] > 10 * each["the package"]
quote(steps_each=f"{each['good steps']:.0f}")

# %% [markdown]
# Both numbers expose the small steps. Even with good steps, our random walk needs about {glue:text}`steps_each` draws
# to match one independent draw. Neither number can prove convergence: if the posterior has a second peak that no chain
# has found, the chains agree and are all wrong.
#
# ### Two kinds of error
#
# <!-- slide: Monte Carlo error is not parameter uncertainty
# equation: bayes-mcse
# table: draws a chain
# - A longer run shrinks ...
# > Only more data ... shrink [the uncertainty of the parameter]
# -->
#
# Programs report two numbers that both look like a standard error. The *posterior standard deviation* says how
# uncertain the parameter is, given the data. The *Monte Carlo standard error* says how accurately the sampler has
# computed the posterior mean:
#
# $$
# \text{Monte Carlo standard error} = \frac{\text{posterior standard deviation}}{\sqrt{\text{ESS}}}.
# $$ (bayes-mcse)

# %%
rows = {}
for draws in (1000, 4000, 16_000):
    run = garch.posterior(shares, draws=draws, seed=1)
    sd = run.draws["beta1"].std()
    rows[draws] = [run.params["beta1"], sd, sd / np.sqrt(run.ess["beta1"])]
labels = ["mean of β", "posterior standard deviation", "Monte Carlo standard error"]
errors = pd.DataFrame(rows, labels).T.rename_axis("draws a chain")
table(errors, ".4f")

# %% tags=["remove-cell"]
shrinkage = errors.iloc[0] / errors.iloc[-1]
assert 0.9 < shrinkage.iloc[1] < 1.1 and shrinkage.iloc[2] > 2.5

# %% [markdown]
# A longer run shrinks the Monte Carlo error as far as we like, and leaves the posterior standard deviation where it
# was. Only more data, or a firmer prior, can shrink that. Some call the Monte Carlo error the "time-series
# standard error". Read as the uncertainty of the parameter, it would make any estimate look precise.
#
# ## What the prior does
#
# <!-- slide: Prior and data are weighted by their precision
# - Suppose that the prior ... $s_0$
# - [Let] the likelihood [be] close to ... $s_1$ [. The posterior has] its peak at
# equation: bayes-weights
# - Each source is ...
# > The data's precision ... does not.
# -->
#
# <!-- slide: A tight prior decides the answer
# figure: Three priors
# - Under the tight [prior,] the posterior is almost ... itself [,] and the VaR falls ...
# > Nothing warns us: ... its prior.
# -->
#
# Suppose that the prior is normal with mean $m_0$ and standard deviation $s_0$, and that the likelihood is close to a
# normal curve around $\hat\theta$ with standard error $s_1$. The two logarithms are parabolas, and their sum is a
# parabola with its peak at
#
# $$
# \frac{m_0 / s_0^2 + \hat\theta / s_1^2}{1 / s_0^2 + 1 / s_1^2}.
# $$ (bayes-weights)
#
# Each source is weighted by its *precision*, the reciprocal of its variance. The data's precision grows with the number
# of days, so a wide prior soon stops mattering. A tight one does not. Here are three normal priors for $\beta$, each
# given by its mean and standard deviation.

# %%
priors = {"default": (0.85, 0.25), "firm": (0.5, 0.1), "tight": (0.5, 0.01)}
under = {
    name: garch.posterior(shares, chains=4, prior=Prior(beta1=normal), seed=1)
    for name, normal in priors.items()
}

# %% tags=["hide-input"]
grid = np.linspace(0.35, 1, 500)
with panels(1, 3, 2.5, sharex=True) as (figure, axes):
    for ax, (name, run) in zip(axes, under.items(), strict=True):
        ax.hist(run.draws["beta1"], 30, density=True, label="posterior")
        ax.plot(grid, stats.norm.pdf(grid, *priors[name]), COLOURS[1], label="prior")
        title = f"{name.title()} prior: VaR {run.value_at_risk():.2f}%"
        ax.set(title=title, xlabel="β", yticks=[])
    axes[2].legend()
show(figure, "Three priors for β, their posteriors, and the next day's 99% VaR.")

# %% tags=["remove-cell"]
means = {name: run.params for name, run in under.items()}
assert abs(means["tight"]["beta1"] - 0.5) < 0.01 and under["tight"].converged
assert 0.6 < means["firm"]["beta1"] < means["default"]["beta1"] - 0.05
assert means["tight"]["alpha1"] > 2 * means["default"]["alpha1"]
fall = 1 - under["tight"].value_at_risk() / under["default"].value_at_risk()
assert fall > 0.15
quote(fall=f"{fall:.0%}")

# %% [markdown]
# The firm prior gives a compromise. Under the tight one, the posterior is almost the prior itself. The other parameters
# bend to make up for it, so that $\alpha$ more than doubles, and the VaR falls by {glue:text}`fall`. Nothing warns us:
# $\hat R$ is fine, and the credible interval is impressively narrow. Always compare a posterior with its prior.
#
# ## The posterior predictive VaR
#
# <!-- slide: The predictive VaR averages over the draws
# - Each draw $\theta^{(j)}$ ...
# - [Their average] is the posterior predictive ...
# equation: bayes-predictive
# > Average the probabilities ...
# - The mean of the draws' own VaRs is a different ...
# -->
#
# <!-- slide: The posterior adds an interval, not a higher VaR
# figure: first trading day of 2019
# - The predictive VaR is ... gives #
# - a 90% credible ...
# -->
#
# Each draw $\theta^{(j)}$ gives its own distribution function $F(x \mid \theta^{(j)})$ for tomorrow's return. We do not
# know which draw is right, so by the rule of total probability we average them. The result is the *posterior predictive
# distribution*, and the VaR at level $q$ solves
#
# $$
# \frac{1}{M} \sum_{j=1}^M F\bigl(-\text{VaR} \mid \theta^{(j)}\bigr) = 1 - q.
# $$ (bayes-predictive)
#
# Average the probabilities first, and take the quantile last. The mean of the draws' own VaRs is a different number,
# which need not be exceeded with probability $1 - q$. The package uses 100 evenly spaced draws, and so do we.


# %%
def tomorrow(draws):
    """The t distribution of the next return, under each draw."""
    mu, nu = draws[:, 0], draws[:, 4]
    variance = np.array([variances(*theta[:4])[-1] for theta in draws])
    return stats.t(nu, mu, np.sqrt(variance * (nu - 2) / nu))


draws = posterior.draws.to_numpy()
some = tomorrow(draws[np.linspace(0, len(draws) - 1, 100).astype(int)])
predictive = optimize.brentq(lambda var: some.cdf(-var).mean() - 0.01, 0, 50)

assert np.isclose(predictive, posterior.value_at_risk(0.99))

# %% tags=["hide-input"]
own = -tomorrow(draws).ppf(0.01)
plug_in = -tomorrow(draws.mean(axis=0, keepdims=True)).ppf(0.01)[0]
with panels(height=2.5) as (figure, (ax,)):
    ax.hist(own, 60, color=MUTED, label="each draw's own VaR")
    ax.axvline(predictive, linewidth=1.6, label="posterior predictive")
    ax.axvline(plug_in, color=HIT, linestyle="--", label="at the posterior mean")
    ax.set(xlabel="99% VaR, %", ylabel="draws")
    ax.legend()
show(figure, "The S&P 500's VaR for the first trading day of 2019.")

# %% tags=["remove-cell"]
low, high = np.quantile(own, [0.05, 0.95])
assert abs(predictive - plug_in) < 0.25 * (high - low) and plug_in > own.mean() + 0.05
quote(predictive=f"{predictive:.2f}%", plug_in=f"{plug_in:.2f}%")
quote(low=f"{low:.1f}%", high=f"{high:.1f}%")

# %% [markdown]
# The predictive VaR is {glue:text}`predictive`. Treating the posterior mean as the truth gives {glue:text}`plug_in`,
# which is hardly different. You might expect that allowing for uncertainty must raise the VaR, but it need not. The VaR
# is not linear in the parameters, and here its value at their mean is above the mean of the draws' own VaRs.
#
# What the posterior really adds is the histogram: a 90% credible interval for the VaR runs from {glue:text}`low` to
# {glue:text}`high`. Even that takes the model as true. A posterior knows nothing of events that its model rules out.
#
# ## Regimes
#
# ### Markov-switching GARCH
#
# <!-- slide: The regime is a hidden Markov chain
# - Let the market be ...
# - The regime [] moves from ... $p_{jk}$
# - A stay in regime ...
# > We want GARCH ...
# -->
#
# <!-- slide: Each regime has its own variance
# - If today's variance ...
# - Haas ... (2004) [] run one variance ...
# equation: bayes-switching
# > Both variances depend ...
# -->
#
# We turn to the pound. Let the market be in one of two *regimes*, $S_t = 1$ or 2, which we cannot observe. The regime
# is a Markov chain: it moves from $j$ to $k$ with the *transition probability* $p_{jk}$, whatever happened earlier. A
# stay in regime $k$ then lasts $1 / (1 - p_{kk})$ days on average.
#
# We want GARCH parameters that differ between the regimes. If today's variance depended on yesterday's, and that on
# yesterday's regime, it would depend on the whole history of regimes, and the likelihood of $n$ days would be a sum
# over $2^n$ histories. {cite:t}`haas2004` avoid this. They run one variance $\sigma^2_{k,t}$ for each regime, side by
# side, and let the regime pick which applies:
#
# $$
# r_t = \sigma_{S_t, t}\, z_t, \qquad
# \sigma_{k,t}^2 = \omega_k + \bigl(\alpha_k + \gamma_k 1[r_{t-1} < 0]\bigr)\, r_{t-1}^2 + \beta_k\, \sigma_{k,t-1}^2.
# $$ (bayes-switching)
#
# Both variances depend only on observed returns. The term in $\gamma_k$ is GJR's extra response to a fall. In the
# package $z_t$ is skewed t, with a skew for each regime and a shared $\nu$, and the regimes are numbered by their
# long-run variance, lowest first.
#
# ### The Hamilton filter
#
# <!-- slide: The Hamilton filter applies Bayes' rule once a day
# - Let $\pi_{k,t|t-1}$ be ... that regime [:]
# equation: bayes-mixture
# - Once we see ... prediction:
# equation: bayes-hamilton
# - the log-likelihood is ...
# -->
#
# <!-- slide: The filter is a loop of three steps
# code: def hamilton
# - We start each ...
# -->
#
# <!-- slide: The filter finds a turbulent regime, and BIC doubts it
# figure: The pound's two
# beside
# - the smoothed probability [] uses the whole sample [, and] must never enter ...
# - the Bayesian information criterion (BIC) prefers ...
# > A persuasive picture ...
# -->
#
# The filter of {cite:t}`hamilton1989` tracks the probability of each regime by applying Bayes' rule once a day. Let
# $\pi_{k,t|t-1}$ be the *predicted* probability of regime $k$ on day $t$, given the earlier returns, and let $f_{k,t}$
# be the density of $r_t$ in that regime. The density of the day's return is the mixture
#
# $$
# f_t = \sum_k \pi_{k,t|t-1}\, f_{k,t},
# $$ (bayes-mixture)
#
# and the log-likelihood is $\sum_t \log f_t$. Once we see $r_t$, Bayes' rule gives the *filtered* probability. One step
# of the chain then gives the next day's prediction:
#
# $$
# \pi_{k,t|t} = \frac{\pi_{k,t|t-1}\, f_{k,t}}{f_t}, \qquad \pi_{k,t+1|t} = \sum_j \pi_{j,t|t}\; p_{jk}.
# $$ (bayes-hamilton)
#
# We start each variance and each probability at its long-run value. For the probability of regime 1 that is
# $p_{21} / (p_{12} + p_{21})$, at which the flows between the regimes balance. In the long-run variance, $\gamma_k$ is
# weighted by the share of the variance of $z_t$ that comes from falls, which is one half if there is no skew. The first
# day serves only to start the recursion. We also learn nothing from a return of exactly zero, for a reason that comes
# below.


# %%
def regime_densities(r, params, k):
    names = ("omega", "alpha1", "gamma1", "beta1", "skew")
    omega, alpha, gamma, beta, skew = (params[f"{name}_{k}"] for name in names)
    z = SkewT(params["nu"], skew)
    long_run = omega / (1 - alpha - gamma * z.downside_variance - beta)
    news = np.append(long_run, omega + (alpha + gamma * (r < 0)) * r**2)
    sigma = np.sqrt(signal.lfilter([1], [1, -beta], news)[:-1])
    return np.exp(z.logpdf(r / sigma)) / sigma


def hamilton(r, params):
    densities = np.column_stack([regime_densities(r, params, k) for k in (1, 2)])
    densities[0] = densities[r == 0] = 1
    p11, p21 = params["p_1_1"], params["p_2_1"]
    moves = np.array([[p11, 1 - p11], [p21, 1 - p21]])
    predicted, loglik = [np.array([p21, 1 - p11]) / (p21 + 1 - p11)], 0.0
    for f in densities:
        joint = predicted[-1] * f
        loglik += np.log(joint.sum())
        predicted.append(joint / joint.sum() @ moves)
    return loglik, np.array(predicted[:-1])


two = SwitchingGarch(regimes=2).fit(pound)
loglik, predicted = hamilton(pound.to_numpy(), two.params)

assert np.isclose(loglik, two.loglik) and np.allclose(predicted, two.predicted)

# %% tags=["hide-input"]
with panels(2, 1, 4.2, sharex=True) as (figure, (top, bottom)):
    top.plot(pound.abs(), color=MUTED, linewidth=0.4, label="size of the return")
    for k, colour in ((1, COLOURS[0]), (2, HIT)):
        top.plot(np.sqrt(two.regime_variances[k]), color=colour, label=f"regime {k}")
    top.set(ylabel="volatility, %", ylim=(0, 2.6))
    top.legend(loc="upper right")
    bottom.plot(two.predicted[2], color=COLOURS[2], linewidth=0.8, label="predicted")
    bottom.plot(two.smoothed[2], "k--", label="smoothed")
    bottom.set(ylabel="probability of regime 2")
    bottom.legend(loc="upper right")
show(
    figure,
    "The pound's two volatilities, and the probability that regime 2 applies. "
    "The fall after the referendum of June 2016 is off the upper scale.",
)

# %% tags=["remove-cell"]
one = SwitchingGarch(regimes=1).fit(pound)
wild = two.smoothed[2].groupby(pound.index.year).mean()
assert wild[[2015, 2016]].min() > 0.6 and wild[[2014, 2017, 2018]].max() < 0.1
assert two.bic > one.bic and np.diag(two.transition_matrix).min() > 0.99
assert pound.idxmin().strftime("%Y-%m") == "2016-06" and pound.min() < -2.6
quote(gain=f"{two.loglik - one.loglik:.0f}", extra=len(two.params) - len(one.params))
quote(bic_gap=f"{two.bic - one.bic:.0f}")

# %% [markdown]
# The model puts most of 2015 and 2016 in regime 2, the turbulent one. The dashed line is the *smoothed* probability,
# which uses the whole sample through a backward pass {cite:p}`kim1994`. It is cleaner because it has hindsight, and for
# that reason it must never enter a forecast. Tomorrow's VaR is a quantile of the mixture {eq}`bayes-mixture` with the
# predicted probabilities, found just as in {eq}`bayes-predictive`.
#
# A persuasive picture is not evidence that regimes exist. The second regime adds {glue:text}`gain` to the
# log-likelihood and costs {glue:text}`extra` parameters, so the Bayesian information criterion (BIC) prefers one
# regime, by {glue:text}`bic_gap`. A single GARCH variance can already stay high for months. Switching likelihoods also
# tend to have several peaks, which is why the package searches from many starts. A prior that favours long stays
# helps, and `SwitchingGarch.posterior` uses one.
#
# ### Holidays are not a regime
#
# <!-- slide: Filled holidays can make a false regime
# - Many data vendors ...
# - A regime with volatility ...
# - As $\sigma$ shrinks ...
# > the likelihood can be made ...
# -->
#
# <!-- slide: Look at the days that a regime claims
# figure: calm regime
# - Only # of the ...
# - [With zeros treated as missing,] BIC then prefers ...
# -->
#
# Many data vendors fill a holiday with the previous day's price, which makes a return of exactly zero. A regime with
# volatility $\sigma$ gives that return a density proportional to $1/\sigma$. As $\sigma$ shrinks, the density grows
# without limit, while the other regime looks after the real trading days. So the likelihood can be made as large as we
# please by a regime that describes nothing but the calendar.
#
# We can watch it happen. Take ten years of the S&P 500, fill its holidays, and fit with `zeros="observed"`, which
# treats a zero like any other return. So does the R package MSGARCH {cite:p}`ardia2019`.

# %%
filled = 100 * np.log(prices.asfreq("B").ffill()).diff().loc["2009":"2018"]
fits = {
    zeros: [SwitchingGarch(regimes, zeros=zeros).fit(filled) for regimes in (1, 2)]
    for zeros in ("observed", "missing")
}

# %% tags=["hide-input"]
collapsed = fits["observed"][1]
chance = collapsed.filtered[1].loc["2017":"2018"]
with panels(height=2.3) as (figure, (ax,)):
    ax.plot(chance, linewidth=0.7, label="probability of regime 1")
    ax.plot(chance[filled == 0], "o", color=HIT, markersize=4, label="zero return")
    figure.legend(loc="outside upper center", ncols=2)
show(
    figure,
    "The filtered probability of the calm regime, when zeros count as data, in the "
    "last two of the ten years.",
)

# %% tags=["remove-cell"]
claimed = collapsed.filtered[1] > 0.9
leads = {zeros: single.bic - double.bic for zeros, (single, double) in fits.items()}
assert leads["observed"] > 200 and leads["missing"] < 0.1 * leads["observed"]
assert (filled[claimed] == 0).mean() > 0.8 and collapsed.params["p_1_1"] < 0.1
assert np.sqrt(collapsed.regime_variances[1]).median() < 0.01
assert (filled.shift()[(filled == 0) & ~claimed] < 0).mean() > 0.9
quote(zeros=int((filled == 0).sum()), filled_days=len(filled))
quote(claimed=int(claimed.sum()), claimed_zeros=int((filled[claimed] == 0).sum()))
quote(observed_lead=f"{leads['observed']:.0f}", missing_lead=f"{-leads['missing']:.0f}")
assert leads["missing"] < 0 and collapsed.params["gamma1_1"] > 0.01

# %% [markdown]
# Only {glue:text}`zeros` of the {glue:text}`filled_days` returns are zero, yet BIC prefers two regimes by
# {glue:text}`observed_lead`. The "calm regime" lasts one day at a time. Its probability is above 0.9 on
# {glue:text}`claimed` days, and {glue:text}`claimed_zeros` of those are zeros. The holidays that it misses mostly
# follow a fall, which raises its variance through $\gamma_1$. The package requires each regime's *mean* variance to be
# at least 1% of the series' variance, but that is no cure. The jumps after falls supply the mean, and on other days the
# variance stays near zero.
#
# A closed market tells us nothing, so the package's default, `zeros="missing"`, sets the day's density to 1 in every
# regime, as our filter did. The day then adds nothing to the log-likelihood and leaves the probabilities as predicted.
# On the same data BIC then prefers *one* regime, by {glue:text}`missing_lead`. Before you interpret a regime, look at
# the days that it claims.
#
# ## Summary
#
# <!-- slide: Summary
# - The posterior is proportional ... from it
# - Run several chains ...
# - A tight prior ...
# - The predictive VaR ...
# - The Hamilton filter ... holidays.
# -->
#
# - The posterior is proportional to the likelihood times the prior. The Metropolis algorithm draws from it using only
#   ratios of that product.
# - Run several chains, and require $\hat R < 1.01$. The effective sample size sets the Monte Carlo error, which is not
#   the uncertainty of the parameter.
# - A tight prior decides the answer, and no check of the sampler will say so.
# - The predictive VaR is a quantile of the average distribution. With two years of data it is close to the VaR at the
#   posterior mean, but the credible interval around it is wide.
# - The Hamilton filter gives a switching model's likelihood and its regime probabilities. Forecast with the predicted
#   ones, and do not let a regime feed on holidays.
#
# Two of the papers use these margins for British banks: one has {doc}`Bayesian GARCH <../papers/bayes_vine_uk>`, and
# the other {doc}`switching GARCH <../papers/ms_gjr_uk>`. The next chapter, {doc}`pipeline`, joins all the parts.
#
# ## Further reading
#
# {cite:t}`vehtari2021` give examples in which the older $\hat R$ misses a failure. {cite:t}`hamilton1989` introduced
# his filter to date recessions. {cite:t}`haas2004` compare ways of joining regimes to GARCH, and {cite:t}`ardia2019`
# describe how to estimate such models by likelihood and by sampling.
#
# ## Exercises
#
# ```{exercise} A posterior by hand
# :label: bayes-beta
#
# A 99% VaR had 5 exceptions in 250 days. Take a uniform prior for the true probability $p$ of an exception. Find the
# posterior and its mean. Repeat with a prior density proportional to $(1 - p)^{98}$, whose mean is 0.01. A beta
# distribution has a density proportional to $p^{a-1}(1 - p)^{b-1}$, and the mean $a/(a + b)$.
# ```
#
# ```{solution-start} bayes-beta
# :class: dropdown
# ```
#
# The likelihood is proportional to $p^5 (1 - p)^{245}$. With the uniform prior, the posterior is a beta distribution
# with $a = 6$ and $b = 246$, and its mean is $6/252 = 2.4\%$. With the second prior, $a = 6$ and $b = 344$, and the
# mean is $6/350 = 1.7\%$. That prior acts like 98 more days without an exception. The two answers differ this much
# because five exceptions are very little data.
#
# ```{solution-end}
# ```
#
# ```{exercise} Recording only the moves
# :label: bayes-rejections
#
# A parameter has two possible values, with posterior probabilities 0.8 and 0.2. A Metropolis sampler always proposes
# the other value. Find its transition probabilities, and check that it has the right long-run distribution. What goes
# wrong if we record a draw only when a proposal is accepted?
# ```
#
# ```{solution-start} bayes-rejections
# :class: dropdown
# ```
#
# From the likely value the chain moves with probability $0.2/0.8 = 1/4$, and from the unlikely one it always moves. The
# two flows are $0.8 \times 1/4$ and $0.2 \times 1$. They are equal, so the distribution is preserved.
#
# The accepted moves simply alternate between the two values, which would give each a probability of one half. The
# repeats after a rejection are how the chain gives more weight to likely values.
#
# ```{solution-end}
# ```
#
# ```{exercise} One day of the filter
# :label: bayes-one-day
#
# Returns are normal with mean zero, and with a volatility of 1% in regime 1 and 3% in regime 2. The chain has
# $p_{11} = 0.99$ and $p_{22} = 0.95$. Today's predicted probability of regime 2 is 0.1, and the return is $-4\%$. Find
# the filtered probability and tomorrow's predicted one. Then compute the 99% VaR for today and for tomorrow, and
# compare each with the weighted mean of the two regimes' own VaRs.
# ```

# %% [raw] tags=["starter"]
# # Two probabilities of regime 2, as fractions.
# filtered_today = ...
# predicted_tomorrow = ...
# # Two VaRs in percent, for today and then for tomorrow.
# mixture_vars = [..., ...]

# %% [raw] tags=["check"]
# [filtered_today]
# solution = "joint[1] / joint.sum()"
# near = 0.978
# within = 0.003
# mistake = "0.1 * stats.norm.pdf(4 / 3) / (0.1 * stats.norm.pdf(4 / 3) + 0.9 * stats.norm.pdf(4))"
# hint = "A normal density with volatility σ has a factor of 1/σ."
#
# [predicted_tomorrow]
# solution = "after[1]"
# near = 0.93
# within = 0.004
# hint = "Take one step of the chain from the filtered probabilities."
#
# [mixture_vars]
# solution = "[row[1] for row in rows.values()]"
# near = [3.85, 6.9]
# within = 0.03
# mistake = "[row[2] for row in rows.values()]"
# hint = "Average the regimes' tail probabilities, and search for the loss at which that average is 1%."

# %% [markdown]
# ```{solution-start} bayes-one-day
# :class: dropdown
# ```
#
# The two densities are $\phi(4) = 0.000134$ and $\phi(4/3)/3 = 0.0547$, where $\phi$ is the standard normal density.
# The filtered probability is $0.00547 / (0.00547 + 0.00012) = 0.978$. Tomorrow's predicted probability is
# $0.978 \times 0.95 + 0.022 \times 0.01 = 0.93$. The quantile of a mixture needs a numerical search.


# %%
def excess(var, pi):
    return pi @ stats.norm.sf(var / sigmas) - 0.01


sigmas, rows = np.array([1, 3]), {}
joint = np.array([0.9, 0.1]) * stats.norm.pdf(-4, scale=sigmas)
after = joint / joint.sum() @ [[0.99, 0.01], [0.05, 0.95]]
for day, pi in {"today": np.array([0.9, 0.1]), "tomorrow": after}.items():
    var = optimize.brentq(excess, 0, 20, args=(pi,))
    rows[day] = [pi[1], var, pi @ sigmas * stats.norm.ppf(0.99)]
table(pd.DataFrame(rows, ["regime 2", "VaR, %", "mean of the VaRs, %"]).T, ".2f")

# %% tags=["remove-cell"]
assert round(after[1], 2) == 0.93 and round(joint[1] / joint.sum(), 3) == 0.978
assert rows["today"][1] > 1.3 * rows["today"][2]
assert 1 < rows["tomorrow"][1] / rows["tomorrow"][2] < 1.05
assert rows["tomorrow"][1] > 1.7 * rows["today"][1]

# %% [markdown]
# One bad day raises the VaR by more than 70%. The mean of the two VaRs is too low on both days, and far too low today,
# when the turbulent regime is unlikely but supplies most of the worst 1% of returns.
#
# ```{solution-end}
# ```
#
# ```{exercise} Which interval holds the truth?
# :label: bayes-coverage
#
# Simulate 20 samples of 1,000 days from a GARCH model with $\mu = 0$, $\omega = 0.05$, $\alpha = 0.1$, $\beta = 0.85$
# and $\nu = 6$, using `garch.simulate(params, days, seed)`, where `params` is a dictionary with the names in
# `posterior.summary()`. Sample each posterior, for which `Bayesian(garch).fit(series)` is a quick way. Its result has a
# `summary()` too. How often is the true $\beta$ within two posterior standard deviations of the posterior mean? How
# often is it within two Monte Carlo standard errors?
# ```

# %% [raw] tags=["starter"]
# # Two counts, out of 20. Any seeds will do.
# within_posterior_sds = ...
# within_monte_carlo_errors = ...

# %% [raw] tags=["check"]
# [within_posterior_sds]
# solution = "inside[0]"
# between = [15, 20]
# hint = "Simulate each sample with a seed of its own, and read the row `beta1` of the summary."
#
# [within_monte_carlo_errors]
# solution = "inside[1]"
# between = [0, 7]
# mistake = "inside[0]"
# hint = "The Monte Carlo standard error is the column `sd` over the square root of the column `ess`."

# %% [markdown]
# ```{solution-start} bayes-coverage
# :class: dropdown
# ```

# %%
truth = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 6.0}
inside = np.zeros(2, int)
for seed in range(20):
    run = Bayesian(garch).fit(garch.simulate(truth, days=1000, seed=seed))
    mean, sd, ess = run.summary().loc["beta1", ["mean", "sd", "ess"]]
    inside += abs(mean - 0.85) < 2 * np.array([sd, sd / np.sqrt(ess)])
print(f"Within two posterior standard deviations: {inside[0]} of 20")
print(f"Within two Monte Carlo standard errors: {inside[1]} of 20")

# %% tags=["remove-cell"]
assert inside[0] >= 17 and inside[1] <= 4

# %% [markdown]
# The first interval holds the truth nearly every time, as a 95% interval should. The second seldom does. It is an
# interval for the posterior mean of this one sample, and ignores that another sample would have another mean.
#
# ```{solution-end}
# ```
#
# ```{exercise} When does averaging matter?
# :label: bayes-short
#
# Compare the posterior predictive VaR with the VaR at the posterior mean, on the last 60 days of `shares` and on all of
# them, at the levels 95%, 99% and 99.9%. Use `garch.filter(series, params)` to run the model at given parameters. Its
# result has `next_mean`, `next_volatility` and the innovations' quantile function, `law.ppf`.
# ```

# %% [raw] tags=["starter"]
# # The predictive VaR divided by the VaR at the posterior mean, at 95%, 99% and 99.9%.
# ratios_60_days = [..., ..., ...]
# ratios_all_days = [..., ..., ...]

# %% [raw] tags=["check"]
# [ratios_60_days]
# solution = "ratios.iloc[:, 0]"
# between = [[0.95, 1.06], [0.98, 1.11], [1.02, 1.3]]
# mistake = "1 / ratios.iloc[:, 0]"
# hint = "A posterior has `value_at_risk(level)`, and its `params` are the posterior means."
#
# [ratios_all_days]
# solution = "ratios.iloc[:, 1]"
# between = [[0.93, 1.02], [0.93, 1.03], [0.93, 1.1]]
# hint = "The VaR at given parameters is minus the mean, less the volatility times the innovation's lower quantile."

# %% [markdown]
# ```{solution-start} bayes-short
# :class: dropdown
# ```

# %%
ratios = {}
for series in (shares.iloc[-60:], shares):
    run = Bayesian(garch).fit(series)
    at = garch.filter(series, run.params)
    ratios[f"{len(series)} days"] = {
        f"{q:.1%}": run.value_at_risk(q)
        / -(at.next_mean + at.next_volatility * float(at.law.ppf(1 - q)))
        for q in (0.95, 0.99, 0.999)
    }
ratios = pd.DataFrame(ratios).rename_axis("level")
table(ratios, ".2f")

# %% tags=["remove-cell"]
assert ratios.iloc[2, 0] > 1.07 and ratios.iloc[2, 0] == ratios.max().max()
assert (abs(ratios.iloc[:, 1] - 1) < 0.06).all()

# %% [markdown]
# The table divides the predictive VaR by the other. With two years of data the two are close at every level. They part
# in the short sample, at 99.9%. The far tail of an average of distributions is supplied by its most pessimistic
# members, and a short sample cannot rule out draws with a high volatility or a low $\nu$.
#
# ```{solution-end}
# ```
#
# ```{exercise} Regimes that are really there
# :label: bayes-planted
#
# Make 1,500 normal returns with volatility 1, except for two spells of 150 and 100 days with volatility 3. Fit one and
# two regimes. Does BIC find the second? On how many days does the predicted probability point to the wrong regime, and
# on how many does the smoothed one? A fit holds them as `predicted` and `smoothed`, each with a column for regime 1 and
# a column for regime 2. Repeat for five samples.
# ```

# %% [raw] tags=["starter"]
# # Start the spells after days 400 and 1,050. Any seeds will do.
# # A probability points to regime 2 if it is above one half.
# # Give each as a mean over the five samples.
# bic_lead = ...  # the BIC of one regime less that of two
# wrong_days_predicted = ...
# wrong_days_smoothed = ...

# %% [raw] tags=["check"]
# [bic_lead]
# solution = "found.iloc[:, 0].mean()"
# between = [-5, 35]
# hint = "Fit `SwitchingGarch(1)` and `SwitchingGarch(2)` to the same sample."
#
# [wrong_days_predicted]
# solution = "found.iloc[:, 1].mean()"
# between = [11, 42]
# mistake = "1500 - found.iloc[:, 1].mean()"
# hint = "Regime 2 is the turbulent one. Count the days, and do not take their share."
#
# [wrong_days_smoothed]
# solution = "found.iloc[:, 2].mean()"
# between = [0.5, 16]
# hint = "Count as before, with `smoothed` in place of `predicted`."

# %% [markdown]
# ```{solution-start} bayes-planted
# :class: dropdown
# ```

# %%
spell = np.repeat([False, True, False, True, False], [400, 150, 500, 100, 350])
rows = {}
for seed in range(1, 6):
    planted = np.random.default_rng(seed).normal(size=1500) * np.where(spell, 3, 1)
    single, double = (SwitchingGarch(regimes).fit(planted) for regimes in (1, 2))
    chances = double.predicted[2], double.smoothed[2]
    wrong = [((chance > 0.5) != spell).sum() for chance in chances]
    rows[seed] = [single.bic - double.bic, *wrong]
labels = ["BIC lead of two regimes", "wrong days, predicted", "wrong days, smoothed"]
found = pd.DataFrame(rows, labels).T.rename_axis("sample")
table(found, ".0f")

# %% tags=["remove-cell"]
lead, late, hindsight = found.to_numpy().T
assert 0 < lead.min() < 15 and (hindsight < late).all() and late.max() < 60

# %% [markdown]
# BIC prefers two regimes in each of these samples. Its lead varies, and with other seeds it sometimes vanishes although
# the switches are abrupt and large, because one GARCH variance also follows them, with half the parameters. Both
# probabilities are right on nearly all days, but here the predicted one always makes more mistakes. It cannot react to
# a switch until it has seen returns from the new regime. A backtest that used smoothed probabilities would skip that
# delay, and would look better than any real forecast could.
#
# ```{solution-end}
# ```
