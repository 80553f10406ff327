# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # MENA stock indices: a C-vine with extreme-value tails
#
# > Ali Chebbi and Amel Hedhli, "Revisiting the accuracy of standard VaR methods for risk assessment: Using the
# > Copula–EVT multidimensional approach for stock markets in the MENA region", *The Quarterly Review of Economics and
# > Finance*, published online on 5 October 2020.
#
# The stock markets of the Middle East and North Africa (MENA) have opened to foreign capital at different speeds.
# {cite:t}`chebbi2020` ask how those of Morocco, Tunisia, Saudi Arabia and the Emirates depend on each other and on
# those of France and the United States, and whether modelling that dependence improves the Value-at-Risk (VaR) of a
# portfolio of all six. They filter each index with a GARCH model, fit its tails by extreme value theory (EVT), and join
# the six with a vine copula. They find links between the US and Morocco and between the two Gulf markets, and attribute
# them to open trade and capital accounts. Of two shapes of vine they prefer the C-vine to the D-vine, and they report
# that of four methods only the vine passes their backtests.
#
# ## What we find
#
# - **The data and most of the GARCH estimates reproduce**, once we use Dubai's index for the one called Abu Dhabi's,
#   and fill holidays by a rule that we inferred from the printed moments.
# - **We find no same-day link between the US and Morocco.** Their Kendall's $\tau$ is {glue:text}`tau_us_morocco`. The
#   estimates printed for that pair fit the US and France instead. The link between the Gulf markets is real.
# - **The D-vine's table reproduces when it is read from the bottom up.** We could not reconstruct most of the
#   C-vine's table. On our data the paper's two tests favour the D-vine.
# - **The vine's VaR is exceeded about as often as it should be at all three levels**, which in our backtest is true of
#   none of the paper's benchmarks. But at 90% and 95% its exceptions come in clusters, which the paper does not find.
#   The printed backtest is longer than the stated data and window allow, and we could not reproduce its test
#   statistics.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
import pandas as pd
from scipy import stats

import tailcast as tc
from tailcast.papers import Paper
from tailcast.papers import cvine_mena as mena
from tailcast.papers.cvine_mena import causes
from tailcast.papers.parallel import on_two_cores
from tailcast.reporting import plots, tail_plots, vine_plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.runs import confidence_set_table, tests_table
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import p_value, percent, table

# %% [markdown]
# ## The model
#
# The log return $r_t$ of each index, in percent, has an autoregressive (AR) mean and a GJR-GARCH variance
# ({doc}`../methods/volatility`):
#
# $$
# \begin{aligned}
# r_t &= c_0 + c_1 r_{t-1} + \varepsilon_t, \qquad \varepsilon_t = \sigma_t z_t, \\
# \sigma_t^2 &= \omega + \bigl(\alpha + \gamma\, 1[\varepsilon_{t-1} < 0]\bigr)\, \varepsilon_{t-1}^2
# + \beta \sigma_{t-1}^2 .
# \end{aligned}
# $$ (mena-garch)
#
# Here $\varepsilon_t$ is the day's shock and $\sigma_t$ its volatility, and a positive $\gamma$ makes a fall raise the
# volatility more than a rise does. The innovation $z_t$ has the skewed t distribution of {cite:t}`hansen1994`, with
# $\nu$ degrees of freedom and skew $\lambda$. The paper does not name its skewed t, but uses Hansen's symbols. It
# writes the indicator for positive shocks, which is the same model with the sign of $\gamma$ reversed and
# $\alpha + \gamma$ in the place of $\alpha$. Its estimates fit the usual form above, so we use that throughout.
#
# Beyond a threshold $u$ in either tail, the residuals, which are the estimated $z_t$, get a generalised Pareto
# distribution (GPD) with shape $\xi$ and scale $s$ ({doc}`../methods/tails`). In the upper tail,
#
# $$
# \Pr(z > u + y \mid z > u) = (1 + \xi y / s)^{-1/\xi}, \qquad y > 0 .
# $$ (mena-gpd)
#
# The resulting distribution function turns the residuals of index $i$ into uniforms $v_i$. A vine {cite:p}`aas2009`
# builds their joint density $c$ from 15 copulas of pairs, arranged in five trees ({doc}`../methods/dependence`). In a
# canonical vine, or C-vine, the first tree joins index 1 to every other, the second joins index 2 to the rest *given*
# index 1, and so on:
#
# $$
# c(v_1, \dots, v_6) = \prod_{j=1}^{5} \prod_{i=j+1}^{6}
# c_{j,i \mid 1, \dots, j-1}\bigl(v_{j \mid 1, \dots, j-1},\; v_{i \mid 1, \dots, j-1}\bigr) .
# $$ (mena-cvine)
#
# The argument $v_{i \mid 1, \dots, j-1}$ is the distribution function of index $i$ given the indices after the bar. In
# a drawable vine, or D-vine, each tree is a path: the first joins 1 to 2, 2 to 3, and so on, and the second joins 1 to
# 3 given 2. Each pair, called an edge, gets the family of copula with the lowest Akaike information criterion (AIC).
#
# ## Data
#
# The indices are the CAC 40 (Paris), the S&P 500 (New York), the MASI (Casablanca), the Tunindex (Tunis), the TASI
# (Riyadh) and one that the paper calls ADI, for Abu Dhabi. We have them from 2005 to 2014, on the {glue:text}`dates`
# dates when Paris, New York, Casablanca or Tunis traded, which is exactly the paper's count. The paper credits its data
# to MSCI, and ours come from public sources ({doc}`../reference/data`). Of two sources for the Tunindex, we use the one
# that is closer to the printed moments.
#
# Apart from that choice and the indicator in {eq}`mena-garch`, we first do what the paper states. Where a printed
# number needs something else, we name that change, call it a *cause*, and apply it separately. A change with too little
# evidence behind it is only a *suspicion*. The paper states that it uses the previous day's observation for a missing
# one, so we begin with Abu Dhabi's index, ADX, and carry each last close forward. We call these returns the stated
# data.

# %%
assets = ["CAC40", "SP500", "MASI", "TUNINDEX", "TASI", "ADX"]
stated = tc.datasets.load("mena_indices", assets=assets)
paper = Paper("cvine_mena", simulated=tc.datasets.is_simulated(stated))

