"""The lots that go through a pipe in one direction."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from ortools.sat.python.cp_model import CpModel, IntVar

from pipebench import Pipe
from pipebench_cpsat.resolution import Route

Count: TypeAlias = Any  # a whole number, or a linear expression that stands for one
Counts: TypeAlias = dict[str, Count]


class Flow:
    """The counts of the lots that a pipe pumps one way, all 0 unless it is `chosen`.

    For each of the `times` it has the lots `pumped`, and by product those `sent` and `delivered`.
    """

    def __init__(
        self,
        model: CpModel,
        pipe: Pipe,
        route: Route,
        times: Sequence[int],
        products: Sequence[str],
        chosen: IntVar,
    ) -> None:
        self.model, self.pipe, self.products, self.chosen = model, pipe, products, chosen
        self.index, self.direction = route
        self.times, self.horizon = times, times[-1]
        self.source, self.target = (pipe.origin, pipe.destination)[:: route.direction]
        self.linefill = pipe.linefill[:: -route.direction]  # in the order of delivery
        self.inlet = self.linefill[-1]
        self.pumped: dict[int, Count] = {0: 0}
        self.sent: dict[int, Counts] = {0: dict.fromkeys(products, 0)}
        self.delivered = dict(self.sent)
        for before, time in pairwise(times):
            self.pumped[time] = model.new_int_var(0, time, "")
            model.add_linear_constraint(self.pumped[time] - self.pumped[before], 0, time - before)
            for counts in (self.sent, self.delivered):
                counts[time] = self.new_counts(time)
                model.add(sum(counts[time].values()) == self.pumped[time])
                for product in products:
                    model.add(counts[time][product] >= counts[before][product])
        model.add(self.pumped[self.horizon] == 0).only_enforce_if(~chosen)

    def new_counts(self, most: int) -> Counts:
        return {product: self.model.new_int_var(0, most, "") for product in self.products}


def spread(count: int, start: int, end: int) -> list[int]:
    """The periods of this many lots, evenly between two times."""
    return [start + (2 * lot + 1) * (end - start) // (2 * count) for lot in range(count)]
