# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The whole pipeline
#
# <!-- slide: What could the fund lose on Monday?
# - It is Friday ... oil.
# figure: The window: the 1,000
# > why should anyone ...
# -->
#
# It is Friday evening, 12 September 2008. You manage a fund with half of its value in the S&P 500, 30% in the NASDAQ
# and 20% in crude oil. What could it lose on Monday, and why should anyone believe your answer?

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500, wti
from scipy import optimize, signal, stats

import tailcast as tc
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import p_value, table

# %%
prices = pd.DataFrame(
    {
        "S&P 500": sp500.load()["Adj Close"],
        "NASDAQ": nasdaq.load()["Adj Close"],
        "oil": wti.load()["DCOILWTICO"],
    }
).dropna()
weights = np.array([0.5, 0.3, 0.2])

returns = np.log(prices).diff().dropna()
window = returns[:"2008-09-12"][-1000:]

# %% tags=["hide-input"]
with panels() as (figure, (ax,)):
    ax.plot(100 * np.exp(window.cumsum()), label=window.columns)
    ax.set(ylabel="price, start = 100")
    ax.legend()
show(figure, "The window: the 1,000 days from which Monday's forecast will be made.")

# %% [markdown]
# The earlier chapters made the parts of an answer. Here we put them together, first by hand and then with the package,
# to get Monday's Value-at-Risk (VaR) and expected shortfall (ES). Then we repeat the forecast for twelve years and test
# it. All five papers in this book are variations on this one procedure.
#
# ## The plan
#
# <!-- slide: Peel the data in layers, then put the layers back
# figure: The top row takes
# > Each layer removes ...
# -->
#
# <!-- slide: The whole forecast is one equation
# - Draw uniform numbers ...
# - Tomorrow's loss ... value, is
# equation: pipeline-loss
# - $w_i$ is the weight ...
# - $F_i$ is the distribution ...
# > Sklar's theorem [] allows us ... estimate them separately
# -->
#
# We need the joint distribution of three returns on one particular day. That is too much to estimate at once, so we
# peel it in layers. Each layer removes one feature of the data, and leaves something simpler for the next. To forecast,
# we draw from the simplest layer and put the features back in reverse order.

# %% tags=["hide-input"]
top = ["prices", "log\nreturns", "residuals", "uniforms"]
bottom = [
    "losses",
    "simulated\nreturns",
    "simulated\ninnovations",
    "simulated\nuniforms",
]
down = ["take\nlogs", "1. remove\nvolatility", "2. remove\nshape"]
back = ["5. apply\nweights", "4. restore\nvolatility", "4. restore\nshape"]
with panels(height=3.3) as (figure, (ax,)):
    ax.set(xlim=(-0.35, 3.4), ylim=(-1.15, 1.3))
    ax.axis("off")

    def box(x, y, text, colour):
        edge = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": colour, "lw": 1.5}
        ax.text(x, y, text, ha="center", va="center", bbox=edge)

    def arrow(start, end, text, at, align="center"):
        ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": "black"})
        ax.text(*at, text, ha=align, va="center", style="italic")

    for x in range(4):
        box(x, 1, top[x], COLOURS[0])
        box(x, 0, bottom[x], COLOURS[1])
    for x in range(3):
        arrow((x + 0.27, 1), (x + 0.73, 1), down[x], (x + 0.5, 1.2))
        arrow((x + 0.73, 0), (x + 0.27, 0), back[x], (x + 0.5, 0.2))
    arrow((3, 0.82), (3, 0.25), "3. fit a copula,\nand draw", (2.95, 0.56), "right")
    arrow((0, -0.18), (0, -0.75), "5. sort", (0.05, -0.46), "left")
    box(0, -0.95, "VaR, ES", COLOURS[2])
    arrow((0.27, -0.95), (1.7, -0.95), "move on a day, and repeat", (1, -0.82))
    box(2, -0.95, "backtests", COLOURS[2])
show(
    figure,
    "The top row takes the window apart. The middle row builds many possible "
    "tomorrows. The bottom row summarises them, and checks the summary.",
)

# %% [markdown]
# Read from right to left, the middle row is one equation. Draw uniform numbers $U_1, \dots, U_d$ for the $d$ assets
# from a copula $C$. Tomorrow's loss, as a fraction of the fund's value, is then
#
# $$
# L = -\sum_{i=1}^d w_i \left[\exp\left(\mu_i + \sigma_i F_i^{-1}(U_i)\right) - 1\right].
# $$ (pipeline-loss)
#
# Here $w_i$ is the weight of asset $i$, and $\mu_i$ and $\sigma_i$ are its mean and volatility for tomorrow. $F_i$ is
# the distribution function of its innovation. Sklar's theorem is what allows us to choose $C$ and each $F_i$
# separately. We also *estimate* them separately, each step taking the one before as given. That loses some efficiency
# beside one joint likelihood, but it replaces a search over dozens of parameters by several small ones.
#
# ## One forecast by hand
#
# ### Step 1: volatility
#
# <!-- slide: Step 1: remove each asset's volatility
# - Calm and turbulent ...
# - [In] the GJR model [] the variance responds ...
# equation: \sigma_t^2 = \omega
# code: def volatility
# -->
#
# Calm and turbulent days cannot be pooled until they are on one scale. So we fit each asset with
# {doc}`the GJR model <volatility>`, in which the variance responds to the last shock $\varepsilon$, and more strongly
# if it was a fall:
#
# $$
# \sigma_t^2 = \omega + \bigl(\alpha + \gamma\, 1[\varepsilon_{t-1} < 0]\bigr)\, \varepsilon_{t-1}^2
# + \beta\, \sigma_{t-1}^2 .
# $$
#
# The mean is constant, and the likelihood is Student's t. We will run this recursion many times, so SciPy's `lfilter`
# replaces the loop. It computes $y_t = x_t + \beta y_{t-1}$. We search on returns scaled to variance 1, and keep the
# persistence $\alpha + \gamma/2 + \beta$ below 1.


# %%
def volatility(r, params):
    """The volatility of each day of the window, and of the day after."""
    mu, omega, alpha, gamma, beta, _ = params
    e = r - mu
    news = np.append(np.mean(e**2), omega + (alpha + gamma * (e < 0)) * e**2)
    return np.sqrt(signal.lfilter([1], [1, -beta], news))


