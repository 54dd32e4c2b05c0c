"""Calls from compiled code through an address.

numba compiles a function again inside each of its callers. Called like this, scoring is compiled once, and a search
compiles in a few seconds whatever rules the instance has.
"""

from collections.abc import Callable
from ctypes import py_object
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from pipebench.simulation.compiler import compiled
from pipebench.simulation.pinning import pinned

Bound = NDArray[np.intp]
"""A function as an array, which compiled code can be given and which keeps alive all that the function needs."""

by_address = compiled(allocates=False, no_cpython_wrapper=True)


def bind(function: Any, value: object, *others: Any) -> Bound:
    """A function that is compiled `by_address`, with a pointer to `value` as its first argument.

    `others` are the types of the rest, and it gives a float.
    """
    arguments = types.CPointer(numba.typeof(value)), *others
    function.compile(types.float64(*arguments))
    code, bound = function.overloads[arguments], pinned(value, spare=1)
    bound[0] = code.library.get_pointer_to_function(code.fndesc.mangled_name)
    return bound


def bind_python(function: Callable[[], None]) -> Bound:
    holder: Any = py_object(function)
    return np.frombuffer(holder, np.intp)


@intrinsic  # type: ignore[untyped-decorator]
def call(_: Any, bound: Any, others: Any) -> Any:
    """Call what `bind` gave, with a tuple of the other arguments."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words, convention = (
            context.make_array(bound)(context, builder, values[0]).data,
            context.call_conv,
        )
        kinds = types.CPointer(types.intp), *others
        code = builder.inttoptr(
            builder.load(words), convention.get_function_type(types.float64, kinds).as_pointer()
        )
        given = (
            cgutils.gep(builder, words, 1),
            *cgutils.unpack_tuple(builder, values[1], len(others)),
        )
        status, result = convention.call_function(builder, code, types.float64, kinds, given)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.float64(bound, others), lower


@intrinsic  # type: ignore[untyped-decorator]
def call_python(_: Any, bound: Any) -> Any:
    """Call what `bind_python` gave, and pass on what it raises. `numba.objmode` would compile in each process."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        python, address = (
            context.get_python_api(builder),
            context.make_array(bound)(context, builder, values[0]).data,
        )
        lock = python.gil_ensure()
        returned = python.call_function_objargs(
            builder.inttoptr(builder.load(address), python.pyobj), ()
        )
        python.decref(returned)
        python.gil_release(lock)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, returned)):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(bound), lower
