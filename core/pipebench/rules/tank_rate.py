"""How fast a tank can take in, and give out."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.record import Amount, AreaName, Mistake, ProductName, range_mistakes
from pipebench.rules.base import Breach, Fault, ScoredRule, covering, outside_range


@dataclass(frozen=True)
class TankRate(ScoredRule):
    """The range of the net m³/h between the pipes and a tank, whenever that is not 0.

    The most specific row counts. A depot without pumps is `out` with a maximum of 0.

    Args:
        area: The area.
        way: `in` is from the pipes into the tank, and `out` the reverse.
        maximum: The most m³/h.
        product: The tank's product. Blank means all.
        minimum: The fewest m³/h, unless nothing flows. Blank means 0.
    """

    key = "tank_rate"
    hard = True
    _models = ("volumes",)

    area: AreaName
    way: Literal["in", "out"]
    maximum: Amount
    product: ProductName | None = None
    minimum: Amount = Fraction(0)

    @classmethod
    def rates(
        cls, instance: Instance, area: str, product: str, way: str
    ) -> tuple[Fraction, Fraction] | None:
        """The fewest and the most m³/h `"in"` to a tank, or `"out"` of it; None for any."""
        rows = covering(instance.rules_of(cls), area=area, product=product, way=way)
        return (rows[-1].minimum, rows[-1].maximum) if rows else None

    def _mistakes(self) -> Iterator[Mistake]:
        return range_mistakes("minimum", self.minimum, "maximum", self.maximum)

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for area in dict.fromkeys(rule.area for rule in instance.rules_of(cls)):
            for product in instance.products:
                yield from cls.breaches(instance, cls._faults(history, area, product), area=area)

    @classmethod
    def _faults(cls, history: History, area: str, product: str) -> Iterator[Fault]:
        ranges = {way: cls.rates(history.instance, area, product, way) for way in ("in", "out")}
        for start, end, rate in history.net_flows(area, product):
            limits, verb = (ranges["in"], "takes in") if rate > 0 else (ranges["out"], "gives out")
            if limits and (miss := outside_range(abs(rate), *limits, "m³/h")):
                yield start, end, f"the {product} tank {verb} {miss}"
