"""What happens in a schedule, as stretches of periods: the facts behind every view of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from itertools import groupby
from typing import Literal

from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.numbers import readable
from pipebench.rules import Incompatible, Maintenance, Reversal
from pipebench.simulation.replay import Replay

Direction = Literal["forward", "reversed", "both"]

DIRECTION_NOTES = {"forward": "", "reversed": " (reversed)", "both": " (both ways)"}


@dataclass(frozen=True)
class Stretch:
    """Unbroken periods in which a pipe pumps one product one way, or stands idle (`product` is then None)."""

    periods: range
    product: str | None
    backward: bool
    volume: Fraction


@dataclass(frozen=True)
class PipeUse:
    """What one pipe does. `idle_volume` is what it could still pump outside its maintenance windows."""

    number: int
    pipe: Pipe
    stretches: list[Stretch]
    direction: Direction
    volume: Fraction
    interfaces: list[int]
    stops: list[int]
    closed: set[int]
    idle_share: Fraction
    idle_volume: Fraction

    @property
    def label(self) -> str:
        return numbered(self.number, self.pipe.name)

    @property
    def ends(self) -> str:
        return ends(self.pipe, self.direction)

    @property
    def route(self) -> str:
        return self.ends + DIRECTION_NOTES[self.direction]


@dataclass(frozen=True)
class Event:
    """A breach, seal, reversal or maintenance window, at a pipe or else at an area (and its tank of `product`)."""

    kind: Literal["breach", "seal", "reversal", "maintenance"]
    periods: range
    message: str
    pipe: str | None = None
    area: str | None = None
    product: str | None = None
    rule: str | None = None
    count: int = 1

    @property
    def place(self) -> str:
        return self.pipe or (f"{self.product} at {self.area}" if self.product else str(self.area))


def numbered(number: int, name: str) -> str:
    """Such as `3 OBES`, unless the name already ends in its number."""
    return name if name.split()[-1] == str(number) else f"{number} {name}"


def route(pipe: Pipe, backward: bool, arrow: str = "→") -> str:
    return (
        f"{pipe.destination} {arrow} {pipe.origin}"
        if backward
        else f"{pipe.origin} {arrow} {pipe.destination}"
    )


def ends(pipe: Pipe, way: Direction) -> str:
    """The pipe's two areas, in the order that it runs."""
    return route(pipe, way == "reversed", "↔" if way == "both" else "→")


def direction(replay: Replay, pipe: int) -> Direction:
    """The way that a pipe's lots go; for one that never pumps, the way that it is set."""
    turned = pipe + 1 in replay.schedule.reversed_pipes or replay.instance.pipes[pipe].heading < 0
    backward = {lot.backward for lot in replay.transfers[pipe]} or {turned}
    return "both" if len(backward) > 1 else "reversed" if True in backward else "forward"


def span(instance: Instance, periods: range) -> tuple[str, str]:
    """The first and the last minute of these periods, as the thesis writes them."""
    start, end = periods.start * instance.period_hours, periods.stop * instance.period_hours
    return instance.clock(start), instance.clock(max(start, end - Fraction(1, 60)))


def stretch_to_json(instance: Instance, periods: range) -> dict[str, int | str]:
    """Periods count from 1, and `to` is the last minute of the last one."""
    start, end = span(instance, periods)
    return {
        "first_period": periods.start + 1,
        "last_period": periods.stop,
        "from": start,
        "to": end,
    }


def hours_past_midnight(instance: Instance) -> Fraction:
    """The time of day at which the horizon begins."""
    start = instance.start
    return (
        instance.hours_into_day
        if start is None
        else start.hour + Fraction(60 * start.minute + start.second, 3600)
    )


def day_name(instance: Instance, day: int) -> str:
    """A short name for a day, counted from 0."""
    return (
        f"day {day + 1}" if instance.start is None else f"{instance.start + timedelta(day):%d %b}"
    )


def pipe_uses(replay: Replay) -> list[PipeUse]:
    return [
        _use(replay, index, lots) for index, lots in enumerate(replay.schedule.to_array().tolist())
    ]


def breaches(replay: Replay) -> list[Event]:
    """Every breach in order of time, with one that repeats in following periods told once and counted."""
    found: list[Event] = []
    latest: dict[tuple[str | None, ...], int] = {}
    for breach, count in Counter(replay.breaches).items():
        same, start = (breach.rule, breach.message, breach.pipe, breach.area), breach.period
        if same in latest and (before := found[latest[same]]).periods.stop == start:
            start, count = before.periods.start, count + before.count
        else:
            latest[same] = len(found)
        periods, at = range(start, breach.period + 1), latest[same]
        found[at : at + 1] = [
            Event(
                "breach",
                periods,
                breach.message,
                breach.pipe,
                breach.area,
                None,
                breach.rule,
                count,
            )
        ]
    return found


def operations(replay: Replay) -> list[Event]:
    """The seals, reversals and maintenance windows, in order of time."""
    found = [*_windows(replay.instance), *_seals(replay), *_reversals(replay)]
    return sorted(found, key=lambda event: event.periods.start)


def _use(replay: Replay, index: int, lots: list[int]) -> PipeUse:
    instance, transfers = replay.instance, replay.transfers[index]
    pipe, stretches, start = instance.pipes[index], [], 0
    for lot, same in groupby(lots):
        periods = range(start, start := start + len(list(same)))
        product = instance.products[abs(lot) - 1] if lot else None
        stretches.append(Stretch(periods, product, lot < 0, pipe.lot * len(periods) * bool(lot)))
    windows = (
        rule.periods(instance) for rule in instance.rules_of(Maintenance) if rule.pipe == pipe.name
    )
    closed = {period for window in windows for period in window}
    return PipeUse(
        number=index + 1,
        pipe=pipe,
        stretches=stretches,
        direction=direction(replay, index),
        volume=pipe.lot * len(transfers),
        interfaces=[lot.period for lot in transfers if lot.product != lot.ahead],
        stops=[stretch.periods.start for stretch in stretches[1:] if stretch.product is None],
        closed=closed,
        idle_share=Fraction(lots.count(0), instance.periods),
        idle_volume=pipe.lot
        * sum(not lot and period not in closed for period, lot in enumerate(lots)),
    )


def _windows(instance: Instance) -> Iterator[Event]:
    for rule in instance.rules_of(Maintenance):
        if periods := rule.periods(instance):
            message = f"out of use from {instance.clock(rule.from_hour)} until {instance.clock(rule.to_hour)}"
            yield Event("maintenance", periods, message, rule.pipe, rule.area, rule.product)


def _seals(replay: Replay) -> Iterator[Event]:
    for index, pipe in enumerate(replay.instance.pipes):
        for batch in Incompatible.seals(replay, index):
            first, last = batch[0], batch[-1]
            behind = next(each.product for each in replay.pumpings[index] if each.start >= last.end)
            volume = readable(sum(each.volume for each in batch))
            message = f"{volume} m³ of {first.product} keep {behind} from {first.ahead}"
            periods = replay.instance.periods_between(first.start, last.end)
            yield Event("seal", periods, message, pipe.name)


def _reversals(replay: Replay) -> Iterator[Event]:
    for index, pipe in enumerate(replay.instance.pipes):
        for lot in Reversal.turns(replay, index):
            message = f"turns round to pump {route(pipe, lot.backward)}"
            yield Event("reversal", range(lot.period, lot.period + 1), message, pipe.name)
