"""Schedules as sequential plans, and back."""

from collections import Counter, deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import pipebench
from pipebench import InputError, Instance, Schedule
from pipebench_pipesworld.mapping import kind_of
from pipebench_pipesworld.rule import Pipesworld
from pipebench_pipesworld.syntax import Expression, parse


class _Move(NamedTuple):
    """One action or two, and the batch that they bring to an area."""

    actions: list[str]
    delivered: str
    target: str


class _BatchPlaces:
    """Where each named batch is."""

    def __init__(self, instance: Instance) -> None:
        rule = next(iter(instance.rules_of(Pipesworld)), Pipesworld())
        stocks = [
            (tank.area, tank.product) for tank in instance.tanks for _ in range(int(tank.opening))
        ]
        in_pipes = [product for pipe in instance.pipes for product in pipe.linefill]
        if len(rule.batches) != len(stocks) + len(in_pipes):
            raise InputError(
                f"a plan names the batches of a Pipesworld problem, and {instance.name} is none"
            )
        names = iter(rule.batches)
        self.area_of = {next(names): area for area, _ in stocks}
        self.product_of = dict(
            zip(rule.batches, [*(product for _, product in stocks), *in_pipes], strict=True)
        )
        self._lines = [deque(next(names) for _ in pipe.linefill) for pipe in instance.pipes]
        self._pipes, self._unitary = instance.pipes, rule.unitary_pipes

    def pump(self, index: int, batch: str, backward: bool) -> _Move:
        """Pump a batch into a pipe. The caller puts the one that leaves into its area."""
        pipe, line = self._pipes[index], self._lines[index]
        verb, ahead = ("pop", line[-1]) if backward else ("push", line[0])
        line.insert(len(line) if backward else 0, batch)
        delivered = line.popleft() if backward else line.pop()
        del self.area_of[batch]
        ends = f"{pipe.origin} {pipe.destination}"
        kinds = (kind_of(self.product_of[each]) for each in (batch, ahead))
        start = f"{pipe.name} {batch} {ends} {ahead} {' '.join(kinds)}"
        end = f"({verb}-end {pipe.name} {ends} {delivered} {line[0 if backward else -1]})"
        actions = (
            [f"({verb}-unitarypipe {start})"]
            if pipe.name in self._unitary
            else [f"({verb}-start {start})", end]
        )
        return _Move(actions, delivered, pipe.origin if backward else pipe.destination)


def plan_of(schedule: Schedule, instance: Instance) -> str:
    places, played = _BatchPlaces(instance), pipebench.replay(instance, schedule)
    if not played.score.feasible:
        raise InputError("the schedule is infeasible, so it is no plan for the problem")
    actions = []
    for period in range(instance.periods):
        lots = {
            pipe: lot
            for pipe, lots in enumerate(played.transfers)
            for lot in lots
            if lot.period == period
        }
        for pipe in _in_order(
            lots, {(area, places.product_of[batch]) for batch, area in places.area_of.items()}
        ):
            tank = lots[pipe].source, lots[pipe].product
            batch = next(
                (
                    each
                    for each, at in places.area_of.items()
                    if (at, places.product_of[each]) == tank
                ),
                None,
            )
            if batch is None:  # the instance was edited after it was read
                raise InputError(f"in period {period + 1}, no batch of {tank[1]} is at {tank[0]}")
            move = places.pump(pipe, batch, lots[pipe].backward)
            places.area_of[move.delivered] = move.target
            actions += move.actions
    return "".join(f"{line}\n" for line in (*actions, f"; cost = {len(actions)} (unit cost)"))


def _in_order(lots: dict[int, Any], stocked: set[tuple[str, str]]) -> list[int]:
    """The pipes of one period, so that each batch is there before it is pumped.

    Tanks are nodes and lots are arcs. Once an outside node evens out each tank's arcs, Euler's
    tours give the order.
    """
    arcs: dict[object, list[tuple[int | None, object]]] = {}
    surplus = Counter[object]()
    for pipe, lot in lots.items():
        source, target = (lot.source, lot.product), (lot.target, lot.delivered)
        arcs.setdefault(source, []).append((pipe, target))
        surplus.update({source: 1})
        surplus.update({target: -1})
    for tank in (+surplus).elements():
        arcs.setdefault(None, []).append((None, tank))
    for tank in (-surplus).elements():
        arcs.setdefault(tank, []).append((None, None))

    def backwards_from(node: object) -> Iterator[int | None]:
        while arcs.get(node):
            pipe, onward = arcs[node].pop()
            yield from backwards_from(onward)
            yield pipe

    tours = [[*backwards_from(start)][::-1] for start in (None, *sorted(stocked), *list(arcs))]
    return [pipe for tour in tours for pipe in tour if pipe is not None]


def schedule_of(text: str, instance: Instance) -> Schedule:
    """Each move goes in the first period that its pipe and its batch allow."""
    places, pipes = (
        _BatchPlaces(instance),
        {pipe.name: index for index, pipe in enumerate(instance.pipes)},
    )
    lots = np.zeros(instance.shape, np.int8)
    free_from, there_from, under_way = Counter[int](), Counter[str](), dict[int, _Move]()
    parts = parse(text)  # actions, and such words as `0:` and `[1]`
    for action in (each for each in parts if isinstance(each, Expression)):
        pipe = pipes.get(str(action[1])) if len(action) >= 3 else None
        if pipe is None:
            raise action.mistake(f"{str(action)[:80]} is no action on a pipe of {instance.name}")
        if pipe not in under_way:
            batch, backward = str(action[2]), action.head.startswith("pop")
            source = instance.pipes[pipe].destination if backward else instance.pipes[pipe].origin
            if places.area_of.get(batch) != source:
                raise action.mistake(f"{batch[:80]} is not at {source}")
            period = max(free_from[pipe], there_from[batch])
            if period >= instance.periods:
                raise action.mistake(
                    f"the plan needs more than {period} periods; read the problem as FILE:periods=N"
                )
            product = instance.product_number(places.product_of[batch])
            lots[pipe, period] = -product if backward else product
            under_way[pipe], free_from[pipe] = places.pump(pipe, batch, backward), period + 1
        move = under_way[pipe]
        expected = move.actions.pop(0)
        if str(action) != expected:
            raise action.mistake(f"here this move can only be {expected}")
        if not move.actions:
            places.area_of[move.delivered] = move.target
            there_from[move.delivered] = free_from[pipe] - 1
            del under_way[pipe]
    if not lots.any() and any(isinstance(each, str) for each in parts):
        raise InputError("it holds no action")
    for move in under_way.values():
        raise InputError(f"the plan ends without {move.actions[0]}")
    return Schedule.from_array(lots)
