"""The best times and rates for a plan whose order of events is settled.

The events at each area keep their order, and so every stream keeps its route. Pipes that turn
round, and held orders, stay as they are. The result is only a proposal, which a chain then scores.
"""

import math
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from pipebench.kernels import Network, VolumeDraft
from pipebench_anneal.by_volume.programme import RATE, TIME, Programme
from pipebench_anneal.by_volume.state import FED, FITTED, FOLLOWING, Row, Rows

_STEPS = (360, 0.08), (180, 0.04), (60, 0.015), (15, 0.004)  # minutes, and shares of a flow rate
_CLEAR_OF_ARRIVALS = 1.5  # minutes, which rounding the times may use up


class _Flow(NamedTuple):
    """A stretch of pumping. `rate` is the variable of its order, and `products` are by end."""

    start: float
    end: float
    rate: int
    value: float
    products: tuple[int, int]
    ahead: int

    @property
    def inlet(self) -> int:
        return int(self.value < 0)


def polished(
    network: Network,
    draft: VolumeDraft,
    volume_price: float,
    scale: float,
    seconds_left: Callable[[], float],
) -> Rows | None:
    """The draft's orders as runs, with better times and rates; None if the time ran out.

    `scale` is about what a m³ costs in all, where `volume_price` is only the weight on volume.
    """
    model = _Model(network, draft, volume_price, scale)
    programme, fastest = model.programme, network.pipes["flow_rate"].max()
    for minutes, share in _STEPS:
        if not seconds_left() or not programme.step(minutes, share * fastest, seconds_left()):
            return None
    programme.round(RATE)
    if not seconds_left() or not programme.step(60, 0, seconds_left(), margins=True):
        return None
    programme.round(TIME)
    return model.runs()


