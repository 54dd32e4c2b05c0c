"""The plan to carry out when none is feasible.

It is physically possible. Within that it keeps the rules, and lets tanks leave their limits.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval
from pipebench.model.orders import Orders
from pipebench.solving.baseline import held_in, steering_rules
from pipebench.solving.impossible import (
    breaching_pumping,
    impossible_pumping,
    windows_to_stop,
)
from pipebench.solving.relaxing import forgiven, with_physical_limits
from pipebench.solving.session import Session, badness
from pipebench.solving.splicing import (
    everywhere,
    idle,
    line_of,
    outside,
    paused,
    spliced,
    stopped,
    united,
)

_MENDING_ROUNDS = 10
_LONGEST_WAIT_HOURS = 48
_PHYSICAL_ROUNDS = 3
_MOST_WEIGHT = 10**50  # within the digits that a weight may have

# Shares of the time that is left
_LEAST_VIOLATION = 0.3
_WITHIN_PHYSICAL_LIMITS = 0.3
_LOWERING_COSTS = 0.35  # remedies have the rest


def least_bad(session: Session, instance: Instance, start: AnySchedule) -> AnySchedule:
    """Search for the fewest breaches and the least violation, and then for the least cost."""
    if session.replay(instance, start).score.breaches:
        start = session.best_of(instance, start, mended(session, instance, start))
    found = session.improve(rules_first(instance), start, _LEAST_VIOLATION)
    found = made_possible(session, instance, found)
    return with_lower_costs(session, instance, found, _LOWERING_COSTS)


def rank(session: Session, instance: Instance, schedule: AnySchedule) -> tuple[object, ...]:
    """A sort key, best first. Nothing makes up for pumping that cannot be carried out."""
    played = session.replay(instance, schedule)
    return bool(impossible_pumping(played)), badness(played), played.score.stops


def made_possible(session: Session, instance: Instance, schedule: AnySchedule) -> AnySchedule:
    """The schedule, or if it cannot be carried out the least bad one that is found and can.

    The search for that has only the tanks' physical limits as hard ones. Where its result is still
    impossible, the next search must stand still there.
    """
    best = mended(session, instance, schedule)
    if not impossible_pumping(session.replay(instance, schedule)):
        return min(best, schedule, key=partial(rank, session, instance))
    session.ran_out = True
    physical, barred = session.left and with_physical_limits(instance), united()
    if not physical:
        return best
    for _ in range(_PHYSICAL_ROUNDS):
        standing = steering_rules(instance, idle(instance), barred)
        relaxed = replace(physical, rules=(*physical.rules, *standing))
        found = session.improve(relaxed, stopped(instance, best, barred), _WITHIN_PHYSICAL_LIMITS)
        best = min(best, mended(session, instance, found), key=partial(rank, session, instance))
        played = session.replay(instance, found)
        faults = outside(windows_to_stop(played, impossible_pumping(played)), held_in(instance)[1])
        if not faults or not session.left:
            break
        barred = united(barred, faults)
    return best


def with_lower_costs(
    session: Session, instance: Instance, schedule: AnySchedule, share: float
) -> AnySchedule:
    """Lower the costs of an infeasible schedule, without making its violations worse.

    A search that is never feasible hardly heeds interfaces and stops, so this one runs on an
    instance that forgives the violations.
    """
    forgiving = session.left and forgiven(session.replay(instance, schedule), instance.periods)
    if not forgiving:
        return schedule
    ran_out, found = session.ran_out, session.improve(rules_first(forgiving), schedule, share)
    session.ran_out = ran_out  # which is about the search for a plan, and not for its costs
    return min(schedule, found, key=partial(rank, session, instance))


def rules_first(instance: Instance) -> Instance:
    """The instance with a breach dearer than all that pumping could do to tanks and interfaces."""
    weights = instance.weights
    periods = instance.periods
    lots = sum(pipe.lot for pipe in instance.pipes)
    at_stake = periods * (lots * (weights.violation * (periods + 1) + weights.volume))
    at_stake += weights.interface * math.prod(instance.shape) + weights.breach
    breach = Fraction(min(math.ceil(at_stake), _MOST_WEIGHT))
    return replace(instance, weights=replace(weights, breach=breach))


def delayed(session: Session, instance: Instance, schedule: AnySchedule) -> AnySchedule:
    """Let a line wait where a tank is full or empty, and then go on where it stopped.

    The tank's own flow makes room meanwhile. By volume that keeps every later off-take with its
    batch, which leaving some pumping out does not.
    """
    in_time, hours = session.allowance(), instance.period_hours
    for _ in range(_MENDING_ROUNDS):
        if not isinstance(schedule, Orders) or not in_time():
            break
        faults = impossible_pumping(session.replay(instance, schedule))
        if not faults or faults[0].rule:
            break
        pipe, start = faults[0].pipe, faults[0].start
        line = line_of(schedule, pipe, Interval(start, instance.hours))
        waiting = paused(schedule, line, start, hours).before(instance.hours)
        later = impossible_pumping(session.replay(instance, waiting))
        if later and later[0].start <= faults[0].end + hours:  # it is still the same fault
            hours *= 2
        else:
            schedule, hours = waiting, instance.period_hours
        if hours > _LONGEST_WAIT_HOURS:
            break
    return schedule


def mended(session: Session, instance: Instance, schedule: AnySchedule) -> AnySchedule:
    """Take out faults without a search, so that even Ctrl-C leaves a plan that can be carried out.

    Round by round, the pipes at fault stand still. If faults remain, all stand from the first on.
    What is held goes last, and only if it cannot be carried out.
    """
    plan, held = held_in(instance)
    in_time, ranks = session.allowance(), dict[AnySchedule, tuple[object, ...]]()
    schedule = spliced(instance, schedule, plan, held)
    schedule = spliced(instance, delayed(session, instance, schedule), plan, held)
    while schedule not in ranks:
        ranks[schedule] = rank(session, instance, schedule)
        if len(ranks) == _MENDING_ROUNDS or not in_time():
            break
        played = session.replay(instance, schedule)
        breaching = windows_to_stop(played, breaching_pumping(played, played.breaches))
        impossible = windows_to_stop(played, impossible_pumping(played))
        windows = outside(united(breaching, impossible), held) or impossible
        schedule = stopped(instance, schedule, windows)
    best = min(ranks, key=ranks.__getitem__)
    played = session.replay(instance, best)
    if faults := impossible_pumping(played):
        rest = everywhere(instance, faults[0].start, instance.hours)
        fallbacks = [stopped(instance, best, each) for each in (outside(rest, held), rest)]
    else:
        fallbacks = [best]
    if played.breaches:
        fallbacks.append(spliced(instance, idle(instance), plan, held))
    return min(dict.fromkeys(fallbacks), key=partial(rank, session, instance))
