# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own portfolio
#
# It is the evening of Friday, 28 December 2018, at the end of a bad quarter for shares and oil. You look after an
# account of about a million dollars, and you have been asked three questions. How much could it lose on Monday? Why
# should anyone believe that number? And is the Value-at-Risk (VaR) that the firm's own system reports any good?
#
# There is a command for each question:
#
# ```console
# tailcast forecast prices.csv --holdings positions.csv
# tailcast backtest prices.csv --holdings positions.csv
# tailcast evaluate system.csv
# ```
#
# This chapter runs them, and shows how to read what they print. The account and the firm are invented, but the prices
# are real. To follow with your own files, type what stands after each `$` into a terminal.
# {doc}`../reference/command_line` lists every option.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the imports and the set-up"}
import contextlib
import io
import json
import re
import shlex
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500, wti
from scipy import stats

import tailcast as tc
from tailcast.cli import main
from tailcast.reporting import plots
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.style import HIT, MUTED, panels
from tailcast.reporting.tables import table

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)


def run(command):
    """The exit status, standard output and standard error of a command."""
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.chdir(folder),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        status = main(shlex.split(command))
    return status, out.getvalue(), err.getvalue()


def tailcast(command, *, messages=False, status=0):
    """Show a command and its results; with `messages`, its standard error too."""
    found, out, err = run(command)
    assert found == status, err
    lines = ["$ tailcast"]
    for part in re.split(" (?=--)", command):
        if len(lines[-1] + part) > 76:
            lines.append("   ")
        lines[-1] += f" {part}"
    print(" \\\n".join(lines), end="\n\n")
    print(err * bool(messages or status) + out, end="")
    return " ".join((err + out).split())


# %% [markdown]
# ## The two files
#
# The first file holds daily prices, with a column for each asset. Ours are the S&P 500, the NASDAQ Composite and West
# Texas crude oil, which come with the package `arch`. We pretend that each can be bought as a fund at that price. The
# oil market and the stock exchanges keep different holidays, so a few cells are blank.

# %%
closes = {
    "SPX": sp500.load()["Adj Close"],
    "COMP": nasdaq.load()["Adj Close"],
    "OIL": wti.load()["DCOILWTICO"],
}
market = pd.DataFrame(closes).loc["2005":"2018-12-28"].dropna(how="all").round(2)
market.to_csv(folder / "prices.csv")
print(market.tail(4).to_csv())

# %% tags=["hide-input"]
recent = market.loc["2018":].ffill()
show(
    plots.lines(100 * recent / recent.iloc[0], "price, with 2 January at 100"),
    "The three prices in 2018. All of them fell in the last quarter.",
)
assert (recent.iloc[-1] < 0.9 * recent.loc["2018-10-01"]).all()

# %% [markdown]
# The second file is the broker's list of positions, as it was downloaded. It has a title, two lots of one fund, a
# short position in an accountant's brackets, a line of cash and a total. None of that needs tidying.

# %%
statement = """Positions of account 1234 as of 12/28/2018

Symbol,Description,Quantity,Market Value
SPX,S&P 500 fund,250,"$621,435.00"
SPX,S&P 500 fund,110,"$273,431.40"
COMP,NASDAQ Composite fund,(40),"($263,380.80)"
OIL,Crude oil fund,"4,000","$180,600.00"
Cash,,,"$190,000.00"
Total,,,"$1,002,085.60"
"""
_ = (folder / "positions.csv").write_text(statement)

# %% [markdown]
# ## How much could it lose on Monday?
#
# Give `forecast` the two files. It estimates a model on the last 1,000 days, and looks one day ahead.

# %% tags=["remove-input"]
account = "prices.csv --holdings positions.csv"
said = tailcast(f"forecast {account}", messages=True)

# %% tags=["remove-cell"]
shocks = "--stress SPX=-0.07 --stress OIL=-0.1"
record = json.loads(run(f"forecast {account} --level 0.99 {shocks} --format json")[1])
(monday,) = record["risk"]
parts = monday["contributions"]
quote(var=round(monday["var_amount"]), es=round(monday["es_amount"]))
assert f"{monday['var_amount']:,.2f}" in said and "Warning" not in said
assert round(record["value"], 2) == 1_002_085.60
assert np.isclose(sum(parts.values()), monday["es"])
assert parts["SPX"] > monday["es"] and parts["COMP"] < 0 < parts["OIL"]

