"""The default simulator: it lays an instance out for the kernel."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, check_lots
from pipebench.model.score import Scores
from pipebench.model.stocks import stocks_of
from pipebench.model.tables import tables_of
from pipebench.rules.lanes import Trace
from pipebench.simulation import kernel
from pipebench.simulation.checks import Checks, checks_of
from pipebench.simulation.simulator import ReferenceSimulator
from pipebench.simulation.vector import WIDTH

_CACHE_LINE = 64


class CompiledSimulator:
    """Scores a population with vector instructions. One thread may use it at a time.

    Levels are whole numbers: in 32 bits where no sum can overflow, else in the 53 exact bits of a float. The rare
    instance that fits neither (see `Tables.exact`) is replayed instead.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._exact = tables_of(instance).exact
        self._network = _network(instance)
        self._scratch = _scratch(self._network, instance)

    def score(self, lots: Lots) -> Scores:
        if not self._exact:
            return ReferenceSimulator(self.instance).score(lots)
        if lots.dtype != np.int8 or lots.shape[1:] != self.instance.shape:
            check_lots(self.instance, lots)
        genes = np.ascontiguousarray(lots, np.int8).reshape(len(lots), len(self._scratch.genes))
        figures = np.empty((6, -(-len(lots) // WIDTH), WIDTH))
        checks = self._checks if self.instance.rules else None
        status = kernel.score_population(genes, self._network, self._scratch, checks, figures)
        if status == kernel.NEEDS_CHECKS:
            status = kernel.score_population(genes, self._network, self._scratch, self._checks, figures)
        if status == kernel.NO_SCHEDULE:
            check_lots(self.instance, lots)
        rows = figures.reshape(6, figures.shape[1] * WIDTH)[:, : len(lots)]
        interfaces, stops, breaches = rows[kernel.INTERFACES :].astype(np.int64)
        return Scores(rows[kernel.FITNESS], rows[kernel.VOLUME], interfaces, rows[kernel.VIOLATION], stops, breaches)

    @cached_property
    def _checks(self) -> Checks:
        return checks_of(self.instance)


def _network(instance: Instance) -> kernel.Network:
    tables, weights, products = tables_of(instance), instance.weights, len(instance.products)
    level = np.int32 if stocks_of(instance).reach * instance.periods < 2**31 else np.float64
    at_area: list[list[int]] = [[] for _ in instance.areas]
    for number, (origin, destination) in enumerate(zip(tables.origin, tables.destination, strict=True), 1):
        at_area[origin].append(number)
        at_area[destination].append(-number)
    busiest = max(map(len, at_area))
    return kernel.Network(
        products=products,
        segments=tables.segments,
        linefill=tables.linefill,
        lowest_lot=np.array([-products if pipe.reversible else 0 for pipe in instance.pipes], np.int64),
        last_direction=np.array([pipe.heading if pipe.last_direction else 0 for pipe in instance.pipes], np.int64),
        ends=np.array([ends + [0] * (busiest - len(ends)) for ends in at_area], np.int64),
        lot=tables.lot.astype(level),
        least=tables.least.astype(level),
        most=tables.most.astype(level),
        numerator=float(tables.unit.numerator),
        denominator=float(tables.unit.denominator),
        weights=(float(weights.volume), float(weights.interface), float(weights.violation), float(weights.breach)),
    )


def _scratch(network: kernel.Network, instance: Instance) -> kernel.Scratch:
    (pipes, periods), tanks, taps = instance.shape, len(network.least), 2 * network.ends.shape[1]
    pumped, delivered, ahead = _lanes(np.int8, 3, pipes, periods)
    return kernel.Scratch(
        trace=Trace(pumped, delivered, ahead, *_lanes(np.float64, 2, tanks)),
        genes=pumped.reshape(pipes * periods, WIDTH),
        line=_lanes(np.int8, network.linefill.shape[1]),
        runs_backward=np.zeros(pipes, np.bool_),
        taps=_lanes(network.lot.dtype, taps, periods),
        tap_volumes=np.zeros(taps, network.lot.dtype),
    )


def _lanes(dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """Zeros with a last axis of lanes, aligned so that no vector straddles two cache lines."""
    size = int(np.prod(shape)) * WIDTH * np.dtype(dtype).itemsize
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    return room[start : start + size].view(dtype).reshape(*shape, WIDTH)
