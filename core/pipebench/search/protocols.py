"""What each kind of plugin implements.

A plugin is a frozen dataclass whose typed fields are its parameters. Any plugin may also have:

- `requires`, a class attribute that maps each optional module it needs to the name to install;
- `warm_up(instance)`, which runs before the clock starts: the place for slow imports. Time that
  numba spends compiling is left out of every timing anyway.

An initialisation, selection, crossover or mutation may name one more argument, `context`, and is
then given a `Context`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, Protocol, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule
from pipebench.search.problem import Problem
from pipebench.simulation.simulator import Simulator

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Outcome:
    """What an algorithm has to say beyond the best schedule that the problem saw.

    Attributes:
        schedule: Its own choice of the best schedule.
        front: The undominated schedules of a multi-objective algorithm.
        lower_bound: A fitness that no feasible schedule is below.
        bound_assumes: What the bounds and the status assume, such as `("these directions",)`.
        status: "optimal", "feasible", "infeasible" or "unknown".
        note: A sentence for the user.
        volume_bounds: No feasible schedule with at most `k` interfaces has less volume than entry
            `k`, and None says that there is no such schedule. The last holds for any larger `k`.
    """

    schedule: Schedule | None = None
    front: Sequence[Schedule] | None = None
    lower_bound: Fraction | None = None
    bound_assumes: Sequence[str] = ()
    status: Status | None = None
    note: str = ""
    volume_bounds: Sequence[Fraction | None] = ()


class Algorithm(Protocol):
    """A search, which is called with a `Problem` and a generator, and runs until the budget ends.

    It returns an `Outcome`, a `Schedule`, or None for the best schedule that it evaluated. One that
    has no evaluations sets the class attribute `counts_evaluations` to False, and is given seconds.
    Its points are kept by interfaces and volume, unless its attribute `objectives` names others.
    """

    def __call__(self, problem: Problem, rng: Generator) -> Outcome | Schedule | None: ...


class Pass(Protocol):
    """An improvement of a finished schedule, which never returns a worse one.

    Its budget for each schedule is its own fields `evaluations` and `seconds`, or the default
    budget if it has neither.
    """

    def __call__(self, schedule: Schedule, problem: Problem, rng: Generator) -> Schedule: ...


class Initialisation(Protocol):
    """Makes a first population of `size` individuals."""

    def __call__(self, size: int, chromosome: Chromosome, rng: Generator) -> Genes: ...


class Selection(Protocol):
    """Picks the indices of `count` parents; a lower `fitness` is better.

    An algorithm may call the one in its field with `schedules=`, a function that gives the
    individuals' `Lots`. The selection then finds their scores in its context.
    """

    def __call__(
        self, fitness: NDArray[np.float64], count: int, rng: Generator
    ) -> NDArray[np.int64]: ...


class Crossover(Protocol):
    """Turns a pool of parents into as many children. It may change `genes` in place."""

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes: ...


class Mutation(Protocol):
    """Changes a population. It may change `genes` in place."""

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes: ...


class ChromosomeFactory(Protocol):
    """Gives an instance its encoding."""

    def __call__(self, instance: Instance) -> Chromosome: ...


class SimulatorFactory(Protocol):
    """Gives an instance its simulator."""

    def __call__(self, instance: Instance) -> Simulator: ...


class InstanceSource(Protocol):
    """Offers instances by name.

    It may also have `groups()`, a mapping from the name of a set to its instances' names, and
    `known_results(instance)`, the `KnownResult`s that it has for that very problem.
    """

    def names(self) -> Sequence[str]: ...

    def load(self, name: str) -> Instance: ...
