"""The compiled simulation of a population, in blocks with a schedule to each lane of a vector."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import weighted_sum
from pipebench.rules.lanes import Lanes, Trace, counter, load, real, where
from pipebench.simulation.checks import Checks, run_check
from pipebench.simulation.compiler import compiled
from pipebench.simulation.vector import TILE, WIDTH, any_lane, spread, store, transpose_tile

SCORED, NO_SCHEDULE, NEEDS_CHECKS = range(3)
FITNESS, VOLUME, VIOLATION, INTERFACES, STOPS, BREACHES = range(6)
WORST, WHEN, SINCE = range(3)

fitness_of = compiled(allocates=False, inline=True)(weighted_sum)


class Network(NamedTuple):
    """The instance. Volumes are in units of `numerator / denominator` m³.

    Row `area` of `ends` lists that area's pipes from 1, negative for those that it receives from,
    and is padded with 0. A tank is `safe_untouched` if it keeps its limits while nothing is pumped.
    """

    products: int
    segments: NDArray[np.int64]
    linefill: NDArray[np.int8]
    lowest_lot: NDArray[np.int64]
    last_direction: NDArray[np.int64]
    ends: NDArray[np.int64]
    lot: NDArray[Any]
    least: NDArray[Any]
    most: NDArray[Any]
    safe_untouched: NDArray[np.bool_]
    numerator: float
    denominator: float
    weights: tuple[float, float, float, float]


class Scratch(NamedTuple):
    """Working arrays for one block. `genes` is the trace's `pumped`, flattened.

    A *flow* is a way into or out of the area at hand: one end of a pipe, in one direction.
    `carries` says by pipe whether any lane pumps each product into it, and then whether any may
    take it out. A flow's row there is in `flow_rows`, and `live` lists the flows of one product.
    """

    trace: Trace
    genes: NDArray[np.int8]
    line: NDArray[np.int8]
    runs_backward: NDArray[np.bool_]
    flows: NDArray[Any]
    flow_volumes: NDArray[Any]
    brought: NDArray[Any]
    located: NDArray[Any]
    carries: NDArray[np.bool_]
    flow_rows: NDArray[np.int64]
    live: NDArray[np.uint64]


class Misses(NamedTuple):
    """The arrays of `Faults`, as they are for schedules that miss no limit."""

    worst: NDArray[np.float64]
    when: NDArray[np.int64]
    since: NDArray[np.int64]


@compiled(allocates=False)
def score_population(
    lots: NDArray[np.int8],
    network: Network,
    scratch: Scratch,
    checks: Checks | None,
    figures: NDArray[np.float64],
    misses: Misses,
) -> int:
    """Fill `figures`, by figure, block and lane, from `lots`, by schedule and gene.

    Unless `misses` has no rows, it is filled in where tanks miss their limits.
    """
    trace = scratch.trace
    for block in range(figures.shape[1]):
        _into_lanes(lots, block * WIDTH, scratch.genes)
        volume = interfaces = stops = violation = breaches = surcharge = real(counter(trace, 0))
        for pipe in range(len(network.lot)):
            lowest, highest = _extremes(trace, pipe, network.last_direction[pipe])
            if any_lane((lowest < network.lowest_lot[pipe]) | (highest > network.products)):
                return NO_SCHEDULE
            if checks is None and any_lane((lowest < 0) & (highest > 0)):
                return NEEDS_CHECKS
            scratch.runs_backward[pipe] = any_lane(lowest < 0)
            pumped, changes, halts = _pump(network, scratch, pipe)
            _note_products(network, scratch, pipe)
            volume += real(pumped) * network.lot[pipe]
            interfaces += changes
            stops += halts
        for area in range(len(network.ends)):
            flows = _list_flows(network, scratch, area)
            for tank in range(area * network.products, (area + 1) * network.products):
                violation += _follow_level(
                    network, scratch, flows, tank, checks is not None, misses, block
                )
        if checks is not None:
            for check in range(len(checks.kind)):
                found = run_check(checks, check, trace)
                if checks.hard[check]:
                    breaches += found
                else:
                    surcharge += found
        store(figures, (FITNESS, block), surcharge)
        store(figures, (VOLUME, block), volume)
        store(figures, (VIOLATION, block), violation)
        store(figures, (INTERFACES, block), interfaces)
        store(figures, (STOPS, block), stops)
        store(figures, (BREACHES, block), breaches)
        _weigh(network, figures, block)
    return SCORED


@compiled(allocates=False, inline=True)
def _into_lanes(lots: NDArray[np.int8], first: int, genes: NDArray[np.int8]) -> None:
    """Lanes past the end of the population repeat its last schedule."""
    last, length = len(lots) - 1, len(genes)
    if length >= TILE:
        for column in range(0, length, TILE):
            transpose_tile(lots, first, last, min(column, length - TILE), genes)
    else:
        for lane in range(WIDTH):
            for column in range(length):
                genes[column, lane] = lots[min(first + lane, last), column]


@compiled(allocates=False, inline=True)
def _extremes(trace: Trace, pipe: int, last_direction: int) -> tuple[Lanes, Lanes]:
    lowest = highest = spread(trace.pumped, last_direction)
    for period in range(trace.pumped.shape[1]):
        lot = load(trace.pumped, (pipe, period))
        lowest, highest = min(lowest, lot), max(highest, lot)
    return lowest, highest


@compiled(allocates=False, inline=True)
def _pump(network: Network, scratch: Scratch, pipe: int) -> tuple[Lanes, Lanes, Lanes]:
    """Move a pipe's contents, fill in its trace, and count its lots, interfaces and stops."""
    trace, line, last = scratch.trace, scratch.line, network.segments[pipe] - 1
    both_ways = scratch.runs_backward[pipe]
    for segment in range(last + 1):
        store(line, segment, network.linefill[pipe, segment])
    lots = interfaces = stops = counter(trace, 0)
    before = spread(line, 0)
    for period in range(trace.pumped.shape[1]):
        lot = load(trace.pumped, (pipe, period))
        product, forward, backward = abs(lot), lot > 0, lot < 0
        at_origin, at_destination = load(line, 0), load(line, last)
        ahead = where(forward, at_origin, where(backward, at_destination, 0))
        store(trace.ahead, (pipe, period), ahead)
        delivered = where(forward, at_destination, where(backward, 0 - at_origin, 0))
        store(trace.delivered, (pipe, period), delivered)
        lots += lot != 0
        interfaces += product != ahead
        stops += (before != 0) & (lot == 0)
        before = lot

        upstream = product
        for segment in range(last + 1):
            here = load(line, segment)
            moved = where(forward, upstream, here)
            if both_ways:
                downstream = load(line, segment + 1) if segment < last else product
                moved = where(backward, downstream, moved)
            store(line, segment, moved)
            upstream = here
    return lots, interfaces, stops


