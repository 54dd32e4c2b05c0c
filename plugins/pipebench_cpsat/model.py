"""The CP-SAT model of a network: its pipes, joined by their tanks."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from ortools.sat.python.cp_model import Constraint, CpModel, CpSolver, IntVar

from pipebench import BudgetExhausted, Instance, Problem, Schedule, Tank, tables_of
from pipebench_cpsat.goal import Cost, Goal, Objective
from pipebench_cpsat.pipes.flow import Count, Counts, Flow
from pipebench_cpsat.pipes.line import Line
from pipebench_cpsat.pipes.turning import Turning
from pipebench_cpsat.resolution import TURNS, BatchOrders, Resolution, Route


def fits_integers(instance: Instance) -> bool:
    """Whether the lots, summed over the horizon, are whole numbers that CP-SAT can hold."""
    tables = tables_of(instance)
    lots = [int(lot) for lot in tables.lot]
    return tables.exact and sum(lots) // math.gcd(*lots) * instance.periods**2 < 2**58


class _InterruptibleModel(CpModel):
    """Raises `BudgetExhausted` once a problem is, since a large model takes seconds to build."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self._problem = problem

    def new_bool_var(self, name: str) -> IntVar:
        self.check_budget()
        return super().new_bool_var(name)

    def add(self, ct: Count) -> Constraint:
        self.check_budget()
        return super().add(ct)

    def check_budget(self) -> None:
        if not self._problem.seconds_left:
            raise BudgetExhausted


class Model:
    """The thesis's problem at one resolution, without the operating rules.

    It is a relaxation, unless every time is checked and no tail is mixed. Each pipe takes one of
    its `alternatives`, which are `lines` or `turnings`. Building it raises `BudgetExhausted` once
    the problem's time is up.
    """

    def __init__(self, problem: Problem, goal: Goal, resolution: Resolution) -> None:
        self.instance, self.times = goal.instance, resolution.times
        self.cp, self.cost = _InterruptibleModel(problem), Cost()
        self._tables = tables_of(self.instance)
        self.alternatives: dict[Route, Line | Turning] = {}
        for route, layout in resolution.layouts.items():
            kind = Turning if route.direction == TURNS else Line
            self.alternatives[route] = kind(
                self.cp, self.instance.pipes[route.pipe], route, self.times, layout
            )
        self.lines = [
            alternative
            for alternative in self.alternatives.values()
            if isinstance(alternative, Line)
        ]
        self.turnings = [
            alternative
            for alternative in self.alternatives.values()
            if isinstance(alternative, Turning)
        ]
        self.flows = [
            flow for alternative in self.alternatives.values() for flow in alternative.flows
        ]
        self._lots_at: dict[str, dict[Flow, int]] = {area: {} for area in self.instance.areas}
        for flow in self.flows:
            for area in (flow.source, flow.target):
                self._lots_at[area][flow] = int(self._tables.lot[flow.index])
        self._steps = {area: math.gcd(*lots.values()) or 1 for area, lots in self._lots_at.items()}
        self._choose_directions()
        for tank in self.instance.all_tanks:
            for time in self.times[1:]:
                self.limit(tank, self.brought(tank, time), range(time - 1, time))
        self._charge_weights()
        if goal.most_interfaces is not None:
            self.cp.add(self.interfaces <= goal.most_interfaces)

    def unit(self, area: str) -> Fraction:
        """The unit of an area's tanks: the largest volume that divides each lot there."""
        return self._steps[area] * self._tables.unit

    def reach(self, area: str) -> int:
        """The most that pipes can bring to an area, or take from it, in a period."""
        return sum(self._lots_at[area].values()) // self._steps[area]

    def brought(self, tank: Tank, time: int) -> Count:
        return self.net(tank, lambda flow: flow.sent[time], lambda flow: flow.delivered[time])

    def net(
        self, tank: Tank, sent: Callable[[Flow], Counts], delivered: Callable[[Flow], Counts]
    ) -> Count:
        """The volume that these lots add to a tank."""
        step = self._steps[tank.area]
        area, product = tank.area, tank.product
        return sum(
            lot
            // step
            * (delivered(flow)[product] if flow.target == area else -sent(flow)[product])
            for flow, lot in self._lots_at[area].items()
            if product in flow.products
        )

    def limit(self, tank: Tank, brought: Count, periods: range) -> None:
        """Keep a tank within its limits, in the sum over the ends of these periods."""
        tables, index = self._tables, self.instance.tank_index(tank.area, tank.product)
        step, reach = self._steps[tank.area], self.reach(tank.area) * periods.stop * len(periods)
        least = max(
            -reach, sum(-(-math.ceil(tables.least[index, period]) // step) for period in periods)
        )
        most = min(reach, sum(math.floor(tables.most[index, period]) // step for period in periods))
        if least > most:
            self.cp.add(False)
        else:
            self.cp.add_linear_constraint(brought, least, most)

    def minimise_fitness(self, cutoff: Fraction | None) -> Objective:
        objective = Objective(self.cost)
        if cutoff is not None:
            self.cp.add(objective.steps < objective.steps_to_reach(cutoff))
        self.cp.minimize(objective.steps)
        return objective

    def fix(self, orders: BatchOrders) -> None:
        for route, order in orders:
            differences = self.alternatives[route].differences_from(order)
            self.cp.add_bool_and([~literal for literal in differences])

    def unmix_tails(self) -> None:
        for line in self.lines:
            self.cp.add_at_most_one(line.holds[-1].values())

    def exclude(self, orders: BatchOrders) -> None:
        """Leave out the schedules with these orders, if enough batches are told apart."""
        alternatives = [(self.alternatives[route], order) for route, order in orders]
        if all(alternative.states(order) for alternative, order in alternatives):
            self.cp.add_bool_or(
                [
                    each
                    for alternative, order in alternatives
                    for each in (~alternative.chosen, *alternative.differences_from(order))
                ]
            )

    def schedule(self, solver: CpSolver) -> Schedule:
        """A solution, with its lots spread evenly between the checked times."""
        lots = np.zeros(self.instance.shape, np.int8)
        for alternative in self.alternatives.values():
            for period, direction, product in alternative.lots(solver):
                lots[alternative.index, period] = direction * self.instance.product_number(product)
        return Schedule.from_array(lots)

    def _choose_directions(self) -> None:
        for pipe in range(len(self.instance.pipes)):
            first, *others = (
                alternative
                for alternative in self.alternatives.values()
                if alternative.index == pipe
            )
            self.cp.add_exactly_one([alternative.chosen for alternative in (first, *others)])
            for alternative in others:  # an idle pipe counts as taking the first
                self.cp.add(alternative.pumped[alternative.horizon] >= alternative.chosen)

    def _charge_weights(self) -> None:
        weights = self.instance.weights
        self.interfaces = self.cp.new_int_var(0, math.prod(self.instance.shape), "")
        self.cp.add(
            self.interfaces
            == sum(alternative.interfaces for alternative in self.alternatives.values())
        )
        self.cost.add(weights.interface, self.interfaces)
        for flow in self.flows:
            self.cost.add(weights.volume * flow.pipe.lot, flow.pumped[flow.horizon])