def fit_gjr(r):
    def cost(params):
        mu, nu = params[0], params[-1]
        scale = volatility(r / r.std(), params)[:-1] * np.sqrt((nu - 2) / nu)
        return -stats.t.logpdf(r / r.std(), nu, mu, scale).sum()

    bounds = [(-1, 1), (1e-6, 1), (0, 1), (0, 1), (0, 1), (2.1, 500)]
    stable = optimize.LinearConstraint([0, 0, 1, 0.5, 1, 0], ub=0.999)
    start = [0, 0.02, 0.02, 0.08, 0.92, 8]
    best = optimize.minimize(cost, start, bounds=bounds, constraints=stable)
    return best.x * [r.std(), r.var(), 1, 1, 1, 1]  # back in the units of r


def remove_volatility(past):
    params = np.array([fit_gjr(r) for r in past])
    sigma = np.array(list(map(volatility, past, params)))
    return params, sigma, (past - params[:, :1]) / sigma[:, :-1]


past = window.to_numpy().T  # a row for each asset
params, sigma, residuals = remove_volatility(past)

# %% [markdown]
# ### Step 2: shape
#
# <!-- slide: Step 2: remove each asset's shape
# - Each asset's residuals ... between assets
# - [Fit] a generalised Pareto ... between them
# - Passing a variable ... uniform
# code: def remove_shape
# -->
#
# <!-- slide: Only the dependence is left
# figure: layer by layer
# -->
#
# Each asset's residuals now share one distribution, but its shape differs between assets, and we have few observations
# where it matters. We use the semi-parametric distribution of {doc}`the chapter on extreme values <tails>`. It has a
# generalised Pareto distribution (GPD) for the outer 10% on each side, and a kernel estimate between them, which is a
# smoothed version of the residuals' own distribution function. We tabulate it as pairs $(z, F(z))$, so that
# interpolating one way gives $F$ and the other way gives $F^{-1}$.


# %%
def fit_shape(z):
    low, high = np.quantile(z, [0.1, 0.9])
    centre = np.linspace(low, high, 60)
    bandwidth = 0.9 * min(z.std(), stats.iqr(z) / 1.34) * len(z) ** -0.2
    kernel = stats.norm.cdf((centre[:, None] - z) / bandwidth).mean(axis=1)
    inner = 0.1 + 0.8 * (kernel - kernel[0]) / (kernel[-1] - kernel[0])

    beyond = np.geomspace(0.1, 1e-7, 400)[1:]  # the chance of a more extreme value
    left, right = (
        stats.genpareto.isf(beyond / 0.1, *stats.genpareto.fit(excesses, floc=0))
        for excesses in (low - z[z < low], z[z > high] - high)
    )
    points = np.concatenate([low - left[::-1], centre, high + right])
    return points, np.concatenate([beyond[::-1], inner, 1 - beyond])


def remove_shape(residuals):
    shapes = [fit_shape(z) for z in residuals]
    pairs = zip(residuals, shapes, strict=True)
    return shapes, np.array([np.interp(z, points, cdf) for z, (points, cdf) in pairs])


shapes, uniforms = remove_shape(residuals)

# %% tags=["hide-input"]
stages = {"Log returns, %": 100 * past, "Residuals": residuals, "Uniforms": uniforms}
with panels(2, 3, 5.2) as (figure, axes):
    for row, other in enumerate((1, 2)):
        for ax, (name, x) in zip(axes[3 * row :], stages.items(), strict=False):
            ax.scatter(x[0], x[other], s=5, alpha=0.5, linewidths=0)
            ax.set(title="" if row else name, xlabel="S&P 500" if row else "")
        axes[3 * row].set(ylabel=window.columns[other])
show(
    figure,
    "The window, layer by layer. On the right each asset alone is uniform, and only "
    "the dependence is left: strong between the two indices, and weak with oil.",
)

# %% [markdown]
# ### Step 3: dependence
#
# <!-- slide: Step 3: fit a copula to the uniforms
# - We choose the t ...
# - Its correlation matrix ...
# code: def fit_copula
# -->
#
# Passing a variable through its own distribution function makes it uniform, so the `uniforms` are a sample from the
# {doc}`copula <copulas>`. We choose the t copula, because it lets extremes coincide. Its correlation matrix $R$ follows
# from each pair's Kendall's $\tau$, as $\sin(\pi \tau / 2)$. Its degrees of freedom $\nu$, which have nothing to do
# with those of step 1, then maximise the likelihood, in which the copula's density is the joint t density divided by
# the product of its margins.


# %%
def fit_copula(u):
    tau = np.array([[stats.kendalltau(a, b).statistic for a in u] for b in u])
    R = np.sin(np.pi * tau / 2)

    def cost(inverse):  # the likelihood is easier to search in 1 / nu
        x = stats.t.ppf(u, 1 / inverse)
        joint = stats.multivariate_t(shape=R, df=1 / inverse).logpdf(x.T)
        return stats.t.logpdf(x, 1 / inverse).sum() - joint.sum()

    return R, 1 / optimize.fminbound(cost, 1 / 200, 1 / 2, xtol=1e-4)


R, nu = fit_copula(uniforms)

# %% [markdown]
# ### Steps 4 and 5: simulate, revalue and sort
#
# <!-- slide: Steps 4 and 5: simulate, revalue and sort
# - We draw from the copula ...
# code: def draw_innovations ... def position_losses
# - Each draw is ...
# - The 99% VaR ...
# -->
#
# <!-- slide: On Monday, Lehman Brothers failed
# figure: possible Mondays
# - Our answer is ... ES of # [, and] the fund lost #
# > The model gave ... tell us
# -->
#
# The distribution of {eq}`pipeline-loss` has no formula, but it is easy to draw from. We draw from the copula, restore
# each asset's shape, and scale by Monday's volatility. Each draw is one possible Monday, on which we revalue the fund.
# The 99% VaR is the loss that 1% of the draws exceed, and the ES is the mean of that 1%.


# %%
def draw_innovations(R, nu, shapes, draws, rng):
    x = stats.multivariate_t(shape=R, df=nu).rvs(draws, random_state=rng)
    pairs = zip(stats.t.cdf(x.T, nu), shapes, strict=True)
    return np.array([np.interp(u, cdf, points) for u, (points, cdf) in pairs])


def position_losses(past, params, innovations):
    """What each position loses tomorrow, with a column for each draw."""
    tomorrow = [[volatility(r, p)[-1]] for r, p in zip(past, params, strict=True)]
    return -weights[:, None] * np.expm1(params[:, :1] + tomorrow * innovations)


