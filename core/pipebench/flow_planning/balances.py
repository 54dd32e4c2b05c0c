"""The linear programme that every feasible schedule satisfies, whatever its order of batches.

Time is cut into steps. In each, a pipe takes in as much as it gives out, within its hours and
rates. What it holds is a stock like a tank's, so a plan may deliver the linefill too.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pipebench.flow_planning.programme import Indices, Programme
from pipebench.model.instance import Instance
from pipebench.rules import AreaLimit, PumpingCost
from pipebench.simulation.capacities import Capacities, Floats, idle_levels, tank_limits

COST = "cost"
MAX_VOLUME, MAX_RATE = 10**10, 10**8


class Balances(Programme):
    """The pipes, blenders and tanks of an instance, with the cost of pumping as `COST`.

    Args:
        instance: The instance, in either model.
        edges: The period boundaries, from 0, at which steps begin and end.
        usable: The share of each pipe's open hours in which it may pump.

    Attributes:
        times: The hours at those edges.
        own_flows: By area, product and step, the m³ of production less demand.
        hours: By pipe and step, the hours in which it may pump.
        rates: By way and product, the most m³/h.
        sent: By way, product and step, the variable for the m³ that go in.
        delivered: The same for the m³ that come out.
        displaced: By pipe, product and step, the m³ of the first linefill that are gone by its end.
        blended: By blender and step, the m³ made.
        stocks: By area, product and step, the level at its end.
        tank_rows: The same for the row that adds up what a tank gains, less its change of level.
        hour_rows: The rows that add up hours of pumping.
    """

    def __init__(self, instance: Instance, edges: Sequence[int], usable: float = 1) -> None:
        super().__init__()
        self.instance, self.capacities = instance, Capacities(instance)
        self.ways, self.edges = self.capacities.ways, list(edges)
        self.times = np.array([instance.boundaries[edge] for edge in edges], np.float64)
        self.steps = len(edges) - 1
        pipes = range(len(instance.pipes))
        self.hours = usable * np.diff([self.capacities.pipe_hours(p, self.times) for p in pipes])
        self.rates = np.array([way.rates for way in self.ways])
        self.pipe_of, self.source_of, self.target_of = np.array(
            [(way.pipe, way.source, way.target) for way in self.ways]
        ).T
        self.held = np.zeros((len(pipes), len(instance.products)))
        for way in self.ways:
            self.held[way.pipe] = [way.held(product) for product in instance.products]
        self._add_tanks()
        self._add_pipes()
        self._add_linefills()
        self._add_blenders()
        self._add_tank_rates()
        self._add_area_limits()

    def _add_tanks(self) -> None:
        idle = idle_levels(self.instance)[..., self.edges]
        self.opening, self.own_flows = idle[..., 0], np.diff(idle)
        self.minimum, self.maximum = tank_limits(self.instance)
        self.stocks = self.variables(self.own_flows.shape, self.maximum, self.minimum)
        given = self.own_flows.copy()
        given[..., 0] += self.opening
        self.tank_rows = self.rows(given.shape, -given, -given)
        self.add(self.tank_rows, self.stocks, -1)
        self.add(self.tank_rows[..., 1:], self.stocks[..., :-1])

    def _add_pipes(self) -> None:
        shape = *self.rates.shape, self.steps
        enters = self._can_reach()[self.source_of] & (self.rates > 0)
        inside = self.held > 0
        np.logical_or.at(inside, self.pipe_of, enters)
        self.sent = self.variables(shape, np.where(enters, np.inf, 0)[..., None])
        self.delivered = self.variables(shape, np.where(inside, np.inf, 0)[self.pipe_of, :, None])
        self._inside = inside
        self.add(self.tank_rows[self.source_of], self.sent, -1)
        self.add(self.tank_rows[self.target_of], self.delivered)
        full = self.rows((len(self.ways), 1, self.steps), 0, 0)
        self.add(full, self.sent)
        self.add(full, self.delivered, -1)
        self.hour_rows = [self.rows(self.hours.shape, most=self.hours)]
        self.add(self.hour_rows[0][self.pipe_of, None], self.sent, self.hours_per_volume)
        self.charge(COST, self.sent, pumping_costs(self.capacities)[..., None])

    @property
    def hours_per_volume(self) -> Floats:
        """By way and product, with a last axis of one for the step."""
        return (1 / np.where(self.rates > 0, self.rates, np.inf))[..., None]

    def _can_reach(self) -> NDArray[np.bool_]:
        """By area and product, whether any can ever be there. The rest need no variables."""
        instance = self.instance
        there = (self.maximum[..., 0] > 0) | (self.opening > 0) | (self.own_flows != 0).any(axis=2)
        for blender in instance.blenders:
            there.flat[instance.tank_index(blender.area, blender.product)] = True
        np.logical_or.at(there, self.target_of, self.held[self.pipe_of] > 0)
        for _ in instance.areas:
            np.logical_or.at(there, self.target_of, there[self.source_of])
        return np.asarray(there)

    def _add_linefills(self) -> None:
        shape = *self.held.shape, self.steps
        self.displaced = self.variables(shape, self.held[..., None])
        gained = self.variables(shape, np.where(self._inside, np.inf, 0)[..., None])
        rows = self.rows(shape, 0, 0)
        for change, sign in ((gained, 1), (self.displaced, -1)):
            self.add(rows, change, sign)
            self.add(rows[..., 1:], change[..., :-1], -sign)
        self.add(rows[self.pipe_of], self.sent, -1)
        self.add(rows[self.pipe_of], self.delivered)

    def _add_blenders(self) -> None:
        blenders = self.instance.blenders
        most = [
            float(blender.flow_rate) * np.diff(self.capacities.blender_hours(blender, self.times))
            for blender in blenders
        ]
        shape = len(blenders), self.steps
        self.blended = self.variables(shape, np.reshape(most, shape))
        for blender, made in zip(blenders, self.blended, strict=True):
            for product, gain in blender.yields.items():
                self.add(self.at_tank(self.tank_rows, blender.area, product), made, float(gain))

    def _add_tank_rates(self) -> None:
        for area, place in enumerate(self.instance.areas):
            for product, name in enumerate(self.instance.products):
                limits = [
                    self.capacities.through_tank(place, name, way, self.times)
                    for way in ("out", "in")
                ]
                if limits[0] is None and limits[1] is None:
                    continue
                out, into = (np.inf if each is None else np.diff(each) for each in limits)
                rows = self.rows((self.steps,), -out, into)
                self.add(rows, self.delivered[self.target_of == area, product])
                self.add(rows, self.sent[self.source_of == area, product], -1)

    def _add_area_limits(self) -> None:
        for rule in self.instance.rules_of(AreaLimit):
            area = self.instance.area_index(rule.area)
            for limit, ends in ((rule.feeds, self.source_of), (rule.receives, self.target_of)):
                if limit is not None:
                    rows = self.rows((self.steps,), most=limit * np.diff(self.times))
                    self.hour_rows.append(rows)
                    self.add(rows, self.sent[ends == area], self.hours_per_volume[ends == area])

    def at_tank(self, indices: Indices, area: str, product: str) -> Indices:
        """One tank's part of an array by area and product."""
        place = self.instance.area_index(area), self.instance.product_number(product) - 1
        return np.asarray(indices[place])


def is_too_large(instance: Instance) -> bool:
    """Whether a stock or a rate is past what the solver's tolerances can be trusted with."""
    fastest = max(max(way.rates) for way in Capacities(instance).ways)
    return bool(abs(idle_levels(instance)).max() > MAX_VOLUME or fastest > MAX_RATE)


def pumping_costs(capacities: Capacities) -> Floats:
    """By way and product, the cost of a m³ pumped."""
    instance = capacities.instance
    return np.array(
        [
            [
                PumpingCost.per_volume(instance, instance.pipes[way.pipe], p)
                for p in instance.products
            ]
            for way in capacities.ways
        ],
        np.float64,
    )
