"""Batches that are settled before the schedule is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from pipebench.history.history import History, Pumping
from pipebench.model.instance import Instance
from pipebench.model.numbers import shortened
from pipebench.model.record import Amount, Mistake, PipeName, ProductName, range_mistakes
from pipebench.rules.base import Breach, ScoredRule, outside_range


class _Entered(NamedTuple):
    product: str
    volume: Fraction
    start: Fraction
    end: Fraction


@dataclass(frozen=True)
class BatchPlan(ScoredRule):
    """The batches that enter a pipe are these rows, in this order, and each of such a size.

    Each batch that is wrong, missing or too many is a breach. A pipe's first row may be passed
    over if its minimum is 0.

    Args:
        pipe: The pipe.
        product: The product of the batch.
        minimum: Its least volume, in m³.
        maximum: Its greatest volume, in m³.
    """

    key = "batch_plan"
    hard = True
    _models = ("volumes",)

    pipe: PipeName
    product: ProductName
    minimum: Amount
    maximum: Amount

    @classmethod
    def rows_for(cls, instance: Instance, pipe: str) -> list["BatchPlan"]:
        """The batches of the pipe with this name, in order; none if it is free."""
        return [row for row in instance.rules_of(cls) if row.pipe == pipe]

    def _mistakes(self) -> Iterator[Mistake]:
        return range_mistakes("minimum", self.minimum, "maximum", self.maximum)

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for name, rows, batches in cls._matched(history, instance.hours):
            for number, (row, batch) in enumerate(zip(rows, batches, strict=False), 1):
                if batch.product != row.product:
                    message = f"batch {number} is {batch.product}, not {row.product}"
                    yield cls.breach_at(instance, batch.start, message, name)
                elif miss := outside_range(batch.volume, row.minimum, row.maximum, "m³"):
                    message = f"batch {number}, of {row.product}, is {miss}"
                    yield cls.breach_at(instance, batch.end, message, name)
            for batch in batches[len(rows) :]:
                message = f"a batch of {batch.product} enters after the last planned one"
                yield cls.breach_at(instance, batch.start, message, name)
            for number, row in enumerate(rows[len(batches) :], len(batches) + 1):
                message = f"batch {number}, of {row.product}, never enters"
                yield cls.breach_at(instance, instance.hours, message, name)

    @classmethod
    def remaining(cls, history: History, hours: Fraction) -> Iterator["BatchPlan"]:
        """Without the batches that are over, and with what is left of the one at the inlet."""
        for name, rows, batches in cls._matched(history, hours):
            if not batches:
                yield from cls.rows_for(history.instance, name)
                continue
            last, later = batches[-1], rows[len(batches) :]
            row = next(iter(rows[len(batches) - 1 :]), None)
            least, most = (row.minimum, row.maximum) if row else (Fraction(0), Fraction(0))
            left = [max(Fraction(0), limit - last.volume) for limit in (least, most)]
            yield from [cls(name, last.product, *map(shortened, left)), *later]

    @classmethod
    def _matched(
        cls, history: History, until: Fraction
    ) -> Iterator[tuple[str, list["BatchPlan"], list[_Entered]]]:
        """Each planned pipe's name, the rows that count, and the batches that have entered it."""
        for index, pipe in enumerate(history.instance.pipes):
            if rows := cls.rows_for(history.instance, pipe.name):
                batches = list(_entered(history.pumpings_before(index, until)))
                begun = bool(batches) and batches[0].product == rows[0].product
                yield pipe.name, rows if begun or rows[0].minimum else rows[1:], batches


def _entered(pumpings: Sequence[Pumping]) -> Iterator[_Entered]:
    for product, same in groupby(pumpings, lambda each: each.product):
        run = list(same)
        volume = sum((each.volume for each in run), Fraction())
        yield _Entered(product, volume, run[0].start, run[-1].end)
