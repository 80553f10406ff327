"""The command line. This file only declares it; the work is imported when a command runs, so help is instant."""

import io
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from tailcast import __version__
from tailcast.errors import FitError, InputError

DEFAULT_MODEL = "ensemble"
_COUNT = click.IntRange(min=1)


def _portfolio_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.argument("files", metavar="[FILE]...", nargs=-1, type=click.Path(path_type=Path)),
        click.option("--dataset", metavar="NAME", help="A data set of `tailcast data list`, in place of files."),
        click.option("--all-dates", is_flag=True, help="All of a data set's dates, not the paper's period."),
        click.option("--simulated", is_flag=True, help="A paper data set's simulated twin."),
        click.option("--assets", metavar="A,B", help="Keep only these assets."),
        click.option(
            "--returns",
            "returns_kind",
            type=click.Choice(["log", "simple", "log-percent", "simple-percent"]),
            help="The files hold returns of this kind, not prices.",
        ),
        click.option("--price-column", metavar="NAME", help="The heading of the price."),
        click.option("--date-column", metavar="NAME", help="The heading of the date."),
        click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 01/02/03."),
        click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
        click.option(
            "--duplicates", type=click.Choice(["first", "last"]), help="Which of two prices for a date stands."
        ),
        click.option(
            "--calendar",
            type=click.Choice(["union", "common"]),
            help="Dates when any asset trades, with prices carried forward, or when all do.  [default: union]",
        ),
        click.option("--encoding", metavar="NAME", help="A text file's code page, such as cp1250."),
        click.option("--sheet", metavar="NAME", help="A workbook's sheet."),
        click.option("--weights", metavar="A=0.6,B=0.4", help="Fractions of value.  [default: equal]"),
        click.option(
            "--level",
            "levels",
            metavar="Q",
            type=float,
            multiple=True,
            default=(0.95, 0.99),
            show_default=True,
            help="Confidence level; repeat for more.",
        ),
        click.option(
            "--window",
            metavar="N",
            type=_COUNT,
            default=1000,
            show_default=True,
            help="Days in each estimate.",
        ),
        click.option(
            "--seed",
            metavar="N",
            type=click.IntRange(min=0),
            default=1,
            show_default=True,
            help="Seed of the simulations.",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="tailcast")
def tailcast() -> None:
    """Portfolio Value-at-Risk with GARCH margins, extreme-value tails and copulas."""


@tailcast.command()
@_portfolio_options
@click.option(
    "--model",
    "models",
    metavar="NAME",
    multiple=True,
    default=(DEFAULT_MODEL,),
    show_default=True,
    help="A preset or baseline; repeat to compare.",
)
@click.option("--days", metavar="N", type=_COUNT, help="Test only the last N days.")
@click.option("--expanding", is_flag=True, help="Keep all earlier days; --window is the least history.")
@click.option("--refit", metavar="N", type=_COUNT, help="Days between estimates.  [default: the model's own]")
@click.option("--draws", metavar="N", type=_COUNT, default=5000, show_default=True, help="Simulated paths a day.")
@click.option("--jobs", metavar="N", type=int, default=1, show_default=True, help="Worker processes; -1 for all cores.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Run folder.  [default: under tailcast-runs/]",
)
@click.option("--overwrite", is_flag=True, help="Replace the run that the folder holds.")
def backtest(**options: Any) -> None:
    """Forecast each day's VaR and ES from the days before it, and test the forecasts.

    With no FILE and no --dataset, runs on the embedded ECB currency rates. An interrupted run resumes when
    the same command is given again.
    """
    from tailcast._commands.backtest import run

    run(**options)


@tailcast.command()
@_portfolio_options
@click.option("--model", metavar="NAME", default=DEFAULT_MODEL, show_default=True, help="A preset or baseline.")
@click.option("--horizon", metavar="N", type=_COUNT, default=1, show_default=True, help="Days ahead.")
@click.option("--value", metavar="AMOUNT", type=float, help="The portfolio's worth, to show amounts of money.")
@click.option("--stress", metavar="A=-0.1,B=-0.2", multiple=True, help="Also the risk given these returns; repeatable.")
@click.option("--draws", metavar="N", type=_COUNT, default=2**15, show_default=True, help="Simulated paths.")
@click.option("--format", "style", type=click.Choice(["text", "json", "csv"]), default="text", show_default=True)
def forecast(**options: Any) -> None:
    """VaR and ES for the days after the last price.

    With no FILE and no --dataset, runs on the embedded ECB currency rates.
    """
    from tailcast._commands.forecast import run

    run(**options)


@tailcast.group()
def data() -> None:
    """The market data of the papers."""


@data.command("list")
@click.option("--files", is_flag=True, help="Also list every source file.")
def list_data(files: bool) -> None:
    """Show the data sets, and which of them are on this machine."""
    from tailcast._commands.data import show

    show(files)


@data.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--mirror", metavar="URL", help="A server of <owner>/<repo>/<commit>/<path>, in place of GitHub.")
def fetch(names: tuple[str, ...], mirror: str | None) -> None:
    """Show the sources and terms of the named data sets, or of all, and download them.

    Files go to $TAILCAST_DATA, or to the user's cache folder.
    """
    from tailcast._commands.data import fetch

    fetch(names, mirror)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line. The exit status is 0 when done, 2 for bad input or usage, and 1 otherwise."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows console cannot show every asset's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return tailcast.main(arguments, "tailcast", standalone_mode=False, obj=arguments) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        print("Interrupted. A backtest resumes when the same command is given again.", file=sys.stderr)
        return 1
    except (InputError, FitError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
