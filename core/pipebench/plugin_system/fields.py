"""How a plugin declares its parameters."""

import dataclasses
from typing import Any, Literal, TypeVar

from pipebench.plugin_system.hooks import Kind
from pipebench.plugin_system.registry import create

T = TypeVar("T")


def parameter(
    default: T,
    help: str = "",
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    tune: tuple[float, float] | Literal[False] | None = None,
) -> T:
    """Declare a field with help and an inclusive range. `pipebench tune` searches `tune`, or else that range;
    `tune=False` keeps the field out of tuning.
    """
    declared = {"help": help, "minimum": minimum, "maximum": maximum, "tune": tune}
    return dataclasses.field(default=default, metadata={"pipebench": declared})


def plugin(kind: Kind, default: str, help: str = "", *, tune: Literal[False] | None = None) -> Any:
    """Declare a field that holds another plugin, chosen by name. `default` is `NAME[:key=value,…]`."""
    declared = {"help": help, "kind": kind, "default": default, "tune": tune}
    return dataclasses.field(
        default_factory=lambda: create(kind, default), metadata={"pipebench": declared}
    )