# %% [markdown]
# Read this from the top, because a risk number is no better than the data under it.
#
# **What was read.** The first table gives each asset's dates. On a day when one market was closed, its last price was
# carried forward, and the column `filled` counts those days. A price that looked like a split or a misprint would bring
# a warning here. There is none.
#
# **What is held.** The second table values each position at its last price. With $n_i$ shares at the price $P_i$, and
# cash $C$, the account's value $V$ and the weights $w_i$ are
#
# $$ V = C + \sum_i n_i P_i, \qquad w_i = \frac{n_i P_i}{V}. $$
#
# Check the total against the broker's. Here they agree to the cent.
#
# **The risk.** The 99% VaR is \${glue:text}`var`: on one day in a hundred like this one, the account loses more than
# that. The expected shortfall (ES) says how much it loses on average on those days, which is \${glue:text}`es`
# ({doc}`../methods/losses`). Both come from the default model, `ensemble`, which averages four others
# ({doc}`head_to_head`). The `+/-` is only the noise of the simulation. The choice of model matters far more, as
# {ref}`an exercise <own-model-risk>` shows.
#
# **Where the risk comes from.** An asset's contribution is its own mean loss on the days that make up the ES, so the
# contributions add up to the ES. The S&P 500 fund contributes more than the whole. That is possible because the short
# NASDAQ position gains on those same days: a negative contribution marks a hedge. Only one of the ensemble's members
# simulates each asset, `evt-t-copula`. The contributions are that member's, scaled to add up to the ensemble's ES, and
# the stress tests below are that member's alone.
#
# ### What if?
#
# A stress test fixes Monday's return of some assets, and draws the others from the model, given that. We ask about a
# fall of 7% in the S&P 500, and separately about a fall of 10% in oil. With `--out`, the command also writes a page
# that draws the loss distribution, the contributions and the stresses.

# %% tags=["remove-input"]
shocks = "--stress SPX=-0.07 --stress OIL=-0.1"
said = tailcast(f"forecast {account} --level 0.99 {shocks} --out monday")

# %% tags=["remove-cell"]
shares, oil = (stress["risk"][0] for stress in record["stress"])
direct = 0.1 * 4000 * market["OIL"].iloc[-1]
alone = f"forecast {account} --level 0.99 --model evt-t-copula --format json"
unstressed = json.loads(run(alone)[1])["risk"][0]["var_amount"]
quote(
    direct=round(direct), oil_var=round(oil["var_amount"]), unstressed=round(unstressed)
)
assert oil["var_amount"] > unstressed + direct
assert oil["var_amount"] > 3 * direct and (folder / "monday/forecast.html").exists()

# %% [markdown]
# By itself, the fall in oil costs \${glue:text}`direct`. Yet the 99% VaR given that fall is \${glue:text}`oil_var`,
# against \${glue:text}`unstressed` from the same model without it, because in the model a day that is extreme for oil
# is likely to be a wild one for shares too ({doc}`../methods/copulas`). A spreadsheet that moves one price and holds
# the others still would miss that. Do not read the figure as the likely loss, though. Even after such a fall, it is
# exceeded only once in a hundred times.
#
# ## Why should anyone believe it?
#
# A backtest replays the past. For each of the last 1,000 days it forecasts the VaR from the days before, and then looks
# at the loss that followed. A loss above the VaR is an *exception*. We test the default beside two simple rivals:
# historical simulation, and a normal distribution with an exponentially weighted moving average (EWMA) of squared
# returns as its variance.
#
# The backtest holds today's *weights* on every past day, as if the account were rebalanced each evening. It does not
# hold today's numbers of shares, which at the prices of 2015 were quite another mix. So it asks whether the model suits
# the portfolio that you have now. It is not the history of the account.

# %% tags=["remove-input"]
models = "--model ensemble --model historical --model ewma"
said = tailcast(f"backtest {account} {models} --level 0.99 --days 1000 --out daily")

