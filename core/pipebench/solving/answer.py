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
    """What a search minimised, where that is more than the fitness.

    Attributes:
        name: What it is, in words.
        value: Its value for the schedule that was found.
        lower_bound: A value that no feasible schedule is below, if one is known.
        bound_assumes: What that bound assumes.
    """

    name: str
    value: Fraction
    lower_bound: Fraction | None
    bound_assumes: tuple[str, ...]


@dataclass(frozen=True)
class Answer(Result):
    """The `Result` of `solve`. `best` and `lower_bound` are of the user's own instance.

    Attributes:
        objective: What was minimised, if it was more than the fitness.
        changes: How the schedule differs from the plan, if there was one.
        outlook: The replay over the horizon and the look-ahead, if there was one.
        remedies: What would make the instance feasible, if the schedule is not.
        cut_short: Whether the search ended before it had a plan to offer. The schedule then only
            stands still where it may, and is not the least bad.
    """

    objective: Objective | None = None
    changes: Changes | None = None
    outlook: Replay | None = None
    remedies: tuple[Remedy, ...] = ()
    cut_short: bool = False

    @property
    def front_proved(self) -> bool:
        """Whether there is a front, and its bounds leave room for no further point."""
        return self.front is not None and is_proved(self.front, self.volume_bounds)
