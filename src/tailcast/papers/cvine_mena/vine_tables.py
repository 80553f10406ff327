"""Our numbers beside the paper's two vines, and the search for their true labels."""

from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import stats

from tailcast.copulas import VineFit, clarke, kendall_tau, vuong
from tailcast.copulas.vine import PARAMETERS
from tailcast.errors import InputError
from tailcast.papers.cvine_mena.procedure import ORDER
from tailcast.papers.exhibit import Layout
from tailcast.papers.pair_copulas import SLOT_LABELS, family_of, members, our_edge, pair_copula
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import Sheet, shown, suspected
from tailcast.papers.tolerances import LABEL, P_VALUE, STANDARD_ERROR, STATISTIC, parameter
from tailcast.reporting.tables import Shown

_LABELS_WRONG = shown("the printed edges fit the data only with the indices numbered in another order")


def _parameters(sheet: Sheet, panel: str, row: str) -> tuple[str, list[str]]:
    family = sheet.printed[panel, row, "family"]
    return family, [sheet.printed[panel, row, name] for name in PARAMETERS[family_of(family)[0]]]


def _tail(family: str, side: str, *parameters: float) -> float:
    lower, upper = np.diag(pair_copula(family, parameters).taildep)
    return {"tail_lower": lower, "tail_upper": upper}.get(side, max(lower, upper))


def table_3_or_4(paper: Paper, number: int, fit: VineFit) -> Shown:
    """Each edge as it is labelled. Parameters are those of the printed family, fitted to our data."""
    sheet = paper[number]
    for panel, row in sheet.rows():
        family, printed = _parameters(sheet, panel, row)
        if (found := our_edge(fit, row, ORDER, family)) is None:
            raise InputError(f"this vine has no edge {row}; fit it in the paper's order")
        selected, ours = found
        sheet.compare((panel, row, "family"), selected, LABEL, _LABELS_WRONG)
        for name in PARAMETERS[family_of(family)[0]]:
            error, cell = ours[f"{name}_se"], (panel, row, f"{name}_se")
            sheet.compare((panel, row, name), ours[name], parameter(error), _LABELS_WRONG)
            sheet.compare(cell, error, STANDARD_ERROR, _LABELS_WRONG)
            if sheet.number(cell) == 0:
                sheet.erratum(cell, "an estimate from 2,600 days cannot have a standard error of zero")
        for side in ("tail_lower", "tail_upper", "tail_unassigned"):
            sheet.derive((panel, row, side), partial(_tail, family, side), printed, "its parameters", truncated=True)
    labels = {"tail_lower": "lower tail", "tail_upper": "upper tail", "tail_unassigned": "one tail"}
    return sheet.show(Layout(labels=SLOT_LABELS | labels, folded=True))


def table_5(paper: Paper, c_vine: VineFit, d_vine: VineFit) -> Shown:
    sheet, row = paper[5], ("all", "c_vine_vs_d_vine")
    cause = suspected("the printed vines have other orders than their labels say, and other Gulf data")
    for name, test in {"clarke": clarke(c_vine, d_vine), "vuong": vuong(c_vine, d_vine)}.items():
        sheet.compare((*row, name), test.statistic, STATISTIC, cause)
        sheet.compare((*row, f"{name}_p"), test.pvalue, P_VALUE, cause)
    size, wins = int(paper["text"].number(("data", "sample", "n_obs"))) - 1, int(sheet.printed[*row, "clarke"])
    sheet.recompute((*row, "clarke_p"), stats.binomtest(wins, size).pvalue, "its statistic")
    sheet.derive(
        (*row, "vuong_p"), lambda z: 2 * stats.norm.cdf(-abs(z)), [sheet.printed[*row, "vuong"]], "its statistic"
    )
    return sheet.show()


def best_labellings(paper: Paper, number: int, u: pd.DataFrame) -> pd.Series:
    """Every numbering of the indices, with the root-mean-square gap between its edges' taus and the printed ones.

    The data's tau on a conditional edge is taken from the partial correlation, which needs no vine to be fitted.
    """
    sheet, correlation = paper[number], np.sin(np.pi / 2 * kendall_tau(u).to_numpy())
    printed = {}
    for panel, row in sheet.rows():
        family, parameters = _parameters(sheet, panel, row)
        pair, given = members(row)
        printed[*pair, *given] = pair_copula(family, list(map(float, parameters))).tau
    gaps = {}
    for order in permutations(range(u.shape[1])):
        errors = []
        for edge, tau in printed.items():
            chosen = [order[position] for position in edge]
            precision = np.linalg.inv(correlation[np.ix_(chosen, chosen)])
            errors.append(2 / np.pi * np.arcsin(-precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1])) - tau)
        gaps[", ".join(u.columns[list(order)])] = np.sqrt(np.mean(np.square(errors)))
    return pd.Series(gaps, name="gap in τ").sort_values(kind="stable")
