"""Where each batch is: its way through the pipes, the stations it passes, and the transmix."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from pipebench.history.history import History, Pumping
from pipebench.model.instance import Instance, dimensions_of
from pipebench.simulation.deliveries import balances


class Line(NamedTuple):
    """Pipes that follow each other, by index, and each station with its m³ from the origin."""

    pipes: list[int]
    stations: list[tuple[str, Fraction]]


class Extent(NamedTuple):
    """Where a batch lies in a pipe at some hour, in m³ from the pipe's origin."""

    hours: Fraction
    near: Fraction
    far: Fraction


@dataclass(frozen=True)
class Band:
    """A batch for as long as it is in one pipe. Its ends move straight between its `extents`."""

    pipe: int
    batch: str
    product: str
    extents: list[Extent] = field(default_factory=list)

    def at(self, hours: Fraction) -> Extent | None:
        """Where it is at this time; None if none of it is in the pipe."""
        if not self.extents[0].hours <= hours <= self.extents[-1].hours:
            return None
        after = bisect_right(self.extents, hours, key=lambda extent: extent.hours)
        found = last = self.extents[after - 1]
        if last.hours < hours:
            share = (hours - last.hours) / (self.extents[after].hours - last.hours)
            found = Extent(
                *(a + share * (z - a) for a, z in zip(last, self.extents[after], strict=True))
            )
        return found if found.near < found.far else None


class Passage(NamedTuple):
    """A batch at a station: it arrives there through `pipe`, or is drawn from the tank into it.

    `head` is None if that was before the start, and `tail` if it is not within the horizon. Of the
    batch, `taken` m³ go into the station's tank, and `added` m³ come out of it.
    """

    batch: str
    product: str
    area: str
    pipe: str
    head: Fraction | None
    tail: Fraction | None
    taken: Fraction
    added: Fraction


def lines(instance: Instance) -> list[Line]:
    """The network cut into lines, the longest first. Each pipe is in one; a branch is its own."""
    left, found = dict(enumerate(instance.pipes)), []

    def chain_from(index: int) -> list[int]:
        chain, visited = [index], {left[index].origin, left[index].destination}
        while True:
            here = left[chain[-1]].destination
            onward = [i for i in leaving[here] if left[i].destination not in visited]
            if not onward:
                return chain
            chain.append(max(onward, key=lambda i: len(leaving[left[i].destination])))
            visited.add(left[chain[-1]].destination)

    while left:
        leaving = defaultdict(list)
        for index, pipe in left.items():
            leaving[pipe.origin].append(index)
        chain = max(map(chain_from, left), key=len)
        pipes = [left.pop(index) for index in chain]
        areas = [pipes[0].origin, *(pipe.destination for pipe in pipes)]
        places = accumulate(
            (dimensions_of(instance, pipe).volume for pipe in pipes), initial=Fraction(0)
        )
        found.append(Line(chain, list(zip(areas, places, strict=True))))
    return found


def bands(history: History, pipe: int) -> list[Band]:
    """Every batch that is ever in the pipe with this index."""
    opening = history.contents(pipe, Fraction(0))
    found = [Band(pipe, batch.name, batch.product) for batch in opening]
    held, volumes = deque(found), deque(batch.volume for batch in opening)

    def note(hours: Fraction) -> None:
        places = pairwise(accumulate(volumes, initial=Fraction(0)))
        for band, (near, far) in zip(held, places, strict=True):
            if not band.extents or band.extents[-1].hours < hours:
                band.extents.append(Extent(hours, near, far))

    note(Fraction(0))
    for each in history.pumpings[pipe]:
        inlet, outlet = (-1, 0) if each.backward else (0, -1)
        if held[inlet].batch != each.batch:
            found.append(Band(pipe, each.batch, each.product))
            held.insert(len(held) if inlet else 0, found[-1])
            volumes.insert(len(volumes) if inlet else 0, Fraction(0))
        note(each.start)
        volumes[inlet] += each.volume
        volumes[outlet] -= each.volume
        note(each.end)
        if not volumes[outlet]:
            del held[outlet], volumes[outlet]
    note(history.instance.hours)
    return found


def linefills(history: History, times: Sequence[Fraction]) -> list[tuple[Band, Extent]]:
    """Where every batch is at each of these times: by time, by pipe, and from its origin."""
    pipes = range(len(history.instance.pipes) if times else 0)
    every = (band for pipe in pipes for band in bands(history, pipe))
    found = [(band, extent) for band in every for time in times if (extent := band.at(time))]
    return sorted(found, key=lambda each: (each[1].hours, each[0].pipe, each[1].near))


def passages(history: History) -> list[Passage]:
    """Batch by batch in the order of their entering, and then in order of time."""
    pipes = range(len(history.instance.pipes))
    found = [each for p in pipes for each in (*_departures(history, p), *_arrivals(history, p))]
    ranks = {name: rank for rank, name in enumerate(history.batch_entries)}
    return sorted(found, key=lambda each: (ranks[each.batch], each.head or 0, each.taken > 0))


def transmix(history: History) -> dict[str, Fraction]:
    """The m³ lost to mixing at each terminal: the table's, for each interface that it takes in."""
    instance, lost = history.instance, defaultdict[str, Fraction](Fraction)
    volumes = {frozenset((row.product, row.other)): row.volume for row in instance.transmix}
    for pipe, pumpings in enumerate(history.pumpings if volumes else ()):
        into_tank = {each.start for each in balances(history, pipe) if each.volume > 0}
        for before, after in pairwise(pumpings):
            if before.target == after.target and after.start in into_tank:
                pair = frozenset((before.delivered, after.delivered))
                lost[after.target] += volumes.get(pair, 0)
    return {area: lost[area] for area in instance.areas if lost[area]}


def _departures(history: History, pipe: int) -> Iterator[Passage]:
    pumpings = history.pumpings[pipe]
    runs = [list(run) for _, run in groupby(pumpings, lambda each: (each.batch, each.source))]
    for run in runs:
        drawn = sum((each.volume for each in run if not each.fed_by), Fraction())
        first, name = run[0], history.instance.pipes[pipe].name
        if drawn:
            continued = run is runs[0] and history.batch_entries[first.batch] is None
            head, tail = (
                None if continued else first.start,
                None if run is runs[-1] else run[-1].end,
            )
            yield Passage(
                first.batch, first.product, first.source, name, head, tail, Fraction(0), drawn
            )


def _arrivals(history: History, pipe: int) -> Iterator[Passage]:
    exchanges = deque(sorted(balances(history, pipe), key=lambda each: each.start))
    by_batch = groupby(history.pumpings[pipe], lambda each: (each.delivered_batch, each.target))
    runs: list[list[Pumping]] = [list(run) for _, run in by_batch]
    for before, run, after in zip([None, *runs], runs, [*runs[1:], None], strict=False):
        first, last, volumes = run[0], run[-1], []
        while exchanges and exchanges[0].start < last.end:
            volumes.append(exchanges.popleft().volume)
        head = before and (before[-1].end if before[-1].target == first.target else first.start)
        has_passed = (after and after[0].target == last.target) or _is_out(history, pipe, last)
        yield Passage(
            first.delivered_batch,
            first.delivered,
            first.target,
            history.instance.pipes[pipe].name,
            head or None,
            last.end if has_passed else None,
            sum((volume for volume in volumes if volume > 0), Fraction()),
            sum((-volume for volume in volumes if volume < 0), Fraction()),
        )


def _is_out(history: History, pipe: int, last: Pumping) -> bool:
    at_outlet = history.contents(pipe, last.end)[0 if last.backward else -1]
    return at_outlet.name != last.delivered_batch
