"""`pipebench solve`."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import pipebench
from pipebench.cli.common import (
    HtmlOption,
    InstanceOption,
    JsonOption,
    ModelOption,
    NetworkOption,
    PluginOption,
    open_registry,
    print_json,
    tell,
)
from pipebench.cli.stopping import stop_on_signals
from pipebench.errors import InputError, PipebenchError

if TYPE_CHECKING:
    from pipebench.formats.workbooks.carrying.carry import Origin
    from pipebench.model.conversion import AnySchedule
    from pipebench.plugin_system.registry import Registry


_EACH_POINT = "{interfaces}"
_FRONT_HELP = (
    "Find the least volume for each number of interfaces. In --to, {interfaces} writes each point."
)
_PRICE_HELP = (
    "The price of each pipe and period that differs from that plan."
    "  [default: an interface in the first two days, and then a tenth of one]"
)


def command(
    name: InstanceOption,
    model: ModelOption = None,
    network: NetworkOption = None,
    seconds: Annotated[
        float, typer.Option("--seconds", metavar="S", help="The most time to search for.")
    ] = 60,
    seed: Annotated[
        int, typer.Option("--seed", metavar="N", help="Where the random choices start.")
    ] = 0,
    fixed_directions: Annotated[
        bool, typer.Option("--fixed-directions", help="Reverse no pipe.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option("--jobs", metavar="N", help="Cores to use.  [default: all]")
    ] = None,
    to: Annotated[
        Path | None,
        typer.Option(
            "--to", metavar="FILE", help="Write the schedule: .json, or orders as .csv or .xlsx."
        ),
    ] = None,
    front: Annotated[bool, typer.Option("--front", help=_FRONT_HELP)] = False,
    plan: Annotated[
        Path | None,
        typer.Option("--from", metavar="PLAN", help="Start from this schedule, and stay near it."),
    ] = None,
    keep_hours: Annotated[
        float,
        typer.Option("--keep-hours", metavar="N", help="Freeze the first hours of that plan."),
    ] = 0,
    change_price: Annotated[
        float | None, typer.Option("--change-price", metavar="COST", help=_PRICE_HELP)
    ] = None,
    look_ahead: Annotated[
        float,
        typer.Option(
            "--look-ahead", metavar="DAYS", help="Provide for so many days past the horizon too."
        ),
    ] = 0,
    plugins: PluginOption = None,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the best schedule that the time allows, and bound it. Ctrl-C gives the best so far."""
    from pipebench.files import check_schedule_path
    from pipebench.formats.mistakes import warn
    from pipebench.formats.output import check_writable
    from pipebench.formats.workbooks.carrying.carry import Origin
    from pipebench.report.solving import answer_sentences, answer_to_json, front_listings
    from pipebench.rules.plugin_rule import slow_scoring

    registry, files = open_registry(plugins), plugins or ()
    if to:
        check_schedule_path(to, registry)
    if html:
        check_writable(html)
    instance = pipebench.load_instance(name, network, files, model)
    if slow := slow_scoring(instance):
        warn(instance.name, "", slow)
    start, watched = (
        pipebench.read_plan(plan, instance, registry) if plan else None,
        list["pipebench.Problem"](),
    )
    origin = Origin.read(plan, instance) if plan else None
    with stop_on_signals(has_begun=lambda: bool(watched)) as stop:
        with _status_line(seconds, watched):
            answer = pipebench.solve(
                instance,
                seconds=seconds,
                seed=seed,
                fixed_directions=fixed_directions,
                jobs=jobs,
                plugins=files,
                watch=watched.append,
                front=front,
                plan=start,
                keep_hours=keep_hours,
                change_price=change_price,
                look_ahead_days=look_ahead,
                stop=stop,
            )
        # Files come first: a reader such as `head` may close the pipe, which ends the command.
        failures = [
            _write(schedule, instance, path, origin, registry)
            for path, schedule in _schedules_by_path(answer, to).items()
        ]
        played = pipebench.replay(instance, answer.best.schedule)
        known = pipebench.known_results(instance, files)
        if fixed_directions:
            known = tuple(each for each in known if each.kind == "fixed-directions")
        notes = answer_sentences(instance, answer, known)
        if html:
            from pipebench.report.pages import write_schedule_page

            try:
                write_schedule_page(played, html, notes, answer.changes, front_listings(answer))
                tell(f"Wrote {html}.")
            except InputError as error:
                failures.append(str(error))
        try:
            if as_json:
                print_json(answer_to_json(played, answer) | {"findings": notes})
            else:
                from pipebench.report.schedule.console import print_schedule
                from pipebench.report.terminal import make_console

                print_schedule(
                    make_console(), played, notes, answer.changes, front_listings(answer)
                )
        finally:
            if any(failures):
                raise InputError("\n".join(filter(None, failures)))


