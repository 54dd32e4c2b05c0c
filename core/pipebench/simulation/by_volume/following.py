"""Runs that react to their feeder, so that a change upstream carries on down the line.

Every time that is chosen here is a whole minute. An interface seldom arrives on one, so an off-take
ends just before it, and the next begins just after it.
"""

import math

from pipebench.simulation.by_volume.layout import (
    DRAWN,
    FED,
    FILLING,
    FOLLOWING,
    TAKING,
    TRACE,
    Network,
    Row,
    Rows,
    VolumeDraft,
)
from pipebench.simulation.by_volume.offtakes import end_of_take, nearest_rate
from pipebench.simulation.by_volume.pipes import delivery, product_at, step


@step
def add_order(
    draft: VolumeDraft,
    pipe: int,
    start: float,
    end: float,
    rate: float,
    product: int,
    feeder: int,
    backward: int,
) -> None:
    """Append an order, or lengthen the last. It is fed unless `feeder` is -1."""
    state = draft.pipes[pipe]
    if rate <= 0 or end <= start:
        return
    product = 0 if feeder >= 0 else product
    last = draft.orders[pipe, max(0, state.orders - 1)]
    same = last.product == product and last.feeder == feeder and last.backward == backward
    if state.orders and last.end == start and last.rate == rate and same:
        last.end = end
    elif state.orders + 1 == draft.orders.shape[1]:
        state.overflows = True
    else:
        new = draft.orders[pipe, state.orders]
        new.pipe, new.start, new.end, new.rate, new.product = pipe, start, end, rate, product
        new.feeder, new.mode, new.backward = feeder, FED if feeder >= 0 else DRAWN, backward
        state.orders += 1


@step
def follow(
    network: Network, draft: VolumeDraft, pipe: int, run: Row, now: float, until: float
) -> None:
    """Add the orders of a run that is following, taking or filling."""
    this, state, stretches = network.pipes[pipe], draft.pipes[pipe], draft.stretches[run.feeder]
    area, way, shortest = this.ends[run.backward], run.backward, this.preferred_order
    end, before = int(network.pipes[run.feeder].ends[1] == area), _tanks_before(draft, area)
    while now < until:
        flow, steady, later = _stream(network, draft, pipe, run.feeder, area, now)
        steady = min(steady, until)
        if flow <= TRACE:
            now = steady
            continue
        last = draft.orders[pipe, max(0, state.orders - 1)]
        previous = last.rate if state.orders and last.end == now else 0.0
        changed = (last.start if previous else last.end) if state.orders else 0.0
        leaving, arrives, at = _batch(stretches, draft.cursors[run.feeder], end, steady)
        product, straddles = leaving, arrives < steady and arrives <= now + 1
        if straddles:
            product, arrives, at = _batch(stretches, at + 1, end, steady)
        reached = steady if arrives >= steady else max(math.ceil(arrives) - 1.0, now + 1)
        limits, tank = network.pumping[pipe, product], network.tanks[before + product]
        wish = run.rate if run.rate > 0 else flow + run.rate
        rate = nearest_rate(limits, way, tank, flow, later, wish)
        passing = nearest_rate(limits, way, tank, flow, later, flow)
        chosen = run.product == 0 or run.product == product
        if run.mode == FOLLOWING:
            rate = rate if chosen else 0.0
        elif not chosen or rate >= passing:
            rate = passing
        elif previous == passing and changed > 0 and now < changed + shortest:
            rate, reached = passing, min(reached, math.ceil(changed + shortest))
        else:
            earliest = (changed if rate == previous else now) + shortest
            taken, fills = draft.products[product].taken, run.mode == FILLING
            times = now, earliest, reached, steady, shortest
            ends = end_of_take(network, before + product, taken, flow - rate, fills, times)
            rate, reached = (rate, ends) if ends > now else (passing, reached)
        if straddles:
            limits, tank = network.pumping[pipe, leaving], network.tanks[before + leaving]
            kept = nearest_rate(limits, way, tank, flow, later, previous)
            if run.mode == FOLLOWING and run.product:
                rate, reached = 0.0, now + 1 if rate else reached
            elif kept > rate:
                rate, reached = kept, now + 1
            elif run.mode == TAKING and not rate:  # an interface that is handed on is free
                rate, reached = passing, now + 1
        reached = min(reached, steady)
        add_order(draft, pipe, now, reached, rate, 0, run.feeder, way)
        _take(draft, stretches, draft.cursors[run.feeder], end, flow - rate, now, reached)
        now = reached


@step
def count_taken(
    network: Network, draft: VolumeDraft, pipe: int, feeder: int, now: float, until: float
) -> None:
    """Count what the station takes from the feeder while the pipe stands or runs its last order."""
    state, ends, own = draft.pipes[pipe], network.pipes[feeder].ends, network.pipes[pipe].ends
    area = own[0] if own[0] == ends[0] or own[0] == ends[1] else own[1]
    last = draft.orders[pipe, max(0, state.orders - 1)]
    rate = last.rate if state.orders and last.end > now else 0.0
    if rate and last.product:
        draft.products[last.product].taken -= rate * (until - now) / 60
        rate = 0.0
    while now < until:
        flow, steady, _ = _stream(network, draft, pipe, feeder, area, now)
        stretches, at, steady = draft.stretches[feeder], draft.cursors[feeder], min(steady, until)
        _take(draft, stretches, at, int(ends[1] == area), flow - rate, now, steady)
        now = steady


@step
def _take(
    draft: VolumeDraft, stretches: Rows, at: int, end: int, rate: float, now: float, until: float
) -> None:
    while rate and now < until:
        reached = min(until, stretches[at].end)
        draft.products[product_at(stretches[at], end)].taken += rate * (reached - now) / 60
        now, at = reached, at + 1


@step
def _tanks_before(draft: VolumeDraft, area: int) -> int:
    """With a product added, this is the index of its tank at the area."""
    return area * (len(draft.products) - 1) - 1


@step
def _stream(
    network: Network, draft: VolumeDraft, pipe: int, feeder: int, area: int, now: float
) -> tuple[float, float, float]:
    """What the feeder delivers, less what earlier branches pump on; until when that is steady;
    and the least rate of a later branch that could pump on the rest, or 0 if there is none."""
    flow, steady, later = 0.0, network.horizon, 0.0
    links = network.areas[area].links
    for index in range(links[0], links[1]):
        other, end = network.links[index].pipe, network.links[index].end
        if other != feeder and (other == pipe or end or network.pipes[other].is_blender):
            continue
        if other != feeder and network.pipes[other].rank > network.pipes[pipe].rank:
            later = max(later, network.pumping[other, 0].whole_least[0])
            continue
        stretches, at = draft.stretches[other], draft.cursors[other]
        while stretches[at].end <= now:
            at += 1
        draft.cursors[other] = at
        rate, fed_by = stretches[at].rate, stretches[at].feeder
        if other == feeder or fed_by == feeder:
            flow += delivery(stretches[at], end)
        while stretches[at].end < steady and stretches[at + 1].rate == rate:
            if other != feeder and stretches[at + 1].feeder != fed_by:
                break
            at += 1
        steady = min(steady, stretches[at].end)
    return flow, steady, later


@step
def _batch(stretches: Rows, at: int, end: int, limit: float) -> tuple[int, float, int]:
    """The product that a stretch delivers, when the next arrives, and its last stretch."""
    product = product_at(stretches[at], end)
    while stretches[at].end < limit and product_at(stretches[at + 1], end) == product:
        at += 1
    return product, stretches[at].end, at
