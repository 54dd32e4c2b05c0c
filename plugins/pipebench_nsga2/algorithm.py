"""The plugin."""

from dataclasses import dataclass
from typing import Any

import pipebench


@dataclass(frozen=True)
class Nsga2(pipebench.PymooAlgorithm):
    """pymoo's NSGA-II: fewest interfaces against least volume, subject to no violation and no breach."""

    def build(self, **parts: Any) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

        from pipebench_nsga2.crowding import Crowding

        return NSGA2(survival=RankAndCrowding(crowding_func=Crowding()), **parts)
