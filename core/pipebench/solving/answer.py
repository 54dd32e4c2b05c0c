"""What `solve` gives back."""

from dataclasses import dataclass
from fractions import Fraction

from pipebench.model.known import is_proved
from pipebench.search.result import Result
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes
from pipebench.solving.remedies import Remedy


@dataclass(frozen=True)
class Objective:
    """What a search made as low as it could, where that is more than the fitness, and the bound on that."""

    name: str
    value: Fraction
    lower_bound: Fraction | None
    bound_assumes: tuple[str, ...]


@dataclass(frozen=True)
class Answer(Result):
    """A result whose `best` is scored on the user's own instance, and whose `lower_bound` is on that fitness alone.

    `outlook` is the replay over the horizon and the days that were looked at beyond it.
    """

    objective: Objective | None = None
    changes: Changes | None = None
    outlook: Replay | None = None
    remedies: tuple[Remedy, ...] = ()

    @property
    def front_proved(self) -> bool:
        return self.front is not None and is_proved(self.front, self.volume_bounds)
