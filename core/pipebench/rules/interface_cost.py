"""What an interface costs, by its pair of products."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.record import Amount
from pipebench.rules.base import Charge, Check
from pipebench.rules.contacts import ContactRule, contact_checks


@dataclass(frozen=True)
class InterfaceCost(ContactRule):
    """The cost of each interface between two products, in place of the interface weight.

    Args:
        product: One of the two.
        other: The other.
        cost: The cost of one interface.
    """

    key = "interface_cost"
    hard = False

    cost: Amount

    @classmethod
    def _surcharges(cls, instance: Instance) -> dict[frozenset[str], Fraction]:
        return {
            rule.pair: rule.cost - instance.weights.interface for rule in instance.rules_of(cls)
        }

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        surcharges = cls._surcharges(history.instance)
        for pipe, pumpings in zip(history.instance.pipes, history.pumpings, strict=True):
            pairs = (frozenset((each.product, each.ahead)) for each in pumpings if each.interface)
            if amount := sum((surcharges.get(pair, Fraction()) for pair in pairs), Fraction()):
                yield Charge(cls.key, pipe.name, amount)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        return contact_checks(instance, cls._surcharges(instance))
