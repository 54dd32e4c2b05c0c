"""Classes from a notebook or a script. No worker can import them, so they are sent by value."""

import io
import pickle
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from inspect import get_annotations
from operator import attrgetter
from types import ModuleType
from typing import Any, NamedTuple, get_type_hints

import cloudpickle

from pipebench.errors import InputError, PipebenchError
from pipebench.simulation.compiling.fingerprint import Fingerprint

_CachedFunction = type(lru_cache(len))


class PickledClasses(NamedTuple):
    """Some classes as they are now. `modules` are those that they need where they arrive."""

    pickled: bytes = b""
    digest: str = ""
    modules: Sequence[str] = ()
    creates_plugins: bool = False

    @classmethod
    def of(cls, plugins: Iterable[type], rules: Iterable[type]) -> "PickledClasses":
        by_name = attrgetter("__qualname__")
        plugins = sorted(plugins, key=by_name)
        classes = [*plugins, *sorted(rules, key=by_name)]
        if not classes:
            return cls()
        try:
            reached = Fingerprint(classes, _goes_by_value)
            # Annotations may be strings, which only the namespace that stays behind can explain.
            bases = (base for each in classes for base in each.__mro__)
            hints = {base: _hints(base) for base in bases if _goes_by_value(base)}
            content = io.BytesIO()
            _Pickler(content).dump((plugins, hints))
        except Exception as error:
            names = " or ".join(each.__name__ for each in classes)
            raise InputError(
                f"{names} uses something that cannot be sent to another process: {error}"
            ) from None
        pickled = pickle.dumps((sys.version_info[:2], content.getvalue()))
        modules = sorted(reached.modules | reached.imports)
        return cls(pickled, reached.digest, modules, "create" in reached.names)


def unpickle_plugins(pickled: bytes) -> Sequence[type]:
    """The plugins among some `PickledClasses`."""
    from pipebench.simulation.compiler import register_if_inlined

    version, content = pickle.loads(pickled)
    if version != sys.version_info[:2]:
        raise PipebenchError(
            "the worker cannot run a class that was made in Python {}.{}".format(*version)
        )
    plugins, hints = pickle.loads(content)
    for each, own in hints.items():
        each.__annotations__ = own
    for function in Fingerprint(list(hints), _goes_by_value).functions:
        register_if_inlined(function)
    return list(plugins)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle takes a cached function always by name, and a compiled one never."""
        kind = type(value)
        if kind is _CachedFunction and _goes_by_value(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if getattr(kind, "__numba__", None) == "py_func" and not _goes_by_value(value):
            return value.__qualname__
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _goes_by_value(value: Any) -> bool:
    """Whether cloudpickle takes it by value, for want of a name by which to import it."""
    if isinstance(value, ModuleType):
        return value.__name__ not in sys.modules
    if value.__module__ == "builtins":
        return False
    with suppress(KeyError, AttributeError):
        by_name = attrgetter(value.__qualname__)(sys.modules[value.__module__])
        return value.__module__ == "__main__" or by_name is not value
    return True


def _hints(owner: type) -> dict[str, Any]:
    own = get_annotations(owner)
    with suppress(NameError, AttributeError, TypeError):
        hints = get_type_hints(owner, include_extras=True)
        return {name: hints[name] for name in own}
    return own
