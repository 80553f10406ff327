"""The command line. This file only declares it; the work is imported when a command runs, so help is instant."""

import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from tailcast import __version__
from tailcast._startup import compiling_announced, spare_the_collector
from tailcast.cli._early_workers import workers_loading
from tailcast.cli._options import COUNT, dialect_options, portfolio_options
from tailcast.errors import FitError, InputError

DEFAULT_MODEL = "ensemble"


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="tailcast")
def tailcast() -> None:
    """Portfolio Value-at-Risk with GARCH margins, extreme-value tails and copulas."""


@tailcast.command()
@portfolio_options
@click.option(
    "--model",
    "models",
    metavar="NAME",
    multiple=True,
    default=(DEFAULT_MODEL,),
    show_default=True,
    help="A preset or baseline; repeat to compare.",
)
@click.option("--days", metavar="N", type=COUNT, help="Test only the last N days.")
@click.option("--horizon", metavar="N", type=COUNT, default=1, show_default=True, help="Test periods of N days.")
@click.option("--expanding", is_flag=True, help="Keep all earlier days; --window is the least history.")
@click.option("--refit", metavar="N", type=COUNT, help="Days between estimates.  [default: the model's own]")
@click.option("--draws", metavar="N", type=COUNT, default=5000, show_default=True, help="Simulated paths a day.")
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
    local_jobs = 1 if options["scheduler"] else options["jobs"]
    with compiling_announced():
        with workers_loading(local_jobs, len(set(options["models"]))):
            from tailcast.cli._backtest import run
        run(**options)


@tailcast.command()
@portfolio_options
@click.option("--model", metavar="NAME", default=DEFAULT_MODEL, show_default=True, help="A preset or baseline.")
@click.option("--horizon", metavar="N", type=COUNT, default=1, show_default=True, help="Days ahead.")
@click.option("--value", metavar="AMOUNT", type=float, help="The portfolio's worth, to show amounts of money.")
@click.option("--stress", metavar="A=-0.1,B=-0.2", multiple=True, help="Also the risk given these returns; repeatable.")
@click.option("--draws", metavar="N", type=COUNT, default=2**15, show_default=True, help="Simulated paths.")
@click.option("--format", "style", type=click.Choice(["text", "json", "csv"]), default="text", show_default=True)
@click.option("--out", metavar="DIR", type=click.Path(path_type=Path), help="Also write a page, forecast.html, there.")
def forecast(**options: Any) -> None:
    """VaR and ES for the days after the last price.

    With no FILE and no --dataset, runs on the embedded ECB currency rates.
    """
    from tailcast.cli._forecast import run

    if options["style"] != "text" and isinstance(stream := sys.stdout, io.TextIOWrapper):
        # CSV and JSON are for programs, which expect UTF-8 whatever the console's code page.
        restore = partial(stream.reconfigure, encoding=stream.encoding, errors=stream.errors)
        click.get_current_context().call_on_close(restore)
        stream.reconfigure(encoding="utf-8", errors=stream.errors)
    with compiling_announced():
        run(**options)


@tailcast.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--level", metavar="Q", multiple=True, help="The VaR's confidence level, or the levels to test.")
@click.option(
    "--sign",
    type=click.Choice(["loss", "return"]),
    default="loss",
    show_default=True,
    help="Whether VaR and ES are written as positive losses or as negative returns.",
)
@click.option("--shift", metavar="N", type=click.IntRange(min=0), help="Test each VaR against the loss N rows later.")
@click.option("--horizon", metavar="N", type=COUNT, help="The days that each loss and VaR cover.")
@click.option("--model", metavar="NAME", multiple=True, help="Test only this model; repeatable.")
@click.option("--start", metavar="DATE", help="Test no day before this date, month or year.")
@click.option("--end", metavar="DATE", help="Test no day after this date, month or year.")
@click.option("--loss-column", metavar="NAME", help="The heading of the loss, in which gains are negative.")
@click.option("--return-column", metavar="NAME", help="The heading of the return.")
@click.option("--pnl-column", metavar="NAME", help="The heading of the P&L.")
@click.option("--var-column", metavar="NAME", multiple=True, help="The heading of a VaR; repeatable.")
@click.option("--es-column", metavar="NAME", multiple=True, help="The heading of its ES; repeatable.")
@click.option("--no-es", is_flag=True, help="Test the VaR alone.")
@click.option("--model-column", metavar="NAME", help="The heading of each row's model.")
@click.option("--level-column", metavar="NAME", help="The heading of each row's level.")
@click.option("--var-scale", metavar="X", type=float, help="Multiply VaR and ES by X, to match the losses' unit.")
@click.option("--unit", type=click.Choice(["fraction", "percent", "money"]), help="The losses' unit, for display.")
@dialect_options
@click.option("--duplicates", type=click.Choice(["first", "last"]), help="Which of two rows for a date stands.")
@click.option("--force", is_flag=True, help="Test numbers whose sign or unit looks wrong, under a warning.")
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Folder for the results.  [default: under tailcast-runs/]",
)
@click.option("--overwrite", is_flag=True, help="Replace the evaluation that the folder holds.")
def evaluate(**options: Any) -> None:
    """Test VaR and ES forecasts that were made elsewhere.

    FILE has a date; a loss, a return or a P&L; a VaR; and optionally an ES, a model and a level. The amounts may be
    fractions, percent or money.
    """
    from tailcast.cli._evaluate import run

    run(**options)


@tailcast.group()
def data() -> None:
    """The market data of the papers."""


@data.command("list")
@click.option("--files", is_flag=True, help="Also list every source file.")
def list_data(files: bool) -> None:
    """Show the data sets, and which of them are on this machine."""
    from tailcast.cli._data import show

    show(files)


@data.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--mirror", metavar="URL", help="A server of <owner>/<repo>/<commit>/<path>, in place of GitHub.")
def fetch(names: tuple[str, ...], mirror: str | None) -> None:
    """Show the sources and terms of the named data sets, or of those of the papers, and download them.

    Files go to $TAILCAST_DATA, or to the user's cache folder.
    """
    from tailcast.cli._data import fetch

    fetch(names, mirror)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line. The exit status is 0 when done, 2 for bad input or usage, and 1 otherwise."""
    if arguments is None:
        spare_the_collector()
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows console cannot show every asset's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # click itself ends quietly, with status 1, when the reader of a pipe has gone.
        return tailcast.main(arguments, "tailcast", standalone_mode=False, obj=arguments) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        print("Interrupted. A backtest resumes when the same command is given again.", file=sys.stderr)
        return 1
    except MemoryError:
        print(
            "Error: out of memory. Use fewer --draws, --assets or --jobs, a shorter --window or a smaller file; "
            "a backtest resumes where it stopped.",
            file=sys.stderr,
        )
        return 1
    except (InputError, FitError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        _drop_unwritable_output()


def _drop_unwritable_output() -> None:
    """After a closed pipe or a full disk, Python would try again as it exits, and complain with status 120."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
