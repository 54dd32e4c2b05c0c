"""Runs for blenders that follow from what the pipes do: they blend late, steadily, and enough."""

import math

import numpy as np
from numpy.typing import NDArray

from pipebench.simulation.by_volume.layout import FITTED, FOLLOWING, Network, Rows, VolumeDraft
from pipebench.simulation.by_volume.pipes import delivery, overlap, product_at, step

Floats = NDArray[np.float64]

_SPARE = 0.01  # m³ left between a level and its limit, so that rounding cannot decide
_MARGIN = 0.1  # of a tank: kept in hand where it can be, since only the ends of periods are seen
_LEAST, _MOST, _HOURS = range(3)


@step
def write_run(
    rows: Rows, at: int, pipe: int, times: tuple[float, float], rate: float, mode: int
) -> None:
    """Write a forward run with no product and no feeder."""
    run = rows[at]
    run.pipe, run.start, run.end, run.rate, run.mode = pipe, times[0], times[1], rate, mode
    run.product, run.feeder, run.backward = 0, -1, 0


@step
def add_up_flows(network: Network, draft: VolumeDraft, area: int, brought: Floats) -> None:
    """Fill in, for the area's tanks, the net m³ that pipes have brought by each period's end."""
    products, edges = len(draft.products) - 1, network.edges
    for tank in range(area * products, (area + 1) * products):
        for period in range(len(edges) - 1):
            brought[tank, period] = 0.0
    for index in range(network.areas[area].links[0], network.areas[area].links[1]):
        pipe, end = network.links[index].pipe, network.links[index].end
        now, period = 0.0, 0
        for at in range(0 if network.pipes[pipe].is_blender else draft.pipes[pipe].stretches):
            stretch = draft.stretches[pipe, at]
            tank = area * products + product_at(stretch, end) - 1
            while now < min(stretch.end, network.horizon):
                until = min(stretch.end, edges[period + 1])
                if stretch.rate:
                    brought[tank, period] += delivery(stretch, end) * (until - now) / 60
                now, period = until, period + (until == edges[period + 1])
    for tank in range(area * products, (area + 1) * products):
        for period in range(1, len(edges) - 1):
            brought[tank, period] += brought[tank, period - 1]


@step
def write_blender(
    network: Network, blender: int, brought: Floats, bounds: Floats, rows: Rows
) -> int:
    """Write a blender's runs, add what they do to `brought`, and return their number.

    It stands until it must blend, and then keeps one rate for as long as the tanks allow.
    """
    pipe = _pipe_to_blend_into(network, blender)
    if pipe >= 0:
        write_run(rows, 0, blender, (0.0, network.horizon), 0.0, FOLLOWING)
        rows[0].feeder = pipe
        return 1
    _find_bounds(network, blender, brought, bounds)
    limits, periods = network.pumping[blender, 0], len(network.edges) - 1
    least, most, hours = bounds[_LEAST], bounds[_MOST], bounds[_HOURS]
    count, start, made = 0, 0, 0.0
    while start < periods:
        end, rate = start + 1, 0.0
        if least[start] > made and hours[start] > 0 and count < len(rows):
            rate, top, end, open_hours = limits.whole_least[0], limits.whole_most[0], start, 0.0
            while end < periods and made + rate * open_hours < least[periods - 1]:
                open_hours += hours[end]
                needed = max(rate, math.ceil((least[end] - made) / open_hours))
                top = min(top, (most[end] - made) / open_hours)
                if needed > top and end > start:
                    break
                rate, end = min(needed, limits.whole_most[0]), end + 1
            times = network.edges[start], network.edges[end]
            write_run(rows, count, blender, times, rate, FITTED)
            count += 1
        for period in range(start, end):
            made += rate * hours[period]
            most[period] = made  # its bound has served
        start = end
    before = _tanks_before(network, blender)
    for product in range(1, network.pumping.shape[1]):
        share = network.pumping[blender, product].blended
        for period in range(periods if share else 0):
            brought[before + product, period] += share * most[period]
    return count


@step
def _find_bounds(network: Network, blender: int, brought: Floats, bounds: Floats) -> None:
    """The least and the most to have blended by each period's end, and its hours of service."""
    edges, periods = network.edges, len(network.edges) - 1
    least, most, hours = bounds[_LEAST], bounds[_MOST], bounds[_HOURS]
    before, this = _tanks_before(network, blender), network.pipes[blender]
    for period in range(periods):  # for now, `hours` holds the least with its margin
        least[period], most[period], hours[period] = 0.0, math.inf, 0.0
    for product in range(1, network.pumping.shape[1]):
        share, tank = network.pumping[blender, product].blended, network.tanks[before + product]
        if not share:
            continue
        near, far = (tank.minimum, tank.maximum) if share > 0 else (tank.maximum, tank.minimum)
        margin, stocks = _MARGIN * (far - near) / share, network.stocks[before + product]
        for period in range(periods):
            level = stocks[period + 1].idle + brought[before + product, period]
            needed = (near - level) / share
            least[period] = max(least[period], needed + _SPARE * (needed > 0))
            most[period] = min(most[period], (far - level) / share - _SPARE)
            hours[period] = max(hours[period], needed + margin * (needed > 0))
    top, owed, allowed = network.pumping[blender, 0].whole_most[0], 0.0, math.inf
    for period in range(periods - 1, -1, -1):
        allowed = most[period] = min(most[period], allowed)
        wanted = max(least[period], min(hours[period], (least[period] + allowed) / 2))
        least[period] = max(wanted, owed)
        closed = overlap(network.windows, this.closed, edges[period], edges[period + 1])
        hours[period] = (edges[period + 1] - edges[period] - closed) / 60
        owed = least[period] - top * hours[period]
    for period in range(1, periods):
        least[period] = max(least[period], least[period - 1])


@step
def _pipe_to_blend_into(network: Network, blender: int) -> int:
    """If the blend has no tank, the first pipe that starts at the blender's area; else -1."""
    before, area = _tanks_before(network, blender), network.areas[network.pipes[blender].ends[0]]
    for product in range(1, network.pumping.shape[1]):
        tank = network.tanks[before + product]
        if network.pumping[blender, product].blended > 0 and tank.maximum == tank.minimum:
            for index in range(area.links[0], area.links[1]):
                link = network.links[index]
                if not link.end and not network.pipes[link.pipe].is_blender:
                    return int(link.pipe)
    return -1


@step
def _tanks_before(network: Network, blender: int) -> int:
    """With a product added, this is the index of its tank at the blender's area."""
    return int(network.pipes[blender].ends[0] * (network.pumping.shape[1] - 1) - 1)
