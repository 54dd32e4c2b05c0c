"""`pipebench instance`: show, check, convert, advance and generate instances."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipebench.cli.common import (
    InstanceOption,
    JsonOption,
    ModelOption,
    NetworkOption,
    PluginOption,
    complete_instance,
    open_registry,
    print_json,
    tell,
)
from pipebench.cli.invocation import file_warnings

if TYPE_CHECKING:
    from pipebench import Instance, Schedule
    from pipebench.formats.workbooks.carrying.carry import Origin

app = typer.Typer(
    help="Show, check, convert, advance and generate instances.", no_args_is_help=True
)

Source = Annotated[
    str,
    typer.Argument(
        metavar="NAME|FILE", help="A named instance, or a file.", autocompletion=complete_instance
    ),
]
_TO_HELP = "The instance file to write: .toml, .xlsx, or .ini for the thesis's format."


@app.command()
def show(
    source: Source,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
) -> None:
    """Print an instance: its pipes, tanks, rules and known results."""
    from pipebench.instances.catalog import known_results
    from pipebench.report.instance import print_instance
    from pipebench.report.terminal import make_console

    instance = _load(source, network, plugin, model)
    print_instance(make_console(), instance, known_results(instance, plugin or ()))


@app.command()
def check(
    source: Source,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
    json: JsonOption = False,
) -> None:
    """List every mistake in a file, and warn of what has no effect or rules out any schedule."""
    from pipebench.formats.mistakes import FileError, unread_parts, warn
    from pipebench.instances.idle_rows import idle_rows
    from pipebench.instances.obstacles import obstacles
    from pipebench.report.instance import print_volume_errors, summary
    from pipebench.report.terminal import make_console

    try:
        with unread_parts() as unread:
            instance = _load(source, network, plugin, model)
    except FileError as error:
        tell("\n".join(f"error: {line}" for line in error.lines))
        if json:
            print_json({"mistakes": error.lines, "warnings": [], "file_warnings": file_warnings()})
        raise typer.Exit(2) from None
    for message in idle_rows(instance):
        warn(source, "", message)
    warnings = obstacles(instance)
    if json:
        found = {"mistakes": [], "warnings": warnings, "file_warnings": file_warnings()}
        print_json(found | {"not_read": unread} if unread else found)
        return
    console = make_console()
    console.print(summary(instance))
    console.print("No mistakes, but no schedule is feasible:" if warnings else "No mistakes.")
    for warning in warnings:
        console.print(f"warning: {warning}")
    if unread:
        console.print(f"Not read: {'; '.join(unread)}.")
    print_volume_errors(console, instance)


@app.command()
def convert(
    source: Source,
    to: Annotated[Path, typer.Argument(metavar="TO", help=_TO_HELP)],
    model: ModelOption = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
) -> None:
    """Write an instance in another format. Converting a bundled one gives a template."""
    _check_paths(to, None, plugin)
    _write(_load(source, network, plugin, model), to, plugin)


@app.command()
def advance(
    schedule: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="The schedule that is being followed.")
    ],
    source: InstanceOption,
    to: Annotated[Path, typer.Option(metavar="FILE", help=_TO_HELP)],
    periods: Annotated[
        int | None, typer.Option(metavar="N", help="How many of its periods are over.")
    ] = None,
    at: Annotated[
        str | None,
        typer.Option("--at", metavar="TIME", help="Or the time to move to, such as 'day 2 06:30'."),
    ] = None,
    schedule_to: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the rest of the schedule too.")
    ] = None,
    keep_horizon: Annotated[
        bool, typer.Option("--keep-horizon", help="Add as many periods at the end as are over.")
    ] = False,
    stocks: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Gauged stocks: a table of area, product and stock."),
    ] = None,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
) -> None:
    """Write the state of a schedule at a later time, as the next instance to plan."""
    import pipebench
    from pipebench.files import read_plan
    from pipebench.formats.gauges import read_stocks
    from pipebench.formats.schedules.order_times import read_time
    from pipebench.formats.workbooks.carrying.carry import Origin
    from pipebench.report.advancing import continued_flows, print_gauges
    from pipebench.report.terminal import make_console

    if (periods is None) == (at is None):
        raise pipebench.InputError("say how far to advance, with either --periods N or --at TIME")
    _check_paths(to, schedule_to, plugin)
    instance = _load(source, network, plugin, model)
    plan = read_plan(schedule, instance, plugin or ())
    hours = None if at is None else read_time(instance, at, "--at")
    planned = pipebench.advance(instance, plan, periods, hours=hours)[0]
    gauged = read_stocks(stocks, planned) if stocks else {}
    remaining, rest = pipebench.advance(
        instance, plan, periods, hours=hours, keep_horizon=keep_horizon, stocks=gauged
    )
    hours = instance.hours - planned.hours
    origins = Origin.read(source, instance, hours), Origin.read(schedule, instance, hours)
    _write(remaining, to, plugin, rest, schedule_to, origins)
    for message in continued_flows(remaining, planned) if keep_horizon else ():
        tell(f"warning: {message}")
    if stocks:
        print_gauges(make_console(), planned, gauged)


@app.command()
def generate(
    to: Annotated[
        Path | None, typer.Option(metavar="FILE", help=f"{_TO_HELP} By default, TOML is printed.")
    ] = None,
    schedule_to: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write its feasible schedule too.")
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="The same seed gives the same instance.")
    ] = 0,
    on: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="Use this instance's network, such as P07-2, and not a random one.",
            autocompletion=complete_instance,
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(
            "--model", metavar="lots|volumes", help="By default that of --on, or else lots."
        ),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(
            metavar="line|fork|network", help="What to draw by volume: a network by default."
        ),
    ] = None,
    pipes: Annotated[
        int | None, typer.Option(metavar="N", help="Pipes of a random network: 8 by default.")
    ] = None,
    areas: Annotated[
        int | None, typer.Option(metavar="N", help="Its areas: by default 2 + pipes / 3.")
    ] = None,
    products: Annotated[
        int | None, typer.Option(metavar="N", help="Its products: 5 by default.")
    ] = None,
    periods: Annotated[int, typer.Option(metavar="N", help="The horizon.")] = 42,
    period_hours: Annotated[
        str, typer.Option(metavar="HOURS", help="The length of a period.")
    ] = "4",
    tightness: Annotated[
        float, typer.Option(metavar="0..1", help="At 1, tanks have no room to spare.")
    ] = 0.5,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="The instance's name.")
    ] = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
) -> None:
    """Make a seeded instance, built around a schedule that is feasible for it."""
    import pipebench
    from pipebench.formats.instances.toml import instance_to_toml
    from pipebench.formats.numbers import read_number
    from pipebench.formats.text import from_system

    _check_paths(to, schedule_to, plugin)
    given: dict[str, Any] = {"layout": layout, "pipes": pipes, "areas": areas, "products": products}
    sizes = {key: size for key, size in given.items() if size is not None}
    if on is not None and sizes:
        raise pipebench.InputError(
            f"--{next(iter(sizes))} is for a random network, and does not go with --on"
        )
    if on is None and network is not None:
        raise pipebench.InputError(
            "--network goes with --on X.ini; for the thesis's network, give --on P07-2"
        )
    instance, schedule = pipebench.generate_instance(
        seed,
        network=None if on is None else _load(on, network, plugin),
        periods=periods,
        period_hours=read_number(period_hours),
        tightness=tightness,
        name=name and from_system(name),
        model=model,
        **sizes,
    )
    if to is None:
        sys.stdout.buffer.write(
            instance_to_toml(instance).encode()
        )  # TOML is UTF-8, whatever the terminal is
    _write(instance, to, plugin, schedule, schedule_to)


def _load(
    source: str, network: Path | None, plugins: list[Path] | None, model: str | None = None
) -> "Instance":
    from pipebench.instances.catalog import load_instance

    open_registry(plugins)
    return load_instance(source, network, plugins or (), model)


def _check_paths(instance: Path | None, schedule: Path | None, plugins: list[Path] | None) -> None:
    from pipebench.errors import InputError
    from pipebench.files import check_instance_path, check_schedule_path

    if instance is not None:
        check_instance_path(instance, plugins or ())
    if schedule is not None:
        check_schedule_path(schedule, plugins or ())
    if instance is not None and schedule is not None and instance.resolve() == schedule.resolve():
        raise InputError(f"--to and --schedule-to both name {instance}")


def _write(
    instance: "Instance",
    path: Path | None,
    plugins: list[Path] | None,
    schedule: "Schedule | None" = None,
    schedule_path: Path | None = None,
    origins: "tuple[Origin | None, Origin | None]" = (None, None),
) -> None:
    """Write both files or neither, since a schedule is of no use with another day's instance."""
    from pipebench.files import write_next_instance, write_next_schedule
    from pipebench.formats.instances.file import network_beside
    from pipebench.formats.output import all_or_nothing
    from pipebench.report.instance import summary

    with all_or_nothing():
        if path:
            write_next_instance(instance, path, origins[0], plugins or ())
        if schedule and schedule_path:
            write_next_schedule(schedule, instance, schedule_path, origins[1], plugins or ())
    if path:
        beside = f" and {network_beside(path)}" if path.suffix.lower() == ".ini" else ""
        tell(f"Wrote {path}{beside}. {summary(instance)}")
    if schedule_path:
        tell(f"Wrote the schedule to {schedule_path}.")
