"""The range of rates at which a pipe or a blender may run."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Literal

from pipebench.history.history import History
from pipebench.model.instance import Instance, dimensions_of
from pipebench.model.network import Pipe
from pipebench.model.record import Amount, Mistake, PipeName, ProductName, range_mistakes
from pipebench.rules.base import Breach, ScoredRule, covering, outside_range


@dataclass(frozen=True)
class FlowLimit(ScoredRule):
    """A pipe's range of m³/h in one direction, or while one product enters, in place of its own.

    The most specific row counts. Each period in which the rate is outside its range is a breach.

    Args:
        pipe: The pipe.
        direction: The direction. Blank means both.
        product: The product that goes in. Blank means all.
        minimum: The fewest m³/h. Blank means the pipe's own, or this maximum if that is lower.
        maximum: The most m³/h. Blank means the pipe's flow_rate.
    """

    key = "flow_limit"
    hard = True
    always_on = True
    _models = ("volumes",)

    pipe: PipeName
    direction: Literal["forward", "backward"] | None = None
    product: ProductName | None = None
    minimum: Amount | None = None
    maximum: Amount | None = None

    @classmethod
    def rates(
        cls, instance: Instance, pipe: Pipe, backward: bool, product: str
    ) -> tuple[Fraction, Fraction]:
        """The fewest and the most m³/h at which a pipe may pump this product, this way."""
        own = dimensions_of(instance, pipe)
        direction = "backward" if backward else "forward"
        rows = covering(
            instance.rules_of(cls), pipe=pipe.name, direction=direction, product=product
        )
        row = rows[-1] if rows else cls(pipe.name)
        most = own.flow_rate if row.maximum is None else row.maximum
        return min(own.least_rate, most) if row.minimum is None else row.minimum, most

    def _mistakes(self) -> Iterator[Mistake]:
        return range_mistakes("minimum", self.minimum, "maximum", self.maximum)

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for pipe, pumpings in zip(instance.pipes, history.pumpings, strict=True):
            rates = cache(partial(cls.rates, instance, pipe))
            faults = [
                (each.start, each.end, f"it pumps {each.product} at {miss}")
                for each in pumpings
                if (miss := outside_range(each.rate, *rates(each.backward, each.product), "m³/h"))
            ]
            yield from cls.breaches(instance, faults, pipe.name)
        for blender in instance.blenders:
            limits = blender.minimum_rate, blender.flow_rate
            faults = [
                (order.start, order.end, f"it blends at {miss}")
                for order in history.orders.of(blender.name)
                if (miss := outside_range(order.rate, *limits, "m³/h"))
            ]
            yield from cls.breaches(instance, faults, blender.name)
