"""Tabu search on a draft."""

from dataclasses import dataclass

from numpy.random import Generator

import pipebench


@dataclass(frozen=True)
class Tabu:
    """Tabu search: the best of a sample of batch moves, in periods that have not just changed.

    Source: F. Glover, "Tabu search, part I", ORSA Journal on Computing 1(3), 190-206, 1989.
    """

    sample: int = pipebench.parameter(
        60, "Moves that are tried for each step.", minimum=1, tune=(10, 500)
    )
    tenure: int = pipebench.parameter(
        5, "Steps for which a changed period stays as it is.", minimum=0, tune=(0, 30)
    )

    def __call__(self, problem: pipebench.Problem, rng: Generator) -> None:
        from pipebench_tabu.steps import search

        search(problem, self.sample, self.tenure, rng)


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"tabu": Tabu}
