"""A mutation that scores its own moves."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from pipebench import Chromosome, Context, Genes, Mutation, parameter, plugin


@dataclass(frozen=True)
class HillClimb:
    """Tries a few moves on each individual, and keeps each that leaves it no worse."""

    encodings: ClassVar[tuple[str, ...]] = ("periods", "batches")

    steps: int = parameter(
        5, "moves to try, at one evaluation each", minimum=1, maximum=10_000, tune=(1, 30)
    )
    move: Mutation = plugin("mutation", "batch", "proposes the moves")

    def __call__(
        self, genes: Genes, chromosome: Chromosome, rng: Generator, context: Context
    ) -> Genes:
        scores = context.scores()
        feasible, fitness = scores.feasible, scores.fitness.copy()
        for _ in range(self.steps):
            moved = self.move(genes.copy(), chromosome, rng)
            tried = context.evaluate(moved)
            kept = np.where(tried.feasible == feasible, tried.fitness <= fitness, tried.feasible)
            genes[kept], fitness[kept] = moved[kept], tried.fitness[kept]
            feasible |= tried.feasible
        return genes
