"""Pipes that turn round during the horizon."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from pipebench.model.history import History, Transfer
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.record import PipeName, ProductName
from pipebench.rules.base import Breach, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, where


@dataclass(frozen=True)
class Reversal(ScoredRule):
    """How many `times` a reversible pipe may turn round, and any `flushing` product that must fill it when it does.

    A lot that goes the other way than the one before is a breach if the pipe holds anything else, or has no turn
    left. The most specific row counts, and a pipe without one has no turn.
    """

    key = "reversal"
    hard = True

    times: int
    flushing: ProductName | None = None
    pipe: PipeName | None = None

    @classmethod
    def allowance(cls, instance: Instance, pipe: Pipe) -> tuple[int, str | None]:
        """The turns that the pipe has left at the start, and its flushing product; None if it needs none."""
        rows = covering(instance.rules_of(cls), pipe=pipe.name)
        if not rows or not pipe.reversible:
            return 0, None
        return max(0, rows[-1].times - pipe.reversals), rows[-1].flushing

    @staticmethod
    def turns(history: History, pipe: int) -> list[Transfer]:
        """The lots of a pipe that go the other way than the one before."""
        lots, last = history.transfers[pipe], history.instance.pipes[pipe].last_direction
        before = [None if last is None else last == "backward", *(lot.backward for lot in lots)]
        return [
            lot
            for lot, backward in zip(lots, before, strict=False)
            if backward not in (None, lot.backward)
        ]

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        for index, pipe in enumerate(history.instance.pipes):
            if not (turns := set(cls.turns(history, index))):
                continue
            left, flushing = cls.allowance(history.instance, pipe)
            contents = Counter(pipe.linefill)
            for lot in history.transfers[index]:
                if lot in turns:
                    left -= 1
                    if left < 0:
                        yield Breach(
                            cls.key,
                            lot.period,
                            "the pipe turns round more often than it may",
                            pipe.name,
                        )
                    elif flushing and (
                        others := sorted(name for name in +contents if name != flushing)
                    ):
                        yield Breach(
                            cls.key,
                            lot.period,
                            f"the pipe turns round holding {', '.join(others)}",
                            pipe.name,
                        )
                contents[lot.product] += 1
                contents[lot.delivered] -= 1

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
