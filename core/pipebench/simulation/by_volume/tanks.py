"""One tank's levels: its violation, its misses and what its stock costs."""

from pipebench.simulation.by_volume.layout import TRACE, Network, Row, Rows
from pipebench.simulation.by_volume.pipes import step


@step
def judge_tank(network: Network, tank: int, changes: Rows, state: Row) -> None:
    """`changes` are those of the net rate from pipes and blenders; the last is past the horizon.

    Most tanks stay within their limits, which the few times at which the level bends will show.
    Only the others are followed period by period.
    """
    this, stocks, edges = network.tanks[tank], network.stocks[tank], network.edges
    state.violation, state.surcharge, state.worst = 0.0, 0.0, 0.0
    state.when, state.since, state.doubtful = -1, -1, False
    now, brought, rate, at, edge = 0.0, 0.0, 0.0, 0, 0
    lowest = highest = stocks[0].idle
    while now < network.horizon:
        stock = stocks[edge]
        until = min(changes[at].time, edges[stock.bend])
        brought += rate * (until - now) / 60
        level = stock.idle + stock.slope * (until - edges[edge]) + brought
        lowest, highest = min(lowest, level), max(highest, level)
        if min(level - this.minimum, this.maximum - level) <= TRACE:
            state.doubtful |= at > 0 or not this.is_clear
        if until == changes[at].time:
            rate = changes[at].rate
            at += 1
        else:
            edge = stock.bend
        now = until
    for index in range(this.targets[0], this.targets[1]):
        target = network.targets[index]
        level = target.idle + _brought_by(changes, target.time)
        state.surcharge += target.weight * abs(level - target.level)
    outside = lowest < this.minimum - TRACE or highest > this.maximum + TRACE
    unsafe = this.band_price and (lowest < this.band_low or highest > this.band_high)
    if outside or unsafe or this.storage_price:
        _judge_periods(network, tank, changes, state)


@step
def _brought_by(changes: Rows, time: float) -> float:
    brought, at = 0.0, 0
    while changes[at].time < time:
        brought += changes[at].rate * (min(time, changes[at + 1].time) - changes[at].time) / 60
        at += 1
    return brought


@step
def _judge_periods(network: Network, tank: int, changes: Rows, state: Row) -> None:
    this, stocks, edges = network.tanks[tank], network.stocks[tank], network.edges
    now, brought, rate, at = 0.0, 0.0, 0.0, 0
    before = _miss(this, stocks[0].idle)
    violation, held, unsafe, worst, when, first_above, first_below = 0.0, 0.0, 0.0, 0.0, -1, -1, -1
    for period in range(len(edges) - 1):
        stock, end, furthest = stocks[period + 1], edges[period + 1], 0.0
        while changes[at].time < end:
            brought += rate * (changes[at].time - now)
            now, rate = changes[at].time, changes[at].rate / 60
            miss = _miss(this, stock.idle - stocks[period].slope * (end - now) + brought)
            furthest = miss if abs(miss) > abs(furthest) else furthest
            at += 1
        level = stock.idle + brought + rate * (end - now)
        held += level * (end - edges[period])
        unsafe += max(0.0, this.band_low - level, level - this.band_high) * (end - edges[period])
        last = _miss(this, level)
        miss = furthest if abs(furthest) > max(abs(last), abs(before) + TRACE) else last
        before = last
        if abs(miss) > TRACE:
            violation += abs(miss)
            if abs(miss) > abs(worst) + TRACE:
                worst, when = miss, period
            if miss > 0 and first_above < 0:
                first_above = period
            if miss < 0 and first_below < 0:
                first_below = period
    state.violation, state.worst, state.when = violation, worst, when
    state.since = first_above if worst > 0 else first_below
    state.surcharge += this.storage_price * held + this.band_price * unsafe


@step
def _miss(tank: Row, level: float) -> float:
    """Positive above the maximum, and negative below the minimum."""
    return float(level - min(max(level, tank.minimum), tank.maximum))
