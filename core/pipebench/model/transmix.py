"""What is lost to mixing where two products meet."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipebench.model.record import Amount, Mistake, ProductName, Record


@dataclass(frozen=True)
class Transmix(Record):
    """The mixed volume at each interface of two products, either way round. The last row counts.

    Args:
        product: One of the two.
        other: The other.
        volume: The m³ lost to mixing.
    """

    product: ProductName
    other: ProductName
    volume: Amount

    def _mistakes(self) -> Iterator[Mistake]:
        if self.product == self.other:
            yield Mistake(("other",), "name two different products")
