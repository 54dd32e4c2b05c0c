"""The flow plan's programme: the balances, with links and shortfalls, and its goals in order."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, vstack

from pipebench.flow_planning.balances import COST, MAX_VOLUME, Balances
from pipebench.flow_planning.programme import Indices, Matrices
from pipebench.flow_planning.solver import Optimum, UnsolvedError, minimise
from pipebench.flow_planning.steps import overlaps
from pipebench.model.instance import Instance
from pipebench.rules import SafetyStock
from pipebench.simulation.capacities import Floats, link_products

SHORTFALL, SAFETY, _TIES = "shortfall", "safety stock", "ties"
_TIE_WEIGHT = 1e-4  # of the lowest price
_NOISE = 1e-6


class Stage(NamedTuple):
    """The least `value` of one goal, with each earlier goal held to its limit.

    The duals of its optimum count in so many of the goal's `unit`.
    """

    goal: str
    limits: Mapping[str, float]
    optimum: Optimum
    value: float
    unit: float


class Goals(Balances):
    """Balances that always have a solution, since demand may go unmet and production be cut.

    Attributes:
        horizon: The period boundary at which the schedule's own horizon ends.
        carried: By link, product and step, the variable for the m³ loaded.
        band_rows: By tank and step, the row that holds a stock within its safety band.
        stages: Each goal that had to be minimised, once it is solved.
    """

    def __init__(
        self, instance: Instance, edges: Sequence[int], usable: float, horizon: int
    ) -> None:
        super().__init__(instance, edges, usable)
        self.usable, self.horizon, self.stages = usable, horizon, list[Stage]()
        self._add_links()
        self._add_shortfalls()
        self._add_safety_stock()
        # Of plans that cost the same, take one that moves least and leaves the linefills alone.
        for moved in (self.sent, self.carried, self.blended):
            self.charge(_TIES, moved)
        self.charge(_TIES, self.displaced, np.diff(self.times) / self.times[-1] / 10)
        if horizon in self.edges[:-1]:
            self._prefer_half_full(self.stocks[..., self.edges.index(horizon) - 1])

    @cached_property
    def built(self) -> Matrices:
        """The finished programme."""
        return self.matrices()

    @property
    def optimum(self) -> Optimum:
        """The solution of the last stage."""
        return self.stages[-1].optimum

    def has(self, goal: str) -> bool:
        return goal in self.built.objectives

    def solve_without_misses(self) -> bool:
        """Try for a plan that keeps every limit, which takes one stage."""
        stage = self.stage(COST, {goal: 0 for goal in (SHORTFALL, SAFETY) if self.has(goal)})
        self.stages = [stage] if stage else []
        return bool(stage)

    def solved(self) -> Self:
        """Minimise each goal in turn, unless that has been done."""
        limits: dict[str, float] = {}
        for goal in () if self.stages else filter(self.has, (SHORTFALL, SAFETY, COST)):
            stage = self.stage(goal, dict(limits))
            if stage is None:
                raise UnsolvedError("the flow plan's volumes differ too much in size to be solved")
            self.stages.append(stage)
            limits[goal] = stage.value * (1 + 1e-12) + _NOISE if stage.value > _NOISE else 0
        return self

    def stage(
        self, goal: str, limits: Mapping[str, float], near: Optimum | None = None
    ) -> Stage | None:
        """Minimise one goal, within limits on others."""
        built, objectives = self.built, self.built.objectives
        held = [csr_array(objectives[each][None]) for each in limits]
        upper = built.upper.copy()
        for each in (each for each, limit in limits.items() if not limit):
            upper[objectives[each] > 0] = 0  # the row says so too, but this is quicker
        limited = built._replace(
            matrix=vstack([built.matrix, *held], "csr"),
            least=np.append(built.least, [-np.inf] * len(held)),
            most=np.append(built.most, list(limits.values())),
            upper=upper,
        )
        prices = objectives[goal]
        unit = float(prices[prices > 0].min()) if prices.any() else 1
        ties = _TIE_WEIGHT * objectives[_TIES] if goal == COST else 0
        optimum = minimise(limited, prices / unit + ties, near)
        if optimum is None:
            return None
        return Stage(goal, limits, optimum, float(prices @ optimum.values), unit)

    def _prefer_half_full(self, stocks: Indices) -> None:
        """These become closing targets, which should not lie at a limit without need."""
        half = np.minimum(self.minimum + self.maximum, MAX_VOLUME)[..., 0] / 2
        rows, off = self.rows(stocks.shape, half, half), self.variables((2, *stocks.shape))
        self.add(rows, stocks)
        self.add(rows, off, [[[1]], [[-1]]])
        self.charge(_TIES, off, 1 / 50)

    def _add_links(self) -> None:
        """A link loads evenly in each step, but only what will arrive before the plan ends."""
        instance, times = self.instance, self.times
        allowed = np.zeros((len(instance.links), len(instance.products), 1))
        for row, link in zip(allowed, instance.links, strict=True):
            row[[instance.product_number(name) - 1 for name in link_products(instance, link)]] = (
                np.inf
            )
        self.carried = self.variables((*allowed.shape[:2], self.steps), allowed)
        for link, carried in zip(instance.links, self.carried, strict=True):
            delay = 24 * link.transit_days
            last = float(instance.boundaries[self.edges[-1]] - delay)
            starts, ends = times[:-1], np.minimum(times[1:], last)
            most = float(link.capacity_per_day) * np.maximum(ends - starts, 0) / 24
            self.add(self.rows((self.steps,), most=most), carried)
            self.add(self.tank_rows[instance.area_index(link.origin)], carried, -1)
            arriving = self.tank_rows[instance.area_index(link.destination)]
            for step in np.flatnonzero(most):
                shares = overlaps(starts[step] + float(delay), ends[step] + float(delay), times)
                later = np.flatnonzero(shares)
                self.add(arriving[:, later], carried[:, step, None], shares[later])
            self.charge(COST, carried, float(link.cost))

    def _add_shortfalls(self) -> None:
        """No more is forgiven than a tank's own flow, and what it opens outside its limits."""
        for sign, limit in ((1, self.minimum), (-1, self.maximum)):
            most: Floats = np.maximum(-sign * self.own_flows, 0)
            most[..., 0] += np.maximum(sign * (limit[..., 0] - self.opening), 0)
            forgiven = self.variables(most.shape, most)
            self.add(self.tank_rows, forgiven, sign)
            self.charge(SHORTFALL, forgiven)

    def _add_safety_stock(self) -> None:
        days = np.diff(self.times) / 24
        self.band_rows = {}
        for tank, low, high, _ in SafetyStock.bands(self.instance):
            rows = self.band_rows[tank] = self.rows((self.steps,), float(low), float(high))
            outside = self.variables((2, self.steps))
            self.add(rows, self.at_tank(self.stocks, tank.area, tank.product))
            self.add(rows, outside, [[1], [-1]])
            self.charge(SAFETY, outside, days)