# %% tags=["remove-cell"]
daily = pd.read_csv(folder / "daily/tests.csv", index_col="model")
p_values = daily.filter(regex="_p$")
quote(**{name: int(count) for name, count in daily["hits"].items()})
assert "ensemble PASSES." in said and "ewma FAILS." in said
assert "historical PASSES, WITH A DOUBT." in said
assert "ensemble scores best, but not significantly better than historical or" in said
rows = pd.read_csv(folder / "daily/forecasts.csv").query("model == 'ensemble'")
lately = rows.tail(250).query("loss > `var`")
quote(lately=len(lately))
assert 5 <= len(lately) < 10 and lately["date"].min() > "2018"
assert p_values.shape == (3, 8) and p_values.loc["ensemble"].min() > 0.05
assert daily.loc["ewma", "kupiec_p"] > 0.05 > daily.loc["ewma", "independence_p"]
assert daily.loc["ewma", ["acerbi_szekely_p", "exceedance_residuals_p"]].max() < 0.01
assert daily.loc["historical", "dynamic_quantile_p"] < 0.05

# %% [markdown]
# The verdicts come first, and the table holds the evidence for them. Each p-value is the chance that a correct model
# would look at least this bad. {doc}`../methods/backtesting` derives the tests, which ask three things.
#
# 1. **Is the number of exceptions right?** Ten are expected. The ensemble has {glue:text}`ensemble`, and EWMA has
#    {glue:text}`ewma`, which Kupiec's test does not quite reject. A count alone would have passed all three models.
# 2. **Do they come without warning?** The next five tests look for exceptions that follow one another, or that could
#    have been predicted. EWMA's come in clusters, so its users would be surprised several times in one week.
# 3. **Are they as large as the ES said?** EWMA fails both of these tests, because the normal tail is too thin.
#
# Three models with eight tests each give 24 p-values, and about one of those would fall below 0.05 even if every model
# were correct. So a single star, such as historical simulation has, is only a doubt. Two stars mean that the rejection
# stands after Holm's correction for that model's eight tests, and then the model fails.
#
# The *Basel zone* is a bank supervisor's traffic light. It counts only the exceptions of the last 250 days, and turns
# yellow at five. The ensemble's is yellow, because {glue:text}`lately` of its exceptions fell in 2018. That is worth a
# line in your answer, even though the four years together pass.
#
# Passing is not the same as being best. The quantile *score* rewards a forecast for being both safe and tight. The
# ensemble's is the best, but 1,000 days are too few to show that its lead is more than luck. The Diebold-Mariano test
# and the confidence set are two ways of asking that.
#
# A *fallback* is a day on which a model could not describe the data, and a simpler one stood in
# ({doc}`../reference/fallbacks`). A few are harmless. If there are many, you have mostly tested the stand-in.
#
# ### The report
#
# The folder `daily` now holds every forecast in `forecasts.csv`, every test in `tests.csv`, and `report.html`. That
# page is the one to send on. It needs no other file, opens with the same verdicts, lists the exceptions by date and
# size, and ends with the command that reproduces it ({doc}`../reference/reports`). It also draws each model's VaR
# over the losses, as we do here.

# %%
runs = tc.evaluate(folder / "daily/forecasts.csv").runs
show(plots.losses_and_var(runs), "Daily losses, and each model's 99% VaR.")

# %% tags=["remove-cell"]
spread = {name: one.var[0.99].max() / one.var[0.99].min() for name, one in runs.items()}
assert spread["historical"] < 2 and min(spread["ensemble"], spread["ewma"]) > 4
assert (runs["ewma"].var < runs["ensemble"].var).mean().item() > 0.75

# %% [markdown]
# Historical simulation hardly moves, so it is too high in calm years and too low in a storm. The other two follow the
# market, but EWMA runs lower on most days.
#
# ### Ten days
#
# Limits and capital are often set on the loss over ten days, which `forecast --horizon 10` gives. That forecast needs a
# test of its own. The periods must not overlap, or one crash would count as ten exceptions, so even ten years give only
# 250 of them. We test EWMA again, now beside filtered historical simulation, `fhs`.

# %% tags=["remove-input"]
periods = "--horizon 10 --days 2500 --level 0.99"
said = tailcast(f"backtest {account} --model fhs --model ewma {periods} --out ten")

# %% tags=["remove-cell"]
ten = pd.read_csv(folder / "ten/tests.csv", index_col="model")
quote(fhs_ten=int(ten.loc["fhs", "hits"]), ewma_ten=int(ten.loc["ewma", "hits"]))
assert "fhs TOO FEW PERIODS TO JUDGE" in said and "ewma FAILS" in said
assert ten.loc["ewma", "kupiec_p"] < 0.01 and "24% of the time" in said

