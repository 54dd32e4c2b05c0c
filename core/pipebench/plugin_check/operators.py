"""Trials of the four operators. Their guards already check shape, type and range."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench.errors import PluginError
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.instance import Instance
from pipebench.plugin_check.factories import check_ranges
from pipebench.plugin_check.networks import SIZES, networks, populations, schedules
from pipebench.plugin_check.trial import Trial
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Setting
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.search.current import context_wanted, working_on
from pipebench.search.problem import Problem
from pipebench.search.scorers import compiled_simulator

_EVALUATIONS = 10_000


def chromosomes_for(setting: Setting, registry: Registry, model: str) -> list[Setting]:
    """The built-in chromosomes and the plugin's own. It is not to blame for faults in others."""
    operators = [each.entry for each in setting.walk() if each.entry.kind != "chromosome"]
    return [
        registry.setting("chromosome", entry.name)
        for entry in registry.entries("chromosome")
        if entry.origin.built_in or entry.origin == setting.entry.origin
        if model in entry.models and not entry.missing
        if all(entry.encodings[0] in operator.encodings for operator in operators)
    ]


def initialisation_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(size: int, chromosome: Chromosome, rng: Generator) -> object:
        return _in_a_run(
            setting, chromosome.instance, lambda operator, _: operator(size, chromosome, rng)
        )

    for place, chromosome in _encoded(setting, registry, model):
        for size in reversed(SIZES):
            yield Trial(
                f"{place}, asked for a population of {size}", partial(play, size, chromosome)
            )


def variation_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(genes: Genes, chromosome: Chromosome, rng: Generator) -> object:
        def vary(operator: Any, problem: Problem | None) -> NDArray[Any]:
            if problem:  # some of the individuals have a known score, as after a crossover
                problem.evaluate(chromosome.decode(genes[::2]))
            return operator(genes.copy(), chromosome, rng)  # type: ignore[no-any-return]

        return _in_a_run(setting, chromosome.instance, vary)

    for place, chromosome in _encoded(setting, registry, model):
        for words, genes in populations(chromosome):
            yield Trial(f"{place}, given {words}", partial(play, genes, chromosome))


def selection_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(fitness: NDArray[np.float64], count: int, rng: Generator) -> object:
        network, given = networks(model)[0], fitness.copy()
        individuals = partial(schedules, network, len(fitness), np.random.default_rng(0))
        picked = _in_a_run(
            setting,
            network.instance,
            lambda pick, _: pick(given, count, rng, schedules=individuals),
        )
        if not np.array_equal(given, fitness):
            raise PluginError("it changed the `fitness` that it was given")
        return picked

    rng = np.random.default_rng(0)
    for size in reversed(SIZES):
        spreads = {
            "from 10⁵ to 10¹⁵": 10 ** rng.uniform(5, 15, size),
            "all 10⁶": np.full(size, 1e6),
        }
        for words, fitness in (spreads | {"all 0": np.zeros(size)}).items():
            for count in dict.fromkeys((size, 1, 2 * size)):
                place = f"a population of {size} with fitnesses {words}, asked for {count}"
                yield Trial(place, partial(play, fitness, count))


def _in_a_run(
    setting: Setting, instance: Instance, call: Callable[[Any, Problem | None], NDArray[Any]]
) -> bytes | None:
    """Call an operator once, with a problem if it takes a context. None if it spends all that."""
    context_wanted.set(False)
    operator = setting.build(instance)
    if not context_wanted.get():
        return call(operator, None).tobytes()
    problem = Problem(instance, compiled_simulator(instance), Budget(_EVALUATIONS))
    problem._of_run = True
    with suppress(BudgetExhausted), working_on(problem):
        return call(operator, problem).tobytes()
    return None


def _encoded(setting: Setting, registry: Registry, model: str) -> Iterator[tuple[str, Chromosome]]:
    for factory in chromosomes_for(setting, registry, model):
        for network in networks(model):
            with suppress(Exception):  # a chromosome fails or declines in its own check
                chromosome = factory.build(network.instance)(network.instance)
                check_ranges(chromosome)
                yield f"{network} with the chromosome {factory.entry.name}", chromosome
