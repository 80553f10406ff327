# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Kenyan shilling: GARCH, extreme values and a t copula
#
# A Kenyan investor holds dollars, pounds, euros and rand in equal parts. How much can she lose by tomorrow?
# {cite:t}`omari2018` filter each exchange rate with a GARCH model, give its residuals extreme-value tails, and
# join the four with a copula. They conclude that a t copula fits best, and that their model forecasts
# Value-at-Risk (VaR) better than two simpler ones.
#
# ## What we find
#
# - **The margins reproduce.** {glue:text}`margins_matched` of the {glue:text}`margins_total` GARCH and tail
#   estimates are within two standard errors of the printed ones.
# - **The t copula does fit best**, for all six pairs. But the printed copula table was computed from about
#   {glue:text}`implied_n` observations, and the sample has {glue:text}`n`.
# - **The model is sound, if cautious at 95%.** Done right, its 99% VaR is exceeded on {glue:text}`hits_99` of
#   {glue:text}`days` days, where {glue:text}`expected_99` are expected. It also passes on four later years.
# - **The extreme-value tails make no measurable difference.** They move the mean 99% VaR by
#   {glue:text}`evt_effect`, and the backtest cannot tell the model from its t-copula benchmark.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
from dataclasses import replace

import numpy as np
import pandas as pd

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import evt_copula_kes as kes
from tailcast.reporting import plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import backtest_table
from tailcast.reporting.tables import p_value, table

# %% [markdown]
# ## Data
#
# The paper credits its rates to the Central Bank of Kenya. Ours are market closes: the dollar's price in
# shillings from Investing.com, and three crosses computed from it ({doc}`../reference/data`). Table 1 below
# suggests that the paper's were market closes too. Its dollar minimum and maximum equal ours to all six
# decimals, and its {glue:text}`n` returns are the number of weekdays in the period, holidays included, on which
# a central bank does not publish.

# %%
returns = tc.datasets.load("kes_rates")
paper = Paper("evt_copula_kes", simulated=tc.datasets.is_simulated(returns))
print(returns.attrs["provenance"]["description"])

# %% [markdown]
# The dollar rate is quoted coarsely: {glue:text}`zeros` of its returns are exactly zero. We keep them.
#
# ## The model
#
# Each log return follows an ARMA(1,1) mean and the variance of {cite:t}`glosten1993`, in which a fall may move
# volatility more than a rise ({doc}`../methods/volatility`):
#
# $$
# \begin{aligned}
# r_t - \mu &= \phi\,(r_{t-1} - \mu) + \theta\, e_{t-1} + e_t, \qquad e_t = \sigma_t z_t, \\
# \sigma_t^2 &= \omega + \bigl(\alpha + \gamma\, 1[e_{t-1} < 0]\bigr)\, e_{t-1}^2 + \beta\, \sigma_{t-1}^2 .
# \end{aligned}
# $$ (kes-garch)
#
# The fit takes $z_t$ to be Student's t with $\nu$ degrees of freedom. Following {cite:t}`mcneil2000`, that law
# is then replaced by one estimated from the residuals. Beyond the 10% and 90% quantiles it is generalised
# Pareto, and between them it is a kernel estimate ({doc}`../methods/tails`). Above the upper threshold $u$,
#
# $$
# 1 - F(z) = 0.1\, \Bigl(1 + \xi\, \frac{z - u}{s}\Bigr)^{-1/\xi} .
# $$ (kes-gpd)
#
# Each $F_i(z_{i,t})$ is uniform, and a copula describes how the four uniforms move together
# ({doc}`../methods/copulas`). To forecast, we
# draw from the copula, undo each step, and read the VaR from the simulated losses of the portfolio.

# %%
model = tc.CopulaModel(
    margin=tc.margins.Garch(ar=1, ma=1, leverage=True, dist="t"),
    tails=tc.tails.SemiParametric(tail=0.10),
    copula=tc.copulas.Student(),
)
fit = model.fit(returns)

# %% [markdown]
# ## As published
#
# Every printed number gets a verdict, by {doc}`tolerances fixed in advance <../reference/verdicts>`: matched ✓,
# differs ≠, erratum !, or not comparable ○.
#
# ### Figure 1 and table 1: the returns

# %%
paper.figure(
    1,
    plots.levels_and_returns(returns),
    "The four rates in shillings, and their daily returns.",
)

# %%
kes.table_1(paper, returns)

