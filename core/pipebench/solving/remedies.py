"""Remedies: small changes to an infeasible instance, each checked by replaying a schedule."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from pipebench.errors import InputError
from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.rules import Maintenance
from pipebench.simulation.replay import Replay, replay
from pipebench.solving.baseline import HELD, PRICED
from pipebench.solving.session import Session
from pipebench.solving.tank_remedies import TANK_REMEDIES, more_stock_or_room

_STEERING = (*HELD, *PRICED)
_MOST_TANKS = 6  # a longer list is no small change
_MOST_OUTAGES = 4
_TRIAL = 0.25  # of the time that is left, for each search


@dataclass(frozen=True)
class Remedy:
    """A way to make an instance feasible.

    Attributes:
        changes: What to change, in words.
        instance: The instance with all those changes.
        schedule: A schedule that is feasible on it.
    """

    changes: tuple[str, ...]
    instance: Instance
    schedule: AnySchedule


def remedies(session: Session, played: Replay) -> tuple[Remedy, ...]:
    """Find remedies from the least bad schedule. Those that need a search need time left too."""
    kinds = _in_the_tanks, _unfreezing, _shorter_outages
    distinct = {each.changes: each for find in kinds for each in find(session, played)}.values()
    return tuple(replace(each, instance=_without(each.instance, _STEERING)) for each in distinct)


def _in_the_tanks(session: Session, played: Replay) -> Iterator[Remedy]:
    """One remedy of each kind. A tank that the kind cannot help gets more stock or room."""
    violated = dict.fromkeys(violation.tank for violation in played.violations)
    if played.breaches or len(violated) > _MOST_TANKS:
        return
    in_time = session.allowance()
    for kind in TANK_REMEDIES:
        now, words = played, list[str]()
        for tank, remedy in product(violated, (kind, more_stock_or_room)):
            if not in_time():
                return
            with suppress(InputError):  # the change has more digits than an instance may state
                if adjustment := remedy(now, played.instance.tank_index(tank.area, tank.product)):
                    now = replay(adjustment.instance, played.schedule)
                    words += adjustment.words
        if now.score.feasible:
            yield Remedy(tuple(words), now.instance, played.schedule)


def _unfreezing(session: Session, played: Replay) -> Iterator[Remedy]:
    if any(map(played.instance.rules_of, HELD)):
        free = _without(played.instance, HELD)
        if schedule := _feasible(session, free, played.schedule):
            yield Remedy(("no frozen hours and no fixed orders",), free, schedule)


def _shorter_outages(session: Session, played: Replay) -> Iterator[Remedy]:
    """For each outage, the latest end that a short search can cope with, found by halving."""
    instance = played.instance
    outages = [rule for rule in instance.rules_of(Maintenance) if rule.periods(instance)]
    troubled = {violation.tank.area for violation in played.violations}
    near = {pipe.name for pipe in instance.pipes if troubled & {pipe.origin, pipe.destination}}
    outages.sort(key=lambda rule: rule.pipe not in near and rule.area not in troubled)
    for outage in outages[:_MOST_OUTAGES]:
        lengths, best = _lengths(instance, outage), None
        works, fails, tried = 0, len(lengths), 0
        while best is None or works < tried:
            shorter, words = _lasting(instance, outage, lengths[tried])
            if schedule := _feasible(session, shorter, best.schedule if best else played.schedule):
                best, works = Remedy((words,), shorter, schedule), tried
            elif best is None:
                break
            else:
                fails = tried
            tried = (works + fails) // 2
        if best:
            yield best


def _lengths(instance: Instance, outage: Maintenance) -> list[Fraction]:
    """The hours to try in place of an outage's own, or of each time that it repeats, from 0 up."""
    if outage.repeats:
        count = math.ceil(_hours_each_time(outage) / instance.period_hours)
        return [periods * instance.period_hours for periods in range(count)]
    periods = instance.periods_between(outage.from_hour, outage.to_hour)
    return [Fraction(0), *(instance.boundaries[end] - outage.from_hour for end in periods[1:])]


def _hours_each_time(outage: Maintenance) -> Fraction:
    return (outage.to_time - outage.from_time) % 24 or Fraction(24)


def _lasting(instance: Instance, outage: Maintenance, hours: Fraction) -> tuple[Instance, str]:
    """The instance with the outage cut to so many hours, and that change in words."""
    others = tuple(rule for rule in instance.rules if rule is not outage)
    subject = outage.pipe or f"the {outage.product} tank at {outage.area}"
    days = f"on {', '.join(outage.weekdays)}" if outage.weekdays else "each day"
    if not hours:
        when = days if outage.repeats else f"from {instance.clock(outage.from_hour)}"
        return replace(instance, rules=others), f"no outage of {subject} {when}"
    if outage.repeats:
        shorter = replace(outage, to_time=(outage.from_time + hours) % 24 or Fraction(24))
        saved, subject = _hours_each_time(outage) - hours, f"{subject} {days}"
        end = "{:02}:{:02}".format(*divmod(math.floor(60 * shorter.to_time), 60))
    else:
        shorter = replace(outage, to_hour=outage.from_hour + hours)
        saved, end = outage.to_hour - shorter.to_hour, instance.clock(shorter.to_hour)
    by = readable(Fraction(math.ceil(100 * saved), 100))
    words = f"the outage of {subject} {by} h shorter, to end by {end}"
    return replace(instance, rules=(*others, shorter)), words


def _feasible(session: Session, instance: Instance, start: AnySchedule) -> AnySchedule | None:
    if not session.left:
        return None
    found = session.improve(instance, start, _TRIAL, until_feasible=True)
    return found if session.replay(instance, found).score.feasible else None


def _without(instance: Instance, kinds: tuple[type, ...]) -> Instance:
    kept = tuple(rule for rule in instance.rules if not isinstance(rule, kinds))
    return replace(instance, rules=kept)
