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
# Markets seem to switch between calm and turmoil. Does a model with two regimes give a better VaR?
# {cite:t}`sampid2018switching` take the five banks and the procedure of {doc}`the last chapter <bayes_vine_uk>`, and
# replace its GARCH model by a Bayesian GJR model with one regime or two. They find the one-regime model reliable. The
# two-regime model, like their benchmarks, has no exception at 99%, and they judge it too cautious.
#
# ## What we find
#
# - **The one-regime backtest reproduces**: {glue:text}`one_regime_hits` hits at 99%, over 250, 500 and 1,000 days.
# - **Its printed estimates do not.** The sampler seems hardly to have left its starting point.
# - **The caution of the other models looks like a misalignment by one day.** Properly aligned, the benchmarks pass
#   the count tests, and the paper's model no longer beats them.
# - **With the paper's flat prior, two regimes collapse** onto the zero returns of holidays.
# - **Done right, two regimes give a sound VaR, and no better one** than a GARCH model of the portfolio.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import warnings

import numpy as np
import pandas as pd

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import ms_gjr_uk as switching
from tailcast.papers import uk_banks as uk
from tailcast.reporting import plots, tail_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import backtest_table, confidence_set_table
from tailcast.reporting.tables import table

# %% [markdown]
# ## Data
#
# The banks and days are those of the last chapter, with Barclays and Lloyds now labelled correctly. The portfolio is
# not the same. There it was the return of an equally weighted holding. Here it is the mean of the *log* returns,
# which no holding earns. The two part on days when the banks move very differently.

# %%
returns = tc.datasets.load("uk_banks", assets=uk.BANKS)
paper = Paper("ms_gjr_uk", simulated=tc.datasets.is_simulated(returns))
series = switching.with_portfolio(returns)
both = {"mean of logs": series["portfolio"]}
both["equal holding"] = np.log1p(np.expm1(returns).mean(axis=1))
table(pd.DataFrame(both).agg(["min", "std", "skew"]).T)

# %% [markdown]
# ## The model
#
# In the model of {cite:t}`haas2004`, each regime $k$ updates its own variance every day, and a hidden Markov chain
# $s_t$ picks the one that applies ({doc}`../methods/bayes_regimes`):
#
# $$
# r_t = \sqrt{h_{s_t, t}}\; z_t, \qquad
# h_{k,t} = \omega_k + \bigl(\alpha_k + \gamma_k\, 1[r_{t-1} < 0]\bigr)\, r_{t-1}^2 + \beta_k\, h_{k,t-1} .
# $$ (uk-switching)
#
# The $z_t$ are skewed t, with one $\nu$ for both regimes. A t or Frank copula takes the place of the vine. The rest
# is equation {eq}`uk-var`, with the three faults that the last chapter demonstrates: the copula cannot affect the VaR,
# diversification is counted twice, and the t margins are not standardised.
#
# ## As published
#
# Marks follow {doc}`the fixed tolerances <../reference/verdicts>`: matched ✓, differs ≠, erratum !, not
# comparable ○. Our copy of this paper is a noisy scan, and a few of its numbers have lost a character.
#
# ### Figure 1 and table 1: the returns

# %%
paper.figure(1, plots.series(100 * series, "daily log return, %"), "The returns.")

# %%
switching.table_1(paper, series)

# %% [markdown]
# ### Table 2: one regime
#
# We use the flat priors of R's MSGARCH, on the whole sample. As in the last chapter, the printed standard errors are
# simulation errors of the mean, and so are ours here.

# %% tags=["simulation"]
one, two = tc.margins.SwitchingGarch(regimes=1), tc.margins.SwitchingGarch(regimes=2)
posteriors = {
    "gjr": {k: one.posterior(r, 1000, prior="flat") for k, r in series.items()}
}
switching.table_2(paper, posteriors["gjr"])

# %% [markdown]
# Six different series have a printed $\alpha$ of 0.051 and a printed $\gamma$ of 0.100. MSGARCH centres its priors
# on 0.05 and 0.1, and these look like starting values that the sampler never left. A draw from the posterior lies
# about 3 below the maximum of the log-likelihood. The printed estimates lie much further down:

# %%
below = pd.DataFrame()
for name in ("HSBA", "LLOY", "BARC", "STAN", "portfolio"):
    peak = one.fit(series[name]).loglik
    points = {"printed": switching.printed_parameters(paper, name)}
    points["our posterior mean"] = posteriors["gjr"][name].params
    for label, params in points.items():
        below.loc[label, name] = peak - one.filter(series[name], params).loglik
