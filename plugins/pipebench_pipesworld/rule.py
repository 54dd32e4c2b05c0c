"""The rule that Pipesworld adds: its plans are sequential, whereas a period's lots are not.

Without it, pipes in a ring could each pump what the one before delivers.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from pipebench import Instance, Replay
from pipebench.rules import Check, PluginRule


@dataclass(frozen=True)
class Pipesworld(PluginRule):
    """The lots of a period can be pumped one after another: a ring of pipes needs a batch to begin
    with.

    For writing plans, `batches` names the problem's batches, by tank and then along each pipe.
    """

    batches: tuple[str, ...] = ()
    unitary_pipes: tuple[str, ...] = ()

    def after(self, hours: Fraction) -> Self:
        return replace(self, batches=()) if hours else self

    def assumes(self, instance: Instance) -> tuple[str, ...]:
        return (f"a horizon of {instance.periods} periods",)

    def findings(self, replay: Replay) -> Iterator[Any]:
        instance = replay.instance
        stock = Counter({(tank.area, tank.product): int(tank.opening) for tank in instance.tanks})
        for period in range(instance.periods):
            lots = [lot for lots in replay.transfers for lot in lots if lot.period == period]
            moves = [((lot.source, lot.product), (lot.target, lot.delivered)) for lot in lots]
            fed = {source for source, _ in moves if stock[source] > 0}
            while more := {target for source, target in moves if source in fed} - fed:
                fed |= more
            ring = [move for move in moves if move[0] not in fed]
            for _ in moves:  # a lot that nothing feeds is a tank's violation already
                targets = {target for _, target in ring}
                ring = [move for move in ring if move[0] in targets]
            if ring:
                yield self.breach(
                    period, "pipes in a ring each wait for the batch of another", area=ring[0][0][0]
                )
            stock.subtract(source for source, _ in moves)
            stock.update(target for _, target in moves)

    def checks(self, instance: Instance) -> Iterator[Check]:
        ends = [
            (instance.area_index(pipe.origin), instance.area_index(pipe.destination))
            for pipe in instance.pipes
        ]
        if _has_a_ring(ends):
            shortest = 2 if len(set(map(frozenset, ends))) < len(ends) else 3
            first_tanks = (area * len(instance.products) for pair in ends for area in pair)
            yield Check(
                [shortest, *first_tanks, *(int(tank.opening) for tank in instance.all_tanks)]
            )

    @staticmethod
    def count(numbers: Any, trace: Any) -> float:
        pipes, periods = trace.pumped.shape

        def source(pipe: int, period: int) -> int:
            lot = trace.pumped[pipe, period]
            return int(numbers[1 + 2 * pipe + (lot < 0)] + abs(lot)) - 1 if lot else -1

        def target(pipe: int, period: int) -> int:
            lot = trace.delivered[pipe, period]
            return int(numbers[1 + 2 * pipe + (lot > 0)] + abs(lot)) - 1 if lot else -2

        rings = 0
        for period in range(periods):
            handed_over = 0
            for pipe in range(pipes):
                if trace.pumped[pipe, period]:
                    drawn = source(pipe, period)
                    for other in range(pipes):
                        handed_over += drawn == target(other, period)
            if handed_over < numbers[0]:  # nearly always, which keeps this cheap
                continue
            waiting = np.zeros(pipes, np.bool_)
            for pipe in range(pipes):
                drawn = source(pipe, period)
                stock = numbers[1 + 2 * pipes + drawn]
                for other in range(pipes):
                    for before in range(period):
                        stock += int(target(other, before) == drawn) - int(
                            source(other, before) == drawn
                        )
                waiting[pipe] = drawn >= 0 and stock <= 0
            for drop_the_fed in (True, False):  # and then those that no waiting lot would feed
                for _ in range(pipes):
                    for pipe in range(pipes):
                        feeders = 0
                        for other in range(pipes):
                            feeds = target(other, period) == source(pipe, period)
                            feeders += feeds and waiting[other] != drop_the_fed
                        waiting[pipe] &= (feeders > 0) != drop_the_fed
            rings += int(waiting.any())
        return rings


def _has_a_ring(ends: list[tuple[int, int]]) -> bool:
    group = {area: {area} for pair in ends for area in pair}
    for origin, destination in ends:
        if destination in group[origin]:
            return True
        joined = group[origin] | group[destination]
        group |= dict.fromkeys(joined, joined)
    return False
