"""Production and demand at stated hours from the start, which may lie outside the horizon."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pipebench.model.local_time import Weekday
from pipebench.model.record import AnyMoment, AreaName, Mistake, ProductName, Record


@dataclass(frozen=True)
class _Dated(Record):
    area: AreaName
    product: ProductName
    from_hour: AnyMoment


@dataclass(frozen=True)
class Flow(_Dated):
    """A tank's flow from some time on, in place of its own.

    Where rows overlap, the one that began last counts, and then one with weekdays.

    Args:
        area: Where the tank is.
        product: What it holds.
        from_hour: When the flow begins.
        flow_per_day: The m³ a day. Production is positive and demand negative.
        to_hour: When it ends. Without an end, it goes on.
        weekdays: The days of the week on which it holds, such as Sat and Sun. Blank means all.
    """

    flow_per_day: Fraction
    to_hour: AnyMoment | None = None
    weekdays: tuple[Weekday, ...] = ()

    @property
    def _weekly(self) -> bool:
        return bool(self.weekdays)

    def after(self, hours: Fraction) -> Self:
        """The row in an instance that starts `hours` later."""
        end = None if self.to_hour is None else self.to_hour - hours
        return replace(self, from_hour=self.from_hour - hours, to_hour=end)

    def _mistakes(self) -> Iterator[Mistake]:
        if self.to_hour is not None and self.to_hour <= self.from_hour:
            yield Mistake(("to_hour",), "the flow must end after it begins")


@dataclass(frozen=True)
class Movement(_Dated):
    """A volume that reaches a tank evenly between two times, on top of its flow.

    Args:
        area: Where the tank is.
        product: What it holds.
        from_hour: When the movement begins.
        to_hour: When it ends.
        volume: The m³. A lifting is negative.
    """

    to_hour: AnyMoment
    volume: Fraction

    def after(self, hours: Fraction) -> Self:
        """The row in an instance that starts `hours` later."""
        return replace(self, from_hour=self.from_hour - hours, to_hour=self.to_hour - hours)

    def _mistakes(self) -> Iterator[Mistake]:
        if self.to_hour <= self.from_hour:
            yield Mistake(("to_hour",), "the movement must end after it begins")
