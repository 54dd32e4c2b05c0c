"""The compiled simulation of one schedule, which would waste all lanes of the kernel but one."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.model.tables import tables_of
from pipebench.rules.lanes import Trace
from pipebench.simulation.checks import Checks, run_check
from pipebench.simulation.compiler import compiled
from pipebench.simulation.kernel import NEEDS_CHECKS, NO_SCHEDULE, SCORED, Network


class Room(NamedTuple):
    """Room for one schedule. `changes` is what pipes bring, by tank and period; whoever reads it zeroes it.

    `first_tanks` is by pipe and end, and `line` lets a pipe's contents slide either way for the whole horizon.
    """

    trace: Trace
    line: NDArray[np.int8]
    changes: NDArray[Any]
    first_tanks: NDArray[np.int64]


def room_for(instance: Instance, network: Network) -> Room:
    tables = tables_of(instance)
    return Room(
        trace=empty_trace(instance),
        line=np.zeros(network.linefill.shape[1] + 2 * instance.periods, np.int8),
        changes=np.zeros_like(network.least),
        first_tanks=np.column_stack([tables.origin, tables.destination]) * network.products,
    )


def empty_trace(instance: Instance) -> Trace:
    return Trace(*np.zeros((3, *instance.shape), np.int8), *np.zeros((2, len(instance.all_tanks))))


@compiled(allocates=False)
def score_lone(
    lots: Lots,
    network: Network,
    room: Room,
    checks: Checks | None,
    reals: NDArray[np.float64],
    counts: NDArray[np.int64],
) -> int:
    """Fill in fitness, volume and violation, and interfaces, stops and breaches. Sums are in the kernel's order."""
    for pipe in range(len(network.lot)):
        lowest = highest = network.last_direction[pipe]
        for period in range(lots.shape[2]):
            lowest, highest = min(lowest, lots[0, pipe, period]), max(highest, lots[0, pipe, period])
        if lowest < network.lowest_lot[pipe] or highest > network.products:
            return NO_SCHEDULE
        if checks is None and lowest < 0 < highest:
            return NEEDS_CHECKS
    volume, interfaces, stops = pump_all(lots, 0, network, room)
    violation = breaches = surcharge = 0.0
    for tank in range(len(network.least)):
        violation += fill(network, room, tank, checks is not None)
    if checks is not None:
        for check in range(len(checks.kind)):
            found = run_check(checks, check, room.trace)
            if checks.hard[check]:
                breaches += found
            else:
                surcharge += found
    volume = volume * network.numerator / network.denominator
    violation = violation * network.numerator / network.denominator
    per_volume, per_interface, per_violation, per_breach = network.weights
    weighed = per_volume * volume + per_interface * interfaces + per_violation * violation + per_breach * breaches
    reals[0, 0], reals[1, 0], reals[2, 0] = surcharge + weighed, volume, violation
    counts[0, 0], counts[1, 0], counts[2, 0] = interfaces, stops, breaches
    return SCORED


@compiled(allocates=False, inline=True)
def pump_all(lots: Lots, schedule: int, network: Network, room: Room) -> tuple[float, int, int]:
    """Fill in the pipes' trace and the tanks' changes, and give the volume in units, the interfaces and the stops."""
    trace, line, periods = room.trace, room.line, lots.shape[2]
    volume, interfaces, stops = 0.0, 0, 0
    for pipe in range(len(network.lot)):
        at_origin, last, pumped, before = periods, network.segments[pipe] - 1, 0, 0
        origin, destination, size = room.first_tanks[pipe, 0] - 1, room.first_tanks[pipe, 1] - 1, network.lot[pipe]
        for segment in range(last + 1):
            line[at_origin + segment] = network.linefill[pipe, segment]
        for period in range(periods):
            lot, ahead, delivered = lots[schedule, pipe, period], 0, 0
            if lot > 0:
                ahead, delivered = line[at_origin], line[at_origin + last]
                at_origin -= 1
                line[at_origin] = lot
                room.changes[origin + lot, period] -= size
                room.changes[destination + delivered, period] += size
            elif lot < 0:
                ahead, delivered = line[at_origin + last], -line[at_origin]
                at_origin += 1
                line[at_origin + last] = -lot
                room.changes[destination - lot, period] -= size
                room.changes[origin - delivered, period] += size
            trace.pumped[pipe, period], trace.ahead[pipe, period], trace.delivered[pipe, period] = lot, ahead, delivered
            pumped += lot != 0
            interfaces += abs(lot) != ahead
            stops += (before != 0) & (lot == 0)
            before = lot
        volume += float(pumped) * size
    return volume, interfaces, stops


@compiled(allocates=False, inline=True)
def fill(network: Network, room: Room, tank: int, for_rules: bool) -> float:
    """Follow a tank's level, and sum how far it is outside its limits."""
    brought = held = outside = network.lot[0] * 0
    for period in range(room.changes.shape[1]):
        brought += room.changes[tank, period]
        room.changes[tank, period] = 0
        held += brought
        outside += max(brought, network.least[tank, period]) - min(brought, network.most[tank, period])
    if for_rules:
        room.trace.closing[tank], room.trace.held[tank] = brought, held
    return float(outside)
