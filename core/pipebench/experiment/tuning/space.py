"""The settings that a SPEC leaves open: each parameter that it does not state, at any depth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from pipebench.plugin_system.hooks import Kind
from pipebench.plugin_system.parameters import Parameter, Value, spell
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Entry
from pipebench.plugin_system.spec import Term, parse_spec, parse_term

_BUDGET_FIELDS = ("evaluations", "seconds")  # more of those always wins


@dataclass(frozen=True)
class Dimension:
    """One thing to choose: among `choices`, or else a number from `low` to `high`.

    `name` spells out the operators on the way to it, as in `nsga2.mutation=swap.rate`: it exists
    only where those are chosen, and one operator's rate says nothing about another's.
    """

    name: str
    default: Value
    choices: tuple[Value, ...] = ()
    low: float = 0
    high: float = 0
    whole: bool = False

    def holds(self, value: Value) -> bool:
        if self.choices:
            return value in self.choices
        return isinstance(value, int | float) and self.low <= value <= self.high


Choose: TypeAlias = Callable[[Dimension], Value]


def chosen_spec(registry: Registry, spec: str, choose: Choose) -> str:
    """The SPEC with a value from `choose` for each parameter that can be tuned."""
    terms = []
    for position, term in enumerate(parse_spec(spec)):
        kind: Kind = "pass" if position else "algorithm"
        setting = registry.setting(kind, str(term))
        chromosomes = (each.entry for each in setting.walk() if each.entry.kind == "chromosome")
        encoding = next((entry.encodings[0] for entry in chromosomes), "periods")
        walk = _Walk(registry, term, setting.flat(), encoding, choose, dict(term.values))
        walk.visit((registry.entry(kind, term.name),), "", f"{'+' * position}{term.name}")
        terms.append(str(Term(term.name, walk.values)))
    return "+".join(terms)


@dataclass(frozen=True)
class _Walk:
    registry: Registry
    stated: Term
    defaults: Mapping[str, Value]
    encoding: str
    choose: Choose
    values: dict[str, str]

    def visit(
        self, entries: tuple[Entry, ...], prefix: str, path: str, as_default: bool = True
    ) -> None:
        """Choose for the last of `entries`, each of which holds the next."""
        for parameter in entries[-1].parameters:
            key, name = prefix + parameter.name, f"{path}.{parameter.name}"
            own = parse_term(str(parameter.default)).name if parameter.kind else parameter.default
            value = default = self.defaults[key] if as_default else own
            is_stated = any(f"{stated}.".startswith(f"{key}.") for stated in self.stated.values)
            if not is_stated and (dimension := self._dimension(parameter, name, default, entries)):
                value = self.choose(dimension)
                self.values[key] = spell(value)
            if parameter.kind and parameter.tune is not False:
                inner = self.registry.entry(parameter.kind, str(value))
                self.visit(
                    (*entries, inner), f"{key}.", f"{name}={value}", as_default and value == default
                )

    def _dimension(
        self, parameter: Parameter, name: str, default: Value, above: tuple[Entry, ...]
    ) -> Dimension | None:
        if parameter.tune is False or (parameter.name in _BUDGET_FIELDS and not parameter.tune):
            return None
        choices: tuple[Value, ...] = (False, True) if parameter.type is bool else parameter.choices
        if parameter.kind:
            entries = [
                e for e in self.registry.entries(parameter.kind) if self.encoding in e.encodings
            ]
            choices = tuple(
                sorted(entry.name for entry in entries if not entry.missing and entry not in above)
            )
        if choices or parameter.type is str:
            return Dimension(name, default, choices) if set(choices) - {default} else None
        low, high = parameter.tune or (parameter.minimum, parameter.maximum)
        if low is None or high is None or low >= high:
            return None
        return Dimension(name, default, low=low, high=high, whole=parameter.type is int)
