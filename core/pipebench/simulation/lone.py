"""The compiled simulation of one schedule, which would waste all lanes of the kernel but one."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.model.score import Figures
from pipebench.model.tables import tables_of
from pipebench.rules.lanes import Trace, load
from pipebench.simulation.checks import Checks, run_check
from pipebench.simulation.compiler import compiled
from pipebench.simulation.compiling.addresses import Address, pinned
from pipebench.simulation.kernel import NEEDS_CHECKS, NO_SCHEDULE, SCORED, Network, fitness_of
from pipebench.simulation.vector import WIDTH, spread, store

_LOTS = numba.types.Array(numba.types.int8, 3, "C", readonly=True)


class Scratch(NamedTuple):
    """Working arrays for one schedule. Here a lane is a tank, so they are by period, block, lane.

    `changes`, or flattened `by_tank`, is what pipes bring; it is all zeros between schedules.
    `first_tanks` is by pipe and end. `line` lets a pipe's contents slide either way for the whole
    horizon. `totals` is for one block.
    """

    trace: Trace
    line: NDArray[np.int8]
    first_tanks: NDArray[np.int64]
    changes: NDArray[Any]
    by_tank: NDArray[Any]
    least: NDArray[Any]
    most: NDArray[Any]
    totals: NDArray[Any]


def scratch_for(instance: Instance, network: Network) -> Scratch:
    tables, tanks = tables_of(instance), len(network.least)
    changes, least, most = np.zeros(
        (3, instance.periods, -(-tanks // WIDTH), WIDTH), network.lot.dtype
    )
    for lanes, limits in ((least, network.least), (most, network.most)):
        lanes.reshape(instance.periods, -1)[:, :tanks] = limits.T
    line = np.zeros(network.linefill.shape[1] + 2 * instance.periods, np.int8)
    first_tanks = np.column_stack([tables.origin, tables.destination]) * network.products
    by_tank, totals = changes.reshape(instance.periods, -1), np.zeros((3, WIDTH), changes.dtype)
    return Scratch(empty_trace(instance), line, first_tanks, changes, by_tank, least, most, totals)


def empty_trace(instance: Instance) -> Trace:
    return Trace(*np.zeros((3, *instance.shape), np.int8), *np.zeros((2, len(instance.all_tanks))))


class Scorer:
    """`score(lots, address)` is `_score` without numba's dispatch, so nothing checks `lots`."""

    def __init__(self, instance: Instance, network: Network, checks: Checks | None) -> None:
        given = network, scratch_for(instance, network), checks
        self._pinned = pinned(given)
        self.address = self._pinned.ctypes.data
        function: Any = _score
        self.score: Callable[[Lots, int], tuple[int, Figures]] = function.compile(
            (_LOTS, Address(numba.typeof(given)))
        )


@compiled(allocates=False)
def _score(lots: Lots, given: Any) -> tuple[int, Figures]:
    network, scratch, checks = given[0]
    return _score_with(lots, network, scratch, checks)


@compiled(allocates=False, inline=True)
def _score_with(
    lots: Lots, network: Network, scratch: Scratch, checks: Checks | None
) -> tuple[int, Figures]:
    """A status, and the figures if that is `SCORED`. Sums are in the kernel's order."""
    nothing = 0.0, 0.0, 0, 0.0, 0, 0
    least = most = np.int8(0)
    for lot in lots.flat:
        least, most = min(least, lot), max(most, lot)
    if most > network.products:
        return NO_SCHEDULE, nothing
    for pipe in range(len(network.lot)):
        lowest = highest = network.last_direction[pipe]
        if min(least, lowest) < 0:  # most schedules only pump forward
            for period in range(lots.shape[2]):
                lot = lots[0, pipe, period]
                lowest, highest = min(lowest, lot), max(highest, lot)
        if lowest < network.lowest_lot[pipe]:
            return NO_SCHEDULE, nothing
        if checks is None and lowest < 0 < highest:
            return NEEDS_CHECKS, nothing
    volume, interfaces, stops = pump_all(lots, 0, network, scratch, checks is not None)
    violation, breaches, surcharge = follow_levels(network, scratch, checks is not None), 0.0, 0.0
    if checks is not None:
        for check in range(len(checks.kind)):
            found = run_check(checks, check, scratch.trace)
            if checks.hard[check]:
                breaches += found
            else:
                surcharge += found
    volume = volume * network.numerator / network.denominator
    violation = violation * network.numerator / network.denominator
    fitness = fitness_of(network.weights, volume, interfaces, violation, breaches, surcharge)
    return SCORED, (fitness, volume, interfaces, violation, stops, int(breaches))


