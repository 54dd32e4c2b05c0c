"""An instance by volume as the arrays of a `Network`."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from pipebench import rules
from pipebench.model.instance import Instance
from pipebench.model.intervals import Timed
from pipebench.model.memo import per_problem
from pipebench.model.network import Pipe
from pipebench.model.rule import Rule
from pipebench.model.stocks import stocks_of
from pipebench.simulation.by_volume import layout
from pipebench.simulation.by_volume.fitting import seals_of
from pipebench.simulation.by_volume.layout import TRACE, Network, Row, Rows

_KNOWN = (
    rules.AreaLimit,
    rules.BatchPlan,
    rules.BatchSize,
    rules.ClosingStock,
    rules.FlowLimit,
    rules.Heating,
    rules.Incompatible,
    rules.InterfaceCost,
    rules.Maintenance,
    rules.PassThrough,
    rules.PumpingCost,
    rules.PumpingTariff,
    rules.RateChangeCost,
    rules.Reversal,
    rules.SafetyStock,
    rules.ShortestOrder,
    rules.StockTarget,
    rules.StorageCost,
    rules.TankRate,
)


def uncompiled_rules(instance: Instance) -> list[Rule]:
    """The rows, such as those of plugins, that only the exact replay can judge."""
    return [rule for rule in instance.rules if type(rule) not in _KNOWN]


@per_problem
def network_of(instance: Instance) -> Network:
    """The arrays of an instance by volume. They are shared, so copy any that you change.

    Args:
        instance: An instance whose model is `"volumes"`.

    Returns:
        What compiled code needs to know of it.
    """
    return _Builder(instance).network()


class _List:
    """Rows of one type, of which each pipe, area or tank owns a span."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype, self._rows = dtype, list[tuple[Any, ...]]()

    def span(self, rows: Iterable[tuple[Any, ...]]) -> tuple[int, int]:
        first = len(self._rows)
        self._rows += rows
        return first, len(self._rows)

    def array(self) -> Rows:
        return np.array(self._rows, self._dtype)