@compiled(allocates=False, inline=True)
def _note_products(network: Network, scratch: Scratch, pipe: int) -> None:
    """Note which products a pipe carries. They are usually few, so most tanks can be skipped."""
    pumped = scratch.trace.pumped
    enters, leaves = scratch.carries[2 * pipe], scratch.carries[2 * pipe + 1]
    periods = pumped.shape[1]
    for product in range(1, network.products + 1):
        wanted, period = spread(pumped, product), 0
        while period < periods and not any_lane(abs(load(pumped, (pipe, period))) == wanted):
            period += 1
        enters[product] = leaves[product] = period < periods
    for segment in range(network.segments[pipe]):
        leaves[network.linefill[pipe, segment]] = True


@compiled(allocates=False, inline=True)
def _list_flows(network: Network, scratch: Scratch, area: int) -> int:
    """List an area's flows: each one's volume, and its product in each period.

    Products are widened to the levels' type here, once for all the area's tanks, because that is
    slow without AVX-512.
    """
    count = 0
    for end in network.ends[area]:
        if end == 0:
            break
        pipe = abs(end) - 1
        for direction in range(2 if scratch.runs_backward[pipe] else 1):
            draws = (end > 0) == (direction == 0)
            moves = scratch.trace.pumped if draws else scratch.trace.delivered
            for period in range(moves.shape[1]):
                lot = load(moves, (pipe, period))
                store(scratch.flows, (count, period), 0 - lot if direction else lot)
            scratch.flow_volumes[count] = -network.lot[pipe] if draws else network.lot[pipe]
            scratch.flow_rows[count] = 2 * pipe + (not draws)
            count += 1
    return count


