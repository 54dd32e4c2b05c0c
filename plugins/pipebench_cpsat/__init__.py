"""Exact search on OR-Tools: schedules, lower bounds and proofs."""

from dataclasses import dataclass
from importlib import import_module
from typing import ClassVar, Literal

from numpy.random import Generator

import pipebench
from pipebench_cpsat.importing import import_cp_model


@dataclass(frozen=True)
class CpSat:
    """Exact search with OR-Tools CP-SAT, which gives a lower bound and proofs.

    Source: L. Perron, F. Didier and S. Gay, "The CP-SAT-LP solver", CP 2023, LIPIcs 280, 3:1-3:2.
    """

    counts_evaluations: ClassVar[bool] = False

    directions: Literal["fixed", "free"] = pipebench.parameter(
        "fixed",
        "Whether pipes keep their directions, or may be reversed and turned.",
        tune=False,
    )
    objective: Literal["fitness", "front"] = pipebench.parameter(
        "fitness",
        "What to prove: the least fitness, or the least volume for each number of interfaces.",
        tune=False,
    )

    def warm_up(self, instance: pipebench.Instance) -> None:
        import_cp_model()
        import_module("pipebench_cpsat.search")

    def __call__(self, problem: pipebench.Problem, rng: Generator) -> pipebench.Outcome:
        from pipebench_cpsat.front import search_front
        from pipebench_cpsat.search import search

        prove = search_front if self.objective == "front" else search
        return prove(problem, rng, free=self.directions == "free")


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"cpsat": CpSat}
