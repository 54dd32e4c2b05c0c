"""What each kind of plugin is called with."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipebench.errors import InputError
from pipebench.plugin_system.hooks import Kind

CONTEXT = "context"
OPERATORS: dict[Kind, tuple[str, ...]] = {
    "initialisation": ("size", "chromosome", "rng"),
    "selection": ("fitness", "count", "rng"),
    "crossover": ("genes", "chromosome", "rng"),
    "mutation": ("genes", "chromosome", "rng"),
}
_ARGUMENTS: dict[Kind, tuple[str, ...]] = OPERATORS | {
    "algorithm": ("problem", "rng"),
    "pass": ("schedule", "problem", "rng"),
    "chromosome": ("instance",),
    "simulator": ("instance",),
}


def takes_context(operator: Callable[..., Any]) -> bool:
    """Whether it names `context` besides its three arguments, which it may call what it likes."""
    signature = _signature(operator, follow_wrapped=True)
    return (
        signature is not None
        and CONTEXT in signature.parameters
        and _accepts(signature, 3, **{CONTEXT: None})
    )


def check_signature(kind: Kind, name: str, plugin: Any) -> None:
    """Raise `InputError` for a plugin that cannot be called as its kind is."""
    if kind not in _ARGUMENTS:
        return
    arguments = _ARGUMENTS[kind]
    allowed = f"it must take ({', '.join(arguments)})"
    if not callable(plugin):
        raise InputError(f"{kind} {name!r} has no method __call__; {allowed}")
    # A decorator may supply arguments of its own.
    signature = _signature(plugin, follow_wrapped=False)
    if (
        signature is None
        or _accepts(signature, len(arguments))
        or (kind in OPERATORS and takes_context(plugin))
    ):
        return
    if kind in OPERATORS:
        allowed += (
            f", and may add `{CONTEXT}`, which has scores, counted scoring, faults and progress"
        )
    code = getattr(type(plugin).__call__, "__code__", None)
    place = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
    raise InputError(
        f"{kind} {name!r}{place} takes ({', '.join(signature.parameters)}), but {allowed}"
    )


def _signature(plugin: Any, *, follow_wrapped: bool) -> inspect.Signature | None:
    try:
        return inspect.signature(
            plugin if inspect.isroutine(plugin) else plugin.__call__, follow_wrapped=follow_wrapped
        )
    except (TypeError, ValueError):  # compiled code may have none
        return None


def _accepts(signature: inspect.Signature, positional: int, **keywords: None) -> bool:
    try:
        signature.bind(*[None] * positional, **keywords)
    except TypeError:
        return False
    return True