def _schedules_by_path(answer: "pipebench.Answer", to: Path | None) -> dict[Path, "AnySchedule"]:
    """A name with `_EACH_POINT` in it stands for a file for each point of the front."""
    if to is None:
        return {}
    if answer.front is None or _EACH_POINT not in to.name:
        return {to: answer.best.schedule}
    return {
        to.with_name(to.name.replace(_EACH_POINT, str(point.score.interfaces))): point.schedule
        for point in answer.front
    }


def _write(
    schedule: "AnySchedule",
    instance: "pipebench.Instance",
    path: Path,
    origin: "Origin | None",
    registry: "Registry",
) -> str:
    """Write a schedule, or else keep it in another folder. Give the error, if there was one.

    A plugin's format may refuse a schedule, such as an infeasible one. That is only a warning.
    """
    from pipebench.files import RefusedError, without_parameters, write_next_schedule

    try:
        write_next_schedule(schedule, instance, path, origin, registry)
    except RefusedError as refusal:
        exists = without_parameters(path).exists()
        stale = "; the file that is there holds an older schedule" if exists else ""
        tell(f"warning: not written: {refusal}{stale}")
    except (PipebenchError, OSError) as error:
        return f"{error}; {_keep_elsewhere(schedule, instance)}"
    else:
        with suppress(OSError):  # the terminal may be gone, and other files are still to be written
            tell(f"Wrote {path}.")
    return ""


def _keep_elsewhere(schedule: "AnySchedule", instance: "pipebench.Instance") -> str:
    """Write a schedule as JSON in the first of some folders that takes it, and say where."""
    import secrets
    import tempfile

    for folder in (Path.cwd, Path.home, tempfile.gettempdir):
        with suppress(InputError, OSError, RuntimeError):
            path = Path(folder(), f"pipebench-schedule-{secrets.token_hex(4)}.json")
            pipebench.write_schedule(schedule, instance, path)
            return f"the schedule is kept as {path}"
    return "no other folder took the schedule either"


@contextmanager
def _status_line(seconds: float, watched: list["pipebench.Problem"]) -> Iterator[None]:
    """Follow the search on standard error, if that is a terminal."""
    from rich.live import Live

    from pipebench.model.numbers import readable
    from pipebench.report.progress import compiling_note
    from pipebench.report.terminal import make_console

    console = make_console(stderr=True)

    def status() -> str:
        if not watched or not watched[0].improvements:
            return compiling_note() or "Preparing."
        best = next(problem.improvements[-1] for problem in watched[::-1] if problem.improvements)
        found = f"best so far {readable(best.fitness)}" if best.feasible else "nothing feasible yet"
        return f"{watched[0].seconds:.0f} of {seconds:g} s: {found}. Ctrl-C takes the best so far."

    if not console.is_terminal:
        yield
        return
    live = Live(console=console, get_renderable=status, transient=True, redirect_stdout=False)
    live.start(refresh=True)
    try:
        yield
    finally:
        with suppress(OSError):  # a terminal that was closed must not cost the result
            live.stop()
