"""The moves of annealing by volume. Each edits the runs of one pipe, or shifts those of a few."""

import numpy as np

from pipebench import compiled
from pipebench.kernels import Network, VolumeDraft, random_below, random_fraction
from pipebench_anneal.by_volume.edits import paint, retime
from pipebench_anneal.by_volume.picking import (
    any_rate,
    between,
    choose_moving,
    duration,
    event_near,
    happens,
    load_brush,
    nudge,
    place,
    run_near,
    signed,
)
from pipebench_anneal.by_volume.state import ERASED, FED, FITTED, FOLLOWING, Row, Walk, step

EDGE, SHIFT, RESIZE, TRADE, RATE, PACE = range(6)
SUPPLY, OVERLAY, INSERT, REMOVE, RELOCATE, REVERSE = range(6, 12)
ODDS = 18, 6, 12, 6, 14, 8, 6, 12, 5, 8, 5, 0.2
"""How often each kind of move is tried."""

Shift = tuple[float, float, float, float]
"""The last four arguments of `retime`."""
Edit = tuple[Shift, float, float]
"""A shift of times, and then the start and the end of what to paint with the brush."""

_STAY = 0.0, 0.0, 0.0, 0.0


@compiled(allocates=False)
def move(network: Network, draft: VolumeDraft, walk: Walk) -> None:
    """Edit the draft by one random move. The brush begins as a copy of the run that is picked."""
    pipe, time, product = place(network, draft, walk)
    kind, draw, brush = 0, random_fraction(walk.stream), walk.brush[0]
    while draw > walk.odds[kind]:
        kind += 1
    index = run_near(draft, walk, pipe, time) if draft.pipes[pipe].runs else 0
    walk.brush[0] = draft.runs[pipe, index]
    if not draft.pipes[pipe].runs:
        kind, brush.mode = OVERLAY, ERASED
    elif brush.mode >= FED and kind in (INSERT, RELOCATE, PACE):  # its feeder decides its volume
        kind = RATE if kind == PACE else OVERLAY
    if kind == REVERSE:
        brush.backward = 1 - brush.backward
    if kind == OVERLAY and brush.mode != ERASED and happens(walk, 0.3):
        brush.rate = any_rate(network, walk, pipe, brush) if happens(walk, 0.7) else brush.rate
        brush.mode = ERASED if happens(walk, 0.4) else brush.mode
    elif kind in (SUPPLY, OVERLAY, INSERT, REVERSE):
        if not load_brush(network, draft, walk, pipe, product):
            return
    elif kind in (RATE, PACE):
        _change_rate(network, draft, walk, pipe, index)
    choose_moving(network, draft, walk, pipe, 0.7 if kind in (SHIFT, PACE) else 0.3)
    shift, start, end = _edit(network, draft, walk, kind, pipe, index, time)
    for is_second in range(1 + (kind == RELOCATE)):
        if is_second:  # put what was taken out back in, at the edge of another run
            other = draft.runs[pipe, _partner(draft, walk, pipe, index)]
            start, minutes = other.start if happens(walk, 0.5) else other.end, -shift[3]
            shift, end = (start, start, max(start, shift[2] - minutes), minutes), start + minutes
        if shift[3]:
            retime(network, draft, walk, *shift)
    paint(draft, walk, pipe, max(start, 0.0), min(end, network.horizon))


@step
def _edit(
    network: Network, draft: VolumeDraft, walk: Walk, kind: int, pipe: int, index: int, time: float
) -> Edit:
    """What a kind of move does to the run with this index."""
    brush, run = walk.brush[0], draft.runs[pipe, index]
    start, end, minutes = brush.start, brush.end, nudge(network, walk, pipe)
    edge, forwards = start if happens(walk, 0.5) else end, happens(walk, 0.7)
    event = event_near(network, draft, walk, pipe, edge if kind == EDGE else time)
    back, ahead = _reach(network, draft, walk, pipe, index)
    if kind == EDGE:
        return _move_edge(network, walk, edge, event - edge if happens(walk, 0.3) else minutes)
    if kind == SHIFT:
        return (start, start, ahead, minutes) if forwards else (back, back, end, minutes), end, end
    if kind == RESIZE:
        return (end, end, ahead, minutes) if forwards else (back, back, start, minutes), end, end
    if kind == TRADE:  # one run grows by what another loses
        other = draft.runs[pipe, _partner(draft, walk, pipe, index)]
        first = min(end, other.end)
        return (first, first, max(first, start, other.start), minutes), end, end
    if kind == RATE and happens(walk, 0.15):
        return (_STAY, start, min(event, end)) if forwards else (_STAY, max(event, start), end)
    if kind == PACE and brush.rate > 0:  # the run keeps its volume at its new rate
        minutes = np.floor((end - start) * (run.rate / brush.rate - 1) + 0.5)
        return (start, end, ahead, minutes), start, end + minutes
    if kind == OVERLAY:
        draw = random_fraction(walk.stream)
        time = edge if draw < 0.25 and draft.pipes[pipe].runs else event if draw < 0.6 else time
        return _overlay(network, draft, walk, pipe, time, forwards)
    if kind == INSERT:
        time = edge if happens(walk, 0.7) else min(max(time, start), end)
        brush.mode, minutes = ERASED if happens(walk, 0.15) else brush.mode, duration(network, walk)
        return (time, time, max(time, ahead), minutes), time, time + minutes
    if kind == REMOVE and happens(walk, 0.6):
        return _give_up(draft, walk, pipe, index)
    if kind in (REMOVE, RELOCATE):  # what follows moves up
        return (end, end, ahead, start - end), end, end
    return (_STAY, 0.0, network.horizon) if kind == REVERSE else (_STAY, start, end)


