"""`pipebench instance advance`: move an instance on to the present."""

from pathlib import Path
from typing import Annotated

import typer

import pipebench
from pipebench.cli.common import (
    InstanceOption,
    ModelOption,
    NetworkOption,
    PluginOption,
    tell_warning,
)
from pipebench.cli.instance_files import TO_HELP, check_paths, load, write


def command(
    schedule: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="The schedule that is being followed.")
    ],
    source: InstanceOption,
    to: Annotated[Path, typer.Option(metavar="FILE", help=TO_HELP)],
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
    metered: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="What was really pumped until then, as pumping orders."),
    ] = None,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
) -> None:
    """Write the state of a schedule at a later time, as the next instance to plan."""
    from pipebench.formats.gauges import read_stocks
    from pipebench.formats.schedules.file import read_metered
    from pipebench.formats.schedules.order_times import read_time
    from pipebench.formats.workbooks.carrying.carry import Origin
    from pipebench.model.conversion import over_horizon
    from pipebench.report.advancing import continued_flows, print_past
    from pipebench.report.terminal import make_console
    from pipebench.simulation.advance import impossible_order, time_to_advance_to
    from pipebench.simulation.state import state_at

    if (periods is None) == (at is None):
        raise pipebench.InputError("say how far to advance, with either --periods N or --at TIME")
    check_paths(to, schedule_to, plugin)
    instance = load(source, network, plugin, model)
    plan = pipebench.read_plan(schedule, instance, plugin or ())
    hours = None if at is None else read_time(instance, at, "--at")
    now = time_to_advance_to(instance, plan, periods, hours)
    pumped = read_metered(metered, instance, now) if metered else None
    planned = pipebench.replay(instance, over_horizon(instance, plan))
    actual = (
        planned if pumped is None else pipebench.replay(instance, over_horizon(instance, pumped))
    )
    expected = state_at(actual, now)
    gauged = read_stocks(stocks, expected) if stocks else {}
    if pumped is None and (fault := impossible_order(planned, now, gauged)):
        raise pipebench.InputError(f"{schedule}: {fault}")
    remaining, rest = pipebench.advance(
        instance, plan, hours=now, keep_horizon=keep_horizon, stocks=gauged, metered=pumped
    )
    origins = Origin.read(source, instance, now), Origin.read(schedule, instance, now)
    write(remaining, to, plugin, rest, schedule_to, origins)
    for message in continued_flows(remaining, expected) if keep_horizon else ():
        tell_warning(message)
    print_past(make_console(), planned, actual, now, gauged)
