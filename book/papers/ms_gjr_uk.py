# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # UK banks again: Markov-switching volatility
#
# > Marius Galabe Sampid, Haslifah M. Hasim and Hongsheng Dai (2018). Refining value-at-risk estimates using a Bayesian
# > Markov-switching GJR-GARCH copula-EVT model. *PLOS ONE* 13(6), e0198753.
#
# Markets seem to switch between calm and turmoil. Does a model with two regimes give a better Value-at-Risk (VaR)?
# {cite:t}`sampid2018switching` set out to build a VaR for five UK banks that allows for three things at once:
# volatility whose behaviour changes over time, dependence that is not linear, and heavy tails. They estimate a
# volatility model with one regime or two by Bayesian simulation, join the banks with a copula, and fit tails from
# extreme value theory (EVT). They conclude that the one-regime model is reliable, and better than two plain volatility
# models that serve as benchmarks. The two-regime model, like the benchmarks, has no exception at 99%, and they judge it
# too cautious.
#
# The banks and much of the procedure are those of {doc}`the last chapter <bayes_vine_uk>`, which is best read first.
# That chapter also tests the "hybrid" rule for choosing a tail's threshold, which both papers propose.
#
# ## What we find
#
# - **The one-regime backtest reproduces, with parameters from the whole sample.** With the t copula we count
#   {glue:text}`one_regime_hits` exceptions at 99% over 250, 500 and 1,000 days, as the paper does. At 95% we need the
#   paper's own simulated quantile to get its counts. The rolling window that the paper describes gives fewer
#   exceptions.
# - **The one-regime estimates reproduce under very narrow priors,** which the paper does not state. Two of the
#   parameters are then set by the prior and hardly at all by the data.
# - **We cannot reproduce the two-regime estimates in detail.** The likelihood has several peaks, and the paper does not
#   print enough to say which it found.
# - **The benchmarks' low counts are those of a VaR that is one day late.** Such a VaR has already seen the loss. On
#   time, the GJR benchmark passes all of the paper's tests. The two-regime model's low counts also appear when its VaR
#   is a day late, and not when it is on time.
# - **Out of sample, our own two-regime model is no better than a GARCH model of the portfolio.** It has about the right
#   number of exceptions since 2008, but they cluster: there are too many in 2008 and too few in the paper's test
#   period.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import ms_gjr_uk as switching
from tailcast.papers import uk_banks as uk
from tailcast.papers.parallel import on_two_cores
from tailcast.reporting import plots, tail_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import confidence_set_table
from tailcast.reporting.style import HIT, MUTED, panels
from tailcast.reporting.tables import p_value, table

# We tabulate the chains' agreement below, in place of a warning.
warnings.simplefilter("ignore", tc.margins.ConvergenceWarning)

# %% [markdown]
# ## Data
#
# We have the same five banks on the same weekdays of 2005 to 2015, from another vendor ({doc}`../reference/data`). The
# paper numbers them from 1 to 5: HSBC (HSBA), Lloyds (LLOY), Barclays (BARC), the Royal Bank of Scotland (RBS) and
# Standard Chartered (STAN). Its portfolio return is the mean of the five *log* returns. That is close to the return of
# an equally weighted holding, except on days when the banks move very differently. Holidays are kept as days without a
# change in price, and in all {glue:text}`zeros` of the banks' returns are exactly zero. The last 1,000 days, from 2
# March 2012, are the test period.

# %%
returns = tc.datasets.load("uk_banks", assets=uk.BANKS)
paper = Paper("ms_gjr_uk", simulated=tc.datasets.is_simulated(returns))
series = returns.assign(portfolio=returns.mean(axis=1))
portfolio = series["portfolio"]

# %% [markdown]
# ## The model
#
# The volatility model is that of {cite:t}`haas2004`, which {doc}`../methods/bayes_regimes` derives. Each regime $k$
# updates its own variance $h_{k,t}$ every day, and a hidden Markov chain $S_t$ picks the one that applies to the log
# return $r_t$:
#
# $$
# r_t = \sqrt{h_{S_t, t}}\; z_t, \qquad
# h_{k,t} = \omega_k + \bigl(\alpha_k + \gamma_k\, 1[r_{t-1} < 0]\bigr)\, r_{t-1}^2 + \beta_k\, h_{k,t-1} .
# $$ (uk-switching)
#
# Here $\omega_k$ is a constant, $\alpha_k$ is the reaction to yesterday's return, $\gamma_k$ is the extra reaction to a
# fall, and $\beta_k$ is the memory. The innovation $z_t$ has a skewed t distribution, with one number $\nu$ of degrees
# of freedom for both regimes. With one regime this is the GJR model of {cite:t}`glosten1993`, and without $\gamma$ it
# is GARCH. (The paper writes $\alpha_0$, $\alpha_1$ and $\alpha_2$ for our $\omega$, $\alpha$ and $\gamma$, and uses
# $\gamma$ for the skew.)
#
# The paper forecasts with the "overall" variance $\sigma_t^2$. We take that to be the average of the regimes'
# variances, weighted by their probabilities as known the day before:
#
# $$
# \sigma_t^2 = \sum_k \Pr(S_t = k \mid r_1, \dots, r_{t-1})\; h_{k,t} .
# $$ (ms-gjr-uk-volatility)
#
# The paper fits this model to each bank and to the portfolio. It fits a t or a Frank copula to the banks' residuals
# $r_t / \sigma_t$, draws from the copula, and reads each bank's loss quantile $x_i$ from a generalised Pareto
# distribution (GPD) fitted to the draws. With weights $w_i = 1/5$, the correlations $\rho_{ij}$ of the returns, and the
# portfolio's own volatility $\sigma_t$, the portfolio's quantile $x_p$ and its VaR are
#
# $$
# x_p = \Bigl(\sum_{i,j} w_i w_j\, \rho_{ij}\, x_i\, x_j\Bigr)^{1/2}, \qquad \text{VaR}_t = x_p\, \sigma_t .
# $$ (ms-gjr-uk-var)
#
# An *exception* is a day on which the loss $-r_t$ exceeds the VaR; the code calls it a hit.
#
# ## As published
#
# We run the procedure in six steps. Marks follow {doc}`the fixed tolerances <../reference/verdicts>`: matched ✓,
# explained by a named change →, erratum !, differs ≠, not comparable ○. Our copy of this paper is a noisy scan, so a
# single wrong digit may belong to the copy and not to the article.
#
# ### Step 1: the returns (figure 1 and table 1)

# %%
paper.figure(1, plots.series(100 * series, "daily log return, %"), "The returns.")
switching.table_1(paper, series)

