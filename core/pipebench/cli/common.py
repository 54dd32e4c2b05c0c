"""Options and output that several commands share."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pipebench.plugin_system.registry import Registry


def complete_algorithm(typed: str) -> list[str]:
    from pipebench.plugin_system.registry import load_plugins

    algorithm, plus, _ = typed.rpartition("+")
    names = [algorithm + plus + entry.name for entry in load_plugins().entries("pass" if plus else "algorithm")]
    return [name for name in names if name.startswith(typed)]


def complete_instance(typed: str) -> list[str]:
    from pipebench.instances.catalog import instance_names
    from pipebench.plugin_system.registry import load_plugins

    return [name for name in instance_names(load_plugins(), groups=True) if name.startswith(typed)]


InstanceOption = Annotated[
    str,
    typer.Option(
        "--instance", metavar="NAME|FILE", help="A named instance, or a file.", autocompletion=complete_instance
    ),
]
NetworkOption = Annotated[
    Path | None, typer.Option("--network", metavar="FILE", help="The network of an instance in the thesis's format.")
]
PluginOption = Annotated[
    list[Path] | None, typer.Option("--plugin", metavar="FILE.py", help="Load the plugins in this file too.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
HtmlOption = Annotated[Path | None, typer.Option("--html", metavar="FILE", help="Write a self-contained page.")]


def open_registry(plugins: list[Path] | None = None) -> "Registry":
    """The plugins, after one warning for each that is broken."""
    from pipebench.plugin_system.registry import load_plugins

    registry = load_plugins(plugins or ())
    for warning in registry.warnings:
        tell(f"warning: {warning}")
    return registry


def tell(message: str) -> None:
    """Write to standard error, with any control character made visible."""
    print("".join(c if c == "\n" or c.isprintable() else repr(c)[1:-1] for c in message), file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))
