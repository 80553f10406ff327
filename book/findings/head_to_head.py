# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Head to head
#
# Each of the five papers tests its own model on its own data, so none of them says which model is best. Here our
# versions of all five forecast the same days of six equally weighted portfolios, out of sample. Beside them run six
# baselines, which see only the portfolio's own return. {doc}`../methods/pipeline` describes every model, and
# {doc}`../methods/backtesting` every score and test.
#
# Six portfolios at one day are too few to tell a model that is no better from one whose gain we cannot see. So read
# this chapter as a contest on the papers' own markets. {doc}`large_study` repeats it on over a hundred portfolios, at
# one day and at ten, and ends with our advice on which model to use.
#
# ## What we find
#
# - **Here, none of them is clearly better than a simple baseline.** By our main score, which judges
#   Value-at-Risk (VaR) and expected shortfall (ES) together, no paper's model is significantly better than filtered
#   historical simulation, `fhs`, on any portfolio. By the scores of VaR alone there are {glue:text}`wins` such wins in
#   {glue:text}`contests` comparisons.
# - **Volatility is what matters.** Plain historical simulation, which ignores it, is far behind everywhere.
# - **The two Bayesian models cost the most**, and on average score no better.
# - **The simple models are also the best calibrated.** `fhs` and its variant with extreme-value tails are rejected
#   little more often than a true model would be. Our versions of the papers' models are rejected about twice as often
#   as those two, or more.
# - **An average of four models does slightly best** on the days that played no part in choosing it, though its ES may
#   be too low on some portfolios.

# %% tags=["remove-cell"]
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.tables import table
from tailcast.study import design, tables

# %% [markdown]
# ## The study
#
# Each day is forecast from the 1,000 before it, from 2007 or as soon as the data allow. The command
# `make study PARTS="head_to_head variants"` reruns it, and stores the summaries that this page reads in `data/study/`.

# %% tags=["remove-input"]
study = tables.stored("head_to_head")
whole, later, crisis = (
    study[study["period"] == name] for name in ("all", "from 2012", "crisis")
)
made = tables.settings("head_to_head")
print(
    "tailcast {tailcast}, source {source}; {draws:,} draws, seed {seed}".format(**made)
)
table(whole.groupby("panel", sort=False)[["first", "last", "days"]].first())

# %% [markdown]
# ## Which forecasts are best?
#
# Our main score is FZ0, which judges the 97.5% VaR and ES together. Each cell is a model's mean score less that of
# `fhs`, times 100, so a negative number is better than `fhs`. A star marks a gap that the Diebold-Mariano test finds
# significant at 5%. Brackets mark a model outside the 90% model confidence set, the models that cannot be told from the
# best. A model with a good mean score can be outside it, if a similar model beats it steadily.

# %% tags=["remove-input"]
tables.score_table(whole)

# %% [markdown]
# Apart from `historical`, most gaps are small beside the noise. Three of the papers' models gain most on the indices of
# the Middle East and North Africa (MENA), and four lose significantly on the UK banks.
#
# The quantile score judges a VaR alone. The next table has its mean over the six portfolios at two levels, and the mean
# Basel II capital, all relative to `fhs`. "In set" counts the portfolios on which a model is in the confidence set. The
# last column is the computing time for one day's forecast, with the version of the source that is named above. It
# serves to compare the models; {doc}`../reference/performance` has the package's present speed.

# %% tags=["remove-input"]
formats = {"CPU ms a day": ".1f"}
table(tables.accounts(whole), "+z.1%", formats)

# %% tags=["remove-cell"]
alone = whole[whole["model"].isin(design.PAPERS) & (whole["level"] != 0.975)]
wins = alone.query("dm < 0 and dm_p < 0.05")
quote(
    contests=len(alone),
    wins=len(wins),
    defeats=len(alone.query("dm > 0 and dm_p < 0.05")),
)
assert set(wins[["model", "panel", "level"]].itertuples(index=False, name=None)) == {
    ("ms-gjr-copula-evt", "MENA indices", 0.99),
    ("dcc-copula", "shilling rates", 0.95),
}
gaps = tables.gaps(whole).loc[list(design.PAPERS)]
assert (gaps.idxmin(axis=1) == "MENA indices").sum() == 3
assert (tables.wide(whole, "dm").loc[gaps.index, "UK banks"] > 1.96).sum() == 4
bayesian = tables.accounts(whole)["CPU ms a day"].nlargest(2).index
assert set(bayesian) == {"bayes-vine-evt", "ms-gjr-copula-evt"}
assert (gaps.loc[bayesian].mean(axis=1) > 0).all()
assert (tables.gaps(whole).idxmax() == "historical").all()

