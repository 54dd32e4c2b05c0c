"""Calls from compiled code through an address.

numba compiles a function again inside each of its callers. Called like this, scoring is compiled
once, and a search compiles in a few seconds whatever rules the instance has.
"""

from collections.abc import Callable
from ctypes import py_object
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from pipebench.simulation.compiler import compiled
from pipebench.simulation.compiling import internals
from pipebench.simulation.compiling.addresses import copy_of, pinned

Bound = NDArray[np.intp]
"""A function as an array, which compiled code can be given. It keeps the function's data alive."""

by_address = compiled(allocates=False, no_cpython_wrapper=True)


def bind(function: Any, value: object, *others: Any) -> Bound:
    """A function that is compiled `by_address`, with a pointer to `value` as its first argument.

    `others` are the types of the rest, and it gives a float.
    """
    return binder(value)(function, *others)


def binder(value: object) -> Callable[..., Bound]:
    """`bind` for several functions and one value, which takes milliseconds to lay out."""
    words, pointer = pinned(value, spare=1), types.CPointer(numba.typeof(value))

    def bind_to_value(function: Any, *others: Any) -> Bound:
        bound = copy_of(words)
        bound[0] = internals.address_of(function, (pointer, *others))
        return bound

    return bind_to_value


def bind_python(function: Callable[[], None]) -> Bound:
    holder: Any = py_object(function)
    return np.frombuffer(holder, np.intp)


@intrinsic  # type: ignore[untyped-decorator]
def call(_: Any, bound: Any, others: Any) -> Any:
    """Call what `bind` gave, with a tuple of the other arguments."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words = context.make_array(bound)(context, builder, values[0]).data
        kinds = types.CPointer(types.intp), *others
        rest = internals.cgutils.unpack_tuple(builder, values[1], len(others))
        given = internals.cgutils.gep(builder, words, 1), *rest
        return internals.emit_call(context, builder, builder.load(words), kinds, given)

    return types.float64(bound, others), lower


@intrinsic  # type: ignore[untyped-decorator]
def call_python(_: Any, bound: Any) -> Any:
    """Call what `bind_python` gave. `numba.objmode` would compile anew in each process."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words = context.make_array(bound)(context, builder, values[0]).data
        internals.emit_python_call(context, builder, builder.load(words))
        return context.get_dummy_value()

    return types.none(bound), lower