@step
def _move_edge(network: Network, walk: Walk, edge: float, minutes: float) -> Edit:
    """Mostly all that happens at that time moves, and else only this run's edge."""
    brush = walk.brush[0]
    if 0 < edge < network.horizon and happens(walk, 0.8):
        return (edge, edge, edge, minutes), edge, edge
    brush.mode = brush.mode if (minutes > 0) == (edge == brush.end) else ERASED
    return _STAY, min(edge, edge + minutes), max(edge, edge + minutes)


@step
def _overlay(
    network: Network, draft: VolumeDraft, walk: Walk, pipe: int, time: float, forwards: bool
) -> Edit:
    """Paint from a time or up to it: for any length, to an event, or now and then to the end."""
    other = time + duration(network, walk) * (1 if forwards else -1)
    if happens(walk, 0.25):
        other = event_near(network, draft, walk, pipe, other)
    elif happens(walk, 0.1 if walk.brush[0].mode >= FED else 0.01):
        return _STAY, time if happens(walk, 0.5) else 0.0, network.horizon
    return _STAY, min(time, other), max(time, other)


@step
def _give_up(draft: VolumeDraft, walk: Walk, pipe: int, index: int) -> Edit:
    """A neighbour takes the run's time, or else the pipe stands."""
    run, brush = draft.runs[pipe, index], walk.brush[0]
    neighbour = index + 1 if happens(walk, 0.5) else index - 1
    if 0 <= neighbour < draft.pipes[pipe].runs and happens(walk, 0.75):
        walk.brush[0] = draft.runs[pipe, neighbour]
    else:
        brush.mode = ERASED
    return _STAY, min(run.start, brush.end), max(run.end, brush.start)


@step
def _reach(
    network: Network, draft: VolumeDraft, walk: Walk, pipe: int, index: int
) -> tuple[float, float]:
    """How far back and ahead of a run a shift goes: a few runs, up to a pause, or all the way."""
    runs, count, draw = draft.runs[pipe], draft.pipes[pipe].runs, random_fraction(walk.stream)
    if draw < 0.3:
        return (0.0, network.horizon) if draw < 0.2 else (1.0, network.horizon - 1)
    first = last = index
    going = 1.0 if draw < 0.7 else 0.6
    while first > 0 and runs[first - 1].end == runs[first].start and happens(walk, going):
        first -= 1
    while last + 1 < count and runs[last].end == runs[last + 1].start and happens(walk, going):
        last += 1
    return runs[first].start, runs[last].end


@step
def _partner(draft: VolumeDraft, walk: Walk, pipe: int, index: int) -> int:
    """Another run, more often than not of the same product."""
    count = max(1, draft.pipes[pipe].runs)
    other = random_below(walk.stream, count)
    for _ in range(2):
        if other == index or draft.runs[pipe, other].product != walk.brush[0].product:
            other = random_below(walk.stream, count)
    return other


@step
def _change_rate(network: Network, draft: VolumeDraft, walk: Walk, pipe: int, index: int) -> None:
    """Give the brush a rate near its own, a neighbour's, or any."""
    brush, draw = walk.brush[0], random_fraction(walk.stream)
    limits = network.pumping[pipe, brush.product]
    most = limits.whole_most[brush.backward]
    neighbour = index + 1 if draw < 0.12 else index - 1
    if draw < 0.24 and 0 <= neighbour < draft.pipes[pipe].runs:
        brush.rate = draft.runs[pipe, neighbour].rate
    elif draw < 0.4:
        brush.rate = any_rate(network, walk, pipe, brush)
    elif draw < 0.5 and brush.mode >= FOLLOWING:
        brush.rate = _rate_at(draft, walk, pipe, brush)
    else:
        changed = brush.rate + signed(walk, between(walk, 1.0, max(2.0, most / 3)))
        brush.rate = (
            min(most, max(1.0, changed)) if brush.rate > 0 else max(-most, min(0.0, changed))
        )
    if brush.mode < FED:
        brush.mode = FITTED
        brush.rate = min(max(brush.rate, limits.whole_least[brush.backward]), most)
    elif brush.mode == FED:
        brush.mode = FOLLOWING


@step
def _rate_at(draft: VolumeDraft, walk: Walk, pipe: int, run: Row) -> float:
    """A rate at which the pipe does pump, during this run or next to it."""
    time = run.start - 60 + random_fraction(walk.stream) * (run.end - run.start + 120)
    for index in range(draft.pipes[pipe].stretches):
        if draft.stretches[pipe, index].end > time:
            return max(1.0, abs(float(draft.stretches[pipe, index].rate)))
    return float(run.rate)
