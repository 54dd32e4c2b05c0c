"""What transfers do to the stocks, and what of them does not fit. No solver is needed for that."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter

import numpy as np

from pipebench.errors import InputError
from pipebench.flow_planning.carriers import carriers_of, overloads
from pipebench.flow_planning.plan import (
    FlowPlan,
    FlowTransfer,
    Shortfall,
    ShortfallKind,
    Use,
    transfer_mistakes,
)
from pipebench.flow_planning.steps import overlaps
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval
from pipebench.model.numbers import readable
from pipebench.rules import AreaLimit, SafetyStock
from pipebench.simulation.capacities import Capacities, Floats, idle_levels, tank_limits


class Projection:
    """Transfers added up by step. Each runs evenly between its two times."""

    def __init__(
        self,
        instance: Instance,
        edges: Sequence[int],
        usable: float,
        transfers: Iterable[FlowTransfer],
    ) -> None:
        self._instance, self._edges, self._usable = instance, list(edges), usable
        self._steps = [
            Interval(*(instance.boundaries[at] for at in ends)) for ends in pairwise(edges)
        ]
        self._times = np.array([instance.boundaries[edge] for edge in edges], np.float64)
        self._capacities = Capacities(instance)
        self._carriers = carriers_of(self._capacities, usable)
        self._transfers = tuple(transfers)
        self._of: dict[str, list[FlowTransfer]] = defaultdict(list)
        self._idle = idle_levels(instance)[..., self._edges]
        self._noise = max(1e-3, 1e-9 * float(abs(self._idle).max()))
        self._piped = np.zeros((*self._idle.shape[:2], len(self._steps)))
        self._other = self._piped.copy()
        for number, each in enumerate(self._transfers, 1):
            for _, message in transfer_mistakes(instance, each, self._steps[-1].end):
                raise InputError(f"transfer {number}: {message}")
            self._of[each.by].append(each)
            carrier = self._carriers[each.by]
            totals = self._piped if carrier.kind == "pipe" else self._other
            for area, product, volume, delay in carrier.gains(each):
                place = instance.area_index(area), instance.product_number(product) - 1
                totals[place] += volume * self._shares(each, delay)

    def plan(self, instance: Instance, step: str, *, given: bool) -> FlowPlan:
        """The whole plan. Only a given one may take its stocks past their limits."""
        levels = self._idle[..., 1:] + (self._piped + self._other).cumsum(axis=2)
        least, most = tank_limits(self._instance)
        if given:
            outside = levels - levels.clip(least, most)
            short, over = np.maximum(-outside, 0), np.maximum(outside, 0)
        else:
            levels, short, over = _within_limits(levels, least[..., 0], most[..., 0])
        tanks = {(tank.area, tank.product) for tank in self._instance.tanks}
        stocks = {
            (tank.area, tank.product): tuple((row.round(4) + 0).tolist())
            for tank, row in zip(
                instance.all_tanks, levels.reshape(-1, len(self._steps)), strict=True
            )
            if (tank.area, tank.product) in tanks or abs(row).max() > self._noise
        }
        cost = sum(self._carriers[each.by].price(each) * each.volume for each in self._transfers)
        return FlowPlan(
            instance,
            step,
            tuple(self._steps),
            self._usable,
            self._transfers,
            stocks,
            tuple(map(self._use, self._carriers)),
            round(cost, 4),
            tuple(self._shortfalls(levels, short, over)),
            tuple(self._misfits()) if given else (),
            given=given,
        )

    def _shares(self, transfer: FlowTransfer, delay: float = 0) -> Floats:
        return overlaps(float(transfer.start) + delay, float(transfer.end) + delay, self._times)

    def _load(self, name: str, transfers: Iterable[FlowTransfer]) -> Floats:
        loads = (self._carriers[name].load(each) * self._shares(each) for each in transfers)
        return sum(loads, np.zeros(len(self._steps)))

    def _use(self, name: str) -> Use:
        carrier, load = self._carriers[name], self._load(name, self._of[name])
        capacity = np.diff(carrier.capacity(self._times))
        by_step = np.divide(load, capacity, out=np.zeros_like(load), where=capacity > 0)
        share = float(load.sum() / capacity.sum()) if capacity.any() else 0.0
        volume = round(sum(each.volume for each in self._of[name]), 4)
        return Use(name, carrier.kind, volume, round(share, 6), tuple(by_step.round(6).tolist()))

    def _shortfalls(self, levels: Floats, short: Floats, over: Floats) -> Iterator[Shortfall]:
        instance = self._instance
        bands = {b.tank: (float(b.low), float(b.high)) for b in SafetyStock.bands(instance)}
        for index, tank in enumerate(instance.all_tanks):
            place = divmod(index, len(instance.products))
            low, high = bands.get(tank, (-np.inf, np.inf))
            misses: dict[ShortfallKind, Floats] = {
                "short": short[place],
                "over": over[place],
                "below safety stock": low - levels[place],
                "above safety stock": levels[place] - high,
            }
            for kind, miss in misses.items():
                if miss.max() > self._noise:
                    first = self._steps[np.argmax(miss > self._noise)]
                    yield Shortfall(
                        tank.area, tank.product, kind, round(float(miss.max()), 3), first
                    )

    def _misfits(self) -> Iterator[str]:
        for name, transfers in filter(itemgetter(1), self._of.items()):
            carrier = self._carriers[name]
            refusals = {carrier.refusal(each) for each in transfers if each.volume}
            yield from sorted(f"{name} {refusal}" for refusal in refusals if refusal)
            for time, load, capacity in overloads(carrier, transfers):
                needs, has = (f"{readable(round(x, 2))} {carrier.unit}" for x in (load, capacity))
                yield f"{name} needs {needs} {self._during(time)}, and has {has}"
        yield from self._linefill_misfits()
        yield from self._tank_rate_misfits()
        yield from self._area_misfits()

    def _linefill_misfits(self) -> Iterator[str]:
        for way in {way.pipe: way for way in self._capacities.ways}.values():
            name = self._instance.pipes[way.pipe].name
            gains: dict[str, Floats] = defaultdict(lambda: np.zeros(len(self._steps)))
            swelling = np.zeros((2, len(self._steps)))
            for each in self._of[name]:
                gain = (each.volume - each.arriving) * self._shares(each)
                gains[each.product] += gain
                swelling[int(each.direction == "backward")] += gain
            for when, excess in self._first(abs(swelling).max(axis=0)):
                yield f"{name} is always full, but its intake and output {when} differ by {excess}"
            for product, gain in gains.items():
                for when, excess in self._first(-way.held(product) - gain.cumsum()):
                    yield f"{name} delivers {excess} more {product} than it has held {when}"

    def _tank_rate_misfits(self) -> Iterator[str]:
        flows = self._piped.reshape(-1, len(self._steps))
        for tank, flow in zip(self._instance.all_tanks, flows, strict=True):
            for way, sign, verb in (("in", 1, "take in"), ("out", -1, "give out")):
                most = self._capacities.through_tank(tank.area, tank.product, way, self._times)
                for when, excess in (
                    () if most is None else self._first(sign * flow - np.diff(most))
                ):
                    yield f"{tank.label} must {verb} {excess} more than it can {when}"

    def _area_misfits(self) -> Iterator[str]:
        for rule in self._instance.rules_of(AreaLimit):
            for verb, limit, end in (("feed", rule.feeds, 0), ("receive from", rule.receives, 1)):
                hours = np.zeros(len(self._steps))
                for pipe in self._instance.pipes:
                    ends = {"forward": (pipe.origin, pipe.destination)}
                    ends["backward"] = ends["forward"][::-1]
                    here = (t for t in self._of[pipe.name] if ends[t.direction][end] == rule.area)
                    hours += self._load(pipe.name, here)
                for when, _ in (
                    () if limit is None else self._first(hours - limit * np.diff(self._times))
                ):
                    yield f"{rule.area} must {verb} more pipes at once than its {limit} {when}"

    def _first(self, excess: Floats) -> Iterator[tuple[str, str]]:
        """The first step that has an excess, and its m³, as words."""
        for at in np.flatnonzero(excess > self._noise)[:1]:
            yield self._during(self._steps[at]), f"{readable(round(excess[at], 3))} m³"

    def _during(self, time: tuple[Fraction, Fraction]) -> str:
        return "from {} to {}".format(*map(self._instance.clock, time))


def _within_limits(levels: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats, Floats]:
    """The levels if tanks give up what they must as late as they can, and the m³ given up."""
    kept, short, over = levels.copy(), np.zeros_like(levels), np.zeros_like(levels)
    for step in range(levels.shape[2]):
        level = levels[..., step] + short[..., step] - over[..., step]
        kept[..., step] = level.clip(least, most)
        short[..., step:] += np.maximum(least - level, 0)[..., None]
        over[..., step:] += np.maximum(level - most, 0)[..., None]
    return kept, short, over
