"""Playing one pipe's orders, and judging them by the rules that concern that pipe alone."""

import math

from pipebench.simulation.by_volume.layout import (
    FED,
    INSTANT,
    TRACE,
    Network,
    Row,
    Rows,
    VolumeDraft,
)
from pipebench.simulation.compiler import compiled

step = compiled(allocates=False, inline=True)

_HOURS_OF_A_BREACH = 8.0  # of pumping: the excess of a breach that has no size of its own


@step
def breach(state: Row, excess: float) -> None:
    state.breaches += 1
    state.excess += excess


@step
def is_whole(number: float) -> bool:
    return number == math.floor(number)


@step
def overlap(windows: Rows, span: Rows, start: float, end: float) -> float:
    """The minutes that the windows share with a stretch, each times its window's price."""
    total = 0.0
    for index in range(span[0], span[1]):
        window = windows[index]
        if window.start >= end:
            break
        if window.end > start + INSTANT:
            total += (min(end, window.end) - max(start, window.start)) * window.price
    return total


@step
def delivery(stretch: Row, end: int) -> float:
    """The m³/h that a pipe brings to its origin (0) or destination (1); negative if it draws."""
    return float(stretch.rate if end else -stretch.rate)


@step
def product_at(stretch: Row, end: int) -> int:
    return int(stretch.at_destination if end else stretch.at_origin)


@step
def play(network: Network, draft: VolumeDraft, pipe: int) -> int:
    """Fill `draft.played` with the pipe's stretches, and return their number."""
    this, state, line, played = network.pipes[pipe], draft.pipes[pipe], draft.line, draft.played
    first = len(played)  # the pipe holds line[first : last + 1], from its origin
    last = first + this.contents[1] - this.contents[0] - 1
    for index in range(first, last + 1):
        line[index] = network.contents[this.contents[0] + index - first]
    now, count, heading, turns = 0.0, 0, this.heading, this.turns
    on_grid = True  # so far, so that an arrival within rounding of a time is exactly at it
    for position in range(state.orders + 1):
        order = draft.orders[pipe, position]
        start = order.start if position < state.orders else network.horizon
        if start > now:
            count = _add(played, count, start, 0.0, line[first].product, line[last].product, 0, -1)
            over = start - now + (this.stood if now == 0 else 0.0) - this.longest_stand
            if over > INSTANT:
                for index in range(first, last + 1):
                    if not network.pumping[pipe, line[index].product].may_stand:
                        breach(state, over * this.flow_rate / 60)
                        break
            now = start
        if position == state.orders:
            break
        sign = 1 - 2 * order.backward
        mends = _HOURS_OF_A_BREACH * this.flow_rate
        if order.backward and not this.reversible:
            breach(state, mends)
        if sign == -heading:
            turns -= 1
            unflushed = 0.0
            for index in range(first, last + 1):
                if not network.pumping[pipe, line[index].product].may_turn:
                    unflushed += line[index].volume
            if turns < 0 or unflushed > 0:
                breach(state, mends if turns < 0 else unflushed)
        heading = sign
        on_grid &= is_whole(order.start) and is_whole(order.end) and is_whole(4 * order.rate)
        feeder = order.feeder if order.mode == FED else -1
        end = int(network.pipes[max(feeder, 0)].ends[1] == this.ends[order.backward])
        cursor = 0
        while now < order.end:
            if count >= len(played) - 2:
                state.overflows = True
                break
            until, product = order.end, order.product
            if feeder >= 0:
                while draft.stretches[feeder, cursor].end <= now:
                    cursor += 1
                feed = draft.stretches[feeder, cursor]
                until, product = min(until, feed.end), product_at(feed, end)
                if delivery(feed, end) <= 0:
                    breach(state, (until - now) * order.rate / 60)
            limit, ahead = until, line[first if sign > 0 else last].product
            if product != ahead:
                on_grid &= is_whole(now)
                first, last = first - (sign > 0), last + (sign < 0)
                begun = line[first if sign > 0 else last]
                begun.product, begun.volume = product, 0.0
            at_origin, at_destination = line[first].product, line[last].product
            if first < last:
                inlet, outlet = line[first if sign > 0 else last], line[last if sign > 0 else first]
                arrives = now + 60 * outlet.volume / order.rate
                if arrives < until - INSTANT:
                    minute = math.floor(arrives + 0.5)
                    until = (
                        minute if abs(arrives - minute) <= INSTANT and minute >= now else arrives
                    )
                if abs(arrives - until) <= INSTANT and (is_whole(until) or until == limit):
                    state.ties = True
                    state.doubtful |= not on_grid
                moved = (until - now) * order.rate / 60
                inlet.volume += moved
                outlet.volume -= moved
                if arrives <= until + INSTANT:
                    first, last = first + (sign < 0), last - (sign > 0)
            rate = sign * order.rate
            count = _add(played, count, until, rate, at_origin, at_destination, ahead, feeder)
            now = until
    return count


@step
def _add(
    played: Rows,
    count: int,
    end: float,
    rate: float,
    at_origin: int,
    at_destination: int,
    ahead: int,
    feeder: int,
) -> int:
    """Append a stretch, or lengthen the last. A full array keeps room to reach the horizon."""
    last = played[max(count - 1, 0)]
    same_ends = last.at_origin == at_origin and last.at_destination == at_destination
    if count == len(played) or (
        count and last.rate == rate and same_ends and last.feeder == feeder
    ):
        last.end = end
        return count
    new = played[count]
    new.end, new.rate, new.ahead, new.feeder = end, rate, ahead, feeder
    new.at_origin, new.at_destination = at_origin, at_destination
    return count + 1