table(below, ".1f")

# %% [markdown]
# ### Table 3: two regimes
#
# About {glue:text}`zeros` of these returns are exactly zero, mostly on holidays. Under a flat prior, one regime can
# shrink its variance to nothing and claim those days, and the likelihood grows without limit. A sampler that works
# finds this:

# %%
with warnings.catch_warnings():
    warnings.simplefilter("ignore", tc.margins.ConvergenceWarning)
    flat = two.posterior(series["HSBA"], draws=300, prior="flat")
calm = flat.filtered[1] > 0.5
holidays = (series["HSBA"][calm] == 0).sum()
print(f"Days in regime 1: {calm.sum()}, of which zero returns: {holidays}")
print(f"Largest R-hat: {flat.rhat.max():.2f}")

# %% [markdown]
# That posterior is improper, so its R-hat means nothing. For table 3 we use tailcast's default prior, which expects
# regimes to last and keeps each one's variance away from zero.

# %%
posteriors["ms_gjr"] = {k: two.posterior(r, 1000, thin=12) for k, r in series.items()}
switching.table_3(paper, posteriors["ms_gjr"])

# %%
regimes = pd.DataFrame()
for name, posterior in posteriors["ms_gjr"].items():
    stays = posterior.draws["p_1_1"], 1 - posterior.draws["p_2_1"]
    regimes.loc[name, ["days in 1", "days in 2"]] = [
        1 / (1 - p.median()) for p in stays
    ]
    regimes.loc[name, ["least ESS", "R-hat"]] = (
        posterior.ess.min(),
        posterior.rhat.max(),
    )
table(regimes, ",.0f", {"R-hat": ".3f"})

# %% [markdown]
# The paper does not print the transition probabilities, so its model cannot be rebuilt. Ours give the typical spells
# above. The chains agree, but these posteriors have several peaks, and R-hat cannot see a peak that no chain has
# found. Do not read much into any one regime's parameters; exercise 1 shows that the forecasts are steadier.
#
# ### Table 4: the residuals

# %%
switching.table_4(paper, posteriors)

# %% [markdown]
# ### Tables 5 and 6: the copulas

# %%
by_tau = {
    model: switching.fit_copulas(fits, "tau") for model, fits in posteriors.items()
}
by_ml = {model: switching.fit_copulas(fits, "ml") for model, fits in posteriors.items()}
switching.table_5(paper, by_tau, by_ml)

# %% [markdown]
# Every printed AIC takes a logarithm twice. The log-likelihood $\ell$ is a logarithm already, and AIC is
# $2k - 2\ell$. But $2 - 2 \ln 3226 = -14.158$, which is the first printed value. The paper dismisses the Gaussian
# copula on those figures, although its correct AIC beats Frank's by {glue:text}`gaussian_lead`.
#
# Table 6 holds correlations, not Kendall's $\tau$ as its caption says. Its banks 2 and 3 have changed places: HSBC's
# printed correlation with each is ours with the other.

# %%
switching.table_6(paper, by_tau)

# %% [markdown]
# ### Table 7, figures 2 to 6, and tables 8 and 9: the simulated tails
#
# The tests of table 7 are again of independent draws. The hybrid threshold follows the rule of the last chapter.

# %%
tails = {}
for model, fits in posteriors.items():
    nu = {bank: fits[bank].params["nu"] for bank in uk.BANKS}
    for family in ("student_t", "frank"):
        tails[f"{model}_{family}"] = uk.simulate_tails(
            by_tau[model][family], nu, returns
        )
switching.table_7(paper, tails)

# %%
hsbc = {
    "t": -tails["gjr_student_t"].draws["HSBA"],
    "Frank": -tails["gjr_frank"].draws["HSBA"],
}
for number, family in {2: "t", 3: "Frank"}.items():
    marks = {"straight from": tc.tails.Hybrid().start(hsbc[family])}
    figure = tail_plots.mean_excess_plot(hsbc[family], marks)
    paper.figure(number, figure, f"HSBC's simulated losses under the {family} copula.")
figure = tail_plots.mean_excess_plot(hsbc["t"], lines=["least-squares"])
paper.figure(4, figure, "A line through the straight part.")
for number, family in {5: "t", 6: "Frank"}.items():
    marks = {"hybrid": tc.tails.Hybrid()(hsbc[family])}
    figure = tail_plots.mean_excess_plot(
        hsbc[family], marks, ["least-squares", "robust"]
    )
    paper.figure(number, figure, f"Both lines, under the {family} copula.")

