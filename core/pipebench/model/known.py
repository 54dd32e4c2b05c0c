"""Results that are on record for an instance."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from pipebench.model.schedule import Schedule
from pipebench.model.score import Score


@dataclass(frozen=True)
class Solution:
    """A schedule with the score that the core gave it."""

    schedule: Schedule
    score: Score


@dataclass(frozen=True)
class KnownResult:
    """A feasible schedule to measure others against.

    `published` is the thesis's best. `fixed-directions` is the best that pipebench has found with every pipe on its
    heading; `free-directions` is listed only where choosing directions did better. `command` finds it again.
    """

    kind: Literal["published", "fixed-directions", "free-directions"]
    best: Solution
    front: tuple[Solution, ...] = ()
    lower_bound: Fraction | None = None
    bound_assumes: tuple[str, ...] = ()
    command: str = ""
