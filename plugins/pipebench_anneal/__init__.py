"""Simulated annealing with batch moves, as an algorithm and as a pass."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator, default_rng

import pipebench
from pipebench_anneal.by_volume.solver import AnnealVolumes
from pipebench_anneal.directions import allowed_directions

_EFFORT = 3_000


@dataclass(frozen=True)
class _Annealing:
    encodings: ClassVar[tuple[str, ...]] = ("periods",)

    chromosome: pipebench.ChromosomeFactory = pipebench.plugin(
        "chromosome", "fixed", "Decides which directions may be chosen.", tune=False
    )
    effort: int = pipebench.parameter(
        _EFFORT,
        "Moves in the first round of cooling, for each pipe and period; by volume, in proportion.",
        minimum=1,
        tune=(100, 30_000),
    )

    def warm_up(self, instance: pipebench.Instance) -> None:
        """Compile now, so that threads never wait for it and Ctrl-C always finds a search."""
        if instance.by_volume:
            AnnealVolumes().warm_up(instance)
            return
        from pipebench_anneal.chain import Chain

        unspent = pipebench.Problem(
            instance, pipebench.CompiledSimulator(instance), pipebench.Budget(1)
        )
        Chain(unspent, self.chromosome(instance), default_rng(0)).warm_up()

    def _search(self, problem: pipebench.Problem, rng: Generator, start: Any) -> Any:
        if problem.instance.by_volume:
            idle = np.zeros(problem.instance.shape, np.int8)
            _, may_flip, may_turn = allowed_directions(self.chromosome(problem.instance), idle)
            turns = may_flip.any() or may_turn.any()
            by_volume = AnnealVolumes("free" if turns else "fixed", effort=self.effort / _EFFORT)
            return by_volume.search(problem, rng, start, math.inf).schedule
        from pipebench_anneal.chain import Chain

        return Chain(problem, self.chromosome(problem.instance), rng, start).search(self.effort)


@dataclass(frozen=True)
class Anneal(_Annealing):
    """Simulated annealing with batch moves and adaptive penalties. A move is an evaluation.

    Source: S. Kirkpatrick, C. D. Gelatt and M. P. Vecchi, "Optimization by simulated annealing",
    Science 220(4598), 671-680, 1983.
    """

    def __call__(self, problem: pipebench.Problem, rng: Generator) -> Any:
        return self._search(problem, rng, problem.best)


@dataclass(frozen=True)
class AnnealPass(_Annealing):
    """Anneals on from a finished schedule, in its directions unless the chromosome has a choice."""

    evaluations: int | None = pipebench.parameter(
        1_000_000, "Moves for each schedule.", minimum=1, tune=False
    )
    seconds: float | None = pipebench.parameter(
        None, "Time for each schedule.", minimum=0.001, tune=False
    )

    def __post_init__(self) -> None:
        if self.evaluations is None and self.seconds is None:
            raise ValueError("give evaluations or seconds, or it would never end")

    def __call__(
        self, schedule: pipebench.Schedule, problem: pipebench.Problem, rng: Generator
    ) -> Any:
        return self._search(problem, rng, schedule)


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"anneal": Anneal, "anneal-volumes": AnnealVolumes}


@pipebench.hookimpl
def pipebench_passes() -> dict[str, type[pipebench.Pass]]:
    return {"anneal": AnnealPass}
