"""The plugins and instances that there are, and what each takes."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.console import Console

from pipebench.errors import InputError, unknown
from pipebench.instances.catalog import find_instances, instance_groups, instance_names
from pipebench.model.instance import Instance
from pipebench.model.record import Column, columns
from pipebench.plugin_system.hooks import HOOKS, usage
from pipebench.plugin_system.parameters import Parameter, spell
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Entry
from pipebench.report.documents import fields_to_json
from pipebench.report.terminal import table


@dataclass(frozen=True)
class Catalogue:
    """What `pipebench list` shows. Instances are mere names unless asked for: loading is slow."""

    entries: Sequence[Entry]
    instances: Sequence[str | Instance]
    groups: dict[str, list[str]]
    with_parameters: bool = False


def catalogue_of(registry: Registry, name: str | None = None) -> Catalogue:
    """Everything, or all that goes by this name: plugins, a kind, an instance or a group."""
    entries = [entry for kind in HOOKS for entry in registry.entries(kind)]
    instances, groups = instance_names(registry), instance_groups(registry)
    if name is None:
        return Catalogue(entries, instances, groups)
    called = [entry for entry in entries if entry.name == name]
    loaded = find_instances(registry, [name]) if name in instances or name in groups else []
    if called or loaded:
        return Catalogue(
            called, loaded, {name: groups[name]} if name in groups else {}, with_parameters=True
        )
    if name in HOOKS:
        return Catalogue([entry for entry in entries if entry.kind == name], [], {})
    raise InputError(
        unknown("name", name, [*(entry.name for entry in entries), *HOOKS, *instances, *groups])
    )


def print_catalogue(console: Console, catalogue: Catalogue) -> None:
    if catalogue.with_parameters:
        for number, entry in enumerate(catalogue.entries):
            console.line(bool(number))
            _print_entry(console, entry)
    else:
        rows = [
            (entry.kind, entry.name, entry.origin, _summary(entry)) for entry in catalogue.entries
        ]
        plugins = table(("kind", "name", "origin", "summary"), rows)
        plugins.columns[0].no_wrap = plugins.columns[1].no_wrap = True
        console.print(plugins)
    if catalogue.instances:
        console.line(bool(catalogue.entries))
        _print_instances(console, catalogue)


def catalogue_to_json(catalogue: Catalogue) -> dict[str, object]:
    instances = [
        {"name": each} if isinstance(each, str) else _sizes(each) for each in catalogue.instances
    ]
    return {
        "plugins": list(map(_entry_to_json, catalogue.entries)),
        "instances": instances,
        "groups": catalogue.groups,
    }


def _print_entry(console: Console, entry: Entry) -> None:
    console.print(f"{entry.kind} {entry.name}, from {entry.origin}", style="bold")
    console.print(
        *filter(None, (_summary(entry), f"Use: {usage(entry.kind, entry.name)}")), sep="\n"
    )
    console.line()
    if entry.kind == "rule":
        console.print(
            table(("column", "type", "default"), map(_column, columns(entry.plugin_class)))
        )
        return
    rows = [
        (each.name, _type(each), spell(each.default), each.range, each.help)
        for each in entry.parameters
    ]
    parameters = table(("parameter", "type", "default", "range", "meaning"), rows)
    parameters.columns[0].no_wrap = True
    console.print(parameters if rows else "It has no parameters.")
    if inner := [each.name for each in entry.parameters if each.kind]:
        key = "mutation" if "mutation" in inner else inner[0]
        console.print(
            f"\nA plugin within it takes dotted parameters: {entry.name}:{key}=NAME,{key}.KEY=VALUE"
        )


def _print_instances(console: Console, catalogue: Catalogue) -> None:
    if loaded := [_sizes(each) for each in catalogue.instances if isinstance(each, Instance)]:
        console.print(table(list(loaded[0]), [list(sizes.values()) for sizes in loaded]))
        return
    grouped = {name for members in catalogue.groups.values() for name in members}
    alone = [str(name) for name in catalogue.instances if name not in grouped]
    groups = catalogue.groups | ({"–": alone} if alone else {})
    rows = [(group, ", ".join(members)) for group, members in groups.items()]
    console.print(table(("group", "instances"), rows))


def _summary(entry: Entry) -> str:
    needs = f" Needs: pip install {' '.join(entry.missing)}" if entry.missing else ""
    return (entry.summary + needs).strip()


def _type(parameter: Parameter) -> str:
    return parameter.kind or parameter.type.__name__ + (" or none" if parameter.optional else "")


def _column(column: Column) -> tuple[str, str, str]:
    kind = column.type.__name__.replace("Fraction", "number")
    if column.role in ("area", "pipe", "product"):
        kind = column.role
    default = "required" if column.required else spell(column.default)
    return column.name, f"list of {kind}" if column.many else kind, default


def _sizes(instance: Instance) -> dict[str, object]:
    counts = {
        field: len(getattr(instance, field)) for field in ("areas", "pipes", "products", "rules")
    }
    return {
        "name": instance.name,
        **counts,
        "periods": instance.periods,
        "description": instance.description,
    }


def _entry_to_json(entry: Entry) -> dict[str, object]:
    fields = ("name", "default", "optional", "choices", "minimum", "maximum", "help")
    return {
        "kind": entry.kind,
        "name": entry.name,
        "summary": entry.summary,
        "origin": entry.origin.name,
        "version": entry.origin.version,
        "missing": entry.missing,
        "parameters": [
            fields_to_json(each, *fields) | {"type": each.kind or each.type.__name__}
            for each in entry.parameters
        ],
    }