# %% [markdown]
# The dollar matches throughout. The crosses match in their spreads and correlations, and differ mostly in
# statistics that a few extreme days decide.
#
# Two labels mislead. The printed kurtosis is excess kurtosis. And the rows called Engle's LM test hold another
# statistic. Engle's is $nR^2$, so it cannot exceed the sample size, yet one printed value does; for the dollar
# at 10 lags it is {glue:text}`engle`. The printed {glue:text}`printed_lm` is what a Ljung-Box test on the
# *ranks* of the squared returns gives, so that is what we put beside it. Either test finds strong volatility
# clustering.
#
# ### Table 2: the GARCH fits
#
# The returns are in percent here. The printed standard errors agree with classical ones, so we show those;
# `std_errors` gives robust ones.

# %%
kes.table_2(paper, fit)

# %% [markdown]
# The text says that $\alpha + \beta < 1$ for every rate. For the dollar the printed sum is
# {glue:text}`usd_sum`. That fit is stationary only because $\gamma$ is negative, and its persistence
# $\alpha + \gamma/2 + \beta$ sits on the estimator's cap of 0.999.
#
# ### Table 3: the tails

# %%
kes.table_3(paper, fit)

# %% [markdown]
# The printed counts are not exceedances. They are close to the numbers of positive and negative residuals,
# which for our dollar fit are {glue:text}`positive` and {glue:text}`negative`.
#
# The paper calls most shapes $\xi$ significantly positive, but prints no standard errors. With ours, only the
# dollar's are more than two standard errors above zero. The next table also has the paper's checks of the
# residuals, for which it prints no numbers.

# %%
u = fit.uniforms
checks = pd.DataFrame(index=returns.columns)
for name, tails in fit.tails.items():
    for side, gpd in {"lower": tails.lower, "upper": tails.upper}.items():
        checks.loc[name, f"ξ / s.e., {side}"] = gpd.shape / gpd.std_errors["shape"]
    squares = fit.margins[name].residuals ** 2
    checks.loc[name, "uniformity p"] = tc.diagnostics.uniformity(u[name]).pvalue
    checks.loc[name, "Ljung-Box p, squares"] = tc.diagnostics.ljung_box(squares).pvalue
table(checks, ".2f", {"uniformity p": p_value, "Ljung-Box p, squares": p_value})

# %% [markdown]
# The Kolmogorov-Smirnov test of uniformity is lenient here, since each transform was estimated from the same
# residuals. Even so the dollar fails it: its zero returns make a spike that a smooth kernel cannot follow. And
# the squared residuals of the dollar and the rand keep some autocorrelation at 10 lags, where the paper
# reports none.
#
# ### Figures 2 and 3, and table 4: the copulas

# %%
residuals = pd.DataFrame(
    {name: margin.residuals for name, margin in fit.margins.items()}
)
shown_pairs = [("USD", "GBP"), ("EUR", "GBP")]
paper.figure(
    2,
    plots.scatters(residuals, shown_pairs, "residual"),
    "Standardised residuals of two pairs.",
)
paper.figure(
    3,
    plots.scatters(u, shown_pairs, "uniform"),
    "The same pairs after transformation to uniforms.",
)

# %% [markdown]
# Points crowd into both corners of figure 3. Of the six families fitted below, only the t copula has tail
# dependence in both.

# %%
pairs = kes.fit_pairs(u)
kes.table_4(paper, pairs)

# %% [markdown]
# Most parameters agree, and the t copula has the lowest BIC for every pair. But no log-likelihood agrees: the
# printed ones are typically {glue:text}`loglik_ratio` times ours. The table itself says why. With $k$
# parameters and $n$ observations,
#
# $$
# \text{BIC} - \text{AIC} = k\,(\ln n - 2),
# $$
#
# and the printed differences give $n \approx$ {glue:text}`implied_n`, which is {glue:text}`n_ratio` times the
# sample. A log-likelihood grows in proportion to $n$. We could not find where the extra observations came
# from: the period has {glue:text}`calendar_days` calendar days, and the paper's simulations have 5,000 draws.
#
# ### Six pairs do not make a portfolio
#
# The paper fits copulas to pairs, then simulates four rates. That step is not defined, because pair copulas do
# not fix the joint law. Here are two laws of four uniforms. In both, **every pair is independent**. With
# standard normal losses on each, their averages have different tails.

# %%
laws = {
    "all four independent": np.random.default_rng(1).random((1_000_000, 4)),
    "only the pairs independent": kes.pairwise_independent(1_000_000, seed=1),
}
same_pairs = pd.DataFrame()
for name, draws in laws.items():
    losses = tc.margins.Normal().ppf(draws).mean(axis=1)
    correlations = np.corrcoef(draws.T) - np.eye(4)
    same_pairs.loc[name, "largest correlation"] = np.abs(correlations).max()
    same_pairs.loc[name, ["99% VaR", "99.9% VaR"]] = np.quantile(losses, [0.99, 0.999])
