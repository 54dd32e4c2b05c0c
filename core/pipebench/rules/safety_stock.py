"""A soft band inside a tank's hard limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, pairwise
from typing import NamedTuple

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Tank
from pipebench.model.record import Amount, AreaName, Mistake, ProductName, range_mistakes
from pipebench.model.stocks import mean_flows, stocks_of
from pipebench.rules.base import Charge, Check, ScoredRule, covering, tank_pipes
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real

_OF_AN_INTERFACE, _OF_PUMPING = Fraction(1, 200), 50
# Demand that falls short leaves a tank fuller than planned, and production leaves it emptier.
_FALLING_SHORT = Fraction(1, 4)


class SafetyBand(NamedTuple):
    """The levels between which a tank costs nothing, and the cost of a m³ outside for a day."""

    tank: Tank
    low: Fraction
    high: Fraction
    cost: Fraction


@dataclass(frozen=True)
class SafetyStock(ScoredRule):
    """A band inside a tank's limits. Each m³ outside it has a cost for each day, but is no fault.

    A row with days = 1 and nothing else suits most networks. The most specific row counts.

    Args:
        area: The area. Blank means all.
        product: The product. Blank means all.
        days: Days of demand to keep above the minimum, and of production to leave room for.
            A quarter as much is kept at the other limit, for a flow that falls short.
        minimum: Or the level in m³ to stay above.
        maximum: The level in m³ to stay below.
        cost: The cost of a m³ outside for a day. Blank means an interface for 200 m³.
    """

    key = "safety_stock"
    hard = False

    area: AreaName | None = None
    product: ProductName | None = None
    days: Amount | None = None
    minimum: Amount | None = None
    maximum: Amount | None = None
    cost: Amount | None = None

    @classmethod
    def bands(cls, instance: Instance) -> Iterator[SafetyBand]:
        """Each tank that has a band. One in days takes at most half the tank's range on a side."""
        rules, weights = instance.rules_of(cls), instance.weights
        dearest = max(_OF_AN_INTERFACE * weights.interface, _OF_PUMPING * weights.volume)
        usual = dearest or Fraction(1)
        for tank in instance.tanks if rules else ():
            rows = covering(rules, area=tank.area, product=tank.product)
            if not rows:
                continue
            row, half = rows[-1], (tank.maximum - tank.minimum) / 2
            flows = mean_flows(instance)[instance.tank_index(tank.area, tank.product)]
            cover, room = (min(half, 24 * flow * (row.days or 0)) for flow in flows)
            cover, room = max(cover, _FALLING_SHORT * room), max(room, _FALLING_SHORT * cover)
            low = min(tank.maximum, max(tank.minimum + cover, row.minimum or Fraction(0)))
            high = tank.maximum - room
            high = max(low, high if row.maximum is None else min(high, row.maximum))
            if (low, high) != (tank.minimum, tank.maximum):
                yield SafetyBand(tank, low, high, usual if row.cost is None else row.cost)

    def _mistakes(self) -> Iterator[Mistake]:
        if (self.days, self.minimum, self.maximum) == (None, None, None):
            yield Mistake((), "give days, a minimum or a maximum")
        yield from range_mistakes("minimum", self.minimum, "maximum", self.maximum)

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        hours = [end - start for start, end in pairwise(history.instance.boundaries)]
        for tank, low, high, cost in cls.bands(history.instance):
            corners = history.level_curve(tank.area, tank.product, corners_only=True)
            if all(low <= level <= high for _, level in corners):
                continue
            levels = zip(history.levels(tank.area, tank.product)[1:], hours, strict=True)
            misses = (max(low - at, at - high) * h for at, h in levels if not low <= at <= high)
            if amount := cost * sum(misses) / 24:
                yield Charge(cls.key, tank.label, amount)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        stocks = stocks_of(instance)
        for tank, low, high, cost in cls.bands(instance):
            index = instance.tank_index(tank.area, tank.product)
            pipes = tank_pipes(instance, tank.area, tank.product)
            lacking = [float(low - level * stocks.unit) for level in stocks.idle[index].tolist()]
            head = float(cost * instance.period_hours / 24), float(high - low), len(pipes)
            yield Check([*head, *chain(*pipes), *lacking], tanks=[index])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        price, width, lacking = numbers[0], numbers[1], 3 + 3 * int(numbers[2])
        brought = outside = zero = real(counter(trace, 0))
        for period in range(trace.pumped.shape[1]):
            for at in range(3, lacking, 3):
                pipe, drawn, gained = int(numbers[at]), int(numbers[at + 1]), counter(trace, 0)
                gained += load(trace.delivered, (pipe, period)) == -drawn
                gained -= load(trace.pumped, (pipe, period)) == drawn
                brought += real(gained) * numbers[at + 2]
            above = brought - numbers[lacking + period]
            outside += max(max(zero - above, above - width), zero)
        return outside * price
