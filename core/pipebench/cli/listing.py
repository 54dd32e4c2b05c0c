"""`pipebench list`: what there is to choose from."""

from typing import Annotated

import typer

from pipebench.cli.common import JsonOption, PluginOption, open_registry, print_json


def complete_plugin(typed: str) -> list[str]:
    from pipebench.plugin_system.registry import load_plugins

    return sorted(
        {entry.name for entry in load_plugins().entries() if entry.name.startswith(typed)}
    )


def command(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A plugin, to see its parameters; or a kind, an instance or a group of instances.",
            autocompletion=complete_plugin,
        ),
    ] = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the plugins and instances, or one plugin's parameters."""
    from pipebench.report.listing import catalogue_of, catalogue_to_json, print_catalogue
    from pipebench.report.terminal import make_console

    catalogue = catalogue_of(open_registry(plugins), name)
    if as_json:
        print_json(catalogue_to_json(catalogue))
    else:
        print_catalogue(make_console(), catalogue)
