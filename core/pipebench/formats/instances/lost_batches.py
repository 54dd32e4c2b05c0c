"""Batches that vanish when a pipe's contents are cut into segments."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from pipebench.formats.numbers import number_text
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_PERIODS, MAX_SEGMENTS
from pipebench.model.network import Batch, Dimensions
from pipebench.model.numbers import readable

_HALF = Fraction(1, 2)
_MOST_NAMED = 3


def lost_batches(instance: Instance) -> Iterator[tuple[int, str]]:
    """Each pipe that loses any, with a sentence that names them and a period that keeps them."""
    if instance.by_volume:
        return
    pipes = {index: pipe.dimensions for index, pipe in enumerate(instance.pipes) if pipe.dimensions}
    losses = {
        index: lost
        for index, real in pipes.items()
        if (lost := list(_lost(real, instance.period_hours)))
    }
    for_all = _period_that_keeps(instance, list(pipes.values())) if losses else None
    for index, lost in losses.items():
        pipe, hours = instance.pipes[index], for_all or _period_that_keeps(instance, [pipes[index]])
        named = " and ".join(
            f"{readable(batch.volume)} m³ of {batch.product}" for batch in lost[:_MOST_NAMED]
        )
        if len(lost) > _MOST_NAMED:
            named += f" and {len(lost) - _MOST_NAMED:,} more batches"
        remedy = (
            f"period_hours = {number_text(hours)} keeps"
            if hours
            else "no period within the limits keeps"
        )
        cut = f"when {pipe.name} is cut into segments of {readable(pipe.lot)} m³"
        yield index, f"{named} will vanish {cut}; {remedy} every batch"


def _period_that_keeps(instance: Instance, pipes: Sequence[Dimensions]) -> Fraction | None:
    """The longest that divides the present one, so that plans still fit; a round one if any."""
    lengths = [
        instance.period_hours / parts for parts in range(2, MAX_PERIODS // instance.periods + 1)
    ]
    for hours in sorted(
        lengths, key=lambda hours: ((hours * 20).denominator > 1, (hours * 60).denominator > 1)
    ):
        if all(
            real._segments(hours) <= MAX_SEGMENTS and not any(_lost(real, hours)) for real in pipes
        ):
            return hours
    return None


def _lost(real: Dimensions, period_hours: Fraction) -> Iterator[Batch]:
    """Each stretch of one product that holds no segment's midpoint."""
    length, begins = real.volume / real._segments(period_hours), Fraction(0)
    for product, same in groupby(real.contents, lambda batch: batch.product):
        volume = sum((batch.volume for batch in same), Fraction(0))
        if (math.ceil(begins / length - _HALF) + _HALF) * length >= begins + volume:
            yield Batch(product, volume)
        begins += volume
