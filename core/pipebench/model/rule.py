"""What an instance knows of its optional rules. `pipebench.rules` holds the rules themselves."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Self

from pipebench.model.record import Mistake, Record


@dataclass(frozen=True)
class Rule(Record):
    """One row of an operating rule, goal or cost.

    `key` names its table in files, and its findings in reports. `_models` are those that it suits.
    """

    key: ClassVar[str]
    _models: ClassVar[tuple[str, ...]] = ("lots", "volumes")
    _may_name_a_blender: ClassVar[bool] = False
    _has_lasting_defaults: ClassVar[bool] = True  # so that a digest may leave them out

    def after(self, hours: Fraction) -> Self | None:
        """The row in an instance that starts `hours` later; None if nothing of it remains."""
        return self

    def assumes(self, instance: Any) -> tuple[str, ...]:
        """What a bound or a proof must say that it assumes, for an instance with this row."""
        return ()

    def mistakes_in(self, instance: Any) -> Iterator[Mistake]:
        """What is wrong between the row and its instance, once its names are known to be right."""
        return iter(())
