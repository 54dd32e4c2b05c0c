"""What the pipes and blenders at one area do to its tanks, and the rules that concern the area."""

from pipebench.simulation.by_volume.layout import INSTANT, TRACE, Network, Row, VolumeDraft
from pipebench.simulation.by_volume.pipes import breach, delivery, overlap, product_at, step
from pipebench.simulation.by_volume.tanks import judge_tank

_ROUNDING = 1e-11  # m³/h: what adding up a few rates can leave of nothing


@step
def judge_area(network: Network, draft: VolumeDraft, area: int) -> None:
    """Go through the stretches in which nothing changes at the area, and then judge its tanks."""
    this, state, products = network.areas[area], draft.areas[area], draft.products
    state.breaches, state.excess, state.doubtful = 0, 0.0, False
    for product in range(len(products)):
        each = products[product]
        each.piped, each.blended, each.rate, each.changes = 0.0, 0.0, 0.0, 0
    for index in range(this.links[0], this.links[1]):
        draft.cursors[network.links[index].pipe] = 0
    before = area * (len(products) - 1) - 1  # plus a product, this is a tank
    now = 0.0
    while now < network.horizon:
        until, feeds, receives, moving = network.horizon, 0, 0, 0.0
        for index in range(this.links[0], this.links[1]):
            pipe, end = network.links[index].pipe, network.links[index].end
            while draft.stretches[pipe, draft.cursors[pipe]].end <= now:
                draft.cursors[pipe] += 1
            stretch = draft.stretches[pipe, draft.cursors[pipe]]
            until = min(until, stretch.end)
            if stretch.rate and network.pipes[pipe].is_blender:
                for product in range(1, len(products)):
                    products[product].blended += (
                        stretch.rate * network.pumping[pipe, product].blended
                    )
            elif stretch.rate:
                rate = delivery(stretch, end)
                products[product_at(stretch, end)].piped += rate
                feeds, receives, moving = feeds + (rate < 0), receives + (rate > 0), abs(rate)
        hours = (until - now) / 60
        lasts = until - now > INSTANT
        state.doubtful |= not lasts
        if lasts and (feeds > this.feeds or receives > this.receives):
            breach(state, hours * moving)
        if lasts and this.joints[0] < this.joints[1]:
            _judge_joints(network, draft, area, now, until)
        for product in range(1, len(products)):
            each = products[product]
            if each.piped or each.blended or each.rate:
                tank = network.tanks[before + product]
                if lasts:
                    _judge_flow(network, state, tank, each, now, until)
                rate = each.piped + each.blended
                if abs(rate) < _ROUNDING:
                    rate = 0.0
                if rate != each.rate:
                    change = draft.changes[product, each.changes]
                    change.time, change.rate = now, rate
                    each.changes += 1
                each.piped, each.blended, each.rate = 0.0, 0.0, rate
        now = until
    for product in range(1, len(products)):
        draft.changes[product, products[product].changes].time = 2 * network.horizon
        judge_tank(network, before + product, draft.changes[product], draft.tanks[before + product])


@step
def _judge_flow(network: Network, state: Row, tank: Row, flow: Row, now: float, end: float) -> None:
    """The tank's range of rates, and its maintenance."""
    rate = abs(flow.piped)
    if rate > _ROUNDING:
        way = int(flow.piped < 0)
        outside = max(min(tank.least[way] - rate, rate), rate - tank.most[way])
        if outside > _ROUNDING:
            breach(state, outside * (end - now) / 60)
    used = rate + abs(flow.blended)
    if tank.closed[0] < tank.closed[1] and used > _ROUNDING:
        closed = overlap(network.windows, tank.closed, now, end)
        if closed > 0:
            breach(state, closed * used / 60)


@step
def _judge_joints(network: Network, draft: VolumeDraft, area: int, now: float, end: float) -> None:
    for index in range(network.areas[area].joints[0], network.areas[area].joints[1]):
        joint = network.joints[index]
        minutes = min(end, joint.end) - max(now, joint.start)
        if minutes > 0:
            one = draft.stretches[joint.pipe, draft.cursors[joint.pipe]]
            other = draft.stretches[joint.other, draft.cursors[joint.other]]
            one_end = int(network.pipes[joint.pipe].ends[1] == area)
            other_end = int(network.pipes[joint.other].ends[1] == area)
            left_over = abs(delivery(one, one_end) + delivery(other, other_end))
            if product_at(one, one_end) != product_at(other, other_end):
                left_over = max(left_over, abs(one.rate))
            if left_over > 0:
                breach(draft.areas[area], max(TRACE, left_over * minutes / 60))
