"""One forecast as JSON, CSV or text."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from tailcast.forecasting import Forecast
from tailcast.reporting.runs import spreadsheet_csv
from tailcast.reporting.tables import percent

Record = dict[str, Any]


def forecast_record(
    forecast: Forecast, settings: Mapping[str, Any], value: float | None, scenarios: Sequence[Mapping[str, float]]
) -> Record:
    """Everything that ``tailcast forecast`` reports, in plain types."""

    def rows(table: pd.DataFrame, horizon: int) -> list[Record]:
        if value is not None:
            table = table.assign(var_amount=value * table["var"], es_amount=value * table["es"])
        return [{"level": level, "horizon": horizon, **row} for level, row in table.to_dict("index").items()]

    risk = rows(forecast.table(), forecast.horizon)
    for row in risk if forecast.simulates_assets else []:
        row["contributions"] = forecast.contributions[row["level"]].to_dict()
    stress = [{"shocks": dict(shocks), "risk": rows(forecast.stress(shocks), 1)} for shocks in scenarios]
    record = {"as_of": f"{forecast.as_of:%Y-%m-%d}", **settings, "assets": list(forecast.weights.index)}
    record |= {"weights": forecast.weights.to_dict(), "value": value, "draws": forecast.draws, "seed": forecast.seed}
    return record | {"status": forecast.status, "note": forecast.note, "risk": risk, "stress": stress}


def _scenario(shocks: Mapping[str, float]) -> str:
    return ", ".join(f"{asset} {100 * shock:+g}%" for asset, shock in shocks.items())


def _as_json(record: Record) -> str:
    return json.dumps(record, indent=2) + "\n"


def _as_csv(record: Record) -> str:
    rows = []
    for scenario, risk in [("", record["risk"]), *((_scenario(s["shocks"]), s["risk"]) for s in record["stress"])]:
        for row in risk:
            shares = {f"contribution_{asset}": share for asset, share in row.get("contributions", {}).items()}
            numbers = {name: number for name, number in row.items() if name != "contributions"}
            rows.append({"as_of": record["as_of"], "model": record["model"], **numbers, "scenario": scenario, **shares})
    return spreadsheet_csv(pd.DataFrame(rows).assign(status=record["status"]))


def _risk_text(risk: list[Record]) -> str:
    rows = []
    for row in risk:
        cells = {"level": percent(row["level"])}
        for key, name in (("var", "VaR"), ("es", "ES")):
            error = row.get(f"{key}_error")
            cells[name] = f"{row[key]:.3%}" + (f" +/- {error:.3%}" if error else "")
        cells |= {
            f"{name} amount": f"{row[key]:,.2f}"
            for key, name in (("var_amount", "VaR"), ("es_amount", "ES"))
            if key in row
        }
        rows.append(cells)
    return pd.DataFrame(rows).to_string(index=False, col_space=8)


def _as_text(record: Record) -> str:
    risk = record["risk"]
    days = "day" if risk[0]["horizon"] == 1 else f"{risk[0]['horizon']} days"
    parts = [f"{record['data']}: {record['model']}, on the {record['window']} returns to {record['as_of']}"]
    parts.append(f"Loss over the next {days}, as a share of the portfolio's value:\n{_risk_text(risk)}")
    if any(row["var_error"] for row in risk):
        parts[-1] += "\n+/- is one standard error of the simulation. It leaves out the error of the model itself."
    if "contributions" in risk[0]:
        shares = pd.DataFrame({f"{percent(row['level'])} ES": row["contributions"] for row in risk}).map(
            "{:.3%}".format
        )
        shares.insert(0, "weight", pd.Series(record["weights"]).map("{:.1%}".format))
        parts.append(f"Each asset's contribution:\n{shares.to_string(col_space=8)}")
    parts += [
        f"Loss over the next day, given {_scenario(s['shocks'])}:\n{_risk_text(s['risk'])}" for s in record["stress"]
    ]
    return "\n\n".join(filter(None, [*parts, record["note"]])) + "\n"


FORMATS: dict[str, Callable[[Record], str]] = {"text": _as_text, "json": _as_json, "csv": _as_csv}
