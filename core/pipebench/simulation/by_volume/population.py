"""The kernel that scores a population of plans by volume, one after another in one draft."""

import numpy as np
from numpy.typing import NDArray

from pipebench.simulation.by_volume.draft import clear, rescore
from pipebench.simulation.by_volume.layout import (
    FED,
    FILLING,
    FOLLOWING,
    Network,
    Row,
    Rows,
    VolumeDraft,
)
from pipebench.simulation.by_volume.pipes import is_whole, product_at, step
from pipebench.simulation.compiler import compiled

VOLUME, INTERFACES, VIOLATION, STOPS, BREACHES, SURCHARGE, VERDICT = range(7)
SURE, SURE_ON_A_GRID, DOUBTFUL, OVERFLOWS, MALFORMED = range(5)
"""A verdict. A plan is doubtful if it comes within rounding of a limit. It is sure on a grid if
the events that this depends on are on whole minutes, and their rates are whole quarters."""


@compiled(allocates=False)
def score_plans(
    network: Network,
    draft: VolumeDraft,
    plans: Rows,
    figures: NDArray[np.float64],
    misses: NDArray[np.float64],
    breaching: NDArray[np.bool_],
) -> None:
    """Fill `figures` by figure and plan, and `misses` likewise by tank unless it has no plans.

    With those goes `breaching`, by plan and pipe: whether it or one of its areas has a breach.
    """
    for index in range(len(plans)):
        clear(network, draft)
        verdict = _load(network, draft, plans[index])
        rescore(draft)
        volume, violation, surcharge, interfaces, stops, breaches = 0.0, 0.0, 0.0, 0, 0, 0
        doubtful = False
        for pipe in range(len(network.pipes)):
            state = draft.pipes[pipe]
            volume, surcharge = volume + state.volume, surcharge + state.surcharge
            interfaces, stops = interfaces + state.interfaces, stops + state.stops
            breaches += state.breaches + state.circles
            doubtful |= state.doubtful
            verdict = max(verdict, OVERFLOWS * state.overflows, SURE_ON_A_GRID * state.ties)
        for area in range(len(network.areas)):
            breaches += draft.areas[area].breaches
            doubtful |= draft.areas[area].doubtful
        for tank in range(len(network.tanks)):
            state = draft.tanks[tank]
            violation, surcharge = violation + state.violation, surcharge + state.surcharge
            doubtful |= state.doubtful
            if misses.shape[1]:
                misses[0, index, tank], misses[1, index, tank] = state.worst, state.when
                misses[2, index, tank] = state.since
        for pipe in range(breaching.shape[1] if len(breaching) else 0):
            ends, state = network.pipes[pipe].ends, draft.pipes[pipe]
            at_ends = draft.areas[ends[0]].breaches + draft.areas[ends[1]].breaches
            breaching[index, pipe] = state.breaches + state.circles + at_ends > 0
        if doubtful and not breaches and not violation:
            on_a_grid = _doubts_on_a_grid(network, draft) or _on_a_grid(draft)
            verdict = max(verdict, SURE_ON_A_GRID if on_a_grid else DOUBTFUL)
        figures[VOLUME, index], figures[INTERFACES, index] = volume, interfaces
        figures[VIOLATION, index], figures[STOPS, index] = violation, stops
        figures[BREACHES, index], figures[SURCHARGE, index] = breaches, surcharge
        figures[VERDICT, index] = verdict


@step
def _load(network: Network, draft: VolumeDraft, plan: Rows) -> int:
    """Sort the runs into their pipes, each cut short where the next begins."""
    for index in range(len(plan)):
        run = plan[index]
        if run.end <= run.start or run.start >= network.horizon or run.end <= 0:
            continue
        if not _is_well_formed(network, run):
            return MALFORMED
        state, runs = draft.pipes[run.pipe], draft.runs[run.pipe]
        at = state.runs
        while at and runs[at - 1].start > run.start:
            runs[at] = runs[at - 1]
            at -= 1
        runs[at] = run
        state.runs += 1
    for pipe in range(len(network.pipes)):
        runs = draft.runs[pipe]
        for at in range(draft.pipes[pipe].runs - 1):
            runs[at].end = min(runs[at].end, runs[at + 1].start)
    return SURE


@step
def _is_well_formed(network: Network, run: Row) -> bool:
    pipes = len(network.pipes)
    known = 0 <= run.pipe < pipes and 0 <= run.product < network.pumping.shape[1]
    finite = run.start < run.end and abs(run.rate) < np.inf
    if not (known and finite and 0 <= run.mode <= FILLING and 0 <= run.backward <= 1):
        return False
    this = network.pipes[run.pipe]
    if this.is_blender and (run.backward or (run.mode >= FED and run.mode != FOLLOWING)):
        return False
    if run.mode < FED:
        return bool(this.is_blender or run.product > 0)
    if not 0 <= run.feeder < pipes or run.feeder == run.pipe:
        return False
    feeder, inlet = network.pipes[run.feeder], this.ends[run.backward]
    return bool(not feeder.is_blender and (feeder.ends[0] == inlet or feeder.ends[1] == inlet))


@step
def _doubts_on_a_grid(network: Network, draft: VolumeDraft) -> bool:
    """Whether each doubtful pipe only draws from tanks, and all doubts rest on whole numbers."""
    for pipe in range(len(network.pipes)):
        for index in range(draft.pipes[pipe].orders if draft.pipes[pipe].doubtful else 0):
            order = draft.orders[pipe, index]
            whole = is_whole(order.start) and is_whole(order.end) and is_whole(4 * order.rate)
            if order.mode == FED or not whole:
                return False
    products = len(draft.products) - 1
    for tank in range(len(network.tanks)):
        area, product = tank // products, tank % products + 1
        if draft.areas[area].doubtful:
            return False
        links = network.areas[area].links
        for index in range(links[0], links[1] if draft.tanks[tank].doubtful else 0):
            if not _flow_on_a_grid(network, draft, network.links[index], product):
                return False
    return True


@step
def _flow_on_a_grid(network: Network, draft: VolumeDraft, link: Row, product: int) -> bool:
    """Whether a pipe's flow of this product, at one end, is whole and changes on whole minutes."""
    now, before = 0.0, 0.0
    for index in range(draft.pipes[link.pipe].stretches):
        stretch = draft.stretches[link.pipe, index]
        counts = network.pipes[link.pipe].is_blender or product_at(stretch, link.end) == product
        rate = stretch.rate if counts else 0.0
        if not is_whole(4 * rate) or (rate != before and not is_whole(now)):
            return False
        now, before = stretch.end, rate
    return True


@step
def _on_a_grid(draft: VolumeDraft) -> bool:
    for pipe in range(len(draft.cursors)):
        for index in range(draft.pipes[pipe].stretches):
            stretch = draft.stretches[pipe, index]
            if not (is_whole(stretch.end) and is_whole(4 * stretch.rate)):
                return False
    return True
