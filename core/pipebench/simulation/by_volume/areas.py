"""What the pipes and blenders at one area do to its tanks, and the rules that concern the area."""

from pipebench.simulation.by_volume.layout import INSTANT, TRACE, Network, Row, VolumeDraft
from pipebench.simulation.by_volume.pipes import breach, delivery, overlap, product_at, step
from pipebench.simulation.by_volume.tanks import judge_tank

_ROUNDING = 1e-10  # m³/h: what adding up a few rates can leave of nothing


@step
def judge_area(network: Network, draft: VolumeDraft, area: int) -> None:
    """Go through the times at which something changes at the area, and then judge its tanks.

    A tank whose flows are as they were keeps its figures.
    """
    this, state, products = network.areas[area], draft.areas[area], draft.products
    state.breaches, state.excess, state.doubtful = 0, 0.0, False
    for product in range(len(products)):
        each = products[product]
        each.piped, each.blended, each.rate, each.since = 0.0, 0.0, 0.0, 0.0
        each.changes, each.signature = 0, 1
    links = draft.links[: this.links[1] - this.links[0]]
    for index in range(len(links)):
        link, stated = links[index], network.links[this.links[0] + index]
        link.pipe, link.end, link.stretch = stated.pipe, stated.end, -1
        link.until, link.rate, link.product = 0.0, 0.0, 0
    now, feeds, receives = 0.0, 0, 0
    while now < network.horizon:
        until = network.horizon
        for index in range(len(links)):
            link = links[index]
            if link.until <= now:
                while link.until <= now:
                    link.stretch += 1
                    link.until = draft.stretches[link.pipe, link.stretch].end
                stretch = draft.stretches[link.pipe, link.stretch]
                rate, product = delivery(stretch, link.end), product_at(stretch, link.end)
                is_blender = network.pipes[link.pipe].is_blender
                first, last = (1, len(products)) if is_blender else (0, 2)
                if rate == link.rate and product == link.product:
                    last = 0
                for at in range(first, last):
                    changed = at if is_blender else product if at else link.product
                    piped = 0.0 if is_blender else rate if at else -link.rate
                    blended = (link.rate - rate) * network.pumping[link.pipe, changed].blended
                    if piped or blended:
                        _catch_up(network, draft, area, changed, now)
                        products[changed].piped += piped
                        products[changed].blended += blended
                if not is_blender:
                    feeds += int(rate < 0) - int(link.rate < 0)
                    receives += int(rate > 0) - int(link.rate > 0)
                link.rate, link.product = rate, product
            until = min(until, link.until)
        if until - now <= INSTANT:
            state.doubtful = True
        elif feeds > this.feeds or receives > this.receives:
            breach(state, (until - now) * network.pipes[links[0].pipe].flow_rate / 60)
        if this.joints[0] < this.joints[1] and until - now > INSTANT:
            for index in range(len(links)):
                draft.cursors[links[index].pipe] = links[index].stretch
            _judge_joints(network, draft, area, now, until)
        now = until
    for product in range(1, len(products)):
        _catch_up(network, draft, area, product, now)
        tank, each = area * (len(products) - 1) + product - 1, products[product]
        if each.signature != draft.tanks[tank].signature:
            draft.tanks[tank].signature = each.signature
            draft.changes[product, each.changes].time = 2 * network.horizon
            judge_tank(network, tank, draft.changes[product], draft.tanks[tank])


@step
def _catch_up(network: Network, draft: VolumeDraft, area: int, product: int, now: float) -> None:
    """Judge and note a product's flow since it last changed, before it changes again."""
    each = draft.products[product]
    if each.since == now:
        return
    if now - each.since > INSTANT:
        tank = network.tanks[area * (len(draft.products) - 1) + product - 1]
        _judge_flow(network, draft.areas[area], tank, each, each.since, now)
    rate = each.piped + each.blended
    if abs(rate) < _ROUNDING:
        rate = 0.0
    if rate != each.rate:
        change = draft.changes[product, each.changes]
        change.time, change.rate = each.since, rate
        each.changes, each.rate = each.changes + 1, rate
        each.signature = _mixed(_mixed(each.signature, each.since), rate)
    each.since = now


@step
def _mixed(signature: int, number: float) -> int:
    """A step of a 64-bit hash, as in FNV, with a shift that brings the high bits down."""
    mixed = (signature ^ int(number * 2**30)) * 0x100000001B3
    return mixed ^ (mixed >> 29)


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
