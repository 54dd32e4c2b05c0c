"""The plan to carry out when none is feasible: it keeps the rules, and lets tanks run short."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import starmap

import numpy as np

from pipebench.errors import InputError
from pipebench.model.flows import Movement
from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.schedule import Schedule
from pipebench.rules.steering import HeldLots
from pipebench.simulation.replay import Replay, replay
from pipebench.solving.session import Session, least_bad_of

_MENDING_ROUNDS = 10
_MOST_FORGIVEN = 20_000  # periods of tanks outside their limits: a second's work
_MOST_WEIGHT = 10**50  # within the digits that a weight may have


def least_bad(session: Session, instance: Instance, start: Solution, share: float) -> Schedule:
    """Search for the fewest breaches and the least violation, and then for the least cost."""
    found = mended(session, instance, start.schedule) if start.score.breaches else start.schedule
    found = session.improve(rules_first(instance), found, share * 0.6)
    return with_lower_costs(session, instance, found, share * 0.4 / (1 - share * 0.6))


def with_lower_costs(
    session: Session, instance: Instance, schedule: Schedule, share: float
) -> Schedule:
    """Lower the costs of an infeasible schedule, without making its violations worse.

    A search that is never feasible hardly heeds interfaces and stops, so this one runs on an
    instance that forgives the violations.
    """
    if not session.left:
        return schedule
    forgiving = forgiven(replay(instance, schedule), instance.periods)
    if forgiving is None:
        return schedule
    return least_bad_of(
        instance, schedule, session.improve(rules_first(forgiving), schedule, share)
    )


def rules_first(instance: Instance) -> Instance:
    """The instance with a breach dearer than all that pumping could do to the tanks and the
    interfaces.
    """
    weights = instance.weights
    periods = instance.periods
    lots = sum(pipe.lot for pipe in instance.pipes)
    at_stake = periods * (lots * (weights.violation * (periods + 1) + weights.volume))
    at_stake += weights.interface * math.prod(instance.shape) + weights.breach
    breach = Fraction(min(math.ceil(at_stake), _MOST_WEIGHT))
    return replace(instance, weights=replace(weights, breach=breach))


def forgiven(played: Replay, periods: int) -> Instance | None:
    """The instance with movements that cancel a schedule's violations in the first `periods`.

    A schedule that is feasible on it is nowhere more outside a limit than this one. None if
    that would take too many movements, or too many digits.
    """
    instance, movements = played.instance, []
    if sum(len(violation.periods) for violation in played.violations) > _MOST_FORGIVEN:
        return None
    for tank in dict.fromkeys(violation.tank for violation in played.violations):
        levels, lent = played.levels(tank.area, tank.product)[1:], Fraction(0)
        for period, level in enumerate(levels):
            within_limits = min(max(level, tank.minimum), tank.maximum)
            needed = within_limits - level if period < periods else Fraction(0)
            if needed != lent:
                hours = period * instance.period_hours, (period + 1) * instance.period_hours
                movements.append((tank.area, tank.product, *hours, needed - lent))
            lent = needed
    try:
        return replace(instance, movements=(*instance.movements, *starmap(Movement, movements)))
    except InputError:
        return None


def mended(session: Session, instance: Instance, schedule: Schedule) -> Schedule:
    """Remove breaches without a search, so that even Ctrl-C leaves no avoidable one.

    It gives the best of the schedule, the schedule without its breaching lots, and the schedule
    that pumps only the held lots.
    """
    held, bare = np.zeros(instance.shape, np.bool_), np.zeros(instance.shape, np.int8)
    for rule in instance.rules_of(HeldLots):
        places = instance.pipe_index(rule.pipe), list(rule.periods)
        held[places], bare[places] = True, list(map(int, rule.lots))
    lots, tried = np.where(held, bare, schedule.to_array()), list[Schedule]()
    in_time = session.allowance()
    while Schedule.from_array(lots) not in tried:
        tried.append(Schedule.from_array(lots))
        if len(tried) == _MENDING_ROUNDS or not in_time():
            break
        for breach in replay(instance, tried[-1]).breaches:
            if breach.pipe is not None:
                lots[instance.pipe_index(breach.pipe), breach.period] = 0
        lots[held] = bare[held]
    return least_bad_of(instance, *tried, Schedule.from_array(bare))
