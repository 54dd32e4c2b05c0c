"""Batches that are too small to be worth their interfaces."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial

from pipebench.history.history import History, Pumping
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.numbers import told_apart
from pipebench.model.record import PipeName, Positive, ProductName
from pipebench.rules.base import Breach, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, where


@dataclass(frozen=True)
class BatchSize(ScoredRule):
    """The least volume of a batch. A smaller one is a breach when the next batch begins.

    The largest minimum counts. A batch that is open at the end is exempt. So is one that continues
    the linefill, unless the pipe states its `open_batch`.

    Args:
        minimum: The least volume of a batch, in m³.
        pipe: The pipe. Blank means all.
        product: The product. Blank means all.
    """

    key = "batch_size"
    hard = True

    minimum: Positive
    pipe: PipeName | None = None
    product: ProductName | None = None

    @classmethod
    def least_volume(cls, instance: Instance, pipe: Pipe, product: str) -> Fraction:
        """The minimum that holds for this product in this pipe; 0 if none does."""
        rows = covering(instance.rules_of(cls), pipe=pipe.name, product=product)
        return max((rule.minimum for rule in rows), default=Fraction(0))

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for pipe, pumpings in zip(instance.pipes, history.pumpings, strict=True):
            least = cache(partial(cls.least_volume, instance, pipe))
            for product, volume, closed in batches_of(instance, pipe, pumpings):
                if closed is not None and volume is not None and volume < least(product):
                    size, minimum = told_apart(volume, least(product))
                    message = f"a batch of {product} ends at {size} m³, below {minimum}"
                    yield cls.breach_at(instance, closed, message, pipe.name)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        def lots_to(volume: Fraction, pipe: Pipe) -> int:
            return min(max(0, math.ceil(volume / pipe.lot)), instance.periods + 1)

        for index, pipe in enumerate(instance.pipes):
            minimums = [cls.least_volume(instance, pipe, product) for product in instance.products]
            if not any(minimums):
                continue
            current = missing = 0
            if pipe.open_batch is not None:
                current = instance.product_number(_at_inlet(instance, pipe))
                missing = lots_to(minimums[current - 1] - pipe.open_batch, pipe)
            yield Check(
                [index, current, missing, *(lots_to(minimum, pipe) for minimum in minimums)],
                pipes=[index],
            )

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe, current, missing = (
            int(numbers[0]),
            counter(trace, numbers[1]),
            counter(trace, numbers[2]),
        )
        breaches = counter(trace, 0)
        for period in range(trace.pumped.shape[1]):
            product = abs(load(trace.pumped, (pipe, period)))
            pumps = product != 0
            current = where(current == 0, load(trace.ahead, (pipe, period)), current)
            begins = pumps & (product != current)
            breaches += begins & (missing > 0)
            for number in range(1, len(numbers) - 2):
                missing = where(begins & (product == number), int(numbers[number + 2]), missing)
            missing -= pumps
            current = where(pumps, product, current)
        return breaches


def batches_of(
    instance: Instance, pipe: Pipe, pumpings: Sequence[Pumping]
) -> Iterator[tuple[str, Fraction | None, Fraction | None]]:
    """The product of each batch at a pipe's inlet, its volume, and the hour that the next begins.

    The volume is None if the batch began before the horizon and its `open_batch` is not stated.
    """
    volume = pipe.open_batch
    product = pumpings[0].ahead if pumpings and volume is None else _at_inlet(instance, pipe)
    for pumping in pumpings:
        if pumping.product != product:
            yield product, volume, pumping.start
            product, volume = pumping.product, Fraction(0)
        if volume is not None:
            volume += pumping.volume
    yield product, volume, None


def _at_inlet(instance: Instance, pipe: Pipe) -> str:
    end = 0 if pipe.heading > 0 else -1
    if instance.by_volume and pipe.dimensions:
        return pipe.dimensions.contents[end].product
    return pipe.linefill[end]
