"""What `solve` needs of the algorithm behind it, and how it finds that algorithm."""

from collections.abc import Iterable
from typing import Any, ClassVar, Protocol

from numpy.random import Generator

from pipebench.errors import InputError
from pipebench.model.conversion import AnySchedule
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Recipe
from pipebench.search.problem import Problem
from pipebench.search.protocols import Algorithm


class Solver(Algorithm, Protocol):
    """An algorithm that `solve` may run. It is registered like any other, and sets `solves`.

    It has the parameters `directions` (`fixed` or `free`) and `objective` (`fitness` or `front`),
    which `solve` sets. A call searches on `problem.threads` cores, starts from `problem.best` if
    there is one, and returns an `Outcome` with whatever it has proved. Both the call and `improve`
    must end promptly once `problem.exhausted`, which is how Ctrl-C reaches them.

    Attributes:
        solves: The `model` of the instances that it takes: `lots` or `volumes`.
        simulator: The name of the simulator that scores its problems.
    """

    solves: ClassVar[str]
    simulator: ClassVar[str]

    def improve(self, start: Any, problem: Problem, rng: Generator) -> Iterable[AnySchedule]:
        """Run a short local search, without proofs. It may end before the problem's seconds do.

        Args:
            start: The `Schedule`, or by volume the `Orders`, to search from. It may be infeasible.
            problem: An instance that `solve` has derived from the user's, with a time limit.
            rng: The source of all random choices.

        Returns:
            Candidates. `solve` keeps the best of them, of `start` and of `problem.best`.
        """


def solver_for(registry: Registry, model: str, *, fixed_directions: bool, front: bool) -> Recipe:
    """Find the solver of a model. One of the user's own takes the place of the built-in one."""
    offered = [
        entry
        for entry in registry.entries("algorithm")
        if getattr(entry.plugin_class, "solves", None) == model
    ]
    if not offered:
        raise InputError(f"no plugin solves instances of the model {model!r}")
    name = min(reversed(offered), key=lambda entry: entry.origin.built_in).name
    directions = "fixed" if fixed_directions else "free"
    objective = "front" if front else "fitness"
    return registry.recipe(f"{name}:directions={directions},objective={objective}")
