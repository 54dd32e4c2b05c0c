"""How fine a model is: its pipes' directions and batches, and the times that it checks.

A relaxation is refined just where its last solution differs from a true schedule.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple, Self, TypeAlias, cast

import numpy as np

from pipebench import Instance, Replay, Schedule
from pipebench.rules import Reversal

MAX_CONSTRAINTS = 100_000  # some hundreds of megabytes for each of the solver's workers
_CLAUSES_IN_ONE = 2  # a clause is lighter than a linear constraint

TURNS = 0


class Route(NamedTuple):
    """A pipe, by its index, that runs from its origin (1), towards it (-1), or `TURNS` round."""

    pipe: int
    direction: int


BatchOrder: TypeAlias = tuple[str, ...]
"""The products of a pipe's batches after the open one. A pipe that turns has none."""

BatchOrders: TypeAlias = tuple[tuple[Route, BatchOrder], ...]
"""A route and an order for each pipe."""


class Layout(NamedTuple):
    """The products that a pipe may carry, and how many batches are told apart ahead of its tail.

    A pipe that turns tells either none apart or, with any number above 0, all.
    """

    products: tuple[str, ...]
    batches: int


@dataclass(frozen=True)
class Resolution:
    """The `times` at which limits are checked, from 0 to the horizon, and each route's layout."""

    times: tuple[int, ...]
    layouts: Mapping[Route, Layout]

    @classmethod
    def around(cls, instance: Instance, orders: BatchOrders, spare: int = 0) -> Self:
        """The exact resolution for these orders, with `spare` more batches in each pipe."""
        layouts = {}
        for route, order in orders:
            if route.direction == TURNS:
                layouts[route] = Layout(instance.products, 1)
                continue
            moved = {*instance.pipes[route.pipe].linefill, *order}
            batches = max(0, len(order) + spare - 1) if len(moved) > 1 else 0
            layouts[route] = Layout(
                tuple(product for product in instance.products if product in moved), batches
            )
        return cls(tuple(range(instance.periods + 1)), layouts)

    def fits(self, instance: Instance, share: float = 1) -> bool:
        """Whether a rough count of the model's constraints is within this share of the limit."""
        checked = len(self.times) - 1
        size = len(instance.all_tanks) * checked
        for route, (products, batches) in self.layouts.items():
            linefill = instance.pipes[route.pipe].linefill
            if route.direction == TURNS:
                size += 6 * len(products) * checked
                if batches:
                    clauses = len(products) * (6 * len(linefill) + 8) * instance.periods
                    size += clauses // _CLAUSES_IN_ONE
            else:
                corners = 2 * batches + 1 + sum(1 for _ in groupby(linefill))
                size += (2 * len(products) + 4) * (corners + 2) * checked
        return size <= share * MAX_CONSTRAINTS


def schedule_of(played: Replay) -> Schedule:
    """A replay's schedule, which is one of lots, since cpsat models nothing else."""
    return cast(Schedule, played.schedule)


def every_route(instance: Instance) -> tuple[Route, ...]:
    """All the routes that are allowed. Of each pipe's, the one on its heading is first."""
    return tuple(
        Route(index, direction)
        for index, pipe in enumerate(instance.pipes)
        for direction, allowed in (
            (pipe.heading, True),
            (-pipe.heading, pipe.direction_is_free),
            (TURNS, Reversal.allowance(instance, pipe)[0]),
        )
        if allowed
    )


def routes_of(instance: Instance, schedule: Schedule | None) -> tuple[Route, ...]:
    """The route that each pipe takes in a schedule, if it may; otherwise its heading."""
    headings = [Route(index, pipe.heading) for index, pipe in enumerate(instance.pipes)]
    taken, allowed = _taken(instance, schedule) if schedule else headings, every_route(instance)
    return tuple(
        route if route in allowed else heading
        for route, heading in zip(taken, headings, strict=True)
    )


def orders_of(
    instance: Instance, schedule: Schedule, routes: tuple[Route, ...]
) -> BatchOrders | None:
    """A schedule's routes and orders of batches; None unless it keeps to these routes.

    An idle pipe takes the first route that runs one way.
    """
    orders = []
    for route, lots in zip(_taken(instance, schedule), schedule.lots, strict=True):
        if route not in routes and not any(lots):
            route = Route(route.pipe, -route.direction)
        if route not in routes:
            return None
        inlet = instance.pipes[route.pipe].linefill[:: route.direction or 1][0]
        products = [
            inlet,
            *(instance.products[abs(lot) - 1] for lot in lots if lot and route.direction != TURNS),
        ]
        orders.append((route, tuple(product for product, _ in groupby(products))[1:]))
    return tuple(orders)


def _taken(instance: Instance, schedule: Schedule) -> list[Route]:
    routes = []
    for index, (pipe, lots) in enumerate(
        zip(instance.pipes, schedule.to_array().tolist(), strict=True)
    ):
        ways = {lot // abs(lot) for lot in lots if lot}
        if not ways or not pipe.direction_is_free:
            ways.add(pipe.heading)
        routes.append(Route(index, ways.pop() if len(ways) == 1 else TURNS))
    return routes


def coarsest(instance: Instance, routes: tuple[Route, ...]) -> Resolution:
    """Limits are checked at the horizon alone, and all that a pipe pumps is its tail."""
    return Resolution((0, instance.periods), dict.fromkeys(routes, Layout(instance.products, 0)))


def with_tails_told_apart(resolution: Resolution, missing: Mapping[Route, int]) -> Resolution:
    layouts = {
        route: Layout(products, batches + missing[route])
        for route, (products, batches) in resolution.layouts.items()
    }
    return Resolution(resolution.times, layouts)


def with_faults_checked(resolution: Resolution, played: Replay) -> Resolution:
    """Add the times of the worst violation and the first breach, or else halve the widest gap."""
    excess = np.zeros(played.instance.periods + 1)
    for tank in dict.fromkeys(violation.tank for violation in played.violations):
        levels = np.array(played.levels(tank.area, tank.product)[1:], float)
        excess[1:] += abs(levels - levels.clip(float(tank.minimum), float(tank.maximum)))
    times = {int(excess.argmax())} if excess.any() else set()
    breached = (
        {breach.period, breach.period + 1}.difference(resolution.times)
        for breach in played.breaches
    )
    times |= next(filter(None, breached), set())
    if not times:
        times = {sum(max(pairwise(resolution.times), key=lambda gap: gap[1] - gap[0])) // 2}
    return Resolution(tuple(sorted({*resolution.times, *times})), resolution.layouts)
