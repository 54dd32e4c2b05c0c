"""The random choices that moves make: where, when, how far, and what to pump."""

import math

import numpy as np

from pipebench.kernels import Network, VolumeDraft, random_below, random_fraction
from pipebench_anneal.by_volume.state import (
    FED,
    FILLING,
    FITTED,
    FOLLOWING,
    TAKING,
    Row,
    Walk,
    step,
)

_AIMED = 0.4  # of the moves go to a tank that is outside its limits, while there is one
_LONGEST_MINUTES = 4 * 24 * 60


@step
def happens(walk: Walk, chance: float) -> bool:
    return random_fraction(walk.stream) < chance


@step
def between(walk: Walk, least: float, most: float) -> float:
    """A whole number, of any order of magnitude in this range alike."""
    return float(np.floor(least * (most / least) ** random_fraction(walk.stream) + 0.5))


@step
def signed(walk: Walk, size: float) -> float:
    return size if happens(walk, 0.5) else -size


@step
def duration(network: Network, walk: Walk) -> float:
    """Minutes for a new run."""
    return between(walk, 60.0, max(120.0, min(network.horizon, _LONGEST_MINUTES)))


@step
def nudge(network: Network, walk: Walk, pipe: int) -> float:
    """Minutes by which to shift. The hotter the chain, the less a small shift is worth trying."""
    hot = 3 * walk.control[0].temperature / network.pipes[pipe].flow_rate
    longest = max(120.0, min(network.horizon / 2, _LONGEST_MINUTES / 2))
    return signed(walk, between(walk, min(max(1.0, hot), 30.0), longest))


