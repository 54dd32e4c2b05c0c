"""What an instance knows of its optional rules. `pipebench.rules` holds the rules themselves."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

from pipebench.model.record import Record


@dataclass(frozen=True)
class Rule(Record):
    """One row of an operating rule, goal or cost. `key` names its table in files and its findings in reports."""

    key: ClassVar[str]

    def after(self, hours: Fraction) -> Self | None:
        """The row in an instance that starts `hours` later; None if nothing of it remains."""
        return self