class _Builder:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._closed = instance, rules.Maintenance.windows(instance)
        self._edges = np.array([float(60 * hours) for hours in instance.boundaries])
        self._windows, self._contents = _List(layout.WINDOW), _List(layout.BATCH)
        self._batch_plans, self._targets = _List(layout.PLANNED_BATCH), _List(layout.TARGET)
        self._links, self._joints = _List(layout.LINK), _List(layout.JOINT)
        self._tariffs: dict[int, tuple[int, int]] = {}

    def network(self) -> Network:
        instance = self._instance
        count = len(instance.pipes) + len(instance.blenders)
        pipes = np.zeros(count, layout.PIPE)
        pumping = np.zeros((count, len(instance.products) + 1), layout.PUMPING)
        for index, pipe in enumerate(instance.pipes):
            self._pipe(pipe, pipes[index])
            self._pumping(pipe, pumping[index])
        for index, blender in enumerate(instance.blenders, len(instance.pipes)):
            row = pipes[index]
            row["ends"], row["is_blender"] = instance.area_index(blender.area), True
            row["flow_rate"] = blender.flow_rate
            row["closed"] = self._span_of(self._closed.get((blender.name, None, None), ()))
            pumping[index]["least"], pumping[index]["most"] = (
                blender.minimum_rate,
                blender.flow_rate,
            )
            for product, share in blender.yields.items():
                pumping[index, instance.product_number(product)]["blended"] = share
        for index, _, rule in rules.Heating.by_pipe(instance):
            pipes[index]["longest_stand"] = 60 * rule.longest_stand_hours
            pumping[index]["may_stand"][list(map(instance.product_number, rule.unheated))] = True
        least, most = np.maximum(1, np.ceil(pumping["least"])), np.floor(pumping["most"])
        pumping["whole_least"] = np.where(least <= most, least, pumping["most"])
        pumping["whole_most"] = np.where(least <= most, most, pumping["most"])
        ranked = np.array([*_from_upstream(instance), *range(len(instance.pipes), count)], np.int64)
        pipes["rank"][ranked] = np.arange(count)
        areas, (tanks, stocks) = self._areas(pipes), self._tanks()
        contacts = self._contacts()
        stocked = (tanks["maximum"] > tanks["minimum"]).reshape(len(areas), -1)
        return Network(
            horizon=float(self._edges[-1]),
            edges=self._edges,
            ranked=ranked,
            pipes=pipes,
            pumping=pumping,
            contacts=contacts,
            seals=seals_of(contacts["forbidden"], stocked)[pipes["ends"]],
            contents=self._contents.array(),
            batch_plans=self._batch_plans.array(),
            windows=self._windows.array(),
            held=np.zeros(0, layout.RUN),
            planned=np.zeros(0, layout.PLANNED),
            areas=areas,
            links=self._links.array(),
            joints=self._joints.array(),
            tanks=tanks,
            stocks=stocks,
            targets=self._targets.array(),
        )

    def _span_of(self, windows: Iterable[Timed]) -> tuple[int, int]:
        return self._windows.span((60 * each.start, 60 * each.end, 1) for each in windows)

    def _pipe(self, pipe: Pipe, row: Row) -> None:
        instance, number = self._instance, self._instance.product_number
        built = pipe.dimensions or pipe.segment_dimensions(instance.period_hours)
        contents: list[tuple[Fraction, int]] = []
        for batch in built.contents:
            same = bool(contents) and contents[-1][1] == number(batch.product)
            volume = batch.volume + (contents.pop()[0] if same else 0)
            contents.append((volume, number(batch.product)))
        planned = rules.BatchPlan.rows_for(instance, pipe.name)
        row["ends"] = instance.area_index(pipe.origin), instance.area_index(pipe.destination)
        row["contents"] = self._contents.span(contents)
        row["batch_plan"] = self._batch_plans.span(
            (each.minimum, each.maximum, number(each.product)) for each in planned
        )
        row["closed"] = self._span_of(self._closed.get((pipe.name, None, None), ()))
        row["flow_rate"], row["reversible"] = built.flow_rate, pipe.reversible
        row["rate_change_cost"] = rules.RateChangeCost.per_rate(instance, pipe)
        row["shortest_order"] = 60 * (rules.ShortestOrder.least_hours(instance, pipe) or 0)
        row["preferred_order"] = row["shortest_order"]
        row["longest_stand"], row["stood"] = math.inf, 60 * pipe.standing_hours
        row["open_batch"] = pipe.open_batch or 0
        row["turns"] = min(rules.Reversal.allowance(instance, pipe)[0], 2**30)
        row["heading"] = pipe.heading if pipe.last_direction else 0

    def _pumping(self, pipe: Pipe, rows: Rows) -> None:
        instance, flushing = self._instance, rules.Reversal.allowance(self._instance, pipe)[1]
        for row, product in zip(rows[1:], instance.products, strict=True):
            ranges = [
                rules.FlowLimit.rates(instance, pipe, back, product) for back in (False, True)
            ]
            row["least"], row["most"] = zip(*ranges, strict=True)
            row["price"] = rules.PumpingCost.per_volume(instance, pipe, product)
            row["price"] -= float(instance.weights.volume)
            row["smallest_batch"] = rules.BatchSize.least_volume(instance, pipe, product)
            row["may_turn"] = flushing in (None, product)
            row["tariffs"] = self._tariff(rules.PumpingTariff.bands(instance, pipe, product))
        rows[0]["least"], rows[0]["most"] = rows[1:]["least"].min(0), rows[1:]["most"].max(0)

    def _tariff(self, bands: Sequence[tuple[Fraction, Fraction]]) -> tuple[int, int]:
        """Pipes and products with the same rows share their bands, and so their windows."""
        if id(bands) not in self._tariffs:
            spans = pairwise([*bands, (self._instance.hours, Fraction(0))])
            self._tariffs[id(bands)] = self._windows.span(
                (60 * start, 60 * end, cost) for (start, cost), (end, _) in spans if cost
            )
        return self._tariffs[id(bands)]

    def _contacts(self) -> Rows:
        instance = self._instance
        contacts = np.zeros((len(instance.products) + 1,) * 2, layout.CONTACT)

        def both_ways(pair: Iterable[str]) -> tuple[list[int], list[int]]:
            numbers = list(map(instance.product_number, pair))
            return numbers, numbers[::-1]

        for cost in instance.rules_of(rules.InterfaceCost):
            contacts["price"][both_ways(cost.pair)] = cost.cost - instance.weights.interface
        for rule in instance.rules_of(rules.Incompatible):
            contacts["forbidden"][both_ways(rule.pair)] = True
        return contacts

    def _areas(self, pipes: Rows) -> Rows:
        instance = self._instance
        areas = np.zeros(len(instance.areas), layout.AREA)
        areas["feeds"] = areas["receives"] = len(pipes)
        joined = rules.PassThrough.windows(instance)
        for index, (name, row) in enumerate(zip(instance.areas, areas, strict=True)):
            ends = np.argwhere(pipes["ends"] == index).tolist()
            row["links"] = self._links.span(
                (pipe, end) for pipe, end in ends if not (end and pipes[pipe]["is_blender"])
            )
            row["joints"] = self._joints.span(
                (60 * start, 60 * end, one, other)
                for (area, one, other), windows in joined.items()
                if area == name
                for start, end in windows
            )
        for rule in instance.rules_of(rules.AreaLimit):
            row = areas[instance.area_index(rule.area)]
            for field, limit in (("feeds", rule.feeds), ("receives", rule.receives)):
                row[field] = row[field] if limit is None else min(int(row[field]), limit)
        return areas

    def _tanks(self) -> tuple[Rows, Rows]:
        instance, exact = self._instance, stocks_of(self._instance)
        tanks = np.zeros(len(instance.all_tanks), layout.TANK)
        stocks = np.zeros((len(tanks), instance.periods + 1), layout.STOCK)
        openings = [[int(tank.opening / exact.unit)] for tank in instance.all_tanks]
        whole = np.hstack([np.array(openings, exact.idle.dtype), exact.idle])
        idle = stocks["idle"] = _in_m3(whole, exact.unit)
        margins = np.minimum(whole - exact.minimum[:, None], exact.maximum[:, None] - whole)
        tanks["is_clear"] = ((margins == 0) | (abs(_in_m3(margins, exact.unit)) > 2 * TRACE)).all(1)
        stocks["slope"][:, :-1] = np.diff(idle) / np.diff(self._edges)
        bends = np.ones(idle.shape, np.bool_)
        bends[:, 2:-1] = np.diff(whole[:, 1:], 2) != 0
        edges = np.where(bends, np.arange(instance.periods + 1), instance.periods)
        stocks["bend"][:, :-1] = np.minimum.accumulate(edges[:, :0:-1], axis=1)[:, ::-1]
        bands = {band[0]: band[1:] for band in rules.SafetyStock.bands(instance)}
        for index, (tank, row) in enumerate(zip(instance.all_tanks, tanks, strict=True)):
            row["minimum"], row["maximum"] = tank.minimum, tank.maximum
            ranges = [rules.TankRate.rates(instance, tank.area, tank.product, way) for way in _WAYS]
            row["least"], row["most"] = zip(
                *(each or (0, math.inf) for each in ranges), strict=True
            )
            row["closed"] = self._span_of(self._closed.get((None, tank.area, tank.product), ()))
            targets = [
                (self._edges[edge], idle[index, edge], rule.target, rule.weight)
                for rule, edge in _targets(instance)
                if (rule.area, rule.product) == (tank.area, tank.product)
            ]
            row["targets"] = self._targets.span(targets)
            wanted = [float(level) - when_idle for _, when_idle, level, weight in targets if weight]
            low, high, cost = bands.get(tank, (tank.minimum, tank.maximum, 0))
            row["band_low"], row["band_high"], row["band_price"] = low, high, cost / (24 * 60)
            row["need"] = max([row["band_low"] - idle[index].min(), *wanted])
        for tank, price in rules.StorageCost.per_period(instance):
            row = tanks[instance.tank_index(tank.area, tank.product)]
            row["storage_price"] = price / (60 * instance.period_hours)
        room = tanks["maximum"][:, None] - idle
        stocks["room"] = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
        return tanks, stocks