@step
def place(network: Network, draft: VolumeDraft, walk: Walk) -> tuple[int, float, int]:
    """A pipe, a time, and the product of the tank that they are aimed at, or else 0."""
    earliest, products = walk.control[0].earliest, len(draft.products) - 1
    pipe, latest, product = walk.picks[random_below(walk.stream, len(walk.picks))], -1.0, 0
    if happens(walk, _AIMED):
        tanks = len(network.tanks)
        tank = random_below(walk.stream, tanks)
        for _ in range(tanks):
            if draft.tanks[tank].violation > 0:
                product, latest = tank % products + 1, network.edges[draft.tanks[tank].when + 1]
                pipe = _near(network, walk, tank // products, pipe)
                while happens(walk, 0.4):  # or further upstream
                    pipe = _near(network, walk, network.pipes[pipe].ends[0], pipe)
                break
            tank = tank + 1 if tank + 1 < tanks else 0
    latest = latest if latest > earliest else network.horizon
    return pipe, np.floor(earliest + random_fraction(walk.stream) * (latest - earliest)), product


@step
def _near(network: Network, walk: Walk, area: int, otherwise: int) -> int:
    first, last = network.areas[area].links
    if first == last:
        return otherwise
    return int(network.links[first + random_below(walk.stream, last - first)].pipe)


@step
def run_near(draft: VolumeDraft, walk: Walk, pipe: int, time: float) -> int:
    """The index of any run, or of one at this time or next to it."""
    count = draft.pipes[pipe].runs
    if happens(walk, 0.5):
        return random_below(walk.stream, count)
    index = 0
    while index + 1 < count and draft.runs[pipe, index].end <= time:
        index += 1
    return index


@step
def event_near(network: Network, draft: VolumeDraft, walk: Walk, pipe: int, time: float) -> float:
    """The whole minute at which something changes, just before or after this time, on the pipe or
    on one that it meets."""
    if happens(walk, 0.6):
        pipe = _near(network, walk, network.pipes[pipe].ends[int(happens(walk, 0.3))], pipe)
    stretches, index = draft.stretches[pipe], 0
    while stretches[index].end <= time and index + 1 < draft.pipes[pipe].stretches:
        index += 1
    if happens(walk, 0.5):
        return float(np.floor(stretches[index].end))
    index -= index > 0 and stretches[index - 1].end == time
    return np.ceil(stretches[index - 1].end) if index else 0.0


@step
def choose_moving(network: Network, draft: VolumeDraft, walk: Walk, pipe: int, fed: float) -> None:
    """Mark the pipe as moving: with the chance `fed` also all that it feeds, and now and then a
    few pipes that it meets."""
    for other in range(len(walk.moving)):
        walk.moving[other] = other == pipe
    if happens(walk, fed):
        for other in network.ranked:
            for index in range(draft.pipes[other].runs):
                run = draft.runs[other, index]
                if run.mode >= FED and walk.moving[run.feeder]:
                    walk.moving[other] = True
                    break
    end = random_below(walk.stream, 2)
    if happens(walk, 0.15):
        while True:
            pipe = _near(network, walk, network.pipes[pipe].ends[end], pipe)
            walk.moving[pipe] = True
            if happens(walk, 0.3):
                break


@step
def any_rate(network: Network, walk: Walk, pipe: int, run: Row) -> float:
    """A rate for the run. One that is fed may count it from its feeder's."""
    limits, this = network.pumping[pipe, run.product], network.pipes[pipe]
    least, most = limits.whole_least[run.backward], limits.whole_most[run.backward]
    draw = random_fraction(walk.stream)
    if run.mode >= FOLLOWING and happens(walk, 0.6):
        if run.mode == FOLLOWING and draw < 0.6:
            return 0.0
        products = network.pumping.shape[1] - 1
        product = max(run.product, 1 + random_below(walk.stream, products) * (not run.product))
        slowest = max(network.tanks[this.ends[run.backward] * products + product - 1].least[0], 1.0)
        if draw < 0.2 or draw > 0.85:
            return -math.ceil(slowest) if draw < 0.2 else 1.0
        return -between(walk, max(slowest, most / 20), max(slowest, most))
    if draw < 0.3:
        return float(least if draw < 0.15 else most)
    return float(min(most, least + math.floor(random_fraction(walk.stream) * (most - least + 1))))


@step
def load_brush(network: Network, draft: VolumeDraft, walk: Walk, pipe: int, product: int) -> bool:
    """Give the brush a new supply and rate, with this product if there is one.

    It comes loaded with a neighbouring run, whose direction and rate it mostly keeps.
    """
    this, brush, products = network.pipes[pipe], walk.brush[0], len(draft.products) - 1
    was_drawn, is_first = 0 <= brush.mode < FED, draft.pipes[pipe].runs == 0
    if not walk.ways[pipe, brush.backward] or ((is_first or this.turns) and happens(walk, 0.4)):
        brush.backward = int(walk.ways[pipe, 1] and (not walk.ways[pipe, 0] or happens(walk, 0.5)))
    inlet = this.ends[brush.backward]
    feeder = _near(network, walk, inlet, pipe)
    for _ in range(2):
        that = network.pipes[feeder]
        meets = walk.ways[feeder, int((that.ends[0] == inlet) != this.is_blender)]
        if feeder != pipe and not that.is_blender and meets:
            break
        feeder = _near(network, walk, inlet, pipe)
    else:
        feeder = -1
    drawn = product if happens(walk, 0.7) else 0
    for _ in range(2 * products):
        if walk.drawable[pipe, brush.backward, drawn]:
            break
        drawn = 1 + random_below(walk.stream, products)
    can_draw = this.is_blender or walk.drawable[pipe, brush.backward, drawn]
    brush.pipe, brush.feeder = pipe, feeder
    if feeder >= 0 and not (can_draw and happens(walk, 0.8 if was_drawn else 0.4)):
        draw = 0.0 if this.is_blender else random_fraction(walk.stream)
        brush.mode = FOLLOWING if draw < (0.7 if can_draw else 0.35) else TAKING
        brush.mode = FILLING if draw > 0.85 else brush.mode
        brush.product = 0
        if happens(walk, 0.3) and not this.is_blender:
            brush.product = product or 1 + random_below(walk.stream, products)
        brush.rate = any_rate(network, walk, pipe, brush)
        return True
    brush.mode, brush.feeder, brush.product = FITTED, -1, 0 if this.is_blender else drawn
    if not was_drawn or happens(walk, 0.3):
        brush.rate = any_rate(network, walk, pipe, brush)
    return bool(can_draw)
