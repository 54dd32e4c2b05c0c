"""Scoring a change to a plan by volume, without playing what it cannot have touched.

A search calls `edit_runs` for each pipe that it changes, then `rescore`, and then `keep` or `undo`.
A pipe is played again only if its runs or its feeder's stream changed, and an area is judged again
only if one of its pipes did.
"""

from typing import Any

import numpy as np

from pipebench.model.instance import Instance
from pipebench.simulation.binding import bind, by_address, call
from pipebench.simulation.by_volume.areas import judge_area
from pipebench.simulation.by_volume.decoding import decode
from pipebench.simulation.by_volume.layout import (
    AREA_STATE,
    BATCH,
    CHANGE,
    FED,
    FOLLOWING,
    LINK_STATE,
    OPEN_BATCH,
    PIPE_STATE,
    PRODUCT_STATE,
    RUN,
    STRETCH,
    TANK_STATE,
    Network,
    Rows,
    VolumeDraft,
)
from pipebench.simulation.by_volume.pipes import (
    judge_orders,
    judge_stretches,
    play,
    play_blender,
    step,
)
from pipebench.simulation.by_volume.steering import price_changes, steered
from pipebench.simulation.by_volume.tables import network_of
from pipebench.simulation.compiler import compiled


def volume_draft(instance: Instance, runs: int = 64) -> tuple[Network, VolumeDraft]:
    """A draft that counts nothing, and its arrays; see `pipebench.kernels.volume_draft`."""
    network = steered(network_of(instance), instance)
    return network, blank_draft(network, runs, 4 * runs + len(network.contents) + len(network.held))


def blank_draft(network: Network, runs: int, stretches: int) -> VolumeDraft:
    """A draft in which nothing pumps, with room for so many runs and stretches on each pipe."""
    pipes, products = network.pumping.shape
    most_links = max(1, np.diff(network.areas["links"]).max())
    draft = VolumeDraft(
        runs=np.zeros((2 * pipes, runs + 1), RUN),
        orders=np.zeros((2 * pipes, stretches), RUN),
        stretches=np.zeros((2 * pipes, stretches), STRETCH),
        pipes=np.zeros(2 * pipes, PIPE_STATE),
        areas=np.zeros(2 * len(network.areas), AREA_STATE),
        tanks=np.zeros(2 * len(network.tanks), TANK_STATE),
        played=np.zeros(stretches, STRETCH),
        line=np.zeros(2 * stretches + len(network.contents) + 1, BATCH),
        batch=np.zeros(1, OPEN_BATCH),
        links=np.zeros(most_links, LINK_STATE),
        changes=np.zeros((products, most_links * stretches + 1), CHANGE),
        products=np.zeros(products, PRODUCT_STATE),
        cursors=np.zeros(pipes, np.int64),
        scorer=np.zeros(1, np.intp),
    )
    clear(network, draft)
    return draft._replace(scorer=bind(_rescore, (network, draft)))


@step
def clear(network: Network, draft: VolumeDraft) -> None:
    """Take out every run, and have the next `rescore` play everything. It cannot be undone."""
    for pipe in range(len(network.pipes)):
        state, stretch = draft.pipes[pipe], draft.stretches[pipe, 0]
        state["runs"], state["orders"], state["stretches"] = 0, 0, 1
        state["saved"] = state["stale"] = True
        stretch["end"], stretch["rate"], stretch["feeder"] = network.horizon, 0.0, -1
        stretch["at_origin"] = stretch["at_destination"] = 1
    for area in range(len(network.areas)):
        draft.areas[area]["saved"] = draft.areas[area]["stale"] = True
    for tank in range(len(network.tanks)):
        draft.tanks[tank]["signature"] = 0


