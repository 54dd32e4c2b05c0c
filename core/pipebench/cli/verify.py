"""`pipebench verify`: check a bundle that `pipebench export --bundle` wrote."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from pipebench.cli.common import tell
from pipebench.cli.running import JobsOption
from pipebench.errors import InputError

_STYLES = {"passed": "green", "failed": "bold red", "skipped": "yellow"}


def command(
    archive: Annotated[Path, typer.Argument(metavar="FILE.zip", help="A bundle.")],
    sample: Annotated[
        int, typer.Option(metavar="N", min=0, help="Runs of each algorithm to repeat.")
    ] = 2,
    trust: Annotated[
        bool, typer.Option("--trust", help="Run the bundle's plugins without asking.")
    ] = False,
    jobs: JobsOption = None,
) -> None:
    """Check a bundle: score its schedules again, redo its tables, and repeat some of its runs."""
    from rich.text import Text

    from pipebench.report.terminal import make_console, visible
    from pipebench.studies.bundle import sha256
    from pipebench.studies.verification import Bundle, Check

    console = make_console()
    outcomes = set()

    def show(*checks: Check) -> None:
        for outcome, text in checks:
            outcomes.add(outcome)
            console.print(Text.assemble((f"{outcome:8}", _STYLES[outcome]), visible(text)))
        if "failed" in outcomes:
            console.print(f"{archive} does not hold up.", style="bold red")
            raise typer.Exit(1)

    with TemporaryDirectory() as folder:
        bundle = Bundle.unpack(archive, Path(folder).resolve())
        console.print(f"{archive} has the SHA-256 {sha256(archive.read_bytes())}.", soft_wrap=True)
        show(bundle.check_files())
        figures = bundle.check_without_code()
        show(*figures or ())
        if bundle.code:
            _ask_to_run(bundle.code, trust)
        show(*bundle.check_with_code(sample, jobs, figures is None))
    verdict = (
        "as far as it could be checked" if "skipped" in outcomes or not sample else "in every check"
    )
    console.print(f"{archive} holds up {verdict}.", style="bold")


def _ask_to_run(files: list[str], trust: bool) -> None:
    names = "".join(f"\n  {name}" for name in files)
    tell(f"The next checks run this code from the bundle, with all your rights:{names}")
    if not trust and not (sys.stdin.isatty() and typer.confirm("Run it?", err=True)):
        raise InputError(
            "no code was run, and no run repeated; read the code, and then add --trust"
        )
