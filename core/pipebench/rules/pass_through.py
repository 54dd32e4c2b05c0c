"""Two pipes that are joined in line."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pipebench.model.history import History
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.model.record import AreaName, Mistake, Moment, PipeName
from pipebench.rules.base import Breach, Check, ScoredRule, overlapping
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, where


@dataclass(frozen=True)
class PassThrough(ScoredRule):
    """Two pipes of equal lot that are joined in line at an area: always, or in a window in hours from the start.

    They move together, either way, and what leaves one enters the other in the same period, past the area's tanks.
    Each period that overlaps the window and in which that is not so is a breach.
    """

    key = "pass_through"
    hard = True

    area: AreaName
    pipe: PipeName
    other: PipeName
    from_hour: Moment = Fraction(0)
    to_hour: Moment | None = None

    @classmethod
    def joints(cls, instance: Instance) -> dict[tuple[str, int, int], set[int]]:
        """For an area and the indices of two pipes, the periods in which they are joined there."""
        joined: dict[tuple[str, int, int], set[int]] = defaultdict(set)
        for rule in instance.rules_of(cls):
            one, other = sorted(map(instance.pipe_index, (rule.pipe, rule.other)))
            joined[rule.area, one, other].update(rule.periods(instance))
        return dict(joined)

    @classmethod
    def bypassing(cls, instance: Instance, area: str, pipe: int) -> set[int]:
        """The periods in which the pipe with this index is joined at the area, and so uses none of its tanks."""
        joints = cls.joints(instance).items()
        return {
            period
            for (at, *pipes), periods in joints
            if at == area and pipe in pipes
            for period in periods
        }

    def periods(self, instance: Instance) -> range:
        """The periods that overlap the window."""
        return overlapping(
            instance, self.from_hour, instance.hours if self.to_hour is None else self.to_hour
        )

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
        if pipe.lot != other.lot:
            lots = f"{readable(pipe.lot)} and {readable(other.lot)} m³"
            yield Mistake(("other",), f"pipes in line need equal lots, and these have {lots}")
        for rival in instance.rules_of(type(self)):
            shared = {self.pipe, self.other} & {rival.pipe, rival.other}
            if (
                rival.area == self.area
                and len(shared) == 1
                and {*self.periods(instance)} & {*rival.periods(instance)}
            ):
                yield Mistake(
                    (),
                    f"another row joins {shared.pop()!r} to a third pipe here in the same period",
                )
                return

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        for (area, *pipes), periods in cls.joints(history.instance).items():
            one, other = (history.instance.pipes[pipe].name for pipe in pipes)
            doings = [_doings(history, pipe, area) for pipe in pipes]
            for period in sorted(periods):
                (way, product), (other_way, other_product) = (
                    each.get(period, (0, "")) for each in doings
                )
                if way + other_way or product != other_product:
                    does, other_does = (
                        _VERBS[way].format(product),
                        _VERBS[other_way].format(other_product),
                    )
                    yield Breach(
                        cls.key,
                        period,
                        f"{one} {does} while {other}, in line, {other_does}",
                        area=area,
                    )

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for (area, one, other), periods in cls.joints(instance).items():
            signs = (1 if instance.pipes[pipe].destination == area else -1 for pipe in (one, other))
            yield Check([one, other, *signs, *sorted(periods)], pipes=[one, other])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        breaches = counter(trace, 0)
        for at in range(4, len(numbers)):
            left_over = counter(
                trace, 0
            )  # the product that arrives at the joint, less the one that leaves it
            for side in range(2):
                place, inwards = (
                    (int(numbers[side]), int(numbers[at])),
                    counter(trace, numbers[2 + side]),
                )
                lot = load(trace.pumped, place) * inwards
                left_over += where(lot > 0, load(trace.delivered, place) * inwards, lot)
            breaches += left_over != 0
        return breaches


_VERBS = {1: "delivers {}", -1: "pumps {}", 0: "stands"}


def _doings(history: History, pipe: int, area: str) -> dict[int, tuple[int, str]]:
    """By period, the product that a pipe brings to the area (1) or takes from it (-1)."""
    lots = history.transfers[pipe]
    return {
        lot.period: (1, lot.delivered) if lot.target == area else (-1, lot.product) for lot in lots
    }