@step
def _copy(source: Rows, target: Rows, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@step
def _copy_pipe(draft: VolumeDraft, source: int, target: int) -> None:
    state = draft.pipes[source]
    _copy(draft.runs[source], draft.runs[target], state.runs)
    _copy(draft.orders[source], draft.orders[target], state.orders)
    _copy(draft.stretches[source], draft.stretches[target], state.stretches)
    draft.pipes[target] = state


@step
def edit_runs(draft: VolumeDraft, pipe: int) -> None:
    """Announce a change to the runs of a pipe or a blender, before making it.

    Args:
        draft: The draft.
        pipe: The index of the pipe or blender.
    """
    if not draft.pipes[pipe].saved:
        _copy_pipe(draft, pipe, pipe + len(draft.cursors))
    draft.pipes[pipe].saved = draft.pipes[pipe].stale = True


@step
def keep(draft: VolumeDraft) -> None:
    """Accept the changes that were scored since the last `keep` or `undo`.

    Args:
        draft: The draft.
    """
    for pipe in range(len(draft.cursors)):
        draft.pipes[pipe].saved = False
    for area in range(len(draft.areas) // 2):
        draft.areas[area].saved = False


@step
def undo(draft: VolumeDraft) -> None:
    """Take back the changes since the last `keep` or `undo`, with their figures.

    Args:
        draft: The draft.
    """
    pipes, areas, products = len(draft.cursors), len(draft.areas) // 2, len(draft.products) - 1
    for pipe in range(pipes):
        if draft.pipes[pipe].saved:
            _copy_pipe(draft, pipe + pipes, pipe)
    for area in range(areas):
        if draft.areas[area].saved:
            draft.areas[area] = draft.areas[area + areas]
            for tank in range(area * products, (area + 1) * products):
                draft.tanks[tank] = draft.tanks[tank + areas * products]


@compiled(allocates=False)
def rescore(draft: VolumeDraft) -> float:
    """Bring the draft's orders and figures up to date with its runs.

    Args:
        draft: The draft.

    Returns:
        The fitness, if the draft was made for a problem; else 0.

    Raises:
        BudgetExhausted: If that problem has no evaluation left.
    """
    return float(call(draft.scorer, ()))


@by_address
def _rescore(bound: Any) -> float:
    network, draft = bound[0]
    pipes, areas, products = len(network.pipes), len(network.areas), len(draft.products) - 1
    position, plays_left = 0, pipes * len(draft.played)
    while position < pipes:
        pipe = network.ranked[position]
        position += 1
        if draft.pipes[pipe].stale and _play_again(network, draft, pipe):
            plays_left -= 1
            position = min(position, _pass_on(network, draft, pipe) if plays_left > 0 else pipes)
            draft.pipes[pipe].overflows |= plays_left <= 0
    for pipe in range(pipes):
        if draft.pipes[pipe].looks_back:
            edit_runs(draft, pipe)
            draft.pipes[pipe].circles, draft.pipes[pipe].stale = _in_a_circle(draft, pipe), False
    for area in range(areas):
        state = draft.areas[area]
        if state.stale:
            state.stale = False
            if not state.saved:
                draft.areas[area + areas], state.saved = state, True
                for tank in range(area * products, (area + 1) * products):
                    draft.tanks[tank + areas * products] = draft.tanks[tank]
            judge_area(network, draft, area)
    return 0.0


@step
def _play_again(network: Network, draft: VolumeDraft, pipe: int) -> bool:
    """Decode, play and judge a pipe, and say whether its stretches changed."""
    this, state, stretches = network.pipes[pipe], draft.pipes[pipe], draft.stretches[pipe]
    state.volume, state.surcharge, state.excess, state.shortness = 0.0, 0.0, 0.0, 0.0
    state.interfaces, state.stops, state.breaches, state.short_orders = 0, 0, 0, 0
    state.doubtful = state.ties = state.overflows = False
    state.looks_back = state.circles = state.stale = False
    decode(network, draft, pipe)
    count = play_blender(network, draft, pipe) if this.is_blender else play(network, draft, pipe)
    changed = count != state.stretches
    for index in range(count):
        new, old = draft.played[index], stretches[index]
        changed |= (new.end != old.end) | (new.rate != old.rate) | (new.feeder != old.feeder)
        changed |= (new.at_origin != old.at_origin) | (new.at_destination != old.at_destination)
        if new.feeder >= 0 and network.pipes[new.feeder].rank > this.rank:
            state.looks_back = True
        stretches[index] = new
    state.stretches = count
    if not this.is_blender:
        judge_stretches(network, draft, pipe)
    judge_orders(network, draft, pipe)
    price_changes(network, draft, pipe)
    return bool(changed)


@step
def _pass_on(network: Network, draft: VolumeDraft, pipe: int) -> int:
    """Mark what depends on the pipe's stretches, and return the lowest rank among that.

    Pipes that feed each other in turn are played again until nothing changes. Each round settles
    at least one more of their orders.
    """
    this, lowest = network.pipes[pipe], len(network.pipes)
    for end in range(2):
        area = network.areas[this.ends[end]]
        draft.areas[this.ends[end]].stale = True
        for index in range(area.links[0], area.links[1]):
            other = network.links[index].pipe
            that, depends = network.pipes[other], False
            forks = end == 0 and that.rank > this.rank and not this.is_blender
            for at in range(draft.pipes[other].runs if other != pipe else 0):
                run = draft.runs[other, at]
                if run.mode >= FED and (run.feeder == pipe or (forks and run.mode >= FOLLOWING)):
                    depends = True
                    break
            for at in range(that.held[0], that.held[1]):
                depends |= network.held[at].feeder == pipe
            if depends:
                edit_runs(draft, other)
                lowest = min(lowest, that.rank)
    return lowest


@step
def _in_a_circle(draft: VolumeDraft, pipe: int) -> bool:
    """Whether the pipe is ever fed, through others, by itself."""
    now, horizon = 0.0, draft.stretches[pipe, draft.pipes[pipe].stretches - 1].end
    while now < horizon:
        until, fed = horizon, pipe
        for _ in range(len(draft.cursors)):
            at = 0
            while draft.stretches[fed, at].end <= now:
                at += 1
            until, fed = min(until, draft.stretches[fed, at].end), draft.stretches[fed, at].feeder
            if fed == pipe:
                return True
            if fed < 0:
                break
        now = until
    return False
