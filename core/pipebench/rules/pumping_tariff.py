"""What pumping costs more at some times of day."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import accumulate, pairwise

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.memo import per_problem
from pipebench.model.network import Pipe
from pipebench.model.numbers import readable
from pipebench.model.record import Amount, Mistake, PipeName, ProductName, TimeOfDay
from pipebench.rules.base import Charge, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real


@dataclass(frozen=True)
class PumpingTariff(ScoredRule):
    """What each m³ costs more when it is pumped between two times of day, as under a peak tariff.

    A window may run through midnight. At each moment, the most specific row counts.

    Args:
        from_time: The time of day at which the tariff begins.
        to_time: The time of day at which it ends.
        cost: The further cost of a m³ pumped between those times.
        pipe: The pipe. Blank means all.
        product: The product that goes in. Blank means all.
    """

    key = "pumping_tariff"
    hard = False

    from_time: TimeOfDay
    to_time: TimeOfDay
    cost: Amount
    pipe: PipeName | None = None
    product: ProductName | None = None

    @classmethod
    def per_volume(cls, instance: Instance, pipe: Pipe, product: str) -> tuple[Fraction, ...]:
        """What a m³ of this product costs more in this pipe, in each period."""
        return cls._prices(instance, pipe, product).by_period

    @classmethod
    def bands(
        cls, instance: Instance, pipe: Pipe, product: str
    ) -> tuple[tuple[Fraction, Fraction], ...]:
        """Each hour from the start at which that cost changes, with the cost from then on."""
        return cls._prices(instance, pipe, product).bands

    @classmethod
    def _prices(cls, instance: Instance, pipe: Pipe, product: str) -> "_Prices":
        known = _prices_by_rows(instance)
        rows = tuple(covering(instance.rules_of(cls), pipe=pipe.name, product=product))
        if rows not in known:
            known[rows] = _Prices(rows, instance)
        return known[rows]

    def covers(self, time: Fraction) -> bool:
        if self.from_time < self.to_time:
            return self.from_time <= time < self.to_time
        return not self.to_time <= time < self.from_time

    def _mistakes(self) -> Iterator[Mistake]:
        for field, time in (("from_time", self.from_time), ("to_time", self.to_time)):
            if not 0 <= time <= 24:
                yield Mistake(
                    (field,), f"must be an hour of the day, from 0 to 24, not {readable(time)}"
                )
        if self.from_time - self.to_time in (0, 24):
            yield Mistake(("to_time",), "the window is empty; a whole day is from 0 to 24")

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        instance = history.instance
        for pipe, pumpings in zip(instance.pipes, history.pumpings, strict=True):
            prices = cache(partial(cls._prices, instance, pipe))
            costs = (
                each.rate * prices(each.product).over(each.start, each.end) for each in pumpings
            )
            if amount := sum(costs, Fraction()):
                yield Charge(cls.key, pipe.name, amount)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for index, pipe in enumerate(instance.pipes):
            by_product = [cls.per_volume(instance, pipe, product) for product in instance.products]
            alike = all(prices == by_product[0] for prices in by_product)
            for product, prices in [(0, by_product[0])] if alike else enumerate(by_product, 1):
                dear = [
                    number
                    for at, price in enumerate(prices)
                    if price
                    for number in (at, float(pipe.lot * price))
                ]
                if dear:
                    yield Check([index, product, *dear], pipes=[index])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe, product = int(numbers[0]), int(numbers[1])  # product 0 stands for any
        total = real(counter(trace, 0))
        for at in range(2, len(numbers), 2):
            lot = abs(load(trace.pumped, (pipe, int(numbers[at]))))
            total += real(lot == product if product else lot != 0) * numbers[at + 1]
        return total


class _Prices:
    """What one set of rows charges for a m³, over an instance's horizon."""

    def __init__(self, rows: Sequence[PumpingTariff], instance: Instance) -> None:
        times = sorted(
            {Fraction(0), *(t % 24 for row in rows for t in (row.from_time, row.to_time))}
        )
        costs = [
            next((row.cost for row in rows[::-1] if row.covers(t)), Fraction(0)) for t in times
        ]
        start, first = instance.start, instance.hours_into_day
        if start:
            first = start.hour + Fraction(start.minute * 60 + start.second, 3600)
        days = range(math.ceil((first + instance.hours) / 24)) if rows else [0]
        changes = {  # of those before the start, the last counts
            max(Fraction(0), 24 * day + time - first): cost
            for day in days
            for time, cost in zip(times, costs, strict=True)
        }
        self.bands, self._instance = tuple(changes.items()), instance
        spent = (cost * (end - start) for (start, cost), (end, _) in pairwise(self.bands))
        self._totals = [Fraction(0), *accumulate(spent)]

    @cached_property
    def by_period(self) -> tuple[Fraction, ...]:
        """The mean cost over each period."""
        periods = pairwise(self._instance.boundaries)
        return tuple(self.over(start, end) / (end - start) for start, end in periods)

    def over(self, start: Fraction, end: Fraction) -> Fraction:
        """What a steady m³/h costs between two times."""
        return self._until(end) - self._until(start)

    def _until(self, hours: Fraction) -> Fraction:
        band = bisect_right(self.bands, hours, key=lambda each: each[0]) - 1
        start, cost = self.bands[band]
        return self._totals[band] + cost * (hours - start)


@per_problem
def _prices_by_rows(_: Instance) -> dict[tuple[PumpingTariff, ...], _Prices]:
    """Most pipes and products share their rows, so each set of rows is worked out once."""
    return {}
