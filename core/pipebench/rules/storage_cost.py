"""What holding stock costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Tank
from pipebench.model.record import Amount, AreaName, ProductName
from pipebench.model.stocks import stocks_of
from pipebench.model.tables import tables_of
from pipebench.rules.base import Charge, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, load


@dataclass(frozen=True)
class StorageCost(ScoredRule):
    """The cost of a m³ held for a day, charged on the level at each period's end.

    The most specific row counts.

    Args:
        cost: The cost of a m³ held for a day.
        area: The area. Blank means all.
        product: The product. Blank means all.
    """

    key = "storage_cost"
    hard = False

    cost: Amount
    area: AreaName | None = None
    product: ProductName | None = None

    @classmethod
    def per_period(cls, instance: Instance) -> Iterator[tuple[Tank, Fraction]]:
        """Each tank that is charged, with what a m³ costs there for one period."""
        rules = instance.rules_of(cls)
        for tank in instance.tanks:
            if (rows := covering(rules, area=tank.area, product=tank.product)) and rows[-1].cost:
                yield tank, rows[-1].cost * instance.period_hours / 24

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        short_by = history.instance.hours_into_period / history.instance.period_hours
        for tank, price in cls.per_period(history.instance):
            levels = history.levels(tank.area, tank.product)[1:]
            yield Charge(cls.key, tank.label, price * (sum(levels) - short_by * levels[0]))

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        stocks, unit = stocks_of(instance), tables_of(instance).unit
        for tank, price in cls.per_period(instance):
            index = instance.tank_index(tank.area, tank.product)
            when_idle = price * int(stocks.idle[index].sum()) * stocks.unit
            yield Check([index, float(price * unit), float(when_idle)], tanks=[index])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        tank, price, when_idle = int(numbers[0]), numbers[1], numbers[2]
        return load(trace.held, tank) * price + when_idle
