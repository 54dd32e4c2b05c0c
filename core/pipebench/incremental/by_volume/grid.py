"""The kernels of a `Draft` by volume. Its rows are decoded as a problem decodes lots.

A change plays again only its own pipe, those that it feeds, and the blenders that it reaches. The
limits are the tanks, the pipes and blenders, the areas, and last the rules of plugins.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from pipebench.errors import PluginError
from pipebench.incremental import state as arrays
from pipebench.incremental.attempts import SPENT, afford, attempts_on, note
from pipebench.incremental.bound_kernels import BoundKernels
from pipebench.incremental.by_volume.totals import Adder, add_up, adder_for
from pipebench.incremental.state import NO_PIPE, PIPE, Floats, Ints
from pipebench.model.schedule import Lots
from pipebench.model.tables import tables_of
from pipebench.search.problem import Problem
from pipebench.simulation.binding import bind, bind_python, by_address
from pipebench.simulation.by_volume import batches
from pipebench.simulation.by_volume.blending import add_up_flows, write_blender
from pipebench.simulation.by_volume.draft import edit_runs, keep, rescore, undo
from pipebench.simulation.by_volume.layout import Network, VolumeDraft
from pipebench.simulation.by_volume.pipes import product_at, step
from pipebench.simulation.by_volume.tables import network_of


class Held(NamedTuple):
    """The arrays that a `Draft` shows. `lot` is the mean one, and `unit` that of `brought`."""

    pumped: Lots
    delivered: Lots
    found: Floats
    weights: Floats
    brought: Floats
    totals: Floats
    paces: Floats
    lot: float
    unit: float


class Tried(NamedTuple):
    """One pipe's new row. `extent` has the pipe, if the row can still be kept."""

    pumped: Lots
    extent: Ints
    found: Floats
    totals: Floats


def bind_volume_kernels(problem: Problem) -> tuple[BoundKernels, Any, Lots]:
    """What `bind_kernels` gives for lots."""
    instance, (attempts, allow_more) = problem.instance, attempts_on(problem)
    network, decoding = network_of(instance), batches.decoding_of(instance)
    draft = batches.draft_for(network, decoding, instance.periods)
    adder, tables, tanks = adder_for(instance, draft), tables_of(instance), len(network.tanks)
    lot = float(tables.lot.mean() * tables.unit)
    weights = np.full(tanks + len(network.pipes) + len(network.areas) + 1, adder.costs[3])
    weights[:tanks] = adder.costs[2] * lot
    held = Held(
        pumped=np.zeros(instance.shape, np.int8),
        delivered=np.zeros(instance.shape, np.int8),
        found=np.zeros(len(weights)),
        weights=weights,
        brought=np.zeros((tanks, instance.periods)),
        totals=np.zeros(arrays.TOTALS),
        paces=np.full(instance.periods, batches.USUAL),
        lot=lot,
        unit=float(tables.unit),
    )
    row, extent = np.zeros(instance.periods, np.int8), np.array([NO_PIPE], np.int64)
    tried = Tried(row, extent, np.zeros(len(weights)), adder.totals)
    parts = network, decoding, draft, adder, held, tried, attempts, bind_python(allow_more)
    score = bind(_score, parts, types.int64, types.float64, types.float64, types.boolean)
    others = (bind(function, parts) for function in (_keep, _score_all, _afford))
    marked = np.zeros(instance.shape, np.int8)
    return (
        BoundKernels(row, held.totals, tried.totals, marked, 1.0, score, *others),
        held,
        attempts.best,
    )


@by_address
def _score(parts: Any, pipe: int, allowed: float, stop_price: float, counted: bool) -> float:
    network, decoding, draft, adder, held, tried, attempts, renew = parts[0]
    tried.extent[PIPE] = NO_PIPE
    if not 0 <= pipe < len(held.pumped):
        raise PluginError("it gave a draft the index of a pipe that the instance lacks")
    highest = len(draft.products) - 1
    for lot in tried.pumped:
        if abs(int(lot)) > highest or (lot < 0 and not network.pipes[pipe].reversible):
            raise PluginError("it gave a draft a product or a direction that the pipe lacks")
    if counted:
        afford(attempts.counts, renew)
        attempts.counts[SPENT] += 1
    undo(draft)
    _write(network, decoding, draft, pipe, tried.pumped, held.paces)
    _play(network, decoding, draft, decoding.reaches_blender[pipe])
    _measure(network, draft, adder, held.lot, tried.found)
    tried.extent[PIPE] = pipe
    if counted:
        note(held, tried, attempts)
    rise = _energy(adder, tried.totals, stop_price) - _energy(adder, held.totals, stop_price)
    for limit in range(len(held.found)):
        rise += held.weights[limit] * (tried.found[limit] - held.found[limit])
    if rise >= allowed:
        tried.extent[PIPE] = NO_PIPE
        return np.inf
    return float(rise)