@step
def judge_stretches(network: Network, draft: VolumeDraft, pipe: int) -> None:
    """Add up the pipe's figures, with its rules on rates, contacts and batches."""
    this, state = network.pipes[pipe], draft.pipes[pipe]
    now, rate_before, feeder_before = 0.0, 0.0, -1
    inlet = this.contents[0] if this.heading >= 0 else this.contents[1] - 1
    batch, size = 0, 0.0
    if this.open_batch > 0:
        batch, size = network.contents[inlet].product, this.open_batch
    row, planned, planned_size = this.batch_plan[0], 0, 0.0
    for index in range(state.stretches):
        stretch = draft.stretches[pipe, index]
        if index:
            state.surcharge += this.rate_change_cost * abs(stretch.rate - rate_before)
            state.stops += stretch.rate == 0
        if stretch.rate:
            backward, rate = int(stretch.rate < 0), abs(stretch.rate)
            product, hours = product_at(stretch, backward), (stretch.end - now) / 60
            pumping, volume = network.pumping[pipe, product], rate * hours
            tariff = overlap(network.windows, pumping.tariffs, now, stretch.end) * rate / 60
            state.volume += volume
            state.surcharge += pumping.price * volume + tariff
            outside = max(pumping.least[backward] - rate, rate - pumping.most[backward])
            if outside > 0:
                breach(state, outside * hours)
            stays_fed = stretch.feeder == feeder_before and stretch.rate * rate_before > 0
            if product != stretch.ahead and not (stretch.feeder >= 0 and stays_fed):
                contact = network.contacts[product, stretch.ahead]
                state.interfaces += 1
                state.surcharge += contact.price
                if contact.forbidden:
                    breach(state, _HOURS_OF_A_BREACH * this.flow_rate)
            if not batch and product == stretch.ahead:
                batch, size = product, 1e30  # it continues the linefill, whose size is unknown
            if product != batch:
                missing = network.pumping[pipe, batch].smallest_batch - size
                if batch and missing > TRACE:
                    breach(state, min(missing, size + 0.1 * missing))
                state.doubtful |= batch > 0 and abs(missing) <= TRACE
                batch, size = product, 0.0
            size += volume
            if product != planned and this.batch_plan[0] < this.batch_plan[1]:
                row = _judge_planned(network, state, this, row, planned, planned_size)
                planned, planned_size = product, 0.0
            planned_size += volume
        now, rate_before, feeder_before = stretch.end, stretch.rate, stretch.feeder
    if this.batch_plan[0] < this.batch_plan[1]:
        row = _judge_planned(network, state, this, row, planned, planned_size)
        for index in range(row, this.batch_plan[1]):
            if index > this.batch_plan[0] or network.batch_plans[index].minimum > 0:
                breach(state, network.batch_plans[index].minimum + 1)


@step
def _judge_planned(
    network: Network, state: Row, this: Row, row: int, product: int, size: float
) -> int:
    """Hold a finished batch to this row of the batch plan, and return the next row."""
    if not product:
        return row
    opening = network.batch_plans[this.batch_plan[0]]
    if row == this.batch_plan[0] and opening.minimum == 0 and opening.product != product:
        row += 1
    if row >= this.batch_plan[1] or network.batch_plans[row].product != product:
        breach(state, size)
    else:
        outside = max(
            network.batch_plans[row].minimum - size, size - network.batch_plans[row].maximum
        )
        state.doubtful |= abs(outside) <= TRACE
        if outside > TRACE:
            breach(state, outside)
    return row + 1


@step
def judge_orders(network: Network, draft: VolumeDraft, pipe: int) -> None:
    """The rules on the orders of a pipe or a blender: maintenance, and how short they may be."""
    this, state = network.pipes[pipe], draft.pipes[pipe]
    now = 0.0
    for position in range(state.orders):
        order = draft.orders[pipe, position]
        closed = overlap(network.windows, this.closed, order.start, order.end)
        if closed > 0:
            breach(state, closed * order.rate / 60)
        if 0 < now < order.start:
            _judge_length(this, state, order.start - now)
        if order.start > 0 and order.end < network.horizon:
            _judge_length(this, state, order.end - order.start)
        now = order.end


@step
def _judge_length(this: Row, state: Row, minutes: float) -> None:
    if minutes < this.preferred_order - INSTANT:
        missing = min(minutes, this.preferred_order - minutes) + 0.25 * this.preferred_order
        state.shortness += missing * this.flow_rate / 60
        state.short_orders += 1
        state.breaches += minutes < this.shortest_order - INSTANT


@step
def play_blender(network: Network, draft: VolumeDraft, blender: int) -> int:
    """Like `play`. It also judges the blender's rates."""
    state, limits = draft.pipes[blender], network.pumping[blender, 0]
    now, count = 0.0, 0
    for position in range(state.orders):
        order = draft.orders[blender, position]
        if order.start > now:
            count = _add(draft.played, count, order.start, 0.0, 0, 0, 0, -1)
        count = _add(draft.played, count, order.end, order.rate, 0, 0, 0, -1)
        now = order.end
        outside = max(limits.least[0] - order.rate, order.rate - limits.most[0])
        if outside > 0:
            breach(state, outside * (order.end - order.start) / 60)
    if now < network.horizon:
        count = _add(draft.played, count, network.horizon, 0.0, 0, 0, 0, -1)
    state.overflows |= count == len(draft.played)
    return count
