"""A light individual and population for pymoo, whose own spend most of a run making and looking up small arrays."""

from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pipebench.model.chromosome import Genes


class Member(Individual):  # type: ignore[misc]
    """Plain attributes under pymoo's names: genes `X`, objectives `F`, and the constraint in its several spellings.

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
    values = list(map(attrgetter(name), members))
    if isinstance(first := values[0], np.ndarray):
        return np.frombuffer(bytearray().join(values), first.dtype).reshape(len(values), -1)
    if isinstance(first, tuple):
        return np.fromiter(chain.from_iterable(values), type(first[0])).reshape(len(values), -1)
    return np.array(values)
