"""The simulator interface, and the reference that others are held to."""

from functools import cached_property
from typing import Any, Protocol

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule, check_lots
from pipebench.model.score import Scores
from pipebench.simulation.replay import score


class Simulator(Protocol):
    """Scores populations on the instance that it was made for."""

    def score(self, lots: Lots) -> Scores:
        """The figures of each schedule in `lots`, an array by schedule, pipe and period.

        By volume it is given plans instead, as `VolumeSimulator.score` is.
        """
        ...


class ReferenceSimulator:
    """Scores each schedule by the exact replay. It is slow, and the standard for the others.

    Args:
        instance: The instance whose schedules it scores.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def score(self, lots: Lots) -> Scores:
        if self.instance.by_volume and lots.dtype.names:
            return Scores.of([score(self.instance, self._decoder.orders(plan)) for plan in lots])
        check_lots(self.instance, lots)
        return Scores.of([score(self.instance, Schedule.from_array(schedule)) for schedule in lots])

    @cached_property
    def _decoder(self) -> Any:
        from pipebench.simulation.by_volume.simulator import VolumeSimulator

        return VolumeSimulator(self.instance)
