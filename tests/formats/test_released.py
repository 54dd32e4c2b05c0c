"""The release b979ac8 wrote the files in `released/`, and 94f6c63 those in its folder there.

The figures are the ones that those releases gave. Never regenerate any of it.
"""

import shutil
import warnings
from fractions import Fraction
from pathlib import Path

import pytest

from pipebench import compare, load_runs, read_instance, read_plan, read_schedule, score

FOLDER = Path(__file__).parent / "released"


@pytest.mark.parametrize("name", ["instance.xlsx", "instance.toml"])
def test_an_instance_keeps_its_digest(name):
    assert (
        read_instance(FOLDER / name).digest
        == "7efd5aa52b4a7da9735598afac357214720b90796c4ee57eb6c2087a816222d0"
    )


@pytest.mark.parametrize("name", ["orders.xlsx", "orders.csv", "schedule.json"])
def test_a_schedule_keeps_its_score(name):
    instance = read_instance(FOLDER / "instance.xlsx")
    found = score(instance, read_schedule(FOLDER / name, instance))
    assert found.fitness == Fraction(28402591366263295625000021, 315000000000000)
    assert (found.volume, found.interfaces, found.stops, found.breaches) == (7600, 4, 3, 8)


@pytest.mark.parametrize("instance_name", ["instance.xlsx", "instance.toml"])
@pytest.mark.parametrize("name", ["orders.xlsx", "orders.csv", "schedule.json"])
def test_a_plan_of_the_second_release_opens_whole_and_quietly(instance_name, name):
    with warnings.catch_warnings(action="error"):
        instance = read_instance(FOLDER / "94f6c63" / instance_name)
        plan = read_plan(FOLDER / "94f6c63" / name, instance)
    assert instance.digest == "ac4f9f112c51f27001095f3ebd5f88eeb7e2d9cc9408372c818cbcc8d9c9e796"
    assert score(instance, plan.over(instance)).fitness == Fraction(20000807125, 2)
    assert (plan.periods, plan.fixed) == (8, {(0, 0), (0, 1)})
    assert name == "orders.csv" or plan.outlook.lots == ((1, 0, 2), (0, 2, 2))


def test_a_store_of_the_second_release_opens_whole(tmp_path):
    shutil.copy(FOLDER / "94f6c63/runs.sqlite", tmp_path)
    runs = load_runs(tmp_path)
    assert [2 * run.result.best.score.fitness for run in runs] == [608925, 408925, 410125, 410125]
    assert all(
        score(run.instance, run.result.best.schedule) == run.result.best.score for run in runs
    )
    assert "ag-transf1+postprocess" in compare(runs).verdict
