"""What a rule that comes from a plugin implements."""

import inspect
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from pipebench.errors import InputError, PluginError
from pipebench.history.history import History
from pipebench.model.conversion import NotLotsError
from pipebench.model.instance import Instance
from pipebench.model.numbers import exact, readable
from pipebench.model.orders import Orders
from pipebench.model.rule import Rule
from pipebench.rules.base import Breach, Charge, Check


@dataclass(frozen=True)
class PluginRule(Rule):
    """One row of a rule of your own: a frozen dataclass whose fields are the columns of its table.

    Its `key` is its class's name in snake case, unless it states one. It finds breaches, or else
    charges if it sets `hard = False`. For fast scoring of lots, give it `checks` and a static
    `count(numbers, trace)`, which is compiled.
    """

    _has_lasting_defaults = False
    hard: ClassVar[bool] = True
    count: ClassVar[Any] = None

    def __init_subclass__(cls) -> None:
        fields = {
            name
            for name, hint in inspect.get_annotations(cls).items()
            if "ClassVar" not in str(hint)
        }
        if taken := sorted(fields & {"key", *dir(PluginRule)}):
            raise PluginError(
                f"the rule {cls.__name__} cannot have a field named {taken[0]!r}, "
                "which every rule has"
            )
        if "key" not in vars(cls):
            cls.key = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()

    def findings(self, replay: Any) -> Iterable[Breach | Charge]:
        """Yield `self.breach(…)` or `self.charge(…)` for a `Replay` that has no `score` yet."""
        raise NotImplementedError

    def checks(self, instance: Instance) -> Iterable[Check]:
        """The calls of `count` that add up to the same as `findings`."""
        raise NotImplementedError

    def breach(
        self, period: int, message: str, *, pipe: str | None = None, area: str | None = None
    ) -> Breach:
        """One breach in a period that counts from 0, by a pipe or else at an area."""
        return Breach(self.key, int(period), str(message), pipe, area)

    def charge(self, subject: str, amount: Fraction | float) -> Charge:
        """What a pipe or a tank adds to the fitness. It is never negative, so that bounds hold."""
        return Charge(self.key, str(subject), exact(amount))


def findings_of(rule: PluginRule, history: History) -> list[Breach | Charge]:
    """What a row finds, held to its contract."""
    try:
        found = list(rule.findings(history))
    except PluginError:
        raise
    except RecursionError:
        raise PluginError(
            f"rule {rule.key!r} asks for the score or the findings that it is part of"
        ) from None
    except Exception as error:
        reads_lots = isinstance(error, AttributeError) and isinstance(error.obj, Orders)
        if reads_lots or isinstance(error, NotLotsError):
            raise InputError(
                f"rule {rule.key!r} reads whole lots, so it cannot judge this plan by volume; "
                "have it read the replay's pumpings, or use the model of lots"
            ) from None
        raise PluginError(f"rule {rule.key!r} failed: {type(error).__name__}: {error}") from error
    for each in found:
        if fault := _fault(rule, each, history.instance):
            raise PluginError(f"rule {rule.key!r} {fault}")
    return found


def _fault(rule: PluginRule, found: object, instance: Instance) -> str:
    if isinstance(found, Charge):
        if rule.hard:
            return "yields a charge, so its class must set hard = False"
        return (
            f"charges {readable(found.amount)}; a charge is never negative"
            if found.amount < 0
            else ""
        )
    if not isinstance(found, Breach):
        return f"yields a {type(found).__name__}, not self.breach(…) or self.charge(…)"
    if not rule.hard:
        return "yields a breach, but its class sets hard = False"
    if not 0 <= found.period < instance.periods:
        last = instance.periods - 1
        return f"yields a breach in period {found.period}; periods run from 0 to {last}"
    if found.pipe not in (None, *(pipe.name for pipe in instance.pipes)) or found.area not in (
        None,
        *instance.areas,
    ):
        return f"yields a breach at {found.pipe or found.area!r}, which the instance does not have"
    return ""


def slow_scoring(instance: Instance) -> str | None:
    """A warning for whoever is about to search the instance, if one is due."""
    if instance.by_volume and (keys := sorted({r.key for r in instance.rules_of(PluginRule)})):
        names = ", ".join(map(repr, keys))
        return f"scoring will be slow, since by volume only the replay can judge the rule {names}"
    if plain := sorted({rule.key for rule in instance.rules_of(PluginRule) if not rule.count}):
        names = ", ".join(map(repr, plain))
        return f"scoring will be slow, since there is no compiled count for the rule {names}"
    return None
