"""Our numbers beside the paper's tables of data, posteriors and tails, and its text."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from tailcast import diagnostics
from tailcast.copulas import VineFit, vuong
from tailcast.margins import Posterior
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import shown, suspected
from tailcast.papers.tolerances import LABEL, P_VALUE, QUANTILE, STATISTIC
from tailcast.papers.uk_banks import tables as shared
from tailcast.papers.uk_banks.procedure import BANKS, SimulatedTails
from tailcast.reporting.tables import Shown

#: The paper's labels for its columns. Table 1 shows that the second is Lloyds and the third Barclays.
ROWS = dict(zip(BANKS, ("hsba", "barc", "lloy", "rbs", "stan"), strict=True))
_LABELS = {row: row.upper() for row in ROWS.values()}
_RELABELLED = _LABELS | {"barc": "“BARC” (LLOY)", "lloy": "“LLOY” (BARC)"}
#: The paper gives no lag. Of the round numbers, this one agrees with the five banks.
_LAGS = 30


def with_portfolio(returns: pd.DataFrame) -> pd.DataFrame:
    """Equations 37 to 39: the log of one plus the mean simple return."""
    return returns.assign(portfolio=np.log1p(np.expm1(returns).mean(axis=1)))


def table_1(paper: Paper, series: pd.DataFrame) -> Shown:
    sheet = paper[1]
    for name, returns in series.items():
        ours, row = shared.moments(returns), str(name).lower()
        tests = {"jarque_bera": diagnostics.jarque_bera(returns), "arch_lm": diagnostics.arch_lm(returns, _LAGS)}
        tests["ljung_box_sq"] = diagnostics.ljung_box((returns - returns.mean()) ** 2, _LAGS)
        for column, test in tests.items():
            ours[column], ours[f"{column}_p"] = test.statistic, test.pvalue
        swapped = shown("the columns of Barclays and Lloyds are swapped")
        for column, value in ours.items():
            cause = (
                swapped
                if row in ("barc", "lloy")
                else suspected("the paper gives no lag, and seems to use another for the portfolio")
            )
            sheet.compare(("all", row, column), value, P_VALUE if column.endswith("_p") else STATISTIC, cause)
    return sheet.show(Layout(across=("row",), labels=_LABELS))


def table_2(paper: Paper, posteriors: Mapping[str, Posterior]) -> Shown:
    sheet = paper[2]
    cause = suspected("a misprinted exponent, or another way to compute the Monte Carlo error")
    for name, posterior in posteriors.items():
        row = ROWS.get(name, name)
        shared.judge_posterior(sheet, "all", row, posterior, "", cause)
        sheet.compare(("all", row, "psrf"), posterior.rhat.max(), STATISTIC)
        for block in ("alpha", "beta"):
            sheet.incomparable(("all", row, f"accept_rate_{block}_pct"), "a property of the authors' sampler")
    labels = {"psrf": "R-hat", "accept_rate_alpha_pct": "accepted α, %", "accept_rate_beta_pct": "accepted β, %"}
    return sheet.show(Layout(across=("row",), labels=_RELABELLED | labels))


def table_4(paper: Paper, tails: Mapping[str, SimulatedTails]) -> Shown:
    for row, simulated in tails.items():
        for lags in (5, 10, 15, 20, 30):
            shared.judge_arch_tests(paper[4], "all", row, simulated.draws, lags)
    return paper[4].show(Layout(across=("row",), labels={"march": "", "q": "Q"}, folded=True))


def table_5(paper: Paper, tails: Mapping[str, SimulatedTails]) -> Shown:
    narrow = suspected("the printed normal quantiles imply a standard deviation of about 0.89, not 1")
    for panel, simulated in tails.items():
        shared.judge_tails(paper[5], panel, ROWS, simulated, narrow if panel.startswith("normal") else shared.VENDOR)
    return paper[5].show(
        Layout(labels=_RELABELLED | shared.TAIL_LABELS | {"t_margins": "t", "normal_margins": "normal"})
    )


def text(
    paper: Paper,
    returns: pd.DataFrame,
    posteriors: Mapping[str, Posterior],
    vines: Mapping[str, VineFit],
    tails: SimulatedTails,
) -> Shown:
    sheet = paper["text"]
    shared.judge_text(sheet, returns, posteriors["portfolio"])
    shared.judge_thresholds(sheet, "rbs", tails, "RBS")
    residuals = pd.DataFrame({bank: posteriors[bank].residuals for bank in BANKS})
    for column, kind in (("march_q_10", "distance"), ("march_q_robust_10", "robust")):
        test = diagnostics.multivariate_arch(residuals, 10, kind)
        cause = suspected("the first few residuals, which depend on how the variance recursion starts")
        sheet.compare(("residual_test", "before_copula", column), test.statistic, STATISTIC, cause)
        sheet.compare(("residual_test", "before_copula", f"{column}_p"), test.pvalue, P_VALUE, cause)
    row, test = ("vine_selection", "c_vine_vs_d_vine"), vuong(vines["c"], vines["d"])
    cause = suspected("other families on a few edges of the C-vine")
    sheet.compare((*row, "vuong"), test.statistic, STATISTIC, cause)
    sheet.recompute((*row, "critical_value"), stats.norm.ppf(0.975), "the normal law")
    winner = "neither" if test.pvalue > 0.05 else "c_vine" if test.statistic > 0 else "d_vine"
    sheet.compare((*row, "selected"), winner, LABEL, cause)
    for level, quantile in tails.portfolio.items():
        sheet.compare(("c_vine", "portfolio", f"quantile_{100 * level:.0f}"), quantile, QUANTILE, shared.VENDOR)
    sheet.setting(("capital", "settings", "k"), 3)
    for row_key in ("q95_y2008", "q95_y2011"):
        days = paper[9].number(("c_vine", row_key, "n_days"))
        sheet.recompute(("backtest", row_key, "expected_exceptions"), 0.05 * days, "the days")
    return sheet.show(Layout(across=(), folded=True))
