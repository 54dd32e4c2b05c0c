"""What one more m³/h, or one more m³ of tank, would save.

A dual value is only an upper bound on that, since these programmes are degenerate. So duals choose
the changes to try, and each change is made to the instance and solved again.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from pipebench.flow_planning.goals import Goals, Stage
from pipebench.flow_planning.plan import Saving
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.rules import FlowLimit

_LEAST_SAVING = 0.005
_TRIAL_SIZE = 150_000  # the variables of all the programmes that are solved again
_FEWEST_TRIALS = 4


class _Change(NamedTuple):
    kind: Literal["pipe", "blender", "tank"]
    name: str
    product: str | None = None


def savings_of(goals: Goals) -> tuple[tuple[Saving, ...], int]:
    """The savings of a solved programme, greatest first, and how many changes were not tried."""
    stages = [stage for stage in goals.stages if stage.value >= _LEAST_SAVING]
    promises: dict[_Change, float] = {}
    for stage in stages:
        for change, promise in sorted(_promises(goals, stage), key=lambda each: -each[1]):
            if promise >= _LEAST_SAVING:
                promises.setdefault(change, promise)
    rates = [change for change in promises if change.kind != "tank"]
    tanks = [change for change in promises if change.kind == "tank"]
    each_kind = max(_FEWEST_TRIALS, _TRIAL_SIZE // len(goals.built.lower)) // 2
    tried = rates[:each_kind] + tanks[:each_kind]
    found = filter(None, (_saving(goals, stages, change) for change in tried))
    order = [stage.goal for stage in stages]
    ranked = sorted(found, key=lambda s: (order.index(s.of), s.kind == "tank", -s.amount))
    return tuple(ranked), len(promises) - len(tried)


def _promises(goals: Goals, stage: Stage) -> Iterator[tuple[_Change, float]]:
    """The most that each change can save, by the duals."""
    instance, optimum = goals.instance, stage.optimum
    rows = np.concatenate([each.ravel() for each in goals.hour_rows])
    time_costs = -(optimum.duals[rows] @ goals.built.matrix[rows])[goals.sent]
    by_way = (time_costs * optimum.values[goals.sent] * goals.hours_per_volume).sum(axis=(1, 2))
    at_most = np.maximum(-optimum.reduced_costs, 0)
    for index, pipe in enumerate(instance.pipes):
        yield _Change("pipe", pipe.name), stage.unit * by_way[goals.pipe_of == index].sum()
    for blender, blended in zip(instance.blenders, goals.blended, strict=True):
        yield _Change("blender", blender.name), stage.unit * at_most[blended] @ np.diff(goals.times)
    for tank in instance.tanks:
        if tank.maximum:
            stocks = goals.at_tank(goals.stocks, tank.area, tank.product)
            at_band = np.maximum(-optimum.duals[goals.band_rows.get(tank, [])], 0)
            promise = at_most[stocks].sum() + at_band.sum()
            yield _Change("tank", tank.area, tank.product), stage.unit * promise


def _saving(goals: Goals, stages: list[Stage], change: _Change) -> Saving | None:
    """The first goal that the change improves, if any."""
    changed = Goals(_changed(goals.instance, change), goals.edges, goals.usable, goals.horizon)
    for stage in stages:
        again = changed.stage(stage.goal, stage.limits, stage.optimum)
        if again is None or again.value > stage.value + _LEAST_SAVING:
            break  # with lots, a faster pipe holds more, which may do harm
        if (amount := stage.value - again.value) >= _LEAST_SAVING:
            return Saving(*change, stage.goal, round(amount, 4))
    return None


def _changed(instance: Instance, change: _Change) -> Instance:
    if change.kind == "tank":
        tanks = (
            replace(tank, maximum=tank.maximum + 1)
            if (tank.area, tank.product) == (change.name, change.product)
            else tank
            for tank in instance.tanks
        )
        return replace(instance, tanks=tuple(tanks))
    pipes = (_faster(instance, p) if p.name == change.name else p for p in instance.pipes)
    blenders = (
        replace(each, flow_rate=each.flow_rate + 1) if each.name == change.name else each
        for each in instance.blenders
    )
    rules = (
        replace(row, maximum=row.maximum + 1)
        if isinstance(row, FlowLimit) and row.pipe == change.name and row.maximum
        else row
        for row in instance.rules
    )
    return replace(instance, pipes=tuple(pipes), blenders=tuple(blenders), rules=tuple(rules))


def _faster(instance: Instance, pipe: Pipe) -> Pipe:
    if pipe.dimensions is None:
        return replace(pipe, lot=pipe.lot + instance.period_hours)
    size = replace(pipe.dimensions, flow_rate=pipe.dimensions.flow_rate + 1)
    lot, linefill = size.cut(instance.period_hours)
    return replace(pipe, lot=lot, linefill=linefill, dimensions=size)
