from dataclasses import dataclass

import numpy as np

import pipebench
from pipebench import Instance, Lots, Scores

PIPEBENCH_API = 1


class Distinct:
    def __init__(self, instance: Instance) -> None:
        self._simulator = pipebench.CompiledSimulator(instance)

    def score(self, lots: Lots) -> Scores:
        distinct, places = np.unique(lots, axis=0, return_inverse=True)
        scores = self._simulator.score(distinct)
        return Scores(**{name: figures[places.ravel()] for name, figures in vars(scores).items()})


@dataclass(frozen=True)
class Example:
    """Scores each distinct schedule of a population only once."""

    def __call__(self, instance: Instance) -> pipebench.Simulator:
        return Distinct(instance)


@pipebench.hookimpl
def pipebench_simulators() -> dict[str, type[pipebench.SimulatorFactory]]:
    return {"example": Example}
