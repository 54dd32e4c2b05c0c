"""What each pipe does over the horizon: the facts behind every Gantt chart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, difference
from pipebench.model.network import Pipe
from pipebench.model.schedule import Schedule
from pipebench.rules import Maintenance
from pipebench.simulation.replay import Replay

Direction = Literal["forward", "reversed", "both"]

DIRECTION_NOTES = {"forward": "", "reversed": " (reversed)", "both": " (both ways)"}


@dataclass(frozen=True)
class Stretch:
    """Hours in which a pipe pumps one batch one way at one rate, or stands without a `product`."""

    start: Fraction
    end: Fraction
    product: str | None = None
    backward: bool = False
    rate: Fraction = Fraction(0)
    fed_by: str | None = None
    batch: str | None = None

    @property
    def volume(self) -> Fraction:
        return self.rate * (self.end - self.start)


@dataclass(frozen=True)
class PipeUse:
    """What one pipe does. Its `stretches` cover the horizon; `interfaces` and `stops` are hours.

    `idle_volume` is what it could still pump while it stands, outside its maintenance.
    """

    number: int
    pipe: Pipe
    stretches: list[Stretch]
    direction: Direction
    volume: Fraction
    interfaces: list[Fraction]
    stops: list[Fraction]
    idle_share: Fraction
    idle_volume: Fraction

    @property
    def label(self) -> str:
        return numbered(self.number, self.pipe.name)

    @property
    def ends(self) -> str:
        """The pipe's two areas, in the order that it runs."""
        arrow = "↔" if self.direction == "both" else "→"
        return route(self.pipe, self.direction == "reversed", arrow)

    @property
    def route(self) -> str:
        return self.ends + DIRECTION_NOTES[self.direction]

    def by_period(self, instance: Instance) -> list[int]:
        """The product number in each period, negative if backward; of several, the middle one."""
        row, middles = [0] * instance.periods, dict[int, int]()
        for each in self.stretches:
            if each.product:
                number = instance.product_number(each.product) * (-1 if each.backward else 1)
                touched = instance.periods_between(each.start, each.end)
                row[touched.start : touched.stop] = [number] * len(touched)
                first, last = (_middles_before(instance, time) for time in (each.start, each.end))
                middles |= dict.fromkeys(range(first, last), number)
        return [middles.get(period, number) for period, number in enumerate(row)]


def numbered(number: int, name: str) -> str:
    """Such as `3 OBES`, unless the name already ends in its number."""
    return name if name.split()[-1] == str(number) else f"{number} {name}"


def pipe_label(instance: Instance, name: str) -> str:
    """A pipe's name with its number, or a blender's name."""
    is_blender = any(blender.name == name for blender in instance.blenders)
    return name if is_blender else numbered(instance.pipe_index(name) + 1, name)


def route(pipe: Pipe, backward: bool, arrow: str = "→") -> str:
    source, target = (
        (pipe.destination, pipe.origin) if backward else (pipe.origin, pipe.destination)
    )
    return f"{source} {arrow} {target}"


def pipe_uses(replay: Replay) -> list[PipeUse]:
    closed = Maintenance.windows(replay.instance)
    return [
        _use(replay, index, closed.get((pipe.name, None, None), []))
        for index, pipe in enumerate(replay.instance.pipes)
    ]


def _use(replay: Replay, index: int, closed: list[Interval]) -> PipeUse:
    instance, stretches = replay.instance, list(_stretches(replay, index))
    pipe, idle = instance.pipes[index], [each for each in stretches if each.product is None]
    free_hours = sum(end - start for start, end in difference(idle, closed))
    return PipeUse(
        number=index + 1,
        pipe=pipe,
        stretches=stretches,
        direction=_direction(replay, index),
        volume=sum((each.volume for each in stretches), Fraction()),
        interfaces=[each.start for each in replay.pumpings[index] if each.interface],
        stops=[each.start for each in idle if each.start],
        idle_share=sum(each.end - each.start for each in idle) / instance.hours,
        idle_volume=free_hours * pipe.lot / instance.period_hours,
    )


def _stretches(replay: Replay, pipe: int) -> Iterator[Stretch]:
    now, last = Fraction(0), None
    for each in replay.pumpings[pipe]:
        doing = each.product, each.backward, each.rate, each.fed_by, each.batch
        stretch = Stretch(each.start, each.end, *doing)
        if last and replace(last, start=last.end, end=each.end) == stretch:
            stretch = replace(last, end=each.end)
        else:
            yield from [last] if last else []
            yield from [Stretch(now, each.start)] if now < each.start else []
        now, last = each.end, stretch
    yield from [last] if last else []
    if now < replay.instance.hours:
        yield Stretch(now, replay.instance.hours)


def _direction(replay: Replay, pipe: int) -> Direction:
    """The way that a pipe pumps; for one that never does, the way that it is set."""
    turned = replay.instance.pipes[pipe].heading < 0
    if isinstance(replay.schedule, Schedule):
        turned |= pipe + 1 in replay.schedule.reversed_pipes
    backward = {each.backward for each in replay.pumpings[pipe]} or {turned}
    return "both" if len(backward) > 1 else "reversed" if True in backward else "forward"


def _middles_before(instance: Instance, hours: Fraction) -> int:
    periods = (hours + instance.hours_into_period) / instance.period_hours
    return math.ceil(periods - Fraction(1, 2))