# %% [markdown]
# Only 2.5 exceptions are expected. EWMA's {glue:text}`ewma_ten` are enough to reject it. Filtered historical simulation
# has {glue:text}`fhs_ten`, and is not rejected, but the command declines to call that a pass: a model with twice the
# right rate of exceptions would slip through Kupiec's test three times in four. A short test can convict a model, but
# it cannot acquit one. {doc}`../methods/horizons` has more on this.
#
# ## Is the firm's own VaR any good?
#
# The firm's system exports a file with each day's profit and loss (P&L) and a VaR, both in dollars. To test it, you
# need neither the prices nor the model behind it. We have to make such a file first. Leave the next cell folded if you
# would like to find its faults as an analyst would; below it are the file's last lines.

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show how the firm's system works"}
prices = tc.read_prices(folder / "prices.csv")
held = tc.value_holdings(folder / "positions.csv", prices)
pnl = prices.pct_change().dropna() @ held.positions["value"]
# Each evening's VaR is for the next day, but is stored beside the day just ended.
evening = stats.norm.ppf(0.01) * np.sqrt((pnl**2).ewm(alpha=0.06).mean())
system = pd.DataFrame({"P&L": pnl, "VaR 99%": evening}).tail(1001).round(2)
system.to_csv(folder / "system.csv")
print(system.tail(4).to_csv())

# %% tags=["remove-input"]
said = tailcast("evaluate system.csv", status=2)

# %% [markdown]
# The command refuses. This system writes its VaR as a negative P&L, as many do. Taken as it stands, nearly every day
# would be an exception, and the tests would reject a model that they had merely misread. We say what the sign means.

# %% tags=["remove-cell"]
assert "--sign return" in said and (-system["P&L"] > system["VaR 99%"]).mean() > 0.95

# %% tags=["remove-input"]
said = tailcast("evaluate system.csv --sign return --out as-exported")

# %% tags=["remove-cell"]
assert "follows the same day's loss" in said and "--shift 1" in said

# %% [markdown]
# Now there is a verdict, but the warning above it matters more. A true forecast is fixed before its day begins, so it
# can answer a large loss only on the day *after*. This VaR rises on the day itself. The system computes it each
# evening, for the next day, and stores it beside the P&L of the day just ended. One bad fortnight shows the effect.

# %% tags=["hide-input"]
days = slice("2018-01-29", "2018-02-09")
loss, stored = -system["P&L"] / 1000, -system["VaR 99%"] / 1000
labels = loss[days].index.strftime("%d %b")
with panels() as (figure, (ax,)):
    ax.bar(labels, loss[days], color=MUTED, alpha=0.5, label="loss")
    ax.plot(labels, stored[days], "o-", label="VaR stored beside it")
    ax.plot(labels, stored.shift()[days], "s--", color=HIT, label="VaR known before it")
    ax.set(ylabel="thousands of dollars")
    ax.legend()
show(figure, "Early February 2018. The stored VaR has already seen its day's loss.")

# %% [markdown]
# A VaR that has seen its loss hides exceptions, and shrinks those that it cannot hide. The same shift reproduces a
# published result in {doc}`../papers/bayes_vine_uk`. Once the system's owner has confirmed what the dates mean, we test
# each VaR against the next day's loss.

# %% tags=["remove-input"]
said = tailcast("evaluate system.csv --sign return --shift 1 --out corrected")

# %% tags=["remove-cell"]
late, true = (
    pd.read_csv(folder / name / "tests.csv")["hits"].item()
    for name in ("as-exported", "corrected")
)
quote(late=late, true=true)
assert late < true == daily.loc["ewma", "hits"]
assert "Warning" not in said and "FAILS. Exceptions come in clusters" in said

# %% [markdown]
# The warning has gone, and the exceptions have risen from {glue:text}`late` to {glue:text}`true`. That is the count of
# EWMA in our own backtest, and no accident: EWMA is what this system runs. The file has no ES, so those tests are left
# out. {doc}`../reference/evaluate` describes the other layouts that the command reads, and its other checks.
#
# You can now answer all three questions. The account's 99% VaR for Monday is \${glue:text}`var`, and its ES is
# \${glue:text}`es`. The model behind those numbers passed every test on four years of this portfolio, though it had a
# poor 2018. The firm's own VaR fails, because its exceptions come in clusters, and its export makes it look
# better than it is.
#
# ## The same in Python
#
# Each command is a few calls. `tc.roll` runs a backtest, and the rest is here. In the table of tests, the column
# `hits` counts the exceptions.

