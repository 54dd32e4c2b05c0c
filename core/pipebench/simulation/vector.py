"""A numba type for LLVM's vectors, with one schedule to a lane.

Spelling the vectors out makes the kernel's speed independent of what the loop vectoriser happens to
accept. LLVM maps them to whatever the processor has. A plain number next to a vector takes the
vector's type; of two vectors, the wider type wins.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from pipebench.rules import lanes
from pipebench.simulation.compiling.internals import cgutils

WIDTH = 32
TILE = 16

Lowering = Callable[[Any, Any, Any, Any], Any]

_BY_WIDTH = [types.boolean, types.int8, types.int16, types.int32, types.float64]


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, WIDTH))


def store(array: Any, index: int | tuple[int, ...], value: lanes.Lanes) -> None:
    """Write all lanes. Like the two below, it exists in compiled code only."""
    raise NotImplementedError


def spread(array: Any, value: float) -> lanes.Lanes:
    """`value` in every lane, in the array's type."""
    raise NotImplementedError


def any_lane(condition: lanes.Lanes) -> bool:
    raise NotImplementedError


def convert(context: Any, builder: Any, value: Any, source: Any, target: Any) -> Any:
    """Emit the widening of a number or a vector to `target`."""
    if not isinstance(target, Vector):
        return context.cast(builder, value, source, target)
    wanted = context.get_value_type(target)
    if not isinstance(source, Vector):
        first = builder.insert_element(
            wanted(None), context.cast(builder, value, source, target.dtype), ir.IntType(32)(0)
        )
        return _shuffle(builder, first, first, [0] * WIDTH)
    if source == target:
        return value
    if target.dtype == types.float64:
        return (builder.uitofp if source.dtype == types.boolean else builder.sitofp)(value, wanted)
    return (builder.zext if source.dtype == types.boolean else builder.sext)(value, wanted)


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(picks))(picks))


def _widest(*operands: Any) -> Vector | None:
    dtypes = [operand.dtype for operand in operands if isinstance(operand, Vector)]
    return Vector(max(dtypes, key=_BY_WIDTH.index)) if dtypes else None


def _compare(symbol: str) -> Callable[[Any, bool, Any, Any], Any]:
    return lambda builder, real, a, b: (builder.fcmp_ordered if real else builder.icmp_signed)(
        symbol, a, b
    )


def _extreme(symbol: str) -> Callable[[Any, bool, Any, Any], Any]:
    return lambda builder, real, a, b: builder.select(_compare(symbol)(builder, real, a, b), a, b)


def _instruction(name: str) -> Callable[[Any, bool, Any, Any], Any]:
    return lambda builder, real, a, b: getattr(builder, f"f{name}" if real else name)(a, b)


def _define_binary(
    function: Any, emit: Callable[[Any, bool, Any, Any], Any], result: Vector | None = None
) -> None:
    type_callable(function)(lambda _: lambda a, b: _widest(a, b) and (result or _widest(a, b)))

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        common: Any = _widest(*signature.args)
        a, b = (
            convert(context, builder, *each, common)
            for each in zip(arguments, signature.args, strict=True)
        )
        return emit(builder, common.dtype == types.float64, a, b)

    for pair in product((Vector, types.Number, types.Boolean), repeat=2):
        if Vector in pair:
            lower_builtin(function, *pair)(lower)


for _name in ("add", "sub", "mul", "and_", "or_"):
    _define_binary(getattr(operator, _name), _instruction(_name))
    _define_binary(getattr(operator, f"i{_name.rstrip('_')}"), _instruction(_name))
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
for _name, _symbol in _COMPARISONS.items():
    _define_binary(getattr(operator, _name), _compare(_symbol), Vector(types.boolean))
_define_binary(min, _extreme("<"))
_define_binary(max, _extreme(">"))


def _define(
    function: Any, typer: Callable[..., Any], *arguments: Any
) -> Callable[[Lowering], Lowering]:
    type_callable(function)(lambda _: typer)
    register: Callable[[Lowering], Lowering] = lower_builtin(function, *arguments)
    return register


def _address(
    context: Any, builder: Any, array_type: Any, array: Any, index: list[Any], element: Any
) -> Any:
    index = index + [context.get_constant(types.intp, 0)] * (array_type.ndim - len(index))
    pointer = cgutils.get_item_pointer(
        context, builder, array_type, context.make_array(array_type)(context, builder, array), index
    )
    return builder.bitcast(pointer, element.as_pointer())


