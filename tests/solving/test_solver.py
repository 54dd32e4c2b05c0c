from dataclasses import dataclass
from typing import ClassVar, Literal

import pytest

import pipebench
from pipebench import InputError, Outcome, Schedule
from pipebench.plugin_system.registry import load_plugins
from pipebench.solving.solver import solver_for
from tests.support.plans import depot

EARLY, LATE = Schedule([[1, 1, 1, 0, 0, 0]]), Schedule([[0, 0, 0, 1, 1, 1]])


@dataclass(frozen=True)
class Mine:
    solves: ClassVar[str] = "lots"
    simulator: ClassVar[str] = "reference"
    directions: Literal["fixed", "free"] = "fixed"
    objective: Literal["fitness", "front"] = "fitness"

    def __call__(self, problem, rng):
        return Outcome(problem.best or EARLY, note=f"{self.directions} {self.objective}")

    def improve(self, start, problem, rng):
        return [LATE]


def test_a_solver_of_ones_own_takes_the_place_of_the_built_in_one():
    answer = pipebench.solve(depot(), plugins=Mine)
    assert (answer.best.schedule, answer.note) == (EARLY, "free fitness")
    answer = pipebench.solve(depot(), plugins=Mine, plan=Schedule([[0] * 6]), fixed_directions=True)
    assert (answer.best.schedule, answer.note) == (LATE, "fixed fitness")


def test_a_model_without_a_solver_is_refused():
    with pytest.raises(InputError, match="no plugin solves instances of the model 'barrels'"):
        solver_for(load_plugins(), "barrels", fixed_directions=False, front=False)
