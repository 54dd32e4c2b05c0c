"""No control room takes an order of one minute."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.numbers import told_apart
from pipebench.model.record import Amount, PipeName
from pipebench.rules.base import Breach, ScoredRule, covering
from pipebench.rules.stretches import stretches


@dataclass(frozen=True)
class ShortestOrder(ScoredRule):
    """The shortest time that a pipe may pump, or stand, between two changes of its orders.

    The most specific row counts. The stretches at the horizon's two ends are exempt.

    Args:
        hours: The least hours between two changes.
        pipe: The pipe. Blank means all.
    """

    key = "shortest_order"
    hard = True
    _models = ("volumes",)

    hours: Amount
    pipe: PipeName | None = None

    @classmethod
    def least_hours(cls, instance: Instance, pipe: Pipe) -> Fraction | None:
        """The hours that hold for this pipe; None if no row does."""
        rows = covering(instance.rules_of(cls), pipe=pipe.name)
        return rows[-1].hours if rows else None

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        for index, pipe in enumerate(history.instance.pipes):
            least = cls.least_hours(history.instance, pipe) or 0
            for start, end, rate, _ in stretches(history, index)[1:-1]:
                if end - start < least:
                    minutes, allowed = told_apart(60 * (end - start), 60 * least)
                    verb = "pumps" if rate else "stands"
                    message = f"it {verb} for only {minutes} min between changes, below {allowed}"
                    yield cls.breach_at(history.instance, start, message, pipe.name)
