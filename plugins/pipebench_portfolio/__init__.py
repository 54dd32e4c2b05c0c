"""The algorithm behind `pipebench solve`: searches and a prover, side by side."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from numpy.random import Generator

import pipebench
from pipebench_portfolio.board import Board
from pipebench_portfolio.crew import Crew
from pipebench_portfolio.directions import has_a_choice
from pipebench_portfolio.phases import Members, best_schedule, whole_front


@dataclass(frozen=True)
class Portfolio:
    """Anneals on every core but one, on which CP-SAT bounds the best schedule; ends early once that is proved."""

    counts_evaluations: ClassVar[bool] = False

    directions: Literal["fixed", "free"] = pipebench.parameter(
        "fixed",
        "Whether pipes keep their directions, or are reversed and turned where that gains.",
        tune=False,
    )
    search: pipebench.Algorithm = pipebench.plugin(
        "algorithm", "anneal", "Keeps the directions.", tune=False
    )
    free_search: pipebench.Algorithm = pipebench.plugin(
        "algorithm", "anneal:chromosome=period-directions", "Chooses directions.", tune=False
    )
    proof: pipebench.Algorithm = pipebench.plugin(
        "algorithm", "cpsat", "Bounds these directions.", tune=False
    )
    free_proof: pipebench.Algorithm = pipebench.plugin(
        "algorithm", "cpsat:directions=free", "Bounds all directions.", tune=False
    )
    objective: Literal["fitness", "front"] = pipebench.parameter(
        "fitness",
        "What to find: the least fitness, or the least volume for each number of interfaces.",
        tune=False,
    )
    front_proof: pipebench.Algorithm = pipebench.plugin(
        "algorithm", "cpsat:objective=front", "Bounds the front for these directions.", tune=False
    )
    free_front_proof: pipebench.Algorithm = pipebench.plugin(
        "algorithm",
        "cpsat:directions=free,objective=front",
        "Bounds the front for all directions.",
        tune=False,
    )

    def __call__(self, problem: pipebench.Problem, rng: Generator) -> pipebench.Outcome:
        free = self.directions == "free" and has_a_choice(problem.instance)
        choosing = (self.free_search, self.free_proof) if free else (self.search, self.proof)
        crew = Crew(problem, rng, Board(problem.instance, free=free))
        members = Members(self.search, self.proof, *choosing)
        if self.objective == "front":
            return whole_front(crew, members, self.free_front_proof if free else self.front_proof)
        return best_schedule(crew, members)


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"portfolio": Portfolio}