@compiled(allocates=False, inline=True)
def pump_all(
    lots: Lots, schedule: int, network: Network, scratch: Scratch, for_rules: bool
) -> tuple[float, int, int]:
    """Fill in the trace and the tanks' changes. Gives the volume in units, interfaces and stops."""
    trace, line, periods = scratch.trace, scratch.line, lots.shape[2]
    volume, interfaces, stops = 0.0, 0, 0
    for pipe in range(len(network.lot)):
        at_origin, last, pumped, before = periods, network.segments[pipe] - 1, 0, 0
        origin, destination = scratch.first_tanks[pipe, 0] - 1, scratch.first_tanks[pipe, 1] - 1
        size = network.lot[pipe]
        for segment in range(last + 1):
            line[_at(at_origin + segment)] = network.linefill[pipe, segment]
        for period in range(periods):
            lot, ahead, delivered = lots[schedule, pipe, period], 0, 0
            if lot == 0:
                stops += before != 0
            else:
                if lot > 0:
                    ahead, delivered = line[_at(at_origin)], line[_at(at_origin + last)]
                    at_origin -= 1
                    inlet, source, target = at_origin, origin + lot, destination + delivered
                else:
                    ahead, delivered = line[_at(at_origin + last)], -line[_at(at_origin)]
                    at_origin += 1
                    inlet, source, target = at_origin + last, destination - lot, origin - delivered
                line[_at(inlet)] = abs(lot)
                scratch.by_tank[period, _at(source)] -= size
                scratch.by_tank[period, _at(target)] += size
                pumped += 1
                interfaces += abs(lot) != ahead
            if for_rules:
                trace.pumped[pipe, period], trace.ahead[pipe, period] = lot, ahead
                trace.delivered[pipe, period] = delivered
            before = lot
        volume += float(pumped) * size
    return volume, interfaces, stops


@compiled(allocates=False, inline=True)
def _at(index: int) -> np.uint64:
    """An unsigned index spares the test for one that counts from the end."""
    return np.uint64(index)


@compiled(allocates=False, inline=True)
def follow_levels(network: Network, scratch: Scratch, for_rules: bool) -> float:
    """Follow the tanks' levels, and sum how far they are outside their limits."""
    violation = 0.0
    for block in range(scratch.changes.shape[1]):
        brought = held = outside = spread(network.lot, 0)
        for period in range(len(scratch.changes)):
            brought += load(scratch.changes, (period, block))
            store(scratch.changes, (period, block), 0)
            held += brought
            least, most = load(scratch.least, (period, block)), load(scratch.most, (period, block))
            outside += max(brought, least) - min(brought, most)
        store(scratch.totals, 2, outside)
        if for_rules:
            store(scratch.totals, 0, brought)
            store(scratch.totals, 1, held)
        for lane in range(min(WIDTH, len(network.least) - block * WIDTH)):
            violation += scratch.totals[2, lane]
            if for_rules:
                tank = block * WIDTH + lane
                scratch.trace.closing[tank] = scratch.totals[0, lane]
                scratch.trace.held[tank] = scratch.totals[1, lane]
    return violation