# %% [markdown]
# ### Abu Dhabi or Dubai?
#
# The paper's series is much more volatile than Abu Dhabi's index. In one place its text also speaks of a "DFI" that
# fell by 72% in 2008. Both facts point to the index of the Dubai Financial Market, DFM.

# %% tags=["cause-dubai"]
returns = causes.dubai(stated)
emirates = pd.concat([stated["ADX"], returns["DFM"]], axis=1)
which = 100 * emirates.agg(["mean", "std"]).T.add_suffix(", %")
which["fall in 2008, %"] = -100 * np.expm1(emirates.loc["2008"].sum())
which.loc["printed"] = [
    paper[1].number(("all", "adi", "mean_pct")),
    paper[1].number(("all", "adi", "std_pct")),
    paper["text"].number(("year_2008", "dfi", "fall_pct")),
]
table(which, ".4f", {"std, %": ".2f", "fall in 2008, %": ".0f"})

# %% [markdown]
# ### Days when a market is closed
#
# Dubai gives the printed mean, but not yet the standard deviation (std). The reason is the calendar. The Gulf markets
# were closed on Fridays, and for most of the period Riyadh was closed on Thursdays too, so carrying closes makes
# {glue:text}`tasi_zeros` of the Saudi returns zero. The paper adds that it removes public holidays and adopts a "mean
# range medium" approximation, which it does not define. We inferred a rule from its table 1: a missing price $P_t$ is
# the mean of the two before it,
#
# $$
# P_t = \tfrac12 (P_{t-1} + P_{t-2}),
# $$ (mena-fill)
#
# where the Gulf's weekend sessions count as previous prices, and so do prices already filled. We call the result, with
# Dubai's index, the filled data.


# %% tags=["cause-filled_holidays"]
def fill(own, dates):
    days = dates.union(own.index)
    prices = own.reindex(days).to_numpy(copy=True)
    for t in np.flatnonzero(np.isnan(prices)):
        prices[t] = prices[max(t - 2, 0) : t].mean()
    return pd.Series(prices, days)[dates]


closes, dates = mena.own_closes(returns), mena.price_dates(returns)
prices = pd.DataFrame({name: fill(own, dates) for name, own in closes.items()})
filled = tc.log_returns(prices)
assert np.allclose(filled, causes.filled_holidays(closes, dates))

extremes = pd.DataFrame()
for name, row in {"TASI": "tasi", "DFM": "adi"}.items():
    for label, sample in {"carried": returns, "filled": filled}.items():
        extremes[name, label] = 100 * sample[name].agg(["max", "min", "std"])
    cells = [("all", row, f"{moment}_pct") for moment in extremes.index]
    extremes[name, "printed"] = [paper[1].number(cell) for cell in cells]
table(extremes.rename(index="{}, %".format), ".4f")

# %% [markdown]
# The extremes now agree to five or six digits, which a wrong index or rule would hardly do by chance. The rule has a
# side effect, which the figure shows: on each closed day it takes back part of the last move.

# %% tags=["hide-input"]
weeks = slice("2008-10-11", "2008-11-04")
with panels() as (figure, (ax,)):
    own, shown = closes["TASI"][weeks], prices["TASI"][weeks]
    made_up = shown[~shown.index.isin(own.index)]
    ax.plot(pd.concat([own, made_up]).sort_index(), color=MUTED)
    ax.plot(own, "o", color=COLOURS[0], label="a session's close")
    ax.plot(made_up, "D", color=HIT, label="a filled weekday")
    ax.set_ylabel("TASI, index points")
    ax.legend()
show(figure, "Riyadh's index in October 2008, with the prices that the rule fills in.")

# %% [markdown]
# ## As published
#
# Each table below has our value by the stated method above the printed one. The marks follow
# {doc}`tolerances that were fixed in advance <../reference/verdicts>`: matched ✓, explained by a cause →, differs ≠,
# erratum !, not comparable ○. An erratum is a number that the paper's own numbers contradict.
#
# ### Step 1: the returns (table 1)
#
# Table 1 labels its Ljung-Box test of autocorrelation as having five lags. For five of the six indices the printed
# statistic is close to that of twenty lags. The CAC 40 speaks against this reading: its statistic is the one for five.

# %% tags=["cause-twenty_lags"]
rows = {name: name.lower() for name in filled} | {"DFM": "adi"}
lags = pd.DataFrame(
    {
        name: {
            "5 lags": tc.diagnostics.ljung_box(filled[name], 5).statistic,
            "20 lags": tc.diagnostics.ljung_box(filled[name], 20).statistic,
            "printed": paper[1].number(("all", row, "ljung_box_5")),
        }
        for name, row in rows.items()
    }
)
table(lags, ".2f")

# %%
changed = {causes.dubai: returns[["DFM"]], causes.filled_holidays: filled}
mena.table_1(paper, stated, changed)

# %% [markdown]
# Each printed Jarque-Bera statistic, a test of normality, is a tenth of what the printed skewness and kurtosis give.
# Normality is rejected either way. One number still differs, the skewness of the S&P 500. It agrees if the short
# session of 28 November 2008 is treated as a holiday, and so do the printed standard deviation and kurtosis, to every
# digit. We found that date by search, and only the skewness needs it, so we record it as a suspicion.

# %%
without = fill(closes["SP500"].drop(pd.Timestamp("2008-11-28"), errors="ignore"), dates)
sp500 = {"filled": filled["SP500"], "without that day": tc.log_returns(without)}
shape = pd.DataFrame(
    {
        key: [100 * r.std(), stats.skew(r), stats.kurtosis(r) + 3]
        for key, r in sp500.items()
    },
    index=["std_pct", "skewness", "kurtosis"],
)
shape["printed"] = [paper[1].number(("all", "sp500", key)) for key in shape.index]
table(shape.rename(index={"std_pct": "std, %"}), ".4f")

# %% [markdown]
# ### Step 2: the margins (tables D1, C1 and 2)
#
# The paper chooses the orders of each model by Schwarz's Bayesian criterion (SBC, also called BIC) and does not list
# the candidates. We try up to two AR terms, one moving-average (MA) term, and two lags of each kind in the variance.
# The criterion, $-2 \log L + k \log n$ for a likelihood $L$ with $k$ parameters and $n$ days, is positive here, but the
# printed values are negative. Some programs do print it with the opposite sign and half the size. The closest numbers
# that we found, however, are plain log-likelihoods on the filled data, of a GARCH model with normal innovations and
# $\gamma = 0$.