# %% [markdown]
# The moments agree, so we have the paper's data, with the banks in the order that its text gives.
#
# ### Step 2: one regime (table 2)
#
# The paper does not state its priors, though it says that it resets them from the last estimates if the chains do not
# converge. Its notation and its tables follow the R package MSGARCH {cite:p}`ardia2019`, so we begin with that
# package's default priors, which are practically flat. We count the zero returns as observations, as MSGARCH does. We
# use the whole sample, test period included, and step 6 returns to that choice. Each series is sampled apart from the
# others, so `on_two_cores` takes two at a time, and gives a dictionary of the results by name.

# %% tags=["simulation"]
one = tc.margins.SwitchingGarch(regimes=1, zeros="observed")
flat = on_two_cores(lambda k: one.posterior(series[k], 4000, prior="flat"), series)

# %% [markdown]
# These posteriors miss many of the printed means, as the figure below shows. The clue is that table 2 gives six
# different series almost the same $\alpha$, 0.051, and the same $\gamma$, 0.100. MSGARCH centres its normal priors for
# $\alpha$, $\gamma$ and $\beta$ on 0.05, 0.1 and 0.8, and lets the user choose their standard deviations. We inferred
# standard deviations of 0.001, 0.0005 and 0.008 from the table, and we sample again with those.

# %% tags=["cause-tight_priors"]
narrow = switching.tight_priors()
tight = on_two_cores(lambda k: one.posterior(series[k], 4000, prior=narrow), series)
print(f"Priors (mean, s.d.): α {narrow.alpha1}, γ {narrow.gamma1}, β {narrow.beta1}")

# %% [markdown]
# With these priors four of the six rows fit at once, and so do the other two if Lloyds and Barclays change places. The
# figure shows the printed means after that exchange.

# %% tags=["hide-input"]
printed = {name: switching.printed_parameters(paper, name) for name in series}
printed = pd.DataFrame(switching.banks_exchanged(printed))
# Our copy has lost this number's decimal point.
printed.loc["nu", "RBS"] /= 10_000
symbols = {"alpha1_1": "α", "gamma1_1": "γ", "beta1_1": "β", "nu": "ν"}
rows = np.arange(len(series.columns))
with panels(1, 4, height=3.2, sharey=True) as (figure, axes):
    for ax, (key, symbol) in zip(axes, symbols.items(), strict=True):
        for shift, label, fits in ((0.2, "flat", flat), (0, "narrow", tight)):
            draws = pd.DataFrame({name: fits[name].draws[key] for name in series})
            style = {"fmt": "o", "ms": 3, "label": f"{label} priors"}
            ax.errorbar(draws.mean(), rows + shift, xerr=2 * draws.std(), **style)
        ax.plot(printed.loc[key], rows, "k|", ms=11, label="printed")
        ax.set(title=symbol, yticks=rows, yticklabels=series.columns, ylim=(5.6, -0.5))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
show(figure, "Posterior means, with two standard deviations to either side.")

# %% [markdown]
# We chose three standard deviations to fit, but they reproduce far more than three numbers. Each series has its own
# $\omega$, $\beta$, $\nu$ and skew, and {glue:text}`close_estimates` of the 36 printed means lie within a third of a
# posterior standard deviation of ours. The other is bank 2's $\omega$, which is a tenth of ours and looks like a
# misprint.
#
# The order of the banks can be checked on numbers that had no part in choosing the priors. Table 4 tests each bank's
# residuals for volatility clustering that the model has left behind, with the Lagrange multiplier (LM) test and the
# Ljung–Box test on the squares.


# %% tags=["cause-banks_exchanged"]
def volatilities(model, posteriors, draws):
    """Each series' volatility, averaged over this many draws of its posterior."""
    return on_two_cores(
        lambda k: switching.averaged(model, posteriors[k], series[k], draws), series
    )


margins = {"gjr": volatilities(one, flat, 240), "tight": volatilities(one, tight, 240)}
lm = {}
for row, bank in {"bank2": "BARC", "bank3": "LLOY"}.items():
    ours = switching.residual_tests(margins["tight"][bank].residuals)
    theirs = {key: paper[4].number(("gjr", row, key)) for key in ours}
    lm[f"printed, bank {row[-1]}"] = theirs
    lm[f"ours, {bank}"] = ours
lm = pd.DataFrame(lm).set_axis(["LM, 5", "LM, 10", "Ljung–Box, 5", "Ljung–Box, 10"])
table(lm.rename_axis("test, lags"), ".2f")

# %% [markdown]
# So in tables 2 to 4 and 6, bank 2 is Barclays and bank 3 is Lloyds. This changes no conclusion, since the weights are
# equal. In our tables the headings follow the paper's text, and the arrows give the values after the exchange.
#
# The paper does not define its standard errors, and they are far smaller than posterior standard deviations. They fit
# once those are divided by $\sqrt{2000}$, and the paper keeps 2,000 draws. Here are the errors of $\nu$:

# %% tags=["cause-error_of_the_mean"]
nu_errors = {}
for number, bank in enumerate(["HSBA", "BARC", "LLOY", "RBS", "STAN"], 1):
    deviation = tight[bank].std_errors["nu"]
    theirs = paper[2].number(("gjr", f"bank{number}", "nu_se"))
    nu_errors[bank] = deviation, deviation / np.sqrt(2000), theirs
nu_errors = pd.DataFrame(nu_errors, ["posterior s.d.", "over √2000", "printed"])
table(nu_errors, ".4f")

# %% [markdown]
# MSGARCH prints that figure under the heading SE. It measures the error of the simulation, and the uncertainty about a
# parameter is 45 times larger.

# %%
switching.table_2(paper, flat, tight)

# %% [markdown]
# A narrow prior is a legitimate choice, but a reader of table 2 would take $\gamma = 0.100$ for evidence that all five
# banks react alike to bad news, when under these priors it is an assumption. The data disagree with the three priors
# taken together: the log-likelihood at the posterior means is {glue:text}`least_cost` to {glue:text}`most_cost` below
# its maximum, depending on the series. We have inferred these priors without the authors' code, and another mechanism
# that held the three parameters as tightly would look the same.
#
# ### Step 3: two regimes (tables 3 and 4)
#
# The narrow priors cannot have made table 3, whose $\gamma$ runs from 0.003 to 0.82. Flat priors allow one regime to
# shrink its variance and claim the zero returns of holidays, as we shall see. So we use tailcast's default prior, which
# expects regimes to last and keeps their variances away from zero. These posteriors are hard to sample, and we run four
# long chains for each. As MSGARCH does, we compute the volatility of equation {eq}`ms-gjr-uk-volatility` for each draw,
# and average those. An R-hat below 1.01 says that the chains agree.

# %%
two = tc.margins.SwitchingGarch(regimes=2, zeros="observed")
regimes = on_two_cores(
    lambda k: two.posterior(series[k], 1000, chains=4, thin=20), series
)
margins["ms_gjr"] = volatilities(two, regimes, 1200)
chains = pd.DataFrame({k: (p.rhat.max(), p.ess.min()) for k, p in regimes.items()}).T
chains.columns = ["largest R-hat", "least effective sample size"]
table(chains, ",.0f", {"largest R-hat": ".3f"})

