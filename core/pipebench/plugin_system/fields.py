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
    """Declare a plugin's parameter, as a field of its dataclass.

    Args:
        default: Its value unless a SPEC gives one.
        help: What `pipebench list NAME` says of it.
        minimum: The least value that is allowed.
        maximum: The greatest value that is allowed.
        tune: The range that `pipebench tune` searches, if not the allowed one; False for none.

    Returns:
        The field, as in `rate: float = parameter(0.1, "chance of a move", minimum=0, maximum=1)`.
    """
    declared = {"help": help, "minimum": minimum, "maximum": maximum, "tune": tune}
    return dataclasses.field(default=default, metadata={"pipebench": declared})


def plugin(kind: Kind, default: str, help: str = "", *, tune: Literal[False] | None = None) -> Any:
    """Declare a parameter that holds another plugin, which is chosen by name.

    Args:
        kind: The kind of that plugin, such as "mutation".
        default: The one to use unless a SPEC names another, as `NAME[:key=value,…]`.
        help: What `pipebench list NAME` says of it.
        tune: False keeps `pipebench tune` from choosing it.

    Returns:
        The field, as in `mutation: Mutation = plugin("mutation", "swap:rate=0.1")`.
    """
    declared = {"help": help, "kind": kind, "default": default, "tune": tune}
    return dataclasses.field(
        default_factory=lambda: create(kind, default), metadata={"pipebench": declared}
    )
