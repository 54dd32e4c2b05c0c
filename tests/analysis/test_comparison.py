import shlex
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction

import pytest

import pipebench
from pipebench import Budget, InputError
from tests.support.runs import (
    REVERSED,
    SMALL,
    compared,
    infeasible,
    named,
    result,
    runs_of,
    solution,
)


def only_sample(outcomes):
    (sample,) = compared(runs_of("a", outcomes)).samples
    return sample


def test_infeasible_runs_come_after_feasible_ones_whatever_their_fitness_and_failed_runs_last():
    sample = only_sample(["crashed", infeasible(1), 300, 100, 200])
    assert [run.number for run in sample.runs] == [4, 5, 3, 2, 1]
    assert sample.median == 300
    assert sample.interval == (100, None, 0.9375)


@pytest.mark.parametrize(
    ("outcomes", "median"),
    [([1, 2], Fraction(3, 2)), ([1, infeasible(2)], None), ([1, "hung", "hung"], None), ([7], 7)],
)
def test_a_median_never_holds_a_penalty(outcomes, median):
    assert only_sample(outcomes).median == median


def test_the_interval_narrows_with_more_runs_and_one_run_has_none():
    assert only_sample(range(1, 21)).interval == (6, 15, pytest.approx(0.9586, abs=1e-4))
    assert only_sample([1]).interval is None


def test_fitnesses_that_floats_cannot_tell_apart_do_not_tie():
    assert compared(runs_of("a", [10**20 + 1] * 5), runs_of("b", [10**20] * 5)).winner == "b"


def test_time_includes_the_passes_and_evaluations_do_not():
    sample = only_sample([result(1, pass_evaluations=336, pass_seconds=0.5)])
    assert (sample.seconds, sample.evaluations, sample.pass_evaluations) == (1.5, 1000, 336)


def test_a_run_given_twice_counts_once_and_as_finished():
    comparison = compared(
        runs_of("a", ["lost", 2]), runs_of("a", [1, result(2, seconds=9.0, archive=()), 3])
    )
    assert [run.result.best.score.fitness for run in comparison.runs] == [1, 2, 3]
    assert comparison.warnings == ()


@pytest.mark.parametrize(
    ("budget", "cause"),
    [(Budget(1000), "may keep state from one run to the next"), (Budget(seconds=1), "time limit")],
)
@pytest.mark.parametrize("other", [7, solution(2, schedule=REVERSED), result(2, front=())])
def test_one_run_with_two_results_is_warned_of_and_the_first_counts(budget, cause, other):
    comparison = compared(
        runs_of("a", [1, 2], budget=budget), runs_of("a", [1, other], budget=budget)
    )
    assert [run.result for run in comparison.runs] == [result(1), result(2)]
    (warning,) = comparison.warnings
    assert warning.startswith("Run 2 of a on small has two different results;")
    assert cause in warning


def test_what_the_runs_warn_of_is_said_once():
    assert compared(runs_of("a", [result(1, warnings=("a lost points.",))] * 3)).warnings == (
        "a lost points.",
    )


def test_a_label_names_the_algorithm_and_is_repeated_in_its_command():
    comparison = compared(
        runs_of("a:x=1", [1], label="ours", budget=Budget(9, charge_all=True)), by="stops"
    )
    assert (comparison.algorithms, comparison.specs) == (("ours",), {"ours": "a:x=1"})
    assert {"ours=a:x=1", "--charge-all", "--by", "stops"} <= set(
        shlex.split(comparison.commands[0])
    )


@pytest.mark.parametrize(("spec", "label"), [("b", "ours"), ("ours", None)])
def test_one_name_for_two_specs_pools_nothing(spec, label):
    comparison = compared(runs_of("a", [1], label="ours"), runs_of(spec, [2], label=label))
    assert comparison.algorithms == ("ours [a]", f"ours [{spec}]")
    assert comparison.warnings == ("ours ran with different SPECs; they are kept apart.",)


def test_an_unknown_criterion_is_an_error():
    with pytest.raises(InputError, match="did you mean 'stops'"):
        pipebench.compare(runs_of("a", [1]), by="stop")


def test_other_master_seeds_are_pooled():
    (sample,) = compared(runs_of("a", [1, 2]), runs_of("a", [3], master_seed=1)).samples
    assert len(sample.runs) == 3


