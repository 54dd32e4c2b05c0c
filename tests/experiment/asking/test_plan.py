import dataclasses
from dataclasses import replace

import pytest

from pipebench import Budget, InputError
from tests.support.experiments import planned
from tests.support.networks import one_pipe


def keys(runs):
    return [run.key for run in runs]


def test_a_seed_depends_on_the_master_seed_the_instance_and_the_number_alone():
    alone = planned("guess", runs=2)
    crowd = planned(
        "careless", "guess+slow", "guess", instances=[one_pipe(periods=7), one_pipe()], runs=3
    )

    seeds = {(run.instance.periods, run.number, run.seed) for run in crowd}
    assert len(seeds) == len({seed for *_, seed in seeds}) == 6
    assert {(6, run.number, run.seed) for run in alone} <= seeds
    assert all(0 <= seed < 2**53 for *_, seed in seeds)
    assert not {run.seed for run in planned("guess", runs=50, seed=1)} & {
        run.seed for run in planned("guess", runs=50)
    }


def test_a_run_is_the_same_however_it_is_spelt_or_named():
    renamed = dataclasses.replace(one_pipe(), name="other", description="edited")

    assert keys(planned("guess:size=2.0, label=plain", instances=[renamed])) == keys(
        planned("guess")
    )
    assert keys(planned("guess:label=x,size=3")) == keys(planned("guess:size=3,label=x"))
    assert keys(planned("guess", budget=Budget(seconds=1))) == keys(
        planned("guess", budget=Budget(seconds=1.0))
    )
    assert keys(planned("guess", "careless")) == keys(planned("careless", "guess"))[::-1]


def test_everything_that_decides_a_result_changes_the_key():
    variants = [
        planned("guess"),
        planned("guess:size=3"),
        planned("guess+slow"),
        planned("guess", seed=1),
        planned("guess", budget=Budget(7)),
        planned("guess", budget=Budget(6, 1.0)),
        planned("guess", simulator="compiled"),
        planned("guess", instances=[one_pipe(linefill=("fuel", "LCO"))]),
    ]
    assert len({run.key for (run,) in variants}) == len(variants)


def test_the_budget_is_the_one_that_the_algorithm_gets():
    counting, timed = planned("ag-transf1", "cpsat", budget=Budget())
    assert (counting.budget, timed.budget) == (Budget(375_000), Budget(seconds=60))


def test_what_is_named_twice_runs_once():
    assert len(planned("guess", "guess", instances=[one_pipe(), one_pipe()], runs=2)) == 2


def test_an_experiment_past_the_limit_is_refused_at_once():
    with pytest.raises(InputError, match="past the limit of 1,000,000"):
        planned("guess", runs=10**12)


def test_a_label_changes_neither_key_nor_seed_and_charging_all_changes_the_key():
    (plain,), (labelled,) = planned("guess:size=3"), planned("GA + PP = guess:size=3")
    assert (labelled.label, labelled.name, plain.name) == ("GA + PP", "GA + PP", "guess:size=3")
    assert (labelled.algorithm, labelled.key, labelled.seed) == (
        plain.algorithm,
        plain.key,
        plain.seed,
    )
    assert planned("guess:size=3", budget=Budget(6, charge_all=True))[0].key != plain.key


@pytest.mark.parametrize(
    ("specs", "message"),
    [
        (["a=guess", "a=careless"], "'a' stands for both 'guess' and 'careless'"),
        (["guess", "guess=careless"], "'guess' stands for both"),
        (["=guess"], "expected a label"),
        (["guess,size=3"], "parameters follow a colon"),
    ],
)
def test_a_label_that_is_missing_ambiguous_or_a_mistyped_parameter_is_refused(specs, message):
    with pytest.raises(InputError, match=message):
        planned(*specs)


@pytest.mark.filterwarnings("ignore::pipebench.InputWarning")
def test_a_model_switches_the_instances_and_the_runs_remember_it():
    switched = replace(one_pipe(), model="volumes")
    (run,) = planned("guess", instances=[switched], model="lots")
    assert (run.instance.model, run.model) == ("lots", "lots")