# %%
prices = tc.read_prices(folder / "prices.csv")
held = tc.value_holdings(folder / "positions.csv", prices)
returns = tc.log_returns(prices).tail(1000)
forecast = tc.preset("ensemble").fit(returns).forecast(held.weights, levels=0.99)
print(f"99% VaR: {held.value * forecast.var[0.99]:,.2f}")

result = tc.evaluate(folder / "system.csv", sign="return", shift=1)
print(result.tests[["days", "hits", "expected", "independence_p"]].round(3))

# %% tags=["remove-cell"]
assert np.isclose(held.value * forecast.var[0.99], monday["var_amount"])
assert result.tests["hits"].item() == true

# %% [markdown]
# ## What the numbers leave out
#
# - The portfolio is rebalanced daily, at no cost, and its value is linear in the prices. Options need another tool.
# - All prices must be in one currency, and adjusted for splits. Cash earns nothing.
# - Markets that close at different hours look less dependent than they are ({doc}`../papers/cvine_mena`).
# - A model knows only its window. It cannot foresee the end of a peg ({doc}`../methods/tails`).
#
# ## Exercises
#
# ```{exercise} Check a statement by hand
# :label: own-by-hand
#
# An account holds 100 shares priced at \$50, is short 40 shares priced at \$25, and has \$1,000 in cash. Find its value
# and its weights. What does it lose if the first price falls by 2% and the second by 3%? Would the weights be the same
# the next morning?
# ```

# %% [raw] tags=["starter"]
# account_value = ...  # in dollars
# account_weights = [..., ...]  # of the two shares
# dollars_lost = ...

# %% [raw] tags=["check"]
# [account_value]
# solution = "before.value"
# near = 5000
# within = 0.5
# hint = "A short position has a negative value, and the cash counts too."
#
# [account_weights]
# solution = "before.weights"
# near = [1, -0.2]
# within = 0.001
# hint = "Divide each position's value by that of the whole account."
#
# [dollars_lost]
# solution = "before.value - after.value"
# near = 70
# within = 0.5
# mistake = "0.02 * 5000 + 0.03 * 1000"
# hint = "A short position gains when its price falls."

# %% [markdown]
# ```{solution-start} own-by-hand
# :class: dropdown
# ```
#
# The value is $5000 - 1000 + 1000 = 5000$ dollars, so the weights are $1$ and $-0.2$, and the remaining $0.2$ is cash.
# The loss is $1 \times 2\% - 0.2 \times 3\% = 1.4\%$ of the value, or \$70. The next morning the same shares have the
# weights $4900/4930$ and $-970/4930$. A backtest trades them back to $1$ and $-0.2$.

# %%
two_days = pd.DataFrame({"A": [50, 49], "B": [25, 24.25]})
counts = {"A": 100, "B": -40, "cash": 1000}
before, after = (tc.value_holdings(counts, two_days[:day]) for day in (1, 2))
assert list(before.weights) == [1, -0.2] and before.value - after.value == 70
table(pd.DataFrame({"before": before.weights, "after": after.weights}), ".4f")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} Find the hedge
# :label: own-hedge
#
# Keep the other two positions, and vary the weight of the NASDAQ fund from 0 to −1.2. Under `evt-t-copula`, which
# weight gives the lowest 99% ES? Why does the ES not fall to zero?
# ```

# %% [raw] tags=["starter"]
# # Fit the model to `returns`, and start from `held.weights`. Steps of 0.2 will do.
# best_weight = ...
# lowest_es = ...  # as a fraction of the account's value

# %% [raw] tags=["check"]
# [best_weight]
# solution = "es.idxmin()"
# between = [-1.1, -0.75]
# hint = "Change the weight of COMP alone, and do not rescale the others."
#
# [lowest_es]
# solution = "es.min()"
# near = 0.034
# within = 0.003
# mistake = 'joint.forecast({**held.weights, "COMP": es.idxmin()}, 0.99).var.item()'
# hint = "Take the ES at 99%, and not the VaR."

# %% [markdown]
# ```{solution-start} own-hedge
# :class: dropdown
# ```
#
# The model does not depend on the weights, so one fit serves every portfolio.

# %%
joint = tc.preset("evt-t-copula").fit(returns)
es = pd.Series(
    {
        short: joint.forecast({**held.weights, "COMP": short}, 0.99).es.item()
        for short in (0.0, -0.2, -0.4, -0.6, -0.8, -1.0, -1.2)
    }
)
assert -1.2 < es.idxmin() < -0.4 and es.min() > 0.01
table(es.rename("99% ES").rename_axis("weight of COMP"), ".2%")

