"""Looks up where individuals fail, and keeps the edits that help."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench import Chromosome, Context, Faults, Genes, tables_of
from pipebench.kernels import random_stream
from pipebench_batch.repair.kernels import BREACHES, CULPRIT, MISSES, VIOLATION, Network, change
from pipebench_batch.repair.line import Line


class Editor:
    """Holds an instance as the kernel needs it."""

    def __init__(self, chromosome: Chromosome) -> None:
        tables = tables_of(chromosome.instance)
        linefill = np.stack([tables.linefill, tables.linefill], axis=1)
        for pipe, segments in enumerate(tables.segments):
            linefill[pipe, 1, :segments] = tables.linefill[pipe, segments - 1 :: -1]
        self._chromosome = chromosome
        self._network = Network(
            areas=np.column_stack([tables.origin, tables.destination]),
            linefill=linefill,
            segments=tables.segments,
            lot=tables.lot * float(tables.unit),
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
        """An edit stays if it leaves fewer breaches, or as many and no more violation."""
        self._line.stream[:] = random_stream(rng)
        faults, outlets = _rows(context.faults(genes), rng), self._outlets(genes)
        for _ in range(steps):
            failing = (faults[:, VIOLATION] + faults[:, BREACHES]).nonzero()[0]
            if not len(failing):
                return
            tried, before = genes.take(failing, axis=0), faults.take(failing, axis=0)
            change(tried, outlets.take(failing, axis=0), before, self._network, self._line)
            after = _rows(context.faults(tried), rng)
            fewer = before[:, BREACHES] - after[:, BREACHES]
            helps = np.where(fewer, fewer > 0, after[:, VIOLATION] <= before[:, VIOLATION])
            kept = failing[helps]
            genes[kept], faults[kept] = tried[helps], after[helps]

    def _outlets(self, genes: Genes) -> NDArray[np.int64]:
        """Only the chromosome knows which way its pipes run, so it is asked about genes that pump everywhere."""
        pumping = genes.copy()
        self._chromosome.lots(pumping)[:, :, 0] = 1
        return (self._chromosome.decode(pumping)[:, :, 0] > 0).astype(np.int64, order="C")


def _rows(faults: Faults, rng: Generator) -> NDArray[np.float64]:
    scores, tanks = faults.scores, faults.worst.shape[1]
    rows = np.zeros((len(faults.worst), MISSES + 2 * tanks))
    rows[:, VIOLATION], rows[:, MISSES : MISSES + tanks], rows[:, -tanks:] = (
        scores.violation,
        faults.worst,
        faults.when,
    )
    if np.count_nonzero(scores.breaches):
        breaching = faults.breaches.any(axis=2)
        rows[:, BREACHES], rows[:, CULPRIT] = (
            scores.breaches,
            (breaching + rng.random(breaching.shape)).argmax(axis=1),
        )
    return rows
