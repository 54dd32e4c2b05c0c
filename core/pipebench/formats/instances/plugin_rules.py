"""The tables of plugins' rules. An instance lists those that it uses, so that none is dropped."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeAlias

from pipebench.errors import InputError
from pipebench.formats.cells.dates import Calendar
from pipebench.formats.cells.values import read_cell
from pipebench.formats.instances.layout import SETTINGS, Row, Table, rule_table
from pipebench.formats.text import fold_key
from pipebench.rules import PluginRule

InstalledRules: TypeAlias = Callable[[], Mapping[str, type[PluginRule]]]
"""Gives the classes by key. That loads the plugins, so it is called only where one may be used."""


class PluginTables:
    def __init__(self, rules: InstalledRules) -> None:
        self._rules = rules

    @cached_property
    def _installed(self) -> dict[str, type[PluginRule]]:
        return {fold_key(key): rule for key, rule in self._rules().items()}

    def listed_in(self, document: Row) -> dict[str, Table]:
        """Raises `InputError` for a rule that is not installed."""
        stated = (value for key, value in document.items() if fold_key(key) == "plugin_rules")
        names = [
            name
            for value in stated
            for name in read_cell(value, SETTINGS["plugin_rules"], {}, Calendar())
        ]
        for name in names:
            if fold_key(name) not in self._installed:
                remedy = "install it, or give --plugin FILE.py"
                raise InputError(
                    f"the rule {name[:80]!r} comes from a plugin that is not installed; {remedy}"
                )
        return {key: rule_table(self._installed[key]) for key in map(fold_key, names)}

    def unlisted(self, key: str) -> str | None:
        """What to say of a table that no list names, if it is an installed rule's."""
        return (
            f"to use the rule {key!r}, list it in the setting plugin_rules"
            if key in self._installed
            else None
        )
