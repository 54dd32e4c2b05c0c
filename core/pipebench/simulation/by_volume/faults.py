"""Where plans by volume fail."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.orders import Orders
from pipebench.simulation import tally
from pipebench.simulation.faults import Faults
from pipebench.simulation.replay import replay


class VolumeFaults(Faults):
    """`Faults` whose population is one of plans. Only the periods of breaches need a replay."""

    @cached_property
    def breaches(self) -> NDArray[np.bool_]:
        return self._breaches_in(self._lots)

    @cached_property
    def breaching_pipes(self) -> NDArray[np.bool_]:
        if self._untimed_breaches_in is None:
            return np.asarray(self.breaches.any(axis=2))
        return self._untimed_breaches_in(self._lots)


def replayed_breaches(instance: Instance, orders: Orders) -> NDArray[np.bool_]:
    """By pipe and period, whether the pipe, or else an area that it ends in, has a breach."""
    marks = np.zeros(instance.shape, np.bool_)
    with tally.covered(1):
        found = replay(instance, orders).breaches
    for breach in found:
        marks[:, breach.period] |= [
            pipe.name == breach.pipe
            if breach.pipe
            else breach.area in (None, pipe.origin, pipe.destination)
            for pipe in instance.pipes
        ]
    return marks
