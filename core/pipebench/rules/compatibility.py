"""Products that must not touch."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

from pipebench.history.history import History, Pumping
from pipebench.model.instance import Instance
from pipebench.rules.base import Breach, Check
from pipebench.rules.contacts import ContactRule, contact_checks


@dataclass(frozen=True)
class Incompatible(ContactRule):
    """Two products that must not touch. Each interface between them is a breach.

    Args:
        product: One of the two.
        other: The other.
    """

    key = "incompatible"
    hard = True

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        forbidden = {rule.pair for rule in instance.rules_of(cls)}
        for pipe, pumpings in zip(instance.pipes, history.pumpings, strict=True):
            for each in pumpings:
                if each.interface and {each.product, each.ahead} in forbidden:
                    message = f"{each.product} is pumped in against {each.ahead}"
                    yield cls.breach_at(instance, each.start, message, pipe.name)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        return contact_checks(instance, {rule.pair: Fraction(1) for rule in instance.rules_of(cls)})

    @classmethod
    def seals(cls, history: History, pipe: int) -> Iterator[list[Pumping]]:
        """The batches pumped into a pipe that keep two incompatible products apart."""
        forbidden = {rule.pair for rule in history.instance.rules_of(cls)}
        runs = groupby(history.pumpings[pipe], lambda each: (each.product, each.backward))
        for batch, (following, *_) in pairwise(list(run) for _, run in runs):
            seal, ahead, behind = batch[0].product, batch[0].ahead, following.product
            keeps_apart = {ahead, behind} in forbidden and batch[0].backward == following.backward
            if keeps_apart and {seal, ahead} not in forbidden and {seal, behind} not in forbidden:
                yield batch
