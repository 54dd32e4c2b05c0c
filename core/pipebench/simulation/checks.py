"""An instance's rules as one flat list of checks that compiled code can run."""

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.rules import RULES, Reversal
from pipebench.rules.lanes import Lanes, Trace
from pipebench.simulation.compiler import compiled
from pipebench.simulation.vector import Vector, convert

for _each in {rule.count for rule in RULES}:
    compiled(allocates=False, inline=True)(_each)


class Checks(NamedTuple):
    """Each check counts breaches if it is `hard`, and otherwise adds to the fitness. `kind` is its place in `RULES`.

    Its result depends only on the pipes and tanks that it `watches`: a matrix by check, and by pipe and then tank.
    """

    kind: NDArray[np.int64]
    hard: NDArray[np.bool_]
    watches: NDArray[np.bool_]
    start: NDArray[np.int64]
    numbers: NDArray[np.float64]


def checks_of(instance: Instance) -> Checks:
    """The checks of an instance's rules, and those that count any turn of a pipe that may not turn."""
    stated = {Reversal, *map(type, instance.rules)}
    found = [(kind, check) for kind, rule in enumerate(RULES) if rule in stated for check in rule.checks(instance)]
    watches = np.zeros((len(found), len(instance.pipes) + len(instance.all_tanks)), np.bool_)
    for row, (_, check) in zip(watches, found, strict=True):
        row[[*check.pipes, *(len(instance.pipes) + tank for tank in check.tanks)]] = True
    return Checks(
        kind=np.array([kind for kind, _ in found], np.int64),
        hard=np.array([RULES[kind].hard for kind, _ in found], np.bool_),
        watches=watches,
        start=np.array([0, *accumulate(len(check.numbers) for _, check in found)], np.int64),
        numbers=np.array([number for _, check in found for number in check.numbers], np.float64),
    )


@compiled(allocates=False, inline=True)
def run_check(checks: Checks, index: int, trace: Trace) -> Lanes:
    """The breaches or the charge that one check finds in a trace."""
    return _count(checks.kind[index], checks.numbers[checks.start[index] : checks.start[index + 1]], trace)


@intrinsic  # type: ignore[untyped-decorator]
def _count(typing: Any, kind: Any, numbers: Any, trace: Any) -> Any:
    """Call `RULES[kind].count`. numba cannot index a list of functions, so this emits one branch for each."""
    result = Vector(types.float64) if trace[0].ndim == 3 else types.float64
    counts = [typing.resolve_value_type(rule.count) for rule in RULES]
    signatures = [typing.resolve_function_type(count, (numbers, trace), {}) for count in counts]

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        found = context.get_constant_null(result)
        for index, (count, signature) in enumerate(zip(counts, signatures, strict=True)):
            before = builder.block
            with builder.if_then(builder.icmp_signed("==", arguments[0], arguments[0].type(index))):
                counted = context.get_function(count, signature)(builder, arguments[1:])
                counted, inside = convert(context, builder, counted, signature.return_type, result), builder.block
            found, earlier = builder.phi(found.type), found
            found.add_incoming(earlier, before)
            found.add_incoming(counted, inside)
        return found

    return result(kind, numbers, trace), lower
