"""The size of an instance that is to be generated."""

from dataclasses import dataclass
from fractions import Fraction

from pipebench.errors import InputError, unknown
from pipebench.model.blender import Blender
from pipebench.model.instance import Instance, Weights
from pipebench.model.limits import size_excesses
from pipebench.model.network import Pipe

LAYOUTS = ("line", "fork", "network")


@dataclass(frozen=True)
class Shape:
    """An instance's areas, products and horizon, and how many pipes join them in what layout."""

    areas: tuple[str, ...]
    products: tuple[str, ...]
    pipes: int
    periods: int
    period_hours: Fraction
    layout: str = "network"

    def of_lots(self, pipes: tuple[Pipe, ...]) -> Instance:
        """An instance of lots with these pipes, and no tanks."""
        horizon = self.periods, self.period_hours
        return Instance("network", self.areas, self.products, pipes, (), *horizon)

    def by_volume(self, pipes: tuple[Pipe, ...], blenders: tuple[Blender, ...]) -> Instance:
        """An instance by volume with these pipes and blenders, and no tanks."""
        parts = self.areas, self.products, pipes, (), self.periods, self.period_hours
        weights = Weights(interface=Fraction(30_000))
        return Instance("network", *parts, weights, model="volumes", blenders=blenders)


def numbered_shape(
    areas: int | None, products: int, pipes: int, periods: int, period_hours: Fraction, layout: str
) -> Shape:
    """A shape with numbered areas and products. Raises `InputError` if none has these sizes."""
    if layout not in LAYOUTS:
        raise InputError(unknown("layout", layout, LAYOUTS))
    if areas is None:
        areas = 2 + pipes // 3 if layout == "network" else pipes + 1
    if excesses := size_excesses(areas=areas, pipes=pipes, products=products, periods=periods):
        raise InputError("; ".join(message for _, message in excesses))
    if min(pipes, products, periods) < 1:
        raise InputError("pipes, products and periods must each be at least 1")
    if layout != "network" and areas != pipes + 1:
        raise InputError(f"a {layout} of {pipes} pipes has {pipes + 1} areas, not {areas}")
    if layout == "fork" and pipes < 3:
        raise InputError(f"a fork has at least 3 pipes, not {pipes}")
    if not 2 <= areas <= pipes + 1:
        raise InputError(f"{pipes} pipes can join from 2 to {pipes + 1} areas, not {areas}")
    area_names = tuple(f"area {number}" for number in range(1, areas + 1))
    product_names = tuple(f"product {number}" for number in range(1, products + 1))
    return Shape(area_names, product_names, pipes, periods, period_hours, layout)
