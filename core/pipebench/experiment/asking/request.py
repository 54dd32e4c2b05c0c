"""What a command's flags or a function's arguments ask for, laid over an experiment file."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pipebench.errors import InputError
from pipebench.experiment.asking.plan import Experiment
from pipebench.model.instance import Instance
from pipebench.search.budget import Budget

T = TypeVar("T")
OneOrMore: TypeAlias = T | Iterable[T]


def requested(
    file: Path | str | None = None,
    *,
    algorithms: OneOrMore[str] | None = None,
    instances: OneOrMore[str | Path | Instance] | None = None,
    network: Path | str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    plugins: OneOrMore[Path | str] | None = None,
    simulator: str | None = None,
) -> Experiment:
    """Algorithms and plugins add to the file's. Anything else takes the place of the file's, the budget as a whole."""
    base = Experiment()
    if file is not None:
        from pipebench.experiment.asking.experiment_file import read_experiment

        base = read_experiment(Path(file))
    if seed is not None and seed < 0:  # those are kept for tuning
        raise InputError(f"the seed must be at least 0, not {seed}")
    budget = Budget(_whole("evaluations", evaluations), None if seconds is None else float(seconds))
    given: dict[str, Any] = {
        "algorithms": [*base.algorithms, *_listed(algorithms)],
        "instances": None if instances is None else _listed(instances),
        "network": network and Path(network),
        "runs": _whole("runs", runs),
        "seed": _whole("the seed", seed),
        "budget": None if budget == Budget() else budget,
        "plugins": [*base.plugins, *map(Path, _listed(plugins))],
        "simulator": simulator,
    }
    return replace(base, **{key: value for key, value in given.items() if value is not None})


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | PathLike | Instance) else list(given or ())


def _whole(what: str, number: object) -> int | None:
    if isinstance(number, Integral) or (isinstance(number, Real) and float(number).is_integer()):
        return int(number)  # type: ignore[call-overload, no-any-return]
    if number is not None:
        raise InputError(f"{what} must be a whole number, not {number!r}")
    return None
