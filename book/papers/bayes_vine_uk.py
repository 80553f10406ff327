# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # UK banks: Bayesian GARCH, vines and a hybrid threshold
#
# How much capital should stand behind a portfolio of five UK banks? {cite:t}`sampid_vine` estimate GARCH models by
# Bayesian simulation, join them with vine copulas, and fit extreme-value tails above a new "hybrid" threshold. Their
# 99% VaR is never exceeded, even in 2008. They conclude that with such a model Basel III is not needed.
#
# ## What we find
#
# - **The estimates reproduce.** {glue:text}`estimates_matched` of the {glue:text}`estimates_total` GARCH and vine
#   parameters match.
# - **The zero exceptions do not.** By the paper's own formula we count {glue:text}`aligned_99` in 1,000 days. We
#   get zero, and nearly the printed counts at 95%, if each day's VaR uses that day's own return.
# - **As published, the vine cannot affect the VaR.** And two errors, each of about a fifth, happen to cancel.
# - **Done right, the model has the right number of hits, but is no better than a GARCH model of the portfolio.**
#   Out of sample its 99% VaR
#   was exceeded on {glue:text}`hits_2008` days of 2008. On 24 June 2016 the loss was {glue:text}`vote_ratio` times
#   its VaR.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import bayes_vine_uk as vines_uk
from tailcast.papers import uk_banks as uk
from tailcast.papers.common import basel_zones
from tailcast.reporting import plots, posterior_plots, tail_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import backtest_table, confidence_set_table
from tailcast.reporting.tables import table

# %% [markdown]
# ## Data
#
# We have the same five banks on the same {glue:text}`n` weekdays of 2005 to 2015, from another vendor
# ({doc}`../reference/data`). Our series also run back to 2000 and on to July 2019. The portfolio holds the banks in
# equal parts.

# %%
returns = tc.datasets.load("uk_banks", assets=uk.BANKS)
paper = Paper("bayes_vine_uk", simulated=tc.datasets.is_simulated(returns))
series = vines_uk.with_portfolio(returns)

# %% [markdown]
# ## The model
#
# Each bank, and the portfolio too, gets a GARCH(1,1) with Student's t innovations, estimated by sampling its
# posterior ({doc}`../methods/bayes_regimes`). Then:
#
# 1. Fit a vine to the ranks of the five banks' residuals, and draw 10,000 times from it.
# 2. Turn each bank's draws into t values, fit a generalised Pareto tail, and read off a quantile $q_i$.
# 3. Combine the five with weights $w_i = 1/5$ and the correlations $\rho_{ij}$ of the *returns*.
# 4. Multiply by the volatility $\sigma_t$ of the *portfolio*.
#
# $$
# q_p = \Bigl(\sum_{i,j} w_i w_j\, \rho_{ij}\, q_i\, q_j\Bigr)^{1/2}, \qquad \text{VaR}_t = q_p\, \sigma_t .
# $$ (uk-var)
#
# ## As published
#
# Marks follow {doc}`the fixed tolerances <../reference/verdicts>`: matched ✓, differs ≠, erratum !, not
# comparable ○.
#
# ### Figures 1 and 2, and table 1: the returns

# %%
levels = 100 * np.exp(returns.cumsum())
paper.figure(1, plots.lines(levels, "price, start = 100"), "The five share prices.")
paper.figure(2, plots.series(100 * series, "daily log return, %"), "Their returns.")

# %%
vines_uk.table_1(paper, series)

# %% [markdown]
# The columns of Barclays and Lloyds are swapped: each matches the other's. The authors' two other papers have them
# the right way round. From here on we follow the paper's order of columns, in which bank 2 is Lloyds.
#
# ### Table 2 and figures 3 to 6: the posteriors
#
# We use the priors of R's bayesGARCH, as the paper does. The text says that $\alpha + \beta < 1$ was imposed, but
# the package does not do so by default, and we leave it free. The paper prints one set of estimates, and they fit the
# whole sample, hold-out included.

# %% tags=["simulation"]
garch = tc.margins.Garch(dist="t", stationary=False)
posteriors = {
    name: garch.posterior(r - r.mean(), draws=1000, prior="bayesgarch")
    for name, r in series.items()
}
vines_uk.table_2(paper, posteriors)

# %% [markdown]
# The printed "standard errors" are not the uncertainty of the parameters. They are the simulation error of the
# posterior mean: the posterior's standard deviation over $\sqrt{2000}$, which is what we show beside them. The real
# uncertainty is 45 times larger:

# %%
portfolio = posteriors["portfolio"]
table(portfolio.summary(), ".3g", {"ess": ",.0f", "rhat": ".3f"})

