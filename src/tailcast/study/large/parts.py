"""The large study's two steps: the choice of the default on the early days, and then the tables of all days."""

import pandas as pd

from tailcast.forecasting import RiskModel
from tailcast.study import choice, training
from tailcast.study.large import design, portfolios, summary
from tailcast.study.large.forecasts import Forecasts
from tailcast.study.large.run import Study

#: The comparison whose differences are kept for each portfolio, so that the book can resample them on the page.
EXAMPLE = ("evt-t-copula", 1, 0.975)


def models(period: str) -> dict[str, RiskModel]:
    """In each period the shared rule has constants that were trained on earlier days."""
    return {choice.SHARED: training.stored_model("to 2007" if period == "early" else "to 2011")} | design.models()


def ranking(study: Study) -> pd.DataFrame:
    members = {name: models("early")[name] for name in (choice.SHARED, *design.OLD_ENSEMBLE)}
    return choice.ranking(study.forecasts(members, "early"))


def tables(study: Study) -> dict[str, pd.DataFrame]:
    """By the name under which each is stored."""
    ranked, held = ranking(study), portfolios.describe(study.baskets)
    teams = {choice.INCUMBENT: dict.fromkeys(design.OLD_ENSEMBLE, 1), **choice.CANDIDATES}
    early, later = (
        _with_mean(study.forecasts(models(period), period), choice.INCUMBENT, teams[choice.INCUMBENT])
        for period in design.PERIODS
    )
    whole = {horizon: early[horizon].followed_by(later[horizon]) for horizon in design.HORIZONS}
    later = _with_mean(later, "ensemble", teams[choice.winner(ranked)])
    later = _with_mean(later, "runner-up", teams[choice.runner_up(ranked)])
    families = {name: summary.family(whole, comparisons, held) for name, comparisons in design.FAMILIES.items()}
    families["default"] = summary.family(later, design.JUDGEMENT, held)
    families["runner-up"] = summary.family(later, design.RUNNER_UP, held)
    calibration = {
        "all": summary.calibration(whole, list(whole[1].risk)),
        "later": summary.calibration(later, [design.FHS, "ensemble", "runner-up"]),
    }
    judged = summary.differences(later, {"ensemble": design.JUDGEMENT[design.FHS]})
    means = {f"ensemble {horizon} {level}": table.mean() for (_, horizon, level), table in judged.items()}
    example = summary.differences(whole, design.FAMILIES["presets"])[EXAMPLE]
    return {
        "large_gaps": pd.concat(families, names=["family"]).round(5),
        "large_calibration": pd.concat(calibration, names=["period"]),
        "large_portfolios": held.assign(**means),
        "large_example": example.round(3).rename_axis("date"),
        "large_costs": _costs(study),
    }


def _with_mean(found: dict[int, Forecasts], name: str, team: dict[str, int]) -> dict[int, Forecasts]:
    return {horizon: one.with_mean(name, team) for horizon, one in found.items()}


def _costs(study: Study) -> pd.DataFrame:
    """The CPU seconds of each model's runs, and the versions of the code that made them."""
    runs = pd.DataFrame(
        {"model": model, "seconds": float(result["seconds"]), "code": str(result["code"])}
        for period in design.PERIODS
        for model, results in study.results(models(period), period).items()
        for result in results.values()
    )
    by_model = runs.groupby("model", sort=False)
    return by_model.agg(seconds=("seconds", "sum"), code=("code", lambda codes: " ".join(sorted(set(codes)))))
