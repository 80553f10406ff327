"""Our numbers beside the paper's three vines."""

from tailcast.copulas import Vine, VineFit
from tailcast.copulas.vine import PARAMETERS
from tailcast.papers.exhibit import Layout
from tailcast.papers.pair_copulas import SLOT_LABELS, family_of, members, our_edge
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import Sheet, shown, suspected
from tailcast.papers.tolerances import LABEL, LIKELIHOOD, parameter
from tailcast.papers.uk_banks.procedure import BANKS
from tailcast.reporting.tables import Shown

_LAYOUT = Layout(labels=SLOT_LABELS | {"c_vine": "C-vine", "d_vine": "D-vine"})
_CLOSE = suspected("two families fit almost equally well, and our residuals differ slightly")


def vine(structure: str) -> Vine:
    """On ranks. The C-vine and the D-vine take the banks in the order of the paper's columns."""
    return Vine(structure, None if structure == "r" else BANKS, ranks=True)


def _judge_edges(sheet: Sheet, panel: str, fit: VineFit, likelihood_cause: str) -> list[tuple[str, int]]:
    """Returns each printed edge's key and number of parameters."""
    edges = []
    for row in [row for own, row in sheet.rows() if own == panel and row != "total"]:
        family = sheet.printed[panel, row, "family"]
        names = PARAMETERS[family_of(family)[0]]
        edges.append((row, len(names)))
        if (found := our_edge(fit, row, BANKS, family)) is None:
            for column in ("family", *names, "loglik", "aic"):
                sheet.incomparable((panel, row, column), "the structure that we select has no such edge")
            continue
        selected, ours = found
        sheet.compare((panel, row, "family"), selected, LABEL, _CLOSE)
        for name in names:
            sheet.compare((panel, row, name), ours[name], parameter(ours[f"{name}_se"]), _CLOSE)
        for column in ("loglik", "aic"):
            sheet.compare((panel, row, column), ours[column], LIKELIHOOD, likelihood_cause)
    sheet.compare((panel, "total", "loglik"), fit.loglik, LIKELIHOOD, likelihood_cause)
    return edges


def table_3(paper: Paper, c_vine: VineFit, d_vine: VineFit) -> Shown:
    sheet, cause = paper[3], suspected("slightly different residuals, which weigh most on a weak edge")
    for row, size in _judge_edges(sheet, "c_vine", c_vine, cause):
        loglik = sheet.printed["c_vine", row, "loglik"]
        sheet.derive(("c_vine", row, "aic"), lambda ll, k=size: 2 * k - 2 * ll, [loglik], "its log-likelihood")
    total = 0.0
    # Here it is the AICs that agree with the printed parameters, and with our fits.
    for row, size in _judge_edges(sheet, "d_vine", d_vine, cause):
        aic = sheet.printed["d_vine", row, "aic"]
        sheet.derive(("d_vine", row, "loglik"), lambda value, k=size: k - value / 2, [aic], "its AIC")
        total += size - float(aic) / 2
    if abs(total - sheet.number(("d_vine", "total", "loglik"))) > 1:
        sheet.erratum(("d_vine", "total", "loglik"), f"the edges' AICs give {total:.1f}")
    return sheet.show(_LAYOUT)


def table_11(paper: Paper, r_vine: VineFit) -> Shown:
    sheet = paper[11]
    edges = _judge_edges(sheet, "r_vine", r_vine, shown("the printed likelihoods and AICs are in the wrong rows"))
    elsewhere = {members(row): (panel, row) for panel, row in paper[3].rows() if row != "total"}
    for row, _ in edges:
        if (same := elsewhere.get(members(row))) and abs(
            paper[3].number((*same, "aic")) - sheet.number(("r_vine", row, "aic"))
        ) > 2:
            for column in ("loglik", "aic"):
                sheet.erratum(("r_vine", row, column), "table 3 prints another value for the same pair and parameters")
    total = sum(sheet.number(("r_vine", row, "loglik")) for row, _ in edges)
    if abs(total - sheet.number(("r_vine", "total", "loglik"))) > 1:
        sheet.erratum(("r_vine", "total", "loglik"), f"the edges sum to {total:.1f}; this is table 3's D-vine total")
    return sheet.show(_LAYOUT)
