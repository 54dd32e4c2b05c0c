"""What a model is built to: the ways that pipes may run, the order of their batches, and the times it checks."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeAlias

from pipebench import Instance, Schedule

MAX_CONSTRAINTS = 150_000


class Route(NamedTuple):
    """A pipe, by its index, that runs from its origin (1) or towards it (-1)."""

    pipe: int
    direction: int


Order: TypeAlias = tuple[str, ...]
"""The products of a pipe's batches, after the one that continues its linefill."""

Orders: TypeAlias = tuple[tuple[Route, Order], ...]
"""A route and an order for each pipe."""


@dataclass(frozen=True)
class Shape:
    """The `times`, from 0 to the horizon, at which limits are checked; and for each route, its order or else how
    many of its batches are told apart.
    """

    times: tuple[int, ...]
    batches: Mapping[Route, int | Order]

    def fits(self, instance: Instance) -> bool:
        """Whether the model is small enough to build and to stop promptly, by a rough count of its constraints."""
        size = 0
        for route, batches in self.batches.items():
            linefill = instance.pipes[route.pipe].linefill
            if isinstance(batches, int):
                products, corners = len(instance.products), 2 * batches
            else:
                products, corners = len({*linefill, *batches}), 2 * len(batches)
            corners += 1 + sum(1 for _ in groupby(linefill))
            size += (2 * products + 4) * (corners + 2)
        return (size + len(instance.all_tanks)) * (len(self.times) - 1) <= MAX_CONSTRAINTS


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


def orders_of(instance: Instance, schedule: Schedule) -> Orders | None:
    """None if a pipe turns round."""
    orders = []
    for route, row in zip(routes_of(instance, schedule), schedule.to_array().tolist(), strict=True):
        if any(lot * route.direction < 0 for lot in row):
            return None
        inlet = instance.pipes[route.pipe].linefill[:: route.direction][0]
        products = [inlet, *(instance.products[abs(lot) - 1] for lot in row if lot)]
        orders.append((route, tuple(product for product, _ in groupby(products))[1:]))
    return tuple(orders)
