"""What a rule's class must be, for files to hold its rows and for the simulators to count them."""

import dataclasses
from fractions import Fraction

from pipebench.errors import PluginError
from pipebench.formats.instances.layout import SETTINGS, TABLES
from pipebench.formats.text import fold_key
from pipebench.model.record import columns
from pipebench.rules import PluginRule


def check_rule_class(name: str, rule: type) -> None:
    """Raise `PluginError` with the first thing that is wrong."""
    if not issubclass(rule, PluginRule):
        raise PluginError("it must inherit from pipebench.rules.PluginRule")
    if rule.__annotations__ and "__dataclass_fields__" not in vars(rule):
        raise PluginError("it declares fields, but lacks @dataclass(frozen=True)")
    if name != rule.key:
        raise PluginError(
            f"its key is {rule.key!r}: offer it under that name, or set key = {name!r} in its class"
        )
    # A sheet's name may have 31 characters.
    if name != fold_key(name) or len(name) > 31 or not name.isidentifier():
        raise PluginError("its key must be at most 31 small letters, digits and '_'")
    if name in (*TABLES, *SETTINGS, "settings", "version"):
        raise PluginError("instance files have that key already")
    if rule.findings is PluginRule.findings:
        raise PluginError("it has no method findings")
    if (rule.count is None) != (rule.checks is PluginRule.checks):
        raise PluginError("for compiled scoring it needs both checks and count")
    _check_fields(rule)


def _check_fields(rule: type[PluginRule]) -> None:
    kinds = "a bool, int, float or str, one of those or None, or a tuple of them"
    try:
        found = columns(rule)
    except (TypeError, ValueError, NameError, IndexError):
        raise PluginError(f"each of its fields must be {kinds}") from None
    for column, field in zip(found, dataclasses.fields(rule), strict=True):
        if (
            column.type not in (bool, int, Fraction, str)
            or field.default_factory is not dataclasses.MISSING
        ):
            raise PluginError(
                f"its field {column.name!r} must be {kinds}, with a plain default if any"
            )
        if column.name != fold_key(column.name):
            raise PluginError(
                f"its field {column.name!r} must be named in small letters, digits and '_'"
            )