# %% tags=["cause-normal_likelihood"]
orders = on_two_cores(
    lambda k: tc.margins.select_order(100 * stated[k], leverage=True, dist="skewt"),
    stated,
)
plain = tc.margins.Garch(ar=1, dist="normal")
normal = {name: plain.fit(100 * filled[name]).loglik for name in filled}
assert np.isclose(normal["TASI"], causes.normal_likelihood(100 * filled["TASI"]))
mena.table_d1(paper, orders, normal)

# %% [markdown]
# We now fit {eq}`mena-garch`. The paper constrains only the signs of the parameters, so we do not impose
# stationarity. We fit the stated data, Dubai's index, and the filled data.

# %%
margin = tc.margins.Garch(ar=1, leverage=True, dist="hansen-skew-t", stationary=False)
stated_fits = {name: margin.fit(100 * stated[name]) for name in stated}
changed_fits = {
    cause: {name: margin.fit(100 * sample[name]) for name in sample}
    for cause, sample in changed.items()
}
fits = changed_fits[causes.filled_holidays]
estimates = pd.DataFrame({name: fit.params for name, fit in fits.items()})
estimates.loc["persistence"] = [fit.persistence for fit in fits.values()]
symbols = {"mu": "mean", "ar1": "c₁", "omega": "ω", "alpha1": "α", "gamma1": "γ"}
symbols |= {"beta1": "β", "nu": "ν", "skew": "λ"}
table(estimates.rename(index=symbols), "z.3f")

# %% [markdown]
# These are the fits to the filled data; the first row is the mean return, $c_0 / (1 - c_1)$. Both Gulf indices have a
# negative $c_1$, as in the paper, and {ref}`the first exercise <mena-filling>` shows that the filling rule produces
# one. Both also have a persistence, about $\alpha + \beta + \gamma/2$, above 1, which means that their variance has no
# long-run level. The paper calls its fits stationary, but its own $\alpha + \beta$ is {glue:text}`tasi_sum` for the
# TASI and {glue:text}`adi_sum` for the ADI. For the TASI our $\nu$ ends on its lower bound and the printed one does
# not; we could not find out why.
#
# The paper estimates by quasi-maximum likelihood, whose standard errors come in several versions. Ours allow for
# autocorrelation in the scores, which are the daily gradients of the log-likelihood. Without that allowance more of the
# printed errors agree, as for the Tunindex below. This is modest evidence, since many others still differ.

# %% tags=["cause-plain_sandwich"]
tunis = fits["TUNINDEX"]
errors = pd.DataFrame(
    {"with the allowance": tunis.std_errors, "without": causes.plain_sandwich(tunis)}
).drop("mu")
cells = [("garch", "tunindex", f"{key}_se") for key in errors.index]
errors["printed"] = [paper["c1"].number(cell) for cell in cells]
table(errors.rename(index=symbols).T)

# %% [markdown]
# The authors read each threshold off a mean-excess plot, which is a matter of judgement: the plots below would allow
# a wide range. So for table C1 we take their thresholds as given, and estimate the shape and scale of {eq}`mena-gpd`.

# %%
threshold = -paper["c1"].number(("lower_tail", "cac40", "threshold"))
show(
    tail_plots.threshold_plots(-fits["CAC40"].residuals, threshold),
    "The CAC 40's negated residuals, with 95% bands. The dashed line is the paper's "
    "threshold.",
)

# %%
mena.table_c1(paper, stated_fits, changed_fits)

# %%
mena.table_2(paper, stated_fits, changed_fits)

# %% [markdown]
# The paper concludes that the residuals have no autocorrelation. At five lags its Ljung-Box statistics reject that for
# the four MENA indices, although its p-values for the two Gulf indices do not. Our statistics on the filled data reject
# it for the same four. Three of the Jarque-Bera statistics are far below ours. They are close to a tenth of those from
# a stationary fit with symmetric t innovations, but that reading takes too many choices to count as a cause.

# %%
second = tc.margins.Garch(ar=1, leverage=True, dist="t")
normality = pd.DataFrame(index=["a tenth of ours, stationary t", "printed"])
for name in ("TUNINDEX", "TASI", "DFM"):
    test = tc.diagnostics.jarque_bera(second.fit(100 * filled[name]).residuals)
    printed = paper[2].number(("all", rows[name], "jarque_bera"))
    normality[name] = test.statistic / 10, printed
table(normality, ".0f")

# %% [markdown]
# ### Step 3: the vines (figures B1 and B2, tables 3 and 4)
#
# To turn residuals into uniforms we need a rule for the thresholds that also works in a rolling window. We put 10% of
# the residuals in each tail, and a kernel estimate between them. The notes under tables 3 and 4 number the indices CAC
# 40, S&P 500, MASI, TASI, ADI, Tunindex, and we fit both vines to the stated data in that order. With Dubai's index,
# the code calls that order `mena.ORDER`.


# %%
def uniforms(fits):
    z = pd.DataFrame({name: fit.residuals for name, fit in fits.items()})
    return z.apply(lambda column: tails.fit(column).cdf(column))


tails = tc.tails.SemiParametric(0.10)
families = ["gaussian", "student", "clayton", "gumbel", "frank", "joe"]
families += ["bb1", "bb6", "bb7", "bb8"]  # these have two parameters
labelled = ["CAC40", "SP500", "MASI", "TASI", "ADX", "TUNINDEX"]
stated_c = tc.copulas.Vine("c", labelled, families).fit(uniforms(stated_fits))
stated_d = tc.copulas.Vine("d", labelled, families).fit(uniforms(stated_fits))
paper.figure("b1", vine_plots.trees(stated_c), "The C-vine, with our fitted pairs.")
paper.figure("b2", vine_plots.trees(stated_d), "The D-vine, with our fitted pairs.")

# %% [markdown]
# Our estimates are far from the printed ones. As labelled, tables 3 and 4 both say that Paris and New York are almost
# independent, and table 3 says that New York and Casablanca, given Paris, have a Kendall's $\tau$ of
# {glue:text}`printed_tau`. In the second tree of figure B1 that edge is close to zero. Nor is this a matter of which
# copulas we fit, since $\tau$ can be measured from ranks alone. Here it is for the residuals of the filled data: Paris
# and New York are the strongest pair, and Casablanca is linked to neither.

# %%
v = uniforms(fits)
tau = tc.copulas.kendall_tau(v)
table(tau, "z.2f")

