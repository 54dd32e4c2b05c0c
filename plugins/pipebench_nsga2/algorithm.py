"""The algorithm `nsga2`."""

from dataclasses import dataclass
from typing import Any

import pipebench


@dataclass(frozen=True)
class Nsga2(pipebench.PymooAlgorithm):
    """pymoo's NSGA-II, for a front of fewest interfaces against least volume.

    By default it departs from the published algorithm in three ways: a fault is a growing penalty,
    near copies are set back, and tournaments are of four. `textbook=true` undoes all three.

    Source: K. Deb, A. Pratap, S. Agarwal and T. Meyarivan, "A fast and elitist multiobjective
    genetic algorithm: NSGA-II", IEEE Transactions on Evolutionary Computation 6(2), 2002, 182-197.
    """

    def build(self, **parts: Any) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

        from pipebench_nsga2.crowding import Crowding

        return NSGA2(survival=RankAndCrowding(crowding_func=Crowding()), **parts)
