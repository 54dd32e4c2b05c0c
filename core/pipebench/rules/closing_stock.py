"""Where a tank should end."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.record import Amount, AreaName, ProductName
from pipebench.model.stocks import stocks_of
from pipebench.model.tables import tables_of
from pipebench.rules.base import Charge, Check, ScoredRule
from pipebench.rules.lanes import Lanes, Numbers, Trace, load


@dataclass(frozen=True)
class ClosingStock(ScoredRule):
    """A target for a tank's last level. Each m³ above or below it costs `weight`.

    Args:
        area: Where the tank is.
        product: What it holds.
        target: The level to end at, in m³.
        weight: The cost of a m³ above or below the target. Blank means 1.
    """

    key = "closing_stock"
    hard = False

    area: AreaName
    product: ProductName
    target: Amount
    weight: Amount = Fraction(1)

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        for rule in history.instance.rules_of(cls):
            distance = abs(history.levels(rule.area, rule.product)[-1] - rule.target)
            yield Charge(cls.key, f"{rule.product} at {rule.area}", rule.weight * distance)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        stocks, unit = stocks_of(instance), tables_of(instance).unit
        for rule in instance.rules_of(cls):
            tank = instance.tank_index(rule.area, rule.product)
            to_bring = rule.target - int(stocks.idle[tank, -1]) * stocks.unit
            yield Check([tank, float(to_bring / unit), float(rule.weight * unit)], tanks=[tank])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        tank, to_bring, price = int(numbers[0]), numbers[1], numbers[2]
        return abs(load(trace.closing, tank) - to_bring) * price
