"""What changing a pipe's rate costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.record import Amount, PipeName
from pipebench.rules.base import Charge, ScoredRule, covering
from pipebench.rules.stretches import stretches


@dataclass(frozen=True)
class RateChangeCost(ScoredRule):
    """The cost of each m³/h by which a pipe's rate changes, starts and stops included.

    The horizon's two ends are free. The most specific row counts.

    Args:
        cost: The cost of a change of one m³/h.
        pipe: The pipe. Blank means all.
    """

    key = "rate_change_cost"
    hard = False
    _models = ("volumes",)

    cost: Amount
    pipe: PipeName | None = None

    @classmethod
    def per_rate(cls, instance: Instance, pipe: Pipe) -> Fraction:
        """What a change of one m³/h costs at this pipe."""
        rows = covering(instance.rules_of(cls), pipe=pipe.name)
        return rows[-1].cost if rows else Fraction(0)

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        for index, pipe in enumerate(history.instance.pipes):
            rates = (stretch.rate for stretch in stretches(history, index))
            changes = sum(abs(after - before) for before, after in pairwise(rates))
            if amount := cls.per_rate(history.instance, pipe) * changes:
                yield Charge(cls.key, pipe.name, amount)