def _element(context: Any, builder: Any, signature: Any, arguments: Any, element: Any) -> Any:
    (array_type, index_type, *_), (array, index, *_) = signature.args, arguments
    if isinstance(index_type, types.BaseTuple):
        parts = list(zip(cgutils.unpack_tuple(builder, index), index_type, strict=True))
    else:
        parts = [(index, index_type)]
    indices = [context.cast(builder, *part, types.intp) for part in parts]
    return _address(context, builder, array_type, array, indices, context.get_value_type(element))


def _loaded(array: Any, index: Any) -> Any:
    given = len(index) if isinstance(index, types.BaseTuple) else 1
    return array.dtype if given == array.ndim else Vector(array.dtype)


@_define(lanes.load, _loaded, types.Array, types.Any)
def _lower_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(
        _element(context, builder, signature, arguments, signature.return_type), align=1
    )


@_define(store, lambda array, index, value: types.none, types.Array, types.Any, types.Any)
def _lower_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    target = Vector(signature.args[0].dtype)
    value = convert(context, builder, arguments[2], signature.args[2], target)
    builder.store(value, _element(context, builder, signature, arguments, target), align=1)
    return context.get_dummy_value()


def _selected(condition: Any, then: Any, otherwise: Any) -> Any:
    return _widest(then, otherwise) or (
        types.float64 if types.float64 in (then, otherwise) else types.int64
    )


@_define(lanes.where, _selected, types.Any, types.Any, types.Any)
def _lower_where(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choices = zip(arguments[1:], signature.args[1:], strict=True)
    return builder.select(
        arguments[0], *(convert(context, builder, *each, signature.return_type) for each in choices)
    )


@_define(
    lanes.counter,
    lambda trace, value: Vector(types.int16) if trace[0].ndim == 3 else types.int64,
    types.Any,
    types.Any,
)
@_define(
    lanes.real,
    lambda value: Vector(types.float64) if isinstance(value, Vector) else types.float64,
    types.Any,
)
@_define(spread, lambda array, value: Vector(array.dtype), types.Array, types.Any)
def _lower_conversion(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return convert(context, builder, arguments[-1], signature.args[-1], signature.return_type)


@_define(abs, lambda value: value if isinstance(value, Vector) else None, Vector)
def _lower_abs(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (value,), real = arguments, signature.return_type.dtype == types.float64
    negated = _instruction("sub")(builder, real, value.type(None), value)
    return _extreme(">")(builder, real, value, negated)


@_define(any_lane, lambda condition: types.boolean, Vector)
def _lower_any(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.icmp_unsigned(
        "!=", builder.bitcast(arguments[0], ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)
    )


@intrinsic  # type: ignore[untyped-decorator]
def transpose_tile(_: Any, rows: Any, first: Any, last: Any, column: Any, columns: Any) -> Any:
    """Turn `TILE` columns of `WIDTH` rows from `first` into lanes. Row `last` fills any spare."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, first, last, column, target = arguments

        def row(offset: int) -> Any:
            index = _extreme("<")(builder, False, builder.add(first, first.type(offset)), last)
            piece = ir.VectorType(ir.IntType(8), TILE)
            return builder.load(
                _address(context, builder, rows, source, [index, column], piece), align=1
            )

        # Two square tiles side by side. Interleaving rows half a tile apart, four times over,
        # transposes each.
        pairs = [_shuffle(builder, row(n), row(n + TILE), list(range(WIDTH))) for n in range(TILE)]
        half = TILE // 2
        low = [
            tile + n + second for tile in (0, TILE) for n in range(half) for second in (0, WIDTH)
        ]
        high = [pick + half for pick in low]
        for _ in range(4):
            pairs = [
                _shuffle(builder, pairs[n], pairs[n + half], picks)
                for n in range(half)
                for picks in (low, high)
            ]
        for offset, pair in enumerate(pairs):
            index = builder.add(column, column.type(offset))
            builder.store(
                pair, _address(context, builder, columns, target, [index], pair.type), align=1
            )
        return context.get_dummy_value()

    return types.none(rows, types.intp, types.intp, types.intp, columns), lower
