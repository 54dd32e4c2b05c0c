from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import pipebench
from pipebench import Problem, Schedule

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Leaves out one lot at a time, for as long as that makes the schedule better."""

    evaluations: int = pipebench.parameter(100_000, "the budget for each schedule", minimum=1)

    def __call__(self, schedule: Schedule, problem: Problem, rng: Generator) -> Schedule:
        lots = schedule.to_array()
        while True:  # if the budget ends first, the best schedule evaluated is the result
            pipe, period = np.nonzero(lots)
            candidates = np.tile(
                lots, (1 + len(pipe), 1, 1)
            )  # the first stays as it is, and wins a tie
            candidates[1 + np.arange(len(pipe)), pipe, period] = 0
            best = problem.evaluate(candidates).best()
            if best == 0:
                return Schedule.from_array(lots)
            lots = candidates[best]


@pipebench.hookimpl
def pipebench_passes() -> dict[str, type[pipebench.Pass]]:
    return {"example": Example}
