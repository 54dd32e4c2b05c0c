"""Adds the operating rules to a model. A rule that is not listed here is left out."""

from collections.abc import Callable

from pipebench import Instance, Problem, rules
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.model import Model
from pipebench_cpsat.resolution import Resolution
from pipebench_cpsat.rules import costs, hard, steering, turns

MODELLED: dict[type, list[Callable[[Model], None]]] = {
    rules.Incompatible: [hard.keep_apart, turns.keep_apart],
    rules.BatchSize: [hard.fill_batches, turns.fill_batches],
    rules.Heating: [hard.keep_moving],
    rules.Maintenance: [hard.avoid_windows],
    rules.AreaLimit: [hard.share_areas],
    rules.PassThrough: [hard.join_pipes],
    rules.Reversal: [turns.limit_turns],
    rules.ClosingStock: [costs.charge_closing_stocks],
    rules.PumpingCost: [costs.charge_pumping],
    rules.PumpingTariff: [costs.charge_tariffs],
    rules.InterfaceCost: [costs.charge_interfaces],
    rules.StorageCost: [costs.charge_storage],
    rules.HeldLots: [steering.hold_lots],
    rules.ChangePrice: [steering.charge_changes],
    # These two are never negative, so a bound holds without them.
    rules.StockTarget: [],
    rules.SafetyStock: [],
}


def model_with_rules(problem: Problem, goal: Goal, resolution: Resolution) -> Model:
    model = Model(problem, goal, resolution)
    for kind, parts in MODELLED.items():
        for add in parts if goal.instance.rules_of(kind) else ():
            add(model)
    return model


def left_out(instance: Instance) -> list[str]:
    return sorted({rule.key for rule in instance.rules if type(rule) not in MODELLED})


def unbounded_costs(instance: Instance) -> list[str]:
    """The costs that are left out, and may be negative. A plugin's charges never are."""
    costs = (rule for rule in instance.rules if not getattr(rule, "hard", False))
    return sorted(
        {
            rule.key
            for rule in costs
            if type(rule) not in MODELLED and not isinstance(rule, rules.PluginRule)
        }
    )
