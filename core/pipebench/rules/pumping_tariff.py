"""What pumping costs more at some times of day."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import accumulate, pairwise

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.intervals import overlay, union
from pipebench.model.local_time import Weekday
from pipebench.model.memo import per_problem
from pipebench.model.network import Pipe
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
        weekdays: The days of the week on which the window opens. Blank means all.
    """

    key = "pumping_tariff"
    hard = False

    from_time: TimeOfDay
    to_time: TimeOfDay
    cost: Amount
    pipe: PipeName | None = None
    product: ProductName | None = None
    weekdays: tuple[Weekday, ...] = ()

    @property
    def _weekly(self) -> bool:
        return bool(self.weekdays)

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
        by_weekdays = sorted(instance.rules_of(cls), key=lambda row: row._weekly)
        rows = tuple(covering(by_weekdays, pipe=pipe.name, product=product))
        if rows not in known:
            known[rows] = _Prices(rows, instance)
        return known[rows]

    def _mistakes(self) -> Iterator[Mistake]:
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
        clock, changes = instance.local_time, {Fraction(0): Fraction(0)}
        layers = [
            union(clock.windows(instance.hours, r.weekdays, r.from_time, r.to_time)) for r in rows
        ]
        for start, end, is_open in overlay(*layers):
            changes[start] = [row.cost for row, at in zip(rows, is_open, strict=True) if at][-1]
            changes[end] = Fraction(0)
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
