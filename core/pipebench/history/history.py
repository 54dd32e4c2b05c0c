"""What happened in the pipes and tanks, in hours and m³."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from pipebench.history.pipes import Exact, Identity, Network, Plug, Push
from pipebench.history.runs import runs_of
from pipebench.history.tanks import Inflow, NetFlow, Tanks
from pipebench.model.conversion import AnySchedule, NotLotsError, orders_of
from pipebench.model.instance import Instance
from pipebench.model.network import Tank
from pipebench.model.orders import Orders


class Pumping(NamedTuple):
    """A stretch of time in which a pipe pumps at one rate, one batch in and one batch out.

    Attributes:
        start: When it begins, in hours from the start of the horizon.
        end: When it ends.
        rate: The m³/h.
        volume: The m³ that go in, and come out.
        backward: Whether the pipe pumps towards its origin.
        source: The area at the inlet.
        target: The area at the outlet.
        fed_by: The pipe whose stream it pumps on; None if it draws from the tank.
        product: What goes in.
        batch: The name of the batch that goes in.
        ahead: The product that this is pumped in against.
        interface: Whether that counts as an interface. One that is handed on does not.
        delivered: What comes out.
        delivered_batch: The name of the batch that comes out.
    """

    start: Fraction
    end: Fraction
    rate: Fraction
    volume: Fraction
    backward: bool
    source: str
    target: str
    fed_by: str | None
    product: str
    batch: str
    ahead: str
    interface: bool
    delivered: str
    delivered_batch: str


class Transfer(NamedTuple):
    """One lot that a pipe pumps.

    Attributes:
        period: When, counted from 0.
        backward: Whether it goes towards the pipe's origin.
        product: What goes in.
        ahead: The product that this is pumped in against.
        delivered: What comes out.
        source: The area at the inlet.
        target: The area at the outlet.
    """

    period: int
    backward: bool
    product: str
    ahead: str
    delivered: str
    source: str
    target: str


class HeldBatch(NamedTuple):
    """The m³ of a named batch that are in one pipe at some time."""

    product: str
    volume: Fraction
    name: str


class History:
    """A schedule played exactly: what each pipe pumps, and each tank's level at any time.

    Periods count from 0. Of their boundaries, time 0 is the start and time `t + 1` the end of
    period `t`. Pipes go by their index in the instance.
    """

    def __init__(self, instance: Instance, schedule: AnySchedule) -> None:
        self.instance, self.schedule = instance, schedule
        self._runs = runs_of(instance, schedule)
        self._network = Network(instance, self._runs)
        self._tanks = Tanks(instance, self._runs, self._piped())

    @cached_property
    def orders(self) -> Orders:
        """The schedule as orders, in either model."""
        return orders_of(self.instance, self.schedule)

    @cached_property
    def pumpings(self) -> tuple[tuple[Pumping, ...], ...]:
        """What each pipe does, in order of time."""
        return tuple(tuple(self._pumpings(pipe)) for pipe in range(len(self.instance.pipes)))

    @cached_property
    def transfers(self) -> tuple[tuple[Transfer, ...], ...]:
        """Each pipe's lots, in order. Raises `InputError` if a pipe pumps anything but lots."""
        return tuple(tuple(self._transfers(pipe)) for pipe in range(len(self.instance.pipes)))

    @cached_property
    def batch_entries(self) -> dict[str, Fraction | None]:
        """The hour at which each batch is first pumped, by its name; None for the linefill's."""
        return {
            name: None if batch.entered < 0 else batch.entered * self._runs.tick
            for batch, name in self._names.items()
        }

    def pumpings_before(self, pipe: int, hours: Fraction) -> list[Pumping]:
        """What a pipe has done by this time, with the pumping that is under way cut short."""
        done = [each for each in self.pumpings[pipe] if each.start < hours]
        if done and (last := done[-1]).end > hours:
            done[-1] = last._replace(end=hours, volume=last.rate * (hours - last.start))
        return done

    def levels(self, area: str, product: str) -> list[Fraction]:
        """A tank's m³ at every period boundary, the opening stock first."""
        tank = self.instance.tank_index(area, product)
        return self._tanks.levels(tank, range(self.instance.periods + 1))

    def levels_at(self, times: Sequence[int]) -> list[list[Fraction]]:
        """Every tank's m³ at these period boundaries, in the order of `Instance.all_tanks`."""
        return [self._tanks.levels(tank, times) for tank in range(len(self.instance.all_tanks))]

    def level_curve(
        self, area: str, product: str, *, corners_only: bool = False
    ) -> list[tuple[Fraction, Fraction]]:
        """A tank's level as points of hours and m³. It runs straight from each to the next.

        There is one at the end of every period, unless `corners_only` asks for as few as will do.
        """
        tank = self.instance.tank_index(area, product)
        return self._tanks.curve(tank, corners_only=corners_only)

    def level_at(self, area: str, product: str, hours: Fraction) -> Fraction:
        """A tank's m³ at any time in the horizon."""
        time = bisect_left(self.instance.boundaries, hours)
        if self.instance.boundaries[time] == hours:
            return self._tanks.levels(self.instance.tank_index(area, product), [time])[0]
        return level_on(self.level_curve(area, product), hours)

    def tanks_outside_limits(self) -> list[Tank]:
        """The tanks that are ever outside their limits, if only at the start."""
        misses = (self._tanks.outside != 0).any(axis=1).tolist()
        pairs = zip(self.instance.all_tanks, misses, strict=True)
        return [tank for tank, miss in pairs if miss or not 0 <= tank.opening <= tank.maximum]

    def net_flows(self, area: str, product: str, *, with_blending: bool = False) -> list[NetFlow]:
        """The `start`, `end` and `rate` of each steady net flow from the pipes into a tank."""
        tank = self.instance.tank_index(area, product)
        return self._tanks.net_flows(tank, with_blending=with_blending)

    def contents(self, pipe: int, hours: Fraction) -> tuple[HeldBatch, ...]:
        """The batches in a pipe at any time, from its origin end, each with its name."""
        line, now = self._network.lines[pipe], hours / self._runs.tick
        plugs = deque(Plug(*each) for each in line.linefill)
        for push in line.pushes:
            if push.start >= now:
                break
            inlet, outlet = (-1, 0) if push.run.backward else (0, -1)
            volume = push.run.rate * (min(push.end, now) - push.start)
            if push.batch is not push.ahead:
                plugs.insert(len(plugs) if inlet else 0, Plug(push.batch, 0))
            plugs[inlet].volume += volume
            plugs[outlet].volume -= volume
            if not plugs[outlet].volume:
                del plugs[outlet]
        unit = self._runs.unit
        return tuple(
            HeldBatch(p.batch.product, p.volume * unit, self._names[p.batch]) for p in plugs
        )

    def products_held(self, pipe: int) -> list[frozenset[str]]:
        """The products in a pipe before each of its `pumpings`, and after the last."""
        line, held = self._network.lines[pipe], defaultdict[str, Exact](int)
        for batch, volume in line.linefill:
            held[batch.product] += volume
        found = [frozenset(held)]
        for push in line.pushes:
            moved = push.run.rate * (push.end - push.start)
            held[push.batch.product] += moved
            held[push.delivered.product] -= moved
            found.append(frozenset(product for product, volume in held.items() if volume))
        return found

    def linefill(self, pipe: int, time: int) -> tuple[str, ...]:
        """The product in each segment of a pipe at a period boundary, from its origin end."""
        line = list(self.instance.pipes[pipe].linefill)
        for lot in self.transfers[pipe]:
            if lot.period < time:
                line = [*line[1:], lot.product] if lot.backward else [lot.product, *line[:-1]]
        return tuple(line)

    def has_turns(self, pipe: int) -> bool:
        """Whether a pipe pumps both ways, counting how it last ran before the horizon."""
        ways = {run.backward for run in self._runs.by_pipe[pipe]}
        last = self.instance.pipes[pipe].last_direction
        return len(ways | {last == "backward"} if last else ways) > 1

    @cached_property
    def _totals(self) -> tuple[Fraction, int, int]:
        """The m³ pumped, the interfaces and the stops."""
        runs, volume, stops = self._runs, 0, 0
        for of_pipe in runs.by_pipe:
            starts = {run.start for run in of_pipe} | {runs.edges[-1]}
            volume += sum(run.rate * (run.end - run.start) for run in of_pipe)
            stops += sum(run.end not in starts for run in of_pipe)
        interfaces = sum(sum(_interfaces(line.pushes)) for line in self._network.lines)
        return volume * runs.unit, interfaces, stops

    @cached_property
    def _names(self) -> dict[Identity, str]:
        return self._network.names()

    @cached_property
    def _converters(self) -> list[Callable[[Exact], Fraction]]:
        """To hours, m³/h and m³. Fractions are slow to make, and the same few recur."""
        tick, unit = self._runs.tick, self._runs.unit
        return [cache(each.__mul__) for each in (tick, unit / tick, unit)]

    def _piped(self) -> dict[int, list[Inflow]]:
        instance, inflows = self.instance, defaultdict[int, list[Inflow]](list)
        numbers = {product: number for number, product in enumerate(instance.products)}
        for pipe, line in zip(instance.pipes, self._network.lines, strict=True):
            ends = [instance.area_index(a) * len(numbers) for a in (pipe.origin, pipe.destination)]
            for start, end, run, batch, _, delivered in line.pushes:
                drawn = ends[run.backward] + numbers[batch.product]
                filled = ends[not run.backward] + numbers[delivered.product]
                inflows[drawn].append((start, end, -run.rate))
                inflows[filled].append((start, end, run.rate))
        return inflows

    def _pumpings(self, index: int) -> Iterator[Pumping]:
        pipes, pushes = self.instance.pipes, self._network.lines[index].pushes
        hours, rate, volume = self._converters
        areas = pipes[index].origin, pipes[index].destination
        for push, interface in zip(pushes, _interfaces(pushes), strict=True):
            run = push.run
            yield Pumping(
                hours(push.start),
                hours(push.end),
                rate(run.rate),
                volume(run.rate * (push.end - push.start)),
                run.backward,
                areas[run.backward],
                areas[not run.backward],
                None if run.feeder is None else pipes[run.feeder].name,
                push.batch.product,
                self._names[push.batch],
                push.ahead.product,
                interface,
                push.delivered.product,
                self._names[push.delivered],
            )

    def _transfers(self, index: int) -> Iterator[Transfer]:
        pipe, edges = self.instance.pipes[index], self._runs.edges
        periods: dict[Exact, int] = {edge: period for period, edge in enumerate(edges)}
        areas, (lot, rest) = (pipe.origin, pipe.destination), divmod(pipe.lot, self._runs.unit)
        for start, end, run, batch, ahead, delivered in self._network.lines[index].pushes:
            first, last = periods.get(start), periods.get(end)
            if (
                first is None
                or last is None
                or rest
                or run.rate * (end - start) != lot * (last - first)
            ):
                when = self.instance.clock(start * self._runs.tick)
                raise NotLotsError(f"{pipe.name} does not pump whole lots at {when}")
            ends = areas[run.backward], areas[not run.backward]
            for period in range(first, last):
                against = (ahead if period == first else batch).product
                yield Transfer(
                    period, run.backward, batch.product, against, delivered.product, *ends
                )


def level_on(curve: Sequence[tuple[Fraction, Fraction]], hours: Fraction) -> Fraction:
    """The m³ of a `level_curve` at any time within it."""
    after = max(1, bisect_left(curve, (hours,)))
    (start, first), (end, last) = curve[after - 1 : after + 1]
    return first + (last - first) * (hours - start) / (end - start)


def _interfaces(pushes: list[Push]) -> Iterator[bool]:
    """Whether each push begins one. It is handed on while the same pipe feeds without a pause."""
    for before, push in zip([None, *pushes], pushes, strict=False):
        run = push.run
        yield push.batch.product != push.ahead.product and not (
            run.feeder is not None
            and before is not None
            and (before.end, before.run.feeder, before.run.backward)
            == (push.start, run.feeder, run.backward)
        )
