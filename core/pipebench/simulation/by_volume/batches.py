"""From a list of batches for each pipe to runs, with sensible rates, off-takes and blending.

A batch is a signed product or 0, an end in minutes, and a pace: a place in the pipe's range of
rates from 0 to 1, or `USUAL`. Lots are batches that last a period each. A pipe draws a batch's
product from the tank at its inlet. If that cannot be done, it pumps on the product while its feeder
brings it. Below a depot without pumps it must pass the stream on, so the batch says what the depot
does: 0 takes whatever it needs, and a product fills that tank and lets all others pass.
"""

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.simulation.by_volume.blending import Floats, add_up_flows, write_blender, write_run
from pipebench.simulation.by_volume.draft import blank_draft, rescore
from pipebench.simulation.by_volume.layout import (
    FILLING,
    FITTED,
    FOLLOWING,
    RUN,
    TAKING,
    Network,
    Rows,
    VolumeDraft,
)
from pipebench.simulation.by_volume.pipes import step
from pipebench.simulation.by_volume.stations import drawable, inlets_of, usual_rates
from pipebench.simulation.by_volume.tables import network_of
from pipebench.simulation.compiler import compiled

USUAL = -1.0

_STRETCHES_TO_A_RUN = 8
_PERIODS_TO_A_BLEND, _FEWEST_BLENDS = 5, 12  # room for a blender's runs


class Decoding(NamedTuple):
    """The `inlets`, `draws` and usual `rates` of `stations.py`, and what blenders are planned with.

    A pipe `reaches_blender` if it ends at a blender's area, or may feed one that does.
    """

    inlets: Rows
    draws: NDArray[np.bool_]
    rates: Floats
    reaches_blender: NDArray[np.bool_]
    blends: int
    brought: Floats
    bounds: Floats


