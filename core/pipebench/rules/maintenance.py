"""Pipes and tanks that are out of use for a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pipebench.model.history import History
from pipebench.model.instance import Instance
from pipebench.model.record import AreaName, Mistake, Moment, PipeName, ProductName
from pipebench.rules.base import Breach, Check, ScoredRule, overlapping
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load
from pipebench.rules.pass_through import PassThrough

_Subject = tuple[str | None, str | None, str | None]


@dataclass(frozen=True)
class Maintenance(ScoredRule):
    """A window, in hours from the start, in which a pipe or else a tank is out of use.

    A lot in a period that overlaps a window is one breach for each pipe or tank that it should not have used.
    """

    key = "maintenance"
    hard = True

    from_hour: Moment
    to_hour: Moment
    pipe: PipeName | None = None
    area: AreaName | None = None
    product: ProductName | None = None

    def periods(self, instance: Instance) -> range:
        """The periods that overlap the window."""
        return overlapping(instance, self.from_hour, self.to_hour)

    def after(self, hours: Fraction) -> Self | None:
        if self.to_hour <= hours:
            return None
        return replace(
            self, from_hour=max(Fraction(0), self.from_hour - hours), to_hour=self.to_hour - hours
        )

    def _mistakes(self) -> Iterator[Mistake]:
        if self.to_hour <= self.from_hour:
            yield Mistake(("to_hour",), "the window must end after it begins")
        if (self.area is None) != (self.product is None) or (self.pipe is None) == (
            self.area is None
        ):
            yield Mistake((), "name either a pipe, or the area and product of a tank")

    @classmethod
    def _closed_periods(cls, instance: Instance) -> dict[_Subject, set[int]]:
        closed: dict[_Subject, set[int]] = defaultdict(set)
        for rule in instance.rules_of(cls):
            closed[rule.pipe, rule.area, rule.product].update(rule.periods(instance))
        return closed

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        closed = cls._closed_periods(history.instance)
        for index, (pipe, transfers) in enumerate(
            zip(history.instance.pipes, history.transfers, strict=True)
        ):
            ends = pipe.origin, pipe.destination
            bypassing = {
                area: PassThrough.bypassing(history.instance, area, index) for area in ends
            }
            for lot in transfers:
                if lot.period in closed.get((pipe.name, None, None), ()):
                    yield Breach(cls.key, lot.period, "the pipe is out of use", pipe.name)
                for area, product in ((lot.source, lot.product), (lot.target, lot.delivered)):
                    if (
                        lot.period in closed.get((None, area, product), ())
                        and lot.period not in bypassing[area]
                    ):
                        yield Breach(
                            cls.key,
                            lot.period,
                            f"the {product} tank at {area} is out of use",
                            pipe.name,
                        )

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for (name, area, product), periods in cls._closed_periods(instance).items():
            for index, pipe in enumerate(instance.pipes):
                if pipe.name == name:
                    yield Check([index, 0, *sorted(periods)], pipes=[index])
                elif area and product and area in (pipe.origin, pipe.destination):
                    drawn = instance.product_number(product) * (1 if area == pipe.origin else -1)
                    using = periods - PassThrough.bypassing(instance, area, index)
                    yield Check([index, drawn, *sorted(using)], pipes=[index])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe, drawn = (
            int(numbers[0]),
            int(numbers[1]),
        )  # the signed lot that draws from the tank; 0 for the pipe itself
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
