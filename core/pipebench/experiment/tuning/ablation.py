"""The path of an ablation, after Fawcett and Hoos: at each step, the change that helps most."""

from collections.abc import Callable, Sequence

from pipebench.errors import InputError
from pipebench.experiment.tuning.differences import Differences
from pipebench.experiment.tuning.training import Complete, Training
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.spec import Term, split_label

_MOST_DIFFERENCES = 20  # the settings to try grow with its square


def differences_between(registry: Registry, old: str, new: str) -> Differences:
    """Those of two SPECs, each of which may have a label. Too many or none are refused."""
    differences = Differences(*(str(registry.recipe(split_label(each)[1])) for each in (old, new)))
    if not differences.changes:
        raise InputError(f"{old!r} and {new!r} are the same setting, so there is nothing to ablate")
    if (count := len(differences.changes)) > _MOST_DIFFERENCES:
        raise InputError(f"{count} differences are past the limit of {_MOST_DIFFERENCES} to ablate")
    return differences


def steps_between(
    differences: Differences,
    training: Training,
    complete: Complete,
    show: Callable[[int, int, str], None] = lambda *_: None,
) -> list[str]:
    """The SPECs between the two ends. Their order is chosen on the training seeds."""
    applied: list[str] = []
    steps, registry = [], training.planner.registry
    while len(left := [key for key in differences.changes if key not in applied]) > 1:
        show(len(applied), len(differences.changes) - 1, "")
        specs = {key: _shortest(registry, differences.mixed([*applied, key])) for key in left}
        plans = {key: plan for key, spec in specs.items() if spec and (plan := training.plan(spec))}
        if not plans:
            changes = "; ".join(differences.changes[key] for key in left)
            raise InputError(f"the plugins allow none of these changes by itself: {changes}")
        done = iter(complete([run for plan in plans.values() for run in plan]))
        trials = {key: training.trial(0, [next(done) for _ in plan]) for key, plan in plans.items()}
        applied.append(min(trials, key=lambda key: trials[key].loss))
        steps.append(trials[applied[-1]].spec)
    return steps


def _shortest(registry: Registry, terms: Sequence[Term]) -> str | None:
    """The SPEC without the values that are defaults; None if it is not allowed."""

    def resolved() -> str | None:
        try:
            return str(registry.recipe("+".join(map(str, terms))))
        except InputError:
            return None

    if (whole := resolved()) is None:
        return None
    for term in terms:
        for key in sorted(term.values, reverse=True):
            value = term.values.pop(key)
            if resolved() != whole:
                term.values[key] = value
    return "+".join(str(Term(term.name, dict(sorted(term.values.items())))) for term in terms)
