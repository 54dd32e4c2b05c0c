"""What pumping costs, by pipe and product."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.record import Amount, PipeName, ProductName
from pipebench.rules.base import Charge, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real


@dataclass(frozen=True)
class PumpingCost(ScoredRule):
    """The cost of each m³ pumped, in place of the volume weight. The most specific row counts.

    Args:
        cost: The cost of a m³ pumped.
        pipe: The pipe. Blank means all.
        product: The product that goes in. Blank means all.
    """

    key = "pumping_cost"
    hard = False

    cost: Amount
    pipe: PipeName | None = None
    product: ProductName | None = None

    @classmethod
    def per_volume(cls, instance: Instance, pipe: Pipe, product: str) -> Fraction:
        """What a m³ of this product costs in this pipe."""
        rows = covering(instance.rules_of(cls), pipe=pipe.name, product=product)
        return rows[-1].cost if rows else instance.weights.volume

    @classmethod
    def _surcharge(cls, instance: Instance, pipe: Pipe, product: str) -> Fraction:
        return cls.per_volume(instance, pipe, product) - instance.weights.volume

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        for pipe, pumpings in zip(history.instance.pipes, history.pumpings, strict=True):
            price = cache(partial(cls._surcharge, history.instance, pipe))
            if amount := sum((each.volume * price(each.product) for each in pumpings), Fraction()):
                yield Charge(cls.key, pipe.name, amount)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for index, pipe in enumerate(instance.pipes):
            prices = [
                float(pipe.lot * cls._surcharge(instance, pipe, product))
                for product in instance.products
            ]
            if any(prices):
                yield Check(
                    [index, *(prices if len(set(prices)) > 1 else prices[:1])], pipes=[index]
                )

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe, alike = int(numbers[0]), len(numbers) == 2  # a lone price is that of every product
        total = real(counter(trace, 0))
        for product in range(1, len(numbers)):
            if numbers[product]:
                lots = counter(trace, 0)
                for period in range(trace.pumped.shape[1]):
                    lot = load(trace.pumped, (pipe, period))
                    lots += lot != 0 if alike else abs(lot) == product
                total += real(lots) * numbers[product]
        return total
