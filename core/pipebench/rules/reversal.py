"""Pipes that turn round during the horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from pipebench.history.history import History, Pumping, Transfer
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.record import PipeName, ProductName
from pipebench.rules.base import Breach, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, where

Move = TypeVar("Move", Transfer, Pumping)


@dataclass(frozen=True)
class Reversal(ScoredRule):
    """How often a reversible pipe may turn round, and what must fill it when it does.

    A turn is a breach if the pipe holds anything else, or has no turn left. The most specific row
    counts, and a pipe without one has no turn.

    Args:
        times: How often the pipe may turn round.
        flushing: The product that must fill the pipe when it turns. Blank means any.
        pipe: The pipe. Blank means all.
    """

    key = "reversal"
    hard = True
    always_on = True

    times: int
    flushing: ProductName | None = None
    pipe: PipeName | None = None

    @classmethod
    def allowance(cls, instance: Instance, pipe: Pipe) -> tuple[int, str | None]:
        """The turns that the pipe has left at the start, and any flushing product."""
        rows = covering(instance.rules_of(cls), pipe=pipe.name)
        if not rows or not pipe.reversible:
            return 0, None
        return max(0, rows[-1].times - pipe.reversals), rows[-1].flushing

    @staticmethod
    def turns(history: History, pipe: int) -> list[Transfer]:
        """The lots of a pipe that go the other way than the one before."""
        return list(_turning(history.instance.pipes[pipe], history.transfers[pipe]))

    @staticmethod
    def turning(history: History, pipe: int) -> list[Pumping]:
        """The pumpings of a pipe that go the other way than the one before, in either model."""
        return list(_turning(history.instance.pipes[pipe], history.pumpings[pipe]))

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for index, pipe in enumerate(instance.pipes):
            if instance.by_volume and not pipe.reversible:
                wrong = (each for each in history.pumpings[index] if each.backward)
                faults = ((each.start, each.end, "the pipe is not reversible") for each in wrong)
                yield from cls.breaches(instance, faults, pipe.name)
            elif history.has_turns(index):
                for hours, message in cls._wrong_turns(history, index):
                    yield cls.breach_at(instance, hours, message, pipe.name)

    @classmethod
    def _wrong_turns(cls, history: History, pipe: int) -> Iterator[tuple[Fraction, str]]:
        left, flushing = cls.allowance(history.instance, history.instance.pipes[pipe])
        starts = (each.start for each in history.pumpings[pipe])
        held = dict(zip(starts, history.products_held(pipe), strict=False)) if flushing else {}
        for number, turn in enumerate(cls.turning(history, pipe)):
            if number >= left:
                yield turn.start, "the pipe turns round more often than it may"
            elif flushing and held[turn.start] != {flushing}:
                others = ", ".join(sorted(held[turn.start] - {flushing}))
                yield turn.start, f"the pipe turns round holding {others}"

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for index, pipe in enumerate(instance.pipes):
            left, flushing = cls.allowance(instance, pipe)
            if pipe.reversible and (flushing or left < instance.periods):
                last = pipe.heading if pipe.last_direction else 0
                others = sum(product != flushing for product in pipe.linefill) if flushing else 0
                number = instance.product_number(flushing) if flushing else 0
                yield Check(
                    [index, number, last, min(left, instance.periods), others], pipes=[index]
                )

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe, flushing = int(numbers[0]), int(numbers[1])
        last, turns_left, others = (
            counter(trace, numbers[2]),
            counter(trace, numbers[3]),
            counter(trace, numbers[4]),
        )
        breaches = counter(trace, 0)
        for period in range(trace.pumped.shape[1]):
            lot = load(trace.pumped, (pipe, period))
            turns = last * lot < 0
            turns_left -= turns
            breaches += turns & ((turns_left < 0) | (others > 0))
            others = (
                others
                - (abs(lot) == flushing)
                + (abs(load(trace.delivered, (pipe, period))) == flushing)
            )
            last = where(lot != 0, lot, last)
        return breaches


def _turning(pipe: Pipe, moves: Sequence[Move]) -> Iterator[Move]:
    before = pipe.last_direction and pipe.last_direction == "backward"
    for move in moves:
        if before is not None and move.backward != before:
            yield move
        before = move.backward
