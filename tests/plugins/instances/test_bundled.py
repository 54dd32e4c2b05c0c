import csv
import json
import shutil
from dataclasses import replace
from fractions import Fraction

import pytest

import pipebench
import pipebench_instances
from pipebench import KnownResult, Schedule, Solution, known_results, load_instance
from pipebench.formats.instances.toml import instance_from_toml, instance_to_toml
from pipebench_instances import Bundled, data_folder, write_best_known

PUBLISHED = data_folder() / "thesis" / "published"


def published_figures(name):
    """The better of the thesis's two algorithms. It ran the first on P07-3r, in place of P07-3."""
    with (PUBLISHED / "best.csv").open() as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["instance"][:5] == name[:5] and "ag-" in row["source"]
        ]
    best = min(rows, key=lambda row: int(row["fitness"]))
    return {key: int(best[key]) for key in ("fitness", "volume", "interfaces", "stops")}


@pytest.mark.parametrize("name", ["P07-1", "P07-2", "P07-3", "P07-3r", "P14-1", "P14-2"])
def test_a_published_schedule_replays_to_the_published_figures(name):
    instance = load_instance(name)
    schedule = pipebench.read_schedule(PUBLISHED / f"{name}.json", instance)
    score, figures = pipebench.score(instance, schedule), published_figures(name)
    assert {key: getattr(score, key) for key in figures} == figures
    assert score.violation == 0
    assert known_results(instance)[0] == KnownResult("published", Solution(schedule, score))


def test_p07_3r_is_p07_3_with_two_pipes_turned_round():
    plain, turned = load_instance("P07-3"), load_instance("P07-3r")
    two = [
        replace(p, origin=p.destination, destination=p.origin, linefill=p.linefill[::-1])
        for p in plain.pipes[:2]
    ]
    assert replace(plain, pipes=(*two, *plain.pipes[2:])).digest == turned.digest


def test_the_thesis_files_keep_their_digests_when_written_again():
    for file in (data_folder() / "thesis").glob("*.toml"):
        instance = load_instance(file.stem)
        assert instance_from_toml(instance_to_toml(instance), file.name).digest == instance.digest


def test_every_file_is_of_the_instance_that_it_is_named_after():
    files = list(data_folder().glob("*/*.toml"))
    instances = {file.stem: pipebench.read_instance(file) for file in files}
    assert len(instances) == len(files) == len(Bundled().names())
    assert all(instance.name == name for name, instance in instances.items())
    for file in data_folder().glob("*/*/*.json"):
        assert json.loads(file.read_bytes())["digest"] == instances[file.stem].digest, file


@pytest.fixture
def copy(tmp_path, monkeypatch):
    shutil.copytree(
        data_folder() / "thesis", tmp_path / "thesis", ignore=shutil.ignore_patterns("best")
    )
    monkeypatch.setattr(pipebench_instances, "data_folder", lambda: tmp_path)
    return load_instance("P07-2")


def test_best_known_results_are_written_apart_and_scored_again(copy):
    (published,) = known_results(copy)
    ours = KnownResult(
        "fixed-directions",
        published.best,
        (published.best,),
        Fraction(7, 3),
        ("these directions",),
        "x",
    )
    file = write_best_known(copy, [ours])
    file.write_text(file.read_text().replace("901680", "1"))
    assert known_results(copy) == (published, ours)


def test_an_infeasible_schedule_or_another_problem_is_not_recorded(copy):
    best = known_results(copy)[0].best
    with pytest.raises(pipebench.InputError, match="must be feasible"):
        write_best_known(
            copy, [KnownResult("fixed-directions", Solution(Schedule([[0] * 42] * 8), best.score))]
        )
    with pytest.raises(pipebench.InputError, match="differs"):
        write_best_known(replace(copy, periods=41), [])
