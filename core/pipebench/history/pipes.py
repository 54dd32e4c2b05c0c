"""Plug flow: what is pumped into a full pipe pushes as much out of its other end."""

from bisect import bisect_right
from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple, TypeAlias

from pipebench.errors import InputError
from pipebench.history.runs import Run, Runs
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_PUMPINGS

Exact: TypeAlias = int | Fraction
"""Ticks or units. They are whole, except where an interface arrives between two ticks."""


@dataclass(eq=False, slots=True)
class Identity:
    """One batch, wherever its parts are. `entered` is the tick; -1 for the first linefill."""

    product: str
    name: str | None
    entered: Exact


class Push(NamedTuple):
    """A part of a run in which one batch goes in, against `ahead`, and one comes out."""

    start: Exact
    end: Exact
    run: Run
    batch: Identity
    ahead: Identity
    delivered: Identity


@dataclass(slots=True)
class Plug:
    """What a pipe holds of one batch, in one piece."""

    batch: Identity
    volume: Exact


class Line:
    """One pipe while it is played. `pushes` is what it has done, as far as the tick `now`."""

    def __init__(self, linefill: list[tuple[Identity, int]], runs: list[Run]) -> None:
        self.linefill = linefill
        self.pushes: list[Push] = []
        self.now: Exact = 0
        self.waiting = runs[::-1]
        self._plugs = deque(Plug(*each) for each in linefill)  # from the inlet
        self._backward = False
        self._times: tuple[list[Exact], list[Exact]] = [0], [0]  # at the origin, the destination
        self._at_end = [linefill[0][0]], [linefill[-1][0]]

    def at_inlet(self, run: Run) -> Identity:
        return self._at_end[run.backward][-1]

    def at_end(self, end: int, now: Exact, until: Exact) -> tuple[Identity, Exact]:
        """The batch at the origin (0) or the destination (1) now, and how long it stays there."""
        times = self._times[end]
        following = bisect_right(times, now)
        leaves = min(times[following], until) if following < len(times) else until
        return self._at_end[end][following - 1], leaves

    def pump(self, run: Run, batch: Identity, until: Exact) -> None:
        plugs, now = self._plugs, self.now
        if run.backward != self._backward:
            self._backward = run.backward
            plugs.reverse()
        ahead = plugs[0].batch
        if ahead is not batch:
            plugs.appendleft(Plug(batch, 0))
            self._reach(run.backward, now, batch)
        while now < until:
            leaving, volume, end = plugs[-1], run.rate * (until - now), until
            if len(plugs) > 1 and volume >= leaving.volume:
                volume = leaving.volume
                ticks, rest = divmod(volume, run.rate)
                end = now + (Fraction(volume, run.rate) if rest else ticks)
                plugs.pop()
                self._reach(not run.backward, end, plugs[-1].batch)
            leaving.volume -= volume
            plugs[0].volume += volume
            self.pushes.append(Push(now, end, run, batch, ahead, leaving.batch))
            now, ahead = end, batch
        self.now = until

    def _reach(self, end: int, time: Exact, batch: Identity) -> None:
        self._times[end].append(time)
        self._at_end[end].append(batch)


class Network:
    """All the pipes, played to the end of the horizon."""

    def __init__(self, instance: Instance, runs: Runs) -> None:
        self._instance = instance
        self._batches: list[Identity] = []
        self._named: dict[str, Identity] = {}
        linefills = [
            [(self._batch(product, name, -1), volume) for product, volume, name in contents]
            for contents in runs.contents
        ]
        if instance.by_volume:
            self._join_at_stations(linefills)
        self.lines = list(map(Line, linefills, runs.by_pipe))
        self._hand_overs_left = MAX_PUMPINGS
        for pipe in range(len(self.lines)):
            self._play(pipe, runs.edges[-1])

    def names(self) -> dict[Identity, str]:
        """Each batch's own name, or else the next of B1, B2, … in the order of their entering."""
        numbers = count(self._instance.last_batch + 1)
        unused = (name for number in numbers if (name := f"B{number}") not in self._named)
        in_order = sorted(self._batches, key=lambda batch: batch.entered)
        return {batch: batch.name or next(unused) for batch in in_order}

    def _batch(self, product: str, name: str | None, entered: Exact) -> Identity:
        if name and name in self._named:
            return self._named[name]
        batch = Identity(product, name, entered)
        self._batches.append(batch)
        if name:
            self._named[name] = batch
        return batch

    def _join_at_stations(self, linefills: list[list[tuple[Identity, int]]]) -> None:
        """A batch without a name lies across a station that only one pipe runs into."""
        pipes = self._instance.pipes
        for pipe, linefill in zip(pipes, linefills, strict=True):
            into = [index for index, each in enumerate(pipes) if each.destination == pipe.origin]
            if len(into) != 1:
                continue
            behind, (ahead, _) = linefills[into[0]][-1][0], linefill[0]
            is_one = behind.product == ahead.product and not behind.name and not ahead.name
            if is_one and behind is not ahead:
                self._batches.remove(ahead)
                for each in linefills:
                    each[:] = [(behind if batch is ahead else batch, size) for batch, size in each]

    def _play(self, pipe: int, until: Exact) -> None:
        """A fed order waits until its feeder has been played as far. None feed in a circle."""
        wanted = [(pipe, until)]
        while wanted:
            pipe, until = wanted[-1]
            line = self.lines[pipe]
            while line.waiting and max(line.now, line.waiting[-1].start) < until:
                run = line.waiting[-1]
                line.now, end = max(line.now, run.start), min(run.end, until)
                if run.feeder is None:
                    line.pump(run, self._drawn(line, run), end)
                elif self.lines[run.feeder].now >= end:
                    self._pump_on(pipe, run, run.feeder, end)
                else:
                    wanted.append((run.feeder, end))
                    break
                if end == run.end:
                    line.waiting.pop()
            else:
                line.now = max(line.now, until)
                wanted.pop()

    def _drawn(self, line: Line, run: Run) -> Identity:
        """An order that names no batch continues the one at the inlet, if that is its product."""
        at_inlet = line.at_inlet(run)
        if run.batch is None and at_inlet.product == run.product:
            return at_inlet
        return self._batch(str(run.product), run.batch, line.now)

    def _pump_on(self, pipe: int, run: Run, feeder: int, until: Exact) -> None:
        pipes, line = self._instance.pipes, self.lines[pipe]
        station = pipes[pipe].destination if run.backward else pipes[pipe].origin
        end = pipes[feeder].destination == station
        while line.now < until:
            line.pump(run, *self.lines[feeder].at_end(end, line.now, until))
            self._hand_overs_left -= 1
            if self._hand_overs_left < 0:
                limit = f"the limit of {MAX_PUMPINGS:,}"
                raise InputError(f"the batches that fed orders hand on are past {limit}")