# %%
paper.figure(3, posterior_plots.traces(portfolio), "The portfolio's two chains.")
for number, names in {4: ["alpha1", "beta1"], 5: ["omega", "nu"]}.items():
    figure = posterior_plots.autocorrelations(portfolio, names)
    paper.figure(number, figure, "Autocorrelation of the kept draws.")
paper.figure(6, posterior_plots.densities(portfolio), "Posterior densities.")

# %% [markdown]
# ### Tables 3 and 11: the vines

# %%
residuals = pd.DataFrame({bank: posteriors[bank].residuals for bank in uk.BANKS})
vines = {structure: vines_uk.vine(structure).fit(residuals) for structure in "cdr"}
vines_uk.table_3(paper, vines["c"], vines["d"])

# %% [markdown]
# The families and parameters agree. The D-vine's printed log-likelihoods contradict its own AICs, and one is
# negative. So the C-vine leads by {glue:text}`c_lead`, not by {glue:text}`printed_lead`. For the R-vine we select
# the same structure as the paper. Its printed likelihoods are right, but stand in the wrong rows.

# %%
vines_uk.table_11(paper, vines["r"])

# %% [markdown]
# ### Table 4: tests on the draws
#
# The paper tests its 10,000 simulated draws for volatility clustering, finds none, and credits the model. But
# independent draws have none by construction, whatever the model.

# %%
nu = {bank: posteriors[bank].params["nu"] for bank in uk.BANKS}
tails = {
    "t_margins": uk.simulate_tails(vines["c"], nu, returns),
    "normal_margins": uk.simulate_tails(vines["c"], None, returns),
}
vines_uk.table_4(paper, tails)

# %% [markdown]
# ### Figures 7 to 9 and table 5: the hybrid threshold
#
# The method finds where the mean-excess plot ({doc}`../methods/tails`) becomes straight, draws a line from there,
# and averages the thresholds at which the plot touches the line. Both "straight" and "touches" are left to the eye.
# **Our rule:** the plot is straight from the lowest threshold, leaving 5% to 15% of the data above it, beyond which a
# fitted line stays inside the 95% band. The points that touch are the quarter that lie closest to a robust line.

# %%
losses = -tails["t_margins"].draws["RBS"]
marks = {"straight from": tc.tails.Hybrid().start(losses)}
paper.figure(7, tail_plots.mean_excess_plot(losses, marks), "RBS's simulated losses.")
marks["hybrid"] = tails["t_margins"].fits["RBS"].threshold
figure = tail_plots.mean_excess_plot(losses, marks, ["robust"])
paper.figure(8, figure, "The hybrid threshold.")
figure = tail_plots.stability_plot(losses, marks["hybrid"])
paper.figure(9, figure, "The fit is stable around it.")

# %%
vines_uk.table_5(paper, tails)

# %% [markdown]
# Is the hybrid threshold better than a fixed 10% tail? We draw samples from a t law, whose quantiles we know, and
# measure each rule's relative root-mean-square error.

# %%
sizes = {"1,000 points": 1000, "10,000 points": 10_000}
contest = pd.concat({k: uk.threshold_contest(n, samples=200) for k, n in sizes.items()})
table(contest, ".1%")

# %% [markdown]
# It is no better and not much worse. It uses about half as many exceedances, and the errors are about the same.
#
# ### Three faults in the formula
#
# **The copula cannot matter.** Step 2 looks at each bank's draws alone, and each is uniform under *any* copula.
# Replace the vine by five independent banks, or by five that move almost as one, and $q_p$ changes only by
# simulation noise:

# %%
copulas = {"C-vine": vines["c"], "R-vine": vines["r"]}
copulas["independent"] = tc.copulas.Gaussian.at(0.0, dim=5)
copulas["almost as one"] = tc.copulas.Gaussian.at(0.99, dim=5)
quantiles = {k: uk.simulate_tails(c, nu, returns).portfolio for k, c in copulas.items()}
by_copula = pd.DataFrame(quantiles).T
table(by_copula.rename(columns="{:.0%} quantile".format), ".2f")

# %% [markdown]
# **Diversification is counted twice.** Equation {eq}`uk-var` shrinks the banks' quantile for diversification. It then
# multiplies by the portfolio's volatility, which is already smaller than the banks' for the same reason.
#
# **The t margins are not standardised.** A GARCH innovation has variance 1, but the printed bank quantiles, about
# 3.4, are those of a plain t. Here is the 99% quantile with each fault present and absent, and its hits on the last
# 1,000 days, where 10 are expected:

# %%
plain = tails["t_margins"].quantiles(0.99)
unit = plain * np.sqrt(1 - 2 / pd.Series(nu))
versions = {
    "as published": uk.aggregate(plain, returns.corr()),
    "only standardised": uk.aggregate(unit, returns.corr()),
    "only counted once": plain.mean(),
    "both mended": unit.mean(),
}
faults = pd.DataFrame({"quantile": versions})
faults["hits"] = [
    uk.scaled_volatility(series["portfolio"], portfolio, {0.99: q})
    .hits(0.99)[-1000:]
    .sum()
    for q in versions.values()
]
table(faults, ".2f")

