"""Baselines, ablation and tuning, with the runs made in this process."""

from dataclasses import dataclass, replace

import pytest

import pipebench
from benchmarks.studies import FourParts, finds_the_useful_part, roomy_line
from pipebench import Budget, InputError
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.executing.attempt import ThisProcess
from pipebench.experiment.storing import shipped
from pipebench.plugin_system.registry import load_plugins
from pipebench.report.documents import run_to_json
from pipebench.studies.session import Session, plan

RIVAL = "FourParts:first=true"
ASKED = Experiment(
    ["FourParts"],
    [roomy_line()],
    runs=2,
    budget=Budget(1),
    simulator="reference",
    baselines=[RIVAL],
)


def perform(folder=None, **changes):
    planner, experiment = Planner(load_plugins(FourParts)), replace(ASKED, **changes)
    session = Session(planner, ThisProcess(planner.registry), folder)
    return session.run(experiment, plan(planner, experiment))


def sources(runs):
    return [run.source for run in runs if run.algorithm == RIVAL]


@pytest.fixture
def rivals(tmp_path, monkeypatch):
    """The rival's runs, which are shipped in place of the real ones."""
    monkeypatch.setattr(shipped, "FILE", tmp_path / "shipped.xz")
    runs = perform(algorithms=[RIVAL], baselines=[])
    shipped.write_shipped(runs)
    return runs


def test_a_baseline_takes_shipped_runs_which_have_no_times(rivals, tmp_path):
    runs = perform(tmp_path, baselines=["built-in"])
    assert sources(runs) == sources(pipebench.load_runs(tmp_path)) == ["shipped"] * 2
    assert [run.result.best for run in runs[2:]] == [run.result.best for run in rivals]
    comparison = pipebench.compare(runs)
    assert comparison.samples[1].seconds is run_to_json(runs[2])["seconds"] is None
    assert list(comparison.ecdf("seconds")) == ["FourParts"]
    assert list(comparison.ecdf("evaluations")) == ["FourParts", RIVAL]

    assert sources(perform(tmp_path, algorithms=[RIVAL])) == ["measured"] * 2
    assert sources(perform(tmp_path)) == ["measured"] * 2
    assert all(run.result.cpu_seconds > 0 for run in pipebench.load_runs(tmp_path))


def test_shipped_runs_hold_only_for_their_budget_seed_and_code(rivals):
    assert sources(perform(runs=3)) == ["shipped", "shipped", "measured"]
    for change in ({"budget": Budget(2)}, {"budget": Budget(1, 60.0)}, {"seed": 1}):
        assert sources(perform(**change)) == ["measured"] * 2
    shipped.write_shipped([replace(run, code="older") for run in rivals])
    assert sources(perform()) == ["measured"] * 2


def test_with_other_libraries_they_hold_only_if_a_run_comes_out_the_same(rivals):
    older = [replace(run, versions={**run.versions, "numpy": "1.0"}) for run in rivals]
    shipped.write_shipped(older)
    assert sources(perform()) == ["shipped"] * 2
    shipped.write_shipped(
        [replace(run, result=replace(run.result, evaluations=9)) for run in older]
    )
    assert sources(perform()) == ["measured"] * 2


def test_built_in_stands_for_the_algorithms_that_were_shipped_on_every_instance(rivals):
    other = replace(roomy_line(), periods=31)
    elsewhere = perform(instances=[other], algorithms=["FourParts"], baselines=[])
    shipped.write_shipped([*rivals, *elsewhere])
    assert shipped.shipped_specs([other]) == ["FourParts"]
    assert shipped.shipped_specs([other, roomy_line()]) == [RIVAL, "FourParts"]


def test_the_shipped_file_names_algorithms_that_exist():
    registry = load_plugins()
    assert [registry.recipe(spec) for spec in shipped.shipped_specs()]


def test_ablation_finds_one_useful_part_among_four():
    assert sum(map(finds_the_useful_part, range(10))) >= 9


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"baselines": []}, "from one --baseline SPEC to one --algo"),
        ({"baselines": ["built-in"]}, "from one --baseline SPEC to one --algo"),
        ({"baselines": ["FourParts:first=false"]}, "nothing to ablate"),
    ],
)
def test_an_ablation_without_two_ends_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        plan(Planner(load_plugins(FourParts)), replace(ASKED, **changes), ablate=True)


@dataclass(frozen=True)
class Dials:
    """Pumps for longer the further `main` is from 0.7; `idle` does nothing."""

    main: float = pipebench.parameter(0.0, minimum=0, maximum=1)
    idle: float = pipebench.parameter(0.0, minimum=0, maximum=1)

    def __call__(self, problem, rng):
        lots = pipebench.Chromosome(problem.instance).low.reshape(1, 1, -1).copy()
        lots[..., : 1 + round(40 * abs(self.main - 0.7) + 2 * rng.random())] = 1
        problem.evaluate(lots)


def test_tuning_races_finds_what_matters_and_says_if_it_is_judged_on_what_it_trained_on():
    options = {"runs": 4, "test_runs": 4, "evaluations": 1, "simulator": "reference", "debug": True}
    found = pipebench.tune(Dials, roomy_line(), **options)
    best = float(found.spec.partition("main=")[2].partition(",")[0])
    assert best == pytest.approx(0.7, abs=0.05)
    assert sum(len(trial.runs) for trial in found.trials) < 0.7 * 40 * 4
    assert found.importance["Dials.main"] > found.importance["Dials.idle"]
    assert found.comparison.winner == found.spec
    assert found.comparison.warnings[0].startswith("It is judged on line, which it was tuned on")

    other = replace(roomy_line(), periods=31)
    apart = pipebench.tune(Dials, roomy_line(), other, trials=4, race=False, **options)
    assert not apart.comparison.warnings
    assert [len(trial.runs) for trial in apart.trials] == [4] * 4
