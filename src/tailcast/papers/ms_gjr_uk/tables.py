"""Our numbers beside the paper's tables of data, posteriors, copulas and tails, and its text."""

from collections.abc import Mapping
from itertools import combinations_with_replacement

import pandas as pd

from tailcast import diagnostics
from tailcast.copulas import Clayton, Frank, Gaussian, Gumbel, StaticFit, Student
from tailcast.copulas.static import StaticCopula
from tailcast.margins import Posterior
from tailcast.papers.common import check_aic, check_p_value, compare_estimates
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import shown, suspected
from tailcast.papers.tolerances import LABEL, LIKELIHOOD, STATISTIC
from tailcast.papers.uk_banks import tables as shared
from tailcast.papers.uk_banks.backtest_tables import DQ_LAGS
from tailcast.papers.uk_banks.procedure import BANKS, SimulatedTails
from tailcast.reporting.tables import Shown

#: By model (``gjr`` or ``ms_gjr``), then by series or family.
Posteriors = Mapping[str, Mapping[str, Posterior]]
Copulas = Mapping[str, Mapping[str, StaticFit]]

ROWS = {bank: f"bank{number}" for number, bank in enumerate(BANKS, 1)}
_NAMES = dict(zip(BANKS, ("hsbc", "lloyds", "barclays", "rbs", "standard_chartered"), strict=True))
_LABELS = {row: bank for bank, row in ROWS.items()} | {"ms": "MS", "march": "", "q": "Q"}
_LABELS |= {"ms_gjr_regime1": "regime 1", "ms_gjr_regime2": "regime 2"}
_BY_BANK = Layout(across=("row",), labels=_LABELS)
_STUCK = shown("the printed one-regime estimates lie at the sampler's starting values, far from the likelihood's peak")
_PEAKS = suspected("the posterior has several peaks, and the paper's flat prior gives no proper one on these returns")


def with_portfolio(returns: pd.DataFrame) -> pd.DataFrame:
    """Equation 39: the mean of the log returns."""
    return returns.assign(portfolio=returns.mean(axis=1))


def fit_copulas(posteriors: Mapping[str, Posterior], method: str) -> dict[str, StaticFit]:
    """Five families, on the ranks of the banks' residuals."""
    residuals = pd.DataFrame({bank: posteriors[bank].residuals for bank in BANKS})
    families: dict[str, type[StaticCopula]] = {
        "gumbel": Gumbel,
        "clayton": Clayton,
        "frank": Frank,
        "gaussian": Gaussian,
        "student_t": Student,
    }
    return {name: family(method=method, ranks=True).fit(residuals) for name, family in families.items()}


def printed_parameters(paper: Paper, series: str) -> dict[str, float]:
    """A row of table 2, named as :class:`~tailcast.margins.SwitchingGarch` names them."""
    names = {name: f"{name}_1" for name in ("omega", "alpha1", "gamma1", "beta1", "skew")} | {"nu": "nu"}
    return {ours: paper[2].number(("gjr", ROWS.get(series, series), name)) for name, ours in names.items()}


def table_1(paper: Paper, series: pd.DataFrame) -> Shown:
    for name, returns in series.items():
        for column, value in shared.moments(returns).items():
            paper[1].compare(("all", ROWS.get(name, name), column), value, STATISTIC, shared.VENDOR)
    return paper[1].show(_BY_BANK)


def table_2(paper: Paper, posteriors: Mapping[str, Posterior]) -> Shown:
    for name, posterior in posteriors.items():
        shared.judge_posterior(paper[2], "gjr", ROWS.get(name, name), posterior, "_1", _STUCK)
    return paper[2].show(_BY_BANK)


def table_3(paper: Paper, posteriors: Mapping[str, Posterior]) -> Shown:
    sheet = paper[3]
    for name, posterior in posteriors.items():
        row = ROWS.get(name, name)
        for regime in (1, 2):
            shared.judge_posterior(sheet, f"ms_gjr_regime{regime}", row, posterior, f"_{regime}", _PEAKS)
        if sheet.printed["ms_gjr_regime1", row, "nu_se"] != sheet.printed["ms_gjr_regime2", row, "nu_se"]:
            sheet.erratum(("ms_gjr_regime2", row, "nu_se"), "the regimes share one ν, so it has one standard error")
    return sheet.show(Layout(across=("row",), labels=_LABELS, folded=True))