rng = np.random.default_rng(1)
innovations = draw_innovations(R, nu, shapes, 100_000, rng)
positions = position_losses(past, params, innovations)
losses = positions.sum(axis=0)
var = np.quantile(losses, 0.99)
es = losses[losses > var].mean()

# %% tags=["hide-input"]
loss = -np.expm1(returns) @ weights
with panels(height=2.8) as (figure, (ax,)):
    ax.hist(100 * losses, np.arange(-5, 6, 0.1), color=MUTED)
    ax.axvline(100 * var, label="99% VaR")
    ax.axvline(100 * es, linestyle="--", label="99% ES")
    ax.axvline(100 * loss["2008-09-15"], color=HIT, linewidth=2, label="outcome")
    ax.set(xlabel="loss, % of value", ylabel="draws")
    ax.legend(loc="upper left")
show(figure, "100,000 possible Mondays, and the one that came.")

# %% tags=["remove-cell"]
quote(
    var=f"{var:.1%}",
    es=f"{es:.1%}",
    outcome=f"{loss['2008-09-15']:.1%}",
    odds=f"{round(1 / np.mean(losses > loss['2008-09-15']), -2):,.0f}",
)
assert loss["2008-09-15"] > es

# %% [markdown]
# Our answer is a VaR of {glue:text}`var` and an ES of {glue:text}`es`. On Monday, Lehman Brothers filed for bankruptcy,
# and the fund lost {glue:text}`outcome`. The model gave a loss that large a chance of about one in {glue:text}`odds`.
# Was it wrong, or unlucky? One day cannot tell us, least of all a day that we picked with hindsight.
#
# ## The same forecast by the package
#
# <!-- slide: In the package, a model is three choices
# code: model = ... forecast =
# table: by hand
# - The two differ ...
# -->
#
# In the package, a model names one choice for each of the first three steps. The argument `margin` is each asset's
# model of the mean and the volatility, and `tails` is its shape. We check every stage against our own.

# %%
model = tc.CopulaModel(
    margin=tc.margins.Garch(leverage=True, dist="t"),
    tails=tc.tails.SemiParametric(0.10),
    copula=tc.copulas.Student(method="tau"),
)
fit = model.fit(window)
forecast = fit.forecast(weights, levels=0.99)

volatilities = [margin.next_volatility for margin in fit.margins.values()]
assert np.allclose(sigma[:, -1], volatilities, rtol=0.01)
assert np.allclose(uniforms.T, fit.uniforms, atol=0.005)
assert np.allclose(R, fit.copula.distribution.correlation, atol=0.002)
assert np.isclose(nu, fit.copula.params["nu"], rtol=0.02)

both = {"by hand": [var, es], "package": [forecast.var[0.99], forecast.es[0.99]]}
assert np.allclose(both["by hand"], both["package"], rtol=0.04)
table(pd.DataFrame(both, ["99% VaR", "99% ES"]), ".2%")

# %% [markdown]
# The two differ a little because they use different random numbers. The package reports the size of its own simulation
# error in `forecast.errors`. More draws would shrink it, but would do nothing for the error in the estimates, which an
# exercise finds to be far larger.
#
# ### What a joint model adds
#
# <!-- slide: A joint model says where the risk comes from
# - The loss is a sum ...
# equation: pipeline-contributions
# table: share of the ES
# - Oil is the most ...
# > [Oil's] copula correlation ... is # [. Over] the next 250 days [it] is #
# -->
#
# We could have had a VaR with much less work, by filtering the fund's own return. The reward for modelling every asset
# is that we can ask where the risk comes from. The loss is a sum over positions, $L = \sum_i L_i$, and so is its mean
# over the worst draws:
#
# $$
# \text{ES} = \sum_{i=1}^d E\left[L_i \mid L > \text{VaR}\right].
# $$ (pipeline-contributions)
#
# Each term is a position's *contribution* to the ES.

# %%
contributions = positions[:, losses > var].mean(axis=1)
assert np.allclose(contributions, forecast.contributions[0.99], atol=0.0015)

shares = {
    "weight": weights,
    "Monday's volatility": sigma[:, -1],
    "share of the ES": contributions / es,
}
table(pd.DataFrame(shares, window.columns), ".1%")

# %% tags=["remove-cell"]
assert sigma[:, -1].argmax() == 2
assert contributions[2] / es < 0.6 * weights[2]
following = returns["2008-09-15":][:250]
after = fit_copula(following.rank().to_numpy().T / 251)[0][0, 2]
quote(before=f"{R[0, 2]:.2f}".replace("-", "−"), after=f"{after:.2f}")
assert abs(R[0, 2]) < 0.1 < 0.3 < after

# %% [markdown]
# Oil is the most volatile asset, yet its share of the ES is far below its weight. In this window its copula correlation
# with the S&P 500 is {glue:text}`before`, so the model treats it as a diversifier. That did not last.
# Computed from Kendall's $\tau$ of the next 250 days' returns, the correlation is {glue:text}`after`. Our volatilities
# respond to each day's news, but our copula is an average over four years.
# {doc}`Dynamic correlations <dependence>` address this weakness.
#
# ## Rolling the forecast
#
# <!-- slide: A rolling forecast replays history
# - On each evening ...
# > the forecast for day $t$ uses ... choice of copula.
# - Filtering runs ... every day.
# - Re-estimation finds ... costly [, so we do it every 100 days]
# -->
#
# <!-- slide: Filter daily, and re-estimate now and then
# code: history, first ... for t in
# - Between estimates ...
# -->
#
# <!-- slide: Twelve years of forecasts, each from the evening before
# figure: The fund's losses
# - [If] a fit [fails,] roll falls back ... model
# -->
#
# To find out whether the procedure deserves belief, we replay history. On each evening we forecast the next day from
# the latest 1,000, and record the loss that follows. This is a *rolling* forecast. Its one strict rule is that the
# forecast for day $t$ uses nothing from day $t$ or later. The rule covers the parameters, and also the thresholds and
# the choice of copula. A model fitted once to the whole sample has seen every crash that it is asked to predict.
#
# Two things happen as the window moves, and they need not happen equally often.
#
# - **Filtering** runs the latest returns through the model at fixed parameters, which updates the volatility. It is
#   cheap, and we do it every day.
# - **Re-estimation** finds new parameters. It is costly, and one more day in a thousand changes them little. The number
#   of days between estimates is the *re-estimation interval*, and we take 100.
#
# Between estimates the copula and the shapes stay the same, so we can even keep the simulated innovations. Here is the
# loop for 150 days from January 2007.