# %% [markdown]
# By these scores the papers' models beat `fhs` significantly in {glue:text}`wins` of {glue:text}`contests` comparisons,
# and lose to it in {glue:text}`defeats`. The two-regime model wins at 99% on the MENA indices, and the model with
# dynamic correlation wins at 95% on the shilling rates. Between equally good models, chance alone would give about
# one win in forty.
#
# ## Which are well calibrated?
#
# A score ranks models, and a test asks whether a model is right. Each test below is run 18 times for each model, on six
# portfolios at three levels, and the table counts its rejections at 5%. The p-values are exact or simulated, so a true
# model would show about one in each column, and about seven in all. The tests share their days, so its total could well
# be a few more. DQ is the dynamic quantile test, and the next two columns are the tests of the waits between
# exceptions.

# %% tags=["remove-input"]
rejections = tables.all_rejections(whole)
fallbacks = tables.wide(whole, "fallback_days").loc[list(design.PAPERS)]
elsewhere = fallbacks.drop(columns="euro rates").sum(axis=1).max()
days = tables.wide(whole, "days").loc["fhs"].drop("euro rates").sum()
quote(fallbacks=f"{elsewhere / days:.1%}")
assert (fallbacks["euro rates"] > 900).all()
assert not tables.wide(whole, "fallback_days").loc["fhs"].any()
assert set(rejections.index[:2]) == {"fhs", "garch-evt"}
simple = rejections.loc[["fhs", "garch-evt"], "total"]
assert simple.between(8, 12).all() and rejections.loc["ewma", "ES, residuals"] == 18
assert rejections.loc[list(design.PAPERS), "total"].min() > 1.9 * simple.mean()
assert rejections.loc[list(design.PAPERS), "total"].idxmax() == "dcc-copula"
table(rejections)

# %% [markdown]
# Our versions of the papers' models all fail more tests than `fhs`, and `dcc-copula` fails the most of them. The normal
# distribution of `ewma` makes its tail too thin, which its scores hide and these tests do not.
#
# A margin that cannot describe its window gives way to a {doc}`fallback <../reference/fallbacks>`, and those forecasts
# are scored like any other. On the euro rates the papers' models take one on a thousand days or more, about as long as
# the Swiss franc's jump of January 2015 stays in the window. Over the other five portfolios together, none takes one on
# more than {glue:text}`fallbacks` of the days, and `fhs` never needs one.
#
# Here are the exceptions at 99% from September 2008 to March 2009, where about 1.5 are expected. The MENA forecasts
# begin in November.

# %% tags=["remove-input"]
table(tables.wide(crisis, "hits", 0.99))

# %% [markdown]
# ## What earns its cost?
#
# To see which parts of a model matter, we start from a base and change one part at a time. The base has GJR margins
# with t innovations, generalised Pareto (GPD) tails and a t copula, and is re-estimated every 100 days. The scores are
# FZ0 scores as above, but against the base.

# %% tags=["remove-input"]
variants = tables.stored("variants")
cost = tables.wide(variants, "cpu_ms_a_day").mean(axis=1)
quote(
    posterior_cost=f"{cost['parameters: posterior'] / cost['base']:.0f}",
    daily_cost=f"{cost['parameters: daily refit'] / cost['base']:.0f}",
)
tables.score_table(variants, "base", ranked=False)

# %% [markdown]
# - **Leverage** gains the most. It helps all four portfolios of shares, though none significantly, and it is free.
# - **Daily refits** help on all six, for {glue:text}`daily_cost` times the base's cost.
# - **DCC** helps significantly on three. Its rival here keeps its correlations for 100 days;
#   {doc}`../papers/dcc_europe` refits them every 25, and finds no significant gain in the VaR of banks.
# - **The GPD tails and the ARMA mean** change little. So does the copula's family, among these three. Gumbel and Frank,
#   which fail in that chapter, were not tried.
# - **The posterior** costs {glue:text}`posterior_cost` times as much, and is significantly worse on two.
#
# ## The ensemble
#
# We chose the default model on the days before 2012 alone. The candidates were the six baselines, `evt-t-copula` and
# `dcc-copula`; the other three are too slow for a default. We tried the mean and the median of every three or four that
# include a copula model, and took the lowest mean FZ0 score over the portfolios.

