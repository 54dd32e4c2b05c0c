"""From one pipe's runs to its orders."""

import math

from pipebench.simulation.by_volume.fitting import add_to_batch, first_batch, fit
from pipebench.simulation.by_volume.following import add_order, count_taken, follow
from pipebench.simulation.by_volume.layout import (
    DRAWN,
    FED,
    FITTED,
    FOLLOWING,
    TAKING,
    Network,
    Row,
    VolumeDraft,
)
from pipebench.simulation.by_volume.pipes import delivery, product_at, step

_STANDING = -1  # in place of a mode


@step
def decode(network: Network, draft: VolumeDraft, pipe: int) -> None:
    """Write the pipe's orders. Its feeders, and a fork's earlier branches, must be played."""
    this, state, runs = network.pipes[pipe], draft.pipes[pipe], draft.runs[pipe]
    state.orders = 0
    watched = -1  # the feeder whose deliveries count towards the station's stock
    for index in range(state.runs):
        if runs[index].mode >= TAKING:
            watched = runs[index].feeder
    for product in range(len(draft.products)):
        draft.products[product].taken = 0.0
    for end in range(2):
        links = network.areas[this.ends[end]].links
        for index in range(links[0], links[1]):
            draft.cursors[network.links[index].pipe] = 0
    now, at, held, closed = 0.0, 0, this.held[0], this.closed[0]
    batch = first_batch(network, draft, pipe)
    while now < network.horizon:
        while at < state.runs and runs[at].end <= now:
            at += 1
        while held < this.held[1] and network.held[held].end <= now:
            held += 1
        while closed < this.closed[1] and network.windows[closed].end <= now:
            closed += 1
        run, mode, until = runs[at], _STANDING, network.horizon
        if at < state.runs:
            mode, until = (run.mode, run.end) if run.start <= now else (_STANDING, run.start)
        if closed < this.closed[1] and mode != DRAWN and mode != FED:
            opens, ends = math.floor(network.windows[closed].start), network.windows[closed].end
            mode = _STANDING if opens <= now else mode
            until = min(until, math.ceil(ends) if opens <= now else opens)
        if held < this.held[1]:
            if network.held[held].start <= now:
                run = network.held[held]
                mode, until = run.mode if run.rate else _STANDING, run.end
            else:
                until = min(until, network.held[held].start)
        until = min(until, network.horizon)
        if mode >= FOLLOWING and this.is_blender:
            _blend_into_pipe(network, draft, pipe, run, now, until)
        elif mode >= FOLLOWING:
            follow(network, draft, pipe, run, now, until)
            batch.product = 0
        else:
            product, rate = 0 if this.is_blender else run.product, run.rate
            if mode == FITTED:
                product, rate, minutes = fit(network, pipe, run, product, batch)
                until = min(until, now + minutes)
            if mode != _STANDING and rate > 0:
                feeder = run.feeder if mode == FED else -1
                add_order(draft, pipe, now, until, rate, product, feeder, run.backward)
                volume = rate * (until - now) / 60
                add_to_batch(network, pipe, batch, product * (mode != FED), run.backward, volume)
            if watched >= 0:
                count_taken(network, draft, pipe, watched, now, until)
        now = until


@step
def _blend_into_pipe(
    network: Network, draft: VolumeDraft, blender: int, run: Row, now: float, until: float
) -> None:
    end = int(network.pipes[run.feeder].ends[1] == network.pipes[blender].ends[0])
    limits = network.pumping[blender, 0]
    for index in range(draft.pipes[run.feeder].stretches):
        stretch = draft.stretches[run.feeder, index]
        reached = min(until, stretch.end)
        drawn = -delivery(stretch, end) if stretch.feeder < 0 else 0.0
        if drawn > 0 and network.pumping[blender, product_at(stretch, end)].blended > 0:
            rate = min(max(drawn, limits.whole_least[0]), limits.whole_most[0])
            add_order(draft, blender, now, reached, rate, 0, -1, 0)
        now = max(now, reached)
