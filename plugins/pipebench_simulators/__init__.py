"""The core's simulators, by name."""

from dataclasses import dataclass
from typing import ClassVar

import pipebench


@dataclass(frozen=True)
class Compiled:
    """Compiled code: vector instructions for lots, and `volumes` for an instance by volume."""

    models: ClassVar[tuple[str, ...]] = ("lots", "volumes")

    def __call__(self, instance: pipebench.Instance) -> pipebench.Simulator:
        if instance.by_volume:
            return pipebench.VolumeSimulator(instance)
        return pipebench.CompiledSimulator(instance)


@dataclass(frozen=True)
class Volumes:
    """Decodes runs into orders and plays them, in compiled code."""

    models: ClassVar[tuple[str, ...]] = ("volumes",)

    def __call__(self, instance: pipebench.Instance) -> pipebench.Simulator:
        return pipebench.VolumeSimulator(instance)


@dataclass(frozen=True)
class Reference:
    """Replays each schedule step by step: slow, plain, and what other simulators are held to."""

    models: ClassVar[tuple[str, ...]] = ("lots", "volumes")

    def __call__(self, instance: pipebench.Instance) -> pipebench.Simulator:
        return pipebench.ReferenceSimulator(instance)


@pipebench.hookimpl
def pipebench_simulators() -> dict[str, type[pipebench.SimulatorFactory]]:
    return {"compiled": Compiled, "reference": Reference, "volumes": Volumes}