# %%
switching.table_3(paper, regimes)

# %% [markdown]
# Many printed means fall within two of our standard deviations, but those are so wide that a printed zero would often
# pass too. Few of the standard errors match. **We could not find out how to reproduce this table.**
#
# What we can show is why it is hard. The likelihood has several peaks. Here we climb the portfolio's likelihood from
# three starting points, within MSGARCH's bounds on the parameters. We chose them near peaks that a search from random
# starts had found. In the code, `p_1_1` and `p_2_1` are the probabilities that regime 1 follows a day in regime 1 and a
# day in regime 2. They give the mean length of a spell in each regime, which the table shows in days.

# %%
names = ["omega_1", "gamma1_1", "beta1_1", "omega_2", "gamma1_2", "beta1_2"]
names += ["p_1_1", "p_2_1"]
starts = {
    "long spells": (2e-7, 0.01, 0.98, 2e-6, 0.16, 0.90, 0.96, 0.03),
    "short spells": (1e-6, 0.05, 0.95, 1e-6, 0.55, 0.68, 0.83, 0.55),
    "holidays": (2e-7, 0.01, 0.01, 1e-6, 0.09, 0.93, 0.20, 0.03),
}
shared = {"alpha1_1": 0.005, "alpha1_2": 0.01, "skew_1": 1, "skew_2": 1, "nu": 12}
peaks = {
    label: switching.climb(portfolio, shared | dict(zip(names, start, strict=True)))
    for label, start in starts.items()
}
found = pd.DataFrame({label: fit.params for label, fit in peaks.items()}).T
described = {
    "log-likelihood": [fit.loglik for fit in peaks.values()],
    "days in regime 1": 1 / (1 - found["p_1_1"]),
    "days in regime 2": 1 / found["p_2_1"],
    "β₁": found["beta1_1"],
    "β₂": found["beta1_2"],
    "ν": found["nu"],
}
table(pd.DataFrame(described), ",.1f", {"β₁": ".2f", "β₂": ".2f"})

# %% [markdown]
# The peaks tell different stories. In the first, regimes last for weeks. In the second they last a few days, and the
# fit is as good. The third is much the highest and describes the calendar: {glue:text}`holiday_share` of the days that
# it gives to regime 1 have a return of exactly zero. A random-walk sampler can stay on one peak for its whole run, and
# then its means and standard errors depend on its seed. We suspect that table 3 records such runs, but we cannot show
# it.
#
# The paper prints no transition probabilities, which would tell the peaks apart. We can take its printed rows as given,
# and fit only the two transition probabilities. This uses the paper's results as an input, so it is no reproduction.

# %%
place = {bank: f"bank{n}" for n, bank in enumerate(uk.BANKS, 1)}
place["portfolio"] = "portfolio"
rebuilt = {
    name: switching.printed_regimes(paper, row, series[name])
    for name, row in switching.banks_exchanged(place).items()
}
single = {name: one.fit(r) for name, r in series.items()}
gain = pd.Series({name: rebuilt[name].loglik - single[name].loglik for name in series})
table(gain.to_frame("log-likelihood above the best one-regime fit").T, ".1f")

# %% [markdown]
# For four banks the printed rows fit better than any one-regime model, so they are credible estimates on these data.
# For Barclays and the portfolio they fit worse, as can happen when a mean is taken over draws from more than one peak.
# The residuals of the five banks' rows give only {glue:text}`rebuilt_statistics` of the 20 two-regime statistics of
# table 4 within 5%, so we do not count them as an explanation. In the tables from here on, "GJR" marks one regime and
# "MS GJR", for Markov-switching, marks two.

# %%
tested = {key: margins[key] for key in ("gjr", "ms_gjr")}
switching.table_4(paper, tested, margins["tight"])

# %% [markdown]
# The paper reads this table as showing that the second regime removes the clustering left in the residuals of RBS. We
# find that clustering under the narrow priors only. Under flat priors one regime is enough: the LM statistic at five
# lags is {glue:text}`rbs_flat`, against a critical value of 11.07.
#
# ### Step 4: the copulas (tables 5 and 6)
#
# The paper fits five copulas to the ranks of the residuals. It takes their parameters from Kendall's $\tau$, and
# compares them by the maximised log-likelihood $\ell$ and by Akaike's information criterion (AIC), which for $m$
# parameters is $2m - 2\ell$.

# %%
families = {
    "gumbel": tc.copulas.Gumbel,
    "clayton": tc.copulas.Clayton,
    "frank": tc.copulas.Frank,
    "gaussian": tc.copulas.Gaussian,
    "student_t": tc.copulas.Student,
}
by_tau, by_ml = {}, {}
for key, fits in margins.items():
    z = pd.DataFrame({bank: fits[bank].residuals for bank in uk.BANKS})
    for method, kept in {"tau": by_tau, "ml": by_ml}.items():
        kept[key] = {
            name: family(method=method, ranks=True).fit(z)
            for name, family in families.items()
        }

loglik = pd.Series({k: paper[5].number(("gjr", k, "loglik")) for k in families})
m = pd.Series([1, 1, 1, 10, 10], list(families))
aic = {
    "printed ℓ": loglik,
    "printed AIC": [paper[5].number(("gjr", k, "aic")) for k in families],
    "2m − 2 ln ℓ": 2 * m - 2 * np.log(loglik),
    "2m − 2ℓ": 2 * m - 2 * loglik,
}
aic = pd.DataFrame(aic)
table(aic.rename(uk.model_name), ",.0f", {"printed AIC": ".3f", "2m − 2 ln ℓ": ".3f"})

# %% [markdown]
# This table uses printed numbers only, and counts ten parameters for the t copula as the paper does, leaving out its
# degrees of freedom. Every printed AIC equals $2m - 2\ln\ell$, although $\ell$ is a logarithm already. The paper notes
# the Gaussian copula's high likelihood, but sets it aside for its high AIC. Correctly computed, that AIC is lower than
# Frank's by {glue:text}`gaussian_lead`. The paper is right that the t copula is the best. That holds with eleven
# parameters too, which is the count in the corrections under table 5.
#
# The printed standard error of Frank's parameter $\theta$ is less than half of ours, and here the cause lies in the
# software. An estimate from $\tau$ has the standard error of $\tau$ divided by the slope
#
# $$
# \frac{d\tau}{d\theta} = \frac{4}{\theta^2}\Bigl[1 + \frac{\theta}{e^\theta - 1} - 2 D(\theta)\Bigr], \qquad
# D(\theta) = \frac{1}{\theta}\int_0^\theta \frac{x}{e^x - 1}\, dx .
# $$ (ms-gjr-uk-frank)
#
# Version 0.999-18 of the R package copula has $D(\theta)/\theta$ in place of $2D(\theta)$. With that slope we come
# close to the printed standard error of 0.042.

