"""A stored instance, which opens even if the plugin of one of its rules is missing or changed."""

import tomllib
from dataclasses import dataclass, replace
from typing import Any

from pipebench.errors import InputError, PluginError
from pipebench.files import Plugins, installed_rules
from pipebench.formats.cells.values import TomlFloat
from pipebench.formats.instances.assembly import assemble
from pipebench.formats.instances.plugin_rules import PluginTables
from pipebench.formats.instances.toml import instance_from_toml
from pipebench.formats.mistakes import Findings, warn
from pipebench.model.instance import Instance
from pipebench.rules import PluginRule


@dataclass(frozen=True)
class AbsentRule(PluginRule):
    """A rule whose plugin is not here. It refuses to score, rather than score without the rule."""

    name: str
    rows: str

    def findings(self, replay: Any) -> Any:
        raise PluginError(
            f"the rule {self.name!r} comes from a plugin that is not here; "
            "install it, or give --plugin"
        )


def stored_instance(digest: str, text: str, source: str, plugins: Plugins) -> Instance:
    try:
        return instance_from_toml(text, source, lambda: installed_rules(plugins))
    except InputError:
        if "\nplugin_rules = " not in text:
            raise
    document = tomllib.loads(text, parse_float=TomlFloat)
    absent = [
        AbsentRule(name, repr(document.pop(name, []))) for name in document.pop("plugin_rules")
    ]
    instance = assemble(document, source, lambda _: None, Findings(), PluginTables(dict))
    for rule in absent:
        absence = f"the plugin of the rule {rule.name!r} is not here, so its findings are not shown"
        warn(source, instance.name, absence)
    instance = replace(instance, rules=(*instance.rules, *absent))
    vars(instance)["digest"] = digest  # it is still the problem that was stored
    return instance


def without_absent_rules(instance: Instance) -> Instance:
    """The instance with only the rules that can be replayed here, for drawing its schedules."""
    present = tuple(rule for rule in instance.rules if not isinstance(rule, AbsentRule))
    return instance if len(present) == len(instance.rules) else replace(instance, rules=present)
