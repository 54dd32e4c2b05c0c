"""The `pipebench` command: its subcommands, and how errors end it."""

import gc
import sys
from typing import Annotated

import typer

from pipebench.cli import (
    compare,
    desk,
    evaluate,
    export,
    flows,
    instance,
    listing,
    plugin,
    report,
    run,
    solve,
    tune,
    verify,
)
from pipebench.cli.common import WHOLE_PROCESS, tell
from pipebench.cli.invocation import invocation
from pipebench.errors import InputError, PipebenchError

app = typer.Typer(
    help="Schedule a multi-product oil pipeline network, and compare the algorithms that do.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("run")(run.command)
app.command("solve")(solve.command)
app.command("evaluate")(evaluate.command)
app.command("flows")(flows.command)
app.command("desk")(desk.command)
app.command("compare")(compare.command)
app.command("report")(report.command)
app.command("export")(export.command)
app.command("verify")(verify.command)
app.command("tune")(tune.command)
app.command("list")(listing.command)
app.add_typer(instance.app, name="instance")
app.add_typer(plugin.app, name="plugin")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"pipebench {version('pipebench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", is_eager=True, callback=_print_version
        ),
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """A user's mistake ends with status 2, and a plugin's with 1; neither with a traceback."""
    # At the default, a sixth of comparing many runs goes on looking for cycles in them.
    gc.set_threshold(100_000)
    try:
        with invocation():
            app(arguments, prog_name="pipebench", obj=WHOLE_PROCESS if arguments is None else None)
    except PipebenchError as error:
        tell(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        sys.exit(2)