# %%
history, first = returns.to_numpy().T, len(returns) - 3000
by_hand = {}
for t in range(first, first + 150):
    seen = history[:, t - 1000 : t]  # the slice stops before day t
    if (t - first) % 100 == 0:
        estimates, _, z = remove_volatility(seen)
        F, u = remove_shape(z)
        draws = draw_innovations(*fit_copula(u), F, 20_000, rng)
    simulated = position_losses(seen, estimates, draws).sum(axis=0)
    by_hand[returns.index[t]] = np.quantile(simulated, 0.99)

# %% [markdown]
# The package's `roll` is this loop. We let it run for all 3,000 days to the end of 2018.

# %%
settings = {"window": 1000, "weights": weights, "levels": 0.99, "refit": 100}
settings["draws"] = 2048  # fewer than usual, to keep this page quick
run = tc.roll(model, returns, days=3000, **settings)

gaps = pd.Series(by_hand) / run.var[0.99][:150] - 1
assert gaps.abs().mean() < 0.04  # the two use different random numbers

# %% tags=["hide-input"]
exceptions = run.hits(0.99)
with panels(height=3.4) as (figure, (ax,)):
    ax.plot(100 * run.loss, color=MUTED, linewidth=0.4, label="loss")
    ax.plot(100 * run.var[0.99], linewidth=0.8, label="99% VaR")
    ax.plot(100 * run.loss[exceptions], "x", color=HIT, ms=4.5, label="exception")
    ax.set(ylabel="loss, % of value", ylim=(0, None))
    ax.legend(ncols=3, loc="upper right")
show(figure, "The fund's losses, and the VaR that was forecast the evening before.")

# %% [markdown]
# Among thousands of forecasts, a few may rest on a fit that failed or makes no sense. Dropping those days would flatter
# the model, since they may be the hard ones. So `roll` {doc}`falls back <../reference/fallbacks>` on the last good
# estimate or on a simpler model, and says so in `run.status`. Here it did on {glue:text}`fallbacks` of the days. It
# also works in blocks of days, each with its own random numbers and a fresh estimate on its first day. The blocks can
# therefore run on any number of processors and give the same result.
#
# ## The models that have names
#
# <!-- slide: The five papers differ in three choices
# table: Paper and key
# - [Each is] available as tc.preset(key)
# -->
#
# <!-- slide: Six baselines skip the copula
# - [Baselines] apply today's weights ...
# table: In words
# -->
#
# A tested VaR needs rivals. The package has twelve *presets*, each available as `tc.preset(key)`. Five follow the
# papers, and differ in their choices for steps 1 to 3.
#
# | Paper and key | Volatility | Shape | Dependence |
# |---|---|---|---|
# | {cite:t}`omari2018`, `evt-t-copula` | ARMA-GJR | GPD beyond the outer 10% | t copula |
# | {cite:t}`sampid2018dcc`, `dcc-copula` | GARCH | Student's t | t copula with dynamic correlations |
# | {cite:t}`chebbi2020`, `cvine-evt` | AR-GJR, skewed t | GPD where the mean excess is straight | C-vine |
# | {cite:t}`sampid_vine`, `bayes-vine-evt` | Bayesian GARCH | GPD, hybrid threshold | C-vine |
# | {cite:t}`sampid2018switching`, `ms-gjr-copula-evt` | Bayesian two-regime GJR | GPD, hybrid threshold | t copula |
#
# Our model is nearly the first of these, which adds an autoregressive moving-average (ARMA) mean and fits $R$ by
# likelihood. The C-vine is a copula {doc}`built from pairs <dependence>`, and the
# {doc}`Bayesian margins <bayes_regimes>` average over their uncertain parameters. The {doc}`hybrid threshold <tails>`
# is the last two papers' rule for reading a mean-excess plot. Each preset has its own re-estimation intervals, from
# daily for the first to 250 days for the margins of the last.
#
# Six *baselines* skip the copula. They apply today's weights to the window, and model that one series.
#
# | Key | In words | Volatility | Shape |
# |---|---|---|---|
# | `historical` | Historical simulation | Constant | The window's own returns |
# | `ewma` | RiskMetrics | Exponentially weighted, with decay 0.94 | Normal |
# | `garch` | GARCH with t innovations | GARCH | Student's t |
# | `fhs` | Filtered historical simulation | GJR | The window's own residuals |
# | `garch-evt` | The method of {cite:t}`mcneil2000` | GJR | GPD beyond the outer 10% |
# | `caviar` | Conditional autoregressive VaR | None | None |
#
# ### A recursion for the VaR itself
#
# <!-- slide: CAViaR gives the VaR itself a recursion
# - [CAViaR] models no distribution at all [, and has] separate responses ...
# equation: pipeline-caviar
# - the ES is a fixed ... VaR [.] With $p$ ...
# equation: pipeline-caviar-multiple
# - the parameters minimise ... FZ0 score
# > [CAViaR] learns mainly ... window
# -->
#
# The last baseline is new to us. *CAViaR* {cite:p}`engle2004` observes that we want only one quantile, and so it models
# no distribution at all. It gives the VaR itself a recursion like GJR's, with separate responses to a gain and to a
# loss:
#
# $$
# \text{VaR}_t = b_0 + b_1 \max(-L_{t-1}, 0) + b_2 \max(L_{t-1}, 0) + b_3 \text{VaR}_{t-1} .
# $$ (pipeline-caviar)
#
# Following {cite:t}`taylor2019`, the ES is a fixed multiple $c$ of the VaR. With no distribution there is no
# likelihood, so the parameters minimise the window's mean FZ0 score, the {doc}`scoring function <backtesting>` for VaR
# and ES together. Put $\text{ES}_t = c\, \text{VaR}_t$ into that score, and set the derivative of its mean with respect
# to $c$ to zero. With $p$ the tail probability and $n$ days, the best multiple is
#
# $$
# c = 1 + \frac{1}{np} \sum_{t=1}^n \max\left(\frac{L_t}{\text{VaR}_t} - 1,\, 0\right),
# $$ (pipeline-caviar-multiple)
#
# and the mean score is then just the mean of $\log \text{ES}_t$. That leaves $b_0, \dots, b_3$ to search for. The score
# has kinks and several local minima, so we use a search that needs no derivatives, from the package's three starting
# points.


