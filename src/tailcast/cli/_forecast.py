"""``tailcast forecast``."""

import shlex
from pathlib import Path
from typing import Any

import click

from tailcast._checks import whole_number
from tailcast.cli._inputs import Portfolio, load_portfolio, parse_pairs
from tailcast.cli._messages import warn
from tailcast.cli._pages import check_page, write_page
from tailcast.errors import InputError
from tailcast.forecasting import preset
from tailcast.forecasting._limits import check_simulation, check_window
from tailcast.forecasting.rolling import MIN_WINDOW
from tailcast.reporting.about import About
from tailcast.reporting.forecasts import FORMATS, forecast_record

PAGE = "forecast.html"


def run(
    model: str,
    window: int,
    levels: tuple[float, ...],
    horizon: int,
    value: float | None,
    stress: tuple[str, ...],
    draws: int,
    seed: int,
    style: str,
    out: Path | None,
    **source: Any,
) -> None:
    spec, scenarios = preset(model), [parse_pairs("--stress", text) for text in stress]
    whole_number("window", window, at_least=MIN_WINDOW)
    if out is not None:
        check_page(out / PAGE)
    stressed = [name for shocks in scenarios for name in shocks]
    portfolio = load_portfolio(**source, value=value, stressed=stressed, needed=window, recent=window)
    _check_history(len(portfolio.returns), window)
    returns = portfolio.returns.iloc[-window:]
    check_simulation(horizon, draws, returns.shape[1])
    check_window(window, returns.shape[1])
    forecast = spec.fit(returns, seed).forecast(portfolio.weights, levels, horizon, seed, draws)
    if forecast.status != "ok":
        warn("the estimation took a fallback:\n  " + forecast.status.replace("; ", "\n  "))
    heading = {"model": model, "data": portfolio.label, "window": window}
    record = forecast_record(forecast, heading, portfolio.value, scenarios) | {"unheld": portfolio.unheld}
    if out is not None:
        # Only a page needs the plotting library, which is slow to import.
        from tailcast.reporting._forecast_page import forecast_page

        settings = {"model": model, "window": window, "levels": levels, "horizon": horizon}
        about = _about(portfolio, window, settings | {"draws": draws, "seed": seed})
        write_page(out / PAGE, forecast_page(record, forecast, spec, returns, about))
    click.echo(FORMATS[style](record), nl=False)
    if out is not None:
        click.echo(f"\nWritten to {out}: {PAGE}", err=style != "text")


def _check_history(returns: int, window: int) -> None:
    if returns >= window:
        return
    advice = (
        f"give --window {returns}"
        if returns >= MIN_WINDOW
        else f"a forecast needs at least {MIN_WINDOW}, so give a longer history"
    )
    raise InputError(f"too little history: the window is {window} returns, but there are {returns}; {advice}")


def _about(portfolio: Portfolio, window: int, settings: dict[str, Any]) -> About:
    from tailcast.forecasting.folder import fingerprint

    # The window's first return starts from the price of the day before.
    days = portfolio.returns.index[-window - 1 :]
    command = shlex.join(["tailcast", *click.get_current_context().obj])
    return About(
        portfolio.label,
        portfolio.assets,
        portfolio.notes_between(days[0], days[-1]),
        settings={"command": command, "data checksum": fingerprint(portfolio.returns), **settings},
        remark=portfolio.holdings_note or "",
    )
