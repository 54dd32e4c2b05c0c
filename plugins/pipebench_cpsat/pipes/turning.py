"""The variables of one pipe that turns round at least once.

At first its lots are only counted, in each direction. That is a relaxation, and enough to show of
most pipes that a turn does not pay. A `Segments` makes it exact.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LiteralT

from pipebench import Pipe
from pipebench_cpsat.pipes.flow import Count, Flow, spread
from pipebench_cpsat.resolution import BatchOrder, Layout, Route

Choice: TypeAlias = dict[str, IntVar]
"""A literal for each product, of which at most one is true."""


class Turning:
    """A pipe with a flow each way.

    `pumped` and `sent` add up both, and `leads` says which one the pipe starts with.
    """

    def __init__(
        self, model: CpModel, pipe: Pipe, route: Route, times: Sequence[int], layout: Layout
    ) -> None:
        self.model, self.pipe, self.index, self.products = model, pipe, route.pipe, layout.products
        self.times, self.horizon, self.filled = times, times[-1], Counter(pipe.linefill)
        self.chosen, forward = model.new_bool_var(""), model.new_bool_var("")
        self.flows = [
            Flow(model, pipe, Route(route.pipe, way), times, self.products, self.chosen)
            for way in (1, -1)
        ]
        self.leads = dict(zip(self.flows, (forward, ~forward), strict=True))
        self.pumped = {time: sum(flow.pumped[time] for flow in self.flows) for time in times}
        self.sent = {
            time: {
                product: sum(flow.sent[time][product] for flow in self.flows)
                for product in self.products
            }
            for time in times
        }
        self.interfaces = model.new_int_var(0, self.horizon, "")
        self._turn()
        self._count_new_products()
        self.segments = Segments(model, self.flows, forward) if layout.batches else None
        if self.segments:
            opened = (new for lot in self.segments.lots for new in lot.opens.values())
            model.add(self.interfaces == sum(opened))

    def contents(self, time: int, product: str) -> Count:
        delivered = sum(flow.delivered[time][product] for flow in self.flows)
        return self.filled[product] + self.sent[time][product] - delivered

    def lots(self, solver: CpSolver) -> Iterator[tuple[int, int, str]]:
        """The period, direction and product of each lot of a solution."""
        if self.segments:
            for lot in self.segments.lots:
                yield from (
                    (lot.period, lot.direction, k)
                    for k, sent in lot.sent.items()
                    if solver.value(sent)
                )
            return
        flows = sorted(self.flows, key=lambda flow: not solver.boolean_value(self.leads[flow]))
        for start, end in pairwise(self.times):
            lots = [
                (flow.direction, product)
                for flow in flows
                for product in self.products
                for _ in range(solver.value(flow.sent[end][product] - flow.sent[start][product]))
            ]
            yield from (
                (period, *lot)
                for period, lot in zip(spread(len(lots), start, end), lots, strict=True)
            )

    def missing_batches(self, solver: CpSolver) -> int:
        return int(self.segments is None and solver.boolean_value(self.chosen))

    def states(self, order: BatchOrder) -> bool:
        return True

    def differences_from(self, order: BatchOrder) -> list[IntVar]:
        """There are none: all the schedules in which a pipe turns count as one order."""
        return []

    def carries(self, flow: "Flow | Turning", product: str) -> IntVar:
        carried = self.model.new_bool_var("")
        self.model.add(flow.sent[self.horizon][product] <= self.horizon * carried)
        return carried

    def _turn(self) -> None:
        model = self.model
        for before, time in pairwise(self.times):
            model.add(self.pumped[time] - self.pumped[before] <= time - before)
            for product in self.products:
                model.add(self.contents(time, product) >= 0)
        for flow in self.flows:
            if flow.direction == self.pipe.heading and not self.pipe.direction_is_free:
                model.add_bool_or([self.leads[flow]])  # its lots before the horizon will do
            else:
                model.add(flow.pumped[self.horizon] >= self.chosen)
        model.add(self.interfaces == 0).only_enforce_if(~self.chosen)

    def _count_new_products(self) -> None:
        """Count an interface for each product that is new to the pipe, at either end."""
        new = [self.carries(self, product) for product in self.products if not self.filled[product]]
        self.model.add(self.interfaces >= sum(new))


class LotChoice(NamedTuple):
    """The variables of one period and direction.

    They say whether a lot `moves`, which product is `sent`, `delivered` and `ahead` of it, and
    whether it `opens` a batch.
    """

    period: int
    direction: int
    moves: IntVar
    sent: Choice
    delivered: Choice
    ahead: Choice
    opens: Choice


class Segments:
    """The contents of a pipe's segments over time.

    `holds[time]` is the linefill from the origin end, and `turns[period]` is true if the pipe turns
    round then.
    """

    def __init__(self, model: CpModel, flows: Sequence[Flow], starts_forward: IntVar) -> None:
        self._model, self._products, pipe = model, flows[0].products, flows[0].pipe
        self.holds = [
            [
                {k: model.new_constant(int(k == held)) for k in self._products}
                for held in pipe.linefill
            ]
        ]
        self.periods: list[list[LotChoice]] = []
        self.turns: list[IntVar] = []
        forward = starts_forward
        for period in range(flows[0].horizon):
            self.holds.append([self._one_product(1) for _ in pipe.linefill])
            self.periods.append([self._lot(period, flow.direction) for flow in flows])
            forward = self._stand_or_move(period, forward)
        self.lots = [lot for lots in self.periods for lot in lots]
        for way, flow in enumerate(flows):
            self._add_up(flow, [lots[way] for lots in self.periods])

    def _one_product(self, count: IntVar | int) -> Choice:
        choice = {product: self._model.new_bool_var("") for product in self._products}
        self._model.add(sum(choice.values()) == count)
        return choice

    def _lot(self, period: int, direction: int) -> LotChoice:
        model, moves = self._model, self._model.new_bool_var("")
        before, after = (self.holds[time][::direction] for time in (period, period + 1))
        sent, delivered = self._one_product(moves), self._one_product(moves)
        for old, new in zip([sent, *before], [*after, delivered], strict=True):
            self._copy(old, new, [~moves])
        opens = {product: model.new_bool_var("") for product in self._products}
        for product, new_batch in opens.items():
            model.add_bool_and([sent[product], ~before[0][product]]).only_enforce_if(new_batch)
            model.add_bool_or([new_batch, ~sent[product], before[0][product]])
        return LotChoice(period, direction, moves, sent, delivered, before[0], opens)

    def _stand_or_move(self, period: int, was_forward: IntVar) -> IntVar:
        """Tie a period to the next, and give whether the last lot so far went forward."""
        model, (forth, back) = self._model, (lot.moves for lot in self.periods[period])
        for old, new in zip(self.holds[period], self.holds[period + 1], strict=True):
            self._copy(old, new, [forth, back])
        forward, turns = model.new_bool_var(""), model.new_bool_var("")
        model.add_implication(forth, forward)
        model.add_implication(back, ~forward)
        model.add(forward == was_forward).only_enforce_if(~forth, ~back)
        model.add_bool_xor([forward, was_forward, ~turns])
        self.turns.append(turns)
        return forward

    def _copy(self, old: Choice, new: Choice, unless: list[LiteralT]) -> None:
        for product in self._products:
            self._model.add_bool_or([*unless, ~old[product], new[product]])
            self._model.add_bool_or([*unless, old[product], ~new[product]])

    def _add_up(self, flow: Flow, lots: list[LotChoice]) -> None:
        for start, end in pairwise(flow.times):
            for product in self._products:
                sent = sum(lot.sent[product] for lot in lots[start:end])
                delivered = sum(lot.delivered[product] for lot in lots[start:end])
                self._model.add(flow.sent[end][product] - flow.sent[start][product] == sent)
                self._model.add(
                    flow.delivered[end][product] - flow.delivered[start][product] == delivered
                )
