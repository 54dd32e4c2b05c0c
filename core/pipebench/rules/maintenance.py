"""Pipes and tanks that are out of use for a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, difference, intersection, union
from pipebench.model.local_time import Weekday
from pipebench.model.record import AreaName, Mistake, Moment, PipeName, ProductName, TimeOfDay
from pipebench.rules.base import Breach, Check, ScoredRule, tank_pipes, window
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load
from pipebench.rules.pass_through import PassThrough

_Subject = tuple[str | None, str | None, str | None]


@dataclass(frozen=True)
class Maintenance(ScoredRule):
    """A window in which a pipe, a blender or a tank is out of use.

    Each period in which a pipe uses one is a breach. With lots, the window closes every period
    that it overlaps.

    Args:
        from_hour: When the window begins.
        to_hour: When it ends.
        pipe: The pipe or blender that is out of use.
        area: Or else the area of the tank that is.
        product: The product of that tank.
        weekdays: To repeat it within the window: the days of the week, such as Tue.
        from_time: To repeat it: the time of day at which it begins. Blank means 00:00.
        to_time: The time of day at which it then ends. Blank means 24:00.
    """

    key = "maintenance"
    hard = True
    _may_name_a_blender = True

    from_hour: Moment
    to_hour: Moment
    pipe: PipeName | None = None
    area: AreaName | None = None
    product: ProductName | None = None
    weekdays: tuple[Weekday, ...] = ()
    from_time: TimeOfDay = Fraction(0)
    to_time: TimeOfDay = Fraction(24)

    @property
    def _weekly(self) -> bool:
        return bool(self.weekdays)

    @property
    def repeats(self) -> bool:
        """Whether it holds only on some days, or at some times of day."""
        return bool(self.weekdays) or self.from_time != 0 or self.to_time != 24

    def times(self, instance: Instance) -> list[Interval]:
        """Each stretch of time that it holds. Those of one that repeats are cut at the horizon."""
        whole = [Interval(self.from_hour, self.to_hour)]
        if not self.repeats:
            return whole
        daily = instance.local_time.windows(
            instance.hours, self.weekdays, self.from_time, self.to_time
        )
        return intersection(whole, union(daily))

    def periods(self, instance: Instance) -> Sequence[int]:
        """The periods that it overlaps, in order; a `range` unless it repeats."""
        each = [instance.periods_between(*time) for time in self.times(instance)]
        return sorted(set().union(*each)) if self.repeats else each[0]

    def after(self, hours: Fraction) -> Self | None:
        if self.to_hour <= hours:
            return None
        return replace(
            self, from_hour=max(Fraction(0), self.from_hour - hours), to_hour=self.to_hour - hours
        )

    def _mistakes(self) -> Iterator[Mistake]:
        if self.to_hour <= self.from_hour:
            yield Mistake(("to_hour",), "the window must end after it begins")
        if self.from_time - self.to_time in (0, 24):
            yield Mistake(("to_time",), "the window is empty; a whole day is from 0 to 24")
        if (self.area is None) != (self.product is None) or (self.pipe is None) == (
            self.area is None
        ):
            yield Mistake((), "name either a pipe, or the area and product of a tank")

    @classmethod
    def windows(cls, instance: Instance) -> dict[_Subject, list[Interval]]:
        """When each is out of use, by its `pipe`, `area` and `product`."""
        closed = defaultdict[_Subject, list[Interval]](list)
        for rule in instance.rules_of(cls):
            subject = rule.pipe, rule.area, rule.product
            closed[subject] += [window(instance, *time) for time in rule.times(instance)]
        return {subject: union(each) for subject, each in closed.items()}

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for (pipe, area, product), closed in cls.windows(instance).items():
            name = str(pipe)
            if area and product:
                uses = _uses_of_tank(history, area, product)
                message = f"the {product} tank at {area} is out of use"
            elif name in (blender.name for blender in instance.blenders):
                uses, message = {name: union(history.orders.of(name))}, "the blender is out of use"
            else:
                pumpings = history.pumpings[instance.pipe_index(name)]
                uses, message = {name: union(pumpings)}, "the pipe is out of use"
            for user, times in uses.items():
                faults = ((start, end, message) for start, end in intersection(times, closed))
                yield from cls.breaches(instance, faults, user)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for (name, area, product), closed in cls.windows(instance).items():
            periods = {period for each in closed for period in instance.periods_between(*each)}
            if area and product:
                for index, drawn, _ in tank_pipes(instance, area, product):
                    using = periods - PassThrough.bypassing(instance, area, index)
                    yield Check([index, drawn, *sorted(using)], pipes=[index])
            elif any(name == pipe.name for pipe in instance.pipes):
                index = instance.pipe_index(str(name))
                yield Check([index, 0, *sorted(periods)], pipes=[index])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe = int(numbers[0])
        drawn = int(numbers[1])  # the signed lot that draws from the tank; 0 for the pipe itself
        breaches = counter(trace, 0)
        for at in range(2, len(numbers)):
            place = (pipe, int(numbers[at]))
            if drawn:
                breaches += (load(trace.pumped, place) == drawn) | (
                    load(trace.delivered, place) == -drawn
                )
            else:
                breaches += load(trace.pumped, place) != 0
        return breaches


def _uses_of_tank(history: History, area: str, product: str) -> dict[str, list[Interval]]:
    """When each pipe and blender uses a tank. By volume, a stream that only passes does not."""
    instance, uses = history.instance, {}
    moving = union(history.net_flows(area, product)) if instance.by_volume else None
    for index, (pipe, pumpings) in enumerate(zip(instance.pipes, history.pumpings, strict=True)):
        at_tank = [
            each
            for each in pumpings
            if (area, product) in ((each.source, each.product), (each.target, each.delivered))
        ]
        if moving is None:
            uses[pipe.name] = difference(at_tank, PassThrough.joined(instance, area, index))
        else:
            uses[pipe.name] = intersection(at_tank, moving)
    for blender in instance.blenders:
        if blender.area == area and product in blender.yields:
            uses[blender.name] = union(history.orders.of(blender.name))
    return uses
