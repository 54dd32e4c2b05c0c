"""A tuple of arrays, laid out once as compiled code holds it. Handing it over on each call takes half a microsecond."""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.registry import cpu_target
from numba.extending import NativeValue, intrinsic, models, register_model, unbox
from numpy.typing import NDArray

from pipebench.simulation.compiler import compiled


class Address(types.CPointer):  # type: ignore[misc]
    """A pointer that Python gives as a whole number."""


register_model(Address)(models.PointerModel)


@unbox(Address)  # type: ignore[untyped-decorator]
def _unbox(kind: Address, number: Any, call: Any) -> Any:
    return NativeValue(
        call.builder.bitcast(call.pyapi.long_as_voidptr(number), call.context.get_value_type(kind))
    )


class _Room(np.ndarray[Any, Any]):
    value: object


def pinned(value: object, spare: int = 0) -> NDArray[np.intp]:
    """The value after some `spare` words, in an array that keeps it alive. It may hold no lone Boolean."""
    context = cpu_target.target_context
    size = context.get_abi_sizeof(context.get_data_type(numba.typeof(value)))
    room = _Room(spare - (-size // np.dtype(np.intp).itemsize), np.intp)
    room.value, words = value, room.view(np.ndarray)
    _store(words[spare:], value)
    return words


@compiled(allocates=False)
def _store(words: NDArray[np.intp], value: Any) -> None:
    _write(words, value)


@intrinsic  # type: ignore[untyped-decorator]
def _write(_: Any, room: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words = context.make_array(room)(context, builder, values[0]).data
        context.pack_value(
            builder,
            value,
            values[1],
            builder.bitcast(words, context.get_data_type(value).as_pointer()),
        )
        return context.get_dummy_value()

    return types.none(room, value), lower