# %% tags=["remove-input"]
selection = tables.stored("selection").set_index(["members", "rule"])
print(f"The best three of {len(selection)} combinations:")
table(
    100 * selection[["mean"]].head(3).rename(columns={"mean": "score less fhs"}), "+.2f"
)

# %% [markdown]
# The first two are as good as tied. This table is the record of the choice, which used Investing.com's series for
# the Tunisian index. With the series that {doc}`we prefer <../reference/data>`, those two change places. The winner's
# lead over `fhs` is flattered by the search, too. The fair test is the days from 2012 on, which had no say in the
# choice.

# %% tags=["remove-input"]
show(tables.chart(later), "All twelve models, on the days from 2012 on.")
tables.score_table(later)

# %% [markdown]
# The ensemble has the lowest mean score, and is in the confidence set on all six portfolios. It is ahead of `fhs` on
# {glue:text}`ahead` of them, but significantly only on the euro rates. So do not expect it to be much
# better on any one portfolio. Here are its tests on the same days:

# %% tags=["remove-input"]
later_rejections = tables.all_rejections(later)
assert later_rejections.loc["ensemble"].iloc[:6].sum() == 1
assert later_rejections.loc[["ensemble", "fhs"], "total"].max() <= 7
assert (
    later_rejections["ES, residuals"]["ensemble"]
    > later_rejections["ES, residuals"]["fhs"]
)
quote(es_rejections=int(later_rejections.loc["ensemble", "ES, residuals"]))
table(later_rejections)

# %% [markdown]
# The ensemble and `fhs` are each rejected about as often as a true model would be, and only one of the 108 tests of the
# ensemble's VaR rejects it. But the test of the exceedance residuals rejects its ES in {glue:text}`es_rejections` of 18
# cases, which is more often than that of `fhs`. One of its four members is `ewma`, whose ES is far too low.
#
# In {doc}`the large study <large_study>` this ensemble met {glue:text}`challengers` challengers, under a rule that was
# fixed in advance. Each scored better on the days before 2012, but none by enough to rule out luck, so it is still the
# default.

# %% tags=["remove-cell"]
quote(ahead=int((tables.gaps(later).loc["ensemble"] < 0).sum()))
challengers = tables.stored("choice").query("candidate != 'old ensemble'")
quote(challengers=len(challengers))
assert (challengers["gap"] < 0).all() and (challengers["high"] > 0).all()
# The prose above must fail with the numbers, if the study is rerun and says otherwise.
assert tables.gaps(later).mean(axis=1).idxmin() == "ensemble"
assert (tables.wide(later, "mcs_p").loc["ensemble"] > 0.1).all()
assert (tables.wide(whole, "mcs_p").loc["fhs"] > 0.1).all()
assert not (tables.wide(whole, "dm") < -1.96).any(axis=None)
assert (tables.gaps(variants, "base").loc["parameters: daily refit"] < 0).all()
assert (tables.wide(variants, "dm").loc["copula: DCC"] < -1.96).sum() == 3
assert (tables.wide(variants, "dm").loc["parameters: posterior"] > 1.96).sum() == 2
assert list(tables.wide(later, "dm_p").loc["ensemble"] < 0.05) == [False] * 5 + [True]

# %% [markdown]
# ## Extend it
#
# This small panel runs live. Change the currencies, or add a model of your own.

# %%
import tailcast as tc
from tailcast.reporting.runs import confidence_set_table

returns = tc.datasets.load("ecb_rates", assets=["USD", "SEK", "AUD"]).loc[:"2020"]
models = {name: tc.preset(name) for name in ("ensemble", "dcc-copula", "fhs", "ewma")}
models["mine"] = tc.CopulaModel(
    tc.margins.Garch(dist="skew-t"), None, tc.copulas.Gaussian()
)
runs = {
    name: tc.roll(model, returns, levels=0.975, days=500)
    for name, model in models.items()
}
confidence_set_table(runs, 0.975, "fz0", pairwise=True)
