"""What goes wrong in a schedule, and what else is worth pointing out, with its hours."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from pipebench.history.history import level_on
from pipebench.model.instance import Instance, dimensions_of
from pipebench.model.intervals import Interval
from pipebench.model.numbers import readable
from pipebench.report.schedule.pipe_use import route
from pipebench.rules import Incompatible, Maintenance, Reversal
from pipebench.rules.base import Breach, window
from pipebench.simulation.replay import Replay, Violation


@dataclass(frozen=True)
class Event:
    """A breach, seal, reversal or maintenance window: at a pipe, or an area and perhaps a tank."""

    kind: Literal["breach", "seal", "reversal", "maintenance"]
    start: Fraction
    end: Fraction
    message: str
    pipe: str | None = None
    area: str | None = None
    product: str | None = None
    rule: str | None = None
    count: int = 1

    @property
    def place(self) -> str:
        return self.pipe or (f"{self.product} at {self.area}" if self.product else str(self.area))


def breach_time(instance: Instance, breach: Breach) -> Interval:
    """The hours of a breach. With lots, they are its whole period."""
    if instance.by_volume and breach.start is not None and breach.end is not None:
        return Interval(breach.start, breach.end)
    return Interval(*instance.boundaries[breach.period : breach.period + 2])


def violation_time(replay: Replay, violation: Violation) -> Interval:
    """When a tank leaves its limits and when it is back. With lots, those are whole periods."""
    instance, tank, periods = replay.instance, violation.tank, violation.periods
    whole = Interval(instance.boundaries[periods.start], instance.boundaries[periods.stop])
    if not instance.by_volume:
        return whole
    limit, sign = (tank.maximum, 1) if violation.side == "above" else (tank.minimum, -1)
    until = instance.boundaries[min(periods.stop + 1, instance.periods)]
    curve = replay.level_curve(tank.area, tank.product, corners_only=True)
    inside = curve[bisect_left(curve, (whole.start,)) : bisect_left(curve, (until,))]
    points = dict(inside) | {time: level_on(curve, time) for time in (*whole, until)}
    excess = [(time, sign * (level - limit)) for time, level in sorted(points.items())]
    outside: list[Fraction] = []
    for (start, first), (end, last) in pairwise(excess):
        if first > 0 or last > 0:
            crossing = start + (end - start) * first / (first - last) if first != last else start
            outside += (start if first > 0 else crossing), (end if last > 0 else crossing)
        if end >= whole.end and last <= 0:
            break
    return Interval(outside[0], outside[-1])


def breaches(replay: Replay) -> list[Event]:
    """Every breach in order of time. One that goes on in the next period is told once."""
    found: list[Event] = []
    latest: dict[tuple[str | None, ...], int] = {}
    for breach, count in Counter(replay.breaches).items():
        start, end = breach_time(replay.instance, breach)
        same = breach.rule, breach.message, breach.pipe, breach.area
        if same in latest and found[latest[same]].end == start:
            before = found[latest[same]]
            found[latest[same]] = replace(before, end=end, count=before.count + count)
        else:
            latest[same], place = len(found), (breach.pipe, breach.area, None)
            found.append(Event("breach", start, end, breach.message, *place, breach.rule, count))
    return found


def operations(replay: Replay) -> list[Event]:
    """The seals, reversals and maintenance windows, in order of time."""
    found = [*_windows(replay.instance), *_seals(replay), *_reversals(replay)]
    return sorted(found, key=lambda event: event.start)


def _windows(instance: Instance) -> Iterator[Event]:
    for rule in instance.rules_of(Maintenance):
        for since, until in rule.times(instance):
            start, end = window(instance, since, until)
            if start < end:
                message = f"out of use from {instance.clock(since)} until {instance.clock(until)}"
                yield Event("maintenance", start, end, message, rule.pipe, rule.area, rule.product)


def _seals(replay: Replay) -> Iterator[Event]:
    if not replay.instance.rules_of(Incompatible):
        return
    for index, pipe in enumerate(replay.instance.pipes):
        room = dimensions_of(replay.instance, pipe).volume
        for batch in Incompatible.seals(replay, index):
            first, last = batch[0], batch[-1]
            behind = next(each.product for each in replay.pumpings[index] if each.start >= last.end)
            volume = sum(each.volume for each in batch)
            if first.fed_by or (replay.instance.by_volume and volume >= room):
                continue  # told where it was pumped, or too large to be there only as a seal
            message = f"{readable(volume)} m³ of {first.product} keep {behind} from {first.ahead}"
            yield Event("seal", first.start, last.end, message, pipe.name)


def _reversals(replay: Replay) -> Iterator[Event]:
    instance = replay.instance
    length = 0 if instance.by_volume else instance.period_hours
    for index, pipe in enumerate(instance.pipes):
        for turn in Reversal.turning(replay, index):
            message = f"turns round to pump {route(pipe, turn.backward)}"
            yield Event("reversal", turn.start, turn.start + length, message, pipe.name)
