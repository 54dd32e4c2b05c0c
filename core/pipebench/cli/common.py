"""Options and output that several commands share."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

if TYPE_CHECKING:
    from pipebench.plugin_system.registry import PluginSources, Registry


WHOLE_PROCESS = object()  # the context's object, where the process ends with the command
_reserved: list[TextIO] = []


def complete_algorithm(typed: str) -> list[str]:
    from pipebench.plugin_system.registry import load_plugins

    algorithm, plus, _ = typed.rpartition("+")
    names = [
        algorithm + plus + entry.name
        for entry in load_plugins().entries("pass" if plus else "algorithm")
    ]
    return [name for name in names if name.startswith(typed)]


def complete_instance(typed: str) -> list[str]:
    from pipebench.instances.catalog import instance_names
    from pipebench.plugin_system.registry import load_plugins

    return [name for name in instance_names(load_plugins(), groups=True) if name.startswith(typed)]


def _reserve_stdout(context: typer.Context, as_json: bool) -> bool:
    if as_json and not context.resilient_parsing:
        # The root's resources are released even if a later option is refused.
        context.find_root().with_resource(_reserved_for_json(for_good=context.obj is WHOLE_PROCESS))
    return as_json


InstanceOption = Annotated[
    str,
    typer.Option(
        "--instance",
        metavar="NAME|FILE",
        help="A named instance, or a file.",
        autocompletion=complete_instance,
    ),
]
NetworkOption = Annotated[
    Path | None,
    typer.Option(
        "--network", metavar="FILE", help="The network of an instance in the thesis's format."
    ),
]
ModelOption = Annotated[
    str | None,
    typer.Option(
        "--model",
        metavar="lots|volumes",
        help="Switch the instance to this model. Rounding to lots says what it loses.",
    ),
]
PluginOption = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Load the plugins in this file too."),
]
JsonOption = Annotated[
    bool,
    typer.Option(
        "--json", help="Print one JSON document and nothing else.", callback=_reserve_stdout
    ),
]
HtmlOption = Annotated[
    Path | None, typer.Option("--html", metavar="FILE", help="Write a self-contained page.")
]


def open_registry(plugins: "PluginSources | None" = None) -> "Registry":
    """The plugins, after one warning for each that is broken."""
    from pipebench.plugin_system.registry import load_plugins

    registry = load_plugins(plugins or ())
    for warning in registry.warnings:
        tell_warning(warning)
    return registry


def tell(message: str) -> None:
    """Write to standard error, with any control character made visible."""
    print(
        "".join(c if c == "\n" or c.isprintable() else repr(c)[1:-1] for c in message),
        file=sys.stderr,
    )


def tell_warning(message: object) -> None:
    tell(f"warning: {message}")


@contextmanager
def _reserved_for_json(*, for_good: bool) -> Iterator[None]:
    """Send all other output to standard error; `for_good` is until the process has exited."""
    _flush()
    stream, descriptor = sys.stdout, os.dup(1)
    with os.fdopen(descriptor, "w") as document:
        _reserved.append(document if stream is sys.__stdout__ else stream)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        try:
            yield
        finally:
            _reserved.pop()
            if not for_good:
                _flush()
                os.dup2(descriptor, 1)
                sys.stdout = stream


def print_json(document: object) -> None:
    print(
        json.dumps(document, allow_nan=False),
        file=_reserved[-1] if _reserved else sys.stdout,
        flush=True,
    )


def _flush() -> None:
    """C keeps a buffer of its own."""
    import ctypes

    if sys.__stdout__:
        sys.__stdout__.flush()
    with suppress(OSError, TypeError):
        ctypes.CDLL(None).fflush(None)
