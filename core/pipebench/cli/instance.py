"""`pipebench instance`: show, check, convert, advance and generate instances."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import pipebench
from pipebench.cli import advance
from pipebench.cli.common import (
    JsonOption,
    ModelOption,
    NetworkOption,
    PluginOption,
    complete_instance,
    print_json,
    tell,
)
from pipebench.cli.instance_files import TO_HELP, check_paths, load, write
from pipebench.cli.invocation import file_warnings

app = typer.Typer(
    help="Show, check, convert, advance and generate instances.", no_args_is_help=True
)

Source = Annotated[
    str,
    typer.Argument(
        metavar="NAME|FILE", help="A named instance, or a file.", autocompletion=complete_instance
    ),
]


@app.command()
def show(
    source: Source,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
) -> None:
    """Print an instance: its pipes, tanks, rules and known results."""
    from pipebench.report.instance import print_instance
    from pipebench.report.terminal import make_console

    instance = load(source, network, plugin, model)
    print_instance(make_console(), instance, pipebench.known_results(instance, plugin or ()))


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
            instance = load(source, network, plugin, model)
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
    to: Annotated[Path, typer.Argument(metavar="TO", help=TO_HELP)],
    model: ModelOption = None,
    network: NetworkOption = None,
    plugin: PluginOption = None,
) -> None:
    """Write an instance in another format. Converting a bundled one gives a template."""
    check_paths(to, None, plugin)
    write(load(source, network, plugin, model), to, plugin)


app.command("advance")(advance.command)


@app.command()
def generate(
    to: Annotated[
        Path | None, typer.Option(metavar="FILE", help=f"{TO_HELP} By default, TOML is printed.")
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
    from pipebench.formats.instances.toml import instance_to_toml
    from pipebench.formats.numbers import read_number
    from pipebench.formats.text import from_system

    check_paths(to, schedule_to, plugin)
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
        network=None if on is None else load(on, network, plugin),
        periods=periods,
        period_hours=read_number(period_hours),
        tightness=tightness,
        name=name and from_system(name),
        model=model,
        **sizes,
    )
    if to is None:
        # TOML is UTF-8, whatever the terminal is.
        sys.stdout.buffer.write(instance_to_toml(instance).encode())
    write(instance, to, plugin, schedule, schedule_to)
