"""Two pipes that are joined in line."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pipebench.history.history import History, Pumping
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, overlay, union
from pipebench.model.numbers import readable, told_apart
from pipebench.model.record import AreaName, Mistake, Moment, PipeName
from pipebench.rules.base import Breach, Check, ScoredRule, window
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, where


@dataclass(frozen=True)
class PassThrough(ScoredRule):
    """Two pipes that are joined in line at an area: always, or in a window.

    They move together, either way, and what leaves one enters the other, past the area's tanks.
    Each period in which that is not so is a breach. With lots, the two need equal lots.

    Args:
        area: Where the pipes are joined.
        pipe: One of the two.
        other: The other.
        from_hour: When they are joined. Blank means from the start.
        to_hour: When they are parted. Blank means never.
    """

    key = "pass_through"
    hard = True

    area: AreaName
    pipe: PipeName
    other: PipeName
    from_hour: Moment = Fraction(0)
    to_hour: Moment | None = None

    @classmethod
    def windows(cls, instance: Instance) -> dict[tuple[str, int, int], list[Interval]]:
        """For an area and the indices of two pipes, the hours in which they are joined there."""
        joined = defaultdict(list)
        for rule in instance.rules_of(cls):
            one, other = sorted(map(instance.pipe_index, (rule.pipe, rule.other)))
            joined[rule.area, one, other].append(window(instance, rule.from_hour, rule.to_hour))
        return {joint: union(each) for joint, each in joined.items()}

    @classmethod
    def joined(cls, instance: Instance, area: str, pipe: int) -> list[Interval]:
        """The hours in which the pipe with this index is joined at the area, past its tanks."""
        joints = cls.windows(instance).items()
        return union(
            w for (at, *pipes), each in joints if at == area and pipe in pipes for w in each
        )

    @classmethod
    def joints(cls, instance: Instance) -> dict[tuple[str, int, int], set[int]]:
        """The `windows` as periods."""
        return {joint: _periods(instance, each) for joint, each in cls.windows(instance).items()}

    @classmethod
    def bypassing(cls, instance: Instance, area: str, pipe: int) -> set[int]:
        """The periods in which the pipe with this index is `joined` at the area."""
        return _periods(instance, cls.joined(instance, area, pipe))

    def periods(self, instance: Instance) -> range:
        """The periods that overlap the window."""
        return instance.periods_between(self.from_hour, self.to_hour or instance.hours)

    def after(self, hours: Fraction) -> Self | None:
        if self.to_hour is not None and self.to_hour <= hours:
            return None
        to_hour = None if self.to_hour is None else self.to_hour - hours
        return replace(self, from_hour=max(Fraction(0), self.from_hour - hours), to_hour=to_hour)

    def _mistakes(self) -> Iterator[Mistake]:
        if self.pipe == self.other:
            yield Mistake(("other",), "name two different pipes")
        if self.to_hour is not None and self.to_hour <= self.from_hour:
            yield Mistake(("to_hour",), "the window must end after it begins")

    def mistakes_in(self, instance: Instance) -> Iterator[Mistake]:
        pipe, other = (
            instance.pipes[instance.pipe_index(name)] for name in (self.pipe, self.other)
        )
        for field, each in (("pipe", pipe), ("other", other)):
            if self.area not in (each.origin, each.destination):
                yield Mistake(
                    (field,),
                    f"{each.name!r} joins {each.origin} and {each.destination}, not {self.area}",
                )
        if pipe.lot != other.lot and not instance.by_volume:
            lots = f"{readable(pipe.lot)} and {readable(other.lot)} m³"
            yield Mistake(("other",), f"pipes in line need equal lots, and these have {lots}")
        own = window(instance, self.from_hour, self.to_hour)
        for rival in instance.rules_of(type(self)):
            shared = {self.pipe, self.other} & {rival.pipe, rival.other}
            start, end = window(instance, rival.from_hour, rival.to_hour)
            at_once = max(start, own.start) < min(end, own.end)
            if rival.area == self.area and len(shared) == 1 and at_once:
                third = f"{shared.pop()!r} to a third pipe here"
                yield Mistake((), f"another row joins {third} in the same period")
                return

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for (area, *pipes), joined in cls.windows(instance).items():
            names = [instance.pipes[pipe].name for pipe in pipes]
            layers = overlay(joined, *(history.pumpings[pipe] for pipe in pipes))
            faults = [
                (start, end, message)
                for start, end, (is_joined, *pumpings) in layers
                if is_joined and (message := _mismatch(area, names, pumpings))
            ]
            yield from cls.breaches(instance, faults, area=area)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for (area, one, other), periods in cls.joints(instance).items():
            signs = (1 if instance.pipes[pipe].destination == area else -1 for pipe in (one, other))
            yield Check([one, other, *signs, *sorted(periods)], pipes=[one, other])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        breaches = counter(trace, 0)
        for at in range(4, len(numbers)):
            left_over = counter(trace, 0)  # the product that arrives, less the one that leaves
            for side in range(2):
                place, inwards = (
                    (int(numbers[side]), int(numbers[at])),
                    counter(trace, numbers[2 + side]),
                )
                lot = load(trace.pumped, place) * inwards
                left_over += where(lot > 0, load(trace.delivered, place) * inwards, lot)
            breaches += left_over != 0
        return breaches


def _periods(instance: Instance, windows: list[Interval]) -> set[int]:
    return {period for each in windows for period in instance.periods_between(*each)}


def _mismatch(area: str, names: list[str], pumpings: list[Pumping | None]) -> str:
    """How two pipes in line fail to move together; empty if they do."""
    doings, left_over = [], Counter[str]()
    for each in pumpings:
        if each is None:
            doings.append("stands")
        elif each.target == area:
            doings.append(f"delivers {each.delivered}")
            left_over[each.delivered] += 1
        else:
            doings.append(f"pumps {each.product}")
            left_over[each.product] -= 1
    if not any(left_over.values()):
        rates = [each.rate for each in pumpings if each]
        if len(set(rates)) < 2:
            return ""
        doings = [f"runs at {rate} m³/h" for rate in told_apart(*rates)]
    return f"{names[0]} {doings[0]} while {names[1]}, in line, {doings[1]}"
