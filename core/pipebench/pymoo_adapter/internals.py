"""All that the adapter relies on in pymoo beyond its documented interface.

pymoo's own individuals and populations spend most of a run making and looking up small arrays, so
lighter ones stand in for them. Its mating and evaluator are replaced by objects with the one method
that it calls. `tests/pymoo_adapter/test_internals.py` fails if a new version moves any of this.
"""

from collections.abc import Callable
from copy import deepcopy
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.algorithm import LoopwiseAlgorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from pipebench.errors import PluginError
from pipebench.model.chromosome import Chromosome, Genes


def started(
    build: Callable[..., Any],
    steps: Any,
    chromosome: Chromosome,
    size: int,
    objectives: int,
    rng: Generator,
) -> Any:
    """A pymoo algorithm that is ready for `next`, and calls the methods of an `Evolution`."""

    def sample(_: Problem, size: int, **__: Any) -> Population:
        return Members.of(steps.sample(size))

    def mate(_: Problem, pop: Population, n_offsprings: int, **__: Any) -> Population:
        return Members.of(steps.breed(pop.tolist(), n_offsprings))

    def evaluate(_: Problem, pop: Population, algorithm: Any, **__: Any) -> None:
        steps.evaluate(pop.tolist(), algorithm.pop.tolist(), algorithm.n_gen)

    parts = {"mating": SimpleNamespace(do=mate), "evaluator": SimpleNamespace(eval=evaluate)}
    algorithm = build(pop_size=size, sampling=sample, eliminate_duplicates=False, **parts)
    name = type(algorithm).__name__
    if not isinstance(algorithm, GeneticAlgorithm) or isinstance(algorithm, LoopwiseAlgorithm):
        raise PluginError(f"`build` made {name}, which is no generational GeneticAlgorithm")
    if any(getattr(algorithm, key) is not part for key, part in parts.items()):
        raise PluginError(f"`build` must hand all its `**parts` to {name}, which must use them")
    # pymoo's default survivals serve a whole process, and some keep state.
    algorithm.survival, algorithm.output = deepcopy(algorithm.survival), None
    survive = algorithm.survival.do

    def survive_as_members(problem: Problem, pool: Population, *args: Any, **kwargs: Any) -> Any:
        survivors = survive(problem, pool.view(Members), *args, **kwargs)
        return survivors.view(Members) if isinstance(survivors, Population) else survivors

    algorithm.survival.do = survive_as_members  # since merging makes a plain `Population`
    low, high = chromosome.low, chromosome.high
    problem = Problem(len(low), n_obj=objectives, n_ieq_constr=1, xl=low, xu=high)
    return algorithm.setup(problem, termination=NoTermination(), seed=rng)


class Member(Individual):  # type: ignore[misc]
    """An individual with plain attributes under pymoo's names.

    `X` is its genes and `F` its objectives. `CV`, `G` and `FEAS` all state the constraint.
    `figures` are the schedule's own, as `Ranking` lays them out.
    """

    X: Genes = np.empty(0, np.int8)
    F = figures = np.empty(0)
    CV, FEAS = (0,), (True,)
    G = property(attrgetter("CV"))
    evaluated = frozenset[str]()
    rank, crowding = 0, 0.0

    set = object.__setattr__

    def __init__(self, genes: Genes) -> None:
        self.X = genes.copy()  # a view would keep its whole generation in memory

    def get(self, key: str, *others: str) -> Any:
        return tuple(map(self.get, (key, *others))) if others else getattr(self, key, None)


class Members(Population):  # type: ignore[misc]
    """A population that gets or sets an attribute of all its members in one sweep."""

    @classmethod
    def of(cls, genes: Genes) -> Population:
        return np.fromiter(map(Member, genes), object, len(genes)).view(cls)

    def get(self, *keys: str, **options: Any) -> Any:
        if options or not len(self) or not {*keys} <= {"X", "F", "CV", "FEAS", "rank"}:
            return super().get(*keys, **options)
        members = self.tolist()
        return (
            tuple(column(members, key) for key in keys) if len(keys) > 1 else column(members, *keys)
        )

    def set(self, *pair: Any, **named: Any) -> Any:
        if named or len(pair) != 2 or not isinstance(pair[1], int):
            return super().set(*pair, **named)
        key, number = pair
        for member in self.tolist():
            setattr(member, key, number)
        return self


def column(members: list[Member], name: str) -> NDArray[Any]:
    """One attribute of all the members, as an array."""
    values = list(map(attrgetter(name), members))
    if isinstance(first := values[0], np.ndarray):
        return np.frombuffer(bytearray().join(values), first.dtype).reshape(len(values), -1)
    if isinstance(first, tuple):  # of one entry
        return np.array([entry for (entry,) in values], type(first[0]))[:, None]
    return np.array(values)