table(same_pairs, ".2f")

# %% [markdown]
# Nor are the six fits the pairs of any one t copula, which has a single $\nu$. So we must choose. We take each
# pair's correlation, and the harmonic mean of the six $\nu$. The next section shows that the choice hardly
# matters here.
#
# ### Table 5: the backtest
#
# Each day we refit everything on the previous 1,000 days and simulate 5,000 losses. The paper does not describe
# the margins of its two benchmarks; we give them the t law of the GARCH fit, without extreme-value tails. A
# *hit* is a loss above VaR. The test of {cite:t}`kupiec1995` checks how many there are, and the joint test of
# {cite:t}`christoffersen1998` also checks that they do not cluster.

# %% tags=["simulation"]
published = {
    name: tc.roll(spec, returns, **kes.SETTINGS, jobs=2)
    for name, spec in kes.MODELS.items()
}
kes.table_5(paper, published)

# %% [markdown]
# Like the paper, we find all three models a little cautious. Our counts are mostly a few hits lower, which
# puts some p-values near 5%, on either side. The three printed Kupiec p-values of the proposed model cannot
# come from any whole number of hits in {glue:text}`days` days, although those of both benchmarks can.
#
# ### Numbers in the text

# %%
kes.text(paper, returns, pairs, published["garch_evt_t"])

# %% [markdown]
# ## Done right
#
# The preset `evt-t-copula` is the model that we built above: one t copula, fitted to all four rates at once.
# We roll it from the paper's first forecast day to the end of our data.

# %%
all_returns = tc.datasets.load("kes_rates", all_dates=True).loc[returns.index[0] :]
whole = tc.roll(tc.preset("evt-t-copula"), all_returns, **kes.SETTINGS, jobs=2)
right, later = whole.between(last="2018-02-26"), whole.between(first="2018-02-27")
backtest_table({"evt-t-copula": right})

# %%
show(
    plots.losses_and_var({"evt-t-copula": right}),
    "Daily losses against the 99% VaR forecast the day before.",
)

# %% [markdown]
# The joint test passes at every level. At 95% the model is cautious, and Kupiec's p-value, {glue:text}`p_95`, is close
# enough to 5% for the random draws to decide which side it falls on.
#
# To see what each part of the model does, compare each published variant's mean VaR with the
# preset's.

# %%
names = ["Gaussian copula", "t copula", "t copula and EVT tails"]
means = pd.DataFrame([run.var.mean() for run in published.values()], names)
gaps = means / right.var.mean() - 1
table(gaps.rename(columns="{:.0%} VaR".format), "+.1%")

# %% [markdown]
# Joining pairs or fitting all four at once changes almost nothing, and neither do the extreme-value tails. The
# t law of the GARCH fit is already heavy enough. Only the Gaussian copula stands apart, by
# {glue:text}`gaussian_gap` at 99%.
#
# ## The years to 2022
#
# These {glue:text}`later_days` days came after the paper, and include the pandemic of 2020.

# %%
backtest_table({"evt-t-copula": later})

