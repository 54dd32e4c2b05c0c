"""Blenders, which make one product from others."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from pipebench.model.numbers import nearly_equal, told_apart
from pipebench.model.record import (
    Amount,
    AreaName,
    Mistake,
    Name,
    Positive,
    ProductName,
    Record,
    range_mistakes,
)


@dataclass(frozen=True)
class Share(Record):
    """One component of a recipe.

    Args:
        product: The component.
        percent: Its share of the blend's volume.
    """

    product: ProductName
    percent: Positive


@dataclass(frozen=True)
class Blender(Record):
    """A blender, which makes a product from the tanks at its area. It is ordered like a pipe.

    Args:
        name: What it is called in orders.
        area: Where it is.
        product: What it makes.
        recipe: The components, which add up to 100 %.
        flow_rate: The most m³/h that it makes.
        minimum_rate: The fewest m³/h at which it runs.
    """

    name: Name
    area: AreaName
    product: ProductName
    recipe: tuple[Share, ...]
    flow_rate: Positive
    minimum_rate: Amount = Fraction(0)

    @property
    def yields(self) -> dict[str, Fraction]:
        """What each product's tank gains for a m³ of blend. A component's gain is negative."""
        whole = sum(share.percent for share in self.recipe)  # 100, but for a spreadsheet's noise
        used = {share.product: -share.percent / whole for share in self.recipe}
        return {self.product: Fraction(1), **used}

    def _mistakes(self) -> Iterator[Mistake]:
        total = sum((share.percent for share in self.recipe), Fraction())
        if not nearly_equal(total, 100):
            yield Mistake(("recipe",), f"adds up to {told_apart(total, 100)[0]} %, not 100 %")
        components = [share.product for share in self.recipe]
        if self.product in components:
            yield Mistake(("recipe",), f"{self.product} cannot be made from itself")
        for product in sorted({each for each in components if components.count(each) > 1}):
            yield Mistake(("recipe",), f"{product} is given twice")
        yield from range_mistakes("minimum_rate", self.minimum_rate, "flow_rate", self.flow_rate)
