"""All that the adapter relies on in pymoo beyond its documented interface.

pymoo's own individuals and populations spend most of a run making and looking up small arrays, so
rows of one table stand in for them. Its mating and evaluator are replaced by objects with the one
method that it calls. `tests/pymoo_adapter/test_internals.py` fails if a new version moves this.
"""

from collections.abc import Callable
from copy import deepcopy
from itertools import repeat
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

Table = dict[str, NDArray[Any]]
"""Columns by name, with a row for each individual."""

_COLUMNS = frozenset({"X", "F", "CV", "FEAS"})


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


def _entry(name: str) -> property:
    """A member's entry in a column. Setting it gives the member a table of its own."""

    def write(member: "Member", value: Any) -> None:
        own = {key: column[[member.row]] for key, column in member.table.items()}
        member.table, member.row = own | {name: np.array([value])}, 0

    return property(lambda member: member.table[name][member.row], write)


class Member(Individual):  # type: ignore[misc]
    """An individual that is a row of a table, under pymoo's names.

    `X` is its genes and `F` its objectives. `CV`, `G` and `FEAS` all state the constraint.
    """

    __slots__ = ("row", "table")

    X, F, CV, FEAS = map(_entry, ("X", "F", "CV", "FEAS"))
    G = CV
    evaluated = frozenset[str]()
    rank, crowding = 0, 0.0

    set = object.__setattr__

    def __init__(self, table: Table, row: int) -> None:
        self.table, self.row = table, row

    def get(self, key: str, *others: str) -> Any:
        return tuple(map(self.get, (key, *others))) if others else getattr(self, key, None)


class Members(Population):  # type: ignore[misc]
    """A population that gets or sets an attribute of all its members in one sweep."""

    @classmethod
    def of(cls, genes: Genes) -> Population:
        """Members that have yet to be scored."""
        size = len(genes)
        table = _table(genes, np.empty((size, 0)), np.zeros(size, np.int64))
        return np.fromiter(map(Member, repeat(table), range(size)), object, size).view(cls)

    def get(self, *keys: str, **options: Any) -> Any:
        if keys == ("rank",) and not options:
            return np.array([member.rank for member in self.tolist()])
        if options or not len(self) or not _COLUMNS.issuperset(keys):
            return super().get(*keys, **options)
        found = columns(self.tolist(), *keys)
        return found if len(keys) > 1 else found[0]

    def set(self, *pair: Any, **named: Any) -> Any:
        if named or len(pair) != 2 or not isinstance(pair[1], int):
            return super().set(*pair, **named)
        key, number = pair
        for member in self.tolist():
            setattr(member, key, number)
        return self


def columns(members: list[Member], *names: str) -> tuple[NDArray[Any], ...]:
    """Copies of the members' entries in these columns."""
    table = members[0].table
    rows = [member.row for member in members if member.table is table]
    if len(rows) < len(members):
        return tuple(np.array([each.table[name][each.row] for each in members]) for name in names)
    indices = np.fromiter(rows, np.intp, len(rows))
    return tuple(table[name].take(indices, axis=0) for name in names)


def tabulate(
    members: list[Member],
    genes: Genes,
    objectives: NDArray[np.float64],
    constraint: NDArray[np.int64],
    **others: NDArray[Any],
) -> None:
    """Make the members the rows of a new table, in order."""
    table = _table(genes, objectives, constraint) | others
    for row, member in enumerate(members):
        member.table, member.row = table, row


def _table(genes: Genes, objectives: NDArray[np.float64], constraint: NDArray[np.int64]) -> Table:
    return {
        "X": genes,
        "F": objectives,
        "CV": constraint[:, None],
        "FEAS": constraint[:, None] == 0,
    }