# %% [markdown]
# Mending either fault alone makes the VaR worse. The published figure is reasonable because they cancel.
#
# ### The backtests: a day's misalignment
#
# A VaR for day $t$ may use returns up to day $t - 1$. Suppose that it is instead computed one step late, after day
# $t$'s own return. A large loss then raises the very VaR that it is compared with, and can hardly exceed it. We count
# the hits over 250, 500 and 1,000 days both ways, for the two vines and the two benchmarks.

# %%
alignments = {}
for label, late in {"aligned": False, "one_day_late": True}.items():
    alignments[label] = {
        key: uk.scaled_volatility(
            series["portfolio"], portfolio, quantiles[name], late=late
        )
        for key, name in {"c_vine": "C-vine", "r_vine": "R-vine"}.items()
    } | uk.benchmarks(series["portfolio"], late=late)
counts = uk.alignment_table([paper[18]], **alignments)
table(counts.rename(uk.model_name, level=0))

# %% [markdown]
# The late version gives all the printed zeros, and the printed counts at 95% to within two. This is strong evidence,
# though not proof, since we do not have the authors' code. Zero hits in 1,000 days is also no success: Kupiec's test
# rejects it with a p-value of 0.000007.
#
# The tables below score the paper's *stated* method, the aligned one. That is why most counts differ.

# %%
aligned = alignments["aligned"]
for number, key in {10: "c_vine", 11: "r_vine"}.items():
    held_out = {key.replace("_", "-"): aligned[key].between("2012-03-02")}
    figure = plots.losses_and_var(held_out, (0.95, 0.99))
    paper.figure(number, figure, "Losses against the published VaR, properly aligned.")

# %% [markdown]
# **Table 6** is the traffic light.

# %%
basel_zones(paper[6])

# %% [markdown]
# **Tables 7 to 9** test the C-vine on the hold-out and in two crisis years. Both years lie inside the sample that the
# model was fitted to. No printed independence statistic can come from its printed count.

# %%
uk.backtest_sheet(paper[7], aligned)

# %%
uk.backtest_sheet(paper[8], aligned)

# %%
uk.backtest_sheet(paper[9], aligned)

# %% [markdown]
# **Tables 12 to 14** repeat them for the R-vine.

# %%
uk.backtest_sheet(paper[12], aligned)

# %%
uk.backtest_sheet(paper[13], aligned)

# %%
uk.backtest_sheet(paper[14], aligned)

# %% [markdown]
# **Tables 16 to 18** have the benchmarks, GARCH and GJR with skewed t innovations, and a summary.

# %%
uk.backtest_sheet(paper[16], aligned)

# %%
uk.backtest_sheet(paper[17], aligned)

# %%
vines_uk.table_18(paper, aligned)

# %% [markdown]
# **Tables 10 and 15** give capital in percent, for the C-vine and the R-vine. The paper uses one-day VaR, where Basel
# asks for ten days.

# %%
vines_uk.table_10_or_15(paper, 10, aligned["c_vine"])

# %%
vines_uk.table_10_or_15(paper, 15, aligned["r_vine"])

# %% [markdown]
# ### Numbers in the text

# %%
vines_uk.text(paper, returns, posteriors, vines, tails["t_margins"])

# %% [markdown]
# ## Done right
#
# The preset `bayes-vine-evt` fits hybrid tails to the banks' own residuals, simulates all five through the vine, and
# revalues the portfolio. Its forecasts average over the posterior, which it samples anew every 50 days. Because our
# data begin in 2000, every day from 2008 on can be forecast from the 1,000 days before it.

# %%
history = tc.datasets.load("uk_banks", all_dates=True)
days = len(history.loc["2008":])
runs = {
    name: tc.roll(tc.preset(name), history, days=days, jobs=2)
    for name in ("bayes-vine-evt", "garch", "fhs")
}
backtest_table(runs)

# %%
show(
    plots.losses_and_var({"bayes-vine-evt": runs["bayes-vine-evt"]}),
    "Daily losses against the 99% VaR, out of sample.",
)

# %% [markdown]
# Over eleven years the number of hits is right, but they cluster. Here are the hits at 99% by period, with a star
# where Kupiec's test rejects:

# %%
periods = uk.by_period(runs)
table(periods)

# %% [markdown]
# Out of sample, every model has over twice the expected hits in 2008. And the scores cannot separate the vine from
# the two models that see only the
# portfolio's own return:

# %%
confidence_set_table(runs, 0.99)

# %% [markdown]
# ## Later data: 24 June 2016
#
# The result of the UK's referendum came overnight. No model of past returns could foresee it. All three then doubled
# their VaR for the next trading day, which brought a second loss of about the same size.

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

