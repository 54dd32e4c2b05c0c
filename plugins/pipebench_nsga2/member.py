"""A light individual and population for pymoo, whose own spend most of a run making and looking up small arrays."""

import math
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pipebench import Genes


class Member(Individual):  # type: ignore[misc]
    """Plain attributes under pymoo's names: genes `X`, objectives `F`, and the constraint's `CV` and `FEAS`.

    `fault` measures violation and breaches together, and is 0 just where the schedule is feasible.
    """

    X: Genes = np.empty(0, np.int8)
    F = (0.0, 0.0)
    CV = (0.0,)
    FEAS = False
    evaluated = frozenset[str]()
    fault = fitness = crowding = 0.0
    rank = math.inf
    n_gen = 0

    get = object.__getattribute__
    set = object.__setattr__

    def __init__(self, genes: Genes) -> None:
        self.X = genes.copy()  # a view would keep its whole generation in memory


class Members(Population):  # type: ignore[misc]
    """A population that gets or sets an attribute of all its members in one sweep."""

    @classmethod
    def of(cls, members: list[Member]) -> Population:
        return np.fromiter(members, object, len(members)).view(cls)

    def get(self, *keys: str) -> Any:
        columns = tuple(map(self._column, keys))
        return columns if len(keys) > 1 else columns[0]

    def set(self, key: str, value: object) -> None:
        if isinstance(value, int):  # the generation's number
            for member in self.tolist():
                setattr(member, key, value)
        else:
            super().set(key, value)

    def _column(self, key: str) -> NDArray[Any]:
        values = list(map(attrgetter(key), self.tolist()))
        if values and isinstance(values[0], tuple):
            return np.fromiter(chain.from_iterable(values), np.float64).reshape(len(values), -1)
        return np.array(values)
