"""What pumping costs, by pipe and product."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from pipebench.model.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.record import Amount, PipeName, ProductName
from pipebench.rules.base import Charge, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real


@dataclass(frozen=True)
class PumpingCost(ScoredRule):
    """The cost of each m³ pumped, in place of the volume weight. The most specific row counts."""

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
        return pipe.lot * (cls.per_volume(instance, pipe, product) - instance.weights.volume)

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        for pipe, transfers in zip(history.instance.pipes, history.transfers, strict=True):
            pumped = Counter(lot.product for lot in transfers).items()
            if amount := sum(
                lots * cls._surcharge(history.instance, pipe, product) for product, lots in pumped
            ):
                yield Charge(cls.key, pipe.name, Fraction(amount))

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for index, pipe in enumerate(instance.pipes):
            prices = [
                float(cls._surcharge(instance, pipe, product)) for product in instance.products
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
