"""The core's two simulators, by name."""

from dataclasses import dataclass

import pipebench


@dataclass(frozen=True)
class Compiled:
    """Scores a whole population with vector instructions, one schedule to a lane."""

    def __call__(self, instance: pipebench.Instance) -> pipebench.Simulator:
        return pipebench.CompiledSimulator(instance)


@dataclass(frozen=True)
class Reference:
    """Replays each schedule step by step: slow, plain, and what other simulators are held to."""

    def __call__(self, instance: pipebench.Instance) -> pipebench.Simulator:
        return pipebench.ReferenceSimulator(instance)


@pipebench.hookimpl
def pipebench_simulators() -> dict[str, type[pipebench.SimulatorFactory]]:
    return {"compiled": Compiled, "reference": Reference}
