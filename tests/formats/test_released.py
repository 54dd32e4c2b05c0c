"""Version 0.1.0 wrote the files in `released/`, and gave these figures. Never regenerate them."""

from fractions import Fraction
from pathlib import Path

import pytest

from pipebench import read_instance, read_schedule, score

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
