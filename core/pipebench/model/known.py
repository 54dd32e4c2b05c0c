"""Scored schedules, bounds on them, and the results that are on record."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Literal, NamedTuple

from pipebench.model.schedule import Schedule
from pipebench.model.score import Score


class Assumption(StrEnum):
    """What a bound may assume about directions. Each member is also the phrase that users read.

    Attributes:
        THESE_DIRECTIONS: Every pipe runs the way that it does in the schedule beside the bound.
        NO_TURNS: No pipe turns round within the horizon.
        NO_OTHER_TURNS: Only those pipes turn round that do so in that schedule.
    """

    THESE_DIRECTIONS = "these directions"
    NO_TURNS = "no pipe turns round"
    NO_OTHER_TURNS = "no other pipe turns round"


@dataclass(frozen=True)
class Solution:
    """A schedule with its exact score.

    Attributes:
        schedule: The schedule.
        score: What its replay gives.
    """

    schedule: Schedule
    score: Score


class FrontBound(NamedTuple):
    """What is known of schedules with at most so many `interfaces`.

    `point` is the known one of least volume, if any. None has less volume than `bound`, and a
    `bound` of None says that there is no such schedule.
    """

    interfaces: int
    point: Solution | None
    bound: Fraction | None

    @property
    def gap(self) -> Fraction:
        """The share of the volume that may yet be saved; 1 if the first point may be missing."""
        if self.point is None or self.bound is None:
            return Fraction(self.bound is not None)
        return 1 - self.bound / self.point.score.volume if self.point.score.volume else Fraction(0)


def front_bounds(
    front: Sequence[Solution], volume_bounds: Sequence[Fraction | None]
) -> list[FrontBound]:
    """One for each number of interfaces from 0. The last holds for any larger number too."""
    bounds = volume_bounds or (Fraction(0),)
    return [
        FrontBound(
            count,
            next((point for point in front[::-1] if point.score.interfaces <= count), None),
            bounds[min(count, len(bounds) - 1)],
        )
        for count in range(max([len(bounds), *(point.score.interfaces + 1 for point in front)]))
    ]


def is_proved(front: Sequence[Solution], volume_bounds: Sequence[Fraction | None]) -> bool:
    """Whether the bounds leave room for no further point."""
    return not any(level.gap for level in front_bounds(front, volume_bounds))


@dataclass(frozen=True)
class KnownResult:
    """A feasible schedule to measure others against.

    Attributes:
        kind: `published` is the thesis's best. `fixed-directions` is the best that pipebench has
            found with every pipe on its heading, and `free-directions` is listed only where
            choosing directions did better.
        best: The schedule, with its score.
        front: The known points of least volume for their interfaces.
        lower_bound: A fitness that no feasible schedule is below, under `bound_assumes`.
        bound_assumes: What that bound assumes.
        command: The commands that find the schedule and its bounds again, joined by `&&`.
        volume_bounds: As in `Outcome`. They hold for every schedule of this `kind`.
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
        """Whether the bounds leave room for no further point of the front."""
        return is_proved(self.front, self.volume_bounds)

    def is_refuted_by(self, results: Sequence["KnownResult"]) -> bool:
        """Whether a bound is above its own schedules or, if it assumes nothing, any of these."""
        rivals = [self] if self.bound_assumes else [self, *results]
        least = min(point.score.fitness for each in rivals for point in (each.best, *each.front))
        return (self.lower_bound is not None and self.lower_bound > least) or any(
            level.point and (level.bound is None or level.bound > level.point.score.volume)
            for level in front_bounds(self.front, self.volume_bounds)
        )