# %% tags=["cause-frank_slope"]
frank = by_tau["gjr"]["frank"]
exact = frank.std_errors["theta"]
as_in_r = switching.frank_slope(frank.params["theta"], exact)
print(f"Standard error: {exact:.3f} by the exact slope, {as_in_r:.3f} by R's.")

# %% tags=["remove-cell"]
# The copulas again on each half of the posterior draws, for their Monte Carlo errors.
halves = [
    tuple(
        {
            key: switching.fit_copulas({b: fits[b].part(n, 2) for b in fits}, method)
            for key, fits in margins.items()
        }
        for method in ("tau", "ml")
    )
    for n in range(2)
]

# %%
switching.table_5(paper, by_tau, by_ml, halves)

# %% [markdown]
# Table 6 holds the correlations of the Gaussian and t copulas, $\sin(\pi\tau/2)$. Its two panels seem to have changed
# places: our one-regime residuals, under the narrow priors, give the panel labelled two-regime to within
# {glue:text}`other_panel`, and their own panel to within {glue:text}`own_panel`. Both gaps are inside the tolerance, so
# no verdict depends on this.

# %%
switching.table_6(paper, by_tau, [fits for fits, _ in halves])

# %% [markdown]
# ### Step 5: the simulated tails (tables 7 to 9 and figures 2 to 6)
#
# The paper draws 10,000 times from the copula and gives each bank a Student's t margin. It does not say with how many
# degrees of freedom, and we take each bank's own $\nu$. It then fits a GPD above a "hybrid" threshold, which lies among
# the points where a robust straight line touches the mean excess plot. Here is the whole step, for one regime and the t
# copula.

# %%
nu = {bank: flat[bank].params["nu"] for bank in uk.BANKS}
u = by_tau["gjr"]["student_t"].sample(10_000, seed=1)
losses = -stats.t.ppf(u, list(nu.values()))
gpds = [tc.tails.fit_gpd(column, tc.tails.Hybrid()(column)) for column in losses.T]
x = np.array([gpd.quantile(0.99) for gpd in gpds])
x_p = np.sqrt((x / 5) @ returns.corr() @ (x / 5))
print(f"The banks' 99% quantiles: {x.round(2)}. The portfolio's: {x_p:.2f}.")

# %% [markdown]
# This step has the three faults that {doc}`the last chapter <bayes_vine_uk>` demonstrates. Each $x_i$ depends on one
# margin alone, so the choice of copula changes nothing but the random numbers. The t margins are not scaled to variance
# one, which makes the $x_i$ too large. And equation {eq}`ms-gjr-uk-var` allows for diversification twice, in $x_p$ and
# in $\sigma_t$, which makes the VaR too small. The last two faults nearly cancel.
#
# We repeat the step for all four models: one regime or two, with the t or the Frank copula. One plain set of draws
# serves for the figures and for table 7. For the quantiles we spread the draws evenly over each margin, which removes
# almost all of their Monte Carlo error.

# %%
draws, tails = {}, {}
for key, fits in {"gjr": flat, "ms_gjr": regimes, "tight": tight}.items():
    nu = {bank: fits[bank].params["nu"] for bank in uk.BANKS}
    for family in ("student_t", "frank"):
        model, copula = f"{key}_{family}", by_tau[key][family]
        draws[model] = uk.simulate_tails(copula, nu, returns)
        tails[model] = uk.simulate_tails(
            copula, nu, returns, repeats=4, stratified=True
        )
narrow_tails = {f"gjr_{k}": tails.pop(f"tight_{k}") for k in ("student_t", "frank")}
switching.table_7(paper, draws)

# %% [markdown]
# Table 7 finds no volatility clustering in the draws. Independent draws have none by construction, so this says nothing
# about the model.

# %% tags=["hide-input"]
hsbc = {
    "t": -draws["gjr_student_t"].draws["HSBA"],
    "Frank": -draws["gjr_frank"].draws["HSBA"],
}
for number, family in {2: "t", 3: "Frank"}.items():
    marks = {"straight from": tc.tails.Hybrid().start(hsbc[family])}
    figure = tail_plots.mean_excess_plot(hsbc[family], marks)
    caption = f"The mean excess of HSBC's simulated losses under the {family} copula."
    paper.figure(number, figure, caption)
figure = tail_plots.mean_excess_plot(hsbc["t"], lines=["least-squares"])
paper.figure(4, figure, "A least-squares line through the straight part of figure 2.")
for number, family in {5: "t", 6: "Frank"}.items():
    marks = {"hybrid": tc.tails.Hybrid()(hsbc[family])}
    figure = tail_plots.mean_excess_plot(
        hsbc[family], marks, ["least-squares", "robust"]
    )
    caption = f"The robust line and the hybrid threshold, under the {family} copula."
    paper.figure(number, figure, caption)

# %% [markdown]
# Figures 2 and 3 show two samples of the same t distribution, so any difference between them is noise.
#
# Tables 8 and 9 give the fitted tails. Their parameters depend on the authors' draws, so we can compare only the
# quantiles. The errata in table 9 are quantiles that do not follow from the parameters printed in the same row.

# %%
switching.table_8_or_9(paper, 8, tails, narrow_tails)

# %%
switching.table_8_or_9(paper, 9, tails)

# %% [markdown]
# ### Step 6: the VaR and its exceptions (figures 7 to 10 and tables 10 to 15)
#
# The VaR is the portfolio quantile times the portfolio's volatility. The paper counts exceptions in blocks of 250, 500
# and 1,000 days, which we take to be the first days of the test period. Its two benchmarks are GARCH and GJR models of
# the portfolio with skewed t innovations, and we give them their own quantiles.
#
# **We depart from the stated method in one way.** The paper describes a rolling window of 1,869 days. We keep the
# parameters from the whole sample, test period included, because the paper prints one set of estimates and they fit the
# whole sample. Our values in tables 10 to 14 all use that choice, those marked as matched too. Exercise 2 tries the
# rolling window.

# %%
volatility = {
    model: margins["ms_gjr" if model.startswith("ms") else "gjr"]["portfolio"]
    for model in tails
}
stated = {
    model: uk.scaled_volatility(portfolio, volatility[model], tails[model].portfolio)
    for model in tails
}
benchmarks = uk.benchmarks(portfolio)


def counts(run, level):
    """Exceptions in the first 250, 500 and 1,000 days of the test period."""
    hits = (run.loss > run.var[level]).iloc[-1000:]
    return [int(hits.iloc[:days].sum()) for days in (250, 500, 1000)]


counts(stated["gjr_student_t"], 0.99)

# %% tags=["hide-input"]
titles = ["one regime, t", "one regime, Frank", "two regimes, t", "two regimes, Frank"]
for number, (title, run) in enumerate(zip(titles, stated.values(), strict=True), 7):
    figure = plots.losses_and_var({title: run.between("2012-03-02")}, (0.95, 0.99))
    paper.figure(number, figure, f"Losses against the VaR ({title} copula).")

