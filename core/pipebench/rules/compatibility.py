"""Products that must not touch."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from pipebench.model.history import History, Transfer
from pipebench.model.instance import Instance
from pipebench.rules.base import Breach, Check
from pipebench.rules.contacts import ContactRule, contact_checks


@dataclass(frozen=True)
class Incompatible(ContactRule):
    """Two products that must not touch. Each lot of one that is pumped in against the other is a breach."""

    key = "incompatible"
    hard = True

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        forbidden = {rule.pair for rule in history.instance.rules_of(cls)}
        for pipe, transfers in zip(history.instance.pipes, history.transfers, strict=True):
            for lot in transfers:
                if {lot.product, lot.ahead} in forbidden:
                    yield Breach(
                        cls.key,
                        lot.period,
                        f"{lot.product} is pumped in against {lot.ahead}",
                        pipe.name,
                    )

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        return contact_checks(instance, {rule.pair: Fraction(1) for rule in instance.rules_of(cls)})

    @classmethod
    def seals(cls, history: History, pipe: int) -> Iterator[list[Transfer]]:
        """The batches pumped into a pipe that keep two incompatible products apart."""
        forbidden = {rule.pair for rule in history.instance.rules_of(cls)}
        batches = [
            list(lots)
            for _, lots in groupby(history.transfers[pipe], lambda lot: (lot.product, lot.backward))
        ]
        for batch, (following, *_) in zip(batches, batches[1:], strict=False):  # noqa: RUF007
            seal, ahead, behind = batch[0].product, batch[0].ahead, following.product
            keeps_apart = {ahead, behind} in forbidden and batch[0].backward == following.backward
            if keeps_apart and {seal, ahead} not in forbidden and {seal, behind} not in forbidden:
                yield batch
