"""The exact model of a pipe that turns round: a product in each segment at each time."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ortools.sat.python.cp_model import CpModel, IntVar, LiteralT

from pipebench_cpsat.pipes.flow import Flow

Choice: TypeAlias = dict[str, IntVar]
"""A literal for each product, of which at most one is true."""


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