# %% [markdown]
# #### A VaR that is one day late
#
# With the t copula, the one-regime counts at 99% are the printed ones. For two regimes and for the benchmarks the paper
# prints no exception at 99% in 1,000 days, where ten are expected. We get such zeros if each loss is compared with the
# *next* day's VaR, which has already risen in response to that loss. Each cell below has the counts over 250, 500 and
# 1,000 days. The last two models, with no copula in their names, are the benchmarks.

# %% tags=["cause-late_var"]
on_time = stated | benchmarks
late = {model: uk.late_var(run) for model, run in on_time.items()}
assert late["gjr"].var.iloc[:-1].equals(on_time["gjr"].var.shift(-1).iloc[:-1])
alignment = uk.alignment_table([paper[10], paper[13]], on_time=on_time, a_day_late=late)
table(alignment.rename(uk.model_name, level=0))

# %% tags=["hide-input"]
worst = (on_time["gjr"].loss / on_time["gjr"].var[0.99]).iloc[-990:-10].idxmax()
at = portfolio.index.get_loc(worst)
near = portfolio.index[at - 8 : at + 9]
with panels() as (figure, (ax,)):
    ax.bar(near, -100 * portfolio[near], color=MUTED, label="loss")
    ax.bar(worst, -100 * portfolio[worst], color=HIT, label="exception")
    for label, runs in {"on time": on_time, "a day late": late}.items():
        var = 100 * runs["ms_gjr_student_t"].var[0.99][near]
        ax.plot(var, marker=".", label=f"99% VaR, {label}")
    ax.set_ylabel("% of value")
    figure.legend(loc="outside upper center", ncols=4)
show(figure, "The two-regime VaR at a surprise. A day late, it covers the loss.")

# %% [markdown]
# The one-regime counts at 99% fit the VaR on time. The benchmarks' counts fit the late one, and so, nearly, do those of
# two regimes. For two regimes the evidence is weaker, because the late count at 95% depends on which estimate of the
# volatility we use. The next table tries the three peaks of step 3, the printed row of table 3, and two ways of
# averaging over our posterior.

# %%
level_95 = {0.95: paper[9].number(("ms_gjr_student_t", "portfolio", "quantile_95"))}
candidates = peaks | {"table 3's row": rebuilt["portfolio"]}
candidates["posterior, mean volatility"] = volatility["ms_gjr_student_t"]
candidates["posterior, root of the mean variance"] = regimes["portfolio"]
by_peak = {
    label: counts(uk.late_var(uk.scaled_volatility(portfolio, fit, level_95)), 0.95)
    for label, fit in candidates.items()
}
by_peak = pd.DataFrame(by_peak | {"printed": [6, 15, 33]}, [250, 500, 1000]).T
table(by_peak.rename_axis(columns="days"), ".0f")

# %% [markdown]
# These are late counts at 95%, with table 9's printed quantile. They range widely around the printed ones. Even the way
# of averaging over the posterior matters. None of the volatilities that we tried gave the whole of table 12, and most
# of its test statistics remain unexplained.
#
# #### Tests on the loss days only
#
# Besides the Basel traffic light, the paper applies five tests, which {doc}`../methods/backtesting` derives. Kupiec's
# test checks the number of exceptions. The independence test and the duration test check that they do not cluster. The
# joint test adds Kupiec's statistic to that of the independence test. The dynamic quantile (DQ) test of
# {cite:t}`engle2004` regresses the exceptions on their own past and on the VaR.
#
# A duration statistic depends on the exact days of the exceptions, so it identifies a VaR much as a fingerprint does.
# We get those printed for one regime and the t copula with two changes. We multiply table 8's printed quantiles by the
# *maximum likelihood* volatility, and we run the two clustering tests on the days with a loss only.

# %% tags=["cause-likelihood_volatility", "cause-loss_days_only"]
likeliest = switching.likelihood_volatility(paper, portfolio)
run = likeliest["gjr_student_t"].between("2012-03-02")
clustering = {}
for level in (0.99, 0.95):
    hits, cell = run.hits(level), ("gjr_student_t", f"q{100 * level:.0f}_w1000")
    for label, days in {"all days": hits, "loss days": hits[run.loss > 0]}.items():
        clustering[f"{level:.0%}", label] = [
            days.sum(),
            tc.backtests.independence(days).statistic,
            tc.backtests.max_to_median(days).statistic,
        ]
    clustering[f"{level:.0%}", "printed"] = [
        paper[11].number((*cell, key)) for key in ("exceptions", "lr_ind", "mm_ratio")
    ]
clustering = pd.DataFrame(clustering, ["exceptions", "independence", "duration"]).T
table(clustering, ".3f", {"exceptions": ".0f"})

# %% [markdown]
# On the loss days, all four statistics agree with the printed ones to three decimals. But we did not use the narrow
# priors to get them, which speaks against our account in step 2. Those priors give {glue:text}`narrow_hits` exceptions
# at 99%, so if they made table 2, the backtest does not seem to use its estimates.
#
# #### The benchmarks' quantiles, and the DQ test
#
# The benchmarks' late counts become exactly the printed ones if their volatilities are multiplied by table 8's
# quantiles for the Frank copula, in place of their own. Their DQ statistics at 99% then follow to within 5%, if the
# test uses the VaR *on time* and the *last* 250 or 500 days. For the GJR benchmark one more change is needed: the test
# must expect exceptions on 10% of days for the 99% VaR, and on 1% for the 95% VaR.

# %% tags=["cause-borrowed_quantiles", "cause-dq_on_last_days", "cause-dq_at_other_levels"]
borrowed, dq = uk.borrowed_quantiles(returns), {}
for model, told in {"sgarch": 0.99, "gjr": uk.dq_at_other_levels(0.99)}.items():
    for days in (250, 500, 1000):
        last = uk.dq_on_last_days(borrowed[model], days)
        test = tc.backtests.dynamic_quantile(
            last.loss, last.var[0.99], told, 4, exact=False
        )
        dq[uk.model_name(model), days] = {
            "exceptions on time": last.hits(0.99).sum(),
            "our DQ": test.statistic,
            "printed DQ": paper[14].number((model, f"q99_w{days}", "dq")),
        }
dq = pd.DataFrame(dq).T.rename_axis(["benchmark", "last days"])
table(dq, ".3f", {"exceptions on time": ".0f"})

# %% [markdown]
# This is the strongest evidence for the late VaR. We get the paper's DQ statistics for the GARCH benchmark from a
# series with {glue:text}`dq_exceptions` exceptions at 99%, yet the same rows of table 14 print a count of zero.
#
# Tables 10 to 12 have the four copula models, and tables 13 and 14 the benchmarks. In each cell, our first value has
# the VaR on time and every day included. Table 12's DQ statistics at 99% repeat those of table 11.

