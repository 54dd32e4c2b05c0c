"""The baseline that any search should beat."""

from dataclasses import dataclass

from numpy.random import Generator

from pipebench import ChromosomeFactory, Initialisation, Problem, plugin

_AT_ONCE = 128  # schedules; the time for each hardly falls beyond this


@dataclass(frozen=True)
class RandomSearch:
    """Draws schedules independently until the budget ends, and learns nothing from them.

    Source: S. H. Brooks, "A discussion of random methods for seeking maxima", Operations Research
    6(2), 1958, 244-251.
    """

    initialisation: Initialisation = plugin("initialisation", "random", "draws the schedules")
    chromosome: ChromosomeFactory = plugin("chromosome", "fixed", "the encoding", tune=False)

    def __call__(self, problem: Problem, rng: Generator) -> None:
        chromosome = self.chromosome(problem.instance)
        while True:
            problem.evaluate(chromosome.decode(self.initialisation(_AT_ONCE, chromosome, rng)))
