"""An instance's rules as one flat list of checks that compiled code can run."""

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.tables import require_lots
from pipebench.rules import COMPILED, Reversal
from pipebench.rules.lanes import Lanes, Trace
from pipebench.simulation import plugin_counts
from pipebench.simulation.compiler import compiled
from pipebench.simulation.vector import Vector, convert

for _each in {rule.count for rule in COMPILED}:
    compiled(allocates=False, inline=True)(_each)


class Checks(NamedTuple):
    """Each check counts breaches if it is `hard`, and otherwise adds to the fitness.

    `kind` is its place in `COMPILED`, and one past the end for a plugin's rule. Its result depends
    only on what it `watches`: a matrix by check, and by pipe and then tank. Its numbers begin at
    `start`. Checks are valid only in the process that made them.
    """

    kind: NDArray[np.int64]
    hard: NDArray[np.bool_]
    watches: NDArray[np.bool_]
    start: NDArray[np.int64]
    numbers: NDArray[np.float64]


def checks_of(instance: Instance) -> Checks:
    """The checks of an instance's rules, and those that catch a pipe which may not turn."""
    require_lots(instance, "checks_of")
    stated = {Reversal, *map(type, instance.rules)}
    found = [
        (kind, rule.hard, check)
        for kind, rule in enumerate(COMPILED)
        if rule in stated
        for check in rule.checks(instance)
    ]
    found += [(len(COMPILED), hard, check) for hard, check in plugin_counts.plugin_checks(instance)]
    kinds, hard, checks = zip(*found, strict=True) if found else ((), (), ())
    watches = np.zeros((len(found), len(instance.pipes) + len(instance.all_tanks)), np.bool_)
    for row, check in zip(watches, checks, strict=True):
        row[[*check.pipes, *(len(instance.pipes) + tank for tank in check.tanks)]] = True
    return Checks(
        kind=np.array(kinds, np.int64),
        hard=np.array(hard, np.bool_),
        watches=watches,
        start=np.array([0, *accumulate(len(check.numbers) for check in checks)], np.int64),
        numbers=np.array([number for check in checks for number in check.numbers], np.float64),
    )


@compiled(allocates=False, inline=True)
def run_check(checks: Checks, index: int, trace: Trace) -> Lanes:
    """The breaches or the charge that one check finds in a trace."""
    numbers = checks.numbers[checks.start[index] : checks.start[index + 1]]
    return _count(checks.kind[index], numbers, trace)


@intrinsic  # type: ignore[untyped-decorator]
def _count(typing: Any, kind: Any, numbers: Any, trace: Any) -> Any:
    """Call `COMPILED[kind].count`, with a branch for each: numba cannot index functions."""
    result = Vector(types.float64) if trace[0].ndim == 3 else types.float64
    counts = [
        typing.resolve_value_type(count)
        for count in (*(rule.count for rule in COMPILED), plugin_counts.count)
    ]
    signatures = [typing.resolve_function_type(count, (numbers, trace), {}) for count in counts]

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        found = context.get_constant_null(result)
        for index, (count, signature) in enumerate(zip(counts, signatures, strict=True)):
            before = builder.block
            with builder.if_then(builder.icmp_signed("==", arguments[0], arguments[0].type(index))):
                counted = context.get_function(count, signature)(builder, arguments[1:])
                counted = convert(context, builder, counted, signature.return_type, result)
                inside = builder.block
            found, earlier = builder.phi(found.type), found
            found.add_incoming(earlier, before)
            found.add_incoming(counted, inside)
        return found

    return result(kind, numbers, trace), lower
