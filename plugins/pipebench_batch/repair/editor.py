"""Looks up where individuals fail, and keeps the edits that help."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench import Chromosome, Context, Genes
from pipebench.kernels import random_stream
from pipebench_batch.repair.kernels import MISSES, Network, change, keep_helpful
from pipebench_batch.repair.line import Line
from pipebench_batch.repair.routes import routes_of


class Editor:
    """Holds an instance as the kernel needs it."""

    def __init__(self, chromosome: Chromosome) -> None:
        routes = routes_of(chromosome.instance)
        segments = np.array([len(route.linefill) for route in routes], np.int64)
        linefill = np.zeros((len(routes), 2, segments.max()), np.int8)
        for sides, route in zip(linefill, routes, strict=True):
            sides[:, : len(route.linefill)] = route.linefill, route.linefill[::-1]
        self._chromosome, self._tanks = chromosome, len(chromosome.instance.all_tanks)
        self._network = Network(
            pipe=np.array([route.pipe for route in routes], np.int64),
            areas=np.array([route.areas for route in routes], np.int64),
            linefill=linefill,
            segments=segments,
            lot=np.array([route.lot for route in routes], np.float64),
            low=chromosome.low,
            high=chromosome.high,
            products=chromosome.products,
        )
        lots = np.zeros(linefill.shape[2] + chromosome.periods + 1, np.int64)
        self._line = Line(lots, np.zeros(chromosome.periods, np.bool_), np.zeros(1, np.uint64))

    def at_random(self, genes: Genes, rng: Generator) -> Genes:
        self._line.stream[:] = random_stream(rng)
        change(
            genes, self._outlets(genes), np.zeros((len(genes), MISSES)), self._network, self._line
        )
        return genes

    def repair(self, genes: Genes, steps: int, context: Context, rng: Generator) -> None:
        """Edit the individuals that fail, up to `steps` times, and keep the edits that help."""
        self._line.stream[:] = random_stream(rng)
        failing, tried, outlets = np.arange(len(genes)), genes.copy(), self._outlets(genes)
        faults = np.full((len(genes), MISSES + 2 * self._tanks), np.inf)
        for step in range(steps + 1):
            if step:
                change(tried, outlets.take(failing, axis=0), faults, self._network, self._line)
            found, culprits = context.faults(tried), failing  # culprits matter only with breaches
            violation, breaches = found.scores.violation, found.scores.breaches
            if np.count_nonzero(breaches):
                pipes = found.breaching_pipes
                culprits = (pipes + rng.random(pipes.shape)).argmax(axis=1)
            figures = violation, breaches, culprits, found.worst, found.when
            count = keep_helpful(genes, failing, tried, faults, *figures)
            if not count:
                return
            failing, tried, faults = failing[:count], tried[:count], faults[:count]

    def _outlets(self, genes: Genes) -> NDArray[np.int64]:
        """The side at which each pipe delivers, found by decoding genes that pump in every pipe."""
        pumping = genes.copy()
        self._chromosome.lots(pumping)[:, :, 0] = 1
        return (self._chromosome.decode(pumping)[:, :, 0] > 0).astype(np.int64, order="C")
