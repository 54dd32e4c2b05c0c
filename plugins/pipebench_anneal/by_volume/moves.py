"""The moves of annealing by volume. Each edits the runs of one pipe, or shifts those of a few."""

import math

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

(EDGE, SHIFT, RESIZE, TRADE, RATE, PACE, SUPPLY, OVERLAY, INSERT, REMOVE, RELOCATE, REVERSE) = (
    range(12)
)
ODDS = {
    EDGE: 18,
    SHIFT: 6,
    RESIZE: 12,
    TRADE: 6,
    RATE: 14,
    PACE: 8,
    SUPPLY: 6,
    OVERLAY: 12,
    INSERT: 5,
    REMOVE: 8,
    RELOCATE: 5,
    REVERSE: 0.2,
}


@compiled(allocates=False)
def move(network: Network, draft: VolumeDraft, walk: Walk) -> int:
    """Edit the draft by one random move, and return its kind.

    A move is planned as at most two rounds of shifting times and then painting, so that the two
    edits are each compiled once.
    """
    pipe, time, product = place(network, draft, walk)
    count, runs, brush = draft.pipes[pipe].runs, draft.runs[pipe], walk.brush[0]
    horizon, kind, draw = network.horizon, 0, random_fraction(walk.stream)
    while draw > walk.odds[kind]:
        kind += 1
    index = run_near(draft, walk, pipe, time) if count else 0
    walk.brush[0] = runs[index]
    if not count:
        kind, brush.mode = OVERLAY, ERASED
    start, end, is_fed = brush.start, brush.end, brush.mode >= FED
    if is_fed and (kind in (INSERT, RELOCATE, PACE)):
        kind = RATE if kind == PACE else OVERLAY
    edge, shift = start if happens(walk, 0.5) else end, nudge(network, walk, pipe)
    event = event_near(network, draft, walk, pipe, edge if kind == EDGE else time)
    choose_moving(network, draft, walk, pipe, 0.7 if kind in (SHIFT, PACE) else 0.3)
    forwards, reach = happens(walk, 0.7), _reach(network, draft, walk, pipe, index)
    since = first = last = 0.0
    if kind in (SUPPLY, OVERLAY, INSERT, REVERSE):
        copies = kind == OVERLAY and count > 0 and happens(walk, 0.3)
        if kind == REVERSE:
            brush.backward = 1 - brush.backward
        if copies:
            brush.mode = ERASED if happens(walk, 0.4) else brush.mode
            brush.rate = any_rate(network, walk, pipe, brush) if happens(walk, 0.7) else brush.rate
        elif not load_brush(network, draft, walk, pipe, product):
            return kind
    if kind == EDGE:
        shift = event - edge if happens(walk, 0.3) else shift
        since = first = last = edge
        if happens(walk, 0.2) or edge == 0 or edge == horizon:  # this run alone gives way
            brush.mode = brush.mode if (shift > 0) == (edge == end) else ERASED
            start, end, shift = min(edge, edge + shift), max(edge, edge + shift), 0.0
        else:
            start = end
    elif kind == SHIFT:
        since, first, last = (start, start, reach[1]) if forwards else (reach[0], reach[0], end)
        start = end
    elif kind == RESIZE:
        since, first, last = (end, end, reach[1]) if forwards else (reach[0], reach[0], start)
        start = end
    elif kind == TRADE:
        other = runs[_partner(draft, walk, pipe, index)]
        since = first = min(end, other.end)
        last, start = max(first, start, other.start), end
    elif kind == RATE:
        _change_rate(network, draft, walk, pipe, index)
        shift = 0.0
        if happens(walk, 0.15):
            start, end = (start, min(event, end)) if forwards else (max(event, start), end)
    elif kind == PACE:
        # The run keeps its volume, at another rate.
        _change_rate(network, draft, walk, pipe, index)
        shift = math.floor((end - start) * (runs[index].rate / brush.rate - 1) + 0.5)
        since, first, last, end = start, end, reach[1], end + shift
    elif kind == SUPPLY:
        shift = 0.0
    elif kind in (OVERLAY, REVERSE):
        minutes, draw = duration(network, walk), random_fraction(walk.stream)
        time = edge if draw < 0.25 and count else event if draw < 0.6 else time
        start, end = (time, time + minutes) if forwards else (time - minutes, time)
        if happens(walk, 0.25):
            other_event = event_near(network, draft, walk, pipe, end if forwards else start)
            start, end = (start, other_event) if forwards else (other_event, end)
        elif happens(walk, 0.1 if brush.mode >= FED else 0.01) or kind == REVERSE:
            start, end = start if happens(walk, 0.5) and kind != REVERSE else 0.0, horizon
        shift = 0.0
    elif kind == INSERT:
        shift, start = duration(network, walk), edge if happens(walk, 0.7) else time
        brush.mode = ERASED if happens(walk, 0.15) else brush.mode
        if start != edge:
            start = min(max(start, runs[index].start), end)
        since, first, last, end = start, start, max(start, reach[1]), start + shift
    elif kind in (REMOVE, RELOCATE):
        draw = random_fraction(walk.stream)
        if kind == REMOVE and draw < 0.6:  # a neighbour takes its time, or nothing does
            neighbour = index + 1 if draw < 0.22 else index - 1
            if draw < 0.44 and 0 <= neighbour < count:
                walk.brush[0] = runs[neighbour]
                start, end = min(start, brush.end), max(end, brush.start)
            else:
                brush.mode = ERASED
            shift = 0.0
        else:
            since, first, last, shift = end, end, reach[1], start - end
    for _ in range(2):
        if shift:
            retime(network, draft, walk, since, first, last, shift)
        if kind != RELOCATE or shift > 0:
            if kind != REMOVE or not shift:
                paint(draft, walk, pipe, max(start, 0.0), min(end, horizon))
            break
        # Put what was taken out back in, at the edge of another run.
        other = runs[_partner(draft, walk, pipe, min(index, draft.pipes[pipe].runs - 1))]
        start, shift = other.start if happens(walk, 0.5) else other.end, -shift
        since, first, last, end = start, start, max(start, last - shift), start + shift
    return kind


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
