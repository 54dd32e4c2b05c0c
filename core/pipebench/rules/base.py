"""What a rule implements: a plain account for the replay, and a count for compiled code."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, TypeVar

from pipebench.model.history import History
from pipebench.model.instance import Instance
from pipebench.model.rule import Rule
from pipebench.rules.lanes import Lanes, Numbers, Trace

R = TypeVar("R", bound=Rule)


@dataclass(frozen=True)
class Breach:
    """One breach of a hard rule, in a period that counts from 0, by a pipe or else at an area."""

    rule: str
    period: int
    message: str
    pipe: str | None = None
    area: str | None = None


@dataclass(frozen=True)
class Charge:
    """What a goal or cost adds to the thesis's fitness at one pipe or tank."""

    rule: str
    subject: str
    amount: Fraction


@dataclass(frozen=True)
class Check:
    """One call of a rule's `count`. A local search repeats it only when one of these pipes or tanks changes.

    Both go by index. A plugin's check that names neither depends on every pipe.
    """

    numbers: Sequence[float]
    pipes: Sequence[int] = ()
    tanks: Sequence[int] = ()


@dataclass(frozen=True)
class ScoredRule(Rule):
    """A rule that counts breaches if it is `hard`, and otherwise adds to the fitness."""

    hard: ClassVar[bool]

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach | Charge]:
        """Everything that this kind of rule has to say about a replayed schedule."""
        raise NotImplementedError

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        """The calls of `count` that add up to the same as `findings`."""
        raise NotImplementedError

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        """The breaches or the charge of one check. It is compiled; `pipebench.rules.lanes` has its vocabulary."""
        raise NotImplementedError


def covering(rules: Sequence[R], **names: str) -> list[R]:
    """The rows that apply to these names, the most specific last. A name that a row leaves out stands for all."""
    found = [
        rule
        for rule in rules
        if all(getattr(rule, field) in (None, name) for field, name in names.items())
    ]
    return sorted(found, key=lambda rule: sum(getattr(rule, field) is not None for field in names))


def overlapping(instance: Instance, from_hour: Fraction, to_hour: Fraction) -> range:
    """The periods that overlap a window."""
    end = math.ceil(to_hour / instance.period_hours)
    return range(from_hour // instance.period_hours, min(end, instance.periods))
