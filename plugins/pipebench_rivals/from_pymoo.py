"""Two more of pymoo's algorithms, with the operators and parameters of `nsga2`."""

from dataclasses import dataclass
from typing import Any

import pipebench


@dataclass(frozen=True)
class SmsEmoa(pipebench.PymooAlgorithm):
    """pymoo's SMS-EMOA: it cuts the last front by what each point adds to the hypervolume.

    Source: N. Beume, B. Naujoks and M. Emmerich, "SMS-EMOA: Multiobjective selection based on
    dominated hypervolume", European Journal of Operational Research 181(3), 2007, 1653-1669.
    """

    def build(self, **parts: Any) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA

        # It then scales by the range of the whole pool; that of the parents alone may be empty.
        return SMSEMOA(normalize=False, **parts)


@dataclass(frozen=True)
class Spea2(pipebench.PymooAlgorithm):
    """pymoo's SPEA2: it ranks a point by the strength of its dominators, then by its isolation.

    Source: E. Zitzler, M. Laumanns and L. Thiele, "SPEA2: Improving the Strength Pareto
    Evolutionary Algorithm", TIK-Report 103, ETH Zurich, 2001.
    """

    def build(self, **parts: Any) -> Any:
        from pymoo.algorithms.moo.spea2 import SPEA2

        from pipebench_rivals.strength import StableSurvival

        return SPEA2(survival=StableSurvival(), **parts)

    def order(self, individual: Any) -> Any:
        return individual.SPEA_F
