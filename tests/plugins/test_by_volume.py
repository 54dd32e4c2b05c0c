"""The built-in searches on an instance by volume, from the plan to the store."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest

import pipebench
from pipebench import BatchChromosome, Budget, InputError, Problem, VolumeSimulator, kernels
from pipebench.experiment.tuning.space import chosen_spec
from pipebench.plugin_system.registry import load_plugins
from pipebench.rules import PluginRule

SPECS = [
    "ag-transf2+postprocess",
    "memetic",
    "nsga2",
    "tabu",
    "nsga2:chromosome=batches,crossover=splice,mutation=reshape",
]


@pytest.fixture(scope="module")
def small():
    return pipebench.load_instance("small")


def test_searches_are_feasible_and_their_stored_orders_replay_to_their_scores(small, tmp_path):
    runs = pipebench.run(SPECS, [small], runs=1, evaluations=1000, jobs=1, out=tmp_path)
    stored = {run.algorithm: run.result for run in pipebench.load_runs(tmp_path)}
    for run in runs:
        result = stored[run.algorithm]
        assert (result.evaluations, result.extra_evaluations) == (1000, 0)
        assert result.best == run.result.best
        assert result.best.score.feasible
        for point in (result.best, *result.archive):
            assert pipebench.score(small, point.schedule) == point.score


@dataclass(frozen=True)
class Transfers(PluginRule):
    def findings(self, replay):
        return [self.breach(0, "idle") for transfers in replay.transfers if not transfers]


@dataclass(frozen=True)
class LateStart(PluginRule):
    def findings(self, replay):
        return [self.breach(0, "too early") for order in replay.orders if order.start < 4]


@pytest.mark.parametrize(
    ("spec", "name", "words"),
    [
        ("cpsat", "small", "'cpsat' works only on the model 'lots'"),
        ("random-search:chromosome=batches", "P07-2", "works only on the model 'volumes'"),
        ("nsga2:chromosome=batches", "small", "'repair' cannot work on the chromosome 'batches'"),
        ("nsga2:mutation=reshape", "small", "give chromosome=batches"),
    ],
)
def test_a_plugin_that_does_not_suit_is_refused_before_any_run(spec, name, words):
    with pytest.raises(InputError, match=words):
        pipebench.run([spec], [name], out=None)


def test_a_rule_that_reads_lots_is_refused_before_any_run(small):
    with pytest.raises(InputError, match="reads whole lots"):
        pipebench.run(["tabu"], [replace(small, rules=(Transfers(),))], out=None)


def test_a_draft_gives_the_figures_of_the_problem_and_sees_a_plugins_rule(small):
    instance, rng = replace(small, rules=(*small.rules, LateStart())), np.random.default_rng(0)
    problem = Problem(instance, VolumeSimulator(instance), Budget(100))
    draft = kernels.draft_of(problem)
    for step in range(12):
        lots, pipe = draft.lots.copy(), step % 2
        lots[pipe] = rng.integers(3, size=small.periods)
        tried, scores = draft.attempt(pipe, lots[pipe]), problem.evaluate(lots)
        assert (tried.fitness, tried.breaches) == pytest.approx((*scores.fitness, *scores.breaches))
        if step % 3:
            draft.keep()
    assert problem.evaluations == 24


def test_each_rescore_of_a_problems_draft_is_an_evaluation(small):
    problem = Problem(small, VolumeSimulator(small), Budget(2))
    _, draft = kernels.volume_draft(problem)
    for rate in (350, 400):  # the depot takes it all, and the rate changes once
        kernels.edit_runs(draft, 0)
        draft.runs[0, 0] = (0, 120, rate, 0, 1, -1, kernels.Mode.DRAWN, 0)
        draft.pipes["runs"][0] = 1
        assert kernels.rescore(draft) == pytest.approx(2 * rate + rate)
        kernels.undo(draft)
    with pytest.raises(pipebench.BudgetExhausted):
        kernels.rescore(draft)
    assert [order.rate for order in problem.best] == [350]


def test_batches_decode_to_their_products_lengths_and_rates(small):
    chromosome = BatchChromosome(small, count=3)
    genes = chromosome.low[None].copy()
    chromosome.batches(genes)[0, 0] = [(0, 5, 0), (2, 10, 100), (1, 0, 50)]
    orders = VolumeSimulator(small).orders(chromosome.decode(genes)[0]).of("upper")
    # A step is 24 h / (3 × 40). Jet is held to 500 m³/h, and diesel has from 300 to 600.
    assert [(o.product, o.start, o.end, o.rate) for o in orders] == [
        ("jet", 1, 3, 500),
        ("diesel", 3, 24, 450),
    ]


def test_a_proof_by_an_algorithm_that_may_mean_lots_is_dropped(small):
    @dataclass(frozen=True)
    class Sure:
        def __call__(self, problem, rng):
            lots = pipebench.Schedule([[1, 1, 0, 0, 0, 0], [0] * 6])
            return pipebench.Outcome(lots, lower_bound=Fraction(3000), status="optimal")

    (run,) = pipebench.run(["Sure"], [small], runs=1, jobs=1, plugins=[Sure], out=None)
    assert (run.result.status, run.result.lower_bound) == (None, None)
    assert "are dropped" in run.result.warnings[0]


@pytest.mark.parametrize(
    ("spec", "crossovers"),
    [
        ("nsga2", {"uniform", "whole-pipe"}),
        ("nsga2:chromosome=batches,mutation=reshape", {"uniform", "whole-pipe", "splice"}),
    ],
)
def test_tuning_offers_only_operators_that_suit_the_chromosome(spec, crossovers):
    met = {}
    chosen_spec(load_plugins(), spec, lambda each: met.setdefault(each.name, each).default)
    assert set(met["nsga2.crossover"].choices) == crossovers
