"""The pipes of a network, joined by their tanks."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver

from pipebench import BudgetExhausted, Instance, Problem, Schedule, Tank, tables_of
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.objective import Cost, Objective
from pipebench_cpsat.pipes.flow import Count, Counts, Flow
from pipebench_cpsat.pipes.line import Line
from pipebench_cpsat.pipes.turning import Turning
from pipebench_cpsat.shapes import TURNS, Orders, Route, Shape


def countable(instance: Instance) -> bool:
    """Whether the volumes that lots add up to, summed over the horizon, are whole numbers that the solver holds."""
    tables = tables_of(instance)
    lots = [int(lot) for lot in tables.lot]
    return tables.exact and sum(lots) // math.gcd(*lots) * instance.periods**2 < 2**58


class Model:
    """The thesis's problem in one shape: a relaxation, unless every time is checked and no tail is mixed.

    Each pipe takes one of its `courses`, which are `lines` or `turnings`. Building it raises `BudgetExhausted` once the
    problem is.
    """

    def __init__(self, problem: Problem, goal: Goal, shape: Shape) -> None:
        self._problem, self.instance, self.times = problem, goal.instance, shape.times
        self.cp, self.cost = CpModel(), Cost()
        self._tables = tables_of(self.instance)
        self.courses: dict[Route, Line | Turning] = {}
        for route, layout in shape.layouts.items():
            self.heed_budget()
            kind = Turning if route.direction == TURNS else Line
            self.courses[route] = kind(
                self.cp, self.instance.pipes[route.pipe], route, self.times, layout
            )
        self.lines = [course for course in self.courses.values() if isinstance(course, Line)]
        self.turnings = [course for course in self.courses.values() if isinstance(course, Turning)]
        self.flows = [flow for course in self.courses.values() for flow in course.flows]
        self._lots_at: dict[str, dict[Flow, int]] = {area: {} for area in self.instance.areas}
        for flow in self.flows:
            for area in (flow.source, flow.target):
                self._lots_at[area][flow] = int(self._tables.lot[flow.index])
        self._steps = {area: math.gcd(*lots.values()) or 1 for area, lots in self._lots_at.items()}
        self._choose_directions()
        for tank in self.instance.all_tanks:
            self.heed_budget()
            for time in self.times[1:]:
                self.limit(tank, self.brought(tank, time), range(time - 1, time))
        self._charge_weights()
        if goal.most_interfaces is not None:
            self.cp.add(self.interfaces <= goal.most_interfaces)

    def heed_budget(self) -> None:
        if self._problem.exhausted:
            raise BudgetExhausted

    def unit(self, area: str) -> Fraction:
        """The volume in which an area's tanks are counted: the largest that divides each lot there."""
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
        return sum(
            lot
            // step
            * (
                delivered(flow)[tank.product]
                if flow.target == tank.area
                else -sent(flow)[tank.product]
            )
            for flow, lot in self._lots_at[tank.area].items()
            if tank.product in flow.products
        )

    def limit(self, tank: Tank, brought: Count, periods: range) -> None:
        """Hold what has been brought to a tank, summed over the ends of these periods, to its limits."""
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

    def fix(self, orders: Orders) -> None:
        for route, order in orders:
            self.cp.add_bool_and(
                [~literal for literal in self.courses[route].differences_from(order)]
            )

    def unmix_tails(self) -> None:
        for line in self.lines:
            self.cp.add_at_most_one(line.holds[-1].values())

    def exclude(self, orders: Orders) -> None:
        """Leave out the schedules that have these orders, if the model tells enough batches apart to say so."""
        courses = [(self.courses[route], order) for route, order in orders]
        if all(course.states(order) for course, order in courses):
            self.cp.add_bool_or(
                [
                    each
                    for course, order in courses
                    for each in (~course.chosen, *course.differences_from(order))
                ]
            )

    def schedule(self, solver: CpSolver) -> Schedule:
        """A solution, with its lots spread evenly between the checked times."""
        lots = np.zeros(self.instance.shape, np.int8)
        for course in self.courses.values():
            for period, direction, product in course.lots(solver):
                lots[course.index, period] = direction * self.instance.product_number(product)
        return Schedule.from_array(lots)

    def _choose_directions(self) -> None:
        for pipe in range(len(self.instance.pipes)):
            first, *others = (course for course in self.courses.values() if course.index == pipe)
            self.cp.add_exactly_one([course.chosen for course in (first, *others)])
            for course in others:  # an idle pipe counts as taking the first
                self.cp.add(course.pumped[course.horizon] >= course.chosen)

    def _charge_weights(self) -> None:
        weights = self.instance.weights
        self.interfaces = self.cp.new_int_var(0, math.prod(self.instance.shape), "")
        self.cp.add(self.interfaces == sum(course.interfaces for course in self.courses.values()))
        self.cost.add(weights.interface, self.interfaces)
        for flow in self.flows:
            self.cost.add(weights.volume * flow.pipe.lot, flow.pumped[flow.horizon])