# %% tags=["hide-input"]
# Each run comes with copies that another seed could have given.
noisy = {
    model: volatility[model].runs(tails[model].portfolio, tails[model].relative_noise)
    for model in tails
}
under_narrow = {
    model: margins["tight"]["portfolio"].runs(tail.portfolio, tail.relative_noise)
    for model, tail in narrow_tails.items()
}
offers = [
    uk.Offer(switching.likelihood_volatility, likeliest),
    uk.Offer(switching.tight_priors, under_narrow),
    *uk.late_offers({k: runs for k, runs in noisy.items() if k.startswith("ms")}),
]
uk.backtest_sheet(paper[10], noisy, switching.CAUSES, offers)

# %%
uk.backtest_sheet(paper[11], noisy, switching.CAUSES, offers)

# %%
uk.backtest_sheet(paper[12], noisy, switching.CAUSES, offers, earlier=paper[11])

# %%
offers = uk.benchmark_offers(benchmarks, returns)
uk.backtest_sheet(paper[13], benchmarks, offers=offers)

# %%
uk.backtest_sheet(paper[14], benchmarks, offers=offers)

# %% [markdown]
# Table 15 gathers the decisions. Where a model has no exception, the paper prints "NaN" and rejects it by all the tests
# but DQ. It discloses this convention, so we do not count it as an error. The errata are one row of p-values for the
# Frank copula that differ from table 11's. They change no decision.

# %%
switching.table_15(paper)

# %% [markdown]
# #### The models on equal terms
#
# The paper judges its models by whether the five tests reject them at 5%, over the three lengths of window. Here we
# count those rejections, out of three in each cell, with every VaR on time and every day included. The last model is
# our reconstruction of the paper's own one-regime VaR with the t copula, from its printed quantiles.


# %%
def rejected(run, level, days):
    """Which of the five tests reject at 5% on the first days of the test period."""
    loss, var = run.loss.iloc[-1000:][:days], run.var[level].iloc[-1000:][:days]
    hits = loss > var
    results = {
        "Kupiec": tc.backtests.kupiec(hits, level),
        "independence": tc.backtests.independence(hits),
        "joint": tc.backtests.conditional_coverage(hits, level),
        "duration": tc.backtests.max_to_median(hits),
        "DQ": tc.backtests.dynamic_quantile(loss, var, level, 4, exact=False),
    }
    return pd.Series(
        {test: int(found.pvalue < 0.05) for test, found in results.items()}
    )


rejections = {
    (model, f"{level:.0%}"): sum(rejected(run, level, n) for n in (250, 500, 1000))
    for model, run in (on_time | {"reconstructed": likeliest["gjr_student_t"]}).items()
    for level in (0.99, 0.95)
}
rejections = pd.DataFrame(rejections).T
table(rejections.rename(uk.model_name, level=0), ".0f")

# %% [markdown]
# No test rejects a copula model at 99%, and Kupiec's test never rejects two regimes, so our two-regime VaR is not too
# cautious in these tests. The paper's own one-regime VaR is rejected once in 30 tests, which is no more than chance
# would give. The rows with our own 95% quantile lie near the tests' limits, and move with the seed. The plain GJR
# benchmark is never rejected, so on equal terms the copula and the tails do not improve on it.
#
# ### Numbers in the text

# %%
fitted = {key: by_ml[key] for key in ("gjr", "ms_gjr")}
switching.text(paper, returns, flat["HSBA"], fitted, draws)

# %% [markdown]
# ## Out of sample
#
# The preset `ms-gjr-copula-evt` is our version of the model. It gives each bank two regimes and hybrid tails, treats
# zero returns as missing, joins the banks with a t copula, and simulates the portfolio. Every 250 days it samples the
# posteriors anew on the last 1,000 days, and it updates the regime probabilities daily. The paper's test period starts
# after the crises of 2008 and 2011, so we forecast every day from 2008 to July 2019. The rivals are a GARCH model of
# the portfolio with t innovations (`garch`) and filtered historical simulation (`fhs`).

# %%
history = tc.datasets.load("uk_banks", all_dates=True)
days, name = len(history.loc["2008":]), "ms-gjr-copula-evt"
runs = {
    key: tc.roll(tc.preset(key), history, days=days, jobs=2)
    for key in (name, "garch", "fhs")
}
show(
    plots.losses_and_var({name: runs[name]}),
    "Daily losses against the 99% VaR, out of sample.",
)

# %% [markdown]
# The table has the p-value of every test that we run. The last two test the expected shortfall (ES).

# %% tags=["hide-input"]
every = {
    "kupiec_p": "Kupiec",
    "independence_p": "independence",
    "conditional_coverage_p": "joint",
    "dynamic_quantile_p": "DQ",
    "max_to_median_p": "duration",
    "weibull_duration_p": "Weibull duration",
    "acerbi_szekely_p": "ES: Acerbi–Szekely",
    "exceedance_residuals_p": "ES: residuals",
}
tests = pd.concat({key: run.tests() for key, run in runs.items()})
shown = tests[list(every)].map(p_value).rename(columns=every)
shown.insert(0, "exceptions", tests["hits"].astype(str))
shown.insert(1, "expected", tests["expected"].map("{:.0f}".format))
shown.index = [f"{key.split('-c')[0]} {level:.0%}" for key, level in shown.index]
table(shown.T)

# %% [markdown]
# Our model has the right number of exceptions over the whole period, but it is not a sound VaR. The duration test
# rejects it at both levels, and the DQ and Weibull duration tests reject it at 99%. The rivals fail those last two as
# well, but pass the paper's duration test. The next table counts the 99% exceptions in four selected periods, with a
# star where Kupiec's test rejects. Our model has {glue:text}`hits_2008` in 2008, when its posteriors came from calm
# years, and only {glue:text}`hits_hold_out` in the paper's test period (the hold-out), where ten are expected. From
# 2012 on, the joint test rejects it at 99% with a p-value of {glue:text}`joint_since_2012`.

# %%
periods = uk.by_period(runs)
table(periods)

# %% [markdown]
# By the quantile score, the three models cannot be told apart: all are in the model confidence set.

# %%
confidence_set_table(runs, 0.99)

# %% [markdown]
# ## Later data: 24 June 2016
#
# The UK voted to leave the European Union after the paper's sample ends. A second regime does not help to foresee such
# a shock: the loss on the next day was {glue:text}`vote_ratio` times our model's 99% VaR.

# %%
vote = uk.referendum(runs)
table(vote, ".1%")

# %% [markdown]
# ## Verdict

# %% tags=["remove-input"]
paper.verdict()

# %% [markdown]
# The verdicts on its printed numbers:

# %% tags=["remove-input"]
paper.summary()

# %% [markdown]
# The changes that explain a number, with the count of what each explains and misses:

