"""Classes from a notebook's cell or a script. No worker can import them, so they travel with all that they use."""

import dis
import io
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from inspect import get_annotations
from operator import attrgetter
from types import ModuleType
from typing import Any, get_type_hints

import cloudpickle

from pipebench.errors import InputError, PipebenchError
from pipebench.simulation.compiling.fingerprint import Fingerprint


class Parcel:
    """Some classes as they are now. `modules` names those that they use, and that are imported where they arrive."""

    def __init__(self, plugins: Sequence[type], rules: Sequence[type]) -> None:
        classes = [*plugins, *rules]
        try:
            reached = Fingerprint(classes, _travels)
            # Annotations may be strings, which only the namespace that stays behind can explain.
            hints = {
                base: _hints(base) for each in classes for base in each.__mro__ if _travels(base)
            }
            _Pickler(content := io.BytesIO()).dump((plugins, hints))
        except Exception as error:
            names = " or ".join(each.__name__ for each in classes)
            raise InputError(
                f"{names} uses something that cannot be sent to another process: {error}"
            ) from None
        self.pickled = pickle.dumps((sys.version_info[:2], content.getvalue()))
        self.digest = reached.digest
        steps = [step for function in reached.functions for step in dis.get_instructions(function)]
        imported = (step.argval for step in steps if step.opname == "IMPORT_NAME")
        self.modules = {name.partition(".")[0] for name in (*reached.modules, *imported)} - {
            "__main__"
        }
        self.creates_plugins = any(step.argval == "create" for step in steps)


def unpack(pickled: bytes) -> Sequence[type]:
    """The plugins of a parcel."""
    from pipebench.simulation.compiler import register_if_inlined

    version, content = pickle.loads(pickled)
    if version != sys.version_info[:2]:
        raise PipebenchError(
            "the worker cannot run a class that was made in Python {}.{}".format(*version)
        )
    plugins, hints = pickle.loads(content)
    for each, own in hints.items():
        each.__annotations__ = own
    for function in Fingerprint(list(hints), _travels).functions:
        register_if_inlined(function)
    return list(plugins)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """Mends two habits of wrapped functions: a cached one always goes by name, and a compiled one never."""
        if (
            type(value).__module__ == "functools"
            and hasattr(value, "cache_parameters")
            and _travels(value)
        ):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if getattr(type(value), "__numba__", None) == "py_func" and not _travels(value):
            return value.__qualname__
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _travels(value: Any) -> bool:
    """Whether cloudpickle takes it by value, for want of a name by which to import it."""
    if isinstance(value, ModuleType):
        return value.__name__ not in sys.modules
    if value.__module__ == "builtins":
        return False
    with suppress(KeyError, AttributeError):
        return (
            value.__module__ == "__main__"
            or attrgetter(value.__qualname__)(sys.modules[value.__module__]) is not value
        )
    return True


def _hints(owner: type) -> dict[str, Any]:
    own = get_annotations(owner)
    with suppress(NameError, AttributeError, TypeError):
        return {
            name: hint
            for name, hint in get_type_hints(owner, include_extras=True).items()
            if name in own
        }
    return own
