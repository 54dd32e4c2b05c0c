"""Pipes, tanks, links and transmix. Volumes are exact, in m³; areas and products go by name."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, groupby
from typing import Any, Literal, Self

from pipebench.model.limits import MAX_BATCHES, MAX_SEGMENTS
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
    range_mistakes,
)


@dataclass(frozen=True)
class Batch(Record):
    """A stretch of one product inside a pipe.

    Args:
        product: The name of the product.
        volume: Its volume in m³.
        name: What the batch is called. The replay makes one up if it has none.
    """

    product: ProductName
    volume: Positive
    name: Name | None = None


@dataclass(frozen=True)
class Dimensions(Record):
    """A pipe as it is built.

    Args:
        volume: The m³ that it holds.
        flow_rate: The most m³/h that it pumps.
        contents: Its batches, from the origin end. They add up to the volume.
        minimum_rate: The fewest m³/h at which it pumps; without one, it has a single rate.
    """

    volume: Positive
    flow_rate: Positive
    contents: tuple[Batch, ...]
    minimum_rate: Amount | None = None

    @property
    def least_rate(self) -> Fraction:
        """The fewest m³/h at which the pipe pumps."""
        return self.flow_rate if self.minimum_rate is None else self.minimum_rate

    def _mistakes(self) -> Iterator[Mistake]:
        held = sum((batch.volume for batch in self.contents), Fraction())
        if len(self.contents) > MAX_BATCHES:
            excess = f"{len(self.contents):,} batches are past the limit of {MAX_BATCHES:,}"
            yield Mistake(("contents",), excess)
        elif not nearly_equal(held, self.volume):
            stated, whole = told_apart(held, self.volume)
            yield Mistake(("contents",), f"adds up to {stated} m³, but the pipe holds {whole}")
        yield from range_mistakes("minimum_rate", self.least_rate, "flow_rate", self.flow_rate)

    def _segments(self, period_hours: Fraction) -> int:
        """The whole number of lots that is nearest to the volume."""
        return max(1, math.floor(self.volume / (self.flow_rate * period_hours) + Fraction(1, 2)))

    def cut(self, period_hours: Fraction) -> tuple[Fraction, tuple[str, ...]]:
        """The lot, and the linefill in the nearest whole number of segments.

        Each segment gets the product at its midpoint.
        """
        lot, segments = self.flow_rate * period_hours, self._segments(period_hours)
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
    """A pipe between two areas, which is always full.

    A model of lots pumps `lot` and `linefill`. A model by volume pumps `dimensions`, of which
    those two are then only a rounding.

    Args:
        name: What the pipe is called.
        origin: The area from which it pumps forward.
        destination: The area at its other end.
        lot: The m³ that it pumps in one period.
        linefill: The product in each segment of one lot, from the origin end.
        reversible: Whether it may pump towards its origin.
        dimensions: Its real volume, rates and contents; see `from_dimensions`.
        last_direction: The way that it last pumped before the horizon.
        reversals: How often it has turned round before the horizon.
        standing_hours: How long it has stood still at the start.
        open_batch: The m³ pumped so far of the batch at its inlet.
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
        """The pipe whose lot and linefill follow from its dimensions at this period length."""
        lot, linefill = dimensions.cut(period_hours)
        return cls(lot=lot, linefill=linefill, dimensions=dimensions, **fields)

    def segment_dimensions(self, period_hours: Fraction) -> Dimensions:
        """The dimensions of a pipe that is exactly its segments, and pumps a lot a period."""
        contents = batches(self.linefill, self.lot)
        return Dimensions(self.lot * len(self.linefill), self.lot / period_hours, contents)

    @property
    def heading(self) -> int:
        """The way it runs unless an algorithm chooses: 1 from its origin, -1 towards it."""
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
    """The stock of one product at one area. Volumes are in m³.

    Production is a positive flow, and demand a negative one.

    Args:
        area: Where the tank is.
        product: What it holds.
        maximum: The highest level allowed.
        opening: The level at the start.
        minimum: The lowest level allowed.
        flow: The net volume over the whole horizon, spread evenly.
        daily_flows: The net volume on each day, in place of `flow`.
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
        yield from range_mistakes("minimum", self.minimum, "maximum", self.maximum)
        if self.flow and self.daily_flows:
            yield Mistake(("daily_flows",), "give either one flow or flows by day, not both")


@dataclass(frozen=True)
class Link(Record):
    """A route by ship, rail or road from one area's tanks to another's. Only a flow plan uses it.

    Args:
        name: What the link is called.
        mode: `ship`, `rail` or `road`.
        origin: The area at which it loads.
        destination: The area at which it unloads.
        capacity_per_day: The most m³ that it loads in a day, of all products together.
        cost: The cost of a m³ carried, in the unit of the pipes' costs.
        transit_days: The days between loading and unloading. Blank means 0.
        product: The only product that it carries. Blank means any with a tank at both ends.
    """

    name: Name
    mode: Literal["ship", "rail", "road"]
    origin: AreaName
    destination: AreaName
    capacity_per_day: Amount
    cost: Amount
    transit_days: Amount = Fraction(0)
    product: ProductName | None = None

    def _mistakes(self) -> Iterator[Mistake]:
        if self.origin == self.destination:
            yield Mistake(("destination",), f"the link starts and ends at {self.origin!r}")


@dataclass(frozen=True)
class Transmix(Record):
    """The mixed volume at each interface of two products, either way round. The last row counts.

    Args:
        product: One of the two.
        other: The other.
        volume: The m³ lost to mixing.
    """

    product: ProductName
    other: ProductName
    volume: Amount

    def _mistakes(self) -> Iterator[Mistake]:
        if self.product == self.other:
            yield Mistake(("other",), "name two different products")


def batches(products: Sequence[str], segment_volume: Fraction) -> tuple[Batch, ...]:
    """A linefill as stretches of one product."""
    return tuple(
        Batch(product, len(list(same)) * segment_volume) for product, same in groupby(products)
    )


def _too_many_segments(segments: int) -> str:
    return f"{segments:,} segments are past the limit of {MAX_SEGMENTS:,}"