@pytest.mark.parametrize(
    ("change", "labels", "cause"),
    [
        ({"budget": Budget(2000)}, ("a [1,000 evaluations]", "a [2,000 evaluations]"), "budgets"),
        ({"code": "beef"}, ("a [code c0de]", "a [code beef]"), "code"),
        ({"simulator": "reference"}, ("a [compiled]", "a [reference]"), "simulators"),
        ({"resolved": "a:rate=2"}, ("a [#1]", "a [#2]"), "defaults"),
    ],
)
def test_one_spec_under_other_conditions_is_kept_apart(change, labels, cause):
    comparison = compared(runs_of("a", [1, 2]), runs_of("a", [3, 4], **change))
    assert comparison.algorithms == labels
    assert comparison.warnings[0] == f"a ran with different {cause}; they are kept apart."


def test_the_warning_on_code_says_which_is_the_latest():
    old, new = (datetime(2020, month, 1, tzinfo=UTC) for month in (1, 2))
    comparison = compared(
        runs_of("a", [1], code="new", finished=new), runs_of("a", [1], code="old", finished=old)
    )
    assert "the latest is a [code new]" in comparison.warnings[0]


@pytest.mark.parametrize(
    ("first", "second", "timed", "warned"),
    [
        (Budget(1000), Budget(2000), False, True),
        (Budget(1000), Budget(seconds=5), False, True),
        (Budget(seconds=9), Budget(seconds=5), True, True),
        (Budget(1000, 5), Budget(seconds=5), True, False),
        (Budget(1000), Budget(seconds=60), True, False),
    ],
)
def test_algorithms_on_unequal_budgets_are_warned_of(first, second, timed, warned):
    other = result(1, evaluations=None if timed else 10)
    comparison = compared(runs_of("a", [1], budget=first), runs_of("b", [other], budget=second))
    assert any("budgets differ" in warning for warning in comparison.warnings) == warned
    assert comparison.verdict.endswith("; the budgets differ.") == warned


def test_instances_of_one_name_are_kept_apart():
    other = named("small", 1)
    comparison = compared(runs_of("a", [1]), runs_of("a", [2], other))
    assert [contest.label for contest in comparison.contests] == [
        f"small [{i.digest[:8]}]" for i in (SMALL, other)
    ]
    assert comparison.warnings == ("2 different instances are named small; they are kept apart.",)


def test_two_names_of_one_thing_are_one_thing():
    comparison = compared(
        runs_of("a", [1]), runs_of("a:rate=1", [1], replace(SMALL, name="copy"), resolved="a")
    )
    assert len(comparison.runs) == 1
    assert comparison.warnings == (
        "small and copy are the same instance, shown as small.",
        "a and a:rate=1 are the same setting, shown as a.",
    )


def test_pooling_over_library_versions_is_said():
    comparison = compared(
        runs_of("a", [1]), runs_of("a", [2], master_seed=1, versions={"numpy": "2.1"})
    )
    assert comparison.warnings == (
        "The runs of a are pooled, though their versions of numpy differ.",
    )


def test_mean_ranks_leave_out_an_instance_that_an_algorithm_missed():
    comparison = compared(
        runs_of("a", [2]), runs_of("b", [1]), runs_of("a", [1], named("extra", 1))
    )
    assert [standing[:2] for standing in comparison.standings] == [("b", 1), ("a", 2)]
    assert "Not every algorithm ran on extra" in comparison.warnings[0]


def test_one_command_makes_a_full_experiment_again():
    instances = SMALL, named("two words", 1)
    comparison = compared(
        *(runs_of(spec, [1, 2, 3], each, master_seed=7) for each in instances for spec in "ab")
    )
    (command,) = comparison.commands
    expected = (
        "--instance small --instance 'two words' --runs 3 --seed 7 --evaluations 1000 "
        "--simulator compiled"
    )
    assert shlex.split(command) == shlex.split(f"pipebench run --algo a --algo b {expected}")


def test_no_runs_is_an_error():
    with pytest.raises(InputError, match="no runs"):
        pipebench.compare([])


def test_a_baseline_goes_by_any_of_its_names_and_must_be_one_algorithm():
    spelt = runs_of("a:x=1", [1, 2], resolved="a", label="ours"), runs_of("a", [1, 2])
    assert {compared(*spelt, baseline=name).baseline for name in ("a", "ours", "a:x=1")} == {"ours"}
    with pytest.raises(InputError, match="unknown baseline 'b'"):
        compared(*spelt, baseline="b")
    with pytest.raises(InputError, match="several variants"):
        compared(runs_of("a", [1]), runs_of("a", [1], code="other"), baseline="a")
