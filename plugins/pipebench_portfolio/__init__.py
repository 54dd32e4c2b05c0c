"""The algorithm behind `pipebench solve`: searches and a prover, side by side."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from numpy.random import Generator

import pipebench
from pipebench_portfolio.incumbent import Incumbent, has_a_choice
from pipebench_portfolio.phases import Phases
from pipebench_portfolio.runner import Runner, run_from

_MOVES_A_LOT = 12_000  # to improve, for each pipe and period: three or four rounds of cooling


@dataclass(frozen=True)
class Portfolio:
    """Anneals on every core but one, on which CP-SAT bounds the best schedule, until that is
    proved.

    Source: C. P. Gomes and B. Selman, "Algorithm portfolios", Artificial Intelligence 126(1-2),
    43-62, 2001.
    """

    solves: ClassVar[str] = "lots"
    simulator: ClassVar[str] = "compiled"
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
        runner = Runner(problem, rng, Incumbent(problem.instance, free=free))
        phases = Phases(runner, self.search, self.proof, *choosing)
        if self.objective == "front":
            return phases.whole_front(self.free_front_proof if free else self.front_proof)
        return phases.best_schedule()

    def improve(
        self, start: pipebench.Schedule, problem: pipebench.Problem, rng: Generator
    ) -> list[pipebench.Schedule]:
        """Run a few rounds of the search on every core, and give each core's result."""
        budget = replace(
            problem.budget, evaluations=_MOVES_A_LOT * math.prod(problem.instance.shape)
        )

        def search(core: int, rng: Generator) -> pipebench.Schedule:
            member = (
                self.free_search if self.directions == "free" and core % 2 == 0 else self.search
            )
            return run_from(start, member, problem.part(budget), rng).schedule or start

        with ThreadPoolExecutor(problem.threads) as pool:
            return list(pool.map(search, range(problem.threads), rng.spawn(problem.threads)))


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"portfolio": Portfolio}
