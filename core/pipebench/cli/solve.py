"""`pipebench solve`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipebench.cli.common import (
    HtmlOption,
    InstanceOption,
    JsonOption,
    NetworkOption,
    PluginOption,
    open_registry,
    print_json,
    tell,
)

if TYPE_CHECKING:
    from pipebench.search.problem import Problem


def command(
    name: InstanceOption,
    network: NetworkOption = None,
    seconds: Annotated[float, typer.Option("--seconds", metavar="S", help="The most time to search for.")] = 60,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Where the random choices start.")] = 0,
    fixed_directions: Annotated[bool, typer.Option("--fixed-directions", help="Reverse no pipe.")] = False,
    jobs: Annotated[int | None, typer.Option("--jobs", metavar="N", help="Cores to use.  [default: all]")] = None,
    to: Annotated[
        Path | None, typer.Option("--to", metavar="FILE", help="Write the schedule: .json, or orders as .csv or .xlsx.")
    ] = None,
    plugins: PluginOption = None,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the best schedule that the time allows, and bound it. Ctrl-C gives the best so far."""
    from pipebench.formats.output import check_writable
    from pipebench.formats.schedules.file import check_schedule_path, write_schedule
    from pipebench.instances.catalog import known_results, load_instance
    from pipebench.instances.obstacles import obstacles
    from pipebench.report.solving import findings, gap
    from pipebench.simulation.replay import replay
    from pipebench.solving.solve import solve

    if to:
        check_schedule_path(to)
    if html:
        check_writable(html)
    open_registry(plugins)
    files = plugins or ()
    instance = load_instance(name, network, files)
    with _status_line() as watch:
        result = solve(
            instance,
            seconds=seconds,
            seed=seed,
            fixed_directions=fixed_directions,
            jobs=jobs,
            plugins=files,
            watch=watch,
        )
    played = replay(instance, result.best.schedule)
    known = [each for each in known_results(instance, files) if not fixed_directions or each.kind == "fixed-directions"]
    notes = list(findings(result, known, [] if played.score.feasible else obstacles(instance)))

    # Files come first: a reader such as `head` may close the pipe, which ends the command.
    if to:
        write_schedule(played.schedule, instance, to)
        tell(f"Wrote {to}.")
    if html:
        from pipebench.report.pages import write_schedule_page

        write_schedule_page(played, html, notes)
        tell(f"Wrote {html}.")
    if as_json:
        from pipebench.report.documents import result_to_json
        from pipebench.report.schedule.document import replay_to_json

        print_json(replay_to_json(played) | result_to_json(result) | {"gap": gap(result), "findings": notes})
    else:
        from pipebench.report.schedule.console import print_schedule
        from pipebench.report.terminal import make_console

        console = make_console()
        print_schedule(console, played)
        console.print("\n" + "\n".join(notes), style="bold")


@contextmanager
def _status_line() -> Iterator[Callable[["Problem"], None]]:
    """Follow the search on standard error, if that is a terminal."""
    from rich.live import Live

    from pipebench.model.numbers import readable
    from pipebench.report.terminal import make_console

    console, watched = make_console(stderr=True), list["Problem"]()

    def status() -> str:
        if not watched or not watched[0].improvements:
            return "Preparing. The first time, this compiles for a while."
        problem, best = watched[0], watched[0].improvements[-1]
        found = f"best fitness {readable(best.fitness)}" if best.feasible else "nothing feasible yet"
        return f"{problem.seconds:.0f} of {problem.budget.seconds:g} s: {found}. Ctrl-C takes the best so far."

    if not console.is_terminal:
        yield watched.append
        return
    with Live(console=console, get_renderable=status, transient=True, redirect_stdout=False):
        yield watched.append