# %% tags=["remove-input"]
paper.cause_table()

# %% tags=["remove-cell"]
means = pd.DataFrame({k: p.params for k, p in tight.items()})
deviations = pd.DataFrame({k: p.std_errors for k, p in tight.items()})
close = ((printed - means).abs() / deviations < 1 / 3).to_numpy().sum()
cost = pd.Series(
    {k: single[k].loglik - one.filter(series[k], means[k]).loglik for k in series}
)
holidays = (portfolio[peaks["holidays"].filtered[1] > 0.5] == 0).mean()
rebuilt_statistics = sum(
    abs(value / paper[4].number(("ms_gjr", row, key)) - 1) <= 0.05
    for bank, row in list(switching.banks_exchanged(place).items())[:5]
    for key, value in switching.residual_tests(rebuilt[bank].residuals).items()
)
rbs = {
    key: switching.residual_tests(fits["RBS"].residuals)["arch_lm_5"]
    for key, fits in margins.items()
}
row_of, panel_gap = switching.banks_exchanged(place), {}
for panel in ("gjr", "ms_gjr"):
    panel_gap[panel] = 0
    for key, rho in by_tau["tight"]["gaussian"].params.items():
        row = "_".join(sorted(row_of[bank] for bank in key.split("_")[1:]))
        gap = abs(rho - paper[6].number((panel, row, "rho")))
        panel_gap[panel] = max(panel_gap[panel], gap)
printed_95 = np.array([6, 15, 33])
total = rejections.sum(axis=1).groupby(level=0).sum()
ours = tests.loc[name]
since_2012 = runs[name].between("2012").tests().loc[0.99, "conditional_coverage_p"]
verdicts = paper[3].frame().query("column.str.endswith('_se')")["verdict"]
statistics = paper[12].frame().query("column in ['lr_ind', 'mm_ratio', 'dq']")
statistics = statistics.query("row.str.startswith('q95')")["verdict"]
one_regime = counts(stated["gjr_student_t"], 0.99)
narrow_hits = counts(under_narrow["gjr_student_t"][0], 0.99)
hits_in = {span: periods.loc[name, span] for span in ("2008", "hold-out")}
vote_ratio = vote.loc["2016-06-24", "loss"] / vote.loc["2016-06-24", name]
two_regimes = [model for model in stated if model.startswith("ms")]


def listed(numbers):
    return "{:.0f}, {:.0f} and {:.0f}".format(*numbers)


quote(
    zeros=f"{(returns == 0).mean(axis=None):.0%}",
    one_regime_hits=listed(one_regime),
    close_estimates=int(close),
    least_cost=f"{cost.min():.0f}",
    most_cost=f"{cost.max():.0f}",
    holiday_share=f"{holidays:.0%}",
    rebuilt_statistics=int(rebuilt_statistics),
    rbs_flat=f"{rbs['gjr']:.1f}",
    gaussian_lead=f"{aic['2m − 2ℓ']['frank'] - aic['2m − 2ℓ']['gaussian']:,.0f}",
    other_panel=f"{panel_gap['ms_gjr']:.3f}",
    own_panel=f"{panel_gap['gjr']:.3f}",
    narrow_hits=listed(narrow_hits),
    dq_exceptions=listed(dq["exceptions on time"].iloc[:3]),
    hits_2008=hits_in["2008"].strip("*"),
    hits_hold_out=hits_in["hold-out"].strip("*"),
    joint_since_2012=f"{since_2012:.1g}",
    vote_ratio=f"{vote_ratio:.1f}",
)
height = {label: fit.loglik for label, fit in peaks.items()}
spells = pd.DataFrame(described)[["days in regime 1", "days in regime 2"]]
ranked = sorted(families, key=lambda family: by_ml["gjr"][family].aic)
paper.confirm(
    moments_agree="differs" not in set(paper[1].frame()["verdict"]),
    chains_agree=chains["largest R-hat"].max() < 1.03,
    priors_are_as_told=(narrow.alpha1, narrow.gamma1, narrow.beta1)
    == ((0.05, 0.001), (0.1, 0.0005), (0.8, 0.008)),
    all_but_one_estimate=close == 35
    and 9 < means.loc["omega_1", "BARC"] / printed.loc["omega_1", "BARC"] < 11,
    banks_are_exchanged=np.allclose(lm.iloc[:, ::2], lm.iloc[:, 1::2], rtol=0.05),
    priors_cost_likelihood=cost.min() > 15,
    few_errors_match=verdicts.isin(["matched", "explained"]).mean() < 0.25,
    errors_are_of_the_mean=np.allclose(nu_errors.iloc[1], nu_errors.iloc[2], rtol=0.2),
    spells_differ=spells.loc["long spells"].min()
    > 10
    > spells.loc["short spells"].max(),
    short_spells_fit=height["short spells"] > height["long spells"] - 1,
    holidays_are_highest=height["holidays"] > height["short spells"] + 20
    and holidays > 0.5,
    two_rows_fit_worse=set(gain.index[gain < 0]) == {"BARC", "portfolio"},
    rows_do_not_explain=rebuilt_statistics < 10,
    clustering_is_the_priors=rbs["gjr"] < 11.07 < rbs["tight"],
    logarithm_twice=np.allclose(aic["printed AIC"], aic["2m − 2 ln ℓ"], atol=0.001),
    gaussian_is_second=ranked[:2] == ["student_t", "gaussian"],
    frank_is_rs=abs(as_in_r - 0.042) < 0.002 and exact > 2 * 0.042,
    panels_are_exchanged=2 * panel_gap["ms_gjr"] < panel_gap["gjr"] < 0.02,
    one_regime_is_on_time=one_regime == [3, 4, 8],
    own_quantile_gives_more=counts(stated["gjr_student_t"], 0.95)[2] > 60,
    printed_quantile_is_exact=counts(likeliest["gjr_student_t"], 0.95) == [11, 26, 57],
    zeros_are_late=all(
        counts(late[model], 0.99)[2] == 0 and counts(on_time[model], 0.99)[2] >= 6
        for model in (*two_regimes, *benchmarks)
    ),
    two_regimes_nearly=abs(counts(late[two_regimes[0]], 0.95) - printed_95).max() <= 7,
    late_counts_range=by_peak[1000].min() < 25 and by_peak[1000].max() > 40,
    most_are_unexplained=statistics.isin(["matched", "explained"]).mean() < 0.5,
    loss_days_are_exact=np.allclose(
        clustering.xs("loss days", level=1),
        clustering.xs("printed", level=1),
        atol=1e-3,
    ),
    narrow_priors_do_worse=narrow_hits[1] > 5,
    borrowed_counts_are_exact=[counts(uk.late_var(r), 0.95) for r in borrowed.values()]
    == [[7, 16, 32], [7, 14, 26]],
    dq_is_on_time=np.allclose(dq["our DQ"], dq["printed DQ"], rtol=0.05),
    none_rejected_at_99=rejections.xs("99%", level=1).loc[list(stated)].to_numpy().sum()
    == 0,
    two_regimes_pass_kupiec=rejections.loc[two_regimes, "Kupiec"].sum() == 0,
    reconstruction_is_rejected_once=total["reconstructed"] == 1
    and rejections.loc[("reconstructed", "95%"), "DQ"] == 1,
    gjr_is_never_rejected=total["gjr"] == 0 < total["sgarch"],
    right_number_overall=(ours["kupiec_p"] > 0.05).all(),
    our_exceptions_cluster=(ours["max_to_median_p"] < 0.05).all(),
    all_fail_two_tests=(
        tests.xs(0.99, level=1)[["dynamic_quantile_p", "weibull_duration_p"]] < 0.05
    ).all(axis=None),
    rivals_pass_duration=(tests.drop(name)["max_to_median_p"] > 0.05).all(),
    fails_by_period=all(cell.endswith("*") for cell in hits_in.values())
    and int(hits_in["2008"].strip("*")) > 7 > int(hits_in["hold-out"].strip("*")),
    fails_since_2012=since_2012 < 0.05,
    vote_is_missed=vote_ratio > 2,
    not_separated=tc.backtests.model_confidence_set(
        pd.DataFrame({k: run.scores(0.99) for k, run in runs.items()}), level=0.99
    )["included"].all(),
)

