"""What pumping costs more at some times of day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from pipebench.model.history import History
from pipebench.model.instance import Instance
from pipebench.model.memo import per_problem
from pipebench.model.network import Pipe
from pipebench.model.numbers import readable
from pipebench.model.record import Amount, Mistake, PipeName, ProductName, TimeOfDay
from pipebench.rules.base import Charge, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real


@dataclass(frozen=True)
class PumpingTariff(ScoredRule):
    """What each m³ costs more when it is pumped between two times of day, such as a peak tariff from 18:00 to 21:00.

    A window may run through midnight. A lot pays for the share of its period that lies within the window. At each
    moment, the most specific row counts.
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
        known = _prices_by_rows(instance)
        rows = tuple(covering(instance.rules_of(cls), pipe=pipe.name, product=product))
        if rows not in known:
            known[rows] = _prices(rows, instance)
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
        for pipe, lots in zip(instance.pipes, history.transfers, strict=True):
            prices = {
                product: cls.per_volume(instance, pipe, product)
                for product in {lot.product for lot in lots}
            }
            if amount := pipe.lot * sum(prices[lot.product][lot.period] for lot in lots):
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


@per_problem
def _prices_by_rows(_: Instance) -> dict[tuple[PumpingTariff, ...], tuple[Fraction, ...]]:
    """Most pipes and products share their rows, so each set of rows is worked out once."""
    return {}


def _prices(rows: Sequence[PumpingTariff], instance: Instance) -> tuple[Fraction, ...]:
    """The mean cost over each period."""
    edges = sorted(
        {
            Fraction(0),
            Fraction(24),
            *(time for row in rows for time in (row.from_time, row.to_time)),
        }
    )
    bands = [
        (a, b, next((row.cost for row in rows[::-1] if row.covers(a)), Fraction(0)))
        for a, b in pairwise(edges)
    ]

    def since_midnight(hours: Fraction) -> Fraction:
        days, time = divmod(hours, 24)
        return sum(
            (cost * (days * (b - a) + min(max(time, a), b) - a) for a, b, cost in bands), Fraction()
        )

    start = instance.start
    first = (
        start.hour + Fraction(start.minute * 60 + start.second, 3600)
        if start
        else instance.hours_into_day
    )
    totals = [
        since_midnight(first + period * instance.period_hours)
        for period in range(instance.periods + 1)
    ]
    return tuple((after - before) / instance.period_hours for before, after in pairwise(totals))
