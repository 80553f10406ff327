"""The search for the sample behind table 4, whose criteria imply more observations than the paper has."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcast.copulas import pseudo_observations
from tailcast.copulas.elliptical import Elliptical
from tailcast.data import datasets
from tailcast.papers.evt_copula_kes.procedure import MARGIN, fit_pairs
from tailcast.papers.parallel import on_two_cores
from tailcast.papers.scorecard import Paper
from tailcast.papers.tolerances import LIKELIHOOD, half_unit


def possible_sample_sizes(paper: Paper) -> range:
    """Every ``n`` for which each row's log-likelihood, AIC and BIC can be roundings of one fit."""
    sheet, low, high = paper[4], -np.inf, np.inf
    for family, pair in sheet.rows():
        k = 2 if family == "student_t" else 1
        texts = [sheet.printed[family, pair, column] for column in ("loglik", "aic", "bic")]
        # Both criteria are negative in every row; one is printed without its sign.
        loglik, aic, bic = (abs(float(text)) + half_unit(text) * np.array([-1, 1]) for text in texts)
        # Twice the log-likelihood is |AIC| + 2k, and also |BIC| + k log(n).
        low = max(low, (max(2 * loglik[0], aic[0] + 2 * k) - bic[1]) / k)
        high = min(high, (min(2 * loglik[1], aic[1] + 2 * k) - bic[0]) / k)
    return range(int(np.ceil(np.exp(low))), int(np.exp(high)) + 1)


def _residuals(returns: pd.DataFrame) -> pd.DataFrame:
    return returns.apply(lambda series: MARGIN.fit(series).residuals)


def stretched_samples(returns: pd.DataFrame, period: pd.Index, size: int) -> dict[str, pd.DataFrame]:
    """Residuals for ``size`` days, made from the paper's ``period`` by filling weekends or by repeating rows.

    ``returns`` reach beyond the period at both ends, since ``size`` calendar days run two months past it.
    """
    days = pd.date_range(period[0] - pd.offsets.Day(), periods=size + 1)
    log_prices, residuals = returns.cumsum(), _residuals(returns.loc[period])
    rows = np.arange(size) % len(period)
    return {
        "weekends: last price": _residuals(log_prices.reindex(days, method="ffill").diff().iloc[1:]),
        "weekends: interpolated price": _residuals(log_prices.asfreq("D").interpolate().loc[days].diff().iloc[1:]),
        "weekends: last return": _residuals(returns.reindex(days[1:], method="ffill")),
        "weekends: last residual": _residuals(returns.loc[days[1] : days[-1]]).reindex(days[1:], method="ffill"),
        "first rows repeated": residuals.iloc[rows],
        "last rows repeated": residuals.iloc[::-1].iloc[rows],
    }


def earlier_start(returns: pd.DataFrame, size: int, year: int) -> pd.DataFrame:
    """Residuals for the ``size`` days that end with ``returns``, with a stand-in for the years that we lack.

    For those years the ECB's rates give the pound, euro and rand in dollars. The dollar's returns in shillings
    are borrowed from the days that start in ``year``, so this is no real history.
    """
    euro = datasets.load("ecb_rates", assets=["USD", "GBP", "ZAR"]).assign(EUR=0.0)
    in_dollars = euro.sub(euro["USD"], axis=0)[euro.index < returns.index[0]].tail(size - len(returns))
    borrowed = returns.loc[str(year) :, "USD"].to_numpy()[: len(in_dollars)]
    return _residuals(pd.concat([in_dollars.add(borrowed, axis=0)[returns.columns], returns]))


def printed_t_draws(paper: Paper, columns: pd.Index, draws: int, seed: int) -> pd.DataFrame:
    """Draws from one t copula with table 4's own correlations, and the harmonic mean of its six ``nu``."""
    sheet, correlation = paper[4], np.eye(len(columns))
    rows = [row for row in sheet.rows() if row[0] == "student_t"]
    i, j = np.triu_indices(len(columns), 1)
    correlation[i, j] = correlation[j, i] = [sheet.number((*row, "rho")) for row in rows]
    nu = 1 / float(np.mean([1 / sheet.number((*row, "nu")) for row in rows]))
    return pd.DataFrame(Elliptical(correlation, nu).sample(draws, seed), columns=columns)


def compare_samples(paper: Paper, samples: Mapping[str, pd.DataFrame], size: int) -> pd.DataFrame:
    """How near each sample comes to table 4, once ranked, reflected and scaled to ``size`` observations.

    ``agree`` counts the log-likelihoods inside their tolerance, and ``gap`` is the root mean square of their log
    ratios to the printed ones. The rest are features of the table, whose printed values fill the first row.
    """

    def features(loglik: pd.Series, rho: pd.Series, nu: pd.Series) -> dict[str, float]:
        return {
            "median nu": nu.median(),
            "rand gap": rho["eur_zar"] - rho["usd_zar"],
            "asymmetry": (loglik["joe"] / loglik["clayton"]).mean(),
        }

    texts = pd.Series(paper[4].printed).unstack()
    printed = texts.astype(float)
    rows = {"printed": features(printed["loglik"], printed["rho"]["gaussian"], printed["nu"]["student_t"])}
    fitted = on_two_cores(lambda name: fit_pairs(1 - pseudo_observations(samples[name])), samples)
    for name, sample in samples.items():
        fits = fitted[name]
        loglik = pd.Series({key: fit.loglik * size / len(sample) for key, fit in fits.items()}).sort_index()
        params = pd.DataFrame({key: fit.params for key, fit in fits.items()}).T
        rows[name] = features(loglik, params["rho"]["gaussian"], params["nu"]["student_t"]) | {
            "agree": sum(map(LIKELIHOOD.agrees, texts["loglik"][loglik.index], loglik)),
            "gap": float(np.sqrt(np.mean(np.log(loglik / printed["loglik"]) ** 2))),
        }
    return pd.DataFrame(rows).T.loc[:, ["agree", "gap", "median nu", "rand gap", "asymmetry"]]
