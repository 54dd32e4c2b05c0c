"""What a plugin costs on a network of the thesis's size, and the built-in one to set beside it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pipebench.errors import InputError
from pipebench.model.chromosome import Chromosome
from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule
from pipebench.plugin_check.networks import random_genes, thesis_sized
from pipebench.plugin_check.searches import run_algorithm, run_pass
from pipebench.plugin_system.hooks import Kind
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Setting
from pipebench.search.batch_chromosome import BatchChromosome
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.search.current import working_on
from pipebench.search.problem import Problem
from pipebench.search.scorers import VolumeScorer, compiled_simulator
from pipebench.simulation.clock import search_clock

_POPULATION = 150
_BUDGET = Budget(30_000, 0.25)
_FOR_CONTEXTS = 500_000  # evaluations; an operator that would spend more is given no cost
_REPEAT_SECONDS = 0.03
# Operators and chromosomes are set beside the defaults of this algorithm.
_BASELINES: dict[Kind, str] = {
    "algorithm": "ag-transf1",
    "pass": "postprocess",
    "simulator": "compiled",
}


@dataclass(frozen=True)
class Cost:
    """The seconds that a plugin takes for one `unit`, and those of another built-in `baseline`."""

    unit: str
    seconds: float
    baseline: str | None = None
    baseline_seconds: float | None = None


def cost_of(setting: Setting, registry: Registry) -> Cost | None:
    """Time a plugin on a network of the thesis's size.

    The result is None for a kind that no search calls, and for a search that counts no evaluations
    or declines the network.
    """
    kind, instance = setting.entry.kind, thesis_sized(setting.models[0]).instance
    unit = "an evaluation" if kind in ("algorithm", "pass") else f"a population of {_POPULATION}"
    if (
        kind in ("instance-source", "format", "rule")
        or (seconds := _seconds(setting, registry, instance)) is None
    ):
        return None
    named = kind if kind in _BASELINES else "algorithm"
    baseline = next(
        each
        for each in registry.setting(named, _BASELINES[named]).walk()
        if each.entry.kind == kind
    )
    if baseline == setting:
        return Cost(unit, seconds)
    return Cost(unit, seconds, baseline.entry.name, _seconds(baseline, registry, instance))


def _seconds(setting: Setting, registry: Registry, instance: Instance) -> float | None:
    with suppress(InputError, BudgetExhausted):
        if setting.entry.kind not in ("algorithm", "pass"):
            call = _one_call(setting, instance)
            with working_on(Problem(instance, compiled_simulator(instance), Budget(_FOR_CONTEXTS))):
                return _fastest(call)
        if getattr(setting.build(), "counts_evaluations", True):
            tries = [_searched(setting, registry, instance) for _ in range(2)]
            return min(
                (seconds / evaluations for seconds, evaluations in tries if evaluations),
                default=None,
            )
    return None


def _searched(setting: Setting, registry: Registry, instance: Instance) -> tuple[float, int | None]:
    rng = np.random.default_rng(0)
    if setting.entry.kind == "algorithm":
        result = run_algorithm(setting, registry, instance, _BUDGET, seed=0)
        return result.seconds, result.evaluations
    start = Schedule.from_array(rng.integers(len(instance.products) + 1, size=instance.shape))
    _, problem = run_pass(setting, instance, start, _BUDGET, rng)
    return problem.seconds, problem.evaluations


def _one_call(setting: Setting, instance: Instance) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    plugin, kind = setting.build(instance), setting.entry.kind
    encoding = Chromosome if "periods" in setting.entry.encodings else BatchChromosome
    chromosome = plugin(instance) if kind == "chromosome" else encoding(instance)
    genes, fitness = random_genes(_POPULATION, chromosome, rng), rng.uniform(1e6, 1e7, _POPULATION)
    if kind == "simulator":
        simulator, lots = plugin(instance), chromosome.decode(genes)
        given = VolumeScorer(instance, simulator).plans(lots) if instance.by_volume else lots
        return lambda: simulator.score(given)
    calls: dict[Kind, Callable[[], object]] = {
        "initialisation": lambda: plugin(_POPULATION, chromosome, rng),
        "selection": lambda: plugin(
            fitness, _POPULATION, rng, schedules=lambda: chromosome.decode(genes)
        ),
        "chromosome": lambda: chromosome.decode(genes),
    }
    return calls.get(kind, lambda: plugin(genes.copy(), chromosome, rng))


def _fastest(call: Callable[[], object]) -> float:
    """The fastest call is the one least disturbed by whatever else the machine does."""
    call()
    fastest, until = math.inf, search_clock() + _REPEAT_SECONDS
    while (started := search_clock()) < until or fastest == math.inf:
        call()
        fastest = min(fastest, search_clock() - started)
    return fastest
