from dataclasses import replace

import pytest

from pipebench import Budget, InputError, Result, Schedule, Solution, Tank, score
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.tuning.space import chosen_spec
from pipebench.experiment.tuning.study import Tuner
from pipebench.experiment.tuning.training import Training, Trial
from pipebench.model.criterion import Criterion
from pipebench.plugin_system.registry import load_plugins
from pipebench.single_run.search import search
from tests.support.experiments import PLUGINS, planned
from tests.support.networks import one_pipe


def dimensions(spec, **choices):
    met = {}

    def choose(dimension):
        met[dimension.name] = dimension.choices or (dimension.low, dimension.high)
        return choices.get(dimension.name.rpartition(".")[2], dimension.default)

    return met, chosen_spec(load_plugins([PLUGINS]), spec, choose)


def perform(runs):
    registry = load_plugins([PLUGINS])
    simulator = registry.setting("simulator", "reference")
    return [
        replace(
            run,
            result=search(
                run.instance, registry.recipe(run.algorithm), simulator, run.budget, run.seed
            ),
        )
        for run in runs
    ]


def tuner(spec, trials=24, seed=0, runs=1, race=True):
    experiment = Experiment(
        [spec], [one_pipe()], runs=runs, seed=seed, budget=Budget(5), simulator="reference"
    )
    return Tuner(Training(Planner(load_plugins([PLUGINS])), experiment, None), spec, trials, race)


def test_the_space_is_every_bounded_parameter_that_is_neither_a_budget_nor_kept_out():
    met, spec = dimensions("tunable")

    assert {"filling", "random"} <= set(met.pop("tunable.start"))
    assert met == {
        "tunable.start=filling.share": (0, 1),
        "tunable.eager": (False, True),
        "tunable.mood": ("calm", "wild"),
        "tunable.width": (2, 8),
    }
    assert spec == "tunable:start=filling,start.share=1.0,eager=false,mood=calm,width=500"


def test_an_operator_brings_its_own_parameters_and_defaults():
    met, spec = dimensions("ag-transf1", mutation="swap")

    assert [name for name in met if "mutation=" in name] == ["ag-transf1.mutation=swap.rate"]
    assert "mutation=swap,mutation.rate=0.3" in spec
    assert "chromosome" not in spec


def test_what_the_spec_states_stays_and_a_stated_parameter_keeps_its_operator():
    met, spec = dimensions(
        "ag-transf1:population=30,mutation.rate=0.5,crossover=uniform+postprocess"
    )

    assert not {"ag-transf1.population", "ag-transf1.mutation", "ag-transf1.crossover"} & met.keys()
    assert {
        "ag-transf1.mutation=swap-neighbourhood.swap_share",
        "ag-transf1.crossover=uniform.rate",
    } <= met.keys()
    assert spec.startswith("ag-transf1:population=30,mutation.rate=0.5,crossover=uniform,")
    assert spec.endswith("+postprocess")


def test_it_finds_a_known_optimum_repeatably_and_passes_over_settings_that_the_plugin_refuses():
    """Nothing needs pumping here: the default fills all six periods, and a share below 1/12 costs
    0.
    """
    trials = list(tuner("tunable:start=filling").trials(perform))

    assert (trials[0].spec, trials[0].fitness) == ("tunable:start=filling", pytest.approx(100_600))
    assert min(trials, key=lambda trial: trial.loss).fitness == 0
    assert len(trials) < 24
    assert [trial.spec for trial in tuner("tunable:start=filling").trials(perform)] == [
        trial.spec for trial in trials
    ]


def test_a_feasible_run_outweighs_any_fitness_and_a_failed_one_any_infeasibility():
    def run(share, instance):
        return perform(planned(f"tunable:start.share={share}", instances=[instance]))[0]

    cheap, dear = run(0, one_pipe()), run(1, one_pipe())
    barely = run(0, one_pipe(tanks=[Tank("A", "fuel", maximum=0, opening=0.000001)]))
    failed = replace(cheap, result=None, error="it broke")
    assert barely.result.best.score.fitness < dear.result.best.score.fitness

    order = [
        [cheap, cheap],
        [cheap, dear],
        [dear, dear],
        [cheap, barely],
        [barely, barely],
        [cheap, failed],
    ]
    losses = [Trial(1, "x", runs).loss for runs in order]
    assert losses == sorted(set(losses))


def test_a_spec_with_nothing_open_is_refused():
    with pytest.raises(InputError, match="'guess:size=3' leaves nothing to tune"):
        tuner("guess:size=3")


def test_trials_rank_by_the_criterion():
    def trial(by, *lots, shares=()):
        (run,) = planned("guess")
        best = Solution(
            schedule := Schedule([lots]), replace(score(run.instance, schedule), violation=0)
        )
        return Trial(
            1, "x", [replace(run, result=Result(best, None, 1, 1.0, ()))], Criterion(by), shares
        )

    steady, halting = (1, 1, 1, 1, 1, 1), (1, 0, 1, 0, 0, 0)
    assert trial("stops", *steady).loss < trial("stops", *halting).loss
    assert trial("volume", *steady).loss > trial("volume", *halting).loss
    assert trial("stops", *halting).figure == pytest.approx(2)
    assert (
        trial("hypervolume", *steady, shares=[0.9]).loss
        < trial("hypervolume", *halting, shares=[0.8]).loss
    )
