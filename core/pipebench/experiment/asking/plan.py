"""From what a user asks for to a list of runs. Every mistake shows here, before any work."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path

from pipebench.errors import InputError
from pipebench.experiment.code.sources import Sources
from pipebench.experiment.run import Run, installed_versions, negligible_share, seed_of
from pipebench.formats.mistakes import warn
from pipebench.instances.catalog import find_instances
from pipebench.instances.models import switch_model
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.model.orders import Order, Orders
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Setting
from pipebench.plugin_system.spec import split_label
from pipebench.rules.plugin_rule import slow_scoring
from pipebench.search.budget import Budget
from pipebench.simulation.replay import score

MAX_RUNS = 1_000_000
BUILT_IN = "built-in"  # as a baseline, every algorithm that has shipped runs
_LIBRARIES = ("pipebench", "numpy", "numba", "llvmlite", "pymoo", "ortools", "scipy")


@dataclass(frozen=True)
class Experiment:
    """Each algorithm and baseline, `runs` times on each instance, and how to compare them."""

    algorithms: Sequence[str] = ()
    instances: Sequence[str | Path | Instance] = ("P07-2",)
    network: Path | None = None
    runs: int = 5
    seed: int = 0
    budget: Budget = field(default_factory=Budget)
    plugins: Sequence[Path | type] = ()
    simulator: str = "compiled"
    by: Criterion = Criterion.FITNESS
    baselines: Sequence[str] = ()
    negligible: float = 0.0
    model: str | None = None

    @property
    def baseline(self) -> str | None:
        """What tables test the others against: the first baseline that is one algorithm."""
        return next((spec for spec in self.baselines if spec != BUILT_IN), None)

    def __post_init__(self) -> None:
        negligible_share(self.negligible)
        if self.runs < 1:
            raise InputError(f"runs must be at least 1, not {self.runs}")
        if not self.instances:
            raise InputError("name at least one instance")


class Planner:
    """Resolves experiments against one set of plugins."""

    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        self.sources = Sources(registry)

    def plan(self, experiment: Experiment) -> list[Run]:
        """The runs by instance, then algorithm, then number."""
        if not (specs := _labelled(experiment.algorithms)):
            raise InputError(
                "name an algorithm, as in --algo nsga2, or an experiment file; "
                "pipebench list has them"
            )
        instances = self.instances(experiment)
        if (total := len(specs) * len(instances) * experiment.runs) > MAX_RUNS:
            raise InputError(
                f"{total:,} runs are past the limit of {MAX_RUNS:,} for one experiment"
            )
        for instance in instances:
            if slow := slow_scoring(instance):
                _check_rules_suit(instance)
                warn(instance.name, "", slow)
        # Those of all the instances, so that an algorithm has the same code on each.
        rules: set[type] = {type(rule) for instance in instances for rule in instance.rules}
        with redirect_stdout(sys.stderr):
            makers = [
                partial(self._maker(spec, experiment, instances, rules), label=label)
                for label, spec in specs
            ]
        files = _instance_files(experiment, instances)
        return [
            make(
                instance=instance,
                instance_file=files.get(instance.digest),
                number=number,
                seed=seed_of(experiment.seed, instance, number),
            )
            for instance in instances
            for make in makers
            for number in range(1, experiment.runs + 1)
        ]

    def instances(self, experiment: Experiment) -> list[Instance]:
        given = [each for each in experiment.instances if isinstance(each, Instance)]
        texts = [each for each in experiment.instances if not isinstance(each, Instance)]
        with redirect_stdout(sys.stderr):
            found = find_instances(self.registry, texts, experiment.network) if texts else []
        return list(dict.fromkeys(switch_model(each, experiment.model) for each in found + given))

    def _maker(
        self, spec: str, experiment: Experiment, instances: Sequence[Instance], rules: set[type]
    ) -> Callable[..., Run]:
        recipe = self.registry.recipe(spec)
        simulator = self.registry.setting("simulator", experiment.simulator)
        simulator.build()  # refuses wrong values now, not in every run
        settings = [*recipe.walk(), *simulator.walk()]
        for instance in instances:
            for setting in (recipe.algorithm, *recipe.passes, simulator):
                setting.check_suits(instance)
        return partial(
            Run,
            algorithm=spec,
            resolved=str(recipe),
            simulator=str(simulator),
            code=self.sources.code((setting.entry for setting in settings), rules),
            budget=experiment.budget.applied_to(recipe.algorithm.build()),
            master_seed=experiment.seed,
            model=experiment.model,
            plugin_files=tuple(str(each) for each in experiment.plugins if isinstance(each, Path)),
            versions=installed_versions(
                tuple(dict.fromkeys((*_LIBRARIES, *_distributions(settings))))
            ),
        )


def _check_rules_suit(instance: Instance) -> None:
    """A plugin's rule that reads whole lots raises `InputError` on an order that is none."""
    if instance.by_volume:
        pipe, end = instance.pipes[0], instance.boundaries[1] / 2
        order = Order(pipe.name, Fraction(0), end, Fraction(1), instance.products[0])
        score(instance, Orders((order,)))


def _instance_files(experiment: Experiment, instances: Sequence[Instance]) -> dict[str, str]:
    """The file of each instance, by digest, where each was asked for by itself."""
    given = [str(each) for each in experiment.instances if not isinstance(each, Instance)]
    if experiment.network or not len(given) == len(experiment.instances) == len(instances):
        return {}
    named = zip(instances, given, strict=True)
    return {
        instance.digest: text
        for instance, text in named
        if text != instance.name and Path(text).suffix
    }


def _labelled(texts: Iterable[str]) -> list[tuple[str | None, str]]:
    """Each label and SPEC, once."""
    named: dict[str, tuple[str | None, str]] = {}
    for text in texts:
        label, spec = split_label(text)
        if label and re.match(r"(-?[\d.]+|true|false|none)($|[,+])", spec):
            raise InputError(
                f"{text!r} reads as LABEL=SPEC; parameters follow a colon, as in NAME:key=value"
            )
        if (other := named.setdefault(label or spec, (label, spec))[1]) != spec:
            raise InputError(
                f"{label or spec!r} stands for both {other!r} and {spec!r}; "
                "give each a label of its own"
            )
    return list(named.values())


def _distributions(settings: Iterable[Setting]) -> Iterator[str]:
    for entry in (setting.entry for setting in settings):
        if entry.origin.version:
            yield entry.origin.name
        yield from entry.requires.values()
