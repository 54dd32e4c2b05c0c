"""Trials of rules, on rows that are made up from their fields."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from pipebench.errors import PluginError
from pipebench.model.instance import Instance
from pipebench.model.record import Column, columns
from pipebench.model.schedule import Lots, Schedule
from pipebench.model.tables import tables_of
from pipebench.plugin_check.networks import Network, networks, schedules
from pipebench.plugin_check.trial import Trial
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Setting
from pipebench.rules import Check, PluginRule
from pipebench.rules.lanes import Trace
from pipebench.rules.plugin_rule import findings_of
from pipebench.simulation.compiled_simulator import CompiledSimulator
from pipebench.simulation.replay import Replay, replay

_ROWS, _ATTEMPTS, _SCHEDULES = 3, 40, 8


def rule_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    kind = setting.entry.plugin_class
    return (
        Trial(str(network), partial(_play, kind, network), evaluations=None)
        for network in networks(model)
    )


def notes_on(kind: type[PluginRule]) -> list[str]:
    rng = np.random.default_rng(0)
    notes = [] if kind.count else ["It has no compiled `count`, so scoring will be slow."]
    with suppress(Exception):  # which its trials report
        if not any(any(map(any, _play(kind, network, rng))) for network in networks()):
            notes.append(
                "No row that was made up for it found anything, so this check says little."
            )
    return notes


def _play(kind: type[PluginRule], network: Network, rng: Generator) -> list[list[object]]:
    found: list[list[object]] = []
    for instance in _with_a_row(kind, replace(network.instance, rules=()), rng):
        (rule,), population = instance.rules_of(kind), schedules(network, _SCHEDULES, rng)
        if instance.by_volume:  # where a rule's `count` is never called
            found.append([findings_of(rule, replay(instance, network.feasible))])
            continue
        replays = [replay(instance, Schedule.from_array(lots)) for lots in population]
        found.append([findings_of(rule, played) for played in replays])
        if rule.count:
            _compare(rule, replays, population)
            for check in rule.checks(instance):
                _hold_to_what_it_watches(rule, check, instance, population)
    return found


def _with_a_row(kind: type[PluginRule], instance: Instance, rng: Generator) -> list[Instance]:
    """A row that the rule itself refuses is passed over. The first tries its defaults."""
    found: list[Instance] = []
    for attempt in range(_ATTEMPTS):
        stated = [
            column
            for column in columns(kind)
            if column.required or (attempt and rng.random() < 0.5)
        ]
        with suppress(ValueError):
            row = kind(**{column.name: _value(column, instance, rng) for column in stated})
            found.append(replace(instance, rules=(row,)))
        if len(found) == _ROWS:
            break
    return found


def _value(column: Column, instance: Instance, rng: Generator) -> object:
    names = {
        "area": instance.areas,
        "product": instance.products,
        "pipe": [pipe.name for pipe in instance.pipes],
    }
    by_type: dict[type, Any] = {
        bool: (True, False),
        int: (1, 2, 3),
        Fraction: (Fraction(1), instance.period_hours * Fraction(3, 2), 2 * instance.pipes[0].lot),
        str: column.choices or names.get(column.role or "", ("text",)),
    }
    value = by_type[column.type][rng.integers(len(by_type[column.type]))]
    return (value,) if column.many else value


def _compare(rule: PluginRule, replays: list[Replay], population: Lots) -> None:
    scores = CompiledSimulator(replays[0].instance).score(population)
    without = CompiledSimulator(replace(replays[0].instance, rules=())).score(population)
    for at, played in enumerate(replays):
        if rule.hard:
            found, counted = float(played.score.breaches), float(scores.breaches[at])
            found, counted, noise = (
                found - without.breaches[at],
                counted - without.breaches[at],
                0.0,
            )
        else:
            found, counted = float(played.score.surcharge), scores.fitness[at] - without.fitness[at]
            noise = 1e-9 * found + 1e-14 * scores.fitness[at]
        if abs(found - counted) > noise:
            raise PluginError(
                f"its `findings` come to {found:g} and its `count` to {counted:g}, for {rule} and"
                f" {population[at].tolist()}"
            )


def _hold_to_what_it_watches(
    rule: PluginRule, check: Check, instance: Instance, population: Lots
) -> None:
    """A local search would miss a change in what a check reads without naming it."""
    if not len(check.pipes) and not len(check.tanks):
        return
    numbers, (first, *others) = (
        np.array(check.numbers, np.float64),
        (_trace(instance, lots) for lots in population),
    )
    for other in others:
        for mine, theirs, watched in zip(
            first, other, (*[check.pipes] * 3, *[check.tanks] * 2), strict=True
        ):
            np.asarray(theirs)[list(watched)] = np.asarray(mine)[list(watched)]
        if rule.count(numbers, other) != rule.count(numbers, first):
            raise PluginError(
                f"for {rule}, `count` reads a pipe or a tank that its `Check` does not name"
            )


def _trace(instance: Instance, lots: Lots) -> Trace:
    played, tanks = replay(instance, Schedule.from_array(lots)), len(instance.all_tanks)
    trace = Trace(
        lots.copy(), np.zeros_like(lots), np.zeros_like(lots), np.zeros(tanks), np.zeros(tanks)
    )
    for pipe, (transfers, volume) in enumerate(
        zip(played.transfers, tables_of(instance).lot, strict=True)
    ):
        for lot in transfers:
            trace.delivered[pipe, lot.period] = instance.product_number(lot.delivered) * (
                -1 if lot.backward else 1
            )
            trace.ahead[pipe, lot.period] = instance.product_number(lot.ahead)
            for tank, brought in (
                ((lot.source, lot.product), -volume),
                ((lot.target, lot.delivered), volume),
            ):
                trace.closing[instance.tank_index(*tank)] += brought
                trace.held[instance.tank_index(*tank)] += brought * (instance.periods - lot.period)
    return trace
