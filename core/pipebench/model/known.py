"""Schedules with their scores, what bounds say about a front of them, and the results that are on record."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from pipebench.model.schedule import Schedule
from pipebench.model.score import Score


@dataclass(frozen=True)
class Solution:
    """A schedule with the score that the core gave it."""

    schedule: Schedule
    score: Score


class Step(NamedTuple):
    """With at most so many interfaces: the known point of least volume, and a bound. None is no schedule at all."""

    interfaces: int
    point: Solution | None
    bound: Fraction | None

    @property
    def gap(self) -> Fraction:
        """The share of the volume that a missing point may save; 1 where a point may exist and none is known."""
        if self.point is None or self.bound is None:
            return Fraction(self.bound is not None)
        return 1 - self.bound / self.point.score.volume if self.point.score.volume else Fraction(0)


def steps_of(front: Sequence[Solution], volume_bounds: Sequence[Fraction | None]) -> list[Step]:
    """One for each number of interfaces from 0. The last holds for any larger number too."""
    bounds = volume_bounds or (Fraction(0),)
    return [
        Step(
            count,
            next((point for point in front[::-1] if point.score.interfaces <= count), None),
            bounds[min(count, len(bounds) - 1)],
        )
        for count in range(max([len(bounds), *(point.score.interfaces + 1 for point in front)]))
    ]


def is_proved(front: Sequence[Solution], volume_bounds: Sequence[Fraction | None]) -> bool:
    """Whether the bounds leave room for no further point."""
    return not any(step.gap for step in steps_of(front, volume_bounds))


@dataclass(frozen=True)
class KnownResult:
    """A feasible schedule to measure others against.

    `published` is the thesis's best. `fixed-directions` is the best that pipebench has found with every pipe on its
    heading; `free-directions` is listed only where choosing directions did better. `command` finds it again.
    `volume_bounds` are as in `Outcome`, and hold for every schedule of this `kind`.
    """

    kind: Literal["published", "fixed-directions", "free-directions"]
    best: Solution
    front: tuple[Solution, ...] = ()
    lower_bound: Fraction | None = None
    bound_assumes: tuple[str, ...] = ()
    command: str = ""
    volume_bounds: tuple[Fraction | None, ...] = ()

    @property
    def front_proved(self) -> bool:
        return is_proved(self.front, self.volume_bounds)