# %% [markdown]
# Could the estimates be right and only the labels wrong? Each printed family and parameter implies a $\tau$. For each
# of the 720 ways to number six indices, we measure the root-mean-square gap between those 15 values and the data's,
# which for a conditional edge we approximate from the partial correlation. We do so with the rows read downwards, and
# again with them read upwards.

# %%
gaps = {
    (number, way): mena.best_labellings(paper, number, v, reverse=way == "upwards")
    for number in (3, 4)
    for way in ("downwards", "upwards")
}
best = {key: {"order": gap.index[0], "gap": gap.iloc[0]} for key, gap in gaps.items()}
table(pd.DataFrame(best).T.rename_axis(["table", "rows read"]))

# %% tags=["hide-input"]
with panels(1, 2, sharex=True, sharey=True) as (figure, axes):
    for ax, number in zip(axes, (3, 4), strict=True):
        for way in ("downwards", "upwards"):
            ranked = gaps[number, way].to_numpy()
            ax.semilogx(np.arange(1, 721), ranked, ".", label=f"rows read {way}")
        as_labelled = gaps[number, "downwards"][", ".join(mena.ORDER)]
        ax.axhline(as_labelled, color=MUTED, linestyle="--", label="as labelled")
        ax.set(title=f"Table {number}", xlabel="rank of the numbering", ylim=(0, 0.18))
        ax.set_xticks([1, 10, 100, 720], ["1", "10", "100", "720"])
        ax.minorticks_off()
    axes[0].set_ylabel("gap in Kendall's τ")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3
    )
show(figure, "How well each numbering of the indices fits the printed vines.")

# %% [markdown]
# **Table 4 reproduces in reverse.** The best of its 1,440 readings runs upwards, and its order is not an arbitrary one:
# it is that of the columns in table 1. Its gap is a fifth of the best that a downward reading achieves. So we fit a
# D-vine in that order, and list its edges from the last to the first.

# %% tags=["cause-reversed_rows"]
d_vine = tc.copulas.Vine("d", list(v), families).fit(v)
backwards, printed_4 = d_vine.edges.iloc[::-1], mena.printed_edges(paper, 4)
side_by_side = pd.DataFrame(
    {
        "our family": backwards.apply(vine_plots.family_name, axis=1),
        "our τ": backwards["tau"],
        "printed family": printed_4["family"].str.replace("_", " ").to_numpy(),
        "printed τ": printed_4["tau"].to_numpy(),
    }
)
table(side_by_side)

# %% [markdown]
# We read both "survival" and "rotated" as a turn of 180°. With the printed families, all {glue:text}`parameters_4`
# parameters are within two standard errors of ours, and we select the printed family on {glue:text}`families_4` of the
# 15 edges. Such a reversal is easy to make. The authors worked in R, though they name no package, and R's VineCopula
# stores a D-vine in a matrix whose rows, read from the top, list the edges in exactly this order. The edge that the
# paper reads as joining the US and Abu Dhabi, in the eleventh row, joins the two Gulf markets.
#
# In the full tables 3 and 4, $\theta_1$ and $\theta_2$ are a family's first and second parameters. Most of the matched
# numbers there are coefficients of tail dependence, which we only recompute from the printed parameters.

# %%
mena.table_3_or_4(paper, 4, stated_d, d_vine)

# %% [markdown]
# **Table 3 we could not reconstruct.** No numbering fits it nearly as well, in either direction. Its two strong edges
# can still be identified. One is labelled as the Gulf pair, which is indeed the second strongest in the data. The
# other is the BB1 copula that the paper attributes to the US and Morocco, and explains by their free-trade agreement.
# We fit that family to all 15 pairs, and show the three strongest beside the US and Morocco.

# %% tags=["cause-us_and_france"]
bb1 = tc.copulas.Vine("c", families=["bb1"], rotations=False)
names = {"par1": "θ", "par1_se": "s.e. θ", "par2": "δ", "par2_se": "s.e. δ"}
pairs = {
    f"{a}, {b}": bb1.fit(v[[a, b]]).edges.iloc[0][list(names)].astype(float)
    for position, a in enumerate(v)
    for b in v.columns[position + 1 :]
}
pairs = pd.DataFrame(pairs).T.rename(columns=names).sort_values("δ", ascending=False)
shown = pairs.loc[list(dict.fromkeys([*pairs.index[:3], "SP500, MASI"]))]
shown.loc["printed for the US and Morocco"] = [
    paper[3].number(("c_vine", "c_2_3_given_1", key))
    for key in ("theta", "theta_se", "delta", "delta_se")
]
table(shown)

# %% [markdown]
# The BB1 copula is independence at $\theta = 0$ and $\delta = 1$, and an estimate on one of those bounds has no
# standard error (s.e.). Only Paris and New York come near the printed values, and they give the standard errors too.
# Against our reading, AIC narrowly prefers a t copula for that pair, and no order that we tried accounts for the rest
# of the table. The weak edges that agree with ours below may do so by chance.

# %%
c_vine = tc.copulas.Vine("c", mena.ORDER, families).fit(v)
mena.table_3_or_4(paper, 3, stated_c, c_vine)

# %% [markdown]
# ### Step 4: C-vine or D-vine? (table 5)
#
# Let $m_t$ be the C-vine's log density on day $t$ less the D-vine's. The statistic of {cite:t}`vuong1989` is the mean
# of $m_t$ over its standard error, and that of {cite:t}`clarke2007` counts the days on which $m_t > 0$. A negative
# statistic, or a count below half of the {glue:text}`returns` days, favours the D-vine.

# %%
mena.table_5(paper, stated_c, stated_d, {causes.reversed_rows: (c_vine, d_vine)})

# %% [markdown]
# Our values are for the vines of figures B1 and B2. Those are not the printed vines, so Clarke's count may agree by
# chance.
#
# The paper reads the small p-values as support for the C-vine, but a two-sided p-value has no direction. The printed
# statistics favour whichever vine was entered second. The paper names the C-vine first when it introduces the tests,
# but does not say how it entered the two. So we test the reconstructed D-vine against a C-vine in each of the three
# orders that the paper uses.

