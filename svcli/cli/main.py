"""The `svcli` program. Commands import what they need when they run, so that help is quick."""

import gc
import os
import signal
import sys
import warnings
from typing import Annotated

import typer

from svcli import __version__
from svcli.api.audience import addressing
from svcli.cli import console, streams
from svcli.cli.commands import (
    backtest,
    classify,
    compare,
    decompose,
    diagnose,
    dynamics,
    experiments,
    fit,
    forecast,
    irregular,
    prepare,
    report,
    responses,
    results,
    score,
)
from svcli.errors import InputError, SvcliError, SvcliWarning

app = typer.Typer(
    name="svcli", no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)  # fmt: skip

for command in (
    prepare.demo,
    prepare.init,
    prepare.check,
    prepare.data,
    fit.fit,
    results.summary,
    diagnose.diagnose,
    results.vol,
    dynamics.fitted,
    dynamics.roots,
    classify.classify,
    irregular.impute,
    irregular.outliers,
    responses.irf,
    responses.fevd,
    decompose.decompose,
    forecast.forecast,
    backtest.backtest,
    backtest.merge,
    score.score,
    compare.compare,
    experiments.orderings,
    experiments.simulate,
    report.report,
    prepare.schema,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"svcli {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Bayesian VARs with stochastic volatility.

    Start with: svcli init > spec.yaml && svcli fit spec.yaml -o run.h5 && svcli irf run.h5
    """


def run(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit status."""
    with warnings.catch_warnings(), addressing(console.Terminal()):
        warnings.simplefilter("always", SvcliWarning)
        warnings.showwarning = console.show_warning
        try:
            try:
                app(arguments, prog_name="svcli")
            finally:
                sys.stdout.flush()
        except SystemExit as stop:
            return int(stop.code or 0)
        except BrokenPipeError:
            console.drop_output()
        except console.Interrupted as stop:
            console.say("Interrupted. " + " ".join(getattr(stop, "__notes__", ())))
            return 128 + stop.number
        except SvcliError as error:
            console.say(f"Error: {error}")
            return 2 if isinstance(error, InputError) else 1
        except MemoryError:
            console.say("Error: out of memory. Use fewer variables, lags or dates.")
            return 1
        except OSError as error:
            console.say(f"Error: {error}")
            return 1
    return 0


def main() -> None:
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # the search for them is slow
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"  # writers have a lock that lets readers in
    streams.prepare_output()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, console.interrupt)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, console.interrupt)
    gc.set_threshold(1_000_000)  # imports and the compiler make many objects, and little garbage
    status = run()
    gc.freeze()
    sys.exit(status)
