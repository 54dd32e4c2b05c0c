"""Ways to move product other than by pipe."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from pipebench.model.record import Amount, AreaName, Mistake, Name, ProductName, Record


@dataclass(frozen=True)
class Link(Record):
    """A route by ship, rail or road from one area's tanks to another's. Only a flow plan uses it.

    Args:
        name: What the link is called.
        mode: `ship`, `rail` or `road`.
        origin: The area at which it loads.
        destination: The area at which it unloads.
        capacity_per_day: The most m³ that it loads in a day, of all products together.
        cost: The cost of a m³ carried, in the unit of the pipes' costs.
        transit_days: The days between loading and unloading. Blank means 0.
        product: The only product that it carries. Blank means any with a tank at both ends.
    """

    name: Name
    mode: Literal["ship", "rail", "road"]
    origin: AreaName
    destination: AreaName
    capacity_per_day: Amount
    cost: Amount
    transit_days: Amount = Fraction(0)
    product: ProductName | None = None

    def _mistakes(self) -> Iterator[Mistake]:
        if self.origin == self.destination:
            yield Mistake(("destination",), f"the link starts and ends at {self.origin!r}")
