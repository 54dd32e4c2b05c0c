"""The pipes of a network, joined by their tanks."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver

from pipebench import BudgetExhausted, Instance, Problem, Schedule, Tank, tables_of
from pipebench_cpsat.line import Count, Counts, Line
from pipebench_cpsat.objective import Cost, Objective
from pipebench_cpsat.shapes import Orders, Route, Shape


def countable(instance: Instance) -> bool:
    """Whether the volumes that lots add up to, summed over the horizon, are whole numbers that the solver holds."""
    tables = tables_of(instance)
    lots = [int(lot) for lot in tables.lot]
    return tables.exact and sum(lots) // math.gcd(*lots) * instance.periods**2 < 2**58


class Model:
    """The thesis's problem in one shape: a relaxation, unless every time is checked and no tail is mixed.

    Building it raises `BudgetExhausted` once the problem is.
    """

    def __init__(self, problem: Problem, shape: Shape) -> None:
        self._problem, self.instance, self.times = problem, problem.instance, shape.times
        self.cp, self.cost = CpModel(), Cost()
        self._tables = tables_of(self.instance)
        self.lines: dict[Route, Line] = {}
        self._lots_at: dict[str, dict[Line, int]] = {area: {} for area in self.instance.areas}
        for route, layout in shape.layouts.items():
            self.heed_budget()
            line = self.lines[route] = Line(self.cp, self.instance.pipes[route.pipe], route, self.times, layout)
            for area in (line.source, line.target):
                self._lots_at[area][line] = int(self._tables.lot[route.pipe])
        self._steps = {area: math.gcd(*lots.values()) or 1 for area, lots in self._lots_at.items()}
        self._choose_directions()
        for tank in self.instance.all_tanks:
            self.heed_budget()
            for time in self.times[1:]:
                self.limit(tank, self.brought(tank, time), range(time - 1, time))
        self._charge_weights()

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
        return self.net(tank, lambda line: line.sent[time], lambda line: line.delivered[time])

    def net(self, tank: Tank, sent: Callable[[Line], Counts], delivered: Callable[[Line], Counts]) -> Count:
        """The volume that these lots add to a tank."""
        step = self._steps[tank.area]
        return sum(
            lot // step * (delivered(line)[tank.product] if line.target == tank.area else -sent(line)[tank.product])
            for line, lot in self._lots_at[tank.area].items()
            if tank.product in line.products
        )

    def limit(self, tank: Tank, brought: Count, periods: range) -> None:
        """Hold what has been brought to a tank, summed over the ends of these periods, to its limits."""
        tables, index = self._tables, self.instance.tank_index(tank.area, tank.product)
        step, reach = self._steps[tank.area], self.reach(tank.area) * periods.stop * len(periods)
        least = max(-reach, sum(-(-math.ceil(tables.least[index, period]) // step) for period in periods))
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
            self.cp.add_bool_and([~literal for literal in self.lines[route].differences_from(order)])

    def unmix_tails(self) -> None:
        for line in self.lines.values():
            self.cp.add_at_most_one(line.holds[-1].values())

    def exclude(self, orders: Orders) -> None:
        """Leave out the schedules that have these orders, if the model tells enough batches apart to say so."""
        lines = [(self.lines[route], order) for route, order in orders]
        if all(len(order) < len(line.holds) for line, order in lines):
            self.cp.add_bool_or(
                [each for line, order in lines for each in (~line.chosen, *line.differences_from(order))]
            )

    def schedule(self, solver: CpSolver) -> Schedule:
        """A solution, with its lots spread evenly between the checked times."""
        lots = np.zeros(self.instance.shape, np.int8)
        for (pipe, direction), line in self.lines.items():
            stream = iter(line.stream(solver))
            for start, end in pairwise(self.times):
                count = solver.value(line.pumped[end] - line.pumped[start])
                for lot in range(count):
                    period = start + (2 * lot + 1) * (end - start) // (2 * count)
                    lots[pipe, period] = direction * self.instance.product_number(next(stream))
        return Schedule.from_array(lots)

    def _choose_directions(self) -> None:
        for (pipe, direction), line in self.lines.items():
            if (opposite := self.lines.get(Route(pipe, -direction))) is None:
                self.cp.add_bool_or([line.chosen])
            elif direction < 0:
                self.cp.add_exactly_one([line.chosen, opposite.chosen])
                self.cp.add(line.pumped[line.horizon] >= line.chosen)  # an idle pipe counts as running forward

    def _charge_weights(self) -> None:
        weights = self.instance.weights
        interfaces = self.cp.new_int_var(0, math.prod(self.instance.shape), "")
        self.cp.add(interfaces == sum(line.interfaces for line in self.lines.values()))
        self.cost.add(weights.interface, interfaces)
        for line in self.lines.values():
            self.cost.add(weights.volume * line.pipe.lot, line.pumped[line.horizon])