# %% [markdown]
# Figures 2 and 3 show two samples of the same t law. Any difference between them is noise.

# %%
switching.table_8_or_9(paper, 8, tails)

# %%
switching.table_8_or_9(paper, 9, tails)

# %% [markdown]
# ### The backtests
#
# As in the last chapter, we count the hits over 250, 500 and 1,000 days in two ways: with each day's VaR from the days
# before it, and one day late.

# %%
alignments = {}
for label, late in {"aligned": False, "one_day_late": True}.items():
    runs = alignments[label] = {}
    for key, simulated in tails.items():
        fit = posteriors["ms_gjr" if key.startswith("ms") else "gjr"]["portfolio"]
        runs[key] = uk.scaled_volatility(
            series["portfolio"], fit, simulated.portfolio, late=late
        )
    runs |= uk.benchmarks(series["portfolio"], late=late)
counts = uk.alignment_table([paper[10], paper[13]], **alignments)
table(counts.rename(uk.model_name, level=0))

# %% [markdown]
# Three cases appear.
#
# - The **one-regime** counts agree with the aligned VaR.
# - The **benchmarks** agree with the late one. So the paper seems to compare its own model, aligned, with benchmarks
#   that are misaligned. Aligned, their counts are as good as its own.
# - For **two regimes**, only the late VaR gives the printed zeros, but at 95% it gives too few hits. Our posterior is
#   not the paper's, so the evidence is weaker here.
#
# The tables and figures below use the stated, aligned method.

# %%
aligned = alignments["aligned"]
titles = {
    7: "one regime, t",
    8: "one regime, Frank",
    9: "two regimes, t",
    10: "two regimes, Frank",
}
for (number, title), key in zip(titles.items(), tails, strict=True):
    figure = plots.losses_and_var(
        {title: aligned[key].between("2012-03-02")}, (0.95, 0.99)
    )
    paper.figure(number, figure, "Losses against the published VaR.")

# %% [markdown]
# **Tables 10 to 12** have the four copula models. The dynamic quantile (DQ) test of {cite:t}`engle2004` asks whether
# anything known beforehand predicts a hit. With no hits its statistic is fixed by the number of days, and the printed
# values are not that. The printed NaNs come from $0 \ln 0$.

# %%
uk.backtest_sheet(paper[10], aligned, switching.CAUSES)

# %%
uk.backtest_sheet(paper[11], aligned, switching.CAUSES)

# %%
uk.backtest_sheet(paper[12], aligned, switching.CAUSES)

# %% [markdown]
# **Tables 13 and 14** have the benchmarks, and **table 15** sums up.

# %%
uk.backtest_sheet(paper[13], aligned)

# %%
uk.backtest_sheet(paper[14], aligned)

# %%
switching.table_15(paper)

# %% [markdown]
# ### Numbers in the text

# %%
switching.text(paper, returns, posteriors["gjr"]["HSBA"], by_ml, tails)

# %% [markdown]
# ## Done right
#
# The preset `ms-gjr-copula-evt` gives each bank two regimes and hybrid tails, joins them with a t copula, and
# simulates the portfolio. It samples the posteriors every 250 days, and updates the regime probabilities daily, from
# earlier returns only. The paper claims good results in crises, but tests none; we forecast every day from 2008 on.

# %%
history = tc.datasets.load("uk_banks", all_dates=True)
days, name = len(history.loc["2008":]), "ms-gjr-copula-evt"
runs = {
    key: tc.roll(tc.preset(key), history, days=days, jobs=2)
    for key in (name, "garch", "fhs")
}
backtest_table(runs)

# %%
show(
    plots.losses_and_var({name: runs[name]}),
    "Daily losses against the 99% VaR, out of sample.",
)

# %% [markdown]
# Over the whole period it passes. By period, with a star where Kupiec's test rejects, it has too many hits in 2008,
# when its posteriors came from calm years, and too few in the paper's hold-out:

# %%
periods = uk.by_period(runs)
table(periods)

# %%
confidence_set_table(runs, 0.99)

# %% [markdown]
# ## Later data: 24 June 2016
#
# A second regime does not help to foresee a shock either. After the referendum it reacts about as fast as GARCH.

# %%
table(uk.referendum(runs), ".1%")

# %% [markdown]
# ## Verdict

# %% tags=["remove-input"]
paper.verdict()