# %%
rivals = {
    "its notes to table 3": c_vine,
    "its table 1": tc.copulas.Vine("c", list(v), families).fit(v),
    "its equation 1": tc.copulas.Vine("c", mena.EQUATION_ORDER, families).fit(v),
}
contest = pd.DataFrame().rename_axis("order of the C-vine")
for label, rival in rivals.items():
    vuong, clarke = tc.copulas.vuong(rival, d_vine), tc.copulas.clarke(rival, d_vine)
    contest.loc[label, ["Vuong", "Vuong p"]] = vuong.statistic, vuong.pvalue
    contest.loc[label, ["Clarke", "Clarke p"]] = clarke.statistic, clarke.pvalue
table(contest, p_value, {"Vuong": ".2f", "Clarke": ",.0f"})

# %% [markdown]
# The D-vine is ahead each time, though not always significantly. The order of the paper's equation 1 comes within 5%
# of both printed statistics. It is the best of three tries and does not give table 3, so it remains a suspicion.
#
# ### Step 5: from the vine to a VaR
#
# To forecast tomorrow, the paper draws 1,000 vectors of uniforms from the C-vine. Each uniform becomes an innovation
# through its index's quantile function, and a return through {eq}`mena-garch`. The VaR at level $q$ is the $q$ quantile
# of the equally weighted portfolio's loss. We invert the GPD margins of the paper's section 3.3; its appendix inverts
# the skewed t instead. Here is the forecast for the day after the sample.


# %% tags=["simulation"]
def simulated_var(draws):
    simple = []
    for column, fit in zip(draws.T, fits.values(), strict=True):
        z = tails.fit(fit.residuals).ppf(column)
        simple.append(np.expm1((fit.next_mean + fit.next_volatility * z) / 100))
    loss = -np.mean(simple, axis=0)
    return pd.Series(np.quantile(loss, mena.LEVELS), map(percent, mena.LEVELS))


table(simulated_var(c_vine.sample(1000, seed=1)).rename("VaR"), ".2%")

# %% [markdown]
# ### Step 6: the exceptions (table 6)
#
# The backtest repeats these steps on a moving window of 1,000 days. An exception is a day whose loss exceeds its VaR;
# the code calls it a hit. The violation ratio is the number of exceptions over the number expected. Kupiec's test asks
# whether that ratio is 1, and Christoffersen's test of independence asks whether one exception makes another more
# likely the next day ({doc}`../methods/backtesting`). Each rejects at 5% when its statistic exceeds 3.84.
#
# The benchmarks are an exponentially weighted moving average (EWMA), historical simulation (HS) and a GARCH model. The
# paper says that they assume independence, but not how it applies them to six indices, so we fit them to the
# portfolio's return. Nor does it define the GARCH model, which its section 3.3 calls "GARCH-EVT-VaR" and its results
# call GARCH. We take a normal GARCH(1,1) here, and try one with GPD tails in the section "Out of sample".
#
# We re-estimate the margins daily and the vine every 50 days, and select its families every 250. With only 1,000 draws
# the vine's VaR moves with the seed, and a number whose mark could move with it is not comparable.


# %%
def backtest(sample, order):
    copula = tc.copulas.Vine("c", order, families)
    refit = tc.Refit(margins=1, copula=50, structure=250)
    models = {
        "ewma": tc.preset("ewma"),
        "hs": tc.preset("historical"),
        # The paper has no fallback for a fit that goes wrong, so ours are turned off.
        "garch": tc.PortfolioModel(tc.margins.Garch(dist="normal"), checked=False),
        "garch_evt_c_vine": tc.CopulaModel(margin, tails, copula, refit, checked=False),
    }
    settings = {"window": 1000, "draws": 1000, "levels": mena.LEVELS, "jobs": 2}
    return {key: tc.roll(model, sample, **settings) for key, model in models.items()}


stated_runs, filled_runs = backtest(stated, labelled), backtest(filled, mena.ORDER)
seed_to_seed = mena.simulation_error(filled)
mena.table_6(paper, stated_runs, {causes.filled_holidays: filled_runs}, seed_to_seed)

# %% [markdown]
# Almost none of the test statistics agree, and the ticks beside a dagger show only that the paper agrees with itself.
# One obstacle is the length $n$ of the printed backtest, which we can infer. A ratio is a whole number of exceptions
# divided by $n(1 - q)$, so each ratio rules out most lengths.

# %%
lengths = mena.backtest_lengths(paper)
days = len(filled_runs["ewma"].loss)
with panels(height=2.4) as (figure, (ax,)):
    ax.vlines(lengths.index, 0, lengths, linewidth=0.8)
    ax.axvline(days, color=HIT, linestyle="--", label="left by a window of 1,000 days")
    ax.set(xlabel="days in the backtest", ylabel="printed ratios that fit")
    ax.legend(loc="upper left")
show(figure, "How many of the 12 printed ratios each length of backtest could give.")

# %% [markdown]
# A length of {glue:text}`printed_days` days fits {glue:text}`ratios_fit` of the 12 ratios, and no other fits more than
# {glue:text}`ratios_next`. (The twelfth is the vine's ratio at 90%, which also disagrees with its own Kupiec
# statistic.) The stated window leaves only {glue:text}`days`. So the paper's window was shorter or its sample longer
# than stated. That does not explain the table, however. A window of {glue:text}`short` days gives the printed length,
# and still not the printed counts, even for the two methods that estimate nothing:

# %%
short = len(filled) - int(lengths.idxmax())
counts = {}
for key, name in {"ewma": "ewma", "hs": "historical"}.items():
    run = tc.roll(tc.preset(name), filled, window=short, levels=mena.LEVELS)
    for level in mena.LEVELS:
        ratio = paper[6].number((key, f"q{100 * level:.0f}", "violation_ratio"))
        printed = round(ratio * len(run.loss) * (1 - level))
        counts[key.upper(), percent(level)] = run.hits(level).sum(), printed
counts = pd.DataFrame(counts, index=["our exceptions", "implied by the paper"])
table(counts)

# %% [markdown]
# In a search that this page does not repeat, we ran these two methods with eight calendars, four ways of weighting the
# indices, windows from 100 to 1,000 days and every possible last day. Many of those come close and none gives the
# printed counts, so we do not know what the authors computed. Our own backtest on the filled data can still judge their
# claims, by their own tests.

