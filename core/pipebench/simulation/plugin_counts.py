"""How compiled code counts a plugin's rule: through an address, which is a check's first number.

So the kernel and the local searches are compiled once, whatever rules plugins bring. A rule without
a compiled count is reached in the same way, through a function that calls back into Python.
"""

import inspect
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic, overload

from pipebench.errors import PluginError
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule
from pipebench.rules.base import Charge, Check
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, real
from pipebench.rules.plugin_rule import PluginRule, findings_of
from pipebench.simulation import tally
from pipebench.simulation.compiler import compiled
from pipebench.simulation.compiling.internals import NumbaError, address_of, cgutils, emit_call
from pipebench.simulation.replay import replay
from pipebench.simulation.vector import WIDTH

_LOTS = types.Array(types.int8, 2, "A", readonly=True)
_FLOATS = types.Array(types.float64, 1, "A", readonly=True)
_TRACE = types.NamedTuple([_LOTS, _LOTS, _LOTS, _FLOATS, _FLOATS], Trace)
_ARGUMENTS = _FLOATS, _TRACE

# Compiled code holds addresses and places in this list, so nothing in it is ever let go.
_interpreters: list["_Interpreter"] = []


def plugin_checks(instance: Instance) -> Iterator[tuple[bool, Check]]:
    """Each check of the instance's plugin rules, and whether it is hard."""
    rows = instance.rules_of(PluginRule)
    pipes, tanks = range(len(instance.pipes)), range(len(instance.all_tanks))
    for rule in rows:
        kind: type = type(rule)
        for check in _own_checks(rule, instance) if rule.count else ():
            if not ({*check.pipes} <= {*pipes} and {*check.tanks} <= {*tanks}):
                raise PluginError(
                    f"rule {rule.key!r} has a check of a pipe or a tank that the instance lacks"
                )
            watched = check.pipes if len(check.pipes) or len(check.tanks) else pipes
            yield rule.hard, Check([_compile(kind)[1], *check.numbers], watched, check.tanks)
    for hard in (True, False):
        if plain := tuple(rule for rule in rows if rule.hard == hard and not rule.count):
            yield (
                hard,
                Check([address_of(_interpret, _ARGUMENTS), _place_of(instance, plain)], pipes),
            )


def _own_checks(rule: PluginRule, instance: Instance) -> list[Check]:
    try:
        return list(rule.checks(instance))
    except Exception as error:
        raise PluginError(
            f"rule {rule.key!r} failed in its checks: {type(error).__name__}: {error}"
        ) from error


@cache
def _compile(rule: Any) -> tuple[object, int]:
    """The compiled count of a rule's class, which is kept alive here, and its address."""
    count: Any = inspect.getattr_static(rule, "count")
    count = getattr(count, "__func__", count)
    dispatcher = compiled(boundscheck=True)(getattr(count, "py_func", count))
    try:
        return dispatcher, address_of(dispatcher, _ARGUMENTS)
    except (NumbaError, TypeError) as error:
        raise PluginError(
            f"rule {rule.key!r} has a count that cannot be compiled: {error}"
        ) from error


class _Interpreter:
    """Counts in plain Python. It keeps its last answer, since spare lanes repeat a schedule."""

    def __init__(self, instance: Instance, rows: tuple[PluginRule, ...]) -> None:
        self._instance, self._rows, self._last = instance, rows, (b"", 0.0)

    def __call__(self, lots: Lots) -> float:
        last, key = self._last, lots.tobytes()
        if last[0] != key:
            with tally.covered():
                history = replay(self._instance, Schedule.from_array(lots))
                found = [each for rule in self._rows for each in findings_of(rule, history)]
            total = sum(each.amount if isinstance(each, Charge) else 1 for each in found)
            last = self._last = key, float(total)
        return last[1]


@cache
def _place_of(instance: Instance, rows: tuple[PluginRule, ...]) -> int:
    _interpreters.append(interpreter := _Interpreter(instance, rows))
    return _interpreters.index(interpreter)


def _in_python(place: float, lots: Lots) -> float:
    return _interpreters[int(place)](lots)


@numba.njit  # type: ignore[untyped-decorator]
def _interpret(numbers: Numbers, trace: Trace) -> float:
    place, lots = numbers[0], trace.pumped.copy()
    with numba.objmode(found="float64"):
        found = _in_python(place, lots)
    return found  # noqa: RET504 (numba cannot return from within the block)


def count(numbers: Numbers, trace: Trace) -> Lanes:
    """The count of any plugin's check. It exists in compiled code only."""
    raise NotImplementedError


@overload(count, jit_options={"_nrt": False})  # type: ignore[untyped-decorator]
def _count(numbers: Any, trace: Any) -> Callable[[Any, Any], Lanes]:
    def one(numbers: Any, trace: Any) -> Lanes:
        return _call(int(numbers[0]), numbers[1:], trace)

    def lane_by_lane(numbers: Any, trace: Any) -> Lanes:
        found = real(counter(trace, 0))
        pumped, delivered, ahead, closing, held = trace
        for at in range(WIDTH):
            lane = (
                pumped[:, :, at],
                delivered[:, :, at],
                ahead[:, :, at],
                closing[:, at],
                held[:, at],
            )
            found = _with_lane(found, at, _call(int(numbers[0]), numbers[1:], lane))
        return found

    return lane_by_lane if trace[0].ndim == 3 else one


@intrinsic  # type: ignore[untyped-decorator]
def _call(_: Any, address: Any, numbers: Any, trace: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(cgutils.unpack_tuple(builder, arguments[2]), trace, _TRACE, strict=True)
        general = context.make_tuple(
            builder, _TRACE, [context.cast(builder, *each) for each in arrays]
        )
        cast = context.cast(builder, arguments[1], numbers, _FLOATS), general
        return emit_call(context, builder, arguments[0], _ARGUMENTS, cast)

    return types.float64(types.int64, numbers, trace), lower


@intrinsic  # type: ignore[untyped-decorator]
def _with_lane(_: Any, vector: Any, lane: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.insert_element(arguments[0], arguments[2], arguments[1])

    return vector(vector, types.int64, types.float64), lower
