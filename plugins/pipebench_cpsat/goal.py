"""What a proof minimises."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Self

from pipebench import Instance, Score, Weights


class Goal(NamedTuple):
    """The least fitness among an instance's feasible schedules, with any limit on interfaces."""

    instance: Instance
    most_interfaces: int | None = None

    @classmethod
    def least_volume(cls, instance: Instance) -> Self:
        """The goal of least volume: the instance without its costs, and with free interfaces."""
        hard = tuple(rule for rule in instance.rules if getattr(rule, "hard", False))
        return cls(
            replace(
                instance, rules=hard, weights=Weights(volume=Fraction(1), interface=Fraction(0))
            )
        )

    def admits(self, score: Score) -> bool:
        return score.feasible and (
            self.most_interfaces is None or score.interfaces <= self.most_interfaces
        )