# %%
labels = {"ewma": "EWMA", "hs": "HS", "garch": "GARCH", "garch_evt_c_vine": "C-vine"}
# The paper's p-values are the chi-squared ones.
theirs = {labels[key]: run.tests(exact=False) for key, run in filled_runs.items()}
theirs = pd.concat(theirs, names=["model"]).reset_index()
theirs = theirs.assign(level=theirs["level"].map(percent)).set_index(["model", "level"])
headings = {"violation_ratio": "violation ratio", "kupiec_p": "Kupiec p"}
headings |= {"independence_p": "independence p"}
table(
    theirs[list(headings)].rename(columns=headings), p_value, {"violation ratio": ".2f"}
)

# %% [markdown]
# Kupiec's test rejects each benchmark at one level or more, and never the vine, whose ratios all lie in the range of
# 0.8 to 1.2 that the paper calls accurate. That supports the paper's main conclusion, though only narrowly against HS,
# which passes Kupiec's test at every level in the printed table.
#
# The paper also requires independence, and finds it for the vine at every level. In our backtest the vine's exceptions
# cluster at 90% and 95%, so it passes both tests only at 99%, as GARCH does only at 95%. On the stated data, in table
# 6, the clustering is weaker, so some of it comes with Dubai's index or the filled prices.
#
# ### Numbers in the text
#
# One number in the paper's text differs from ours, the fall of the S&P 500 in 2008. We could not find out why.

# %%
mena.text(paper, stated, {causes.dubai: returns[["DFM"]]})

# %% [markdown]
# ## What trading hours do to dependence
#
# From here on we use Dubai's index and carry the last close, so that every price is one that was quoted. The Gulf
# markets close before New York opens, so they meet its news a day later, or after their own weekend. A copula of
# same-day returns misses that. Here is each index's rank correlation (Spearman's) with the S&P 500, with the days
# matched in four ways.

# %%
hours = mena.dependence_by_clock(returns, "SP500")
table(hours, "z.2f")

# %% [markdown]
# Keeping only Monday to Wednesday, when all six trade, changes little. But Dubai follows *yesterday's* New York much
# more closely than today's, and over a week the Gulf's correlations are three or four times the daily ones. Casablanca
# too follows yesterday's New York a little, but it and Tunis stay below 0.1 by every measure, far from the printed
# link. Daily closes overstate this portfolio's diversification for anyone who holds it for longer than a day, as
# {ref}`the last exercise <mena-root-time>` shows.
#
# ## Out of sample
#
# Our own version of the model is the preset `cvine-evt`. It imposes stationarity, picks each threshold by a stated
# mean-excess rule, selects the vine's order from each window, and takes 5,000 draws. We compare it with EWMA,
# historical simulation and three stronger benchmarks: a GJR-GARCH with GPD tails (`garch-evt`), filtered historical
# simulation (`fhs`) and a GARCH with t innovations (`garch`). All five model only the portfolio's return. Our sources
# end in 2014, so we forecast the same days as in step 6, and there are no later years to test.

# %%
presets = ["cvine-evt", "garch-evt", "fhs", "garch", "ewma", "historical"]
runs = {
    name: tc.roll(tc.preset(name), returns, levels=mena.LEVELS, jobs=2)
    for name in presets
}
ours = tests_table(runs).set_index(["model", "level"])
rejects = ours.filter(regex="_p$") < 0.05

# %% [markdown]
# The table gives the p-values of all eight tests of {doc}`../methods/backtesting`. After Kupiec's come the tests of
# independence (IND) and conditional coverage (CC), the dynamic quantile test (DQ), and two tests of the gaps between
# exceptions (max gap and Weibull). The last two test the expected shortfall: Acerbi and Szekely's (AS), and that of the
# exceedance residuals (ER). At the three levels, a correct model would have 160, 80 and 16 exceptions on average.

# %% tags=["hide-input"]
test_names = {
    "hits": "exceptions",
    "kupiec_p": "Kupiec",
    "independence_p": "IND",
    "conditional_coverage_p": "CC",
    "dynamic_quantile_p": "DQ",
    "max_to_median_p": "max gap",
    "weibull_duration_p": "Weibull",
    "acerbi_szekely_p": "AS",
    "exceedance_residuals_p": "ER",
}
summary = ours[list(test_names)].rename(columns=test_names)
table(summary.rename(index=percent, level="level"), p_value, {"exceptions": "d"})

# %%
show(
    plots.losses_and_var({name: runs[name] for name in ("cvine-evt", "historical")}),
    "Daily losses against the 99% VaR, out of sample.",
)

# %% [markdown]
# Kupiec's test accepts our vine's counts at all three levels, and at 99% no test rejects it: it has
# {glue:text}`hits_99` exceptions where {glue:text}`expected_99` are expected. At 90% the vine fails. Its exceptions
# cluster, as every model's do, and the independence, conditional coverage and dynamic quantile tests reject it. At 95%
# its independence test has a p-value of {glue:text}`independence_95`, and the dynamic quantile test is as doubtful,
# whereas `garch-evt` and `fhs` pass every test there with a far simpler model. We suspect that the clusters come from
# the trading hours, since no model here uses one index to forecast another.
#
# The model confidence set ranks the 99% forecasts by their quantile scores, and keeps those that cannot be told from
# the best at the 10% level.

# %%
confidence_set_table(runs, 0.99)

# %% [markdown]
# The vine has the best score, and beats historical simulation. But it cannot be told from EWMA, nor from the three
# GARCH models of the portfolio. So the evidence does not show that modelling the dependence is what improves on the
# paper's benchmarks; a heavy-tailed model of the portfolio alone does about as well.
#
# ## Verdict

# %% tags=["remove-input"]
paper.verdict()

# %% [markdown]
# These are the verdicts on the paper's printed numbers.

# %% tags=["remove-input"]
paper.summary()

# %% [markdown]
# These causes account for the numbers that are explained. Most of those that still differ are in tables 3 and 6, and
# among the standard errors of table C1.

# %% tags=["remove-input"]
paper.cause_table()