# %% [markdown]
# ## Exercises
#
# ```{exercise} How much do the data count?
# :label: ms-gjr-uk-weight
#
# Suppose that the likelihood for $\alpha$ is normal, with its peak at 0.13 and a standard deviation of 0.01. The prior
# is normal with mean 0.05 and standard deviation 0.001. Find the posterior mean and standard deviation. What "standard
# error" would the paper print, to four decimals?
# ```
#
# ```{solution-start} ms-gjr-uk-weight
# :class: dropdown
# ```
#
# The product of two normal densities is normal, and their precisions, the inverses of the variances, add. The prior has
# a precision of 1,000,000 and the likelihood one of 10,000, so the data get a weight of 1/101. The posterior mean is
# $0.05 + 0.08/101 = 0.0508$, and the standard deviation is $1/\sqrt{1{,}010{,}000}$, just under 0.001. Divided by
# $\sqrt{2000}$ that is 0.00002, which prints as 0.0000. Table 2 prints these very digits for Standard Chartered. A
# standard error of zero there says that the prior was narrow, and nothing about the data.
#
# ```{solution-end}
# ```
#
# ```{exercise} The rolling window
# :label: ms-gjr-uk-rolling
#
# Refit a GJR model with skewed t innovations every 25 days of the test period, on the 1,869 days before. A fit's
# `refilter` method runs it over a longer series with its parameters fixed. Multiply the volatility by our one-regime
# 99% quantile, which is about 2.6, and count the exceptions over 250, 500 and 1,000 days. Do you still get the printed
# 3, 4 and 8?
# ```
#
# ```{solution-start} ms-gjr-uk-rolling
# :class: dropdown
# ```
#
# Each fit is run forward through its 25 days with its parameters fixed.

# %%
gjr, pieces = tc.margins.Garch(leverage=True, dist="skew-t"), []
for first in range(len(portfolio) - 1000, len(portfolio), 25):
    fit = gjr.fit(portfolio.iloc[first - 1869 : first])
    pieces.append(
        fit.refilter(portfolio.iloc[first - 1869 : first + 25]).volatility[-25:]
    )
var = tails["gjr_student_t"].portfolio[0.99] * pd.concat(pieces)
rolling = (-portfolio[var.index] > var).cumsum().iloc[[249, 499, 999]].tolist()
paper.confirm(rolling_gives_fewer=rolling[2] <= 6)
rolling

# %% [markdown]
# The rolling window gives fewer exceptions than the paper prints, and the whole sample gives exactly the printed ones.
# That suggests that the printed backtest used parameters that had seen the test period. Counts this small are weak
# evidence alone, but the duration statistics of step 6 point the same way.
#
# ```{solution-end}
# ```
#
# ```{exercise} A subtler look-ahead
# :label: ms-gjr-uk-filtered
#
# Take the peak with short spells from step 3, whose fit has the attributes `regime_variances`, `predicted` and
# `filtered`. Build a VaR of 2.6 standard deviations, with the regimes' variances weighted first by the predicted
# probabilities of equation {eq}`ms-gjr-uk-volatility`, and then by the filtered ones, which also use the day's own
# return. Count the exceptions over the whole sample. Which count is lower, and why?
# ```
#
# ```{solution-start} ms-gjr-uk-filtered
# :class: dropdown
# ```

# %%
fit, exceptions = peaks["short spells"], {}
for kind in ("predicted", "filtered"):
    sigma = np.sqrt((getattr(fit, kind) * fit.regime_variances).sum(axis=1))
    exceptions[kind] = int((-portfolio > 2.6 * sigma).sum())
paper.confirm(filtered_is_fewer=exceptions["filtered"] < exceptions["predicted"])
exceptions

# %% [markdown]
# The filtered probabilities give fewer exceptions. A large loss moves the weight to the regime with the larger variance
# on the same day, so the VaR rises to meet the loss. No forecast could do that.
#
# ```{solution-end}
# ```
#
# ```{exercise} Is there a second regime?
# :label: ms-gjr-uk-bic
#
# Compare one and two regimes for the portfolio by the Bayesian information criterion (BIC), for which lower is better.
# Fit by maximum likelihood with `zeros="observed"`, and again with `zeros="missing"`. Why do the answers differ?
# ```
#
# ```{solution-start} ms-gjr-uk-bic
# :class: dropdown
# ```

# %%
bic = {}
for zeros in ("observed", "missing"):
    models = {k: tc.margins.SwitchingGarch(k, zeros=zeros) for k in (1, 2)}
    bic[zeros] = {k: model.fit(portfolio).bic for k, model in models.items()}
lead = {zeros: values[1] - values[2] for zeros, values in bic.items()}
paper.confirm(holidays_make_the_lead=lead["observed"] > 100 and lead["missing"] < 0)
holiday_gain = peaks["holidays"].loglik - single["portfolio"].loglik
paper.confirm(above_the_bounded_peak=lead["observed"] > 2 * holiday_gain)
table(pd.DataFrame(bic).rename_axis("regimes"), ",.0f")

# %% [markdown]
# With the zeros counted as observations, two regimes win by hundreds, because one of them learns to describe holidays.
# This fit is free of MSGARCH's lower bound on $\omega$, so that regime's variance shrinks further, and the likelihood
# climbs above the holiday peak of step 3. With the zeros treated as missing, one regime wins. For the portfolio, the
# apparent evidence for a second regime came from the calendar. Compare within a column only, since the two columns
# score different sets of days.
#
# ```{solution-end}
# ```
