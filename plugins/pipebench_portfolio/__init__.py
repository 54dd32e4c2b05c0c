"""The algorithm behind `pipebench solve`: searches and a prover, side by side."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from numpy.random import Generator

import pipebench
from pipebench_portfolio.team import Roles, Team


@dataclass(frozen=True)
class Portfolio:
    """Anneals on every core but one, on which CP-SAT bounds the best schedule; ends early once that is proved."""

    counts_evaluations: ClassVar[bool] = False

    directions: Literal["fixed", "free"] = pipebench.parameter(
        "fixed", "Whether pipes keep their directions, or are reversed and turned where that gains.", tune=False
    )
    search: pipebench.Algorithm = pipebench.plugin("algorithm", "anneal", "Keeps the directions.", tune=False)
    free_search: pipebench.Algorithm = pipebench.plugin(
        "algorithm", "anneal:chromosome=period-directions", "Chooses directions.", tune=False
    )
    proof: pipebench.Algorithm = pipebench.plugin("algorithm", "cpsat", "Bounds these directions.", tune=False)
    free_proof: pipebench.Algorithm = pipebench.plugin(
        "algorithm", "cpsat:directions=free", "Bounds all directions.", tune=False
    )

    def __call__(self, problem: pipebench.Problem, rng: Generator) -> pipebench.Outcome:
        roles = Roles(self.search, self.free_search, self.proof, self.free_proof)
        return Team(problem, roles, free=self.directions == "free").work(rng)


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"portfolio": Portfolio}
