"""numba compilation, with a cache that notices edits."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from types import FunctionType
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from pipebench.simulation.compiling.cache import Cache
from pipebench.simulation.compiling.local import is_built_in

F = TypeVar("F", bound=Callable[..., Any])

_JIT_DISABLED = bool(numba.config.DISABLE_JIT)


@overload
def compiled(function: F, /) -> F: ...
@overload
def compiled(
    *, allocates: bool = True, inline: bool = False, **options: Any
) -> Callable[[F], F]: ...
def compiled(
    function: F | None = None, /, *, allocates: bool = True, inline: bool = False, **options: Any
) -> F | Callable[[F], F]:
    """Like `numba.njit`: cached between commands, and releasing the GIL.

    `allocates=False` promises that the function makes no array, which spares it all reference counting. `inline`
    builds it into the compiled functions that call it, and leaves it plain Python for other callers. Other
    `options` go to numba. With `NUMBA_DISABLE_JIT=1` your function stays plain Python, and pipebench's are compiled.
    """

    def decorate(function: F) -> F:
        settings = {"error_model": "numpy", "_nrt": allocates, "no_cfunc_wrapper": True} | options
        if inline:
            vars(function)["inlined_with"] = settings
            register_if_inlined(cast(FunctionType, function))
            return function
        if _JIT_DISABLED and not is_built_in(str(function.__module__)):
            return function
        with global_compiler_lock if _JIT_DISABLED else nullcontext():
            dispatcher = numba.njit(nogil=True, **settings)(function)
        with suppress(
            RuntimeError
        ):  # no folder can be written, or the function has no file: compile each time
            dispatcher._cache = Cache(dispatcher)
        return cast(F, dispatcher)

    return decorate(function) if function else decorate


def register_if_inlined(function: FunctionType) -> None:
    """Let compiled code call it. A function that was pickled by value needs this again where it arrives."""
    if settings := vars(function).get("inlined_with"):
        register_jitable(forceinline=True, **settings)(function)


class _JitWhileCompiling(event.Listener):  # type: ignore[misc]
    """Suspends `NUMBA_DISABLE_JIT` inside the compiler, since vectors and intrinsics have no plain Python form."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        numba.config.DISABLE_JIT = False

    def on_end(self, _: object) -> None:
        self.depth -= 1
        numba.config.DISABLE_JIT = not self.depth


if _JIT_DISABLED:
    event.register("numba:compiler_lock", _JitWhileCompiling())