# %% [markdown]
# The verdicts on its printed numbers:

# %% tags=["remove-input"]
paper.summary()

# %% tags=["remove-cell"]
numbers = counts.map(lambda cell: np.array(cell.split(" / "), int))
gaps = {
    label: (numbers[label] - numbers["printed"]).map(lambda gap: np.abs(gap).max())
    for label in ("aligned", "one day late")
}
aic = {family: fit.aic for family, fit in by_ml["gjr"].items()}
quote(
    zeros=f"{(returns == 0).mean(axis=None):.0%}",
    one_regime_hits=counts.loc[("gjr_student_t", "99%"), "aligned"].replace(
        " / ", ", "
    ),
    gaussian_lead=f"{aic['frank'] - aic['gaussian']:,.0f}",
)
paper.confirm(
    chains_agree=all(
        posterior.converged
        for fits in posteriors.values()
        for posterior in fits.values()
    ),
    presets_chains_agree=(runs[name].status == "ok").all(),
    printed_is_far_from_the_peak=(below.loc["printed"] > 15).all()
    and (below.loc["our posterior mean"] < 3).all(),
    flat_prior_collapses=(series["HSBA"][calm] == 0).mean() > 0.95,
    one_regime_is_aligned=gaps["aligned"]["gjr_student_t", "99%"] <= 1,
    benchmarks_are_late=gaps["one day late"][["sgarch", "gjr"]].max() <= 3,
    aligned_benchmarks_pass=all(
        (
            aligned[key]
            .between("2012-03-02")
            .hits(0.99)
            .pipe(tc.backtests.kupiec)
            .pvalue
            > 0.05
        )
        for key in ("sgarch", "gjr")
    ),
    two_regime_zeros_are_late=gaps["one day late"]["ms_gjr_student_t", "99%"]
    == 0
    < gaps["aligned"]["ms_gjr_student_t", "99%"],
    gaussian_is_second=sorted(aic, key=aic.get)[:2] == ["student_t", "gaussian"],
    passes_overall=(
        runs[name].tests()[["kupiec_p", "conditional_coverage_p"]] > 0.05
    ).all(axis=None),
    fails_by_period=periods.loc[name, "2008"].endswith("*")
    and periods.loc[name, "hold-out"].endswith("*"),
    not_separated=tc.backtests.model_confidence_set(
        pd.DataFrame({k: run.scores(0.99) for k, run in runs.items()})
    )["included"].all(),
)

# %% [markdown]
# ## Exercises
#
# **1. Do the peaks matter?** Sample the portfolio's two-regime posterior with another seed. Compare the posterior mean
# of $\beta_1$, and tomorrow's 99% VaR.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The VaR moves little. It would even if the chains had found different peaks, because
# those describe nearly the same predictive law.
seeds = {"seed 1": posteriors["ms_gjr"]["portfolio"]}
seeds["seed 2"] = two.posterior(series["portfolio"], 1000, seed=2, thin=12)
rows = {k: (p.params["beta1_1"], p.value_at_risk(0.99)) for k, p in seeds.items()}
table(
    pd.DataFrame(rows, index=["β of regime 1", "99% VaR"]).T, ".3f", {"99% VaR": ".2%"}
)

# %% [markdown]
# **2. A subtler look-ahead.** Fit two regimes by maximum likelihood. Build a VaR of 2.6 standard deviations, with the
# regimes' variances weighted by the predicted, the filtered and the smoothed probabilities. Count the hits.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Filtered probabilities have seen the day's return, and smoothed ones all later days.
# Both make the VaR look better than any real forecast could.
fit = two.fit(series["portfolio"])
for kind in ("predicted", "filtered", "smoothed"):
    sigma = np.sqrt((getattr(fit, kind) * fit.regime_variances).sum(axis=1))
    print(f"{kind}: {(-series['portfolio'] > 2.6 * sigma).sum()} hits")

# %% [markdown]
# **3. How many regimes?** Compare one, two and three regimes for the portfolio by BIC. Then drop the holidays, whose
# returns are zero, and compare again.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Lower is better. With the holidays in, a second regime wins by hundreds, because it
# learns to describe them. Without them that lead is gone.
whole = series["portfolio"]
bic = {
    name: {k: tc.margins.SwitchingGarch(k).fit(days).bic for k in (1, 2, 3)}
    for name, days in {"all days": whole, "trading days": whole[whole != 0]}.items()
}
table(pd.DataFrame(bic).rename_axis("regimes"), ",.0f")
