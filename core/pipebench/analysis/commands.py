"""The experiments, and so the commands, that make some runs again."""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pipebench.analysis.grouping import group
from pipebench.analysis.sample import Sample
from pipebench.experiment.asking.plan import Experiment
from pipebench.plugin_system.spec import with_label


def experiments_for(samples: Sequence[Sample]) -> list[Experiment]:
    """The fewest that cover the runs which were made by pipebench."""
    instances: dict[Experiment, list[str]] = defaultdict(list)
    for sample in samples:
        made_here = (run for run in sample.runs if run.source != "declared")
        for runs in group(made_here, lambda run: run.master_seed).values():
            last = max(runs, key=lambda run: run.number)
            alone = Experiment(
                algorithms=(with_label(last.label, last.algorithm),),
                runs=last.number,
                seed=last.master_seed,
                budget=last.budget,
                plugins=tuple(map(Path, last.plugin_files)),
                simulator=last.simulator,
                model=last.model,
            )
            instances[alone].append(last.instance_file or last.instance.name)
    algorithms: dict[Experiment, list[str]] = defaultdict(list)
    for alone, names in instances.items():
        algorithms[replace(alone, algorithms=(), instances=tuple(names))] += alone.algorithms
    return [replace(shared, algorithms=tuple(specs)) for shared, specs in algorithms.items()]


def commands_for(samples: Sequence[Sample], more: Sequence[str]) -> tuple[str, ...]:
    """A command for each of those experiments, which ends in `more` options."""
    return tuple(
        shlex.join(["pipebench", "run", *_options(experiment), *more])
        for experiment in experiments_for(samples)
    )


def _options(experiment: Experiment) -> Iterator[str]:
    values: dict[str, Sequence[object]] = {
        "plugin": experiment.plugins,
        "algo": experiment.algorithms,
        "instance": experiment.instances,
        "model": [experiment.model],
        "runs": [experiment.runs],
        "seed": [experiment.seed],
        "evaluations": [experiment.budget.evaluations],
        "seconds": [experiment.budget.seconds],
        "simulator": [experiment.simulator],
    }
    for option, given in values.items():
        for value in given:
            if value is not None:
                yield from (f"--{option}", str(value))
    if experiment.budget.charge_all:
        yield "--charge-all"
