"""Two more of pymoo's multi-objective algorithms, with the operators and parameters of `nsga2`."""

from dataclasses import dataclass
from typing import Any

import pipebench


@dataclass(frozen=True)
class SmsEmoa(pipebench.PymooAlgorithm):
    """pymoo's SMS-EMOA: it cuts the last front that fits by what each point adds to the hypervolume."""

    def build(self, **parts: Any) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA

        return SMSEMOA(
            normalize=False, **parts
        )  # by the pool's range, as the elders' alone may be empty


@dataclass(frozen=True)
class Spea2(pipebench.PymooAlgorithm):
    """pymoo's SPEA2: it ranks a point by the strength of those that dominate it, and then by its distance to others."""

    def build(self, **parts: Any) -> Any:
        from pymoo.algorithms.moo.spea2 import SPEA2

        from pipebench_rivals.strength import StableSurvival

        return SPEA2(survival=StableSurvival(), **parts)

    def order(self, individual: Any) -> Any:
        return individual.SPEA_F
