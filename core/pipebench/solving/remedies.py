"""Remedies: small changes to an infeasible instance, each checked by replaying a schedule."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import cast

from pipebench.errors import InputError
from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.model.schedule import Schedule
from pipebench.rules import Maintenance
from pipebench.rules.steering import STEERING, HeldLots
from pipebench.simulation.replay import Replay, replay, score
from pipebench.solving.session import Session
from pipebench.solving.tank_remedies import TANK_REMEDIES, more_stock_or_room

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
    return tuple(replace(each, instance=_without(each.instance, STEERING)) for each in distinct)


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
    if played.instance.rules_of(HeldLots):
        free = _without(played.instance, (HeldLots,))
        if schedule := _feasible(session, free, played.schedule):
            yield Remedy(("no frozen hours and no fixed orders",), free, schedule)


def _shorter_outages(session: Session, played: Replay) -> Iterator[Remedy]:
    """For each outage, the latest end that a short search can cope with, found by halving."""
    instance = played.instance
    outages = [
        rule
        for rule in instance.rules_of(Maintenance)
        if rule.periods(instance) and not rule.repeats
    ]
    troubled = {violation.tank.area for violation in played.violations}
    near = {pipe.name for pipe in instance.pipes if troubled & {pipe.origin, pipe.destination}}
    outages.sort(key=lambda rule: rule.pipe not in near and rule.area not in troubled)
    for outage in outages[:_MOST_OUTAGES]:
        window, best = instance.periods_between(outage.from_hour, outage.to_hour), None
        works, fails, end = window.start, window.stop, window.start
        while works < fails and (best is None or works < end):
            shorter, words = _ending(instance, outage, end * instance.period_hours)
            if schedule := _feasible(session, shorter, best.schedule if best else played.schedule):
                best, works = Remedy((words,), shorter, schedule), end
            else:
                fails = end
            end = (works + fails) // 2
        if best:
            yield best


def _ending(instance: Instance, outage: Maintenance, hour: Fraction) -> tuple[Instance, str]:
    others = tuple(rule for rule in instance.rules if rule is not outage)
    subject = outage.pipe or f"the {outage.product} tank at {outage.area}"
    if hour <= outage.from_hour:
        words = f"no outage of {subject} from {instance.clock(outage.from_hour)}"
        return replace(instance, rules=others), words
    saved = readable(Fraction(math.ceil(100 * (outage.to_hour - hour)), 100))
    words = f"the outage of {subject} {saved} h shorter, to end by {instance.clock(hour)}"
    return replace(instance, rules=(*others, replace(outage, to_hour=hour))), words


def _feasible(session: Session, instance: Instance, start: AnySchedule) -> Schedule | None:
    if not session.left:
        return None
    found = session.improve(instance, cast(Schedule, start), _TRIAL, until_feasible=True)
    return found if score(instance, found).feasible else None


def _without(instance: Instance, kinds: tuple[type, ...]) -> Instance:
    kept = tuple(rule for rule in instance.rules if not isinstance(rule, kinds))
    return replace(instance, rules=kept)
