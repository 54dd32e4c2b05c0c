"""Checks a plugin against the contract of its kind."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass

from pipebench.errors import InputError, PluginError, unknown
from pipebench.plugin_check import factories, formats, operators, rules, searches
from pipebench.plugin_check.cost import Cost, cost_of
from pipebench.plugin_check.networks import thesis_sized
from pipebench.plugin_check.trial import Trial, run_trials
from pipebench.plugin_system.hooks import Kind
from pipebench.plugin_system.parameters import spell
from pipebench.plugin_system.registry import PluginSources, Registry, load_plugins
from pipebench.plugin_system.setting import Entry, Setting, explain
from pipebench.plugin_system.spec import parse_term

_TRIALS: dict[Kind, Callable[[Setting, Registry, str], Iterable[Trial]]] = {
    "algorithm": searches.algorithm_trials,
    "pass": searches.pass_trials,
    "initialisation": operators.initialisation_trials,
    "selection": operators.selection_trials,
    "crossover": operators.variation_trials,
    "mutation": operators.variation_trials,
    "chromosome": factories.chromosome_trials,
    "simulator": factories.simulator_trials,
    "instance-source": factories.source_trials,
    "format": formats.format_trials,
    "rule": rules.rule_trials,
}
_ONLY_LOTS = ' To have it refused there, give its class `models = ("lots",)`.'


@dataclass(frozen=True)
class Finding:
    """How a plugin did in its check.

    `failures` and `notes` are sentences. One that is `skipped` lacks an optional dependency.
    """

    entry: Entry
    failures: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    cost: Cost | None = None
    skipped: bool = False


def check_plugin(spec: str, plugins: PluginSources = ()) -> None:
    """Check that a plugin keeps the contract of its kind, as `pipebench plugin check` does.

    Args:
        spec: The plugin, as `NAME[:key=value,…]`. Where several kinds have that name, each is
            checked.
        plugins: Lone plugin files or classes to load first.

    Raises:
        PluginError: If it fails, with a sentence for each failure.
        InputError: If there is no such plugin or parameter.
    """
    registry = load_plugins(plugins)
    if faults := load_faults(registry):
        raise PluginError("\n".join(faults))
    for setting in named(registry, spec):
        faults += [
            f"{setting.entry.kind} {spec!r} fails. {each}"
            for each in examine(setting, registry).failures
        ]
    if faults:
        raise PluginError("\n".join(faults))


def load_faults(registry: Registry) -> list[str]:
    """What is wrong with the lone files, so that a namesake is not checked in their place."""
    return [fault for origin, fault in registry.faults.items() if origin.version is None]


def named(registry: Registry, spec: str) -> list[Setting]:
    """Each plugin of this name that takes these parameters."""
    name, settings, errors = parse_term(spec).name, [], []
    for entry in registry.entries():
        if entry.name == name:
            if entry.missing:
                raise InputError(
                    f"{entry.kind} {name!r} needs: pip install {' '.join(entry.missing)}"
                )
            try:
                settings.append(registry.setting(entry.kind, spec))
            except InputError as error:
                errors.append(error)
    if settings:
        return settings
    raise (
        errors[0]
        if errors
        else InputError(unknown("plugin", name, [entry.name for entry in registry.entries()]))
    )


def examine_entry(entry: Entry, registry: Registry) -> Finding:
    """Check a plugin with its defaults."""
    if entry.missing:
        return Finding(
            entry, notes=(f"It needs: pip install {' '.join(entry.missing)}",), skipped=True
        )
    try:
        return examine(registry.setting(entry.kind, entry.name), registry)
    except InputError as error:
        return Finding(entry, (f"Its defaults do not resolve: {error}.",))


def examine(setting: Setting, registry: Registry) -> Finding:
    """Try a plugin on the small networks, and measure its cost if it passes."""
    with redirect_stdout(sys.stderr):  # its prints must not spoil --json
        return _examine(setting, registry)


def _examine(setting: Setting, registry: Registry) -> Finding:
    entry = setting.entry
    try:
        if entry.kind != "rule":  # which is made from an instance's rows
            setting.build()
    except (InputError, PluginError) as error:
        return Finding(entry, (f"It cannot be built: {error}.",))
    if not setting.models:
        return Finding(entry, ("No model suits both it and the plugins within it.",))
    failures, notes = _tried(setting, registry)
    notes += rules.notes_on(entry.plugin_class) if entry.kind == "rule" else []
    if failures := [*_declaration_failures(entry), *failures]:
        return Finding(entry, tuple(failures), tuple(notes))
    try:
        return Finding(entry, (), tuple(notes), cost_of(setting, registry))
    except Exception as error:
        return Finding(entry, (f"On {thesis_sized()}, it failed: {explain(error)}.",), tuple(notes))


def _tried(setting: Setting, registry: Registry) -> tuple[list[str], list[str]]:
    """The failures and notes in each model. A plugin that declares none need only work on lots."""
    entry, (first, *others) = setting.entry, setting.models
    failures, notes = run_trials(_TRIALS[entry.kind](setting, registry, first))
    for model in () if failures or entry.kind in ("instance-source", "format") else others:
        found, _ = run_trials(_TRIALS[entry.kind](setting, registry, model))
        if entry.declared_models or (entry.origin.built_in and entry.kind != "rule"):
            failures += found
        elif found:
            remedy = "" if entry.kind == "rule" else _ONLY_LOTS
            notes.append(f"It does not work by volume. {found[0]}{remedy}")
    return failures, notes


def _declaration_failures(entry: Entry) -> Iterator[str]:
    for parameter in entry.parameters:
        ends = [("the end of the tuning range", end) for end in parameter.tune or ()]
        for role, value in [("the default", parameter.default), *ends]:
            try:
                parameter.parse(spell(value))
            except InputError as error:
                yield f"For {parameter.name!r}, {role} {error}."