# %%
show(
    plots.losses_and_var({"evt-t-copula": later}),
    "The same model, from February 2018 to February 2022.",
)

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
estimates = card[card["table"].isin(["2", "3"]) & (card["kind"] == "parameter")]
usd, implied_n = fit.margins["USD"], kes.implied_sample_size(paper)
ratios = [
    paper[4].number((*key, "loglik")) / pair.loglik for key, pair in pairs.items()
]
evt_effect = (published["garch_evt_t"].var / published["student_t"].var.mean()).mean()[
    0.99
] - 1
quote(
    n=len(returns),
    zeros=f"{(returns['USD'] == 0).mean():.0%}",
    margins_matched=int((estimates["verdict"] == "matched").sum()),
    margins_total=len(estimates),
    implied_n=f"{round(implied_n, -1):,.0f}",
    n_ratio=f"{implied_n / len(returns):.2f}",
    loglik_ratio=f"{np.median(ratios):.2f}",
    calendar_days=(returns.index[-1] - returns.index[0]).days + 1,
    engle=f"{tc.diagnostics.arch_lm(returns['USD'], 10).statistic:.0f}",
    printed_lm=paper[1].printed["all", "usd", "arch_lm_10"],
    usd_sum=f"{paper[2].number(('garch', 'usd', 'alpha1')) + paper[2].number(('garch', 'usd', 'beta1')):.4f}",
    positive=int((usd.residuals > 0).sum()),
    negative=int((usd.residuals < 0).sum()),
    days=len(right.loss),
    later_days=len(later.loss),
    hits_99=int(right.hits(0.99).sum()),
    expected_99=f"{0.01 * len(right.loss):.0f}",
    evt_effect=f"{abs(evt_effect):.1%}",
    p_95=p_value(right.tests().loc[0.95, "kupiec_p"]),
    gaussian_gap=f"{abs(gaps.loc['Gaussian copula', 0.99]):.1%}",
)
verdicts = card.set_index(["table", "panel", "row", "column"])["verdict"].sort_index()
shapes = checks[["ξ / s.e., lower", "ξ / s.e., upper"]]
paper.confirm(
    preset_is_the_model=tc.preset("evt-t-copula") == model,
    dollar_matches=(verdicts["1", "all", "usd"] == "matched").all(),
    persistence_on_cap=abs(usd.persistence - 0.999) < 1e-6,
    only_dollar_is_heavy=(shapes.loc["USD"] > 2).all()
    and (shapes.drop("USD") < 2).all(axis=None),
    dollar_not_uniform=checks.loc["USD", "uniformity p"] < 0.05,
    squares_correlated=(
        checks.loc[["USD", "ZAR"], "Ljung-Box p, squares"] < 0.05
    ).all(),
    t_is_best=verdicts["text", "copula_selection", "all_pairs", "family"] == "matched",
    no_loglik_agrees=(verdicts.xs("loglik", level="column") == "differs").all(),
    tails_differ=same_pairs["99.9% VaR"].max() > 1.1 * same_pairs["99.9% VaR"].min(),
    cautious=all(
        (run.tests()["hits"] < run.tests()["expected"]).all()
        for run in published.values()
    ),
    passes=(right.tests()["conditional_coverage_p"] > 0.05).all()
    and (later.tests().filter(regex="^(kupiec|indep|cond).*_p") > 0.05).all(axis=None),
    borderline=0.01 < right.tests().loc[0.95, "kupiec_p"] < 0.2,
    variants_agree=abs(evt_effect) < 0.01
    and gaps.drop("Gaussian copula").abs().max(axis=None) < 0.02,
)

# %% [markdown]
# ## Exercises
#
# **1. Move the threshold.** The paper fixes each tail at 10% of the residuals. Refit the dollar's lower tail
# with 5% and 15%. Which moves more, the shape $\xi$ or the 1% quantile?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# The shape moves by a large part of its value. The quantile hardly moves: it lies inside the data, where the
# scale makes up for the shape.
laws = {
    share: tc.tails.SemiParametric(share).fit(residuals["USD"])
    for share in (0.05, 0.10, 0.15)
}
rows = {
    f"{share:.0%}": (law.lower.shape, law.ppf(0.01).item())
    for share, law in laws.items()
}
table(pd.DataFrame(rows, index=["ξ", "1% quantile"]).T)

# %% [markdown]
# **2. Refit less often.** Refit the preset every 250 days over the paper's period. How far does its 99% VaR
# stray from the daily refit's, and do the tests notice?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Volatility is still filtered every day, and that is what drives VaR. Stale parameters cost a few percent.
yearly = tc.roll(model, returns, **kes.SETTINGS | {"refit": 250})
print(
    f"Median gap in the 99% VaR: {(yearly.var[0.99] / right.var[0.99] - 1).abs().median():.1%}"
)
backtest_table({"daily": right, "every 250 days": yearly})

# %% [markdown]
# **3. Choose the wrong copula.** Forecast the day after the sample with a Clayton and with a Gumbel copula, for
# the investor and for an importer who owes the same currencies. Whose risk does each understate?

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show solution"}
# Clayton has joint falls but no joint rises, so it understates the importer's risk. Gumbel is the reverse.
positions = {"investor": [0.25] * 4, "importer": [-0.25] * 4}
copulas = {
    "t": tc.copulas.Student(),
    "Clayton": tc.copulas.Clayton(),
    "Gumbel": tc.copulas.Gumbel(),
}
fits = {
    name: replace(model, copula=copula).fit(returns) for name, copula in copulas.items()
}
var = {
    who: {name: fits[name].forecast(held).var[0.99] for name in fits}
    for who, held in positions.items()
}
table(pd.DataFrame(var).add_suffix(", 99% VaR"), ".2%")