class _Model:
    def __init__(self, network: Network, draft: VolumeDraft, price: float, scale: float) -> None:
        self._network, self.programme = network, Programme(scale)
        self._times: dict[float, int] = {}
        self._fixed: dict[float, int] = {}
        self._orders = [
            draft.orders[pipe, : draft.pipes[pipe]["orders"]] for pipe in range(len(network.pipes))
        ]
        self._rates = [
            [self.programme.variable(RATE, rate) for rate in orders["rate"].tolist()]
            for orders in self._orders
        ]
        self._edges = {
            time for orders in self._orders for time in (*orders["start"], *orders["end"])
        }
        self._flows = [list(self._flows_of(draft, pipe)) for pipe in range(len(network.pipes))]
        for pipe, flows in enumerate(self._flows):
            self._limit_orders(pipe)
            self._price_and_limit_flows(pipe, price)
            if flows and not network.pipes[pipe]["is_blender"]:
                self._carry_interfaces(pipe)
                self._size_batches(pipe)
        for area in range(len(network.areas)):
            self._balance(area)

    def runs(self) -> Rows:
        values, runs = self.programme.values, np.concatenate(self._orders)
        for field in ("start", "end"):
            runs[field] = values[[self._time(time) for time in runs[field].tolist()]]
        runs["rate"] = values[[rate for rates in self._rates for rate in rates]]
        runs["mode"] = np.where(runs["mode"] == FED, FOLLOWING, FITTED)
        return runs[runs["start"] < runs["end"]]

    def _time(self, time: float) -> int:
        """The variable of all that happens at this time."""
        if time in self._fixed or time in (0, self._network.horizon):
            return self._fixed_time(time)
        if time not in self._times:
            self._times[time] = self.programme.variable(TIME, time, 0, self._network.horizon)
        return self._times[time]

    def _fixed_time(self, time: float) -> int:
        if time not in self._fixed:
            self._fixed[time] = self._times.get(time) or self.programme.variable(TIME, time)
            self.programme.confine(self._fixed[time], time, time)
        return self._fixed[time]

    def _volume(self, flow: _Flow, coefficient: float = 1) -> tuple[int, int, int, float]:
        return flow.rate, self._time(flow.start), self._time(flow.end), coefficient

    def _flows_of(self, draft: VolumeDraft, pipe: int) -> Iterator[_Flow]:
        start, stretches = 0.0, draft.stretches[pipe, : draft.pipes[pipe]["stretches"]]
        for end, rate, at_origin, at_destination, ahead, _ in stretches.tolist():
            if rate:
                order = int(np.searchsorted(self._orders[pipe]["end"], start, side="right"))
                yield _Flow(
                    start, end, self._rates[pipe][order], rate, (at_origin, at_destination), ahead
                )
            start = end

    def _limit_orders(self, pipe: int) -> None:
        """The lengths of orders and stands, maintenance, held orders, and changes of rate."""
        network, programme, orders = self._network, self.programme, self._orders[pipe]
        this = network.pipes[pipe]
        held, turns = network.held[slice(*this["held"])], len(set(orders["backward"])) > 1
        spells: list[tuple[float, float, list[tuple[int, float]]]] = []
        for order, rate in zip(orders, self._rates[pipe], strict=True):
            start, end = float(order["start"]), float(order["end"])
            spells.append((spells[-1][1] if spells else 0.0, start, []))
            spells.append((start, end, [(rate, 1 - 2 * order["backward"])]))
            if turns or ((held["start"] < end) & (held["end"] > start)).any():
                programme.confine(rate, order["rate"], order["rate"])
                self._fixed_time(start), self._fixed_time(end)
            for window in (*network.windows[slice(*this["closed"])], *held):
                if window["end"] <= start:
                    programme.confine(self._time(start), window["end"], math.inf)
                if window["start"] >= end:
                    programme.confine(self._time(end), 0, window["start"])
        spells.append((spells[-1][1] if spells else 0.0, network.horizon, []))
        spells = [spell for spell in spells if spell[0] < spell[1]]
        for start, end, pumps in spells:
            least = (
                min(end - start, this["preferred_order"])
                if start > 0 and end < network.horizon
                else 0
            )
            longest = this["longest_stand"] - (0 if start else this["stood"])
            most = longest if not pumps and end - start <= longest else math.inf
            programme.row([(self._time(end), 1), (self._time(start), -1)], (), least, most)
        for (*_, before), (*_, after) in pairwise(spells if this["rate_change_cost"] else ()):
            change = [*after, *((rate, -sign) for rate, sign in before)]
            programme.distance(change, 0, this["rate_change_cost"])

    def _price_and_limit_flows(self, pipe: int, volume_price: float) -> None:
        network, priced = self._network, []
        for flow in self._flows[pipe]:
            pumping = network.pumping[pipe, flow.products[flow.inlet]]
            least, most = pumping["whole_least"][flow.inlet], pumping["whole_most"][flow.inlet]
            self.programme.confine(flow.rate, least, most)
            tariffs = network.windows[slice(*pumping["tariffs"])]
            shared = np.minimum(tariffs["end"], flow.end) - np.maximum(tariffs["start"], flow.start)
            tariff = (shared.clip(0) * tariffs["price"]).sum() / max(1, flow.end - flow.start)
            priced.append(self._volume(flow, volume_price + pumping["price"] + tariff))
        if priced and not network.pipes[pipe]["is_blender"]:
            self.programme.row([(self.programme.variable(cost=1), -1)], priced, 0, 0)

    def _carry_interfaces(self, pipe: int) -> None:
        """An interface arrives when the volume ahead of it has been pumped out, or else never."""
        flows, this = self._flows[pipe], self._network.pipes[pipe]
        if len({flow.inlet for flow in flows}) > 1:
            for flow in flows:
                self._fixed_time(flow.start), self._fixed_time(flow.end)
            return
        inlet = flows[0].inlet
        held = self._network.contents[slice(*this["contents"])]["volume"]
        ahead = held.cumsum() if inlet else held[::-1].cumsum()
        entries = [(0, volume) for volume in ahead[:-1].tolist()]
        entries += [
            (at, ahead[-1]) for at, flow in enumerate(flows) if flow.products[inlet] != flow.ahead
        ]
        leaving = [flow.products[1 - inlet] for flow in flows]
        arrivals = [at for at in range(1, len(flows)) if leaving[at] != leaving[at - 1]]
        for (first, volume), last in zip(entries, [*arrivals, None], strict=False):
            volumes = [self._volume(flow) for flow in flows[first:last]]
            if last is None:
                self.programme.row((), volumes, most=volume, margin=this["flow_rate"] / 30)
            else:
                self.programme.row((), volumes, volume, volume)

    def _size_batches(self, pipe: int) -> None:
        network, this = self._network, self._network.pipes[pipe]
        runs = groupby(self._flows[pipe], lambda flow: flow.products[flow.inlet])
        batches = [(product, list(flows)) for product, flows in runs]
        planned = network.batch_plans[slice(*this["batch_plan"])][-len(batches) :]
        for index, (product, flows) in enumerate(batches):
            volumes, minute = list(map(self._volume, flows)), abs(flows[-1].value) / 60
            if len(planned) == len(batches):
                least, most, _ = planned[index].tolist()
                self.programme.row((), volumes, least, most, minute)
            smallest = network.pumping[pipe, product]["smallest_batch"]
            if not index and product == flows[0].ahead:
                smallest = smallest - this["open_batch"] if this["open_batch"] else 0
            if smallest > 0 and index + 1 < len(batches):
                self.programme.row((), volumes, smallest, margin=minute)

    def _balance(self, area: int) -> None:
        """The order of the area's events, and its tanks' rates and levels between them."""
        network, products = self._network, self._network.pumping.shape[1] - 1
        links = network.links[slice(*network.areas[area]["links"])].tolist()
        flows = [(pipe, end, flow) for pipe, end in links for flow in self._flows[pipe]]
        tanks = range(area * products, (area + 1) * products)
        joints = network.joints[slice(*network.areas[area]["joints"])]
        fixed = {0.0, network.horizon, *joints["start"], *joints["end"]}
        for tank in tanks:
            closed = network.windows[slice(*network.tanks[tank]["closed"])]
            fixed |= {*closed["start"], *closed["end"]}
            fixed |= set(network.targets[slice(*network.tanks[tank]["targets"])]["time"])
        for time in fixed:
            self._fixed_time(time)
        events = sorted(fixed | {time for *_, flow in flows for time in flow[:2]})
        for start, end in pairwise(events):
            margin = _CLEAR_OF_ARRIVALS * ((start in self._edges) != (end in self._edges))
            self.programme.row(
                [(self._time(end), 1), (self._time(start), -1)], (), 0, margin=margin
            )
        gains: dict[int, list[tuple[_Flow, float, bool]]] = {tank: [] for tank in tanks}
        for pipe, end, flow in flows:
            if network.pipes[pipe]["is_blender"]:
                for tank, share in zip(tanks, network.pumping[pipe, 1:]["blended"], strict=True):
                    gains[tank] += [(flow, share, False)] if share else []
            else:
                sign = -1.0 if end == flow.inlet else 1.0
                gains[tanks[flow.products[end] - 1]].append((flow, sign, True))
        for tank in tanks:
            if gains[tank]:
                self._limit_tank(tank, gains[tank])
        for start, end, one, other in joints.tolist():
            for flow in (
                each for each in self._flows[one] if each.start < end and each.end > start
            ):
                for partner in self._flows[other]:
                    if max(start, flow.start, partner.start) < min(end, flow.end, partner.end):
                        self.programme.row([(flow.rate, 1), (partner.rate, -1)], (), 0, 0)

    def _limit_tank(self, tank: int, gains: list[tuple[_Flow, float, bool]]) -> None:
        network, programme = self._network, self.programme
        this, stocks = network.tanks[tank], network.stocks[tank]
        targets = network.targets[slice(*this["targets"])]
        closed = network.windows[slice(*this["closed"])]
        bends = network.edges[np.unique(stocks["bend"])].tolist()
        events = sorted(
            {0.0, *bends, *targets["time"], *(t for flow, *_ in gains for t in flow[:2])}
        )
        is_event = {time for flow, *_ in gains for time in flow[:2]}
        level = programme.variable(
            value=stocks[0]["idle"], least=stocks[0]["idle"], most=stocks[0]["idle"]
        )
        now, rows = stocks[0]["idle"], set()
        for start, end in pairwise(events):
            times = [self._time(t) if t in is_event else self._constant(t) for t in (start, end)]
            moving = [each for each in gains if each[0].start <= start < each[0].end]
            slope = stocks[np.searchsorted(network.edges, start, side="right") - 1]["slope"]
            volumes = [(flow.rate, times[0], times[1], share) for flow, share, _ in moving]
            now += (end - start) * (
                slope + sum(share * abs(f.value) / 60 for f, share, _ in moving)
            )
            before, level = level, programme.variable(cost=this["storage_price"] * (end - start))
            programme.row(
                [(before, 1), (level, -1), (times[1], slope), (times[0], -slope)], volumes, 0, 0
            )
            programme.row([(times[1], 1), (times[0], -1)], least=0)
            low = max(this["minimum"], min(now, this["band_low"]))
            high = min(this["maximum"], max(now, this["band_high"]))
            minute = max(abs(flow.value) for flow, *_ in gains) / 60
            programme.row([(level, 1)], (), low, high, minute)
            for target in targets[targets["time"] == end]:
                programme.distance([(level, 1)], target["level"], target["weight"])
            piped = tuple((flow.rate, share) for flow, share, is_piped in moving if is_piped)
            if piped and piped not in rows:
                rows.add(piped)
                net = sum(share * abs(flow.value) for flow, share, is_piped in moving if is_piped)
                programme.row(piped, (), *_range_of(this, net, bool(len(closed))))

    def _constant(self, time: float) -> int:
        return self.programme.variable(TIME, time, time, time)


def _range_of(tank: Row, net: float, is_ever_closed: bool) -> tuple[float, float]:
    """The range in which a net flow from pipes may move. It keeps its way, or stays at 0."""
    is_free = not tank["least"].any() and np.isinf(tank["most"]).all() and not is_ever_closed
    if is_free and tank["maximum"] > tank["minimum"]:
        return -math.inf, math.inf
    if abs(net) < 1e-9:
        return 0, 0
    return (tank["least"][0], tank["most"][0]) if net > 0 else (-tank["most"][1], -tank["least"][1])