# %%
def caviar(L, b, p=0.01):
    """VaR and ES of each day of the window, and of the day after."""
    news = b[0] + b[1] * np.maximum(-L, 0) + b[2] * np.maximum(L, 0)
    first = np.quantile(L[:300], 1 - p)
    var = signal.lfilter([1], [1, -b[3]], np.append(first, news))
    c = 1 + np.mean(np.maximum(L / var[:-1] - 1, 0)) / p
    return np.array([var, c * var])


def fit_caviar(L, p=0.01):
    def score(b):
        return np.log(caviar(L, b, p)[1, :-1]).mean()

    slopes = np.quantile(L, 1 - p) * np.array([0.3, 0.6, 1.4])
    starts = [[*(1 - b3) * slopes, b3] for b3 in (0.95, 0.85, 0.6)]
    search = {
        "method": "Nelder-Mead",
        "bounds": [(1e-4, 5), (0, 2), (0, 2), (0, 0.999)],
    }
    found = [optimize.minimize(score, start, **search) for start in starts]
    return min(found, key=lambda each: each.fun).x


fund = -weights @ np.expm1(past)
scaled = fund / fund.std()
answer = fund.std() * caviar(scaled, fit_caviar(scaled))[:, -1]

package = tc.preset("caviar").fit(window).forecast(weights, levels=0.99)
assert np.allclose(answer, [package.var[0.99], package.es[0.99]], rtol=0.005)
print(f"Monday's 99% VaR {answer[0]:.2%}, 99% ES {answer[1]:.2%}")

# %% [markdown]
# CAViaR needs no formula for the shape. The price is that it learns mainly from the few exceptions in its window, and
# that each level needs a fit of its own. Nor is the best of three searches sure to be the lowest minimum, so other
# starting points can give a different VaR.
#
# ### An average of models
#
# <!-- slide: An ensemble averages models that disagree
# table: ensemble
# beside
# - the ensemble [] takes the mean of the VaRs, and of the ESs, of [its members]
# - Models that are built ...
# > Reasonable models ...
# -->
#
# The twelfth preset, the `ensemble`, takes the mean of the VaRs, and of the ESs, of `evt-t-copula`, `ewma`, `fhs` and
# `caviar`. Models that are built differently make different errors, and averaging cancels a part of them. Its members
# were {doc}`chosen <../findings/head_to_head>` on other portfolios, from days before 2012. Here are their answers to
# our opening question.

# %%
members = ["evt-t-copula", "ewma", "fhs", "caviar"]
monday = pd.Series(
    {
        key: tc.preset(key).fit(window).forecast(weights, levels=0.99).var[0.99]
        for key in [*members, "ensemble"]
    }
)
assert np.isclose(monday["ensemble"], monday[members].mean())
table(monday.rename("99% VaR"), ".2%")

# %% tags=["remove-cell"]
assert np.ptp(monday) > 10 * forecast.errors.loc[0.99, "var_error"]

# %% [markdown]
# Reasonable models disagree by far more than the simulation error, and only their records can decide between them.
#
# ## Testing the forecasts
#
# <!-- slide: Over all twelve years, no test rejects our model
# table: Kupiec
# beside
# - The table gives [] p-values ...
# - Its last row ...
# > Such a record ...
# -->
#
# <!-- slide: Three things should temper our belief
# - A pass is fragile. ... rejects it.
# - The total hides ... reject.
# - [We tested] one portfolio ... old.
# -->
#
# We roll the closest preset, and filtered historical simulation, through the same days and with the same re-estimation
# interval of 100 days. Then we apply {doc}`the backtests <backtesting>`. The table gives their p-values, and a small
# one is evidence against a model. Its last row is the mean quantile score relative to our model's, and lower is better.

# %%
runs = {"our model": run}
for key in ("evt-t-copula", "fhs"):
    runs[key] = tc.roll(tc.preset(key), returns, days=3000, **settings)
results = pd.DataFrame({key: each.tests().loc[0.99] for key, each in runs.items()})
scores = pd.DataFrame({key: each.scores(0.99) for key, each in runs.items()})

# %% tags=["hide-input"]
names = {
    "kupiec_p": "Kupiec: how many?",
    "independence_p": "Christoffersen: on successive days?",
    "conditional_coverage_p": "both together",
    "dynamic_quantile_p": "dynamic quantile: predictable?",
    "max_to_median_p": "max-to-median: long gaps?",
    "weibull_duration_p": "Weibull: gaps with a memory?",
    "acerbi_szekely_p": "Acerbi-Szekely: ES too low?",
    "exceedance_residuals_p": "residuals: exceptions too large?",
}


def record(runs, benchmark):
    """The table of exceptions, p-values and scores, with a column for each run."""
    tests = pd.concat({key: each.tests() for key, each in runs.items()}).droplevel(1)
    shown = tests[list(names)].map(p_value).rename(columns=names)
    shown.insert(0, "exceptions (30 expected)", tests["hits"])
    relative = tests["quantile_loss"] / tests.loc[benchmark, "quantile_loss"]
    shown["relative score"] = relative.map("{:.2f}".format)
    return table(shown.T)


record(runs, benchmark="our model")

# %% tags=["remove-cell"]
pvalues = results.loc[list(names)].astype(float)
dm = tc.backtests.diebold_mariano(scores["our model"], scores["fhs"], level=0.99)
early = exceptions[:"2010"]
quote(
    count=int(exceptions.sum()),
    fallbacks=int((run.status != "ok").sum()),
    early=int(early.sum()),
    early_expected=f"{0.01 * len(early):.0f}",
    dm_fhs=f"{dm.pvalue:.2f}",
)
assert (pvalues["our model"] > 0.05).all()
assert pvalues["our model"].idxmin() == "dynamic_quantile_p"
assert pvalues.loc["kupiec_p", "fhs"] < 0.05
assert results.loc["hits", "fhs"] > 30
assert dm.statistic < 0
assert pvalues.loc["dynamic_quantile_p", "evt-t-copula"] < 0.05
assert np.isclose(*scores.mean()[:2], rtol=0.02, atol=0)
assert tc.backtests.kupiec(early, exact=True).pvalue < 0.05
assert (run.status != "ok").mean() < 0.01

