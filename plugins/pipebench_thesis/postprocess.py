"""The thesis's post-processor."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.random import Generator

from pipebench import BudgetExhausted, Lots, Problem, Schedule, Scores, parameter

# Moves are scored ahead as if none were kept. Those behind a kept one are scored again.
_LOOKAHEAD = 8


@dataclass(frozen=True)
class Postprocess:
    """Tries the neighbourhood move at each gene, and keeps it unless fitness or stops get worse.

    Source: V. R. F. M. Alves, MSc dissertation, COPPE/UFRJ, 2007.
    """

    evaluations: int | None = parameter(
        None, "stop after this many", minimum=1, maximum=10**15, tune=False
    )

    def __call__(self, schedule: Schedule, problem: Problem, rng: Generator) -> Schedule:
        original = lots = schedule.to_array()
        with suppress(BudgetExhausted):
            scores, kept, start = problem.evaluate(lots[None]), 0, 0
            while moves := list(
                islice(_moves(lots, start), min(_LOOKAHEAD, problem.evaluations_left))
            ):
                genes, candidates = zip(*moves, strict=True)
                tried, start = problem.evaluate(np.array(candidates)), genes[-1] + 1
                if (first := _first_no_worse(tried, scores, kept)) is not None:
                    lots, scores, kept, start = candidates[first], tried, first, genes[first] + 1
        return schedule if lots is original else Schedule.from_array(lots)


def _moves(lots: Lots, start: int) -> Iterator[tuple[int, Lots]]:
    """Each gene from `start` on at which the move changes the schedule, and what it makes of it."""
    from pipebench_thesis.kernels import gather

    moved = lots.copy()
    for gene in range(start, lots.size):
        pipe, period = divmod(gene, lots.shape[1])
        if gather(moved[pipe], period):
            yield gene, moved
            moved = lots.copy()


def _first_no_worse(tried: Scores, scores: Scores, kept: int) -> int | None:
    feasible = scores.feasible[kept]
    no_worse = np.where(
        tried.feasible == feasible, tried.fitness <= scores.fitness[kept], not feasible
    )
    return next(iter(np.flatnonzero(no_worse & (tried.stops <= scores.stops[kept])).tolist()), None)
