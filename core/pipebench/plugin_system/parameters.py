"""A plugin's parameters: its dataclass fields, from which parsing, help and tuning follow."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeAlias, Union, get_args, get_origin, get_type_hints

from pipebench.errors import InputError, PluginError, unknown
from pipebench.plugin_system.hooks import Kind

Value: TypeAlias = bool | int | float | str | None

_FLAGS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


@dataclass(frozen=True)
class Parameter:
    """One parameter. Where `kind` is set, it names a plugin of that kind."""

    name: str
    type: type
    default: Value
    help: str = ""
    optional: bool = False
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    tune: tuple[float, float] | Literal[False] | None = None
    kind: Kind | None = None

    @property
    def range(self) -> str:
        """The allowed values in words; empty if any value of the type will do."""
        if self.minimum is not None and self.maximum is not None:
            return f"from {self.minimum:,} to {self.maximum:,}"
        if self.minimum is not None:
            return f"at least {self.minimum:,}"
        return ", ".join(self.choices) if self.maximum is None else f"at most {self.maximum:,}"

    def parse(self, text: str) -> Value:
        """The value that `text` stands for; raises `InputError` if it is not allowed."""
        if self.optional and text.lower() == "none":
            return None
        if self.type is bool:
            if text.lower() not in _FLAGS:
                raise InputError(f"must be true or false, not {text!r}")
            return _FLAGS[text.lower()]
        if self.type is str:
            if self.choices and text not in self.choices:
                raise InputError("has an " + unknown("value", text, self.choices))
            return text
        number = self._number(text)
        too_low = self.minimum is not None and number < self.minimum
        if too_low or (self.maximum is not None and number > self.maximum):
            raise InputError(f"must be {self.range}, not {text}")
        return number

    def _number(self, text: str) -> int | float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (self.type is int and not number.is_integer()):
            raise InputError(
                f"must be a {'whole ' if self.type is int else ''}number, not {text!r}"
            )
        if self.type is float:
            return number or 0.0  # -0.0 would be a second spelling
        return int(text if text.removeprefix("-").isdecimal() else number)


def spell(value: Value) -> str:
    """A value as a SPEC writes it."""
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


@cache
def parameters_of(plugin_class: type) -> tuple[Parameter, ...]:
    """Raises `PluginError` for a field that a SPEC could not set."""
    if not dataclasses.is_dataclass(plugin_class):
        return ()
    hints = get_type_hints(plugin_class)
    return tuple(
        _parameter(field, hints[field.name])
        for field in dataclasses.fields(plugin_class)
        if field.init
    )


def _parameter(field: "dataclasses.Field[Any]", hint: Any) -> Parameter:
    declared = field.metadata.get("pipebench", {})
    if "kind" in declared:
        return Parameter(field.name, str, **declared)
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    hint, *others = (member for member in members if member is not NoneType)
    choices = get_args(hint) if get_origin(hint) is Literal else ()
    if choices and all(isinstance(choice, str) for choice in choices):
        hint = str
    if others or hint not in (bool, int, float, str):
        raise PluginError(
            f"its field {field.name!r} must be a bool, int, float or str, or a pipebench.plugin(…)"
        )
    if field.default is dataclasses.MISSING:
        raise PluginError(f"its field {field.name!r} needs a default")
    default = float(field.default) if hint is float and field.default is not None else field.default
    return Parameter(
        field.name, hint, default, optional=NoneType in members, choices=choices, **declared
    )
