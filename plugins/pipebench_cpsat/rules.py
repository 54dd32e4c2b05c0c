"""Which rules the model knows. One that is missing here is left out if it is hard, and declined if it is a cost."""

from collections.abc import Callable

from pipebench import Instance, Problem, rules
from pipebench_cpsat import costs, hard_rules
from pipebench_cpsat.model import Model
from pipebench_cpsat.shapes import Shape

MODELLED: dict[type, Callable[[Model], None]] = {
    rules.Incompatible: hard_rules.keep_apart,
    rules.BatchSize: hard_rules.fill_batches,
    rules.Heating: hard_rules.keep_moving,
    rules.Maintenance: hard_rules.avoid_windows,
    rules.AreaLimit: hard_rules.share_areas,
    rules.Reversal: lambda _: None,  # no pipe of the model turns round
    rules.ClosingStock: costs.charge_closing_stocks,
    rules.PumpingCost: costs.charge_pumping,
    rules.InterfaceCost: costs.charge_interfaces,
    rules.StorageCost: costs.charge_storage,
}


def model_with_rules(problem: Problem, shape: Shape) -> Model:
    model = Model(problem, shape)
    for kind, add in MODELLED.items():
        if problem.instance.rules_of(kind):
            add(model)
    return model


def unknown_rules(instance: Instance, *, hard: bool) -> list[str]:
    unknown = (rule for rule in instance.rules if type(rule) not in MODELLED)
    return sorted({rule.key for rule in unknown if getattr(rule, "hard", False) == hard})