# %% [markdown]
# The two indices move closely together, so the ES falls until the short position roughly offsets the long one. Beyond
# that the account is short the market, and the ES rises again. What remains at the lowest point is the oil, and the
# difference between the two indices.
#
# ```{solution-end}
# ```
#
# ```{exercise} Model risk
# :label: own-model-risk
#
# Forecast the account's 99% VaR with `historical`, `ewma`, `fhs`, `evt-t-copula` and `dcc-copula`. How far apart are
# they, compared with the simulation's error? Which is the lowest, and why?
# ```

# %% [raw] tags=["starter"]
# # The five VaRs in dollars, in the order of the exercise.
# model_vars = [..., ..., ..., ..., ...]

# %% [raw] tags=["check"]
# [model_vars]
# solution = 'answers["var"]'
# near = [21_510, 28_600, 34_900, 43_500, 40_100]
# within = [200, 300, 500, 2200, 2000]
# mistake = 'answers["es"]'
# hint = "Fit each preset to `returns`, forecast with `held.weights`, and multiply by `held.value`."

# %% [markdown]
# ```{solution-start} own-model-risk
# :class: dropdown
# ```

# %%
answers = pd.DataFrame(
    {
        name: tc.preset(name)
        .fit(returns)
        .forecast(held.weights)
        .table(held.value)
        .loc[0.99]
        for name in ("historical", "ewma", "fhs", "evt-t-copula", "dcc-copula")
    }
).T
assert np.ptp(answers["var"]) > 10 * answers["var_error"].max()
assert answers["var"].idxmin() == "historical"
names = {"var": "VaR", "es": "ES", "var_error": "± VaR", "es_error": "± ES"}
table(answers.rename(columns=names), ",.0f")

# %% [markdown]
# The highest and the lowest VaR are more than ten simulation errors apart. More draws would shrink the ± columns, and
# leave that gap as it is. The first three models do not simulate at all. Historical simulation is the lowest, because
# it gives the turbulent last weeks no more weight than any others in four years.
#
# ```{solution-end}
# ```
#
# ```{exercise} Miss a split
# :label: own-split
#
# Halve the S&P 500 fund's prices for the last five days, as a two-for-one split would if nobody adjusted for it. What
# does `forecast` warn of, and what happens to the VaR if you ignore them?
# ```

# %% [raw] tags=["starter"]
# # Write a changed copy of `market` to a file in `folder`, and use `run` or `tailcast`.
# flagged_day = ...  # the day that the first warning names, as "YYYY-MM-DD"
# misled_var = ...  # at 99%, as a fraction of the account's value

# %% [raw] tags=["check"]
# [flagged_day]
# solution = 'f"{pd.Timestamp(broken.index[-5]):%Y-%m-%d}"'
# equals = "2018-12-21"
# mistake = 'f"{pd.Timestamp(broken.index[-6]):%Y-%m-%d}"'
# hint = "Halve the last five rows of the column SPX. The warnings go to standard error."
#
# [misled_var]
# solution = "misled"
# between = [0.1, 0.5]
# mistake = "forecast.var[0.99]"
# hint = "Give `forecast` your changed prices, with the same holdings as before."

# %% [markdown]
# ```{solution-start} own-split
# :class: dropdown
# ```

# %%
broken = market.copy()
broken.loc[broken.index[-5:], "SPX"] /= 2
broken.to_csv(folder / "broken.csv")
_, out, err = run("forecast broken.csv --holdings positions.csv --format json")
print(*(line for line in err.splitlines() if line.startswith("Warning")), sep="\n")
misled = json.loads(out)["risk"][-1]["var"]
assert "split" in err and "SPX is worth 894,866.40" in err
assert misled > 3 * forecast.var[0.99]
print(f"99% VaR: {misled:.2%}, against {forecast.var[0.99]:.2%}")

# %% [markdown]
# The reader flags the day, but does not change it, since a price can really halve. And the position's value no longer
# agrees with the broker's. A model may also report a fallback. If you ignore all this, the false crash counts as news,
# and the VaR is several times too high. Read the warnings before you read the forecast.
#
# ```{solution-end}
# ```

# %% tags=["remove-cell"]
scratch.cleanup()
