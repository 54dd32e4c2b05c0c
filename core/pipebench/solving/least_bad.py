"""The plan to carry out when none is feasible: it keeps every rule that it can, and the tanks take the shortfall."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pipebench.model.flows import Movement
from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule
from pipebench.rules.steering import HeldLots
from pipebench.simulation.replay import Replay, replay
from pipebench.solving.session import Session, least_bad_of

_MENDING_ROUNDS = 10
_HEAVIEST = 10**50  # within the digits that a weight may have


def least_bad(session: Session, instance: Instance, start: Schedule, share: float) -> Schedule:
    """First the fewest breaches and the least violation, and then the least cost that goes with those."""
    found = session.anneal(rules_first(instance), mended(instance, start), share * 0.6)
    return tidied(session, instance, found, share * 0.4 / (1 - share * 0.6))


def tidied(session: Session, instance: Instance, schedule: Schedule, share: float) -> Schedule:
    """A search that is never feasible hardly heeds interfaces and stops. Once the shortfall is forgiven, it does."""
    forgiving = rules_first(forgiven(replay(instance, schedule), instance.periods))
    return least_bad_of(instance, schedule, session.anneal(forgiving, schedule, share))


def rules_first(instance: Instance) -> Instance:
    """The instance with a breach dearer than all that pumping could do to the tanks and the interfaces."""
    weights, periods, lots = (
        instance.weights,
        instance.periods,
        sum(pipe.lot for pipe in instance.pipes),
    )
    at_stake = periods * (lots * (weights.violation * (periods + 1) + weights.volume))
    at_stake += weights.interface * math.prod(instance.shape) + weights.breach
    return replace(
        instance, weights=replace(weights, breach=Fraction(min(math.ceil(at_stake), _HEAVIEST)))
    )


def forgiven(played: Replay, periods: int) -> Instance:
    """The instance with movements that cancel this schedule's violations in the first `periods`, for as long as
    each lasts. A schedule that is feasible on it is nowhere further outside a limit than this one.
    """
    instance, movements = played.instance, []
    for tank in dict.fromkeys(violation.tank for violation in played.violations):
        levels, lent = played.levels(tank.area, tank.product)[1:], Fraction(0)
        for period, level in enumerate(levels):
            needed = (
                min(max(level, tank.minimum), tank.maximum) - level
                if period < periods
                else Fraction(0)
            )
            if needed != lent:
                hours = period * instance.period_hours, (period + 1) * instance.period_hours
                movements.append(Movement(tank.area, tank.product, *hours, needed - lent))
            lent = needed
    return replace(instance, movements=(*instance.movements, *movements))


def mended(instance: Instance, schedule: Schedule) -> Schedule:
    """The best of the schedule, what is left of it without its breaching lots, and pumping only what is held.

    It takes no search, so even a plan that Ctrl-C cuts short does not pump through a pipe that is down.
    """
    held, bare = np.zeros(instance.shape, np.bool_), np.zeros(instance.shape, np.int8)
    for rule in instance.rules_of(HeldLots):
        places = instance.pipe_index(rule.pipe), list(rule.periods)
        held[places], bare[places] = True, list(map(int, rule.lots))
    lots, tried = np.where(held, bare, schedule.to_array()), list[Schedule]()
    while len(tried) < _MENDING_ROUNDS and (latest := Schedule.from_array(lots)) not in tried:
        tried.append(latest)
        for breach in replay(instance, latest).breaches:
            if (
                breach.pipe is not None
                and not held[place := (instance.pipe_index(breach.pipe), breach.period)]
            ):
                lots[place] = 0
    return least_bad_of(instance, *tried, Schedule.from_array(bare))
