"""What the rules on pairs of products that meet in a pipe have in common."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from pipebench.model.instance import Instance
from pipebench.model.record import Mistake, ProductName
from pipebench.rules.base import Check, ScoredRule
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real


@dataclass(frozen=True)
class ContactRule(ScoredRule):
    """A rule about two products, whichever of them is pumped against the other."""

    product: ProductName
    other: ProductName

    @property
    def pair(self) -> frozenset[str]:
        return frozenset((self.product, self.other))

    def _mistakes(self) -> Iterator[Mistake]:
        if self.product == self.other:
            yield Mistake(("other",), "name two different products")

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe = int(numbers[0])
        total = real(counter(trace, 0))
        for at in range(1, len(numbers), 3):
            one, other = int(numbers[at]), int(numbers[at + 1])
            contacts = counter(trace, 0)
            for period in range(trace.pumped.shape[1]):
                product, ahead = (
                    abs(load(trace.pumped, (pipe, period))),
                    load(trace.ahead, (pipe, period)),
                )
                contacts += (min(product, ahead) == one) & (max(product, ahead) == other)
            total += real(contacts) * numbers[at + 2]
        return total


def contact_checks(
    instance: Instance, prices: Mapping[frozenset[str], Fraction]
) -> Iterator[Check]:
    """For each pipe, a check that adds up the price of each contact."""
    rows = [
        (*sorted(map(instance.product_number, pair)), float(price))
        for pair, price in prices.items()
        if price
    ]
    if rows:
        for pipe in range(len(instance.pipes)):
            yield Check([pipe, *(number for row in rows for number in row)], pipes=[pipe])