# %% tags=["remove-cell"]
card, longest = paper.scorecard(), lengths.nlargest(2)
scores = pd.DataFrame({name: run.scores(0.99) for name, run in runs.items()})
included = tc.backtests.model_confidence_set(scores, level=0.99)["included"]
sums = {
    row: sum(paper["c1"].number(("garch", row, name)) for name in ("alpha1", "beta1"))
    for row in ("tasi", "adi")
}
lands = pd.DataFrame(
    [
        (cell[2] == "family", bool(trials[causes.reversed_rows].lands))
        for cell, trials in paper[4].trials.items()
    ],
    columns=["family", "lands"],
).groupby("family")["lands"]
vine_tests, by_model = ours.loc["cvine-evt"], theirs.groupby("model")
printed_tau = mena.printed_edges(paper, 3).loc["c_2_3_given_1", "tau"]
quote(
    dates=len(dates),
    returns=len(returns),
    tasi_zeros=f"{(returns['TASI'] == 0).mean():.0%}",
    tau_us_morocco=f"{tau.loc['SP500', 'MASI']:z.2f}",
    printed_tau=f"{printed_tau:.2f}",
    tasi_sum=f"{sums['tasi']:.2f}",
    adi_sum=f"{sums['adi']:.2f}",
    parameters_4=int(lands.size()[False]),
    families_4=int(lands.sum()[True]),
    days=days,
    short=short,
    printed_days=int(longest.index[0]),
    ratios_fit=int(longest.iloc[0]),
    ratios_next=int(longest.iloc[1]),
    hits_99=int(vine_tests.loc[0.99, "hits"]),
    expected_99=f"{vine_tests.loc[0.99, 'expected']:.0f}",
    independence_95=f"{vine_tests.loc[0.95, 'independence_p']:.2f}",
)


def near(ours, printed, share):
    return np.allclose(ours, printed, rtol=share, atol=0)


def share_agreeing(rows):
    return rows["verdict"].isin(["matched", "explained"]).mean()


checked = card[(card["basis"] == "data") & (card["verdict"] != "not comparable")]
garch_cells = checked.query("table == 'c1' and panel == 'garch'")
differing = card[card["verdict"] == "differs"]
printed_bb1 = shown.iloc[-1]
gap_4 = gaps[4, "upwards"]
gulf, vine_theirs = ["TASI", "DFM"], theirs.loc["C-vine"]
paper.confirm(
    dubai_has_the_mean=near(which.iloc[1, 0], which.iloc[2, 0], 0.005),
    dubai_fell_72=round(which.iloc[1, 2]) == 72 != round(which.iloc[0, 2]),
    extremes_agree=all(
        near(extremes[name, "filled"][:2], extremes[name, "printed"][:2], 2e-5)
        for name in gulf
    ),
    five_need_twenty_lags=near(lags.iloc[1, 1:], lags.iloc[2, 1:], 0.03),
    paris_needs_five=near(lags.iloc[0, 0], lags.iloc[2, 0], 0.01),
    one_moment_differs=list(differing.query("table == '1'")["row"]) == ["sp500"],
    one_fall_differs=list(differing.query("table == 'text'")["row"]) == ["sp500"],
    one_day_mends_it=(shape.iloc[:, 1] - shape["printed"]).abs().max() < 5e-5,
    margins_reproduce=share_agreeing(garch_cells.query("kind == 'parameter'")) > 0.9,
    plain_errors_help=paper.causes()
    .query("cause == 'cvine_mena.plain_sandwich'")
    .eval("explains > of_which_matched")
    .all(),
    gulf_reverses=(estimates.loc["ar1", gulf] < 0).all(),
    gulf_is_explosive=(estimates.loc["persistence", gulf] > 1).all(),
    riyadh_on_its_bound=estimates.loc["nu", "TASI"] < 2.051,
    four_are_autocorrelated=[
        tc.diagnostics.ljung_box(fit.residuals, 5).pvalue < 0.05
        for fit in fits.values()
    ]
    == [False, False, True, True, True, True],
    second_fit_is_close=near(*normality.to_numpy(), 0.05),
    no_us_morocco_link=abs(tau.loc["SP500", "MASI"]) < 0.005,
    nor_given_paris=abs(stated_c.edges.loc["MASI, SP500 | CAC40", "tau"]) < 0.03,
    us_france_tau=round(tau.loc["SP500", "CAC40"], 2) == 0.41,
    gulf_tau=round(tau.loc["TASI", "DFM"], 2) == 0.17,
    gulf_is_second=list(pairs.index[:2]) == ["CAC40, SP500", "TASI, DFM"],
    table_1_order_wins=gap_4.index[0] == ", ".join(v),
    by_a_factor_of_five=4.5 < gaps[4, "downwards"].iloc[0] / gap_4.iloc[0] < 5.5,
    table_3_has_no_order=min(gaps[key].iloc[0] for key in gaps if key[0] == 3)
    > 4 * gap_4.iloc[0],
    table_4_parameters_land=lands.all()[False],
    eleventh_is_the_gulf=backwards.index[10] == "TASI, DFM",
    paris_gives_the_bb1=near(pairs.iloc[0], printed_bb1, 0.05)
    and pairs["δ"].iloc[1] < 1.3,
    aic_prefers_t=backwards["family"].iloc[-1] == "student",
    d_vine_is_ahead=(contest["Vuong"] < 0).all()
    and (contest["Clarke"] < len(v) / 2).all(),
    not_always_significantly=(contest[["Vuong p", "Clarke p"]] > 0.05).any(axis=None),
    equation_1_is_close=near(
        contest.loc["its equation 1", ["Vuong", "Clarke"]],
        [
            paper[5].number(("all", "c_vine_vs_d_vine", key))
            for key in ("vuong", "clarke")
        ],
        0.05,
    ),
    statistics_differ=share_agreeing(
        checked[checked["column"].isin(["lr_uc", "lr_ind"])]
    )
    < 0.2,
    lengths=(days, longest.index[0]) == (1600, 2241),
    short_window_fails=(counts.iloc[0] != counts.iloc[1]).sum() >= 5,
    kupiec_rejects_only_benchmarks=(by_model["kupiec_p"].min() < 0.05).to_dict()
    == {"EWMA": True, "HS": True, "GARCH": True, "C-vine": False},
    vine_ratios_are_accurate=vine_theirs["violation_ratio"].between(0.8, 1.2).all(),
    hs_fails_narrowly=by_model["kupiec_p"].min()["HS"] > 0.01,
    printed_hs_passes=all(
        paper[6].number(("hs", row, "lr_uc")) < 3.84 for row in ("q90", "q95", "q99")
    ),
    two_pass_both_tests=list(
        theirs.query("kupiec_p > 0.05 and independence_p > 0.05").index
    )
    == [("GARCH", "95%"), ("C-vine", "99%")],
    vine_clusters=list(vine_theirs["independence_p"] < 0.05) == [True, True, False],
    less_on_the_stated_data=(
        stated_runs["garch_evt_c_vine"].tests()["independence"].iloc[:2].to_numpy()
        < vine_theirs["independence"].iloc[:2].to_numpy()
    ).all(),
    casablanca_follows_a_little=hours.loc["MASI"].iloc[2] > 0.05,
    closed_days_matter_little=(hours.iloc[:, 1] - hours.iloc[:, 0]).abs().max() < 0.04,
    dubai_follows_yesterday=hours.loc["DFM"].iloc[2] > 2 * hours.loc["DFM"].iloc[0],
    weekly_is_stronger=(hours["weekly"] / hours["same day"])[gulf]
    .between(2.8, 4.7)
    .all(),
    north_africa_is_apart=hours.loc[["MASI", "TUNINDEX"]].abs().max(axis=None) < 0.1,
    counts_are_right=(vine_tests["kupiec_p"] > 0.05).all(),
    nothing_rejects_at_99=not rejects.loc["cvine-evt", 0.99].any(),
    three_reject_at_90=rejects.loc["cvine-evt", 0.90].iloc[1:4].all(),
    all_cluster_at_90=rejects.xs(0.90, level="level")["independence_p"].all(),
    simpler_pass_at_95=not rejects.loc[[("garch-evt", 0.95), ("fhs", 0.95)]].any(
        axis=None
    ),
    heavy_tails_pass_kupiec=not rejects.loc[presets[1:4], "kupiec_p"].any(),
    beats_the_simplest=list(included.index[~included]) == ["historical"],
    scores_best=scores.mean().idxmin() == "cvine-evt",
    where_they_differ=differing["table"].isin(["3", "6", "c1"]).mean() > 0.7,
)

