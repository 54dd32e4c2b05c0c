"""What goes into tanks at the stations, as against what only passes by."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from pipebench.history.history import History, Pumping
from pipebench.model.intervals import overlay
from pipebench.rules import PassThrough


@dataclass(frozen=True)
class Delivery:
    """An unbroken flow of one batch from a pipe into the tank at an area, in hours and m³.

    It is an `off_take` if part of the stream goes on past the area meanwhile. An injection, in
    which the tank adds to the stream, is the same with a negative volume.
    """

    area: str
    product: str
    batch: str
    pipe: str
    start: Fraction
    end: Fraction
    volume: Fraction
    off_take: bool = False


def deliveries(history: History) -> list[Delivery]:
    """What pipes put into tanks: area by area, in order of time."""
    return [each for each in exchanges(history) if each.volume > 0]


def injections(history: History) -> list[Delivery]:
    """What tanks add to passing streams, each under the pipe that brings the stream."""
    return [each for each in exchanges(history) if each.volume < 0]


def balances(history: History, pipe: int) -> Iterator[Delivery]:
    """The deliveries and injections at a pipe's two ends, cut at every change of rate."""
    ends = history.instance.pipes[pipe].origin, history.instance.pipes[pipe].destination
    return (each for area in ends for each in _balances_at(history, pipe, area))


def exchanges(history: History, pipes: Iterable[int] | None = None) -> list[Delivery]:
    """The deliveries and the injections together, of the pipes with these indices or of all."""
    instance, found = history.instance, list[Delivery]()
    for pipe in range(len(instance.pipes)) if pipes is None else pipes:
        for each in balances(history, pipe):
            if found and _continues(each, last := found[-1]):
                volume, off_take = last.volume + each.volume, last.off_take or each.off_take
                found[-1] = replace(last, end=each.end, volume=volume, off_take=off_take)
            else:
                found.append(each)
    return sorted(found, key=lambda each: (instance.area_index(each.area), each.start))


def _continues(each: Delivery, last: Delivery) -> bool:
    same = (each.area, each.batch, each.pipe, each.volume > 0)
    return each.start == last.end and same == (last.area, last.batch, last.pipe, last.volume > 0)


def _balances_at(history: History, index: int, area: str) -> Iterator[Delivery]:
    """What is left of a pipe's stream at an area, after the pipes that pump it on."""
    instance, name = history.instance, history.instance.pipes[index].name
    arriving = [each for each in history.pumpings[index] if each.target == area]
    if not arriving:
        return
    others = [
        [each for each in pumpings if each.source == area]
        for pipe, pumpings in zip(instance.pipes, history.pumpings, strict=True)
        if area in (pipe.origin, pipe.destination) and pipe.name != name
    ]
    joined = PassThrough.joined(instance, area, index)
    for start, end, (stream, in_line, *leaving) in overlay(arriving, joined, *others):
        if stream is None:
            continue
        has_tank = instance.all_tanks[instance.tank_index(area, stream.delivered)].maximum > 0
        onward: list[Pumping] = [each for each in leaving if each]
        rate = stream.rate - sum(each.rate for each in onward if each.fed_by == name)
        if rate > 0 and (in_line or not has_tank):
            same = (p.rate for p in onward if not p.fed_by and p.product == stream.delivered)
            rate = max(0, rate - sum(same))
        if rate:
            batch, volume = stream.delivered_batch, rate * (end - start)
            off_take = 0 < rate < stream.rate
            yield Delivery(area, stream.delivered, batch, name, start, end, volume, off_take)
