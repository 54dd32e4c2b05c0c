"""Pipes and tanks. Volumes are exact, in m³; areas and products go by name."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any, Literal, Self

from pipebench.model.limits import MAX_SEGMENTS
from pipebench.model.numbers import nearly_equal, told_apart
from pipebench.model.record import (
    Amount,
    AreaName,
    InvalidRecordError,
    Mistake,
    Name,
    Positive,
    ProductName,
    Record,
)


@dataclass(frozen=True)
class Batch(Record):
    """A stretch of one product inside a pipe."""

    product: ProductName
    volume: Positive


@dataclass(frozen=True)
class Dimensions(Record):
    """A pipe as built: its real volume, its flow rate in m³/h, and its contents from the origin end."""

    volume: Positive
    flow_rate: Positive
    contents: tuple[Batch, ...]

    def _mistakes(self) -> Iterator[Mistake]:
        if not nearly_equal(
            held := sum((batch.volume for batch in self.contents), Fraction()), self.volume
        ):
            stated, whole = told_apart(held, self.volume)
            yield Mistake(("contents",), f"adds up to {stated} m³, but the pipe holds {whole}")

    def cut(self, period_hours: Fraction) -> tuple[Fraction, tuple[str, ...]]:
        """The lot and the linefill: the nearest whole number of segments, each with the product at its midpoint."""
        lot = self.flow_rate * period_hours
        segments = max(1, math.floor(self.volume / lot + Fraction(1, 2)))
        if segments > MAX_SEGMENTS:
            raise InvalidRecordError((Mistake(("volume",), _too_many_segments(segments)),))
        ends = list(accumulate(batch.volume for batch in self.contents))
        midpoints = (
            self.volume * (2 * segment + 1) / (2 * segments) for segment in range(segments)
        )
        return lot, tuple(
            self.contents[bisect_right(ends, midpoint)].product for midpoint in midpoints
        )


@dataclass(frozen=True)
class Pipe(Record):
    """A pipe that is always full. `linefill` is the product in each segment, from the origin end.

    The fields from `last_direction` on say what the pipe did before the horizon: which way its last lot went, how
    often it has turned round, how long it has stood, and the volume so far of the batch at its inlet.
    """

    name: Name
    origin: AreaName
    destination: AreaName
    lot: Positive
    linefill: tuple[ProductName, ...]
    reversible: bool = True
    dimensions: Dimensions | None = None
    last_direction: Literal["forward", "backward"] | None = None
    reversals: int = 0
    standing_hours: Amount = Fraction(0)
    open_batch: Positive | None = None

    @classmethod
    def from_dimensions(cls, dimensions: Dimensions, period_hours: Fraction, **fields: Any) -> Self:
        """The pipe whose lot and linefill follow from its real dimensions at this period length."""
        lot, linefill = dimensions.cut(period_hours)
        return cls(lot=lot, linefill=linefill, dimensions=dimensions, **fields)

    @property
    def heading(self) -> int:
        """The way that the pipe runs unless an algorithm chooses: 1 from its origin, -1 towards it."""
        return -1 if self.last_direction == "backward" else 1

    @property
    def direction_is_free(self) -> bool:
        """Whether the first lot may go either way without that being a reversal."""
        return self.reversible and self.last_direction is None

    @property
    def volume_error(self) -> Fraction | None:
        """Modelled less real volume, where the real one is known."""
        return (
            None
            if self.dimensions is None
            else self.lot * len(self.linefill) - self.dimensions.volume
        )

    def _mistakes(self) -> Iterator[Mistake]:
        if self.origin == self.destination:
            yield Mistake(("destination",), f"the pipe starts and ends at {self.origin!r}")
        if not self.linefill:
            yield Mistake(("linefill",), "a pipe has at least one segment")
        if len(self.linefill) > MAX_SEGMENTS:
            yield Mistake(("linefill",), _too_many_segments(len(self.linefill)))
        if self.last_direction == "backward" and not self.reversible:
            yield Mistake(
                ("last_direction",), "a pipe that is not reversible cannot have run backward"
            )


@dataclass(frozen=True)
class Tank(Record):
    """One product at one area. Production is a positive flow and demand a negative one.

    `flow` is the net volume over the whole horizon, spread evenly; `daily_flows`, in m³ a day, takes its place.
    """

    area: AreaName
    product: ProductName
    maximum: Amount
    opening: Fraction = Fraction(0)
    minimum: Amount = Fraction(0)
    flow: Fraction = Fraction(0)
    daily_flows: tuple[Fraction, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.product} at {self.area}"

    def _mistakes(self) -> Iterator[Mistake]:
        if self.minimum > self.maximum:
            minimum, maximum = told_apart(self.minimum, self.maximum)
            yield Mistake(("minimum",), f"{minimum} is above the maximum, {maximum}")
        if self.flow and self.daily_flows:
            yield Mistake(("daily_flows",), "give either one flow or flows by day, not both")


def batches(products: Sequence[str], segment_volume: Fraction) -> tuple[Batch, ...]:
    """A linefill as stretches of one product."""
    starts = [
        index
        for index, product in enumerate(products)
        if index == 0 or product != products[index - 1]
    ]
    ends = [*starts[1:], len(products)]
    return tuple(
        Batch(products[start], (end - start) * segment_volume)
        for start, end in zip(starts, ends, strict=True)
    )


def _too_many_segments(segments: int) -> str:
    return f"{segments:,} segments are past the limit of {MAX_SEGMENTS:,}"
