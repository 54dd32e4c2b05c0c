"""Trials of algorithms and passes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from pipebench.errors import PluginError
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.model.schedule import Schedule
from pipebench.model.score import Score
from pipebench.plugin_check.networks import Network, networks, schedules
from pipebench.plugin_check.operators import chromosomes_for
from pipebench.plugin_check.trial import Caveat, Trial
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Recipe, Setting
from pipebench.search.budget import Budget, BudgetExhausted
from pipebench.search.problem import Problem
from pipebench.search.result import Result
from pipebench.search.scorers import compiled_simulator
from pipebench.simulation import tally
from pipebench.simulation.replay import score
from pipebench.single_run.claims import ExactScores
from pipebench.single_run.search import pass_budget, search

EVALUATIONS = 499  # a few generations, and a prime so that the budget ends inside one
SECONDS = 0.2
GRACE_SECONDS = 2.0


def algorithm_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(variant: Setting, network: Network, budget: Budget, rng: Generator) -> object:
        with _second_product_excused(network.instance):
            result = run_algorithm(
                variant, registry, network.instance, budget, int(rng.integers(2**32))
            )
        _check_time(budget, result.seconds)
        _check_claims(network, result)
        if budget.seconds is None:
            return result.best, result.front, result.evaluations
        return (
            result.best.score.rank
            if result.evaluations is None and result.seconds < budget.seconds / 2
            else None
        )

    timed = Budget(seconds=SECONDS)
    counts = getattr(setting.build(), "counts_evaluations", True)
    budget = Budget(EVALUATIONS) if counts else timed
    for words, variant in _on_each_chromosome(setting, registry, model):
        for network in networks(model):
            yield Trial(
                f"{network} with {words}{budget}",
                partial(play, variant, network, budget),
                budget.evaluations,
            )
    first = networks(model)[0]
    if counts and model == setting.models[0]:
        yield Trial(f"{first} with one evaluation", partial(play, setting, first, Budget(1)), 1)
        yield Trial(f"{first} with {timed}", partial(play, setting, first, timed), None)


def run_algorithm(
    setting: Setting, registry: Registry, instance: Instance, budget: Budget, seed: int
) -> Result:
    simulator = registry.setting("simulator", "compiled")
    return search(instance, Recipe(str(setting), setting, ()), simulator, budget, seed)


def pass_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(instance: Instance, start: Schedule, budget: Budget, rng: Generator) -> object:
        with _second_product_excused(instance):
            schedule, problem = run_pass(setting, instance, start, budget, rng)
        _check_time(budget, problem.seconds)
        before, after = (
            ExactScores(problem).scored("it", each).score for each in (start, schedule)
        )
        if after.rank > before.rank:
            raise PluginError(
                f"it made a schedule worse: {_in_words(before)} became {_in_words(after)}"
            )
        return None if budget.seconds else schedule

    own = pass_budget(setting.build())
    budget = Budget(seconds=SECONDS) if own.seconds and not own.evaluations else Budget(EVALUATIONS)
    for network in networks(model):
        near, _, far = schedules(network, 3, np.random.default_rng(0))
        starts = {
            "a feasible" if isinstance(network.feasible, Schedule) else "an idle": near,
            "a random": far,
        }
        for words, lots in starts.items():
            trial = partial(play, network.instance, Schedule.from_array(lots), budget)
            yield Trial(
                f"{network}, given {words} schedule and {budget}", trial, budget.evaluations
            )


def run_pass(
    setting: Setting, instance: Instance, start: Schedule, budget: Budget, rng: Generator
) -> tuple[object, Problem]:
    """Run a pass alone. Gives what it returns, even if that is worse, and its problem."""
    improve = setting.build(instance)
    problem = Problem(instance, compiled_simulator(instance), budget)
    try:
        return improve(problem._scorer.schedule(start.to_array()), problem, rng), problem
    except BudgetExhausted:
        return start, problem
    finally:
        problem._spending.settle(all_threads=True)


def _on_each_chromosome(
    setting: Setting, registry: Registry, model: str
) -> Iterator[tuple[str, Setting]]:
    yield "", setting
    for key, value in setting.values.items():
        if isinstance(value, Setting) and value.entry.kind == "chromosome":
            for other in chromosomes_for(setting, registry, model):
                if other.entry != value.entry:
                    yield (
                        f"{key}={other.entry.name} and ",
                        replace(setting, values={**setting.values, key: other}),
                    )


@contextmanager
def _second_product_excused(instance: Instance) -> Iterator[None]:
    """Make a note, and no failure, of a search that takes a second product for granted."""
    try:
        yield
    except PluginError as error:
        if len(instance.products) == 1 and str(error).endswith("there is no product 2"):
            raise Caveat("it cannot run, because it takes a second product for granted") from None
        raise


def _check_time(budget: Budget, seconds: float) -> None:
    if budget.seconds and seconds > budget.seconds + GRACE_SECONDS:
        raise PluginError(
            f"it ran for {seconds:.1f} s; it must end when `problem.exhausted` is true"
        )


def _check_claims(network: Network, result: Result) -> None:
    if network.feasible is None or result.bound_assumes:
        return
    if result.status == "infeasible":
        raise PluginError("it calls the instance infeasible, but there is a feasible schedule")
    with tally.covered():
        fitness = score(network.instance, network.feasible).fitness
    bound = result.best.score.fitness if result.status == "optimal" else result.lower_bound
    if bound is not None and bound > fitness:
        raise PluginError(
            f"it claims that no fitness is below {readable(bound)}, but one is {readable(fitness)}"
        )


def _in_words(found: Score) -> str:
    kind = "a feasible" if found.feasible else "an infeasible"
    return f"{kind} one of fitness {readable(found.fitness)}"
