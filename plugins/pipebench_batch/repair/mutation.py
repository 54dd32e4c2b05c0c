"""The mutation `repair` and its parameters."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pipebench import Chromosome, Context, Genes, parameter


@dataclass(frozen=True)
class Repair:
    """Edits a batch at random, then repeatedly finds where the schedule fails and edits there."""

    rate: float = parameter(
        0.85, "chance of the random edit for each individual", minimum=0, maximum=1
    )
    chain: float = parameter(
        0.0, "chance of a further random edit, after each one", minimum=0, maximum=0.95
    )
    steps: int = parameter(
        15, "most repairs to try, at one evaluation each", minimum=0, maximum=10_000, tune=(0, 30)
    )

    def __call__(
        self, genes: Genes, chromosome: Chromosome, rng: Generator, context: Context
    ) -> Genes:
        from pipebench_batch.repair.editor import Editor

        if context.state.get("chromosome") is not chromosome:
            context.state.update(chromosome=chromosome, editor=Editor(chromosome))
        editor: Editor = context.state["editor"]
        chosen = np.flatnonzero(rng.random(len(genes)) < self.rate)
        while len(chosen):
            genes[chosen] = editor.at_random(genes[chosen], rng)
            chosen = chosen[rng.random(len(chosen)) < self.chain]
        if self.steps:
            editor.repair(genes, self.steps, context, rng)
        return genes
