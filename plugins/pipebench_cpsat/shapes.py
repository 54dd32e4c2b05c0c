"""What a model is built to: the ways that pipes may run, the order of their batches, and the times it checks."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, Self, TypeAlias

from pipebench import Instance, Schedule

MAX_CONSTRAINTS = 100_000  # some hundreds of megabytes for each of the solver's workers


class Route(NamedTuple):
    """A pipe, by its index, that runs from its origin (1) or towards it (-1)."""

    pipe: int
    direction: int


Order: TypeAlias = tuple[str, ...]
"""The products of a pipe's batches, after the one that continues its linefill."""

Orders: TypeAlias = tuple[tuple[Route, Order], ...]
"""A route and an order for each pipe."""


class Layout(NamedTuple):
    """The products that a pipe may carry, and how many batches are told apart ahead of its tail."""

    products: tuple[str, ...]
    batches: int


@dataclass(frozen=True)
class Shape:
    """The `times`, from 0 to the horizon, at which limits are checked, and a layout for each route."""

    times: tuple[int, ...]
    layouts: Mapping[Route, Layout]

    @classmethod
    def around(cls, instance: Instance, orders: Orders, spare: int = 0) -> Self:
        """Every time, only the products that these orders move, and room for `spare` more batches in each pipe."""
        layouts = {}
        for route, order in orders:
            moved = {*instance.pipes[route.pipe].linefill, *order}
            batches = max(0, len(order) + spare - 1) if len(moved) > 1 else 0
            layouts[route] = Layout(tuple(product for product in instance.products if product in moved), batches)
        return cls(tuple(range(instance.periods + 1)), layouts)

    def fits(self, instance: Instance) -> bool:
        """Whether the model is small enough to build and to stop promptly, by a rough count of its constraints."""
        size = len(instance.all_tanks)
        for route, (products, batches) in self.layouts.items():
            corners = 2 * batches + 1 + sum(1 for _ in groupby(instance.pipes[route.pipe].linefill))
            size += (2 * len(products) + 4) * (corners + 2)
        return size * (len(self.times) - 1) <= MAX_CONSTRAINTS


def routes_of(instance: Instance, schedule: Schedule | None) -> tuple[Route, ...]:
    """Each pipe the way that its first lot goes, where it has one and the choice is free; otherwise its heading."""
    rows = [[] for _ in instance.pipes] if schedule is None else schedule.to_array().tolist()
    return tuple(
        Route(index, -1 if pipe.direction_is_free and next(filter(None, row), 0) < 0 else pipe.heading)
        for index, (pipe, row) in enumerate(zip(instance.pipes, rows, strict=True))
    )


def every_route(instance: Instance) -> tuple[Route, ...]:
    return tuple(
        Route(index, direction)
        for index, pipe in enumerate(instance.pipes)
        for direction in ((1, -1) if pipe.direction_is_free else (pipe.heading,))
    )


def orders_of(instance: Instance, schedule: Schedule, routes: tuple[Route, ...]) -> Orders | None:
    """None unless each pipe keeps to one of these routes. An idle pipe takes the first that it has."""
    rows, orders = schedule.to_array().tolist(), dict[int, tuple[Route, Order]]()
    for route in routes:
        if all(lot * route.direction >= 0 for lot in rows[route.pipe]):
            inlet = instance.pipes[route.pipe].linefill[:: route.direction][0]
            products = [inlet, *(instance.products[abs(lot) - 1] for lot in rows[route.pipe] if lot)]
            orders.setdefault(route.pipe, (route, tuple(product for product, _ in groupby(products))[1:]))
    return tuple(orders.values()) if len(orders) == len(rows) else None
