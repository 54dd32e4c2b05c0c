"""Where schedules fail."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule
from pipebench.model.score import Scores
from pipebench.simulation import tally
from pipebench.simulation.replay import replay


@dataclass(frozen=True)
class Faults:
    """Where each individual of a population fails.

    Arrays are by individual and tank, in the order of `Instance.tank_index`.

    Attributes:
        scores: The individuals' scores.
        worst: A tank's worst miss in m³: positive above its maximum, negative below its minimum,
            and 0 if there is none.
        when: The period at whose end that miss comes, or -1.
        since: The first period in which the tank is out on that side, or -1.
    """

    scores: Scores
    worst: NDArray[np.float64]
    when: NDArray[np.int64]
    since: NDArray[np.int64]
    _lots: Lots = field(repr=False)
    _breaches_in: Callable[[Lots], NDArray[np.bool_]] = field(repr=False)
    _untimed_breaches_in: Callable[[Lots], NDArray[np.bool_]] | None = field(
        default=None, repr=False
    )

    @cached_property
    def breaches(self) -> NDArray[np.bool_]:
        """By individual, pipe and period, whether the pipe takes part in a breach of a rule.

        It costs no evaluation, but with a plugin's rule it replays each breaching schedule.
        """
        return self._found_by(self._breaches_in)

    @cached_property
    def breaching_pipes(self) -> NDArray[np.bool_]:
        """By individual and pipe, whether the pipe takes part in a breach. It is far quicker."""
        breaches = self._found_by(self._untimed_breaches_in or self._breaches_in)
        return np.asarray(breaches.any(axis=2))

    def _found_by(self, find: Callable[[Lots], NDArray[np.bool_]]) -> NDArray[np.bool_]:
        breaches, breaching = np.zeros(self._lots.shape, np.bool_), self.scores.breaches > 0
        if breaching.any():
            breaches[breaching] = find(self._lots[breaching])
        return breaches


def replayed_misses(instance: Instance, lots: Lots) -> tuple[NDArray[Any], ...]:
    """What the kernel finds, slowly: `worst`, `when` and `since`."""
    worst = np.zeros((len(lots), len(instance.all_tanks)))
    when, since = np.full((2, *worst.shape), -1, np.int64)
    for index, schedule in enumerate(lots):
        with tally.covered(1):
            played = replay(instance, Schedule.from_array(schedule))
        for tank in {violation.tank for violation in played.violations}:
            levels = played.levels(tank.area, tank.product)[1:]
            outside = [level - min(max(level, tank.minimum), tank.maximum) for level in levels]
            miss, at = max(outside, key=abs), (index, instance.tank_index(tank.area, tank.product))
            worst[at], when[at] = float(miss), outside.index(miss)
            since[at] = [each * miss > 0 for each in outside].index(True)
    return worst, when, since
