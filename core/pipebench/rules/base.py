"""What a rule implements: its findings in the exact replay, and a count for the lot kernels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, TypeAlias, TypeVar

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval
from pipebench.model.numbers import told_apart
from pipebench.model.rule import Rule
from pipebench.rules.lanes import Lanes, Numbers, Trace

R = TypeVar("R", bound=Rule)
Fault: TypeAlias = tuple[Fraction, Fraction, str]
"""The hours between which a rule is broken, and how."""


@dataclass(frozen=True)
class Breach:
    """One breach of a hard rule. A fault is one breach in each period that it touches.

    Attributes:
        rule: The key of the rule.
        period: When, counted from 0.
        message: What is wrong.
        pipe: The pipe or blender at fault.
        area: Or else the area.
        start: The hour at which it begins, within its period. A replay always gives one.
        end: The hour at which it ends there.
    """

    rule: str
    period: int
    message: str
    pipe: str | None = None
    area: str | None = None
    start: Fraction | None = field(default=None, compare=False)
    end: Fraction | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Charge:
    """What a goal or cost adds to the thesis's fitness.

    Attributes:
        rule: The key of the rule.
        subject: The pipe or tank that is charged.
        amount: What is added; it may be negative.
    """

    rule: str
    subject: str
    amount: Fraction


@dataclass(frozen=True)
class Check:
    """One call of a rule's `count`. A local search repeats it only when what it depends on changes.

    Args:
        numbers: What `count` is given, as floats.
        pipes: The indices of the pipes that it depends on. Naming no pipe or tank means every pipe.
        tanks: The indices of the tanks that it depends on.
    """

    numbers: Sequence[float]
    pipes: Sequence[int] = ()
    tanks: Sequence[int] = ()


@dataclass(frozen=True)
class ScoredRule(Rule):
    """A built-in rule. It counts breaches if it is `hard`, and otherwise adds to the fitness.

    Its docstring is the note over its table in files, and its `Args:` explain the columns. One that
    is `always_on` has findings even where an instance has no row of it.
    """

    hard: ClassVar[bool]
    always_on: ClassVar[bool] = False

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
        """The breaches or the charge of one check, written in the terms of `rules.lanes`."""
        raise NotImplementedError

    @classmethod
    def remaining(cls, history: History, hours: Fraction) -> Iterator[Rule]:
        """The rows of this kind in an instance that starts so many hours into a schedule."""
        rows = history.instance.rules_of(cls)
        return (later for row in rows if (later := row.after(hours)))

    @classmethod
    def breaches(
        cls,
        instance: Instance,
        faults: Iterable[Fault],
        pipe: str | None = None,
        area: str | None = None,
    ) -> list[Breach]:
        """One breach for each period that any of these faults touches."""
        found: dict[int, Breach] = {}
        for start, end, message in faults:
            for period in instance.periods_between(start, end):
                if period not in found:
                    opens, closes = instance.boundaries[period : period + 2]
                    times = max(start, opens), min(end, closes)
                    found[period] = Breach(cls.key, period, message, pipe, area, *times)
        return list(found.values())

    @classmethod
    def breach_at(cls, instance: Instance, hours: Fraction, message: str, pipe: str) -> Breach:
        """The breach of a pipe at one instant."""
        period = min(instance.period_at(hours), instance.periods - 1)
        return Breach(cls.key, period, message, pipe, None, hours, hours)


def covering(rules: Sequence[R], **names: str) -> list[R]:
    """The rows that apply to these names, the most specific last. A blank stands for all."""
    found = [
        rule
        for rule in rules
        if all(getattr(rule, field) in (None, name) for field, name in names.items())
    ]
    return sorted(found, key=lambda rule: sum(getattr(rule, field) is not None for field in names))


def window(instance: Instance, from_hour: Fraction, to_hour: Fraction | None) -> Interval:
    """The part of the horizon that a window covers. With lots, it grows to whole periods."""
    end = instance.hours if to_hour is None else min(to_hour, instance.hours)
    if instance.by_volume or from_hour >= end:
        return Interval(from_hour, end)
    periods = instance.periods_between(from_hour, end)
    return Interval(instance.boundaries[periods.start], instance.boundaries[periods.stop])


def tank_pipes(instance: Instance, area: str, product: str) -> list[tuple[int, int, float]]:
    """Each pipe at a tank: its index, the signed lot that draws from the tank, and a lot's m³."""
    number = instance.product_number(product)
    return [
        (index, number if area == pipe.origin else -number, float(pipe.lot))
        for index, pipe in enumerate(instance.pipes)
        if area in (pipe.origin, pipe.destination)
    ]


def outside_range(value: Fraction, least: Fraction, most: Fraction, unit: str) -> str:
    """How a value misses its range, as in `700 m³/h, above 600`; empty if it does not."""
    if least <= value <= most:
        return ""
    shown, limit = told_apart(value, most if value > most else least)
    return f"{shown} {unit}, {'above' if value > most else 'below'} {limit}"