# %% tags=["remove-cell"]
card = paper.scorecard()
estimates = card[card["kind"] == "parameter"]
totals = [paper[3].number((panel, "total", "loglik")) for panel in ("c_vine", "d_vine")]
whole, numbers = (
    runs["bayes-vine-evt"].tests().loc[0.99],
    counts.map(lambda cell: np.array(cell.split(" / "), int)),
)
quote(
    n=len(returns),
    estimates_matched=int((estimates["verdict"] == "matched").sum()),
    estimates_total=len(estimates),
    aligned_99=int(aligned["c_vine"].hits(0.99)[-1000:].sum()),
    c_lead=f"{vines['c'].loglik - vines['d'].loglik:.0f}",
    printed_lead=f"{totals[0] - totals[1]:.0f}",
    hits_2008=periods.loc["bayes-vine-evt", "2008"].rstrip("*"),
    vote_ratio=f"{vote['loss'].iloc[1] / vote['bayes-vine-evt'].iloc[1]:.1f}",
)
errors = contest.filter(like="error")
paper.confirm(
    chains_agree=all(posterior.converged for posterior in posteriors.values()),
    presets_chains_agree=(runs["bayes-vine-evt"].status == "ok").all(),
    same_r_vine=not (card[card["table"] == "11"]["verdict"] == "not comparable").any(),
    c_vine_wins=tc.copulas.vuong(vines["c"], vines["d"]).statistic > 1.96,
    hybrid_is_alike=(
        errors.groupby(level=0).max() / errors.groupby(level=0).min() < 1.2
    ).all(axis=None),
    copula_is_idle=by_copula[0.99].max() / by_copula[0.99].min() < 1.08,
    faults_cancel=abs(versions["as published"] / versions["both mended"] - 1) < 0.08,
    late_reproduces=np.abs(np.stack(numbers["one day late"] - numbers["printed"])).max()
    <= 2,
    no_independence_value_possible=(
        card[card["column"] == "lr_ind"]["verdict"] == "erratum"
    ).all(),
    count_right_but_clustered=whole["kupiec_p"] > 0.05 > whole["independence_p"],
    fails_in_2008=periods.loc["bayes-vine-evt", "2008"].endswith("*"),
    not_separated=tc.backtests.model_confidence_set(
        pd.DataFrame({k: run.scores(0.99) for k, run in runs.items()})
    )["included"].all(),
)

# %% [markdown]
# ## Exercises
#
# **1. Why can a late VaR never be exceeded?** A late variance is at least $\alpha r_t^2$. Find the value of $\alpha$
# above which a loss can never exceed $q_p \sigma_{t+1}$. How many standard deviations must a loss be to do it here?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# A hit needs r^2 > q^2 (alpha r^2 + beta sigma^2), ignoring the small omega. That is
# impossible if alpha q^2 >= 1; otherwise it needs the z below, in place of q.
q, (alpha, beta) = quantiles["C-vine"][0.99], portfolio.params[["alpha1", "beta1"]]
print(f"alpha is {alpha:.3f}, and the limit is {1 / q**2:.3f}")
print(
    f"a hit needs z = {q * np.sqrt(beta / max(1 - alpha * q**2, 1e-9)):.1f}, not {q:.1f}"
)

# %% [markdown]
# **2. Ten days.** The paper scales VaR to $k$ days by $k^\xi$, with the tail's shape $\xi$. Compare that, and the
# square-root rule, with a simulation of ten days from the end of 2015.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The tail-index rule describes extremely rare losses, which one day dominates. At 99%
# it understates the ten-day risk by about half.
fitted = tc.preset("garch-evt").fit(returns[-1000:])
one_day, ten_days = (
    fitted.forecast(levels=0.99, horizon=h).var.item() for h in (1, 10)
)
shape = np.mean([fit.shape for fit in tails["t_margins"].fits.values()])
rules = {"simulated": ten_days, "square root": one_day * np.sqrt(10)}
rules["tail index"] = uk.scale_to_horizon(one_day, 10, shape)
table(pd.Series(rules, name="ten-day 99% VaR"), ".1%")

# %% [markdown]
# **3. What does stressed VaR add?** Compute Basel's capital from the out-of-sample VaR, with and without a stressed
# term that uses the mean VaR of 2008. Which is steadier?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Basel II capital falls by three quarters when markets calm down. The stressed term
# keeps a floor under it, which is its purpose.
run = runs["bayes-vine-evt"]
var, hits = run.var[0.99], run.hits(0.99)
charges = {"Basel II": tc.backtests.capital(var, hits)}
charges["with stressed VaR"] = tc.backtests.capital(var, hits, var.loc["2008"].mean())
show(
    plots.lines(100 * pd.DataFrame(charges), "capital, % of value"), "Ten-day capital."
)
