import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import pipebench
import pipebench_instances
from benchmarks.earn_records import results_of, shortfalls
from benchmarks.suite import generated
from pipebench_instances import Bundled, data_folder
from tests.support import oracle

# Reached by two unrelated methods, annealing and CP-SAT, and proved by the second.
OPTIMA = {
    "P07-1": 734_040,
    "P07-2": 857_960,
    "P07-3r": 1_064_160,
    "P14-1": 1_257_520,
    "P14-2": 1_441_440,
}
BY_LOTS = [name for group in ("thesis", "rules", "suite") for name in Bundled().groups()[group]]


def best_known(instance):
    return [known for known in pipebench.known_results(instance) if known.kind != "published"]


def file_of(name):
    (file,) = data_folder().glob(f"*/best/{name}.json")
    return file


def check_record(instance, record):
    """Hold what a file states, and not what is loaded from it, to the oracle."""
    headings = np.array([[pipe.heading] for pipe in instance.pipes])
    for stated in (record["best"], *record["front"]):
        schedule = pipebench.Schedule(stated["lots"], stated["reversed_pipes"])
        score = pipebench.score(instance, schedule)
        figures = score.volume, score.interfaces, score.violation, score.stops
        if stated is record["best"]:  # the oracle is slow
            assert figures == oracle.figures(instance, schedule.to_array().tolist())[0]
        assert figures == (Fraction(stated["volume"]), stated["interfaces"], 0, stated["stops"])
        assert (score.fitness, score.feasible) == (Fraction(stated["fitness"]), True)
        assert score.fitness >= Fraction(record["best"]["fitness"])
        assert score.fitness >= Fraction(record["lower_bound"] or 0)
        assert record["kind"] == "free-directions" or (schedule.to_array() * headings >= 0).all()
    commands = record["command"].split(" && ")
    assert all(f" {instance.name} " in command for command in commands)
    if record.get("volume_bounds") or record.get("front_proved"):
        assert any("--front" in command for command in commands)
    if record["lower_bound"] is not None:  # only a search of all directions assumes none
        fixed = [each for each in commands if "--fixed-directions" in each or "--prove" in each]
        free = [each for each in commands if "solve" in each and each not in fixed]
        assert fixed if record["bound_assumes"] else free


@pytest.mark.parametrize("name", BY_LOTS)
def test_every_record_scores_as_stated_and_has_a_command_for_each_claim(name):
    instance, records = pipebench.load_instance(name), json.loads(file_of(name).read_bytes())
    assert len(best_known(instance)) == len(records["results"]) > 0
    for record in records["results"]:
        check_record(instance, record)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda record: record["best"].update(fitness=857_959),
        lambda record: record["front"][-1].update(volume=1),
        lambda record: record.update(lower_bound=857_961),
        lambda record: record.update(command=record["command"].replace(" --front", "")),
        lambda record: record.update(command=record["command"].split(" && ")[-1]),
    ],
)
def test_that_check_fails_on_a_wrong_record(spoil):
    (record,) = json.loads(file_of("P07-2").read_bytes())["results"]
    spoil(record)
    with pytest.raises(AssertionError):
        check_record(pipebench.load_instance("P07-2"), record)


@pytest.mark.parametrize(("name", "optimum"), OPTIMA.items())
def test_the_thesis_instances_are_closed_for_all_directions(name, optimum):
    (known,) = best_known(pipebench.load_instance(name))
    assert known.best.score.fitness == known.lower_bound == optimum
    assert known.bound_assumes == ()


def test_the_suite_is_what_its_seeds_give_and_no_record_is_worse_than_a_short_search():
    suite = list(generated())
    assert sorted(instance.name for instance, _ in suite) == sorted(Bundled().groups()["suite"])
    assert len(suite) >= 30
    anneal, rng = pipebench.create("pass", "anneal"), np.random.default_rng(0)
    for instance, planted in suite:
        assert pipebench.load_instance(instance.name) == instance
        if instance.periods > 42:
            continue
        simulator = pipebench.CompiledSimulator(instance)
        problem = pipebench.Problem(instance, simulator, pipebench.Budget(20_000))
        found = pipebench.score(instance, anneal(planted, problem, rng))
        assert found.feasible
        assert all(known.best.score.fitness <= found.fitness for known in best_known(instance))


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("P07-2", {"lower_bound": 857_961}),
        ("P07-2", {"volume_bounds": [157_961]}),
        ("P14-1-heating", {"bound_assumes": []}),  # reversing a pipe does better
    ],
)
def test_a_bound_above_a_known_feasible_schedule_is_refused(name, claim, monkeypatch, capsys):
    instance, records = pipebench.load_instance(name), json.loads(file_of(name).read_bytes())
    records["results"][-1] |= claim
    monkeypatch.setattr(pipebench_instances.records, "_documents", only(records))
    assert pipebench.known_results(instance) == ()
    assert "a bound above a known feasible schedule" in capsys.readouterr().err


def only(records):
    return lambda folder, kind, instance: [records] if kind == "best" else []


def test_a_small_record_is_earned_again_and_a_command_that_proves_less_falls_short():
    instance = pipebench.load_instance("G01x042-loose")
    (known,) = best_known(instance)
    known = replace(known, command=f"pipebench solve --instance {instance.name} --seconds 8")
    (result,) = results_of(instance, known, 1)
    assert list(shortfalls(known, [result])) == []
    assuming = replace(result, bound_assumes=("these directions",))
    assert list(shortfalls(known, [assuming])) == ["bound none, not 240,560"]