@compiled(allocates=False, inline=True)
def _follow_level(
    network: Network,
    scratch: Scratch,
    flows: int,
    tank: int,
    for_rules: bool,
    misses: Misses,
    block: int,
) -> Lanes:
    """Follow a tank's level, and sum how far it is outside its limits."""
    number, live = tank % network.products + 1, 0
    for each in range(flows):
        scratch.live[live] = each
        live += scratch.carries[scratch.flow_rows[each], number]
    product = spread(network.lot, number)
    brought = held = outside = spread(network.lot, 0)
    locating = len(misses.worst) > 0
    for period in range(network.least.shape[1] if live or not network.safe_untouched[tank] else 0):
        for index in range(live):
            flow = scratch.live[index]
            volume = spread(network.lot, scratch.flow_volumes[flow])
            brought += where(load(scratch.flows, (flow, period)) == product, volume, 0)
        if locating:
            store(scratch.brought, period, brought)
        held += brought
        least, most = network.least[tank, period], network.most[tank, period]
        outside += max(brought, least) - min(brought, most)
    if for_rules:
        store(scratch.trace.closing, tank, brought)
        store(scratch.trace.held, tank, held)
    if locating and any_lane(outside != 0):
        _locate(network, scratch, tank, misses, block)
    return outside


@compiled(allocates=False, inline=True)
def _locate(network: Network, scratch: Scratch, tank: int, misses: Misses, block: int) -> None:
    """Find a tank's worst miss and its periods. One loop for both would run out of registers."""
    periods, located = network.least.shape[1], scratch.located
    worst = when = since = spread(network.lot, 0)
    for period in range(periods):
        miss = _miss(network, scratch, tank, period)
        worse = abs(miss) > abs(worst)
        worst, when = where(worse, miss, worst), where(worse, period, when)
    store(located, WORST, worst)
    store(located, WHEN, when)
    for period in range(periods - 1, -1, -1):
        miss = _miss(network, scratch, tank, period)
        since = where(where(worst > 0, miss, 0 - miss) > 0, period, since)
    store(located, SINCE, since)
    for lane in range(min(WIDTH, len(misses.worst) - block * WIDTH)):
        if located[WORST, lane]:
            at = block * WIDTH + lane, tank
            misses.worst[at] = located[WORST, lane] * network.numerator / network.denominator
            misses.when[at], misses.since[at] = located[WHEN, lane], located[SINCE, lane]


@compiled(allocates=False, inline=True)
def _miss(network: Network, scratch: Scratch, tank: int, period: int) -> Lanes:
    """How far a tank is above its maximum, or as a negative number below its minimum."""
    brought = load(scratch.brought, period)
    least, most = load(network.least, (tank, period)), load(network.most, (tank, period))
    return brought - min(max(brought, least), most)


@compiled(allocates=False, inline=True)
def _weigh(network: Network, figures: NDArray[np.float64], block: int) -> None:
    """Turn units into m³, and the surcharge into the fitness."""
    for lane in range(WIDTH):
        volume = figures[VOLUME, block, lane] * network.numerator / network.denominator
        violation = figures[VIOLATION, block, lane] * network.numerator / network.denominator
        figures[VOLUME, block, lane], figures[VIOLATION, block, lane] = volume, violation
        interfaces, breaches = figures[INTERFACES, block, lane], figures[BREACHES, block, lane]
        surcharge = figures[FITNESS, block, lane]
        figures[FITNESS, block, lane] = fitness_of(
            network.weights, volume, interfaces, violation, breaches, surcharge
        )