def decoding_of(instance: Instance) -> Decoding:
    network = network_of(instance)
    draws = drawable(network)
    inlets, periods = inlets_of(instance), len(network.edges) - 1
    pipes, blenders = network.pipes[: len(inlets)], network.pipes[len(inlets) :]
    reaches = np.asarray(np.isin(pipes["ends"], blenders["ends"]).any(axis=1))
    follows = (inlets["feeder"] >= 0) & ~draws[: len(inlets), :, 1:].all(axis=2)
    for _ in range(len(pipes) if reaches.any() else 0):
        reaches[inlets["feeder"][follows & reaches[:, None]]] = True
    blends = max(_FEWEST_BLENDS, periods // _PERIODS_TO_A_BLEND)
    brought, bounds = np.zeros((len(network.tanks), periods)), np.zeros((3, periods))
    return Decoding(inlets, draws, usual_rates(network, inlets), reaches, blends, brought, bounds)


def draft_for(network: Network, decoding: Decoding, batches: int) -> VolumeDraft:
    """A draft with room for so many batches on each pipe."""
    runs = max(batches, decoding.blends)
    return blank_draft(network, runs, _STRETCHES_TO_A_RUN * (runs + len(network.contents)))


class BatchDecoder:
    """Turns populations of batches, or of lots, into plans of runs. Threads may share one."""

    def __init__(self, instance: Instance, batches: int | None = None) -> None:
        self._network = network = network_of(instance)
        self._decoding, self._lock = decoding_of(instance), threading.Lock()
        self._draft = draft_for(network, self._decoding, batches or instance.periods)
        self._blends = len(instance.blenders) * self._decoding.blends
        self._ends = np.tile(network.edges[1:], (1, len(instance.pipes), 1))
        self._paces = np.full(self._ends.shape, USUAL)

    def of_lots(self, lots: Lots) -> Rows:
        changes = np.count_nonzero(lots[:, :, 1:] != lots[:, :, :-1], axis=(1, 2)).max(initial=0)
        return self._decoded(lots, self._ends, self._paces, lots.shape[1] + changes)

    def of_batches(self, products: Lots, ends: Floats, paces: Floats) -> Rows:
        """Each array is by individual, pipe and batch."""
        ends, paces = np.ascontiguousarray(ends, float), np.ascontiguousarray(paces, float)
        return self._decoded(products, ends, paces, products.shape[1] * products.shape[2])

    def _decoded(self, products: Lots, ends: Floats, paces: Floats, runs: int) -> Rows:
        plans = np.zeros((len(products), runs + self._blends), RUN)
        products = np.require(products, np.int8, ["C", "W"])
        with self._lock:
            _decode(self._network, self._decoding, self._draft, products, ends, paces, plans)
        return plans


@compiled(allocates=False)
def _decode(
    network: Network,
    decoding: Decoding,
    draft: VolumeDraft,
    products: Lots,
    ends: Floats,
    paces: Floats,
    plans: Rows,
) -> None:
    """`ends` and `paces` may have one individual's, for all."""
    pipes = len(decoding.inlets)
    for index in range(len(plans)):
        plan, count, own = plans[index], 0, min(index, len(ends) - 1)
        for pipe in range(pipes):
            batches = products[index, pipe], ends[own, pipe], paces[own, pipe]
            written = write_pipe(network, decoding, pipe, batches, plan[count:])
            if decoding.reaches_blender[pipe]:
                _start_afresh(network, draft, pipe, plan[count : count + written])
            count += written
        if pipes < len(network.pipes):
            rescore(draft)
            add_up_at_blenders(network, decoding, draft)
        for blender in range(pipes, len(network.pipes)):
            rows = plan[count : count + decoding.blends]
            count += write_blender(network, blender, decoding.brought, decoding.bounds, rows)


@step
def add_up_at_blenders(network: Network, decoding: Decoding, draft: VolumeDraft) -> None:
    for blender in range(len(decoding.inlets), len(network.pipes)):
        add_up_flows(network, draft, network.pipes[blender].ends[0], decoding.brought)


@step
def _start_afresh(network: Network, draft: VolumeDraft, pipe: int, runs: Rows) -> None:
    """Give a pipe these runs and forget its stream, so that no plan depends on the one before."""
    state, stretch = draft.pipes[pipe], draft.stretches[pipe, 0]
    for at in range(len(runs)):
        draft.runs[pipe, at] = runs[at]
    state.runs, state.stretches, state.stale = len(runs), 1, True
    stretch.end, stretch.rate, stretch.feeder = network.horizon, 0.0, -1


@step
def write_pipe(
    network: Network,
    decoding: Decoding,
    pipe: int,
    batches: tuple[Lots, Floats, Floats],
    rows: Rows,
) -> int:
    """Write the runs for one pipe's products, ends and paces, and return their number."""
    products, ends, paces = batches
    way = int(network.pipes[pipe].heading < 0)
    for at in range(len(products) - 1, -1, -1):  # 0 has the direction of the batch before, or first
        way = int(products[at] < 0) if products[at] else way
    count, start = 0, 0.0
    for at in range(len(products)):
        goes_on = at + 1 < len(products) and products[at + 1] == products[at]
        if (goes_on and paces[at + 1] == paces[at]) or start >= min(ends[at], network.horizon):
            continue
        product, way = abs(products[at]), int(products[at] < 0) if products[at] else way
        inlet, pace, times = decoding.inlets[pipe, way], paces[at], (start, ends[at])
        start = ends[at]
        if inlet.passes_on:
            take = -max(1.0, math.floor(pace * network.pipes[inlet.feeder].flow_rate))
            rate, mode = inlet.take if pace == USUAL else take, FILLING if product else TAKING
        elif product:
            limits = network.pumping[pipe, product]
            least, most = limits.whole_least[way], limits.whole_most[way]
            paced = least + math.floor(pace * (most - least))
            rate = decoding.rates[pipe, way, product] if pace == USUAL else paced
            draws = inlet.feeder < 0 or decoding.draws[pipe, way, product]
            mode = FITTED if draws else FOLLOWING
        else:
            continue
        write_run(rows, count, pipe, times, rate, mode)
        run, count = rows[count], count + 1
        run.product, run.backward, run.feeder = product, way, -1 if mode == FITTED else inlet.feeder
    return count
