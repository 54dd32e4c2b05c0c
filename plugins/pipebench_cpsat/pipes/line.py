"""The variables of one pipe that runs one way.

A pipe is first in, first out. So if lots are counted by product, all that has entered it by some
time and all that has left it are two points on one rising path, whose corners are the ends of its
batches. A point lies on that path exactly when it is, for every corner, either past the corner in
every product or short of it in every product.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from pipebench import Pipe
from pipebench_cpsat.pipes.flow import Count, Counts, Flow, spread
from pipebench_cpsat.resolution import BatchOrder, Layout, Route


class Line(Flow):
    """A pipe's only flow, in batches.

    `holds[b]` says which product batch `b` is of, and `ends[b]` counts the lots sent by its end.
    Batch 0 continues the linefill. The last one is the *tail*: any number of products in no stated
    order, at one interface each. So no schedule is cut off, however few the batches are.
    """

    def __init__(
        self, model: CpModel, pipe: Pipe, route: Route, times: Sequence[int], layout: Layout
    ) -> None:
        super().__init__(model, pipe, route, times, layout.products, model.new_bool_var(""))
        self.flows: list[Flow] = [self]
        self.filled = Counter(self.linefill)
        for time in times[1:]:
            for product in self.products:
                model.add(self.contents(time, product) >= 0)
        self._form_batches(layout.batches)
        self._keep_on_path(self.sent, list(zip(self.ends, self.holds[1:], strict=False)))
        self._keep_on_path(self.delivered, list(self._corners_at_outlet()))

    def contents(self, time: int, product: str) -> Count:
        return self.filled[product] + self.sent[time][product] - self.delivered[time][product]

    def lots(self, solver: CpSolver) -> Iterator[tuple[int, int, str]]:
        """The period, direction and product of each lot of a solution."""
        points = [
            Counter({k: solver.value(n) for k, n in at.items()})
            for at in (*self.sent.values(), *self.ends)
        ]
        stream = [self.inlet]
        for before, after in pairwise(sorted(points, key=Counter.total)):
            stream += sorted((after - before).elements(), key=stream[-1].__ne__)
        periods = [
            period
            for start, end in pairwise(self.times)
            for period in spread(solver.value(self.pumped[end] - self.pumped[start]), start, end)
        ]
        return (
            (period, self.direction, product)
            for period, product in zip(periods, stream[1:], strict=True)
        )

    def missing_batches(self, solver: CpSolver) -> int:
        """How many more it would take for a solution's tail to be of one product."""
        return max(0, sum(map(solver.value, self.holds[-1].values())) - 1)

    def states(self, order: BatchOrder) -> bool:
        """Whether it tells enough batches apart to have this order."""
        return len(order) < len(self.holds)

    def differences_from(self, order: BatchOrder) -> list[Any]:
        """Literals, one of which is true in any schedule with another order than this one."""
        products = dict(enumerate(order, 1))
        return [
            ~held if products.get(batch) == product else held
            for batch in range(1, len(self.holds))
            for product, held in self.holds[batch].items()
        ]

    def _form_batches(self, batches: int) -> None:
        model = self.model
        self.ends: list[Counts] = [
            self.sent[0] | {self.inlet: model.new_int_var(0, self.horizon, "")}
        ]
        self.holds = [
            {product: model.new_constant(int(product == self.inlet)) for product in self.products}
        ]
        for _ in range(batches):
            model.add_at_most_one(self._add_batch(self.new_counts(self.horizon)).values())
        self._add_batch(self.sent[self.horizon])

        # Implied, but a fact about a product as a whole is one that the solver can learn from.
        self.carries = {
            product: model.new_bool_var("") for product in self.products if product != self.inlet
        }
        for product, carried in self.carries.items():
            model.add_max_equality(carried, [holds[product] for holds in self.holds[1:]])
            model.add(self.sent[self.horizon][product] <= self.horizon * carried)
        self.interfaces = model.new_int_var(0, self.horizon, "")
        model.add(
            self.interfaces == sum(held for holds in self.holds[1:] for held in holds.values())
        )
        model.add(self.interfaces >= sum(self.carries.values()))

    def _add_batch(self, end: Counts) -> dict[str, IntVar]:
        model, start, before = self.model, self.ends[-1], self.holds[-1]
        holds = {product: model.new_bool_var("") for product in self.products}
        for product, held in holds.items():
            model.add(end[product] >= start[product] + held)
            model.add(end[product] <= start[product]).only_enforce_if(~held)
            model.add_bool_or([~held, *before.values()])
            model.add_bool_or(
                [~held, ~before[product], *(holds[other] for other in holds if other != product)]
            )
        self.ends.append(end)
        self.holds.append(holds)
        return holds

    def _corners_at_outlet(self) -> Iterator[tuple[Counts, dict[str, IntVar]]]:
        passed = dict.fromkeys(self.products, 0)
        for product, following in pairwise(self.linefill):
            passed[product] += 1
            if following != product:
                yield dict(passed), self.holds[0]
        for end, holds in zip(self.ends, self.holds[1:], strict=False):
            yield {product: lots + self.filled[product] for product, lots in end.items()}, holds

    def _keep_on_path(
        self, points: dict[int, Counts], corners: Sequence[tuple[Counts, dict[str, IntVar]]]
    ) -> None:
        """Each corner comes with literals, one of which is true if the path goes on from it."""
        model = self.model
        past = [[model.new_bool_var("") for _ in self.times[1:]] for _ in corners]
        for (corner, onward), row in zip(corners, past, strict=True):
            length = sum(corner.values())
            for time, is_past in zip(self.times[1:], row, strict=True):
                for product, lots in points[time].items():
                    model.add(lots >= corner[product]).only_enforce_if(is_past)
                    model.add(lots <= corner[product]).only_enforce_if(~is_past)
                model.add(self.pumped[time] > length).only_enforce_if(is_past)
                model.add_bool_or([~is_past, *onward.values()])
            for earlier, later in pairwise(row):
                model.add_implication(earlier, later)
        for nearer, further in pairwise(past):
            for near, far in zip(nearer, further, strict=True):
                model.add_implication(far, near)
