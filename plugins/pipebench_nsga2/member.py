"""A light individual for pymoo, whose own spends most of a run on making and looking up small arrays."""

import math

import numpy as np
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

    get = object.__getattribute__
    set = object.__setattr__

    def __init__(self, genes: Genes) -> None:
        self.X = genes.copy()  # a view would keep its whole generation in memory


def population_of(members: list[Member]) -> Population:
    return np.fromiter(members, object, len(members)).view(Population)