# %% [markdown]
# Our model has {glue:text}`count` exceptions, and no test rejects it at 5%, although the dynamic quantile test comes
# nearest. Filtered historical simulation has too many here, and a worse score. The Diebold-Mariano test that the two
# scores are equal has a p-value of {glue:text}`dm_fhs`.
#
# Such a record is the only good reason to believe a VaR. Three things should temper our belief in this one.
#
# - **A pass is fragile.** The preset `evt-t-copula` is almost the same model, with almost the same score, and the
#   dynamic quantile test rejects it.
# - **The total hides a bad stretch.** Up to the end of 2010 our model had {glue:text}`early` exceptions where
#   {glue:text}`early_expected` were expected, which Kupiec's test does reject.
# - **This is one portfolio**, with parameters up to 100 days old. The book's
#   {doc}`full comparison <../findings/head_to_head>` has six. There filtered historical simulation is re-estimated
#   daily, and by the FZ0 score no paper's model beats it significantly.
#
# ## A model of your own
#
# <!-- slide: A project states its idea and its standard first
# > state the idea ...
# - [The idea:] let the volatility be ...
# - The first rises ...
# - For the shape take ...
# - [The standard:] a success if it ...
# -->
#
# <!-- slide: A model of your own is one function
# code: def two_speeds ... mine =
# - any function from a window of log returns [,] the weights [] and a level [] to VaR ...
# - It is given only ... forecasts
# -->
#
# <!-- slide: By our own standard, the idea failed
# table: their average
# beside
# - [The model] does mend the count of exceptions [, but its] exceptions come in clusters
# - Its score is worse ... rival's
# - The average of the two is ...
# -->
#
# <!-- slide: A failure that is well tested is a good project
# - It is tempting now to try [a volatility over] 10 days ...
# - each try would use ...
# > Tune on early years ...
# -->
#
# Suppose that you think you can do better, and make that your final project. A project has four steps: state the idea
# and how it will be judged, write it down, test it, and say what you found.
#
# **The idea.** Filtered historical simulation had too many exceptions. Perhaps it relaxes too quickly after a storm. So
# let the volatility be the larger of two standard deviations, that of the last month and that of the last year. The
# first rises quickly, and the second falls slowly. For the shape take Student's t with $\nu = 5$ degrees of freedom. If
# $t_q$ is its quantile at the level $q$, and $f$ its density, its ES is $f(t_q)\,(\nu + t_q^2) / ((1 - q)(\nu - 1))$.
# We fix all this now, and will call the idea a success if it passes the tests and scores better than `fhs`.
#
# **The model.** To the package, any function from a window of log returns (a DataFrame), the weights (a Series) and a
# level (a number) to VaR and ES is a model. It is given only the days before the one that it forecasts, so it cannot
# look ahead through its arguments. We roll it with the same `settings` as before, which hold the window, the weights
# and the level.


# %%
def two_speeds(returns, weights, level):
    losses = -np.expm1(returns.to_numpy()) @ weights.to_numpy()
    sigma = max(losses[-20:].std(), losses[-250:].std())
    scale = sigma * np.sqrt(3 / 5)  # this t has the variance 5 / 3
    t = stats.t.ppf(level, 5)
    return scale * t, scale * stats.t.pdf(t, 5) * (5 + t**2) / ((1 - level) * 4)


mine = tc.FunctionModel(two_speeds)
first_try = mine.fit(window).forecast(weights, levels=0.99)
print(f"Monday's 99% VaR {first_try.var[0.99]:.2%}, 99% ES {first_try.es[0.99]:.2%}")

# %% [markdown]
# The answers must be losses, as fractions of the fund's value. Had we returned percentages or negative returns,
# {class}`~tailcast.FunctionModel` would have stopped us, naming the function and the day.
#
# **The test.** We roll the model through the same 3,000 days as its rival, and also try the average of the two.

# %%
average = tc.Ensemble({"two speeds": mine, "fhs": tc.preset("fhs")})
project = {
    "two speeds": tc.roll(mine, returns, days=3000, **settings),
    "fhs": runs["fhs"],
    "their average": tc.roll(average, returns, days=3000, **settings),
}
against_fhs = {
    key: tc.backtests.diebold_mariano(
        project[key].scores(0.99), scores["fhs"], level=0.99
    )
    for key in ("two speeds", "their average")
}
record(project, benchmark="fhs")

# %% tags=["remove-cell"]
own, rival, mixed = (each.tests().loc[0.99] for each in project.values())
t_es = stats.t(5).expect(lb=stats.t.ppf(0.99, 5), conditional=True)
assert np.isclose(first_try.es[0.99] / first_try.var[0.99], t_es / stats.t.ppf(0.99, 5))
assert min(own["kupiec_p"], own["acerbi_szekely_p"]) > 0.05
assert max(own["independence_p"], own["dynamic_quantile_p"]) < 0.05
assert against_fhs["two speeds"].statistic > 0
assert against_fhs["their average"].pvalue > 0.2
assert mixed["kupiec_p"] > 0.05 > rival["kupiec_p"]
assert list(mixed[list(names)].loc[lambda p: p < 0.05].index) == ["dynamic_quantile_p"]
higher = project["two speeds"].var[0.99].mean() / runs["fhs"].var[0.99].mean() - 1
assert higher > 0.1
quote(
    higher=f"{higher:.0%}",
    dm_own=f"{against_fhs['two speeds'].pvalue:.2f}",
    dm_average=f"{against_fhs['their average'].pvalue:.2f}",
)

