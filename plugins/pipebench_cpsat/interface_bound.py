"""A bound for large networks: the fewest interfaces, plus the least of the other costs.

A linear relaxation sees little of interfaces, since a pipe may carry a share of every product.
Core-guided search does: it finds small sets of batches of which one must be pumped, and adds them
up.
"""

from collections import Counter
from fractions import Fraction
from itertools import groupby, pairwise

from ortools.sat.python.cp_model import IntVar

from pipebench_cpsat.goal import Goal
from pipebench_cpsat.model import Model
from pipebench_cpsat.pipes.flow import Counts
from pipebench_cpsat.pipes.line import Line
from pipebench_cpsat.resolution import TURNS, Layout, Resolution, Route
from pipebench_cpsat.rules import model_with_rules
from pipebench_cpsat.rules.costs import cheapest_interface
from pipebench_cpsat.solver import Solver

# Spans between checked times: fewer hide that products alternate, and more slow the search.
_SPANS, _MORE_SPANS = 12, 4
_SPANS_FOR_COST = 4
_BATCHES = 2  # told apart in each pipe, where the model has room for that
_FIRST_EFFORT = 12  # a search forgets its conflicts when it ends, so it gets one long turn
_COST_SHARE = 0.06  # of that effort
_REPEATS = 5  # batches of a pipe, beyond one of each product, that are counted


class InterfaceBound:
    """No feasible schedule on these routes has fewer than `interfaces`, or is below `bound`.

    It has `ended` once no finer model fits.
    """

    def __init__(self, solver: Solver, goal: Goal, routes: tuple[Route, ...]) -> None:
        self._solver, self._goal, self._routes = solver, goal, routes
        self.price, self.interfaces = cheapest_interface(goal.instance), 0
        # With a choice of directions, a model of full size takes much memory and proves little.
        self._room = 1 if len(routes) == len(goal.instance.pipes) else 0.5
        self._other_cost: Fraction | None = None
        self._level, self._effort = 0, _FIRST_EFFORT

    @property
    def bound(self) -> Fraction | None:
        return None if self._other_cost is None else self._other_cost + self.price * self.interfaces

    @property
    def ended(self) -> bool:
        instance = self._goal.instance
        finest = _SPANS + (self._level - 1) * _MORE_SPANS
        return (self._level > 0 and finest >= instance.periods) or not self._resolution().fits(
            instance, self._room
        )

    def tighten(self, enough: int) -> None:
        """Search until `enough` interfaces are proved necessary, or the model allows fewer."""
        if self.price and self._other_cost is None:
            self._bound_other_costs()
        goal = Goal.least_volume(self._goal.instance)
        model = model_with_rules(self._solver.problem, goal, self._resolution())
        literals = [literal for line in model.lines for literal in _interfaces(model, line)]
        counted = sum(literals) + sum(turning.interfaces for turning in model.turnings)
        least, finished = self._solver.least_count(model, counted, self._effort, enough)
        self.interfaces = max(self.interfaces, least)
        if finished:
            self._level += 1
        else:
            self._effort *= 2

    def _bound_other_costs(self) -> None:
        model = model_with_rules(self._solver.problem, self._goal, self._evenly(_SPANS_FOR_COST, 0))
        model.cost.add(-self.price, model.interfaces)
        self._other_cost = self._solver.least_fitness(model, _COST_SHARE * self._effort, None).bound

    def _resolution(self) -> Resolution:
        spans = _SPANS + self._level * _MORE_SPANS
        resolution = self._evenly(spans, _BATCHES + self._level)
        return (
            resolution
            if resolution.fits(self._goal.instance, self._room)
            else self._evenly(spans, 0)
        )

    def _evenly(self, spans: int, batches: int) -> Resolution:
        instance = self._goal.instance
        times = sorted({instance.periods * span // spans for span in range(spans + 1)})
        layouts = {
            route: Layout(instance.products, 0 if route.direction == TURNS else batches)
            for route in self._routes
        }
        return Resolution(tuple(times), layouts)


def _interfaces(model: Model, line: Line) -> list[IntVar]:
    """Literals whose sum is a bound on a line's interfaces: one for each product, and repeats."""
    cp = model.cp
    entering = _begins(line, line.sent, line.inlet)
    leaving = _begins(line, line.delivered, line.linefill[0])
    in_linefill = Counter([product for product, _ in groupby(line.linefill)][1:])
    carries = {product: cp.new_bool_var("") for product in line.products}
    for product, carried in carries.items():
        cp.add_max_equality(carried, [holds[product] for holds in line.holds[1:]])
        cp.add_max_equality(carried, entering[product])
        for span in range(1, len(line.times)):  # a batch leaves only after it has entered
            cp.add(
                sum(leaving[product][:span]) <= in_linefill[product] + sum(entering[product][:span])
            )
    repeats = [cp.new_bool_var("") for _ in range(_REPEATS)]
    for count, repeat in enumerate(repeats):
        for batches in (line.interfaces, sum(map(sum, entering.values()))):
            cp.add(batches - sum(carries.values()) <= count).only_enforce_if(~repeat)
    for fewer, more in pairwise(repeats):
        cp.add_implication(more, fewer)
    return [*carries.values(), *repeats]


def _begins(line: Line, lots: dict[int, Counts], first: str) -> dict[str, list[IntVar]]:
    """By product and span, whether a batch begins at one end of the pipe.

    Only such a batch, or the open one, can move in that span.
    """
    cp = line.model
    is_open = {product: cp.new_constant(int(product == first)) for product in line.products}
    begins: dict[str, list[IntVar]] = {product: [] for product in line.products}
    for start, end in pairwise(line.times):
        changes, was_open = cp.new_bool_var(""), is_open
        is_open = {product: cp.new_bool_var("") for product in line.products}
        cp.add_exactly_one(is_open.values())
        for product in line.products:
            begun = cp.new_bool_var("")
            begins[product].append(begun)
            cp.add(lots[end][product] <= lots[start][product]).only_enforce_if(
                ~begun, ~was_open[product]
            )
            cp.add_implication(begun, changes)
            cp.add_bool_or([begun, ~is_open[product], was_open[product]])
            cp.add_bool_or([begun, ~is_open[product], ~changes])
    return begins