_WAYS = "in", "out"


def _in_m3(amounts: Rows, unit: Fraction) -> Rows:
    if amounts.dtype == object:
        return np.array(amounts * unit.numerator / unit.denominator, np.float64)
    return amounts * float(unit)


def _targets(instance: Instance) -> list[tuple[rules.ClosingStock | rules.StockTarget, int]]:
    """Each goal for a level, with the edge at which it is due."""
    closing = [(rule, instance.periods) for rule in instance.rules_of(rules.ClosingStock)]
    return [*closing, *((rule, rule.periods) for rule in instance.rules_of(rules.StockTarget))]


def _from_upstream(instance: Instance) -> list[int]:
    """The pipes, each after those that lead to it as far as circles allow, small branches first."""
    waiting = Counter(pipe.destination for pipe in instance.pipes)
    areas, ranked = list(instance.areas), []
    leaving: dict[str, list[int]] = {area: [] for area in areas}
    for index, pipe in enumerate(instance.pipes):
        leaving[pipe.origin].append(index)
    arriving = Counter(waiting)
    while areas:
        area = min(areas, key=lambda area: waiting[area] / max(1, arriving[area]))
        areas.remove(area)
        for index in sorted(leaving[area], key=lambda index: instance.pipes[index].lot):
            ranked.append(index)
            waiting[instance.pipes[index].destination] -= 1
    return ranked