def table_4(paper: Paper, posteriors: Posteriors) -> Shown:
    sheet = paper[4]
    for panel, row in sheet.rows():
        residuals = posteriors[panel][_LABELS[row]].residuals
        for lags in (5, 10):
            tests = {f"arch_lm_{lags}": diagnostics.arch_lm(residuals, lags)}
            tests[f"ljung_box_sq_{lags}"] = diagnostics.ljung_box(residuals**2, lags)
            for column, test in tests.items():
                sheet.compare((panel, row, column), test.statistic, STATISTIC, _STUCK if panel == "gjr" else _PEAKS)
                check_p_value(sheet, (panel, row, column), lags)
    return sheet.show(Layout(across=("row",), labels=_LABELS, folded=True))


def table_5(paper: Paper, copulas: Copulas, maximised: Copulas) -> Shown:
    """As in the paper, the parameters come from Kendall's tau, and the likelihoods are maximised."""
    sheet, cause = paper[5], suspected("other residuals, since the margins differ")
    method = suspected("R approximates the variance of an estimate from Kendall's tau in another way")
    for panel, family in sheet.rows():
        fit = copulas[panel][family]
        compare_estimates(sheet, panel, family, fit.params, fit.std_errors, cause, method)
        for column in ("loglik", "aic"):
            sheet.compare((panel, family, column), getattr(maximised[panel][family], column), LIKELIHOOD, cause)
        check_aic(sheet, panel, family, len(fit.params))
    return sheet.show(Layout(labels=_LABELS))


def table_6(paper: Paper, copulas: Copulas) -> Shown:
    sheet, cause = paper[6], shown("banks 2 and 3 have changed places in this table")
    for panel, fits in copulas.items():
        for first, second in combinations_with_replacement(BANKS, 2):
            row, name, fit = f"{ROWS[first]}_{ROWS[second]}", f"rho_{first}_{second}", fits["gaussian"]
            if first == second:
                sheet.recompute((panel, row, "rho"), 1.0, "the definition of a correlation")
            else:
                own = (
                    cause
                    if {first, second} & {"LLOY", "BARC"}
                    else suspected("other residuals, since the margins differ")
                )
                compare_estimates(sheet, panel, row, {"rho": fit.params[name]}, {"rho": fit.std_errors[name]}, own)
    return sheet.show(Layout(across=("panel", "column"), labels=_LABELS, folded=True))


def table_7(paper: Paper, tails: Mapping[str, SimulatedTails]) -> Shown:
    for panel, row in paper[7].rows():
        shared.judge_arch_tests(paper[7], panel, row, tails[f"{panel}_{row}"].draws, 10)
    return paper[7].show(Layout(labels=_LABELS))


def table_8_or_9(paper: Paper, number: int, tails: Mapping[str, SimulatedTails]) -> Shown:
    sheet = paper[number]
    for panel in dict.fromkeys(panel for panel, _ in sheet.rows()):
        shared.judge_tails(sheet, panel, ROWS, tails[panel], suspected("our ν differs, and with it the t quantile"))
    families = {
        f"{model}_{key}": name for model in ("gjr", "ms_gjr") for key, name in (("student_t", "t"), ("frank", "Frank"))
    }
    return sheet.show(Layout(labels=_LABELS | shared.TAIL_LABELS | families))


def text(
    paper: Paper, returns: pd.DataFrame, posterior: Posterior, copulas: Copulas, tails: Mapping[str, SimulatedTails]
) -> Shown:
    sheet = paper["text"]
    shared.judge_text(sheet, returns, posterior)
    for bank, row in ROWS.items():
        sheet.setting(("data", row, "name"), _NAMES[bank])
    for model in ("gjr_student_t", "gjr_frank"):
        shared.judge_thresholds(sheet, f"bank1_{model}", tails[model], "HSBA")
    for row, families in {
        "archimedean": ("gumbel", "clayton", "frank"),
        "elliptical": ("gaussian", "student_t"),
    }.items():
        best = {max(families, key=lambda family: fits[family].loglik) for fits in copulas.values()}
        cause = suspected("Frank and Gumbel fit almost equally well")
        sheet.compare(("copula_selection", row, "family"), ", ".join(sorted(best)), LABEL, cause)
    sheet.setting(("backtest", "settings", "dq_lags"), DQ_LAGS)
    return sheet.show(Layout(across=(), labels=_LABELS, folded=True))
