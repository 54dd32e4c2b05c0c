"""What a command's flags or a function's arguments ask for, laid over an experiment file."""

from collections.abc import Iterable
from dataclasses import replace
from inspect import isroutine
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pipebench.errors import InputError
from pipebench.experiment.asking.plan import Experiment
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import PluginSources, listed_plugins
from pipebench.search.budget import Budget

T = TypeVar("T")
OneOrMore: TypeAlias = T | Iterable[T]


def requested(
    file: Path | str | None = None,
    *,
    algorithms: OneOrMore[str | type] | None = None,
    instances: OneOrMore[str | Path | Instance] | None = None,
    network: Path | str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    charge_all: bool | None = None,
    by: str | None = None,
    plugins: PluginSources | None = None,
    simulator: str | None = None,
    baselines: OneOrMore[str] | None = None,
    negligible: float | None = None,
    model: str | None = None,
) -> Experiment:
    """The experiment that these arguments ask for.

    Algorithms and plugins add to the file's. Anything else takes the place of the file's value,
    the two limits as one.
    """
    base = Experiment()
    if file is not None:
        from pipebench.experiment.asking.experiment_file import read_experiment

        base = read_experiment(Path(file))
    if seed is not None and seed < 0:  # those are kept for tuning
        raise InputError(f"the seed must be at least 0, not {seed}")
    limits = Budget(_whole("evaluations", evaluations), None if seconds is None else float(seconds))
    budget = base.budget if limits == Budget() else limits
    algorithms = _listed(algorithms)
    classes = [each for each in algorithms if isinstance(each, type)]
    given: dict[str, Any] = {
        "algorithms": [*base.algorithms, *map(_spec, algorithms)],
        "instances": None if instances is None else _listed(instances),
        "network": network and Path(network),
        "runs": _whole("runs", runs),
        "seed": _whole("the seed", seed),
        "budget": replace(
            budget, charge_all=base.budget.charge_all if charge_all is None else bool(charge_all)
        ),
        "by": None if by is None else Criterion.named(by),
        "plugins": [*base.plugins, *listed_plugins(plugins or ()), *classes],
        "simulator": simulator,
        "baselines": None if baselines is None else list(map(_spec, _listed(baselines))),
        "negligible": negligible,
        "model": model,
    }
    return replace(base, **{key: value for key, value in given.items() if value is not None})


def _listed(given: Any) -> list[Any]:
    if isinstance(given, Iterable) and not isinstance(given, str | type):
        return list(given)
    return [] if given is None else [given]


def _spec(algorithm: object) -> str:
    if isinstance(algorithm, str | type):
        return algorithm if isinstance(algorithm, str) else algorithm.__name__
    name = "Mine" if isroutine(algorithm) else type(algorithm).__name__
    example = f"for other values than its defaults, write run('{name}:key=value', plugins={name})"
    given = f"a {type(algorithm).__name__} object"
    raise InputError(f"an algorithm must be a SPEC or a class, not {given}; {example}")


def _whole(what: str, number: object) -> int | None:
    if isinstance(number, Integral) or (isinstance(number, Real) and float(number).is_integer()):
        return int(number)  # type: ignore[call-overload, no-any-return]
    if number is not None:
        raise InputError(f"{what} must be a whole number, not {number!r}")
    return None