# %% [markdown]
# **The conclusion.** By our own standard the idea failed. It does mend the count of exceptions, but with a VaR that is
# {glue:text}`higher` higher on average. Its exceptions come in clusters, which Christoffersen's test and the dynamic
# quantile test both detect. Its score is worse than the rival's, with a Diebold-Mariano p-value of {glue:text}`dm_own`.
#
# The average of the two is more promising. It has the right number of exceptions, and a score that cannot be told from
# that of `fhs` (p = {glue:text}`dm_average`). The dynamic quantile test still rejects it.
#
# It is tempting now to try 10 days in place of 20, and so on until every test passes. But each try would use these
# 3,000 days to choose the model, and they would no longer be out of sample. Tune on early years, test once on later
# years or other portfolios, and report how many versions you tried. A failure that is well tested is a good project.
#
# ## Summary
#
# <!-- slide: Summary
# list: The pipeline removes
# -->
#
# - The pipeline removes volatility and then shape from each asset, and fits a copula to what is left. It forecasts by
#   running the same steps backwards on simulated draws.
# - VaR, ES and each position's contribution all come from the one set of simulated losses.
# - A rolling forecast filters daily, re-estimates at an interval, and uses only earlier days for every choice.
# - A model earns belief by passing tests out of sample, and by scoring well against simple rivals.
# - A model of your own is one function, and is held to the same tests.
#
# The {doc}`next chapter <horizons>` goes from one day to ten. You can also now read the papers, beginning with
# {doc}`the one closest to this chapter <../papers/evt_copula_kes>`. Ask of each what it chose at every step, and which
# days its forecasts had seen.
#
# ## Further reading
#
# {cite:t}`mcneil2000` introduce the two steps of filtering and then fitting a tail, for one asset. {cite:t}`mcneil2015`
# treat margins, copulas and the allocation of risk to positions. {cite:t}`kuester2006` run a large rolling comparison
# of methods for a single series, CAViaR among them.
#
# ## Exercises
#
# ```{exercise} One draw
# :label: pipeline-one-draw
#
# A fund holds two assets equally. Their means are zero, their volatilities are 1% and 2%, and their innovations are
# standard normal. The copula draws $U = (0.01, 0.5)$. Find the loss. Then find the 99% VaR if the copula always draws
# $U_1 = U_2$, and compare it with the two positions' own VaRs.
# ```
#
# ```{solution-start} pipeline-one-draw
# :class: dropdown
# ```
#
# The innovations are $-2.326$ and 0, so by {eq}`pipeline-loss` the loss is $0.5\,(1 - e^{-0.02326}) = 1.15\%$.
#
# If $U_1 = U_2$, the loss is a decreasing function of one uniform number, and its 99% quantile is its value at 0.01.
# That is $1.15\% + 0.5\,(1 - e^{-0.04653}) = 1.15\% + 2.27\% = 3.42\%$, exactly the sum of the positions' own VaRs.
# Adding up VaRs thus amounts to assuming that the assets move in perfect step.
#
# ```{solution-end}
# ```
#
# ```{exercise} GARCH is a CAViaR model
# :label: pipeline-caviar-garch
#
# Let the loss be $L_t = \sigma_t z_t$, with independent innovations whose 99% quantile is $k > 0$. Suppose that the
# volatility, not the variance, follows $\sigma_t = \omega + \alpha |L_{t-1}| + \beta \sigma_{t-1}$. Show that the VaR
# obeys {eq}`pipeline-caviar`, and that the ES is a fixed multiple of it. What does CAViaR give up?
# ```
#
# ```{solution-start} pipeline-caviar-garch
# :class: dropdown
# ```
#
# The VaR is $k \sigma_t$. Multiplying the recursion by $k$ gives {eq}`pipeline-caviar` with $b_0 = k \omega$,
# $b_1 = b_2 = k \alpha$ and $b_3 = \beta$. The ES is $\sigma_t$ times the innovation's ES, so its ratio to the VaR is
# constant. In the volatility model one recursion serves all levels, and every day helps to estimate it. CAViaR gives
# that up, in return for not assuming that the tail moves with the centre.
#
# ```{solution-end}
# ```
#
# ```{exercise} Which layer matters?
# :label: pipeline-layers
#
# Recompute Monday's 99% VaR three times, each time spoiling one layer. Use the window's standard deviation in place of
# Monday's volatility; then normal innovations in place of the fitted shapes; then independent assets in place of the
# copula. Which mistake costs most?
# ```

# %% [raw] tags=["starter"]
# # Monday's 99% VaR, as a fraction. Use 100,000 draws, with any seed.
# var_constant_volatility = ...
# var_normal_shape = ...
# var_independent = ...

# %% [raw] tags=["check"]
# [var_constant_volatility]
# solution = 'spoilt["constant volatility"]'
# near = 0.0218
# within = 0.001
# hint = "Each asset has its own standard deviation, over its row of `past`."
#
# [var_normal_shape]
# solution = 'spoilt["normal shape"]'
# near = 0.0301
# within = 0.0011
# mistake = 'spoilt["full model"]'
# hint = "Keep the copula's uniforms and Monday's volatilities, and change only the quantile function."
#
# [var_independent]
# solution = 'spoilt["independence"]'
# near = 0.0265
# within = 0.0011
# mistake = "np.quantile(position_losses(past, params, innovations[:, ::-1]).sum(axis=0), 0.99)"
# hint = "If you shuffle the draws, shuffle each asset's separately."

# %% [markdown]
# ```{solution-start} pipeline-layers
# :class: dropdown
# ```
#
# Ranks turn our simulated innovations back into uniforms. Shuffling each asset's draws separately destroys the
# dependence and keeps the shapes.

# %%
ranks = stats.rankdata(innovations, axis=1) / (innovations.shape[1] + 1)
variants = {
    "full model": sigma[:, -1:] * innovations,
    "constant volatility": past.std(axis=1)[:, None] * innovations,
    "normal shape": sigma[:, -1:] * stats.norm.ppf(ranks),
    "independence": sigma[:, -1:] * rng.permuted(innovations, axis=1),
}
spoilt = pd.Series(
    {
        name: np.quantile(-weights @ np.expm1(params[:, :1] + shocks), 0.99)
        for name, shocks in variants.items()
    }
)
assert spoilt.idxmax() == "full model"
assert spoilt.idxmin() == "constant volatility"
assert spoilt["independence"] < spoilt["normal shape"]
table(spoilt.rename("99% VaR"), ".2%")

# %% [markdown]
# All three mistakes lower the VaR. Ignoring the current volatility costs most, ignoring the dependence comes next, and
# the shape matters least at this level. On a calm day the first mistake would raise the VaR instead.
#
# ```{solution-end}
# ```
#
# ```{exercise} The error that more draws cannot cure
# :label: pipeline-estimation-error
#
# Take the S&P 500 alone, and treat its fitted margin and shape as the truth. Simulate 30 windows of 1,000 days, and fit
# both again to each. Apply each set of estimates to the real window, and compute Monday's 99% VaR. Compare the relative
# standard deviation of these VaRs with the fund's simulation error. The fitted parts are `fit.margins["S&P 500"]` and
# `fit.tails["S&P 500"]`. A fitted shape has the quantile function `ppf`. A fitted margin holds its standardised
# residuals as `innovations`, and has the methods `simulate`, which takes innovations with a column for each path, and
# `refilter`, which runs its parameters through another series.
# ```

# %% [raw] tags=["starter"]
# # Both are relative to the VaR, as fractions. Any seed will do.
# estimation_error = ...
# simulation_error = ...  # of the fund's `forecast`

