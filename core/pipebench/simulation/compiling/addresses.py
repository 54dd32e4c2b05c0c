"""Passing values and calling compiled functions by address.

numba takes half a microsecond to hand over a tuple of arrays, and compiles a function again inside
each of its callers. Through an address, the tuple is laid out once and the function compiled once.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

from pipebench.simulation.compiling.internals import as_struct


class Address(types.CPointer):  # type: ignore[misc]
    """A pointer that Python gives as a whole number."""


register_model(Address)(models.PointerModel)


@unbox(Address)  # type: ignore[untyped-decorator]
def _unbox(kind: Address, number: Any, call: Any) -> Any:
    pointer = call.pyapi.long_as_voidptr(number)
    return NativeValue(call.builder.bitcast(pointer, call.context.get_value_type(kind)))


class _Owner(np.ndarray[Any, Any]):
    value: object


def pinned(value: object, spare: int = 0) -> NDArray[np.intp]:
    """The value as compiled code holds it, after some `spare` words. The array keeps it alive.

    It is nested tuples of arrays, numbers and None. numba cannot read a lone Boolean from it.
    """
    struct, word = as_struct(value).tobytes(), np.dtype(np.intp).itemsize
    owner = _Owner(spare + len(struct) // word + 1, np.intp)
    owner.value, words = value, owner.view(np.ndarray)
    words[spare:].view(np.uint8)[: len(struct)] = np.frombuffer(struct, np.uint8)
    return words


def copy_of(words: NDArray[np.intp]) -> NDArray[np.intp]:
    """A copy of what `pinned` gave, which also keeps the value alive."""
    owner = _Owner(len(words), np.intp)
    owner.value, owner[:] = words, words
    return owner.view(np.ndarray)
