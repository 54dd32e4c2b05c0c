"""The generated suite by volume, and the records of all instances by volume."""

import json
from fractions import Fraction

import pytest

import pipebench
from benchmarks.suite_by_volume import GROUP, generated
from pipebench import KnownResult, Order, Orders, Solution
from pipebench_instances import Bundled, data_folder
from pipebench_instances.records import read_known_results, write_known_results
from tests.support.networks import one_pipe


def test_the_suite_is_what_its_seeds_give_and_no_record_is_worse_than_its_planted_plan():
    suite = list(generated())
    assert sorted(instance.name for instance, _ in suite) == sorted(Bundled().groups()[GROUP])
    for instance, planted in suite:
        assert pipebench.load_instance(instance.name) == instance
        best = min(known.best.score.fitness for known in pipebench.known_results(instance))
        assert best <= pipebench.score(instance, planted).fitness


@pytest.mark.parametrize(
    "file", sorted(data_folder().glob("*volumes/best/*.json")), ids=lambda file: file.stem
)
def test_each_record_is_feasible_and_scores_as_stated(file):
    stated = json.loads(file.read_bytes())["results"]
    loaded = pipebench.known_results(pipebench.load_instance(file.stem))
    for record, known in zip(stated, loaded, strict=True):
        assert known.best.score.feasible
        assert known.best.score.fitness == Fraction(record["best"]["fitness"])


def test_a_record_keeps_orders_exactly(tmp_path):
    instance = one_pipe(model="volumes")
    orders = Orders([Order("P", Fraction(1, 7), 5, 25, "LCO", direction="backward")])
    known = KnownResult("free-directions", Solution(orders, pipebench.score(instance, orders)))
    (tmp_path / "group").mkdir()
    write_known_results(file := tmp_path / "group" / "best" / "x.json", instance, [known])
    assert read_known_results(tmp_path, instance) == [known]
    assert '["P","60/7",300,25,"LCO",null,"backward"]' in file.read_text()