# %% [raw] tags=["check"]
# [estimation_error]
# solution = "estimation"
# between = [0.03, 0.13]
# mistake = "np.std(answers, ddof=1)"
# hint = "Run each set of estimates through the real window. Divide the VaRs' standard deviation by their mean."
#
# [simulation_error]
# solution = "simulation"
# between = [0.001, 0.02]
# mistake = 'forecast.errors.loc[0.99, "var_error"]'
# hint = "Divide the `var_error` in `forecast.errors` by the VaR."

# %% [markdown]
# ```{solution-start} pipeline-estimation-error
# :class: dropdown
# ```
#
# This is a *parametric bootstrap*. For one asset the VaR needs no simulation, only the innovation's 1% quantile.

# %%
margin, shape = fit.margins["S&P 500"], fit.tails["S&P 500"]
answers = []
for path in margin.simulate(shape.ppf(rng.random((1000, 30)))).T:
    again = model.margin.fit(path)
    quantile = model.tails.fit(again.innovations).ppf(0.01)
    real = again.refilter(window["S&P 500"])
    answers.append(-np.expm1(real.next_mean + real.next_volatility * quantile))

estimation = np.std(answers, ddof=1) / np.mean(answers)
simulation = forecast.errors.loc[0.99, "var_error"] / forecast.var[0.99]
assert estimation > 5 * simulation
print(f"Estimation {estimation:.1%}, simulation {simulation:.1%}")

# %% [markdown]
# Estimation error is many times the simulation error, even though we assumed that the model is right. A VaR deserves
# one or two significant digits, however many draws went into it.
#
# ```{solution-end}
# ```
#
# ```{exercise} Catching a look at the future
# :label: pipeline-look-ahead
#
# Devise a check that a rolling forecast uses no later data, which does not require reading its code. Apply it to `roll`
# with the preset `fhs`, and to a VaR read from one GJR fit to the whole sample.
# ```

# %% [raw] tags=["starter"]
# def looks_ahead(forecaster):
#     """True or False. A forecaster turns a Series of log returns into a Series of VaRs,
#     each dated by the day that it is for. Try it on the S&P 500 to the end of 2008."""
#     return ...
#
#
# # Three simple forecasters to practise on.
# suspects = [
#     lambda r: 2.33 * r.rolling(250).std(),
#     lambda r: 2.33 * r.rolling(250).std().shift(),
#     lambda r: pd.Series(2.33 * r.std(), r.index),
# ]
# suspects_look_ahead = [looks_ahead(suspect) for suspect in suspects]
#
# # Now write the exercise's two forecasters, and apply your function to each.
# roll_looks_ahead = ...
# one_fit_looks_ahead = ...

# %% [raw] tags=["check"]
# [suspects_look_ahead]
# solution = '[(f(altered) - f(real))[:"2008-09-15"].abs().max() > 1e-9 for f in suspects]'
# equals = [true, false, true]
# mistake = '[(f(altered) - f(real))[:"2008-09-12"].abs().max() > 1e-9 for f in suspects]'
# hint = "Which forecasts may move if the data change? A forecast must not see its own day either."
#
# [roll_looks_ahead]
# solution = 'moved["rolled"] > 1e-9'
# equals = false
# hint = "Keep the dates and the settings the same in every run, and allow for rounding."
#
# [one_fit_looks_ahead]
# solution = 'moved["fitted once"] > 1e-9'
# equals = true
# hint = "The forecaster must fit again to whatever series it is given."

# %% [markdown]
# ```{solution-start} pipeline-look-ahead
# :class: dropdown
# ```
#
# Change the returns from some day on. No forecast up to *and including* that day may move.

# %%
real = returns["S&P 500"][:"2008"]
altered = real.where(real.index < "2008-09-15", real / 3)


def rolled(r):
    return tc.roll(tc.preset("fhs"), r, days=100, refit=25).var[0.99]


def fitted_once(r):
    whole = model.margin.fit(r)
    quantile = whole.residuals.quantile(0.01)
    return -np.expm1(whole.mean + whole.volatility * quantile)[-100:]


moved = {
    name: (f(altered) / f(real) - 1)[:"2008-09-15"].abs().max()
    for name, f in {"rolled": rolled, "fitted once": fitted_once}.items()
}
assert moved["rolled"] < 1e-9 < 0.01 < moved["fitted once"]
table(pd.Series(moved, name="largest change in an earlier VaR"), ".1%")

# %% [markdown]
# The rolling forecasts do not move. The others do, although each day's volatility is filtered from earlier returns
# alone. The future reaches them through the parameters and the residuals' quantile.
#
# ```{solution-end}
# ```
#
# ```{exercise} How stale may the parameters be?
# :label: pipeline-interval
#
# Roll the preset `fhs` through the fund's 500 days to the end of 2008, with re-estimation intervals of 5, 50 and 500
# days. Compare the exceptions and the mean quantile scores of the 99% VaR.
# ```

# %% [raw] tags=["starter"]
# # For intervals of 5, 50 and 500 days, with the fund's weights.
# interval_exceptions = [..., ..., ...]
# interval_scores = [..., ..., ...]  # the mean quantile score, times 10,000

# %% [raw] tags=["check"]
# [interval_exceptions]
# solution = 'stale["exceptions"]'
# near = [17, 17, 16]
# within = 1
# hint = "Cut the returns at the end of 2008, and ask `roll` for the last 500 days."
#
# [interval_scores]
# solution = 'stale["score"]'
# near = [5.2, 5.3, 5.45]
# within = 0.06
# hint = "Without `weights`, `roll` holds the assets equally."

# %% [markdown]
# ```{solution-start} pipeline-interval
# :class: dropdown
# ```

# %%
rows = {}
for interval in (5, 50, 500):
    options = settings | {"refit": interval, "days": 500}
    each = tc.roll(tc.preset("fhs"), returns[:"2008"], **options)
    rows[interval] = [each.hits(0.99).sum(), 1e4 * each.scores(0.99).mean()]
stale = pd.DataFrame.from_dict(rows, "index", columns=["exceptions", "score"])
assert stale["score"].is_monotonic_increasing
assert stale["score"].max() < 1.08 * stale["score"].min()
assert stale["exceptions"].min() > 10
table(stale.rename_axis("interval"), ".2f")

# %% [markdown]
# The scores, shown here times 10,000, worsen as the interval grows, but only by a few percent. Daily filtering does
# most of the work, even with parameters that are two years old. Nor is frequent estimation a cure: at every interval
# there are more than twice the five exceptions expected.
#
# ```{solution-end}
# ```
