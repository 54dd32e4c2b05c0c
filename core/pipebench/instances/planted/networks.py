"""Networks by volume, drawn or borrowed, with their routes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from pipebench.errors import InputError, unknown
from pipebench.instances.planted.routes import Ends, Route, draw_slates, routes_of
from pipebench.model.blender import Blender, Share
from pipebench.model.instance import Instance, Weights, dimensions_of
from pipebench.model.limits import size_excesses
from pipebench.model.network import Batch, Dimensions, Pipe

_PIPES_TO_A_BLENDER = 8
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


def random_network(rng: Random, shape: Shape) -> tuple[Instance, list[Route]]:
    """A network without tanks or rules. Pipes are sized for the routes that they lie on."""
    areas, products, layout = shape.areas, shape.products, shape.layout
    joined = _ends(rng, layout, len(areas), shape.pipes)
    ends = [Ends(areas[origin], areas[destination]) for origin, destination in joined]
    routes = routes_of(rng, ends)
    draw_slates(rng, routes, products)
    sizes = {pipe: size for route in routes for pipe, size in _dimensions(rng, route).items()}
    lone = [route.head for route in routes if len(route.branches) == 1 and len(routes) > 1]
    reversible = rng.sample(lone, (len(lone) + 2) // 3)
    built = tuple(
        Pipe.from_dimensions(
            sizes[index],
            shape.period_hours,
            name=f"pipe {index + 1}",
            origin=origin,
            destination=destination,
            reversible=index in reversible,
        )
        for index, (origin, destination) in enumerate(ends)
    )
    blending = [route for route in routes if route.head not in reversible]
    blenders = _blenders(rng, blending, built, products) if layout == "network" else ()
    return shape.by_volume(built, tuple(blenders)), routes


def borrowed_network(rng: Random, lender: Instance, shape: Shape) -> tuple[Instance, list[Route]]:
    """An instance's pipes and blenders, without their past."""
    sizes = [_unnamed(pipe.dimensions or dimensions_of(lender, pipe)) for pipe in lender.pipes]
    pipes = tuple(
        Pipe.from_dimensions(
            size,
            shape.period_hours,
            name=pipe.name,
            origin=pipe.origin,
            destination=pipe.destination,
            reversible=pipe.reversible,
        )
        for pipe, size in zip(lender.pipes, sizes, strict=True)
    )

    def rates_overlap(*pair: int) -> bool:
        return max(sizes[at].least_rate for at in pair) <= min(sizes[at].flow_rate for at in pair)

    routes = routes_of(rng, [Ends(pipe.origin, pipe.destination) for pipe in pipes], rates_overlap)
    draw_slates(rng, routes, lender.products)
    for route in routes:
        origin = pipes[route.head].origin
        blends = [blender.product for blender in lender.blenders if blender.area == origin]
        at_inlet = sizes[route.head].contents[0].product
        route.slate = list(dict.fromkeys([*route.slate, *blends[:1], at_inlet]))
    return shape.by_volume(pipes, lender.blenders), routes


def _unnamed(size: Dimensions) -> Dimensions:
    return replace(size, contents=tuple(replace(batch, name=None) for batch in size.contents))


def _ends(rng: Random, layout: str, areas: int, pipes: int) -> list[tuple[int, int]]:
    """Each pipe's areas, by index. Product flows from the earlier area to the later."""
    if layout == "network":
        tree = [(rng.randrange(max(0, area - 3), area), area) for area in range(1, areas)]
        near = [(one, other) for other in range(areas) for one in range(max(0, other - 4), other)]
        return sorted(tree + rng.choices(near, k=pipes - len(tree)))
    ends = [(area - 1, area) for area in range(1, areas)]
    if layout == "fork":
        for first in rng.sample(range(3, areas), 1 + (pipes - 3) // 6):
            ends[first - 1] = rng.randint(1, first - 2), first
    return ends


def _dimensions(rng: Random, route: Route) -> dict[int, Dimensions]:
    """Pipes that hold 5 to 15 hours of their rate, filled as the route's cycle would leave them."""
    cycle, sizes = route.cycle, {}
    rates = {route.head: rng.randrange(500, 1301, 50)}
    at_inlet = {route.head: rng.randrange(len(cycle))}
    for pipe, fed in route.branches.items():
        rate, position = rates[pipe], at_inlet[pipe]
        volume = 10 * round(rate * rng.uniform(5, 15) / 10)
        contents = [Batch(cycle[position], Fraction(volume))]
        if len(cycle) > 1 and rng.random() < 0.4:
            newer = 10 * round(volume * rng.uniform(0.25, 0.75) / 10)
            contents = [
                Batch(cycle[position], Fraction(newer)),
                Batch(cycle[position - 1], Fraction(volume - newer)),
            ]
            position = (position - 1) % len(cycle)
        least = 10 * round(rate * (0.35 if pipe == route.head else 0.1) / 10)
        sizes[pipe] = Dimensions(Fraction(volume), Fraction(rate), tuple(contents), Fraction(least))
        for branch in fed:
            rates[branch] = rate if len(fed) == 1 else max(200, 50 * round(rate * 0.7 / 50))
            at_inlet[branch] = position
    return sizes


def _blenders(
    rng: Random, routes: Sequence[Route], pipes: Sequence[Pipe], products: Sequence[str]
) -> Iterator[Blender]:
    """Blenders at the heads of routes, each of which can keep up with its pipe."""
    if len(products) < 3:
        return
    by_area = {pipes[route.head].origin: route for route in reversed(routes)}
    count = min(len(by_area), max(1, len(pipes) // _PIPES_TO_A_BLENDER))
    for number, area in enumerate(rng.sample(list(by_area), count), 1):
        product = rng.choice(by_area[area].slate)
        base, cutter = rng.sample([each for each in products if each != product], 2)
        percent = rng.randrange(60, 86, 5)
        recipe = Share(base, Fraction(percent)), Share(cutter, Fraction(100 - percent))
        size = pipes[by_area[area].head].dimensions
        assert size is not None
        yield Blender(f"blender {number}", area, product, recipe, size.flow_rate, Fraction(100))
