"""`compiled`: numba's compiler, with a cache that notices edits."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast, overload

import numba
from numba.extending import register_jitable

from pipebench.simulation.compiling.cache import Cache
from pipebench.simulation.compiling.internals import CalleePipeline, Dispatcher
from pipebench.simulation.compiling.local import is_built_in

F = TypeVar("F", bound=Callable[..., Any])

_JIT_DISABLED = bool(numba.config.DISABLE_JIT)


class CompiledFunction(Dispatcher):
    """A function that is compiled for the types of its arguments, or loaded from the cache."""

    cache_class = Cache


@overload
def compiled(function: F, /) -> F: ...
@overload
def compiled(
    *, allocates: bool = True, inline: bool = False, **options: Any
) -> Callable[[F], F]: ...
def compiled(
    function: F | None = None, /, *, allocates: bool = True, inline: bool = False, **options: Any
) -> F | Callable[[F], F]:
    """Compile a function as `numba.njit` does, cached between commands and releasing the GIL.

    With `NUMBA_DISABLE_JIT=1` your function stays plain Python, and pipebench's are compiled.

    Args:
        function: The function, when the decorator is used without arguments.
        allocates: False promises that it makes no array, which spares it all reference counting.
        inline: Build it into the compiled functions that call it, and leave it plain Python for
            other callers.
        **options: Options of `numba.njit`.

    Returns:
        The compiled function, or without `function` a decorator.

    Example:
        ```python
        @pipebench.compiled(allocates=False)
        def clear(row, first, last):
            row[first : last + 1] = 0
        ```
    """

    def decorate(function: F) -> F:
        settings = {"error_model": "numpy", "_nrt": allocates, "no_cfunc_wrapper": True} | options
        if inline:
            vars(function)["inlined_with"] = settings
            register_if_inlined(cast(FunctionType, function))
            return function
        if _JIT_DISABLED and not is_built_in(str(function.__module__)):
            return function
        settings.pop("cache", None)
        variables, pipeline = settings.pop("locals", {}), settings.pop("pipeline_class", None)
        settings = {"nopython": True, "nogil": True} | settings
        return cast(F, CompiledFunction(function, variables, settings, pipeline))

    return decorate(function) if function else decorate


def register_if_inlined(function: FunctionType) -> None:
    """Let compiled code call it. A function that was pickled by value needs this again."""
    if settings := vars(function).get("inlined_with"):
        options = {"forceinline": True, "pipeline_class": CalleePipeline} | settings
        register_jitable(**options)(function)
