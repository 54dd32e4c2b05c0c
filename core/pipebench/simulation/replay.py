"""The exact simulation of one schedule, in either model. Every reported figure comes from it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from pipebench.history.history import History
from pipebench.model.conversion import AnySchedule, in_model, over_horizon
from pipebench.model.display import Displayed
from pipebench.model.instance import Instance
from pipebench.model.network import Tank
from pipebench.model.orders import Orders
from pipebench.model.score import Score
from pipebench.rules import JUDGED
from pipebench.rules.base import Breach, Charge
from pipebench.rules.plugin_rule import PluginRule, findings_of
from pipebench.simulation import tally


@dataclass(frozen=True)
class Violation:
    """An unbroken run of periods in which a tank is outside a limit.

    Attributes:
        tank: The tank.
        side: Whether it is `"below"` its minimum or `"above"` its maximum.
        periods: The periods, counted from 0.
        worst: The m³ by which it is outside, at most.
        total: Those m³ added over the periods, as the fitness counts them.
    """

    tank: Tank
    side: Literal["below", "above"]
    periods: range
    worst: Fraction
    total: Fraction


class Replay(History, Displayed):
    """A schedule's history, with its score and everything that it breaks. `replay` makes one.

    `pumpings`, `contents` and `level_curve` suit both models. `transfers` and `linefill` are a view
    of them as whole lots.
    """

    @cached_property
    def score(self) -> Score:
        """The exact figures."""
        volume, interfaces, stops = self._totals
        misses = abs(self._tanks.outside).sum(axis=1).tolist()
        violation = sum(
            (miss * self._tanks.unit(tank) for tank, miss in enumerate(misses) if miss), Fraction()
        )
        surcharge = sum((charge.amount for charge in self.charges), Fraction())
        breaches = len(self.breaches)
        fitness = self.instance.weights.fitness(volume, interfaces, violation, breaches, surcharge)
        return Score(fitness, volume, interfaces, violation, stops, breaches, surcharge)

    @cached_property
    def violations(self) -> list[Violation]:
        """Where tanks are outside their limits: tank by tank, in order of time."""
        violated = np.flatnonzero((self._tanks.outside != 0).any(axis=1)).tolist()
        return [found for tank in violated for found in self._violations(tank)]

    @cached_property
    def breaches(self) -> list[Breach]:
        """The breaches of hard rules, in order of time."""
        found = (self._timed(each) for each in self._findings if isinstance(each, Breach))
        return sorted(found, key=lambda breach: (breach.period, breach.start))

    @cached_property
    def charges(self) -> list[Charge]:
        """What goals and costs add to the fitness."""
        return [found for found in self._findings if isinstance(found, Charge)]

    @cached_property
    def _findings(self) -> list[Breach | Charge]:
        instance, stated = self.instance, set(map(type, self.instance.rules))
        found: list[Breach | Charge] = []
        for kind in JUDGED:
            if kind in stated or (kind.always_on and instance.model in kind._models):
                found += kind.findings(self)
        for rule in instance.rules_of(PluginRule):
            found += findings_of(rule, self)
        return found

    def _timed(self, breach: Breach) -> Breach:
        if breach.start is not None:
            return breach
        start, end = self.instance.boundaries[breach.period : breach.period + 2]
        return replace(breach, start=start, end=end)

    def _violations(self, index: int) -> Iterator[Violation]:
        tank, unit = self.instance.all_tanks[index], self._tanks.unit(index)
        outside = self._tanks.outside[index]
        sides = (outside > 0).astype(np.int8) - (outside < 0)
        changes = np.flatnonzero(np.diff(sides)) + 1
        for start, end in pairwise([0, *changes.tolist(), len(sides)]):
            if sides[start]:
                misses = abs(outside[start:end]).tolist()
                worst, total = max(misses) * unit, sum(misses) * unit
                side: Literal["below", "above"] = "above" if sides[start] > 0 else "below"
                yield Violation(tank, side, range(start, end), worst, total)


def replay(instance: Instance, schedule: AnySchedule) -> Replay:
    """Play a schedule exactly.

    Args:
        instance: The instance, in either model.
        schedule: A `Schedule` of lots, or `Orders`. It is converted to the instance's model.

    Returns:
        What each pipe pumps and holds, each tank's levels, the score, and every fault.

    Raises:
        InputError: If the schedule does not fit the instance.
    """
    if isinstance(schedule, Orders):
        schedule = over_horizon(instance, schedule)
    else:
        schedule.check_fits(instance)
        schedule = in_model(instance, schedule)
    tally.count(1, (instance, schedule))
    return Replay(instance, schedule)


def score(instance: Instance, schedule: AnySchedule) -> Score:
    """The exact figures of a schedule: `replay(instance, schedule).score`."""
    return replay(instance, schedule).score
