"""How much a search may spend."""

import math
from dataclasses import dataclass, replace

from pipebench.errors import InputError

DEFAULT_EVALUATIONS = 375_000  # the thesis's effort: 2,500 generations of 150
DEFAULT_SECONDS = 60.0


class BudgetExhausted(Exception):  # noqa: N818 (a signal like StopIteration, not an error)
    """Ends a search that asks for more than its budget. The core catches it and keeps the best schedule seen."""


@dataclass(frozen=True)
class Budget:
    """Whichever limit is reached first ends the search; None is no limit.

    With `charge_all`, the budget also pays for a run's passes, and for whatever its plugins score on their own.
    """

    evaluations: int | None = None
    seconds: float | None = None
    charge_all: bool = False

    def __post_init__(self) -> None:
        if self.evaluations is not None and not 1 <= self.evaluations < 2**62:
            raise InputError(
                f"evaluations must be at least 1 and below 2**62, not {self.evaluations}"
            )
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"seconds must be a number above 0, not {self.seconds}")

    def __str__(self) -> str:
        limits = [
            self.evaluations and f"{self.evaluations:,} evaluations",
            self.seconds and f"{self.seconds:g} s",
        ]
        text = " or ".join(str(limit) for limit in limits if limit)
        return f"{text} in all" if text and self.charge_all else text or "no limit"

    def applied_to(self, algorithm: object) -> "Budget":
        """The budget that an algorithm gets when the user asks for this one: defaults fill an empty one."""
        if not getattr(algorithm, "counts_evaluations", True):
            return replace(self, evaluations=None, seconds=self.seconds or DEFAULT_SECONDS)
        return (
            self
            if self.evaluations or self.seconds
            else replace(self, evaluations=DEFAULT_EVALUATIONS)
        )