@by_address
def _keep(parts: Any) -> float:
    network, _, draft, _, held, tried, _, _ = parts[0]
    pipe, tried.extent[PIPE] = tried.extent[PIPE], NO_PIPE
    if pipe == NO_PIPE:
        raise PluginError(
            "it told a draft to keep a change when none had been tried, or the last was refused"
        )
    for period in range(len(tried.pumped)):
        held.pumped[pipe, period] = tried.pumped[period]
    _hold(network, draft, held, tried)
    return 0.0


@by_address
def _score_all(parts: Any) -> float:
    network, decoding, draft, adder, held, tried, _, _ = parts[0]
    for pipe in range(len(held.pumped)):
        _write(network, decoding, draft, pipe, held.pumped[pipe], held.paces)
    _play(network, decoding, draft, True)
    _measure(network, draft, adder, held.lot, tried.found)
    tried.extent[PIPE] = NO_PIPE
    _hold(network, draft, held, tried)
    return 0.0


@by_address
def _afford(parts: Any) -> float:
    _, _, _, _, _, _, attempts, renew = parts[0]
    afford(attempts.counts, renew)
    return 0.0


@step
def _write(
    network: Network,
    decoding: batches.Decoding,
    draft: VolumeDraft,
    pipe: int,
    row: Lots,
    paces: Floats,
) -> None:
    edit_runs(draft, pipe)
    own = row, network.edges[1:], paces
    draft.pipes[pipe].runs = batches.write_pipe(network, decoding, pipe, own, draft.runs[pipe])


@step
def _play(network: Network, decoding: batches.Decoding, draft: VolumeDraft, blends: bool) -> None:
    rescore(draft)
    if blends:
        batches.add_up_at_blenders(network, decoding, draft)
        for blender in range(len(decoding.inlets), len(network.pipes)):
            edit_runs(draft, blender)
            rows = draft.runs[blender, : decoding.blends]
            count = write_blender(network, blender, decoding.brought, decoding.bounds, rows)
            draft.pipes[blender].runs = count
        rescore(draft)


@step
def _measure(network: Network, draft: VolumeDraft, adder: Adder, lot: float, found: Floats) -> None:
    """A broken limit counts 1, or its breaches, and 1 more for each lot by which it is broken."""
    add_up(network, draft, adder)
    tanks, pipes = len(network.tanks), len(network.pipes)
    for tank in range(tanks):
        violation = draft.tanks[tank].violation
        found[tank] = violation / lot + (violation > 0)
    for pipe in range(pipes):
        state = draft.pipes[pipe]
        found[tanks + pipe] = state.breaches + state.circles + state.overflows + state.excess / lot
    for area in range(len(network.areas)):
        found[tanks + pipes + area] = draft.areas[area].breaches + draft.areas[area].excess / lot
    found[-1] = adder.totals[arrays.BREACHES] if len(adder.replay) else 0.0


@step
def _energy(adder: Adder, totals: Floats, stop_price: float) -> float:
    """Without the penalties."""
    paid = adder.costs[0] * totals[arrays.VOLUME] + adder.costs[1] * totals[arrays.INTERFACES]
    return float(paid + totals[arrays.SURCHARGE] + stop_price * totals[arrays.STOPS])


@step
def _hold(network: Network, draft: VolumeDraft, held: Held, tried: Tried) -> None:
    """Keep the draft's last change, and bring up to date what a `Draft` shows of it."""
    products, edges = len(draft.products) - 1, network.edges
    for area in range(len(network.areas)):
        if draft.areas[area].saved:
            add_up_flows(network, draft, area, held.brought)
            for tank in range(area * products, (area + 1) * products):
                for period in range(len(edges) - 1):
                    held.brought[tank, period] /= held.unit
    for pipe in range(len(held.pumped)):
        at = 0
        for period in range(len(edges) - 1 if draft.pipes[pipe].saved else 0):
            while draft.stretches[pipe, at].end <= (edges[period] + edges[period + 1]) / 2:
                at += 1
            stretch = draft.stretches[pipe, at]
            sign = int(stretch.rate > 0) - int(stretch.rate < 0)
            held.delivered[pipe, period] = sign * product_at(stretch, int(sign > 0))
    keep(draft)
    for limit in range(len(held.found)):
        held.found[limit] = tried.found[limit]
    for total in range(arrays.TOTALS):
        held.totals[total] = tried.totals[total]