# %% [markdown]
# ## Exercises
#
# ```{exercise} What the filling rule does to returns
# :label: mena-filling
#
# A market trades on Wednesday and Thursday, and is closed on Friday. Thursday's log return is a small number $r$. Use
# {eq}`mena-fill` to find Friday's return. What does that do to the coefficient $c_1$ in {eq}`mena-garch`? Check your
# answer on Dubai's Fridays in the filled data, `filled["DFM"]`.
# ```
#
# ```{solution-start} mena-filling
# :class: dropdown
# ```
#
# Let Thursday's close be $P$, so that Wednesday's is $P e^{-r}$. Friday's price is $P (1 + e^{-r}) / 2$, and its log
# return is $\log\bigl((1 + e^{-r}) / 2\bigr) \approx -r/2$. We regress Friday's return on Thursday's.

# %%
friday = filled.index.day_of_week == 4
slope = np.polyfit(filled["DFM"].shift()[friday], filled["DFM"][friday], 1)[0]
paper.confirm(half_is_taken_back=abs(slope + 0.5) < 0.05)
print(f"slope: {slope:.2f}")

# %% [markdown]
# The slope is close to $-1/2$. One day in five therefore reverses half of the day before, which pulls $c_1$ down. That
# predictability belongs to the filled prices, and no investor could have traded on it.
#
# ```{solution-end}
# ```
#
# ```{exercise} How many trees are needed?
# :label: mena-trees
#
# A vine is *truncated* after $k$ trees if all its later edges are independent. Fit D-vines of t copulas to `v`, with
# the order left to `Vine`, and set its argument `truncate` to one, two and five trees. What share of the log-likelihood
# does the first tree hold, and which vine has the lowest Bayesian information criterion (BIC)?
# ```
#
# ```{solution-start} mena-trees
# :class: dropdown
# ```

# %%
truncated = pd.DataFrame().rename_axis("trees")
for trees in (1, 2, 5):
    fit = tc.copulas.Vine("d", families=["student"], truncate=trees).fit(v)
    truncated.loc[trees, ["log-likelihood", "BIC"]] = fit.loglik, fit.bic
paper.confirm(
    first_tree_holds_most=truncated.iloc[0, 0] > 0.95 * truncated.iloc[2, 0],
    one_tree_is_enough=truncated["BIC"].idxmin() == 1,
)
table(truncated, ",.0f")

# %% [markdown]
# The first tree holds more than 95% of the log-likelihood, because it contains both strong pairs. The later trees add
# less than the penalty for their parameters, so BIC prefers one tree. A C-vine could not stop so early. All the edges
# of its first tree share one index and the two strong pairs share none, so it needs a second tree to hold them both.
#
# ```{solution-end}
# ```
#
# ```{exercise} What does the copula add?
# :label: mena-independent
#
# Repeat step 5 with 50,000 draws from the C-vine, and then with independent uniforms. Which VaR is larger, and why?
# ```
#
# ```{solution-start} mena-independent
# :class: dropdown
# ```

# %%
independent = np.random.default_rng(1).random((50_000, 6))
both = pd.DataFrame(
    {
        "C-vine": simulated_var(c_vine.sample(50_000, seed=1)),
        "independent": simulated_var(independent),
    }
)
paper.confirm(dependence_adds_risk=(both["C-vine"] > both["independent"]).all())
table(both, ".2%")

# %% [markdown]
# The vine's VaR is larger at every level, because indices that fall together diversify less. (It differs from the VaR
# of step 5 by the simulation error of 1,000 draws.) The paper describes its benchmarks as assuming independence. Ours
# do not: they are fitted to the portfolio's return, which already contains the dependence between its parts. That is
# why they can compete with the vine.
#
# ```{solution-end}
# ```
#
# ```{exercise} The square root of time
# :label: mena-root-time
#
# If daily returns were uncorrelated, the variance of a five-day return would be five times that of one day. Measure
# that ratio in `returns`, for the mean of the six indices and for the S&P 500 alone. What follows for a weekly VaR
# that is computed as $\sqrt 5$ times the daily one?
# ```
#
# ```{solution-start} mena-root-time
# :class: dropdown
# ```

# %%
daily = returns[["SP500"]].assign(portfolio=returns.mean(axis=1))
ratio = daily.rolling(5).sum().var() / daily.var()
paper.confirm(only_the_portfolio_lags=ratio["SP500"] < 5 < ratio["portfolio"])
table(ratio.rename("variance of five days over one"), ".1f")

# %% [markdown]
# The portfolio's ratio is above five, mostly because its markets react to the same news on different days, which makes
# its return positively autocorrelated. Scaling by $\sqrt 5$ therefore understates its weekly risk. The S&P 500's ratio
# is below five, since in these years its moves tended to be partly reversed.
#
# ```{solution-end}
# ```
